import type { Place } from '../problems/error.js';
import type { LookupType, Type } from './types.js';

/** The literals that hold one value. */
// prettier-ignore
export type ScalarName =
  | 'String' | 'Boolean' | 'Byte' | 'Short' | 'Integer' | 'Long' | 'Float' | 'Double' | 'Number' | 'BigInt' | 'URL'
  | 'Duration';

export type LiteralName = ScalarName | 'List' | 'Set' | 'Map' | 'Object';

/** A setting's type: a class, a literal's name such as `'Duration'`, `[Number]` for a list, a set, a choice, or a union. */
export type SettingType =
  | LookupType
  | LiteralName
  | readonly [SettingType]
  | { readonly setOf: SettingType }
  | { readonly anyOf: readonly SettingType[] }
  | { readonly oneOf: readonly unknown[] | Readonly<Record<string, unknown>> };

/** What a value is converted to. */
export type ValueType =
  | { kind: ScalarName | 'Map' | 'Object' }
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
  readonly issues?: readonly { readonly message: string }[] | undefined;
}

/** What `@Property` says about a setting. */
export interface PropertyOptions {
  type?: SettingType;
  /** Planning fails unless a settings file has the key. */
  required?: boolean;
  /** The value is masked wherever dinistiq prints. */
  secret?: boolean;
  /** A Standard Schema; its output is the value. */
  schema?: Schema;
}

/** One `key=value` of a file. */
export interface Entry extends Place {
  key: string;
  value: string;
}

/** A key of one bean: the entry that won, and those that it beat, the earliest first. */
export interface Setting {
  entry: Entry;
  beaten: readonly Entry[];
}

/** A parsed value. */
export type Expression =
  | { kind: 'text'; text: string; quoted?: boolean }
  | { kind: 'reference'; name: string; fallback?: Expression | undefined }
  | { kind: 'template'; parts: Expression[] }
  | { kind: 'literal'; name: LiteralName; args: Expression[]; keys: string[] };
