import type { AbstractClass, Type } from './types.js';
import type { SettingType } from './values.js';

/** What the source says about a parameter or a member. `dinistiq compile` writes these. */
export interface SourceType {
  /** A parameter's name. */
  name?: string;
  line?: number;
  /** The class or interface of a point, or of a method's result. */
  type?: Type;
  /** The further interfaces that a method's result has. */
  implements?: readonly Type[];
  /** The collection that holds `type`. */
  form?: 'array' | 'set' | 'map' | 'locator';
  provider?: boolean;
  optional?: boolean;
  /** What a setting is converted to. */
  value?: SettingType;
  /** Present for a method. */
  parameters?: readonly SourceType[];
}

/** What the source says about a class. */
export interface SourceClass {
  implements?: readonly Type[];
  /** Those of its constructor, its own or inherited. */
  parameters?: readonly SourceType[];
  /** Every instance member that can be set or called, inherited ones too. */
  members?: Readonly<Record<string, SourceType>>;
  statics?: Readonly<Record<string, SourceType>>;
}

/** A class with what a `ClassResolver` knows about it. */
export interface FoundClass {
  class: AbstractClass;
  /** The name that declarations use; by default the class's own. */
  name?: string;
  file?: string;
  line?: number;
  /** The folders between the scan root and the file, which a dotted path in a declaration is matched against. */
  folders?: readonly string[];
  source?: SourceClass;
}
