import {
  all,
  Bean,
  Factory,
  Implements,
  Inject,
  Lazy,
  locator,
  Named,
  Primary,
  Priority,
  Profile,
  provider,
  qualifier,
  RequestScoped,
  RequiresBean,
  RequiresMissingBean,
  RequiresProperty,
  Secondary,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, setUp, wire } from '../support/containers.ts';

const Fast = qualifier('Fast');
abstract class Store {}
@Singleton
class Disk extends Store {}
@Singleton
@Primary
class Cloud extends Store {}
@Singleton
@Fast
class Memory extends Store {}
class Plain {}

describe('conditions', () => {
  test.each([
    ['false', 'off', true],
    ['false', 'yes', false],
    ['true', ' ON ', true],
    ['on', 'true', false],
    ['eu', 'eu ', true],
    ['eu', 'us', false],
    [undefined, '', true],
  ])('a property required to be %j that is %j: %s', (wanted, FLAG, holds) => {
    @Singleton
    @(wanted === undefined ? RequiresProperty('FLAG') : RequiresProperty('FLAG', wanted))
    class Feature {}
    expect(wire([Feature, Disk], { env: { FLAG } }).containsBean(Feature)).toBe(holds);
  });

  test.each([
    [Profile('prod'), {}, "@Profile('prod') does not hold, as no profile is active"],
    [Profile('!a'), { profiles: ['a', 'b?'] }, "@Profile('!a') does not hold, as the active profiles are a, b"],
    [RequiresProperty('X'), {}, "@RequiresProperty('X') does not hold, as X is in neither"],
    [RequiresProperty('X', '1'), { env: { X: '2' } }, "@RequiresProperty('X', '1') does not hold, as X has another"],
    [RequiresBean('db'), {}, "@RequiresBean('db') does not hold, as there is no such bean"],
    [RequiresMissingBean(Store), {}, '@RequiresMissingBean(Store) does not hold, as there is such a bean'],
  ])('a lookup of a bean that was left out names its condition (%#)', async (Condition, options, why) => {
    @Singleton
    @Condition
    class Feature {}
    const container = wire([Feature, Disk], options);
    for (const key of [Feature, 'feature'])
      expect((await problem(() => container.getBean(key), 'missing-bean')).message).toContain(why);
  });

  test.each([
    [[Disk], ['backup', 'disk', 'jobs']],
    [[], []],
  ])('a factory and its beans need both a profile and another bean (%#)', (others, names) => {
    @Factory
    @Profile('!test')
    @RequiresBean(Store)
    class Jobs {
      @Bean(Plain) backup() {
        return new Plain();
      }
    }
    expect(wire([Jobs, ...others], { onWarning() {} }).getAllBeanNames()).toEqual(names);
  });

  test('a bean of a factory that is left out does not meet a requirement', async () => {
    @Factory
    @RequiresBean('absent')
    class Jobs {
      @Bean(Plain) backup() {
        return new Plain();
      }
    }
    @Singleton
    @RequiresBean('backup')
    class Audit {}
    @Singleton
    @RequiresMissingBean('backup')
    class Alarm {}
    expect(wire([Alarm, Audit, Jobs]).getAllBeanNames()).toEqual(['alarm']);
  });

  test('a fallback factory is not put off by its own beans', () => {
    @Factory
    @RequiresMissingBean(Store)
    class Fallbacks {
      @Bean(Store) spare() {
        return new Disk();
      }
    }
    expect(wire([Fallbacks]).findNames(Store)).toEqual(['spare']);
  });

  test.each([
    ['a double', { overrides: [[Store, {}]] }, true],
    ['a double of another type', { overrides: [[Plain, {}]] }, false],
    ['an object named after it', { externals: { store: {} } }, true],
    ['a literal named after it', { files: { 'dinistiq/app.properties': 'store=String(x)' } }, false],
  ])('a required type, given %s', (_, options, isThere) => {
    @Singleton
    @RequiresBean(Store)
    class Backup {}
    expect(wire([Backup], { ...options, onWarning() {} }).containsBean(Backup)).toBe(isThere);
  });

  test("a parent's bean meets a requirement by name", async () => {
    @Singleton
    @RequiresBean('disk')
    class Backup {}
    expect((await wire([Disk]).createChild([], {}, { classes: [Backup] })).containsBean(Backup)).toBe(true);
  });

  test('beans that only require each other are left out, with those that require them, and a fallback comes in', () => {
    @Singleton
    @RequiresBean('b')
    class A {}
    @Singleton
    @RequiresBean('a')
    @RequiresMissingBean('d')
    class B {}
    @Singleton
    @RequiresBean('b')
    class C {}
    @Singleton
    @RequiresMissingBean('c')
    class D {}
    expect(wire([A, B, C, D]).getAllBeanNames()).toEqual(['d']);
  });

  test('two fallbacks for one type are one problem, and their users add none', async () => {
    @Singleton
    @RequiresMissingBean(Store)
    class Two extends Store {}
    @Singleton
    @RequiresMissingBean(Store)
    class One extends Store {}
    @Singleton
    class User {
      @Inject store!: Store;
    }
    const { bean, message } = await problem(() => wire([Two, One, User]), 'cycle');
    expect([bean, message]).toEqual(['one', expect.stringContaining('conditions of one, two depend')]);
  });

  test('a double stands in for a class whose condition fails, under its name and base type', () => {
    @Singleton
    @Profile('prod')
    @Named('s3')
    class Bucket extends Store {}
    const double = {};
    const container = wire([Bucket], { overrides: [[Bucket, double]] });
    expect(container.findNames(Store)).toEqual(['s3']);
    expect(container.getBean(Store)).toBe(double);
  });
});

