import type { AbstractClass, Type } from './types.js';
import type { SettingType } from './values.js';

/** What the source says about a parameter or a member. `dinistiq compile` writes these. */
export interface SourceType<T = Type> {
  /** A parameter's name. */
  name?: string;
  line?: number;
  /** The class or interface of a point, or of a method's result. */
  type?: T;
  /** The further interfaces that a method's result has. */
  implements?: readonly T[];
  /** For a collection of `Handler<Msg>`: each `Handler<T>` whose `T` extends `Msg`. */
  subtypes?: readonly T[];
  /** The collection that holds `type`. */
  form?: 'array' | 'set' | 'map' | 'locator';
  provider?: boolean;
  optional?: boolean;
  /** What a setting is converted to. */
  value?: SettingType;
  /** Present for a method. */
  parameters?: readonly SourceType<T>[];
}

/** What the source says about a class. */
export interface SourceClass<T = Type> {
  /** Whether it is declared `abstract`. A concrete class says so only if another extends it. */
  abstract?: boolean;
  /** It has a scope, and a decorator of someone else's, which may have put another class in its place. A root extends nothing. */
  replaceable?: 'root' | 'subclass' | undefined;
  implements?: readonly T[];
  /** Those of its constructor, its own or inherited. */
  parameters?: readonly SourceType<T>[];
  /** Every instance member that can be set or called, inherited ones too. */
  members?: Readonly<Record<string, SourceType<T>>>;
  statics?: Readonly<Record<string, SourceType<T>>>;
}

/** A class with what a `ClassResolver` knows about it. */
export interface FoundClass {
  /** The class itself. */
  class: AbstractClass;
  /** The name that declarations use; by default the class's own. */
  name?: string;
  /** The file that defines it, for messages. */
  file?: string | undefined;
  /** Its line in that file. */
  line?: number | undefined;
  /** The folders between the scan root and the file, which a dotted path in a declaration is matched against. */
  folders?: readonly string[] | undefined;
  /** What compiled wiring knows of its types. Leave it out in a resolver of your own. */
  source?: SourceClass | undefined;
}

/** A found class, once its name is settled, with the module or package that has brought it. */
export interface ScannedClass extends Readonly<FoundClass> {
  readonly name: string;
  readonly module?: string | undefined;
  readonly package?: string | undefined;
}

/**
 * Where a fact about a class comes from: a decorator, compiled wiring, emitted metadata, the running class or object,
 * TypeScript text that is part of the build, or TypeScript sources that only lie beside it.
 */
export type FactSource = 'stated' | 'compiled' | 'emitted' | 'live' | 'build' | 'sources';

/** Something that is known of a class. What is not known is `undefined`, and never a likely value. */
export interface Fact<T> {
  readonly value: T;
  readonly source: FactSource;
}
