/** What a pattern of names may hold. */
const PATTERN = /^[\p{ID_Continue}$*.-]+$/u;

/** Whether a text is a name, with `*` for any part of it. */
export function isNamePattern(text: string): boolean {
  return PATTERN.test(text);
}

/** Whether a name fits a pattern, in which `*` stands for any text, also for none. */
export function fitsPattern(name: string, pattern: string): boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) return name === pattern;
  if (!name.startsWith(head)) return false;
  let from = head.length;
  for (const part of middle) {
    const found = name.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return name.length - tail.length >= from && name.endsWith(tail);
}
