import { existsSync, readFileSync } from 'node:fs';
import type { Place } from '../problems/positions.js';
import { codeOnly } from '../problems/source-text.js';

const CLASS = /(?<![\w$.#])class(?:\s*[{<]|\s+extends\b|\s+([\p{ID_Start}_$][\p{ID_Continue}$]*))/gu;

/** The classes that a source text defines, with their lines; an anonymous one has the name `''`. */
export function classesIn(source: string): Map<string, number> {
  const classes = new Map<string, number>();
  const last = source.lastIndexOf('class');
  if (last < 0) return classes;
  const code = codeOnly(source, last + 200, startOfInterest(source));
  let line = 1;
  let lineEnd = source.indexOf('\n');
  for (const { 1: own, index } of code.matchAll(CLASS)) {
    for (; lineEnd >= 0 && lineEnd < index; line++) lineEnd = source.indexOf('\n', lineEnd + 1);
    const name = own ?? /([\w$]+)\s*=\s*$/.exec(code.slice(Math.max(0, index - 80), index))?.[1] ?? '';
    if (!classes.has(name)) classes.set(name, line);
  }
  return classes;
}

/** Where a class of this name is written, in the first of these files that has one. */
export function placeOfClass(name: string, files: readonly string[]): Place | undefined {
  for (const file of files) {
    const line = existsSync(file) ? classesIn(readFileSync(file, 'utf8')).get(name) : undefined;
    if (line !== undefined) return { file, line };
  }
  return undefined;
}

/** The line of the first `class`, unless a comment, a template or a string that starts before it may reach that far. */
function startOfInterest(source: string): number {
  const start = source.lastIndexOf('\n', source.indexOf('class')) + 1;
  return /\/\*|`|\\\r?\n/.test(source.slice(0, start)) ? 0 : start;
}
