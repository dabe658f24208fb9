import { annotation, Bean, defineModule, Factory, Inject, PostConstruct, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, declare, failure, plan, problem, wire } from '../support/containers.ts';

@Singleton
class Clock {}
class Absent {}

describe('a hook', () => {
  function service() {
    const calls = [];
    class Service {
      @PostConstruct open() {
        calls.push('open');
      }
      @PostConstruct warm() {
        calls.push('warm');
      }
      start() {
        calls.push('start');
      }
    }
    return { calls, Service };
  }

  test.each([
    ['@init=start', ['open', 'warm', 'start']],
    ['@init=start ( )', ['open', 'warm', 'start']],
    ['@init=open', ['warm', 'open']],
    ['@init=', ['open', 'warm']],
  ])('runs once, with %s last, on a constructed bean and on a result', (text, expected) => {
    const files = { 'defaults/it.properties': '@init=start', 'beans/it.properties': text };
    const made = service();
    declare('it=Service', { classes: [made.Service], files });
    const result = service();
    const module = defineModule({
      name: 'm',
      configure: (binder) =>
        binder
          .bind(Object)
          .named('it')
          .toFactory(() => new result.Service()),
    });
    wire([], { modules: [module], files });
    expect([made.calls, result.calls]).toEqual([expected, expected]);
  });

  test("that an @ key names may be the object's own, and is checked before any hook runs", async () => {
    const calls = [];
    const externals = { it: { start: () => calls.push('start') } };
    wire([Clock], { externals, files: { 'beans/it.properties': '@init=start' } });
    expect(calls).toEqual(['start']);
    const other = service();
    const files = { 'beans/it.properties': '\n@destroy=stop' };
    const found = await problem(() => declare('it=Service', { classes: [other.Service], files }), 'unknown-property');
    expect([found.line, other.calls]).toEqual([2, []]);
  });

  test.each([
    ['close', 1],
    ['close()', 0],
    ['close(callback)', 0],
    ['end', 0],
  ])('@destroy=%s gives advice only if a callback is guessed', async (text, count) => {
    class Pool {
      close(done) {
        done?.();
      }
      end() {}
    }
    const files = { 'dinistiq/app.properties': 'pool=Pool', 'beans/pool.properties': `@destroy=${text}` };
    const { problems, advice } = await plan([Pool], { files });
    expect([problems, advice.length]).toEqual([[], count]);
  });

  test.each(['hook', 'injected', 'named', 'callback', 'factory'])(
    'that is asynchronous is not begun by a synchronous start: %s',
    async (kind) => {
      const begun = [];
      class Slow {
        constructor() {
          begun.push('constructor');
        }
        async run() {}
        wait(callback) {
          callback();
        }
      }
      const descriptor = Object.getOwnPropertyDescriptor(Slow.prototype, 'run');
      if (kind === 'hook') PostConstruct(Slow.prototype, 'run', descriptor);
      if (kind === 'injected') Inject(Clock)(Slow.prototype, 'run', descriptor);
      const configure = (binder) =>
        kind === 'factory' ? binder.bind(Slow).toFactory(async () => new Slow()) : binder.bind(Slow);
      const text = { named: '@init=run', callback: '@init=wait(callback)' }[kind] ?? '';
      const options = { modules: [defineModule({ name: 'm', configure })], files: { 'beans/slow.properties': text } };
      expect((await failure(() => wire([Clock], options))).message).toContain('Dinistiq.create');
      expect(begun).toEqual([]);
      expect((await create([Clock], options)).getBean(Slow)).toBeInstanceOf(Slow);
    },
  );
});

