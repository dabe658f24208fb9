import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { Server as NetServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { DinistiqError, type Dinistiq } from 'dinistiq';
import { activityOf } from './activity.js';
import { Connections } from './connections.js';
import { closeAfter } from './mount.js';

export interface ListenOptions {
  /** 0 takes a free port. Text, as from the environment, must be a number. */
  port: number | string;
  /** Default: every interface. */
  host?: string | undefined;
  /** How long requests in flight may take after a signal, and then how long the beans may take to close, in milliseconds. Default 10,000. */
  deadline?: number | undefined;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** An idle connection may have a request on the wire already. It gets this long to arrive. */
const GRACE = 250;

/** Each server's way of stopping, which tells whether all went well. One signal stops them all before any container closes. */
const running = new Set<{ container: Dinistiq; deadline: number; drain(): Promise<boolean> }>();

/**
 * Serves the app. On SIGTERM or SIGINT it stops accepting, lets requests in flight finish, closes the container and exits.
 * If it cannot listen, it closes the container and throws.
 */
export async function listen(app: RequestListener, container: Dinistiq, options: ListenOptions): Promise<Server> {
  const { port, host, deadline = 10_000 } = options ?? {};
  const server = createServer((req, res) => connections.accept(req, res) && app(req, res));
  const connections: Connections = new Connections(server);
  let isDraining = false;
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
    connections.drain();
    // Not server.close(), which drops idle connections at once, with the requests that are on their way.
    NetServer.prototype.close.call(server);
    const isBusy = (): boolean => connections.size > 0 || activityOf(container).running > 0;
    while (isBusy() && Date.now() - start < deadline) {
      await sleep(10);
      connections.endIdle(Math.min(GRACE, deadline / 2));
    }
    const isClean = !isBusy();
    if (!isClean) console.error(`Requests were still running ${deadline} ms after the signal, and were cut off.`);
    connections.destroy();
    return isClean;
  };
  const entry = { container, deadline, drain };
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
  const entries = [...running];
  let isClean = (await Promise.all(entries.map((entry) => entry.drain()))).every(Boolean);
  for (const { container, deadline } of entries.reverse()) {
    // A pool, say, may wait for the very request that was cut off.
    const late = sleep(deadline).then(() =>
      Promise.reject(new Error(`The beans had not closed after ${deadline} ms.`)),
    );
    await Promise.race([container.close(), late]).catch((error: Error) => {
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
