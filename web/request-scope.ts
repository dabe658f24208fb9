import { RequestScoped, token, type Dinistiq, type OpenScope, type Token } from 'dinistiq';
import type { Request, RequestHandler, Response } from 'express';

/** One token for all installed copies, so that a package's beans get the application's request. */
function sharedToken<T>(name: string): Token<T> {
  return ((globalThis as Record<symbol, Token<T>>)[Symbol.for(`dinistiq.${name}`)] ??= token<T>(name, {
    scope: RequestScoped,
  }));
}

/** The current request, for a request-scoped bean or through a provider. */
export const HttpRequest = sharedToken<Request>('HttpRequest');
export type HttpRequest = Request;

/** The current response, for a request-scoped bean or through a provider. */
export const HttpResponse = sharedToken<Response>('HttpResponse');
export type HttpResponse = Response;

/** The scope of one request. It closes when the response is over and no servlet is running. */
export class Visit {
  readonly scope: OpenScope;
  holds = 0;
  isOver = false;

  constructor(container: Dinistiq, req: Request, res: Response) {
    this.scope = container.openScope(RequestScoped, [
      [HttpRequest, req],
      [HttpResponse, res],
    ]);
    const { socket } = req;
    if (res.closed || socket.destroyed) return;
    this.holds++;
    // A pipelined response that is still waiting for its turn hears nothing when the client goes away.
    const isQueued = !res.socket;
    const end = (): void => {
      res.off('close', end);
      if (isQueued) socket.off('close', end);
      this.release();
    };
    res.on('close', end);
    if (isQueued) socket.on('close', end);
  }

  release(): void {
    if (--this.holds > 0) return;
    // The listeners that come after ours, and error handlers, may still use the beans in this turn.
    setImmediate(() => {
      if (this.holds > 0 || this.isOver) return;
      this.isOver = true;
      void this.scope.closeOrWarn();
    });
  }
}

const keys = new WeakMap<Dinistiq, symbol>();

/** Gives the function that finds or opens a request's scope and holds it open; nothing if no bean needs one. */
export function visitsOf(container: Dinistiq): (req: Request, res: Response) => Visit | undefined {
  const key = keys.get(container) ?? keys.set(container, Symbol('request scope')).get(container)!;
  return (req, res) => {
    if (!container.usesScope(RequestScoped)) return undefined;
    const holder = req as unknown as Record<symbol, Visit | undefined>;
    let visit = holder[key];
    if (!visit) for (const emitter of [req, res]) emitInside(emitter, () => holder[key]!.scope);
    if (!visit || visit.isOver) visit = holder[key] = new Visit(container, req, res);
    visit.holds++;
    return visit;
  };
}

/** Events come from the socket, which is older than the scope. Without this, `req.on('end', next)` would lose it. */
function emitInside(emitter: NodeJS.EventEmitter, scope: () => OpenScope): void {
  const { emit } = emitter;
  emitter.emit = (...args) =>
    emitter.listenerCount(args[0]) > 0 ? scope().run(() => emit.apply(emitter, args)) : emit.apply(emitter, args);
}

/** Middleware that opens the request scope for all that follows it, plain routes too. */
export function requestScope(container: Dinistiq): RequestHandler {
  const hold = visitsOf(container);
  return (req, res, next) => {
    const visit = hold(req, res);
    if (!visit) return next();
    try {
      visit.scope.run(next);
    } finally {
      visit.release();
    }
  };
}
