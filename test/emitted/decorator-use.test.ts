import {
  annotation,
  Bean,
  compose,
  defineScope,
  Factory,
  Implements,
  Inject,
  Lazy,
  Live,
  named,
  Named,
  Optional,
  Params,
  PostConstruct,
  PreDestroy,
  PreStop,
  Primary,
  Priority,
  Profile,
  Property,
  Prototype,
  qualified,
  qualifier,
  RequiresBean,
  RequiresProperty,
  Secondary,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';

const saying = (code, words) => ({ code, message: expect.stringContaining(words) });
const Mailer = token('Mailer');

@Singleton
class Clock {}

/** Applies decorators as the compiler does, the last one first. */
function decorated(decorators, name, kind = 'method') {
  class Job {
    run() {}
    take(_first) {}
    static boot() {}
    set level(_value) {}
  }
  const target = kind === 'static' ? Job : Job.prototype;
  if (name) Reflect.decorate(decorators, target, name, Object.getOwnPropertyDescriptor(target, name));
  else Reflect.decorate(decorators, Job);
  Singleton(Job);
  return Job;
}

describe('a wrong argument', () => {
  test.each([
    [() => Priority(), 'bad-decorator', '@Priority needs an argument'],
    [() => Implements(), 'bad-decorator', '@Implements needs an argument'],
    [() => decorated([Params], 'run'), 'bad-decorator', '@Params needs an argument'],
    [() => Priority('1'), 'bad-decorator', '@Priority needs a number'],
    [() => Priority(Number.NaN), 'bad-decorator', '@Priority needs a number'],
    [() => Profile('prod', 1), 'bad-decorator', '@Profile needs names'],
    [() => decorated([Profile]), 'bad-decorator', '@Profile needs names'],
    [() => Singleton('cart'), 'bad-decorator', '@Singleton takes no arguments'],
    [() => compose(Singleton, Lazy)(1), 'bad-decorator', '@Singleton+Lazy takes no arguments'],
    [() => decorated([Lazy, Inject]), 'bad-decorator', '@Inject on a class needs parentheses'],
    [() => defineScope(undefined), 'bad-decorator', 'defineScope is given undefined'],
    [() => defineScope('singleton'), 'bad-argument', 'name singleton is taken'],
    [() => defineScope('prototype'), 'bad-argument', 'name prototype is taken'],
    [() => defineScope('request'), 'bad-argument', 'name request is taken'],
    [() => compose(Singleton, () => {}), 'bad-argument', 'Expected a decorator of dinistiq'],
    [() => qualified(Mailer, undefined), 'bad-argument', 'Expected a decorator of dinistiq'],
    [() => token('User', { scope: Lazy }), 'bad-argument', '@Lazy is not a scope'],
    [() => token('Smtp', { extends: Mailer }), 'bad-argument', 'Smtp can extend only a list'],
    [() => token('Smtp', { extends: [Mailer, null] }), 'bad-argument', 'Smtp can extend only a list'],
  ])('is refused at once (%#)', async (use, code, words) => {
    expect((await problem(use, code)).message).toContain(words);
  });
});

describe('a decorator in the wrong place', () => {
  test.each([
    ['@PostConstruct', 'static method boot', 'method of the instance', [PostConstruct], 'boot', 'static'],
    ['@PreStop', 'static method boot', 'method of the instance', [PreStop], 'boot', 'static'],
    ['@PreDestroy', 'static method boot', 'method of the instance', [PreDestroy], 'boot', 'static'],
    ['@PostConstruct', 'class Job', 'method', [PostConstruct]],
    ['@PostConstruct', 'field size', 'method', [PostConstruct], 'size'],
    ['@Live', 'class Job', 'field or a setter or a method', [Live]],
    ['@Factory', 'method run', 'class', [Factory], 'run'],
    ['@Primary', 'field size', 'class or a method', [Primary], 'size'],
  ])('%s on the %s says that it goes on a %s', async (name, site, allowed, ...use) => {
    const { message } = await problem(() => decorated(...use), 'bad-decorator');
    expect(message).toContain(`${name} cannot decorate the ${site}.`);
    expect(message).toContain(`on a ${allowed}.`);
  });

  test('on a parameter is refused too', async () => {
    const { message } = await problem(() => Lazy(class Job {}.prototype, 'run', 0), 'bad-decorator');
    expect(message).toContain('@Lazy cannot decorate the parameter');
  });
});

describe('a decorator that has no effect', () => {
  test.each([
    ['@Lazy on Job.run() has no effect without @Bean', [Lazy], 'run'],
    ['@Prototype on Job.run() has no effect without @Bean', [Prototype], 'run'],
    ['@Optional on Job.run() has no effect without @Inject', [Optional], 'run'],
    ['@Inject on Job.clock lists several dependencies', [Inject(Clock, Clock)], 'clock'],
    ['@PreStop on Job.take() gives no arguments', [PreStop], 'take'],
    ['@Property on Job.size has no effect, since settings go to instances', [Property], 'size', 'static'],
    ['@Property on Job.size takes an object of options', [Property(5)], 'size'],
    ['@Property on Job.size has no option needed', [Property({ secret: true, needed: true })], 'size'],
    ['Job has @Named twice', [Named('a'), Named('b')]],
    ['Job has @Priority twice', [Priority(1), Lazy, Priority(2)]],
    ['Job.size has @Property twice', [Property({}), Property({ secret: true })], 'size'],
  ])('gives the warning: %s', async (words, ...use) => {
    const { warnings } = await plan([Clock, decorated(...use)]);
    expect(warnings).toMatchObject([saying('unused-decorator', words)]);
  });

  test.each([
    ['@Optional with @Inject', [Optional, Inject(Mailer)], 'take'],
    ['@Optional with @Named', [Optional, Named('nobody')], 'take'],
    ['@Optional on a field', [Optional, Inject(Mailer)], 'mailer'],
    ['several dependencies of a method', [Inject(Clock, Clock)], 'take'],
    ['the same name twice', [Named('a'), Named('a')]],
    ['two conditions', [Profile('!a'), Profile('!b')]],
    ['a hook without parameters', [PreDestroy], 'run'],
  ])('does not include %s', async (_, ...use) => {
    expect(await plan([Clock, decorated(...use)])).toMatchObject({ problems: [], warnings: [] });
  });

  test('is reported once for a base that two beans share', async () => {
    class Base {
      @Lazy run() {}
    }
    @Singleton
    class First extends Base {}
    @Singleton
    class Second extends Base {}
    expect((await plan([First, Second])).warnings).toMatchObject([saying('unused-decorator', '@Lazy on Base.run()')]);
  });

  test('is reported for the class of an external bean', async () => {
    class Pool {
      @Lazy run() {}
    }
    const { warnings } = await plan([], { externals: { pool: new Pool() } });
    expect(warnings).toMatchObject([saying('unused-decorator', '@Lazy on Pool.run()')]);
  });

  test('includes a condition without a scope, and @Bean methods of a class that no factory extends', async () => {
    @Profile('prod')
    class Idle {}
    class Parts {
      @Bean(Object) part() {
        return {};
      }
    }
    @Factory
    class AllParts extends Parts {}
    expect((await plan([Clock, Idle, Parts])).warnings).toMatchObject([
      saying('unused-decorator', '@Profile has no effect, since Idle has no scope'),
      saying('unused-decorator', '@Bean methods of Parts have no effect'),
    ]);
    expect((await plan([Parts, AllParts])).warnings).toEqual([]);
  });

  test("includes a hook with parameters under a symbol, but not another decorator's wrapper", async () => {
    const open = Symbol('open');
    const logged = (_target, _key, descriptor) => ({ ...descriptor, value: function wrapper(_context) {} });
    @Singleton
    class Job {
      @PostConstruct [open](_how) {}
    }
    @Singleton
    class Wrapped {
      @logged run() {}
    }
    PostConstruct(Wrapped.prototype, 'run', Object.getOwnPropertyDescriptor(Wrapped.prototype, 'run'));
    const { warnings } = await plan([Job, Wrapped]);
    expect(warnings).toMatchObject([saying('unused-decorator', 'Job.Symbol(open)() gives no arguments')]);
  });
});

describe('decorators that cannot all hold', () => {
  test.each([
    ['Job has the scopes @Singleton and @Prototype', [Prototype]],
    ['Job has the scopes @Singleton and @Prototype', [Prototype, Inject()]],
    ['Job is both @Primary and @Secondary', [Primary, Secondary]],
    ['@Implements on Job names no type. Its type is undefined', [Implements(Mailer, undefined)]],
    ['A condition of job names no type. What it asks for is neither', [RequiresBean(() => 5)]],
  ])('are a problem: %s', async (words, decorators) => {
    const { problems } = await plan([decorated(decorators)]);
    expect(problems).toMatchObject([{ ...saying('bad-decorator', words), bean: 'job' }]);
  });

  test('are a problem on a @Bean method too', async () => {
    @Factory
    class Parts {
      @Bean(Object) @Primary @Secondary part() {}
    }
    const { problems } = await plan([Parts]);
    expect(problems).toMatchObject([{ ...saying('bad-decorator', 'Parts.part() is both'), bean: 'part' }]);
  });

  test.each([[Primary], [Secondary], [Singleton]])('do not include one alone, or one repeated (%#)', async (one) => {
    expect((await plan([decorated([one, Lazy])])).problems).toEqual([]);
  });
});

describe('a @Bean method', () => {
  test('whose stated type is none says why, and one that states none does not', async () => {
    @Factory
    class Parts {
      @Bean('mailer') first() {}
      @Bean async second(): Promise<Clock> {}
      @Bean third(): object {}
    }
    expect((await plan([Parts])).problems).toMatchObject([
      { bean: 'first', ...saying('unknown-type', 'Parts.first() makes is unknown. A string is not a dependency') },
      { bean: 'second', ...saying('unknown-type', 'Parts.second() makes is unknown. Write @Bean(') },
      { bean: 'third', ...saying('unknown-type', 'Parts.third() makes is unknown. Write @Bean(') },
    ]);
  });

  test("that is static is called on the factory's own class, and is not injected at the start", () => {
    const calls = [];
    class Base {
      @Bean(String) static maker() {
        return this.name;
      }
      @Bean(Object) @Named('part') make() {
        return { count: calls.push('make') };
      }
    }
    @Factory
    class Parts extends Base {}
    const container = wire([Parts]);
    expect([container.getBean(String), container.getBean('part'), calls]).toEqual(['Parts', { count: 1 }, ['make']]);
  });

  test('has the class that it states, unless that is a token or built in', async () => {
    @Factory
    class Parts {
      @Bean(Clock) a() {}
      @Bean(Mailer) b() {}
      @Bean(Map) c() {}
      @Bean(Object) d() {}
    }
    const { beans } = await plan([Parts]);
    expect(beans.map((it) => it.class)).toEqual([Clock, undefined, undefined, undefined, Parts]);
  });
});

describe('an object that someone else has made', () => {
  test("ignores its class's scope, conditions and laziness, and keeps its qualifiers", () => {
    const Fast = qualifier('Fast');
    @Prototype
    @Lazy
    @Profile('never')
    @Fast
    class Pool {}
    const pool = new Pool();
    const container = wire([], { externals: { pool, plain: {}, run() {} } });
    expect(container.getBean(Pool, Fast)).toBe(pool);
    expect(container.plan.beans).toMatchObject([
      { name: 'plain', class: undefined },
      { name: 'pool', class: Pool, scope: 'singleton', lazy: false },
      { name: 'run', class: undefined },
    ]);
  });
});

describe("beside other libraries' decorators", () => {
  test('a method that one has turned into a getter is still a method', () => {
    const bound = (_target, _key, { value }) => ({
      configurable: true,
      get() {
        return value.bind(this);
      },
    });
    @Singleton
    class Job {
      @PostConstruct @bound open() {
        this.isOpen = true;
      }
    }
    expect(wire([Job]).getBean(Job).isOpen).toBe(true);
  });

  test('a member under a symbol is injected', () => {
    const key = Symbol('clock');
    @Singleton
    class Job {}
    Named('clock')(Job.prototype, key);
    const other = Symbol('other');
    Reflect.defineMetadata('design:type', Clock, Job.prototype, other);
    Inject(Job.prototype, other);
    const job = wire([Job, Clock]).getBean(Job);
    expect([job[key], job[other]]).toEqual([expect.any(Clock), expect.any(Clock)]);
  });

  test('a static member and one of the instance may share a name', () => {
    @Singleton
    class Job {
      @Inject(named('a')) static value;
      @Inject(named('b')) value;
    }
    const job = wire([Job], { externals: { a: 1, b: 2 } }).getBean(Job);
    expect([Job.value, job.value]).toEqual([1, 2]);
  });

  test("an annotation's class argument keeps its own decorators, and does not get the annotation", () => {
    const RepoOf = annotation('RepoOf');
    @Singleton
    class User {}
    const ofUser = RepoOf(User);
    @Singleton
    @ofUser
    class Users {}
    @Singleton
    @compose(RepoOf(User))
    class Admins {}
    const container = wire([User, Users, Admins]);
    expect(container.findAnnotated(RepoOf).map(({ name, value }) => [name, value])).toEqual([
      ['admins', User],
      ['users', User],
    ]);
    expect(container.getBean('user')).toBeInstanceOf(User);
  });

  test('a class that an annotation is put on by hand keeps a static member called marks', () => {
    class Exam {
      static marks = [1, 2];
    }
    expect(annotation('Job')(Exam).marks).toEqual([1, 2]);
  });

  test("decorating leaves the engine's settings for stack traces as they were", () => {
    const before = [Error.stackTraceLimit, Error.prepareStackTrace];
    decorated([annotation('Job')]);
    expect([Error.stackTraceLimit, Error.prepareStackTrace]).toEqual(before);
  });
});

test.each([
  ['@Named(5)', () => Named(5)],
  ['@Named of a symbol', () => Named(Symbol('mailer'))],
  ['@Named of a token', () => Named(token('Mailer'))],
  ['@RequiresProperty(5)', () => RequiresProperty(5)],
])('%s is refused, since a name is text', async (_, use) => {
  expect((await problem(use, 'bad-decorator')).message).toMatch(/as text/);
});
