import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

interface Connection {
  /** The response to its latest request. */
  latest?: ServerResponse;
  /** How much had been read when it last had nothing to do. More than that is the start of a request. */
  bytesWhenIdle: number;
  /** While draining: since when it has been seen idle. */
  idleSince?: number | undefined;
  /** While draining: a response has said that it is the last. */
  isEnding?: boolean;
}

/** Knows a server's connections, so that they can be ended without losing a request. */
export class Connections {
  readonly #open = new Map<Socket, Connection>();
  #isDraining = false;

  constructor(server: Server) {
    server.on('connection', (socket) => {
      this.#open.set(socket, { bytesWhenIdle: 0 });
      socket.once('close', () => this.#open.delete(socket));
    });
  }

  get size(): number {
    return this.#open.size;
  }

  /** False for a request that is pipelined behind the last response: it could be run, but never answered. */
  accept({ socket }: IncomingMessage, res: ServerResponse): boolean {
    const connection = this.#open.get(socket);
    if (!connection) return true;
    if (connection.isEnding) return false;
    connection.latest = res;
    res.on('finish', () => (connection.bytesWhenIdle = socket.bytesRead));
    if (this.#isDraining) makeLast(connection);
    return true;
  }

  drain(): void {
    this.#isDraining = true;
    this.#open.forEach(makeLast);
  }

  /** Ends the connections that have been idle for so long. One may have a request on the wire already. */
  endIdle(milliseconds: number): void {
    for (const [socket, connection] of this.#open) {
      const isIdle = (connection.latest?.writableFinished ?? true) && socket.bytesRead === connection.bytesWhenIdle;
      connection.idleSince = isIdle ? (connection.idleSince ?? Date.now()) : undefined;
      if (isIdle && Date.now() - connection.idleSince! >= milliseconds) socket.destroySoon();
    }
  }

  destroy(): void {
    for (const socket of this.#open.keys()) socket.destroy();
  }
}

function makeLast(connection: Connection): void {
  if (!connection.latest || connection.latest.headersSent) return;
  connection.latest.shouldKeepAlive = false;
  connection.isEnding = true;
}
