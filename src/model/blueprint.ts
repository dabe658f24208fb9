import { showPlace, type Entry } from '../problems/places.js';
import type { Place } from '../problems/positions.js';
import type { BeanDefinition } from './definitions.js';
import type { Override } from './doubles.js';
import type { Extension } from './extensions.js';
import type { AbstractClass, Type } from './types.js';
import type { Setting } from './values.js';

/** A value from outside the beans, and where it came from. */
export interface FlatValue {
  readonly value: unknown;
  readonly from: 'properties' | 'environment' | 'built-in';
  /** The file that it was read from. */
  readonly place?: Place | undefined;
  /** It comes from a folder of secrets. */
  readonly isSecret?: boolean | undefined;
  /** Why it may not be the value that was meant. */
  readonly doubt?: { readonly message: string; readonly level: 'warn' | 'advise' } | undefined;
  /** The variable that names its file. */
  readonly namedBy?: string | undefined;
  /** Why it could not be read. */
  readonly fault?: string | undefined;
}

/** What `createBean`, `initBean` or `invoke` is asked to do. */
export type TransientRequest =
  | { kind: 'create' | 'init'; class: AbstractClass }
  | { kind: 'invoke'; class: AbstractClass; method: string | symbol; isStatic: boolean };

/** The values that references find behind the beans. */
export interface FlatLookup {
  find(name: string): FlatValue | undefined;
  /** All that a source nests under a name, as one object. */
  branch(name: string): FlatValue | undefined;
  /** What the file holds that the variable `NAME_FILE` names. */
  inFile(name: string): FlatValue | undefined;
  /** Why a name that looks like a part of a URL is none. */
  whyNoPart(name: string): string | undefined;
  names(): Iterable<string>;
}

/** All that discovery and definition hand to planning. */
export interface Blueprint {
  /** From every source, before conditions and precedence. Of two declarations of a name, the later wins. */
  readonly definitions: readonly BeanDefinition[];
  /** The one among them that is the container itself. */
  readonly container: BeanDefinition;
  /** By bean name, then by key. */
  readonly settings: ReadonlyMap<string, ReadonlyMap<string, Setting>>;
  /** The `DINISTIQ_` variables that are meant to set values. */
  readonly variables: readonly Entry[];
  readonly flat: FlatLookup;
  readonly profiles: readonly string[];
  readonly scopes: ReadonlySet<string>;
  /** In their order. */
  readonly extensions: readonly Extension[];
  readonly overrides: readonly Override[];
  readonly mock: ((type: never) => unknown) | undefined;
  readonly only: readonly (Type | string)[] | undefined;
  /** The definition of what a container makes for a caller and does not keep. */
  transient(request: TransientRequest, name: string, module: string | undefined): BeanDefinition;
}

/** Where a flat value came from, as `explain` says it. */
export function originOf({ from, place, isSecret, namedBy }: FlatValue): string {
  if (place && namedBy) return `the secret file ${showPlace(place)}, which ${namedBy} names`;
  if (place) return isSecret ? `the secret file ${showPlace(place)}` : showPlace(place);
  return from === 'built-in' ? 'the system' : `the ${from}`;
}
