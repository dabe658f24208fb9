import { METHODS } from 'node:http';
import { DinistiqError, type BeanInfo, type Dinistiq, type Problem } from 'dinistiq';
import type { NextFunction, Request, Response } from 'express';
import { compilePattern } from './patterns.js';
import type { RegisterableServlet, UrlPattern } from './servlet.js';

export type Handler = (req: Request, res: Response, next: NextFunction) => unknown;

/** A servlet, as it was when it was mounted. */
export interface Registered {
  order: number;
  patterns: UrlPattern[];
  /** By HTTP method. */
  handlers: Map<string, Handler>;
  /** `service`, for the other methods. */
  fallback: Handler | undefined;
}

/** Looks for a member without reading it. A proxy may throw when it is asked for one, or answer to any. */
export function hasMember(value: unknown, name: string): boolean {
  for (let layer = value; Object(layer) === layer; layer = Object.getPrototypeOf(layer)) {
    if (Object.hasOwn(layer as object, name)) return true;
  }
  return false;
}

/** Whether a bean has a method. Its class counts too, since a proxy may pass calls on without showing any member. */
function hasMethod(value: unknown, info: BeanInfo, name: string): boolean {
  const isOfClass = info.origin.kind !== 'override' && hasMember(info.class?.prototype, name);
  return (isOfClass || hasMember(value, name)) && typeof (value as Record<string, unknown>)[name] === 'function';
}

/** The beans that may be servlets. One that is not built at the start is built only if its class shows that it is. */
export function possibleServlets(container: Dinistiq): BeanInfo[] {
  return container.plan.beans.filter(
    (bean) =>
      (bean.scope === 'singleton' && !bean.lazy && !bean.private) || hasMember(bean.class?.prototype, 'getUrlPatterns'),
  );
}

/** A container's servlets in their order. Throws every problem with them at once. */
export function registerServlets(container: Dinistiq): Registered[] {
  const problems: Problem[] = [];
  const servlets: Registered[] = [];
  const seen = new Set<unknown>();
  for (const info of possibleServlets(container)) {
    const { name, scope, private: isPrivate, origin } = info;
    const complain = (text: string): void => {
      problems.push({
        code: 'bad-servlet',
        message: `The servlet ${name} ${text}`,
        bean: name,
        file: origin.file,
        line: origin.line,
      });
    };
    if (isPrivate) complain(`is private to the module ${origin.module}. Add it to that module's exports.`);
    else if (scope !== 'singleton' && scope !== 'prototype') {
      complain(
        `has the scope ${scope}, but its patterns are needed before any request. Make it @Singleton, and reach scoped beans with provider(...).`,
      );
    } else {
      const bean = container.getBean<RegisterableServlet>(name);
      const has = (method: string): boolean => hasMethod(bean, info, method);
      // One object may be several beans.
      if (seen.has(bean)) continue;
      seen.add(bean);
      try {
        if (has('getUrlPatterns')) servlets.push(register(bean, has, complain));
      } catch (error) {
        complain(`failed to give its patterns or order: ${(error as Error).message}`);
      }
    }
  }
  if (problems.length > 0) throw new DinistiqError(problems);
  // The sort is stable, and the plan lists beans by name.
  return servlets.sort((a, b) => (a.order < b.order ? -1 : Number(a.order > b.order)));
}

function register(
  servlet: RegisterableServlet,
  has: (method: string) => boolean,
  complain: (text: string) => void,
): Registered {
  const order: unknown = has('getOrder') ? servlet.getOrder() : 0;
  if (typeof order !== 'number' || Number.isNaN(order))
    complain(`has the order ${JSON.stringify(order)}, which is no number.`);
  const given = servlet.getUrlPatterns();
  const patterns = typeof given === 'string' || given instanceof RegExp ? [given] : [...given];
  for (const pattern of patterns) {
    try {
      compilePattern(pattern, { sensitive: false, strict: false });
    } catch (error) {
      complain(`has the bad pattern ${JSON.stringify(pattern)}. ${(error as Error).message}`);
    }
  }
  const handlerOf = (name: string): Handler | undefined => {
    const methods = servlet as unknown as Record<string, Handler>;
    // Looked up at each call, so that a spy in a test is seen.
    return has(name) ? (req, res, next) => methods[name]!(req, res, next) : undefined;
  };
  const handlers = new Map<string, Handler>();
  for (const method of METHODS) {
    const handler =
      handlerOf(`do${method[0]}${method.slice(1).toLowerCase()}`) ??
      (method === 'HEAD' ? handlers.get('GET') : undefined);
    if (handler) handlers.set(method, handler);
  }
  const fallback = handlerOf('service');
  if (!fallback && handlers.size === 0) complain('has no handler. Give it service(), or doGet(), doPost() and so on.');
  return { order: order as number, patterns, handlers, fallback };
}
