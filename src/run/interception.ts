import type { Intercept } from '../model/actions.js';
import type { Invocation } from '../model/extensions.js';

type Method = (...args: unknown[]) => unknown;

/** The methods behind our wrappers, so that an object that is initialised twice is not wrapped twice. */
const originals = new WeakMap<Method, Method>();

/** Wraps a method on the instance itself. There is no proxy, so `#private` fields work and the class is untouched. */
export function intercept({ method, chain }: Intercept, target: object, bean: string): void {
  const present = Reflect.get(target, method) as Method;
  const original = originals.get(present) ?? present;
  const enter = (depth: number, args: unknown[]): unknown => {
    const link = chain[depth];
    if (!link) return original.apply(target, args);
    const call: Invocation = {
      bean,
      target,
      method,
      args,
      value: link.value,
      proceed: () => enter(depth + 1, call.args),
    };
    return link.interceptor(call);
  };
  const wrapper: Method = (...args) => enter(0, args);
  Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
  originals.set(wrapper, original);
  Object.defineProperty(target, method, { value: wrapper, writable: true, configurable: true });
}
