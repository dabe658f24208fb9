import {
  annotation,
  defineModule,
  Implements,
  Inject,
  Lazy,
  override,
  Property,
  Prototype,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, wire } from '../support/containers.ts';

const messageOf = async (call, code) => (await problem(call, code)).message;

describe('an override that fits two beans is refused', () => {
  const Mailer = token('Mailer');

  test('by type', async () => {
    @Singleton
    @Implements(Mailer)
    class Smtp {}
    @Singleton
    @Implements(Mailer)
    class Ses {}
    const message = await messageOf(() => wire([Smtp, Ses], { overrides: [[Mailer, {}]] }), 'ambiguous-bean');
    expect(message).toMatch(/ses[^]*smtp[^]*override one of them by name/);
  });

  test('by a module', async () => {
    const binding = (name, options) =>
      defineModule({ name, configure: (binder) => void binder.bind(Mailer).toInstance(name), ...options });
    const modules = [
      override(binding('crm', { exports: [] }), binding('shop', { exports: [] })).with(binding('fakes')),
    ];
    expect(await messageOf(() => wire([], { modules, onWarning() {} }), 'ambiguous-bean')).toMatch(
      /The override of mailer fits .*crm.* and .*shop/,
    );
  });
});

test('a module that requires what is no module is refused at its line', async () => {
  const shop = defineModule({ name: 'shop', requires: [() => undefined] });
  expect(await problem(() => wire([], { modules: [shop] }), 'bad-argument')).toMatchObject({
    message: expect.stringContaining('The module shop requires something that is no module'),
    file: import.meta.filename,
  });
});

test('a singleton that is asked for during its own construction is a cycle', async () => {
  @Singleton
  @Lazy
  class Cache {
    constructor() {
      container.getBean(Cache);
    }
  }
  const container = wire([Cache]);
  expect(await messageOf(() => container.getBean(Cache), 'cycle')).toContain(
    'cache was asked for while it was being built',
  );
});

test('a field cannot be intercepted', async () => {
  const Timed = annotation('Timed');
  @Singleton
  class Report {
    @Timed render = () => 'text';
  }
  const extensions = [{ name: 'timing', intercept: [[Timed, (call) => call.proceed()]] }];
  expect(await messageOf(() => wire([Report], { extensions }), 'bad-decorator')).toContain(
    'render of report cannot be intercepted',
  );
});

test('a class without a name is refused', async () => {
  const [nameless] = [class {}];
  Singleton(nameless);
  expect(await messageOf(() => wire([nameless]), 'bad-decorator')).toContain('This class has no name');
});

test('a missing bean points to a scanned class of the same name', async () => {
  const copy = () => {
    @Singleton
    class Store {}
    return Store;
  };
  @Singleton
  @Inject(copy())
  class Shop {}
  expect(await messageOf(() => wire([Shop, copy()]), 'missing-bean')).toContain(
    'Another class named Store was scanned',
  );
});

test('profiles of the environment that the option passes over are a warning', async () => {
  @Singleton
  class Shop {}
  const { warnings } = await plan([Shop], { profiles: [], env: { DINISTIQ_PROFILES: 'live,eu' } });
  expect(warnings).toMatchObject([
    { code: 'unused-option', message: expect.stringContaining('DINISTIQ_PROFILES names live, eu, but') },
  ]);
});

describe('a setting', () => {
  const start = (type, value) => {
    @Singleton
    class Pool {
      @Property({ type }) limit;
    }
    return wire([Pool], { files: { 'beans/pool.properties': `limit=${value}` } }).getBean(Pool).limit;
  };
  const either = { anyOf: [Number, { oneOf: ['none', 'auto'] }, Date] };

  test('of several types takes the first that fits', () => {
    expect(['5', 'auto', '2020-01-02'].map((text) => start(either, text))).toEqual([5, 'auto', new Date('2020-01-02')]);
  });

  test.each([
    [either, 'is not a Number or none or auto or a Date.'],
    [Map, 'is not a Map.'],
    ['Object', 'is not an object.'],
  ])('that does not fit says what would (%#)', async (type, text) => {
    expect(await problem(() => start(type, 'many'), 'bad-value')).toMatchObject({
      message: expect.stringContaining(text),
      line: 1,
    });
  });
});

describe('a declaration', () => {
  @Prototype
  @Inject(String, Number)
  class Client {
    constructor(host, port) {
      Object.assign(this, { host, port });
    }
  }

  test("gives arguments to a constructor's injection points, in their types", () => {
    expect(declare('db=Client(localhost, 5432)', { classes: [Client] }).getBean('db')).toEqual({
      host: 'localhost',
      port: 5432,
    });
  });

  test.each([
    ['@colour=red', 'unknown-class', 'A declarations file has no key @colour. Its @ keys are'],
    ['it=Export(a, b)', 'bad-value', 'Export takes one scanned class'],
  ])('%s is refused at its line', async (text, code, message) => {
    expect(await problem(() => declare(`\n${text}`), code)).toMatchObject({
      message: expect.stringContaining(message),
      line: 2,
    });
  });
});
