import {
  annotation,
  Bean,
  Factory,
  Inject,
  Named,
  optional,
  Optional,
  PostConstruct,
  PreDestroy,
  PreStop,
  Property,
  provider,
  qualified,
  qualifier,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, wire } from '../support/containers.ts';

const saying = (code, words) => ({ code, message: expect.stringContaining(words) });
const Mailer = token('Mailer');

@Singleton
class Clock {}
@Singleton
class Disk {}

describe('a point that names no type', () => {
  test.each([
    ['disk', "A string is not a dependency. Write named('disk')"],
    [5, 'neither a class nor a token'],
    [undefined, 'undefined, which is what an import cycle leaves'],
    [
      () => {
        throw new Error('too early');
      },
      'gives its type threw: too early',
    ],
  ])('says why (%#)', async (dependency, words) => {
    @Singleton
    class Job {
      @Inject(dependency) part;
    }
    expect((await plan([Job])).problems).toMatchObject([saying('unknown-type', words)]);
  });

  test('includes a parameter with a bare @Named', async () => {
    @Singleton
    class Job {
      constructor(@Named disk: Disk) {
        this.disk = disk;
      }
    }
    expect((await plan([Job, Disk])).problems).toMatchObject([saying('unknown-type', "Write @Named('theName')")]);
  });
});

describe('a point', () => {
  test('takes the dependency on its parameter before the emitted type, and a list on the class before both', () => {
    @Singleton
    class Job {
      constructor(@Inject(Disk) first: Clock, second: Clock) {
        this.parts = [first, second];
      }
    }
    @Singleton
    @Inject(Clock)
    class Listed {
      constructor(@Inject(Disk) first: Disk, second: Disk = 'default') {
        this.parts = [first, second];
      }
    }
    const container = wire([Job, Listed, Clock, Disk]);
    expect(container.getBean(Job).parts).toEqual([expect.any(Disk), expect.any(Clock)]);
    expect(container.getBean(Listed).parts).toEqual([expect.any(Clock), 'default']);
  });

  test('of a setter with a bare @Named asks for the key that it sets', () => {
    @Singleton
    class Job {
      @Named setRegion(value: string) {
        this.given = value;
      }
    }
    expect(wire([Job], { externals: { region: 'eu', other: 'us' } }).getBean(Job).given).toBe('eu');
  });

  test('needs the qualifiers of its dependency and of its decorators together', async () => {
    const [Fast, Region] = [qualifier('Fast'), qualifier('Region')];
    @Singleton
    @Fast
    class Quick extends Disk {}
    @Singleton
    @Region('eu')
    class Near extends Disk {}
    @Singleton
    class Job {
      @Inject(qualified(Disk, Fast)) @Region('eu') disk;
    }
    expect((await plan([Job, Quick, Near])).problems).toMatchObject([saying('missing-bean', '@Fast @Region("eu")')]);
  });

  test('that is an optional provider is missing with its bean, unless only the bean is optional', () => {
    @Singleton
    class Job {
      @Inject(optional(provider(Mailer))) outer;
      @Inject(provider(optional(Mailer))) inner;
    }
    const { outer, inner } = wire([Job]).getBean(Job);
    expect([outer, inner.get()]).toEqual([undefined, undefined]);
  });

  test('that is static is called so in a problem', async () => {
    @Singleton
    class Job {
      @Inject(Mailer) static mailer;
    }
    expect((await plan([Job])).problems).toMatchObject([saying('missing-bean', 'static field mailer')]);
  });

  test('of an invoked method is filled if it or the method is marked, and is else for the caller to give', () => {
    class Job {
      run(@Inject() clock: Clock, disk: Disk) {
        return [clock, disk];
      }
      @Inject all(clock: Clock) {
        return [clock];
      }
      static run(text: string, @Inject() disk: Disk) {
        return [text, disk];
      }
    }
    const container = wire([Clock, Disk]);
    expect(container.invoke(new Job(), 'run', 'mine')).toEqual([expect.any(Clock), 'mine']);
    expect(container.invoke(new Job(), 'all')).toEqual([expect.any(Clock)]);
    expect(container.invoke(Job, 'run', 'mine')).toEqual(['mine', expect.any(Disk)]);
  });
});

