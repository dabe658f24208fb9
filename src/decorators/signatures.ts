import { NONE } from '../model/marks.js';
import { codeOnly } from '../problems/source-text.js';

const sourceOf = (code: unknown): string => Function.prototype.toString.call(code);

/** The code of a function, or of a class's own constructor, from after the parenthesis that opens its parameters. */
function fromParameters(source: string): string | undefined {
  const code = codeOnly(source);
  if (!/^class\b/.test(code))
    return /^(?:async\s+)?[\w$]+\s*=>/.test(code) ? undefined : code.slice(code.indexOf('(') + 1);
  let depth = 0;
  for (const { 0: token, index } of code.matchAll(/[{}]|(?<![.\w$#]|\bstatic\s+)constructor\s*\(/g)) {
    if (token.length === 1) depth += token === '{' ? 1 : -1;
    else if (depth === 1) return code.slice(index + token.length);
  }
  return undefined;
}

/** Tells `constructor() { super(1) }` from no constructor, and from one that only passes all its arguments on to the base. */
export function hasOwnParameters(type: unknown): boolean {
  const code = fromParameters(sourceOf(type));
  if (code === undefined) return false;
  const rest = /^\s*\.\.\.([\w$]+)\s*\)/.exec(code)?.[1] ?? (/^\s*\)/.test(code) ? 'arguments' : undefined);
  return rest === undefined || /\bsuper\(\s*\.\.\.([\w$]+)\s*\)/.exec(code)?.[1] !== rest;
}

/** esbuild puts a call around a function to keep its name. */
const ARROW = String.raw`\s*(?:/\* @__PURE__ \*/\s*)?(?:__name\()?(?:async\s*)?(?:\([^()]*\)|[\w$]+)\s*=>`;
const ARROW_FIELD = new RegExp(String.raw`[{}]|(\bthis\.)?(?<![#\w$])([\w$]+)\s*=${ARROW}`, 'g');
const COMPILED_ARROW_FIELD = new RegExp(String.raw`\(this,\s*["']([\w$]+)["'],${ARROW}`, 'g');

/** The fields that a class gives an arrow function, which people use as methods. */
export function arrowFields(type: unknown): string[] {
  const source = sourceOf(type);
  const names = [...source.matchAll(COMPILED_ARROW_FIELD)].map(([, name = '']) => name);
  let depth = 0;
  for (const [token, isOnThis, name] of codeOnly(source).matchAll(ARROW_FIELD)) {
    if (name === undefined) depth += token === '{' ? 1 : -1;
    else if (depth === 1 || isOnThis) names.push(name);
  }
  return names;
}

/** Whether a function is written as a `class`, and if so, the name that it is given there. */
export function writtenClass(type: unknown): { name: string | undefined } | undefined {
  const match = /^class\b\s*(?!extends\b)([\p{ID_Continue}$]*)/u.exec(sourceOf(type).slice(0, 300));
  return match ? { name: match[1] || undefined } : undefined;
}

/**
 * For each parameter of a class or function but `...rest`, whether it has a default value; nothing if none has one.
 * A function's `length` does not tell: it also stops at `...rest`, and says nothing of what follows the first default.
 */
export function defaultedParameters(code: unknown): readonly boolean[] {
  const source = sourceOf(code);
  const first = source.indexOf('constructor');
  const isPlain =
    first >= 0 &&
    first === source.lastIndexOf('constructor') &&
    /^constructor\([\w$,\s]*\)\s*\{/.test(source.slice(first, first + 400));
  if (isPlain || !source.includes('=')) return NONE;
  const parameters = [''];
  let depth = 0;
  for (const character of fromParameters(source) ?? '') {
    if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character) && --depth < 0) break;
    else if (depth === 0 && character === ',') parameters.push('');
    else if (depth === 0) parameters[parameters.length - 1] += character;
  }
  return parameters
    .filter((text) => text.trim() !== '' && !text.trim().startsWith('...'))
    .map((text) => text.includes('='));
}
