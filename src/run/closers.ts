import type { MethodName, Shape } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { PlannedBean } from '../model/steps.js';
import { callMethod, methodOf } from './calls.js';

/** One call that closes an object, or a part of it. */
export type Closer = () => unknown;

/** What closes an object: its `@PreDestroy` hooks and `@destroy`, or else its disposal method. */
export function closersOf({ destroy }: PlannedBean, shape: Shape, object: object): readonly Closer[] {
  const methods: MethodName[] = shape.destroy.filter((hook) => hook.name !== destroy);
  if (destroy !== undefined) methods.push(destroy);
  if (methods.length === 0) {
    const disposable = object as Partial<AsyncDisposable & Disposable>;
    if (disposable[Symbol.asyncDispose]) methods.push(Symbol.asyncDispose);
    else if (disposable[Symbol.dispose]) methods.push(Symbol.dispose);
    else return NONE;
  }
  return methods
    .filter((method) => typeof methodOf(object, method) === 'function')
    .map((method) => () => callMethod(object, method));
}
