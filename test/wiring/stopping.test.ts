import { once } from 'node:events';
import { createWriteStream, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createNetServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { createGzip, gunzipSync } from 'node:zlib';
import {
  Bean,
  Dinistiq,
  Factory,
  Inject,
  Lazy,
  PostConstruct,
  PreDestroy,
  PreStop,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import pino from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { create, declare, failure, problem, tick, wire } from '../support/containers.ts';
import { folder, node, project } from '../support/project.ts';

const LINES = Array.from({ length: 100 }, (_, index) => `line ${index}\n`);

/** A container whose bean `made` is what a function gives. */
function holding(make, settings = '') {
  @Factory
  class Parts {
    @Bean(Object) made() {
      return make();
    }
  }
  return wire([Parts], { files: { 'beans/made.properties': settings } });
}

describe('a writable stream', () => {
  test.each(['', '@destroy=end', '@destroy=close', '@destroy=cork'])(
    'has flushed when close() ends: %s',
    async (settings) => {
      const file = join(folder(), 'audit.log');
      const container = declare(`audit=node:fs#createWriteStream(${file})`, {
        files: { 'beans/audit.properties': settings },
      });
      for (const line of LINES) container.getBean('audit').write(line);
      await container.close();
      expect(readFileSync(file, 'utf8')).toBe(LINES.join(''));
    },
  );

  test.each(['', '@destroy=end'])("has flushed if it is pino's: %s", async (settings) => {
    const file = join(folder(), 'audit.log');
    const container = holding(() => pino.destination({ dest: file, sync: false }), settings);
    for (const line of LINES) container.getBean('made').write(line);
    await container.close();
    expect(readFileSync(file, 'utf8')).toBe(LINES.join(''));
  });

  test('that is piped into another has passed everything on before that is ended', async () => {
    const path = join(folder(), 'audit.gz');
    @Factory
    class Streams {
      @Bean(Writable) file() {
        return createWriteStream(path);
      }
      @Bean(Object) @Inject(Writable) gzip(file) {
        const gzip = createGzip();
        gzip.pipe(file);
        return gzip;
      }
    }
    const container = wire([Streams]);
    for (const line of LINES) container.getBean('gzip').write(line);
    await container.close();
    expect(gunzipSync(readFileSync(path)).toString()).toBe(LINES.join(''));
  });

  test('that is a socket has sent everything, though the other side stays open', async () => {
    const server = createNetServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const container = holding(() => connect(server.address().port, '127.0.0.1'));
    const received = once(server, 'connection').then(([socket]) => socket.toArray());
    container.getBean('made').write('x'.repeat(2e6));
    await container.close();
    expect((await received).join('')).toHaveLength(2e6);
  });

  test('that nobody reads, or that has been destroyed, does not hold up the closing', async () => {
    const full = holding(() => new PassThrough());
    for (const line of LINES) full.getBean('made').write(line.repeat(1000));
    await expect(full.close()).resolves.toBeUndefined();
    await expect(holding(() => new PassThrough(), '@destroy=destroy').close()).resolves.toBeUndefined();
  });

  test.each(['', '@destroy=end'])('that fails to flush is close-failed: %s', async (settings) => {
    const full = () => new Writable({ write: (_chunk, _encoding, done) => setImmediate(done, new Error('disk full')) });
    const container = holding(full, settings);
    container.getBean('made').write('lost');
    expect((await problem(() => container.close(), 'close-failed')).message).toContain('disk full');
  });

  test("is never ended if it is the process's own output", () => {
    const root = project({
      'out.js': 'export const out = () => process.stdout;',
      'config/dinistiq/app.properties': 'out=../../out.js#out',
      'config/beans/out.properties': '@destroy=end',
      'main.js':
        "import { Dinistiq } from 'dinistiq';\nawait (await Dinistiq.create([])).close();\nconsole.log(process.stdout.writableEnded);",
    });
    expect(node(root, 'main.js').output).toBe('false\n');
  });
});

describe.each(['', '@destroy=close'])('a server: %s', (settings) => {
  test('that never listened closes without a word', async () => {
    await expect(holding(createServer, settings).close()).resolves.toBeUndefined();
  });

  test('has closed when close() ends', async () => {
    const container = holding(() => createServer((_req, res) => setTimeout(() => res.end('late'), 50)), settings);
    const server = container.getBean('made').listen(0, '127.0.0.1');
    await once(server, 'listening');
    const socket = connect(server.address().port, '127.0.0.1');
    socket.write('GET / HTTP/1.0\r\n\r\n');
    const answer = socket.toArray();
    const [, res] = await once(server, 'request');
    await container.close();
    expect([res.writableEnded, (await answer).join('')]).toEqual([true, expect.stringMatching(/late$/)]);
  });
});

test('a failure that a callback reports is close-failed', async () => {
  const container = holding(
    () => ({ shutdown: (callback) => setImmediate(callback, new Error('busy')) }),
    '@destroy=shutdown',
  );
  expect((await problem(() => container.close(), 'close-failed')).message).toContain('busy');
});

describe('@PreStop and @stop', () => {
  test('reach a child that is made after stopping has begun, at once', async () => {
    const log = [];
    @Singleton
    class Consumer {
      @PreStop end() {
        log.push('stopped');
      }
    }
    const parent = await create([]);
    await parent.stop();
    await parent.createChild([], {}, { classes: [Consumer] });
    expect(log).toEqual(['stopped']);
    await parent.close();
    expect(log).toEqual(['stopped']);
  });
  function application() {
    const calls = [];
    class Logged {
      @PreStop async stop() {
        await tick();
        calls.push(`stop ${this.constructor.name}`);
      }
      @PreDestroy close() {
        calls.push(`close ${this.constructor.name}`);
      }
    }
    @Singleton
    class Pool extends Logged {}
    @Singleton
    class Consumer extends Logged {
      @Inject(Pool) pool;
    }
    @RequestScoped
    class Stream extends Logged {}
    return { calls, Logged, Pool, Consumer, Stream };
  }

  test("run once, dependents' and children's first, before any bean is closed", async () => {
    const { calls, Logged, Pool, Consumer } = application();
    @Singleton
    class Tenant extends Logged {}
    const container = wire([Pool, Consumer]);
    await container.createChild([], {}, { classes: [Tenant] });
    await container.stop();
    expect([[...calls], container.getBean(Pool)]).toEqual([
      ['stop Tenant', 'stop Consumer', 'stop Pool'],
      expect.any(Pool),
    ]);
    await container.close();
    expect(calls.slice(3)).toEqual(['close Tenant', 'close Consumer', 'close Pool']);
  });

  test('reach the beans of open scopes, and those that start afterwards, but not those of a scope that just ends', async () => {
    const { calls, Stream } = application();
    const container = wire([Stream]);
    await container.runInScope(RequestScoped, () => container.getBean(Stream));
    container.openScope(RequestScoped).run(() => container.getBean(Stream));
    await container.stop();
    container.openScope(RequestScoped).run(() => container.getBean(Stream));
    await expect.poll(() => calls).toEqual(['close Stream', 'stop Stream', 'stop Stream']);
  });

  test('run when the start fails', async () => {
    const { calls, Pool } = application();
    @Singleton
    class Broken {
      @Inject(Pool) pool;
      @PostConstruct open() {
        throw new Error('no');
      }
    }
    await failure(() => create([Pool, Broken]));
    expect(calls).toEqual(['stop Pool', 'close Pool']);
  });

  test('that fail are close-failed, and the bean is still closed', async () => {
    let isClosed = false;
    const consumer = { pause: () => Promise.reject(new Error('stuck')), end: () => (isClosed = true) };
    const container = holding(() => consumer, '@stop=pause\n@destroy=end');
    expect((await problem(() => container.close(), 'close-failed')).message).toBe('made failed to stop: stuck');
    expect(isClosed).toBe(true);
    await problem(() => holding(() => consumer, '@stop=puase'), 'unknown-property');
  });
});

test('a singleton that is first built in a scope does not keep that scope', async () => {
  @RequestScoped
  class Visitor {}
  @Singleton
  @Lazy
  class Poller {
    @Inject(Dinistiq) container;
    seen = tick().then(() => this.container.getBean(Visitor));
  }
  const container = wire([Visitor, Poller]);
  await container.runInScope(RequestScoped, async () => {
    const { seen } = container.getBean(Poller);
    await problem(() => seen, 'scope-mismatch');
    expect(container.getBean(Visitor)).toBeInstanceOf(Visitor);
  });
});

test("a stream of the web's kind is closed, and warned of if a writer holds it", async () => {
  const closed = [];
  const [free, held] = ['free', 'held'].map((name) =>
    holding(() => new WritableStream({ close: () => tick().then(() => void closed.push(name)) })),
  );
  held.getBean('made').getWriter();
  await Promise.all([
    free.close(),
    expect(held.close()).rejects.toThrow('Unexpected warning: made may not have flushed'),
  ]);
  expect(closed).toEqual(['free']);
});

test('a closing that can never end is reported before the process exits', () => {
  const root = project({
    'config/dinistiq/app.properties': 'client=Client\nsink=Sink',
    'config/beans/client.properties': '@destroy=quit',
    'main.js': `import { Writable } from 'node:stream';
      import { Dinistiq } from 'dinistiq';
      class Client { quit(callback) {} }
      class Sink extends Writable { _final() {} }
      const container = await Dinistiq.create([], {}, { classes: [Client, Sink] });
      await container.close().catch((error) => console.log(error.message));`,
  });
  const { status, stdout } = node(root, 'main.js');
  expect(status).toBe(0);
  expect(stdout).toContain('quit() has never called its callback.');
  expect(stdout).toContain('What was written to it is never flushed.');
});
