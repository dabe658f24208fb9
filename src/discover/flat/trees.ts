import { classOf, isObject } from '../../model/types.js';
import { DinistiqError, fail } from '../../problems/error.js';
import { printable } from '../../problems/masking.js';
import type { Place } from '../../problems/positions.js';
import { messageOf, type Report } from '../../problems/problem.js';
import { lineAt } from '../../source/lines.js';
import { MAX_NESTING } from '../../properties/limits.js';
import { onDemand } from '../../on-demand/on-demand.js';
import { readText } from '../text-file.js';

/** A string, or a number. */
const JSON_SCALAR = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

interface TreeValue {
  name: string;
  value: unknown;
  place: Place;
}

/** A number that would not print back the same stays as it is written: `01234`, `1.10`, or an id of twenty digits. */
function isExact(source: string): boolean {
  return String(Number(source)) === source;
}

/** The values of a `.json` file, with dotted names. */
export function readJson(file: string, warn: Report): TreeValue[] {
  const text = readText(file, warn);
  if (text.trim() === '') fail('bad-file', 'The file is empty. JSON with no values is written {}.', { file, line: 1 });
  if (whyNoJson(text) !== undefined) {
    // The parser's own message quotes the text, and has no line.
    const message = 'The JSON is broken here. Look for a missing or a last comma, a comment, or single quotes.';
    fail('bad-file', message, { file, line: firstBrokenLine(text) });
  }
  refuseRepeatedKeys(text, file);
  const exact = text.replace(JSON_SCALAR, (token) => (token.startsWith('"') || isExact(token) ? token : `"${token}"`));
  return leavesOf(JSON.parse(exact), file, () => undefined);
}

/** The parser would take the last in silence. */
function refuseRepeatedKeys(json: string, file: string): void {
  const objects: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') objects.push(new Set());
    if (token === '}') objects.pop();
    if (key === undefined || colon === undefined) continue;
    if (objects.at(-1)?.has(key))
      fail('bad-file', `The key ${printable(key)} stands twice. Keep one.`, { file, line: lineAt(json, index) });
    objects.at(-1)?.add(key);
  }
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

/** The values of a `.yaml` file, with dotted names. */
export function readYaml(file: string, warn: Report): TreeValue[] {
  const { parseDocument, visit, isNode, LineCounter } = onDemand('yaml');
  const text = readText(file, warn);
  const lineCounter = new LineCounter();
  const lineAt = (offset: number | undefined): number | undefined =>
    offset === undefined ? undefined : lineCounter.linePos(offset).line;
  // The parser's search for keys that stand twice takes quadratic time, so that is done below.
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    stringKeys: true,
  });
  const [error] = [...document.errors, ...document.warnings];
  if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeepIn(file);
  if (error) {
    // Some of its messages go on to quote the text.
    const why = error.code === 'MULTIPLE_DOCS' ? 'It holds several documents' : error.message.split(/[:"]/)[0];
    fail('bad-file', `The YAML is broken here. ${why}.`, { file, line: lineAt(error.pos[0]) });
  }

  const lines = new Map<string, number | undefined>();
  const keyOf = (pair: unknown): string[] => (isObject(pair) && 'key' in pair ? [String(pair.key)] : []);
  visit(document, {
    Map(_, map, path) {
      if (path.length > 2 * MAX_NESTING) throw tooDeepIn(file);
      const keys = new Set<string>();
      for (const { key } of map.items) {
        const line = lineAt(isNode(key) ? key.range?.[0] : undefined);
        if (keys.has(String(key)))
          fail('bad-file', `The key ${printable(String(key))} stands twice. Keep one.`, { file, line });
        keys.add(String(key));
        lines.set([...path.flatMap(keyOf), String(key)].join('.'), line);
      }
    },
    Scalar(_, scalar) {
      if (typeof scalar.value === 'number' && scalar.source !== undefined && !isExact(scalar.source))
        scalar.value = scalar.source;
    },
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      fail('bad-file', 'This alias has no anchor. Put a value that starts with * in quotes.', {
        file,
        line: lineAt(alias.range?.[0]),
      });
    },
  });
  let tree: unknown;
  try {
    tree = document.toJS();
  } catch (cause) {
    fail('limit', 'The aliases of this file repeat too much. Write the values out.', { file, cause });
  }
  return leavesOf(tree ?? {}, file, (name) => lines.get(name));
}

function leavesOf(tree: unknown, file: string, lineOf: (name: string) => number | undefined): TreeValue[] {
  const isMapping = (value: unknown): value is object => isObject(value) && classOf(value).name === 'Object';
  if (!isMapping(tree))
    fail('bad-file', 'The file has to hold names with values, and not a list or one value.', { file, line: 1 });
  checkDepth(tree, 0, file);
  const leaves: TreeValue[] = [];
  const collect = (mapping: object, prefix: string): void => {
    for (const [key, value] of Object.entries(mapping)) {
      const name = prefix + key;
      if (/[\u00a0\u200b\u2060\ufeff]/.test(key)) {
        const message = `The key ${printable(name)} holds an invisible character. Retype it.`;
        fail('bad-file', message, { file, line: lineOf(name) });
      }
      if (isMapping(value)) collect(value, `${name}.`);
      else if (value !== null) leaves.push({ name, value, place: { file, line: lineOf(name) } });
    }
  };
  collect(tree, '');
  return leaves;
}

function checkDepth(value: unknown, depth: number, file: string): void {
  if (!isObject(value)) return;
  if (depth >= MAX_NESTING) throw tooDeepIn(file);
  for (const inner of Object.values(value)) checkDepth(inner, depth + 1, file);
}

function tooDeepIn(file: string): Error {
  return new DinistiqError([
    { code: 'limit', message: `The file nests deeper than ${MAX_NESTING} levels. Flatten it.`, file },
  ]);
}
