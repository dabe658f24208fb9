import { Dinistiq, Inject, Lazy, PostConstruct, PreDestroy, Prototype, provider, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, failure, plan, problem, setUp, tick, wire } from '../support/containers.ts';

/** A singleton that logs its start and its closing. */
function bean(log, name, needs = [], { start, close, decorators = [Singleton] } = {}) {
  class Logged {
    @PostConstruct open() {
      const done = () => void log.push(`+${name}`);
      return start ? start().then(done) : done();
    }
    @PreDestroy shut() {
      log.push(`-${name}`);
      return close?.();
    }
  }
  const type = { [name]: class extends Logged {} }[name];
  for (const decorate of [...decorators, Inject(...needs)]) decorate(type);
  return type;
}

const boom = () => {
  throw new Error('boom');
};

describe('starting', () => {
  test('a slow dependency starts once, and before those that need it', async () => {
    const log = [];
    const db = bean(log, 'db', [], { start: () => tick(20) });
    await create([bean(log, 'a', [db]), db, bean(log, 'b', [db])]);
    expect(log).toEqual(['+db', '+a', '+b']);
  });

  test('independent asynchronous beans start concurrently', async () => {
    let arrived = 0;
    let release;
    const both = new Promise((resolve) => (release = resolve));
    const start = () => (++arrived === 2 && release(), both);
    const log = [];
    await create([bean(log, 'a', [], { start }), bean(log, 'b', [], { start })]);
    expect(log).toEqual(['+a', '+b']);
  });

  test('a failure lets running hooks end, begins nothing new, and closes what had started', async () => {
    const log = [];
    const base = bean(log, 'base');
    const slow = bean(log, 'slow', [base], { start: () => tick(30) });
    const bad = bean(log, 'bad', [base], { start: () => tick(1).then(boom) });
    const error = await failure(() => create([base, slow, bad, bean(log, 'later', [slow]), bean(log, 'user', [bad])]));
    expect(error.problems).toMatchObject([
      { code: 'init-failed', bean: 'bad', message: 'bad failed in @PostConstruct open(): boom' },
    ]);
    expect(error.cause.message).toBe('boom');
    expect(log).toEqual(['+base', '+slow', '-slow', '-base']);
  });

  test('a failure under new closes at once, and reports failures of that too', async () => {
    const log = [];
    const a = bean(log, 'a', [], { close: boom });
    @Singleton
    @Inject(a)
    class Broken {
      constructor() {
        boom();
      }
    }
    expect((await failure(() => wire([a, Broken]))).problems.map((it) => it.message)).toEqual([
      'broken failed in its constructor: boom',
      'a failed to close: boom',
    ]);
    expect(log).toEqual(['+a', '-a']);
  });

  test('new refuses an async hook, names Dinistiq.create and closes what it can', async () => {
    const log = [];
    @Singleton
    class Slow {
      @PostConstruct async open() {
        log.push('never');
      }
    }
    expect((await problem(() => wire([bean(log, 'a'), Slow]), 'async-required')).message).toMatch(
      /^slow .*Dinistiq\.create/,
    );
    expect(log).toEqual(['+a', '-a']);
  });

  test('new also closes a bean whose hook only turned out to be asynchronous', async () => {
    const log = [];
    await problem(() => wire([bean(log, 'a', [], { start: () => tick(1) })]), 'async-required');
    await expect.poll(() => log).toEqual(['+a', '-a']);
  });

  test('planning constructs nothing, and neither does a start with a problem', async () => {
    const log = [];
    const classes = [bean(log, 'a'), bean(log, 'b', [class Absent {}])];
    expect((await plan(classes)).problems).toHaveLength(1);
    await problem(() => wire(classes), 'missing-bean');
    expect(log).toEqual([]);
  });

  test('a bean with a then method is injected as it is, and refused by the async lookups', async () => {
    @Singleton
    class Query {
      // oxlint-disable-next-line unicorn/no-thenable
      then() {
        throw new Error('awaited');
      }
      @PostConstruct async open() {}
    }
    @Singleton
    class User {
      @Inject(Query) query;
      @Inject(provider(Query)) later;
    }
    const container = await create([Query, User]);
    expect(container.getBean(User).query === container.getBean(Query)).toBe(true);
    expect((await problem(() => container.getBeanAsync(Query), 'bad-argument')).message).toContain('has a then method');
    await problem(() => container.getBean(User).later.getAsync(), 'bad-argument');
  });

  test('a provider that closes a cycle during the start is an error, not a deadlock', async () => {
    @Singleton
    class Hen {
      @Inject(provider(() => Egg)) egg;
      @PostConstruct async open() {
        await tick();
        await this.egg.getAsync();
      }
    }
    @Singleton
    class Egg {
      @Inject(Hen) hen;
    }
    expect((await problem(() => create([Hen, Egg]), 'cycle')).message).toContain('hen -> egg -> hen');
  });

  test('a hook may look up beans that have not started yet', () => {
    const log = [];
    const z = bean(log, 'z');
    @Singleton
    class A {
      @Inject(Dinistiq) container;
      @PostConstruct open() {
        this.z = this.container.getBean(z);
      }
    }
    expect(wire([A, z]).getBean(A).z).toBeInstanceOf(z);
    expect(log).toEqual(['+z']);
  });

  test.each([
    ['singletons', Singleton],
    ['prototypes', Prototype],
  ])('a chain of 20,000 %s starts and closes', async (_, scope) => {
    const log = [];
    const chain = [bean(log, 'link0', [], { decorators: [scope], start: () => tick() })];
    while (chain.length < 20_000) chain.push(bean(log, `link${chain.length}`, [chain.at(-1)], { decorators: [scope] }));
    await (await create([bean(log, 'head', [chain.at(-1)]), ...chain])).close();
    expect([log.length, log[0], log[20_000], log[20_001], log.at(-1)]).toEqual([
      40_002,
      '+link0',
      '+head',
      '-head',
      '-link0',
    ]);
  });
});

