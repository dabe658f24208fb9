import {
  Bean,
  Dinistiq,
  Factory,
  Implements,
  Inject,
  Lazy,
  Named,
  named,
  PostConstruct,
  PreDestroy,
  Primary,
  Profile,
  Prototype,
  RequiresBean,
  RequiresMissingBean,
  RequiresProperty,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, problem, tick, wire } from '../support/containers.ts';

const Cache = token('Cache');

describe('@Bean methods', () => {
  test('are static or not, async or not, take parameters, and are started and closed like any bean', async () => {
    const log = [];
    class Pool {
      size = 1;
      constructor(url) {
        this.url = url;
      }
      @PostConstruct open() {
        log.push(`open ${this.url} ${this.size}`);
      }
      @PreDestroy end() {
        log.push('end');
      }
    }
    @Factory
    class Infrastructure {
      @Inject @Named('host') host;
      @Bean(Pool) @Inject(named('scheme')) async pool(scheme) {
        await tick();
        return new Pool(`${scheme}://${this.host}`);
      }
      @Bean(String) static scheme() {
        return 'pg';
      }
      @Bean(Cache) @Named('memory') @Inject(Pool) makeCache(pool) {
        return { pool, [Symbol.dispose]: () => log.push('dispose') };
      }
      @Bean(Object) @Prototype ticket() {
        return {};
      }
      @Bean(Object) @Inject(Pool) samePool(pool) {
        return pool;
      }
    }
    const container = await create([Infrastructure], {
      externals: { host: 'db' },
      files: { 'beans/pool.properties': 'size=4' },
    });
    expect(container.getBean(Cache, 'memory').pool).toBe(container.getBean(Pool));
    expect(container.getBean('ticket')).not.toBe(container.getBean('ticket'));
    await container.close();
    expect(log).toEqual(['open pg://db 4', 'dispose', 'end']);
  });

  test('need a known result type, a result, and a @Factory', async () => {
    @Factory
    class Untyped {
      @Bean async thing() {}
    }
    expect((await problem(() => wire([Untyped]), 'unknown-type')).message).toContain('Untyped.thing()');
    @Factory
    class Empty {
      @Bean(Cache) cache() {}
    }
    expect((await problem(() => wire([Empty]), 'init-failed')).message).toContain('It returned undefined');
    @Singleton
    class Forgot {
      @Bean(Cache) cache() {}
    }
    await problem(() => wire([Forgot]), 'bad-decorator');
  });

  test('a result with points that planning could not see is an error, not an undefined field', async () => {
    class Redis {
      @Inject @Named url;
    }
    @Factory
    class Caches {
      @Bean(Cache) cache() {
        return new Redis();
      }
    }
    expect((await problem(() => wire([Caches], { externals: { url: 'x' } }), 'init-failed')).message).toContain(
      '@Bean(Redis)',
    );
  });

  test('take @Primary, @Lazy and conditions, and go with their factory', () => {
    @Factory
    @Profile('!bare')
    class Caches {
      @Bean(Cache) @Primary first() {
        return { name: 'first' };
      }
      @Bean(Cache) @Lazy second() {
        throw new Error('not lazy');
      }
      @Bean(Cache) @RequiresProperty('third') third() {}
    }
    const container = wire([Caches]);
    expect([container.getBean(Cache).name, container.findNames(Cache)]).toEqual(['first', ['first', 'second']]);
    expect(wire([Caches], { profiles: ['bare'] }).getAllBeanNames()).toEqual([]);
  });
});

