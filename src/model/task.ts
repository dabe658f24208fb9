/** Work that can be done at once or awaited. `canWait` says which; only then may it give a promise. */
export type Job<T> = (canWait: boolean) => T | Promise<T>;

/** A procedure that is written once, and run by `new Dinistiq` without waiting or by `Dinistiq.create` with it. */
export type Task<T> = Generator<Job<unknown>, T, unknown>;

export function* perform<T>(job: Job<T>): Task<T> {
  return (yield job) as T;
}

export function runNow<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) {
    let result;
    try {
      result = step.value(false);
    } catch (error) {
      step = task.throw(error);
      continue;
    }
    step = task.next(result);
  }
  return step.value;
}

export async function runAwaiting<T>(task: Task<T>): Promise<T> {
  let step = task.next();
  while (!step.done) {
    let result;
    try {
      result = step.value(true);
      if (result instanceof Promise) result = await result;
    } catch (error) {
      step = task.throw(error);
      continue;
    }
    step = task.next(result);
  }
  return step.value;
}
