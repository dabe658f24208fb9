import type { Member } from '../model/definitions.js';
import { isObject, isType, type AbstractClass } from '../model/types.js';
import { enumMembers } from '../model/values.js';

/** The type that the compiler emitted for a field, or for a method's result. A member without metadata counts as erased. */
export function emittedType(what: 'type' | 'returntype', owner: AbstractClass, member: Member): unknown {
  const key = `design:${what}`;
  const target: object = member.isStatic ? owner : owner.prototype;
  if (!Reflect.hasOwnMetadata(key, target, member.name)) return Object;
  return asTscEmits(Reflect.getOwnMetadata(key, target, member.name));
}

/** The types that the compiler emitted for the parameters of a method, or of the constructor. */
export function emittedParameters(owner: AbstractClass, member?: Member): unknown[] | undefined {
  const key = 'design:paramtypes';
  const types: unknown = member
    ? Reflect.getOwnMetadata(key, member.isStatic ? owner : owner.prototype, member.name)
    : Reflect.getOwnMetadata(key, owner);
  return Array.isArray(types) ? types.map(asTscEmits) : undefined;
}

/**
 * A compiler that sees one file at a time emits whatever value has the name of an imported type: an enum's object, or a
 * schema. `undefined` is what an import cycle leaves, and is reported.
 */
function asTscEmits(emitted: unknown): unknown {
  if (emitted === undefined || isType(emitted)) return emitted;
  if (!isObject(emitted) || typeof emitted === 'function') return Object;
  const kinds = new Set(enumMembers(emitted).map(([, value]) => typeof value));
  if (kinds.size !== 1) return Object;
  if (kinds.has('number')) return Number;
  return kinds.has('string') ? String : Object;
}
