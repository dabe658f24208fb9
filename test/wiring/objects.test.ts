import {
  all,
  assisted,
  Implements,
  Inject,
  Named,
  Params,
  PostConstruct,
  PreDestroy,
  Primary,
  Prototype,
  qualified,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem, setUp, wire } from '../support/containers.ts';

@Singleton
class Clock {}

@Inject(Clock, assisted())
class Job {
  retries = 0;
  constructor(clock, id) {
    Object.assign(this, { clock, id });
  }
  @PostConstruct ready() {
    this.isReady = true;
  }
  @PreDestroy end() {
    throw new Error('The container must not close this.');
  }
}

describe('createBean and initBean', () => {
  const files = { 'defaults/job.properties': 'retries=1', 'defaults/urgent.properties': 'retries=9' };

  test('give fresh, configured objects that the container does not keep', async () => {
    const container = wire([Clock], { files });
    expect({ ...container.createBean(Job, null, 7) }).toEqual({
      clock: container.getBean(Clock),
      id: 7,
      retries: 1,
      isReady: true,
    });
    expect([container.createBean(Job, 'urgent', 8).retries, container.createBean(Job, 'other', 8).retries]).toEqual([
      9, 0,
    ]);
    const made = new Job('my clock', 1);
    expect(container.initBean(made, 'urgent')).toBe(made);
    expect({ ...made }).toEqual({ clock: 'my clock', id: 1, retries: 9, isReady: true });
    expect(container.getAllBeanNames()).toEqual(['clock']);
    await container.close();
  });

  test('throw for problems, each time', async () => {
    const container = wire([]);
    await problem(() => container.createBean(Job, null, 1), 'missing-bean');
    await problem(() => container.createBean(Job, null, 1), 'missing-bean');
    await problem(() => wire([Clock]).createBean(Job), 'bad-argument');
    await problem(() => container.initBean('text'), 'bad-argument');
  });

  test('have async forms', async () => {
    class Slow {
      @PostConstruct async open() {
        await Promise.resolve();
        this.isOpen = true;
      }
    }
    const container = wire([Clock]);
    await problem(() => container.createBean(Slow), 'async-required');
    expect([
      (await container.createBeanAsync(Slow)).isOpen,
      (await container.initBeanAsync(new Slow())).isOpen,
    ]).toEqual([true, true]);
  });

  test('behave the same on the hundredth call as on the first', async () => {
    let isBroken = false;
    @Prototype
    class Leaf {
      @Inject @Named mode;
      constructor() {
        if (isBroken) throw new Error('boom');
      }
    }
    @Inject(Leaf, all(Leaf), Clock, assisted())
    class Tree {
      constructor(...parts) {
        this.parts = parts;
      }
    }
    const container = wire([Clock, Leaf], { externals: { mode: 'old' } });
    const trees = Array.from({ length: 100 }, (_, index) => container.createBean(Tree, null, index));
    expect(trees[99].parts).toEqual([{ mode: 'old' }, [{ mode: 'old' }], container.getBean(Clock), 99]);
    expect(new Set(trees.flatMap(({ parts }) => [parts[0], parts[1], parts[1][0]])).size).toBe(300);
    isBroken = true;
    expect((await problem(() => container.createBean(Tree, null, 0), 'init-failed')).message).toBe(
      'leaf failed in its constructor: boom',
    );
    isBroken = false;
    container.replaceBean('mode', 'new');
    expect(container.createBean(Tree, null, 0).parts[0].mode).toBe('new');
    for (let count = 0; count < 100; count++) container.createBean(Tree, null, 0);
    await container.close();
    await problem(() => container.createBean(Tree, null, 0), 'closed');
  });

  test('a bean with assisted parameters cannot be injected or be a singleton', async () => {
    @Prototype
    class Task extends Job {}
    @Singleton
    class Runner {
      @Inject(Task) task;
    }
    @Singleton
    class Only extends Job {}
    await problem(() => wire([Clock, Task, Runner]), 'missing-bean');
    await problem(() => wire([Clock, Only]), 'scope-mismatch');
    await problem(() => wire([Clock, Task]).getBean(Task), 'bad-argument');
  });
});

test('invoke fills the listed parameters, and the caller gives the rest', async () => {
  class Handler {
    @Params(assisted(), Clock) handle(first, clock, rest) {
      return [this, first, clock, rest];
    }
    plain(value) {
      throw new RangeError(value);
    }
  }
  const container = wire([Clock]);
  const handler = container.createBean(Handler);
  expect(container.invoke(handler, 'handle', 1, 2)).toEqual([handler, 1, container.getBean(Clock), 2]);
  expect(() => container.invoke(handler, 'plain', 'as it is')).toThrow(RangeError);
  expect((await problem(() => container.invoke(handler, 'handel'), 'bad-argument')).message).toContain(
    'Did you mean handle?',
  );
});

