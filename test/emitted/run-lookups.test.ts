/* oxlint-disable unicorn/no-thenable */
import {
  annotation,
  assisted,
  Bean,
  compose,
  Factory,
  Inject,
  Lazy,
  Live,
  locator,
  Named,
  Optional,
  optional,
  Params,
  PostConstruct,
  Prototype,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, problem, tick, wire } from '../support/containers.ts';

@Singleton
class Clock {}

test.each([
  ['getBean', Clock],
  ['getBeanAsync', Clock],
  ['findBean', Clock],
  ['findBean', 'nothing'],
  ['createBean', Clock],
  ['createBeanAsync', Clock],
  ['initBean', {}],
  ['initBeanAsync', {}],
  ['invoke', { run() {} }, 'run'],
])('%s is refused after close(), though it has worked before (%#)', async (method, ...args) => {
  const container = wire([Clock]);
  await container[method](...args);
  await container.close();
  await problem(() => container[method](...args), 'closed');
});

test('the bean of an annotation cannot be had after close(), unless it had been built', async () => {
  const Task = annotation('Task');
  @Singleton
  @Task
  class Built {}
  @Prototype
  @Task
  class Fresh {}
  const container = wire([Built, Fresh]);
  const [built, fresh] = container.findAnnotated(Task);
  await container.close();
  expect(built.bean).toBeInstanceOf(Built);
  await problem(() => fresh.bean, 'closed');
});

test('a result that is asked for by name and type has to be of that type', async () => {
  @Factory
  class Maker {
    @Bean(Object) made() {
      return new Date();
    }
  }
  const container = wire([Maker]);
  expect(await container.getBeanAsync(Date, 'made')).toBe(container.findBean(Date, 'made'));
  expect(container.findBean(Map, 'made')).toBeUndefined();
  for (const method of ['getBean', 'getBeanAsync']) {
    const found = await problem(() => container[method](Map, 'made'), 'missing-bean');
    expect(found).toMatchObject({ bean: 'made', message: expect.stringMatching(/no Map.*Date/) });
  }
});

test('a lookup with a name does not change what the type alone finds', () => {
  @Singleton
  class Atomic extends Clock {}
  const container = wire([Clock, Atomic]);
  const found = [['atomic'], [], ['atomic'], []].map((name) => container.getBean(Clock, ...name).constructor);
  expect(found).toEqual([Atomic, Clock, Atomic, Clock]);
});

test('getBeanAsync gives a value that is no object, and refuses a proxy that throws when asked for then', async () => {
  const strict = new Proxy({}, { get: (target, key) => (key === 'then' ? JSON.parse('{') : target[key]) });
  const container = wire([], { externals: { port: 80, strict } });
  expect(await container.getBeanAsync('port')).toBe(80);
  expect((await problem(() => container.getBeanAsync('strict'), 'bad-argument')).message).toContain('throws when');
});

describe('a synchronous lookup of an asynchronous bean', () => {
  test.each([
    ['prototype', Prototype],
    ['lazy singleton', compose(Singleton, Lazy)],
  ])('constructs no %s', async (_, scope) => {
    let made = 0;
    @scope
    class Slow {
      count = ++made;
      @PostConstruct async open() {}
    }
    expect(await problem(() => wire([Slow]).getBean(Slow), 'async-required')).toMatchObject({ bean: 'slow' });
    expect(made).toBe(0);
  });

  test('is refused while that is starting, and works afterwards', async () => {
    @Singleton
    @Lazy
    class Slow {
      @PostConstruct async open() {}
    }
    const container = wire([Slow]);
    const starting = container.getBeanAsync(Slow);
    await problem(() => container.getBean(Slow), 'async-required');
    expect(await starting).toBe(container.getBean(Slow));
  });

  test('leaves a later failure of its hook to onWarning, which an awaited lookup does not', async () => {
    @Prototype
    class Slow {
      @PostConstruct open() {
        return Promise.reject(new Error('late'));
      }
    }
    const warnings = [];
    const container = wire([Slow], { onWarning: (it) => warnings.push(it) });
    await problem(() => container.getBeanAsync(Slow), 'init-failed');
    await problem(() => container.getBean(Slow), 'async-required');
    await tick();
    expect(warnings).toMatchObject([{ code: 'init-failed', message: expect.stringContaining('late') }]);
  });
});

test("a hook is waited for if it gives a library's promise, and not if it gives its own thenable bean", async () => {
  const log = [];
  @Singleton
  class Query {
    then = () => log.push('run');
    @PostConstruct open() {
      return this;
    }
    @PostConstruct warm() {
      return { then: (resolve) => void tick().then(() => resolve(log.push('warm'))) };
    }
  }
  await create([Query]);
  expect(log).toEqual(['warm']);
});

