import type { IncomingMessage } from 'node:http';

/**
 * Reads a member of a request or a response. Express swaps their prototypes, after which each has a shape of its own. A
 * plain read then tries to learn that shape every time, which takes several times as long as this.
 */
export function read<T extends object, K extends keyof T>(object: T, key: K): T[K] {
  return Reflect.get(object, key);
}

/** A URL that Express would take apart at its `?`, with no further parsing. */
const PLAIN_URL = /^\/[^\s#?]*(?=$|\?[^\s#]*$)/;

/** Express's `req.path`. */
export function pathOf(req: IncomingMessage & { path: string }): string {
  return PLAIN_URL.exec(read(req, 'url') ?? '')?.[0] ?? req.path;
}
