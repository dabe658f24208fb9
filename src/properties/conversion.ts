import { isPromise } from 'node:util/types';
import { didYouMean } from '../model/names.js';
import { hasMethod } from '../describe/live-members.js';
import { classOf, isBuiltIn, isInstance, isObject, isToken, isType, type Type } from '../model/types.js';
import {
  commonType,
  enumMembers,
  type Converters,
  type LiteralName,
  type ScalarName,
  type SettingType,
  type ValueType,
} from '../model/values.js';
import { messageOf } from '../problems/words.js';
import { BadValue, refuse, refuseInWords, tooDeep } from './bad-value.js';
import { LITERALS } from './grammar.js';
import { isExact, parseJson, type JsonFault } from './json.js';
import { readDate, readScalar } from './scalars.js';

// prettier-ignore
const BY_CLASS = new Map<unknown, LiteralName>([
  [String, 'String'], [Number, 'Number'], [Boolean, 'Boolean'], [BigInt, 'BigInt'], [URL, 'URL'],
  [Array, 'List'], [Set, 'Set'], [Map, 'Map'],
]);

// prettier-ignore
const PRIMITIVES: Record<string, ValueType> = {
  string: { kind: 'String' }, number: { kind: 'Number' }, boolean: { kind: 'Boolean' }, bigint: { kind: 'BigInt' },
  symbol: { kind: 'bean', type: Symbol as unknown as Type },
};

/** Reads a type as users and compilers state it. `Object` says nothing, since compilers write it for all that they erase. */
export function valueType(stated: SettingType | undefined): ValueType | undefined {
  if (stated === undefined || stated === Object) return undefined;
  if (stated === 'Date') return { kind: 'bean', type: Date };
  const name = typeof stated === 'string' ? stated : BY_CLASS.get(stated);
  if (name !== undefined && LITERALS.includes(name)) return { kind: name };
  if (isType(stated)) return { kind: 'bean', type: stated };
  if (Array.isArray(stated)) return { kind: 'List', item: valueType(stated[0]) };
  if (!isObject(stated)) return undefined;
  if ('setOf' in stated) return { kind: 'Set', item: valueType(stated.setOf) };
  if ('mapOf' in stated) return { kind: 'Map', item: valueType(stated.mapOf) };
  if ('anyOf' in stated) return { kind: 'either', types: stated.anyOf.map(valueType) };
  if (!('oneOf' in stated)) return undefined;
  const { oneOf } = stated;
  const named = Array.isArray(oneOf) ? [] : enumMembers(oneOf);
  const values: unknown[] = Array.isArray(oneOf) ? oneOf : named.map(([, value]) => value);
  return { kind: 'choice', choices: new Map([...named, ...values.map((value) => [String(value), value] as const)]) };
}

/** Why `valueType` cannot read what somebody has stated, or a part of it. */
export function whyNoSettingType(stated: unknown): string | undefined {
  if (stated === undefined || stated === Object) return undefined;
  if (!valueType(stated as SettingType)) {
    if (isObject(stated)) return 'The object is not a type of setting. For an enum, write { oneOf: TheEnum }.';
    return `${String(stated)} is not a type of setting.${didYouMean(String(stated), LITERALS)}`;
  }
  if (!isObject(stated) || isType(stated)) return undefined;
  const { setOf, mapOf, anyOf = [] } = stated as { setOf?: unknown; mapOf?: unknown; anyOf?: unknown[] };
  const parts = Array.isArray(stated) ? stated : [setOf, mapOf, ...anyOf];
  return parts.map(whyNoSettingType).find(Boolean);
}

/** The class of the values of a literal. An `Object` says nothing. */
export function classOfLiteral(name: LiteralName): Type | undefined {
  if (name === 'Object') return undefined;
  const [type = Number] = [...BY_CLASS].find(([, literal]) => literal === name) ?? [];
  return type as Type;
}

/** The type that a field's present value gives away. */
export function typeOfValue(value: unknown): ValueType | undefined {
  if (!isObject(value)) return PRIMITIVES[typeof value];
  if (Array.isArray(value) || value instanceof Set) {
    const [item] = value;
    return { kind: Array.isArray(value) ? 'List' : 'Set', item: isObject(item) ? undefined : typeOfValue(item) };
  }
  if (value instanceof Map)
    return { kind: 'Map', item: commonType([...value.values()].map((item) => PRIMITIVES[typeof item])) };
  return classOf(value) === Object ? { kind: 'Object' } : valueType(classOf(value));
}

/** A value as it appears inside text. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Set) return [...value].map(textOf).join(',');
  if (!hasText(value)) refuse(value, 'has no string form. Refer to it alone, or give it a toString method.');
  return String(value);
}

/** Whether a value has a string form that says more than `[object Object]`. */
export function hasText(value: unknown): boolean {
  if (!isObject(value)) return value != null;
  return typeof value === 'function' || value instanceof Set || hasMethod(value, 'toString');
}

/** Converts a value to a type, or throws `BadValue`. */
export function convert(value: unknown, type: ValueType | undefined, converters: Converters): unknown {
  if (!type) return value;
  switch (type.kind) {
    case 'List':
    case 'Set':
      return toCollection(value, type, converters);
    case 'Map':
      return toMap(value, type.item, converters);
    case 'Object':
      return isObject(value) ? value : (objectIn(value, losesDigits) ?? notA(value, 'an object', 'Object'));
    case 'choice': {
      const text = textOf(value).trim();
      if (type.choices.has(text)) return type.choices.get(text);
      return refuse(value, `is not one of ${[...type.choices.keys()].join(', ')}.`);
    }
    case 'either':
      return toEither(value, type.types, converters);
    case 'bean':
      return toInstance(value, type.type, converters);
    default:
      return toScalar(value, type.kind);
  }
}

