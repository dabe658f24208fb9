import { hasMethod } from '../describe/live-members.js';
import { nameOfMethod, type MethodName } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import { isObject } from '../model/types.js';

/** The function behind the name of a method. It is found by name, so an override runs in its place. */
export function methodOf(object: object, method: MethodName): unknown {
  return typeof method === 'object' ? method.get(object) : Reflect.get(object, method);
}

/** What a method's result has to be waited for by. A library's own kind of promise counts, unless the bean returns itself. */
export function promiseOf(result: unknown, object: object): Promise<unknown> | undefined {
  return result !== object && isObject(result) && hasMethod(result, 'then') ? Promise.resolve(result) : undefined;
}

/** Calls a method, and gives a promise if there is something to wait for. */
export function callMethod(
  object: object,
  method: MethodName,
  args: readonly unknown[] = NONE,
): Promise<unknown> | undefined {
  return promiseOf(Reflect.apply(methodOf(object, method) as () => unknown, object, args), object);
}

/** Does something for each item, one after another. It becomes asynchronous only when one of them does. */
export function inTurn<T>(
  items: readonly T[],
  run: (item: T) => Promise<unknown> | undefined,
): Promise<unknown> | undefined {
  for (let index = 0; index < items.length; index++) {
    const promise = run(items[index]!);
    if (promise) return promise.then(() => inTurn(items.slice(index + 1), run));
  }
  return undefined;
}

/** Calls a method with a callback, and waits for that, or for the promise that the method gives instead. */
export function callWithCallback(object: object, method: MethodName): Promise<unknown> {
  const done = new Promise((resolve, reject) => {
    const callback = (error?: unknown): void => (error ? reject(error) : resolve(undefined));
    callMethod(object, method, [callback])?.then(resolve, reject);
  });
  return unlessStalled(done, () => new Error(`${String(nameOfMethod(method))}() has never called its callback.`));
}
