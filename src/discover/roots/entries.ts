import type { Pair } from 'dot-properties';
import { problemsOf } from '../../problems/error.js';
import type { Findings } from '../../problems/findings.js';
import { printable } from '../../problems/masking.js';
import type { Entry } from '../../problems/places.js';
import { looksSecret } from '../../problems/secrets.js';
import { onDemand } from '../../on-demand/on-demand.js';
import { readText } from '../text-file.js';

const DOUBLE_IT = 'A backslash starts an escape: double it (C:\\\\temp), or use forward slashes.';

/**
 * The entries of a `.properties` file, in its order. `addsUp` says of a key that all of its lines count. Messages here quote
 * no value, since any may be a secret.
 */
export function readEntries(file: string, { report, warn }: Findings, addsUp?: (key: string) => boolean): Entry[] {
  let text: string;
  try {
    text = withoutLoneBackslashes(readText(file, warn));
  } catch (error) {
    problemsOf(error).forEach(report);
    return [];
  }
  const entries: Entry[] = [];
  const lines = new Map<string, number>();
  let line = 1;
  let lineEnd = text.indexOf('\n');
  for (const node of onDemand('dotProperties').parseLines(text, true)) {
    if (node.type !== 'PAIR') continue;
    const { key, value, range } = node as Required<Pair>;
    for (; lineEnd >= 0 && lineEnd < range[0]; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    const name = (): string => printable(key.slice(0, 100));
    const escapes = checkEscapes(text.slice(range[0], range[3]), range[2] - range[0]);
    if (escapes === 'broken') {
      report({ code: 'bad-value', message: `${name()} has a \\u without four hex digits. ${DOUBLE_IT}`, file, line });
    } else if (escapes === 'doubtful') {
      warn({ code: 'doubtful-value', message: `${name()} loses a single backslash. ${DOUBLE_IT}`, file, line });
    }
    if (/[\u00a0\u200b\u2060\ufeff]/.test(key)) {
      report({ code: 'bad-file', message: `The key ${name()} holds an invisible character. Retype it.`, file, line });
      continue;
    }
    const previous = entries.at(-1);
    if (previous?.value === '' && range[1] === range[3] && looksSecret(previous.key) && /[^A-Za-z._-]/.test(key)) {
      const message = `This line has no =, and looks like the value of ${previous.key}. Put that on the line of its key.`;
      report({ code: 'bad-value', message, file, line });
      continue;
    }
    if (/\\\n[\w.@]+ ?=/.test(text.slice(range[2], range[3]).replaceAll('\\\\', '')) && !escapes) {
      warn({
        code: 'doubtful-value',
        message: `${name()} ends in a backslash, which takes in the next line. ${DOUBLE_IT}`,
        file,
        line,
      });
    }
    if (lines.has(key) && !addsUp?.(key)) {
      const message = `${name()} is also set in line ${lines.get(key)}, and this line wins. Remove one of them.`;
      warn({ code: 'doubtful-value', message, file, line });
    }
    lines.set(key, line);
    entries.push({ key, value, file, line });
  }
  return entries;
}

/** A line that holds only a backslash, and continues no other, is nothing to the JDK. The parser would make a key of it. */
export function withoutLoneBackslashes(text: string): string {
  if (!/^[ \t\f]*\\$/m.test(text)) return text;
  let isContinued = false;
  const lines = text.split('\n').map((line) => {
    if (!isContinued && /^[ \t\f]*\\$/.test(line)) return '';
    const isComment = !isContinued && /^[ \t\f]*[#!]/.test(line);
    isContinued = !isComment && line.replaceAll('\\\\', '').endsWith('\\');
    return line;
  });
  return lines.join('\n');
}

/** Finds backslashes that were meant as themselves: in a Windows path, or in front of a letter that is no escape. */
function checkEscapes(raw: string, valueStart: number): 'broken' | 'doubtful' | undefined {
  if (!raw.includes('\\')) return undefined;
  const single = raw.replaceAll('\\\\', '//');
  if (/\\u(?![\da-fA-F]{4})/.test(single)) return 'broken';
  const isPath = /(?:^|[\s("',:])(?:[A-Za-z]:|\.\.?)\\[\w\n]|^\/\/[\w.-]+\\/.test(single.slice(valueStart));
  return isPath || /\\(?![tnrfu])[\w$.]/.test(single) ? 'doubtful' : undefined;
}
