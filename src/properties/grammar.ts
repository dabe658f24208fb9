import { isNamePattern } from '../model/name-patterns.js';
import {
  commonType,
  type BeanList,
  type CollectionName,
  type Expression,
  type LiteralName,
  type ValueType,
} from '../model/values.js';
import { BadValue, tooDeep, tooLong } from './bad-value.js';
import { MAX_NESTING, MAX_VALUE } from './limits.js';

// prettier-ignore
export const LITERALS: readonly LiteralName[] = [
  'String', 'Boolean', 'Byte', 'Short', 'Integer', 'Long', 'Float', 'Double', 'Number', 'BigInt', 'URL', 'Duration',
  'List', 'Set', 'Map', 'Object',
];

const SPELLINGS = new Map<string, LiteralName>([
  ...LITERALS.map((name) => [name, name] as const),
  ['ArrayList', 'List'],
  ['HashSet', 'Set'],
  ['HashMap', 'Map'],
]);

export function literalName(word: string): LiteralName | undefined {
  return SPELLINGS.get(word.replace(/^java\.(?:lang|util)\./, ''));
}

export function isCollection(name: LiteralName): name is CollectionName {
  return name === 'List' || name === 'Set' || name === 'Map' || name === 'Object';
}

/** Parses a setting's value: a literal, a reference, or text with references in it. */
export function parseValue(text: string): Expression {
  if (text.length > MAX_VALUE) throw tooLong();
  if (!/[$(]/.test(text)) return { kind: 'text', text };
  const parser = new Parser(text);
  const literal = parser.beanList('') ?? parser.literal();
  if (literal) return parser.end(literal);
  const parts = parser.template('');
  // Blanks after a lone reference are an editor's leftovers; after text they are part of it.
  const [head, tail] = parts;
  const isLone =
    parts.length === 2 && head?.kind === 'reference' && tail?.kind === 'text' && /^[ \t]*$/.test(tail.text);
  return isLone ? head : joined(parts);
}

/** Parses a value that is not in use, and whose mistakes therefore do not count. */
export function parseOrNothing(text: string): Expression | undefined {
  try {
    return parseValue(text);
  } catch (error) {
    if (error instanceof BadValue) return undefined;
    throw error;
  }
}

/** The type that a literal gives a value, also as a fallback. A list's is that of its first item. */
export function typeOfExpression(expression: Expression | undefined): ValueType | undefined {
  if (expression?.kind === 'reference') return typeOfExpression(expression.fallback);
  if (expression?.kind === 'outside') return typeOfExpression(expression.replaced);
  if (expression?.kind === 'beans' && expression.text === undefined) return { kind: 'List' };
  if (expression?.kind !== 'literal') return undefined;
  const { name, args } = expression;
  if (name === 'Map') return { kind: name, item: commonType(args.map(typeOfExpression)) };
  return name === 'List' || name === 'Set' ? { kind: name, item: typeOfExpression(args[0]) } : { kind: name };
}

/** Parses `(a, b)`, the arguments of a declared class or function. */
export function parseArguments(text: string): Expression[] {
  if (text.length > MAX_VALUE) throw tooLong();
  const parser = new Parser(text);
  return parser.end(parser.list('arguments').args);
}

/** The arguments in a declaration of a class or function, as far as they can be parsed. */
export function argumentsOrNothing(declaration: string): Expression[] {
  const list = parseOrNothing(`List${declaration.slice(declaration.indexOf('('))}`);
  return list?.kind === 'literal' ? list.args : [];
}

/** Whether a value may have a reference like `${SIZE?}`, which can make its line count as not written. */
export function mayBeBlank(text: string): boolean {
  return /\?\s*[}>]/.test(text);
}

