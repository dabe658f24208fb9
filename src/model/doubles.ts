import type { BeanDefinition } from './definitions.js';
import type { Class, Instance, LookupType, Type } from './types.js';

/** What the option `overrides` gives for one bean. */
export interface Override {
  readonly key: Type | string;
  readonly value: unknown;
  /** If the value is a class: the bean that constructing it gives. */
  readonly ofClass: BeanDefinition | undefined;
  /** `double` has made it, so a class in it is meant to be constructed. */
  readonly isTyped: boolean;
}

/** Marks the pairs that `double` makes. */
export const TYPED = Symbol.for('dinistiq.double');

/**
 * An entry for the option `overrides` that compiles only if the double fits the type. An object may have just the members
 * that the test uses. A class is constructed and injected.
 */
export function double<K extends LookupType>(
  type: K,
  value: Partial<Instance<K>> | Class<Partial<Instance<K>>>,
): readonly [Type, unknown] {
  return Object.assign([type as Type, value] as const, { [TYPED]: true });
}
