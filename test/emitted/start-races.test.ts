import {
  compose,
  defineScope,
  Dinistiq,
  Inject,
  Lazy,
  PostConstruct,
  PostStart,
  PreDestroy,
  PreStop,
  provider,
  Singleton,
} from 'dinistiq';
import { describe, expect, test, vi } from 'vitest';
import { create, failure, gate, noting, problem, turn, wire } from '../support/containers.ts';

const JobScoped = defineScope('job');

@Singleton
class Wreck {
  constructor() {
    throw new Error('It is broken.');
  }
}

describe('a synchronous start that meets a promise', () => {
  test('of a @PostStart names that bean, begins no other, and warns if the promise rejects', async () => {
    const log = [];
    @Singleton
    class Feed {
      @PostStart begin() {
        return turn().then(() => Promise.reject(new Error('No broker.')));
      }
    }
    @Singleton
    class Reader {
      @Inject feed: Feed;
      @PostStart begin() {
        log.push('reader begun');
      }
    }
    const warned = gate();
    const { bean } = await problem(() => wire([Feed, Reader], { onWarning: warned.open }), 'async-required');
    expect([bean, (await warned.opened).message, log]).toEqual(['feed', expect.stringContaining('No broker.'), []]);
  });

  test('of a @PostStart begins no other bean when that is fulfilled', async () => {
    const [begun, begin] = [gate(), vi.fn()];
    @Singleton
    class Feed {
      @PostStart begin() {
        return begun.opened;
      }
    }
    @Singleton
    class Reader {
      @Inject feed: Feed;
      @PostStart begin() {
        begin();
      }
    }
    await problem(() => wire([Feed, Reader]), 'async-required');
    begun.open();
    await turn();
    expect(begin).not.toHaveBeenCalled();
  });

  test('of a @PostConstruct stops and closes that bean when it is ready, and warns of failures', async () => {
    const [ready, warnings] = [gate(), []];
    @Singleton
    class Pool {
      @PostConstruct open() {
        return ready.opened;
      }
      @PreStop stop() {
        throw new Error('one');
      }
      @PreDestroy close() {
        throw new Error('two');
      }
    }
    await problem(() => wire([Pool], { onWarning: (it) => warnings.push(it.message) }), 'async-required');
    await turn();
    ready.open();
    await turn();
    expect(warnings).toEqual(['pool failed to stop: one', 'pool failed to close: two']);
  });
});

describe.each([
  ['new', wire],
  ['create', create],
])('after a start by %s has failed, a closing hook', (_, start) => {
  test('can build what it was given, and nothing else', async () => {
    const log = [];
    @Singleton
    @Lazy
    class Mailer extends noting(log, 'mailer') {}
    @Singleton
    @Lazy
    class Other {}
    @Singleton
    class Outbox {
      @Inject container: Dinistiq;
      @Inject(provider(Mailer)) mailer;
      @PreDestroy close() {
        this.mailer.get();
        this.container.getBean(Other);
      }
    }
    const { problems } = await failure(() => start([Mailer, Other, Outbox, Wreck]));
    expect(problems.map((it) => it.message)).toEqual([
      expect.stringContaining('It is broken.'),
      expect.stringContaining('other cannot be had: its container is closed'),
    ]);
    expect(log).toEqual(['stop mailer', 'close mailer']);
  });
});

describe('a @PostStart', () => {
  test('that fails lets a bean which it has asked for finish, and closes that', async () => {
    const log = [];
    @Singleton
    @Lazy
    class Pool extends noting(log, 'pool') {
      @PostConstruct async open() {
        await turn();
      }
    }
    @Singleton
    class Feed {
      @Inject(provider(Pool)) pool;
      @PostStart begin() {
        void this.pool.getAsync();
        throw new Error('No broker.');
      }
    }
    await problem(() => create([Pool, Feed]), 'init-failed');
    expect(log).toEqual(['stop pool', 'close pool']);
  });

  test('that closes the container is the last to run', async () => {
    const begin = vi.fn();
    @Singleton
    class Migration {
      @Inject container: Dinistiq;
      @PostStart run() {
        void this.container.close();
      }
    }
    @Singleton
    class Reader {
      @Inject migration: Migration;
      @PostStart begin() {
        begin();
      }
    }
    await (await create([Migration, Reader])).close();
    expect(begin).not.toHaveBeenCalled();
  });
});

test.each([
  ['an eager singleton', [Singleton], 'pool was asked for while it is still starting.'],
  ['a lazy singleton', [Singleton, Lazy], 'pool starts asynchronously.'],
  ['a scoped bean', [JobScoped], 'pool starts asynchronously.'],
])('a lookup during the start says why %s is not ready', async (_, decorators, text) => {
  const ready = gate();
  let found;
  @compose(...decorators)
  class Pool {
    @PostConstruct async open() {
      await ready.opened;
    }
  }
  @Singleton
  class Reader {
    @Inject container: Dinistiq;
    @PostConstruct async open() {
      await turn();
      await this.container.runInScope(JobScoped, async () => {
        const building = this.container.getBeanAsync(Pool);
        found = await problem(() => this.container.getBean(Pool), 'async-required').finally(ready.open);
        await building;
      });
    }
  }
  await (await create([Pool, Reader])).close();
  expect(found.message).toContain(text);
});
