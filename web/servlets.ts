import type { Dinistiq } from 'dinistiq';
import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from 'express';
import { ServletChain, type Variant } from './servlet-chain.js';
import { read } from './quick-reads.js';
import { registerServlets } from './registry.js';
import { Routes } from './routes.js';
import { runner } from './runner.js';

/** Middleware that runs a container's servlets in their order. A servlet with a bad pattern makes this call throw. */
export function servlets(container: Dinistiq): RequestHandler {
  return middlewareOf(container).onRequest;
}

/** Like `servlets`. If there are error handlers among them, `onError` brings them the errors of what stands before. */
export function middlewareOf(container: Dinistiq): {
  onRequest: RequestHandler;
  onError: ErrorRequestHandler | undefined;
} {
  const registered = registerServlets(container);
  const requestServlets = registered.filter(({ onError }) => !onError);
  const variants: Variant[] = [];
  const run = runner(container);
  /** The requests whose error the handlers have been offered. */
  const offered = new WeakSet<Request>();

  const begin = (req: Request, res: Response, done: NextFunction): ServletChain => {
    const app = read(req, 'app');
    const sensitive = app.enabled('case sensitive routing');
    const strict = app.enabled('strict routing');
    const index = Number(sensitive) + 2 * Number(strict);
    variants[index] ??= {
      routes: new Routes(requestServlets, { sensitive, strict }),
      errorRoutes: new Routes(
        registered.filter(({ onError }) => onError),
        { sensitive, strict },
      ).list,
      offered,
      run,
    };
    return new ServletChain(variants[index], req, res, done);
  };
  const onError: ErrorRequestHandler = (error, req, res, done) =>
    offered.has(req) ? done(error) : begin(req, res, done).next(error);
  return {
    onRequest: (req, res, done) => begin(req, res, done).next(),
    onError: requestServlets.length < registered.length ? onError : undefined,
  };
}
