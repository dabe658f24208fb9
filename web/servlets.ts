import type { Dinistiq } from 'dinistiq';
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { activityOf } from './activity.js';
import { badRequest, decodeParams } from './patterns.js';
import { registerServlets, type Handler } from './registry.js';
import { visitsOf } from './request-scope.js';
import { Routes } from './routes.js';

/** Middleware that runs a container's servlets in their order. A servlet with a bad pattern makes this call throw. */
export function servlets(container: Dinistiq): RequestHandler {
  const registered = registerServlets(container);
  const variants: Routes[] = [];
  const run = runner(container);

  return (req, res, done) => {
    // Express swaps the prototypes of a request and its response, which makes each read of them slow.
    const { app, params: outerParams } = req;
    const sensitive = app.enabled('case sensitive routing');
    const strict = app.enabled('strict routing');
    const routes = (variants[Number(sensitive) + 2 * Number(strict)] ??= new Routes(registered, { sensitive, strict }));
    let position = -1;
    let checkedPath: string | undefined;
    let allowed: Set<string> | undefined;
    let isHandled = false;

    const leave = (error?: unknown): void => {
      req.params = outerParams;
      done(error);
    };
    const advance = (): void => {
      // Read anew, since a servlet may have rewritten the URL.
      const { path, method } = req;
      if (path !== checkedPath && routes.skipsFilter(path))
        throw badRequest('The path is spelt in a way that has two readings.');
      checkedPath = path;
      for (const index of routes.candidates(path)) {
        if (index <= position) continue;
        const { matchers, handlers, fallback, order } = routes.list[(position = index)]!;
        for (const matcher of matchers) {
          const params = matcher.match(path);
          if (!params) continue;
          const handler = handlers.get(method);
          if (handler ?? fallback) {
            isHandled ||= handler !== undefined && order >= 0;
            req.params = decodeParams(params, matcher.kind) as Request['params'];
            for (const name in outerParams) if (!/^\d/.test(name)) req.params[name] ??= outerParams[name]!;
            return run(handler ?? fallback!, req, res, next, leave);
          }
          // A filter that looks at one method only does not say which methods the path has.
          if (order >= 0) allowed = new Set([...(allowed ?? []), ...handlers.keys(), 'OPTIONS']);
          break;
        }
      }
      if (!allowed || isHandled || res.headersSent) return leave();
      res.setHeader('Allow', [...allowed].sort().join(', '));
      res.sendStatus(method === 'OPTIONS' ? 204 : 405);
    };
    const next = (signal?: unknown): void => {
      if (signal && signal !== 'route') return leave(signal === 'router' ? undefined : signal);
      try {
        advance();
      } catch (error) {
        leave(error);
      }
    };
    next();
  };
}

/** Gives the function that runs one servlet: inside the request's scope, which stays open until the servlet has ended. */
function runner(container: Dinistiq) {
  const hold = visitsOf(container);
  const activity = activityOf(container);
  return (handler: Handler, req: Request, res: Response, next: NextFunction, fail: (error: unknown) => void): void => {
    const visit = hold(req, res);
    let hasPassed = false;
    const pass = (signal?: unknown): void => {
      // A second next() would skip the servlet that the first one has started. An error still has to be heard.
      if (hasPassed && !signal) return;
      hasPassed = true;
      // The caller may be a queue that another request has started.
      if (visit) visit.scope.run(() => next(signal));
      else next(signal);
    };
    /** One that has returned without answering is still at work, in a callback. */
    const end = (isOver: boolean): void => {
      activity.running--;
      visit?.release(isOver && !hasPassed);
    };
    const failed = (error: unknown): void => {
      try {
        // Express takes a falsy error for none, and these two words for instructions.
        fail(error && error !== 'route' && error !== 'router' ? error : new Error(`A servlet threw ${String(error)}.`));
      } finally {
        end(false);
      }
    };
    const call = (): void => {
      let result;
      try {
        result = handler(req, res, pass) as Partial<PromiseLike<unknown>> | undefined;
      } catch (error) {
        return failed(error);
      }
      if (typeof result?.then === 'function') result.then(() => end(true), failed);
      else end(visit !== undefined && res.writableEnded);
    };
    activity.running++;
    if (visit) visit.scope.run(call);
    else call();
  };
}
