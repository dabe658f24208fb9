import { showPlace } from '../problems/places.js';
import type { Place } from '../problems/positions.js';
import type { BeanDefinition, Injection, Shape } from './definitions.js';
import type { Extension } from './extensions.js';
import type { Mark } from './marks.js';
import type { ScannedClass } from './source-types.js';
import type { AbstractClass, Type } from './types.js';
import type { Setting } from './values.js';

/** A value from outside the beans, and where it came from. */
export interface FlatValue {
  value: unknown;
  from: 'properties' | 'environment' | 'built-in';
  /** The file that it was read from. */
  place?: Place | undefined;
  /** It comes from a folder of secrets. */
  isSecret?: boolean | undefined;
  /** Why it may not be the value that was meant. */
  doubt?: string | undefined;
}

/** What planning may ask about classes. */
export interface ClassFacts {
  readonly scanned: ReadonlyMap<AbstractClass, ScannedClass>;
  shapeOf(type: AbstractClass): Shape;
  staticInjections(type: AbstractClass): readonly Injection[];
  /** A class and those of its bases that have static points, the base first. */
  staticOwners(type: AbstractClass): readonly AbstractClass[];
  /** The fields that the text of a class and its bases shows, each with the text of its initial value. */
  writtenFields(type: AbstractClass): ReadonlyMap<string, string | undefined>;
  /** The fields of a class and its bases that hold arrow functions. */
  arrowFields(type: AbstractClass): readonly string[];
  /** The marks on a class itself. */
  ownMarks(type: AbstractClass): readonly Mark[];
  /** The marks on a class and on its bases, the class's own first. */
  inheritedMarks(type: AbstractClass): readonly Mark[];
  hasScope(type: AbstractClass): boolean;
  moduleOf(type: AbstractClass): string | undefined;
  /** Every loaded class that has a scope, scanned or not. */
  scoped(): AbstractClass[];
  /** The name that a class gives its bean. */
  beanName(type: AbstractClass): string;
  /** The definition of what a container makes for a caller and does not keep. */
  transient(request: TransientRequest, name: string, module: string | undefined): BeanDefinition;
}

/** What `createBean`, `initBean` or `invoke` is asked to do. */
export type TransientRequest =
  | { kind: 'create' | 'init'; class: AbstractClass }
  | { kind: 'invoke'; class: AbstractClass; method: string | symbol; isStatic: boolean };

/** The values that references find behind the beans. */
export interface FlatLookup {
  find(name: string): FlatValue | undefined;
  /** Why a name that looks like a part of a URL is none. */
  whyNoPart(name: string): string | undefined;
  names(): Iterable<string>;
}

/** All that discovery and definition hand to planning. */
export interface Blueprint {
  /** From every source, before conditions and precedence. Of two declarations of a name, the later wins. */
  definitions: BeanDefinition[];
  /** The one among them that is the container itself. */
  container: BeanDefinition;
  /** By bean name, then by key. */
  settings: Map<string, ReadonlyMap<string, Setting>>;
  /** The `DINISTIQ__` variables, by name. */
  variables: ReadonlyMap<string, string>;
  flat: FlatLookup;
  profiles: readonly string[];
  scopes: ReadonlySet<string>;
  /** In their order. */
  extensions: readonly Extension[];
  overrides: readonly (readonly [Type | string, unknown])[];
  only: readonly (Type | string)[] | undefined;
  classes: ClassFacts;
}

/** Where a flat value came from, as `explain` says it. */
export function originOf({ from, place, isSecret }: FlatValue): string {
  if (place) return isSecret ? `the secret file ${showPlace(place)}` : showPlace(place);
  return from === 'built-in' ? 'the system' : `the ${from}`;
}
