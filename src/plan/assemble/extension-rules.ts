import type { Intercept, RunExtension } from '../../model/actions.js';
import { at, type BeanDefinition, type Point, type Shape } from '../../model/definitions.js';
import type { Extension } from '../../model/extensions.js';
import { findMark, NONE, ownMark, type Mark } from '../../model/marks.js';
import { addAction, type InputReason, type PlannedBean, type Supplied } from '../../model/steps.js';
import { methodsOf } from '../../model/targets.js';
import type { Type } from '../../model/types.js';
import type { Report } from '../../problems/problem.js';

/** The planning rules that extensions add. A bean that none of them touches gets no action from here. */
export class ExtensionRules {
  readonly converters = new Map<Type, (text: string) => unknown>();
  readonly #suppliers;
  readonly #interceptors;

  constructor(readonly extensions: readonly Extension[]) {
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

  /** Plans the wrapping of the methods that are annotated, or whose class is. */
  planInterception(bean: PlannedBean, shape: Shape, report: Report): void {
    if (this.#interceptors.length === 0) return;
    const { definition } = bean;
    const methods = new Map<string | symbol, readonly Mark[]>();
    const onClass = definition.marks.filter((mark) => this.#isIntercepted(mark));
    if (onClass.length > 0 && definition.class) {
      for (const name of methodsOf(definition.class.prototype)) methods.set(name, onClass);
    }
    for (const { kind, name, marks, isPrivate } of shape.members) {
      if (!marks.some((mark) => this.#isIntercepted(mark))) continue;
      if (kind === 'method' && !isPrivate) {
        methods.set(name, [...marks, ...onClass]);
        continue;
      }
      const message = `${String(name)} of ${definition.name} cannot be intercepted. Make it an ordinary method.`;
      report({ code: 'bad-decorator', message, ...at(definition) });
    }
    for (const [method, marks] of methods) addAction(bean, { kind: 'intercept', method, chain: this.#chainFor(marks) });
  }

  /** Plans that each extension sees the object at this stage. */
  planStage(stage: RunExtension['stage'], bean: PlannedBean): void {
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
