import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { alphabetical } from '../problems/places.js';

/** Deep enough for `profiles/dev/dinistiq/beans`. It also ends a loop of links. */
const DEEPEST = 5;

/** The texts that an editor holds, by path. They stand in place of the files, which need not exist yet. */
export const unsavedTexts = new Map<string, string>();

/** Whether a path leads to a folder, through links too. */
export function isFolder(path: string): boolean {
  return existsSync(path) && Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory());
}

/** Whether a path leads to a file, through links too. */
export function isFile(path: string): boolean {
  return existsSync(path) && Boolean(statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** The names in a folder, in order. Hidden names are editors' lock files, and the bookkeeping of mounted volumes. */
export function visibleNames(folder: string): string[] {
  const unsaved = [...unsavedTexts.keys()].flatMap((path) => (dirname(path) === folder ? basename(path) : []));
  return [...new Set([...readdirSync(folder), ...unsaved])].filter((name) => !name.startsWith('.')).sort(alphabetical);
}

/** The `.properties` files in a folder and below it. */
export function propertiesBelow(folder: string, depth = 0): string[] {
  if (depth > DEEPEST || !isFolder(folder) || !isReadable(folder)) return [];
  return visibleNames(folder).flatMap((name) => {
    const path = join(folder, name);
    if (/\.properties$/i.test(name) && isFile(path)) return path;
    return name === 'node_modules' ? [] : propertiesBelow(path, depth + 1);
  });
}

/** A folder that we may not read, such as one of keys, is someone else's. */
export function isReadable(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