describe('among several', () => {
  test('the answer for a plain point is not reused for one with a name or a qualifier', () => {
    @Singleton
    class User {
      @Inject first!: Store;
      @Inject @Fast fast!: Store;
      @Inject(locator(Store)) @Named('disk') byName;
      @Inject last!: Store;
    }
    const { first, fast, byName, last } = wire([Cloud, Disk, Memory, User]).getBean(User);
    expect([first, fast, byName.get(), last].map((it) => it.constructor)).toEqual([Cloud, Memory, Disk, Cloud]);
  });

  test('the answer for a qualified point is not reused for a plain one', () => {
    @Singleton
    @Fast
    @Secondary
    class Cache extends Store {}
    const container = wire([Cache, Disk, Memory]);
    expect(container.getBean(Store, Fast)).toBeInstanceOf(Memory);
    expect(container.getBean(Store)).toBeInstanceOf(Disk);
  });

  test.each(['audit', 'user'])('a primary bean that needs its own type gets the next, and %s gets it', (name) => {
    @Singleton
    @Primary
    class Caching extends Store {
      @Inject inner!: Store;
      @Inject(all(Store)) others;
      @Inject(provider(Store)) later;
    }
    @Singleton
    @Named(name)
    class User {
      @Inject store!: Store;
    }
    const { store } = wire([Caching, Disk, Memory, User]).getBean(User);
    expect(store).toBeInstanceOf(Caching);
    expect(store.inner).toBeInstanceOf(Disk);
    expect(store.others.map((it) => it.constructor)).toEqual([Disk, Memory]);
    expect(store.later.get()).toBe(store);
  });

  test('a list of a token has the objects named after its subtokens, by priority and name, and no literal', () => {
    const Reader = token('Reader');
    for (const name of ['Archive', 'Zip', 'Label']) token(name, { extends: [Reader] });
    @Singleton
    @Implements(Reader)
    class Csv {}
    @Singleton
    @Implements(Reader)
    @Priority(1)
    class Binary {}
    const container = declare('label=String(x)', { classes: [Binary, Csv], externals: { zip: {}, archive: {} } });
    expect(container.findNames(Reader)).toEqual(['archive', 'csv', 'zip', 'binary']);
  });

  test('an object named after a class is of that type only while no bean extends the class', () => {
    expect(wire([], { externals: { store: {} } }).findNames(Store)).toEqual(['store']);
    expect(wire([Disk], { externals: { store: {} } }).findNames(Store)).toEqual(['disk']);
    expect(wire([], { externals: { date: {} } }).findNames(Date)).toEqual([]);
  });

  test("a scanned bean, a factory's and their doubles are not of a token that they happen to be named after", () => {
    @Factory
    class Parts {
      @Bean(Plain) queue() {
        return new Plain();
      }
    }
    const overrides = [
      ['disk', {}],
      ['queue', {}],
    ];
    for (const container of [wire([Disk, Parts]), wire([Disk, Parts], { overrides })])
      expect(['Disk', 'Queue', 'Dinistiq'].flatMap((name) => container.findNames(token(name)))).toEqual([]);
  });

  test.each([
    ["a function's result", 'result', Store, true],
    ['an untyped object', 'given', token('Port'), true],
    ['a declared class', 'made', token('Port'), true],
    ['a declared class', 'made', Store, false],
    ['a scanned class', 'disk', token('Port'), false],
    ['a literal', 'text', Store, false],
  ])('a lookup by type and name of %s (%#)', (_, name, type, isFound) => {
    @Factory
    class Parts {
      @Bean(Object) result() {
        return new Disk();
      }
    }
    const container = declare('made=Plain\ntext=String(x)', {
      classes: [Disk, Parts, Plain],
      externals: { given: {} },
    });
    expect(container.findBean(type, name) !== undefined).toBe(isFound);
  });

  test('a token of a scope is not given by the scope to a point that asks by name', () => {
    const Id = token('Id', { scope: RequestScoped });
    expect(wire([Disk]).findBean(Id, 'other')).toBeUndefined();
  });
});

