import { AsyncLocalStorage } from 'node:async_hooks';
import { components } from '../model/graph.js';
import type { Type } from '../model/types.js';
import { allEdges, type PlannedBean, type Step } from '../plan/steps.js';
import { DinistiqError, type Problem, type Report } from '../problems/error.js';
import type { Secrets } from '../problems/secrets.js';
import { Store, type Closing } from './store.js';

/** One opening of a scope. */
export interface OpenScope {
  /** Runs a function inside the scope. What it starts, such as timers and promises, stays inside. */
  run<T>(work: () => T): T;
  /** Closes the scope's beans. A second call does nothing more. */
  close(): Promise<void>;
  /** The same, where no caller is left to take an error: failures go to `onWarning`. */
  closeOrWarn(): Promise<void>;
}

/** An opening that has something to close. */
interface Unclosed {
  run: OpenScope['run'];
  closing?: Promise<unknown>;
}

const CLOSED = Promise.resolve();

function throwAll(problems: Problem[]): void {
  if (problems.length > 0) throw new DinistiqError(problems);
}

/** Knows which opening of each scope the running code is in. A container shares it with its children. */
export class Scopes {
  readonly #current = new Map<string, AsyncLocalStorage<Store>>();
  readonly #unclosed = new Map<Store, Unclosed>();
  readonly #reach = new WeakMap<PlannedBean, Set<Step>>();
  #serial = 0;

  current(scope: string): Store | undefined {
    return this.#current.get(scope)?.getStore();
  }

  open(scope: string, given: ReadonlyMap<Type, unknown> | undefined, secrets: Secrets, warn: Report): OpenScope {
    // Made on first use: on some Node releases each one slows every promise of the process.
    const storage = this.#current.get(scope) ?? this.#current.set(scope, new AsyncLocalStorage()).get(scope)!;
    const run: OpenScope['run'] = (work) => storage.run(store, work);
    const store: Store = new Store(
      ++this.#serial,
      given,
      () => this.#unclosed.has(store) || this.#unclosed.set(store, { run }),
    );
    const close = (report: (problems: Problem[]) => void): Promise<void> => {
      const problems: Problem[] = [];
      return this.#close(store, { problems, secrets })?.then(() => report(problems)) ?? CLOSED;
    };
    return {
      run,
      close: () => close(throwAll),
      closeOrWarn: () => close((problems) => problems.forEach((problem) => warn(problem))),
    };
  }

  /**
   * Closes the beans of open scopes that need a singleton, which is about to be closed. Scopes are not closed sooner, since
   * another singleton's hook may be waiting for the work in them to end.
   */
  closeUsersOf(singleton: PlannedBean, { problems, secrets }: Closing): Promise<void> | undefined {
    if (this.#unclosed.size === 0) return undefined;
    const only = (bean: PlannedBean): boolean => {
      if (!this.#reach.has(bean)) this.#reach.set(bean, new Set(components<Step>([bean], allEdges).flat()));
      return this.#reach.get(bean)!.has(singleton);
    };
    return this.#eachNewestFirst(
      (store, { run, closing }) => closing ?? run(() => store.close({ problems, secrets, only })),
    );
  }

  /** Closes what is left when the last container of the family has closed its singletons. */
  async end(closing: Closing): Promise<void> {
    await this.#eachNewestFirst((store) => this.#close(store, closing));
    for (const storage of this.#current.values()) storage.disable();
  }

  async #eachNewestFirst(close: (store: Store, unclosed: Unclosed) => unknown): Promise<void> {
    for (const [store, unclosed] of [...this.#unclosed].sort(([a], [b]) => b.serial - a.serial))
      await close(store, unclosed);
  }

  /** Gives no promise if there is nothing to close, as for most requests. */
  #close(store: Store, closing: Closing): Promise<unknown> | undefined {
    const unclosed = this.#unclosed.get(store);
    if (store.state !== 'open') return unclosed?.closing;
    store.state = unclosed ? 'closing' : 'closed';
    if (!unclosed) return void store.beans.clear();
    unclosed.closing = unclosed.run(async () => {
      await store.settle();
      await store.close(closing);
      this.#unclosed.delete(store);
    });
    return unclosed.closing;
  }
}
