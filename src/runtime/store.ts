import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import { components } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import { messageOf, withCause, type Problem } from '../model/problems.js';
import type { Type } from '../model/types.js';
import { allEdges, type PlannedBean, type Step } from '../plan/steps.js';
import type { Secrets } from '../properties/secrets.js';

/** A started bean, and what closes it. */
interface Started {
  bean: PlannedBean;
  closers: readonly (() => unknown)[];
}

/** The beans of one lifetime: a container's singletons, or those of one opening of a scope. */
export class Store {
  /** Finished beans, and the markers of those under way. */
  readonly beans = new Map<Step, unknown>();
  /** The builds that are waiting for something. These promises never reject. */
  underWay: Set<Promise<void>> | undefined;
  /** While it is closing, finished beans can still be had, since hooks may need them. */
  state: 'open' | 'closing' | 'closed' = 'open';
  /** In the order in which they finished. */
  #started: Started[] = [];

  constructor(
    /** Counts up, so that of two nested scopes the inner one has the higher number. A container has 0. */
    readonly serial: number,
    readonly given?: ReadonlyMap<Type, unknown>,
  ) {}

  keep(bean: PlannedBean, closers: Started['closers']): void {
    this.#started.push({ bean, closers });
  }

  get needsClosing(): boolean {
    return this.#started.length > 0 || Boolean(this.underWay?.size);
  }

  async settle(): Promise<void> {
    while (this.underWay?.size) await Promise.all(this.underWay);
  }

  /** Closes what has started, dependents first, past any failure. It stays synchronous as long as the hooks do. */
  async close(problems: Problem[], secrets: Secrets): Promise<void> {
    for (const { bean, closers } of this.#closingOrder()) {
      for (const close of closers) {
        try {
          const result = close();
          if (isPromise(result)) await result;
        } catch (error) {
          const message = `${bean.definition.name} failed to close: ${secrets.scrub(messageOf(error))}`;
          problems.push(withCause({ code: 'close-failed', message, ...at(bean.definition) }, error));
        }
      }
    }
    this.state = 'closed';
    this.beans.clear();
  }

  /**
   * The reverse of finishing is right for injected beans. The target of a provider may finish after its holder, so the
   * graph decides, and the order of finishing only where providers form a circle.
   */
  #closingOrder(): Started[] {
    const started = this.#started;
    this.#started = [];
    if (started.length < 2) return started;
    const isOutside = (step: Step): boolean =>
      this.serial > 0 && step.kind === 'bean' && step.definition.scope === 'singleton';
    const ranks = new Map<Step, number>();
    components<Step>(
      started.map(({ bean }) => bean),
      (step) => (isOutside(step) ? NONE : allEdges(step)),
    ).forEach((group, rank) => {
      for (const step of group) ranks.set(step, rank);
    });
    return started.sort((a, b) => ranks.get(a.bean)! - ranks.get(b.bean)!).reverse();
  }
}
