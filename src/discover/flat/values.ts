import { homedir, type as osName } from 'node:os';
import { sep } from 'node:path';
import type { Reader } from 'properties-reader';
import type { FlatLookup, FlatValue } from '../../model/blueprint.js';
import { append, remembered } from '../../model/maps.js';
import { resolvePath } from '../../model/paths.js';
import { isObject } from '../../model/types.js';
import { problemsOf } from '../../problems/error.js';
import type { Findings } from '../../problems/findings.js';
import { namesSecret } from '../../problems/secrets.js';
import { MAX_NESTING } from '../../properties/limits.js';
import { parseUrl, URL_PARTS, urlPart } from '../../properties/urls.js';
import { readBytes } from '../text-file.js';
import type { LayeredEnvironment } from './environment.js';
import { isEnvFile } from './files.js';
import { valueIn } from './secret-folder.js';
import { isGroup, newReader, valuesOf, type PropertySource } from './sources.js';
import { branchOf, isMapping, type NamedValue } from './trees.js';

const BUILT_IN = new Map<string, () => string>([
  ['os.name', osName],
  ['user.dir', () => process.cwd()],
  ['user.home', homedir],
]);

/** The values that references find behind the beans. None of them is ever expanded. */
export class FlatValues implements FlatLookup {
  readonly #values: Map<string, NamedValue>;
  readonly #files: Set<string>;
  readonly #secretFiles = new Map<string, FlatValue>();
  /** The values whose names have a dot, by what stands before the first. */
  #byHead: Map<string, NamedValue[]> | undefined;

  constructor(
    sources: readonly PropertySource[],
    readonly env: LayeredEnvironment,
    findings: Findings,
    parent?: FlatValues,
  ) {
    this.#values = new Map(parent ? parent.#values : []);
    this.#files = new Set([...(parent ? parent.#files : []), ...env.files]);
    for (const source of sources) {
      try {
        if (typeof source === 'string' || source instanceof URL) this.#files.add(resolvePath(source));
        for (const named of valuesOf(source, findings)) this.#add(named, findings);
      } catch (error) {
        problemsOf(error).forEach(findings.report);
      }
    }
  }

