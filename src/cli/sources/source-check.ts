import type { ReadCall } from '../../compile/declared-calls.js';
import type { ReadClass, ReadType } from '../../compile/reader.js';
import type { SourceFacts } from '../../compile/source-project.js';
import type { Prepared } from '../../dinistiq.js';
import { canonical } from '../../discover/host/host.js';
import { at, type BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { memberReadsIn, type InputReason, type PlannedBean, type Step } from '../../model/steps.js';
import type { AbstractClass } from '../../model/types.js';
import type { Problem } from '../../problems/problem.js';
import { complaint, refusal } from '../../properties/complaints.js';
import { noSuchMember } from '../../properties/members.js';
import { MemberCheck, type Subject } from './member-check.js';

/**
 * Does with the source what a start would do with the objects. It only adds problems to a plan that was made without the
 * source, and so cannot change what a bean gets.
 */
export class SourceCheck {
  /** The inputs that need no start any more. */
  readonly checked = new Set<InputReason>();
  readonly #problems: Problem[] = [];
  readonly #read = new Map<AbstractClass, ReadClass>();
  readonly #members: MemberCheck;

  constructor(
    readonly prepared: Prepared,
    readonly facts: SourceFacts,
  ) {
    const byPlace = new Map(facts.classes.map((read) => [`${canonical(read.file)} ${read.className}`, read]));
    for (const { type, name, found } of prepared.classes.scanned) {
      const read = byPlace.get(`${canonical(found.file ?? '')} ${name}`);
      if (read) this.#read.set(type, read);
    }
    this.#members = new MemberCheck(prepared.reporter, this.#problems, this.checked);
  }

  run(): Problem[] {
    for (const bean of this.prepared.planner.beans) {
      const subject = this.#subjectOf(bean);
      const { recipe } = bean.definition;
      const call = this.#callOf(bean.definition);
      if (call) this.#checkArguments(bean, `${call.name}()`, call.parameters);
      if (subject && recipe.kind === 'construct')
        this.#checkArguments(bean, `the constructor of ${subject.type.name}`, subject.read.parameters ?? NONE);
      if (subject) this.#members.check(subject);
      for (const { value } of bean.reasons) if (value) this.#checkReferences(value.step);
    }
    return this.#problems;
  }

  #callOf({ recipe, origin }: BeanDefinition): ReadCall | undefined {
    return recipe.kind === 'call' ? this.facts.calls.get(`${origin.file}:${origin.line}`) : undefined;
  }

  /** A function's result counts as its stated class only if the project has no subclass of that. */
  #subjectOf(bean: PlannedBean): Subject | undefined {
    const { definition } = bean;
    const { kind } = definition.recipe;
    const result = this.#callOf(definition)?.result;
    const type = result ? [...this.#read].find(([, read]) => read === result)?.[0] : definition.class;
    const read = type && this.#read.get(type);
    if (!type || !read || (kind !== 'construct' && kind !== 'call')) return undefined;
    if (kind === 'call' && (read.isAbstract || [...this.#read.keys()].some((other) => other.prototype instanceof type)))
      return undefined;
    return { bean, type, read, description: this.prepared.classes.of(type) };
  }

  #checkArguments(bean: PlannedBean, callee: string, parameters: readonly ReadType[]): void {
    const { definition, argumentsStart, argumentsEnd } = bean;
    const given = bean.reasons.slice(argumentsStart, argumentsEnd);
    const source = { bean: definition.name, place: definition.declaration?.entry ?? at(definition) };
    const missing = parameters.flatMap(({ name, optional }, index) =>
      optional || index < given.length ? [] : (name ?? `parameter ${index + 1}`),
    );
    if (missing.length > 0) {
      const advice = definition.recipe.kind === 'construct' ? ', or list the parameters with @Inject(...)' : '';
      const text = `${callee} gets nothing for ${missing.join(' and ')}. Add the arguments to the declaration${advice}.`;
      this.#members.report({ ...complaint(source, 'missing-setting', text), message: text.replace(/^the/, 'The') });
    }
    given.forEach(({ value, place }, index) => {
      if (value?.known)
        this.#members.checkType(value.known.value, value, parameters[index], {
          ...source,
          place: place ?? source.place,
        });
    });
  }

  /** Looks at the first member in a reference like `${conf.db.url}`. */
  #checkReferences(start: Step): void {
    for (const { operation, inputs, source } of memberReadsIn(start)) {
      const [owner] = inputs;
      const subject = owner?.kind === 'bean' ? this.#subjectOf(owner) : undefined;
      if (!subject) continue;
      const [name = ''] = operation.path;
      const names = [...subject.read.members.keys(), ...subject.description.fields.keys()];
      if (!names.includes(name) && !(name in subject.type.prototype)) {
        this.#members.report(refusal(source, noSuchMember(operation.bean, name, names), false));
      }
    }
  }
}
