import { Descriptions } from '../../describe/descriptions.js';
import { methodsOf } from '../../describe/live-members.js';
import type { Intercept, RunExtension } from '../../model/actions.js';
import { at, type BeanDefinition, type Member, type Point } from '../../model/definitions.js';
import type { Extension } from '../../model/extensions.js';
import { findMark, NONE, ownMark, type Mark } from '../../model/marks.js';
import { addAction, type InputReason, type OpenBean, type Supplied } from '../../model/steps.js';
import type { AbstractClass, Type } from '../../model/types.js';
import { Findings } from '../../problems/findings.js';

/** The planning rules that extensions add. A bean that none of them touches gets no action from here. */
export class ExtensionRules {
  readonly converters = new Map<Type, (text: string) => unknown>();
  readonly #suppliers;
  readonly #interceptors;

  constructor(
    readonly extensions: readonly Extension[],
    readonly classes: Descriptions,
    readonly findings: Findings,
  ) {
    this.#suppliers = extensions.flatMap(({ name, supply: pairs = [] }) =>
      pairs.map(([marked, supply]) => ({ extension: name, wanted: ownMark(marked), supply })),
    );
    this.#interceptors = extensions.flatMap(({ intercept = [] }) =>
      intercept.map(([marked, interceptor]) => ({ wanted: ownMark(marked), interceptor })),
    );
    for (const [type, converter] of extensions.flatMap((extension) => extension.convert ?? [])) {
      if (!this.converters.has(type)) this.converters.set(type, converter);
    }
  }

  get isEmpty(): boolean {
    return this.extensions.length === 0;
  }

  /** What an extension supplies for a point, if one does. */
  supplied(point: Point, holder: BeanDefinition): { step: Supplied; reason: InputReason } | undefined {
    if (point.annotations.length === 0) return undefined;
    for (const { extension, wanted, supply } of this.#suppliers) {
      const mark = findMark(point.annotations, wanted);
      if (!mark) continue;
      return {
        step: { kind: 'supplied', inputs: NONE, holder, point, extension, supply, value: mark.value },
        reason: { label: point.label, reason: `the extension ${extension} supplies @${mark.name}` },
      };
    }
    return undefined;
  }

  /** Plans the wrapping of a bean's annotated methods. */
  planInterception(bean: OpenBean): void {
    if (this.#interceptors.length === 0) return;
    const { definition } = bean;
    const type = definition.class;
    for (const action of type ? this.interceptionsOf(definition, type, methodsOf(type.prototype)) : NONE)
      addAction(bean, action);
    if (definition.recipe.kind === 'call') addAction(bean, { kind: 'intercept-result' });
  }

  /** An annotation on a class covers all `methods`. Subclasses inherit annotations, and so do methods that override. */
  interceptionsOf(bean: BeanDefinition, type: AbstractClass, methods: readonly string[]): Intercept[] {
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
    return [...marksByMethod].map(([method, marks]) => ({ kind: 'intercept', method, chain: this.#chainFor(marks) }));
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
    return this.#interceptors.some(({ wanted }) => findMark([mark], wanted));
  }

  #chainFor(marks: readonly Mark[]): Intercept['chain'] {
    return this.#interceptors.flatMap(({ wanted, interceptor }) => {
      const mark = findMark(marks, wanted);
      return mark ? [{ interceptor, value: mark.value }] : [];
    });
  }
}
