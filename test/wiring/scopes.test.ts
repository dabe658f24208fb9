import {
  all,
  defineScope,
  Inject,
  optional,
  PostConstruct,
  PreDestroy,
  Prototype,
  provider,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { beforeEach, describe, expect, test } from 'vitest';
import { problem, setUp, tick, wire } from '../support/containers.ts';

let log;
beforeEach(() => void (log = []));

@RequestScoped
class Session {
  @PreDestroy async end() {
    log.push('session');
  }
}

@Singleton
class Service {
  @Inject(provider(Session)) session;
  @PreDestroy end() {
    log.push('service');
  }
}

test('overlapping scopes each have their own beans, across awaits, and close them once', async () => {
  const container = wire([Session, Service]);
  const { session } = container.getBean(Service);
  const job = (delay) =>
    container.runInScope(RequestScoped, async () => {
      const first = session.get();
      await tick(delay);
      expect(container.getBean(Session)).toBe(first);
      return first;
    });
  expect(new Set(await Promise.all([job(10), job(1), job(5)])).size).toBe(3);
  expect(log).toEqual(['session', 'session', 'session']);
});

test('a scope closes when its work throws, and that error is the one thrown', async () => {
  @RequestScoped
  class Stuck {
    @PreDestroy end() {
      throw new Error('stuck');
    }
  }
  const warnings = [];
  const container = wire([Stuck], { onWarning: (it) => warnings.push(it.code) });
  const work = () => {
    container.getBean(Stuck);
    throw new Error('work');
  };
  await expect(container.runInScope(RequestScoped, work)).rejects.toThrow('work');
  expect(warnings).toEqual(['close-failed']);
  await problem(() => container.runInScope(RequestScoped, () => container.getBean(Stuck)), 'close-failed');
});

test('use outside a scope, or after it, is a clear error', async () => {
  const container = wire([Session, Service]);
  expect((await problem(() => container.getBean(Session), 'scope-mismatch')).message).toContain(
    'runInScope(RequestScoped',
  );
  const { late } = await container.runInScope(RequestScoped, () => ({
    late: problem(() => tick(5).then(() => container.getBean(Session)), 'closed'),
  }));
  expect((await late).message).toContain('request scope has ended');
});

test('a singleton may not hold a scoped bean, directly, in a list or through a prototype', async () => {
  @Prototype
  class Helper {
    @Inject(Session) session;
  }
  for (const [need, chain] of [
    [Session, 'holder -> session'],
    [all(Session), 'holder -> session'],
    [Helper, 'holder -> helper -> session'],
  ]) {
    @Singleton
    class Holder {
      @Inject(need) held;
    }
    expect((await problem(() => wire([Session, Helper, Holder]), 'scope-mismatch')).message).toContain(chain);
  }
});

test('scopes of your own nest, take values, and refuse to keep an inner bean', async () => {
  const TenantScoped = defineScope('tenant');
  const Tenant = token('Tenant', { scope: TenantScoped });
  @TenantScoped
  class Account {
    @Inject(Tenant) tenant;
  }
  @TenantScoped
  class Greedy {
    @Inject(Session) session;
    @Inject(optional(Tenant)) tenant;
  }
  const container = wire([Account, Greedy, Session]);
  const inRequest = (type) => container.runInScope(RequestScoped, () => container.getBean(type));
  await container.runInScope(TenantScoped, async () => {
    expect(await inRequest(Account)).toBe(await inRequest(Account));
    expect(container.getBean(Account).tenant).toBe('acme');
    await problem(() => inRequest(Greedy), 'scope-mismatch');
  }, [[Tenant, 'acme']]);
  await problem(() => container.runInScope(TenantScoped, () => container.getBean(Account)), 'missing-bean');
  const greedy = await container.runInScope(RequestScoped, () =>
    container.runInScope(TenantScoped, () => container.getBean(Greedy)),
  );
  expect(greedy.tenant).toBeUndefined();
});

test('an asynchronous scoped bean is built once for its scope', async () => {
  @RequestScoped
  class Transaction {
    @PostConstruct async begin() {
      log.push('begin');
    }
  }
  const container = wire([Transaction]);
  await container.runInScope(RequestScoped, async () => {
    await problem(() => container.getBean(Transaction), 'async-required');
    await Promise.all([container.getBeanAsync(Transaction), container.getBeanAsync(Transaction)]);
  });
  expect(log).toEqual(['begin']);
});

describe('closing a container', () => {
  @Singleton
  class Db {
    @PreDestroy end() {
      log.push('db');
    }
  }
  @RequestScoped
  @Inject(Db)
  class Transaction {
    @Inject(provider(Session)) session;
    @PreDestroy end() {
      log.push(`transaction ${this.session.get() instanceof Session}`);
    }
  }
  const use = (container) => [container.getBean(Session), container.getBean(Transaction)];

  test('closes the beans of an open scope before what they need, and after a worker that waits for them', async () => {
    @Singleton
    class Worker {
      @Inject(provider(Transaction)) transaction;
      @PreDestroy async drain() {
        await tick();
        log.push('drained');
      }
    }
    const container = wire([Db, Session, Transaction, Worker]);
    const scope = container.openScope(RequestScoped);
    scope.run(() => use(container));
    await container.close();
    await scope.close();
    expect(log).toEqual(['drained', 'transaction true', 'db', 'session']);
  });

  test("that is a child leaves the parent's scoped beans open", async () => {
    const parent = wire([Session]);
    await parent.runInScope(RequestScoped, async () => {
      const child = await parent.createChild(...setUp([Db, Transaction]));
      use(child);
      await child.close();
      log.push('child closed');
    });
    expect(log).toEqual(['transaction true', 'db', 'child closed', 'session']);
  });
});

test('usesScope tells whether opening one is needed', () => {
  expect([wire([Session]).usesScope(RequestScoped), wire([]).usesScope(RequestScoped)]).toEqual([true, false]);
});
