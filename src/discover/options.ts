import type { Unchecked } from '../model/dependencies.js';
import type { Extension } from '../model/extensions.js';
import { didYouMean } from '../model/names.js';
import type { PathLike } from '../model/paths.js';
import { isClass, isType, type AbstractClass, type Type } from '../model/types.js';
import { fail } from '../problems/error.js';
import type { Problem } from '../problems/problem.js';
import type { ClassResolver } from './scan/class-resolver.js';
import type { Environment } from './flat/environment.js';
import type { PropertySource } from './flat/sources.js';
import { isModule, type Module } from './modules/modules.js';

/** Where classes come from: one directory, several, or a `ClassResolver`. */
export type Dirs = PathLike | Iterable<PathLike> | ClassResolver;

/** Objects and values made elsewhere, by bean name. They are injected and initialised, but never closed. */
export type ExternalBeans = Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown>;

/** The options of a container. They are the third argument, after the folders and the external beans. */
export interface Options {
  /** A configuration root, or several of which a later wins. Default: `./config`, or else `config` in the application's package. */
  config?: PathLike | readonly PathLike[] | undefined;
  /** Classes to treat as scanned. */
  classes?: Iterable<AbstractClass> | undefined;
  /** Globs not to scan. */
  exclude?: string | readonly string[] | undefined;
  /** Flat values for references and `@Named` points; of several sources a later wins. */
  properties?: PropertySource | readonly PropertySource[] | undefined;
  /** Default: `process.env`. */
  env?: Environment | undefined;
  /** `.env` files with variables that the environment lacks. A later file wins, and one that is absent is fine. */
  envFiles?: PathLike | readonly PathLike[] | undefined;
  /** Default: the comma list in `DINISTIQ_PROFILES`. With a `?` behind its name, a profile may be one that nothing uses. */
  profiles?: string | readonly (string | undefined)[] | undefined;
  /** Test doubles, best written with `double`. An object is taken as it is, and a class is constructed. The bean that one replaces is never built. */
  overrides?: Iterable<readonly [Type | string, unknown]> | undefined;
  /** Starts just these beans and what they need. */
  only?: readonly (Type | string)[] | undefined;
  /** With `only`: gives the double for each bean that those need. It gets that bean's class, or else its token. */
  mock?: ((type: Unchecked) => unknown) | undefined;
  /** Modules from `defineModule`; those that they require come along. */
  modules?: readonly Module[] | undefined;
  /** npm packages that ship beans, or `'auto'` for every direct dependency that does. */
  packages?: readonly string[] | 'auto' | undefined;
  /** Extensions, which give meaning to your own annotations and value types. */
  extensions?: readonly Extension[] | undefined;
  /** Default: `process.emitWarning`. */
  onWarning?: ((problem: Problem) => void) | undefined;
  /** Makes every warning a problem. A child has its parent's setting. */
  strict?: boolean | undefined;
}

const isKey = (value: unknown): boolean => typeof value === 'string' || isType(value);
const isText = (value: unknown): boolean => typeof value === 'string';
const listOf = (fits: (item: never) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every((item) => fits(item as never));
const oneOrListOf = (fits: (item: unknown) => boolean) => (value: unknown) => fits(value) || listOf(fits)(value);

const arePaths = oneOrListOf((item) => isText(item) || item instanceof URL);

function isExtension(item: Extension | undefined): boolean {
  const isEntry = (entry: unknown[]): boolean =>
    Array.isArray(entry) && typeof entry[1] === 'function' && (entry[2] === undefined || Array.isArray(entry[2]));
  return (
    isText(item?.name) && [item?.supply, item?.intercept, item?.convert].every((list) => listOf(isEntry)(list ?? []))
  );
}

const EXPECTED: Record<keyof Options, [string, (value: unknown) => boolean]> = {
  config: ['a path or a list of paths', arePaths],
  classes: ['a list of classes', listOf(isClass)],
  exclude: ['a glob or a list of globs', oneOrListOf(isText)],
  properties: [
    'an object, a path, a Reader or a list of them',
    (value) => [value].flat().every((item) => isText(item) || Object(item) === item),
  ],
  env: ['an object', (value) => Object(value) === value],
  envFiles: ['a path or a list of paths', arePaths],
  profiles: ['a list of names', oneOrListOf((item) => item === undefined || isText(item))],
  overrides: [
    'a list of [type or name, value] pairs',
    listOf((pair: unknown[]) => Array.isArray(pair) && isKey(pair[0]) && pair[1] !== undefined),
  ],
  only: ['a list of types or names', listOf(isKey)],
  mock: ['a function from a type to a double', (value) => typeof value === 'function'],
  modules: ['a list of modules from defineModule', listOf(isModule)],
  packages: ["a list of package names, or 'auto'", (value) => value === 'auto' || listOf(isText)(value)],
  extensions: [
    'a list of extensions, each with a name, and with entries like [key, function, [dependencies]]',
    listOf(isExtension),
  ],
  onWarning: ['a function', (value) => typeof value === 'function'],
  strict: ['true or false', (value) => typeof value === 'boolean'],
};

/** The options with iterables read once. A misspelt option would otherwise do nothing, in silence. */
export function checkOptions(given: Options | undefined): Options {
  const options = { ...given };
  for (const key of ['classes', 'overrides'] as const) {
    if (Symbol.iterator in Object(options[key])) options[key] = [...options[key]!] as never;
  }
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(EXPECTED, key)) {
      fail('bad-argument', `There is no option ${key}.${didYouMean(key, Object.keys(EXPECTED))}`);
    }
    const [expected, fits] = EXPECTED[key as keyof Options];
    if (value !== undefined && !fits(value)) fail('bad-argument', `The option ${key} takes ${expected}.`);
  }
  if (options.mock && !options.only)
    fail('bad-argument', 'The option mock needs the option only, which lists the beans that stay real.');
  return options;
}

/** Released programs may have beans that are named like a later option. */
const COMMON_BEAN_NAMES = ['env', 'properties', 'strict', 'envFiles', 'mock'];

/** Catches `new Dinistiq(dirs, { config })`, where the options stand in the place of the external beans. */
export function looksLikeOption(name: string, value: unknown): boolean {
  if (!Object.hasOwn(EXPECTED, name) || COMMON_BEAN_NAMES.includes(name)) return false;
  return EXPECTED[name as keyof Options][1](value);
}

/** The external beans as pairs of a name and a value. */
export function externalPairs(externals: ExternalBeans): [string, unknown][] {
  if (typeof externals !== 'object' || Array.isArray(externals)) {
    fail('bad-argument', 'The external beans, the second argument, must be an object or a Map.');
  }
  const pairs = externals instanceof Map ? [...externals] : Object.entries(externals);
  if (!pairs.every(([name]) => isText(name))) {
    fail('bad-argument', 'External beans are keyed by name. For a type, use the option overrides.');
  }
  return pairs;
}
