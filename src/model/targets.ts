import type { Shape } from './definitions.js';
import { capitalised, setterKey } from './names.js';
import type { SourceType } from './source-types.js';
import { classOf, isObject } from './types.js';

/** Where a setting goes on an object. */
export type Target = 'method' | 'setter' | 'field' | 'read-only';

/** The members that a setting's key may mean. */
export interface KeyMembers {
  readonly key: string;
  /** `setPort` for `port`. A key like `Port` has none, since that method's key is `port`. */
  readonly setter: string | undefined;
  /** `getPort` and `isPort`. */
  readonly getters: readonly [string, string];
}

/** The names under which an object may take or give a key. */
export function membersFor(key: string): KeyMembers {
  const word = capitalised(key);
  const hasSetter = key !== '' && !/^\p{Lu}(?!\p{Lu})/u.test(key);
  return { key, setter: hasSetter ? `set${word}` : undefined, getters: [`get${word}`, `is${word}`] };
}

/** The language's own prototypes end a search, since no setting may touch them. */
function isUsersOwn(holder: object | null): holder is object {
  return holder !== null && holder !== Object.prototype && holder !== Function.prototype;
}

/** Describes a member of an object or its prototypes without reading it. */
export function descriptorOf(object: object, name: string | symbol): PropertyDescriptor | undefined {
  for (let holder: object | null = object; isUsersOwn(holder); holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** Whether an object or its class has a method of this name. */
export function hasMethod(object: object, name: string | symbol): boolean {
  const descriptor = name in object ? descriptorOf(object, name) : undefined;
  return typeof descriptor?.value === 'function' || isBindingGetter(descriptor);
}

/** Decorators such as `@autobind` turn a method into a getter that binds it. Calling a getter to find out could do harm. */
function isBindingGetter(descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor?.get !== undefined && /\bbind\(/.test(Function.prototype.toString.call(descriptor.get));
}

/** Looks for `setKey()`, then for a setter or field. A method is no target, but a field that holds a function is. */
export function targetOf(object: object, { key, setter }: KeyMembers): Target | undefined {
  if (setter !== undefined && hasMethod(object, setter)) return 'method';
  const descriptor = descriptorOf(object, key);
  if (!descriptor || key === 'prototype') return undefined;
  if (descriptor.set) return 'setter';
  if (descriptor.get) return 'read-only';
  if (typeof descriptor.value === 'function' && !isOwnField(object, key)) return undefined;
  return descriptor.writable ? 'field' : 'read-only';
}

function isOwnField(object: object, key: string): boolean {
  return Object.hasOwn(object, key) && !isPrototype(object);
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

/** Every key that an object takes, to find the one nearest to a misspelt key. */
export function keysOf(object: object): string[] {
  return memberNames(object)
    .map((name) => setterKey(name) ?? name)
    .filter((key) => targetOf(object, membersFor(key)));
}

/** The names of the methods of an object or a prototype. */
export function methodsOf(object: object): string[] {
  return memberNames(object).filter((name) => name !== 'constructor' && hasMethod(object, name));
}

/** What compiled wiring says about the target of a key. */
export function compiledTarget({ sourceMembers }: Shape, { key, setter }: KeyMembers): SourceType | undefined {
  if (!sourceMembers) return undefined;
  const member = (name: string | undefined): SourceType | undefined =>
    name !== undefined && Object.hasOwn(sourceMembers, name) ? sourceMembers[name] : undefined;
  const parameters = member(setter)?.parameters;
  if (parameters) return parameters[0] ?? {};
  const field = member(key);
  return field?.parameters ? undefined : field;
}
