import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { alphabetical } from '../../problems/places.js';
import { isFolder } from '../folders.js';
import { upwards } from '../host/manifests.js';
import { onDemand } from '../../on-demand/on-demand.js';
/** A folder that is scanned. */
export interface ScanRoot {
  folder: string;
  /** The files and folders in it that a glob has matched; without a glob, all of it. */
  only?: readonly string[] | undefined;
}

/**
 * What a path among the directories stands for. A glob is like the list of the folders that it matches. The part from its
 * first `**` on only picks files in them, so that a class has the same folders as without it.
 */
export function rootsOf(path: string): ScanRoot[] {
  if (!isGlob(path)) return [{ folder: path }];
  const base = existingPart(path);
  const segments = relative(base, path).split(sep);
  const deep = segments.findIndex((segment) => segment.includes('**'));
  const [head, tail] = deep < 0 ? [segments, []] : [segments.slice(0, deep), segments.slice(deep)];
  const matches = head.length > 0 ? globbed(head.join('/'), base).sort(alphabetical) : [base];
  return matches.flatMap((match): ScanRoot[] => {
    if (!isFolder(match)) return tail.length > 0 ? [] : [{ folder: dirname(match), only: [match] }];
    const only = tail.length > 0 ? globbed(tail.join('/'), match) : undefined;
    return only?.length === 0 ? [] : [{ folder: match, only }];
  });
}

/** A folder that exists is never a pattern, whatever signs its name has. */
export function isGlob(path: string): boolean {
  return isPattern(path) && !existsSync(path) && isPattern(relative(existingPart(path), path));
}

/** The folder that a path among the directories is in or starts with. */
export function fixedPartOf(path: string): string {
  return isGlob(path) ? existingPart(path) : path;
}

function existingPart(path: string): string {
  return [...upwards(path)].find(isFolder) ?? path;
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
  // A test may have mocked the module that fast-glob would use.
  const fs = { lstatSync, statSync, readdirSync: readOnce as unknown as FastGlob.FileSystemAdapter['readdirSync'] };
  const paths = onDemand('fastGlob').sync(pattern, { cwd, onlyFiles: false, ignore: ['**/node_modules/**'], fs });
  return paths.map((path) => resolve(cwd, path));
}
