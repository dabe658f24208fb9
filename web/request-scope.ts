import type { Socket } from 'node:net';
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

/** How long a callback or a plain route, whose end cannot be seen, may still use its beans after the client has gone. */
const GRACE = 1000;

/** The scope of one request. It closes when the response is over and no servlet is running. */
class Visit {
  readonly scope: OpenScope;
  #holds = 0;
  #isAnswering = true;
  /** A servlet has dealt with the request, so nothing further will. */
  #isSettled = false;
  #grace: NodeJS.Timeout | undefined;

  /** `forget` is called when the scope closes, and told whether the request may still go on. */
  constructor(
    container: Dinistiq,
    readonly req: Request,
    readonly res: Response,
    readonly forget: (visit: Visit, mayGoOn: boolean) => void,
  ) {
    this.scope = container.openScope(RequestScoped, [
      [HttpRequest, req],
      [HttpResponse, res],
    ]);
    if (res.closed || req.socket.destroyed) this.abort();
    else res.on('close', () => this.#grace ?? this.#answered());
    const { headers } = req;
    if (!req.readableEnded && (headers['content-length'] ?? headers['transfer-encoding'])) this.#emitInside(req);
    if (!res.socket) this.#emitInside(res);
  }

  hold(): this {
    this.#holds++;
    return this;
  }

  release(isSettled = false): void {
    this.#holds--;
    this.#isSettled ||= isSettled;
    if (isSettled && this.#grace) this.#answered();
    else this.#closeIfIdle();
  }

  /** The client has gone. A pipelined response that is still waiting for its turn would never hear of it. */
  abort(): void {
    const { req, res } = this;
    this.#emitInside(req);
    this.#emitInside(res);
    if (this.#isSettled || res.writableEnded) return this.#answered();
    this.#grace = setTimeout(() => this.#answered(), GRACE).unref();
    const { end } = res;
    res.end = (...args: unknown[]) => (this.#answered(), Reflect.apply(end, res, args));
  }

  #answered(): void {
    clearTimeout(this.#grace);
    this.#isAnswering = false;
    this.#closeIfIdle();
  }

  #closeIfIdle(): void {
    if (this.#holds > 0 || this.#isAnswering) return;
    // The listeners that come after ours, and error handlers, may still use the beans in this turn.
    setImmediate(() => {
      if (this.#holds > 0) return;
      this.forget(this, !this.#isSettled);
      void this.scope.closeOrWarn();
    });
  }

  /**
   * A body, an abort and the turn of a pipelined response come from outside the scope, so `req.on('end', next)` would lose
   * it. Adding a member to a request is slow, which is why this is done only in those cases.
   */
  #emitInside(emitter: NodeJS.EventEmitter): void {
    const { emit } = emitter;
    emitter.emit = (...args) => this.scope.run(() => emit.apply(emitter, args));
  }
}

type Holder = (req: Request, res: Response) => Visit | undefined;

const holders = new WeakMap<Dinistiq, Holder>();

/** Gives the function that finds or opens a request's scope and holds it open; that gives nothing if no bean needs one. */
export function visitsOf(container: Dinistiq): Holder {
  return holders.get(container) ?? holders.set(container, newHolder(container)).get(container)!;
}

function newHolder(container: Dinistiq): Holder {
  const open = new WeakMap<Socket, Set<Visit>>();
  /** A request that goes on after its scope has closed meets that scope, and not an empty new one. */
  const closed = new WeakMap<Request, Visit>();
  const watch = (socket: Socket): Set<Visit> => {
    const visits = new Set<Visit>();
    open.set(socket, visits);
    socket.prependListener('close', () => visits.forEach((visit) => visit.abort()));
    return visits;
  };
  return (req, res) => {
    if (!container.usesScope(RequestScoped)) return undefined;
    const visits = open.get(req.socket) ?? watch(req.socket);
    for (const visit of visits) if (visit.req === req) return visit.hold();
    if (closed.has(req)) return closed.get(req)!.hold();
    const visit = new Visit(container, req, res, (over, mayGoOn) => {
      visits.delete(over);
      if (mayGoOn) closed.set(req, over);
    });
    visits.add(visit);
    return visit.hold();
  };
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