/** Parses `(*Handler, audit*)`, the arguments of `Beans`. */
export function parseBeanList(text: string): BeanList {
  const patterns = patternsIn(/^\((.*)\)$/s.exec(text)?.[1] ?? '');
  if (patterns) return { kind: 'beans', patterns, text: undefined };
  throw new BadValue('Beans takes names with commas between them, and * for any part of a name: Beans(*Handler).');
}

function patternsIn(list: string): string[] | undefined {
  const patterns = list.split(',').map((pattern) => pattern.trim());
  return patterns.every(isNamePattern) ? patterns : undefined;
}

function joined(parts: Expression[]): Expression {
  return parts.length > 1 ? { kind: 'template', parts } : (parts[0] ?? { kind: 'text', text: '' });
}

const LITERAL_START = /([\w.]{1,24})\(/y;
const REFERENCE_NAME = /[^:{}<>$]*/y;
const ENTRY_KEY = /([^=,()$"']*)=/y;
const BEAN_LIST = /(Beans\(([^()]*)\))\s*/y;
const SPREAD = /\.\.\.(?=\$[{<]|Beans\()/y;
const BLANKS = /\s*/y;
const OPENERS: Record<string, string> = { ')': '(', '}': '{', '>': '<' };

/** What stands between parentheses. Only items can be spread, and only entries have keys. */
type ListKind = 'arguments' | 'items' | 'entries';

const LISTS: Partial<Record<LiteralName, ListKind>> = {
  List: 'items',
  Set: 'items',
  Map: 'entries',
  Object: 'entries',
};

class Parser {
  #at = 0;
  #depth = 0;

  constructor(readonly text: string) {}

  end<T>(result: T): T {
    this.#match(BLANKS);
    if (this.#at === this.text.length) return result;
    throw new BadValue(
      /^[#!]/.test(this.text[this.#at]!)
        ? 'A comment cannot follow a value. Put it on a line of its own.'
        : 'There is more after the closing parenthesis. If the whole value is text, write String("...").',
    );
  }

  literal(): Expression | undefined {
    const start = this.#at;
    const name = literalName(this.#match(LITERAL_START)?.[1] ?? '');
    if (!name) {
      this.#at = start;
      return undefined;
    }
    // Back to the parenthesis, which opens the list.
    this.#at--;
    const { args, keys } = this.list(LISTS[name] ?? 'arguments');
    if (!isCollection(name) && args.length > 1) {
      const advice =
        name === 'String' || name === 'URL' ? 'Put text with commas in quotes.' : 'A decimal mark is a point.';
      throw new BadValue(`${name}(...) takes one value, and a comma starts another. ${advice}`);
    }
    return { kind: 'literal', name, args, keys };
  }

  /** `Beans(...)`, if that is all there is before one of `stops` or the end. */
  beanList(stops: string): BeanList | undefined {
    const start = this.#at;
    const [, text = '', list = ''] = this.#match(BEAN_LIST) ?? [];
    const patterns = patternsIn(list);
    const next = this.text[this.#at];
    const isWhole = next === undefined || stops.includes(next);
    if (patterns && isWhole) return { kind: 'beans', patterns, text: list.includes('*') ? undefined : text };
    this.#at = start;
    return undefined;
  }

  list(of: ListKind): { args: Expression[]; keys: string[] } {
    const args: Expression[] = [];
    const keys: string[] = [];
    const seen = new Set<string>();
    this.#enter(1);
    this.#match(BLANKS);
    for (let more = this.text[this.#at] !== ')'; more;) {
      if (of === 'entries') {
        const key = this.#match(ENTRY_KEY)?.[1]?.trim();
        if (!key) throw new BadValue('The entries of a Map or Object are written key=value.');
        if (seen.has(key)) throw new BadValue('A key stands twice. Keep one.');
        seen.add(key);
        keys.push(key);
      }
      this.#match(BLANKS);
      const isSpread = of === 'items' && this.#match(SPREAD) !== null;
      args.push(isSpread ? { kind: 'spread', inner: this.#argument() } : this.#argument());
      more = this.text[this.#at] === ',';
      if (more) this.#at++;
    }
    this.#leave(')', 'A parenthesis is not closed, or a comma is missing. Put text with parentheses in quotes.');
    return { args, keys };
  }

  /** Text and references up to one of `stops`, or to the end. Brackets that open inside are matched first. */
  template(stops: string, quote?: string): Expression[] {
    const { text } = this;
    const closer = stops.at(-1) ?? '';
    const parts: Expression[] = [];
    let plain = '';
    let from = this.#at;
    let open = 0;
    const cut = (): string => plain + text.slice(from, this.#at);
    while (this.#at < text.length) {
      const character = text[this.#at]!;
      if (character === quote ? this.#endsQuote() : open === 0 && stops.includes(character)) break;
      if (character === '$' && /^\$\$?[{<]/.test(text.slice(this.#at, this.#at + 3))) {
        plain = cut();
        if (text[this.#at + 1] === '$') {
          // The first dollar goes, and the second is stepped over so that it starts nothing.
          from = this.#at + 1;
          this.#at += 2;
          continue;
        }
        if (plain) parts.push({ kind: 'text', text: plain });
        parts.push(this.#reference());
        plain = '';
        from = this.#at;
        continue;
      }
      if (character === OPENERS[closer]) open++;
      else if (character === closer) open--;
      this.#at++;
    }
    if (cut()) parts.push({ kind: 'text', text: cut() });
    return parts;
  }

  #argument(): Expression {
    const quote = this.text[this.#at]!;
    let result = this.beanList(',)') ?? this.literal();
    if (!result && (quote === '"' || quote === "'")) {
      this.#enter(1);
      const parts = this.template('', quote);
      this.#leave(quote, `A ${quote} opens a text that is not closed before the next comma or parenthesis.`);
      const inner = joined(parts);
      result = inner.kind === 'text' ? { ...inner, quoted: true } : { kind: 'template', parts };
    }
    if (result) {
      this.#match(BLANKS);
      return result;
    }
    if (/[“”„‘’]/.test(quote ?? '')) {
      throw new BadValue('The text starts with a typographic quote. Use straight quotes, or put those around it.');
    }
    const parts = this.template(',)');
    const last = parts.at(-1);
    if (last?.kind === 'text') {
      const text = last.text.trimEnd();
      parts.splice(-1, 1, ...(text === '' ? [] : [{ ...last, text }]));
    }
    return joined(parts);
  }

  #reference(): Expression {
    const closer = this.text[this.#at + 1] === '{' ? '}' : '>';
    this.#enter(2);
    const name = this.#match(REFERENCE_NAME)![0].trim();
    let fallback: Expression | undefined;
    if (this.text[this.#at] === ':') {
      this.#at++;
      fallback = this.literal() ?? joined(this.template(closer));
    }
    const opener = `$${OPENERS[closer]}`;
    this.#leave(closer, `A reference is not closed with ${closer}. For a plain ${opener}, write $${opener}.`);
    if (!name) throw new BadValue(`A reference has no name. For a plain ${opener}, write $${opener}.`);
    const isOptional = name.length > 1 && name.endsWith('?');
    return isOptional
      ? { kind: 'reference', name: name.slice(0, -1).trimEnd(), fallback, isOptional }
      : { kind: 'reference', name, fallback };
  }

  /** A quote inside a quoted text is plain, unless the argument could end there. */
  #endsQuote(): boolean {
    let next = this.#at + 1;
    while (this.text[next] === ' ' || this.text[next] === '\t') next++;
    return this.text[next] === ',' || this.text[next] === ')';
  }

  #enter(width: number): void {
    this.#at += width;
    if (++this.#depth > MAX_NESTING) throw tooDeep();
  }

  #leave(closer: string, complaint: string): void {
    if (this.text[this.#at++] !== closer) throw new BadValue(complaint);
    this.#depth--;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }
}