describe('a child', () => {
  const Store = token('Store');
  const logging = (log, name, ...decorators) => {
    const type = {
      [name]: class {
        [Symbol.dispose] = () => log.push(name);
      },
    }[name];
    for (const decorate of [Singleton, ...decorators]) decorate(type);
    return type;
  };

  test("sees its parent's beans, prefers its own, and closes first", async () => {
    const log = [];
    const parent = wire([Clock, logging(log, 'Shared', Implements(Store))], { externals: { name: 'parent' } });
    const child = await parent.createChild(
      ...setUp([logging(log, 'Own', Implements(Store), Inject(Clock))], { externals: { name: 'child' } }),
    );
    expect(child.getBean(Clock)).toBe(parent.getBean(Clock));
    expect([child.getBean(Store), child.getBean('name'), child.findNames(Store)]).toEqual([
      child.getBean('own'),
      'child',
      ['own', 'shared'],
    ]);
    expect([parent.findNames(Store), parent.getBean('name')]).toEqual([['shared'], 'parent']);
    await parent.close();
    expect(log).toEqual(['Own', 'Shared']);
    await problem(() => parent.createChild(), 'closed');
  });

  test('closes only its own beans', async () => {
    const log = [];
    const parent = wire([logging(log, 'Shared')]);
    await (await parent.createChild(...setUp([logging(log, 'Own')]))).close();
    expect([log, parent.containsBean('shared')]).toEqual([['Own'], true]);
  });
});

describe('for tests', () => {
  const Mailer = token('Mailer');
  const Fast = qualifier('Fast');
  @Singleton
  @Fast
  @Implements(Mailer)
  class Smtp {
    @Inject @Named smtpPassword;
    constructor() {
      throw new Error('The real one was built.');
    }
  }
  @Singleton
  @Inject(qualified(Mailer, Fast), Clock)
  class Signup {
    constructor(mailer) {
      this.mailer = mailer;
    }
  }

  test.each([Mailer, Smtp, 'smtp'])('an override takes the place of a bean, as it is (%#)', async (key) => {
    const double = new Job();
    const container = wire([Smtp, Signup, Clock], {
      overrides: [[key, double]],
      files: { 'beans/smtp.properties': 'host=${UNSET}' },
    });
    expect(container.getBean(Signup).mailer).toBe(double);
    expect(double.isReady).toBeUndefined();
    await container.close();
  });

  test('an override supplies what is missing, and one with a misspelt name gives a warning', () => {
    const warnings = [];
    const container = wire([Clock], {
      overrides: [
        [Mailer, 'double'],
        ['clokc', {}],
      ],
      onWarning: (it) => warnings.push(it.message),
    });
    expect(container.getBean(Mailer)).toBe('double');
    expect(warnings).toEqual(['The override clokc replaces no bean, and no bean uses it. Did you mean clock?']);
  });

  test('only starts what is named and needed, whatever is wrong with the rest', async () => {
    const files = { 'dinistiq/app.properties': 'broken=NoSuchClass\nport=Integer(${UNSET})' };
    expect(wire([Smtp, Signup, Clock], { only: [Signup], overrides: [[Mailer, {}]], files }).getAllBeanNames()).toEqual(
      ['clock', 'signup', 'smtp'],
    );
    const container = wire([Smtp, Signup, Clock], { only: ['clock'] });
    expect((await problem(() => container.getBean(Signup), 'missing-bean')).message).toContain(
      'nothing in the option only needs it',
    );
    expect((await problem(() => wire([Clock], { only: ['clok'] }), 'missing-bean')).message).toContain(
      'Did you mean clock?',
    );
  });
});

describe('test doubles do not change the wiring', () => {
  const Fast = qualifier('Fast');
  @Singleton
  class Store {}
  @Singleton
  @Primary
  class Disk extends Store {}
  @Singleton
  @Fast
  class Memory extends Store {}
  const classes = [Store, Disk, Memory];

  test('by their name', () => {
    expect(wire(classes, { overrides: [['store', {}]] }).getBean(Store)).toBeInstanceOf(Disk);
  });

  test("in a child, where they keep the parent's aliases and qualifiers", async () => {
    const parent = wire(classes, { files: { 'dinistiq/a.properties': 'cache=${memory}' } });
    const child = await parent.createChild([], {}, { overrides: [['cache', 'double']] });
    expect([child.getBean('cache'), child.getBean(Store, [Fast]), child.getBean(Store)]).toEqual([
      'double',
      'double',
      expect.any(Disk),
    ]);
  });

  test('and neither does only', async () => {
    const container = wire(classes, { only: ['store'], files: { 'beans/disk.properties': '@lazy=${UNSET}' } });
    await problem(() => container.getBean(Store), 'missing-bean');
  });
});

test('an external object is injected by each container that is given it', async () => {
  class Handler {
    @Inject @Named tenant;
  }
  const [parent, handler] = [wire([]), new Handler()];
  for (const tenant of ['a', 'b']) await parent.createChild([], { handler, tenant });
  expect(handler.tenant).toBe('b');
});
