import { Descriptions } from '../../describe/descriptions.js';
import { definition, type BeanDefinition, type Origin } from '../../model/definitions.js';
import type { PlannedBean } from '../../model/steps.js';
import type { AbstractClass } from '../../model/types.js';
import { BeanSteps } from '../choose/bean-steps.js';

/** The steps that inject the static members of classes, each once for a family of containers. */
export class StaticMembers {
  readonly #definitions = new Map<AbstractClass, BeanDefinition>();

  constructor(
    readonly classes: Descriptions,
    readonly steps: BeanSteps,
    readonly parent: StaticMembers | undefined,
  ) {}

  /** Those that this container has planned. */
  get own(): PlannedBean[] {
    return [...this.#definitions.values()].map((bean) => this.steps.of(bean));
  }

  /** `user` is the bean that needs the step, and lends its module to a class that is in none. */
  stepFor(type: AbstractClass, user?: BeanDefinition): PlannedBean {
    const planned = this.#planned(type);
    if (planned) return this.steps.of(planned);
    const { found, shape: own, staticInjections: injections } = this.classes.of(type);
    const { file, line, module = user?.origin.module } = found ?? {};
    const origin: Origin = { kind: 'built-in', file, line, module };
    const statics = own.statics.filter((owner) => owner !== type);
    const shape = { ...this.classes.of(Object).shape, injections, statics };
    const bean = definition(`${type.name} (static)`, origin, { kind: 'value', value: type }, { shape });
    this.#definitions.set(type, bean);
    return this.steps.of(bean);
  }

  /** A scanned class that is no bean still gets its static members. */
  planThoseOfOtherClasses(): void {
    for (const description of this.classes.scanned) {
      if (!description.hasScope) description.shape.statics.forEach((owner) => this.stepFor(owner));
    }
  }

  #planned(type: AbstractClass): BeanDefinition | undefined {
    const own = this.#definitions.get(type);
    if (own && this.steps.has(own)) return own;
    return this.parent && this.parent.#planned(type);
  }
}
