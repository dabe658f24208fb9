import { Descriptions } from '../../describe/descriptions.js';
import { methodsOf } from '../../describe/live-members.js';
import type { Intercept, RunExtension } from '../../model/actions.js';
import { at, type BeanDefinition, type Member, type Point } from '../../model/definitions.js';
import type { Extension, ExtensionEntry, Invocation, SuppliedPoint } from '../../model/extensions.js';
import { remembered } from '../../model/maps.js';
import { annotationNeeds, findMark, isMarked, NONE, ownMark, type Mark, type Marked } from '../../model/marks.js';
import { addAction, type OpenBean } from '../../model/steps.js';
import { isType, type AbstractClass, type Type } from '../../model/types.js';
import type { Converter, ValueType } from '../../model/values.js';
import { Findings } from '../../problems/findings.js';

/** An entry of an extension, with its dependencies as points. */
export interface Rule<Key, First> {
  readonly extension: string;
  readonly key: Key;
  readonly work: (first: First, ...dependencies: unknown[]) => unknown;
  readonly points: readonly Point[];
}

/** Puts the dependencies of an interceptor among the inputs of a bean, and gives the position of the first. */
export type PlaceDependencies = (rule: Rule<Mark, Invocation>) => number;

function rulesOf<Given, Key, First>(
  { extensions, classes }: Pick<ExtensionRules, 'extensions' | 'classes'>,
  entriesOf: (extension: Extension) => readonly ExtensionEntry<Given, First>[] | undefined,
  keyOf: (given: Given) => Key,
): Rule<Key, First>[] {
  return extensions.flatMap((it) =>
    (entriesOf(it) ?? NONE).map(([key, work, listed = NONE]) => ({
      extension: it.name,
      key: keyOf(key),
      work,
      points: classes.listedPoints(listed, `the extension ${it.name}`),
    })),
  );
}

/** The planning rules that extensions add. A bean that none of them touches gets no action from here. */
export class ExtensionRules {
  readonly converters = new Map<Type, Converter>();
  readonly #converters: Rule<Type, string>[] = [];
  readonly #suppliers: readonly Rule<Mark | Type, SuppliedPoint>[];
  readonly #interceptors: readonly Rule<Mark, Invocation>[];

