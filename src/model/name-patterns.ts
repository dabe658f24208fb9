import { NONE } from './marks.js';

/** What a pattern of names may hold. */
const PATTERN = /^[\p{ID_Continue}$*.-]+$/u;

/** Whether a text is a name, with `*` for any part of it. */
export function isNamePattern(text: string): boolean {
  return PATTERN.test(text);
}

/** Whether a name fits a pattern, in which `*` stands for any text, also for none. */
export function fitsPattern(name: string, pattern: string): boolean {
  const first = pattern.indexOf('*');
  if (first < 0) return name === pattern;
  const last = pattern.lastIndexOf('*');
  const tail = pattern.slice(last + 1);
  if (!name.startsWith(pattern.slice(0, first)) || !name.endsWith(tail)) return false;
  let from = first;
  for (const part of first < last ? pattern.slice(first + 1, last).split('*') : NONE) {
    const found = name.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return name.length - tail.length >= from;
}
