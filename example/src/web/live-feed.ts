import type { Server } from 'node:http';
import { Inject, named, PostStart, PreStop, Singleton } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { Request, Response } from 'express';
import { WebSocketServer } from 'ws';
import type { Link } from '../links/links.js';

const GOING_AWAY = 1001;

/** Tells of each link that this copy adds, as an event stream and over WebSockets. */
@Singleton
export class LiveFeed extends RegisterableServlet {
  @Inject(named('server')) server!: Server;
  readonly #streams = new Set<Response>();
  #sockets: WebSocketServer | undefined;
  #hasStopped = false;

  @PostStart
  open(): void {
    const sockets = new WebSocketServer({ noServer: true, path: '/api/live', maxPayload: 1024 });
    this.server.on('upgrade', (req, socket, head) => {
      sockets.handleUpgrade(req, socket, head, (client) => client.on('error', () => client.terminate()));
    });
    this.#sockets = sockets;
  }

  getUrlPatterns(): string[] {
    return ['/api/events'];
  }

  doGet(_req: Request, res: Response): void {
    res.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' }).write('retry: 500\n\n');
    // A client whose stream ends comes back by itself, and then reaches another copy.
    if (this.#hasStopped) {
      res.end();
      return;
    }
    this.#streams.add(res);
    res.once('close', () => this.#streams.delete(res));
  }

  announce(link: Link): void {
    const text = JSON.stringify(link);
    for (const stream of this.#streams) stream.write(`data: ${text}\n\n`);
    for (const client of this.#sockets?.clients ?? []) client.send(text);
  }

  /** These connections never end by themselves, so the service could not stop in good order. */
  @PreStop
  stop(): void {
    this.#hasStopped = true;
    for (const stream of this.#streams) stream.end();
    this.#streams.clear();
    for (const client of this.#sockets?.clients ?? []) client.close(GOING_AWAY);
  }
}
