import { realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import Module, { isBuiltin } from 'node:module';

import { isFile } from '../folders.js';
import { isJest, requireFrom, type LoadingStyle } from './host.js';
import { nearestManifest, readManifest, upwards, type Manifest } from './manifests.js';
import { onDemand } from '../../on-demand/on-demand.js';

const NOT_THERE = new Set<unknown>([
  'MODULE_NOT_FOUND',
  'ERR_MODULE_NOT_FOUND',
  'ERR_PACKAGE_IMPORT_NOT_DEFINED',
  'ERR_INVALID_MODULE_SPECIFIER',
]);

type Resolve = (specifier: string) => string;

const importResolvers = new Map<string, Resolve | undefined>();

/**
 * The file behind a package specifier, as the host resolves it from a folder; nothing if there is no such package. One that
 * cannot be loaded in the given style is loaded in the other.
 */
export function resolveModule(specifier: string, folder: string, style: LoadingStyle): string | undefined {
  if (isBuiltin(specifier)) return specifier;
  const isOwnImport = specifier.startsWith('#');
  // Any text is asked about, and a host takes one that starts with a dot or a scheme for a path.
  const name = packageName(specifier);
  if (!isOwnImport && /^$|^\.|[:\\\0]/.test(name)) return undefined;
  const errors: unknown[] = [];
  for (const resolveFrom of style === 'import' ? [forImport, forRequire] : [forRequire, forImport]) {
    try {
      const file = resolveFrom(specifier, folder);
      if (file !== undefined && (isBuiltin(file) || isFile(file))) return file;
    } catch (error) {
      errors.push(error);
    }
  }
  if (isOwnImport && errors.some((error) => NOT_THERE.has((error as NodeJS.ErrnoException).code))) return undefined;
  if (!isOwnImport && !installedManifest(name, folder)) return undefined;
  throw errors[0] ?? new Error('There is no such file.');
}

/** Whether `require` has loaded the file that it finds for a specifier. */
export function isRequiredAlready(specifier: string, folder: string): boolean {
  try {
    return forRequire(specifier, folder) in requireIn(folder).cache;
  } catch {
    // What `require` cannot find, it has not loaded.
    return false;
  }
}

/** An installed package, as seen from a folder. It need not export its package.json, nor anything else. */
export function installedManifest(name: string, folder: string): Manifest | undefined {
  for (const candidate of packageFolders(name, folder)) {
    const manifest = readManifest(candidate);
    if (manifest) return manifest;
  }
  return undefined;
}

/** No host tells where a package is, but each tells where it would look. */
function packageFolders(name: string, folder: string): string[] {
  const require = requireIn(folder);
  const { findPnpApi } = Module as {
    findPnpApi?(path: string): { resolveToUnqualified(name: string, from: string): string } | null;
  };
  const pnp = findPnpApi?.(folder + sep);
  try {
    if (pnp) return [pnp.resolveToUnqualified(name, folder + sep)];
  } catch {
    // Yarn throws for a package that is no dependency.
    return [];
  }
  const above = [...upwards(folder)].map((at) => join(at, 'node_modules'));
  return [...above, ...(require.resolve.paths?.(name) ?? [])].map((at) => join(at, name));
}

/** `@scope/name` for `@scope/name/sub`. */
export function packageName(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

function requireIn(folder: string): NodeJS.Require {
  return requireFrom(join(folder, 'dinistiq-resolver.cjs'));
}

function forRequire(specifier: string, folder: string): string {
  return requireIn(folder).resolve(specifier);
}

function forImport(specifier: string, folder: string): string | undefined {
  if (!importResolvers.has(folder)) importResolvers.set(folder, hostsImportResolver(folder));
  const resolved = importResolvers.get(folder)?.(specifier) ?? byExports(specifier, folder);
  return resolved?.startsWith('file:') ? fileURLToPath(resolved) : resolved;
}

/** `import.meta.resolve` answers only for its own module, so this makes one that stands in the folder. */
function hostsImportResolver(folder: string): Resolve | undefined {
  const { Bun } = globalThis as { Bun?: { resolveSync(specifier: string, folder: string): string } };
  if (Bun) return (specifier) => Bun.resolveSync(specifier, folder);
  if (isJest || 'Deno' in globalThis) return undefined;
  try {
    const file = join(folder, 'dinistiq-resolver.mjs');
    const module = new Module(file) as Module & { _compile(source: string, file: string, format: string): void };
    module._compile('export const resolve = (specifier) => import.meta.resolve(specifier);', file, 'module');
    return module.exports.resolve;
  } catch {
    // A host that cannot load an ES module synchronously cannot be asked.
    return undefined;
  }
}

/** For hosts that cannot be asked: what a package's `exports` offer to `import`. */
function byExports(specifier: string, folder: string): string | undefined {
  const name = packageName(specifier);
  const own = nearestManifest(folder);
  const manifest = own?.name === name && own.exports ? own : installedManifest(name, folder);
  if (!manifest?.exports) return undefined;
  const [path] =
    onDemand('resolveExports').resolve(manifest as never, `.${specifier.slice(name.length)}`, {
      conditions: ['module-sync'],
    }) ?? [];
  return path === undefined ? undefined : realpathSync(join(manifest.folder, path));
}
