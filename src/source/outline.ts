import { angleOf, grouped, itemsOf, tokensOf, type TextToken } from './tokens.js';

/** A parameter, as it is written. */
export interface WrittenParameter {
  /** Missing for a pattern. */
  readonly name: string | undefined;
  readonly offset: number;
  readonly modifiers: readonly string[];
  readonly isRest: boolean;
  /** It has a default value, or a `?`. */
  readonly isOptional: boolean;
}

/** A field, an accessor, a method or the constructor, as it is written. */
export interface WrittenMember {
  readonly name: string;
  readonly offset: number;
  /** Such as `static`, `private` or `get`. */
  readonly modifiers: readonly string[];
  /** Missing for a field. */
  readonly parameters: readonly WrittenParameter[] | undefined;
  /** The statements of a method, or the initial value of a field. */
  readonly code: readonly TextToken[];
}

// prettier-ignore
const MODIFIERS = new Set([
  'static', 'async', 'get', 'set', 'accessor', 'public', 'protected', 'private', 'readonly', 'abstract', 'override',
  'declare', '*',
]);

/** The members of the class whose keyword stands at a position of a JavaScript or TypeScript text. */
export function membersAt(text: string, offset: number): WrittenMember[] {
  let angles = 0;
  for (const token of grouped(tokensOf(text, offset))) {
    angles += angleOf(token);
    if (token.text === '{' && angles === 0) return membersIn(token.inside ?? []);
  }
  return [];
}

/** The parameters in the text of a function, a method or an arrow function. */
export function parametersIn(text: string): WrittenParameter[] {
  let previous: TextToken[] = [];
  for (const token of grouped(tokensOf(text))) {
    if (token.text === '(') return parametersOf(token.inside ?? []);
    if (token.text === '=>') return parametersOf(previous);
    previous = [token];
  }
  return [];
}

function membersIn(body: readonly TextToken[]): WrittenMember[] {
  const members: WrittenMember[] = [];
  for (let start = 0; start < body.length;) {
    const { modifiers, at } = prefixAt(body, start);
    const name = body[at];
    // A static block has no name, and ends with its brace.
    start = name?.text === ';' || name?.text === '{' ? at + 1 : endOfMember(body, at);
    if (!name || !isName(name)) continue;
    const rest = body.slice(at + 1, start);
    const list = parameterListIn(rest);
    const value = rest.findIndex(({ text }) => text === '=');
    const initial = value < 0 ? [] : rest.slice(value + 1);
    members.push({
      name: name.type === 'StringLiteral' ? name.text.slice(1, -1) : name.text,
      offset: name.offset,
      modifiers,
      parameters: list && parametersOf(list),
      code: list ? (rest.findLast(({ text }) => text === '{')?.inside ?? []) : initial,
    });
  }
  return members;
}

/** Steps over decorators and modifiers. Such a word is itself the name, unless a name follows it. */
function prefixAt(tokens: readonly TextToken[], start: number): { modifiers: string[]; at: number } {
  const modifiers: string[] = [];
  let at = start;
  while (tokens[at]?.text === '@') {
    at += 2;
    while (tokens[at]?.text === '.') at += 2;
    if (tokens[at]?.text === '(') at++;
  }
  for (let next = tokens[at + 1]; next && (startsMember(next) || next.text === '{'); next = tokens[++at + 1]) {
    const { text = '' } = tokens[at] ?? {};
    if (!MODIFIERS.has(text)) break;
    modifiers.push(text);
  }
  return { modifiers, at };
}

/** A member ends at a semicolon, after the body of a method, or with a line that could not go on as the next does. */
function endOfMember(body: readonly TextToken[], name: number): number {
  let isField = false;
  for (let at = name + 1; at < body.length; at++) {
    const [previous, token] = [body[at - 1]!, body[at]!];
    isField ||= token.text === '=';
    const isComplete = previous.type !== 'Punctuator' || previous.inside !== undefined || angleOf(previous) < 0;
    const mayEnd = token.startsLine ? isComplete : previous.text === '{' && !isField;
    if (token.text === ';' || (mayEnd && startsMember(token))) return at;
  }
  return body.length;
}

function isName({ type }: TextToken): boolean {
  return type === 'IdentifierName' || type === 'PrivateIdentifier' || type === 'StringLiteral';
}

function startsMember(token: TextToken): boolean {
  return (
    isName(token) || token.text === '@' || token.text === '*' || (token.text === '[' && token.inside?.length !== 0)
  );
}

/** What follows the name of a method, behind any `?` and type parameters. */
function parameterListIn(tokens: readonly TextToken[]): readonly TextToken[] | undefined {
  let angles = 0;
  for (const token of tokens) {
    if (angles === 0 && token.text !== '?' && token.text !== '<') return token.text === '(' ? token.inside : undefined;
    angles += angleOf(token);
  }
  return undefined;
}

function parametersOf(list: readonly TextToken[]): WrittenParameter[] {
  return itemsOf(list).flatMap((tokens) => {
    const { modifiers, at } = prefixAt(tokens, 0);
    const isRest = tokens[at]?.text === '...';
    const [name, ...rest] = tokens.slice(isRest ? at + 1 : at);
    if (!name || name.text === 'this') return [];
    const isOptional = rest[0]?.text === '?' || rest.some(({ text }) => text === '=');
    return { name: name.inside ? undefined : name.text, offset: name.offset, modifiers, isRest, isOptional };
  });
}
