// What arrives when a real process gets a signal. CI runs this file on each version of Node.
import { once } from 'node:events';
import fs, { existsSync, readFileSync } from 'node:fs';
import http2 from 'node:http2';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { listen } from 'dinistiq/web';
import { describe, expect, onTestFinished, test } from 'vitest';
import { tick, wire } from '../support/containers.ts';
import { project, start } from '../support/project.ts';
import { certificate, get } from '../support/web.ts';

const PACKAGES = ['express', 'winston', 'pino', 'bunyan', 'readable-stream3', 'readable-stream4'];
const HEAD = `import fs from 'node:fs'; import http2 from 'node:http2'; import net from 'node:net'; import tls from 'node:tls';
  import zlib from 'node:zlib'; import { createRequire } from 'node:module'; import { Writable } from 'node:stream';
  const require = createRequire(import.meta.url);`;

/** A service whose bean `made` is what an expression gives. `use` runs at the start, and `server` is what listens. */
async function service({ make = '({})', use = '', server = 'app', files = {}, options = '' }) {
  const root = project(
    {
      'make.js': `${HEAD} export const make = () => ${make};`,
      'config/dinistiq/app.properties': 'made=../../make.js#make',
      'main.js': `${HEAD} import express from 'express'; import { listen, mount, requestScope } from 'dinistiq/web';
        const app = express();
        const container = await mount(app, fs.existsSync('app') ? 'app' : []);
        app.use((req, res) => res.end('done'));
        const server = await listen(${server}, container, { port: 0, host: '127.0.0.1', ${options} });
        const made = container.getBean('made');
        process.prependListener('SIGTERM', () => { ${use} });
        console.log('port', server.address().port + '.');`,
      ...files,
    },
    { packages: PACKAGES },
  );
  const running = await start(root, ['main.js'], /port (\d+)\./);
  async function stopsCleanly() {
    const began = Date.now();
    expect([await running.stop(), running.output]).toEqual([0, running.match[0] + '\n']);
    expect(Date.now() - began).toBeLessThan(7000);
  }
  return { root, running, port: Number(running.match[1]), stopsCleanly };
}

