import { Bean, Factory, Singleton } from 'dinistiq';
import { Middleware, mount } from 'dinistiq/web';
import request from 'supertest';
import { describe, expect, test } from 'vitest';
import { setUp } from '../support/containers.ts';
import { EXPRESS, get, serve } from '../support/web.ts';

/** Mounts middleware beans, each given as its handler and its settings. */
async function mounted(app, beans) {
  @Factory
  class Web {}
  for (const [name, [handler, settings]] of Object.entries(beans)) {
    Web.prototype[name] = () => Object.assign(new Middleware(handler), settings);
    Bean(Middleware)(Web.prototype, name, Object.getOwnPropertyDescriptor(Web.prototype, name));
  }
  await mount(app, ...setUp([Web]));
  return app;
}

describe.each(EXPRESS)('with Express %s', (version, express) => {
  const stateOf = (req) => ({ url: req.url, baseUrl: req.baseUrl, params: req.params, app: req.app.get('title') });
  const noting = (req, res, next) => {
    res.locals.inside = stateOf(req);
    next();
  };
  const HANDLERS = {
    'passes on': () => noting,
    throws: () => (req, res) => noting(req, res, () => expect.fail('thrown')),
    'passes on an error': () => (req, res, next) => noting(req, res, () => next(new Error('passed'))),
    'rewrites the URL': () => (req, res, next) => {
      req.url = '/new?b=2';
      noting(req, res, next);
    },
    'is a router': () =>
      express
        .Router({ mergeParams: true })
        .use(noting)
        .get('/x', (req, res) => res.json(stateOf(req))),
    'is a sub-app': () => express().set('title', 'inner').use(noting),
    'is a sub-app that inherits settings and throws': () =>
      express().use((req, res) => noting(req, res, () => expect.fail('thrown'))),
    ...(version === '5' && { rejects: () => async (req, res) => noting(req, res, () => expect.fail('rejected')) }),
  };

  describe.each(['/api', '/t/:tenant'])('Middleware with mountPath=%s is just like app.use when it', (mountPath) => {
    test.each(Object.entries(HANDLERS))('%s', async (_, makeHandler) => {
      const finished = (app) =>
        app
          .use((req, res) => res.json({ inside: res.locals.inside, after: stateOf(req) }))
          .use((error, req, res, _next) =>
            res.json({ inside: res.locals.inside, after: stateOf(req), error: error.message }),
          );
      const outer = () => express().set('title', 'outer');
      const ours = await serve(finished(await mounted(outer(), { it: [makeHandler(), { mountPath }] })));
      const theirs = await serve(finished(outer().use(mountPath, makeHandler())));
      const head = mountPath.replace(':tenant', 'acme');
      for (const path of [
        head,
        `${head}/`,
        `${head}?a=1`,
        `${head}/x?a=1`,
        `${head}/y/z`,
        `http://host${head}/y?a=1`,
        '/other',
      ]) {
        // Express 4 loses the slash of a rewrite at the mount path itself, which is no result to copy.
        const expected = (await get(theirs, path)).text.replace(`${head}new`, `${head}/new`);
        expect(JSON.parse((await get(ours, path)).text), path).toEqual(JSON.parse(expected));
      }
    });
  });

  test('error handlers get the errors of what stands before them, in their order, each once', async () => {
    const adding = (text) => (error, _req, _res, next) => next(new Error(`${error.message} ${text}`));
    const app = express().use('/early', (_req, _res, next) => next(new Error('early')));
    await mounted(app, {
      tooEarly: [adding('tooEarly'), { order: -5 }],
      failing: [async () => Promise.reject(new Error('failed')), { urlPatterns: ['/fail', '/recover'] }],
      first: [adding('first'), { order: 1 }],
      recovering: [(_error, _req, _res, next) => next(), { order: 2, urlPatterns: ['/recover'] }],
      answering: [(_req, res) => res.send('recovered'), { order: 3 }],
      last: [adding('last')],
    });
    app.use((error, _req, res, _next) => res.send(error.message));
    await request(app).get('/fail').expect('failed first last');
    await request(app).get('/recover').expect('recovered');
    await request(app).get('/early').expect('early tooEarly first last');
  });

  test.each([
    [/^\/a\/(?<n>\w+)\/(\w+)/, '/a/1/2', { n: '1', 0: '2' }],
    [/^\/(?:a)[(]?\(?\/(\w)(?<=\d)\/(?<n>x)?(\w)/, '/a/1/2', { 0: '1', 1: '2' }],
  ])('the groups of %s are numbered as in Express 5', async (pattern, path, params) => {
    @Singleton
    class Groups {
      getUrlPatterns() {
        return [pattern];
      }
      doGet(req, res) {
        res.json(req.params);
      }
    }
    const app = express();
    await mount(app, ...setUp([Groups]));
    await request(app).get(path).expect(params);
  });
});
