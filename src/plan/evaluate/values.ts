import type { BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import type { ReplacedValues } from '../../model/plan.js';
import {
  computedStep,
  constantStep,
  type Conversion,
  type Operation,
  type PlannedValue,
  type Step,
} from '../../model/steps.js';
import { isObject, type Type } from '../../model/types.js';
import type { CollectionName, Converters, Template, ValueSource } from '../../model/values.js';
import type { ProblemCode } from '../../problems/codes.js';
import { Findings } from '../../problems/findings.js';
import { tooDeep, tooLong } from '../../properties/bad-value.js';
import { complaint, doubtAbout, refusal } from '../../properties/complaints.js';
import { MAX_NESTING, MAX_VALUE } from '../../properties/limits.js';
import { operate } from '../../properties/operations.js';

/** A value that a problem has been reported for. Whatever is built from it is not reported again. */
export const FAILED = plannedValue(constantStep(undefined), { form: 'literal' });

const MOST_SOURCES = 8;
const NO_NEEDS = new Map<never, never>();

/** Whether a value is `FAILED`, or a copy of it. */
export function hasFailed(value: PlannedValue): boolean {
  return value.step === FAILED.step;
}

/** Makes every value, so that all have the same members. V8 then copies and reads them many times faster. */
export function plannedValue(step: Step, parts: Partial<PlannedValue> = {}): PlannedValue {
  const { known, isSecret = false, isOutside, size = 0, depth = 0, form = 'other', untypedAs, sources } = parts;
  return { step, known, isSecret, isOutside, size, depth, form, untypedAs, sources, asList: undefined };
}

/** A value that is there from the start. */
export function knownValue(value: unknown, parts: Partial<PlannedValue>): PlannedValue {
  // A constant step holds the value already, and so serves as what is known.
  const step = constantStep(value);
  return { ...plannedValue(step, parts), known: step, size: typeof value === 'string' ? value.length : 1 };
}

/** Plans values that are computed from others, and reports what is wrong with them. */
export class Values {
  constructor(
    readonly findings: Findings,
    readonly converters: Converters,
    readonly replaced: ReplacedValues,
  ) {}

  /** The value of a bean that exists already. A late plan sees what `replaceBean` has put in its place. */
  present(bean: BeanDefinition): PlannedValue['known'] {
    return bean.recipe.kind === 'value' ? { value: this.replaced.get(bean) ?? bean.recipe.value } : undefined;
  }

  /** Reports a problem with a value, and gives what stands in for it. */
  refuse(source: ValueSource, code: ProblemCode, text: string): PlannedValue {
    this.findings.report(complaint(source, code, text));
    return FAILED;
  }

  /** Computes now as far as the inputs are known, so that mistakes show early, and else when they are. */
  derive(operation: Operation, inputs: readonly PlannedValue[], source: ValueSource): PlannedValue {
    if (inputs.some(hasFailed)) return FAILED;
    const isCollection = operation.kind === 'collect';
    const { size, depth, sources } = measure(inputs, isCollection ? 1 : 0);
    const isSecret = inputs.some((input) => input.isSecret);
    let known;
    try {
      if (size > MAX_VALUE) throw tooLong();
      if (depth > MAX_NESTING) throw tooDeep();
      const given = inputs.map((input) => input.known?.value);
      if (inputs.every((input) => input.known)) known = constantStep(operate(operation, given));
    } catch (error) {
      this.findings.report(refusal(source, error, isSecret));
      return FAILED;
    }
    const steps = inputs.map((input) => input.step);
    // An object is made afresh for each bean, so that no two share a list that one of them changes.
    const step =
      known && !isObject(known.value) && steps.every(({ kind }) => kind === 'constant')
        ? known
        : computedStep(operation, steps, source, isSecret);
    const form = isCollection || operation.kind === 'literal' ? 'literal' : 'other';
    const isOutside = inputs.some((input) => input.isOutside);
    return plannedValue(step, { known, isSecret, isOutside, size, depth, form, sources });
  }

  /** A value converted to a type. `needs` are the dependencies of converters, which put it off until those are built. */
  converted(
    value: PlannedValue,
    to: Pick<Conversion, 'type' | 'schema' | 'isInferred'>,
    source: ValueSource,
    needs: ReadonlyMap<Type, readonly Step[]> = NO_NEEDS,
  ): PlannedValue {
    const { converters } = this;
    const dependent = needs.size > 0 ? [...needs].map(([type, steps]) => ({ type, count: steps.length })) : undefined;
    const beans = [...needs.values()].flat().map((step) => plannedValue(step));
    return this.derive(
      { kind: 'convert', ...to, converters, dependent, isLiteral: value.form === 'literal' },
      [value, ...beans],
      source,
    );
  }

  /** Text with references in it. Beans with only commas between them can also be a list. */
  joined(template: Template, parts: readonly PlannedValue[], source: ValueSource): PlannedValue {
    const text = this.derive({ kind: 'join' }, parts, source);
    if (hasFailed(text) || !parts.some(({ step, known }) => step.kind === 'bean' && !known)) return text;
    const separators = template.parts.flatMap((part) => (part.kind === 'text' ? part.text : []));
    const references = parts.filter((_, index) => template.parts[index]?.kind !== 'text');
    const commas = separators.filter((separator) => separator.trim() === ',');
    const isList =
      commas.length >= references.length - 1 && separators.every((separator) => /^\s*,?\s*$/.test(separator));
    const [separator] = commas;
    if (!isList || separator === undefined) return text;
    return { ...text, asList: { items: this.derive({ kind: 'items' }, references, source), separator } };
  }

  /** The value for a target of no known type: the file's own text decides, and never the environment's. */
  untyped(value: PlannedValue, source: ValueSource, isEntry = false): PlannedValue {
    const as = value.untypedAs;
    if (as === 'Boolean' || as === 'Number') return this.derive({ kind: 'read-text', as }, [value], source);
    const doubt = doubtAbout(value, source, isEntry);
    if (doubt) this.findings.warn(doubt);
    return value;
  }

  /** An entry of a collection. Plain text stays text, except in an `Object`, whose keys are like any bean's. */
  entry(value: PlannedValue, collection: CollectionName, source: ValueSource): PlannedValue {
    const isPlainText = value.form === 'text' || ('variable' in source.place && value.form === 'other');
    const staysText = isPlainText && collection !== 'Object';
    return staysText ? value : this.untyped(value, source, true);
  }
}

/** What a value takes over from its inputs. `levels` is how many levels of nesting it adds. */
function measure(inputs: readonly PlannedValue[], levels: number): Pick<PlannedValue, 'size' | 'depth' | 'sources'> {
  let size = 0;
  let depth = 0;
  let sources: readonly string[] | undefined;
  for (const input of inputs) {
    size += input.size;
    depth = Math.max(depth, input.depth);
    if (input.sources) sources = [...new Set([...(sources ?? NONE), ...input.sources])].slice(0, MOST_SOURCES);
  }
  return { size: size + levels, depth: depth + levels, sources };
}
