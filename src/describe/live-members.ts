// What a live object, or a class's prototype, shows of its members. Nothing here reads one, since a getter may do harm.
import { setterKey } from '../model/names.js';
import { keyNames, type KeyNames, type Target } from '../model/settings.js';
import { classOf, isObject } from '../model/types.js';
import { tokensOf } from '../source/tokens.js';
import { seemsToBeCallback, seemsToBindMethod } from './guesses.js';
import { writtenParameters } from './running-text.js';

/** The language's own prototypes end a search, since no setting may touch them. */
function isUsersOwn(holder: object | null): holder is object {
  return holder !== null && holder !== Object.prototype && holder !== Function.prototype;
}

/** The prototypes that generated code puts before a class's own. Their getters only stand for that class's methods. */
export const interceptingPrototypes = new WeakSet<object>();

/** Describes a member of an object or its prototypes without reading it. */
export function descriptorOf(object: object, name: string | symbol): PropertyDescriptor | undefined {
  for (let holder: object | null = object; isUsersOwn(holder); holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor && !(descriptor.get && interceptingPrototypes.has(holder))) return descriptor;
  }
  return undefined;
}

/** Whether an object or its class has a method of this name. */
export function hasMethod(object: object, name: string | symbol): boolean {
  const descriptor = name in object ? descriptorOf(object, name) : undefined;
  return descriptor?.get ? bindsMethod(descriptor.get) : typeof descriptor?.value === 'function';
}

function bindsMethod(getter: () => unknown): boolean {
  const text = Function.prototype.toString.call(getter);
  return text.includes('bind(') && seemsToBindMethod(Array.from(tokensOf(text), (token) => token.text));
}

/** Whether a method seems to tell by a callback when it is done. */
export function seemsToTakeCallback(method: (...args: never[]) => unknown): boolean {
  return method.length > 0 && seemsToBeCallback(writtenParameters(method)[0]?.name);
}

/** Looks for `setKey()`, then for a setter or field. A method is no target, but a field that holds a function is. */
export function targetOn(object: object, { key, setter }: KeyNames): Target | undefined {
  if (setter !== undefined && hasMethod(object, setter)) return { kind: 'method', member: setter, source: 'live' };
  const descriptor = key === 'prototype' ? undefined : descriptorOf(object, key);
  if (descriptor?.set) return { kind: 'setter', member: key, source: 'live' };
  if (!descriptor?.writable || isMethod(descriptor, object, key)) return undefined;
  return { kind: 'field', member: key, source: 'live' };
}

/** Whether an object has a getter or a frozen field of this name, and no way to set it. */
export function isReadOnly(object: object, key: string): boolean {
  const descriptor = key === 'prototype' ? undefined : descriptorOf(object, key);
  return descriptor !== undefined && !isMethod(descriptor, object, key) && !targetOn(object, keyNames(key));
}

function isMethod({ value }: PropertyDescriptor, object: object, name: string): boolean {
  return typeof value === 'function' && (!Object.hasOwn(object, name) || isPrototype(object));
}

function isPrototype(object: object): boolean {
  return Object.getOwnPropertyDescriptor(object, 'constructor')?.value?.prototype === object;
}

/** The name of the class of an object, or of the class whose prototype it is. */
export function classNameOf(object: object): string {
  return isObject(object) && isPrototype(object) ? object.constructor.name : classOf(object).name;
}

function memberNames(object: object): string[] {
  const names: string[] = [];
  for (let holder: object | null = object; isUsersOwn(holder); holder = Object.getPrototypeOf(holder)) {
    names.push(...Object.getOwnPropertyNames(holder));
  }
  return names;
}

/** Every key that an object takes. */
export function keysOf(object: object): string[] {
  return memberNames(object)
    .map((name) => setterKey(name) ?? name)
    .filter((key) => targetOn(object, keyNames(key)));
}

/** The names of the methods of an object or a prototype. */
export function methodsOf(object: object): string[] {
  return memberNames(object).filter((name) => name !== 'constructor' && hasMethod(object, name));
}
