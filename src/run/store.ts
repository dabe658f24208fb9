import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import { components } from '../model/graph.js';
import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { allEdges, type PlannedBean, type Step } from '../model/steps.js';
import type { Type } from '../model/types.js';
import { messageOf, type Finding } from '../problems/problem.js';
import { inTurn } from './calls.js';
import type { Closer } from './closers.js';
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
    const hooks = this.#closingOrder(waiting).flatMap(({ bean, stoppers }) => stoppers.map((hook) => ({ bean, hook })));
    for (const started of waiting) started.stoppers = NONE;
    return inTurn(hooks, ({ bean, hook }) => this.#attempt(bean, hook, 'stop', failures));
  }

  /** Closes what has started, and adds each failure to `failures`. It stays synchronous as long as the hooks do. */
  close(failures: Finding[], before?: BeforeClosing): Promise<void> {
    return this.#closeInOrder(this.#started.splice(0), failures, before, () => {
      this.state = 'closed';
      this.beans.clear();
    });
  }

  /** Closes some beans, and leaves the store open. */
  closeSome(isChosen: (bean: PlannedBean) => boolean, failures: Finding[]): Promise<void> {
    const chosen = this.#started.filter(({ bean }) => isChosen(bean));
    this.#started = this.#started.filter(({ bean }) => !isChosen(bean));
    return this.#closeInOrder(chosen, failures);
  }

  async #closeInOrder(
    started: Started[],
    failures: Finding[],
    before?: BeforeClosing,
    onEnd?: () => void,
  ): Promise<void> {
    for (const { bean, closers } of this.#closingOrder(started)) {
      const preparation = before?.(bean);
      if (preparation) await preparation;
      for (const closer of closers) {
        const closing = this.#attempt(bean, closer, 'close', failures);
        if (closing) await closing;
      }
    }
    onEnd?.();
  }

  #attempt(bean: PlannedBean, hook: Closer, verb: 'stop' | 'close', failures: Finding[]): Promise<unknown> | undefined {
    const note = (error: unknown): undefined => {
      const message = `${bean.definition.name} failed to ${verb}: ${messageOf(error)}`;
      failures.push({ code: 'close-failed', message, ...at(bean.definition), cause: error });
    };
    this.isInHook = true;
    try {
      const result = hook();
      return isPromise(result) ? result.catch(note) : undefined;
    } catch (error) {
      return note(error);
    } finally {
      this.isInHook = false;
    }
  }

  /**
   * The reverse of finishing is right for beans that were injected or looked up in a hook. The target of a provider may
   * finish after its holder, so each bean is also preceded by all that lead to it, unless they form a circle.
   */
  #closingOrder(started: Started[]): Started[] {
    if (started.length < 2) return started;
    const reversed = started.toReversed();
    const dependents = new Map<Step, Step[]>();
    const steps = new Set<Step>(reversed.map(({ bean }) => bean));
    for (const step of steps) {
      const outlivesStore = this.serial > 0 && step.kind === 'bean' && step.definition.scope === 'singleton';
      if (outlivesStore) continue;
      for (const next of allEdges(step)) {
        steps.add(next);
        append(dependents, next, step);
      }
    }
    const ranks = new Map<Step, number>();
    components<Step>(steps, (step) => dependents.get(step) ?? NONE).forEach((group, rank) => {
      for (const step of group) ranks.set(step, rank);
    });
    const rankOf = ({ bean }: Started): number => ranks.get(bean) ?? 0;
    return reversed.sort((a, b) => rankOf(a) - rankOf(b));
  }
}
