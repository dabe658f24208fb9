import { defineScope, Dinistiq, Inject, Lazy, PostConstruct, PreDestroy, PreStop, provider, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { failure, gate, noting, problem, turn, wire } from '../support/containers.ts';

const JobScoped = defineScope('job');

describe('a bean that is built after stop()', () => {
  test.each(['its own container', 'a child'])('by %s is stopped at once', async (where) => {
    const log = [];
    @Singleton
    @Lazy
    class Feed extends noting(log, 'feed') {}
    const container = wire([Feed]);
    await container.stop();
    (where === 'a child' ? await container.createChild() : container).getBean(Feed);
    await turn();
    await turn();
    expect(log).toEqual(['stop feed']);
    await container.close();
    expect(log).toEqual(['stop feed', 'close feed']);
  });

  test('has the failure of its stop hook reported as a warning', async () => {
    @Singleton
    @Lazy
    class Feed {
      @PreStop async stop() {
        throw new Error('It is stuck.');
      }
    }
    const warned = gate();
    const container = wire([Feed], { onWarning: warned.open });
    await container.stop();
    container.getBean(Feed);
    expect((await warned.opened).message).toBe('feed failed to stop: It is stuck.');
    await container.close();
  });
});

describe('while a container closes', () => {
  test.each([
    ['synchronous', () => {}],
    ['asynchronous', turn],
  ])('what a bean was given can no longer be built after its %s hook', async (_, work) => {
    @Singleton
    @Lazy
    class Mailer {}
    @Singleton
    class Pool {
      @Inject container: Dinistiq;
      @PreDestroy close() {
        this.container.getBean(Mailer);
      }
    }
    @Singleton
    class Outbox {
      @Inject pool: Pool;
      @Inject(provider(Mailer)) mailer;
      @PreDestroy close() {
        return work();
      }
    }
    const { message } = await failure(() => wire([Mailer, Pool, Outbox]).close());
    expect(message).toContain('mailer cannot be had: its container is closed');
  });

  test('a hook can build what its bean was given after an await too', async () => {
    const log = [];
    @Singleton
    @Lazy
    class Mailer extends noting(log, 'mailer') {}
    @Singleton
    class Outbox {
      @Inject(provider(Mailer)) mailer;
      @PreDestroy async close() {
        await turn();
        this.mailer.get();
        await turn();
        await turn();
        log.push('sent');
      }
    }
    await wire([Mailer, Outbox]).close();
    expect(log).toEqual(['sent', 'stop mailer', 'close mailer']);
  });

  test('a bean that was still starting is stopped before any other is closed', async () => {
    const log = [];
    @Singleton
    @Lazy
    class Feed extends noting(log, 'feed') {
      @PostConstruct async open() {
        await turn();
      }
    }
    @Singleton
    class Reader extends noting(log, 'reader') {
      @Inject(provider(Feed)) feed;
    }
    const container = wire([Feed, Reader]);
    await Promise.all([container.getBeanAsync(Feed), container.close()]);
    expect(log).toEqual(['stop reader', 'stop feed', 'close reader', 'close feed']);
  });

  test("a worker's hook can wait for its running job, whose beans stay open until then", async () => {
    const log = [];
    const released = gate();
    @JobScoped
    class Job {
      @PreDestroy close() {
        log.push('close job');
      }
    }
    @Singleton
    class Worker {
      running;
      @PreDestroy async close() {
        released.open();
        await this.running;
      }
    }
    const container = wire([Job, Worker]);
    container.getBean(Worker).running = container.runInScope(JobScoped, async () => {
      container.getBean(Job);
      await released.opened;
      log.push('job done');
    });
    await container.close();
    expect(log).toEqual(['job done', 'close job']);
  });

  test('a bean that a hook has begun to build is finished, and closed before what it needs', async () => {
    const log = [];
    @Singleton
    class Pool extends noting(log, 'pool') {}
    @Singleton
    @Lazy
    class Mailer extends noting(log, 'mailer') {
      @Inject pool: Pool;
      @PostConstruct async open() {
        await turn();
        await turn();
      }
    }
    @Singleton
    class Outbox {
      @Inject(provider(Mailer)) mailer;
      @PreDestroy close() {
        void this.mailer.getAsync();
      }
    }
    await wire([Pool, Mailer, Outbox]).close();
    expect(log).toEqual(['stop pool', 'stop mailer', 'close mailer', 'close pool']);
  });

  test('a singleton that the hook of a scoped bean builds is closed before what it needs', async () => {
    const log = [];
    @Singleton
    class Pool extends noting(log, 'pool') {}
    @Singleton
    @Lazy
    class Mailer extends noting(log, 'mailer') {
      @Inject pool: Pool;
    }
    @JobScoped
    class Job {
      @Inject(provider(Mailer)) mailer;
      @PreDestroy close() {
        log.push('close job');
        this.mailer.get();
      }
    }
    const container = wire([Pool, Mailer, Job]);
    container.openScope(JobScoped).run(() => container.getBean(Job));
    await container.close();
    expect(log).toEqual(['stop pool', 'close job', 'stop mailer', 'close mailer', 'close pool']);
  });

  test('a bean that nobody has begun is refused, though another is still being waited for', async () => {
    const ready = gate();
    @Singleton
    @Lazy
    class Pool {
      @PostConstruct async open() {
        await ready.opened;
      }
    }
    @Singleton
    @Lazy
    class Other {}
    const container = wire([Pool, Other]);
    const work = Promise.all([container.getBeanAsync(Pool), container.close()]);
    await turn();
    await problem(() => container.getBean(Other), 'closed').finally(ready.open);
    await work;
  });

  test("the parent's beans are stopped before the child's are closed", async () => {
    const log = [];
    @Singleton
    class Pool extends noting(log, 'pool') {}
    @Singleton
    class Tenant extends noting(log, 'tenant') {}
    const parent = wire([Pool]);
    await parent.createChild([], {}, { classes: [Tenant] });
    await parent.close();
    expect(log).toEqual(['stop tenant', 'stop pool', 'close tenant', 'close pool']);
  });

  test('open scopes are closed from the newest to the oldest', async () => {
    const log = [];
    @JobScoped
    class Job {
      id;
      @PreDestroy close() {
        log.push(this.id);
      }
    }
    const container = wire([Job]);
    const scopes = [0, 1, 2].map(() => container.openScope(JobScoped));
    for (const id of [1, 0, 2]) scopes[id].run(() => (container.getBean(Job).id = id));
    await container.close();
    expect(log).toEqual([2, 1, 0]);
  });
});
