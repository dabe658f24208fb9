import {
  annotation,
  assisted,
  Bean,
  defineModule,
  Factory,
  Implements,
  Inject,
  Lazy,
  Named,
  override,
  Prototype,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, failure, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Clock {}
class Absent {}
class Link {
  constructor(readonly next: unknown) {}
}

describe('a running container', () => {
  const Cron = annotation('Cron');
  const uses = (container, mark = Cron) =>
    container.findAnnotated(mark).map(({ name, member, value }) => [name, member, value]);

  test("finds a subclass's annotations in place of its base's, and those with an argument by that", () => {
    @Cron('base')
    class Base {
      @Cron('hourly') sweep() {}
    }
    @Singleton
    class Heir extends Base {}
    @Singleton
    @Cron('own')
    class Job extends Base {}
    const container = wire([Heir, Job]);
    expect(uses(container)).toEqual([
      ['heir', undefined, 'base'],
      ['heir', 'sweep', 'hourly'],
      ['job', undefined, 'own'],
      ['job', 'sweep', 'hourly'],
    ]);
    expect(uses(container, Cron('own'))).toEqual([['job', undefined, 'own']]);
  });

  test('finds what stands on a @Bean method on its bean, and warns of another static member', () => {
    class Task {
      @Cron('result') run() {}
    }
    @Factory
    class Jobs {
      @Bean(Object) @Cron('a') first() {
        return new Task();
      }
      @Bean(Object) @Cron('b') @Lazy static second() {
        return new Task();
      }
      @Cron('c') static lost() {}
      @Inject(Clock) static prepare() {}
    }
    const warnings = [];
    const container = declare('text=String(x)', { classes: [Clock, Jobs], onWarning: (it) => warnings.push(it) });
    expect(uses(container)).toEqual([
      ['first', undefined, 'a'],
      ['first', 'run', 'result'],
      ['second', undefined, 'b'],
    ]);
    expect(warnings).toMatchObject([{ bean: 'jobs', message: expect.stringContaining('static member lost of Jobs') }]);
  });

  @Prototype
  @Inject(assisted())
  class Letter {}

  test.each([
    [(it) => it.replaceBean(Clock, {}), /takes the name of an external bean/],
    [(it) => it.replaceBean('clock', {}), /Only an external bean .* clock is none/],
    [(it) => it.replaceBean('limit', undefined), /new value of limit is undefined/],
    [(it) => it.createBean(Absent, 5), /second argument names the settings/],
    [(it) => it.getBean(undefined), /got undefined.*import cycle/],
    [(it) => it.findBeans(5), /got 5/],
    [(it) => it.getBean(Letter), /letter has assisted\(\) parameters/],
  ])('refuses %s', async (call, words) => {
    const container = wire([Clock, Letter], { externals: { limit: 1 } });
    expect((await problem(() => call(container), 'bad-argument')).message).toMatch(words);
  });

  test('plans a new object with the value that an external bean has by then', () => {
    class Limiter {
      @Inject @Named limit!: string;
    }
    const container = wire([Clock], { externals: { limit: 1 } });
    container.replaceBean('limit', 2);
    expect(container.createBean(Limiter).limit).toBe('2');
  });

  test("gives a new object the settings of the name that is given, and only without one its class's", () => {
    class Note {
      text = 'none';
    }
    const files = { 'defaults/note.properties': 'text=own', 'defaults/memo.properties': 'text=memo' };
    const container = wire([Clock], { files });
    const texts = ['other', null, 'memo', undefined].map((name) => container.createBean(Note, name).text);
    expect(texts).toEqual(['none', 'own', 'memo', 'own']);
  });

  test('finds a plain value by its name and a built-in type', () => {
    const container = declare('port=Integer(80)');
    expect([container.getBean(Number, 'port'), container.findBean(Number, 'other')]).toEqual([80, undefined]);
  });

  test('knows which scopes its beans use', () => {
    @RequestScoped
    class Session {}
    expect(wire([Clock, Session]).usesScope(RequestScoped)).toBe(true);
    expect(wire([Clock, Session], { only: [Clock] }).usesScope(RequestScoped)).toBe(false);
  });

  test("refuses a function's result whose class cannot be intercepted", async () => {
    class Task {
      @Cron('x') get due() {
        return true;
      }
    }
    @Factory
    class Tasks {
      @Bean(Object) @Lazy task() {
        return new Task();
      }
    }
    const container = wire([Tasks], { extensions: [{ name: 'x', intercept: [[Cron, (call) => call.proceed()]] }] });
    expect((await failure(() => container.getBean('task'))).message).toContain('due of task cannot be intercepted');
  });

  test('finds a wrapper of an alias beside the bean, and that bean once', () => {
    const files = { 'dinistiq/wrap.properties': 'timer=Link(${timer})' };
    const container = declare('timer=${clock}', { classes: [Clock, Link], files });
    expect(container.getBean('timer').next).toBe(container.getBean('clock'));
    expect(container.findQualifiedBeans([])).toEqual([expect.any(Clock), expect.any(Link)]);
  });

  test('does not take a bean for a token when it states another of the same name', () => {
    const [Ours, Theirs] = [token('Mailer'), token('Mailer')];
    @Implements(Ours)
    class Smtp {}
    const container = declare('mailer=Smtp', { classes: [Smtp] });
    expect([container.findNames(Ours), container.findNames(Theirs)]).toEqual([['mailer'], []]);
  });
});

describe('a bean that takes the place of another', () => {
  test.each([
    ['its own module', true, ['shop.timer']],
    ['the application', false, ['clock', 'shop.timer']],
  ])('as a private declaration, given a class of %s', (_, isOwn, names) => {
    const config = write(folder(), { 'dinistiq/app.properties': 'timer=Clock' });
    const module = defineModule({ name: 'shop', config, classes: isOwn ? [Clock] : [], exports: [] });
    const container = wire(isOwn ? [] : [Clock], { modules: [module] });
    expect(container.plan.beans.map(({ name }) => name)).toEqual(names);
  });

  test('as the binding of an overriding module is what a declaration wraps', () => {
    const Timer = token('Timer');
    const [real, fake] = [Absent, Clock].map((type) =>
      defineModule({ name: type.name, configure: (binder) => binder.bind(Timer).to(type) }),
    );
    const container = declare('timer=Link(${timer})', { classes: [Link], modules: [override(real).with(fake)] });
    expect(container.getBean(Timer).next).toBeInstanceOf(Clock);
  });

  test('as a class of a root from outside serves the type that it is named after, though it cannot extend it', () => {
    const root = write(folder(), { 'dinistiq/app.properties': 'clock=Absent' });
    @Singleton
    class Quartz extends Clock {}
    const classes = [Absent, Quartz];
    expect(wire(classes, { env: { DINISTIQ_CONFIG: root } }).getBean(Clock)).toBeInstanceOf(Absent);
    expect(wire(classes, { config: root }).getBean(Clock)).toBeInstanceOf(Quartz);
  });

  test('as a declaration that names nothing is one problem, whoever needs it', async () => {
    class Alarm {
      @Inject clock!: Clock;
    }
    const options = { classes: [Alarm, Clock], files: { 'beans/alarm.properties': 'clock=${timer}' } };
    expect((await problem(() => declare('alarm=Alarm\ntimer=Nothing', options), 'unknown-class')).line).toBe(2);
  });

  test('as a lazy version of a shared binding is still one instance', () => {
    const [Reader, Writer] = [token('Reader'), token('Writer')];
    const configure = (binder) => [Reader, Writer].forEach((type) => binder.bind(type).to(Clock));
    const files = { 'beans/reader.properties': '@lazy=true' };
    const container = wire([], { modules: [defineModule({ name: 'm', configure })], files });
    expect(container.getBean(Reader)).toBeInstanceOf(Clock);
    expect(container.getBean(Reader)).toBe(container.getBean(Writer));
  });
});
