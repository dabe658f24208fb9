import type { Expression, UntypedReading } from '../../model/values.js';
import { namesSecret } from '../../problems/secrets.js';
import { apparentType, evidentType } from '../../properties/scalars.js';

/** The type that the file's own text gives a value, for a target that has none. */
export function untypedReading(expression: Expression | undefined, key: string): UntypedReading | undefined {
  if (!expression) return undefined;
  if (expression.kind === 'reference') return untypedReading(expression.fallback, key);
  if (expression.kind === 'outside') return untypedReading(expression.replaced, key);
  if (expression.kind !== 'text' || expression.quoted) return 'String';
  const evident = evidentType(expression.text);
  const isPlainText = evident === 'String' && apparentType(expression.text) === 'String';
  if (isPlainText || namesSecret(key)) return 'String';
  return evident === 'String' ? 'doubtful' : evident;
}

/** The warning for a value that looks like more than the text that it is, if this is one. */
export function whyMistakenForCode(expression: Expression, isArgument: boolean): string | undefined {
  const [first] = expression.kind === 'template' ? expression.parts : [expression];
  if (first?.kind !== 'text' || first.quoted) return undefined;
  if (/^Export\([^()\s]+#[^()\s]+\)$/.test(first.text)) {
    return 'the value stays text, since Export(...) works only as a whole declaration. Declare it as a bean, and refer to that.';
  }
  const isSpread = isArgument && first.text === '...' && expression.kind === 'template';
  return isSpread
    ? 'the dots stay text, since only List(...) and Set(...) spread a value. Put one of them around it.'
    : undefined;
}

/** In a shell, `${PORT:-25}` falls back to 25. A fallback of -1 is too common to be doubted. */
export function isShellFallback(text: string): boolean {
  return /^[-=?]./.test(text) && text !== '-1';
}
