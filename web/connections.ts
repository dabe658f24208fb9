import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2Session, Http2Stream } from 'node:http2';
import type { Server, Socket } from 'node:net';
import { reserveScopeLink } from './open-requests.js';
import { read } from './quick-reads.js';
import { Session } from './sessions.js';

interface Connection {
  /** The response to its latest request. */
  latest?: ServerResponse;
  /** How much had been read when it last had nothing to do. More than that may be the start of a request. */
  bytesWhenIdle: number;
  /** The latest request has been answered before its body was read. What comes now is that body, which nobody wants. */
  hasUnreadBody?: boolean;
  /** It has left HTTP, as a WebSocket or a tunnel, and only its owner knows when it is done. */
  isUpgraded?: boolean;
  /** While draining: since when it has been seen idle. */
  idleSince?: number | undefined;
  /** While draining: a response has said that it is the last. */
  isEnding?: boolean;
}

/** How long bytes that have come get to become a request. They may be a stray line end, or one that Node has refused. */
const REST_OF_REQUEST = 1000;

/** Knows a server's connections, so that they can be ended without losing a request. */
export class Connections {
  /** Those that speak HTTP/1. Under TLS they are the secure sockets, which requests come on. */
  readonly #open = new Map<Socket, Connection>();
  /** HTTP/2 has its own way of ending a connection in good order. */
  readonly #sessions = new Map<Http2Session | undefined, Session>();
  /** Every socket that was accepted, also one that is still in its TLS handshake. */
  readonly #accepted = new Set<Socket>();
  #isDraining = false;

  constructor(server: Server) {
    const isSecure = 'addContext' in server;
    const isOnlyHttp2 = !isSecure && 'updateSettings' in server;
    server.on('connection', (socket: Socket) => {
      this.#accepted.add(socket);
      socket.once('close', () => this.#accepted.delete(socket));
      if (!isSecure && !isOnlyHttp2) this.#add(socket);
    });
    server.on('secureConnection', (socket: Socket & { alpnProtocol?: unknown }) => {
      if (socket.alpnProtocol !== 'h2') this.#add(socket);
    });
    server.on('session', (session: Http2Session) => {
      const watched = new Session(session);
      this.#sessions.set(session, watched);
      session.once('close', () => this.#sessions.delete(session));
      if (this.#isDraining) watched.drain();
    });
    // A listener could not keep a request from the listeners that the server has already.
    const emit = server.emit as (event: string, ...args: unknown[]) => boolean;
    server.emit = (event: string, ...args: unknown[]): boolean => {
      const stream = event === 'stream' ? (args[0] as Http2Stream) : undefined;
      const session = stream && this.#sessions.get(stream.session);
      if (!session) return !this.#admits(event, args) || emit.call(server, event, ...args);
      session.admit(stream, () => emit.call(server, event, ...args));
      return true;
    };
  }

  /** Whether a request has come and has not been answered. */
  get hasRequests(): boolean {
    const isAnswering = ({ latest, isUpgraded }: Connection): boolean =>
      Boolean(isUpgraded) || latest?.writableFinished === false;
    return (
      [...this.#open.values()].some(isAnswering) || [...this.#sessions.values()].some((session) => session.hasStreams)
    );
  }

  get size(): number {
    return this.#open.size + this.#sessions.size;
  }

  /** Whether a socket is in its TLS handshake, and so may yet bring a request. */
  get hasHandshakes(): boolean {
    return this.#accepted.size > this.size;
  }

  drain(): void {
    this.#isDraining = true;
    this.#open.forEach(makeLast);
    for (const session of this.#sessions.values()) session.drain();
  }

  /** Ends the connections that have been idle for so long. One may have a request on the wire already. */
  endIdle(milliseconds: number): void {
    for (const [socket, connection] of this.#open) {
      const isIdle = !connection.isUpgraded && (connection.latest?.writableFinished ?? true);
      connection.idleSince = isIdle ? (connection.idleSince ?? Date.now()) : undefined;
      const hasBytes = !connection.hasUnreadBody && socket.bytesRead !== connection.bytesWhenIdle;
      const wait = hasBytes ? REST_OF_REQUEST : milliseconds;
      if (connection.idleSince !== undefined && Date.now() - connection.idleSince >= wait) socket.destroySoon();
    }
    for (const [key, session] of this.#sessions) if (session.isOver) this.#sessions.delete(key);
  }

  destroy(): void {
    for (const socket of [...this.#open.keys(), ...this.#accepted]) socket.destroy();
  }

  #add(socket: Socket): void {
    this.#open.set(socket, { bytesWhenIdle: 0 });
    socket.once('close', () => this.#open.delete(socket));
  }

  #admits(event: string, args: unknown[]): boolean {
    if (event === 'request' || event === 'checkContinue' || event === 'checkExpectation')
      return this.#admitsRequest(args[0] as IncomingMessage, args[1] as ServerResponse);
    if (event !== 'upgrade' && event !== 'connect') return true;
    const socket = args[1] as Socket;
    const connection = this.#open.get((args[0] as IncomingMessage).socket);
    if (connection && !this.#isDraining) connection.isUpgraded = true;
    if (!connection || !this.#isDraining) return true;
    // The hooks that end WebSockets and tunnels have run, so nothing would end this one.
    socket.on('error', () => socket.destroy());
    socket.end('HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n', () =>
      socket.destroy(),
    );
    return false;
  }

  /** False for a request that is pipelined behind the last response: it could be run, but never answered. */
  #admitsRequest(req: IncomingMessage, res: ServerResponse): boolean {
    const { socket } = req;
    const connection = this.#open.get(socket);
    if (!connection || connection.latest === res) return true;
    if (connection.isEnding) return false;
    reserveScopeLink(req);
    connection.latest = res;
    connection.hasUnreadBody = false;
    res.on('finish', () => noteAnswered(connection, req, socket));
    if (this.#isDraining) makeLast(connection);
    return true;
  }
}

function noteAnswered(connection: Connection, req: IncomingMessage, socket: Socket): void {
  connection.bytesWhenIdle = socket.bytesRead;
  if (read(req, 'complete') || connection.latest?.req !== req) return;
  connection.hasUnreadBody = true;
  req.once('end', () => {
    connection.hasUnreadBody = false;
    connection.bytesWhenIdle = socket.bytesRead;
  });
}

/** Makes the response under way say `Connection: close`, whatever its handler says. A proxy passes on `keep-alive`. */
function makeLast(connection: Connection): void {
  const res = connection.latest;
  if (!res || res.headersSent) return;
  connection.isEnding = true;
  res.shouldKeepAlive = false;
  const { writeHead } = res;
  res.writeHead = (...args: unknown[]) => {
    res.removeHeader('Keep-Alive');
    if (res.hasHeader('Connection')) res.setHeader('Connection', 'close');
    return Reflect.apply(writeHead, res, args.map(withoutKeepAlive));
  };
}

const KEEP_ALIVE = /^(?:connection|keep-alive)$/i;

/** `writeHead` takes its headers as an object, as pairs, or as names and values in turn. */
function withoutKeepAlive(argument: unknown): unknown {
  if (typeof argument !== 'object' || argument === null) return argument;
  if (!Array.isArray(argument))
    return Object.fromEntries(Object.entries(argument).filter(([name]) => !KEEP_ALIVE.test(name)));
  const nameAt = (index: number): string =>
    Array.isArray(argument[0]) ? argument[index][0] : argument[index - (index % 2)];
  return argument.filter((_, index) => !KEEP_ALIVE.test(nameAt(index)));
}
