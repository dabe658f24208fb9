import { AsyncLocalStorage } from 'node:async_hooks';
import { DinistiqError, type Problem, type Report } from '../model/problems.js';
import type { Type } from '../model/types.js';
import type { Secrets } from '../properties/secrets.js';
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

const CLOSED = Promise.resolve();

function throwAll(problems: Problem[]): void {
  if (problems.length > 0) throw new DinistiqError(problems);
}

/** Knows which opening of each scope the running code is in. A container shares it with its children. */
export class Scopes {
  readonly #current = new Map<string, AsyncLocalStorage<Store>>();
  /** The openings that have something to close, so that the container can close them before its singletons. */
  readonly #unclosed = new Map<Store, Promise<Problem[]> | undefined>();
  #serial = 0;

  constructor(readonly secrets: Secrets) {}

  current(scope: string): Store | undefined {
    return this.#current.get(scope)?.getStore();
  }

  open(scope: string, given: ReadonlyMap<Type, unknown> | undefined, warn: Report): OpenScope {
    // Made on first use: on some Node releases each one slows every promise of the process.
    const storage = this.#current.get(scope) ?? this.#current.set(scope, new AsyncLocalStorage()).get(scope)!;
    const store = new Store(++this.#serial, given);
    const close = (report: (problems: Problem[]) => void): Promise<void> => {
      const closing =
        store.state === 'open'
          ? storage.run(store, () => this.#close(store))?.then(report)
          : this.#unclosed.get(store)?.then(() => {});
      return closing ?? CLOSED;
    };
    return {
      run: (work) => storage.run(store, work),
      close: () => close(throwAll),
      closeOrWarn: () => close((problems) => problems.forEach((problem) => warn(problem))),
    };
  }

  watch(store: Store): void {
    if (store.serial > 0 && !this.#unclosed.has(store)) this.#unclosed.set(store, undefined);
  }

  /** Closes the scopes that are still open, the newest first, and waits for those that are closing. */
  async closeAll(problems: Problem[]): Promise<void> {
    for (const [store, closing] of [...this.#unclosed].sort(([a], [b]) => b.serial - a.serial)) {
      if (store.state === 'open') problems.push(...((await this.#close(store)) ?? []));
      else await closing;
    }
  }

  release(): void {
    for (const storage of this.#current.values()) storage.disable();
  }

  /** Gives no promise if there is nothing to close, as for most requests. */
  #close(store: Store): Promise<Problem[]> | undefined {
    if (!store.needsClosing) {
      store.state = 'closed';
      store.beans.clear();
      this.#unclosed.delete(store);
      return undefined;
    }
    const problems: Problem[] = [];
    store.state = 'closing';
    const closing = store
      .settle()
      .then(() => store.close(problems, this.secrets))
      .then(() => (this.#unclosed.delete(store), problems));
    this.#unclosed.set(store, closing);
    return closing;
  }
}
