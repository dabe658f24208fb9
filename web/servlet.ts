import type { NextFunction, Request, RequestHandler, Response } from 'express';

/** Exact (`/about`), prefix (`/api/*`), extension (`*.json`), Express's (`/users/:id`), or a regular expression. */
export type UrlPattern = string | RegExp;

/**
 * A bean that handles requests. It has `service`, or `doGet`, `doPost` and so on. Extending this class is optional: any
 * bean with these methods is a servlet.
 */
export abstract class RegisterableServlet {
  abstract getUrlPatterns(): Iterable<UrlPattern>;

  /** Servlets run by ascending order, and then by bean name. Give a filter a negative order. */
  getOrder(): number {
    return 0;
  }

  /** Handles every method that has no handler of its own. `next()` passes the request on. */
  service?(req: Request, res: Response, next: NextFunction): unknown;
  /** Also handles HEAD, unless there is a `doHead`. */
  doGet?(req: Request, res: Response, next: NextFunction): unknown;
  doHead?(req: Request, res: Response, next: NextFunction): unknown;
  doPost?(req: Request, res: Response, next: NextFunction): unknown;
  doPut?(req: Request, res: Response, next: NextFunction): unknown;
  doPatch?(req: Request, res: Response, next: NextFunction): unknown;
  doDelete?(req: Request, res: Response, next: NextFunction): unknown;
  doOptions?(req: Request, res: Response, next: NextFunction): unknown;
}

/** Gives Express middleware a place among the servlets: `security=dinistiq/web#Middleware(${helmet})`. */
export class Middleware extends RegisterableServlet {
  order = 0;
  urlPatterns: UrlPattern[] = ['/*'];
  /** In place of patterns: a path that is cut off the URL for the middleware, as `app.use(path, ...)` does. */
  mountPath = '';
  readonly #handler: RequestHandler;

  constructor(handler: RequestHandler) {
    super();
    if (typeof handler !== 'function' || handler.length > 3) {
      throw new TypeError(
        'Middleware takes a function (req, res, next). Declare that function as a bean, and refer to it.',
      );
    }
    this.#handler = handler;
  }

  getUrlPatterns(): UrlPattern[] {
    return this.mountPath ? [`${this.#prefix}/*`] : this.urlPatterns;
  }

  override getOrder(): number {
    return this.order;
  }

  override service(req: Request, res: Response, next: NextFunction): unknown {
    if (!this.mountPath) return this.#handler(req, res, next);
    const { url, baseUrl, path } = req;
    const head = path.split('/', this.#prefix.split('/').length).join('/');
    req.baseUrl = baseUrl + head;
    req.url = (path.slice(head.length) || '/') + url.replace(/^[^?]*/, '');
    return this.#handler(req, res, (signal?: unknown) => {
      Object.assign(req, { url, baseUrl });
      next(signal);
    });
  }

  get #prefix(): string {
    return this.mountPath.trim().replace(/\/$/, '');
  }
}