describe('static members', () => {
  test("are injected once, the base's first, also in a scanned class that is no bean", () => {
    const calls = [];
    class Base {
      @Inject(Clock) static prepare() {
        calls.push('base');
      }
    }
    class Util extends Base {
      @Inject(Clock) static ready() {
        calls.push('util');
      }
    }
    wire([Clock, Util]);
    expect(calls).toEqual(['base', 'util']);
    wire([Clock, Util], { only: [Clock] });
    expect(calls).toHaveLength(2);
  });

  test('are there before a static factory method runs, which needs no instance', () => {
    class Alarm {}
    @Factory
    class Parts {
      @Inject static clock: Clock;
      @Bean(Alarm) static alarm() {
        return Object.assign(new Alarm(), { clock: Parts.clock });
      }
    }
    const container = wire([Clock, Parts], { only: [Alarm] });
    expect(container.getBean(Alarm).clock).toBe(container.getBean(Clock));
    expect(container.containsBean(Parts)).toBe(false);
  });

  test('of a private class see the private beans of its module', () => {
    class Job {
      @Inject static clock: Clock;
    }
    const module = defineModule({ name: 'm', classes: [Clock], exports: [Job], configure: (it) => it.bind(Job) });
    wire([], { modules: [module] });
    expect(Job.clock).toBeInstanceOf(Clock);
  });

  test('that cannot be filled fail each createBean anew', async () => {
    class Job {
      @Inject static absent: Absent;
    }
    const container = wire([Clock]);
    for (let attempt = 0; attempt < 2; attempt++) await problem(() => container.createBean(Job), 'missing-bean');
    expect(container.getBean(Clock)).toBeInstanceOf(Clock);
  });

  test('are not shown to extensions, and neither is the container', () => {
    const seen = [];
    @Singleton
    class Job {
      @Inject static clock: Clock;
    }
    const note = (stage) => (_, info) => void seen.push([stage, info]);
    const extensions = [
      { name: 'a', afterInit: note('after') },
      { name: 'b', beforeInit: note('before') },
    ];
    wire([Clock, Job], { extensions });
    const infos = [Clock, Job].map((type) => ({ name: type.name.toLowerCase(), class: type, scope: 'singleton' }));
    expect(seen).toEqual(infos.flatMap((info) => ['before', 'after'].map((stage) => [stage, info])));
  });
});

describe('an extension', () => {
  const [Timed, Logged, Other] = [annotation('Timed'), annotation('Logged'), annotation('Other')];
  const around = (name) => (call) => `${name}:${call.value}(${call.proceed()})`;
  const extensions = [
    {
      name: 'x',
      intercept: [
        [Timed, around('timed')],
        [Logged, around('logged')],
      ],
    },
  ];

  test('supplies only the points of its own annotation', async () => {
    @Singleton
    class Order {
      @Logged('b') second!: string;
      @Timed('a') first!: string;
      @Other kept: string = 'kept';
    }
    const supply = [Timed, Logged].map((mark, index) => [mark, ({ value }) => `${index}${value}`]);
    const order = wire([Order], { extensions: [{ name: 'x', supply }] }).getBean(Order);
    expect(order).toEqual({ first: '0a', second: '1b', kept: 'kept' });
  });

  test('that is absent does not excuse a required setting', async () => {
    @Singleton
    class Order {
      @Other @Property({ required: true }) id!: string;
    }
    await problem(() => wire([Order]), 'missing-setting');
  });

  test("wraps a method by its own annotation before the class's, and by those that it inherits", () => {
    @Timed('class')
    class Base {
      plain() {
        return 'plain';
      }
      @Timed('method') @Logged('also') both() {
        return 'both';
      }
    }
    @Singleton
    class Service extends Base {}
    const service = wire([Service], { extensions }).getBean(Service);
    expect([service.plain(), service.both()]).toEqual(['timed:class(plain)', 'timed:method(logged:also(both))']);
  });

  test.each([
    [Timed, [expect.stringMatching(/^handle of service is not intercepted/)]],
    [Other, []],
  ])('warns of the functions in fields only if it covers their class (%#)', async (Mark, expected) => {
    @Singleton
    @Mark
    class Service {
      count = 1;
      handle = () => this.#hidden();
      #hidden = () => 1;
    }
    const { warnings } = await plan([Service], { extensions });
    expect(warnings.map(({ message }) => message)).toEqual(expected);
  });

  test('cannot wrap a getter, or a static method', async () => {
    @Singleton
    class Service {
      @Timed get size() {
        return 1;
      }
      @Timed static make() {}
    }
    expect(await plan([Service], { extensions })).toMatchObject({
      problems: [{ code: 'bad-decorator', message: expect.stringContaining('size of service cannot be') }],
      warnings: [{ code: 'unused-decorator', message: expect.stringContaining('static member make of Service') }],
    });
  });

  test.each([
    ['class', Timed, 1],
    ['method', Timed, 1],
    ['class', Other, 0],
    ['method', Other, 0],
  ])('warns of a bound instance that it would wrap by its %s (%#)', async (place, Mark, count) => {
    class Service {
      run() {}
    }
    if (place === 'class') Mark('x')(Service);
    else Mark('x')(Service.prototype, 'run', Object.getOwnPropertyDescriptor(Service.prototype, 'run'));
    const module = defineModule({ name: 'm', configure: (binder) => binder.bind(Service).toInstance(new Service()) });
    const { warnings } = await plan([], { modules: [module], extensions });
    expect(warnings.filter(({ message }) => message.includes('toInstance'))).toHaveLength(count);
    expect((await plan([], { modules: [module], extensions, overrides: [[Service, {}]] })).warnings).toEqual([]);
  });
});
