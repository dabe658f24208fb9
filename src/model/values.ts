import type { Entry } from '../problems/places.js';
import type { PlaceInClass } from '../problems/positions.js';
import { NONE } from './marks.js';
import type { LookupType, Type } from './types.js';

/** The literals that hold one value. */
// prettier-ignore
export type ScalarName =
  | 'String' | 'Boolean' | 'Byte' | 'Short' | 'Integer' | 'Long' | 'Float' | 'Double' | 'Number' | 'BigInt' | 'URL'
  | 'Duration';

export type LiteralName = ScalarName | 'List' | 'Set' | 'Map' | 'Object';

/** The literals that hold several values. */
export type CollectionName = Exclude<LiteralName, ScalarName>;

/** A setting's type: a class, a literal's name such as `'Duration'`, `[Number]` for a list, a set, a map, a choice, or a union. */
export type SettingType =
  | LookupType
  | LiteralName
  | 'Date'
  | readonly [SettingType]
  | { readonly setOf: SettingType }
  | { readonly mapOf: SettingType }
  | { readonly anyOf: readonly SettingType[] }
  | { readonly oneOf: readonly unknown[] | Readonly<Record<string, unknown>> };

/** What a value is converted to. */
export type ValueType =
  | { kind: ScalarName | 'Object' }
  | { kind: 'Map'; item?: ValueType | undefined }
  | { kind: 'List' | 'Set'; item?: ValueType | undefined }
  | { kind: 'choice'; choices: ReadonlyMap<string, unknown> }
  | { kind: 'either'; types: readonly (ValueType | undefined)[] }
  | { kind: 'bean'; type: Type };

/** The part of a Standard Schema that is used; zod, valibot and others have it. */
export interface Schema {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult> };
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}

/** One complaint of a schema. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly unknown[] | undefined;
}

/** What `@Property` says about a setting. */
export interface PropertyOptions {
  /** The type to convert the value to. The default is the member's own. */
  type?: SettingType;
  /** Planning fails unless a settings file has the key. */
  required?: boolean;
  /** With `true` the value is masked wherever dinistiq prints. With `false` it is shown, whatever its name or its looks. */
  secret?: boolean;
  /** A Standard Schema; its output is the value. */
  schema?: Schema;
}

/** Turn text into values of the types that extensions know. */
export type Converters = ReadonlyMap<Type, Converter>;

export interface Converter {
  readonly convert: (text: string, ...dependencies: unknown[]) => unknown;
  /** Missing if it has some, and the plan has not provided them. */
  readonly dependencies: readonly unknown[] | undefined;
}

/** A key of one bean: the entry that won, and those that it beat, the earliest first. */
export interface Setting {
  readonly entry: Entry;
  readonly beaten: readonly Entry[];
  /** The key is spelt as in a variable's name, and only the object can tell which member it means. */
  readonly isLoose?: boolean;
}

/** A parsed value. */
export type Expression = PlainText | Reference | Template | Literal | OutsideText | Spread | BeanList;

/** `...${ADMINS}` in a list or a set: the items of a collection, or of text with commas. */
export interface Spread {
  readonly kind: 'spread';
  readonly inner: Expression;
}

/** `Beans(*Handler)`. */
export interface BeanList {
  readonly kind: 'beans';
  readonly patterns: readonly string[];
  /** Inside a value, `Beans(green)` may be just this text. It is, if it has no `*` and names no bean. */
  readonly text: string | undefined;
}

/** The expressions that one is made of, without a reference's fallback. */
export function partsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === 'template') return expression.parts;
  if (expression.kind === 'literal') return expression.args;
  return expression.kind === 'spread' ? [expression.inner] : NONE;
}

/** The text of a `DINISTIQ__` variable. It is never parsed, and takes the type of the value that it replaces. */
export interface OutsideText {
  readonly kind: 'outside';
  readonly text: string;
  readonly replaced: Expression | undefined;
}

/** Text with no reference in it. */
export interface PlainText {
  readonly kind: 'text';
  readonly text: string;
  readonly quoted?: boolean;
}

/** `${name}`, `${name:fallback}`, `${name?}` or `${name?:fallback}`. */
export interface Reference {
  readonly kind: 'reference';
  readonly name: string;
  readonly fallback?: Expression | undefined;
  /** It is written with a `?`, so an empty value is as good as none. */
  readonly isOptional?: boolean | undefined;
}

/** Text with references in it. */
export interface Template {
  readonly kind: 'template';
  readonly parts: Expression[];
}

/** `Integer(80)`, `Map(key=value)`. */
export interface Literal {
  readonly kind: 'literal';
  readonly name: LiteralName;
  readonly args: Expression[];
  readonly keys: string[];
}

/** A parsed value, and the line that it stands in. */
export interface Written {
  readonly expression: Expression;
  readonly entry: Entry;
}

/** Where a value is written or asked for, for the wording of what goes wrong with it. */
export interface ValueSource {
  readonly bean: string;
  /** A line of configuration, or else the place of a point. */
  readonly place: Entry | PlaceInClass;
  /** The point, if it is no line: `mailer -> field port, from PORT`. */
  readonly label?: string | undefined;
}

/** What text becomes when its target has no type. With `doubtful` it stays text, and may get a warning. */
export type UntypedReading = 'Boolean' | 'Number' | 'String' | 'doubtful';

/** The names and values of an enum, without the entries that map its numbers back to names. */
export function enumMembers(object: object): [string, unknown][] {
  return Object.entries(object).filter(([key]) => !/^-?\d/.test(key));
}

/** The type that all of these are, if there is one. */
export function commonType(types: readonly (ValueType | undefined)[]): ValueType | undefined {
  return types.every((type) => type?.kind === types[0]?.kind) ? types[0] : undefined;
}
