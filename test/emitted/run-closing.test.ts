import { Dinistiq, Inject, Lazy, PostConstruct, PreDestroy, PreStop, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, declare, failure, problem, tick, wire } from '../support/containers.ts';

const settings = (text) => ({ files: { 'beans/pool.properties': text } });

describe('the method that @destroy names', () => {
  test('runs once, after the hooks, though it is a hook too', async () => {
    const log = [];
    @Singleton
    class Pool {
      @PreDestroy end() {
        log.push('end');
      }
      @PreDestroy async drain() {
        await tick();
        log.push('drain');
      }
    }
    await wire([Pool], settings('@destroy=end')).close();
    expect(log).toEqual(['drain', 'end']);
  });

  test.each([
    ['close(callback)', (_done) => tick(), 0],
    ['close()', (_force) => {}, 0],
    ['close', () => {}, 0],
    ['close', async (_force) => {}, 0],
    ['close', (_force) => {}, 1],
  ])('as %s gives a warning only if it may still be at work (%#)', async (name, close, count) => {
    const warnings = [];
    @Singleton
    class Pool {
      close = close;
    }
    const options = { ...settings(`@destroy=${name}`), strict: true, onWarning: (it) => warnings.push(it.code) };
    const container = wire([Pool], options);
    await container.close();
    expect([warnings, container.plan.advice]).toEqual([Array(count).fill('doubtful-value'), []]);
  });

  test.each([
    ['close', 'function'],
    ['close()', 'undefined'],
    ['halt', 'undefined'],
  ])('as %s on a server is given a callback of the type %s', async (name, type) => {
    const given = [];
    const end = (...args) => void (given.push(typeof args[0]), args[0]?.());
    @Singleton
    class Pool {
      getConnections() {}
      close = end;
      halt = end;
    }
    await wire([Pool], settings(`@destroy=${name}`)).close();
    expect(given).toEqual([type]);
  });

  test('fails the closing if it gives a promise that rejects, in place of calling back', async () => {
    @Singleton
    class Pool {
      close = () => Promise.reject(undefined);
    }
    await problem(() => wire([Pool], settings('@destroy=close(callback)')).close(), 'close-failed');
  });
});

test('a hook that its object has switched off is passed over', async () => {
  @Singleton
  class Pool {
    constructor() {
      this.close = undefined;
    }
    @PreDestroy close() {
      throw new Error('called');
    }
  }
  await expect(wire([Pool]).close()).resolves.toBeUndefined();
});

test('a disposal method is found through a proxy that hides it, and only if it is a method', async () => {
  const log = [];
  @Singleton
  class Hidden {
    constructor() {
      return new Proxy(this, { has: () => false });
    }
    [Symbol.dispose]() {
      log.push('hidden');
    }
  }
  @Singleton
  class Unset {
    [Symbol.asyncDispose] = undefined;
  }
  await wire([Hidden, Unset]).close();
  expect(log).toEqual(['hidden']);
});

test('an object that throws when asked for its closing hook fails the start', async () => {
  @Singleton
  class Pool {
    constructor() {
      Object.defineProperty(this, 'close', { get: () => JSON.parse('{') });
    }
    @PreDestroy close() {}
  }
  expect((await problem(() => wire([Pool]), 'init-failed')).message).toContain('a way to close it');
});

describe('a bean whose start fails', () => {
  const fail = () => {
    throw new Error('no');
  };
  function pools(log) {
    @Singleton
    class Pool {
      @PreDestroy close() {
        log.push('closed');
      }
    }
    @Singleton
    class Hooked extends Pool {
      @PostConstruct open() {}
    }
    return { Pool, Hooked };
  }
  const wrongKey = { 'beans/pool.properties': 'colour=red' };
  const declared = (name) => ({ ...wrongKey, 'dinistiq/app.properties': `pool=${name}` });

  test.each([
    ['is closed if its hooks had run', 'Hooked', { extensions: [{ name: 'e', afterInit: fail }] }, ['closed']],
    ['is not closed before its hooks', 'Hooked', { extensions: [{ name: 'e', beforeInit: fail }] }, []],
    ['is closed if it is declared, and has no hooks', 'Pool', { files: declared('Pool') }, ['closed']],
    ['is not closed if it is declared, and has hooks', 'Hooked', { files: declared('Hooked') }, []],
    ['is not closed if it is scanned, and has no settings yet', 'Pool', { files: wrongKey }, []],
  ])('%s', async (_, name, options, expected) => {
    const log = [];
    await failure(() => wire([pools(log)[name]], options));
    expect(log).toEqual(expected);
  });
});

