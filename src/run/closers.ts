import { isProxy } from 'node:util/types';
import type { Member, Shape } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import type { PlannedBean } from '../model/steps.js';
import { hasMethod } from '../model/targets.js';
import type { AbstractClass } from '../model/types.js';
import { promiseOf } from './calls.js';
import { discardsUnwritten, isWritable, streamClosers } from './streams.js';

/** One call that stops or closes an object. It gives a promise if there is something to wait for. */
export type Closer = () => unknown;

/** A first parameter of such a name says that a method tells by a callback when it is done. */
const TAKES_CALLBACK = /^[^(]*\(\s*(?:cb|callback|done)\s*[,)]/;

/** What stops an object: its `@PreStop` hooks, and the method that `@stop` names. */
export function stoppersOf({ stop }: PlannedBean, shape: Shape, object: object): readonly Closer[] {
  return stop === undefined && shape.stop.length === 0 ? NONE : callsOf(shape.stop, stop, object);
}

/** What closes an object: its `@PreDestroy` hooks and `@destroy`, or else its disposal method. A writable stream is flushed too. */
export function closersOf({ definition, destroy }: PlannedBean, shape: Shape, object: object): readonly Closer[] {
  const hasOwnWay = destroy !== undefined || shape.destroy.length > 0;
  const calls = hasOwnWay ? callsOf(shape.destroy, destroy, object) : disposalOf(object, definition.class);
  return isWritable(object) ? streamClosers(object, calls) : calls;
}

function callsOf(hooks: readonly Member[], named: string | undefined, object: object): Closer[] {
  const calls: Closer[] = [];
  for (const hook of hooks) {
    const method = hook.get(object);
    if (hook.name !== named && typeof method === 'function') calls.push(() => promiseOf(method.call(object), object));
  }
  const method: unknown = named === undefined ? undefined : Reflect.get(object, named);
  if (typeof method === 'function') calls.push(() => callNamed(method as Method, object));
  return calls;
}

type Method = (this: object, callback?: (error?: unknown) => void) => unknown;

/** A library's `close` may take a callback, as those of Node's servers do. */
function callNamed(method: Method, object: object): unknown {
  const closesServer = hasMethod(object, 'getConnections') && method === Reflect.get(object, 'close');
  if (!closesServer && !TAKES_CALLBACK.test(Function.prototype.toString.call(method)))
    return promiseOf(method.call(object), object);
  const done = new Promise((resolve, reject) => {
    const result = method.call(object, (error) =>
      error && !saysClosedAlready(error) ? reject(error) : resolve(undefined),
    );
    promiseOf(result, object)?.then(resolve, reject);
  });
  return unlessStalled(done, () => new Error(`${method.name}() has never called its callback.`));
}

function disposalOf(object: object, type: AbstractClass | undefined): readonly Closer[] {
  if (!(Symbol.asyncDispose in object || Symbol.dispose in object || isProxy(object))) return NONE;
  // A proxy may throw when it is asked for a member, or answer to any.
  const has = (owner: object | undefined, name: symbol): boolean =>
    owner !== undefined && name in owner && hasMethod(owner, name);
  const name = [Symbol.asyncDispose, Symbol.dispose].find((it) => has(object, it) || has(type?.prototype, it));
  const dispose: unknown = name && Reflect.get(object, name);
  if (typeof dispose !== 'function' || (isWritable(object) && discardsUnwritten(dispose))) return NONE;
  const unlessClosedAlready = (error: unknown): void => {
    if (!saysClosedAlready(error)) throw error;
  };
  return [() => promiseOf(dispose.call(object), object)?.catch(unlessClosedAlready)];
}

/** A server that has never listened, or that `listen` has closed, is as closed as it can be. */
function saysClosedAlready(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SERVER_NOT_RUNNING';
}
