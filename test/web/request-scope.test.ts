import { connect } from 'node:net';
import { Inject, PreDestroy, provider, RequestScoped, Singleton } from 'dinistiq';
import { HttpRequest, HttpResponse, mount, requestScope, servlets } from 'dinistiq/web';
import request from 'supertest';
import { describe, expect, test } from 'vitest';
import { problem, setUp, tick, wire } from '../support/containers.ts';
import { EXPRESS, get, serve } from '../support/web.ts';

function fixture(service) {
  const log = [];
  @RequestScoped
  class Visitor {
    @Inject(HttpRequest) req;
    @Inject(HttpResponse) res;
    @PreDestroy close() {
      log.push(`closed ${this.req.url}`);
    }
  }
  @Singleton
  class Servlet {
    @Inject(provider(Visitor)) visitor;
    getUrlPatterns() {
      return ['/*'];
    }
    service(req, res, next) {
      return service(this.visitor, req, res, next);
    }
  }
  return { log, Visitor, classes: [Visitor, Servlet] };
}

describe.each(EXPRESS)('on Express %s', (_, express) => {
  test('overlapping requests each see their own beans, after a body parser, a timer and await', async () => {
    const { log, classes } = fixture(async (visitor, req, res) => {
      const first = visitor.get();
      await tick(req.body.delay);
      setTimeout(() => res.json([first === visitor.get(), first.res === res, visitor.get().req.body.delay]), 1);
    });
    const app = express().use(express.json());
    await mount(app, ...setUp(classes));
    await Promise.all([30, 1, 15].map((delay) => request(app).post('/').send({ delay }).expect([true, true, delay])));
    await expect.poll(() => log).toEqual(Array(3).fill('closed /'));
  });

  test('requestScope covers plain routes, parsers that call from an event, error handlers and the servlets', async () => {
    const { log, classes, Visitor } = fixture((visitor, req, _res, next) =>
      next(new Error(String(visitor.get() === req.first))),
    );
    const container = wire(classes);
    const app = express()
      .use(requestScope(container))
      .use((req, _res, next) => void req.on('end', () => next()).resume())
      .use((req, _res, next) => ((req.first = container.getBean(Visitor)), next()))
      .use(servlets(container))
      .use((error, req, res, _next) => res.json([error.message, container.getBean(HttpRequest) === req]));
    await request(app).post('/').send('x'.repeat(300_000)).expect(['true', true]);
    await request(app).get('/').expect(['true', true]);
    await expect.poll(() => log).toEqual(['closed /', 'closed /']);
  });

  test('beans are closed only when the servlet has ended, though the response was over before', async () => {
    const { log, classes } = fixture(async (visitor, req, res) => {
      visitor.get();
      const over = new Promise((resolve) => res.on('close', () => resolve(visitor.get())));
      if (req.url === '/abort') abort.abort();
      else res.end();
      await over;
      await tick(20);
      log.push(`ended ${visitor.get().req.url}`);
    });
    const abort = new AbortController();
    const app = express();
    await mount(app, ...setUp(classes));
    const port = await serve(app);
    await expect(get(port, '/abort', { signal: abort.signal })).rejects.toThrow('aborted');
    await expect.poll(() => log).toEqual(['ended /abort', 'closed /abort']);
    await get(port, '/early');
    await expect.poll(() => log.slice(2)).toEqual(['ended /early', 'closed /early']);
  });

  test('beans are closed when a client leaves pipelined requests unanswered', async () => {
    const { log, classes } = fixture((visitor, req) => void (visitor.get(), req.url === '/2' && socket.destroy()));
    const app = express();
    await mount(app, ...setUp(classes));
    const socket = connect(await serve(app), '127.0.0.1');
    socket.write('GET /1 HTTP/1.1\r\nHost: a\r\n\r\nGET /2 HTTP/1.1\r\nHost: a\r\n\r\n');
    await expect.poll(() => log.toSorted()).toEqual(['closed /1', 'closed /2']);
  });

  test('a request that a shared queue passes on keeps its own beans', async () => {
    const queue = [];
    const { classes, Visitor } = fixture(
      (_visitor, _req, _res, next) => queue.push(next) === 2 && queue.forEach((go) => go()),
    );
    const app = express();
    const container = await mount(app, ...setUp(classes));
    app.use((_req, res) => res.send(container.getBean(Visitor).req.url));
    await Promise.all(['/ada', '/bob'].map((path) => request(app).get(path).expect(path)));
  });

  test("a pipelined response's listeners see its own beans", async () => {
    const { log, classes } = fixture(async (visitor, req, res) => {
      res.on('finish', () => log.push(`${req.url} saw ${visitor.get().req.url}`));
      await tick(req.url === '/slow' ? 30 : 0);
      res.end();
    });
    const app = express();
    await mount(app, ...setUp(classes));
    connect(await serve(app), '127.0.0.1')
      .on('error', () => {})
      .write('GET /slow HTTP/1.1\r\nHost: a\r\n\r\nGET /fast HTTP/1.1\r\nHost: a\r\n\r\n');
    await expect.poll(() => log.filter((line) => line.includes('saw'))).toEqual(['/slow saw /slow', '/fast saw /fast']);
  });

  test.each([
    [20, ['same', 'closed /']],
    [1500, ['closed /', 'closed']],
  ])('a callback that goes on %i ms after the client has gone never meets a second scope', async (delay, expected) => {
    const abort = new AbortController();
    const { log, classes, Visitor } = fixture((visitor, req, res, next) => {
      req.first = visitor.get();
      res.on('close', () => setTimeout(next, delay));
      abort.abort();
    });
    const container = wire(classes);
    const app = express()
      .use(servlets(container), requestScope(container))
      .use((req, res) => res.end(void log.push(container.getBean(Visitor) === req.first ? 'same' : 'other')))
      .use((error, _req, _res, _next) => log.push(error.problems[0].code));
    await expect(get(await serve(app), '/', { signal: abort.signal })).rejects.toThrow('aborted');
    await expect.poll(() => log).toEqual(expected);
  });

  test('an application without scoped beans has its requests left untouched', async () => {
    const plain = { getUrlPatterns: () => ['/'], service: (req, res) => res.json(Object.hasOwn(req, 'emit')) };
    const app = express();
    await mount(app, ...setUp([], { externals: { plain } }));
    await request(app).post('/').send('body').expect('false');
  });
});

test('the request is out of reach of a singleton, and outside a request', async () => {
  @Singleton
  class Greedy {
    @Inject(HttpRequest) req;
  }
  await problem(() => wire([Greedy]), 'scope-mismatch');
  expect((await problem(() => wire([]).getBean(HttpRequest), 'scope-mismatch')).message).toContain(
    'requestScope(container)',
  );
});
