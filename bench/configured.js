// An everyday bean: two singleton dependencies, one setting and one hook. The hook reads the setting, which shows their order.
import { interleaved, printRatios, timeEach, withoutCodeGeneration } from './harness.js';

const OPEN = 'open() { this.attempts = this.retries + 1; }';

const PLAIN_CLASSES = `class Clock {}
  class Log {}
  class Thing {
    retries = 3;
    attempts = 0;
    constructor(public clock: Clock, public log: Log) {}
    ${OPEN}
  }`;

/** What a container with no hooks leaves to its user. */
const FACTORY = `function makeThing(clock, log, retries) {
    const thing = new Thing(clock, log);
    thing.retries = retries;
    thing.open();
    return thing;
  }`;

const check = `assert.equal(new Set(ring).size, 64);
  const { clock: firstClock, log: firstLog } = ring[0];
  assert(firstClock instanceof Clock && firstLog instanceof Log);
  for (const thing of ring) {
    assert(thing instanceof Thing && thing.clock === firstClock && thing.log === firstLog);
    assert.deepEqual([thing.retries, thing.attempts], [7, 8]);
  }`;

function dinistiq(thing, expression, options = '') {
  return {
    setUp: `import { Dinistiq, Inject, PostConstruct, Prototype, Singleton } from 'dinistiq';
      @Singleton class Clock {}
      @Singleton class Log {}
      ${thing}
      const container = new Dinistiq([], {}, { classes: [Clock, Log, Thing]${options} });`,
    files: { '../dist/config/beans/thing.properties': 'retries=7\n' },
    expression,
  };
}

function inversify(options) {
  return {
    setUp: `import { Container, inject, injectable, postConstruct } from 'inversify';
      @injectable() class Clock {}
      @injectable() class Log {}
      @injectable() class Thing {
        @inject('retries') retries = 3;
        attempts = 0;
        constructor(@inject(Clock) public clock: Clock, @inject(Log) public log: Log) {}
        @postConstruct() ${OPEN}
      }
      const container = new Container(${options});
      container.bind(Clock).toSelf().inSingletonScope();
      container.bind(Log).toSelf().inSingletonScope();
      container.bind('retries').toConstantValue(7);
      container.bind(Thing).toSelf().inTransientScope();`,
    expression: 'container.get(Thing)',
  };
}

/** NestJS makes transient objects only asynchronously, and is left out. */
const PEERS = {
  inversify: inversify(''),
  'inversify, JIT': inversify('{ jitless: false }'),
  tsyringe: {
    setUp: `import 'reflect-metadata';
      import { container, inject, injectable, singleton } from 'tsyringe';
      @singleton() class Clock {}
      @singleton() class Log {}
      @injectable() class Thing {
        attempts = 0;
        constructor(public clock: Clock, public log: Log, @inject('retries') public retries: number) {}
        ${OPEN}
      }
      container.register('retries', { useValue: 7 });
      container.register(Thing, { useClass: Thing });
      container.afterResolution(Thing, (_, thing) => thing.open(), { frequency: 'Always' });`,
    needsMetadata: true,
    expression: 'container.resolve(Thing)',
  },
  'awilix, with a factory': {
    setUp: `import { asClass, asFunction, asValue, createContainer, InjectionMode } from 'awilix';
      ${PLAIN_CLASSES}
      ${FACTORY}
      const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      container.register({
        clock: asClass(Clock).singleton(),
        log: asClass(Log).singleton(),
        retries: asValue(7),
        thing: asFunction(makeThing).transient(),
      });`,
    expression: "container.resolve('thing')",
  },
  'typed-inject, with a factory': {
    setUp: `import { createInjector, Scope } from 'typed-inject';
      ${PLAIN_CLASSES}
      ${FACTORY}
      makeThing.inject = ['clock', 'log', 'retries'];
      const injector = createInjector()
        .provideClass('clock', Clock, Scope.Singleton)
        .provideClass('log', Log, Scope.Singleton)
        .provideValue('retries', 7)
        .provideFactory('thing', makeThing, Scope.Transient);`,
    expression: "injector.resolve('thing')",
  },
};

export async function configured(rounds) {
  const byHand = {
    setUp: `${PLAIN_CLASSES}
      ${FACTORY}
      const clock = new Clock();
      const log = new Log();`,
    expression: 'makeThing(clock, log, 7)',
  };
  const thing = `@Prototype @Inject(Clock, Log) class Thing {
      retries = 3;
      attempts = 0;
      constructor(public clock: Clock, public log: Log) {}
      @PostConstruct ${OPEN}
    }`;
  const ours = dinistiq(thing, 'container.createBean(Thing)');
  const programs = {
    'by hand': byHand,
    dinistiq: ours,
    'dinistiq, no code generation': withoutCodeGeneration(ours),
    ...PEERS,
  };
  const samples = await interleaved(rounds, timeEach('configured', programs, { check }));
  printRatios('Make a bean with two dependencies, a setting and a hook', 'ns', samples);
}

export async function intercepted(rounds) {
  const program = (annotation, call = '') =>
    dinistiq(
      `import { annotation } from 'dinistiq';
      const Traced = annotation('Traced');
      const extensions = [{ name: 'tracing', intercept: [[Traced, (call, log) => call.proceed(), [Log]]] }];
      @Prototype @Inject(Clock, Log) class Thing {
        retries = 3;
        attempts = 0;
        constructor(public clock: Clock, public log: Log) {}
        @PostConstruct ${OPEN}
        ${annotation} work() { return this; }
      }`,
      `container.createBean(Thing)${call}`,
      ', extensions',
    );
  const programs = {
    'no intercepted method': program(''),
    'an intercepted method': program('@Traced'),
    'an intercepted method, called once': program('@Traced', '.work()'),
  };
  printRatios(
    'Make that bean with an intercepted method',
    'ns',
    await interleaved(rounds, timeEach('intercepted', programs, { check })),
  );
}

export async function init(rounds) {
  const byHand = {
    setUp: `class Clock {}
      class Log {}
      class Thing {
        clock: Clock;
        log: Log;
        retries = 3;
        attempts = 0;
        ${OPEN}
      }
      const clock = new Clock();
      const log = new Log();
      function initThing(thing) {
        thing.clock = clock;
        thing.log = log;
        thing.retries = 7;
        thing.open();
        return thing;
      }`,
    expression: 'initThing(new Thing())',
  };
  const thing = `@Prototype class Thing {
      @Inject(Clock) clock: Clock;
      @Inject(Log) log: Log;
      retries = 3;
      attempts = 0;
      @PostConstruct ${OPEN}
    }`;
  const ours = dinistiq(thing, 'container.initBean(new Thing())');
  const programs = {
    'by hand': byHand,
    dinistiq: ours,
    'dinistiq, no code generation': withoutCodeGeneration(ours),
  };
  for (const name of ['inversify, JIT', 'awilix, with a factory', 'typed-inject, with a factory']) {
    programs[name] = PEERS[name];
  }
  const samples = await interleaved(rounds, timeEach('init', programs, { check }));
  printRatios('Initialise an object made with new (the peers cannot, and make the same object instead)', 'ns', samples);
}
