import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { alphabetical } from '../problems/places.js';
import { messageOf, type Report } from '../problems/problem.js';

/** A module under a scan root. */
export interface ModuleFile {
  /** Its real path. */
  file: string;
  /** The folders between the root and the file. */
  folders: string[];
}

export const TYPESCRIPT = /\.[cm]?tsx?$/;
const JAVASCRIPT = /\.[cm]?jsx?$/;
const SKIPPED = /^\.|^(?:node_modules|__tests__|__mocks__)$|\.d\.[cm]?ts$|\.(?:test|spec)\.\w+$/;

/** The modules under some folders, each once, in a fixed order. The sources are the TypeScript files, twins too. */
export function moduleFiles(
  roots: readonly string[],
  exclude: readonly string[],
  report: Report,
  wanted: 'modules' | 'sources' = 'modules',
): ModuleFile[] {
  const found: ModuleFile[] = [];
  /** Real paths. Taking each once also ends a loop of links. */
  const seen = new Set<string>();
  for (const root of roots) {
    if (!existsSync(root) || !statSync(root).isDirectory()) {
      const message =
        'There is no such folder to scan. Build the project first, or check the path: a relative one starts at the working directory.';
      report({ code: 'load-failed', message, file: root });
      continue;
    }
    try {
      for (const file of excluded(root, exclude)) seen.add(file);
      walk(realpathSync.native(root), seen, wanted === 'sources', found);
    } catch (error) {
      report({
        code: 'load-failed',
        message: `The folder cannot be scanned: ${messageOf(error)}`,
        file: root,
        cause: error,
      });
    }
  }
  return found;
}

/** Takes real entries before links, so that a class has the folders that its file is really in. */
function walk(root: string, seen: Set<string>, sources: boolean, found: ModuleFile[]): void {
  const later: [path: string, folders: string[]][] = [[root, []]];
  const take = (path: string, folders: string[], isFolder: boolean): void => {
    if (seen.has(path)) return;
    seen.add(path);
    if (!isFolder) {
      found.push({ file: path, folders: folders.slice(0, -1) });
      return;
    }
    const entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => alphabetical(a.name, b.name));
    const names = new Set(entries.map((entry) => entry.name));
    for (const entry of entries) {
      const { name } = entry;
      const child = path + sep + name;
      const target = entry.isSymbolicLink() ? existsSync(child) && statSync(child) : entry;
      const isModule = TYPESCRIPT.test(name)
        ? sources || !names.has(name.replace(/tsx?$/, 'js'))
        : !sources && JAVASCRIPT.test(name);
      if (!target || SKIPPED.test(name) || !(target.isDirectory() || (isModule && target.isFile()))) continue;
      if (target === entry) take(child, [...folders, name], entry.isDirectory());
      else later.push([realpathSync.native(child), [...folders, name]]);
    }
  };
  for (const [path, folders] of later) take(path, folders, statSync(path).isDirectory());
}

/** The real paths that globs match. A glob may start at the scan root, at the working directory or at the top. */
function excluded(root: string, globs: readonly string[]): string[] {
  if (globs.length === 0) return [];
  // Loading fast-glob takes longer than walking a thousand files, so only those who have globs pay for it.
  const fastGlob = createRequire(import.meta.url)('fast-glob') as typeof FastGlob;
  const patterns = globs.flatMap((glob) => {
    const plain = glob.replace(/^\.\/|\/$/g, '');
    const prefix = `${isAbsolute(plain) ? root : relative(process.cwd(), root)}/`.replaceAll(sep, '/');
    return plain.startsWith(prefix) ? [plain, plain.slice(prefix.length)] : [plain];
  });
  const seen = new Set<string>();
  // Reading each real folder once ends a loop of links.
  const readOnce = (folder: string, options: { withFileTypes: true }): unknown[] => {
    const real = realpathSync.native(folder);
    if (seen.has(real)) return [];
    seen.add(real);
    return readdirSync(folder, options);
  };
  const fs = { readdirSync: readOnce as unknown as FastGlob.FileSystemAdapter['readdirSync'] };
  return patterns
    .filter((pattern) => !isAbsolute(pattern))
    .flatMap((pattern) => {
      seen.clear();
      return fastGlob.sync(pattern, { cwd: root, onlyFiles: false, ignore: ['**/node_modules/**'], fs });
    })
    .map((path) => resolve(root, path))
    .filter(existsSync)
    .map((path) => realpathSync.native(path));
}

/** The module that Node was started with. Loading it again would wait for itself. */
export function entryModule(): string | undefined {
  const path = process.argv[1];
  if (path === undefined) return undefined;
  try {
    return createRequire(import.meta.url).resolve(path);
  } catch {
    // `node --eval` puts its first argument here, which need not be a module.
    return undefined;
  }
}