/** Converts text, a number or the like to a type that holds one value. */
export function toScalar(value: unknown, name: ScalarName): unknown {
  if (name === 'URL' && value instanceof URL) return value;
  if (value === null || (isObject(value) && !(value instanceof URL))) refuse(value, `is not a ${name}.`);
  return readScalar(textOf(value), name);
}

/** The items of a JSON list, or else of a comma list. `isTyped` says that they will be converted. */
export function itemsIn(given: string, isTyped = false): unknown[] {
  const text = given.trim();
  const [first = ''] = text.split(',', 1);
  const parsed = /^[[{]/.test(text) ? parseJson(text, isTyped ? isInexact : losesDigits) : undefined;
  if (parsed && 'value' in parsed && Array.isArray(parsed.value)) return parsed.value;
  if (parsed && 'value' in parsed && first !== text) refuse(given, 'is a JSON object, and a list is needed.');
  // `[::1]:80, [::2]:80` is a comma list.
  const isMeantAsJson = /^\[\s*["'{]/.test(text) || (text.startsWith('[') && !first.includes(']'));
  if (parsed && 'kind' in parsed && (isMeantAsJson || parsed.kind === 'depth')) refuseJson(given, parsed);
  return splitAtCommas(text);
}

/** The items of a comma list. Blank text has none. */
export function splitAtCommas(text: string): string[] {
  return text.trim() === '' ? [] : text.split(',').map((item) => item.trim());
}

function objectIn(value: unknown, staysText: (number: string) => boolean): object | undefined {
  if (typeof value !== 'string' || !value.trimStart().startsWith('{')) return undefined;
  const parsed = parseJson(value, staysText);
  return 'value' in parsed ? (parsed.value as object) : refuseJson(value, parsed);
}

const isInexact = (number: string): boolean => !isExact(number);
const losesDigits = (number: string): boolean => /^-?\d{16,}$/.test(number) && !isExact(number);

function refuseJson(text: string, { kind }: JsonFault): never {
  if (kind === 'depth') throw tooDeep();
  const advice =
    kind === 'key' ? 'A key stands twice.' : 'Text needs double quotes, which a shell may have taken away.';
  return refuse(text, `starts like JSON, but is broken. ${advice}`);
}

function notA(value: unknown, what: string, literal: LiteralName): never {
  const inFile = `In a .properties file you can also write ${literal}(key=value), or refer to a bean.`;
  return refuse(value, `is not ${what}. Write JSON, like {"key": "value"}. ${inFile}`);
}

/** A `Map` that is given stays that very object, with its entries as they are. */
function toMap(value: unknown, item: ValueType | undefined, converters: Converters): unknown {
  if (value instanceof Map) return value;
  const object =
    isObject(value) && classOf(value).name === 'Object' ? value : objectIn(value, item ? isInexact : losesDigits);
  if (!object) return notA(value, 'a Map', 'Map');
  return new Map(Object.entries(object).map(([key, entry]) => [key, convert(entry, item, converters)]));
}

function toCollection(value: unknown, type: ValueType & { kind: 'List' | 'Set' }, converters: Converters): unknown {
  let items: unknown[];
  if (Array.isArray(value) || value instanceof Set) items = [...value];
  else if (typeof value === 'string') items = itemsIn(value, type.item !== undefined);
  else if (value instanceof Map) return refuse(value, `is not a ${type.kind}.`);
  else items = [value];
  const converted = items.map((item) => convert(item, type.item, converters));
  // A collection that is a bean stays that very object when it fits.
  const fits = type.kind === 'List' ? Array.isArray(value) : value instanceof Set;
  if (fits && converted.every((item, index) => item === items[index])) return value;
  return type.kind === 'List' ? converted : new Set(converted);
}

/** The first type that takes the value. */
function toEither(value: unknown, types: readonly (ValueType | undefined)[], converters: Converters): unknown {
  for (const type of types) {
    try {
      return convert(value, type, converters);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
    }
  }
  const names = types.flatMap((type) =>
    type?.kind === 'choice' ? [...type.choices.keys()] : `a ${type?.kind === 'bean' ? type.type.name : type?.kind}`,
  );
  return refuse(value, `is not ${names.join(' or ')}.`);
}

function toInstance(value: unknown, type: Type, converters: Converters): unknown {
  const converter = converters.get(type);
  if (converter && !isObject(value)) {
    if (!converter.dependencies)
      refuse(
        value,
        `cannot be converted, since the converter of ${type.name} needs beans, and only the object has shown that type. State it: @Property({ type: ${type.name} }).`,
      );
    try {
      const converted = converter.convert(textOf(value), ...converter.dependencies);
      if (!isPromise(converted))
        return converted ?? refuse(value, `is not a ${type.name}: its converter gave nothing.`);
      // The error below stands for whatever becomes of it.
      converted.catch(() => {});
      return refuse(
        value,
        `cannot be converted, since the converter of ${type.name} gave a promise. Make it synchronous.`,
      );
    } catch (error) {
      if (error instanceof BadValue) throw error;
      return refuseInWords(value, `is not a ${type.name}:`, messageOf(error), error);
    }
  }
  if (type === Date && typeof value === 'string') return readDate(value);
  // Compilers also emit Function for a class that is imported as a type.
  const takesAnyObject = !isBuiltIn(type) || type === Function;
  if (isToken(type) || (isObject(value) && takesAnyObject) || isInstance(value, type)) return value;
  return refuse(value, `is not a ${type.name}. Refer to a bean with \${name}, or add a converter for ${type.name}.`);
}