  constructor(
    readonly extensions: readonly Extension[],
    readonly classes: Descriptions,
    readonly findings: Findings,
  ) {
    this.#suppliers = rulesOf(
      this,
      (it) => it.supply,
      (key) => (isType(key) && !isMarked(key) ? key : ownMark(key as Marked)),
    );
    this.#interceptors = rulesOf(this, (it) => it.intercept, ownMark);
    for (const rule of rulesOf(
      this,
      (it) => it.convert,
      (key) => key,
    )) {
      if (this.converters.has(rule.key)) continue;
      this.converters.set(rule.key, { convert: rule.work, dependencies: rule.points.length > 0 ? undefined : NONE });
      if (rule.points.length > 0) this.#converters.push(rule);
    }
  }

  get isEmpty(): boolean {
    return this.extensions.length === 0;
  }

  /** The entry that supplies a point. An annotation goes before a type, and a name or a qualifier asks for a bean. */
  supplierOf(
    point: Point,
    how: 'by-annotation' | 'or-by-type',
  ): { entry: Rule<Mark | Type, SuppliedPoint>; mark?: Mark } | undefined {
    if (this.#suppliers.length === 0) return undefined;
    for (const entry of this.#suppliers) {
      const mark = !isType(entry.key) && findMark(point.annotations, entry.key);
      if (mark) return { entry, mark };
    }
    const isPlain =
      how === 'or-by-type' && point.form === 'one' && point.name === undefined && point.qualifiers.length === 0;
    const entry = isPlain ? this.#suppliers.find(({ key }) => key === point.type) : undefined;
    return entry && { entry };
  }

  /** The converters with dependencies that a type calls for. */
  dependentConverters(type: ValueType | undefined): readonly Rule<Type, string>[] {
    if (!type || this.#converters.length === 0) return NONE;
    if (type.kind === 'bean') return this.#converters.filter(({ key }) => key === type.type);
    if (type.kind === 'either') return type.types.flatMap((part) => this.dependentConverters(part));
    return 'item' in type ? this.dependentConverters(type.item) : NONE;
  }

  /** Reports each annotation on a bean that needs an extension, and has none. */
  checkNeeds(bean: BeanDefinition, type: AbstractClass): void {
    if (!annotationNeeds.exist) return;
    const keys = [...this.#suppliers, ...this.#interceptors].map(({ key }) => key);
    const isServed = (mark: Mark): boolean =>
      typeof mark.needsExtension === 'string'
        ? this.extensions.some(({ name }) => name === mark.needsExtension)
        : keys.some((key) => !isType(key) && findMark([mark], key));
    const own = bean.method ? [{ place: { member: undefined }, marks: bean.marks }] : NONE;
    for (const { place, marks } of [...own, ...this.classes.of(type).markedPlaces]) {
      for (const { name, needsExtension } of marks.filter((mark) => mark.needsExtension && !isServed(mark))) {
        const wanted =
          needsExtension === true ? 'an extension that supplies or intercepts it' : `the extension ${needsExtension}`;
        const message = `@${name} on ${bean.name}${place.member === undefined ? '' : `.${String(place.member)}`} needs ${wanted}, and there is none. Add it to the option extensions.`;
        const { found } = this.classes.of(type);
        const member = place.member === undefined ? undefined : { owner: found, memberName: String(place.member) };
        this.findings.report({ code: 'bad-decorator', message, ...at(bean, member && { within: member }) });
      }
    }
  }

  /** Plans the wrapping of a bean's annotated methods. */
  planInterception(bean: OpenBean, place: PlaceDependencies): void {
    const { definition } = bean;
    const type = definition.class;
    const isWrapped = type !== undefined && this.#interceptors.length > 0;
    for (const action of isWrapped ? this.interceptionsOf(definition, type, methodsOf(type.prototype), place) : NONE)
      addAction(bean, action);
    if (definition.recipe.kind === 'call' && (this.#interceptors.length > 0 || annotationNeeds.exist))
      addAction(bean, { kind: 'intercept-result' });
  }

  /** An annotation on a class covers all `methods`. Subclasses inherit annotations, and so do methods that override. */
  interceptionsOf(
    bean: BeanDefinition,
    type: AbstractClass,
    methods: readonly string[],
    place: PlaceDependencies,
  ): Intercept[] {
    const description = this.classes.of(type);
    const onClass = [...bean.marks, ...description.inheritedMarks].filter((mark) => this.#isIntercepted(mark));
    const marksByMethod = new Map<string | symbol, readonly Mark[]>();
    for (const name of onClass.length > 0 ? methods : NONE) marksByMethod.set(name, onClass);
    for (const [name, { initial, isOwn }] of onClass.length > 0 ? description.fields : NONE) {
      if (initial.kind !== 'arrow' || !isOwn || methods.includes(name)) continue;
      const message = `${name} of ${bean.name} is not intercepted, since it is a field that holds a function. Make it an ordinary method, or a #private field.`;
      this.findings.warn({ code: 'unused-decorator', message, ...at(bean) });
    }
    for (const member of this.#interceptedMembers(type)) {
      const { kind, name, marks, isPrivate, isStatic } = member;
      if (isStatic) {
        const message = `The static member ${String(name)} of ${type.name} is not intercepted, since only the methods of an instance are wrapped. Make it one, or remove the annotation.`;
        this.findings.warn({ code: 'unused-decorator', message, ...at(bean) });
      } else if (kind === 'method' && !isPrivate) {
        marksByMethod.set(name, [...marks, ...(marksByMethod.get(name) ?? onClass)]);
      } else {
        const message = `${String(name)} of ${bean.name} cannot be intercepted. Make it an ordinary method.`;
        this.findings.report({ code: 'bad-decorator', message, ...at(bean) });
      }
    }
    const starts = new Map<unknown, number>();
    const placeOnce: PlaceDependencies = (rule) => remembered(starts, rule, () => place(rule));
    return [...marksByMethod].map(([method, marks]) => ({
      kind: 'intercept',
      method,
      chain: this.#chainFor(marks, placeOnce),
    }));
  }

  /** An instance that is taken as it is keeps its own methods. */
  warnOfUnwrapped(bean: BeanDefinition): void {
    const type = bean.class;
    if (!type || this.#interceptors.length === 0) return;
    const isOnClass = this.classes.of(type).inheritedMarks.some((mark) => this.#isIntercepted(mark));
    if (!isOnClass && this.#interceptedMembers(type).length === 0) return;
    const message = `The methods of ${bean.name} are not intercepted, since toInstance takes an object as it is. Bind it with toFactory(() => ...).`;
    this.findings.warn({ code: 'unused-decorator', message, ...at(bean) });
  }

  #interceptedMembers(type: AbstractClass): Member[] {
    return this.classes
      .of(type)
      .shape.allMembers.filter(({ marks }) => marks.some((mark) => this.#isIntercepted(mark)));
  }

  /** Plans that each extension sees the object at this stage. */
  planStage(stage: RunExtension['stage'], bean: OpenBean): void {
    for (const extension of this.extensions) {
      if (!extension[stage]) continue;
      const { name, class: type, scope } = bean.definition;
      addAction(bean, { kind: 'extension', stage, extension, info: Object.freeze({ name, class: type, scope }) });
    }
  }

  #isIntercepted(mark: Mark): boolean {
    return this.#interceptors.some(({ key }) => findMark([mark], key));
  }

  #chainFor(marks: readonly Mark[], place: PlaceDependencies): Intercept['chain'] {
    return this.#interceptors.flatMap((rule) => {
      const mark = findMark(marks, rule.key);
      if (!mark) return [];
      const start = place(rule);
      return { interceptor: rule.work, value: mark.value, start, end: start + rule.points.length };
    });
  }
}
