import { isProxy } from 'node:util/types';
import { hasMethod, seemsToTakeCallback } from '../describe/live-members.js';
import type { NamedMethod } from '../model/actions.js';
import { at, type Member, type Shape } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { PlannedBean } from '../model/steps.js';
import type { AbstractClass } from '../model/types.js';
import { Reporter } from '../problems/reporter.js';
import { unstatedCallback } from '../properties/complaints.js';
import { callMethod, callWithCallback, promiseOf } from './calls.js';
import { discardsUnwritten, isWritable, pinoClosers, streamClosers } from './streams.js';

/** One call that stops or closes an object. It gives a promise if there is something to wait for. */
export type Closer = () => unknown;

/** What stops an object: its `@PreStop` hooks, and the method that `@stop` names. */
export function stoppersOf({ stop }: PlannedBean, shape: Shape, object: object, reporter: Reporter): readonly Closer[] {
  return stop === undefined && shape.stop.length === 0 ? NONE : callsOf(shape.stop, stop, object, reporter);
}

/** What closes an object: its `@PreDestroy` hooks and `@destroy`, or else its disposal method. A writable stream is flushed too. */
export function closersOf(bean: PlannedBean, shape: Shape, object: object, reporter: Reporter): readonly Closer[] {
  const hasOwnWay = bean.destroy !== undefined || shape.destroy.length > 0;
  const calls = hasOwnWay
    ? callsOf(shape.destroy, bean.destroy, object, reporter)
    : disposalOf(object, bean.definition.class);
  const isLogger = bean.definition.scope === 'singleton' && 'levelVal' in object && !isProxy(object);
  if (!isWritable(object)) return isLogger ? [...calls, ...pinoClosers(object)] : calls;
  const { definition } = bean;
  const warn = (doubt: string): void =>
    reporter.warnOnly({
      code: 'close-failed',
      message: `${definition.name} may not have flushed: ${doubt}`,
      ...at(definition),
    });
  return streamClosers(object, calls, warn);
}

function callsOf(
  hooks: readonly Member[],
  named: NamedMethod | undefined,
  object: object,
  reporter: Reporter,
): Closer[] {
  const calls: Closer[] = [];
  for (const hook of hooks) {
    const method = hook.get(object);
    if (hook.name !== named?.name && typeof method === 'function')
      calls.push(() => promiseOf(method.call(object), object));
  }
  const method: unknown = named && Reflect.get(object, named.name);
  if (named && typeof method === 'function')
    calls.push(() => callNamed(named, method as () => unknown, object, reporter));
  return calls;
}

function callNamed(named: NamedMethod, method: () => unknown, object: object, reporter: Reporter): unknown {
  const { name, takesCallback } = named;
  // Node documents the callback of its servers and HTTP/2 sessions.
  const closesServer = name === 'close' && (hasMethod(object, 'getConnections') || hasMethod(object, 'goaway'));
  const isGuessed = takesCallback === undefined && !closesServer && seemsToTakeCallback(method);
  if (isGuessed) reporter.advise(unstatedCallback(named));
  if (takesCallback ?? (closesServer || isGuessed)) {
    // An HTTP/2 session that is closed already never calls back.
    if (
      name === 'close' &&
      hasMethod(object, 'goaway') &&
      (Reflect.get(object, 'closed') || Reflect.get(object, 'destroyed'))
    )
      return undefined;
    return callWithCallback(object, name).catch(unlessClosedAlready);
  }

  const promise = callMethod(object, name);
  // A stream is waited for in any case.
  const mayBeUnfinished = takesCallback === undefined && !promise && method.length > 0 && !isWritable(object);
  if (mayBeUnfinished) reporter.warnOnly(unstatedCallback(named));
  return promise;
}

function disposalOf(object: object, type: AbstractClass | undefined): readonly Closer[] {
  if (!(Symbol.asyncDispose in object || Symbol.dispose in object || isProxy(object))) return NONE;
  // A proxy may throw when it is asked for a member, or answer to any.
  const has = (owner: object | undefined, name: symbol): boolean =>
    owner !== undefined && name in owner && hasMethod(owner, name);
  const name = [Symbol.asyncDispose, Symbol.dispose].find((it) => has(object, it) || has(type?.prototype, it));
  const dispose: unknown = name && Reflect.get(object, name);
  if (typeof dispose !== 'function' || (isWritable(object) && discardsUnwritten(object, name!))) return NONE;
  return [() => promiseOf(dispose.call(object), object)?.catch(unlessClosedAlready)];
}

/** A server that has never listened, or that `listen` has closed, is as closed as it can be. */
function unlessClosedAlready(error: unknown): void {
  if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_SERVER_NOT_RUNNING') throw error;
}
