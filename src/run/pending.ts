/** Whether the caller can take a `Pending`. */
export type Mode = 'now' | 'may-wait';

/**
 * A value that is still being built. It is no promise of the value, because a promise would call the `then` method of a
 * bean that has one.
 */
export class Pending {
  value: unknown;
  /** Settles when `value` is there. */
  readonly done: Promise<void>;

  /** `next` continues when `wait` is over, and may give a further `Pending`. */
  constructor(wait: Promise<unknown>, next: (result: unknown) => unknown) {
    this.done = wait.then((result) => this.#take(next(result)));
    // Whoever needs the value sees a failure through `done`. When a sibling has failed first, nobody is left to look.
    this.done.catch(() => {});
  }

  #take(value: unknown): Promise<void> | undefined {
    if (value instanceof Pending) return value.done.then(() => this.#take(value.value));
    this.value = value;
    return undefined;
  }
}

/** Whether any of these values is still being built. */
export function anyPending(values: readonly unknown[]): boolean {
  return values.some((value) => value instanceof Pending);
}

/** Waits for those of the values that are pending, and goes on with their results in their places. */
export function afterAll(values: readonly unknown[], next: (results: unknown[]) => unknown): Pending {
  const waits = values.filter((value) => value instanceof Pending).map((pending) => pending.done);
  return new Pending(Promise.all(waits), () =>
    next(values.map((value) => (value instanceof Pending ? value.value : value))),
  );
}
