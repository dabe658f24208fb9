import { once } from 'node:events';
import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { DinistiqError, type Dinistiq } from 'dinistiq';
import { activityOf } from './activity.js';
import { closeAfter } from './mount.js';

export interface ListenOptions {
  /** 0 takes a free port. Text, as from the environment, must be a number. */
  port: number | string;
  /** Default: every interface. */
  host?: string | undefined;
  /** How long requests in flight may take after a signal, in milliseconds. Default 10,000. */
  deadline?: number | undefined;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** An idle connection may have a request on the wire already. It gets this long to arrive. */
const GRACE = 250;

/** Each server's way of stopping, which gives the exit code. One signal stops them all before any container closes. */
const running = new Set<{ container: Dinistiq; drain(): Promise<boolean> }>();

/**
 * Serves the app. On SIGTERM or SIGINT it stops accepting, lets requests in flight finish, closes the container and exits.
 * If it cannot listen, it closes the container and throws.
 */
export async function listen(app: RequestListener, container: Dinistiq, options: ListenOptions): Promise<Server> {
  const { port, host, deadline = 10_000 } = options ?? {};
  const latest = new Map<Socket, ServerResponse | undefined>();
  let isDraining = false;
  const server = createServer((req, res) => {
    if (isDraining) res.shouldKeepAlive = false;
    latest.set(req.socket, res);
    app(req, res);
  });
  server.on('connection', (socket) => {
    latest.set(socket, undefined);
    socket.once('close', () => latest.delete(socket));
  });
  try {
    // Node would take other text for the path of a socket file.
    if (!/^\d+$/.test(String(port))) throw new Error('The port must be a number from 0 to 65535.');
    await once(server.listen({ port: Number(port), host }), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'EADDRINUSE' ? 'The port is in use. Stop the other process, or choose another port.' : message;
    const problem = { code: 'listen-failed', message: `Cannot listen on ${host ?? '*'}:${port}. ${why}` } as const;
    await closeAfter(new DinistiqError([problem], { cause: error }), container);
  }

  const drain = async (): Promise<boolean> => {
    isDraining = true;
    const start = Date.now();
    for (const res of latest.values()) if (res && !res.headersSent) res.shouldKeepAlive = false;
    // Not server.close(), which drops idle connections at once, with the requests that are on their way.
    NetServer.prototype.close.call(server);
    const isBusy = (): boolean => latest.size > 0 || activityOf(container).running > 0;
    while (isBusy() && Date.now() - start < deadline) {
      await sleep(10);
      if (Date.now() - start < Math.min(GRACE, deadline / 2)) continue;
      for (const [socket, res] of latest) if (res ? res.writableFinished : socket.bytesRead === 0) socket.destroySoon();
    }
    const isClean = !isBusy();
    if (!isClean) console.error(`Requests were still running ${deadline} ms after the signal, and were cut off.`);
    for (const socket of latest.keys()) socket.destroy();
    return isClean;
  };
  const entry = { container, drain };
  if (running.size === 0) for (const signal of SIGNALS) process.on(signal, shutDown);
  running.add(entry);
  server.once('close', () => {
    running.delete(entry);
    if (running.size === 0 && !isDraining) for (const signal of SIGNALS) process.off(signal, shutDown);
  });
  return server;
}

let signalledAt: number | undefined;

async function shutDown(): Promise<void> {
  // Ctrl+C under npm arrives twice, from the terminal and from npm. Only a later signal means "now".
  if (signalledAt !== undefined) return Date.now() - signalledAt > 1000 ? process.exit(1) : undefined;
  signalledAt = Date.now();
  // Holds the process, so that a hook that waits for an unreferenced timer is not cut short.
  setInterval(() => {}, 1000);
  const entries = [...running];
  let isClean = (await Promise.all(entries.map((entry) => entry.drain()))).every(Boolean);
  for (const { container } of entries.reverse()) {
    await container.close().catch((error: Error) => {
      console.error(error.message);
      isClean = false;
    });
  }
  // Output to a pipe is not always written at once.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
  process.exit(isClean ? 0 : 1);
}
