import type { BeanDefinition, Injection, Shape } from './definitions.js';
import type { Extension } from './extensions.js';
import type { FoundClass } from './source-types.js';
import type { AbstractClass, Type } from './types.js';
import type { Setting } from './values.js';

/** A value from outside the beans, and where it came from. */
export interface FlatValue {
  value: unknown;
  from: 'properties' | 'environment' | 'built-in';
}

/** What planning may ask about classes. */
export interface ClassFacts {
  readonly scanned: ReadonlyMap<AbstractClass, FoundClass>;
  shapeOf(type: AbstractClass): Shape;
  staticInjections(type: AbstractClass): readonly Injection[];
  hasScope(type: AbstractClass): boolean;
  moduleOf(type: AbstractClass): string | undefined;
  /** Every loaded class that has a scope, scanned or not. */
  scoped(): AbstractClass[];
}

/** All that discovery and definition hand to planning. */
export interface Blueprint {
  /** From every source, before conditions and precedence. Of two declarations of a name, the later wins. */
  definitions: BeanDefinition[];
  /** By bean name, then by key. */
  settings: ReadonlyMap<string, ReadonlyMap<string, Setting>>;
  flat: {
    find(name: string): FlatValue | undefined;
    whyNoPart(name: string): string | undefined;
    names(): Iterable<string>;
  };
  profiles: readonly string[];
  scopes: ReadonlySet<string>;
  /** In their order. */
  extensions: readonly Extension[];
  overrides: readonly (readonly [Type | string, unknown])[];
  only: readonly (Type | string)[] | undefined;
  classes: ClassFacts;
}
