import { isDeepStrictEqual } from 'node:util';
import type { ReadClass, ReadType } from '../../compile/reader.js';
import { ClassDescription, type FieldDescription } from '../../describe/description.js';
import { describeKey } from '../../describe/keys.js';
import { descriptorOf } from '../../describe/live-members.js';
import type { InjectField } from '../../model/actions.js';
import { at, nameOfMethod } from '../../model/definitions.js';
import { gettersOf, type PlannedSetting } from '../../model/settings.js';
import type { InputReason, PlannedBean, PlannedValue, Step } from '../../model/steps.js';
import { isBuiltIn, lineage, type AbstractClass } from '../../model/types.js';
import type { ValueSource } from '../../model/values.js';
import { problemsOf } from '../../problems/error.js';
import { byPlace } from '../../problems/places.js';
import type { Finding, Problem } from '../../problems/problem.js';
import { Reporter } from '../../problems/reporter.js';
import { complaint, refusal, unknownMethod } from '../../properties/complaints.js';
import { convert, valueType } from '../../properties/conversion.js';
import { convertForMember } from '../../run/conversions.js';
import { placeSetting } from '../../run/settings.js';

/** A bean, with what the source and the JavaScript of its class show. */
export interface Subject {
  bean: PlannedBean;
  type: AbstractClass;
  read: ReadClass;
  description: ClassDescription;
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
    readonly checked: Set<InputReason>,
  ) {}

  check(subject: Subject): void {
    for (const action of subject.bean.actions) {
      if (action.kind === 'settings') action.settings.forEach((setting) => this.#assign(setting, subject));
      if (action.kind === 'live-settings')
        for (const setting of subject.bean.settings)
          if (setting.isLive && setting.takenBy === 'member') this.#assign(setting, subject);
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

  /** One problem for a line of configuration is enough. */
  report(finding: Finding): void {
    const isKnown = (other: Problem): boolean =>
      finding.entry !== undefined && other.code === finding.code && byPlace(other, finding) === 0;
    if (!this.problems.some(isKnown)) this.problems.push(this.reporter.problem(finding));
  }

  #inject(action: InjectField, subject: Subject): void {
    const { bean, read, description } = subject;
    const key = String(action.member.name);
    const place = bean.reasons[action.input]?.place ?? at(bean.definition);
    const source = action.conversion?.source ?? { bean: bean.definition.name, place };
    const declared = read.members.get(key);
    const initial = action.member.kind === 'field' ? initialValue(description.fields.get(key), declared) : undefined;
    this.#convert(action, { key, source, declared, initial }, bean);
  }

  #findMethod(name: string, source: ValueSource, { bean, type, read, description }: Subject): void {
    const isThere = name in type.prototype || description.fields.has(name) || read.members.has(name);
    if (!isThere) this.report(unknownMethod(name, source, type.prototype));
    for (const reason of bean.reasons) if (reason.place === source.place) this.checked.add(reason);
  }

  #assign(setting: PlannedSetting, subject: Subject): void {
    const { bean, type, read, description } = subject;
    // A member that the source declares, and that no field shows, may come from a method or from a base class of old style.
    const mayBeAddedLater = read.members.has(setting.key) && description.mayAssign(setting.key);
    const found = placeSetting(setting, sampleObject(subject), bean.definition, (problem) => {
      if (mayBeAddedLater) return;
      this.report(problem);
      this.checked.add(bean.reasons[setting.input]!);
    });
    if (!found) return;
    const { key } = found.names;
    const member = read.members.get(String(nameOfMethod(found.target.member)));
    const declared = found.target.kind === 'method' ? member?.parameters?.[0] : member;
    const hasGetter =
      descriptorOf(type.prototype, key)?.get !== undefined || gettersOf(key).some((name) => name in type.prototype);
    const initial = hasGetter ? sampleOf(declared) : initialValue(description.fields.get(key), declared);
    this.#convert(setting, { key, source: setting.source, declared, initial }, bean);
  }

  #convert(
    { input, conversion }: Pick<PlannedSetting, 'input' | 'conversion'>,
    to: Destination,
    bean: PlannedBean,
  ): void {
    const value = bean.reasons[input]?.value;
    const given = value && (value.known ?? sampleOfBean(value.step));
    if (!value || !given) return;
    const { key, source, declared, initial } = to;
    // A schema may make anything of its input, and a stated type is meant.
    const { schema, type } = describeKey(bean.definition, key);
    this.#keepProblems(() => {
      const result =
        conversion && initial ? convertForMember(conversion, given.value, initial.value, this.reporter) : given.value;
      const isResultKnown = !conversion || initial !== undefined;
      if (schema || (type?.source === 'stated' && !value.known)) return;
      if (isResultKnown) this.checkType(result, value, declared, source);
      else this.#refuseIfUnfit(result, value, declared, source);
    });
    if (!conversion || initial) this.checked.add(bean.reasons[input]!);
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
function sampleObject({ type, description }: Subject): object {
  const names = [...description.fields.keys()].filter((name) => !(name in type.prototype));
  return Object.assign(Object.create(type.prototype), Object.fromEntries(names.map((name) => [name, undefined])));
}

/** Nothing if the field's value is computed, and of a type that has no sample. */
function initialValue(field: FieldDescription | undefined, declared: ReadType | undefined): Sample {
  if (!field) return { value: undefined };
  return field.initial.kind === 'plain' ? field.initial : sampleOf(declared);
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
