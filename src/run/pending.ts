import { at } from '../model/definitions.js';
import type { PlannedBean } from '../plan/steps.js';
import { DinistiqError } from '../problems/error.js';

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
    this.done = wait.then((result) => {
      const value = next(result);
      if (!(value instanceof Pending)) return void (this.value = value);
      return value.done.then(() => void (this.value = value.value));
    });
    // Whoever needs the value sees a failure through `done`. When a sibling has failed first, nobody is left to look.
    this.done.catch(() => {});
  }
}

/** Waits for those of the values that are pending, and puts their results in their places. */
export function afterAll(values: unknown[], next: () => unknown): Pending {
  const waits = values.flatMap((value, index) =>
    value instanceof Pending ? value.done.then(() => void (values[index] = value.value)) : [],
  );
  return new Pending(Promise.all(waits), next);
}

export function neverStarts(beans: readonly PlannedBean[]): DinistiqError {
  const why =
    'never finishes starting: it waits for a promise that nothing will settle, such as a lookup of a bean that needs it.';
  return new DinistiqError(
    beans.map(({ definition }) => ({ code: 'init-failed', message: `${definition.name} ${why}`, ...at(definition) })),
  );
}