describe('closing', () => {
  test('runs dependents first, goes on past a failure, and reports it once', async () => {
    const log = [];
    const c = bean(log, 'c');
    const b = bean(log, 'b', [c], { close: () => tick(1).then(boom) });
    const container = wire([b, c, bean(log, 'a', [b])]);
    container.getBean(c);
    expect(await problem(() => container.close(), 'close-failed')).toMatchObject({ bean: 'b' });
    await container.close();
    expect(log.slice(3)).toEqual(['-a', '-b', '-c']);
    await problem(() => container.getBean(c), 'closed');
  });

  test('closes the holder of a provider before its target, though that started later', async () => {
    const log = [];
    const target = bean(log, 'target', [], { decorators: [Singleton, Lazy] });
    const container = wire([bean(log, 'holder', [provider(target)]), target]);
    container.getBean(target);
    await container[Symbol.asyncDispose]();
    expect(log).toEqual(['+holder', '+target', '-holder', '-target']);
  });

  test('calls @PreDestroy, or else asyncDispose, or else dispose', async () => {
    const log = [];
    @Singleton
    class A {
      [Symbol.dispose]() {
        log.push(`${this.constructor.name} dispose`);
      }
    }
    @Singleton
    class B extends A {
      async [Symbol.asyncDispose]() {
        log.push(`${this.constructor.name} asyncDispose`);
      }
    }
    @Singleton
    class C extends B {
      @PreDestroy stop() {
        log.push('C hook');
      }
    }
    await wire([A, B, C]).close();
    expect(log).toEqual(['C hook', 'B asyncDispose', 'A dispose']);
  });

  test('leaves external beans open, though it injects and initialises them', async () => {
    const log = [];
    const a = bean(log, 'a');
    class Outside extends bean(log, 'outside') {
      @Inject(a) a;
    }
    const outside = new Outside();
    await wire([a], { externals: { outside } }).close();
    expect([outside.a instanceof a, log]).toEqual([true, ['+a', '+outside', '-a']]);
  });

  test('closes a prototype with the bean that holds it, and not one that a caller asked for', async () => {
    const log = [];
    const part = bean(log, 'part', [], { decorators: [Prototype] });
    const container = wire([part, bean(log, 'whole', [part])]);
    container.getBean(part);
    await container.close();
    expect(log).toEqual(['+part', '+whole', '+part', '-whole', '-part']);
  });

  test('waits for a lazy bean that is starting', async () => {
    const log = [];
    const lazy = bean(log, 'lazy', [], { decorators: [Singleton, Lazy], start: () => tick(10) });
    const container = wire([lazy]);
    await Promise.all([container.getBeanAsync(lazy), container.close()]);
    expect(log).toEqual(['+lazy', '-lazy']);
  });
});

describe('a lazy bean', () => {
  test('is built once by overlapping lookups, and a failure is not kept', async () => {
    const log = [];
    let attempts = 0;
    const lazy = bean(log, 'lazy', [], {
      decorators: [Singleton, Lazy],
      start: () => tick(5).then(() => ++attempts === 1 && boom()),
    });
    const container = wire([lazy]);
    const twice = () => Promise.allSettled([container.getBeanAsync(lazy), container.getBeanAsync('lazy')]);
    expect((await twice()).map((it) => it.status)).toEqual(['rejected', 'rejected']);
    const [first, second] = await twice();
    expect([attempts, log]).toEqual([2, ['+lazy']]);
    expect(first.value).toBe(second.value);
    expect(container.getBean(lazy)).toBe(first.value);
  });

  test('is checked at the start', async () => {
    await problem(() => wire([bean([], 'lazy', [class Absent {}], { decorators: [Singleton, Lazy] })]), 'missing-bean');
  });
});

describe('a bean that uses the container', () => {
  test('is closed before what it looked up, also when a provider leads to it', async () => {
    const log = [];
    const b = bean(log, 'b');
    @Singleton
    class C {
      @Inject(Dinistiq) container;
      @PostConstruct open() {
        this.container.getBean(b);
      }
      @PreDestroy async close() {
        await this.container.close();
        log.push('-c');
      }
    }
    await wire([bean(log, 'a', [provider(C)]), b, C]).close();
    expect(log.slice(2)).toEqual(['-a', '-c', '-b']);
  });

  test('has its child closed when the start fails', async () => {
    const log = [];
    @Singleton
    class Parent {
      @Inject(Dinistiq) container;
      @PostConstruct async open() {
        await this.container.createChild(...setUp([bean(log, 'child')]));
      }
    }
    await problem(
      () => create([Parent, bean(log, 'bad', [Parent], { start: () => tick().then(boom) })]),
      'init-failed',
    );
    expect(log).toEqual(['+child', '-child']);
  });
});

test('closing waits for a child that is starting', async () => {
  const log = [];
  const db = bean(log, 'db');
  const parent = wire([db]);
  await Promise.all([
    parent.createChild(...setUp([bean(log, 'child', [db], { start: () => tick(10) })])),
    parent.close(),
  ]);
  expect(log).toEqual(['+db', '+child', '-child', '-db']);
});

test('a toString that throws is a problem, and what had started is closed', async () => {
  const log = [];
  const files = { 'dinistiq/a.properties': 'text=String(<${odd}>)' };
  await problem(() => create([bean(log, 'a')], { files, externals: { odd: { toString: boom } } }), 'bad-value');
  expect(log).toEqual(['+a', '-a']);
});
