import { codeOnly } from '../problems/source-text.js';

/** Where a field may start: in the body of a class, or as an assignment to `this`. */
const FIELD = /[{}()[\]]|(?<=[{};]\s*)([\w$]+)\s*(?==(?![=>])|[;}])|\bthis\.([\w$]+)\s*(?==(?![=>]))/g;
/** What compilers write for a field when the target has none: `__publicField(this, "port", 80)`. */
const DEFINED_FIELD = /\(this,\s*["']([\w$]+)["']\s*(?=[,)])/g;

/**
 * The fields that the text of a class shows, each with the text of its initial value. This is no parser. It serves to
 * spell and to list keys before any object exists, and the object has the last word.
 */
export function writtenFields(type: unknown): Map<string, string | undefined> {
  const source = Function.prototype.toString.call(type);
  const code = codeOnly(source);
  const fields = new Map<string, string | undefined>();
  const note = (name: string, from: number): void => {
    const text = /^[=,]/.test(source.slice(from)) ? expressionAt(source, code, from + 1) : undefined;
    if (fields.get(name) === undefined) fields.set(name, text === 'void 0' ? undefined : text);
  };
  const constructor = constructorBody(code);
  let depth = 0;
  for (const { 0: token, 1: inBody, 2: onThis, index } of code.matchAll(FIELD)) {
    if ('{(['.includes(token)) depth++;
    else if ('})]'.includes(token)) depth--;
    else if (inBody !== undefined && depth === 1) note(inBody, index + token.length);
    else if (onThis !== undefined && index > constructor.start && index < constructor.end)
      note(onThis, index + token.length);
  }
  for (const { 0: token, 1: name = '', index } of source.matchAll(DEFINED_FIELD)) {
    if (index > constructor.start && index < constructor.end) note(name, index + token.length);
  }
  return fields;
}

function constructorBody(code: string): { start: number; end: number } {
  const start = code.search(/(?<![.\w$#])constructor\s*\(/);
  if (start < 0) return { start: 0, end: 0 };
  const parametersEnd = endOf(code, code.indexOf('(', start) + 1, ')');
  return { start, end: endOf(code, code.indexOf('{', parametersEnd) + 1, '}') };
}

function expressionAt(source: string, code: string, start: number): string {
  return source.slice(start, endOf(code, start, ';,)}')).trim();
}

/** The position of the first of `stops` that is in no bracket. */
function endOf(code: string, start: number, stops: string): number {
  let depth = 0;
  for (let at = start; at < code.length; at++) {
    const character = code.charAt(at);
    if (depth === 0 && stops.includes(character)) return at;
    if ('{(['.includes(character)) depth++;
    if ('})]'.includes(character)) depth--;
  }
  return code.length;
}
