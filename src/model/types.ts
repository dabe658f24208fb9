import { misuse } from '../problems/misuse.js';
import { captureCalls, type CallStack } from './call-stack.js';
import { append } from './maps.js';
import { NONE, scopeName, type Marked } from './marks.js';
import { shared } from './shared.js';

/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: never[]) => T;

/** A class, abstract or not. */
export type AbstractClass<T = unknown> = abstract new (...args: never[]) => T;

/** Stands for an interface at run time. Make one with `token`. */
export interface Token<T = unknown> {
  /** Tells a token from a class. */
  readonly kind: 'token';
  /** The name that messages use. A declared or external bean of this name, with a small first letter, has the type. */
  readonly name: string;
  /** The scope whose opener gives the value, if no bean does. */
  readonly scope?: string;
  /** The types that a bean of this token has too. */
  readonly extends?: readonly Type[];
  /** Carries `T` for the compiler; never set. */
  readonly instance?: T;
}

/** What beans are found by: a class, an abstract class or a token. */
export type Type<T = unknown> = AbstractClass<T> | Token<T>;

/** A type, or `BigInt`, which is not a class. */
export type LookupType = Type | BigIntConstructor;

/** What a lookup of `T` gives: `string` for `String`, an instance for a class, the interface for a token. */
// prettier-ignore
export type Instance<T> =
  0 extends 1 & T ? T :
  T extends StringConstructor ? string :
  T extends NumberConstructor ? number :
  T extends BooleanConstructor ? boolean :
  T extends BigIntConstructor ? bigint :
  T extends ObjectConstructor ? Record<string, unknown> :
  T extends Type<infer I> ? I : never;

/** Names a class in a member's type without making the compiler load it, which an import cycle cannot bear. */
export type Ref<T> = T;

/**
 * Makes a value that stands for an interface, since interfaces do not exist at run time.
 *
 * ```ts
 * export interface Mailer { send(to: string): void }
 * export const Mailer = token<Mailer>('Mailer');
 * ```
 */
export function token<T = unknown>(name: string, options?: { scope?: Marked; extends?: readonly Type[] }): Token<T> {
  const parents = options?.extends;
  if (parents !== undefined && !(Array.isArray(parents) && parents.every(isType))) {
    misuse(
      'bad-argument',
      `The token ${name} can extend only a list of tokens and classes. If one is undefined, look for an import cycle.`,
    );
  }
  const supertypes =
    parents && withSupertypes(parents.flatMap((type): Type[] => (isToken(type) ? [type] : lineage(type))));
  const made: Token<T> = Object.freeze({
    kind: 'token',
    name,
    ...(options?.scope && { scope: scopeName(options.scope) }),
    ...(supertypes && { extends: supertypes }),
  });
  for (const type of supertypes ?? NONE) append(subtokens, type, made);
  tokenOrigins.set(made, captureCalls(token, 1));
  return made;
}

/** Where each token was made, or where compiled wiring says that its type is declared. */
export const tokenOrigins = new WeakMap<object, CallStack | string>();

const subtokens = shared('subtokens', () => new WeakMap<Type, Token[]>());

/** The tokens that extend a type, directly or not. */
export function subtokensOf(type: Type): readonly Token[] {
  return subtokens.get(type) ?? NONE;
}

/** Some types, and all that the tokens among them extend. */
export function withSupertypes(types: readonly Type[]): readonly Type[] {
  if (!types.some(extendsOthers)) return types;
  return [...new Set(types.flatMap((type) => (extendsOthers(type) ? [type, ...type.extends] : [type])))];
}

function extendsOthers(type: Type): type is Token & { extends: readonly Type[] } {
  return typeof type === 'object' && type.extends !== undefined;
}

/** Whether `token` has made this. */
export function isToken(value: unknown): value is Token {
  return typeof value === 'object' && (value as Token | null)?.kind === 'token';
}

/** True for classes and `function`s; arrows and methods have no prototype. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && Object.hasOwn(value, 'prototype') && value.prototype !== undefined;
}

/** Whether beans can be found by this. */
export function isType(value: unknown): value is Type {
  return isClass(value) || isToken(value);
}

/** True for functions too. */
export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

// prettier-ignore
const BUILT_IN = new Set<unknown>([
  Object, String, Number, Boolean, BigInt, Symbol, Array, Set, Map, Function, Promise, Date, RegExp, URL,
]);

/** True for the language's own types, which say what a value is but not which bean is meant. */
export function isBuiltIn(type: unknown): boolean {
  return BUILT_IN.has(type);
}

/** The class behind a proxy, or behind a function that has taken over its prototype. Decorators make both. */
export function wrappedBy(type: AbstractClass): AbstractClass | undefined {
  const inner: unknown = type.prototype?.constructor;
  return inner !== type && isClass(inner) && inner.prototype === type.prototype ? inner : undefined;
}

/** Whether a class neither wraps nor extends another, as most do not. */
export function standsAlone(type: AbstractClass): boolean {
  return Object.getPrototypeOf(type) === Function.prototype && !wrappedBy(type);
}

/** A class, then what it wraps or extends, and so on. */
export function ancestry(type: AbstractClass): AbstractClass[] {
  const chain = [];
  for (
    let at: unknown = type;
    at !== Function.prototype && isClass(at) && at !== Object;
    at = wrappedBy(at) ?? Object.getPrototypeOf(at)
  )
    chain.push(at);
  // A list that has grown by pushing keeps room for more, and one is kept for every class.
  return chain.slice();
}

/** A class and its base classes, the base first. */
export function lineage(type: AbstractClass): AbstractClass[] {
  return ancestry(type).reverse();
}

/** The class of a value; `Object` for an object without one. */
export function classOf(value: unknown): Class {
  const type: unknown = Object.getPrototypeOf(value ?? {})?.constructor;
  return isClass(type) ? type : Object;
}

/** Like `instanceof`, but a primitive is an instance of its wrapper class. */
export function isInstance(value: unknown, type: AbstractClass): boolean {
  if (isObject(value)) return type === Object || value instanceof type;
  return value != null && classOf(value) === type;
}

/** Whether `isDeepStrictEqual` sees all of a value. It does not see private fields, nor under Node 20.19 those of a `URL`. */
export function isPlainData(start: unknown): boolean {
  const values = new Set([start]);
  for (const value of values) {
    if (!isObject(value) || value instanceof Date || value instanceof Uint8Array) continue;
    if (![Object, Array, Set, Map].includes(classOf(value) as never)) return false;
    const isCollection = value instanceof Set || value instanceof Map;
    for (const inner of isCollection ? value.values() : Object.values(value)) values.add(inner);
  }
  return true;
}

/** An ordinary function has a prototype too, but only a class's is read-only. */
export function isRealClass(type: AbstractClass): boolean {
  return !Object.getOwnPropertyDescriptor(type, 'prototype')?.writable;
}
