import { assisted, Bean, Dinistiq, Factory, Inject, Named, named, Property, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { failure, problem, setUp } from '../support/containers.ts';

const Mailer = token('Mailer');

@Singleton
class Clock {}
@Singleton
class Disk {}

/** A container of classes with what `dinistiq compile` would say of them. */
function resolved(classes, files = {}, externals = {}) {
  const [, , options] = setUp([], { files });
  return new Dinistiq({ findClasses: () => [Clock, Disk, ...classes] }, externals, options);
}

describe('what a resolver says of the source', () => {
  test('gives the form of a point, unless the point states a type or a name', () => {
    const list = { type: Disk, form: 'array' };
    @Singleton
    class Job {
      @Inject listed;
      @Inject(Disk) stated;
      @Named disk;
    }
    const source = { members: { listed: list, stated: list, disk: list } };
    const job = resolved([{ class: Job, source }]).getBean(Job);
    expect([job.listed, job.stated, job.disk]).toEqual([[expect.any(Disk)], expect.any(Disk), expect.any(Disk)]);
  });

  test('gives a provider, which is missing only if it is optional and its bean is', () => {
    @Singleton
    class Job {
      constructor(...parts) {
        this.parts = parts;
      }
    }
    const parameters = [
      { type: Disk, provider: true },
      { type: Clock, provider: true, optional: true },
      { type: Mailer, provider: true, optional: true },
    ];
    const { parts } = resolved([{ class: Job, source: { parameters } }]).getBean(Job);
    expect([parts[0].get(), parts[1].get(), parts[2]]).toEqual([expect.any(Disk), expect.any(Clock), undefined]);
  });

  test("gives a bare @Named its parameter's name, and leaves an assisted parameter to the caller", () => {
    class Job {
      constructor(@Inject(assisted()) own, @Named region) {
        this.parts = [own, region];
      }
    }
    const parameters = [{ name: 'own', type: Disk, form: 'array' }, { name: 'region' }];
    const container = resolved([{ class: Job, source: { parameters } }], {}, { region: 'eu' });
    expect(container.createBean(Job, null, 'mine').parts).toEqual(['mine', 'eu']);
  });

  test("gives a subclass the parameters of a library's base, and its own type for an inherited field", () => {
    class Library {
      constructor(part) {
        this.part = part;
      }
    }
    class Base extends Library {}
    @Singleton
    class Job extends Base {}
    class Holder {
      @Inject held;
      @Inject kept;
      @Inject static shared;
    }
    @Singleton
    class Shelf extends Holder {}
    const container = resolved([
      { class: Job, source: { parameters: [{ type: Disk }] } },
      {
        class: Holder,
        source: { members: { held: { type: Clock }, kept: { type: Clock } }, statics: { shared: { type: Disk } } },
      },
      { class: Shelf, source: { members: { held: { type: Disk } } } },
    ]);
    const { held, kept } = container.getBean(Shelf);
    expect([container.getBean(Job).part, held, kept, Holder.shared].map((it) => it.constructor)).toEqual([
      Disk,
      Disk,
      Clock,
      Disk,
    ]);
  });

  test("gives a @Bean method's type, interfaces and line, unless it is to be found by name only", () => {
    const Store = token('Store');
    @Factory
    class Parts {
      @Bean smtp() {
        return {};
      }
      @Bean(Object) hidden() {
        return {};
      }
    }
    const members = {
      smtp: { type: Mailer, implements: [Store], line: 7, parameters: [] },
      hidden: { type: Mailer, implements: [Store], parameters: [] },
    };
    const container = resolved([{ class: Parts, file: '/app/parts.ts', line: 3, source: { members } }]);
    expect([container.findNames(Mailer), container.findNames(Store)]).toEqual([['smtp'], ['smtp']]);
    expect(
      container.plan.beans.filter(({ origin }) => origin.kind === 'factory').map(({ origin }) => origin.line),
    ).toEqual([3, 7]);
  });

  test('gives the types of settings, below a stated one', () => {
    @Singleton
    class Job {
      @Property({ type: String }) zip;
      @Property size;
      @Property setLimit(value) {
        this.gotLimit = value;
      }
      setPort(value) {
        this.gotPort = value;
      }
      setReady() {
        this.isReady = true;
      }
      setLevel = (value) => {
        this.gotLevel = value;
      };
    }
    const number = { value: 'Number' };
    const members = {
      zip: number,
      size: number,
      absent: number,
      level: number,
      setLevel: {},
      setLimit: { parameters: [number] },
      setPort: { parameters: [number] },
      setReady: { parameters: [] },
    };
    const files = { 'beans/job.properties': 'zip=1\nsize=2\nlimit=3\nport=4\nabsent=5\nlevel=6\nready=now' };
    const job = resolved([{ class: Job, source: { members } }], files).getBean(Job);
    expect(job).toMatchObject({ zip: '1', size: 2, gotLimit: 3, gotPort: 4, absent: 5, gotLevel: 6, isReady: true });
  });

  test('refuses a key for a method or for no member, and suggests only keys that can be set', async () => {
    @Singleton
    class Job {}
    const members = { start: { parameters: [] }, setPort: { parameters: [{}] }, size: {} };
    const files = { 'beans/job.properties': 'start=1\nstard=1\npord=1\nsise=1\ntoString=1' };
    const { problems } = await failure(() => resolved([{ class: Job, source: { members } }], files));
    expect(problems.map(({ code, message }) => `${code} ${message.split('named ')[1]}`)).toEqual([
      'unknown-property start. Remove the line.',
      'unknown-property stard. Remove the line.',
      'unknown-property pord. Did you mean port?',
      'unknown-property sise. Did you mean size?',
      'unknown-property toString. Remove the line.',
    ]);
  });

  test('fills the parameters that a declaration leaves out, for a class without decorators', () => {
    class Job {
      constructor(label, disk) {
        this.parts = [label, disk];
      }
    }
    const source = { parameters: [{ value: 'String' }, { type: Disk }] };
    const container = resolved([{ class: Job, source }], { 'dinistiq/a.properties': 'job=Job(nightly)' });
    expect(container.getBean('job').parts).toEqual(['nightly', expect.any(Disk)]);
  });

  test("gives a problem with a point that point's line", async () => {
    @Singleton
    class Job {
      @Inject mailer;
    }
    const source = { members: { mailer: { type: Mailer, line: 9 } } };
    const start = () => resolved([{ class: Job, file: '/app/job.ts', line: 3, source }]);
    expect(await problem(start, 'missing-bean')).toMatchObject({ file: '/app/job.ts', line: 9 });
  });

  test('tells how many arguments a setter needs', async () => {
    @Singleton
    class Job {
      setLevel(level, _persist) {
        this.given = level;
      }
    }
    const start = (second) =>
      resolved([{ class: Job, source: { members: { setLevel: { parameters: [{}, second] } } } }], {
        'beans/job.properties': 'level=high',
      });
    expect(start({ optional: true }).getBean(Job).given).toBe('high');
    expect((await problem(() => start({}), 'unknown-property')).message).toContain('takes 2 arguments');
  });

  test.each(['root', 'subclass'])('finds the %s that a decorator has replaced in a minified bundle', (replaceable) => {
    class Base {}
    const written = replaceable === 'root' ? class a {} : class a extends Base {};
    Reflect.decorate([Singleton, Inject(named('region'))], written);
    class Job extends written {
      constructor(...parts) {
        super(...parts);
        this.parts = parts;
      }
    }
    const container = resolved([{ class: Job, source: { replaceable } }], {}, { region: 'eu' });
    expect([container.getBean('job').parts, written.name]).toEqual([['eu'], 'Job']);
  });

  test("does not lend a base's scope to a class that nothing may have replaced, or its name to one with a scope", () => {
    @Singleton
    @Named('base')
    class Base {}
    class Plain extends Base {}
    @Singleton
    class Job extends Base {}
    const container = resolved([
      { class: Plain, source: {} },
      { class: Job, source: { replaceable: 'subclass' } },
    ]);
    expect([container.findNames(Base), Base.name]).toEqual([['job'], 'Base']);
  });
});

test('a missing bean of an abstract class is not advised to give that class a scope', async () => {
  class Store {}
  class Shop {}
  Singleton(Shop);
  const classes = [
    { class: Store, source: { abstract: true } },
    { class: Shop, source: { parameters: [{ name: 'store', type: Store }] } },
  ];
  const { message } = await problem(() => resolved(classes), 'missing-bean');
  expect(message).toContain('Store is abstract. Give a scope such as @Singleton to a class that extends it.');
});
