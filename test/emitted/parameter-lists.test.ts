import { defineModule, Inject, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';

/** A class or function with exactly this text, which no compiler has touched. */
const evaluated = (text, Base) => new Function('Base', `return ${text}`)(Base);

const Mailer = token('Mailer');

@Singleton
class Clock {}

describe('a subclass with parameters of its own', () => {
  @Inject(Clock)
  class Base {
    constructor(given) {
      this.given = given;
    }
  }

  test.each([
    'class Job extends Base { constructor(parts = [1]) { super(...parts); } }',
    'Object.setPrototypeOf(function Job() { this.given = arguments[0] ?? 1; }, Base)',
  ])("does not get its base's dependencies: %s", (text) => {
    const Job = Reflect.decorate([Singleton], evaluated(text, Base));
    expect(wire([Clock, Job]).getBean('job').given).toBe(1);
  });
});

describe('a parameter with a default value', () => {
  test.each([
    "(mailer = 'none') => mailer",
    "function make(mailer = 'none') { return mailer; }",
    "(mailer = 'none') => mailer.constructor(mailer)",
  ])('keeps it in the factory %s when its bean is missing', (text) => {
    const Sender = token('Sender');
    const configure = ({ bind }) => bind(Sender).toFactory(evaluated(text), [Mailer]);
    expect(wire([], { modules: [defineModule({ name: 'mail', configure })] }).getBean(Sender)).toBe('none');
  });

  test('keeps it in a constructor below a method that calls this.constructor', () => {
    const text = `class Job {
      copy(mailer) { return new this.constructor(mailer); }
      constructor(mailer = 'none') { this.mailer = mailer; }
    }`;
    const Job = Reflect.decorate([Singleton, Inject(Mailer)], evaluated(text));
    expect(wire([Job]).getBean('job').mailer).toBe('none');
  });
});

describe('a parameter whose bean is missing', () => {
  const saidOf = async (classes, options) => (await plan(classes, options)).problems.map((it) => it.message).join('\n');

  test('is counted from 1 in a constructor', async () => {
    @Singleton
    @Inject(Clock, Mailer)
    class Job {}
    expect(await saidOf([Clock, Job])).toContain('constructor parameter 2 needs');
  });

  test('is led to @Implements if its emitted type is a token', async () => {
    const Job = Reflect.decorate([Singleton, Reflect.metadata('design:paramtypes', [Mailer])], class Job {});
    expect(await saidOf([Job])).toContain('Add @Implements(Mailer) to a bean');
  });

  test('is counted from 1 in a method, which is named', async () => {
    @Singleton
    class Job {
      @Inject(Clock, Mailer) connect(_clock, _mailer) {}
    }
    expect(await saidOf([Clock, Job])).toContain('connect() parameter 2 needs');
  });
});

test('the name of a setter chooses no bean if it has two parameters', async () => {
  @Singleton
  class Job {
    @Inject(Clock, Clock) setPair(first, second) {
      this.pair = [first, second];
    }
  }
  const { problems } = await plan([Job], { externals: { pair: new Clock(), spare: new Clock() } });
  expect(problems.map(({ code }) => code)).toEqual(['ambiguous-bean', 'ambiguous-bean']);
});

test('a static method is injected by the types of its parameters', () => {
  @Singleton
  class Job {
    static clock;
    @Inject static connect(clock: Clock) {
      Job.clock = clock;
    }
  }
  const container = wire([Clock, Job]);
  expect(Job.clock).toBe(container.getBean(Clock));
});

describe('a parameter that is named like one of several beans', () => {
  const externals = { wall: new Clock(), wrist: new Clock() };
  const ADVICE = "The name of a parameter chooses nothing. Ask for that bean with @Named('wall')";

  test('is told to ask by name, in a method', async () => {
    @Singleton
    class Job {
      @Inject(Clock) connect(wall) {
        this.clock = wall;
      }
    }
    expect((await problem(() => wire([Job], { externals }), 'ambiguous-bean')).message).toContain(ADVICE);
  });

  test('is told to ask by name, in a constructor that a base class has', async () => {
    @Inject(Clock)
    class Base {
      constructor(wall) {
        this.clock = wall;
      }
    }
    @Singleton
    class Job extends Base {}
    expect((await problem(() => wire([Job], { externals }), 'ambiguous-bean')).message).toContain(ADVICE);
  });
});

test('the arguments of invoke() are no bean that an extension gets to see', () => {
  class Job {
    run(@Inject(Clock) clock) {
      return clock;
    }
  }
  const seen = [];
  const container = wire([Clock], { extensions: [{ name: 'watch', afterInit: (bean) => void seen.push(bean) }] });
  expect([container.invoke(new Job(), 'run')]).toEqual(seen);
});
