import type { Finding, Report } from './problem.js';

/** Equal for two findings that say the same of one place. */
export function identityOf({ file, line, message, quotes = [] }: Finding): string {
  const values = quotes.map((quote) => (typeof quote === 'string' ? quote : quote.key));
  return [file, line, message, ...values].join(':');
}

/** Collects what the stages before the run find, each once. It is published when all secrets are known. */
export class Findings {
  readonly #problems = new Map<string, Finding>();
  readonly #warnings = new Map<string, Finding>();
  readonly #advice = new Map<string, Finding>();

  /** Takes what stops a start. */
  readonly report: Report = (finding) => addOnce(this.#problems, finding);

  /** Takes what is very likely wrong. It stops a strict start. */
  readonly warn: Report = (finding) => addOnce(this.#warnings, finding);

  /** Takes what works, but is fragile. It stops nothing. */
  readonly advise: Report = (finding) => addOnce(this.#advice, finding);

  get problems(): Finding[] {
    return [...this.#problems.values()];
  }

  get isEmpty(): boolean {
    return this.#problems.size + this.#warnings.size + this.#advice.size === 0;
  }

  get problemCount(): number {
    return this.#problems.size;
  }

  /** Takes all that others have collected, and leaves it with them too. */
  include(others: Findings): void {
    others.#problems.forEach(this.report);
    others.#warnings.forEach(this.warn);
    others.#advice.forEach(this.advise);
  }

  /** Hands over all that has been collected, and starts afresh. */
  take(): Record<'problems' | 'warnings' | 'advice', Finding[]> {
    return { problems: emptied(this.#problems), warnings: emptied(this.#warnings), advice: emptied(this.#advice) };
  }
}

function emptied(findings: Map<string, Finding>): Finding[] {
  const all = [...findings.values()];
  findings.clear();
  return all;
}

function addOnce(findings: Map<string, Finding>, finding: Finding): void {
  const identity = identityOf(finding);
  if (!findings.has(identity)) findings.set(identity, finding);
}
