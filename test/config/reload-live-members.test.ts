import {
  Inject,
  Live,
  Named,
  named,
  Optional,
  PostConstruct,
  Property,
  Prototype,
  provider,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { editable, failure, problem, setUp, wire } from '../support/containers.ts';

describe('a @Live method or setter that is injected', () => {
  test('is called again only if one of its own arguments has changed, with each in its place', async () => {
    const calls = [];
    @Singleton
    class Tuner {
      @Live @Inject(named('A')) first(...args) {
        calls.push(['first', ...args]);
      }
      @Live @Inject(named('B'), named('C')) second(...args) {
        calls.push(['second', ...args]);
      }
      @Live @Named('D') set third(value) {
        calls.push(['third', value]);
      }
    }
    const values = { A: 'a', B: 'b', C: 'c', D: 'd' };
    const files = () => ({
      'flat.env': Object.entries(values)
        .map((it) => it.join('='))
        .join('\n'),
    });
    const { edit } = editable([Tuner], files());
    const change = async (name) => {
      calls.length = 0;
      values[name] = 'new';
      await edit(files());
      return calls;
    };
    expect(await change('B')).toEqual([['second', 'new', 'c']]);
    expect(await change('A')).toEqual([['first', 'new']]);
    expect(await change('C')).toEqual([['second', 'new', 'new']]);
    expect(await change('D')).toEqual([['third', 'new']]);
  });

  test('leaves the points beside it as they are', async () => {
    @Singleton
    @Inject(named('A'))
    class Tuner {
      constructor(readonly early) {}
      @Live @Inject(named('B')) use(_value) {}
      @Inject(named('C')) late(_value) {}
    }
    const { edit } = editable([Tuner], { 'flat.env': 'A=a\nB=a\nC=a' });
    expect(await edit({ 'flat.env': 'A=b\nB=b\nC=b' })).toMatchObject({
      changed: [{ key: 'B' }],
      needsRestart: [{ key: 'A' }, { key: 'C' }],
    });
  });

  test('keeps a provider among its arguments, which follows by itself', async () => {
    const calls = [];
    @Singleton
    class Tuner {
      @Live @Inject(provider(named('A')), provider(named('client'))) use(...providers) {
        calls.push(providers);
      }
    }
    const { container, edit } = editable([Tuner], { 'flat.env': 'A=a1' }, { externals: { client: 'c1' } });
    await edit({ 'flat.env': 'A=a2' });
    container.replaceBean('client', 'c2');
    expect(calls.map((providers) => providers.map((it) => it.get()))).toEqual([['a2', 'c2']]);
  });

  test('is called again if it got a value that is made of a replaced bean', () => {
    const urls = [];
    @Singleton
    class Db {
      @Live @Inject(named('url')) connect(url) {
        urls.push(url);
      }
    }
    const files = { 'beans/db.properties': 'url=pg://${host}' };
    wire([Db], { files, externals: { host: 'one' } }).replaceBean('host', 'two');
    expect(urls).toEqual(['pg://one', 'pg://two']);
  });

  test('waits for a first value if it is optional', async () => {
    const calls = [];
    @Singleton
    class Tuner {
      @Live @Optional @Inject(named('A'), named('B')) use(a, b) {
        calls.push([a, b]);
      }
      @Live @Optional @Inject() prepare() {
        calls.push('prepare');
      }
    }
    const { edit } = editable([Tuner], {});
    expect(calls.splice(0)).toEqual(['prepare']);
    await edit({ 'flat.env': 'B=b' });
    expect(calls).toEqual([[undefined, 'b']]);
  });

  test('gets the new value in what createBean makes later', async () => {
    class Job {
      mode;
      @Live @Inject(named('MODE')) use(mode) {
        this.mode = mode;
      }
    }
    const { container, edit } = editable([], { 'flat.env': 'MODE=a' });
    const early = container.createBean(Job);
    expect((await edit({ 'flat.env': 'MODE=b' })).changed).toMatchObject([{ bean: 'job', key: 'MODE' }]);
    expect([early.mode, container.createBean(Job).mode]).toEqual(['a', 'b']);
  });
});

describe('a live setting', () => {
  test('is set again in each prototype that a singleton holds, and not in one that a caller got', async () => {
    @Prototype
    class Job {
      @Live rate = 0;
    }
    @Singleton
    class Worker {
      @Inject(Job) first;
      @Inject(Job) second;
    }
    const { container, edit } = editable([Job, Worker], { 'beans/job.properties': 'rate=1' });
    const jobs = [...Object.values(container.getBean(Worker)), container.getBean(Job)];
    await edit({ 'beans/job.properties': 'rate=2' });
    expect(jobs.map(({ rate }) => rate)).toEqual([2, 2, 1]);
  });

  test.each([
    ['List(List(${N}))', [[2]], (it) => it[0]],
    ['Set(List(${N}))', new Set([[2]]), (it) => [...it][0]],
    ['Map(a=List(${N}))', new Map([['a', [2]]]), (it) => it.get('a')],
    ['Object(a=List(${N}))', { a: [2] }, (it) => it.a],
  ])('gives each object its own copy of %s', async (text, expected, inner) => {
    @Prototype
    class Job {
      @Live value;
    }
    const files = (n) => ({ 'beans/job.properties': `value=${text.replace('${N}', `Integer(${n})`)}` });
    const { container, edit } = editable([Job], files(1));
    await edit(files(2));
    inner(container.getBean(Job).value).push(3);
    expect(container.getBean(Job).value).toEqual(expected);
  });

  test('keeps the class of a value', async () => {
    @Singleton
    class Client {
      @Live @Property({ type: URL }) url;
    }
    const { container, edit } = editable([Client], { 'beans/client.properties': 'url=http://one.test/' });
    await edit({ 'beans/client.properties': 'url=http://two.test/' });
    expect(container.getBean(Client).url.host).toBe('two.test');
  });

  test('is not set again if the new text means the same value', async () => {
    const sizes = [];
    @Singleton
    class Pool {
      getSize() {
        return 0;
      }
      @Live setSize(size) {
        sizes.push(size);
      }
    }
    const { edit } = editable([Pool], { 'beans/pool.properties': 'size=16' });
    await edit({ 'beans/pool.properties': 'size=0x10' });
    expect(sizes).toEqual([16]);
  });

  test('is read as the type of its field when a literal becomes plain text', async () => {
    @Singleton
    class Api {
      @Live rate = 0;
    }
    const { container, edit } = editable([Api], { 'beans/api.properties': 'rate=Integer(1)' });
    await edit({ 'beans/api.properties': 'rate=2' });
    expect(container.getBean(Api).rate).toBe(2);
  });

  test('follows the external bean that it is set to', () => {
    @Singleton
    class Api {
      @Live rate = 0;
    }
    const container = wire([Api], { files: { 'beans/api.properties': 'rate=${limit}' }, externals: { limit: 1 } });
    container.replaceBean('limit', 2);
    expect(container.getBean(Api).rate).toBe(2);
  });

  test('may have a class as its type if it has @Property, and else such a field asks for a bean', async () => {
    class Money {
      constructor(readonly text: string) {}
    }
    @Singleton
    class Clock {}
    @Singleton
    class Shop {
      @Live @Property fee: Money;
      @Live clock: Clock;
    }
    const extensions = [{ name: 'money', convert: [[Money, (text) => new Money(text)]] }];
    const { container, edit } = editable([Shop, Clock], { 'beans/shop.properties': '' }, { extensions });
    await edit({ 'beans/shop.properties': 'fee=2 EUR' });
    const shop = container.getBean(Shop);
    expect([shop.fee, shop.clock]).toStrictEqual([new Money('2 EUR'), container.getBean(Clock)]);
  });

  test('is only what is marked: a @Property beside it needs a restart', async () => {
    @Singleton
    class Api {
      @Live @Named('MODE') mode;
      @Live rate = 0;
      @Property size = 0;
    }
    const files = (n) => ({ 'flat.env': 'MODE=a', 'beans/api.properties': `rate=${n}\nsize=${n}` });
    const { container, edit } = editable([Api], files(1));
    expect(await edit(files(2))).toMatchObject({ changed: [{ key: 'rate' }], needsRestart: [{ key: 'size' }] });
    expect(container.getBean(Api)).toMatchObject({ rate: 2, size: 1 });
  });

  test('cannot be a key that @live names and an injected member takes', async () => {
    @Singleton
    class Api {
      @Inject(named('size')) size;
    }
    const files = { 'beans/api.properties': 'size=1\n@live=size' };
    const found = await problem(() => wire([Api], { files }), 'bad-value');
    expect(found).toMatchObject({ line: 2, message: expect.stringContaining('Put @Live on a setter.') });
  });

  test('that the object lacks is reported at the line of @live', async () => {
    @Singleton
    class Api {}
    const files = { 'beans/api.properties': '\n@live=rate' };
    const found = await problem(() => wire([Api], { files }), 'unknown-property');
    expect(found).toMatchObject({ file: expect.stringContaining('api.properties'), line: 2 });
  });
});

test('@Live on a method that nothing calls is a problem, whatever other live members the class has', async () => {
  @Singleton
  class Idle {
    @Live rate = 0;
    @Live @Named('MODE') mode;
    @Live refresh() {}
  }
  const { message } = await problem(() => wire([Idle], { env: { MODE: 'a' } }), 'bad-decorator');
  expect(message).toContain('refresh()');
});

describe('a reload that a setter refuses', () => {
  @Singleton
  class Valve {
    @Live rate = 10;
    @Live @Named('MODE') mode;
    @Live setState(state) {
      if (state === 'bad') throw new Error('No such state.');
    }
  }
  const files = (mode, settings) => ({ 'flat.env': `MODE=${mode}`, 'beans/valve.properties': settings });

  test("names the setter's line, and takes a key that was new back to the class's value", async () => {
    const { container, edit } = editable([Valve], files('a', ''));
    const found = await problem(() => edit(files('a', 'rate=1\nstate=bad')), 'init-failed');
    expect(found).toMatchObject({ file: expect.stringContaining('valve.properties'), line: 2 });
    expect(container.getBean(Valve).rate).toBe(10);
  });

  test('leaves fields, later objects and later children with the values of the last sound reload', async () => {
    class Job {
      @Live @Named('MODE') mode;
    }
    @Singleton
    class Tenant extends Job {}
    const { container, edit } = editable([Valve], files('a', 'rate=1'));
    await edit(files('b', 'rate=2'));
    await problem(() => edit(files('c', 'rate=3\nstate=bad')), 'init-failed');
    const child = await container.createChild(...setUp([Tenant]));
    const [valve, job, tenant] = [container.getBean(Valve), container.createBean(Job), child.getBean(Tenant)];
    expect([valve.rate, valve.mode, job.mode, tenant.mode]).toEqual([2, 'b', 'b', 'b']);
  });

  test('leaves a literal as it was, also if the setter has looked the new one up', async () => {
    @Singleton
    class Gate {
      @Live setSize(size) {
        if (size === 2) throw new Error(`${container.getBean('limit')} is too much.`);
      }
    }
    const limit = (n) => ({ 'dinistiq/a.properties': `limit=Integer(${n})`, 'beans/gate.properties': 'size=${limit}' });
    const { container, edit } = editable([Gate], limit(1));
    expect((await problem(() => edit(limit(2)), 'init-failed')).message).toContain('2 is too much.');
    expect(container.getBean('limit')).toBe(1);
  });

  test('also reports a setter that refuses its old value', async () => {
    @Singleton
    class Ratchet {
      highest = 0;
      @Live setLevel(level) {
        if (level < this.highest) throw new Error('It only goes up.');
        this.highest = level;
      }
    }
    const both = (level, state) => ({ ...files('a', `state=${state}`), 'beans/ratchet.properties': `level=${level}` });
    const { edit } = editable([Ratchet, Valve], both(1, 'good'));
    const { problems } = await failure(() => edit(both(2, 'bad')));
    expect(problems.map(({ bean }) => bean).sort()).toEqual(['ratchet', 'valve']);
  });
});

test('a reload waits for a child that is starting, and then reaches it', async () => {
  let open, begin;
  const isOpen = new Promise((resolve) => (open = resolve));
  const hasBegun = new Promise((resolve) => (begin = resolve));
  const seen = [];
  @Singleton
  class Tenant {
    @Live @Named('MODE') mode;
    @PostConstruct async start() {
      begin();
      await isOpen;
      seen.push(this.mode);
    }
  }
  const { container, edit } = editable([], { 'flat.env': 'MODE=a' });
  const starting = container.createChild(...setUp([Tenant]));
  await hasBegun;
  const reloading = edit({ 'flat.env': 'MODE=b' });
  open();
  const [child] = await Promise.all([starting, reloading]);
  expect([...seen, child.getBean(Tenant).mode]).toEqual(['a', 'b']);
});
