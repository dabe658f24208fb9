import { NONE } from '../model/marks.js';

const CONSTRUCTOR = /(?<![.\w$])constructor\s*\(/;
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`|[()[\]{},=]/g;

const sourceOf = (code: unknown): string => Function.prototype.toString.call(code);

/** Tells `constructor() { super(1) }` from no constructor, and from the forwarding one that compilers add for fields. */
export function hasOwnConstructor(type: unknown): boolean {
  const source = sourceOf(type);
  return CONSTRUCTOR.test(source) && !/\bsuper\(\s*\.\.\.\w+\s*\)/.test(source);
}

/**
 * For each parameter of a class or function, whether it has a default value. A function's `length` does not tell: it also
 * stops at `...rest`, and says nothing of the parameters after the first default.
 */
export function defaultedParameters(code: unknown): readonly boolean[] {
  const source = sourceOf(code);
  const head = (/^class\b/.test(source) ? CONSTRUCTOR : /\(/).exec(source);
  if (!head) return NONE;
  const defaulted = [false];
  let depth = 0;
  for (const [token] of source.slice(head.index + head[0].length).matchAll(TOKEN)) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token) && --depth < 0) break;
    else if (depth === 0 && token === ',') defaulted.push(false);
    else if (depth === 0 && token === '=') defaulted[defaulted.length - 1] = true;
  }
  return defaulted;
}
