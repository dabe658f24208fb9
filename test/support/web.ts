import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import express5 from 'express';
import express4 from 'express4';
import { onTestFinished } from 'vitest';
import { folder, succeed } from './project.ts';

export const EXPRESS = [
  ['4', express4],
  ['5', express5],
];

/** Serves an app on loopback until the test ends, and gives the port. */
export async function serve(app) {
  const server = createServer(app).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return server.address().port;
}

/** Sends the path exactly as it is spelt, which fetch would not. */
export function get(port, path, options = {}) {
  return new Promise((resolve, reject) => {
    const sent = request({ host: '127.0.0.1', port, path, agent: false, ...options }, async (response) => {
      try {
        resolve({ status: response.statusCode, headers: response.headers, text: (await response.toArray()).join('') });
      } catch (error) {
        reject(error);
      }
    });
    sent.on('error', reject).end(options.body);
  });
}

/** The files of a key and its certificate for the loopback address. */
export function certificate() {
  const root = folder();
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  succeed(root, 'openssl', args.split(' '));
  return Object.fromEntries(['key.pem', 'cert.pem'].map((name) => [name, readFileSync(join(root, name), 'utf8')]));
}
