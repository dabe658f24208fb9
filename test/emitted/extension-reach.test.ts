import {
  all,
  annotation,
  Bean,
  defineModule,
  Factory,
  Inject,
  Named,
  Property,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';

const Timed = annotation('Timed', { needsExtension: true });
const Other = annotation('Other');
const bound = (configure) => [defineModule({ name: 'm', configure })];

describe('an extension that supplies a type', () => {
  const Audit = qualifier('Audit');
  @Singleton
  @Audit
  class Logger {}
  const extensions = [{ name: 'logs', supply: [[Logger, ({ bean }) => `log of ${bean}`]] }];

  test('goes before a bean of that type, except for a name, a qualifier or a list', () => {
    @Singleton
    class Shop {
      @Inject plain!: Logger;
      @Named('logger') named!: Logger;
      @Inject @Audit qualified!: Logger;
      @Inject(all(Logger)) listed;
      @Other unasked!: Logger;
    }
    const container = wire([Logger, Shop], { extensions });
    const logger = container.getBean(Logger);
    expect(container.getBean(Shop)).toEqual({
      plain: 'log of shop',
      named: logger,
      qualified: logger,
      listed: [logger],
    });
  });
});

test.each(['logger', {}])('an extension cannot supply %j, which is neither an annotation nor a type', async (key) => {
  await problem(() => wire([], { extensions: [{ name: 'logs', supply: [[key, () => 1]] }] }), 'bad-argument');
});

describe('a converter with a dependency', () => {
  @Singleton
  class Rates {
    factor = 100;
  }
  class Money {
    constructor(readonly cents: number) {}
  }
  const parse = (text, rates) => {
    if (!/^\d+ EUR$/.test(text)) throw new Error('Write it like 2 EUR.');
    return new Money(Number.parseInt(text) * rates.factor);
  };
  const extensions = [{ name: 'money', convert: [[Money, parse, [Rates]]] }];

  test('serves a point, a list and one of several types, and leaves other settings alone', () => {
    @Singleton
    class Shop {
      @Named('FEE') fee!: Money;
      @Property({ type: [Money] }) prices;
      @Property({ type: { anyOf: [Boolean, Money] } }) deposit;
      @Property({ schema: { '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value }) } } }) name;
    }
    const files = { 'beans/shop.properties': 'prices=2 EUR, 3 EUR\ndeposit=4 EUR\nname=corner' };
    expect(wire([Rates, Shop], { extensions, files, env: { FEE: '1 EUR' } }).getBean(Shop)).toEqual({
      fee: new Money(100),
      prices: [new Money(200), new Money(300)],
      deposit: new Money(400),
      name: 'corner',
    });
  });
});

describe('an interceptor', () => {
  abstract class Listener {}
  @Singleton
  class Metrics extends Listener {}
  @Singleton
  class Shop extends Listener {
    @Timed buy() {}
  }
  const giving = (dependency) => [{ name: 'timing', intercept: [[Timed, (_, given) => given, [dependency]]] }];

  test('gets a list without the bean that it wraps', () => {
    const listeners = wire([Metrics, Shop], { extensions: giving(all(Listener)) })
      .getBean(Shop)
      .buy();
    expect(listeners.map((it) => it.constructor)).toEqual([Metrics]);
  });

  test('gets its dependencies in a synchronous start, for a result whose class was not stated', () => {
    const modules = bound((it) => it.bind(token('Till')).toFactory(() => new Shop()));
    const container = wire([Metrics], { modules, extensions: giving(Metrics) });
    expect(container.getBean('till').buy()).toBe(container.getBean(Metrics));
  });

  test('does not mind the given values that have no class', () => {
    const modules = bound((it) => it.bind(token('Port')).toInstance(80));
    const container = wire([Metrics], { modules, externals: { host: 'db' }, extensions: giving(Metrics) });
    expect([container.getBean('host'), container.getBean('port')]).toEqual(['db', 80]);
  });

  test('of another annotation does not serve one that needs an extension', async () => {
    const extensions = [{ name: 'other', intercept: [[Other, (call) => call.proceed()]] }];
    expect((await problem(() => wire([Shop], { extensions }), 'bad-decorator')).message).toMatch(
      /^@Timed on shop.buy needs/,
    );
  });

  test('is missed for the bean of a @Bean method that has its annotation', async () => {
    @Factory
    class Parts {
      @Bean(Metrics) @Timed metrics() {
        return new Metrics();
      }
    }
    const { problems } = await plan([Parts]);
    expect(problems).toContainEqual(expect.objectContaining({ code: 'bad-decorator', bean: 'metrics' }));
  });
});

test('an extension supplies a class that has a static member named marks', () => {
  class Grades {
    static marks = [1, 2];
  }
  @Singleton
  class Report {
    @Inject(Grades) grades: unknown;
  }
  const extensions = [{ name: 'school', supply: [[Grades, () => 'supplied']] }];
  expect(wire([Report], { extensions }).getBean(Report).grades).toBe('supplied');
});
