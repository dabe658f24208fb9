import type { Application, ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from 'express';
import { RegisterableServlet, type UrlPattern } from './servlet.js';

/** The key under which a servlet offers an error handler. It is the same for every installed copy. */
export const ERROR_HANDLER = Symbol.for('dinistiq.error-handler');

/** Gives Express middleware, a router, a sub-app or an error handler a place among the servlets: `security=dinistiq/web#Middleware(${helmet})`. */
export class Middleware extends RegisterableServlet {
  /** Default: 0, and for an error handler after every other servlet. */
  order = 0;
  /** The paths for which it runs. Default: all. */
  urlPatterns: UrlPattern[] = ['/*'];
  /** In place of patterns: a path that is cut off the URL for the middleware, as `app.use(path, ...)` does. */
  mountPath = '';
  readonly #handler: RequestHandler | ErrorRequestHandler;

  constructor(handler: RequestHandler);
  constructor(handler: ErrorRequestHandler);
  constructor(handler: RequestHandler | ErrorRequestHandler) {
    super();
    if (typeof handler !== 'function' || handler.length > 4) {
      throw new TypeError(
        'Middleware takes a function (req, res, next), a router, an app, or a function (error, req, res, next). Declare that as a bean, and refer to it.',
      );
    }
    this.#handler = handler;
    if (handler.length < 4) return;
    this.order = Number.MAX_SAFE_INTEGER;
    const value: ErrorRequestHandler = (error, req, res, next) =>
      this.#mounted(req, res, next, (pass) => (handler as ErrorRequestHandler)(error, req, res, pass));
    Object.defineProperty(this, ERROR_HANDLER, { value });
  }

  /** Gives `urlPatterns`, or all that lies under `mountPath`. */
  getUrlPatterns(): UrlPattern[] {
    return this.mountPath ? [`${this.#prefix}/*`] : this.urlPatterns;
  }

  override getOrder(): number {
    return this.order;
  }

  override service(req: Request, res: Response, next: NextFunction): unknown {
    const handler = this.#handler as RequestHandler;
    if (handler.length === 4) return next();
    // An app is a router with settings.
    const isRouter = 'handle' in handler;
    return this.mountPath || isRouter
      ? this.#mounted(req, res, next, (pass) => handler(req, res, pass))
      : handler(req, res, next);
  }

  get #prefix(): string {
    return this.mountPath.trim().replace(/\/$/, '');
  }

  /** Runs the handler as `app.use` would, and gives the request back as it was when the handler passes it on or fails. */
  #mounted(req: Request, res: Response, next: NextFunction, run: (pass: NextFunction) => unknown): unknown {
    const undos = [cutPath(req, this.#prefix), enterApp(this.#handler, this.#prefix, req, res)];
    const restore = (): void => {
      for (const undo of undos.splice(0)) undo();
    };
    const restoreAndThrow = (error: unknown): never => {
      restore();
      throw error;
    };
    try {
      const result = run((signal?: unknown) => {
        restore();
        next(signal);
      }) as Partial<PromiseLike<unknown>> | undefined;
      return typeof result?.then === 'function' ? result.then(undefined, restoreAndThrow) : result;
    } catch (error) {
      return restoreAndThrow(error);
    }
  }
}

/** Moves the start of the path to `baseUrl`. Undoing that keeps what the handler has made of the rest. */
function cutPath(req: Request, prefix: string): () => void {
  const { baseUrl, path } = req;
  const head = path.split('/', prefix.split('/').length).join('/');
  const origin = /^[a-z][\w+.-]*:\/\/[^/?]*/i.exec(req.url)?.[0] ?? '';
  const rest = req.url.slice(origin.length + head.length);
  const addsSlash = origin === '' && !rest.startsWith('/');
  req.baseUrl = baseUrl + head;
  req.url = origin + (addsSlash ? '/' : '') + rest;
  // The rest of the path is a parameter of a servlet's pattern, and `app.use` has no such thing.
  delete req.params[0];
  return () => {
    req.baseUrl = baseUrl;
    const inner = req.url.slice(origin.length);
    req.url = origin + head + (addsSlash ? inner.replace(/^\/(?=\?|$)/, '') : inner);
  };
}

/** A sub-app gives the request and the response its own prototypes. It inherits settings from the app that it is first used in. */
function enterApp(handler: object, prefix: string, req: Request, res: Response): () => void {
  if (!('handle' in handler && 'set' in handler)) return () => {};
  const app = handler as unknown as Application & { parent?: Application };
  if (!app.parent) {
    app.mountpath = prefix || '/';
    app.parent = req.app;
    app.emit('mount', req.app);
  }
  const prototypes = [req, res].map((object) => [object, Object.getPrototypeOf(object)] as const);
  return () => {
    for (const [object, prototype] of prototypes) Object.setPrototypeOf(object, prototype);
  };
}
