import { join } from 'node:path';
import {
  assisted,
  Bean,
  Dinistiq,
  Factory,
  Inject,
  Named,
  named,
  optional,
  PostConstruct,
  PreDestroy,
  Prototype,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import { transform } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { create, failure, problem, tick, wire } from '../support/containers.ts';
import { project } from '../support/project.ts';

/** Does something often enough that the container takes its faster way. */
async function often(work) {
  for (let round = 0; round < 30; round++) await work(round);
}

const settings = (text) => ({ files: { 'beans/job.properties': text } });

describe('a bean that is built again and again', () => {
  test('gets the values of variables', async () => {
    @Prototype
    class Job {
      maxSize = 1;
    }
    const container = wire([Job], { env: { DINISTIQ__JOB__MAX_SIZE: '5' } });
    await often(() => expect({ ...container.getBean(Job) }).toEqual({ maxSize: 5 }));
  });

  test('tells -0 from 0', async () => {
    @Prototype
    @Inject(named('zero'), named('minus'))
    class Job {
      values;
      constructor(...values) {
        this.values = values;
      }
    }
    const container = wire([Job], { files: { 'dinistiq/a.properties': 'zero=Double(0.0)\nminus=Double(-0.0)' } });
    await often(() => expect(container.getBean(Job).values).toEqual([0, -0]));
  });

  test('takes a key that its class has as a method and its object as a field, and is spared one that only others use', async () => {
    @Prototype
    class Job {
      url = '';
      constructor() {
        this.format = this.format.bind(this);
      }
      format() {}
      host() {}
    }
    const container = wire([Job], {
      ...settings('format=${short}\nhost=db\nurl=pg://${host}'),
      externals: { short: tick },
    });
    await often(() => expect({ ...container.getBean(Job) }).toEqual({ format: tick, url: 'pg://db' }));
  });

  test('has its own list each time, and one prototype for the settings that share it', async () => {
    @Prototype
    class Part {}
    @Prototype
    class Job {
      tags = [];
      ports = new Set([1]);
      first;
      second;
    }
    const container = wire([Part, Job], settings('tags=a, b\nports=80\nfirst=List(${part})\nsecond=${first}'));
    const seen = new Set();
    await often(() => {
      const { tags, ports, first, second } = container.getBean(Job);
      expect([tags, ports]).toEqual([['a', 'b'], new Set([80])]);
      expect(second).toBe(first);
      seen.add(tags).add(ports).add(first[0]);
    });
    expect(seen.size).toBe(90);
  });

  test('has a value converted by what each object holds', async () => {
    let present;
    @Prototype
    class Job {
      plain = present;
      @Inject @Named('N') point = present;
      given;
      getSize() {
        return present;
      }
      setSize(size) {
        this.given = size;
      }
    }
    const container = wire([Job], { ...settings('plain=1\nsize=1'), env: { N: '1' } });
    const cases = [
      [0, 1],
      [0, 1],
      ['', '1'],
      [false, true],
      [[0], [1]],
    ];
    await often((round) => {
      const [initial, value] = cases[round % cases.length];
      present = initial;
      expect({ ...container.getBean(Job) }).toEqual({ plain: value, point: value, given: value });
    });
  });

  test('sees the new value of an external bean', async () => {
    @Prototype
    class Job {
      size = 0;
      @Inject @Named('limit') limit;
    }
    const container = wire([Job], { ...settings('size=${limit}'), externals: { limit: '0' }, onWarning() {} });
    await often((round) => {
      container.replaceBean('limit', String(round));
      expect({ ...container.getBean(Job) }).toEqual({ size: round, limit: String(round) });
    });
  });

  test('is waited for by the callback of @init, and not constructed where nobody can wait', async () => {
    let made = 0;
    @Prototype
    class Job {
      count = ++made;
      isOpen = false;
      open(done) {
        setImmediate(() => done(void (this.isOpen = true)));
      }
    }
    const container = wire([Job], settings('@init=open(callback)'));
    await often(async (round) => {
      await problem(() => container.getBean(Job), 'async-required');
      expect({ ...(await container.getBeanAsync(Job)) }).toEqual({ count: round + 1, isOpen: true });
    });
  });

  test('is replaced by the object that an extension gives, and by nothing else', async () => {
    @Prototype
    class Job {}
    const extensions = [{ name: 'box', beforeInit: () => 1, afterInit: (inner) => ({ inner }) }];
    const container = wire([Job], { extensions });
    await often(() => expect(container.getBean('job')).toEqual({ inner: expect.any(Job) }));
  });

  test('is not begun once the start has failed', async () => {
    const log = [];
    @Prototype
    class Job {
      count = log.push('job');
    }
    @RequestScoped
    class Cart {
      count = log.push('cart');
    }
    @Singleton
    class Busy {
      @Inject container: Dinistiq;
      @PostConstruct async open() {
        const { container } = this;
        const uses = [
          () => container.getBean(Job),
          () => container.runInScope(RequestScoped, () => container.getBean(Cart)),
        ];
        await often(() => Promise.all(uses.map((use) => use())));
        warm();
        await tick();
        log.length = 0;
        for (const use of uses) log.push((await failure(use)).problems[0].bean);
      }
    }
    let warm;
    const isWarm = new Promise((resolve) => (warm = resolve));
    @Singleton
    class Doomed {
      @PostConstruct open() {
        return isWarm.then(() => JSON.parse('{'));
      }
    }
    await problem(() => create([Job, Cart, Busy, Doomed]), 'init-failed');
    expect(log).toEqual(['doomed', 'doomed']);
  });
});

test('createBean and initBean keep the settings of each class and name apart, however they alternate', async () => {
  class Job {
    size = 0;
  }
  class Task extends Job {}
  @Inject(optional(assisted()))
  class Note {
    constructor(readonly text = 'none') {}
  }
  const files = {
    'defaults/job.properties': 'size=1',
    'defaults/task.properties': 'size=2',
    'defaults/big.properties': 'size=3',
  };
  const container = wire([], { files, onWarning() {} });
  const calls = [[Job, 'big'], [Job], [Job], [Task], [Job, 'big']];
  await often(() => {
    expect(calls.map(([type, name]) => container.createBean(type, name).size)).toEqual([3, 1, 1, 2, 3]);
    expect(calls.map(([type, name]) => container.initBean(new type(), name).size)).toEqual([3, 1, 1, 2, 3]);
    expect([container.createBean(Note).text, container.createBean(Note, null, 'hi').text]).toEqual(['none', 'hi']);
  });
});

test.each([
  ['a plain object', (object) => object],
  ['a frozen object', Object.freeze],
  ['an object that has been initialised twice', (object, container) => container.initBean(object)],
])('%s from initBean is new again for a pool, once a scope has closed it', async (_, prepare) => {
  const log = [];
  class Connection {
    @PostConstruct open() {
      log.push('open');
    }
    @PreDestroy close() {
      log.push('close');
    }
  }
  let pooled;
  @Factory
  class Pool {
    @Bean(Object) @RequestScoped lent() {
      return pooled;
    }
  }
  const container = wire([Pool]);
  await often(async () => {
    pooled = container.initBean(prepare(new Connection(), container));
    log.length = 0;
    for (const _ of [1, 2]) await container.runInScope(RequestScoped, () => container.getBean('lent'));
    expect(log).toEqual(['close', 'open', 'close']);
  });
});

test('#private members are injected, configured and called each time', async () => {
  const source = `import { Inject, named, PostConstruct, Property, Prototype } from 'dinistiq';
    @Prototype export class Job {
      @Inject(named('N')) #count = 0;
      @Property #size = '';
      #log = [];
      @Property set #mode(mode) { this.#log.push(mode); }
      @Inject(named('title')) #use(title) { this.#log.push(title); }
      @PostConstruct #open() { this.seen = [this.#count, this.#size, ...this.#log]; }
    }`;
  const { code } = await transform(source, { loader: 'ts', target: 'es2022' });
  const root = project({ 'dist/job.mjs': code, 'config/beans/job.properties': 'size=5\nmode=6' });
  const options = { config: join(root, 'config'), env: { N: '4' }, strict: true };
  const container = await Dinistiq.create(join(root, 'dist'), { title: 'a' }, options);
  await often(() => expect(container.getBean('job').seen).toEqual([4, '5', 'a', 6]));
});
