import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { type Server as NetServer } from 'node:net';
import { DinistiqError, type Dinistiq } from 'dinistiq';
import { Connections } from './connections.js';
import { closeAfter } from './mount.js';
import { watchOver } from './shutdown.js';
import { withFreePath } from './socket-file.js';

/** Where to listen, and how to stop. Numbers may be text, as from the environment. */
export interface ListenOptions {
  /** 0 takes a free port. Text, as from the environment, must be a number. */
  port?: number | string | undefined;
  /** Default: every interface. */
  host?: string | undefined;
  /** In place of a port: the path of a Unix socket or a named pipe. */
  path?: string | undefined;
  /** How long to go on serving after a signal, so that a load balancer can notice, in milliseconds. Default 0. */
  delay?: number | string | undefined;
  /** How long requests in flight may take after that, and then how long the beans may take to close, in milliseconds. Default 10,000. */
  deadline?: number | string | undefined;
  /** How long an idle connection is kept, in milliseconds. Set it above that of a load balancer. Default: the server's own, which is 5,000 in Node. */
  keepAliveTimeout?: number | string | undefined;
  /** Reloads the container on SIGHUP, and when a file of its configuration changes. */
  reload?: boolean | undefined;
}

const OPTIONS = ['port', 'host', 'path', 'delay', 'deadline', 'keepAliveTimeout', 'reload'];
/** A timer takes a longer time for 1 ms. */
const LONGEST_WAIT = 2 ** 31 - 1;

/**
 * Serves the app. On SIGTERM or SIGINT it stops accepting, lets requests in flight finish, closes the container and exits.
 * If it cannot listen, it closes the container and throws.
 */
export function listen(app: RequestListener, container: Dinistiq, options: ListenOptions): Promise<Server>;
/** The same with a server of your own: HTTPS, HTTP/2, or that of another framework. It must not be listening yet. */
export function listen<S extends NetServer>(server: S, container: Dinistiq, options: ListenOptions): Promise<S>;
export async function listen(
  app: RequestListener | NetServer,
  container: Dinistiq,
  options: ListenOptions,
): Promise<NetServer> {
  const { port, host, path, delay = 0, deadline = 10_000, keepAliveTimeout } = options ?? {};
  for (const key of Object.keys(options ?? {}).filter((it) => !OPTIONS.includes(it))) {
    container.warn({
      code: 'unused-option',
      message: `listen has no option ${key}. Its options are ${OPTIONS.join(', ')}.`,
    });
  }
  try {
    const times = { delay: milliseconds('delay', delay), deadline: milliseconds('deadline', deadline) };
    const server = serverFor(app);
    if (keepAliveTimeout !== undefined)
      Object.assign(server, { keepAliveTimeout: milliseconds('keepAliveTimeout', keepAliveTimeout) });
    const connections = new Connections(server);
    await bind(server, options ?? {});
    if (options.reload) container.reloadOnChange();
    watchOver({ server, connections, container, ...times });
    return server;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const what = path === undefined ? 'port' : 'path';
    const why =
      code === 'EADDRINUSE' ? `The ${what} is in use. Stop the other process, or choose another ${what}.` : message;
    const problem = {
      code: 'listen-failed',
      message: `Cannot listen on ${path ?? `${host ?? '*'}:${port}`}. ${why}`,
    } as const;
    return closeAfter(new DinistiqError([problem], { cause: error }), container);
  }
}

function milliseconds(name: string, given: number | string): number {
  const value = String(given).trim() === '' ? Number.NaN : Number(given);
  if (!(value >= 0)) throw new Error(`The option ${name} must be a number of milliseconds.`);
  return Math.min(value, LONGEST_WAIT);
}

function serverFor(app: RequestListener | NetServer): NetServer {
  if (typeof app === 'function') return createServer(app);
  if (typeof app?.getConnections !== 'function') {
    throw new Error(
      "listen takes a function (req, res), or one of Node's servers: app.server of Fastify, or app.callback() of Koa.",
    );
  }
  if (app.listening)
    throw new Error('The server is listening already. Leave that to listen, which has to see every connection.');
  return app;
}

async function bind(server: NetServer, { port, host, path }: ListenOptions): Promise<void> {
  if (path === undefined) {
    // Node would take other text for the path of a socket file.
    if (!/^\d+$/.test(String(port))) throw new Error('The port must be a number from 0 to 65535.');
    await once(server.listen({ port: Number(port), host }), 'listening');
    return;
  }
  if (port !== undefined) throw new Error('Give either a port or a path.');
  await withFreePath(path, () => once(server.listen({ path }), 'listening'));
}
