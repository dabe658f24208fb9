import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { Agent, get as getSecurely } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { listen } from 'dinistiq/web';
import { describe, expect, test } from 'vitest';
import { problem, tick, wire } from '../support/containers.ts';
import { folder, project, start } from '../support/project.ts';
import { certificate, get } from '../support/web.ts';

const BEANS = `@Singleton export class Routes {
  streams = new Set();
  getUrlPatterns() { return ['/:what']; }
  async service(req, res) {
    console.log('began ' + req.params.what);
    if (req.params.what === 'events') return void this.streams.add(res.type('text/event-stream')) ?? res.write('first;');
    if (req.params.what === 'refused') return res.sendStatus(401);
    await new Promise((go) => setTimeout(go, req.params.what === 'now' ? 0 : 300));
    if (req.params.what === 'set') res.set('Connection', 'keep-alive');
    if (req.params.what === 'head') res.writeHead(200, { connection: 'keep-alive', 'content-length': 4 });
    res.end('done');
  }
  @PreStop stop() { console.log('stopped'); for (const res of this.streams) res.end('last'); }
  @PreDestroy close() { console.log('closed'); }
}`;

async function service({
  options = "{ port: 0, host: '127.0.0.1' }",
  server = 'app',
  files = {},
  main = 'main.js',
} = {}) {
  const root = project(
    {
      'app/routes.js': BEANS,
      'config/dinistiq/web.properties': 'health=dinistiq/web#Health',
      'main.js': `import { readFileSync } from 'node:fs'; import http2 from 'node:http2'; import https from 'node:https';
        import express from 'express'; import { listen, mount } from 'dinistiq/web';
        const app = express();
        const server = await listen(${server}, await mount(app, 'app'), ${options});
        console.log('port', (server.address().port ?? 0) + '.');`,
      ...files,
    },
    { packages: ['express'] },
  );
  const running = await start(root, [main], /port (\d+)\./);
  const began = (what) => expect.poll(() => running.output).toContain(`began ${what}`);
  return Object.assign(running, { port: Number(running.match[1]), began });
}

describe('a signal', () => {
  test('lets @PreStop end an event stream, and exits with 0', async () => {
    const running = await service();
    const events = get(running.port, '/events');
    await running.began('events');
    expect([await running.stop(), (await events).text]).toEqual([0, 'first;last']);
    expect(running.output).toMatch(/stopped\nclosed\n$/);
  });

  test.each(['set', 'head'])('closes the connection of a handler that says keep-alive: %s', async (what) => {
    const running = await service();
    const socket = connect(running.port, '127.0.0.1');
    socket.write(`GET /${what} HTTP/1.1\r\nHost: a\r\n\r\n`);
    await running.began(what);
    const exited = running.stop();
    const answer = (await socket.toArray()).join('');
    expect([answer.match(/^connection: .*/gim), await exited]).toEqual([['Connection: close'], 0]);
  });

  test.each([
    ['all of it', 200_000],
    ['half of it', 100_000],
  ])('is not held up by a body that nobody has read, when the client has sent %s', async (_, length) => {
    const running = await service();
    const socket = connect(running.port, '127.0.0.1');
    socket.write(`POST /refused HTTP/1.1\r\nHost: a\r\nContent-Length: 200000\r\n\r\n${'x'.repeat(length)}`);
    await once(socket, 'data');
    await tick(50);
    expect(await running.stop()).toBe(0);
  });

  test('makes readiness 503 at once, and serves on for the delay', async () => {
    const running = await service({ options: "{ port: 0, host: '127.0.0.1', delay: '1500' }" });
    expect((await get(running.port, '/health/ready')).status).toBe(200);
    const exited = running.stop();
    await expect.poll(async () => (await get(running.port, '/health/ready')).status).toBe(503);
    expect([(await get(running.port, '/now')).text, running.output.includes('stopped')]).toEqual(['done', false]);
    expect(await exited).toBe(0);
  });
});

test('worker.disconnect() ends the streams and closes the container', async () => {
  const primary = `import cluster from 'node:cluster';
    cluster.setupPrimary({ exec: 'main.js' });
    const worker = cluster.fork().on('exit', (code) => console.log('worker', code));
    process.once('SIGUSR2', () => worker.disconnect());`;
  const running = await service({ files: { 'primary.js': primary }, main: 'primary.js' });
  const [events, slow] = [get(running.port, '/events'), get(running.port, '/slow')];
  await Promise.all([running.began('events'), running.began('slow')]);
  expect([await running.stop('SIGUSR2'), (await events).text, (await slow).text]).toEqual([0, 'first;last', 'done']);
  expect(running.output).toMatch(/stopped\nclosed\nworker 0\n$/);
});

describe('a server of your own', () => {
  const TLS = "{ key: readFileSync('key.pem'), cert: readFileSync('cert.pem') }";

  test('is drained under HTTPS, with an idle connection and one that never shakes hands', async () => {
    const files = certificate();
    const running = await service({ files, server: `https.createServer(${TLS}, app)` });
    const ask = async (path) => {
      const agent = new Agent({ keepAlive: true, ca: files['cert.pem'] });
      const [res] = await once(getSecurely({ host: '127.0.0.1', port: running.port, path, agent }), 'response');
      return [res.headers.connection, (await res.toArray()).join('')];
    };
    expect(await ask('/now')).toEqual(['keep-alive', 'done']);
    connect(running.port, '127.0.0.1').on('error', () => {});
    const slow = ask('/slow');
    await running.began('slow');
    expect([await running.stop(), await slow]).toEqual([0, ['close', 'done']]);
  });

  test('is drained under HTTP/2', async () => {
    const files = certificate();
    const handler = "(req, res) => { console.log('began slow'); setTimeout(() => res.end('done'), 600); }";
    const running = await service({ files, server: `http2.createSecureServer(${TLS}, ${handler})` });
    const answer = connectHttp2(`https://127.0.0.1:${running.port}`, { ca: files['cert.pem'] })
      .request()
      .end()
      .toArray();
    await running.began('slow');
    expect([await running.stop(), (await answer).join('')]).toEqual([0, 'done']);
  });
});

test('a socket path is served, also after a crash, but not taken from a process that listens there', async () => {
  const socketPath = join(folder(), 'app.sock');
  const options = JSON.stringify({ path: socketPath });
  await (await service({ options })).stop('SIGKILL');
  const running = await service({ options });
  expect((await get(undefined, '/now', { socketPath })).text).toBe('done');
  const second = await problem(() => listen(() => {}, wire([]), { path: socketPath }), 'listen-failed');
  expect([second.message, await running.stop()]).toEqual([expect.stringContaining('The path is in use'), 0]);
});

test.each([
  [{}, { port: 0 }, 'listen takes a function'],
  [() => {}, { port: 0, delay: '5s' }, 'delay must be a number'],
  [() => {}, { port: 0, path: 'app.sock' }, 'either a port or a path'],
])('listen refuses what it cannot use: %#', async (app, options, text) => {
  expect((await problem(() => listen(app, wire([]), options), 'listen-failed')).message).toContain(text);
});
