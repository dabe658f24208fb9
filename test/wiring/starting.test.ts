import { EventEmitter } from 'node:events';
import {
  annotation,
  Bean,
  defineScope,
  Dinistiq,
  Factory,
  Inject,
  Lazy,
  PostConstruct,
  PostStart,
  PreDestroy,
  PreStop,
  Prototype,
  provider,
  Singleton,
} from 'dinistiq';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { create, failure, plan, problem, setUp, tick, wire } from '../support/containers.ts';

describe('@PostStart', () => {
  function application() {
    const calls = [];
    class Logged {
      @PostConstruct init() {
        calls.push(`init ${this.constructor.name}`);
      }
      @PostStart start() {
        calls.push(`start ${this.constructor.name}`);
      }
    }
    return { calls, Logged };
  }

  test('runs when all are initialised, dependencies first, through providers too', async () => {
    const { calls, Logged } = application();
    @Singleton
    class Zone extends Logged {
      @PostStart async warm() {
        await tick(5);
        calls.push('warm');
      }
    }
    @Singleton
    class App extends Logged {
      @Inject(provider(Zone)) zone;
    }
    await create([App, Zone]);
    expect(calls).toEqual(['init App', 'init Zone', 'start Zone', 'warm', 'start App']);
    await problem(() => wire([Zone]), 'async-required');
  });

  test('tells a later bean at once, also through generated code', () => {
    const { calls, Logged } = application();
    @Singleton
    @Lazy
    class Late extends Logged {}
    @Prototype
    class Job extends Logged {}
    const container = wire([Late, Job]);
    container.getBean(Late);
    for (let count = 0; count < 30; count++) container.createBean(Job);
    expect(calls).toEqual(['init Late', 'start Late', ...Array(30).fill(['init Job', 'start Job']).flat()]);
  });

  test("is called on a function's result, once, and by the key @start", async () => {
    const { calls, Logged } = application();
    class Made extends Logged {}
    @Factory
    class Parts {
      made = new Made();
      @Bean(Object) a() {
        return this.made;
      }
      @Bean(Object) b() {
        return this.made;
      }
      @Bean(Object) consumer() {
        return { run: (done) => setTimeout(() => done(void calls.push('run')), 5) };
      }
    }
    await create([Parts], { files: { 'beans/consumer.properties': '@start=run(callback)' } });
    expect(calls).toEqual(['init Made', 'start Made', 'run']);
    await problem(() => create([Parts], { files: { 'beans/consumer.properties': '@start=rum' } }), 'unknown-property');
  });

  test('that fails stops and closes all that was initialised', async () => {
    const calls = [];
    @Singleton
    class Consumer {
      @PostStart begin() {
        throw new Error('No broker.');
      }
      @PreStop stop() {
        calls.push('stop');
      }
      @PreDestroy close() {
        calls.push('close');
      }
    }
    for (const start of [create, wire]) {
      const { message } = await problem(() => start([Consumer]), 'init-failed');
      expect([message, calls.splice(0)]).toEqual([
        'consumer failed in @PostStart begin(): No broker.',
        ['stop', 'close'],
      ]);
    }
  });

  test('is suggested where an event reaches a bean that is still starting', async () => {
    const OnEvent = annotation('OnEvent');
    @Singleton
    class Slow {
      @PostConstruct async open() {
        await tick(20);
      }
      @OnEvent handle() {}
    }
    const busWith = (Hook) => {
      @Singleton
      @Inject(Dinistiq)
      class Bus extends EventEmitter {
        constructor(readonly container) {
          super();
        }
        @Hook async subscribe() {
          await tick();
          for (const use of this.container.findAnnotated(OnEvent)) use.bean[use.member]();
        }
      }
      return Bus;
    };
    expect((await failure(() => create([busWith(PostConstruct), Slow]))).message).toMatch(/still starting.*@PostStart/);
    await create([busWith(PostStart), Slow]);
  });

  test('with parameters is warned of', async () => {
    @Singleton
    class Job {
      @PostStart begin(queue) {
        return queue;
      }
    }
    expect((await plan([Job])).warnings).toMatchObject([{ code: 'unused-decorator' }]);
  });
});

