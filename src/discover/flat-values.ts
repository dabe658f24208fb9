import { createRequire } from 'node:module';
import { homedir, type as osName } from 'node:os';
import type { Reader } from 'properties-reader';
import type { FlatValue } from '../model/blueprint.js';
import { resolvePath, type PathLike } from '../model/paths.js';
import { fail, problemsOf } from '../problems/error.js';
import type { Findings } from '../problems/findings.js';
import { messageOf } from '../problems/problem.js';
import { percentDecoded } from '../problems/secrets.js';
import { MAX_NESTING } from '../properties/limits.js';
import { readEntries } from './entries.js';
import { readText } from './text-file.js';

/** Flat values: an object, a `.properties` or `.ini` file, or a properties-reader `Reader`. */
export type PropertySource = PathLike | Reader | Readonly<Record<string, unknown>>;

export type Environment = Readonly<Record<string, string | undefined>>;

const BUILT_IN = new Map<string, () => string>([
  ['os.name', osName],
  ['user.dir', () => process.cwd()],
  ['user.home', homedir],
]);

const URL_PARTS: Record<string, (url: URL) => string> = {
  protocol: (url) => url.protocol.slice(0, -1),
  host: (url) => url.hostname.replace(/^\[|\]$/g, ''),
  port: (url) => url.port || ({ 'http:': '80', 'https:': '443', 'ws:': '80', 'wss:': '443' }[url.protocol] ?? ''),
  username: (url) => url.username,
  password: (url) => url.password,
  uri: (url) => url.pathname.replace(/^\//, ''),
};

/** The values that references find behind the beans. None of them is ever expanded. */
export class FlatValues {
  readonly #values: Map<string, unknown>;
  /** The files that were read. */
  readonly files = new Set<string>();

  constructor(
    sources: readonly PropertySource[],
    readonly env: Environment,
    findings: Findings,
    parent?: FlatValues,
  ) {
    this.#values = new Map(parent ? parent.#values : []);
    for (const source of sources) {
      try {
        if (typeof source === 'string' || source instanceof URL) this.files.add(resolvePath(source));
        for (const [key, value] of pairsOf(source, findings)) if (value !== undefined) this.#values.set(key, value);
      } catch (error) {
        problemsOf(error).forEach(findings.report);
      }
    }
  }

  find(name: string): FlatValue | undefined {
    const whole = this.#whole(name);
    const dot = name.lastIndexOf('.');
    if (whole || dot < 0 || !Object.hasOwn(URL_PARTS, name.slice(dot + 1))) return whole;
    const base = this.#whole(name.slice(0, dot));
    const text = base?.value instanceof URL ? base.value.href : base?.value;
    if (typeof text !== 'string' || !text.includes('://') || !URL.canParse(text)) return undefined;
    const part = URL_PARTS[name.slice(dot + 1)]!(new URL(text));
    // A part that the URL lacks is not there, so that a fallback applies.
    return part === '' ? undefined : { value: percentDecoded(part), from: base!.from };
  }

  /** Why a name that looks like a part of a URL is none, although what stands before its dot is set. */
  whyNoPart(name: string): string | undefined {
    const dot = name.lastIndexOf('.');
    const [head, part] = [name.slice(0, Math.max(dot, 0)), name.slice(dot + 1)];
    const text = String(this.#whole(head)?.value ?? '');
    const isUrl = text.includes('://') && URL.canParse(text);
    if (Object.hasOwn(URL_PARTS, part)) {
      return text === '' || isUrl
        ? undefined
        : `${head} is set, but is no URL. Write it like scheme://user:password@host:port/path, with no quotes, and percent-encode #, / and ? in the password.`;
    }
    const isSlip = isUrl && /^(?:hostname|user|pass|path|pathname|database|scheme)$/.test(part);
    return isSlip ? `a URL has no part ${part}. Its parts are ${Object.keys(URL_PARTS).join(', ')}.` : undefined;
  }

  *names(): Iterable<string> {
    yield* Object.keys(this.env);
    yield* BUILT_IN.keys();
    yield* this.#values.keys();
  }

  /** Every value, those of the environment too. */
  entries(): [string, unknown][] {
    return [...Object.entries(this.env), ...this.#values];
  }

  toReader(): Reader {
    const reader = newReader();
    for (const [key, value] of this.#values) reader.set(key, String(value));
    return reader;
  }

  #whole(name: string): FlatValue | undefined {
    if (this.#values.has(name)) return { value: this.#values.get(name), from: 'properties' };
    if (typeof this.env[name] === 'string') return { value: this.env[name], from: 'environment' };
    const builtIn = BUILT_IN.get(name);
    return builtIn && { value: builtIn(), from: 'built-in' };
  }
}

function pairsOf(source: PropertySource, findings: Findings): Iterable<[string, unknown]> {
  if (typeof source === 'string' || source instanceof URL) {
    const file = resolvePath(source);
    if (/\.ini$/i.test(file)) return readIni(file, findings);
    return readEntries(file, findings).map(({ key, value }) => [key, value]);
  }
  if (source instanceof Map) return source;
  return typeof source.getRaw === 'function' ? (source as Reader).entries() : flatten(source, '');
}

function flatten(object: object, prefix: string): [string, unknown][] {
  if (prefix.split('.').length > MAX_NESTING)
    fail('limit', 'The option properties nests too deep. Does it hold itself?');
  return Object.entries(object).flatMap(([key, value]): [string, unknown][] =>
    value?.constructor === Object ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

/** properties-reader takes any line for a key, so comments are blanked and other lines without `=` refused. */
function readIni(file: string, { report }: Findings): Iterable<[string, string]> {
  const lines = readText(file)
    .split('\n')
    .map((line) => (/^\s*[;#]/.test(line) ? '' : line.trim()));
  lines.forEach((text, index) => {
    if (/^$|^\[[^=]+\]$|^[^#=]+=/.test(text)) return;
    report({
      code: 'bad-file',
      message: 'This line is not key=value, a [section] or a comment.',
      file,
      line: index + 1,
    });
  });
  return newReader().read(lines.join('\n')).entries();
}

/** Loaded on first use, since most applications never need it. */
function newReader(): Reader {
  try {
    return (createRequire(import.meta.url)('properties-reader') as { propertiesReader(): Reader }).propertiesReader();
  } catch (error) {
    const message =
      '.ini files and container.properties need the package properties-reader, which a bundle does not hold. ' +
      `Install it beside the bundle, or use a .properties file. (${messageOf(error).split('\n')[0]})`;
    return fail('load-failed', message, { cause: error });
  }
}
