import { hasMethod } from '../describe/live-members.js';
import { isAsyncFunction, isPrivateMember } from '../model/definitions.js';
import { gettersOf, type KeyNames, type MemberConversion, type Target } from '../model/settings.js';
import { classOf, isObject } from '../model/types.js';
import type { ValueType } from '../model/values.js';
import { Reporter } from '../problems/reporter.js';
import { refusal } from '../properties/complaints.js';
import { convert, hasText, textOf, typeOfValue } from '../properties/conversion.js';
import { readUntyped } from '../properties/operations.js';

/** Converts a value to the type that a member's present value gives away. */
export function convertForMember(
  conversion: MemberConversion,
  given: unknown,
  present: unknown,
  reporter: Reporter,
): unknown {
  const { type, converters, untypedAs, doubt, separator, source, isSecret } = conversion;
  const presentType = typeOfValue(present);
  const target = type && presentType?.kind !== type.kind ? type : presentType;
  const value = separator === undefined ? given : itemsOrText(given as unknown[], separator, target);
  if (!type && isTakenAsItIs(value, presentType)) return value;
  if (!target && doubt) reporter.warn(doubt);
  try {
    return target ? convert(value, target, converters) : readUntyped(value, untypedAs);
  } catch (error) {
    throw reporter.error([refusal(source, error, isSecret)]);
  }
}

function isList(type: ValueType | undefined): type is ValueType & { kind: 'List' | 'Set' } {
  return type?.kind === 'List' || type?.kind === 'Set';
}

/** Beans with commas between them are text for a target that takes text, or that says nothing, if they can be. */
function itemsOrText(items: unknown[], separator: string, target: ValueType | undefined): unknown {
  const takesObjects = isList(target) && !target.item;
  return takesObjects || !items.every(hasText) ? items : items.map(textOf).join(separator);
}

/** An object is what someone referred to on purpose, and a default such as `ssl = false` does not speak against it. */
function isTakenAsItIs(value: unknown, present: ValueType | undefined): boolean {
  if (!isObject(value) || present?.kind === 'Number') return false;
  if (present?.kind === 'Map') return classOf(value).name !== 'Object';
  return !isList(present) || value instanceof Map;
}

/** The value that a key has now: that of its field or getter, or what `getKey()` or `isKey()` gives. */
export function presentValue(object: object, names: KeyNames, { kind, member }: Target): unknown {
  if (isPrivateMember(member)) return kind === 'field' ? member.get(object) : undefined;
  try {
    const value: unknown = Reflect.get(object, names.key);
    const isField = kind === 'field' && names.key in object;
    if (isField || (value !== undefined && typeof value !== 'function')) return value;
    const name = gettersOf(names.key).find((getter) => hasMethod(object, getter));
    if (name === undefined) return undefined;
    const getter = Reflect.get(object, name) as () => unknown;
    // Calling an async getter would start work that nobody waits for.
    return getter.length === 0 && !isAsyncFunction(getter) ? getter.call(object) : undefined;
  } catch {
    // A getter may well refuse to answer before its setter has run. It then says nothing about the type.
    return undefined;
  }
}
