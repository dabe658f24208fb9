import { isDeepStrictEqual } from 'node:util';
import type { ReadClass, ReadType } from '../../compile/reader.js';
import { writtenClass } from '../../decorators/signatures.js';
import type { Assignment, InjectField } from '../../model/actions.js';
import { at } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import type { PlannedBean, PlannedValue, Step } from '../../model/steps.js';
import { descriptorOf, keysOf, membersFor, targetOf } from '../../model/targets.js';
import { ancestry, isBuiltIn, lineage, type AbstractClass } from '../../model/types.js';
import type { ValueSource } from '../../model/values.js';
import { namesSpelt } from '../../model/variables.js';
import { problemsOf } from '../../problems/error.js';
import { Reporter } from '../../problems/reporter.js';
import type { Finding, Problem } from '../../problems/problem.js';
import { codeOnly } from '../../problems/source-text.js';
import { complaint, refusal, unknownKey, unknownMethod } from '../../properties/complaints.js';
import { convert, valueType } from '../../properties/conversion.js';
import { convertForMember } from '../../run/conversions.js';
import { plainValueOf } from '../settings/plain-text.js';

/** A bean, with what the source and the JavaScript of its class show. */
export interface Subject {
  bean: PlannedBean;
  type: AbstractClass;
  read: ReadClass;
  /** Each with the text of its initial value. */
  fields: ReadonlyMap<string, string | undefined>;
}

/** A value that only stands for one of its type. */
type Sample = { value: unknown } | undefined;

/** Where a value goes. */
interface Destination {
  key: string;
  source: ValueSource;
  declared: ReadType | undefined;
  /** What the member holds before the settings. */
  initial: Sample;
}

const SAMPLES: Partial<Record<string, unknown>> = { Number: 0, String: '', Boolean: false, BigInt: 0n };

/** Looks for the targets of a bean's keys, and converts their values, with no object. */
export class MemberCheck {
  constructor(
    readonly reporter: Reporter,
    readonly problems: Problem[],
  ) {}

  check(subject: Subject): void {
    for (const action of subject.bean.actions) {
      if (action.kind === 'settings') action.assignments.forEach((assignment) => this.#assign(assignment, subject));
      if (action.kind === 'inject-field') this.#inject(action, subject);
      if (action.kind === 'check-method') this.#findMethod(action.name, action.source, subject);
    }
  }

  /** Holds what a start would give a member or a parameter against the type that the source declares. */
  checkType(given: unknown, { isSecret }: PlannedValue, declared: ReadType | undefined, source: ValueSource): void {
    const stated = declared?.value ?? (declared?.global === 'Date' ? 'Date' : undefined);
    if (!stated) return;
    try {
      if (isDeepStrictEqual(convert(given, valueType(stated), new Map()), given)) return;
    } catch (error) {
      this.report(refusal(source, error, isSecret));
      return;
    }
    const text =
      'the value will not have the type that the source declares, since a start cannot see that. Put a literal around the value, state the type with @Property({ type }), or use dinistiq compile.';
    this.#keepProblems(() => this.reporter.warn(complaint(source, 'doubtful-value', text)));
  }

  report(finding: Finding): void {
    this.problems.push(this.reporter.problem(finding));
  }

  #inject(action: InjectField, subject: Subject): void {
    const { bean, read, fields } = subject;
    const key = String(action.member.name);
    const place = bean.reasons[action.input]?.place ?? at(bean.definition);
    const source = action.conversion?.source ?? { bean: bean.definition.name, place };
    const declared = read.members.get(key);
    const initial = action.member.kind === 'field' ? initialValue(fields.get(key), declared) : undefined;
    this.#convert(action, { key, source, declared, initial }, bean);
  }

