import { descriptorOf } from '../describe/live-members.js';
import type { Intercept } from '../model/actions.js';
import type { Invocation } from '../model/extensions.js';
import { classOf } from '../model/types.js';

type Method = (...args: unknown[]) => unknown;

/** For each of our wrappers, how it finds the method behind it. An object that is initialised twice is not wrapped twice. */
const finders = new WeakMap<Method, () => Method>();

/** Wraps a method on the instance itself. There is no proxy, so `#private` fields work and the class is untouched. */
export function intercept(action: Intercept, target: object, bean: string, values: readonly unknown[]): void {
  const { method } = action;
  const present = Reflect.get(target, method) as Method;
  const { prototype } = classOf(target);
  // The class's method is looked up at each call, so that a spy on it is seen.
  const isOfClass = descriptorOf(prototype, method)?.value === present;
  const find = finders.get(present) ?? (isOfClass ? () => prototype[method] : () => present);
  const value = wrapperOf(action, target, bean, values, find);
  Object.defineProperty(target, method, { value, writable: true, configurable: true });
}

/** The function that runs the interceptors of one method of one object. `values` are those of the bean's inputs. */
export function wrapperOf(
  { method, chain }: Intercept,
  target: object,
  bean: string,
  values: readonly unknown[],
  find: () => Method,
): Method {
  const dependencies = chain.map(({ start, end }) => values.slice(start, end));
  const enter = (depth: number, args: unknown[]): unknown => {
    const link = chain[depth];
    if (!link) return find().apply(target, args);
    const call: Invocation = {
      bean,
      target,
      method,
      args,
      value: link.value,
      proceed: () => enter(depth + 1, call.args),
    };
    return link.interceptor(call, ...dependencies[depth]!);
  };
  const { name, length } = find();
  // A key names the function, which is much quicker than redefining its name.
  const wrapper: Method = { [name]: (...args: unknown[]) => enter(0, args) }[name]!;
  if (length > 0) Object.defineProperty(wrapper, 'length', { value: length });
  finders.set(wrapper, find);
  return wrapper;
}
