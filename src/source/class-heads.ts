import { tokensOf, type TextToken } from './tokens.js';

/** What stands before the body of a class. */
export interface ClassHead {
  /** Its own name, or else that of the variable that it is assigned to, or else `''`. */
  readonly name: string;
  /** A compiler that renames a class keeps the true name for this. */
  readonly variable: string | undefined;
  /** The position of the word `class`. */
  readonly offset: number;
  readonly isAbstract: boolean;
  readonly decorators: readonly string[];
}

/** Before the first of these, there is no class, no decorator, and no token that reaches into a later line. */
const FIRST_OF_INTEREST = /class|@[\w$]|\/\*|`|\\\r?\n/;

/** The classes that are written in a text, at any depth. Only the part that can hold one is split into tokens. */
export function classesIn(text: string): ClassHead[] {
  const last = text.lastIndexOf('class');
  if (last < 0) return [];
  const heads: ClassHead[] = [];
  const seen: TextToken[] = [];
  let decorators: string[] = [];
  for (const token of tokensOf(text, text.lastIndexOf('\n', text.search(FIRST_OF_INTEREST)) + 1)) {
    const previous = seen.at(-1);
    if (previous?.text === '@') decorators.push(token.text);
    const isClass = previous?.text === 'class' && followsKeyword(token) && seen.at(-2)?.text !== '.';
    if (isClass) {
      const variable = variableBefore(seen, seen.length - 1);
      const hasName = token.type === 'IdentifierName' && token.text !== 'extends';
      const isAbstract = seen.at(-2)?.text === 'abstract';
      heads.push({
        name: hasName ? token.text : (variable ?? ''),
        variable,
        offset: previous.offset,
        isAbstract,
        decorators,
      });
    }
    if (isClass || token.text === ';') decorators = [];
    if (token.offset > last) break;
    seen.push(token);
  }
  return heads;
}

/** Tells a class from a member or a key that is called `class`. */
function followsKeyword({ type, text }: TextToken): boolean {
  return type === 'IdentifierName' || text === '{' || text === '<';
}

/** `Mailer` in `let Mailer = Mailer_1 = class`. */
function variableBefore(tokens: readonly TextToken[], position: number): string | undefined {
  const target = tokens[position - 2];
  if (tokens[position - 1]?.text !== '=' || target?.type !== 'IdentifierName') return undefined;
  return variableBefore(tokens, position - 2) ?? target.text;
}

/** The one class of a name in a text. */
export function classNamed(name: string, text: string): ClassHead | undefined {
  const [only, other] = classesIn(text).filter((head) => head.name === name);
  return other ? undefined : only;
}
