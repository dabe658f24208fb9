/** The next thing that matters: a comment, a string, a template's edge, a brace or a slash. */
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'|[`{}/]/g;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{|$)/y;
const REGEXP_REST = /(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//y;
const BEFORE_REGEXP = /(?:^|[(,=:[!&|?{};>]|\b(?:return|typeof|case))\s*$/;

/**
 * Source text with its comments, strings, templates and regular expressions blanked, so that a pattern finds only code.
 * Positions stay as they are. This is no parser, and it looks only from `start` until it is past `end`.
 */
export function codeOnly(source: string, end = source.length, start = 0): string {
  /** What each open brace belongs to. */
  const braces: ('block' | 'template')[] = [];
  let code = '';
  let at = start;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const result = pattern.exec(source);
    if (result) at = pattern.lastIndex;
    return result;
  };
  const skipsRegExp = (slash: number): boolean =>
    BEFORE_REGEXP.test(source.slice(Math.max(0, slash - 40), slash)) && match(REGEXP_REST) !== null;
  while (at <= end) {
    const token = match(TOKEN);
    if (!token) break;
    const { 0: text, index } = token;
    if (text === '{') {
      braces.push('block');
      continue;
    }
    if (text === '}' && braces.pop() !== 'template') continue;
    if (text === '/' && !skipsRegExp(index)) continue;
    const isInTemplate = text === '`' || text === '}';
    if (isInTemplate && match(TEMPLATE_TEXT)?.[1] === '${') braces.push('template');
    code += source.slice(code.length, index) + ' '.repeat(at - index);
  }
  return code + source.slice(code.length);
}

/** The line that a position of a text is in, from 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) line++;
  return line;
}

/** The position at which a line starts. */
export function startOfLine(text: string, line: number): number {
  let start = 0;
  for (let passed = 1; passed < line; passed++) start = text.indexOf('\n', start) + 1 || text.length;
  return start;
}

/** The endings of TypeScript files. */
export const TYPESCRIPT = /\.[cm]?tsx?$/;
