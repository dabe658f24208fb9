import {
  annotation,
  compose,
  Inject,
  Live,
  Named,
  named,
  PostConstruct,
  Property,
  Prototype,
  provider,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, plan, problem, setUp, tick, wire } from '../support/containers.ts';

describe('supply', () => {
  const RandomId = annotation('RandomId');
  @Prototype
  class Order {
    @RandomId @Inject(Number) number;
    @RandomId('order-') @Inject(String) text;
    @RandomId untyped;
  }

  test('gives each annotated point a fresh value that suits its type, and planning knows it', async () => {
    let count = 0;
    const extensions = [
      {
        name: 'ids',
        supply: [[RandomId, ({ type, value = '' }) => (type === Number ? ++count : `${value}${++count}`)]],
      },
    ];
    expect([(await plan([Order], { extensions })).problems, count]).toEqual([[], 0]);
    const container = wire([Order], { extensions });
    expect([{ ...container.getBean(Order) }, container.getBean(Order).number]).toEqual([
      { number: 1, text: 'order-2', untyped: '3' },
      4,
    ]);
    expect((await plan([Order])).problems).toHaveLength(2);
  });

  test('may not give undefined', async () => {
    const container = wire([Order], { extensions: [{ name: 'ids', supply: [[RandomId, () => {}]] }] });
    expect((await problem(() => container.getBean(Order), 'init-failed')).message).toContain(
      'the extension ids for field number',
    );
  });
});

describe('intercept', () => {
  const Transactional = annotation('Transactional');
  @Singleton
  class Account {
    #balance = 0;
    @Transactional add(amount) {
      return (this.#balance += amount);
    }
    @Transactional('slow') async addLater(amount) {
      await tick();
      return this.#balance + amount;
    }
    balance() {
      return this.#balance;
    }
  }
  const around = (log, name, order) => ({
    name,
    order,
    intercept: [
      [
        Transactional,
        (call) => {
          log.push(`${name} ${call.bean}.${call.method} ${call.value}`);
          call.args = call.args.map((it) => it * 2);
          return call.proceed();
        },
      ],
    ],
  });

  test('wraps sync and async methods of managed instances, in the order of the extensions', async () => {
    const log = [];
    const account = wire([Account], { extensions: [around(log, 'inner', 2), around(log, 'outer', 1)] }).getBean(
      Account,
    );
    expect([account.add(1), await account.addLater(1), account.balance(), new Account().add(1)]).toEqual([4, 8, 4, 1]);
    expect(log).toEqual([
      'outer account.add undefined',
      'inner account.add undefined',
      'outer account.addLater slow',
      'inner account.addLater slow',
    ]);
  });

  test('covers all methods of an annotated class, and leaves other beans untouched', () => {
    @Singleton
    @Transactional
    class Whole {
      echo(value) {
        return value;
      }
    }
    @Singleton
    class Plain {
      echo() {}
    }
    const container = wire([Whole, Plain], { extensions: [around([], 'x')] });
    expect([container.getBean(Whole).echo(1), Reflect.ownKeys(container.getBean(Plain))]).toEqual([2, []]);
  });
});

test('a converter makes a setting a value of your type, and its refusal a problem with the line', async () => {
  class Money {
    constructor(text) {
      if (!text.endsWith('EUR')) throw new Error('Name the currency.');
      this.cents = Number.parseFloat(text) * 100;
    }
  }
  @Singleton
  @Inject(named('FEE', Money))
  class Shop {
    @Property({ type: [Money] }) steps;
    limit = new Money('0 EUR');
    constructor(fee) {
      this.fee = fee;
    }
  }
  const options = (text) => ({
    extensions: [{ name: 'money', convert: [[Money, (it) => new Money(it)]] }],
    env: { FEE: '1 EUR' },
    files: { 'beans/shop.properties': text },
  });
  expect({ ...wire([Shop], options('steps=2 EUR, 3 EUR\nlimit=4 EUR')).getBean(Shop) }).toEqual({
    fee: { cents: 100 },
    steps: [{ cents: 200 }, { cents: 300 }],
    limit: { cents: 400 },
  });
  expect((await plan([Shop], options('\nsteps=2'))).problems).toMatchObject([
    { line: 2, message: 'The value "2" is not a Money: Name the currency.' },
  ]);
});

test("beforeInit and afterInit run around the hooks in the extensions' order, and may replace a bean", async () => {
  const log = [];
  @Singleton
  class Real {
    @PostConstruct open() {
      log.push('hook');
    }
    [Symbol.dispose]() {
      log.push('closed');
    }
  }
  const extension = (name, order) => ({
    name,
    order,
    beforeInit: (_, info) => void log.push(`before ${name} ${info.name}`),
    afterInit: async (bean) => ({ [name]: bean }),
  });
  const container = await create([Real], { extensions: [extension('b', 10), extension('a', 2)] });
  expect(container.getBean(Real)).toEqual({ b: { a: expect.any(Real) } });
  await container.close();
  expect(log).toEqual(['before a real', 'before b real', 'hook', 'closed']);
});

test('compose makes a decorator that findAnnotatedBeans finds, as it does its parts', () => {
  const Layer = annotation('Layer');
  const Service = compose(Singleton, Layer('service'));
  @Service
  class Billing {}
  @Singleton
  @Layer('web')
  class Page {}
  const container = wire([Billing, Page]);
  expect([Service, Layer('service'), Layer].map((it) => container.findAnnotatedBeans(it).length)).toEqual([1, 1, 2]);
});

test('after replaceBean, providers and @Live fields see the new value, also in a child', async () => {
  @Singleton
  class Reader {
    @Inject @Named('rate') fixed;
    @Live @Named rate;
    @Inject(provider(named('rate', Number))) current;
  }
  const container = wire([Reader], { externals: { rate: 1 } });
  const child = await container.createChild(...setUp([Reader]));
  expect([container.getBean('rate'), child.getBean('rate')]).toEqual([1, 1]);
  container.replaceBean('rate', '2');
  for (const it of [container, child]) {
    const { fixed, rate, current } = it.getBean(Reader);
    expect([fixed, String(rate), current.get(), it.getBean('rate')]).toEqual([1, '2', 2, '2']);
  }
  await problem(() => container.replaceBean('reader', {}), 'bad-argument');
  await problem(() => container.replaceBean('nope', 1), 'missing-bean');
});

test('what afterInit returns by accident is no replacement, and a supplied promise is refused', async () => {
  const Id = annotation('Id');
  @Singleton
  class Order {
    @Id id;
  }
  expect(wire([Order], { extensions: [{ name: 'x', afterInit: () => 1 }] }).getBean(Order)).toBeInstanceOf(Order);
  await problem(
    () => wire([Order], { extensions: [{ name: 'x', supply: [[Id, () => Promise.reject(new Error('late'))]] }] }),
    'init-failed',
  );
});
