import { homedir, type as osName } from 'node:os';
import { sep } from 'node:path';
import type { Reader } from 'properties-reader';
import type { FlatLookup, FlatValue } from '../../model/blueprint.js';
import { resolvePath } from '../../model/paths.js';
import { isObject } from '../../model/types.js';
import { problemsOf } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import { MAX_NESTING } from '../../properties/limits.js';
import { parseUrl, URL_PARTS, urlPart } from '../../properties/urls.js';
import { variableOf, type Environment } from './environment.js';
import { isGroup, newReader, valuesOf, type PropertySource } from './sources.js';

const BUILT_IN = new Map<string, () => string>([
  ['os.name', osName],
  ['user.dir', () => process.cwd()],
  ['user.home', homedir],
]);

/** The values that references find behind the beans. None of them is ever expanded. */
export class FlatValues implements FlatLookup {
  readonly #values: Map<string, FlatValue>;
  readonly #files: Set<string>;

  constructor(
    sources: readonly PropertySource[],
    readonly env: Environment,
    findings: Findings,
    parent?: FlatValues,
  ) {
    this.#values = new Map(parent ? parent.#values : []);
    this.#files = new Set(parent ? parent.#files : []);
    for (const source of sources) {
      try {
        if (typeof source === 'string' || source instanceof URL) this.#files.add(resolvePath(source));
        for (const { name, value, ...origin } of valuesOf(source, findings)) {
          if (value !== undefined) this.#values.set(name, { value, from: 'properties', ...origin });
          if (origin.place && name.startsWith('DINISTIQ_') && variableOf(env, name) === undefined) {
            const message = `${name} has no effect here, since it is read only from the environment. Set it there, as node --env-file does.`;
            findings.warn({ code: 'unused-option', message, ...origin.place });
          }
        }
      } catch (error) {
        problemsOf(error).forEach(findings.report);
      }
    }
  }

  /** Whether a path is one of the sources, holds one, or lies in one. */
  reads(path: string): boolean {
    return [...this.#files].some((file) => (file + sep).startsWith(path + sep) || path.startsWith(file + sep));
  }

  find(name: string): FlatValue | undefined {
    const whole = this.#whole(name);
    const dot = name.lastIndexOf('.');
    if (whole || dot < 0 || !URL_PARTS.includes(name.slice(dot + 1))) return whole;
    const base = this.#whole(name.slice(0, dot));
    const url = base && urlIn(base.value);
    // A part that the URL lacks is not there, so that a fallback applies.
    const value = url && urlPart(url, name.slice(dot + 1));
    return base && value !== undefined ? { ...base, value } : undefined;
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
    yield* Object.keys(this.env);
    yield* BUILT_IN.keys();
    yield* this.#values.keys();
  }

  /** Every value, those of the environment too. */
  entries(): [name: string, value: unknown, isSecret?: boolean | undefined][] {
    const own = [...this.#values].map(([name, { value, isSecret }]): [string, unknown, boolean | undefined] => [
      name,
      value,
      isSecret,
    ]);
    return [...Object.entries(this.env), ...own];
  }

  toReader(): Reader {
    const reader = newReader();
    for (const [key, { value }] of this.#values) {
      if (!isGroup(value)) reader.set(key, String(value));
    }
    return reader;
  }

  #whole(name: string): FlatValue | undefined {
    const own = this.#values.get(name);
    if (own) return own;
    const variable = variableOf(this.env, name);
    if (variable !== undefined) return { value: variable, from: 'environment', doubt: this.#doubtAboutCase(name) };
    const builtIn = BUILT_IN.get(name);
    return builtIn ? { value: builtIn(), from: 'built-in' } : this.#memberOfInstance(name);
  }

  /** Windows finds a variable in any case, and other systems do not. It spells PATH as Path, and everyone means that. */
  #doubtAboutCase(name: string): string | undefined {
    if (process.platform !== 'win32' || name === 'PATH') return undefined;
    const names = Object.keys(this.env);
    const actual = names.includes(name) ? undefined : names.find((other) => other.toUpperCase() === name.toUpperCase());
    return (
      actual &&
      `${name} finds the variable ${actual} only because Windows ignores case. Write ${actual} if you mean that, or choose another name.`
    );
  }

  /** An instance of a class is one value, and its fields are found when they are asked for. */
  #memberOfInstance(name: string): FlatValue | undefined {
    const path = name.split('.');
    if (path.length > MAX_NESTING) return undefined;
    for (let length = path.length - 1; length > 0; length--) {
      const whole = this.#values.get(path.slice(0, length).join('.'));
      const value = memberAt(whole?.value, path.slice(length));
      if (whole && value !== undefined) return { ...whole, value };
    }
    return undefined;
  }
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
