import type { ProblemCode } from './codes.js';
import { showPlace, type Entry } from './places.js';
import type { Place, PlaceInClass } from './positions.js';

/** One mistake or warning: where it is, why, and what to do next. */
export interface Problem extends Place {
  /** The kind of problem. Codes do not change between releases. */
  code: ProblemCode;
  /** What is wrong, and what to do. The words may change between releases. */
  message: string;
  /** The name of the bean that it concerns. */
  bean?: string | undefined;
  /** The configuration line at fault, with secrets masked. */
  source?: string | undefined;
}

/** A problem as it is found. It may hold secrets, and becomes a `Problem` only by `publish`. */
export interface Finding extends Problem, PlaceInClass {
  /** The configuration line at fault. */
  entry?: Entry | undefined;
  /** The values and lines that stand in the message where it has a `QUOTE`, in their order. */
  quotes?: readonly (string | Entry)[];
  /** Someone else's error. */
  cause?: unknown;
  /** `line`: the entry's value is a secret, whatever its key says. `value`: the cause may quote a secret in any form. */
  secret?: 'line' | 'value' | undefined;
}

/** Stands in a message for a user's value, which is masked, shortened and escaped when the message is published. */
export const QUOTE = '\ufff9';

/** Takes a problem, so that work can go on past it. */
export type Report = (finding: Finding) => void;

/** A problem as it is printed: its place and code, and below them the line and the message. */
export function formatProblem(problem: Problem): string {
  const head = [showPlace(problem), problem.code].filter(Boolean).join('  ');
  const body = problem.source === undefined ? problem.message : `${problem.source}\n${problem.message}`;
  return `${head}\n${body.replace(/^/gm, '  ')}`;
}
