import { join } from 'node:path';
import { Bean, Factory, Inject, Live, named, Property, Prototype, provider, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { editable, problem, wire } from '../support/containers.ts';

const keysOf = (changes) => changes.map(({ bean, key }) => [bean, key].filter(Boolean).join('.'));
const summary = ({ changed, needsRestart }) => ({ changed: keysOf(changed), needsRestart: keysOf(needsRestart) });
const NOTHING = { changed: [], needsRestart: [] };
const APP = 'dinistiq/app.properties';

describe('a reload of declarations', () => {
  class Pool {}
  class Queue {}

  test.each([
    ['another class', 'Pool', 'Queue'],
    ['a literal in place of a class', 'Pool', 'Integer(1)'],
    ['a class in place of a literal', 'Integer(1)', 'Pool'],
    ['another function', 'node:os#tmpdir()', 'node:os#homedir()'],
    ['another export', 'Export(node:path#posix)', 'Export(node:path#win32)'],
  ])('needs a restart for %s, and not once that is taken back', async (_, first, second) => {
    const files = (text) => ({ [APP]: `thing=${text}\nkept=${second}` });
    const { container, config, edit } = editable([Pool, Queue], files(first), { onWarning() {} });
    const thing = container.getBean('thing');
    const needsRestart = [{ bean: 'thing', file: join(config, APP), line: 1 }];
    expect(await edit(files(second))).toEqual({ changed: [], needsRestart });
    expect(container.getBean('thing')).toBe(thing);
    expect(await edit(files(first))).toEqual(NOTHING);
  });

  test('lists a declaration once, however many of its arguments have changed', async () => {
    const { config, edit } = editable([Pool], { [APP]: 'pool=Pool(1, 2)' });
    const needsRestart = [{ bean: 'pool', file: join(config, APP), line: 1 }];
    expect(await edit({ [APP]: 'pool=Pool(3, 4)' })).toEqual({ changed: [], needsRestart });
  });

  test('finds no change in factories, external beans, providers and lists of beans', async () => {
    @Factory
    class Pools {
      @Bean(Pool) pool() {
        return new Pool();
      }
    }
    @Singleton
    class User {
      @Inject(provider(named('pool'))) pool;
      pools = [];
      url = '';
    }
    const files = { 'beans/user.properties': 'pools=Beans(poo*)\nurl=pg://${cfg.host}' };
    const { container } = editable([Pools, User], files, { externals: { cfg: { host: 'db' } } });
    expect(await container.reload()).toEqual(NOTHING);
  });

  test('does not change a literal that only getBean and settings that are not live use', async () => {
    @Singleton
    class Api {
      size = 0;
      @Live rate = 0;
    }
    const files = (size) => ({ [APP]: `limit=Integer(${size})`, 'beans/api.properties': 'size=${limit}\nrate=1' });
    const { container, edit } = editable([Api], files(1));
    expect(summary(await edit(files(2)))).toEqual({ changed: [], needsRestart: ['api.size', 'limit'] });
    expect(container.getBean('limit')).toBe(1);
  });

  test('changes the literals that a live setting is made of, however deep, and lists them once', async () => {
    @Singleton
    class Api {
      @Live url = '';
    }
    const files = (port) => ({
      [APP]: `port=Integer(${port})\naddress=String(db:\${port})`,
      'beans/api.properties': 'url=pg://${address}',
    });
    const { container, edit } = editable([Api], files(1));
    const values = () => [container.getBean('port'), container.getBean('address'), container.getBean(Api).url];
    expect(values()).toEqual([1, 'db:1', 'pg://db:1']);
    for (const port of [2, 1]) {
      expect(summary(await edit(files(port)))).toEqual({ changed: ['address', 'api.url', 'port'], needsRestart: [] });
      expect(values()).toEqual([port, `db:${port}`, `pg://db:${port}`]);
      expect(await container.reload()).toEqual(NOTHING);
    }
  });

  test('changes a literal that a key of @live uses', async () => {
    @Singleton
    class Api {
      rate = 0;
    }
    const files = (n) => ({ [APP]: `limit=Integer(${n})`, 'beans/api.properties': '@live=rate\nrate=${limit}' });
    const { container, edit } = editable([Api], files(1));
    await edit(files(2));
    expect([container.getBean('limit'), container.getBean(Api).rate]).toEqual([2, 2]);
  });

  test('does not change a literal that a followed bean was constructed with', async () => {
    @Singleton
    class Api {
      @Inject(provider(named('pool'))) pool;
    }
    const files = (size) => ({ [APP]: `size=Integer(${size})\npool=Pool(\${size})` });
    const { container, edit } = editable([Api, Pool], files(1));
    expect(summary(await edit(files(2)))).toEqual({ changed: [], needsRestart: ['pool', 'size'] });
    expect(container.getBean('size')).toBe(1);
  });

  test('names the entry of a declared map that has changed, with its line', async () => {
    const files = (text) => ({ [APP]: 'limits=Map()', 'beans/limits.properties': text });
    const { container, config, edit } = editable([], files('read=1\nwrite=2'));
    const limits = container.getProvider('limits');
    const changed = [{ bean: 'limits', key: 'write', file: join(config, 'beans/limits.properties'), line: 2 }];
    expect(await edit(files('read=1\nwrite=3'))).toEqual({ changed, needsRestart: [] });
    expect(Object.fromEntries(limits.get())).toEqual({ read: '1', write: '3' });
  });
});

describe('a reload of settings', () => {
  @Singleton
  class Primary {
    host = 'one';
    port = 1;
  }
  @Singleton
  class Replica extends Primary {}
  @Singleton
  class Client {
    @Live target;
  }
  const client = (text) => ({ 'beans/client.properties': `target=${text}` });

  test.each([
    ['${primary}', '${replica}'],
    ['${primary.host}', '${primary.port}'],
    ['${primary.host}', '${replica.host}'],
    ['pg://${primary.host}', 'mysql://${primary.host}'],
    ['List(${primary})', 'List(${primary}, ${replica})'],
    ['Beans(pri*)', 'Beans(rep*)'],
    ['plain', 'List(${primary})'],
  ])('needs a restart to change a live key from %s to %s', async (first, second) => {
    const { container, edit } = editable([Primary, Replica, Client], client(first), { onWarning() {} });
    const { target } = container.getBean(Client);
    expect(await container.reload()).toEqual(NOTHING);
    expect(summary(await edit(client(second)))).toEqual({ changed: [], needsRestart: ['client.target'] });
    expect(container.getBean(Client).target).toBe(target);
  });

  test('finds no change in what is made of an external bean that has been replaced', async () => {
    @Singleton
    class Db {
      @Property({ type: String }) url;
      @Inject(named('address')) address;
    }
    const files = { [APP]: 'address=String(${host}:1)', 'beans/db.properties': 'url=pg://${host}' };
    const { container } = editable([Db], files, { externals: { host: 'one' } });
    container.replaceBean('host', 'two');
    expect(await container.reload()).toEqual(NOTHING);
  });

  test('finds no change where other text means the same value of a stated type', async () => {
    @Singleton
    class Shop {
      @Property({ type: Number }) size;
      @Property({ type: 'Duration' }) timeout;
    }
    const { edit } = editable([Shop], { 'beans/shop.properties': 'size=16\ntimeout=60s' });
    expect(await edit({ 'beans/shop.properties': 'size=0x10\ntimeout=1m' })).toEqual(NOTHING);
  });

  test('finds no change, and repeats no warning, where lines have only moved', async () => {
    @Singleton
    class Db {
      @Property({ type: Number }) port;
      @Property({ type: [Number] }) ports;
      @Property isOn;
    }
    const warnings = [];
    const files = (top) => ({
      'beans/db.properties': `${top}port=\${primary.port}\nports=\${primary.port}\nisOn=False`,
    });
    const { edit } = editable([Db, Primary], files(''), { onWarning: (it) => warnings.push(it.line) });
    expect([await edit(files('# The database\n')), warnings]).toEqual([NOTHING, [3]]);
  });

  test('names the variable that has changed a key', async () => {
    const { edit } = editable([Client], client('a'));
    const { changed } = await edit({ 'flat.env': 'DINISTIQ__CLIENT__TARGET=b' });
    expect(changed).toMatchObject([{ bean: 'client', key: 'target', variable: 'DINISTIQ__CLIENT__TARGET' }]);
  });

  test('lists a key of a prototype once, also if createBean has made the class', async () => {
    @Prototype
    class Job {
      @Live rate = 0;
      fixed = 0;
    }
    const files = (n) => ({ 'beans/job.properties': `rate=${n}\nfixed=${n}` });
    const { container, edit } = editable([Job], files(1));
    container.createBean(Job);
    container.initBean(new Job());
    expect(summary(await edit(files(2)))).toEqual({ changed: ['job.rate'], needsRestart: ['job.fixed'] });
  });

  test('lists the first settings of a class that is no bean, and the removal of its last', async () => {
    class First {
      @Live rate = 0;
    }
    class Last extends First {}
    const { container, edit } = editable([First, Last], { 'beans.properties': 'last.rate=1' }, { onWarning() {} });
    expect(keysOf((await edit({ 'beans.properties': 'first.rate=2' })).changed)).toEqual(['first.rate', 'last.rate']);
    expect([container.createBean(First).rate, container.createBean(Last).rate]).toEqual([2, 0]);
  });

  test('is not stopped by a class that createBean could never make', async () => {
    class Orphan {
      @Live rate = 0;
      @Inject(named('missing')) missing;
    }
    const { edit } = editable([Orphan], { 'beans/orphan.properties': 'rate=1' }, { onWarning() {} });
    expect(await edit({ 'beans/orphan.properties': 'rate=2' })).toEqual(NOTHING);
  });

  test('rejects a value that an earlier object of a prototype shows to be wrong', async () => {
    @Prototype
    class Job {
      @Live @Inject(named('MODE')) use(_mode) {}
      @Live rate = 0;
    }
    const { container, edit } = editable([Job], { 'beans/job.properties': 'rate=1', 'flat.env': 'MODE=a' });
    container.getBean(Job);
    await problem(() => edit({ 'beans/job.properties': 'rate=many' }), 'bad-value');
    expect(container.getBean(Job).rate).toBe(1);
  });

  test('passes on each new warning once', async () => {
    @Singleton
    class Api {
      @Live first;
      @Live second;
    }
    const warnings = [];
    const { edit } = editable([Api], { 'beans/api.properties': '' }, { onWarning: (it) => warnings.push(it.file) });
    const stray = { 'beans/nobody.properties': 'size=1' };
    await edit(stray);
    await edit(stray);
    expect(warnings).toEqual([expect.stringContaining('nobody.properties')]);
    await edit({ 'beans/stranger.properties': 'size=1' });
    expect(warnings.slice(1)).toEqual([expect.stringContaining('stranger.properties')]);
  });

  test('passes on a second warning about the same file', async () => {
    @Singleton
    class Api {
      @Live @Property first;
      @Live @Property second;
    }
    const lines = new Set();
    const { edit } = editable([Api], { 'beans/api.properties': '' }, { onWarning: (it) => lines.add(it.line) });
    await edit({ 'beans/api.properties': 'first=a\nfirst=b' });
    const known = lines.size;
    await edit({ 'beans/api.properties': 'first=a\nfirst=b\nsecond=a\nsecond=b' });
    expect([known, lines.size]).toEqual([1, 2]);
  });

  test('masks a new secret among the flat values, also one that no file refers to', async () => {
    const warnings = [];
    const { container, edit } = editable([Primary], {}, { onWarning: (it) => warnings.push(it.message) });
    await edit({ 'flat.env': 'DB_PASSWORD=correct-horse' });
    container.warn({ code: 'unhealthy', message: 'Refused correct-horse.' });
    expect(warnings).toEqual(['Refused ***.']);
  });
});

describe('a reload of a value that a converter makes', () => {
  class Hidden {
    #text;
    constructor(text) {
      this.#text = text;
    }
    read = () => this.#text;
  }
  class Sealed {
    #text;
    constructor(text) {
      this.#text = text;
    }
    read() {
      return this.#text;
    }
  }

  describe.each([Hidden, Sealed])('of the class $name', (Money) => {
    const extensions = [{ name: 'money', convert: [[Money, (text) => new Money(text)]] }];
    @Singleton
    class Till {
      @Live @Property({ type: Money }) fee: unknown;
      @Live @Property({ type: [Money] }) steps: unknown;
      @Property({ type: Money }) float: unknown;
    }
    const files = (amount) => ({ 'beans/till.properties': `fee=${amount}\nsteps=1, ${amount}\nfloat=${amount}` });

    test('finds no change while the text is the same', async () => {
      const { container } = editable([Till], files('2 EUR'), { extensions });
      expect(await container.reload()).toEqual(NOTHING);
    });

    test('finds each change of the text, once', async () => {
      const { container, edit } = editable([Till], files('2 EUR'), { extensions });
      const till = container.getBean(Till);
      const needsRestart = ['till.float'];
      expect(summary(await edit(files('3 EUR')))).toEqual({ changed: ['till.fee', 'till.steps'], needsRestart });
      expect([till.fee, till.steps[1], till.float].map((it) => it.read())).toEqual(['3 EUR', '3 EUR', '2 EUR']);
      expect(summary(await container.reload())).toEqual({ changed: [], needsRestart });
    });
  });
});

test('replacing a bean calls only the live methods whose values are made of it', () => {
  const calls = [];
  @Singleton
  class Client {
    @Live @Inject(named('hosts')) use(hosts: unknown) {
      calls.push(hosts);
    }
  }
  const files = { 'beans/client.properties': 'hosts=List(${host})' };
  const container = wire([Client], { files, externals: { host: 'a', other: 1 } });
  container.replaceBean('other', 2);
  container.replaceBean('host', 'b');
  expect(calls).toEqual([['a'], ['b']]);
});
