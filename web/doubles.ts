import type { BeanInfo } from 'dinistiq';
import { hasMember } from './members.js';

/** The methods that say where a servlet stands. */
export type PlaceMethod = 'getUrlPatterns' | 'getOrder';

/**
 * What a servlet says of its place. A test double that does not say has the place of the real servlet. That one is never
 * built, so its method is tried without an object, and fails if it needs one.
 */
export function askForPlace(
  servlet: object,
  { name, doubleOf }: BeanInfo,
  method: PlaceMethod,
  has: (method: string) => boolean,
): unknown {
  const own: unknown = has(method) ? Reflect.apply(Reflect.get(servlet, method), servlet, []) : undefined;
  if (own !== undefined || !hasMember(doubleOf?.prototype, method)) return own;
  const refuse = (): never => {
    throw new Error(`The real ${name} needs its own object for that. Give its double ${method}().`);
  };
  const unbuilt = new Proxy(doubleOf?.prototype, {
    get: (prototype, key, receiver) => (hasMember(prototype, key) ? Reflect.get(prototype, key, receiver) : refuse()),
    set: refuse,
  });
  try {
    return unbuilt[method]();
  } catch {
    // A #private field fails with the engine's own words.
    return refuse();
  }
}
