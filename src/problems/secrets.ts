import type { Entry } from './places.js';

/** With the usual slips, since a misspelt key is the very one that gets printed. */
const STRONG = 'pa?s+w[or]*d|passw[or]+|passphrase|secret|credential';
const WEAK = '(?:token|(?:api|access|private)?key|(?<![a-z])(?:pwd|pass))';
const ANY_WORD = new RegExp(`${STRONG}|token(?![a-z])|(?<![a-z])${WEAK}s?(?![a-z])`);
const LAST_WORD = new RegExp(`(?:(?:${STRONG})s?|token|(?<![a-z])${WEAK})[\\d ]*$`);

/**
 * The user of a URL, and its password. That goes up to the last `@`, because people leave `@` and `/` in passwords
 * unescaped. A port and a drive letter have a colon too.
 */
export const URL_PASSWORD = /(?!\/[A-Za-z]:[\\/])(\/[^\s:/@]{0,200}:)(?!\d+(?:\/|$))(\S{1,500})(?=@)/g;

/** Masking every "a" or "42" would garble messages and hide nothing. */
const SHORTEST = 4;
/** Under a name like `KEY_PREFIX` or `TOKEN_TTL`, a shorter value is most likely no secret. */
const SHORTEST_IN_DOUBT = 8;
const LONGEST_URL = 4096;
const PLAIN_WORD = /^[a-z]{4,12}$/;

function wordsOf(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1 $2').toLowerCase();
}

/** Whether values under this name are masked. It errs on the side of masking: `tokenTtl` counts. */
export function looksSecret(name: string): boolean {
  return ANY_WORD.test(wordsOf(name)) && name !== 'PWD';
}

/** Whether the value itself is a secret, and so stays text even if it is all digits: `apiKey`, but not `keyLength`. */
export function namesSecret(name: string): boolean {
  return LAST_WORD.test(wordsOf(name));
}

/** Decodes percent-encoding. A lone `%` is itself. */
export function percentDecoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** The passwords of the URLs in a text, as written and decoded. */
function passwordsIn(text: string): string[] {
  if (text.length > LONGEST_URL || !text.includes('@')) return [];
  return [...text.matchAll(URL_PASSWORD)].flatMap(([, , password = '']) => [password, percentDecoded(password)]);
}

type NamedValues = () => Iterable<readonly [name: string, value: unknown, isSecret?: boolean | undefined]>;

/** Knows which texts and lines are secret. Discovery and evaluation tell it, and `masking.ts` asks it. */
export class Secrets {
  readonly #texts = new Set<string>();
  /** Plain words that are secret but that no bean is known to have. Masking them inside names would garble messages. */
  readonly #words = new Set<string>();
  readonly #concealed: WeakSet<Entry>;
  readonly #classNames: WeakSet<Entry>;
  /** Looked through only when something is printed. */
  readonly #unread: NamedValues[] = [];

  /** A child container's own secrets go when it does. */
  constructor(readonly parent?: Secrets) {
    this.#concealed = parent ? parent.#concealed : new WeakSet();
    this.#classNames = parent ? parent.#classNames : new WeakSet();
    if (!parent) this.addSource(() => Object.entries(process.env));
  }

  /** Notes values by name, such as the environment. Their secrets are masked whether or not anything refers to them. */
  addSource(values: NamedValues): void {
    this.#unread.push(values);
  }

  /** Notes a secret's text, so that it is also masked where a foreign message or another key repeats it. */
  remember(value: unknown): void {
    if (typeof value !== 'string' && typeof value !== 'number') return;
    if (String(value).length >= SHORTEST) this.#texts.add(String(value));
  }

  /** Notes the password of a value that is a URL. */
  rememberInUrl(text: string): void {
    for (const password of passwordsIn(text)) this.remember(password);
  }

  /** Notes that a line holds a secret although its key does not say so. */
  conceal(entry: Entry): void {
    this.#concealed.add(entry);
  }

  /** Notes that a line starts with the name of a class or function. Its arguments may still be secret. */
  noteClassName(entry: Entry): void {
    this.#classNames.add(entry);
  }

  namesClass(entry: Entry): boolean {
    return this.#classNames.has(entry);
  }

  isSecret(entry: Entry): boolean {
    return Boolean(entry.isSecret) || this.#concealed.has(entry) || looksSecret(entry.key);
  }

  /** Every secret that stands in a text, the longest first, since one may hold another. A word is a pattern with its ends. */
  foundIn(text: string): (string | RegExp)[] {
    const found = this.#foundIn(text).sort((a, b) => b.secret.length - a.secret.length);
    return found.map(({ secret, isWord }) => (isWord ? new RegExp(`(?<![A-Za-z])${secret}(?![A-Za-z])`, 'g') : secret));
  }

  #foundIn(text: string): { secret: string; isWord: boolean }[] {
    for (const values of this.#unread.splice(0)) {
      for (const [name, value, isSecret] of values()) this.addValue(isSecret ? 'secret' : name, value);
    }
    const own = [...this.#texts, ...this.#words]
      .filter((secret) => text.includes(secret))
      .map((secret) => ({ secret, isWord: !this.#texts.has(secret) }));
    return this.parent ? [...own, ...this.parent.#foundIn(text)] : own;
  }

  /** Notes one value by its name. */
  addValue(name: string, value: unknown): void {
    if (typeof value !== 'string' && typeof value !== 'number') return;
    const text = String(value);
    const isSwitch = /^(?:true|false)$/i.test(text);
    const isSecret = looksSecret(name) && !isSwitch && (namesSecret(name) || text.length >= SHORTEST_IN_DOUBT);
    for (const secret of isSecret ? [text, ...passwordsIn(text)] : passwordsIn(text)) {
      if (PLAIN_WORD.test(secret)) this.#words.add(secret);
      else this.remember(secret);
    }
  }
}