  #findMethod(name: string, source: ValueSource, { bean, type, read, fields }: Subject): void {
    const isThere = name in type.prototype || fields.has(name) || read.members.has(name);
    if (!isThere) this.report(unknownMethod(name, source, type.prototype));
    markChecked(
      bean,
      bean.reasons.findIndex(({ setting }) => setting?.entry === source.place),
    );
  }

  #assign(planned: Assignment, subject: Subject): void {
    const { bean, type, read, fields } = subject;
    const model = modelOf(subject);
    const [spelt] = planned.isLoose ? namesSpelt(planned.key, keysOf(model)) : NONE;
    const assignment = spelt === undefined ? planned : { ...planned, ...membersFor(spelt) };
    const { key, setter = '', source } = assignment;
    const target = targetOf(model, assignment);
    if (!assignment.stated && (!target || target === 'read-only')) {
      if (assignment.isReferredTo || mayBeAddedLater(key, subject)) return;
      this.report(unknownKey(key, source, model, bean.definition));
      markChecked(bean, assignment.input);
      return;
    }
    const declared = target === 'method' ? read.members.get(setter)?.parameters?.[0] : read.members.get(key);
    const hasGetter =
      descriptorOf(type.prototype, key)?.get !== undefined || assignment.getters.some((name) => name in type.prototype);
    const initial = hasGetter ? sampleOf(declared) : initialValue(fields.get(key), declared);
    this.#convert(assignment, { key, source, declared, initial }, bean);
  }

  #convert({ input, conversion }: Pick<Assignment, 'input' | 'conversion'>, to: Destination, bean: PlannedBean): void {
    const value = bean.reasons[input]?.value;
    const given = value && (value.known ?? sampleOfBean(value.step));
    if (!value || !given) return;
    const { key, source, declared, initial } = to;
    // A schema may make anything of its input, and a stated type is meant.
    const { schema, stated } = bean.definition.shape?.properties.get(key) ?? {};
    this.#keepProblems(() => {
      const result =
        conversion && initial ? convertForMember(conversion, given.value, initial.value, this.reporter) : given.value;
      const isResultKnown = !conversion || initial !== undefined;
      if (schema || (stated && !value.known)) return;
      if (isResultKnown) this.checkType(result, value, declared, source);
      else this.#refuseIfUnfit(result, value, declared, source);
    });
    if (!conversion || initial) markChecked(bean, input);
  }

  #refuseIfUnfit(
    given: unknown,
    { isSecret }: PlannedValue,
    declared: ReadType | undefined,
    source: ValueSource,
  ): void {
    try {
      convert(given, valueType(declared?.value), new Map());
    } catch (error) {
      this.report(refusal(source, error, isSecret));
    }
  }

  #keepProblems(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.problems.push(...problemsOf(error));
    }
  }
}

/** An object with the fields of the class, whose constructor has not run. */
function modelOf({ type, fields }: Subject): object {
  const names = [...fields.keys()].filter((name) => !(name in type.prototype));
  return Object.assign(Object.create(type.prototype), Object.fromEntries(names.map((name) => [name, undefined])));
}

function markChecked({ reasons }: PlannedBean, input: number): void {
  const reason = reasons[input];
  if (reason) reasons[input] = { ...reason, needsObject: false };
}

/** Nothing if the field's value is computed, and of a type that has no sample. */
function initialValue(text: string | undefined, declared: ReadType | undefined): Sample {
  if (text === undefined || text === 'null' || text === 'undefined') return { value: undefined };
  const value = plainValueOf(text);
  return value === undefined ? sampleOf(declared) : { value };
}

function sampleOf(declared: ReadType | undefined): Sample {
  const value = typeof declared?.value === 'string' ? SAMPLES[declared.value] : undefined;
  return value === undefined ? undefined : { value };
}

/** A class that extends one of the language's, such as `Set`, has no instance without its constructor. */
function sampleOfBean(step: Step): Sample {
  const recipe = step.kind === 'bean' ? step.definition.recipe : undefined;
  if (recipe?.kind !== 'construct' || lineage(recipe.class).some(isBuiltIn)) return undefined;
  return { value: Object.create(recipe.class.prototype) };
}

/** A member that the source declares, and that no field shows, may come from a method or from a base class of old style. */
function mayBeAddedLater(key: string, { type, read }: Subject): boolean {
  if (!read.members.has(key)) return false;
  return ancestry(type).some((owner) => {
    const code = codeOnly(Function.prototype.toString.call(owner));
    return !writtenClass(owner) || code.includes(`this.${key} =`) || /\bassign\(this\b|\bthis\[/.test(code);
  });
}
