/** The next thing that matters in code: a comment, a string, a template's edge, a brace, a slash or the keyword. */
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'|[`{}/]|(?<![\w$.#])class(?![\w$])/g;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{|$)/y;
const REGEXP_REST = /(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//y;
const BEFORE_REGEXP = /(?:^|[(,=:[!&|?{};>]|\b(?:return|typeof|case))\s*$/;
const CLASS_HEAD = /\s*(?:\{|\/[/*]|<|extends\b)|\s+([\p{ID_Start}_$][\p{ID_Continue}$]*)/uy;

/**
 * The classes that a source text defines, with their lines; an anonymous one has the name `''`.
 * This is no parser, but it steps over comments, strings, templates and regular expressions.
 */
export function classesIn(source: string): Map<string, number> {
  const classes = new Map<string, number>();
  const last = source.lastIndexOf('class');
  const isTemplate: boolean[] = [];
  let at = 0;
  let line = 1;
  let lineEnd = source.indexOf('\n');
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const result = pattern.exec(source);
    if (result) at = pattern.lastIndex;
    return result;
  };
  for (let token; at <= last && (token = match(TOKEN));) {
    const { 0: text, index } = token;
    if (text === '{') isTemplate.push(false);
    else if (text === '`' || (text === '}' && isTemplate.pop())) {
      if (match(TEMPLATE_TEXT)?.[1] === '${') isTemplate.push(true);
    } else if (text === '/') {
      if (BEFORE_REGEXP.test(source.slice(Math.max(0, index - 40), index))) match(REGEXP_REST);
    } else if (text === 'class') {
      const head = match(CLASS_HEAD);
      if (!head) continue;
      at = index + text.length;
      for (; lineEnd >= 0 && lineEnd < index; line++) lineEnd = source.indexOf('\n', lineEnd + 1);
      const name = head[1] ?? /([\w$]+)\s*=\s*$/.exec(source.slice(Math.max(0, index - 80), index))?.[1] ?? '';
      if (!classes.has(name)) classes.set(name, line);
    }
  }
  return classes;
}
