import type { NextFunction, Request, Response } from 'express';

/** Exact (`/about`), prefix (`/api/*`), extension (`*.json`), Express's (`/users/:id`), or a regular expression. */
export type UrlPattern = string | RegExp;

/**
 * A bean that handles requests. It has `service`, or `doGet`, `doPost` and so on. Extending this class is optional: any
 * bean with these methods is a servlet.
 */
export abstract class RegisterableServlet {
  /** The paths that it serves, such as `/users/:id`, `/api/*` or `*.json`. */
  abstract getUrlPatterns(): Iterable<UrlPattern>;

  /** Servlets run by ascending order, and then by bean name. Give a filter a negative order. */
  getOrder(): number {
    return 0;
  }

  /** Handles every method that has no handler of its own. `next()` passes the request on. */
  service?(req: Request, res: Response, next: NextFunction): unknown;
  /** Also handles HEAD, unless there is a `doHead`. */
  doGet?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles HEAD. */
  doHead?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles POST. */
  doPost?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles PUT. */
  doPut?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles PATCH. */
  doPatch?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles DELETE. */
  doDelete?(req: Request, res: Response, next: NextFunction): unknown;
  /** Handles OPTIONS. */
  doOptions?(req: Request, res: Response, next: NextFunction): unknown;
}
