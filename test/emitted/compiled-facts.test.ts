import { Bean, Dinistiq, Factory, Inject, Property, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { setUp } from '../support/containers.ts';

const Mailer = token('Mailer');

@Singleton
class Clock {}

/** The arguments of a container of classes with what `dinistiq compile` would say of them. */
function given(classes, options) {
  const [, externals, all] = setUp([], { files: {}, ...options });
  return [{ findClasses: () => [Clock, ...classes] }, externals, all];
}
const resolved = (classes, options) => new Dinistiq(...given(classes, options));
const planned = (classes, options) => Dinistiq.plan(...given(classes, { onWarning() {}, ...options }));
const declaring = (text) => ({ files: { 'dinistiq/app.properties': text } });

describe('the interfaces that the source gives a class', () => {
  test('find its bean', () => {
    @Singleton
    class Smtp {}
    expect(resolved([{ class: Smtp, source: { implements: [Mailer] } }]).getBean(Mailer)).toBeInstanceOf(Smtp);
  });

  test('find a subclass of which the source says nothing', () => {
    class Base {}
    @Singleton
    class Smtp extends Base {}
    expect(resolved([{ class: Base, source: { implements: [Mailer] } }, Smtp]).getBean(Mailer)).toBeInstanceOf(Smtp);
  });
});

describe('the parameters that the source gives a constructor', () => {
  test('are named in a problem', async () => {
    @Singleton
    class Job {}
    const { problems } = await planned([{ class: Job, source: { parameters: [{ name: 'post', type: Mailer }] } }]);
    expect(problems).toMatchObject([{ message: expect.stringContaining('constructor parameter post needs') }]);
  });

  test('get advice that suits an interface, unless a decorator states the token', async () => {
    @Singleton
    class Inferred {}
    @Singleton
    @Inject(Mailer)
    class Stated {}
    const source = { parameters: [{ name: 'post', type: Mailer }] };
    const adviceFor = async (type) => (await planned([{ class: type, source }])).problems[0].message;
    expect(await adviceFor(Inferred)).toContain('Let the class of a bean implement or extend Mailer');
    expect(await adviceFor(Stated)).toContain('Add @Implements(Mailer) to a bean');
  });

  test('are all that it gets, though a base class takes more', () => {
    class Library {
      constructor(clock, options) {
        this.parts = [clock, options];
      }
    }
    @Singleton
    class Job extends Library {}
    const { parts } = resolved([{ class: Job, source: { parameters: [{ type: Clock }] } }]).getBean(Job);
    expect(parts).toEqual([expect.any(Clock), undefined]);
  });

  test('go to a subclass of which the source says nothing', () => {
    class Base {
      constructor(clock) {
        this.clock = clock;
      }
    }
    @Singleton
    class Job extends Base {}
    const container = resolved([{ class: Base, source: { parameters: [{ type: Clock }] } }, Job]);
    expect(container.getBean(Job).clock).toBe(container.getBean(Clock));
  });

  test('may be left out by a declaration, if they are optional', async () => {
    class Base {
      constructor(size, name) {
        this.parts = [size, name];
      }
    }
    class Pool extends Base {}
    const classes = [
      { class: Base, source: { parameters: [{ name: 'size' }, { name: 'name', optional: true }] } },
      Pool,
    ];
    expect(await planned(classes, declaring('pool=Pool(1)'))).toMatchObject({ problems: [], warnings: [] });
  });
});

test('a provider that is not optional needs its bean', async () => {
  @Singleton
  class Job {}
  const source = { parameters: [{ type: Mailer, provider: true }] };
  expect((await planned([{ class: Job, source }])).problems).toMatchObject([{ code: 'missing-bean' }]);
});

test('a static point of a base class has the type that the source gives that class', () => {
  class Base {
    @Inject static part;
  }
  @Singleton
  class Job extends Base {}
  const container = resolved([
    { class: Base, source: { statics: { part: { type: Clock } } } },
    { class: Job, source: { statics: { part: { type: Mailer } } } },
  ]);
  expect(Base.part).toBe(container.getBean(Clock));
});

test('a static @Bean method has the type that the source gives the class that declares it', () => {
  class Base {
    @Bean static made() {
      return new Date(0);
    }
  }
  @Factory
  class Parts extends Base {}
  const container = resolved([
    { class: Base, source: { statics: { made: { type: Date, parameters: [] } } } },
    { class: Parts, source: { statics: { made: { type: Mailer, parameters: [] } } } },
  ]);
  expect(container.findNames(Date)).toEqual(['made']);
});

describe('a setting has the type that the source gives', () => {
  const files = { 'beans/job.properties': 'port=80, 81' };

  test('the field of a base class', () => {
    class Base {
      @Property port;
    }
    @Singleton
    class Job extends Base {}
    const source = { members: { port: { value: ['Number'] } } };
    expect(resolved([{ class: Base, source }, Job], { files }).getBean(Job).port).toEqual([80, 81]);
  });

  test("the parameter of a base class's setter", () => {
    class Base {
      @Property setPort(port) {
        this.given = port;
      }
    }
    @Singleton
    class Job extends Base {}
    const source = { members: { setPort: { parameters: [{ value: ['Number'] }] } } };
    expect(resolved([{ class: Base, source }, Job], { files }).getBean(Job).given).toEqual([80, 81]);
  });
});

describe('what the source says of `abstract`', () => {
  class BaseService {}
  class MailService extends BaseService {}

  test.each([
    [true, ['clock', 'mailService'], []],
    [false, ['baseService', 'clock', 'mailService'], []],
    [undefined, ['baseService', 'clock', 'mailService'], ['doubtful-value']],
  ])('decides whether @singletons takes a base class: %s', async (abstract, names, codes) => {
    const classes = [
      { class: BaseService, source: { abstract } },
      { class: MailService, source: {} },
    ];
    const { beans, warnings } = await planned(classes, declaring('@singletons=*Service'));
    expect([beans.map(({ name }) => name), warnings.map(({ code }) => code)]).toEqual([names, codes]);
  });

  test('makes a start warn of a scope on that class', () => {
    @Singleton
    class Shape {}
    const warnings = [];
    resolved([{ class: Shape, source: { abstract: true } }], { onWarning: (it) => warnings.push(it.message) });
    expect(warnings).toEqual([expect.stringContaining('Shape is abstract, and has a scope')]);
  });
});

test('a problem of a @Bean method has the line that the source gives the method', async () => {
  @Factory
  class Parts {
    @Bean pool() {}
  }
  const source = { members: { pool: { line: 12, parameters: [] } } };
  const { problems } = await planned([{ class: Parts, file: import.meta.filename, line: 3, source }]);
  expect(problems).toMatchObject([{ code: 'unknown-type', bean: 'pool', line: 12 }]);
});

test('a key that the source does not know is refused in the name of the class, and not of its base', async () => {
  @Singleton
  class Job extends Clock {}
  const { problems } = await planned([{ class: Job, source: { members: {} } }], {
    files: { 'beans/job.properties': 'size=1' },
  });
  expect(problems).toMatchObject([{ message: expect.stringContaining('The class Job has no setter') }]);
});
