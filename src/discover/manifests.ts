import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { resolve as resolveExport } from 'resolve.exports';
import { fail } from '../problems/error.js';
import { messageOf } from '../problems/problem.js';

/** What is read of a package.json. */
export interface Manifest {
  folder: string;
  name: string;
  type?: string;
  exports?: unknown;
  dependencies?: Record<string, string>;
  dinistiq?: { scan?: string | string[]; config?: string | string[]; packages?: string[] | 'auto' } & Record<
    string,
    unknown
  >;
}

function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    return { ...JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, '')), folder: realpathSync(folder) };
  } catch (error) {
    return fail('bad-file', `The file cannot be read as JSON: ${messageOf(error)}`, { file });
  }
}

function* upwards(folder: string): Iterable<string> {
  for (let at = folder, last; at !== last; [last, at] = [at, dirname(at)]) yield at;
}

/** The package that a folder belongs to. */
export function nearestManifest(folder: string): Manifest | undefined {
  for (const at of upwards(folder)) {
    const manifest = readManifest(at);
    if (manifest) return manifest;
  }
  return undefined;
}

/** An installed package, as seen from a folder. It need not export its package.json. */
export function installedManifest(name: string, from: string): Manifest | undefined {
  for (const at of upwards(from)) {
    const manifest = readManifest(join(at, 'node_modules', name));
    if (manifest) return manifest;
  }
  return undefined;
}

/**
 * The file behind a package specifier. `require.resolve` would miss a package that exports only for `import`, and give an
 * ES module application the other half of a dual package, with other classes than those it imports.
 */
export function resolvePackage(specifier: string, from: string): string | undefined {
  if (isBuiltin(specifier)) return specifier;
  const name = specifier
    .split('/')
    .slice(0, specifier.startsWith('@') ? 2 : 1)
    .join('/');
  const own = nearestManifest(from);
  const manifest = own?.name === name && own.exports ? own : installedManifest(name, from);
  if (!manifest) return undefined;
  if (!manifest.exports) return createRequire(from + sep).resolve(specifier);
  const entry = `.${specifier.slice(name.length)}`;
  const target = (require: boolean): string => {
    const [path] = resolveExport(manifest as never, entry, { require, conditions: ['module-sync'] })!;
    return realpathSync(join(manifest.folder, path!));
  };
  const isCommonJs = (own ?? nearestManifest(process.cwd()))?.type !== 'module';
  try {
    return target(isCommonJs);
  } catch {
    // If the other condition fails as well, its error says what is missing.
    return target(!isCommonJs);
  }
}
