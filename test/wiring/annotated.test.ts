import {
  all,
  annotation,
  Bean,
  defineModule,
  Dinistiq,
  Factory,
  Implements,
  Inject,
  PostConstruct,
  Prototype,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { expect, test } from 'vitest';
import { declare, problem, wire } from '../support/containers.ts';

const On = annotation('On');
const uses = (container, wanted = On) =>
  container.findAnnotated(wanted).map(({ name, member, value }) => [name, member, value]);

test('findAnnotated gives classes and methods, inherited ones too', () => {
  @On('base')
  class Base {
    @On('a') first() {}
    @On('b') second() {}
    @On('c') third() {}
  }
  @Singleton
  class Sub extends Base {
    second() {}
    @On('d') @On('e') third() {}
  }
  const container = wire([Sub]);
  expect(uses(container)).toEqual([
    ['sub', undefined, 'base'],
    ['sub', 'first', 'a'],
    ['sub', 'second', 'b'],
    ['sub', 'third', 'd'],
    ['sub', 'third', 'e'],
  ]);
  expect(container.findAnnotated(On('e'))).toEqual([
    { bean: container.getBean(Sub), name: 'sub', member: 'third', value: 'e' },
  ]);
});

test("findAnnotated sees a function's result, a wrapped bean, and no double", () => {
  class Made {
    @On('made') run() {}
  }
  @Factory
  class Makers {
    @On('method') @Bean(Object) made() {
      return new Made();
    }
  }
  @Singleton
  class Inner {
    @On('inner') run() {}
  }
  @Singleton
  class Real {
    @On('real') run() {}
  }
  class Wrapper {}
  const container = declare('inner=Wrapper(${inner})', {
    classes: [Makers, Inner, Real, Wrapper],
    overrides: [[Real, {}]],
  });
  expect(uses(container)).toEqual([
    ['inner', 'run', 'inner'],
    ['made', undefined, 'method'],
    ['made', 'run', 'made'],
  ]);
  expect(container.findAnnotated(On('inner'))[0].bean).toBeInstanceOf(Inner);
});

test('findAnnotated builds nothing, so it works during the start and for scoped beans', async () => {
  @Singleton
  @Inject(Dinistiq)
  class Bus {
    constructor(readonly container) {}
    @On('own') @PostConstruct collect() {
      this.found = this.container.findAnnotated(On);
    }
  }
  @RequestScoped
  class Visit {
    @On('visit') run() {}
  }
  const container = wire([Bus, Visit]);
  const [own, visit] = container.getBean(Bus).found;
  expect(own.bean).toBe(container.getBean(Bus));
  expect(await container.runInScope(RequestScoped, () => visit.bean)).toBeInstanceOf(Visit);
});

test('getProvider checks at once, and builds at each get', async () => {
  @Prototype
  class Job {}
  const container = wire([Job]);
  const { get, getAsync } = container.getProvider(Job);
  expect(new Set([get(), get(), await getAsync(), container.getProvider('job').get()]).size).toBe(4);
  await problem(() => container.getProvider(token('Other')), 'missing-bean');
});

test('the beans of a token are also those of the types that it extends', async () => {
  class Resource {}
  const Reader = token('Reader', { extends: [Resource] });
  const Store = token('Store', { extends: [Reader] });
  const Cache = token('Cache', { extends: [Reader] });
  const Index = token('Index', { extends: [Reader] });
  @Singleton
  @Implements(Store)
  class Disk {}
  @Singleton
  @Inject(all(Reader))
  class User {
    constructor(readonly readers) {}
  }
  const modules = [defineModule({ name: 'm', configure: (binder) => binder.bind(Cache).toInstance('bound') })];
  const container = wire([Disk, User], { modules, externals: { index: ['named'] } });
  expect(container.getBean(User).readers).toEqual(['bound', container.getBean(Disk), container.getBean(Index)]);
  expect(container.findNames(Resource)).toEqual(['cache', 'disk', 'index']);
  await problem(() => token('Broken', { extends: [undefined] }), 'bad-argument');
});

test('findAnnotated warns of a static method, which it cannot give', () => {
  @Singleton
  class Jobs {
    @On('x') static run() {}
  }
  const warnings = [];
  expect(uses(wire([Jobs], { onWarning: ({ code }) => warnings.push(code) }))).toEqual([]);
  expect(warnings).toEqual(['unused-decorator']);
});
