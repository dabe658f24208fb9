import type { ProblemCode } from './codes.js';
import { causeOf, isPublished, publish } from './masking.js';
import { ERROR_BRAND } from './misuse.js';
import { formatProblem, type Finding, type Problem } from './problem.js';
import { Secrets } from './secrets.js';
import { counted } from './words.js';

/** What dinistiq throws. It holds every problem found, and the first original error as its `cause`. */
export class DinistiqError extends Error {
  /** Each problem, with its code and its place. */
  readonly problems: readonly Problem[];

  /** The first original error. */
  declare cause?: unknown;

  constructor(problems: readonly Problem[], options?: { cause?: unknown }) {
    // A container has masked its own secrets by now. Those of the process are masked here, for every error.
    const secrets = new Secrets();
    const published = problems.map((problem) => (isPublished(problem) ? problem : publish(problem, secrets)));
    const causes = published.flatMap((problem) => causeOf(problem) ?? []);
    const cause = options?.cause ?? causes[0]?.error;
    super(formatProblems(published), cause === undefined ? undefined : { cause });
    this.problems = published;
    // The message shows them already, and Node prints enumerable members a second time.
    Object.defineProperty(this, 'problems', { enumerable: false });
    // Node prints the cause of an uncaught error, but does not call a getter to do so.
    if (causes.some(({ holdsSecret }) => holdsSecret)) Object.defineProperty(this, 'cause', { get: () => cause });
  }

  /** Also true for the errors of another installed copy. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && ERROR_BRAND in value;
  }

  static {
    Object.defineProperties(this.prototype, {
      name: { value: 'DinistiqError', writable: true, configurable: true },
      [ERROR_BRAND]: { value: true },
    });
  }
}

/** What a problem has besides its code and message. */
export type Details = Omit<Finding, 'code' | 'message'>;

/** Throws one problem, where no container is at hand. Planning and running use the container's `Reporter`. */
export function fail(code: ProblemCode, message: string, details?: Details): never {
  throw new DinistiqError([{ code, message, ...details }]);
}

/** The problems of one of our errors. Any other error is a defect, and is thrown on. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof DinistiqError) return error.problems;
  throw error;
}

/** A published problem with other details, and still with its cause. */
export function amended(problem: Problem, changes: Partial<Finding>): Finding {
  const cause = causeOf(problem);
  return { ...problem, cause: cause?.error, secret: cause?.holdsSecret ? 'value' : undefined, ...changes };
}

function formatProblems(problems: readonly Problem[]): string {
  return [`${counted(problems.length, 'problem')} in the wiring:`, ...problems.map(formatProblem)].join('\n\n');
}
