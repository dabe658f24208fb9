import type { ProblemCode } from './codes.js';
import { DinistiqError, type Details } from './error.js';
import { Findings, identityOf } from './findings.js';
import { maskLine, maskText, maskValue, publish } from './masking.js';
import { byPlace, type Entry } from './places.js';
import { formatProblem, type Finding, type Problem } from './problem.js';
import { Secrets } from './secrets.js';

/** What follows from a module or file that could not be read, and would bury that problem. */
const ECHOES = new Set<ProblemCode>(['missing-bean', 'unknown-class', 'unresolved-reference', 'missing-setting']);

/** The way out of a container for all text: errors, warnings, and what the command shows of values and lines. */
export class Reporter {
  /** The warnings so far. */
  readonly warnings: Problem[] = [];
  readonly #warned = new Set<string>();
  readonly #advice = new Map<string, Finding>();

  constructor(
    readonly secrets: Secrets,
    readonly onWarning: (problem: Problem) => void,
    /** Every warning is a problem. */
    readonly isStrict: boolean,
  ) {}

  /** The advice so far. A start prints none, so it is published only when it is asked for. */
  get advice(): Problem[] {
    return [...this.#advice.values()].map((finding) => this.problem(finding)).sort(byPlace);
  }

  advise(finding: Finding): void {
    this.#advice.set(identityOf(finding), finding);
  }

  problem(finding: Finding): Problem {
    return publish(finding, this.secrets);
  }

  error(findings: readonly Finding[], cause?: unknown): DinistiqError {
    const problems = findings.map((finding) => this.problem(finding));
    return new DinistiqError(problems, { cause });
  }

  fail(code: ProblemCode, message: string, details?: Details): never {
    throw this.error([{ code, message, ...details }]);
  }

  /** Ends planning: passes on the warnings, and gives the problems by file and line. `early` are those of discovery. */
  conclude(findings: Findings, early: readonly Finding[]): Problem[] {
    const { problems, warnings, advice } = findings.take();
    for (const finding of advice) this.advise(finding);
    for (const warning of warnings) {
      if (this.isStrict) problems.push(warning);
      else this.warn(warning);
    }
    const unread = new Set(early.filter(({ code }) => code !== 'bad-value'));
    const isEcho = (problem: Finding): boolean => unread.size > 0 && !unread.has(problem) && ECHOES.has(problem.code);
    return problems
      .filter((problem) => !isEcho(problem))
      .map((problem) => this.problem(problem))
      .sort(byPlace);
  }

  /** Warns, unless the same has been said before. A strict container throws. */
  warn(finding: Finding): void {
    if (this.isStrict) throw this.error([finding]);
    this.warnOnly(finding);
  }

  /** Warns where failing would not help, as during a closing. */
  warnOnly(finding: Finding): void {
    const identity = identityOf(finding);
    if (this.#warned.has(identity)) return;
    this.#warned.add(identity);
    const warning = this.problem(finding);
    this.warnings.push(warning);
    this.onWarning(warning);
  }

  /** Passes on failures that no caller is left to take. Each is an event of its own, and is not kept. */
  warnOfFailures(findings: readonly Finding[]): void {
    for (const finding of findings) this.onWarning(this.problem(finding));
  }

  text(text: string): string {
    return maskText(text, this.secrets);
  }

  value(text: string): string {
    return maskValue(text, this.secrets);
  }

  line(entry: Entry): string {
    return maskLine(entry, this.secrets);
  }
}

/** What becomes of a warning if the option `onWarning` does not say. */
export function emitWarning(problem: Problem): void {
  process.emitWarning(formatProblem(problem), 'DinistiqWarning');
}
