import type { ReadCall } from '../../compile/declared-calls.js';
import type { ReadClass, ReadType } from '../../compile/reader.js';
import type { SourceFacts } from '../../compile/source-project.js';
import { ClassDescription } from '../../describe/description.js';
import { at, nameOfMethod, parametersOf, type MethodName, type Point } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { memberReadsIn, type InputReason, type PlannedBean, type Step } from '../../model/steps.js';
import { isClass } from '../../model/types.js';
import type { Prepared } from '../../prepare.js';
import type { Problem } from '../../problems/problem.js';
import { complaint, refusal } from '../../properties/complaints.js';
import { noSuchMember } from '../../properties/members.js';
import { FitCheck } from './fit-check.js';
import { MemberCheck, type Subject } from './member-check.js';
import { SourceClasses } from './source-classes.js';

/**
 * Does with the source what a start would do with the objects. It only adds problems to a plan that was made without the
 * source, and so cannot change what a bean gets.
 */
export class SourceCheck {
  /** The inputs that need no start any more. */
  readonly checked = new Set<InputReason>();
  readonly #problems: Problem[] = [];
  readonly #members: MemberCheck;
  readonly #fit: FitCheck;
  readonly #source: SourceClasses;

  constructor(
    readonly prepared: Prepared,
    readonly facts: SourceFacts,
  ) {
    this.#members = new MemberCheck(prepared.reporter, this.#problems, this.checked);
    this.#source = new SourceClasses(prepared.classes, facts);
    this.#fit = new FitCheck(facts, (bean) => this.#source.typeOf(bean));
  }

  run(): Problem[] {
    for (const bean of this.prepared.planner.beans) {
      for (const { value } of bean.reasons) if (value) this.#checkReferences(value.step);
      if (this.#isSettled(bean)) continue;
      const subject = this.#subjectOf(bean);
      const call = this.#source.callOf(bean.definition);
      if (call) this.#checkArguments(bean, `${call.name}()`, call.parameters);
      if (subject && bean.definition.recipe.kind === 'construct')
        this.#checkArguments(bean, `the constructor of ${subject.type.name}`, subject.read.parameters ?? NONE);
      if (subject) this.#members.check(subject);
      this.#checkBeans(bean, subject?.read, call);
    }
    return this.#problems;
  }

  /** Whether the types can add nothing: the bean is only constructed, from plain arguments. */
  #isSettled(bean: PlannedBean): boolean {
    const hasOnlyArguments = bean.inputs.length === bean.argumentsEnd - bean.argumentsStart;
    return hasOnlyArguments && bean.actions.every(({ kind }) => kind === 'hook') && this.#hasPlainArguments(bean);
  }

  /** Whether a constructor gets scanned beans of the very classes that its source names. */
  #hasPlainArguments({ definition, reasons, inputs, argumentsStart, argumentsEnd }: PlannedBean): boolean {
    const { classes } = this.prepared;
    if (definition.origin.kind !== 'scanned' || !definition.class || classes.of(definition.class).bases.length > 0)
      return false;
    const isByPlainClass = ({ type, typeSource, name }: Point): boolean =>
      typeSource === 'emitted' && name === undefined && isClass(type) && classes.of(type).isGeneric?.value === false;
    const isOfItsType = (step: Step): boolean => step.kind === 'bean' && step.definition.origin.kind === 'scanned';
    return (
      reasons.slice(argumentsStart, argumentsEnd).every(({ value }) => !value) &&
      inputs.slice(argumentsStart, argumentsEnd).every(isOfItsType) &&
      parametersOf(definition).every(isByPlainClass)
    );
  }

  /** A function's result counts as its stated class only if the project has no subclass of that. */
  #subjectOf(bean: PlannedBean): Subject | undefined {
    const { definition } = bean;
    const { kind } = definition.recipe;
    const { classes } = this.prepared;
    const result = this.#source.callOf(definition)?.result?.getSymbol();
    const isResult = ({ name, type }: ClassDescription): boolean =>
      (name === result?.name || result?.name === 'default') && this.#source.read(type)?.symbol === result;
    const type = (result && classes.scanned.find(isResult)?.type) ?? definition.class;
    const read = kind === 'construct' || kind === 'call' ? this.#source.read(type) : undefined;
    if (!type || !read) return undefined;
    if (kind === 'call' && (read.isAbstract || classes.scanned.some((other) => other.type.prototype instanceof type)))
      return undefined;
    return { bean, type, read, description: classes.of(type) };
  }

  /** Holds each bean that goes to a parameter or a member against the type that is written there. */
  #checkBeans(bean: PlannedBean, read: ReadClass | undefined, call: ReadCall | undefined): void {
    const { definition, inputs, reasons } = bean;
    const check = (input: number, wanted: ReadType | undefined): void => {
      const { label, place, value } = reasons[input]!;
      const source = { bean: definition.name, place: value && place ? place : at(definition, place) };
      for (const text of this.#fit.misfits(inputs[input]!, wanted?.declared))
        this.#members.report(
          complaint(
            value ? source : { ...source, label: `${definition.name} -> ${label}` },
            'bad-value',
            `${text} Name one that is.`,
          ),
        );
    };
    const checkEach = (start: number, end: number, parameters: readonly ReadType[] = NONE): void =>
      parameters.slice(0, end - start).forEach((parameter, index) => check(start + index, parameter));
    const memberOf = (name: MethodName): ReadType | undefined => read?.members.get(String(nameOfMethod(name)));

    const maker = definition.recipe.kind === 'construct' ? read : (call ?? this.#source.methodOf(definition));
    if (!this.#hasPlainArguments(bean)) checkEach(bean.argumentsStart, bean.argumentsEnd, maker?.parameters);
    for (const action of bean.actions) {
      if (action.kind === 'inject-field') check(action.input, memberOf(action.member));
      if (action.kind === 'watch-field') check(action.input, memberOf(action.name));
      if (action.kind === 'inject-method' || action.kind === 'live-call')
        checkEach(action.start, action.end, memberOf(action.member)?.parameters);
    }
    for (const { takenBy, key, target, input, schema } of bean.settings) {
      const member = memberOf(target?.member ?? key);
      if (takenBy === 'member' && !schema) check(input, target?.kind === 'method' ? member?.parameters?.[0] : member);
    }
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
