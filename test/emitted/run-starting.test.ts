import {
  all,
  defineScope,
  Dinistiq,
  Inject,
  Lazy,
  Named,
  PostConstruct,
  PreStop,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, failure, plan, problem, setUp, tick, wire } from '../support/containers.ts';

const settings = (text) => ({ files: { 'beans/job.properties': text } });

test('a start reports each bean that fails once, and has the first failure as its cause', async () => {
  class Failing {
    @PostConstruct async open() {
      throw new Error(this.constructor.name);
    }
  }
  @Singleton
  class First extends Failing {}
  @Singleton
  class Second extends Failing {}
  @Singleton
  class User {
    @Inject first: First;
  }
  const { problems, cause } = await failure(() => create([First, Second, User]));
  expect([problems.map((it) => it.bean), cause.message]).toEqual([['first', 'second'], 'First']);
});

test('a failed start waits for a lazy bean that a hook has begun, and stops that too', async () => {
  const log = [];
  @Singleton
  @Lazy
  class Feed {
    @PostConstruct async open() {
      await tick();
      log.push('open');
    }
    @PreStop end() {
      log.push('stop');
    }
  }
  @Singleton
  class Job {
    @Inject(provider(Feed)) feed;
    @PostConstruct open() {
      void this.feed.getAsync();
      throw new Error('no');
    }
  }
  await problem(() => create([Feed, Job]), 'init-failed');
  expect(log).toEqual(['open', 'stop']);
});

test('a provider of a list waits for all of its beans', async () => {
  class Plugin {
    isOpen = false;
    @PostConstruct async open() {
      await tick();
      this.isOpen = true;
    }
  }
  @Prototype
  class Csv extends Plugin {}
  @Prototype
  class Pdf extends Plugin {}
  @Singleton
  class Host {
    @Inject(provider(all(Plugin))) plugins;
  }
  const plugins = await wire([Csv, Pdf, Host]).getBean(Host).plugins.getAsync();
  expect(plugins.map((it) => it.isOpen)).toEqual([true, true]);
});

test('a singleton that is first built inside two scopes is in neither', async () => {
  const Batch = defineScope('batch');
  @Batch
  class Step {}
  @RequestScoped
  class Cart {}
  @Singleton
  @Lazy
  class Cache {
    @Inject container: Dinistiq;
    @PostConstruct async open() {
      for (const type of [Step, Cart]) await problem(() => this.container.getBean(type), 'scope-mismatch');
    }
  }
  const container = wire([Step, Cart, Cache]);
  const work = () => container.runInScope(Batch, () => container.getBeanAsync(Cache));
  expect(await container.runInScope(RequestScoped, work)).toBeInstanceOf(Cache);
});

describe('the settings of a bean, each time that it is built,', () => {
  async function often(work) {
    for (let round = 0; round < 30; round++) await work(round);
  }

  test('are set in their order, each after the promise of the one before', async () => {
    @Prototype
    class Job {
      log = [];
      set last(value) {
        this.log.push(value);
      }
      setFirst(value) {
        return Promise.resolve().then(() => this.log.push(value));
      }
      setSecond(value) {
        return this.log.push(value);
      }
    }
    const container = wire([Job], settings('first=a\nhelper=c\nsecond=b\nlast=${helper}'));
    await often(async () => expect((await container.getBeanAsync(Job)).log).toEqual(['a', 'b', 'c']));
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new SyntaxError('bad'))],
  ])('fail at the line of a setter that %s', async (_, fail) => {
    @Prototype
    class Job {
      name = '';
      setSize(_size) {
        return fail();
      }
    }
    const container = wire([Job], settings('name=a\nsize=1'));
    await often(async () => {
      const { problems, cause } = await failure(() => container.getBeanAsync(Job));
      expect(problems).toMatchObject([{ code: 'init-failed', line: 2, message: expect.stringContaining('of size') }]);
      expect(cause).toBeInstanceOf(SyntaxError);
    });
  });

  test.each([
    ['size=2\nname=a', 1],
    ['name=a\nsize=2', 2],
  ])('run no setter if a field is read-only: %j', async (text, line) => {
    const names = [];
    @Prototype
    class Job {
      constructor() {
        Object.defineProperty(this, 'size', { value: 1 });
      }
      setName(name) {
        names.push(name);
      }
    }
    const container = wire([Job], settings(text));
    await often(async () => {
      expect(await problem(() => container.getBean(Job), 'unknown-property')).toMatchObject({ line });
    });
    expect(names).toEqual([]);
  });

  test('go to a setter that only some objects have, and never to a prototype', async () => {
    let hasSetter;
    @Prototype
    class Job {
      size = 1;
      constructor() {
        if (hasSetter) this.setSize = (size) => (this.size = -size);
      }
    }
    const container = wire([Job], settings('size=2'));
    await often((round) => {
      hasSetter = round % 2 === 1;
      expect(container.getBean(Job).size).toBe(hasSetter ? -2 : 2);
    });

    @Prototype
    @Named('job')
    class Odd {
      prototype = '';
    }
    const other = wire([Odd], settings('prototype=a'));
    await often(() => problem(() => other.getBean(Odd), 'unknown-property'));
  });
});

describe('a class whose members a resolver states', () => {
  @Prototype
  class Job {}
  const resolver = { findClasses: () => [{ class: Job, source: { members: { size: { value: Number } } } }] };
  const start = (text) => new Dinistiq(resolver, {}, setUp([], settings(text))[2]);

  test('takes a key for a field that no object shows, each time', () => {
    const container = start('size=007');
    for (let round = 0; round < 30; round++) expect({ ...container.getBean(Job) }).toEqual({ size: 7 });
  });

  test('has no other keys, so the line has to go', async () => {
    expect((await problem(() => start('colour=red'), 'unknown-property')).message).toContain('Remove the line');
  });
});

describe('what a start reports', () => {
  @Singleton
  class Job {
    @Inject @Named('queue') queue;
    @Inject @Named('PORT') port: number;
  }
  const codesOf = async (options) => (await plan([Job], options)).problems.map((it) => it.code).sort();

  test('leaves out the missing beans that may stand in a file which could not be read', async () => {
    const env = { PORT: 'many' };
    expect(await codesOf({ env })).toEqual(['bad-value', 'missing-bean']);
    const withFile = (text) => codesOf({ env, files: { 'dinistiq/app.properties': text } });
    expect(await withFile(Buffer.from('queue=String(a)', 'utf16le'))).toEqual(['bad-file', 'bad-value']);
    expect(await withFile('other=String(\\u12)')).toEqual(['bad-value', 'bad-value', 'missing-bean']);
  });

  test('tells apart two values of one line that are wrong in the same way', async () => {
    const { problems } = await plan([], {
      files: { 'dinistiq/a.properties': 'a=List(Integer(x), Integer(y), Integer(x))' },
    });
    expect(problems.map((it) => /"(.)"/.exec(it.message)[1])).toEqual(['x', 'y']);
  });
});