describe('the option only', () => {
  test('keeps the aliases of the beans that stay, and starts a lazy bean that it names', () => {
    const started = [];
    @Singleton
    @Lazy
    class Job {
      @Inject disk!: Disk;
      constructor() {
        started.push('job');
      }
    }
    const container = declare('local=${disk}\nremote=${cloud}', { classes: [Cloud, Disk, Job], only: ['job'] });
    expect(container.getAllBeanNames()).toEqual(['disk', 'job', 'local']);
    expect(container.getBean('local')).toBeInstanceOf(Disk);
    expect(started).toEqual(['job']);
  });

  test('lets no other bean take the place of the one that a lookup means', async () => {
    const container = wire([Cloud, Disk, Memory], { only: [Disk, Memory] });
    const { message } = await problem(() => container.getBean(Store), 'missing-bean');
    expect(message).toMatch(/cloud, .* was left out: nothing in the option only needs it/);
    expect(container.findNames(Store)).toEqual(['disk', 'memory']);
    expect(container.getBean(Store, Fast)).toBeInstanceOf(Memory);
    expect(container.findBean(Plain)).toBeUndefined();
  });

  test('lets a lookup have the one that stays of several equals', () => {
    @Singleton
    class Tape extends Store {}
    expect(wire([Disk, Tape], { only: [Tape] }).getBean(Store)).toBeInstanceOf(Tape);
  });

  test("leaves a parent's beans in sight, also by an alias", async () => {
    const parent = wire([Disk]);
    const [, , options] = setUp([Plain], { files: { 'dinistiq/a.properties': 'local=${disk}\nplain=Plain' } });
    const child = await parent.createChild([], {}, { ...options, only: ['plain'] });
    expect(child.getBean(Store)).toBe(parent.getBean(Disk));
    expect(child.getBean('local')).toBe(parent.getBean(Disk));
  });

  test.each([
    ['disc', /only asks for disc, and no bean is named disc. Did you mean disk/],
    [Plain, /only asks for a Plain, and no bean is one/],
  ])('reports what it asks for in vain (%#)', async (key, words) => {
    expect((await problem(() => wire([Disk], { only: [key] }), 'missing-bean')).message).toMatch(words);
  });
});
