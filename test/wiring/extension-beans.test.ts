import {
  all,
  annotation,
  annotationsOf,
  Bean,
  compose,
  defineModule,
  Factory,
  Implements,
  Inject,
  Lazy,
  named,
  optional,
  override,
  PostConstruct,
  PreDestroy,
  Property,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test, vi } from 'vitest';
import { create, failure, plan, problem, tick, wire } from '../support/containers.ts';

const Tx = annotation('Tx');
const withTx = (...dependencies) => ({
  extensions: [{ name: 'tx', intercept: [[Tx, (call, ...beans) => [call.proceed(), ...beans], dependencies]] }],
});

describe('the dependencies of an interceptor', () => {
  function application() {
    const calls = [];
    @Singleton
    @Lazy
    class Zdb {
      @PostConstruct async open() {
        await tick();
        calls.push('open');
      }
      @PreDestroy close() {
        calls.push('close');
      }
    }
    class Plain {
      @PostConstruct @PreDestroy use() {
        calls.push(this.work()[1].constructor.name);
      }
      @Tx work() {}
    }
    return { calls, Zdb, Plain };
  }

  test("have started before a bean's hooks, and close after it", async () => {
    const { calls, Zdb, Plain } = application();
    @Singleton
    class Account extends Plain {}
    const container = await create([Account, Zdb], withTx(Zdb));
    expect(container.plan.beans[0].dependencies).toEqual(['zdb']);
    await container.close();
    expect(calls).toEqual(['open', 'Zdb', 'Zdb', 'close']);
  });

  test('do so too for a result whose class was not stated', async () => {
    const { calls, Zdb, Plain } = application();
    @Factory
    class Parts {
      @Bean(Object) account() {
        return new Plain();
      }
    }
    await (await create([Parts, Zdb], withTx(Zdb))).close();
    expect(calls).toEqual(['open', 'Zdb', 'Zdb', 'close']);
  });

  test('are checked for each bean that they touch, and for no other', async () => {
    @Singleton
    class Account {
      @Tx work() {}
    }
    @RequestScoped
    class Visit {}
    class Absent {}
    const problemsWith = async (dependency) => (await plan([Account, Visit], withTx(dependency))).problems;
    expect(await problemsWith(Absent)).toMatchObject([
      { code: 'missing-bean', message: expect.stringContaining('account -> dependency 1 of the extension tx') },
    ]);
    expect([...(await problemsWith(Account)), ...(await problemsWith(Visit))].map(({ code }) => code)).toEqual([
      'cycle',
      'scope-mismatch',
    ]);
    expect([await problemsWith(provider(Visit)), await problemsWith(optional(Absent))]).toEqual([[], []]);
    expect((await plan([Visit], withTx(Absent))).problems).toEqual([]);
    await problem(() => wire([], { extensions: [{ name: 'a', intercept: [[Tx, () => {}, Visit]] }] }), 'bad-argument');
  });
});

describe('an intercepted method', () => {
  class Base {
    #own = 'own';
    early = this.work();
    @Tx work() {
      return this.#own ?? 'none';
    }
    @Tx other(a, b) {
      return a + b;
    }
  }

  test.each([0, 40])('is the same after %i objects, and calls a spy on the prototype', (count) => {
    @Prototype
    class Job extends Base {}
    const container = wire([Job], { ...withTx(named('n')), files: { 'dinistiq/a.properties': 'n=Integer(1)' } });
    for (let made = 0; made < count; made++) container.createBean(Job);
    const job = container.createBean(Job);
    const { work, other } = job;
    expect([work(), other.name, other.length, job.work === work]).toEqual([['own', 1], 'other', 2, true]);
    expect([job.constructor, { ...job }, job instanceof Job]).toEqual([Job, { early: 'own' }, true]);
    expect([
      new Proxy(job, {}).other(1, 2),
      Object.create(job).other(1, 2),
      container.initBean(job).other(1, 2),
    ]).toEqual(Array(3).fill([3, 1]));
    const spy = vi.spyOn(Base.prototype, 'work').mockReturnValue('spy');
    expect(job.work()).toEqual(['spy', 1]);
    spy.mockRestore();
    expect(job.work()).toEqual(['own', 1]);
  });

  test('that the constructor binds is wrapped in every object', () => {
    @Prototype
    class Job extends Base {
      constructor() {
        super();
        this.other = this.other.bind(this);
      }
    }
    const container = wire([Job], withTx());
    for (let made = 0; made < 40; made++)
      expect([container.createBean(Job).other(1, 2), container.createBean(Job).work()]).toEqual([[3], ['own']]);
  });
});

