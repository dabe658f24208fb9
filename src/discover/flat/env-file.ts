import { parseEnv } from 'node:util';
import { problemsOf } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import type { Entry } from '../../problems/places.js';
import { readText } from '../text-file.js';

/** An assignment in a `.env` file. */
export interface EnvEntry extends Entry {
  /** It is in single quotes, which say that a `${` in it is mere text. */
  readonly isVerbatim: boolean;
}

const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)\s*=[ \t]*(.*)$/;

/**
 * The entries of a `.env` file. Node's parser reads each value. It passes over what it does not understand, or joins it to
 * the next line, so the lines are told apart here. No message quotes a value.
 */
export function readEnvFile(file: string, { report, warn }: Findings): EnvEntry[] {
  let lines: string[] = [];
  try {
    lines = readText(file, warn).split('\n');
  } catch (error) {
    problemsOf(error).forEach(report);
  }
  const entries: EnvEntry[] = [];
  const seen = new Map<string, number>();
  for (let index = 0; index < lines.length; index++) {
    const text = lines[index] ?? '';
    if (/^\s*(?:#|$)/.test(text)) continue;
    const place = { file, line: index + 1 };
    const [, key, start = ''] = ASSIGNMENT.exec(text) ?? [];
    if (key === undefined) {
      report({
        code: 'bad-file',
        message: 'This line is not NAME=value or a comment. Put a value of several lines in quotes.',
        ...place,
      });
      continue;
    }

    const quote = /^["'`]/.exec(start)?.[0];
    let raw = start;
    if (quote) {
      const last = start.includes(quote, 1) ? index : lineWith(quote, lines, index + 1);
      raw = [start, ...lines.slice(index + 1, last + 1)].join('\n');
      const isClosedWell = last >= 0 && /^\s*(?:#.*)?$/.test(raw.slice(raw.indexOf(quote, 1) + 1));
      if (!isClosedWell) {
        const message = `The quote that opens the value of ${key} is not closed at its end. A value cannot hold its own kind of quote.`;
        report({ code: 'bad-file', message, ...place });
        continue;
      }
      index = last;
    } else if (/\S#/.test(start.split(/\s#/)[0] ?? '') || /^[^=]*=#/.test(text)) {
      warn({ code: 'doubtful-value', message: `The value of ${key} ends at its #. Put it in quotes.`, ...place });
    } else if (/^[“„‘].*[”“’]\s*$/.test(start)) {
      const message = `The value of ${key} is in typographic quotes, which become part of it. Use straight quotes.`;
      warn({ code: 'doubtful-value', message, ...place });
    }
    if (seen.has(key)) {
      warn({
        code: 'doubtful-value',
        message: `${key} is also set in line ${seen.get(key)}, and this line wins. Remove one of them.`,
        ...place,
      });
    }
    seen.set(key, place.line);
    const { VALUE: value = '' } = parseEnv(`VALUE=${raw}\n`) as Record<string, string | undefined>;
    entries.push({ key, value, ...place, isVerbatim: quote === "'" });
  }
  return entries;
}

/** The first line from `from` on that has a text; -1 if none has. */
function lineWith(text: string, lines: readonly string[], from: number): number {
  for (let index = from; index < lines.length; index++) {
    if (lines[index]?.includes(text)) return index;
  }
  return -1;
}
