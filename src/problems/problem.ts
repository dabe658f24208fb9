import type { ProblemCode } from './codes.js';
import { showPlace, type Entry } from './places.js';
import type { Place, PlaceInClass } from './positions.js';

/** One mistake or warning: where it is, why, and what to do next. */
export interface Problem extends Place {
  code: ProblemCode;
  message: string;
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

/** `1 bean`, `2 beans`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** The words of whatever was thrown. */
export function messageOf(error: unknown): string {
  const { message, errors } = (error ?? {}) as { message?: unknown; errors?: unknown };
  if (typeof message === 'string' && message) return message;
  if (Array.isArray(errors) && errors.length > 0) return errors.map(messageOf).join('; ');
  const hasNoText = typeof error === 'object' && error !== null && !('toString' in error);
  return hasNoText ? 'an object' : String(error);
}

/** A wrong argument, for a message. A function would print as its whole text. */
export function showArgument(value: unknown): string {
  if (typeof value !== 'function') return messageOf(value);
  const [mark] = (value as { marks?: readonly { name: string }[] }).marks ?? [];
  return mark ? `the decorator @${mark.name}` : `the function ${value.name || 'without a name'}`;
}
