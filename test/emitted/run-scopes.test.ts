import {
  compose,
  defineScope,
  Inject,
  Lazy,
  optional,
  PostConstruct,
  PreDestroy,
  PreStop,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem, tick, wire } from '../support/containers.ts';

const Job = defineScope('job');
const JobId = token('JobId', { scope: Job });

@Job
class Step {}

test.each([
  [Singleton, undefined, 'singleton cannot be opened'],
  [Prototype, undefined, 'prototype cannot be opened'],
  [Job, { id: 1 }, '[token, value] pairs'],
])('a wrong opening of a scope is refused (%#)', async (scope, values, text) => {
  expect((await problem(() => wire([]).openScope(scope, values), 'bad-argument')).message).toContain(text);
});

test('a bean that is used outside its scope says how to open that', async () => {
  @RequestScoped
  class Cart {}
  const container = wire([Step, Cart]);
  expect((await problem(() => container.getBean(Step), 'scope-mismatch')).message).toMatch(/inside runInScope/);
  expect((await problem(() => container.getBean(Cart), 'scope-mismatch')).message).toMatch(/inside a servlet/);
});

test('an optional value of a scope may be missing for one bean after another', async () => {
  @Prototype
  class Line {
    @Inject(optional(JobId)) id;
  }
  const container = wire([Line]);
  const ids = () => [container.getBean(Line).id, container.getBean(Line).id];
  expect(await container.runInScope(Job, ids)).toEqual([undefined, undefined]);
  expect(await container.runInScope(Job, ids, [[JobId, 0]])).toEqual([0, 0]);
});

test('a value that a scope is opened with is not closed with it', async () => {
  @Job
  class Line {
    @Inject(JobId) id;
  }
  const container = wire([Line]);
  const id = { isClosed: false, [Symbol.dispose]: () => (id.isClosed = true) };
  await container.runInScope(Job, () => container.getBean(Line), [[JobId, id]]);
  expect(id.isClosed).toBe(false);
});

