import { capitalised, setterKey } from '../model/names.js';
import { isObject } from '../model/types.js';

/** Where a setting goes on an object. */
export type Target = 'method' | 'setter' | 'field' | 'read-only';

/** The object and its prototypes, without the language's own, which no setting may touch. */
function* layersOf(object: object): Iterable<object> {
  for (
    let at: object | null = object;
    at && at !== Object.prototype && at !== Function.prototype;
    at = Object.getPrototypeOf(at)
  ) {
    yield at;
  }
}

function descriptorOf(object: object, key: string): (PropertyDescriptor & { isOwn: boolean }) | undefined {
  for (const layer of layersOf(object)) {
    const descriptor = Object.getOwnPropertyDescriptor(layer, key);
    if (descriptor) return { ...descriptor, isOwn: layer === object };
  }
  return undefined;
}

/** `setPort` for `port`. */
export function setterName(key: string): string {
  return `set${capitalised(key)}`;
}

function hasMethod(object: object, name: string): boolean {
  return typeof descriptorOf(object, name)?.value === 'function';
}

/** Looks for `setKey()`, then a setter or field. With `isInstance` false the object is a prototype, and has no fields yet. */
export function targetOf(object: object, key: string, isInstance: boolean): Target | undefined {
  if (key !== '' && !/^\p{Lu}(?!\p{Lu})/u.test(key) && hasMethod(object, setterName(key))) return 'method';
  const descriptor = descriptorOf(object, key);
  if (!descriptor || key === 'prototype') return undefined;
  if (descriptor.get || descriptor.set) return descriptor.set ? 'setter' : 'read-only';
  if (typeof descriptor.value === 'function' && !(isInstance && descriptor.isOwn)) return undefined;
  return descriptor.writable ? 'field' : 'read-only';
}

/** The value that a key has now, which tells its type. */
export function currentValue(object: object, key: string): unknown {
  const getter = [`get${capitalised(key)}`, `is${capitalised(key)}`].find((name) => hasMethod(object, name));
  try {
    if (targetOf(object, key, true) === 'field') return Reflect.get(object, key);
    const value: unknown = Reflect.get(object, key);
    if (value !== undefined && typeof value !== 'function') return value;
    const method = getter && (Reflect.get(object, getter) as () => unknown);
    // Calling an async getter would start work that nobody waits for.
    return method && method.length === 0 && method.constructor === Function ? method.call(object) : undefined;
  } catch {
    // A getter may well refuse to answer before its setter has run. It then says nothing about the type.
    return undefined;
  }
}

/** Every key that an object takes, to find the one nearest to a misspelt key. */
export function keysOf(object: unknown, isInstance: boolean): string[] {
  if (!isObject(object)) return [];
  const names = [...layersOf(object)].flatMap((layer) => Object.getOwnPropertyNames(layer));
  return names.map((name) => setterKey(name) ?? name).filter((key) => targetOf(object, key, isInstance));
}

export function methodsOf(object: object): string[] {
  return [...layersOf(object)]
    .flatMap((layer) => Object.getOwnPropertyNames(layer))
    .filter((name) => name !== 'constructor' && hasMethod(object, name));
}
