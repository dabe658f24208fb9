import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';

import { alphabetical } from '../../problems/places.js';
import { type Report } from '../../problems/problem.js';
import { messageOf } from '../../problems/words.js';
import { TYPESCRIPT } from '../../source/lines.js';
import { isFolder } from '../folders.js';
import { canonical } from '../host/host.js';
import { upwards } from '../host/manifests.js';
import { fixedPartOf, globbed, isGlob, isPattern, rootsOf } from './scan-roots.js';

/** A module under a scan root. */
export interface ModuleFile {
  /** Its real path. */
  file: string;
  /** The folders between the root and the file. */
  folders: string[];
}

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
  for (const path of roots) {
    try {
      const expanded = rootsOf(path);
      if (!expanded.some(({ folder }) => isFolder(folder))) {
        report({ code: 'load-failed', message: whyNothingToScan(path), file: path });
        continue;
      }
      if (isGlob(path)) for (const file of excludedMatches(fixedPartOf(path), exclude)) seen.add(file);
      for (const { folder, only } of expanded) {
        for (const file of excluded(folder, exclude)) seen.add(file);
        const isWanted = only && pickedBy(only);
        walk(realpathSync.native(folder), { seen, takesSources: wanted === 'sources', isWanted }, found);
      }
    } catch (error) {
      report({
        code: 'load-failed',
        message: `The folder cannot be scanned: ${messageOf(error)}`,
        file: path,
        cause: error,
      });
    }
  }
  return found;
}

function whyNothingToScan(path: string): string {
  const advice = 'Build the project first, or check the path: a relative one starts at the working directory.';
  if (!isGlob(path)) return `There is no such folder to scan. ${advice}`;
  const isNegated = relative(fixedPartOf(path), path).startsWith('!');
  return `This glob matches nothing to scan. ${isNegated ? 'To leave files out, use the option exclude.' : advice}`;
}

/** Whether a file is one of some paths, or lies in one. */
function pickedBy(paths: readonly string[]): (file: string) => boolean {
  const real = new Set(paths.map(canonical));
  return (file) => [...upwards(file)].some((path) => real.has(path));
}

interface Walk {
  seen: Set<string>;
  takesSources: boolean;
  /** Set where a glob picks some of the files. */
  isWanted: ((file: string) => boolean) | undefined;
}

/** Takes real entries before links, so that a class has the folders that its file is really in. */
function walk(root: string, { seen, takesSources, isWanted }: Walk, found: ModuleFile[]): void {
  // Another glob may pick other files of the same folders.
  const seenFolders = isWanted ? new Set<string>() : seen;
  const later: [path: string, folders: string[]][] = [[root, []]];
  const take = (path: string, folders: string[], isDirectory: boolean): void => {
    if (seen.has(path) || seenFolders.has(path)) return;
    if (!isDirectory) {
      if (isWanted && !isWanted(path)) return;
      seen.add(path);
      found.push({ file: path, folders: folders.slice(0, -1) });
      return;
    }
    seenFolders.add(path);
    const entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => alphabetical(a.name, b.name));
    const names = new Set(entries.map((entry) => entry.name));
    for (const entry of entries) {
      const { name } = entry;
      const child = path + sep + name;
      const target = entry.isSymbolicLink() ? existsSync(child) && statSync(child) : entry;
      const isModule = TYPESCRIPT.test(name)
        ? takesSources || !names.has(name.replace(/tsx?$/, 'js'))
        : !takesSources && JAVASCRIPT.test(name);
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

/** The folders that a glob matches below `base` may themselves be left out, by a pattern that does not start in them. */
function excludedMatches(base: string, globs: readonly string[]): string[] {
  const startsAbove = (glob: string): boolean => glob.startsWith('**') || resolve(glob).startsWith(base + sep);
  return excluded(base, globs.filter(startsAbove));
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
