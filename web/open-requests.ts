import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Socket } from 'node:net';
import { RequestScoped, token, type Dinistiq, type OpenScope, type Token } from 'dinistiq';
import { read } from './quick-reads.js';

/** One token for all installed copies, so that a package's beans get the application's request. */
function sharedToken(name: string): Token {
  const tokens = globalThis as Record<symbol, Token>;
  const key = Symbol.for(`dinistiq.${name}`);
  tokens[key] ??= token(name, { scope: RequestScoped });
  return tokens[key];
}

/** What a request's scope is opened with. */
export const REQUEST = sharedToken('HttpRequest');
export const RESPONSE = sharedToken('HttpResponse');

/** How long a callback or a plain route, whose end cannot be seen, may still use its beans after the client has gone. */
const GRACE = 1000;

/** How a handler has ended. With `dealt-with`, nothing further will handle the request. */
export type Outcome = 'dealt-with' | 'may-go-on';

/** The scope of one request. It closes when the response is over and no handler is running. */
export class OpenRequest {
  readonly beans: OpenScope;
  #holds = 0;
  #isAnswering = true;
  #isDealtWith = false;
  #grace: NodeJS.Timeout | undefined;

  constructor(
    container: Dinistiq,
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    /** The open requests of its connection, which it leaves when it closes. */
    readonly siblings: OpenRequest[],
  ) {
    this.beans = container.openScope(RequestScoped, [
      [REQUEST, req],
      [RESPONSE, res],
    ]);
    siblings.push(this);
    if (read(res, 'closed') || read(req, 'socket').destroyed) this.abort();
    else read(res, 'on').call(res, 'close', () => this.#onResponseClosed());
    const headers = read(req, 'headers');
    // The events of an HTTP/2 request come from its session, and its body needs no header.
    const isHttp2 = read(req, 'httpVersionMajor') === 2;
    const hasBody = (headers['content-length'] ?? headers['transfer-encoding']) !== undefined;
    if (isHttp2 || (hasBody && !req.readableEnded)) this.#emitInside(req);
    if (isHttp2 || !read(res, 'socket')) this.#emitInside(res);
    if (isHttp2) this.#emitInside((req as unknown as Http2ServerRequest).stream);
  }

  hold(): this {
    this.#holds++;
    return this;
  }

  release(outcome: Outcome): void {
    this.#holds--;
    this.#isDealtWith ||= outcome === 'dealt-with';
    if (outcome === 'dealt-with' && this.#grace) this.#answered();
    else this.#closeIfIdle();
  }

  /** The client has gone. A pipelined response that is still waiting for its turn would never hear of it. */
  abort(): void {
    const { req, res } = this;
    this.#emitInside(req);
    this.#emitInside(res);
    if (this.#isDealtWith || res.writableEnded) return this.#answered();
    this.#grace = setTimeout(() => this.#answered(), GRACE).unref();
    const { end } = res;
    res.end = (...args: unknown[]) => {
      this.#answered();
      return Reflect.apply(end, res, args);
    };
  }

  #onResponseClosed(): void {
    if (!this.#grace) this.#answered();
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
      const position = this.siblings.indexOf(this);
      if (position >= 0) this.siblings.splice(position, 1);
      void this.beans.closeOrWarn();
    });
  }

  /**
   * A body, an abort and the turn of a pipelined response come from outside the scope, so `req.on('end', next)` would lose
   * it. Adding a member to a request is slow, which is why this is done only in those cases.
   */
  #emitInside(emitter: NodeJS.EventEmitter): void {
    const { emit } = emitter;
    emitter.emit = (...args) => this.beans.run(() => emit.apply(emitter, args));
  }
}

/** A container that a request has met, and its scope there if any bean needs one. */
export interface ScopeLink {
  readonly container: Dinistiq;
  readonly scope: OpenRequest | undefined;
  /** The container that it met before. */
  readonly earlier: ScopeLink | undefined;
}

/**
 * Where a request keeps its links. One that goes on after its scope has closed meets that scope again, and not an empty
 * new one. A `WeakMap` would keep each request until a full garbage collection, since its scope refers back to it.
 */
const SCOPE_LINK = Symbol('dinistiq');

type Linked = { [SCOPE_LINK]?: ScopeLink | undefined };

/** Makes room for the links while a request still has the shape of all others, which is quicker than later. */
export function reserveScopeLink(req: IncomingMessage): void {
  (req as Linked)[SCOPE_LINK] ??= undefined;
}

/** What a request has with a container; without one, with the container that it met last. */
export function scopeLinkOf(req: object, container?: Dinistiq): ScopeLink | undefined {
  let link = read(Object(req) as Linked, SCOPE_LINK);
  while (container && link && link.container !== container) link = link.earlier;
  return link;
}

/** Finds and opens the scopes of one container's requests. */
class RequestScopes {
  readonly #bySocket = new WeakMap<Socket, OpenRequest[]>();

  constructor(readonly container: Dinistiq) {}

  /** Holds a request's scope open until `release`. Gives nothing if no bean needs one. */
  hold(req: IncomingMessage, res: ServerResponse): OpenRequest | undefined {
    const { container } = this;
    const latest = read(req as Linked, SCOPE_LINK);
    const known = latest && scopeLinkOf(req, container);
    // A class that createBean has planned since may be the first to need a scope.
    if (known && (known.scope || !container.usesScope(RequestScoped))) return known.scope?.hold();
    const scope = container.usesScope(RequestScoped)
      ? new OpenRequest(container, req, res, this.#openOn(req))
      : undefined;
    (req as Linked)[SCOPE_LINK] = { container, scope, earlier: latest };
    return scope?.hold();
  }

  #openOn(req: IncomingMessage): OpenRequest[] {
    const socket = read(req, 'socket');
    const known = this.#bySocket.get(socket);
    if (known) return known;
    const open: OpenRequest[] = [];
    this.#bySocket.set(socket, open);
    // Under HTTP/2 each request has a stand-in for the socket, which knows only `on`.
    const event = req.httpVersionMajor === 2 ? 'on' : 'prependListener';
    socket[event]('close', () => open.forEach((request) => request.abort()));
    return open;
  }
}

const byContainer = new WeakMap<Dinistiq, RequestScopes>();

/** The one keeper of a container's request scopes. */
export function requestScopesOf(container: Dinistiq): RequestScopes {
  const scopes = byContainer.get(container) ?? new RequestScopes(container);
  byContainer.set(container, scopes);
  return scopes;
}
