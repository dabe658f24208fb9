import { MAX_NESTING } from './limits.js';

/** A number that would not print back the same stays as it is written: `01234`, `1.10`, or an id of twenty digits. */
export function isExact(source: string): boolean {
  return String(Number(source)) === source;
}

/** What `JSON.parse` would pass over in silence, or choke on. */
export type JsonFault = { kind: 'depth' | 'syntax'; offset: number } | { kind: 'key'; key: string; offset: number };

/** Parses JSON. The numbers that `staysText` names become the text that they are written as. */
export function parseJson(text: string, staysText: (number: string) => boolean): { value: unknown } | JsonFault {
  const starts = /["{}[\]]|-?\d[\d.eE+-]*/g;
  const colon = /\s*:/y;
  const open: (Set<string> | undefined)[] = [];
  let repeated: JsonFault | undefined;
  let changed = '';
  let copied = 0;
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const { 0: token, index: offset } = match;
    if (token === '"') {
      colon.lastIndex = starts.lastIndex = endOfString(text, offset);
      const keys = colon.test(text) ? open.at(-1) : undefined;
      const key = keys ? text.slice(offset, starts.lastIndex) : '';
      if (keys?.has(key)) repeated ??= { kind: 'key', key, offset };
      keys?.add(key);
    } else if (token === '{' || token === '[') {
      if (open.push(token === '{' ? new Set() : undefined) > MAX_NESTING) return { kind: 'depth', offset };
    } else if (token === '}' || token === ']') {
      open.pop();
    } else if (staysText(token) && /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(token)) {
      colon.lastIndex = starts.lastIndex;
      if (colon.test(text)) return { kind: 'syntax', offset };
      changed += `${text.slice(copied, offset)}"${token}"`;
      copied = starts.lastIndex;
    }
  }
  try {
    const value: unknown = JSON.parse(changed + text.slice(copied));
    return repeated ?? { value };
  } catch {
    // The parser's own message quotes the text, which may be secret.
    return { kind: 'syntax', offset: 0 };
  }
}

/** A pattern for a whole string would overflow its stack on a long one. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}
