import { isAbsolute, relative } from 'node:path';
import { inSource, type Place, type PlaceInClass } from './positions.js';

/** One `key=value` of a file. */
export interface Entry extends Place {
  readonly key: string;
  readonly value: string;
  /** Set for what comes from a `DINISTIQ__` variable, and not from a file. */
  readonly variable?: string;
  /** In a file for many beans: the bean's name and the dot, which stand before the key. */
  readonly prefix?: string;
  /** Its value is from a secret file. */
  readonly isSecret?: boolean;
}

/** A path from the working directory, if it lies below it. */
export function shortPath(file: string): string {
  const path = relative(process.cwd(), file);
  const isElsewhere = path.startsWith('..') || isAbsolute(path);
  return isElsewhere ? file : path || '.';
}

/** `file:line` in the source, as terminals and editors follow it. This may read a source map. */
export function showPlace(place: PlaceInClass): string {
  const { file, line } = inSource(place);
  if (file === undefined) return '';
  return line === undefined ? shortPath(file) : `${shortPath(file)}:${line}`;
}

/** Alphabetical order, the same in any locale: ignoring case, then by code unit. */
export function alphabetical(a: string, b: string): number {
  return byCodeUnit(a.toLowerCase(), b.toLowerCase()) || byCodeUnit(a, b);
}

function byCodeUnit(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** By file, and then by line. */
export function byPlace(a: Place, b: Place): number {
  return alphabetical(a.file ?? '', b.file ?? '') || (a.line ?? 0) - (b.line ?? 0);
}
