import { describeOrigin, isLiteral } from '../../model/definitions.js';
import type { MemberConversion } from '../../model/settings.js';
import type { PlannedValue, Step } from '../../model/steps.js';
import { isBuiltIn, isToken, type Type } from '../../model/types.js';
import type { Schema, ValueSource, ValueType } from '../../model/values.js';
import { doubtAbout } from '../../properties/complaints.js';
import { Catalog } from '../choose/catalog.js';
import { hasFailed, Values } from './values.js';

/** What is known of the place where a value goes. */
export interface Demand {
  type: ValueType | undefined;
  /** The type is the member's own, and not one that `@Property` states. */
  isInferred: boolean;
  schema: Schema | undefined;
  /** The user has stated the class `Object`. Compilers write that for all that they erase, so by itself it is no type. */
  isObject: boolean;
  /** It is a member, whose present value may yet tell the type. */
  isMember: boolean;
  /** Plans the dependencies of the converters that a type calls for. */
  needsOf(type: ValueType | undefined): ReadonlyMap<Type, readonly Step[]>;
  module: string | undefined;
  source: ValueSource;
}

/** A value for its target, and the conversion that is left for when the object exists. */
export interface TargetValue {
  value: PlannedValue;
  conversion?: MemberConversion;
}

/** Makes values fit their targets. */
export class Fitting {
  constructor(
    readonly catalog: Catalog,
    readonly values: Values,
  ) {}

  /** Converts a value to its target's type, taken from the first that knows it: a literal, the class, the present value. */
  fit(given: PlannedValue, demand: Demand): TargetValue {
    if (hasFailed(given)) return { value: given };
    const { values } = this;
    const { schema, source, isInferred } = demand;
    const list = mayTakeBeans(demand) ? given.asList : undefined;
    const value = list?.items ?? given;
    // A schema may make anything of its input, so the member's own type says nothing about that.
    if (schema && isInferred)
      return {
        value: values.converted(value, { type: demand.type, schema, isInferred }, source, demand.needsOf(demand.type)),
      };
    const fault = this.#wrongBean(value, demand) ?? this.#textForBean(value, demand) ?? beanForScalar(value, demand);
    if (fault) return { value: values.refuse(source, 'bad-value', fault) };
    if (isWantedBean(value, demand) && !schema) return { value };

    const type = this.#typeToConvertTo(value, demand) ?? (isJsonObject(value, demand) ? OBJECT : undefined);
    if (waitsForPresentValue(value, type, demand)) {
      const { untypedAs, isSecret } = value;
      const doubt = doubtAbout(value, source);
      const separator = list?.separator;
      return {
        value,
        conversion: { type, converters: values.converters, untypedAs, doubt, separator, source, isSecret },
      };
    }
    if (type || schema) return { value: values.converted(value, { type, schema }, source, demand.needsOf(type)) };
    return { value: value.form === 'literal' ? value : values.untyped(value, source) };
  }

  /** A reference, or an item of a list, is a bean of another type. */
  #wrongBean(value: PlannedValue, demand: Demand): string | undefined {
    const wanted = wantedBeanType(value, demand);
    if (!wanted) return undefined;
    for (const step of isListOfItems(value, demand) ? value.step.inputs : [value.step]) {
      if (step.kind !== 'bean' || isLiteral(step.definition)) continue;
      const bean = step.definition;
      if (this.catalog.fits(bean, wanted, demand.module)) continue;
      return `the bean ${bean.name}, ${describeOrigin(bean)}, is no ${wanted.name}. Name one that is.`;
    }
    return undefined;
  }

  /** Plain text stands where a bean is needed, most likely with the `${...}` forgotten. */
  #textForBean(value: PlannedValue, demand: Demand): string | undefined {
    const wanted = wantedBeanType(value, demand);
    if (!wanted || value.form !== 'text' || this.values.converters.has(wanted)) return undefined;
    if (this.catalog.ofType(wanted, demand.module).every(isLiteral)) return undefined;
    return `the value is plain text, and a ${wanted.name} is needed. Refer to a bean with \${name}.`;
  }

  #typeToConvertTo(value: PlannedValue, { type }: Demand): ValueType | undefined {
    if (!type) return undefined;
    // A token does not say what kind of value it stands for.
    if (type.kind === 'bean') return isToken(type.type) && !this.values.converters.has(type.type) ? undefined : type;
    const saysMoreThanLiteral = type.kind === 'List' || type.kind === 'Set' || type.kind === 'choice';
    return value.form === 'literal' && !saysMoreThanLiteral ? undefined : type;
  }
}

const OBJECT: ValueType = { kind: 'Object' };

function isJsonObject({ known, form }: PlannedValue, { isObject }: Demand): boolean {
  return isObject && form !== 'literal' && typeof known?.value === 'string' && /^\s*\{/.test(known.value);
}

function itemTypeOf(type: ValueType | undefined): ValueType | undefined {
  return type?.kind === 'List' || type?.kind === 'Set' ? type.item : undefined;
}

/** The target is a list of objects, or may turn out to be one. */
function mayTakeBeans({ type, isMember }: Demand): boolean {
  if (!type) return isMember;
  const item = itemTypeOf(type);
  return (type.kind === 'List' || type.kind === 'Set') && (!item || TAKING_OBJECTS.has(item.kind));
}

function isListOfItems({ step }: PlannedValue, { type }: Demand): boolean {
  return step.kind === 'computed' && itemTypeOf(type) !== undefined;
}

/** The class or token that the value, or each of its items, has to be a bean of. */
function wantedBeanType(value: PlannedValue, demand: Demand): Type | undefined {
  const wanted = isListOfItems(value, demand) ? itemTypeOf(demand.type) : demand.type;
  return wanted?.kind === 'bean' && !isBuiltIn(wanted.type) ? wanted.type : undefined;
}

/** The value is a bean that planning knows to be of the type, so there is nothing to convert. */
function isWantedBean(value: PlannedValue, demand: Demand): boolean {
  const wanted = wantedBeanType(value, demand);
  const { step } = value;
  if (!wanted || step.kind !== 'bean' || isLiteral(step.definition)) return false;
  // What a function returns shows only when it has run, and must at least be an object.
  const { recipe, types } = step.definition;
  return recipe.kind !== 'call' || types.length > 0 || isToken(wanted);
}

const TAKING_OBJECTS = new Set<ValueType['kind']>(['bean', 'either', 'List', 'Set', 'Map', 'Object', 'URL']);

/** An instance of a class stands where a number or the like is needed. */
function beanForScalar({ step }: PlannedValue, { type }: Demand): string | undefined {
  if (step.kind !== 'bean' || step.definition.recipe.kind !== 'construct') return undefined;
  if (!type || TAKING_OBJECTS.has(type.kind)) return undefined;
  const bean = step.definition;
  return `the bean ${bean.name}, ${describeOrigin(bean)}, is no plain value, which is what is needed here.`;
}

/** Nothing has said all about the type, and the member's present value may. */
function waitsForPresentValue(value: PlannedValue, type: ValueType | undefined, demand: Demand): boolean {
  if (!demand.isMember || demand.schema || value.form === 'literal') return false;
  return !type || ((type.kind === 'List' || type.kind === 'Set' || type.kind === 'Map') && !type.item);
}