  #add(named: NamedValue, { warn, advise }: Findings): void {
    const { name, value, place, isBranch } = named;
    if (value === undefined || (isBranch && this.#values.has(name))) return;
    this.#values.set(name, named);
    if (place?.file === undefined) return;
    const variable = this.env.get(name);
    if (variable === undefined && name.startsWith('DINISTIQ_')) {
      const message = `${name} has no effect here, since it is read only from the environment. Set it there, or in a file of the option envFiles.`;
      warn({ code: 'unused-option', message, ...place });
    } else if (variable !== undefined && variable !== value && isEnvFile(place.file)) {
      const message = `${name} has another value in the environment, and this file wins, as every flat source does. For the environment to win, name the file in the option envFiles.`;
      advise({ code: 'doubtful-value', message, ...place });
    }
  }

  /** The files and folders that have been read, or looked for. */
  get paths(): string[] {
    return [...this.#files, ...[...this.#secretFiles.values()].flatMap(({ place }) => place?.file ?? [])];
  }

  /** Whether a path is one of the sources, holds one, or lies in one. */
  reads(path: string): boolean {
    return [...this.#files].some((file) => (file + sep).startsWith(path + sep) || path.startsWith(file + sep));
  }

  find(name: string): FlatValue | undefined {
    return wholeOrPart(name, (whole) => this.#whole(whole));
  }

  branch(name: string): FlatValue | undefined {
    if (!this.#byHead) {
      this.#byHead = new Map();
      for (const named of this.#values.values()) append(this.#byHead, named.name.split('.', 1)[0]!, named);
    }
    const leaves = this.#byHead
      .get(name.split('.', 1)[0]!)
      ?.filter((leaf) => (leaf.name === name ? leaf.isBranch : leaf.name.startsWith(`${name}.`)));
    const last = leaves?.at(-1);
    if (!leaves || !last) return undefined;
    const parts = leaves.map((leaf) => flatValue(leaf));
    const value = branchOf(
      name,
      leaves.map((leaf, index) => ({ ...leaf, value: parts[index]!.value })),
    );
    const [isSecret, doubt] = [parts.some((it) => it.isSecret), parts.find((it) => it.doubt)?.doubt];
    return { value, from: 'properties', place: last.place && { file: last.place.file }, isSecret, doubt };
  }

  inFile(name: string): FlatValue | undefined {
    return wholeOrPart(name, (whole) => {
      const namedBy = `${whole}_FILE`;
      const path = this.env.get(namedBy)?.trim();
      return path ? remembered(this.#secretFiles, namedBy, () => secretFile(resolvePath(path), namedBy)) : undefined;
    });
  }

  whyNoPart(name: string): string | undefined {
    const dot = name.lastIndexOf('.');
    if (dot < 0) return undefined;
    const [head, part] = [name.slice(0, dot), name.slice(dot + 1)];
    const value = this.#whole(head)?.value ?? '';
    if (urlIn(value)) {
      const isSlip = /^(?:hostname|user|pass|path|pathname|database|scheme)$/.test(part);
      return isSlip ? `a URL has no part ${part}. Its parts are ${URL_PARTS.join(', ')}.` : undefined;
    }
    const hasMembers = isObject(value) && !(value instanceof URL);
    if (value === '' || hasMembers || !URL_PARTS.includes(part)) return undefined;
    return `${head} is set, but is no URL with one host. Write it like scheme://login@host:port/path, with no quotes and no ; after the port, and percent-encode #, / and ? in the password.`;
  }

  *names(): Iterable<string> {
    yield* this.env.names();
    yield* BUILT_IN.keys();
    yield* this.#values.keys();
  }

  /** Every value, those of the environment too. */
  *entries(): Iterable<[name: string, value: unknown, isSecret?: boolean | undefined]> {
    for (const name of this.env.names()) yield [name, this.env.get(name)];
    for (const { name, value, isSecret } of this.#values.values()) yield [name, value, isSecret];
  }

  toReader(): Reader {
    const reader = newReader();
    for (const { name, value } of this.#values.values()) {
      if (!isGroup(value)) reader.set(name, String(value));
    }
    return reader;
  }

  #whole(name: string): FlatValue | undefined {
    const own = this.#values.get(name);
    if (own && !own.isBranch) return flatValue(own);
    const builtIn = BUILT_IN.get(name);
    return this.env.find(name) ?? (builtIn ? { value: builtIn(), from: 'built-in' } : this.#member(name));
  }

  /** A list, or an instance of a class, is one value. Its items and fields are found when they are asked for. */
  #member(name: string): FlatValue | undefined {
    const path = name.replace(/\[(\d+)\]/g, '.$1').split('.');
    if (path.length > MAX_NESTING) return undefined;
    for (let length = path.length - 1; length > 0; length--) {
      const whole = this.#values.get(path.slice(0, length).join('.'));
      const value = memberAt(whole?.value, path.slice(length));
      if (whole && value != null) return flatValue({ ...whole, name, value });
    }
    return undefined;
  }
}

/** A value, or else a part of one that is a URL. */
function wholeOrPart(name: string, find: (name: string) => FlatValue | undefined): FlatValue | undefined {
  const whole = find(name);
  const dot = name.lastIndexOf('.');
  if (whole || dot < 0 || !URL_PARTS.includes(name.slice(dot + 1))) return whole;
  const base = find(name.slice(0, dot));
  if (base?.fault) return base;
  const url = base && urlIn(base.value);
  // A part that the URL lacks is not there, so that a fallback applies.
  const value = url && urlPart(url, name.slice(dot + 1));
  return base && value !== undefined ? { ...base, value } : undefined;
}

function secretFile(file: string, namedBy: string): FlatValue {
  const origin = { from: 'environment', place: { file }, isSecret: true, namedBy } as const;
  try {
    return { ...origin, value: valueIn(readBytes(file)) };
  } catch (error) {
    return { ...origin, value: undefined, fault: `${namedBy} names a file. ${problemsOf(error)[0]?.message}` };
  }
}

function flatValue({ name, value, place, isSecret, isVerbatim }: NamedValue): FlatValue {
  const reference = isSecret || isVerbatim ? undefined : referenceIn(value);
  const isOfFile = place?.file !== undefined;
  const way = isEnvFile(place?.file ?? '')
    ? 'To have it expanded, name the file in the option envFiles. If it is meant as text, put it in single quotes.'
    : 'To have it expanded, write that reference here, in the .properties file.';
  const doubt = {
    message: `the value of ${name} has a \${...} in it, which stays text, since a flat source is not expanded. ${way}`,
    // An object is the program's own, and a name like `user` is most likely that of a template.
    level: isOfFile && reference !== undefined && !/^[a-z]+$/.test(reference) ? 'warn' : 'advise',
  } as const;
  return {
    value: isOfFile ? withSecretsAsText(value, name) : value,
    from: 'properties',
    place,
    isSecret,
    doubt: reference === undefined ? undefined : doubt,
  };
}

/** The name in the first `${...}` of a text, or of the texts in a list or a mapping. */
function referenceIn(value: unknown, depth = 0, seen = new Set<unknown>()): string | undefined {
  if (typeof value === 'string') return /\$\{\s?([^{}]{1,200})\}/.exec(value)?.[1];
  // The program's own data may hold itself.
  if (depth > MAX_NESTING || seen.has(value) || !(Array.isArray(value) || isMapping(value))) return undefined;
  seen.add(value);
  for (const inner of Object.values(value)) {
    const name = referenceIn(inner, depth + 1, seen);
    if (name !== undefined) return name;
  }
  return undefined;
}

/** A password that is all digits is text, as it is in a `.properties` file. */
function withSecretsAsText(value: unknown, name: string): unknown {
  if (typeof value === 'number') return namesSecret(name) ? String(value) : value;
  if (Array.isArray(value)) return value.map((item) => withSecretsAsText(item, name));
  if (!isMapping(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withSecretsAsText(inner, key)]));
}

function memberAt(start: unknown, path: readonly string[]): unknown {
  let value = start;
  for (const key of path) {
    if (!isObject(value) || !Object.prototype.propertyIsEnumerable.call(value, key)) return undefined;
    value = Reflect.get(value, key);
  }
  return value;
}

function urlIn(value: unknown): URL | undefined {
  const text = value instanceof URL ? value.href : value;
  return typeof text === 'string' ? parseUrl(text) : undefined;
}
