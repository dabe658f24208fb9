/** The next thing that matters: a comment, a string, a template's edge, a brace or a slash. */
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'|[`{}/]/g;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{|$)/y;
const REGEXP_REST = /(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//y;
const BEFORE_REGEXP = /(?:^|[(,=:[!&|?{};>]|\b(?:return|typeof|case))\s*$/;

/**
 * Source text with its comments, strings, templates and regular expressions blanked, so that a pattern finds only code.
 * Positions stay as they are. This is no parser, and it stops once it is past `end`.
 */
export function codeOnly(source: string, end = source.length): string {
  const isTemplate: boolean[] = [];
  let code = '';
  let at = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const result = pattern.exec(source);
    if (result) at = pattern.lastIndex;
    return result;
  };
  for (let token; at <= end && (token = match(TOKEN));) {
    const { 0: text, index } = token;
    if (text === '`' || (text === '}' && isTemplate.pop())) {
      if (match(TEMPLATE_TEXT)?.[1] === '${') isTemplate.push(true);
    } else if (text === '{' || text === '}') {
      if (text === '{') isTemplate.push(false);
      continue;
    } else if (
      text === '/' &&
      !(BEFORE_REGEXP.test(source.slice(Math.max(0, index - 40), index)) && match(REGEXP_REST))
    )
      continue;
    code += source.slice(code.length, index) + ' '.repeat(at - index);
  }
  return code + source.slice(code.length);
}
