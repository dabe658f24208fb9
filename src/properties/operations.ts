import type { Collect, Conversion, Operation } from '../model/steps.js';
import type { CollectionName, ScalarName, UntypedReading } from '../model/values.js';
import { BadValue, refuse, tooDeep, tooLong } from './bad-value.js';
import { convert, itemsIn, textOf, toScalar } from './conversion.js';
import { MAX_NESTING, MAX_VALUE } from './limits.js';
import { readMember } from './members.js';
import { readScalar } from './scalars.js';
import { validate, validateInAnyForm } from './schemas.js';

import { isUtf8 } from 'node:buffer';
import { NONE } from '../model/marks.js';

/** Computes a value from others. Planning does this where it knows them, and the run for each object. It throws `BadValue`. */
export function operate(operation: Operation, values: readonly unknown[]): unknown {
  const [first] = values;
  switch (operation.kind) {
    case 'join':
      return joinText(values);
    case 'collect':
      return collect(operation.into, operation.keys, spreadOut(values, operation.spreads));
    case 'member':
      return readMember(first, operation);
    case 'literal':
      return readLiteral(values.length > 0 ? first : '', operation.name);
    case 'read-text':
      return readUntyped(first, operation.as);
    case 'items':
      return values.flatMap(itemsOf);
    case 'convert':
      return convertAndCheck(first, operation.dependent ? withDependencies(operation, values.slice(1)) : operation);
  }
}

function withDependencies(conversion: Conversion, given: unknown[]): Conversion {
  const converters = new Map(conversion.converters);
  for (const { type, count } of conversion.dependent ?? NONE)
    converters.set(type, { ...converters.get(type)!, dependencies: given.splice(0, count) });
  return { ...conversion, converters };
}

function convertAndCheck(value: unknown, { type, converters, schema, isInferred, isLiteral }: Conversion): unknown {
  if (!schema) return convert(value, type, converters);
  const isStated = type ? !isInferred : isLiteral;
  return isStated
    ? validate(convert(value, type, converters), schema)
    : validateInAnyForm(value, schema, type, converters);
}

function spreadOut(values: readonly unknown[], spreads: Collect['spreads']): readonly unknown[] {
  return spreads ? values.flatMap((value, index) => (spreads[index] ? value : [value])) : values;
}

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value) || value instanceof Set) return [...value];
  return typeof value === 'string' ? itemsIn(value) : [value];
}

/** The value for a target of no known type. */
export function readUntyped(value: unknown, as: UntypedReading | undefined): unknown {
  const isRead = typeof value === 'string' && (as === 'Boolean' || as === 'Number');
  return isRead ? readScalar(value, as) : value;
}

function readLiteral(value: unknown, name: ScalarName): unknown {
  if (value instanceof Uint8Array && !isUtf8(value))
    refuse(value, 'is no text in UTF-8. Save it as that, or refer to it without a literal to get the bytes.');
  return name === 'String' ? textOf(value) : toScalar(value, name);
}

/** Adds with `+`, which shares the parts' memory, where `join` would copy them. */
function joinText(values: readonly unknown[]): string {
  let text = '';
  for (const value of values) {
    text += textOf(value);
    if (text.length > MAX_VALUE) throw tooLong();
  }
  return text;
}

function collect(into: CollectionName, keys: readonly string[], values: readonly unknown[]): unknown {
  switch (into) {
    case 'List':
      return [...values];
    case 'Set':
      return new Set(values);
    case 'Map':
      return new Map(keys.map((key, index) => [key, values[index]]));
    case 'Object':
      return nest(keys, values);
  }
}

/** Builds an object in which dotted keys nest. */
export function nest(keys: readonly string[], values: readonly unknown[]): object {
  const root: Record<string, unknown> = {};
  const groups = new Set<unknown>([root]);
  for (const [index, key] of keys.entries()) {
    const path = key.split('.');
    if (path.length > MAX_NESTING) refuseKey(key, tooDeep());
    if (path.includes('__proto__')) refuseKey(key, new BadValue('A key of an Object cannot be __proto__. Use a Map.'));
    let group = root;
    for (const [depth, name] of path.entries()) {
      const isLast = depth === path.length - 1;
      if (!Object.hasOwn(group, name)) group[name] = isLast ? values[index] : {};
      else if (isLast || !groups.has(group[name])) {
        const prefix = path.slice(0, depth + 1).join('.');
        refuseKey(
          key,
          new BadValue(`the key ${prefix} is set both as a value and as a group of keys. Keep one of them.`),
        );
      }
      if (isLast) break;
      group = group[name] as Record<string, unknown>;
      groups.add(group);
    }
  }
  return root;
}

function refuseKey(key: string, error: BadValue): never {
  error.key = key;
  throw error;
}