describe('supply by type', () => {
  const Logger = token('Logger');
  @Singleton
  class Root {}
  @Singleton
  @Inject(Logger, provider(Logger))
  class Shop {
    @Inject(optional(named('audit', Logger))) audit;
    constructor(
      readonly log,
      readonly later,
    ) {}
  }
  const extensions = [{ name: 'log', supply: [[Logger, ({ bean }, root) => ({ bean, root }), [Root]]] }];

  test('serves every point that asks for no certain bean', () => {
    const { log, later, audit } = wire([Root, Shop], { extensions }).getBean(Shop);
    expect([log, later.get(), audit]).toEqual([{ bean: 'shop', root: expect.any(Root) }, log, undefined]);
  });

  test('gives way to an override of that type', () => {
    expect(wire([Root, Shop], { extensions, overrides: [[Logger, 'quiet']] }).getBean(Shop).log).toBe('quiet');
  });
});

test('a converter gets its dependencies, and asks for a type that only the object shows', async () => {
  class Money {
    constructor(readonly cents) {}
  }
  @Singleton
  class Rates {
    factor = 100;
  }
  @Singleton
  class Shop {
    @Property({ type: [Money] }) fees;
    plain = new Money(0);
  }
  const extensions = [{ name: 'money', convert: [[Money, (text, rates) => new Money(text * rates.factor), [Rates]]] }];
  const given = (text) => ({ extensions, files: { 'beans/shop.properties': text } });
  expect(wire([Rates, Shop], given('fees=1, 2')).getBean(Shop).fees).toEqual([new Money(100), new Money(200)]);
  await problem(() => wire([Shop], given('fees=1')), 'missing-bean');
  const slow = [{ name: 'money', convert: [[Money, async () => new Money(1)]] }];
  await problem(() => wire([Shop], { ...given('fees=1'), extensions: slow }), 'bad-value');
  expect((await problem(() => wire([Rates, Shop], given('plain=1')), 'bad-value')).message).toContain(
    '@Property({ type: Money })',
  );
});

test('an annotation that needs an extension is a problem without it', async () => {
  const Needy = annotation('Needy', { needsExtension: true });
  const Checked = annotation('Checked', { needsExtension: 'checks' });
  class Base {
    @Needy work() {}
  }
  @compose(Singleton, Checked)
  class Job extends Base {}
  expect((await failure(() => wire([Job]))).problems.map(({ message }) => message.split(',')[0]).sort()).toEqual([
    '@Checked on job needs the extension checks',
    '@Needy on job.work needs an extension that supplies or intercepts it',
  ]);
  wire([Job], { extensions: [{ name: 'checks', intercept: [[Needy, (call) => call.proceed()]] }] });
  @Factory
  class Parts {
    @Bean(Object) made() {
      return new Base();
    }
  }
  await problem(() => wire([Parts]), 'bad-decorator');
  await problem(() => wire([]).createBean(Base), 'bad-decorator');
});