async function listening(server) {
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

const LINES = 3000;
const times = (statement) => `for (let n = 0; n < ${LINES}; n++) ${statement};`;
const WRITE = times("made.write('x'.repeat(100) + '\\n')");
const slowSink = (name) =>
  `new (require('${name}').Writable)({ write: (chunk, _, done) => fs.appendFile('out', chunk, done) })`;
const piped = (source) => `{ const it = ${source}; it.pipe(fs.createWriteStream('out')); return it; }`;
const WEB_SINK = "{ write: (chunk) => fs.promises.appendFile('out', chunk) }";

test.each([
  [
    'winston',
    "require('winston').createLogger({ transports: [new (require('winston').transports.File)({ filename: 'out' })] })",
    times("made.info('x'.repeat(100))"),
  ],
  ['bunyan', "require('bunyan').createLogger({ name: 'a', streams: [{ path: 'out' }] })", times("made.info('x')")],
  ["pino's destination", "require('pino').destination({ dest: 'out', sync: false })", WRITE],
  [
    "pino's transport",
    "require('pino').transport({ target: 'pino/file', options: { destination: 'out' } })",
    times("made.write('{}\\n')"),
  ],
  [
    'a pino logger',
    "require('pino')(require('pino').destination({ dest: 'out', sync: false }))",
    times("made.info('x')"),
  ],
  ['a pino logger on a file stream', "require('pino')(fs.createWriteStream('out'))", times("made.info('x')")],
  [
    "pino's multistream",
    "require('pino')({}, require('pino').multistream([fs.createWriteStream('out')]))",
    times("made.info('x')"),
  ],
  ['a file', "fs.createWriteStream('out')", WRITE],
  ['readable-stream 3', slowSink('readable-stream3'), WRITE],
  ['readable-stream 4', slowSink('readable-stream4'), WRITE],
  ['a transform of readable-stream 3', piped("new (require('readable-stream3').PassThrough)()"), WRITE],
  ['a transform of readable-stream 4', piped("new (require('readable-stream4').PassThrough)()"), WRITE],
  ['zlib', piped('zlib.createGzip()'), WRITE],
  [
    'a web stream',
    `new (class Sink extends WritableStream {})(${WEB_SINK})`,
    `const writer = made.getWriter(); ${times("writer.write('x\\n')")} writer.releaseLock();`,
  ],
  ...(fs.Utf8Stream ? [['a Utf8Stream', "new fs.Utf8Stream({ dest: 'out' })", WRITE]] : []),
])('every line arrives through %s', async (name, make, use) => {
  const { root, stopsCleanly } = await service({ make, use });
  await stopsCleanly();
  const bytes = readFileSync(join(root, 'out'));
  expect(String(name === 'zlib' ? gunzipSync(bytes) : bytes).split('\n').length - 1).toBe(LINES);
});

test.each(['net', 'tls'])('every byte reaches a slow peer that answers, through %s', async (kind) => {
  const files = certificate();
  let received = 0;
  const onConnection = (socket) =>
    socket.on('data', (chunk) => {
      received += chunk.length;
      socket.pause().write('ok');
      setTimeout(() => socket.resume(), 10);
    });
  const peer =
    kind === 'net'
      ? createServer(onConnection)
      : createTlsServer({ key: files['key.pem'], cert: files['cert.pem'] }, onConnection);
  const make = `${kind}.connect({ port: ${await listening(peer)}, host: '127.0.0.1', ca: fs.readFileSync('cert.pem') })`;
  await (await service({ files, make, use: 'made.write(Buffer.alloc(1e6));' })).stopsCleanly();
  expect(received).toBe(1e6);
});

test.each([
  ['winston without a transport', "require('winston').createLogger()", ''],
  ['a socket that never connected', 'new net.Socket()', ''],
  [
    'a web stream that a pipe has closed',
    `{ const it = new WritableStream(); return new Blob(['a']).stream().pipeTo(it).then(() => it); }`,
    '',
  ],
  [
    'a web stream that its writer has closed',
    '{ const it = new WritableStream(); return it.getWriter().close().then(() => it); }',
    '',
  ],
  [
    'an HTTP/2 session that is closed',
    "new Promise((go) => { const s = http2.createServer().listen(0, '127.0.0.1', () => { const it = http2.connect('http://127.0.0.1:' + s.address().port, () => it.close(() => go(it))); }); })",
    '@destroy=close',
  ],
  ...(fs.Utf8Stream
    ? [
        [
          'a Utf8Stream that is closed',
          "new Promise((go) => { const it = new fs.Utf8Stream({ dest: 'out' }); it.once('close', () => go(it)).end(); })",
          '',
        ],
      ]
    : []),
])('%s closes quietly', async (_, make, settings) => {
  await (await service({ make, files: { 'config/beans/made.properties': settings } })).stopsCleanly();
});

test('a web stream whose writer is held is reported', async () => {
  const { running } = await service({ make: 'new WritableStream()', use: "made.getWriter().write('a');" });
  expect([await running.stop(), running.output]).toEqual([0, expect.stringContaining('a writer or a pipe holds it')]);
});

test('the stop is clean although nobody reads the output any more', async () => {
  const { running } = await service({ make: 'process.stdout', use: "console.log('bye');" });
  running.child.stdout.destroy();
  expect(await running.stop()).toBe(0);
});

describe('a signal during the start', () => {
  const starting = (wait, head = '') =>
    start(
      project(
        {
          'app/beans.js': `@Singleton export class Lock { @PreStop stop() { console.log('stopped'); } @PreDestroy close() { console.log('unlocked'); } }
          @Singleton export class Slow { constructor(lock: Lock) {}
            @PostConstruct async open() { console.log('waiting'); ${wait} }
            @PostStart begin() { console.log('begun'); }
            @PreDestroy close() { console.log('closed'); } }
          @Singleton export class Then { constructor(slow: Slow) { console.log('built'); } }`,
          'main.js': `import express from 'express'; import { mount } from 'dinistiq/web'; ${head}
          await mount(express(), 'app'); console.log('mounted');`,
        },
        { packages: ['express'] },
      ),
      ['main.js'],
      /waiting/,
    );
  const sleep = (ms) => `await new Promise((go) => setTimeout(go, ${ms}));`;

  test.each([
    ['SIGTERM', 500, 'waiting\nstopped\nclosed\nunlocked\n'],
    ['SIGINT', 50_000, 'waiting\nstopped\nunlocked\n'],
  ])('%s closes what has started, with a hook of %i ms under way', async (signal, ms, output) => {
    const running = await starting(sleep(ms));
    expect([await running.stop(signal), running.output.replace(/^[( ].*\n/gm, '')]).toEqual([signal, output]);
    expect(running.output.includes('slow was still starting')).toBe(ms > 5000);
  });

  test('is not lost in synchronous work', async () => {
    const running = await starting('for (const end = Date.now() + 700; Date.now() < end; );');
    expect([await running.stop(), running.output]).toEqual(['SIGTERM', expect.stringMatching(/closed\nunlocked\n$/)]);
  });

  test("is left to the application's own listener", async () => {
    const running = await starting(sleep(500), "process.on('SIGTERM', () => console.log('mine'));");
    expect([await running.stop(), running.output]).toEqual([0, 'waiting\nmine\nbuilt\nbegun\nmounted\n']);
  });
});

describe('draining', () => {
  test.each([
    ["Node's own 417", 'POST / HTTP/1.1\r\nHost: a\r\nExpect: other\r\nContent-Length: 0\r\n\r\n', ''],
    ['a stray line end', 'GET / HTTP/1.1\r\nHost: a\r\n\r\n', '\r\n'],
  ])('is not held up by %s', async (_, request, later) => {
    const { port, stopsCleanly } = await service({});
    const socket = connect(port, '127.0.0.1');
    await once(
      socket.on('error', () => {}),
      socket.write(request) && 'data',
    );
    socket.write(later);
    await stopsCleanly();
  });

  test('refuses CONNECT', async () => {
    const { port, stopsCleanly } = await service({
      server: "require('node:http').createServer(app).on('connect', (_, socket) => socket.write('tunnel'))",
    });
    const socket = connect(port, '127.0.0.1');
    socket.write('CONNECT a:1 HTTP/1.1\r\n');
    await tick(100);
    const stopped = stopsCleanly();
    await tick(200);
    socket.write('Host: a\r\n\r\n');
    expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 503/);
    await stopped;
  });

  const HTTP2 = "http2.createServer((req, res) => res.end('done'))";

  test('is not held up by an HTTP/2 client that neither answers nor closes', async () => {
    const { port, stopsCleanly } = await service({ server: HTTP2 });
    const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).on('error', () => {});
    socket.write('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0');
    await once(socket, 'data');
    await stopsCleanly();
    socket.destroy();
  });

  test('answers an HTTP/2 request that is on the wire', async () => {
    const { port, stopsCleanly } = await service({ server: HTTP2 });
    const slowLine = createServer((near) => {
      const far = connect(port, '127.0.0.1').on('error', () => {});
      near.on('error', () => {}).on('data', (data) => setTimeout(() => far.write(data), 200));
      far.pipe(near);
    });
    const client = http2.connect(`http://127.0.0.1:${await listening(slowLine)}`);
    await client.request().toArray();
    const answer = client.request().toArray();
    await Promise.all([stopsCleanly(), expect(answer.then(String)).resolves.toBe('done')]);
  });
});

