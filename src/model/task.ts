import { isPromise } from 'node:util/types';

/** Work that can be done at once or awaited. `canWait` says which; only then may it give a promise. */
export type Job<T> = (canWait: boolean) => T | Promise<T>;

/** A procedure that is written once, and run by `new Dinistiq` without waiting or by `Dinistiq.create` with it. */
export type Task<T> = Generator<Job<unknown>, T, unknown>;

/** Does a job as a part of a task. */
export function* perform<T>(job: Job<T>): Task<T> {
  return (yield job) as T;
}

/** Runs a task whose jobs may not wait. */
export function runNow<T>(task: Task<T>): T {
  const canWait = false;
  let step = task.next();
  while (!step.done) {
    let result;
    try {
      result = step.value(canWait);
    } catch (error) {
      step = task.throw(error);
      continue;
    }
    step = task.next(result);
  }
  return step.value;
}

/** Runs a task, and waits for the promises that its jobs give. */
export async function runAwaiting<T>(task: Task<T>): Promise<T> {
  const canWait = true;
  let step = task.next();
  while (!step.done) {
    let result;
    try {
      result = step.value(canWait);
      if (isPromise(result)) result = await result;
    } catch (error) {
      step = task.throw(error);
      continue;
    }
    step = task.next(result);
  }
  return step.value;
}