describe('closing a scope', () => {
  function jobs(close, options) {
    @Job
    class Lock {
      @PreDestroy close() {
        return close(container);
      }
    }
    const container = wire([Lock, Step], options);
    const scope = container.openScope(Job);
    scope.run(() => container.getBean(Lock));
    return { container, scope, Lock };
  }
  const fail = () => Promise.reject(new Error('held'));

  test('throws its failures once, and a second call waits for the first', async () => {
    let isDone = false;
    const { scope } = jobs(() => tick().then(() => ((isDone = true), fail())));
    const first = problem(() => scope.close(), 'close-failed');
    await scope.close();
    expect(isDone).toBe(true);
    expect(await first).toMatchObject({ bean: 'lock' });
    await scope.close();
  });

  test('warns of its failures if the work has failed too, and else throws them', async () => {
    const warnings = [];
    const { container, Lock } = jobs(fail, { onWarning: (it) => warnings.push(it.code) });
    await problem(() => container.runInScope(Job, () => container.getBean(Lock)), 'close-failed');
    expect(warnings).toEqual([]);
    const work = () => (container.getBean(Lock), JSON.parse('{'));
    await expect(container.runInScope(Job, work)).rejects.toThrow(SyntaxError);
    expect(warnings).toEqual(['close-failed']);
  });

  test('runs its hooks inside it, where its finished beans can still be had', async () => {
    let found;
    const { scope, Lock } = jobs(async (container) => {
      await tick();
      found = container.getBean(Lock);
    });
    await scope.close();
    expect(found).toBeInstanceOf(Lock);
  });

  test('ends the use of its beans, whether or not they have anything to close', async () => {
    const { container, scope, Lock } = jobs(() => {});
    const plain = container.openScope(Job);
    plain.run(() => container.getBean(Step));
    await Promise.all([scope.close(), plain.close()]);
    await problem(() => scope.run(() => container.getBean(Lock)), 'closed');
    const { message } = await problem(() => plain.run(() => container.getBean(Step)), 'closed');
    expect(message).toContain('job scope has ended');
  });

  test('waits for a bean that is starting, and closes that', async () => {
    const log = [];
    @Job
    class Slow {
      @PostConstruct async open() {
        await tick();
        log.push('open');
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    const container = wire([Slow]);
    await container.runInScope(Job, () => void container.getBeanAsync(Slow));
    expect(log).toEqual(['open', 'close']);
  });
});

describe('closing a container with open scopes', () => {
  test('closes the newest scope first, and a bean once, just before the singleton that it needs', async () => {
    const log = [];
    @Singleton
    class Db {
      @PreDestroy close() {
        log.push('db');
      }
    }
    @Job
    class Lock {
      @Inject(JobId) id;
      @PreDestroy close() {
        log.push(`${this.constructor.name} ${this.id}`);
      }
    }
    @Job
    class Cursor extends Lock {
      @Inject db: Db;
    }
    const container = wire([Db, Lock, Cursor]);
    const scopes = [1, 2, 3].map((id) => container.openScope(Job, [[JobId, id]]));
    for (const index of [1, 0, 2]) scopes[index].run(() => ['lock', 'cursor'].map((it) => container.getBean(it)));
    await container.close();
    expect(log).toEqual(['Cursor 3', 'Cursor 2', 'Cursor 1', 'db', 'Lock 3', 'Lock 2', 'Lock 1']);
  });

  test('waits for a scope that is closing before it closes what that needs', async () => {
    const log = [];
    @Singleton
    class Db {
      @PreDestroy close() {
        log.push('db');
      }
    }
    @Job
    class Cursor {
      @Inject db: Db;
      @PreDestroy async close() {
        await tick();
        log.push('cursor');
      }
    }
    const container = wire([Db, Cursor]);
    const scope = container.openScope(Job);
    scope.run(() => container.getBean(Cursor));
    await Promise.all([scope.close(), container.close()]);
    expect(log).toEqual(['cursor', 'db']);
  });

  test('stops their beans before the singletons, and a child only its own', async () => {
    const log = [];
    class Stoppable {
      @PreStop async end() {
        if (!(this instanceof Hub)) await tick();
        log.push(this.constructor.name);
      }
    }
    @Singleton
    class Hub extends Stoppable {}
    @Job
    class OfParent extends Stoppable {}
    @Job
    class OfChild extends Stoppable {}
    const parent = wire([Hub, OfParent]);
    const child = await parent.createChild([], {}, { classes: [OfChild] });
    child.openScope(Job).run(() => [child.getBean(OfParent), child.getBean(OfChild)]);
    await child.stop();
    expect(log).toEqual(['OfChild']);
    await parent.stop();
    expect(log).toEqual(['OfChild', 'OfParent', 'Hub']);
  });
});

test('the holder of a provider is closed before its target in a scope too', async () => {
  const log = [];
  @Job
  class Target {
    @PreDestroy close() {
      log.push('target');
    }
  }
  @Job
  class Holder {
    @Inject(provider(Target)) target;
    @PreDestroy close() {
      log.push('holder');
    }
  }
  const container = wire([Target, Holder]);
  await container.runInScope(Job, () => container.getBean(Holder).target.get());
  expect(log).toEqual(['holder', 'target']);
});

describe('a provider', () => {
  test.each([
    ['singleton', [Singleton, Lazy]],
    ['scoped bean', [Job]],
  ])('of the %s that holds it is a cycle during its start, and gives it afterwards', async (_, decorators) => {
    let isEager = true;
    @compose(...decorators)
    class Tree {
      @Inject(provider(() => Tree)) self;
      @PostConstruct async open() {
        await tick();
        if (isEager) await this.self.getAsync();
      }
    }
    const container = wire([Tree]);
    await container.runInScope(Job, async () => {
      expect((await problem(() => container.getBeanAsync(Tree), 'cycle')).message).toContain('tree -> tree');
      isEager = false;
      const tree = await container.getBeanAsync(Tree);
      expect(tree.self.get()).toBe(tree);
    });
  });

  test("ends with its holder's container, and not with the child that had the holder built", async () => {
    @Prototype
    class Note {}
    @Singleton
    @Lazy
    class Desk {
      @Inject(provider(Note)) notes;
    }
    const parent = wire([Note, Desk]);
    const child = await parent.createChild([], {}, { onWarning() {} });
    const { get, getAsync } = child.getBean(Desk).notes;
    await child.close();
    expect([get(), await getAsync()]).toEqual([expect.any(Note), expect.any(Note)]);
    await parent.close();
    for (const use of [get, getAsync]) expect((await problem(use, 'closed')).message).toContain('provider of desk');
  });
});
