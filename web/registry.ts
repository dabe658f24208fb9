import { METHODS } from 'node:http';
import { DinistiqError, type BeanInfo, type Dinistiq, type Problem } from 'dinistiq';
import type { ErrorRequestHandler, NextFunction, Request, Response } from 'express';
import { askForPlace } from './doubles.js';
import { beansThatMayHave, hasMember, hasMethod } from './members.js';
import { ERROR_HANDLER } from './middleware.js';
import { compilePattern } from './patterns.js';
import type { RegisterableServlet, UrlPattern } from './servlet.js';

export type Handler = (req: Request, res: Response, next: NextFunction) => unknown;

/** A servlet, as it was when it was mounted. */
export interface Registered {
  order: number;
  /** Its place among all servlets, once they are sorted. */
  position: number;
  patterns: UrlPattern[];
  /** By HTTP method. */
  handlers: Map<string, Handler>;
  /** `service`, for the other methods. */
  fallback: Handler | undefined;
  /** Set for a servlet that handles errors, and nothing else. */
  onError: ErrorRequestHandler | undefined;
}

/** A container's servlets in their order. Throws every problem with them at once. */
export function registerServlets(container: Dinistiq): Registered[] {
  const problems: Problem[] = [];
  const servlets: Registered[] = [];
  const seen = new Set<unknown>();
  for (const info of beansThatMayHave('getUrlPatterns', container)) {
    const { name } = info;
    const complain = (text: string): void => void problems.push(badServlet(info, text));
    const refusal = whyRefused(info);
    if (refusal) complain(refusal);
    else if (info.wrappedBy !== undefined) {
      // Its wrapper serves in its place. A filter must not go missing on the way.
      const isLost =
        hasMember(info.class?.prototype, 'getUrlPatterns') &&
        !('getUrlPatterns' in container.getBean<object>(info.wrappedBy));
      if (isLost)
        complain('is wrapped in something that is no servlet. Give the wrapper getUrlPatterns() and the handlers.');
    } else {
      const bean = container.getBean<RegisterableServlet>(name);
      const has = (method: string | symbol): boolean => hasMethod(bean, info, method);
      // One object may be several beans.
      if (seen.has(bean)) continue;
      seen.add(bean);
      try {
        const isServlet = has('getUrlPatterns') || hasMember(info.doubleOf?.prototype, 'getUrlPatterns');
        if (isServlet) servlets.push(register(bean, info, has, complain));
      } catch (error) {
        complain(`failed to give its patterns or order: ${(error as Error).message}`);
      }
    }
  }
  if (problems.length > 0) throw new DinistiqError(problems);
  // The sort is stable, and the plan lists beans by name.
  servlets.sort((a, b) => (a.order < b.order ? -1 : Number(a.order > b.order)));
  return servlets.map((servlet, position) => ({ ...servlet, position }));
}

/** What the plan alone shows of the servlets, for `dinistiq check`. */
export function checkServlets(beans: readonly BeanInfo[]): { problems: Problem[]; unchecked: string | undefined } {
  const servlets = beans.filter((bean) => hasMember(bean.class?.prototype, 'getUrlPatterns'));
  const problems = servlets.flatMap((bean) => {
    const refusal = whyRefused(bean);
    return refusal ? badServlet(bean, refusal) : [];
  });
  const names = servlets.map(({ name }) => name).join(', ');
  return { problems, unchecked: names && `The patterns, order and handlers of the servlets ${names}. Use --start.` };
}

function whyRefused({ scope, private: isPrivate, origin, wrappedBy }: BeanInfo): string | undefined {
  if (wrappedBy !== undefined) return undefined;
  if (isPrivate) return `is private to the module ${origin.module}. Add it to that module's exports.`;
  if (scope === 'singleton' || scope === 'prototype') return undefined;
  return `has the scope ${scope}, but its patterns are needed before any request. Make it @Singleton, and reach scoped beans with provider(...).`;
}

function badServlet({ name, origin: { file, line } }: BeanInfo, text: string): Problem {
  return { code: 'bad-servlet', message: `The servlet ${name} ${text}`, bean: name, file, line };
}

function register(
  servlet: RegisterableServlet,
  info: BeanInfo,
  has: (method: string | symbol) => boolean,
  complain: (text: string) => void,
): Registered {
  const hasOrder = has('getOrder') || hasMember(info.doubleOf?.prototype, 'getOrder');
  const order = hasOrder ? askForPlace(servlet, info, 'getOrder', has) : 0;
  if (typeof order !== 'number' || Number.isNaN(order))
    complain(`has the order ${JSON.stringify(order)}, which is no number.`);
  const given = askForPlace(servlet, info, 'getUrlPatterns', has) as UrlPattern | Iterable<UrlPattern>;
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
  const onError = has(ERROR_HANDLER) ? Reflect.get(servlet, ERROR_HANDLER) : undefined;
  const fallback = handlerOf('service');
  if (!fallback && handlers.size === 0) complain('has no handler. Give it service(), or doGet(), doPost() and so on.');
  return { order: order as number, position: 0, patterns, handlers, fallback, onError };
}
