import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { alphabetical } from '../problems/places.js';
import { messageOf, type Report } from '../problems/problem.js';
import { isFolder } from './folders.js';
import { canonical } from './host.js';
import { onDemand } from './on-demand.js';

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
    if (!isFolder(root)) {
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
  const take = (path: string, folders: string[], isDirectory: boolean): void => {
    if (seen.has(path)) return;
    seen.add(path);
    if (!isDirectory) {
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
  return globs
    .flatMap((glob) => [resolve(root, glob), resolve(glob), ...matching(root, glob)])
    .filter((path) => existsSync(path) && path !== root)
    .map(canonical);
}

function matching(root: string, glob: string): string[] {
  // On Windows a backslash parts folders, as `path.join` writes them, or else it escapes a bracket.
  const spellings = sep === '\\' ? [glob.replaceAll('\\', '/'), glob.replace(/\\(?![()[\]])/g, '/')] : [glob];
  const patterns = [...new Set(spellings)].flatMap((spelling) => {
    const plain = spelling.replace(/^\.\/|\/$/g, '');
    const prefix = `${isAbsolute(plain) ? root : relative(process.cwd(), root)}/`.replaceAll(sep, '/');
    const startsAtRoot = relative(prefix, plain.slice(0, prefix.length) || '.') === '' && plain.length > prefix.length;
    return startsAtRoot ? [plain, plain.slice(prefix.length)] : [plain];
  });
  // Loading fast-glob takes longer than walking a thousand files, so only those who have patterns pay for it.
  return patterns
    .filter((pattern) => !isAbsolute(pattern))
    .flatMap((pattern) => (isPattern(pattern) ? globbed(pattern, root) : resolve(root, pattern)));
}

/** Whether a path has a sign that means something to a glob. */
export function isPattern(path: string): boolean {
  return /[*?[{(!]/.test(path);
}

/** The files and folders that a pattern matches, outside installed packages. */
export function globbed(pattern: string, cwd: string): string[] {
  // Reading each real folder once ends a loop of links.
  const seen = new Set<string>();
  const readOnce = (folder: string, options: { withFileTypes: true }): unknown[] => {
    const real = realpathSync.native(folder);
    if (seen.has(real)) return [];
    seen.add(real);
    return readdirSync(folder, options);
  };
  const fs = { readdirSync: readOnce as unknown as FastGlob.FileSystemAdapter['readdirSync'] };
  const paths = onDemand('fastGlob').sync(pattern, { cwd, onlyFiles: false, ignore: ['**/node_modules/**'], fs });
  return paths.map((path) => resolve(cwd, path));
}
