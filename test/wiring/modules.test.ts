import {
  all,
  Bean,
  defineModule,
  Factory,
  Implements,
  Inject,
  named,
  override,
  Prototype,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, failure, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const Gateway = token('Gateway');
const Log = token('Log');
const Fast = qualifier('Fast');
class Stripe {}
class Fake {}
class FileLog {}

const core = defineModule({ name: 'core', configure: (binder) => void binder.bind(Log).toInstance('real log') });
const billing = defineModule({
  name: 'billing',
  requires: [core],
  configure: (binder) => void binder.bind(Gateway).to(Stripe),
});
const start = (modules, options) => wire([], { modules, ...options });

describe('the binder', () => {
  test('has classes, instances, providers and factories, with names, qualifiers and scopes', async () => {
    @Inject(Gateway)
    class LogProvider {
      constructor(gateway) {
        this.gateway = gateway;
      }
      async get() {
        return { via: this.gateway };
      }
    }
    const module = defineModule({
      name: 'all',
      configure(binder) {
        binder.bind(Gateway).to(Stripe);
        binder.bind(Gateway).qualified(Fast).to(Fake);
        binder.bind(FileLog).named('plain');
        binder.bind(Number).named('port').toInstance(80);
        binder.bind(Log).named('audit').to(FileLog).in(Prototype);
        binder.bind(Log).named('provided').toProvider(LogProvider);
        binder
          .bind(Log)
          .named('counted')
          .toProvider({
            count: 0,
            get() {
              return ++this.count;
            },
          })
          .in(Prototype);
        binder.bind(Log).toFactory(async (gateway, port) => ({ gateway, port }), [Gateway, named('port')]);
      },
    });
    const container = await create([], { modules: [module] });
    const gateway = container.getBean(Gateway);
    expect([
      gateway.constructor,
      container.getBean(Gateway, [Fast]).constructor,
      container.getBean('plain').constructor,
    ]).toEqual([Stripe, Fake, FileLog]);
    expect(container.getBean(Log)).toEqual({ gateway, port: 80 });
    expect(container.getBean(Log, 'provided').via).toBe(gateway);
    expect(container.getBean(Log, 'audit')).not.toBe(container.getBean(Log, 'audit'));
    expect([container.getBean('counted'), container.getBean('counted')]).toEqual([1, 2]);
  });

  test('beats scanned classes, and gives way to declarations', () => {
    @Singleton
    @Implements(Gateway)
    class Scanned {}
    expect(wire([Scanned], { modules: [billing] }).getBean(Gateway)).toBeInstanceOf(Stripe);
    expect(
      wire([Fake], { modules: [billing], files: { 'dinistiq/a.properties': 'gateway=Fake' } }).getBean(Gateway),
    ).toBeInstanceOf(Fake);
  });

  test.each([
    [(binder) => binder.bind(Gateway), 'has no target'],
    [(binder) => binder.bind(undefined), 'import cycle'],
    [(binder) => binder.bind(Gateway).to(undefined), 'import cycle'],
    [async () => {}, 'cannot be async'],
  ])('refuses a faulty binding, at its line (%#)', async (configure, text) => {
    const found = await problem(() => start([defineModule({ name: 'faulty', configure })]), 'bad-argument');
    expect(found).toMatchObject({
      message: expect.stringContaining(text),
      file: import.meta.filename,
      line: expect.any(Number),
    });
  });
});

describe('modules', () => {
  test('bring those that they require, once each, in any order', () => {
    const shop = defineModule({ name: 'shop', requires: [billing, core] });
    for (const modules of [[shop], [shop, core], [core, billing, shop, billing]]) {
      expect(start(modules).plan.beans.map(({ name, origin }) => `${origin.module}.${name}`)).toEqual([
        'billing.gateway',
        'core.log',
      ]);
    }
  });

  test('in a cycle, or with one key bound twice, are named', async () => {
    const a = defineModule({ name: 'a', requires: [() => b] });
    const b = defineModule({ name: 'b', requires: [a] });
    expect((await problem(() => start([a]), 'cycle')).message).toContain('a -> b -> a');
    const rival = defineModule({ name: 'rival', configure: (binder) => void binder.bind(Gateway).to(Fake) });
    expect((await problem(() => start([billing, rival]), 'duplicate-name')).message).toMatch(
      /module billing \(.*:\d+\)\n.*module rival \(.*:\d+\)/,
    );
    await problem(() => start([core, defineModule({ name: 'core' })]), 'duplicate-name');
  });

  test('can be overridden, down to those that they require', () => {
    const fakes = defineModule({
      name: 'fakes',
      configure(binder) {
        binder.bind(Gateway).to(Fake);
        binder.bind(Log).toInstance('fake log');
      },
    });
    const container = start([core, override(billing).with(fakes)]);
    expect([container.findBeans(Gateway), container.getBean(Log)]).toEqual([[expect.any(Fake)], 'fake log']);
    expect(start([billing]).getBean(Log)).toBe('real log');
  });

  test("have configuration that goes before the application's", () => {
    const config = write(folder(), { 'dinistiq/a.properties': 'limits=Map', 'defaults/limits.properties': 'a=1\nb=1' });
    const container = start([defineModule({ name: 'm', config })], { files: { 'beans/limits.properties': 'b=2' } });
    expect(Object.fromEntries(container.getBean('limits'))).toEqual({ a: '1', b: '2' });
  });
});

describe('exports', () => {
  const Api = token('Api');
  function service(name) {
    @Singleton
    @Implements(Api)
    class Client {
      url = '';
    }
    @Factory
    class Helpers {
      @Bean(Object) helper() {
        return name;
      }
    }
    @Inject(Api, named('timeout'), named('helper'), all(Api))
    class Facade {
      constructor(...given) {
        this.given = given;
      }
    }
    const config = write(folder(), {
      'dinistiq/a.properties': `timeout=String(${name} timeout)`,
      'defaults/client.properties': `url=${name}`,
    });
    const configure = (binder) => void binder.bind(Facade).named(name);
    return defineModule({ name, classes: [Client, Helpers], config, exports: [name], configure });
  }

  test("keep two modules' beans, declarations and settings of one name apart", () => {
    const container = start([service('crm'), service('erp')], { files: { 'beans/erp.client.properties': 'url=mine' } });
    expect(container.getAllBeanNames()).toEqual(['crm', 'erp']);
    expect(container.getBean('crm').given).toEqual([{ url: 'crm' }, 'crm timeout', 'crm', [{ url: 'crm' }]]);
    expect(container.getBean('erp').given.slice(0, 3)).toEqual([{ url: 'mine' }, 'erp timeout', 'erp']);
  });

  test('say that a bean is private, and must name beans', async () => {
    @Singleton
    @Inject(Api, named('client'))
    class Outsider {}
    const { problems } = await failure(() => wire([Outsider], { modules: [service('crm')] }));
    expect(problems.map((it) => it.message.split('\n')[1])).toEqual(
      Array(2).fill("client is private to the module crm. Add it to that module's exports."),
    );
    await problem(() => start([defineModule({ name: 'm', exports: ['nope'] })]), 'missing-bean');
  });

  test('do not stop a test from replacing a private bean', () => {
    const fakes = defineModule({ name: 'fakes', configure: (binder) => void binder.bind(Api).toInstance({ fake: 1 }) });
    const quiet = { onWarning() {} };
    expect(start([override(service('crm')).with(fakes)], quiet).getBean('crm').given[0]).toEqual({ fake: 1 });
    expect(start([service('crm')], { overrides: [[Api, 'double']] }).getBean('crm').given[0]).toBe('double');
  });
});

test('what an override replaces is never built: a scanned class, a provider or a factory', () => {
  const never = () => {
    throw new Error('The real one was built.');
  };
  @Singleton
  class Real {
    field = never();
  }
  @Inject(named('UNSET'))
  class LogProvider {
    get() {}
  }
  @Factory
  class Makers {
    @Bean(Object) made() {
      never();
    }
  }
  const real = defineModule({
    name: 'real',
    classes: [Real, Makers],
    configure(binder) {
      binder.bind(Gateway).to(Real);
      binder.bind(Log).toProvider(LogProvider);
    },
  });
  const fakes = defineModule({
    name: 'fakes',
    configure: (binder) => [Gateway, Log, Makers].forEach((type) => binder.bind(type).toInstance({})),
  });
  expect(start([override(real).with(fakes)]).getAllBeanNames()).toEqual(['gateway', 'log', 'makers']);
});