test('an HTTP/2 request has its scope in every callback', async () => {
  const { port } = await service({
    files: { 'app/visit.js': '@RequestScoped export class Visit {}' },
    server: `http2.createServer((req, res) => requestScope(container)(req, res, () => {
      const own = container.getBean('visit');
      req.on('end', () => res.write('a', () => res.end(String(container.getBean('visit') === own)))).resume();
    }))`,
  });
  const client = http2.connect(`http://127.0.0.1:${port}`);
  const request = client.request({ ':method': 'POST' });
  request.write('body');
  await tick(50);
  expect((await request.end().toArray()).join('')).toBe('atrue');
  client.close();
});

test('the workers of a cluster take turns to replace a stale socket file', async () => {
  const root = project({
    'main.js': `import cluster from 'node:cluster'; import { Dinistiq } from 'dinistiq'; import { listen } from 'dinistiq/web';
      if (cluster.isPrimary) {
        const workers = [1, 2, 3, 4].map(() => cluster.fork());
        const all = (event) => Promise.all(workers.map((it) => new Promise((go) => it.once(event, go))));
        await all('message');
        workers.forEach((it) => it.send('go'));
        await all('listening');
        console.log('ready');
      } else {
        process.once('message', () => listen((_, res) => res.end('done'), new Dinistiq([], { a: 1 }), { path: 'app.sock' }));
        process.send('up');
      }`,
  });
  const socketPath = join(root, 'app.sock');
  for (let round = 0; round < 5; round++) {
    const { child, exited } = await start(root, ['main.js'], /ready/);
    expect((await get(undefined, '/', { socketPath })).text).toBe('done');
    process.kill(-child.pid, 'SIGKILL');
    await exited;
    expect(existsSync(socketPath)).toBe(true);
  }
});

test('listen sets the time for which an idle connection is kept', async () => {
  const server = await listen(() => {}, wire([]), { port: 0, host: '127.0.0.1', keepAliveTimeout: '65000' });
  server.close();
  expect(server.keepAliveTimeout).toBe(65_000);
});
