import {
  annotation,
  Bean,
  defineModule,
  Dinistiq,
  Factory,
  Inject,
  mapOf,
  named,
  PostConstruct,
  PreDestroy,
  Profile,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, declare, failure, plan, problem, tick, wire } from '../support/containers.ts';

test('a declared class is a bean whatever its conditions say', () => {
  @Singleton
  @Profile('never')
  class Mailer {}
  expect(declare('post=Mailer', { classes: [Mailer] }).getAllBeanNames()).toEqual(['post']);
});

test('an @ key cannot depend on a bean that is yet to be built', async () => {
  @Singleton
  class Flags {
    isLazy = true;
  }
  @Singleton
  class Cache {}
  const files = { 'beans/cache.properties': '@lazy=${flags.isLazy}' };
  expect((await problem(() => wire([Flags, Cache], { files }), 'bad-value')).message).toContain('yet to be built');
});

test.each([[[]], ['db'], [5]])('the external beans cannot be %j', async (externals) => {
  expect((await problem(() => new Dinistiq([], externals), 'bad-argument')).message).toContain('an object or a Map');
});

test('what fails to close after a synchronous start has failed is a warning', async () => {
  @Singleton
  class Early {
    @PreDestroy async close() {
      await tick();
      throw new Error('still locked');
    }
  }
  @Singleton
  class Late {
    @PostConstruct open() {
      throw new Error('no');
    }
  }
  const warnings = [];
  await failure(() => wire([Early, Late], { onWarning: (it) => warnings.push(it) }));
  await expect.poll(() => warnings).toMatchObject([{ code: 'close-failed', bean: 'early' }]);
});

test('the settings of a binding go to the instance that it shares', () => {
  const [Reader, Writer] = [token('Reader'), token('Writer')];
  @Singleton
  class Store {
    size = 1;
  }
  const module = defineModule({
    name: 'stores',
    configure(binder) {
      binder.bind(Reader).to(Store);
      binder.bind(Writer).to(Store);
    },
  });
  const container = wire([], { modules: [module], files: { 'beans/reader.properties': 'size=5' } });
  expect(container.getBean(Writer).size).toBe(5);
  expect(container.createBean(Store, 'reader').size).toBe(1);
});

test('a setting for a mapOf point has to be a Map', async () => {
  class Plugin {}
  @Singleton
  class Host {
    @Inject(mapOf(Plugin)) plugins;
  }
  const files = { 'beans/host.properties': 'plugins=all' };
  expect((await problem(() => wire([Host], { files }), 'bad-value')).message).toContain('is not a Map');
});

test('an intercepted method keeps its name and length', () => {
  const Timed = annotation('Timed');
  @Singleton
  class Api {
    @Timed handle(_req, _res, _next) {}
  }
  const extensions = [{ name: 'timing', intercept: [[Timed, (call) => call.proceed()]] }];
  const { handle } = wire([Api], { extensions }).getBean(Api);
  expect([handle.name, handle.length]).toEqual(['handle', 3]);
});

test.each(['resolve', 'all'])('a thenable whose class has only %s is the bean itself', async (name) => {
  class Query {
    static [name]() {}
    // oxlint-disable-next-line unicorn/no-thenable
    then(resolve) {
      resolve('rows');
    }
  }
  @Factory
  class Queries {
    @Bean(Object) query() {
      return new Query();
    }
  }
  expect((await create([Queries])).getBean('query')).toBeInstanceOf(Query);
});

test('generated code calls no setter of an object that refuses a later key', async () => {
  let [calls, isLocked] = [0, false];
  class Job {
    constructor() {
      Object.defineProperty(this, 'size', { value: 1, writable: !isLocked });
    }
    setMode(_mode) {
      calls++;
    }
  }
  const container = wire([Job], { files: { 'beans/job.properties': 'mode=fast\nsize=2' }, onWarning() {} });
  for (let count = 0; count < 30; count++) container.createBean(Job);
  isLocked = true;
  await problem(() => container.createBean(Job), 'unknown-property');
  expect(calls).toBe(30);
});

test('what is planned after replaceBean sees the new value, and masks it', async () => {
  @Inject(named('limits.burst'), named('dbPassword', Number))
  class Job {
    constructor(
      readonly burst,
      readonly password,
    ) {}
  }
  class Noisy {
    constructor() {
      throw new Error('cannot log in with 12345678');
    }
  }
  const container = wire([], { externals: { limits: { rate: 1 }, dbPassword: 'not a number' } });
  container.replaceBean('limits', { burst: 9 });
  container.replaceBean('dbPassword', '12345678');
  expect((await problem(() => container.createBean(Noisy), 'init-failed')).message).toContain('with ***');
  expect(container.createBean(Job)).toMatchObject({ burst: 9, password: 12_345_678 });
});

describe('wrong arguments', () => {
  test.each([[5], ['text'], [[1]], [{}]])('a scope is not opened with %j', async (values) => {
    await problem(() => wire([]).openScope(RequestScoped, values), 'bad-argument');
  });

  test('an override that is listed twice and replaces nothing is still warned of', async () => {
    const overrides = [
      ['mailr', 1],
      ['mailr', 2],
    ];
    expect((await plan([], { overrides, externals: { mailer: 0 } })).warnings).toMatchObject([{ bean: 'mailr' }]);
  });

  test('a wrong variable counts only if the option only wants its bean', async () => {
    const files = { 'dinistiq/app.properties': 'a=Integer(1)\nb=Integer(2)' };
    const problemsWith = async (only) => (await plan([], { files, only, env: { DINISTIQ__B__X: '1' } })).problems;
    expect([await problemsWith(['a']), await problemsWith(['b'])]).toMatchObject([[], [{ bean: 'b' }]]);
  });
});
