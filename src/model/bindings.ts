import type { Dependency, ResolvedAll } from './dependencies.js';
import type { Marked } from './marks.js';
import type { Class, Instance, LookupType, Type } from './types.js';

/** Given to a module's `configure`. */
export interface Binder {
  /** Starts a binding. A class with no target is bound to itself. */
  bind<K extends LookupType>(type: K): Binding<Instance<K>>;
}

/** A binding whose scope can still be set. */
export interface ScopedBinding {
  /** Default: the class's own scope, or else singleton. */
  in(scope: Marked): void;
}

/** A binding that waits for its target. */
export interface Binding<T> extends ScopedBinding {
  /** Gives the bean this name. Without one, it is named after its qualifiers and its type. */
  named(name: string): Binding<T>;
  /** Gives the bean these qualifiers. */
  qualified(...qualifiers: Marked[]): Binding<T>;
  /** Follows the binding of this type, and shares its instance. Where there is none, it constructs and injects the class. */
  to(type: Type<T>): ScopedBinding;
  /** Takes the value as it is: it is neither injected nor closed. */
  toInstance(value: T): void;
  /** Calls `get()` on a singleton of this class, which is injected itself, or on this object. */
  toProvider(provider: Class<{ get(): T | Promise<T> }> | { get(): T | Promise<T> }): ScopedBinding;
  /** Calls the function with the dependencies, and awaits its result. */
  toFactory<const D extends readonly Dependency[] = []>(
    factory: (...args: ResolvedAll<D>) => T | Promise<T>,
    dependencies?: D,
  ): ScopedBinding;
}
