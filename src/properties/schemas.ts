import { isPromise } from 'node:util/types';
import { isObject } from '../model/types.js';
import type { Converters, Schema, SchemaIssue, ValueType } from '../model/values.js';
import { messageOf } from '../problems/words.js';
import { BadValue, refuseInWords } from './bad-value.js';
import { convert } from './conversion.js';
import { toBoolean } from './scalars.js';

/** One form of a value that a schema has refused. */
interface Refused {
  issues: readonly SchemaIssue[];
  /** What the schema's own code threw. */
  error?: unknown;
}

const NO_CONVERTERS: Converters = new Map();
const SCALARS: ValueType[] = [
  { kind: 'Number' },
  { kind: 'Boolean' },
  { kind: 'BigInt' },
  { kind: 'bean', type: Date },
  { kind: 'URL' },
];

/** The forms that text is offered in, after itself. They are the same in every toolchain. */
const FORMS: ValueType[] = [
  ...SCALARS,
  ...(['List', 'Set'] as const).flatMap((kind) => [undefined, ...SCALARS].map((item) => ({ kind, item }))),
  { kind: 'Object' },
  { kind: 'Map' },
];

/** Checks a value against a Standard Schema, and gives the schema's output. */
export function validate(value: unknown, schema: Schema): unknown {
  return firstAccepted(value, [value], schema);
}

/**
 * Where no type is stated, the schema says what it takes. The member's own type is that of the schema's output, which
 * need not be that of its input, so it is only the first form to try.
 */
export function validateInAnyForm(
  value: unknown,
  schema: Schema,
  memberType: ValueType | undefined,
  converters: Converters,
): unknown {
  const likely = memberType ? readings(value, [memberType], converters) : [];
  if (typeof value !== 'string') return firstAccepted(value, [...likely, value], schema);
  const output = firstAccepted(value, [...likely, value, ...readings(value, FORMS, NO_CONVERTERS)], schema);
  // A schema that coerces takes any text for true.
  const isMisread = output === true && toBoolean(value) === false;
  const asBoolean = isMisread ? attempt(false, schema) : undefined;
  return asBoolean && 'output' in asBoolean ? asBoolean.output : output;
}

function readings(value: unknown, types: readonly ValueType[], converters: Converters): unknown[] {
  return types.flatMap((type) => {
    try {
      return [convert(value, type, converters)];
    } catch (error) {
      if (error instanceof BadValue) return [];
      throw error;
    }
  });
}

function firstAccepted(value: unknown, offers: readonly unknown[], schema: Schema): unknown {
  const refusals: Refused[] = [];
  for (const offer of offers) {
    const result = attempt(offer, schema);
    if ('output' in result) return result.output;
    refusals.push(result);
  }
  const asWritten = refusals[offers.indexOf(value)];
  const { issues, error } = [asWritten, ...refusals].filter((it) => it !== undefined).reduce(truer);
  return refuseInWords(value, 'does not fit its schema:', issues.map(showIssue).join('; '), error);
}

function attempt(offer: unknown, schema: Schema): { output: unknown } | Refused {
  try {
    const result = schema['~standard'].validate(offer);
    if (!isPromise(result)) return result.issues ? { issues: result.issues } : { output: result.value };
    // The error below stands for whatever becomes of it.
    result.catch(() => {});
    // zod answers with a promise whenever its synchronous attempt throws. Its own method shows what that was.
    (schema as { safeParse?(value: unknown): unknown }).safeParse?.(offer);
  } catch (error) {
    const isAboutWaiting = /\b(?:parseAsync|synchronous parse)\b/.test(messageOf(error));
    if (!isAboutWaiting) return { issues: [{ message: messageOf(error) }], error };
  }
  throw new BadValue('Its schema is asynchronous. Use a synchronous one, and do the rest in @PostConstruct.');
}

/** A complaint that a form has the wrong type says only that the schema wanted another form. The earlier wins a tie. */
function truer(earlier: Refused, later: Refused): Refused {
  return depthOfMismatch(later) > depthOfMismatch(earlier) ? later : earlier;
}

/** How far into a value a schema got before it met a wrong type; infinite if it met none. */
function depthOfMismatch({ issues }: Refused): number {
  return Math.min(...issues.filter(isAboutType).map((issue) => issue.path?.length ?? 0));
}

/** The standard has no word for this, so these are those of zod, valibot and arktype. */
function isAboutType(issue: SchemaIssue): boolean {
  const { code, kind } = issue as { code?: unknown; kind?: unknown };
  return code === 'invalid_type' || kind === 'schema' || code === 'domain' || code === 'proto';
}

function showIssue({ message, path = [] }: SchemaIssue): string {
  const keys = Array.from(path, (part) => (isObject(part) ? Reflect.get(part, 'key') : part));
  const shown = keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return shown === '' ? message : `at ${shown.replace(/^\./, '')}: ${message}`;
}