test('annotationsOf gives the uses on any class', async () => {
  const Column = annotation('Column');
  @Column('base')
  class Base {
    @Column('id') id;
    @Column('old') name;
  }
  class User extends Base {
    @Column('count') static count;
    @Column('new') name = '';
    @Tx save() {}
  }
  expect(new Set(annotationsOf(User, Column))).toEqual(
    new Set([
      { member: undefined, value: 'base' },
      { member: 'id', value: 'id' },
      { member: 'name', value: 'new' },
      { member: 'count', value: 'count', isStatic: true },
    ]),
  );
  expect([annotationsOf(Base, Column('old')), annotationsOf(Date, Column)]).toEqual([
    [{ member: 'name', value: 'old' }],
    [],
  ]);
  await problem(() => annotationsOf(new User(), Column), 'bad-argument');
});

describe('bindings', () => {
  const [Top, Middle] = [token('Top'), token('Middle')];
  abstract class Svc {}
  class Impl extends Svc {}
  const moduleOf = (configure, name = 'm') => defineModule({ name, configure: ({ bind }) => void configure(bind) });
  const bound = (configure, options) => wire([], { modules: [moduleOf(configure)], ...options });

  test.each([
    ['an instance', (binding) => binding.toInstance(new Impl())],
    ['a factory', (binding) => binding.toFactory(() => new Impl())],
    ['the class itself', () => {}],
  ])('chain to any depth, and share %s', (_, aim) => {
    const container = bound((bind) => [
      bind(Top).to(Middle),
      bind(Middle).to(Svc),
      bind(Svc).to(Impl),
      aim(bind(Impl)),
    ]);
    expect(new Set([Top, Middle, Svc, Impl].map((type) => container.getBean(type))).size).toBe(1);
    expect(container.findBeans(Svc)).toHaveLength(1);
  });

  test('have the scope of their end, and follow what takes its place', () => {
    const fresh = bound((bind) => [
      bind(Svc).to(Impl),
      bind(Impl)
        .toFactory(() => new Impl())
        .in(Prototype),
    ]);
    expect(fresh.getBean(Svc)).not.toBe(fresh.getBean(Svc));
    const base = moduleOf((bind) => [bind(Svc).to(Impl), bind(Impl).toFactory(() => new Impl())]);
    const fake = new Impl();
    const others = [
      { modules: [override(base).with(moduleOf((bind) => bind(Impl).toInstance(fake), 'test'))] },
      { modules: [base], overrides: [[Impl, fake]] },
      { modules: [base], externals: { impl: fake } },
    ];
    for (const options of others) expect(wire([], options).getBean(Svc)).toBe(fake);
  });

  test('that lead nowhere are a problem', async () => {
    expect((await failure(() => bound((bind) => [bind(Top).to(Middle), bind(Middle).to(Top)]))).message).toMatch(
      /cycle[^]*Top -> Middle -> Top/,
    );
    await problem(() => bound((bind) => bind(Top).to(Middle)), 'unknown-type');
    await problem(() => bound((bind) => bind(Top).toProvider(Impl)), 'bad-argument');
    expect((await problem(() => bound((bind) => bind(Date).in(Prototype)), 'unknown-type')).message).toContain(
      'toFactory',
    );
  });
});

test('a class that implements a type and is no bean gets advice where the type is listed', async () => {
  const Plugin = token('Plugin');
  @Implements(Plugin)
  class Idle {}
  @Singleton
  class Host {
    @Inject(all(Plugin)) plugins;
  }
  expect((await plan([Host, Idle])).advice).toMatchObject([
    { message: expect.stringContaining('Idle implements Plugin') },
  ]);
  expect((await plan([Host, Idle], { files: { 'dinistiq/a.properties': 'idle=Idle' } })).advice).toEqual([]);
});

test('a proxy around a bean shows its annotations once', () => {
  @Singleton
  class Broker {
    @Tx send() {}
  }
  const files = {
    'dinistiq/a.properties': 'broker=../traced.cjs#traced(${broker})',
    'traced.cjs': 'exports.traced = (it) => new Proxy(it, {});',
  };
  const container = wire([Broker], { files });
  expect(container.findAnnotated(Tx).map(({ bean }) => bean === container.getBean('broker'))).toEqual([true]);
});
