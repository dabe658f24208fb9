import type { ReadClass, ReadType } from '../../compile/reader.js';
import { sourceName } from '../../decorators/replacements.js';
import { writtenClass } from '../../decorators/signatures.js';
import type { Prepared } from '../../dinistiq.js';
import { canonical } from '../../discover/host.js';
import type { Action, Assignment } from '../../model/actions.js';
import { at, type Construction } from '../../model/definitions.js';
import type { PlannedBean, PlannedValue } from '../../model/steps.js';
import { descriptorOf, targetOf } from '../../model/targets.js';
import { ancestry, type AbstractClass } from '../../model/types.js';
import type { ValueSource } from '../../model/values.js';
import { problemsOf } from '../../problems/error.js';
import type { Finding, Problem } from '../../problems/problem.js';
import { codeOnly } from '../../problems/source-text.js';
import { complaint, refusal, unknownKey, unknownMethod } from '../../properties/complaints.js';
import { convert, valueType } from '../../properties/conversion.js';
import { convertForMember } from '../../run/conversions.js';
import { plainValueOf } from '../settings/plain-text.js';

/** A field's value before the settings. Only its type matters. */
type Initial = { value: unknown } | undefined;

const SAMPLES: Partial<Record<string, unknown>> = { Number: 0, String: '', Boolean: false, BigInt: 0n };

/**
 * Does with the source what a start would do with the objects: it looks for the targets of keys, and converts values. It
 * only adds problems to a plan that was made without the source, and so cannot change what a bean gets.
 */
export class Rehearsal {
  readonly problems: Problem[] = [];
  readonly #byPlace = new Map<string, ReadClass>();

  constructor(
    readonly prepared: Prepared,
    classes: readonly ReadClass[],
  ) {
    for (const read of classes) this.#byPlace.set(`${canonical(read.file)} ${read.className}`, read);
  }