describe('stop()', () => {
  test('throws what failed, to its first caller only', async () => {
    @Singleton
    class Feed {
      @PreStop end() {
        throw new Error('stuck');
      }
    }
    const container = wire([Feed]);
    const error = await failure(() => container.stop());
    expect(error.problems).toMatchObject([{ code: 'close-failed', message: 'feed failed to stop: stuck' }]);
    expect(error.cause.message).toBe('stuck');
    await container.stop();
    await container.close();
  });

  test.each(['stop', 'close'])('ends although a hook waits for %s()', async (method) => {
    const log = [];
    @Singleton
    class Feed {
      @Inject container: Dinistiq;
      @PreStop async end() {
        await this.container[method]();
        log.push('stopped');
      }
    }
    await wire([Feed]).stop();
    expect(log).toEqual(['stopped']);
  });

  test('warns if a bean that starts later fails to stop', async () => {
    @Singleton
    @Lazy
    class Feed {
      @PreStop end() {
        throw new Error('stuck');
      }
    }
    const warnings = [];
    const container = wire([Feed], { onWarning: (it) => warnings.push(it) });
    await container.stop();
    container.getBean(Feed);
    await expect.poll(() => warnings).toMatchObject([{ code: 'close-failed', bean: 'feed' }]);
  });
});

describe('close()', () => {
  test('stops a bean that was still starting before it closes it', async () => {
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
      @PreDestroy close() {
        log.push('close');
      }
    }
    const container = wire([Feed]);
    await Promise.all([container.getBeanAsync(Feed), container.close()]);
    expect(log).toEqual(['open', 'stop', 'close']);
  });

  test('takes the newest child first in both phases, and throws the failures of all', async () => {
    const log = [];
    const parent = wire([]);
    for (const name of ['old', 'new']) {
      @Singleton
      class Feed {
        @PreStop end() {
          log.push(`stop ${name}`);
        }
        @PreDestroy close() {
          throw new Error(name);
        }
      }
      await parent.createChild([], {}, { classes: [Feed] });
    }
    const closing = failure(() => parent.close());
    await problem(() => parent.createChild(), 'closed');
    expect((await closing).problems.map((it) => it.message.slice(-3))).toEqual(['new', 'old']);
    expect(log).toEqual(['stop new', 'stop old']);
  });

  test('lets a second caller wait for the end', async () => {
    let isClosed = false;
    @Singleton
    class Pool {
      @PreDestroy async close() {
        await tick();
        isClosed = true;
      }
    }
    const container = wire([Pool]);
    void container.close();
    await container.close();
    expect(isClosed).toBe(true);
  });
});

describe.each([
  ['new', wire],
  ['create', create],
])('a start by %s that fails', (_, start) => {
  test('waits for a stop hook before closing, and keeps the cause', async () => {
    const log = [];
    const cause = new Error('no');
    @Singleton
    class Early {
      @PreStop async end() {
        await tick();
        log.push('stop');
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    @Singleton
    class Late {
      constructor() {
        throw cause;
      }
    }
    const error = await failure(() => start([Early, Late]));
    expect(error.problems).toMatchObject([{ message: expect.stringContaining('late failed in its constructor') }]);
    expect(error.cause).toBe(cause);
    await expect.poll(() => log).toEqual(['stop', 'close']);
  });
});

describe('when the process has nothing left to do', () => {
  async function stalled(promise) {
    const failing = failure(() => promise);
    await tick();
    process.emit('beforeExit', 0);
    return (await failing).problems.map(({ code, message }) => `${code}: ${message}`);
  }
  class Waiting {
    @PostConstruct open() {
      return new Promise(() => {});
    }
  }

  test('a start blames the bean that waits, and not those that wait for it or have started', async () => {
    let resolve;
    const isWaiting = new Promise((it) => (resolve = it));
    @Singleton
    class Ready {}
    @Singleton
    class Stuck extends Waiting {
      @Inject ready: Ready;
      constructor() {
        super();
        resolve();
      }
    }
    @Singleton
    class User {
      @Inject stuck: Stuck;
    }
    const starting = create([Ready, Stuck, User]);
    await isWaiting;
    expect(await stalled(starting)).toEqual([expect.stringMatching(/^init-failed: stuck never finishes/)]);
  });

  test('the lookup of a lazy bean that still waits fails', async () => {
    @Singleton
    @Lazy
    class Stuck extends Waiting {}
    const problems = await stalled(wire([Stuck]).getBeanAsync(Stuck));
    expect(problems).toEqual([expect.stringMatching(/^init-failed: stuck never finishes/)]);
  });

  test('a closing names the method that has not called back', async () => {
    class Pool {
      end() {}
    }
    const container = declare('pool=Pool', { classes: [Pool], ...settings('@destroy=end(callback)') });
    expect(await stalled(container.close())).toEqual([expect.stringMatching(/^close-failed: .*end\(\) has never/)]);
  });
});
