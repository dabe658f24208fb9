import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { isPromise } from 'node:util/types';
import { DinistiqError, type Dinistiq, type Token } from 'dinistiq';
import type { Request, Response } from 'express';
import { activityOf } from './activity.js';
import { scopeLinkOf, REQUEST, requestScopesOf, RESPONSE } from './open-requests.js';

/** The current request, for a request-scoped bean or through a provider. */
export const HttpRequest = REQUEST as Token<Request>;
export type HttpRequest = Request;

/** The current response, for a request-scoped bean or through a provider. */
export const HttpResponse = RESPONSE as Token<Response>;
export type HttpResponse = Response;

/** `HttpRequest` with Node's own type, for a server that is not Express. */
export const NodeRequest = REQUEST as Token<IncomingMessage>;
export type NodeRequest = IncomingMessage;

/** `HttpResponse` with Node's own type, for a server that is not Express. */
export const NodeResponse = RESPONSE as Token<ServerResponse>;
export type NodeResponse = ServerResponse;

/** Runs `next` in a request's scope, and gives its result. It is Express middleware, and fits the hooks of other servers. */
export type ScopeMiddleware = <T>(
  req: IncomingMessage | Http2ServerRequest,
  res: ServerResponse | Http2ServerResponse,
  next: () => T,
) => T;

/** Middleware that opens the request scope for all that follows it, plain routes too. */
export function requestScope(container: Dinistiq): ScopeMiddleware {
  const scopes = requestScopesOf(container);
  const activity = activityOf(container);
  return (req, res, next) => {
    const scope = scopes.hold(req as IncomingMessage, res as ServerResponse);
    const end = (): void => {
      activity.running--;
      scope?.release('may-go-on');
    };
    let result;
    activity.running++;
    try {
      result = scope ? scope.beans.run(next) : next();
      return result;
    } finally {
      // Where `next` gives a promise, as in Koa and Hono, the handlers are at work until it settles.
      if (isPromise(result)) result.then(end, end);
      else end();
    }
  };
}

const LOOKUPS = ['getBean', 'getBeanAsync', 'findBean', 'findBeans', 'createBean', 'createBeanAsync'] as const;

/** A container's lookups, bound to one request. */
export interface RequestBeans extends Pick<
  Dinistiq,
  'getBean' | 'getBeanAsync' | 'findBean' | 'findBeans' | 'createBean' | 'createBeanAsync'
> {
  /** Runs a function in the request's scope, so that providers find its beans. */
  run<T>(work: () => T): T;
}

/**
 * Lookups that find the beans of this request, from wherever they are called. Name the container if the request has passed
 * several; by default it is the last.
 */
export function beansOf(req: IncomingMessage | Http2ServerRequest, container?: Dinistiq): RequestBeans {
  const link = scopeLinkOf(req, container);
  if (!link) {
    const message =
      "beansOf takes Node's request, once it has reached a servlet or requestScope(container). Put requestScope before this handler. In Fastify the request is request.raw, and in Koa ctx.req.";
    throw new DinistiqError([{ code: 'scope-mismatch', message }]);
  }
  const run = <T>(work: () => T): T => (link.scope ? link.scope.beans.run(work) : work());
  const bound = LOOKUPS.map((name) => [
    name,
    (...args: unknown[]) => run(() => Reflect.apply(link.container[name], link.container, args)),
  ]);
  return { ...Object.fromEntries(bound), run };
}
