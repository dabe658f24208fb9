import { Named, RequestScoped, Singleton } from 'dinistiq';
import { Middleware, mount, RegisterableServlet, servlets } from 'dinistiq/web';
import fc from 'fast-check';
import request from 'supertest';
import { describe, expect, test } from 'vitest';
import { failure, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';
import { EXPRESS, get, serve } from '../support/web.ts';

function servlet(name, patterns, handlers, order = 0) {
  @Singleton
  @Named(name)
  class Servlet extends RegisterableServlet {
    getUrlPatterns() {
      return [patterns].flat();
    }
    getOrder() {
      return order;
    }
  }
  Object.assign(Servlet.prototype, typeof handlers === 'function' ? { service: handlers } : handlers);
  return Servlet;
}

const says = (text) => (_req, res) => void res.send(text);
const passes = (name) => (_req, res, next) => (res.append('X-Seen', name), next());

describe.each(EXPRESS)('on Express %s', (_, express) => {
  async function appOf(classes, prepare = () => {}, options = {}) {
    const app = express();
    prepare(app);
    await mount(app, ...setUp(classes, options));
    return app.use((error, _req, res, _next) => res.status(error.status ?? 500).send(`handled ${error.message}`));
  }
  const statuses = async (app, paths) => {
    const port = await serve(app);
    return Promise.all(paths.map(async (path) => (await get(port, path)).status));
  };

  test.each([
    ['/', ['/', '/?a=1'], ['/a']],
    ['/about', ['/about', '/About/'], ['/about/us', '/aboutx']],
    ['/api/*', ['/api', '/api/', '/API/a/b'], ['/apix', '/']],
    ['/*', ['/', '/a/b', '/%zz'], []],
    ['*.json', ['/a.json', '/a/b.JSON/'], ['/ajson', '/a.json/b', '/a?x=.json']],
    ['/users/:id', ['/users/1', '/Users/1/'], ['/users', '/users/1/2']],
    ['/users{/:id}', ['/users', '/users/1'], ['/users/1/2']],
    ['/:tenant/admin/*', ['/a/admin', '/a/admin/b'], ['/admin']],
    ['/über', ['/%C3%BCber'], ['/uber']],
    [/^\/v\d$/g, ['/v1', '/v2', '/v3'], ['/vx']],
  ])('the pattern %s', async (pattern, hits, misses) => {
    const app = await appOf([servlet('it', pattern, says('hit'))]);
    expect(await statuses(app, [...hits, ...misses])).toEqual([...hits.map(() => 200), ...misses.map(() => 404)]);
  });

  test("patterns follow the app's settings for case and trailing slashes", async () => {
    const strict = (app) => app.enable('case sensitive routing').enable('strict routing');
    const app = await appOf([servlet('it', ['/about', '/api/*', '*.json', '/users/:id'], says('hit'))], strict);
    expect(
      await statuses(app, ['/about', '/api/', '/About', '/about/', '/API/a', '/a.JSON', '/a.json/', '/users/1/']),
    ).toEqual([200, 200, 404, 404, 404, 404, 404, 404]);
  });

  test('parameters are decoded, and malformed ones give 400', async () => {
    const app = await appOf([
      servlet('it', ['/users/:id', '/files/*', /^\/v(?<n>\d)$/], (req, res) =>
        res.json({ ...req.params, rest: req.params[0] }),
      ),
    ]);
    await request(app).get('/users/a%20b%2Fc').expect({ id: 'a b/c' });
    await request(app).get('/files/a/b%20c').expect({ 0: 'a/b c', rest: 'a/b c' });
    await request(app).get('/v2').expect({ n: '2' });
    expect(await statuses(app, ['/users/%E0%A4%A', '/files/%zz'])).toEqual([400, 400]);
  });

  test('servlets run by order as numbers, then by name, each once', async () => {
    const twice = (req, res, next) => (passes('twice')(req, res, next), next());
    const slow = (_req, res) => setTimeout(() => res.send('ten'), 5);
    const app = await appOf([
      servlet('a', '/*', says('catch-all'), 11),
      servlet('b', '/x', slow, 10),
      servlet('d', ['/x', '/*'], passes('d'), 2),
      servlet('c', '/x', twice, 2),
    ]);
    await request(app).get('/x').expect('X-Seen', 'twice, d').expect('ten');
  });

  test("a throw, a rejection and next(error) reach Express's error handlers", async () => {
    const app = await appOf([
      servlet('a', '/throw', () => JSON.parse('')),
      servlet('b', '/reject', () => Promise.reject(new Error('b'))),
      servlet('c', '/next', (_req, _res, next) => next(new Error('c'))),
      servlet('d', '/nothing', () => Promise.reject()),
      servlet('z', '/*', says('not reached'), 1),
    ]);
    for (const path of ['/throw', '/reject', '/next', '/nothing'])
      await request(app)
        .get(path)
        .expect(500, /^handled/);
  });

  test('what no servlet answers goes on to plain routes, also after a rewrite', async () => {
    const rewrite = (req, _res, next) => ((req.url = '/new'), next());
    const app = await appOf([servlet('a', '/old', rewrite), servlet('b', '/new', passes('b'))]);
    await request(app.get('/new', says('plain')))
      .get('/old')
      .expect('X-Seen', 'b')
      .expect('plain');
  });

  test('methods have HEAD, OPTIONS and 405 with Allow, and a 405 hides no later servlet', async () => {
    const app = await appOf([
      servlet('filter', '/*', passes('filter'), -1),
      servlet('a', '/it', { doGet: says('got') }),
      servlet('b', '/it', { doPost: says('posted'), doDelete: (_req, _res, next) => next() }, 1),
      servlet('c', '/own', {
        doHead: (_req, res) => res.sendStatus(202),
        doOptions: says('mine'),
        doPatch: says('patched'),
        service: says('any'),
      }),
    ]);
    await request(app).get('/it').expect('got');
    await request(app).post('/it').expect('posted');
    await request(app).head('/it').expect(200).expect('Content-Length', '3');
    await request(app).put('/it').expect(405).expect('Allow', 'DELETE, GET, HEAD, OPTIONS, POST');
    await request(app).options('/it').expect(204).expect('Allow', 'DELETE, GET, HEAD, OPTIONS, POST');
    await request(app).delete('/it').expect(404);
    await request(app).head('/own').expect(202);
    await request(app).options('/own').expect('mine');
    await request(app).put('/own').expect('any');
  });

  test('mounting works under a prefix and in a sub-app, with any bean that has the methods', async () => {
    const duck = {
      getUrlPatterns: () => ['/', '/users/:id'],
      doGet: (req, res) => res.send(`${req.baseUrl} ${req.params.id}`),
    };
    const sub = express();
    await mount(sub, ...setUp([], { externals: { duck } }));
    const app = express()
      .use('/v1', servlets(wire([], { externals: { duck } })))
      .use('/sub', sub);
    await request(app).get('/v1/users/7').expect('/v1 7');
    await request(app).get('/sub').expect('/sub undefined');
    await request(app).get('/users/7').expect(404);
  });

  test('mount offers the app to the beans, and the beans to the app', async () => {
    const app = express();
    const container = await mount(
      app,
      ...setUp([servlet('it', '/', says('x'))], { externals: new Map([['title', 'T']]) }),
    );
    expect(container.getBean('servletContext')).toBe(app);
    expect(app.locals.dinistiq).toBe(container);
    expect([app.locals.beans.title, app.locals.beans.nope, Object.keys(app.locals.beans)]).toEqual([
      'T',
      undefined,
      ['it', 'servletContext', 'title'],
    ]);
  });

  test('third-party middleware is declared and ordered in properties', async () => {
    const files = {
      'dinistiq/a.properties': 'helmet=helmet\nsecurity=dinistiq/web#Middleware(${helmet})',
      'beans/security.properties': 'order=-1\nurlPatterns=/safe/*',
    };
    const app = await appOf([servlet('a', '/*', says('x'))], undefined, { files });
    await request(app).get('/safe/a').expect('X-Frame-Options', 'SAMEORIGIN');
    expect((await request(app).get('/other')).headers['x-frame-options']).toBeUndefined();
    expect(() => new Middleware({})).toThrow('takes a function');
  });

  describe('a filter', () => {
    const guard = (_req, res) => void res.sendStatus(401);

    test.each([['/admin/*'], ['/admin/users/:id'], [/^\/admin\//]])(
      'on %s is passed by no spelling of a URL',
      async (pattern) => {
        // The second servlet reads paths as a file server does.
        const resolves = (req, res) =>
          res.sendStatus(
            /^\/admin\/users\/1\/?$/i.test(new URL(`http://a/${req.params[0]}`.replace(/(?<!:)[/\\]+/g, '/')).pathname)
              ? 200
              : 404,
          );
        const byName = (req, res, next) => (req.params.area.toLowerCase() === 'admin' ? res.send('secret') : next());
        const port = await serve(
          await appOf([
            servlet('guard', pattern, guard, -1),
            servlet('a', '/admin/users/:id', says('secret')),
            servlet('b', '/:area/users/:id', byName),
            servlet('c', '/*', resolves, 1),
          ]),
        );
        const slash = fc.constantFrom('/', '/', '/', '//', '%2F', '%2f', '/./', '/x/../', '/%2e/', '\\', '%5C');
        const paths = fc.tuple(
          fc.constantFrom('/', '/', '//', '/./', '/%2F'),
          fc.constantFrom('admin', 'Admin', '%61dmin', '%41DMIN'),
          slash,
          fc.constantFrom('users', 'USERS', 'user%73'),
          slash,
          fc.constantFrom('1', '1/', '%31', '1//', '1?a'),
        );
        await fc.assert(
          fc.asyncProperty(paths, async (parts) => (await get(port, parts.join(''))).status !== 200),
          { seed: 5, numRuns: 300 },
        );
        expect((await get(port, '/admin/users/1')).status).toBe(401);
      },
    );

    test('runs whenever its servlet does, and harmless encodings are let through', async () => {
      const app = await appOf([
        servlet('guard', '/admin/*', guard, -1),
        servlet('a', ['/admin/users/:id', '/pkg/:name'], says('x')),
        servlet('_', '/pkg/:name/:version', says('y')),
      ]);
      expect(await statuses(app, ['/Admin/users/1/', '/%61dmin/users/1', '/pkg/@scope%2Fname'])).toEqual([
        401, 400, 200,
      ]);
    });
  });

  test.each([
    ['/admin/*', '/admin/a.pdf', ['/x%5Cy/..%2Fadmin/a.pdf', '/%61dmin/a.pdf', '//admin/a.pdf']],
    ['/admin/*rest', '/admin/a.pdf', ['/%61dmin/a.pdf', '/admin%2Fa.pdf']],
    ['*.pdf', '/admin/a.pdf', ['/admin/a.pd%66', '/admin/a.pdf%2F.', '/admin/a.pdf/x/..']],
    [/^\/admin\/userAdmin$/, '/admin/userAdmin', ['/admin/useradmin', '/admin/userAdmin/']],
  ])('a filter on %s guards files', async (pattern, path, spellings) => {
    const files = servlet('files', '/*', express.static(write(folder(), { 'admin/a.pdf': 'secret' })));
    const app = await appOf([servlet('a', pattern, (_req, res) => res.sendStatus(401)), files]);
    expect(await statuses(app, [path, ...spellings])).toEqual([401, ...spellings.map(() => 400)]);
  });

  test('endpoints are no filters, so their ordinary URLs are not refused', async () => {
    const patterns = ['/pkg/:name', '/pkg/:name/:version', '/pkg/:name/files/*', '/pkg/@me', /^\/([a-z]+)$/];
    const endpoints = patterns.map((pattern, index) => servlet(`e${9 - index}`, pattern, { doGet: says('x') }));
    const app = await appOf([...endpoints, servlet('rest', '/*', says('page'), 100)]);
    expect(await statuses(app, ['/pkg/@a%2Fb', '/pkg/a%2Ffiles', '/pkg/%40me', '/About'])).toEqual([
      200, 200, 200, 200,
    ]);
  });

  test('a filter for one method has no part in 405', async () => {
    const app = await appOf([
      servlet('csrf', '/*', { doPost: passes('csrf') }, -1),
      servlet('a', '/it', { doGet: says('x') }),
    ]);
    await request(app).get('/other').expect(404);
    await request(app).post('/it').expect(405).expect('Allow', 'GET, HEAD, OPTIONS');
  });

  test('mountPath serves files under a prefix, and puts the URL back', async () => {
    const files = {
      'dinistiq/a.properties': `static=express#static("${write(folder(), { 'a.css': 'css' })}")\nassets=dinistiq/web#Middleware(\${static})`,
      'beans/assets.properties': 'mountPath=/assets/',
    };
    const app = await appOf([servlet('rest', '/*', (req, res) => res.send(req.url), 1)], undefined, { files });
    await request(app).get('/Assets/a.css?v=1').expect('css');
    await request(app).get('/assets/b.css?v=1').expect('/assets/b.css?v=1');
    await request(app).get('/a.css').expect('/a.css');
  });

  test('parameters of the mount path are kept', async () => {
    const container = wire([servlet('a', '/:id', (req, res) => res.json(req.params))]);
    await request(express().use('/t/:tenant', servlets(container)))
      .get('/t/acme/7')
      .expect({ id: '7', tenant: 'acme' });
  });

  test('bad servlets fail the mounting together, are named, and close the container', async () => {
    let isClosed = false;
    @RequestScoped
    class Scoped extends servlet('x', '/', says('x')) {}
    const classes = [
      servlet('a', ['about', '/a/*/b', '/:id?'], says('x')),
      servlet('b', '/', { [Symbol.dispose]: () => (isClosed = true) }),
      servlet('c', '/', says('x'), '1'),
      Scoped,
    ];
    const { problems } = await failure(() => mount(express(), ...setUp(classes)));
    expect(problems.map(({ code, bean }) => `${code} ${bean}`)).toEqual(
      ['a', 'a', 'a', 'b', 'c', 'scoped'].map((name) => `bad-servlet ${name}`),
    );
    expect(isClosed).toBe(true);
    await problem(() => servlets(wire([classes[2]])), 'bad-servlet');
  });
});
