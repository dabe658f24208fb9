import type { BeanDefinition } from '../model/definitions.js';
import { nest } from '../properties/conversion.js';
import type { Site } from './sites.js';
import type { Value } from './steps.js';

/** An entry of a collection. Plain text stays text, except in an `Object`, whose keys are like any bean's. */
export function asEntry(value: Value, collection: string, site: Site): Value {
  return value.form === 'text' && collection !== 'Object' ? value : site.untyped(value);
}

export function collect(name: 'List' | 'Set' | 'Map' | 'Object', keys: readonly string[], values: unknown[]): unknown {
  if (name === 'List') return [...values];
  if (name === 'Set') return new Set(values);
  return name === 'Map' ? new Map(keys.map((key, index) => [key, values[index]])) : nest(keys, values);
}

/** The literal of a bean that takes its entries from settings files. */
export function isFilledBySettings({ recipe }: BeanDefinition): 'Map' | 'Object' | undefined {
  const name =
    recipe.kind === 'expression' && recipe.expression.kind === 'literal' ? recipe.expression.name : undefined;
  return name === 'Map' || name === 'Object' ? name : undefined;
}
