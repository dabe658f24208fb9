import type { Expression, Reference } from '../../model/values.js';
import { looksSecret } from '../../problems/secrets.js';
import { hasText, textOf } from '../../properties/conversion.js';

/** A reference, and whether the keys around it say that it is a secret. */
export type FoundReference = Reference & { isUnderSecret: boolean };

/** Every reference in a value, also those in fallbacks. */
export function referencesIn(expression: Expression | undefined, isUnderSecret = false): FoundReference[] {
  switch (expression?.kind) {
    case 'reference':
      return [
        { ...expression, isUnderSecret },
        ...referencesIn(expression.fallback, isUnderSecret || looksSecret(expression.name)),
      ];
    case 'template':
      return expression.parts.flatMap((part, index) => {
        // As in `?password=${X}`, or `//user:${X}@`.
        const [before, after] = [index - 1, index + 1]
          .map((at) => expression.parts[at])
          .map((it) => (it?.kind === 'text' ? it.text : ''));
        const isPassword =
          looksSecret(/[\w.-]*(?==$)/.exec(before ?? '')?.[0] ?? '') ||
          (before?.endsWith(':') === true && after?.startsWith('@') === true);
        return referencesIn(part, isUnderSecret || isPassword);
      });
    case 'literal':
      return expression.args.flatMap((arg, index) =>
        referencesIn(arg, isUnderSecret || looksSecret(expression.keys[index] ?? '')),
      );
    case 'spread':
      return referencesIn(expression.inner, isUnderSecret);
    default:
      return [];
  }
}

/** The text that would give the same value from outside, if no variable were set; nothing if there is none. */
export function plainText(expression: Expression | undefined): string | undefined {
  switch (expression?.kind) {
    case 'text':
      return expression.text;
    case 'reference':
      return plainText(expression.fallback);
    case 'spread':
      return plainText(expression.inner);
    case 'template':
      return joinedTexts(expression.parts, '');
    case 'literal':
      return expression.keys.length > 0 ? undefined : joinedTexts(expression.args, ', ');
    default:
      return undefined;
  }
}

function joinedTexts(parts: readonly Expression[], separator: string): string | undefined {
  const texts = parts.map(plainText);
  return texts.includes(undefined) ? undefined : texts.join(separator);
}

/** A value as one would write it in a variable. */
export function plainTextOf(value: unknown): string | undefined {
  if (Array.isArray(value) || value instanceof Set) return [...value].map(plainTextOf).join(', ');
  if (value instanceof Date) return value.toISOString();
  return hasText(value) ? textOf(value) : undefined;
}
