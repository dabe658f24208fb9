import type { Entry } from '../model/values.js';
import { messageOf, withCause, type Problem } from './error.js';

export const MASK = '***';

/** With the usual slips, since a misspelt key is the very one that gets printed. */
const STRONG = 'pa?s+w[or]*d|passw[or]+|passphrase|secret|credential';
const WEAK = '(?:token|(?:api|access|private)?key|(?<![a-z])(?:pwd|pass))';
const ANY_WORD = new RegExp(`${STRONG}|token(?![a-z])|(?<![a-z])${WEAK}s?(?![a-z])`);
const LAST_WORD = new RegExp(`(?:(?:${STRONG})s?|token|(?<![a-z])${WEAK})[\\d ]*$`);

const words = (name: string): string => name.replace(/([a-z\d])([A-Z])/g, '$1 $2').toLowerCase();

/** Whether values under this name are masked. It errs on the side of masking: `tokenTtl` counts. */
export function looksSecret(name: string): boolean {
  return ANY_WORD.test(words(name)) && name !== 'PWD';
}

/** Whether the value itself is a secret, and so stays text even if it is all digits: `apiKey`, but not `keyLength`. */
export function namesSecret(name: string): boolean {
  return LAST_WORD.test(words(name));
}

/** Up to the last `@`, because people leave `@` and `/` in passwords unescaped. */
const URL_PASSWORD = /(\/[^\s:/@]{0,200}:)(?!\d+(?:\/|$))(\S{1,500})(?=@)/g;
const NAMED_VALUE = /(\$[{<])?([\w.-]{1,100})["']?\s?[=:]\s?/g;
const ONLY_REFERENCE = /^(?:[\w.]+\()?(?:\$\{[\w.-]+\}|\$<[\w.-]+>)\)?\s*$/;
const LONGEST = 200;

/** Keeps secrets out of all that is printed. */
export class Secrets {
  readonly #known = new Set<string>();
  readonly #entries: WeakSet<Entry>;

  /** A child container's own secrets go when it does. */
  constructor(readonly parent?: Secrets) {
    this.#entries = parent ? parent.#entries : new WeakSet();
  }

  /** Notes a secret's text, so that it is also masked where a foreign message or another key repeats it. */
  remember(value: unknown): void {
    // Masking every "a" or "42" would garble messages and hide nothing.
    if ((typeof value === 'string' || typeof value === 'number') && String(value).length >= 4) {
      this.#known.add(String(value));
    }
  }

  /** Notes the password of a value that is a URL. */
  rememberInUrl(text: string): void {
    if (text.length > 4096 || !text.includes('@')) return;
    for (const [, , password] of text.matchAll(URL_PASSWORD)) this.remember(password);
  }

  /** Notes that a line holds a secret although its key does not say so. */
  conceal(entry: Entry): void {
    this.#entries.add(entry);
  }

  isSecret(entry: Entry): boolean {
    return this.#entries.has(entry) || looksSecret(entry.key);
  }

  /** Text that we did not write, with every known secret masked. */
  scrub(text: string): string {
    const present = [...this.#known].filter((secret) => text.includes(secret)).sort((a, b) => b.length - a.length);
    const masked = present.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
    return this.parent?.scrub(masked) ?? masked.replace(URL_PASSWORD, `$1${MASK}`);
  }

  /** Gives a problem its cause, which is kept out of print if it is about a secret or shows one. */
  withCause(problem: Problem, cause: unknown, isSecret = false): Problem {
    return withCause(problem, cause, isSecret || this.#areIn(cause));
  }

  /** Whether printing a foreign error would show a secret, in its message, its members or its own cause. */
  #areIn(error: unknown): boolean {
    const printed = process.getBuiltinModule('node:util').inspect(error, { depth: 5, customInspect: false });
    const message = messageOf(error);
    // The message is checked by itself too, since a thrown text is printed with escapes.
    return this.scrub(printed) !== printed || this.scrub(message) !== message;
  }

  /** A value on one short line. */
  show(text: string): string {
    let shown = this.scrub(text.slice(0, 20 * LONGEST));
    for (const { 0: head, 1: opener, 2: name, index } of shown.matchAll(NAMED_VALUE)) {
      const end = index + head.length;
      if (!looksSecret(name!) || /^\$\{[\w.-]+\}[,)&;\s]*$/.test(shown.slice(end))) continue;
      // Where such a secret ends cannot be told for sure, so the rest of the line goes.
      shown = shown.slice(0, end) + MASK + (opener ? '}' : '');
      break;
    }
    return printable(shown.length > LONGEST ? `${shown.slice(0, LONGEST)}...` : shown);
  }

  /** An entry as `key=value`. A secret's value shows only if it is a bare reference. */
  showEntry(entry: Entry): string {
    const isHidden = this.isSecret(entry) && !ONLY_REFERENCE.test(entry.value.slice(0, 20 * LONGEST));
    return `${printable(entry.key.slice(0, LONGEST))}=${isHidden ? MASK : this.show(entry.value)}`;
  }
}

/** Escapes what a terminal would hide or obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\u00a0]/gu, (character) => {
    const short = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }[character];
    return short ?? `\\u${character.codePointAt(0)!.toString(16).padStart(4, '0')}`;
  });
}
