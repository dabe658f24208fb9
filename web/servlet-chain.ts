import type { NextFunction, Request, Response } from 'express';
import { pathOf, read } from './quick-reads.js';
import { badRequest, decodeParams, type Matcher, type RawParams } from './patterns.js';
import type { Handler } from './registry.js';
import { Routes, type Route } from './routes.js';
import type { Runner } from './runner.js';

/** A container's servlets, ready for one app's settings. */
export interface Variant {
  routes: Routes;
  errorRoutes: readonly Route[];
  /** The requests whose error the handlers have been offered. */
  offered: WeakSet<Request>;
  run: Runner;
}

/** The way of one request through the servlets. */
export class ServletChain {
  readonly #outerParams: Request['params'];
  /** The position of the servlet that ran last, among all, error handlers included. */
  #position = -1;
  #checkedPath: string | undefined;
  /** The methods of the endpoints that had the path, but not the request's method. */
  #allowed: Set<string> | undefined;
  #isHandled = false;

  constructor(
    readonly variant: Variant,
    readonly req: Request,
    readonly res: Response,
    readonly done: NextFunction,
  ) {
    this.#outerParams = read(req, 'params');
  }

  /** Express's `next`: it goes on, or leaves the servlets at `'router'`, or takes an error. */
  readonly next = (signal?: unknown): void => {
    if (signal === 'router') return this.#leave();
    if (signal && signal !== 'route') return this.#fail(signal);
    try {
      this.#advance();
    } catch (error) {
      this.#fail(error);
    }
  };

  #advance(): void {
    const { req, res } = this;
    const { routes } = this.variant;
    // Read anew, since a servlet may have rewritten the URL.
    const path = pathOf(req);
    const method = read(req, 'method');
    if (path !== this.#checkedPath && routes.skipsFilter(path))
      throw badRequest('The path is spelt in a way that has two readings.');
    this.#checkedPath = path;

    for (const route of routes.candidates(path)) {
      const match = route.position > this.#position ? matchOf(route, path) : undefined;
      if (!match) continue;
      const handler = route.handlers.get(method);
      const isEndpoint = route.order >= 0;
      const chosen = handler ?? route.fallback;
      if (chosen) {
        this.#isHandled ||= handler !== undefined && isEndpoint;
        return this.#run(route, match, chosen);
      }
      this.#position = route.position;
      // A filter that looks at one method only does not say which methods the path has.
      if (isEndpoint) this.#allowed = new Set([...(this.#allowed ?? []), ...route.handlers.keys(), 'OPTIONS']);
    }

    if (!this.#allowed || this.#isHandled || res.headersSent) return this.#leave();
    res.setHeader('Allow', [...this.#allowed].sort().join(', '));
    res.sendStatus(method === 'OPTIONS' ? 204 : 405);
  }

  /** Hands an error to the next error handler, as Express does: only those that come later count. */
  #fail(error: unknown): void {
    const { errorRoutes, offered } = this.variant;
    for (const route of errorRoutes) {
      const match = route.position > this.#position ? matchOf(route, this.req.path) : undefined;
      if (!match) continue;
      try {
        return this.#run(route, match, (req, res, next) => route.onError?.(error, req, res, next));
      } catch {
        // Its parameters are malformed, so it is not meant. The error at hand is the one to tell.
        continue;
      }
    }
    if (errorRoutes.length > 0) offered.add(this.req);
    this.#leave(error);
  }

  #run({ position }: Route, { params, kind }: Match, handler: Handler): void {
    const { req } = this;
    const outerParams = this.#outerParams;
    this.#position = position;
    const own = decodeParams(params, kind) as Request['params'];
    for (const name in outerParams) {
      if (!/^\d/.test(name)) own[name] ??= outerParams[name]!;
    }
    req.params = own;
    this.variant.run(handler, req, this.res, this.next);
  }

  #leave(error?: unknown): void {
    this.req.params = this.#outerParams;
    this.done(error);
  }
}

interface Match {
  params: RawParams;
  kind: Matcher['kind'];
}

function matchOf({ matchers }: Route, path: string): Match | undefined {
  for (const matcher of matchers) {
    const params = matcher.match(path);
    if (params) return { params, kind: matcher.kind };
  }
  return undefined;
}
