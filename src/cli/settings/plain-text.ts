import { isMapping } from '../../discover/flat/trees.js';
import { isObject } from '../../model/types.js';
import type { Expression, Reference } from '../../model/values.js';
import { maskWhole } from '../../problems/masking.js';
import { Reporter } from '../../problems/reporter.js';
import { looksSecret } from '../../problems/secrets.js';
import { hasText, textOf } from '../../properties/conversion.js';
import { isCollection } from '../../properties/grammar.js';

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
      if (!isCollection(expression.name)) return joinedTexts(expression.args, '');
      if (expression.name === 'Map' || expression.name === 'Object') return undefined;
      return itemsText(
        expression.args.flatMap((arg) =>
          arg.kind === 'spread'
            ? (plainText(arg)
                ?.split(',')
                .map((item) => item.trim())
                .filter(Boolean) ?? [undefined])
            : plainText(arg),
        ),
      );
    default:
      return undefined;
  }
}

function joinedTexts(parts: readonly Expression[], separator: string): string | undefined {
  const texts = parts.map(plainText);
  return texts.includes(undefined) ? undefined : texts.join(separator);
}

/** A comma list if that reads back the same, and else JSON. */
function itemsText(items: readonly (string | undefined)[]): string | undefined {
  if (items.includes(undefined)) return undefined;
  const isPlain = (item = ''): boolean => item !== '' && item === item.trim() && !/,|^[[{]/.test(item);
  return items.every(isPlain) ? items.join(', ') : JSON.stringify(items);
}

function isJson(value: unknown): boolean {
  if (!isObject(value)) return value === null || ['string', 'number', 'boolean'].includes(typeof value);
  return (Array.isArray(value) || isMapping(value)) && Object.values(value).every(isJson);
}

/** A value as one would write it in a variable; nothing if no text gives it. */
export function plainTextOf(value: unknown): string | undefined {
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...value];
    return items.some(isMapping) || items.some(Array.isArray) ? jsonOf(items) : itemsText(items.map(plainTextOf));
  }
  if (value instanceof Map || isMapping(value)) return jsonOf(value instanceof Map ? Object.fromEntries(value) : value);
  if (value instanceof Date) return value.toISOString();
  return hasText(value) ? textOf(value) : undefined;
}

function jsonOf(value: unknown): string | undefined {
  return isJson(value) ? JSON.stringify(value) : undefined;
}

/** A text as it is, unless a part of it would be masked. */
export function unlessMasked(text: string | undefined, { secrets }: Reporter): string | undefined {
  return text !== undefined && maskWhole(text, secrets) === text ? text : undefined;
}
