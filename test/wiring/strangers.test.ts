// Beans that are not what planning took them for: promises of libraries, subclasses, and proxies.
import Bluebird from 'bluebird';
import {
  annotation,
  Bean,
  defineModule,
  Factory,
  Inject,
  PostConstruct,
  PreDestroy,
  Prototype,
  Singleton,
  token,
} from 'dinistiq';
import { cleanEnv, str } from 'envalid';
import { describe, expect, test } from 'vitest';
import { mock, mockDeep } from 'vitest-mock-extended';
import { create, plan, problem, wire } from '../support/containers.ts';

class Conn {
  query() {}
}

function factoryOf(type, make) {
  @Factory
  class Parts {
    @Bean(type) made() {
      return make();
    }
  }
  return Parts;
}

// oxlint-disable-next-line unicorn/no-thenable
const thenable = (members, value) => ({ ...members, then: (resolve) => resolve(value) });

describe("a function's result", () => {
  test.each([Conn, token('Conn'), Object])('is awaited if it is a Bluebird promise: %#', async (type) => {
    const Parts = factoryOf(type, () => Bluebird.delay(1, new Conn()));
    expect((await create([Parts])).getBean('made')).toBeInstanceOf(Conn);
    await problem(() => wire([Parts]), 'async-required');
  });

  test('is awaited if it has a then method, and cannot pass for its class', async () => {
    expect((await create([factoryOf(Conn, () => thenable({}, new Conn()))])).getBean('made')).toBeInstanceOf(Conn);
  });

  test.each([Conn, Object])('is taken as it is if it is a bean with a then method: %#', async (type) => {
    const builder = thenable({ query() {} }, 'rows');
    expect((await create([factoryOf(type, () => builder)])).getBean('made')).toBe(builder);
  });

  test.each([
    [Conn, { close() {} }, 'its class is Object, and has no method query'],
    [Conn, 'text', 'its class is String'],
    [Number, '80', 'its class is String'],
  ])('that is not of its stated class is reported: %#', (type, result, text) => {
    const warnings = [];
    wire([factoryOf(type, () => result)], { onWarning: (it) => warnings.push(it.message) });
    expect(warnings).toEqual([expect.stringContaining(text)]);
  });
});

describe('an intercepted annotation', () => {
  const Guarded = annotation('Guarded');
  const extensions = [{ name: 'guard', intercept: [[Guarded, (call) => `guarded ${call.proceed()}`]] }];
  class Store {
    read() {
      return 'read';
    }
  }
  class Vault extends Store {
    @Guarded open() {
      return 'open';
    }
  }

  test('is inherited from a class, and by a method that overrides', () => {
    @Guarded
    class Admin extends Store {}
    @Singleton
    class Users extends Admin {
      remove() {
        return 'remove';
      }
    }
    @Singleton
    class Safe extends Vault {
      open() {
        return 'safe';
      }
    }
    const container = wire([Users, Safe], { extensions });
    const [users, safe] = [container.getBean(Users), container.getBean(Safe)];
    expect([users.read(), users.remove(), safe.open(), safe.read()]).toEqual([
      'guarded read',
      'guarded remove',
      'guarded safe',
      'read',
    ]);
  });

  test.each([Store, Vault, Object])('counts once on the class that a result really has: %#', (type) => {
    expect(
      wire([factoryOf(type, () => new Vault())], { extensions })
        .getBean('made')
        .open(),
    ).toBe('guarded open');
  });

  test('covers a method that a decorator binds, which also takes its setting', () => {
    @Singleton
    @Guarded
    class Bound extends Store {
      host;
      setServer(host) {
        this.host = host;
      }
    }
    for (const name of ['read', 'setServer']) {
      const method = Bound.prototype[name];
      Object.defineProperty(Bound.prototype, name, {
        get() {
          return method.bind(this);
        },
      });
    }
    const bean = wire([Bound], { extensions, files: { 'beans/bound.properties': 'server=db' } }).getBean(Bound);
    expect([bean.read(), bean.host]).toEqual(['guarded read', 'db']);
  });

  test('is reported where it cannot take effect', async () => {
    @Singleton
    class Tools {
      @Guarded static wipe() {}
    }
    @Singleton
    @Guarded
    class Arrows {
      open = () => 'open';
      list() {
        const each = (it) => it;
        return [].map(each);
      }
    }
    const modules = [
      defineModule({ name: 'vault', configure: (binder) => binder.bind(Vault).toInstance(new Vault()) }),
    ];
    expect((await plan([Arrows, Tools], { extensions, modules })).warnings.map(({ bean }) => bean)).toEqual([
      'arrows',
      'tools',
      'vault',
    ]);
  });
});

