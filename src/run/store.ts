import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { type PlannedBean, type Step } from '../model/steps.js';
import type { Type } from '../model/types.js';
import { type Finding } from '../problems/problem.js';
import { messageOf } from '../problems/words.js';
import { inTurn } from './calls.js';
import type { Closer } from './closers.js';
import { dependentsFirst } from './order.js';
import { Pending } from './pending.js';

/** Marks a bean that is being built. */
export const BUILDING = Symbol('building');

/** A started bean, and what closes it. */
interface Started {
  bean: PlannedBean;
  /** Empty once they have been called. */
  stoppers: readonly Closer[];
  closers: readonly Closer[];
}

/** Runs before a bean is closed. */
type BeforeClosing = (bean: PlannedBean) => Promise<void> | undefined;

/** The beans of one lifetime: a container's singletons, or those of one opening of a scope. */
export class Store {
  /** Finished beans, and for those under way `BUILDING` or a `Pending`. */
  readonly beans = new Map<Step, unknown>();
  /** While it is closing, finished beans can still be had, since hooks may need them. */
  state: 'open' | 'closing' | 'closed' = 'open';
  /** True during the call of a closing hook, up to its first `await`. */
  isInHook = false;
  /** The beans whose stopping or closing hooks are at work. They may still have built what the plan gives them. */
  readonly ending: PlannedBean[] = [];
  /** The builds that are waiting for something. */
  #underWay: Set<Promise<void>> | undefined;
  /** In the order in which they finished. */
  #started: Started[] = [];

  constructor(
    /** Counts up, so that of two nested scopes the inner one has the higher number. A container has 0. */
    readonly serial: number,
    readonly given?: ReadonlyMap<Type, unknown>,
    /** Told when there is something to close or to wait for. */
    readonly onUse?: () => void,
  ) {}

  isUnderWay(bean: PlannedBean): boolean {
    const value = this.beans.get(bean);
    return value === BUILDING || value instanceof Pending;
  }

  /** Takes what a build has given. A failure is not kept, so the next lookup tries again. */
  put(step: Step, result: unknown): void {
    if (result === undefined) this.beans.delete(step);
    else this.beans.set(step, result);
    if (!(result instanceof Pending)) return;
    const onFinished = (): void => {
      if (this.state !== 'closed') this.beans.set(step, result.value);
    };
    result.done.then(onFinished, () => this.beans.delete(step));
  }

  /** Undertakes to close a bean. */
  keep(started: Started): void {
    this.#started.push(started);
    this.onUse?.();
  }

  /** Notes a build to wait for before closing. The promise must not reject. */
  track(build: Promise<void>): void {
    this.#underWay ??= new Set();
    this.#underWay.add(build);
    void build.then(() => this.#underWay?.delete(build));
    this.onUse?.();
  }

  /** Waits until no build is under way. */
  async settle(): Promise<void> {
    while (this.#underWay?.size) await Promise.all(this.#underWay);
  }

  /** Runs the stop hooks that have not run yet, in the order of closing. Gives a promise only if one has to be waited for. */
  stop(isChosen: (bean: PlannedBean) => boolean, failures: Finding[]): Promise<unknown> | undefined {
    const waiting = this.#started.filter(({ bean, stoppers }) => stoppers.length > 0 && isChosen(bean));
    const hooks = dependentsFirst(waiting, this.serial > 0).flatMap(({ bean, stoppers }) =>
      stoppers.map((hook) => ({ bean, hook })),
    );
    for (const started of waiting) started.stoppers = NONE;
    return inTurn(hooks, ({ bean, hook }) => this.#attempt(bean, hook, 'stop', failures));
  }

  /** Closes what has started, and adds each failure to `failures`. It stays synchronous as long as the hooks do. */
  close(failures: Finding[], before?: BeforeClosing): Promise<void> {
    return this.#closeInOrder(
      () => true,
      failures,
      before,
      () => {
        this.state = 'closed';
        this.beans.clear();
      },
    );
  }

  /** Closes some beans, and leaves the store open. */
  closeSome(isChosen: (bean: PlannedBean) => boolean, failures: Finding[], before?: BeforeClosing): Promise<void> {
    return this.#closeInOrder(isChosen, failures, before);
  }

  /** A hook may build a further bean, which then takes its place among those that are left. */
  async #closeInOrder(
    isChosen: (bean: PlannedBean) => boolean,
    failures: Finding[],
    before?: BeforeClosing,
    onEnd?: () => void,
  ): Promise<void> {
    let left: Started[] = [];
    const takeNew = (): boolean => {
      const chosen = this.#started.filter(({ bean }) => isChosen(bean));
      if (chosen.length === 0) return false;
      this.#started = this.#started.filter(({ bean }) => !isChosen(bean));
      left = dependentsFirst([...left, ...chosen], this.serial > 0).reverse();
      return true;
    };
    const earlier = new Set(this.#underWay);
    for (takeNew(); left.length > 0; takeNew()) {
      const next = left.at(-1)!;
      const preparation = before?.(next.bean);
      if (preparation) await preparation;
      if (preparation && takeNew()) continue;
      left.pop();
      // Only the container's own beans are stopped, and one that is built this late has not been yet.
      const stoppers = this.serial === 0 ? next.stoppers : NONE;
      for (const hook of [...stoppers, ...next.closers]) {
        const closing = this.#attempt(next.bean, hook, stoppers.includes(hook) ? 'stop' : 'close', failures);
        if (closing) await closing;
      }
      const begun = [...(this.#underWay ?? NONE)].filter((build) => !earlier.has(build));
      if (begun.length > 0) await Promise.all(begun);
    }
    onEnd?.();
  }

  #attempt(bean: PlannedBean, hook: Closer, verb: 'stop' | 'close', failures: Finding[]): Promise<unknown> | undefined {
    const note = (error: unknown): undefined => {
      const message = `${bean.definition.name} failed to ${verb}: ${messageOf(error)}`;
      failures.push({ code: 'close-failed', message, ...at(bean.definition), cause: error });
    };
    const end = (): void => void this.ending.splice(this.ending.indexOf(bean), 1);
    let waiting: Promise<unknown> | undefined;
    this.isInHook = true;
    this.ending.push(bean);
    try {
      const result = hook();
      if (isPromise(result)) waiting = result.catch(note).finally(end);
    } catch (error) {
      note(error);
    }
    this.isInHook = false;
    if (!waiting) end();
    return waiting;
  }
}
