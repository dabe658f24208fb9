import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fail } from '../problems/error.js';
import { messageOf } from '../problems/words.js';

/** A path, or a `file:` URL as an object or a string. A relative path starts at the working directory. */
export type PathLike = string | URL;

export function resolvePath(path: PathLike): string {
  if (typeof path === 'string' && !path.startsWith('file:')) return resolve(path);
  if (!String(path).startsWith('file:'))
    fail('bad-argument', `Expected a path or a file URL, and got ${describe(path)}.`);
  try {
    return resolve(fileURLToPath(path));
  } catch (cause) {
    return fail('bad-argument', `${String(path)} is no URL of a file on this machine: ${messageOf(cause)}`, { cause });
  }
}

function describe(value: unknown): string {
  return typeof value === 'function' ? `the class ${value.name}; classes go in the option classes` : String(value);
}

/** One path or several, each made absolute. */
export function resolvePaths(paths: PathLike | Iterable<PathLike> | undefined): string[] {
  if (paths === undefined) return [];
  const isList = typeof paths === 'object' && paths !== null && Symbol.iterator in paths;
  return (isList ? [...paths] : [paths]).map(resolvePath);
}
