import { remembered } from '../model/maps.js';
import type { Filter, LatePlanning } from '../model/plan.js';
import type { PlannedBean } from '../model/steps.js';
import { classOf, isClass, isInstance, type LookupType, type Type } from '../model/types.js';
import { Engine } from './engine.js';

type Key = LookupType | string;

/** Gets the beans that callers look up, and remembers what plain lookups have found. */
export class Lookups {
  /** Finished singletons, by the type or name that found them. */
  readonly singletons = new Map<Key, unknown>();
  readonly #steps = new Map<Key, PlannedBean>();

  constructor(
    readonly engine: Engine,
    readonly planning: LatePlanning,
  ) {}

  get(key: Key, filter: Filter | undefined): unknown {
    const step = this.#stepOf(key, filter);
    const value = this.engine.now(this.engine.lookedUp(step));
    if (!this.#isOfType(value, step, key)) this.#refuse(value, step, key);
    return this.#noted(value, step, key, filter);
  }

  async getAsync(key: Key, filter: Filter | undefined): Promise<unknown> {
    const step = this.#stepOf(key, filter);
    const value = await this.engine.later(this.engine.lookedUp(step));
    if (!this.#isOfType(value, step, key)) this.#refuse(value, step, key);
    return value;
  }

  find(key: Key, filter: Filter | undefined): unknown {
    this.engine.checkOpen();
    const step = this.planning.find(key, filter);
    if (!step) return undefined;
    const value = this.engine.now(this.engine.lookedUp(step));
    return this.#isOfType(value, step, key) ? this.#noted(value, step, key, filter) : undefined;
  }

  #stepOf(key: Key, filter: Filter | undefined): PlannedBean {
    this.engine.checkOpen();
    if (filter !== undefined) return this.planning.get(key, filter);
    return remembered(this.#steps, key, () => this.planning.get(key, undefined));
  }

  #noted(value: unknown, { definition }: PlannedBean, key: Key, filter: Filter | undefined): unknown {
    if (filter === undefined && definition.scope === 'singleton') this.singletons.set(key, value);
    return value;
  }

  /** Checks a bean that was found by name where only its value can tell its type: a string, say, or a function's result. */
  #isOfType(value: unknown, step: PlannedBean, key: Key): boolean {
    if (step.definition.types.includes(key as Type) || !isClass(key)) return true;
    return isInstance(value, key) || this.planning.countsAs(step, key);
  }

  #refuse(value: unknown, { definition: { name } }: PlannedBean, key: Key): never {
    const message = `The bean ${name} is no ${(key as Type).name}: its class is ${classOf(value).name}.`;
    return this.engine.reporter.fail('missing-bean', message, { bean: name });
  }
}
