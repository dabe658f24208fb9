import {
  defineWiring,
  Dinistiq,
  Inject,
  Live,
  locator,
  mapOf,
  named,
  Named,
  Optional,
  Property,
  Prototype,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, setUp, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
class Disk extends Store {}
class Absent {}

describe('a point', () => {
  test.each([
    ['count', Number, /count is a plain Number, .*\n.*state it.*\n.*@Named.*\n.*set count in beans\/user.properties$/],
    ['shape', Object, /shape has no type at run time.*\n.*state it.*\n.*\n.*set shape in .*\n.*dinistiq compile/],
  ])('%s, whose type says nothing, is told its options', async (key, type, words) => {
    @Singleton
    class User {}
    Inject(type)(User.prototype, key);
    expect((await problem(() => wire([User]), 'unknown-type')).message).toMatch(words);
  });

  test('of a constructor is told to list the parameters, and not to set a key', async () => {
    @Singleton
    class User {
      constructor(readonly count: number) {}
    }
    const { message } = await problem(() => wire([User]), 'unknown-type');
    expect(message).toMatch(/is a plain Number.*\n.*list the parameters.*\n.*named\('theName'\)$/);
  });

  test('whose type cannot be had says why, unless a setting fills it', async () => {
    @Singleton
    class User {
      @Inject(() => undefined) store;
    }
    expect((await problem(() => wire([User]), 'unknown-type')).message).toMatch(/no usable type.\n.*import cycle/);
    const files = { 'beans/user.properties': 'store=${disk}' };
    expect(wire([Disk, User], { files }).getBean(User).store).toBeInstanceOf(Disk);
  });

  test('with a default keeps it, unless it is marked and has no type', async () => {
    @Singleton
    class Plain {
      constructor(
        @Optional readonly retries: number = 3,
        readonly options: object = { a: 1 },
      ) {}
    }
    expect(wire([Plain]).getBean(Plain)).toEqual({ retries: 3, options: { a: 1 } });
    @Singleton
    class Marked {
      constructor(@Optional readonly options: object = {}) {}
    }
    await problem(() => wire([Marked]), 'unknown-type');
    @Singleton
    class Field {
      @Optional retries: number = 3;
    }
    await problem(() => wire([Field]), 'unknown-type');
  });

  test('with a name and a qualifier needs a bean that has both', async () => {
    const Fast = qualifier('Fast');
    @Singleton
    class User {
      @Inject @Named('disk') @Fast store!: Store;
    }
    expect((await problem(() => wire([Disk, User]), 'missing-bean')).message).toContain('Store named disk with @Fast');
  });

  test('takes the setting of its name before that of its field, and leaves no key over', () => {
    @Singleton
    class User {
      @Inject @Named('db.url') url!: string;
    }
    const url = (text) => wire([User], { files: { 'beans/user.properties': text } }).getBean(User);
    expect([url('db.url=a'), url('url=b')]).toEqual([{ url: 'a' }, { url: 'b' }]);
  });

  test("that has its own bean's name gets the flat value of that name, or else is a cycle", async () => {
    @Singleton
    class Region {
      @Inject @Named region!: unknown;
    }
    expect(wire([Region], { env: { region: 'eu' } }).getBean(Region).region).toBe('eu');
    await problem(() => wire([Region]), 'cycle');
  });

  test('is converted to the type that @Property states, and else to that of its present value', () => {
    @Singleton
    class User {
      @Inject @Named('WAIT') @Property({ type: 'Duration' }) wait!: number;
      @Inject(named('COUNT')) count = Number('1');
    }
    expect(wire([User], { env: { WAIT: '2s', COUNT: '7' } }).getBean(User)).toEqual({ wait: 2000, count: 7 });
  });

  test('says which name its wrong value is from', async () => {
    @Singleton
    class User {
      @Inject @Named('COUNT') count!: number;
    }
    const { message } = await problem(() => wire([User], { env: { COUNT: 'many' } }), 'bad-value');
    expect(message).toMatch(/user -> .*count, from COUNT/);
  });

  test('for a map takes a Map from a setting, and a locator gives the bean that the rules choose', () => {
    @Singleton
    class User {
      @Inject(mapOf(Store)) stores;
      @Inject(locator(Store)) tape;
    }
    class Tape extends Store {}
    const files = { 'beans/user.properties': 'stores=Map(main=${disk})' };
    const { stores, tape } = declare('tape=Tape', { classes: [Disk, Tape, User], files }).getBean(User);
    expect([stores, tape.get()]).toEqual([new Map([['main', expect.any(Disk)]]), expect.any(Tape)]);
  });

  test('that is required as a property is satisfied by its injection', async () => {
    @Singleton
    class User {
      @Inject @Property({ required: true }) store!: Store;
      @Property({ required: true }) size!: number;
    }
    const { message } = await problem(() => wire([Disk, User]), 'missing-setting');
    expect(message).toMatch(/user requires the setting size. .* beans\/user.properties/);
  });

  test('that is live and optional keeps its value when nothing has the name', () => {
    @Singleton
    class User {
      @Live @Optional @Named limit: number = 5;
    }
    expect(wire([User]).getBean(User).limit).toBe(5);
  });
});

test('an injected method is skipped only if it is optional and gets nothing', () => {
  const calls = [];
  @Singleton
  class User {
    @Inject @Optional nothing(absent: Absent) {
      calls.push(['nothing', absent]);
    }
    @Inject @Optional some(absent: Absent, disk: Disk) {
      calls.push(['some', absent, disk]);
    }
    @Inject parameter(@Optional absent: Absent) {
      calls.push(['parameter', absent]);
    }
    @Inject @Optional bare() {
      calls.push(['bare']);
    }
  }
  wire([Disk, User]);
  expect(calls).toEqual([['some', undefined, expect.any(Disk)], ['parameter', undefined], ['bare']]);
});

test("a declaration's further arguments follow the points, and see the bean's settings", () => {
  @Prototype
  class Client {
    rest: unknown[];
    label = '';
    constructor(
      readonly zip: string,
      ...rest: unknown[]
    ) {
      this.rest = rest;
    }
  }
  Inject(String)(Client);
  const files = { 'beans/it.properties': 'label=main\nzip=12345' };
  const client = declare('it=Client(${zip}, 7, ${label})', { classes: [Client], files }).getBean('it');
  expect(client).toEqual({ zip: '12345', rest: [7, 'main'], label: 'main' });
});

describe('with compiled wiring', () => {
  /** A container of `Disk` and of the singleton `user`, whose source says what `source` has. */
  function compiled(type, source, settings = '', { files, ...options } = {}) {
    const place = { file: 'src/app.ts', line: 1, folders: [] };
    const classes = [
      { class: Disk, name: 'Disk', ...place, members: {} },
      { class: type, name: 'User', ...place, members: {}, ...source },
    ];
    const all = { 'dinistiq/all.properties': '@singletons=User', 'beans/user.properties': settings, ...files };
    const [, externals, rest] = setUp([], { files: all, ...options });
    return new Dinistiq(defineWiring({ format: 1, classes }), externals, rest);
  }

  test.each([
    ['a plain value', { type: Number, value: 'Number' }, '5', { given: 5 }],
    ['a value of no class', { value: 'Number' }, '5', { given: 5 }],
    ['a type without a bean', { type: token('Port'), value: 'Number' }, '5', { given: 5 }],
    ['an optional value', { type: Number, value: 'Number', optional: true }, '5', { set: 5 }],
    ['a bean', { type: Store }, '5', { given: expect.any(Disk), set: 5 }],
    ['a list of beans', { type: Absent, form: 'array' }, '5', { given: [], set: 5 }],
  ])('a key goes to a setter if the parameter of its name can do without: %s', (_, parameter, text, expected) => {
    class User {
      set: unknown;
      constructor(readonly given: unknown) {}
      setPort(value: number) {
        this.set = value;
      }
    }
    const members = { setPort: { parameters: [{ value: 'Number' }] } };
    const source = { parameters: [{ name: 'port', ...parameter }], members };
    expect(compiled(User, source, `port=${text}`).getBean('user')).toEqual(expected);
  });

  test('a key goes to a named parameter only under that name, if a setter has the other', () => {
    @Inject(named('PORT'))
    class User {
      set: unknown;
      constructor(readonly given: unknown) {}
      setPort(value: number) {
        this.set = value;
      }
    }
    const source = { parameters: [{ name: 'port', value: 'Number' }], members: { setPort: { parameters: [{}] } } };
    expect(compiled(User, source, 'port=1', { env: { PORT: '2' } }).getBean('user')).toEqual({ given: 2, set: 1 });
  });

  test.each([
    ['the field that keeps it', { size: { value: 'Number' } }],
    ['no member', {}],
  ])("a key goes to the constructor's optional parameter when the class has %s", (_, members) => {
    class User {
      doubled: number;
      constructor(readonly size = 1) {
        this.doubled = size * 2;
      }
    }
    const source = { parameters: [{ name: 'size', value: 'Number', optional: true }], members };
    expect(compiled(User, source, 'size=5').getBean('user')).toEqual({ size: 5, doubled: 10 });
    expect(compiled(User, source).getBean('user')).toEqual({ size: 1, doubled: 2 });
  });

  test('a key goes to an injected field before an optional parameter of its name', () => {
    class User {
      @Inject size!: number;
      constructor(readonly given = 1) {}
    }
    const parameters = [{ name: 'size', value: 'Number', optional: true }];
    const source = { parameters, members: { size: { value: 'Number' } } };
    expect(compiled(User, source, 'size=5').getBean('user')).toEqual({ given: 1, size: 5 });
  });

  test("a key goes to a field before an injected method's optional parameter of its name", () => {
    class User {
      size = 0;
      given: unknown;
      @Inject prepare(size = 1) {
        this.given = size;
      }
    }
    const parameters = [{ name: 'size', value: 'Number', optional: true }];
    const members = { size: { value: 'Number' }, prepare: { parameters } };
    expect(compiled(User, { members }, 'size=5').getBean('user')).toEqual({ given: 1, size: 5 });
  });

  test('a parameter gets a set of beans, a provider, or no provider if it is optional and finds nothing', () => {
    class User {
      args: unknown[];
      constructor(...args: unknown[]) {
        this.args = args;
      }
    }
    const parameters = [
      { name: 'stores', type: Store, form: 'set' },
      { name: 'chosen', type: Store, form: 'set' },
      { name: 'found', type: Store, provider: true, optional: true },
      { name: 'absent', type: Absent, provider: true, optional: true },
    ];
    const [stores, chosen, found, absent] = compiled(User, { parameters }, 'chosen=${disk},${disk}').getBean(
      'user',
    ).args;
    const disks = new Set([found.get()]);
    expect([stores, chosen, found.get(), absent]).toEqual([disks, disks, expect.any(Disk), undefined]);
  });

  test('a parameter that is a plain value is told the key that fills it', async () => {
    const source = { parameters: [{ name: 'size', value: 'Number' }] };
    const { message } = await problem(() => compiled(class User {}, source), 'unknown-type');
    expect(message).toMatch(/is a plain value[^]*set size in beans\/user.properties$/);
  });

  describe('all members are known', () => {
    function refusing() {
      class User {
        hidden = 1;
        constructor() {
          throw new Error('built');
        }
        get derived() {
          return 1;
        }
      }
      return User;
    }
    const members = { size: { value: 'Number' }, open: {} };

    test.each([
      ['sise=1', {}, 'unknown-property', /Did you mean size/],
      ['@init=start', {}, 'unknown-property', /start/],
      ['', { env: { DINISTIQ__USER__SISE: '1' } }, 'unknown-property', /size/],
      ['', { files: { 'dinistiq/app.properties': 'it=String(${user.sise.x})' } }, 'unresolved-reference', /size/],
    ])('so a slip is found before anything is built (%#)', async (settings, options, code, words) => {
      expect((await problem(() => compiled(refusing(), { members }, settings, options), code)).message).toMatch(words);
    });

    test.each([
      ['base=1\nsize=${base}', ''],
      ['@init=open', ''],
      ['', 'it=String(${user.size} ${user.derived} ${user.hidden.x})'],
    ])('and what does exist passes the plan: %j %j', async (settings, text) => {
      const files = { 'dinistiq/app.properties': text };
      const { message } = await problem(() => compiled(refusing(), { members }, settings, { files }), 'init-failed');
      expect(message).toContain('built');
    });
  });
});
