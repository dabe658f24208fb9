import { isAbsolute, relative } from 'node:path';

/** Every kind of problem. `docs/problems.md` gives the fix for each. */
// prettier-ignore
export type ProblemCode =
  | 'ambiguous-bean' | 'async-required' | 'bad-argument' | 'bad-decorator' | 'bad-file' | 'bad-servlet' | 'bad-value'
  | 'close-failed' | 'closed' | 'cycle' | 'doubtful-value' | 'duplicate-name' | 'init-failed' | 'limit'
  | 'listen-failed' | 'load-failed' | 'missing-bean' | 'missing-setting' | 'no-beans' | 'scope-mismatch'
  | 'stale-wiring' | 'unknown-class' | 'unknown-property' | 'unknown-type' | 'unresolved-reference' | 'unused-file'
  | 'unused-option';

/** A place in a file. */
export interface Place {
  /** An absolute path. */
  file?: string | undefined;
  line?: number | undefined;
}

/** One mistake or warning: where it is, why, and what to do next. */
export interface Problem extends Place {
  code: ProblemCode;
  message: string;
  bean?: string | undefined;
  /** The configuration line at fault, with secrets masked. */
  source?: string | undefined;
}

export type Report = (problem: Problem) => void;

const BRAND = Symbol.for('dinistiq.error');

/** What dinistiq throws. It holds every problem found, and the first original error as its `cause`. */
export class DinistiqError extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], options?: ErrorOptions) {
    const cause = options?.cause ?? problems.map((problem) => causes.get(problem)).find((error) => error !== undefined);
    super(formatProblems(problems), cause === undefined ? undefined : { cause });
    this.problems = problems;
    // The message shows them already, and Node prints enumerable members a second time.
    Object.defineProperty(this, 'problems', { enumerable: false });
    // Node prints the cause of an uncaught error, but does not call a getter to do so.
    if (problems.some((problem) => secretive.has(problem))) Object.defineProperty(this, 'cause', { get: () => cause });
  }

  /** Also true for the errors of another installed copy. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && BRAND in value;
  }

  static {
    Object.defineProperties(this.prototype, {
      name: { value: 'DinistiqError', writable: true, configurable: true },
      [BRAND]: { value: true },
    });
  }
}

/** Kept beside the problems, which are printed and serialised, because a foreign error may quote a secret. */
const causes = new WeakMap<Problem, unknown>();
const secretive = new WeakSet<Problem>();

export function withCause(problem: Problem, cause: unknown, holdsSecret = false): Problem {
  causes.set(problem, cause);
  if (holdsSecret && cause !== undefined) secretive.add(problem);
  return problem;
}

export function fail(code: ProblemCode, message: string, details?: Partial<Problem>): never {
  throw new DinistiqError([{ code, message, ...details }]);
}

/** The problems of one of our errors. Any other error is a defect, and is thrown on. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof DinistiqError) return error.problems;
  throw error;
}

export function messageOf(error: unknown): string {
  const { message, errors } = (error ?? {}) as { message?: unknown; errors?: unknown };
  if (typeof message === 'string' && message) return message;
  if (Array.isArray(errors)) return errors.map(messageOf).join('; ');
  return typeof error === 'object' && error !== null && !('toString' in error) ? 'an object' : String(error);
}

/** A path from the working directory, if it lies below it. */
export function shortPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith('..') || isAbsolute(path) ? file : path || '.';
}

/** `file:line`, as terminals and editors follow it. */
export function showPlace({ file, line }: Place): string {
  return file === undefined ? '' : shortPath(file) + (line === undefined ? '' : `:${line}`);
}

export function formatProblem(problem: Problem): string {
  const head = [showPlace(problem), problem.code].filter(Boolean).join('  ');
  const body = problem.source === undefined ? problem.message : `${problem.source}\n${problem.message}`;
  return `${head}\n${body.replace(/^/gm, '  ')}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function formatProblems(problems: readonly Problem[]): string {
  return [`${counted(problems.length, 'problem')} in the wiring:`, ...problems.map(formatProblem)].join('\n\n');
}

/** Collects problems and passes on warnings, each once. */
export class Findings {
  readonly problems: Problem[] = [];
  readonly #reported = new Set<string>();
  readonly #warned = new Set<string>();

  constructor(readonly onWarning: Report) {}

  readonly report: Report = (problem) => {
    if (isNew(this.#reported, problem)) this.problems.push(problem);
  };

  readonly warn: Report = (problem) => {
    if (isNew(this.#warned, problem)) this.onWarning(problem);
  };

  /** Hands over the problems collected, and starts afresh. */
  take(): Problem[] {
    this.#reported.clear();
    return this.problems.splice(0);
  }
}

function isNew(seen: Set<string>, { file, line, message }: Problem): boolean {
  return seen.size < seen.add(`${file}:${line}:${message}`).size;
}
