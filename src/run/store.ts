import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import { components } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import { append } from '../model/names.js';
import type { Type } from '../model/types.js';
import { allEdges, type PlannedBean, type Step } from '../plan/steps.js';
import { messageOf, type Problem } from '../problems/error.js';
import type { Secrets } from '../problems/secrets.js';

/** A started bean, and what closes it. */
interface Started {
  bean: PlannedBean;
  closers: readonly (() => unknown)[];
}

export interface Closing {
  /** Takes the failures. */
  problems: Problem[];
  secrets: Secrets;
  /** Closes only these beans, and leaves the store open. */
  only?: (bean: PlannedBean) => boolean;
  /** Runs before each bean is closed. */
  before?: (bean: PlannedBean) => Promise<void> | undefined;
}

/** The beans of one lifetime: a container's singletons, or those of one opening of a scope. */
export class Store {
  /** Finished beans, and the markers of those under way. */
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

  keep(bean: PlannedBean, closers: Started['closers']): void {
    this.#started.push({ bean, closers });
    this.onUse?.();
  }

  /** Notes a build to wait for before closing. The promise must not reject. */
  track(build: Promise<void>): void {
    const underWay = (this.#underWay ??= new Set()).add(build);
    void build.then(() => underWay.delete(build));
    this.onUse?.();
  }

  async settle(): Promise<void> {
    while (this.#underWay?.size) await Promise.all(this.#underWay);
  }

  /** Closes what has started, dependents first, past any failure. It stays synchronous as long as the hooks do. */
  async close({ problems, secrets, only, before }: Closing): Promise<void> {
    const chosen = only ? this.#started.filter(({ bean }) => only(bean)) : this.#started;
    this.#started = only ? this.#started.filter(({ bean }) => !only(bean)) : [];
    for (const { bean, closers } of this.#closingOrder(chosen)) {
      const preparation = before?.(bean);
      if (preparation) await preparation;
      for (const close of closers) {
        try {
          const result = this.#call(close);
          if (isPromise(result)) await result;
        } catch (error) {
          const message = `${bean.definition.name} failed to close: ${secrets.scrub(messageOf(error))}`;
          problems.push(secrets.withCause({ code: 'close-failed', message, ...at(bean.definition) }, error));
        }
      }
    }
    if (only) return;
    this.state = 'closed';
    this.beans.clear();
  }

  #call(hook: () => unknown): unknown {
    this.isInHook = true;
    try {
      return hook();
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
    const reversed = started.reverse();
    const dependents = new Map<Step, Step[]>();
    const steps = new Set<Step>(reversed.map(({ bean }) => bean));
    for (const step of steps) {
      if (this.serial > 0 && step.kind === 'bean' && step.definition.scope === 'singleton') continue;
      for (const next of allEdges(step)) append(dependents, (steps.add(next), next), step);
    }
    const ranks = new Map<Step, number>();
    components<Step>(steps, (step) => dependents.get(step) ?? NONE).forEach((group, rank) => {
      for (const step of group) ranks.set(step, rank);
    });
    return reversed.sort((a, b) => ranks.get(a.bean)! - ranks.get(b.bean)!);
  }
}
