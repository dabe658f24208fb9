import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import type { OmittedNames } from '../../model/omitted.js';
import Module from 'node:module';
import { shared } from '../../model/shared.js';
import { nearestManifest, upwards } from './manifests.js';

/** A module's exports by name, with `default` for the whole of a CommonJS module. */
export type Exports = Readonly<Record<string, unknown>>;

/** The two ways of loading a module. A package may have a different file for each. */
export type LoadingStyle = 'import' | 'require';

/** Set by the build: true in the copy for hosts whose `require` cannot load an ES module. */
declare const IS_COMMONJS_BUILD: boolean;

/** Whether this runs inside Jest, which has a registry of modules of its own. Its child processes do not count. */
export const isJest = Symbol.for('jest-native-promise') in globalThis;

/** In Jest's default mode, every module is compiled to CommonJS, whatever its package says. */
export const canOnlyRequire = isJest && IS_COMMONJS_BUILD;

/** Modules that vitest has loaded or can load for us, by file or by package. The Vite plugin fills this. */
export const runnerModules = shared(
  'runner-modules',
  () => new Map<string, { exports?: Exports; load?(): Promise<Exports> }>(),
);

/** What a tool that runs TypeScript sources tells the scan. */
export const runner = shared<{
  /** vitest's own `import`, which the Vite plugin puts here. */
  import?(file: string): Promise<Exports>;
  /** The source that stands in for a file of the build, while the command runs without one. */
  sourceOf?(file: string): string | undefined;
  /** What the Vite plugin's option `only` has left out of the files that it hands over. */
  omitted?: OmittedNames | undefined;
}>('runner', () => ({}));

/** The host's `require`, as a module at this path has it. A bundler takes a named import of `createRequire` for its own business. */
export function requireFrom(file: string): NodeJS.Require {
  return Module.createRequire(file);
}

/** Whether a path lies in an installed package. */
export function isInstalled(path: string): boolean {
  return /[\\/](?:node_modules|\.yarn)[\\/]/.test(path + sep);
}

/** The module that Node was started with, as Node spells it. */
export function entryModule(): string | undefined {
  const path = process.argv[1];
  if (path === undefined) return undefined;
  try {
    return requireFrom(resolve(path)).resolve(resolve(path));
  } catch {
    // `node --eval` puts its first argument here, which need not be a module.
    return undefined;
  }
}

/** The entry module, unless it is a tool's, such as a test runner or our own command. */
export function applicationEntry(): string | undefined {
  const entry = entryModule();
  if (entry === undefined || isInstalled(entry)) return undefined;
  // A linked copy of dinistiq is not under node_modules.
  const isOwnCommand = basename(entry) === 'cli.js' && nearestManifest(dirname(entry))?.name === 'dinistiq';
  return isOwnCommand ? undefined : entry;
}

/** A folder of the application: the first that is scanned, or else that of its entry module. */
export function applicationFolder(scanned: readonly string[]): string | undefined {
  const folder = scanned.find((dir) => !isInstalled(dir)) ?? scanned[0];
  if (folder !== undefined) return folder;
  const entry = applicationEntry();
  return entry === undefined ? undefined : dirname(entry);
}

/** The one path that the system has for a file. A path that leads nowhere stays as it is. */
export function canonical(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

let respellings: [canonical: string, spelt: string][] | undefined;

/**
 * A canonical path, as the application's own imports spell it. Node takes two spellings of one file for two modules, and
 * keeps that of the command line: on Windows a small drive letter, another case, or a short name.
 */
export function asHostSpells(file: string): string {
  respellings ??= respellingsOf(entryModule());
  const found = respellings.find(([prefix]) => file.startsWith(prefix));
  return found ? found[1] + file.slice(found[0].length) : file;
}

/** For each folder above the entry module, the deepest first. */
function respellingsOf(entry: string | undefined): [string, string][] {
  if (entry === undefined || canonical(entry) === entry) return [];
  const withEnd = (folder: string): string => (folder.endsWith(sep) ? folder : folder + sep);
  return [...upwards(dirname(entry))].map((folder) => [withEnd(canonical(folder)), withEnd(folder)]);
}
