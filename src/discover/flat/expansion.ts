import type { FlatValue } from '../../model/blueprint.js';
import type { Report } from '../../problems/problem.js';
import { MAX_NESTING, MAX_VALUE } from '../../properties/limits.js';
import type { EnvEntry } from './env-file.js';

type Expanded = FlatValue & { value: string };

/** `\${`, or the start of `${NAME}`, `${NAME:-default}` or `${NAME-default}`, or any other `${`. */
const OPENING = /\\\$\{|\$\{(?:([\w.]+)(\}|:?-))?/g;

/** The variables that `.env` files add to the real environment, with `${NAME}` expanded as dotenv-expand does. */
export function expanded(
  entries: readonly EnvEntry[],
  real: (name: string) => string | undefined,
  report: Report,
): Map<string, Expanded> {
  const expander = new Expander(real, report);
  const wanted = entries.filter(({ key }) => real(key) === undefined);
  for (const entry of wanted) expander.add(entry);
  return new Map([...expander.winners].map(([name, entry]) => [name, expander.valueOf(entry)]));
}

class Expander {
  readonly winners = new Map<string, EnvEntry>();
  /** What a line means by its own name. */
  readonly #beaten = new Map<EnvEntry, EnvEntry>();
  readonly #values = new Map<EnvEntry, Expanded>();
  /** The lines that are being expanded. */
  readonly #open: EnvEntry[] = [];

  constructor(
    readonly real: (name: string) => string | undefined,
    readonly report: Report,
  ) {}

  add(entry: EnvEntry): void {
    const earlier = this.winners.get(entry.key);
    if (earlier) this.#beaten.set(entry, earlier);
    this.winners.set(entry.key, entry);
  }

  valueOf(entry: EnvEntry): Expanded {
    const known = this.#values.get(entry);
    if (known) return known;
    const doubts: string[] = [];
    const value = entry.isVerbatim ? entry.value : this.#expand(entry.value, entry, doubts);
    const [message] = doubts;
    const place = { file: entry.file, line: entry.line };
    const result: Expanded = {
      value,
      from: 'environment',
      place,
      doubt: message ? { message, level: 'warn' } : undefined,
    };
    this.#values.set(entry, result);
    return result;
  }

  #expand(text: string, entry: EnvEntry, doubts: string[]): string {
    if (!text.includes('${')) return text;
    if (this.#open.length >= MAX_NESTING)
      return this.#refuse(entry, 'limit', `nests deeper than ${MAX_NESTING} levels`);
    this.#open.push(entry);
    let result = '';
    let at = 0;
    for (const { 0: opening, 1: name, 2: sign, index } of text.matchAll(OPENING)) {
      if (index < at) continue;
      result += text.slice(at, index);
      at = index + opening.length;
      const end = sign === '}' ? at - 1 : closingBrace(text, at);
      if (name === undefined || end < 0) {
        if (opening.startsWith('$')) doubts.push(notUnderstood(entry));
        result += opening.replace('\\', '');
        continue;
      }
      const value = this.#variable(name, entry, doubts);
      const isUnset = value === undefined || (value === '' && sign === ':-');
      if (isUnset && sign === '}')
        doubts.push(
          `${entry.key} refers to ${name}, which is not set. Set it, or write \${${name}:-} if it may be empty.`,
        );
      result += isUnset ? this.#expand(text.slice(at, end), entry, doubts) : value;
      at = end + 1;
      if (result.length > MAX_VALUE) break;
    }
    this.#open.pop();
    return result.length > MAX_VALUE ? this.#refuse(entry, 'limit', 'grows past 1 MB') : result + text.slice(at);
  }

  #variable(name: string, asker: EnvEntry, doubts: string[]): string | undefined {
    const entry = name === asker.key ? this.#beaten.get(asker) : this.winners.get(name);
    if (!entry) return this.real(name);
    if (this.#open.includes(entry)) return this.#refuse(asker, 'cycle', `refers to ${name}, which refers back to it`);
    const { value, doubt } = this.valueOf(entry);
    if (doubt) doubts.push(doubt.message);
    return value;
  }

  #refuse({ key, file, line }: EnvEntry, code: 'limit' | 'cycle', why: string): string {
    this.report({ code, message: `The value of ${key} ${why}. Write the value out.`, file, line });
    return '';
  }
}

function notUnderstood({ key }: EnvEntry): string {
  return `${key} has a \${ that is neither \${NAME} nor \${NAME:-default}, and stays text. If that is meant, put the value in single quotes.`;
}

/** The brace that closes one which is open at `from`; -1 if none does. A default is short, which bounds the search. */
function closingBrace(text: string, from: number): number {
  let open = 1;
  for (let at = from; at < Math.min(text.length, from + 4096); at++) {
    open += Number(text[at] === '{') - Number(text[at] === '}');
    if (open === 0) return at;
  }
  return -1;
}
