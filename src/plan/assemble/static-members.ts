import type { ClassFacts } from '../../model/blueprint.js';
import { definition, type BeanDefinition, type Origin } from '../../model/definitions.js';
import type { PlannedBean } from '../../model/steps.js';
import type { AbstractClass } from '../../model/types.js';
import { BeanSteps } from '../choose/bean-steps.js';

/** The steps that inject the static members of classes, each once for a family of containers. */
export class StaticMembers {
  readonly #definitions = new Map<AbstractClass, BeanDefinition>();

  constructor(
    readonly classes: ClassFacts,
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
    const { classes } = this;
    const { file, line } = classes.scanned.get(type) ?? {};
    const origin: Origin = { kind: 'built-in', file, line, module: classes.moduleOf(type) ?? user?.origin.module };
    const statics = classes.staticOwners(type).filter((owner) => owner !== type);
    const shape = { ...classes.shapeOf(Object), injections: classes.staticInjections(type), statics };
    const bean = definition(`${type.name} (static)`, origin, { kind: 'value', value: type }, { shape });
    this.#definitions.set(type, bean);
    return this.steps.of(bean);
  }

  /** A scanned class that is no bean still gets its static members. */
  planThoseOfOtherClasses(): void {
    const { classes } = this;
    for (const type of classes.scanned.keys()) {
      if (classes.hasScope(type) || classes.shapeOf(type).statics.length === 0) continue;
      for (const owner of classes.staticOwners(type)) this.stepFor(owner);
    }
  }

  #planned(type: AbstractClass): BeanDefinition | undefined {
    const own = this.#definitions.get(type);
    if (own && this.steps.has(own)) return own;
    return this.parent && this.parent.#planned(type);
  }
}
