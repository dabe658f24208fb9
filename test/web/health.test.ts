import { AsyncResource } from 'node:async_hooks';
import { Dinistiq, Inject, Lazy, provider, RequestScoped, Singleton } from 'dinistiq';
import { beansOf, HealthCheck, HttpRequest, mount, servlets } from 'dinistiq/web';
import express from 'express';
import request from 'supertest';
import { describe, expect, test } from 'vitest';
import { problem, setUp, wire } from '../support/containers.ts';

async function withHealth(classes, settings = '') {
  const warnings = [];
  const files = { 'dinistiq/web.properties': 'health=dinistiq/web#Health', 'beans/health.properties': settings };
  const app = express();
  const options = { files, env: { DB_PASSWORD: 'hunter2' }, onWarning: (it) => warnings.push(it.message) };
  const container = await mount(app, ...setUp(classes, options));
  const probe = async (path = '/health/ready') => {
    const { status, body } = await request(app).get(path);
    return [status, body];
  };
  return { container, warnings, probe };
}

describe('readiness', () => {
  test('asks every check within its time, names those that fail, and gives the reason once to onWarning', async () => {
    let aborted;
    @Singleton
    class Database extends HealthCheck {
      isUp = false;
      checkHealth() {
        if (!this.isUp) throw new Error('refused hunter2');
      }
    }
    @Singleton
    @Lazy
    class Frozen {
      checkHealth(signal) {
        aborted = signal;
        return new Promise(() => {});
      }
    }
    @Singleton
    class Negative {
      checkHealth = async () => false;
    }
    const { container, warnings, probe } = await withHealth([Database, Frozen, Negative], 'timeout=20ms');
    await probe();
    expect(await probe()).toEqual([503, { status: 'down', failing: ['database', 'frozen', 'negative'] }]);
    expect([aborted.aborted, warnings.toSorted()]).toEqual([
      true,
      [
        'The health check database fails: refused ***',
        'The health check frozen fails: It gave no answer in 20 ms.',
        'The health check negative fails: It gave false.',
      ],
    ]);
    container.getBean(Database).isUp = true;
    expect(await probe()).toEqual([503, { status: 'down', failing: ['frozen', 'negative'] }]);
    expect(await probe('/health/live')).toEqual([200, { status: 'up' }]);
  });

  test('has its paths from settings, passes by filters, and is 503 once the container stops', async () => {
    @Singleton
    class Login {
      getUrlPatterns = () => ['/*'];
      getOrder = () => -100;
      service = (_req, res) => res.status(401).json({});
    }
    const { container, probe } = await withHealth([Login], 'livePath=/livez\nreadyPath=/readyz, /health');
    const statuses = async () =>
      (await Promise.all(['/livez', '/readyz/', '/health', '/health/ready'].map(probe))).map(([status]) => status);
    expect(await statuses()).toEqual([200, 200, 200, 401]);
    await container.stop();
    expect(await statuses()).toEqual([200, 503, 503, 401]);
  });
});

describe('beansOf', () => {
  test("finds the request's own beans in a callback that runs in another request's context", async () => {
    let connection;
    let firstIsOver;
    @RequestScoped
    class Visitor {
      @Inject(HttpRequest) req;
    }
    @Singleton
    class WhoAmI {
      @Inject(provider(Visitor)) visitor;
      getUrlPatterns = () => ['/:name'];
      async doGet(req, res) {
        if (!connection) {
          connection = new AsyncResource('pool');
          await new Promise((resolve) => (firstIsOver = resolve));
        }
        connection.runInAsyncScope(() => {
          const beans = beansOf(req);
          res.json([this.visitor.get(), beans.getBean(Visitor), beans.run(this.visitor.get)].map((it) => it.req.path));
        });
      }
    }
    const app = express().use(servlets(wire([Visitor, WhoAmI])));
    const ada = request(app)
      .get('/Ada')
      .then(({ body }) => body);
    await expect.poll(() => firstIsOver).toBeDefined();
    expect((await request(app).get('/Bob')).body).toEqual(['/Ada', '/Bob', '/Bob']);
    firstIsOver();
    expect(await ada).toEqual(['/Ada', '/Ada', '/Ada']);
  });

  test('works where no bean needs a scope, and refuses a request that has met no container', async () => {
    @Singleton
    class Page {
      @Inject(Dinistiq) container;
      getUrlPatterns = () => ['/'];
      doGet = (req, res) => res.json(beansOf(req).getBean(Page) === this);
    }
    await request(express().use(servlets(wire([Page]))))
      .get('/')
      .expect('true');
    await problem(() => beansOf({}), 'scope-mismatch');
  });
});
