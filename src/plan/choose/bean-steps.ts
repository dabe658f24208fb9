import type { BeanDefinition } from '../../model/definitions.js';
import { plannedBean, type OpenBean, type PlannedBean } from '../../model/steps.js';

/** Gives each chosen bean its one step. A new step is empty, and waits in a queue, so that nothing recurses over the graph. */
export class BeanSteps {
  /** The depth of the container among parents and children. */
  readonly level: number;
  readonly #steps = new Map<BeanDefinition, PlannedBean>();
  #queue: OpenBean[] = [];

  constructor(readonly parent: BeanSteps | undefined) {
    this.level = parent ? parent.level + 1 : 0;
  }

  /** The step of a bean of this container or of a parent. */
  of(bean: BeanDefinition): PlannedBean {
    let step = this.#existing(bean);
    if (!step) {
      step = this.unkept(bean);
      this.#steps.set(bean, step);
    }
    return step;
  }

  /** A new step that `of` will not find again. */
  unkept(bean: BeanDefinition): PlannedBean {
    const step = plannedBean(bean, this.level);
    this.#queue.push(step);
    return step;
  }

  /** Whether this very container has a step for a bean. */
  has(bean: BeanDefinition): boolean {
    return this.#steps.has(bean);
  }

  get isIdle(): boolean {
    return this.#queue.length === 0;
  }

  /** Hands each waiting step to `fill`, also those that it adds meanwhile, and gives them all. */
  drain(fill: (step: OpenBean) => void): PlannedBean[] {
    const queue = this.#queue;
    for (const step of queue) fill(step);
    this.#queue = [];
    return queue;
  }

  /** Forgets steps that have problems. The next attempt must not find them, or it would run them. */
  discard(steps: readonly PlannedBean[]): void {
    for (const { definition } of steps) this.#steps.delete(definition);
  }

  #existing(bean: BeanDefinition): PlannedBean | undefined {
    return this.#steps.get(bean) ?? (this.parent && this.parent.#existing(bean));
  }
}
