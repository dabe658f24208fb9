import { onDemand } from '../on-demand/on-demand.js';

/** A word, a literal or a sign of JavaScript or TypeScript. */
export interface TextToken {
  /** As js-tokens calls it, such as `IdentifierName`. */
  readonly type: string;
  readonly text: string;
  readonly offset: number;
  readonly startsLine: boolean;
  /** For an opening bracket that `grouped` has given: what stands between it and its partner. */
  readonly inside?: readonly TextToken[];
}

/** The tokens of a text, without blanks and comments. `start` must lie outside any comment, string and template. */
export function* tokensOf(text: string, start = 0): Generator<TextToken> {
  let offset = start;
  let startsLine = true;
  for (const { type, value } of onDemand('jsTokens')(text.slice(start))) {
    if (type === 'LineTerminatorSequence') startsLine = true;
    else if (type !== 'WhiteSpace' && !type.endsWith('Comment')) {
      yield { type, text: value, offset, startsLine };
      startsLine = false;
    }
    offset += value.length;
  }
}

/** The tokens up to the end of the present bracket. A pair of brackets, or a template, is one token with the rest inside. */
export function* grouped(tokens: Iterator<TextToken>): Generator<TextToken> {
  for (let next = tokens.next(); !next.done; next = tokens.next()) {
    const { type, text } = next.value;
    if (type === 'TemplateTail' || text === ')' || text === ']' || text === '}') return;
    const opens = type === 'TemplateHead' || text === '(' || text === '[' || text === '{';
    yield opens ? { ...next.value, inside: [...grouped(tokens)] } : next.value;
  }
}

/** By how much a token of a type goes into or out of type arguments. */
export function angleOf({ text }: TextToken): number {
  if (text === '<') return 1;
  return /^>+$/.test(text) ? -text.length : 0;
}

/** The items of a list. A comma among type arguments parts none, and after a `=` those signs are comparisons. */
export function itemsOf(tokens: readonly TextToken[]): TextToken[][] {
  const items: TextToken[][] = [[]];
  let angles = 0;
  let isValue = false;
  for (const token of tokens) {
    isValue ||= token.text === '=';
    if (!isValue) angles += angleOf(token);
    if (token.text === ',' && angles <= 0) {
      items.push([]);
      isValue = false;
    } else items.at(-1)?.push(token);
  }
  return items.filter((item) => item.length > 0);
}
