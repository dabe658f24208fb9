import {
  Bean,
  Dinistiq,
  double,
  Factory,
  Inject,
  named,
  PostConstruct,
  PreDestroy,
  provider,
  Singleton,
  token,
} from 'dinistiq';
import { Health, mount } from 'dinistiq/web';
import express from 'express';
import sinon from 'sinon';
import request from 'supertest';
import { describe, expect, test } from 'vitest';
import { mock } from 'vitest-mock-extended';
import { create, problem, setUp, wire } from '../support/containers.ts';

const Queue = token('Queue');
@Singleton
class Mailer {
  constructor() {
    throw new Error('The real one was built.');
  }
  send() {}
  @PreDestroy close() {}
}
@Factory
class Parts {
  @Bean(Queue) queue() {
    throw new Error('The real one was made.');
  }
}
@Singleton
@Inject(Mailer, provider(Mailer), Queue, named('site'))
class Signup {
  constructor(
    readonly mailer,
    readonly later,
    readonly queue,
    readonly site,
  ) {}
}
const CLASSES = [Mailer, Parts, Signup];
const files = { 'dinistiq/a.properties': 'site=String(shop)', 'beans/mailer.properties': 'host=${UNSET}' };

describe('the option mock', () => {
  test.each([
    ['vitest-mock-extended', () => mock(), (it) => it.mock.calls.length],
    ['sinon', (type) => (typeof type === 'function' ? sinon.createStubInstance(type) : {}), (it) => it.callCount],
  ])('gives one double of %s for each bean that is needed', async (_, make, callsOf) => {
    const asked = [];
    const container = await create(CLASSES, { files, only: [Signup], mock: (type) => (asked.push(type), make(type)) });
    const { mailer, later, queue, site } = container.getBean(Signup);
    expect([
      later.get() === mailer,
      container.getBean(Mailer) === mailer,
      container.getBean(Queue) === queue,
      site,
    ]).toEqual([true, true, true, 'shop']);
    mailer.send();
    await container.close();
    expect([asked, callsOf(mailer.send), callsOf(mailer.close)]).toEqual([[Mailer, Queue], 1, 0]);
  });

  test('gives way to overrides, and leaves the factory of a listed bean real', async () => {
    const container = wire(CLASSES, { files, only: [Signup], mock: () => 'mock', overrides: [[Mailer, 'own']] });
    expect(container.getBean(Signup)).toMatchObject({ mailer: 'own', queue: 'mock' });
    expect(
      (await problem(() => wire(CLASSES, { files, only: [Queue], mock: () => ({}) }), 'init-failed')).message,
    ).toContain('real one was made');
  });

  test('needs the option only, and a result', async () => {
    await problem(() => wire(CLASSES, { mock: () => ({}) }), 'bad-argument');
    await problem(() => wire(CLASSES, { files, only: [Signup], mock() {} }), 'init-failed');
    await problem(() => wire(CLASSES, { files, only: [Signup], mock: async () => ({}) }), 'init-failed');
  });
});

test('a class as the double is constructed, injected and closed, unless the bean may be a class itself', async () => {
  const calls = [];
  class Fake {
    @Inject(named('site')) site;
    @PostConstruct @PreDestroy note() {
      calls.push(this.site);
    }
  }
  const signupWith = (...overrides) => wire(CLASSES, { files, only: [Signup], overrides });
  const container = signupWith([Mailer, Fake], double(Queue, Fake));
  expect(container.getBean(Signup)).toMatchObject({ mailer: expect.any(Fake), queue: expect.any(Fake) });
  await container.close();
  expect(calls).toEqual(Array(4).fill('shop'));
  expect(signupWith(['mailer', Fake], [Queue, Fake]).getBean(Signup)).toMatchObject({
    mailer: expect.any(Fake),
    queue: Fake,
  });
});

test("a child has its own bean of a class that the parent's pattern names", async () => {
  class ShopService {
    @Inject(named('site')) site;
  }
  const parent = wire([ShopService], { files: { 'dinistiq/a.properties': '@singletons=*Service\nsite=String(real)' } });
  const child = await parent.createChild([], {}, { classes: [ShopService], overrides: [['site', 'double']] });
  expect([parent, child].map((it) => it.getBean(ShopService).site)).toEqual(['real', 'double']);
});

describe('the double of a servlet', () => {
  @Singleton
  class About {
    getUrlPatterns = () => ['/a'];
    doGet(_req, res) {
      res.send('open');
    }
  }
  @Singleton
  class Guard {
    getUrlPatterns() {
      return ['/a'];
    }
    getOrder() {
      return -1;
    }
    service(_req, res) {
      res.sendStatus(401);
    }
  }
  const service = (_req, res) => res.sendStatus(418);
  async function statusWith(Real, fake) {
    const app = express();
    await mount(app, ...setUp([About, Real], { overrides: [[Real, fake]] }));
    return (await request(app).get('/a')).status;
  }

  test.each([
    ['an object', () => ({ service })],
    ['one with patterns of its own', () => ({ service, getUrlPatterns: () => '/a' })],
    [
      'a class',
      () =>
        class {
          service = service;
        },
    ],
    ['a stub of sinon', () => Object.assign(sinon.createStubInstance(Guard), { service })],
    ['a mock', () => mock({ service })],
  ])('has its patterns and its order: %s', async (_, make) => {
    expect(await statusWith(Guard, make())).toBe(418);
  });

  test('is refused if it has no handler, or only the real object knows its place', async () => {
    @Singleton
    class Configured extends Guard {
      order = -1;
      getOrder() {
        return this.order ?? 0;
      }
    }
    expect((await problem(() => statusWith(Configured, { service }), 'bad-servlet')).message).toContain(
      'Give its double getOrder()',
    );
    await problem(() => statusWith(Guard, {}), 'bad-servlet');
  });
});

test('the double of a health check answers in its place, and its inner errors are told', async () => {
  @Singleton
  class Database {
    checkHealth() {}
  }
  const reasons = [];
  const fake = mock();
  fake.checkHealth.mockRejectedValue(new AggregateError([new Error('a'), new Error('b')]));
  const files = { 'dinistiq/a.properties': 'health=Health' };
  const options = { files, overrides: [[Database, fake]], onWarning: ({ message }) => reasons.push(message) };
  const container = new Dinistiq(...setUp([Database, Health], options));
  expect([await container.getBean(Health).readiness(), reasons]).toEqual([
    { status: 'down', failing: ['database'] },
    ['The health check database fails: a; b'],
  ]);
});
