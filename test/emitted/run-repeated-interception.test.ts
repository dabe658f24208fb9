import { inspect } from 'node:util';
import { all, annotation, Inject, named, PostConstruct, Prototype, provider, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { wire } from '../support/containers.ts';

const Marked = annotation('Marked');

/** Puts brackets around the result of each marked method. */
const brackets = { name: 'brackets', intercept: [[Marked, (call) => `[${call.proceed()}]`]] };

/** Enough objects that the container has taken its faster way for the later ones. */
const many = (make) => Array.from({ length: 24 }, (_, round) => make(round));

function jobs(type, extensions = [brackets]) {
  const container = wire([type], { extensions });
  return many(() => container.getBean('job'));
}

describe('an intercepted bean that is built again and again', () => {
  @Prototype
  class Job {
    @Marked run() {
      return 'run';
    }
    @Marked rest() {
      return 'rest';
    }
  }

  test('comes from a hidden subclass in the end, which looks like its class', () => {
    const built = jobs(Job);
    for (const job of built) {
      expect([job.run(), job.rest(), job.run === job.run]).toEqual(['[run]', '[rest]', true]);
      expect([job.constructor, inspect(job), Object.keys(job)]).toEqual([Job, 'Job {}', []]);
    }
    expect(Object.getPrototypeOf(built[0])).toBe(Job.prototype);
    expect(Object.getPrototypeOf(Object.getPrototypeOf(built.at(-1)))).toBe(Job.prototype);
  });

  test('is made by its own class for the first 16 objects', () => {
    const makers = jobs(Job).map((job) => Object.getPrototypeOf(job));
    expect(makers.slice(0, 16).filter((it) => it !== Job.prototype)).toEqual([]);
  });

  test("has its class's name in new.target", () => {
    @Prototype
    class Job {
      name;
      constructor() {
        this.name = new.target.name;
      }
      @Marked run() {}
    }
    expect(jobs(Job).map(({ name }) => name)).toEqual(many(() => 'Job'));
  });

  test('lets a method be assigned to, again and again, for that object alone', () => {
    for (const job of jobs(Job)) {
      expect(job.run()).toBe('[run]');
      for (const text of ['first', 'second']) {
        job.run = () => text;
        expect(job.run()).toBe(text);
      }
    }
  });

  test('has a method that its constructor binds wrapped once, and as a key of its own', () => {
    @Prototype
    class Job {
      constructor() {
        this.run = this.run.bind(this);
      }
      @Marked run() {
        return 'run';
      }
    }
    for (const job of jobs(Job)) expect([job.run(), Object.keys(job)]).toEqual(['[run]', ['run']]);
  });

  test('is wrapped once if initBean gets it again', () => {
    const container = wire([Job], { extensions: [brackets] });
    expect(many(() => container.initBean(container.getBean(Job)).run())).toEqual(many(() => '[run]'));
  });

  test('is wrapped if initBean gets it from new', () => {
    const container = wire([Job], { extensions: [brackets] });
    expect(many(() => container.initBean(new Job()).run())).toEqual(many(() => '[run]'));
  });

  test('is not wrapped while it is injected, and is for its hook', () => {
    @Prototype
    class Job {
      seen = [this.run()];
      @Inject() prepare() {
        this.seen.push(this.run());
      }
      @PostConstruct open() {
        this.seen.push(this.run());
      }
      @Marked run() {
        return 'run';
      }
    }
    expect(jobs(Job).map(({ seen }) => seen)).toEqual(many(() => ['run', 'run', '[run]']));
  });

  test('stays the target of its calls behind the proxy of an extension', () => {
    const targets = new Set();
    const extension = {
      name: 'proxies',
      intercept: [[Marked, (call) => targets.has(call.target)]],
      afterInit: (bean) => (targets.add(bean), new Proxy(bean, {})),
    };
    expect(jobs(Job, [extension]).map((job) => job.run())).toEqual(many(() => true));
  });

  describe('gives the interceptor', () => {
    const giving = (dependency) => [{ name: 'giving', intercept: [[Marked, (_call, given) => given, [dependency]]] }];

    test('the singleton that it needs', () => {
      @Singleton
      class Metrics {}
      const container = wire([Job, Metrics], { extensions: giving(Metrics) });
      const built = many(() => container.getBean(Job));
      for (const job of built) expect(job.run()).toBe(container.getBean(Metrics));
      expect(Object.getPrototypeOf(built.at(-1))).not.toBe(Job.prototype);
    });

    test('a prototype for each object', () => {
      @Prototype
      class Timer {}
      const container = wire([Job, Timer], { extensions: giving(Timer) });
      expect(new Set(many(() => container.getBean(Job).run())).size).toBe(24);
    });

    test('a list of prototypes for each object', () => {
      @Prototype
      class Timer {}
      const container = wire([Job, Timer], { extensions: giving(all(Timer)) });
      expect(new Set(many(() => container.getBean(Job).run()[0])).size).toBe(24);
    });

    test('the value that an external bean had when the object was built', () => {
      const container = wire([Job], { extensions: giving(named('round')), externals: { round: -1 } });
      const built = many((round) => (container.replaceBean('round', round), container.getBean(Job)));
      expect(built.map((job) => job.run())).toEqual(many((round) => round));
    });

    test('a provider that follows an external bean', () => {
      const container = wire([Job], { extensions: giving(provider(named('mode'))), externals: { mode: 'old' } });
      const built = many(() => container.getBean(Job));
      container.replaceBean('mode', 'new');
      expect(built.map((job) => job.run().get())).toEqual(many(() => 'new'));
      expect(Object.getPrototypeOf(built.at(-1))).not.toBe(Job.prototype);
    });
  });
});
