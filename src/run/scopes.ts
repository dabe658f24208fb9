import { AsyncLocalStorage } from 'node:async_hooks';
import { remembered } from '../model/maps.js';
import { type PlannedBean } from '../model/steps.js';
import type { Type } from '../model/types.js';
import { Reporter } from '../problems/reporter.js';
import type { Finding } from '../problems/problem.js';
import { leadsTo } from './order.js';
import { Store } from './store.js';

/** One opening of a scope. */
export interface OpenScope {
  /** Runs a function inside the scope. What it starts, such as timers and promises, stays inside. */
  run<T>(work: () => T): T;
  /** Closes the scope's beans. A second call does nothing more. */
  close(): Promise<void>;
  /** The same, where no caller is left to take an error: failures go to `onWarning`. */
  closeOrWarn(): Promise<void>;
}

/** The values that a scope is opened with, each for a token that has that scope. */
export type ScopeValues = Iterable<readonly [Type, unknown]>;

/** An opening that has something to close. */
interface Unclosed {
  run: OpenScope['run'];
  closing?: Promise<unknown>;
}

const CLOSED = Promise.resolve();

/** Knows which opening of each scope the running code is in. A container shares it with its children. */
export class Scopes {
  readonly #current = new Map<string, AsyncLocalStorage<Store | undefined>>();
  readonly #unclosed = new Map<Store, Unclosed>();

  #serial = 0;

  current(scope: string): Store | undefined {
    return this.#current.get(scope)?.getStore();
  }

  open(scope: string, values: ScopeValues | undefined, reporter: Reporter): OpenScope {
    if (scope === 'singleton' || scope === 'prototype')
      reporter.fail('bad-argument', `The scope ${scope} cannot be opened.`);
    let given: Map<Type, unknown> | undefined;
    try {
      given = values && new Map(values);
    } catch (cause) {
      reporter.fail('bad-argument', "A scope's values are a list of [token, value] pairs.", { cause });
    }
    // Made on first use: on some Node releases each one slows every promise of the process.
    const storage = remembered(this.#current, scope, () => new AsyncLocalStorage<Store | undefined>());
    const run: OpenScope['run'] = (work) => storage.run(store, work);
    const store: Store = new Store(++this.#serial, given, () => {
      if (!this.#unclosed.has(store)) this.#unclosed.set(store, { run });
    });
    const close = (onFailure: (failures: Finding[]) => void): Promise<void> => {
      const failures: Finding[] = [];
      const closing = this.#close(store, failures);
      return closing?.then(() => (failures.length > 0 ? onFailure(failures) : undefined)) ?? CLOSED;
    };
    return {
      run,
      close: () =>
        close((failures) => {
          throw reporter.error(failures);
        }),
      closeOrWarn: () => close((failures) => reporter.warnOfFailures(failures)),
    };
  }

  /** Whether the running code is inside any scope. */
  get isInside(): boolean {
    for (const storage of this.#current.values()) {
      if (storage.getStore()) return true;
    }
    return false;
  }

  /** Runs a function outside every scope, so that what it starts does not keep one. */
  outside<T>(work: () => T): T {
    let run = work;
    for (const storage of this.#current.values()) {
      const inner = run;
      run = () => storage.run(undefined, inner);
    }
    return run();
  }

  /** Runs the stop hooks of some beans in all open scopes. The scopes do not wait for each other. */
  stop(isChosen: (bean: PlannedBean) => boolean, failures: Finding[]): Promise<unknown> | undefined {
    const waits = [...this.#unclosed].flatMap(([store, { run }]) => run(() => store.stop(isChosen, failures)) ?? []);
    return waits.length > 0 ? Promise.all(waits) : undefined;
  }

  /**
   * Closes the beans of open scopes that need a singleton, which is about to be closed. Scopes are not closed sooner, since
   * another singleton's hook may be waiting for the work in them to end.
   */
  closeUsersOf(singleton: PlannedBean, failures: Finding[]): Promise<void> | undefined {
    if (this.#unclosed.size === 0) return undefined;
    const needsIt = (bean: PlannedBean): boolean => leadsTo(bean, singleton);
    return this.#eachNewestFirst((store, { run, closing }) => closing ?? run(() => store.closeSome(needsIt, failures)));
  }

  /** The beans of all scopes whose stopping or closing hooks are at work. */
  get ending(): PlannedBean[] {
    return [...this.#unclosed.keys()].flatMap((store) => store.ending);
  }

  /** Closes what is left when the last container of the family has closed its singletons. */
  closeAll(failures: Finding[]): Promise<void> {
    return this.#eachNewestFirst((store) => this.#close(store, failures));
  }

  /** Ends the tracking of scopes, which on some Node releases slows every promise. */
  disable(): void {
    for (const storage of this.#current.values()) storage.disable();
  }

  async #eachNewestFirst(close: (store: Store, unclosed: Unclosed) => unknown): Promise<void> {
    const newestFirst = [...this.#unclosed].sort(([a], [b]) => b.serial - a.serial);
    for (const [store, unclosed] of newestFirst) await close(store, unclosed);
  }

  /** Gives no promise if there is nothing to close, as for most requests. */
  #close(store: Store, failures: Finding[]): Promise<unknown> | undefined {
    const unclosed = this.#unclosed.get(store);
    if (store.state !== 'open') return unclosed?.closing;
    if (!unclosed) {
      store.state = 'closed';
      store.beans.clear();
      return undefined;
    }
    store.state = 'closing';
    unclosed.closing = unclosed.run(async () => {
      await store.settle();
      await store.close(failures);
      this.#unclosed.delete(store);
    });
    return unclosed.closing;
  }
}

/** Runs `work` in a scope, and closes the scope when the work has settled. */
export async function runAndClose<T>(scope: OpenScope, work: () => T): Promise<Awaited<T>> {
  let result: Awaited<T>;
  try {
    result = await scope.run(work);
  } catch (error) {
    // The failure of the work is the one to throw.
    await scope.closeOrWarn();
    throw error;
  }
  await scope.close();
  return result;
}
