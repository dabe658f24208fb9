import type { Finding } from '../problems/problem.js';
import type { MethodName } from './definitions.js';
import { capitalised } from './names.js';
import type { Fact, FactSource } from './source-types.js';
import type { Converters, Schema, Setting, SettingType, UntypedReading, ValueSource, ValueType } from './values.js';

/** The names under which an object may take a key. */
export interface KeyNames {
  readonly key: string;
  /** `setPort` for `port`. A key like `Port` has none, since that method's key is `port`. */
  readonly setter: string | undefined;
}

export function keyNames(key: string): KeyNames {
  const hasSetter = key !== '' && !/^\p{Lu}(?!\p{Lu})/u.test(key);
  return { key, setter: hasSetter ? `set${capitalised(key)}` : undefined };
}

/** `getPort` and `isPort` for `port`. */
export function gettersOf(key: string): string[] {
  return [`get${capitalised(key)}`, `is${capitalised(key)}`];
}

/** The member that takes a setting. */
export interface Target {
  readonly kind: 'method' | 'setter' | 'field';
  readonly member: MethodName;
  /** A `live` target was seen on a prototype or an object, and is looked for again on each object. Any other need not exist there yet. */
  readonly source: FactSource;
}

/** What a class says of one key. */
export interface KeyDescription extends KeyNames {
  /** Missing if only an object can tell. */
  readonly target: Target | undefined;
  readonly type: Fact<SettingType> | undefined;
  readonly schema: Schema | undefined;
  readonly isRequired: boolean;
  /** Missing unless `@Property` states it. */
  readonly isSecret: boolean | undefined;
  /** Whether a reload may change it. */
  readonly isLive: boolean;
}

/** A conversion that has to wait for the object, since only a member's present value tells its type. */
export interface MemberConversion {
  /** What is known so far: at most that it is a list or a set. */
  readonly type: ValueType | undefined;
  readonly converters: Converters;
  /** What text becomes if the present value says nothing either. */
  readonly untypedAs: UntypedReading | undefined;
  /** The warning for that case. */
  readonly doubt: Finding | undefined;
  /** The value is the items of a comma list. For a member that is no list they are joined again, with this. */
  readonly separator: string | undefined;
  readonly source: ValueSource;
  readonly isSecret: boolean;
}

/** What planning knows of a value. */
export interface ValueFacts {
  /** Its present value, unless that depends on a bean that is yet to be built. */
  readonly known?: { readonly value: unknown } | undefined;
  readonly isSecret: boolean;
  /** Some of it is from the environment or a flat source. */
  readonly isOutside?: boolean | undefined;
  /** For `explain`: which reference found what. */
  readonly sources?: readonly string[] | undefined;
}

/** One setting of one bean. The engine, generated code and the commands all read this record, and work none of it out again. */
export interface PlannedSetting extends KeyDescription {
  /** What takes it: a setter or field, a point, an entry of a `Map` or `Object`, the container, or only other settings. */
  readonly takenBy: 'member' | 'point' | 'entry' | 'container' | 'settings';
  readonly lines: Setting;
  readonly source: ValueSource;
  readonly value: ValueFacts;
  /** The position of its value among the bean's inputs. */
  readonly input: number;
  readonly conversion: MemberConversion | undefined;
  /** Another setting refers to it, so it may well have no target. */
  readonly isReferredTo: boolean;
}
