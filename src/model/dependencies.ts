import { misuse } from '../problems/misuse.js';
import { NONE, ownMark, type Mark, type Marked } from './marks.js';
import type { Instance, LookupType } from './types.js';

/** Gives a bean when asked, not when its holder is built. */
export interface Provider<T> {
  /** Looks the bean up now. For a prototype, each call gives a new one. */
  get(): T;
  /** Waits for a bean that starts asynchronously. */
  getAsync(): Promise<T>;
}

/** Every bean of a type, each built when it is reached. `get` gives the one that a plain point would. */
export interface Locator<T> extends Provider<T>, Iterable<T> {
  /** True when there is no such bean. */
  isUnsatisfied(): boolean;
  /** True when no rule chooses among several. */
  isAmbiguous(): boolean;
}

/** How many beans a point takes, and in what. */
export type Form = 'one' | 'array' | 'set' | 'map' | 'locator' | 'assisted';

/** A dependency made by `named`, `all`, `optional` and the like. `T` is what gets injected. */
export interface Need<T = unknown> {
  /** Tells a `Need` from a class or a token. */
  readonly kind: 'need';
  /** A type, or an arrow function that gives one. */
  readonly type?: unknown;
  /** The name that it asks for. */
  readonly name?: string;
  /** The qualifiers that the bean must have. */
  readonly qualifiers: readonly Mark[];
  /** Whether it takes one bean, a collection of them, or an argument of the caller. */
  readonly form: Form;
  /** True if it may find nothing. */
  readonly optional?: boolean;
  /** `always` when the provider is there even if its bean is not. */
  readonly provider?: 'always' | 'if-found';
  /** Carries `T` for the compiler; never set. */
  readonly instance?: T;
}

/** What a point can ask for. */
export type Dependency = LookupType | (() => LookupType) | Need;

/** What is injected for a dependency. */
// prettier-ignore
export type Resolved<D> =
  D extends Need<infer T> ? T :
  D extends LookupType ? Instance<D> :
  D extends () => infer T ? Instance<T> : never;

/** What is injected for a list of dependencies. */
export type ResolvedAll<D extends readonly unknown[]> = { -readonly [K in keyof D]: Resolved<D[K]> };

/** The type of a dependency that states none, which has to fit any parameter. */
// oxlint-disable-next-line typescript/no-explicit-any
export type Unchecked = any;

export function toNeed(dependency: unknown): Need<never> {
  if ((dependency as Need | undefined)?.kind === 'need') return dependency as Need<never>;
  return { kind: 'need', type: dependency, qualifiers: NONE, form: 'one' };
}

/** The setting, bean, flat value or environment variable of this name. */
export function named(name: string): Need<Unchecked>;
/** The same, checked against or converted to `type`. */
export function named<D extends Dependency>(name: string, type: D): Need<Resolved<D>>;
export function named(name: string, ...type: [Dependency?]): Need {
  if (name === undefined)
    misuse('bad-decorator', 'named() is given undefined. If that is a constant, an import cycle has left it so.');
  return type.length > 0 ? { ...toNeed(type[0]), name } : { kind: 'need', name, qualifiers: NONE, form: 'one' };
}

/** A bean of this type that carries all these qualifiers. */
export function qualified<D extends Dependency>(type: D, ...qualifiers: Marked[]): Need<Resolved<D>> {
  const need = toNeed(type);
  return { ...need, qualifiers: [...need.qualifiers, ...qualifiers.map(ownMark)] };
}

/** The dependency if it exists. Otherwise a parameter gets `undefined` and a field keeps its value. */
export function optional<D extends Dependency>(dependency: D): Need<Resolved<D> | undefined> {
  const need = toNeed(dependency);
  return { ...need, optional: true, ...(need.provider && { provider: 'if-found' }) };
}

/** Every bean of a type, by `@Priority` and then name; empty when there is none. */
export function all<D extends Dependency>(type: D): Need<Resolved<D>[]> {
  return { ...toNeed(type), form: 'array' };
}

/** Every bean of a type, by its name. */
export function mapOf<D extends Dependency>(type: D): Need<Map<string, Resolved<D>>> {
  return { ...toNeed(type), form: 'map' };
}

/** Looks the dependency up at each `get()`. This breaks a cycle, and reaches a bean of a shorter scope. */
export function provider<D extends Dependency>(dependency: D): Need<Provider<Resolved<D>>> {
  return { ...toNeed(dependency), provider: 'always' };
}

/** Lets the holder ask which beans of a type there are, and build only those that it uses. */
export function locator<D extends Dependency>(type: D): Need<Locator<Resolved<D>>> {
  return { ...toNeed(type), form: 'locator' };
}

/** A parameter that the caller of `createBean` or `invoke` gives. */
export function assisted<T = Unchecked>(): Need<T> {
  return { kind: 'need', qualifiers: NONE, form: 'assisted' };
}