  run(): Problem[] {
    for (const bean of this.prepared.planner.beans) {
      const { recipe } = bean.definition;
      if (recipe.kind !== 'construct') continue;
      const read = this.#byPlace.get(
        `${this.prepared.discovery.found(recipe.class)?.file} ${sourceName(recipe.class)}`,
      );
      if (!read) continue;
      this.#checkArguments(bean, recipe, read);
      const fields = this.prepared.planner.blueprint.classes.writtenFields(recipe.class);
      for (const action of bean.actions) this.#rehearse(action, { bean, type: recipe.class, read, fields });
    }
    return this.problems;
  }

  #checkArguments(bean: PlannedBean, { class: type, args }: Construction, { parameters = [] }: ReadClass): void {
    const { definition, argumentsEnd } = bean;
    const source = { bean: definition.name, place: definition.declaration?.entry ?? at(definition) };
    const missing = parameters
      .slice(argumentsEnd)
      .flatMap((it, index) => (it.optional ? [] : (it.name ?? `parameter ${argumentsEnd + index + 1}`)));
    if (missing.length > 0) {
      const text = `the constructor of ${type.name} gets nothing for ${missing.join(' and ')}. Add the arguments to the declaration, or list the parameters with @Inject(...).`;
      this.#report(complaint(source, 'missing-setting', text));
    }
    parameters.slice(0, argumentsEnd).forEach((parameter, index) => {
      const place = args[index]?.entry ?? bean.reasons[index]?.place ?? source.place;
      this.#checkDeclaredType(bean.reasons[index]?.value, parameter, { ...source, place });
    });
  }

  #rehearse(action: Action, subject: Subject): void {
    const { bean, type, read, fields } = subject;
    if (action.kind === 'settings') {
      for (const assignment of action.assignments) this.#assign(assignment, subject);
    } else if (action.kind === 'inject-field') {
      const name = String(action.member.name);
      const source = action.conversion?.source ?? {
        bean: bean.definition.name,
        place: bean.reasons[action.input]?.place ?? at(bean.definition),
      };
      const declared = read.members.get(name);
      const initial = action.member.kind === 'field' ? initialValue(fields.get(name), declared) : undefined;
      this.#convert(action, { key: name, source, declared, initial }, subject);
    } else if (action.kind === 'check-method') {
      const isThere = fields.has(action.name) || read.members.has(action.name);
      if (!isThere) this.#report(unknownMethod(action.name, action.source, type.prototype));
      markChecked(
        bean,
        bean.reasons.findIndex(({ setting }) => setting?.entry === action.source.place),
      );
    }
  }

  #assign(assignment: Assignment, subject: Subject): void {
    const { bean, type, read, fields } = subject;
    const { key, setter = '', source } = assignment;
    const target = targetOf(type.prototype, assignment);
    const isOnPrototype = target === 'method' || target === 'setter';
    if (!assignment.stated && !isOnPrototype && !fields.has(key)) {
      if (assignment.isReferredTo || mayBeAddedLater(key, subject)) return;
      const model = Object.assign(
        Object.create(type.prototype),
        Object.fromEntries(
          [...fields.keys()].filter((name) => !(name in type.prototype)).map((name) => [name, undefined]),
        ),
      );
      this.#report(unknownKey(key, source, model, bean.definition));
      markChecked(bean, assignment.input);
      return;
    }
    const declared = target === 'method' ? read.members.get(setter)?.parameters?.[0] : read.members.get(key);
    const hasGetter =
      descriptorOf(type.prototype, key)?.get !== undefined || assignment.getters.some((name) => name in type.prototype);
    const initial = hasGetter ? sampleOf(declared) : initialValue(fields.get(key), declared);
    this.#convert(assignment, { key, source, declared, initial }, subject);
  }

  #convert(
    { input, conversion }: Pick<Assignment, 'input' | 'conversion'>,
    target: RehearsedTarget,
    { bean }: Subject,
  ): void {
    const value = bean.reasons[input]?.value;
    const { key, source, declared, initial } = target;
    if (conversion && value?.known && initial) {
      try {
        convertForMember(conversion, value.known.value, initial.value, this.prepared.exit);
      } catch (error) {
        this.problems.push(...problemsOf(error));
        markChecked(bean, input);
        return;
      }
    }
    // A schema may make anything of its input.
    if (!bean.definition.shape?.properties.get(key)?.schema) this.#checkDeclaredType(value, declared, source);
    if (!conversion || value?.step.kind === 'bean' || (value?.known && initial)) markChecked(bean, input);
  }

  #checkDeclaredType(value: PlannedValue | undefined, declared: ReadType | undefined, source: ValueSource): void {
    if (!value?.known || !declared?.value) return;
    try {
      convert(value.known.value, valueType(declared.value), new Map());
    } catch (error) {
      this.#report(refusal(source, error, value.isSecret));
    }
  }

  #report(finding: Finding): void {
    this.problems.push(this.prepared.exit.problem(finding));
  }
}

/** A bean that is constructed, with what its source and its JavaScript show. */
interface Subject {
  bean: PlannedBean;
  type: AbstractClass;
  read: ReadClass;
  fields: ReadonlyMap<string, string | undefined>;
}

interface RehearsedTarget {
  key: string;
  source: ValueSource;
  declared: ReadType | undefined;
  initial: Initial;
}

function markChecked({ reasons }: PlannedBean, input: number): void {
  const reason = reasons[input];
  if (reason) reasons[input] = { ...reason, needsObject: false };
}

/** Nothing if the field's value is computed, and of a type that has no sample. */
function initialValue(text: string | undefined, declared: ReadType | undefined): Initial {
  if (text === undefined || text === 'null' || text === 'undefined') return { value: undefined };
  const value = plainValueOf(text);
  return value === undefined ? sampleOf(declared) : { value };
}

function sampleOf(declared: ReadType | undefined): Initial {
  const value = typeof declared?.value === 'string' ? SAMPLES[declared.value] : undefined;
  return value === undefined ? undefined : { value };
}

/** A member that the source declares, and that no field shows, may come from a method or from a base class of old style. */
function mayBeAddedLater(key: string, { type, read }: Subject): boolean {
  if (!read.members.has(key)) return false;
  return ancestry(type).some((owner) => {
    const code = codeOnly(Function.prototype.toString.call(owner));
    return !writtenClass(owner) || code.includes(`this.${key} =`) || /\bassign\(this\b|\bthis\[/.test(code);
  });
}
