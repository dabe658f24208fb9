import { defineModule, Dinistiq, Inject, Live, Named, named, Property, provider, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
class Disk extends Store {}
@Singleton
class Tape extends Store {}
@Singleton
class Clock {}

/** A container of classes with what `dinistiq compile` would say of them. */
function resolved(found, files = {}) {
  return new Dinistiq({ findClasses: () => found }, {}, setUp([], { files })[2]);
}

describe('text that looks like JSON', () => {
  const JSON_TEXT = '{"max": 5}';
  const Options = token('Options');

  test('becomes an object at a point only where Object is stated', () => {
    @Singleton
    class Pool {
      @Named('OPTIONS') @Inject(Object) injected: unknown;
      @Named('OPTIONS') @Property({ type: Object }) stated: unknown;
      @Named('OPTIONS') erased: unknown;
      @Named('OPTIONS') @Property erasedProperty: unknown;
      @Named('OPTIONS') @Inject(Options) ofToken: unknown;
      @Named('OPTIONS') @Property({ type: Options }) statedToken: unknown;
    }
    expect(wire([Pool], { env: { OPTIONS: JSON_TEXT } }).getBean(Pool)).toEqual({
      injected: { max: 5 },
      stated: { max: 5 },
      erased: JSON_TEXT,
      erasedProperty: JSON_TEXT,
      ofToken: JSON_TEXT,
      statedToken: JSON_TEXT,
    });
  });

  test('becomes an object in a setting only where Object is stated', () => {
    @Singleton
    class Pool {
      @Property({ type: Object }) stated: unknown;
      @Property erased: unknown;
      @Property({ type: Options }) ofToken: unknown;
    }
    const text = ['stated', 'erased', 'ofToken'].map((key) => `${key}=${JSON_TEXT}`).join('\n');
    const pool = wire([Pool], { files: { 'beans/pool.properties': text } }).getBean(Pool);
    expect(pool).toEqual({ stated: { max: 5 }, erased: JSON_TEXT, ofToken: JSON_TEXT });
  });
});

describe('a setting of no stated type', () => {
  test('is read by its text for a parameter, a provider and a live field', () => {
    @Singleton
    @Inject(named('size'))
    class Pool {
      @Inject(provider(named('size'))) provided;
      @Live @Named('size') live: unknown;
      constructor(readonly constructed) {}
      @Inject(named('size')) resize(size) {
        this.called = size;
      }
    }
    const pool = wire([Pool], { files: { 'beans/pool.properties': 'size=5' } }).getBean(Pool);
    expect([pool.constructed, pool.called, pool.provided.get(), pool.live]).toEqual([5, 5, 5, 5]);
  });

  test('takes the type of what the getter beside a decorated method gives', () => {
    @Singleton
    class Address {
      #zip: unknown = '';
      @Property setZip(zip: unknown) {
        this.#zip = zip;
      }
      getZip() {
        return this.#zip;
      }
    }
    expect(
      wire([Address], { files: { 'beans/address.properties': 'zip=12345' } })
        .getBean(Address)
        .getZip(),
    ).toBe('12345');
  });

  test('keeps the types of its entries for a map whose own entries have several', () => {
    @Singleton
    class Pool {
      options = new Map([
        ['max', 1],
        ['mode', 'lazy'],
      ]);
    }
    const pool = wire([Pool], { files: { 'beans/pool.properties': 'options={"max": 2, "mode": "eager"}' } }).getBean(
      Pool,
    );
    expect(Object.fromEntries(pool.options)).toEqual({ max: 2, mode: 'eager' });
  });
});

test.each([false, undefined])(
  'a variable with a secret name is shown only under secret: false (%s)',
  async (secret) => {
    @Singleton
    class Client {
      @Named('API_TOKEN') @Property({ type: Number, secret }) count;
    }
    const { message } = await problem(() => wire([Client], { env: { API_TOKEN: 'several' } }), 'bad-value');
    expect(message.includes('several')).toBe(secret === false);
  },
);

test("a setter of Node's own with further parameters gives no warning", async () => {
  const files = { 'dinistiq/app.properties': 'server=node:http#Server', 'beans/server.properties': 'timeout=5000' };
  expect(await plan([], { files })).toMatchObject({ problems: [], warnings: [] });
});

test.each([
  ['ssl.key=a', 'ssl=b'],
  ['ssl=a', 'ssl.key=b'],
])('the entry %s of an Object and the setting %s cannot both be', async (entry, setting) => {
  const files = { 'beans/options.properties': setting };
  expect((await problem(() => declare(`options=Object(${entry})`, { files }), 'bad-value')).message).toContain(
    'both as a value and as a group',
  );
});

test("a child's own bean is told of an inherited setting that it does not take", async () => {
  @Singleton
  @Named('pool')
  class Wide {
    size = 1;
  }
  @Singleton
  @Named('pool')
  class Narrow {}
  const parent = wire([Wide], { files: { 'beans/pool.properties': 'size=2' } });
  await problem(() => parent.createChild(...setUp([Narrow])), 'unknown-property');
});

describe('in compiled wiring', () => {
  test('a setting goes to the parameter of its name, whatever members are injected', () => {
    @Singleton
    class Backup {
      @Inject clock!: Clock;
      constructor(readonly store) {}
    }
    const source = { parameters: [{ name: 'target', type: Store }], members: { clock: { type: Clock } } };
    const container = resolved([Clock, Disk, { class: Backup, source }], {
      'beans/backup.properties': 'target=${disk}',
    });
    expect(container.getBean(Backup).store).toBeInstanceOf(Disk);
  });

  test('the name of a parameter chooses no bean', async () => {
    @Singleton
    class Backup {}
    const source = { parameters: [{ name: 'tape', type: Store }] };
    const { message } = await problem(() => resolved([Disk, Tape, { class: Backup, source }]), 'ambiguous-bean');
    expect(message).toContain("@Named('tape')");
  });

  test('a list has the beans of its subtypes too, once each and in order', () => {
    const [Handler, OrderHandler] = [token('Handler<Message>'), token('Handler<Order>')];
    @Singleton
    class Bus {
      @Inject handlers;
    }
    const { handlers } = resolved([
      { class: Tape, source: { implements: [Handler] } },
      { class: Disk, source: { implements: [Handler, OrderHandler] } },
      { class: Clock, source: { implements: [OrderHandler] } },
      { class: Bus, source: { members: { handlers: { type: Handler, form: 'array', subtypes: [OrderHandler] } } } },
    ]).getBean(Bus);
    expect(handlers.map((it) => it.constructor)).toEqual([Clock, Disk, Tape]);
  });
});

describe('a line whose optional variable is not set', () => {
  @Singleton
  class Pool {
    host = '';
    port = 0;
    post = '';
  }
  @Singleton
  class Mailer {
    hosts = [];
  }
  const warnings = async (text, options) =>
    (await plan([Mailer, Pool], { files: { 'beans/pool.properties': text }, ...options })).warnings;

  test.each([
    ['hots', [{ bean: 'pool', message: expect.stringContaining('Did you mean host?') }]],
    ['host', []],
    ['port', []],
  ])('is checked against the keys of its own bean: %s', async (key, expected) => {
    expect(await warnings(`${key}=\${UNSET?}`)).toMatchObject(expected);
  });

  test('is no trouble for a bean of no known class', () => {
    const module = defineModule({
      name: 'm',
      configure: (it) => it.bind(token('Pool')).toFactory(() => ({ size: 1 })),
    });
    const container = wire([], { modules: [module], files: { 'beans/pool.properties': 'size=${SIZE?}' } });
    expect(container.getBean('pool')).toEqual({ size: 1 });
  });

  test('keeps its warnings, and those of other lines come once', async () => {
    const found = await warnings('host=${A}${UNSET?}\npost=${B}${A?}', { env: { A: 'a\n', B: 'b\n' } });
    expect(found.map(({ line, message }) => `${line} ${/variable (\w)/.exec(message)[1]}`).toSorted()).toEqual([
      '1 A',
      '2 A',
      '2 B',
    ]);
  });

  test.each([
    ['beans/job.properties', 'url=${UNSET?}', 'Set UNSET, without which'],
    ['beans/job.properties', 'name=${UNSET?}', 'Add url=... to'],
    ['beans/clock.properties', 'url=${UNSET?}', 'Add url=... to'],
  ])('explains a required setting only if it is the line for that: %s with %s', async (file, text, words) => {
    @Singleton
    class Job {
      @Property({ required: true }) url!: string;
      name = '';
    }
    expect((await problem(() => wire([Clock, Job], { files: { [file]: text } }), 'missing-setting')).message).toContain(
      words,
    );
  });
});