describe('conditions', () => {
  function bean(name, ...decorators) {
    const type = { [name]: class {} }[name];
    for (const decorate of [Singleton, ...decorators]) decorate(type);
    return type;
  }
  const names = (classes, options) => wire(classes, options).getAllBeanNames();

  test('@Profile needs all of its terms, and lets two classes share a name', () => {
    const classes = [bean('A', Profile('prod', '!test'), Named('x')), bean('B', Profile('test'), Named('x'))];
    const which = (options) => wire(classes, options).findBean('x')?.constructor.name;
    expect([which(), which({ profiles: ['prod'] }), which({ env: { DINISTIQ_PROFILES: 'prod, test' } })]).toEqual([
      undefined,
      'A',
      'B',
    ]);
  });

  test('@RequiresProperty reads properties and the environment', () => {
    const classes = [
      bean('Any', RequiresProperty('MODE')),
      bean('Fast', RequiresProperty('MODE', 'fast')),
      bean('On', RequiresProperty('on', true)),
    ];
    expect(names(classes, { env: { MODE: 'slow' } })).toEqual(['any']);
    expect(names(classes, { properties: { MODE: 'fast', on: 'YES' } })).toEqual(['any', 'fast', 'on']);
  });

  test('conditions on beans give one result in any order', () => {
    const classes = [
      bean('Fallback', Implements(Cache), RequiresMissingBean(Cache)),
      bean('Redis', Implements(Cache), RequiresBean('connection')),
      bean('Connection', RequiresProperty('REDIS')),
      bean('Stats', RequiresBean(Cache)),
      bean('Ping', RequiresBean('pong')),
      bean('Pong', RequiresBean('ping')),
    ];
    for (const order of [classes, classes.toReversed()]) {
      expect(names(order)).toEqual(['fallback', 'stats']);
      expect(names(order, { env: { REDIS: '1' } })).toEqual(['connection', 'redis', 'stats']);
    }
  });

  test('two fallbacks for one type are a problem', async () => {
    const fallback = (name) => bean(name, Implements(Cache), RequiresMissingBean(Cache));
    const { message } = await problem(() => wire([fallback('B'), fallback('A'), bean('User', Inject(Cache))]), 'cycle');
    expect(message).toContain('The conditions of a, b depend on each other');
  });

  test.each([
    [Profile('prod'), "@Profile('prod') does not hold, as no profile is active"],
    [RequiresProperty('REDIS'), "@RequiresProperty('REDIS') does not hold"],
    [RequiresBean('connection'), "@RequiresBean('connection') does not hold"],
    [RequiresMissingBean('user'), "@RequiresMissingBean('user') does not hold"],
  ])('a missing bean names the condition that left it out (%#)', async (condition, text) => {
    for (const need of [Cache, named('redis')]) {
      const { message } = await problem(
        () => wire([bean('Redis', Implements(Cache), condition), bean('User', Inject(need))]),
        'missing-bean',
      );
      expect(message).toContain(`redis, the class Redis, was left out: ${text}`);
    }
  });
});

describe('an object that a factory only hands on', () => {
  test('is initialised once, and closed once unless it is not ours', async () => {
    const log = [];
    class Part {
      constructor(name = 'created') {
        this.name = name;
      }
      @PostConstruct async open() {
        log.push(`+${this.name}`);
      }
      @PreDestroy close() {
        log.push(`-${this.name}`);
      }
    }
    const [external, double, twice] = ['external', 'double', 'twice'].map((name) => new Part(name));
    @Factory
    class Parts {
      @Bean(Object) a() {
        return external;
      }
      @Bean(Object) @Inject(named('double')) b(given) {
        return given;
      }
      @Bean(Object) @Inject(Dinistiq) c(container) {
        return container.createBeanAsync(Part);
      }
      @Bean(Object) @Inject(Dinistiq) d(container) {
        return container;
      }
      @Bean(Object) e() {
        return twice;
      }
      @Bean(Object) f() {
        return twice;
      }
    }
    await (await create([Parts], { externals: { external }, overrides: [['double', double]] })).close();
    expect(log.sort()).toEqual(['+created', '+external', '+twice', '-created', '-twice']);
  });

  test('is closed when its settings are wrong', async () => {
    let closed = 0;
    @Factory
    class Caches {
      @Bean(Cache) cache() {
        return { [Symbol.dispose]: () => closed++ };
      }
    }
    await problem(() => wire([Caches], { files: { 'beans/cache.properties': 'nope=1' } }), 'unknown-property');
    expect(closed).toBe(1);
  });
});

test('a fallback gives way to the external bean that is named after its base class', () => {
  abstract class Db {}
  @Singleton
  @RequiresMissingBean(Db)
  class Memory extends Db {}
  const db = {};
  expect(wire([Memory], { externals: { db } }).getBean(Db)).toBe(db);
});
