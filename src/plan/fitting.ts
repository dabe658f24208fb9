import { isBuiltIn, isObject, isToken } from '../model/types.js';
import type { Schema, ValueType } from '../model/values.js';
import { convert, typeOfValue, validate } from '../properties/conversion.js';
import { isLiteral } from './catalog.js';
import type { Planner } from './planner.js';
import { describe } from './selection.js';
import type { Site } from './sites.js';
import { FAILED, type Value } from './steps.js';

/** What is known of the place where a value goes. */
export interface Demand {
  type: ValueType | undefined;
  schema?: Schema | undefined;
  /** It is a member, whose present value may yet tell the type. */
  isMember: boolean;
  module: string | undefined;
}

export interface Fitted {
  value: Value;
  /** The conversion that has to wait for the object. It throws `BadValue`. */
  late?: (raw: unknown, current: unknown) => unknown;
}

/** Converts a value to its target's type, taken from the first that knows it: a literal, the class, the present value. */
export function fit(value: Value, demand: Demand, site: Site, planner: Planner): Fitted {
  const { schema, isMember, module } = demand;
  let { type } = demand;
  const { converters, catalog } = planner;
  if (value.step === FAILED.step) return { value };
  const bean = value.step.kind === 'bean' ? value.step.definition : undefined;
  const item = type && 'item' in type ? type.item : undefined;
  const [wanted, given] = item && value.step.kind === 'computed' ? [item, value.step.inputs] : [type, [value.step]];
  if (wanted?.kind === 'bean' && !isBuiltIn(wanted.type)) {
    const beans = given.flatMap((step) => (step.kind === 'bean' && !isLiteral(step.definition) ? step.definition : []));
    const wrong = beans.find((it) => !catalog.fits(it, wanted.type, module));
    if (wrong)
      return {
        value: site.report(
          'bad-value',
          `the bean ${wrong.name}, ${describe(wrong)}, is no ${wanted.type.name}. Name one that is.`,
        ),
      };
    // What a function returns shows only when it has run, and must at least be an object.
    const isSure =
      bean && !isLiteral(bean) && (bean.recipe.kind !== 'call' || bean.types.length > 0 || isToken(wanted.type));
    if (isSure && wanted === type) return { value };
    if (
      value.form === 'text' &&
      !converters.has(wanted.type) &&
      catalog.ofType(wanted.type, module).some((it) => !isLiteral(it))
    ) {
      return {
        value: site.report(
          'bad-value',
          `the value is plain text, and a ${wanted.type.name} is needed. Refer to a bean with \${name}.`,
        ),
      };
    }
  }
  if (
    bean?.recipe.kind === 'construct' &&
    type &&
    !['bean', 'either', 'List', 'Set', 'Map', 'Object', 'URL'].includes(type.kind)
  ) {
    return {
      value: site.report(
        'bad-value',
        `the bean ${bean.name}, ${describe(bean)}, is no plain value, which is what is needed here.`,
      ),
    };
  }
  // A token does not say what kind of value it stands for.
  if (type?.kind === 'bean' && isToken(type.type) && !converters.has(type.type)) type = undefined;

  const isList = type?.kind === 'List' || type?.kind === 'Set';
  const stated =
    value.form === 'literal' && !isList && type?.kind !== 'choice' && type?.kind !== 'bean' ? undefined : type;
  const checked = (raw: unknown): unknown => {
    const result = convert(raw, stated, converters);
    return schema ? validate(result, schema, stated !== undefined || value.form === 'literal') : result;
  };
  const isOpen = value.form !== 'literal' && !schema && (!type || (isList && !('item' in type && type.item)));
  if (!isOpen || (type && !isMember)) {
    return { value: stated || schema ? site.derive([value], ([raw]) => checked(raw), 'other') : value };
  }
  if (!isMember) return { value: site.untyped(value) };
  const late = (raw: unknown, current: unknown): unknown => {
    const present = typeOfValue(current);
    const wantsList = present?.kind === 'List' || present?.kind === 'Set';
    if (type) return convert(raw, present?.kind === type.kind ? present : type, converters);
    // An object is what someone referred to on purpose, and a default such as `ssl = false` does not speak against it.
    if (isObject(raw) && present?.kind !== 'Number' && !(wantsList && (Array.isArray(raw) || raw instanceof Set)))
      return raw;
    if (present) return convert(raw, present, converters);
    site.doubt(value);
    return site.guessed(raw, value);
  };
  return { value, late };
}
