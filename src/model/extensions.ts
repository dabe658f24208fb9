import type { Dependency, ResolvedAll, Unchecked } from './dependencies.js';
import type { Marked } from './marks.js';
import type { AbstractClass, Type } from './types.js';

/** A point that an extension is asked to fill. */
export interface SuppliedPoint {
  /** The name of the bean that holds the point. */
  readonly bean: string;
  /** The field's name, if it is one. */
  readonly name: string | undefined;
  /** The stated or emitted type, if there is one. */
  readonly type: Type | undefined;
  /** The annotation's argument, if the point is supplied for an annotation. */
  readonly value: unknown;
}

/** One call of an intercepted method. */
export interface Invocation {
  /** The name of the bean. */
  readonly bean: string;
  /** The object on which the method is called. */
  readonly target: object;
  /** The name of the method. */
  readonly method: string | symbol;
  /** May be changed before `proceed`. */
  args: unknown[];
  /** The annotation's argument. */
  readonly value: unknown;
  /** Runs the next interceptor, or the method. It may be called again, to retry. */
  proceed(): unknown;
}

/** The bean that `beforeInit` or `afterInit` is looking at. */
export interface InitInfo {
  /** The name of the bean. */
  readonly name: string;
  /** Its class, if that was known before it was built. */
  readonly class: AbstractClass | undefined;
  /** `singleton`, `prototype`, `request`, or the name given to `defineScope`. */
  readonly scope: string;
}

/** What an extension does for a key. Its function gets the dependencies of the list after its own first argument. */
export type ExtensionEntry<Key, First> = readonly [
  key: Key,
  work: (first: First, ...dependencies: Unchecked[]) => unknown,
  dependencies?: readonly Dependency[],
];

/** Gives meaning to your own annotations and value types. */
export interface Extension {
  /** The name that messages use, and that `needsExtension` of an annotation can ask for. */
  name: string;
  /** Low first, and so outermost; default 0, then by name. */
  order?: number;
  /** A value for each point that carries the annotation, or that has the type. */
  supply?: readonly ExtensionEntry<Marked | Type, SuppliedPoint>[];
  /** Runs around each method that carries the annotation, or whose class does. */
  intercept?: readonly ExtensionEntry<Marked, Invocation>[];
  /** Turns a setting's text into a value of the type. */
  convert?: readonly ExtensionEntry<Type, string>[];
  /** Runs after the settings and before `@PostConstruct`; may return a replacement. */
  beforeInit?(bean: object, info: InitInfo): unknown;
  /** Runs after `@PostConstruct`; may return a replacement. */
  afterInit?(bean: object, info: InitInfo): unknown;
}

/** Entries whose functions get the types of their own lists of dependencies. */
type TypedEntries<Lists, Key, First> = {
  [I in keyof Lists]: readonly [
    key: Key,
    work: (first: First, ...dependencies: Lists[I] extends readonly unknown[] ? ResolvedAll<Lists[I]> : []) => unknown,
    dependencies?: Lists[I] & readonly Dependency[],
  ];
};

/** Gives back an extension. The parameters of its functions get their types from the lists of dependencies. */
export function defineExtension<
  const S extends readonly unknown[],
  const I extends readonly unknown[],
  const C extends readonly unknown[],
>(
  extension: Omit<Extension, 'supply' | 'intercept' | 'convert'> & {
    supply?: TypedEntries<S, Marked | Type, SuppliedPoint>;
    intercept?: TypedEntries<I, Marked, Invocation>;
    convert?: TypedEntries<C, Type, string>;
  },
): Extension {
  return extension as Extension;
}
