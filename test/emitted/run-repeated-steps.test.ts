import {
  Bean,
  Factory,
  Inject,
  Live,
  named,
  PostConstruct,
  PreDestroy,
  Property,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { failure, problem, wire } from '../support/containers.ts';

/** Does something often enough that the container takes its faster way. */
async function often(work) {
  for (let round = 0; round < 24; round++) await work(round);
}

const settings = (text) => ({ files: { 'beans/job.properties': text } });
const later = () => new Promise((resolve) => setImmediate(resolve));

describe('a bean that is built again and again waits', () => {
  test('for an injected method, a setter, a live setter and a hook, each before the next', async () => {
    @Prototype
    class Job {
      log = [];
      async note(text) {
        this.log.push(`begin ${text}`);
        await later();
        this.log.push(`end ${text}`);
      }
      @Inject() prepare() {
        return this.note('method');
      }
      setFirst(text) {
        return this.note(text);
      }
      setSecond(text) {
        return this.note(text);
      }
      @Live setThird(text) {
        return this.note(text);
      }
      @PostConstruct open() {
        return this.note('hook');
      }
    }
    const container = wire([Job], settings('first=a\nsecond=b\nthird=c'));
    const expected = ['method', 'a', 'b', 'c', 'hook'].flatMap((it) => [`begin ${it}`, `end ${it}`]);
    await often(async () => expect((await container.getBeanAsync(Job)).log).toEqual(expected));
  });

  test.each([
    ['a setter', 'size=1'],
    ['a live setter', 'rate=1'],
    ['a hook', '@init=open'],
  ])('for the promise of %s, if that is the only one', async (_, line) => {
    @Prototype
    class Job {
      count = 0;
      open() {
        return later().then(() => this.count++);
      }
      setSize(_size) {
        return this.open();
      }
      @Live setRate(_rate) {
        return this.open();
      }
    }
    const container = wire([Job], settings(line));
    await often(async () => expect((await container.getBeanAsync(Job)).count).toBe(1));
  });

  test('for a prototype that it needs, and for one that a factory makes', async () => {
    @Prototype
    class Part {
      isOpen = false;
      @PostConstruct async open() {
        await later();
        this.isOpen = true;
      }
    }
    @Factory
    class Tools {
      @Bean(Object) @Prototype async tool() {
        return { isOpen: true };
      }
    }
    @Prototype
    @Inject(Part, named('tool'))
    class Job {
      seen;
      constructor(...parts) {
        this.seen = parts.map(({ isOpen }) => isOpen);
      }
    }
    const container = wire([Part, Tools, Job]);
    await often(async () => expect((await container.getBeanAsync(Job)).seen).toEqual([true, true]));
  });

  test('for nothing if a hook gives a plain value or the bean itself', async () => {
    @Prototype
    class Job {
      @Inject() prepare() {
        return this;
      }
      @PostConstruct open() {
        return 1;
      }
    }
    const container = wire([Job]);
    await often(() => expect(container.getBean(Job)).toBeInstanceOf(Job));
  });

  test('and cannot be had at once if a hook turns out to give a promise', async () => {
    @Prototype
    class Job {
      @PostConstruct open() {
        return Promise.resolve();
      }
    }
    const container = wire([Job]);
    await often(() => problem(() => container.getBean(Job), 'async-required'));
  });
});

describe('a bean that is built again and again gets', () => {
  test('the scoped bean of each scope, a new prototype, and a provider', async () => {
    @RequestScoped
    class Cart {}
    @Prototype
    class Part {}
    @Singleton
    class Clock {}
    @Prototype
    class Job {
      @Inject(Cart) cart;
      @Inject(Part) part;
      @Inject(provider(Clock)) clock;
    }
    const container = wire([Cart, Part, Clock, Job]);
    const parts = new Set();
    await often(() =>
      container.runInScope(RequestScoped, () => {
        const { cart, part, clock } = container.getBean(Job);
        expect(cart).toBe(container.getBean(Cart));
        expect(clock.get()).toBe(container.getBean(Clock));
        parts.add(part);
      }),
    );
    expect(parts.size).toBe(24);
  });

  test('a key that other settings use only where its object has it', async () => {
    let hasHost = false;
    @Prototype
    class Job {
      url = '';
      constructor() {
        if (hasHost) Object.assign(this, { host: '' });
      }
    }
    const container = wire([Job], settings('host=db\nurl=pg://${host}'));
    await often((round) => {
      hasHost = round % 2 === 0;
      expect({ ...container.getBean(Job) }).toStrictEqual({ url: 'pg://db', ...(hasHost && { host: 'db' }) });
    });
  });

  test('a setting through the setter that only some of its objects have', async () => {
    let hasSetter = false;
    @Prototype
    class Job {
      size = 0;
      constructor() {
        if (hasSetter) Object.assign(this, { setSize: (size) => (this.size = size * 2) });
      }
    }
    const container = wire([Job], settings('size=2'));
    await often((round) => {
      hasSetter = round % 2 === 0;
      expect(container.getBean(Job).size).toBe(hasSetter ? 4 : 2);
    });
  });

  test('a setting as the type that its getter shows, and a stated type as it is', async () => {
    @Prototype
    class Job {
      @Property({ type: String }) code;
      given;
      getLabel() {
        return '';
      }
      setLabel(label) {
        this.given = label;
      }
    }
    const container = wire([Job], settings('label=1\ncode=2'));
    await often(() => expect({ ...container.getBean(Job) }).toEqual({ given: '1', code: '2' }));
  });

  test('a list of the type that its default shows now, where the objects share that default', async () => {
    const shared = [];
    @Prototype
    class Job {
      items = shared;
    }
    const container = wire([Job], settings('items=1, 2'));
    await often((round) => {
      shared[0] = round % 2 === 0 ? 0 : '';
      expect(container.getBean(Job).items).toEqual(round % 2 === 0 ? [1, 2] : ['1', '2']);
    });
  });
});

describe('a bean that has been built often fails as the first would', () => {
  /** The problems of a new container's first object and of a later one, when `spoil` has been called before each. */
  async function bothFailures(type, text, spoil) {
    const container = wire([type], settings(text));
    const fail = async () => {
      spoil(true);
      const { problems } = await failure(() => container.runInScope(RequestScoped, () => container.getBean(type)));
      spoil(false);
      return problems;
    };
    const first = await fail();
    await often(() => container.runInScope(RequestScoped, () => container.getBean(type)));
    expect(await fail()).toEqual(first);
    return first;
  }

  test.each(['constructor', 'method', 'setter', 'hook'])('if its %s throws', async (culprit) => {
    let isSpoilt = false;
    const pass = (place) => {
      if (isSpoilt && place === culprit) throw new Error(`The ${place} is broken.`);
    };
    @RequestScoped
    class Job {
      constructor() {
        pass('constructor');
      }
      @Inject() prepare() {
        pass('method');
      }
      setSize(_size) {
        pass('setter');
      }
      @PostConstruct open() {
        pass('hook');
      }
      @PreDestroy close() {}
    }
    const problems = await bothFailures(Job, 'size=1', (it) => (isSpoilt = it));
    expect(problems).toMatchObject([{ bean: 'job', message: expect.stringContaining(`The ${culprit} is broken.`) }]);
  });

  test.each([
    ['lacks a field', (job) => delete job.size],
    ['has a read-only field', (job) => Object.defineProperty(job, 'size', { writable: false })],
    ['hides a setter', (job) => (job.setMode = undefined)],
  ])('if its object %s, and no setter has run by then', async (_, spoil) => {
    let isSpoilt = false;
    let calls = 0;
    @Prototype
    class Job {
      size = 0;
      constructor() {
        if (isSpoilt) spoil(this);
      }
      setLabel(_label) {
        if (isSpoilt) calls++;
      }
      setMode(_mode) {}
    }
    const problems = await bothFailures(Job, 'label=a\nsize=1\nmode=b', (it) => (isSpoilt = it));
    expect([problems, calls]).toMatchObject([[{ code: 'unknown-property' }], 0]);
  });
});
