import { fail } from '../../problems/error.js';
import { printable } from '../../problems/masking.js';
import { type Report } from '../../problems/problem.js';
import { messageOf } from '../../problems/words.js';
import { isExact, parseJson } from '../../properties/json.js';
import { lineAt } from '../../source/lines.js';
import { readText } from '../text-file.js';
import { leavesOf, refuseDepth, type NamedValue } from './trees.js';

/** The values of a `.json` file, with dotted names. */
export function readJson(file: string, warn: Report): NamedValue[] {
  const text = readText(file, warn);
  if (text.trim() === '') fail('bad-file', 'The file is empty. JSON with no values is written {}.', { file, line: 1 });
  const parsed = parseJson(text, (number) => !isExact(number));
  if ('value' in parsed) return leavesOf(parsed.value, file);
  const place = { file, line: parsed.kind === 'syntax' ? firstBrokenLine(text) : lineAt(text, parsed.offset) };
  if (parsed.kind === 'key') fail('bad-file', `The key ${printable(parsed.key)} stands twice. Keep one.`, place);
  if (parsed.kind === 'depth') refuseDepth({ file });
  const message = 'The JSON is broken here. Look for a missing or a last comma, a comment, or single quotes.';
  return fail('bad-file', message, place);
}

function whyNoJson(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** The fewest lines that are wrong in some other way than that the rest is missing. */
function firstBrokenLine(text: string): number {
  const lines = text.trimEnd().split('\n');
  const isBroken = (count: number): boolean => {
    const start = `${lines.slice(0, count).join('\n')}\n`;
    const why = whyNoJson(start) ?? 'end of JSON';
    return !/end of JSON|EOF/.test(why) && Number(/position (\d+)/.exec(why)?.[1]) !== start.length;
  };
  let [low, high] = [1, lines.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isBroken(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
