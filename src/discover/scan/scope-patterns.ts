import { NONE } from '../../model/marks.js';
import { fitsPattern, isNamePattern } from '../../model/name-patterns.js';
import type { ScannedClass } from '../../model/source-types.js';
import type { Entry } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { splitAtCommas } from '../../properties/conversion.js';
import { SCOPE_KEYS, type ConfigFile, type Root } from '../roots/config-files.js';

/** One pattern of `@singletons` or `@prototypes`. */
export interface ScopePattern {
  scope: 'singleton' | 'prototype';
  /** Without the `!`. */
  text: string;
  /** The patterns of the same line that start with `!`. */
  exceptions: readonly string[];
  entry: Entry;
  root: Root;
}

/** The patterns of all files, in their order. */
export function scopePatterns(files: readonly ConfigFile[], report: Report): ScopePattern[] {
  const patterns: ScopePattern[] = [];
  for (const { entries, root } of files) {
    for (const entry of entries) {
      const scope = SCOPE_KEYS.get(entry.key);
      if (!scope) continue;
      const written = splitAtCommas(entry.value).filter(Boolean);
      const exceptions = written.filter((text) => text.startsWith('!')).map((text) => text.slice(1));
      const wanted = written.filter((text) => !text.startsWith('!'));
      if ([...wanted, ...exceptions].every(isNamePattern) && (wanted.length > 0 || exceptions.length === 0)) {
        patterns.push(...wanted.map((text) => ({ scope, text, exceptions, entry, root })));
        continue;
      }
      const message = `${entry.key} takes class names with commas between them, like *Handler, billing.*, !BaseHandler. Only * is special, folders end in a dot, and a comment needs a line of its own.`;
      report({ code: 'bad-value', message, file: entry.file, line: entry.line, entry });
    }
  }
  return patterns;
}

/** What a pattern is matched against. */
type NamedClass = Pick<ScannedClass, 'name' | 'folders'>;

/** Whether a pattern takes a class. */
export function takesClass({ text, exceptions }: ScopePattern, found: NamedClass): boolean {
  return fitsClass(text, found) && !exceptions.some((exception) => fitsClass(exception, found));
}

/** The last part fits the name. The parts before it fit folders that the class is in, however far below. */
export function fitsClass(pattern: string, { name, folders = NONE }: NamedClass): boolean {
  if (!pattern.includes('.')) return fitsPattern(name, pattern);
  const wanted = pattern.split('.');
  if (!fitsPattern(name, wanted.pop() ?? '')) return false;
  // As in a declaration, the start of a Java package may be missing from the folders.
  const endsAt = (last: number): boolean =>
    wanted
      .toReversed()
      .slice(0, last + 1)
      .every((part, back) => fitsPattern(folders[last - back] ?? '', part));
  return folders.some((_, last) => endsAt(last));
}
