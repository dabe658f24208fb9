import type { MethodName, Shape } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { PlannedBean } from '../model/steps.js';
import { descriptorOf } from '../model/targets.js';
import { methodOf, promiseOf } from './calls.js';

/** One call that closes an object, or a part of it. */
export type Closer = () => unknown;

/** What closes an object: its `@PreDestroy` hooks and `@destroy`, or else its disposal method. */
export function closersOf({ definition, destroy }: PlannedBean, shape: Shape, object: object): readonly Closer[] {
  const methods: MethodName[] = shape.destroy.filter((hook) => hook.name !== destroy);
  if (destroy !== undefined) methods.push(destroy);
  if (methods.length === 0) {
    // A proxy may throw when it is asked for a member, or answer to any.
    const has = (name: symbol): boolean =>
      [object, definition.class?.prototype ?? object].some((it) => name in it && descriptorOf(it, name));
    const dispose = [Symbol.asyncDispose, Symbol.dispose].find(has);
    if (!dispose) return NONE;
    methods.push(dispose);
  }
  return methods
    .map((method) => methodOf(object, method))
    .filter((method) => typeof method === 'function')
    .map((method) => () => promiseOf(Reflect.apply(method, object, []), object));
}
