import { isPromise, isProxy } from 'node:util/types';
import { at, type BeanDefinition } from '../model/definitions.js';
import { hasMethod, methodsOf } from '../describe/live-members.js';
import { classOf, isBuiltIn, isClass, isInstance, isObject, type AbstractClass } from '../model/types.js';
import type { Finding } from '../problems/problem.js';

const PROMISE_METHODS = new Set(['then', 'catch', 'finally']);

/** The promise that a function's result is. A bean may have a `then` method too, as query builders do, and is none. */
export function promiseIn(result: unknown, stated: AbstractClass | undefined): Promise<unknown> | undefined {
  if (isPromise(result)) return result;
  if (!isObject(result) || !hasMethod(result, 'then') || (stated && result instanceof stated)) return undefined;
  const type = classOf(result);
  const isOfLibrary = hasMethod(type, 'resolve') && hasMethod(type, 'all');
  const canOnlyBeAwaited = methodsOf(result).every((name) => PROMISE_METHODS.has(name));
  const isInPlaceOfStated = stated !== undefined && (canOnlyBeAwaited || missingMethod(result, stated) !== undefined);
  return isOfLibrary || isInPlaceOfStated ? Promise.resolve(result) : undefined;
}

/** The warning for a result that cannot pass for its stated class. An object of the same shape can. */
export function doubtAboutResult(result: unknown, bean: BeanDefinition): Finding | undefined {
  const stated = bean.class ?? bean.types.find(isBuiltIn);
  if (!isClass(stated) || isInstance(result, stated) || isProxy(result)) return undefined;
  const missing = isObject(result) ? missingMethod(result, stated) : undefined;
  if (isObject(result) && missing === undefined) return undefined;
  const lack = missing === undefined ? '' : `, and has no method ${missing}`;
  const message = `${bean.name} is stated to be a ${stated.name}, but its class is ${classOf(result).name}${lack}. Return a ${stated.name}, or state the type that it has.`;
  return { code: 'doubtful-value', message, ...at(bean) };
}

function missingMethod(object: object, type: AbstractClass): string | undefined {
  return methodsOf(type.prototype).find((name) => !(name in object));
}
