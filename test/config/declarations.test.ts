import { join } from 'node:path';
import {
  all,
  Dinistiq,
  Implements,
  Inject,
  PostConstruct,
  PreDestroy,
  Priority,
  Prototype,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';
import { project } from '../support/project.ts';

const warningsOf = async (text, options = {}) =>
  (
    await plan(options.classes ?? [], { ...options, files: { 'dinistiq/app.properties': text, ...options.files } })
  ).warnings.map((it) => it.message);

describe('modules under the scan roots', () => {
  const CLIENTS = `export const make = (url) => ({ url });
    export class Clients { static #count = 0; static async create(url) { return { url, by: this.name, count: ++this.#count }; } open() {} }
    export const router = Object.assign(() => { throw new Error('called'); }, { [Symbol.dispose]() { throw new Error('closed'); } });`;
  const start = (text, files = {}, dirs = ['dist']) => {
    const root = project({ 'dist/infra/clients.js': CLIENTS, 'config/dinistiq/app.properties': text, ...files });
    return Dinistiq.create(
      dirs.map((dir) => join(root, dir)),
      {},
      { config: join(root, 'config'), env: { URL: 'db' }, strict: true },
    );
  };

  test.each(['~/infra/clients', '~/infra/clients.js', '~/infra/clients.ts'])('%s has any ending', async (path) => {
    expect((await start(`c=${path}#make(a.js)`)).getBean('c')).toEqual({ url: 'a.js' });
  });

  test('a folder means its index, and may have brackets in its name', async () => {
    const container = await start('c=~/(group)/x#make(1)', { 'dist/(group)/x/index.mjs': CLIENTS });
    expect(container.getBean('c')).toEqual({ url: 1 });
  });

  test.each(['~/infra/clients#', '../../dist/infra/clients.js#', ''])(
    'a static method of %sClients is called on its class',
    async (path) => {
      expect((await start(`c=${path}Clients.create(\${URL})`)).getBean('c')).toEqual({
        url: 'db',
        by: 'Clients',
        count: 1,
      });
    },
  );

  test('a static method of a package', () => {
    expect(declare('b=node:buffer#Buffer.from(ab)').getBean('b').toString('hex')).toBe('6162');
  });

  test('Export neither calls nor closes', async () => {
    const container = await start('r=Export(~/infra/clients#router)\nk=Export(Clients)');
    expect([container.getBean('r'), container.getBean('k').name]).toEqual([expect.any(Function), 'Clients']);
    await container.close();
  });

  test.each([
    ['~/infra/client#make', 'Did you mean ~/infra/clients?'],
    ['~/dist/infra/clients#make', 'Did you mean ~/infra/clients?'],
    ['~/../dist/infra/clients#make', 'leads out of the scan roots'],
    ['~/infra/clients#Clients.crate()', 'Did you mean create?'],
    ['~/infra/clients#Clients.open()', 'make that method static'],
    ['~/infra/clients#make.constructor(x)', 'has no member constructor'],
    ['Export(~/infra/clients#ruoter)', 'Did you mean router?'],
  ])('%s names the cause', async (text, words) => {
    expect(await problem(() => start(`c=${text}`), 'unknown-class')).toMatchObject({
      line: 1,
      message: expect.stringContaining(words),
    });
  });

  test('a module under two roots is not guessed', async () => {
    const call = () =>
      start('c=~/infra/clients#make', { 'lib/infra/clients.js': 'export const make = 1' }, ['dist', 'lib']);
    expect((await problem(call, 'unknown-class')).message).toContain('is both');
  });

  test('scanned classes named Export and Beans keep their meaning', () => {
    class Export {
      constructor(readonly kind) {}
    }
    class Beans {
      constructor(readonly kind) {}
    }
    const container = declare('e=Export(csv)\nb=Beans(*)', { classes: [Export, Beans] });
    expect([container.getBean('e'), container.getBean('b')]).toStrictEqual([new Export('csv'), new Beans('*')]);
  });
});

describe('Beans', () => {
  @Singleton
  class AHandler {}
  @Singleton
  @Priority(-1)
  class ZHandler {}
  @Singleton
  class BusHandler {
    items = [];
    label = '';
  }
  const classes = [AHandler, ZHandler, BusHandler];
  const namesOf = (list) => [...list].map((it) => it.constructor.name);
  class Holder {
    constructor(readonly list) {}
  }

  test('lists by priority and name, wherever a value stands, and never its own bean', () => {
    const container = declare('list=Beans(*Handler, A*)\nholder=Holder(Set(...Beans(Z*), ${AHandler}))', {
      classes: [...classes, Holder],
      files: { 'beans/busHandler.properties': 'items=Beans(*Handler)\nlabel=Beans(green)' },
    });
    expect(namesOf(container.getBean('list'))).toEqual(['ZHandler', 'AHandler', 'BusHandler']);
    expect(namesOf(container.getBean('holder').list)).toEqual(['ZHandler', 'AHandler']);
    expect(namesOf(container.getBean(BusHandler).items)).toEqual(['ZHandler', 'AHandler']);
    expect(container.getBean(BusHandler).label).toBe('Beans(green)');
  });

  test('warns of a pattern that fits nothing', async () => {
    expect(await warningsOf('list=Beans(*Handler, Bus*)', { classes })).toEqual([
      "No bean's name fits Bus*. Did you mean bus*?",
    ]);
    await problem(() => declare('list=Beans({a,b}*)'), 'bad-value');
  });
});

describe('wrapping', () => {
  const Mailer = token('Mailer');
  const Fast = qualifier('Fast');
  const events = [];
  @Singleton
  @Fast
  @Implements(Mailer)
  class Smtp {
    host = '';
    send() {
      return this.host;
    }
    @PostConstruct open() {
      events.push('open');
    }
    @PreDestroy close() {
      events.push('close');
    }
  }
  class Retrying {
    constructor(
      readonly inner,
      readonly tag = 'retry',
    ) {}
    send() {
      return `${this.tag}(${this.inner.send()})`;
    }
  }
  @Singleton
  @Inject(Mailer, all(Mailer))
  class User {
    constructor(
      readonly one,
      readonly every,
    ) {}
  }
  const classes = [Smtp, Retrying, User];
  const settings = { 'beans/smtp.properties': 'host=mail' };

  test('a scanned bean keeps its settings, and the wrapper is found in its place', () => {
    const container = declare('smtp=Retrying(${smtp})', { classes, files: settings });
    const { one, every } = container.getBean(User);
    expect([one.send(), every, container.findQualifiedBeans(Fast)]).toEqual(['retry(mail)', [one], [one]]);
    expect(container.getAllBeanNames()).toEqual(['smtp', 'user']);
  });

  test('declarations wrap each other, layer by layer, and a variable reaches the innermost', () => {
    const container = wire(classes, {
      profiles: ['prod'],
      env: { DINISTIQ__MAILER__HOST: 'outside' },
      files: {
        'dinistiq/a.properties': 'mailer=Gone',
        'dinistiq/b.properties': 'mailer=Smtp',
        'dinistiq/c.properties': 'mailer=Retrying(${mailer}, log)',
        'profiles/prod/dinistiq/a.properties': 'mailer=Retrying(${mailer})',
      },
    });
    expect(container.getBean(Mailer).send()).toBe('retry(log(outside))');
  });

  test('the wrapper lives as the bean in it does', () => {
    @Prototype
    class Job {}
    const container = declare('job=Retrying(${job})', { classes: [Job, Retrying] });
    expect(container.getBean('job').inner).not.toBe(container.getBean('job').inner);
  });

  test('a proxy does not run the hooks again, and an override leaves the wrapped bean unbuilt', async () => {
    const root = project({ 'lib/wrap.js': 'export const wrap = (it) => new Proxy(it, {});' });
    events.length = 0;
    await declare(`smtp=${root}/lib/wrap.js#wrap(\${smtp})`, { classes }).close();
    await declare('smtp=Retrying(${smtp})', { classes, overrides: [[Mailer, {}]] }).close();
    expect(events).toEqual(['open', 'close']);
  });

  test("a child wraps its parent's bean, which keeps its settings", async () => {
    const parent = declare('', { classes: [Smtp], files: settings });
    const child = await parent.createChild(
      ...setUp([Retrying], { files: { 'dinistiq/a.properties': 'smtp=Retrying(${smtp})' } }),
    );
    expect(child.getBean('smtp').send()).toBe('retry(mail)');
  });

  test('a list grows', () => {
    const container = declare('hosts=List(a)', { files: { 'dinistiq/b.properties': 'hosts=List(...${hosts}, b)' } });
    expect(container.getBean('hosts')).toEqual(['a', 'b']);
  });

  test('a value from outside keeps its meaning, and with nothing behind it is a cycle', async () => {
    const later = (text) => ({ 'dinistiq/b.properties': text });
    expect(declare('port=Integer(1)', { files: later('port=Integer(${port:2})') }).getBean('port')).toBe(2);
    expect(
      declare('r=Smtp', { classes, files: later('r=Retrying(${r})'), env: { r: 'text' } }).getBean('r').inner,
    ).toBe('text');
    expect((await problem(() => declare('r=Retrying(${r})', { classes }), 'cycle')).message).toContain(
      'no earlier bean named r',
    );
  });
});

describe('members of beans', () => {
  const cfg = { db: { url: 'pg://app:hunter2x@db:5433/shop', size: '7', password: 'hunter2x' } };
  const values = (text, options) => {
    const container = declare(text, { externals: { cfg }, ...options });
    return container.getBean('it');
  };

  test.each([
    ['it=${cfg.db.size}', '7'],
    ['it=Integer(${cfg.db.url.port})', 5433],
    ['it=String("${cfg.db.url.host}!")', 'db!'],
    ['m=Map(a.b=x)\nit=${m.a.b}', 'x'],
    ['o=Object(a.b=1)\nit=${o.a}', { b: 1 }],
    ['cfg.db.size=Integer(1)\nit=${cfg.db.size}', 1],
    ['it=${UNSET:${cfg.db.size}}', '7'],
  ])('%s', (text, expected) => {
    expect(values(text)).toEqual(expected);
  });

  test('a bean has started before it is read', () => {
    @Singleton
    class Vault {
      @PostConstruct open() {
        this.url = 'late';
      }
    }
    expect(values('it=${vault.url}', { classes: [Vault] })).toBe('late');
  });

  test.each([
    ['it=${cfg.db.ulr}', 'cfg.db has no member ulr. Did you mean url?'],
    ['it=${cfg.constructor}', 'no member constructor'],
    ['it=${cfg.__proto__}', 'no member __proto__'],
    ['o=Object(host=a)\nit=${o.hots}', 'Did you mean host?'],
  ])('%s is found by planning', async (text, words) => {
    const { problems } = await plan([], { externals: { cfg }, files: { 'dinistiq/a.properties': text } });
    expect(problems).toMatchObject([{ code: 'unresolved-reference', message: expect.stringContaining(words) }]);
  });

  test('a secret member is masked', async () => {
    expect((await problem(() => values('it=Integer(${cfg.db.password})'), 'bad-value')).message).not.toContain(
      'hunter2x',
    );
  });

  test('a fallback keeps its meaning, with a warning only if an external object has the member', async () => {
    expect(values('it=${cfg.db.size:3}', { onWarning() {} })).toBe(3);
    expect(
      await warningsOf('a=${cfg.db.size:3}\nb=${cfg.db.host:x}\no=Object(k=1)\nc=${o.k:2}', { externals: { cfg } }),
    ).toEqual([expect.stringContaining('although the bean cfg has db.size')]);
  });
});

describe('spreading', () => {
  const env = { ADMINS: 'ada, ${bob},7', EMPTY: '' };

  test.each([
    ['Set(...${ADMINS})', new Set(['ada', '${bob}', '7'])],
    ['List(root, ...${EMPTY}, ...${UNSET:a,b})', ['root', 'a', 'b']],
    ['List("${ADMINS}", String(${ADMINS}), ...x)', [env.ADMINS, env.ADMINS, '...x']],
  ])('%s', (text, expected) => {
    expect(declare(`it=${text}`, { env }).getBean('it')).toEqual(expected);
  });

  test('what looks like more than text gets a warning', async () => {
    class Holder {}
    expect(
      await warningsOf('a=Set(${ADMINS})\nb=Holder(...${ADMINS})\nc=Holder(Export(~/a#b))', { env, classes: [Holder] }),
    ).toEqual([
      expect.stringContaining('write ...${ADMINS}'),
      expect.stringContaining('dots stay text'),
      expect.stringContaining('only as a whole declaration'),
    ]);
  });
});
