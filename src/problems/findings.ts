import type { Finding, Report } from './problem.js';

/** Equal for two findings that say the same of one place. */
export function identityOf({ file, line, message, quotes = [] }: Finding): string {
  const values = quotes.map((quote) => (typeof quote === 'string' ? quote : quote.key));
  return [file, line, message, ...values].join(':');
}

/** Collects the problems and warnings of the first three stages, each once. They are published when all secrets are known. */
export class Findings {
  readonly #problems = new Map<string, Finding>();
  readonly #warnings = new Map<string, Finding>();

  readonly report: Report = (finding) => addOnce(this.#problems, finding);

  readonly warn: Report = (finding) => addOnce(this.#warnings, finding);

  get problems(): Finding[] {
    return [...this.#problems.values()];
  }

  get isEmpty(): boolean {
    return this.#problems.size + this.#warnings.size === 0;
  }

  get problemCount(): number {
    return this.#problems.size;
  }

  /** Hands over the problems collected, and starts afresh. */
  takeProblems(): Finding[] {
    const { problems } = this;
    this.#problems.clear();
    return problems;
  }

  /** Hands over the warnings collected, and starts afresh. */
  takeWarnings(): Finding[] {
    const warnings = [...this.#warnings.values()];
    this.#warnings.clear();
    return warnings;
  }
}

function addOnce(findings: Map<string, Finding>, finding: Finding): void {
  const identity = identityOf(finding);
  if (!findings.has(identity)) findings.set(identity, finding);
}