test('a closing hook can use a provider that nobody has used, in a scope that is still open too', async () => {
  const calls = [];
  const Job = defineScope('closing job');
  @Singleton
  @Lazy
  class Audit {
    @PreDestroy close() {
      calls.push('close audit');
    }
  }
  @Singleton
  @Lazy
  class Stranger {}
  @Job
  class Notes {}
  @Job
  class Work {
    @Inject(provider(Audit)) audit;
    @Inject(provider(Notes)) notes;
    @PreDestroy close() {
      calls.push(this.audit.get().constructor.name, this.notes.get().constructor.name);
      expect(() => container.getBean(Stranger)).toThrow('is closed');
    }
  }
  const container = wire([Audit, Stranger, Notes, Work]);
  container.openScope(Job).run(() => container.getBean(Work));
  await container.close();
  expect(calls).toEqual(['Audit', 'Notes', 'close audit']);
});

test('children that are never closed give one warning', async () => {
  const warnings = [];
  const parent = wire([], { externals: { a: 1 }, onWarning: ({ code }) => warnings.push(code) });
  for (let count = 0; count < 2100; count++) await parent.createChild();
  expect(warnings).toEqual(['limit']);
});

test('whatever has started is stopped and closed once, after its dependents, wherever a random graph fails', async () => {
  const HOOKS = { init: PostConstruct, start: PostStart, stop: PreStop, close: PreDestroy };
  const hook = fc.constantFrom(...Object.keys(HOOKS));
  const bean = fc.record({
    isLazy: fc.boolean(),
    isAsync: fc.boolean(),
    needs: fc.array(fc.record({ target: fc.nat(), usedIn: fc.option(hook), isDirect: fc.boolean() }), { maxLength: 3 }),
  });
  const mishap = fc.option(fc.record({ bean: fc.nat(), hook, closes: fc.boolean() }));
  await fc.assert(
    fc.asyncProperty(fc.array(bean, { minLength: 1, maxLength: 8 }), mishap, async (beans, failing) => {
      const calls = [];
      const classes = [];
      let container;
      beans.forEach(({ isLazy, isAsync, needs: wanted }, index) => {
        const needs = index === 0 ? [] : wanted;
        // The names run against the order of dependencies.
        const name = `B${9 - index}`;
        const type = {
          [name]: class {
            constructor(own, ...given) {
              container = own;
              this.given = given;
            }
          },
        }[name];
        for (const [kind, Hook] of Object.entries(HOOKS)) {
          type.prototype[kind] = async function () {
            if (isAsync) await tick();
            if (kind !== 'init') calls.push(`${kind} ${index}`);
            for (const [at, need] of needs.entries())
              if (!need.isDirect && need.usedIn === kind) await this.given[at].getAsync();
            const isHit = failing?.hook === kind && failing.bean % beans.length === index;
            const fails = isHit && !(failing.closes && kind === 'start');
            if (isHit && !fails) void container.close();
            if (!fails && kind === 'init') calls.push(`${kind} ${index}`);
            if (fails) throw new Error('planted');
          };
          Hook(type.prototype, kind, Object.getOwnPropertyDescriptor(type.prototype, kind));
        }
        const dependencies = needs.map(({ target, isDirect }) =>
          isDirect ? classes[target % index] : provider(classes[target % index]),
        );
        for (const decorator of [Singleton, Inject(Dinistiq, ...dependencies), ...(isLazy ? [Lazy] : [])])
          decorator(type);
        classes.push(type);
      });
      const errors = [];
      await Dinistiq.create(...setUp(classes))
        .then((started) => started.close())
        .catch((error) => errors.push(...error.problems));
      await container?.close();
      expect(errors.filter(({ message }) => !message.includes('planted'))).toEqual([]);
      beans.forEach(({ needs }, index) => {
        const count = (kind) => calls.filter((call) => call === `${kind} ${index}`).length;
        expect([count('stop'), count('close')], calls.join()).toEqual([count('init'), count('init')]);
        expect(count('start')).toBeLessThanOrEqual(count('init'));
        expect(count('init')).toBeLessThanOrEqual(1);
        const at = (kind, which) => calls.indexOf(`${kind} ${which}`);
        expect(at('stop', index)).toBeLessThanOrEqual(at('close', index));
        for (const { target } of index > 0 && count('init') > 0 ? needs : []) {
          if (at('close', target % index) >= 0)
            expect(at('close', index), calls.join()).toBeLessThan(at('close', target % index));
        }
      });
    }),
    { seed: 23, numRuns: 400 },
  );
});