describe.each([
  ['throws on unknown members', () => cleanEnv({ HOST: 'db' }, { HOST: str() })],
  ['is a mock', () => mock()],
  ['is a deep mock', () => mockDeep()],
  [
    'answers to everything',
    () => new Proxy({}, { has: () => true, get: (_, key) => () => expect.fail(`${String(key)} was called`) }),
  ],
])('a proxy that %s', (_, makeProxy) => {
  test('is an ordinary bean, however it comes', async () => {
    @Prototype
    class User {
      @PostConstruct start() {
        return makeProxy();
      }
    }
    const double = makeProxy();
    const container = await create([User, factoryOf(Object, makeProxy)], {
      externals: { external: makeProxy() },
      overrides: [[Conn, double]],
    });
    expect(container.getBean(Conn) === double).toBe(true);
    expect(container.getAllBeanNames()).toEqual(['conn', 'external', 'made', 'parts', 'user']);
    expect(container.getBean(User)).toBeInstanceOf(User);
    await container.close();
  });
});

test("a base class's static members are injected first, in any order of classes", () => {
  const calls = [];
  class Tire {
    @Inject() static inflate() {
      calls.push('tire');
    }
  }
  class Spare extends Tire {
    @Inject() static stow() {
      calls.push('spare');
    }
  }
  for (const classes of [[Spare, Tire], [Spare]]) wire(classes, { onWarning() {} });
  expect(calls).toEqual(['tire', 'spare', 'tire', 'spare']);
});

describe('a class that has a scope and is bound to several types', () => {
  const [Reader, Writer] = [token('Reader'), token('Writer')];
  const closed = [];
  @Singleton
  class Store {
    size = 0;
    @PreDestroy close() {
      closed.push(this);
    }
  }
  const bound = (finish, options) => {
    const configure = (binder) => {
      binder.bind(Reader).to(Store);
      finish(binder.bind(Writer));
    };
    return wire([Store], { modules: [defineModule({ name: 'stores', configure })], ...options });
  };

  test('has one instance, which is configured and closed once', async () => {
    const container = bound((writer) => writer.to(Store), { files: { 'beans/reader.properties': 'size=2' } });
    const store = container.getBean(Store);
    expect([Reader, Writer, 'reader', 'writer'].every((key) => container.getBean(key) === store)).toBe(true);
    expect([store.size, container.findBeans(Store).length, container.findBeans(Writer).length]).toEqual([2, 1, 1]);
    await container.close();
    expect(closed).toEqual([store]);
  });

  test.each([
    ['a name', (writer) => writer.named('second').to(Store), {}],
    ['a scope', (writer) => writer.to(Store).in(Singleton), {}],
    ['a double', (writer) => writer.to(Store), { overrides: [[Reader, {}]] }],
    [
      'settings',
      (writer) => writer.to(Store),
      { files: { 'beans/reader.properties': 'size=1', 'beans/writer.properties': 'size=2' } },
    ],
  ])('has another where a binding has %s of its own', (_, finish, options) => {
    const container = bound(finish, options);
    expect(container.getBean(Writer)).toBeInstanceOf(Store);
    expect(container.getBean(Writer)).not.toBe(container.getBean(Reader));
  });
});
