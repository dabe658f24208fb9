const TOKEN = /=>|[#\p{ID_Start}_$][\p{ID_Continue}$]*|[{}()[\]<>,]/gu;
const OPENERS = '{([';
const CLOSERS = '})]';

/**
 * Where a member of a class is written, or one of its parameters. `code` has its comments and strings blanked, and the
 * class starts in it at `from` or later. This is no parser: it serves to give a problem its line.
 */
export function offsetOfMember(
  code: string,
  from: number,
  name: string,
  parameter: number | undefined,
): number | undefined {
  const body = bodyOf(code, from);
  if (body === undefined) return undefined;
  for (const { 0: token, index } of topLevel(code, body, false)) {
    if (token !== name || !isDeclaredAt(code, index, index + token.length)) continue;
    return parameter === undefined ? index : (offsetOfParameter(code, index, parameter) ?? index);
  }
  return undefined;
}

/** The tokens from a position on that stand in no further bracket, up to the one that closes the present bracket. */
function* topLevel(code: string, from: number, countsAngles: boolean): Iterable<RegExpExecArray> {
  const tokens = new RegExp(TOKEN);
  tokens.lastIndex = from;
  let depth = 0;
  let angles = 0;
  for (let match = tokens.exec(code); match; match = tokens.exec(code)) {
    const [token] = match;
    if (CLOSERS.includes(token)) depth--;
    if (depth < 0) return;
    if (depth === 0 && angles === 0) yield match;
    if (OPENERS.includes(token)) depth++;
    if (countsAngles && depth === 0 && token === '<') angles++;
    if (countsAngles && depth === 0 && token === '>' && angles > 0) angles--;
  }
}

/** The position after the first `bracket` that stands in no other, nor among type arguments. */
function inside(bracket: string, code: string, from: number): number | undefined {
  for (const { 0: token, index } of topLevel(code, from, true)) {
    if (token === bracket) return index + 1;
  }
  return undefined;
}

function bodyOf(code: string, from: number): number | undefined {
  const keyword = code.slice(from).search(/\bclass\b/);
  return keyword < 0 ? undefined : inside('{', code, from + keyword);
}

/** A name in a type, in an initial value or in a decorator declares nothing, and neither does a getter. */
function isDeclaredAt(code: string, start: number, end: number): boolean {
  const before = code.slice(Math.max(0, start - 200), start);
  return (
    !/(?:[.@:=|&<,]|\b(?:get|new))\s*$/.test(before) && /^[?!]?[ \t]*(?:[:=;(<}\r\n]|$)/.test(code.slice(end, end + 20))
  );
}

/** The position of a parameter's name, behind its decorators and modifiers. */
function offsetOfParameter(code: string, method: number, wanted: number): number | undefined {
  const list = inside('(', code, method);
  let position = 0;
  for (const { 0: token, index } of list === undefined ? [] : topLevel(code, list, true)) {
    if (token === ',') position++;
    else if (position === wanted && !/^[()]$/.test(token) && !/[@.]/.test(code.charAt(index - 1))) return index;
  }
  return undefined;
}
