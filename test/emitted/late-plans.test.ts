import { annotation, defineModule, Inject, Prototype, RequestScoped, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, setUp, wire } from '../support/containers.ts';

@Singleton
class Clock {}
class Absent {}

test('findBean gives the value that a scope was opened with, or nothing', async () => {
  const User = token('User', { scope: RequestScoped });
  const container = wire([Clock]);
  const find = (values) => container.runInScope(RequestScoped, () => container.findBean(User), values);
  expect([await find([[User, 'ada']]), await find()]).toEqual(['ada', undefined]);
});

test("a child's singleton cannot hold a scoped bean through a parent's prototype", async () => {
  @RequestScoped
  class Session {}
  @Prototype
  class Helper {
    @Inject session!: Session;
  }
  @Singleton
  class Service {
    @Inject helper!: Helper;
  }
  const parent = wire([Helper, Session]);
  const { message } = await problem(() => parent.createChild(...setUp([Service])), 'scope-mismatch');
  expect(message).toContain('service -> helper -> session');
});

describe('createBean', () => {
  test("with a name that has no settings reports under the class's own", async () => {
    class Job {
      @Inject absent!: Absent;
    }
    expect((await problem(() => wire([Clock]).createBean(Job, 'tenant7'), 'missing-bean')).bean).toBe('job');
  });

  test('takes the settings of the class, and not those of a private bean of it with another name', () => {
    class Job {
      size = 0;
    }
    const module = defineModule({ name: 'm', exports: [], configure: (it) => it.bind(Job).named('nightly') });
    const files = { 'beans/job.properties': 'size=1', 'beans/m.nightly.properties': 'size=2' };
    expect(wire([Job], { modules: [module], files }).createBean(Job).size).toBe(1);
  });
});

test("@init of a factory's bean runs on a result that so far has only had its fields injected", () => {
  @Singleton
  class Pool {
    @Inject clock!: Clock;
    opened = 0;
    open() {
      this.opened++;
    }
  }
  const configure = (binder) => binder.bind(token('Ready')).toFactory((pool) => pool, [Pool]);
  const options = {
    modules: [defineModule({ name: 'm', configure })],
    files: { 'beans/ready.properties': '@init=open' },
  };
  expect(wire([Clock, Pool], options).getBean('ready').opened).toBe(1);
});

describe('findAnnotated has the use on a wrapped bean', () => {
  const Cron = annotation('Cron');
  @Singleton
  class Job {
    @Cron run() {}
  }

  test('when a function gives something else in its place', () => {
    const uses = declare('job=node:events#getEventListeners(${events}, ${job})\nevents=node:events#EventEmitter', {
      classes: [Job],
    }).findAnnotated(Cron);
    expect(uses.map(({ bean }) => bean.constructor)).toEqual([Job]);
  });

  test('beside that on a wrapper of the same class', () => {
    const uses = declare('job=Job(${job})', { classes: [Job] }).findAnnotated(Cron);
    expect(new Set(uses.map(({ bean }) => bean)).size).toBe(2);
  });
});
