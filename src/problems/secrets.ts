import type { Entry } from './places.js';

/** With the usual slips, since a misspelt key is the very one that gets printed. */
const STRONG = 'pa?s+w[or]*d|passw[or]+|passphrase|secret|credential';
const WEAK = '(?:token|(?:api|access|private)?key|(?<![a-z])(?:pwd|pass))';
const ANY_WORD = new RegExp(`${STRONG}|token(?![a-z])|(?<![a-z])${WEAK}s?(?![a-z])`);
/** Further names that are masked. They do not make a value stay text. */
const FURTHER =
  /authori[sz]ation|(?<![a-z])(?:pw|psk|salt|cookie)(?![a-z])|(?:(?<!by|com|over|sur)pass|(?<![a-z])auth)[\d ]*$/;
/** The name of how long, how large or how many, as in `ACCESS_TOKEN_AGE`. */
const MEASURE =
  /(?<![a-z])(?:age|ttl|timeout|lifetime|duration|interval|expiry|expiration|expires(?:.in)?|length|size|count|limit|rounds|ms|seconds|minutes|hours|days)$/;
const LAST_WORD = new RegExp(`(?:(?:${STRONG})s?|token|(?<![a-z])${WEAK})[\\d ]*$`);

/**
 * The user of a URL, and its password. That goes up to the last `@`, because people leave `@` and `/` in passwords
 * unescaped. A port and a drive letter have a colon too.
 */
export const URL_PASSWORD = /(?!\/[A-Za-z]:[\\/])(\/[^\s:/@]{0,200}:)(?!\d+(?:\/|$))(\S{1,500})(?=@)/g;

/** What is a credential under any name. The first group stays, and the rest is masked. */
export const CREDENTIALS = [
  /(-----BEGIN [A-Z\d ]{1,40}-----)(?:[^]*?(?=-----END )|[^]*)/g,
  /\b(Bearer +)(?=[\w.~+/-]*[\d._A-Z-]|[a-z]{16})[\w.~+/-]{3,}=*/g,
  /\b([Bb]asic +(?=[a-zA-Z+/]*\d|[a-zA-Z+/]*[a-z][A-Z])|bearer +(?=[\w.~+/-]*\d))[\w.~+/-]{8,}=*/g,
  /\b()eyJ[\w-]{8,4000}\.[\w-]{8,}\.[\w-]*/g,
  // The user of a URL is a token if there is no password, or if it is long.
  /(:\/\/)(?:[^\s:/@?#${}]{1,500}(?=:?@)|[^\s:/@?#${}]{20,500}(?=:\S{1,500}@))/g,
];

/** Masking every "a" or "42" would garble messages and hide nothing. */
const SHORTEST = 4;
/** Under a name like `KEY_PREFIX`, a shorter value is most likely no secret. */
const SHORTEST_IN_DOUBT = 8;
const LONGEST_URL = 4096;
const PLAIN_WORD = /^[a-z]{4,12}$/;

function wordsOf(name: string): string {
  const lower = name.toLowerCase();
  return lower === name ? name : name.replace(/(?<=[a-z\d])(?=[A-Z])/g, ' ').toLowerCase();
}

/** Whether values under this name are masked. It errs on the side of masking: `keyPrefix` counts. */
export function looksSecret(name: string): boolean {
  const words = wordsOf(name);
  return (ANY_WORD.test(words) || FURTHER.test(words)) && !MEASURE.test(words) && name !== 'PWD';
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

/** The texts in a list or an object, also in one that is written as JSON or with commas. Each may be quoted alone. */
function partsOf(value: unknown, depth = 0): unknown[] {
  if (typeof value === 'string') {
    if (value.length > LONGEST_URL || !/[,"]/.test(value)) return [value];
    const isJson = /^\s*[[{]/.test(value);
    const items = isJson
      ? [...value.matchAll(/"([^"]*)"(\s*:)?/g)].flatMap(([, text, colon]) => (colon ? [] : text))
      : value.split(',');
    return [value, ...items.map((item) => item?.trim())];
  }
  return Array.isArray(value) && depth < 2 ? value.slice(0, 1000).flatMap((item) => partsOf(item, depth + 1)) : [value];
}

type NamedValues = () => Iterable<readonly [name: string, value: unknown, isSecret?: boolean | undefined]>;

/** Knows which texts and lines are secret. Discovery and evaluation tell it, and `masking.ts` asks it. */
export class Secrets {
  readonly #texts = new Set<string>();
  /** Plain words that are secret but that no bean is known to have. Masking them inside names would garble messages. */
  readonly #words = new Set<string>();
  readonly #concealed: WeakSet<Entry>;
  readonly #classNames: WeakSet<Entry>;
  readonly #revealed: WeakSet<Entry>;
  /** The values that are stated to be no secrets. */
  readonly #shown = new Set<string>();
  /** Looked through only when something is printed. */
  readonly #unread: NamedValues[] = [];

  /** A child container's own secrets go when it does. */
  constructor(
    readonly parent?: Secrets,
    /** For output that is made to be shared: every value from the environment or a flat source counts as a secret. */
    readonly hidesOutside = false,
  ) {
    this.#revealed = parent ? parent.#revealed : new WeakSet();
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
    for (const part of partsOf(value)) {
      if (typeof part !== 'string' && typeof part !== 'number') continue;
      const text = String(part);
      if (text.length >= SHORTEST) this.#texts.add(text);
      else if (part !== value && /^[a-z]+\d+$/i.test(text)) this.#words.add(text);
    }
  }

  /** Notes that a line or a value holds no secret, whatever its name or its looks. */
  reveal(what: Entry | string): void {
    if (typeof what === 'string') this.#shown.add(what);
    else this.#revealed.add(what);
  }

  isRevealed(what: Entry | string): boolean {
    return typeof what === 'string' ? this.#shown.has(what) : this.#revealed.has(what);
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
    if (this.hidesOutside && entry.variable !== undefined) return true;
    if (this.#revealed.has(entry)) return false;
    return Boolean(entry.isSecret) || this.#concealed.has(entry) || looksSecret(entry.key);
  }

  /** Every secret that stands in a text, the longest first, since one may hold another. A word is a pattern with its ends. */
  foundIn(text: string): (string | RegExp)[] {
    const found = this.#foundIn(text).sort((a, b) => b.secret.length - a.secret.length);
    return found.map(({ secret, isWord }) => (isWord ? new RegExp(`(?<![A-Za-z])${secret}(?![A-Za-z])`, 'g') : secret));
  }

  /** Takes over all that another knows, which can then be dropped. */
  absorb(other: Secrets): void {
    other.#readSources();
    for (const text of other.#texts) this.#texts.add(text);
    for (const word of other.#words) this.#words.add(word);
    for (const text of other.#shown) this.#shown.add(text);
  }

  #readSources(): void {
    for (const values of this.#unread.splice(0)) {
      for (const [name, value, isSecret] of values()) this.addValue(isSecret ? 'secret' : name, value);
    }
  }

  #foundIn(text: string): { secret: string; isWord: boolean }[] {
    this.#readSources();
    const own = [...this.#texts, ...this.#words]
      .filter((secret) => text.includes(secret) && !this.#shown.has(secret))
      .map((secret) => ({ secret, isWord: !this.#texts.has(secret) }));
    return this.parent ? [...own, ...this.parent.#foundIn(text)] : own;
  }

  /** Notes one value by its name. */
  addValue(name: string, value: unknown): void {
    if (Array.isArray(value) && looksSecret(name)) this.remember(value);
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
