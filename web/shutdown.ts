import { Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dinistiq } from 'dinistiq';
import { activityOf } from './activity.js';
import { Connections } from './connections.js';

/** A server that `listen` looks after. */
export interface Served {
  readonly server: Server;
  readonly connections: Connections;
  readonly container: Dinistiq;
  readonly delay: number;
  readonly deadline: number;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** An idle connection may have a request on the wire already. It gets this long to arrive. */
const GRACE = 250;

/** One signal stops them all, and no container closes before all have been drained. */
const served = new Set<Served>();
let stoppingSince: number | undefined;

/** True from the moment of the signal. */
export function isShuttingDown(): boolean {
  return stoppingSince !== undefined;
}

/** Shuts the process down in good order on a signal, or when a cluster lets its worker go, until the server is closed. */
export function watchOver(entry: Served): void {
  const { server } = entry;
  if (served.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  served.add(entry);
  server.once('close', () => {
    served.delete(entry);
    if (served.size === 0 && !isShuttingDown()) for (const signal of SIGNALS) process.off(signal, onSignal);
  });

  // worker.disconnect() tells a worker nothing. It only closes its servers, and waits for their connections.
  const { worker } = process.send
    ? (process.getBuiltinModule('node:cluster') as unknown as typeof import('node:cluster').default)
    : {};
  if (!worker) return;
  const { close } = server;
  server.close = (callback) => {
    if (!worker.exitedAfterDisconnect) return close.call(server, callback);
    if (!isShuttingDown()) void shutDown([...served].map((other) => ({ ...other, delay: 0 })));
    // The callback is left out: the worker ends when its beans have closed, and not when its connections have.
    return server;
  };
}

function onSignal(): void {
  if (stoppingSince === undefined) void shutDown([...served]);
  // Ctrl+C under npm arrives twice, from the terminal and from npm. Only a later signal means "now".
  else if (Date.now() - stoppingSince > 1000) process.exit(1);
}

async function shutDown(entries: Served[]): Promise<void> {
  stoppingSince = Date.now();
  // Whoever reads the output may have been stopped first. That is no reason to drop the requests.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const delay = Math.max(...entries.map((entry) => entry.delay));
  if (delay > 0) await sleep(delay);
  const outcomes = await Promise.all(entries.map(drain));
  for (const { container, deadline } of entries.reverse()) {
    // A pool, say, may wait for the very request that was cut off.
    outcomes.push(await succeedsWithin(deadline, container.close(), `The beans had not closed after ${deadline} ms.`));
  }
  // Output to a pipe is not always written at once.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
  process.exit(outcomes.every(Boolean) ? 0 : 1);
}

/** Stops accepting, runs the stop hooks, and waits for the requests. Tells whether all of that went well. */
async function drain({ server, connections, container, deadline }: Served): Promise<boolean> {
  const start = Date.now();
  connections.drain();
  // Not server.close(), which drops idle connections at once, with the requests that are on their way.
  Server.prototype.close.call(server);
  // The requests are drained meanwhile, since a hook may wait for its connections to end.
  const stopped = succeedsWithin(deadline, container.stop(), `The @PreStop hooks had not ended after ${deadline} ms.`);

  const grace = Math.min(GRACE, deadline / 2);
  const isBusy = (): boolean => connections.size > 0 || activityOf(container).running > 0;
  const awaitsHandshake = (): boolean => connections.hasHandshakes && Date.now() - start < grace;
  while ((isBusy() || awaitsHandshake()) && Date.now() - start < deadline) {
    await sleep(10);
    connections.endIdle(grace);
  }
  const isClean = !connections.hasRequests && activityOf(container).running === 0;
  if (!isClean) {
    console.error(
      `Requests were still running after ${deadline} ms, and were cut off. End streams and WebSockets in a @PreStop method.`,
    );
  }
  connections.destroy();
  return (await stopped) && isClean;
}

async function succeedsWithin(milliseconds: number, work: Promise<void>, complaint: string): Promise<boolean> {
  const failure = work.then(
    () => undefined,
    (error: Error) => error.message,
  );
  const message = await Promise.race([failure, sleep(milliseconds, complaint)]);
  if (message !== undefined) console.error(message);
  return message === undefined;
}