describe('createBean, initBean and invoke', () => {
  @Inject(assisted(), optional(assisted()))
  class Letter {
    constructor(
      readonly to,
      readonly copy,
    ) {}
    print() {}
  }

  test.each([
    ['createBean', ['Letter'], 'takes a class, and got Letter'],
    ['createBean', [Letter, null], 'got 0 arguments'],
    ['createBean', [Letter, null, 1, 2, 3], 'has 2 assisted() parameters, and createBean got 3'],
    ['initBean', [null], 'takes an object, and got null'],
    ['invoke', [new Letter(1, 2), 'prnit'], 'no method prnit. Did you mean print?'],
    ['invoke', [undefined, 'print'], 'no method print'],
  ])('%s refuses wrong arguments (%#)', async (method, args, text) => {
    expect((await problem(() => wire([])[method](...args), 'bad-argument')).message).toContain(text);
  });

  test('createBean lets an optional assisted argument be left out', () => {
    const container = wire([]);
    expect({ ...container.createBean(Letter, null, 'ada') }).toEqual({ to: 'ada', copy: undefined });
    expect({ ...container.createBean(Letter, null, 'ada', 'bob') }).toEqual({ to: 'ada', copy: 'bob' });
  });

  test('invoke tells a static method from a method of the same name', () => {
    class Report {
      @Params(Clock) static run(...args) {
        return [this, ...args];
      }
      run(...args) {
        return args;
      }
    }
    const container = wire([Clock]);
    expect(container.invoke(Report, 'run', 1)).toEqual([Report, container.getBean(Clock), 1]);
    expect(container.invoke(new Report(), 'run', 1)).toEqual([1]);
  });
});

describe('a locator', () => {
  class Plugin {}
  @Singleton
  class Csv extends Plugin {}
  @Singleton
  class Pdf extends Plugin {}
  @Singleton
  class Host {
    @Inject(locator(Plugin)) plugins;
  }
  const locatorOf = (classes) => wire([Host, ...classes]).getBean(Host).plugins;

  test('of one bean gives it', async () => {
    const plugins = locatorOf([Csv]);
    expect([plugins.isUnsatisfied(), plugins.isAmbiguous()]).toEqual([false, false]);
    expect([plugins.get(), await plugins.getAsync()]).toEqual([expect.any(Csv), expect.any(Csv)]);
  });

  test.each([
    ['missing-bean', []],
    ['ambiguous-bean', [Csv, Pdf]],
  ])('throws %s only when it is asked for one bean', async (code, classes) => {
    const plugins = locatorOf(classes);
    expect([...plugins].map((it) => it.constructor)).toEqual(classes);
    expect([plugins.isUnsatisfied(), plugins.isAmbiguous()]).toEqual([classes.length === 0, classes.length > 0]);
    await problem(() => plugins.get(), code);
    await problem(() => plugins.getAsync(), code);
  });
});

describe('an extension', () => {
  const Marked = annotation('Marked');

  test('may supply nothing for an optional point, and no promise, even one that rejects', async () => {
    @Singleton
    class Order {
      @Marked @Optional id: string;
    }
    const supplying = (supply) => wire([Order], { extensions: [{ name: 'ids', supply: [[Marked, supply]] }] });
    expect(supplying(() => undefined).getBean(Order).id).toBeUndefined();
    const { message } = await problem(() => supplying(() => Promise.reject(new Error('late'))), 'init-failed');
    expect(message).toMatch(/extension ids for field id: It supplied a promise/);
  });

  test('wraps a method once however often its object is initialised, and the wrapper passes for it', () => {
    class Account {
      @Marked deposit(amount, _note) {
        return amount;
      }
    }
    const container = wire([], { extensions: [{ name: 'fee', intercept: [[Marked, (call) => call.proceed() - 1]] }] });
    const account = container.initBean(container.initBean(new Account()));
    expect([account.deposit(10), account.deposit.name, account.deposit.length]).toEqual([9, 'deposit', 2]);
    expect(Object.getOwnPropertyDescriptor(account, 'deposit')).toMatchObject({
      writable: true,
      configurable: true,
      enumerable: false,
    });
  });

  test('replaces a bean by what its promise gives, which a hook cannot do', async () => {
    @Singleton
    class Pool {
      @PostConstruct async open() {
        return { isHandle: true };
      }
    }
    const extensions = [{ name: 'box', afterInit: async (inner) => ({ inner }) }];
    expect((await create([Pool], { extensions })).getBean('pool')).toEqual({ inner: expect.any(Pool) });
  });
});

test('a @Live field is listed like any other, also after its object is initialised again', () => {
  class Limiter {
    @Live @Named('rate') rate: number;
  }
  const container = wire([], { externals: { rate: 1 } });
  const limiter = container.initBean(container.initBean(Object.create(Limiter.prototype)));
  container.replaceBean('rate', 2);
  expect({ ...limiter }).toEqual({ rate: 2 });
});