test.each([
  ['an enum of numbers', { Low: 0, High: 5, 0: 'Low', 5: 'High' }, 5],
  ['an enum of strings', { Low: 'low', High: '5' }, '5'],
  ['an enum of both', { Low: 'low', High: 5 }, true],
  ['a schema', { parse() {} }, true],
  ['a function', Object.assign(() => {}, { Low: 0 }), true],
  ['a constant', 'text', true],
])('an emitted type that is %s converts a setting as under tsc', (_, emitted, expected) => {
  @Singleton
  class Job {
    @Property level = false;
  }
  Reflect.defineMetadata('design:type', emitted, Job.prototype, 'level');
  const files = { 'beans/job.properties': `level=${expected}` };
  expect(wire([Job], { files }).getBean(Job).level).toBe(expected);
});

describe('a subclass', () => {
  test("gives an injected field another dependency, and the base's is not asked for", () => {
    class Base {
      @Inject(Mailer) part;
    }
    @Singleton
    class Job extends Base {
      @Inject(Disk) part;
    }
    expect(wire([Job, Disk]).getBean(Job).part).toBeInstanceOf(Disk);
  });

  test('leaves a field injected that it only annotates, or whose name a static field has', () => {
    const Audited = annotation('Audited');
    class Base {
      @Inject(Disk) part;
      @Inject(Disk) other;
    }
    @Singleton
    class Job extends Base {
      @Audited part;
      @Inject(Clock) static other;
      @Inject(Clock) clock;
    }
    const { part, other } = wire([Job, Disk, Clock]).getBean(Job);
    expect([part, other]).toEqual([expect.any(Disk), expect.any(Disk)]);
  });

  test("restates a setting, and the base's options no longer count", async () => {
    class Base {
      @Property({ required: true }) port;
    }
    @Singleton
    class Job extends Base {
      @Property port;
    }
    expect((await plan([Job])).problems).toEqual([]);
  });

  test('takes a static @Bean method away by replacing it, but not by a method of the instance', async () => {
    class Base {
      @Bean(Object) static first() {}
      @Bean(Object) static second() {}
    }
    @Factory
    class Parts extends Base {
      static first() {}
      second() {}
    }
    expect((await plan([Parts])).beans.map(({ name }) => name)).toEqual(['parts', 'second']);
  });

  test("runs each hook once: the base's first at the start, and last at the end", async () => {
    const calls = [];
    class Base {
      @PostConstruct open() {
        calls.push('base open');
      }
      @PreStop halt() {
        calls.push('base halt');
      }
      @PreDestroy shut() {
        calls.push('base shut');
      }
    }
    @Singleton
    class Job extends Base {
      @PostConstruct warm() {
        calls.push('warm');
      }
      @PostConstruct open() {
        calls.push('open');
      }
      @PreStop drain() {
        calls.push('drain');
      }
      @PreDestroy flush() {
        calls.push('flush');
      }
    }
    await wire([Job]).close();
    expect(calls).toEqual(['open', 'warm', 'drain', 'base halt', 'flush', 'base shut']);
  });

  test('gets fields before setters and methods, class by class', () => {
    const seen = [];
    class Base {
      @Inject(Disk) use() {
        seen.push([Boolean(this.clock), Boolean(this.disk)]);
      }
      @Inject(Disk) set store(_disk) {
        seen.push([Boolean(this.clock), Boolean(this.disk)]);
      }
      @Inject(Clock) clock;
    }
    @Singleton
    class Job extends Base {
      @Inject(Disk) disk;
    }
    wire([Job, Clock, Disk]);
    expect(seen).toEqual([
      [true, false],
      [true, false],
    ]);
  });

  test('with a constructor of marked parameters that all have defaults does not use that of its base', () => {
    @Inject(Mailer)
    class Base {
      constructor(mailer) {
        this.given = mailer;
      }
    }
    @Singleton
    class Job extends Base {
      constructor(@Optional clock: Clock = undefined) {
        super(clock);
      }
    }
    expect(wire([Job, Clock]).getBean(Job).given).toBeInstanceOf(Clock);
  });

  test("gives a library's base no arguments, without a word", () => {
    @Singleton
    class Events extends EventTarget {}
    @Singleton
    class Bytes extends Uint8Array {}
    expect(wire([Events, Bytes]).getBean(Bytes).length).toBe(0);
  });
});
