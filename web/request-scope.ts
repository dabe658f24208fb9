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

/** The scope of one request. It closes when the response is over and no servlet is running. */
export class Visit {
  readonly scope: OpenScope;
  #holds = 0;
  #isAnswering: boolean;

  /** `open` lists the visits of the connection, and this one while it lasts. */
  constructor(
    container: Dinistiq,
    readonly req: Request,
    readonly res: Response,
    readonly open: Visit[],
  ) {
    this.scope = container.openScope(RequestScoped, [
      [HttpRequest, req],
      [HttpResponse, res],
    ]);
    open.push(this);
    this.#isAnswering = !res.closed && !req.socket.destroyed;
    if (!this.#isAnswering) return;
    res.on('close', () => this.#answered());
    const { headers } = req;
    if (!req.readableEnded && (headers['content-length'] ?? headers['transfer-encoding'])) this.#emitInside(req);
  }

  hold(): this {
    this.#holds++;
    return this;
  }

  release(): void {
    this.#holds--;
    this.#closeIfIdle();
  }

  /** The client has gone. A pipelined response that is still waiting for its turn would never hear of it. */
  abort(): void {
    this.#emitInside(this.req);
    this.#emitInside(this.res);
    this.#answered();
  }

  #answered(): void {
    this.#isAnswering = false;
    this.#closeIfIdle();
  }

  #closeIfIdle(): void {
    if (this.#holds > 0 || this.#isAnswering) return;
    // The listeners that come after ours, and error handlers, may still use the beans in this turn.
    setImmediate(() => {
      const index = this.open.indexOf(this);
      if (this.#holds > 0 || index < 0) return;
      this.open.splice(index, 1);
      void this.scope.closeOrWarn();
    });
  }

  /**
   * A body and an abort arrive from the socket, which is older than the scope, so `req.on('end', next)` would lose it.
   * Adding a member to a request is slow, which is why this is done only in those two cases.
   */
  #emitInside(emitter: NodeJS.EventEmitter): void {
    const { emit } = emitter;
    emitter.emit = (...args) => this.scope.run(() => emit.apply(emitter, args));
  }
}

const connections = new WeakMap<Dinistiq, WeakMap<Socket, Visit[]>>();

/** Gives the function that finds or opens a request's scope and holds it open; nothing if no bean needs one. */
export function visitsOf(container: Dinistiq): (req: Request, res: Response) => Visit | undefined {
  const sockets = connections.get(container) ?? connections.set(container, new WeakMap()).get(container)!;
  const watch = (socket: Socket): Visit[] => {
    const open: Visit[] = [];
    sockets.set(socket, open);
    socket.prependListener('close', () => open.forEach((visit) => visit.abort()));
    return open;
  };
  return (req, res) => {
    if (!container.usesScope(RequestScoped)) return undefined;
    const open = sockets.get(req.socket) ?? watch(req.socket);
    return (open.find((visit) => visit.req === req) ?? new Visit(container, req, res, open)).hold();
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
