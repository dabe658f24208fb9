import {
  annotation,
  Bean,
  defineScope,
  Factory,
  Inject,
  Live,
  Named,
  optional,
  PostConstruct,
  provider,
  Singleton,
} from 'dinistiq';
import { describe, expect, test, vi } from 'vitest';
import { create, problem, turn, wire } from '../support/containers.ts';

describe('the message names what is at fault when', () => {
  test('the option mock throws', async () => {
    @Singleton
    class Pool {}
    @Singleton
    class Shop {
      @Inject pool: Pool;
    }
    const mock = () => {
      throw new Error('No double.');
    };
    const { message } = await problem(() => wire([Pool, Shop], { only: [Shop], mock }), 'init-failed');
    expect(message).toBe('pool failed in the option mock: No double.');
  });

  test('a bean of an outer scope needs one of an inner scope', async () => {
    const [JobScoped, StepScoped] = [defineScope('job'), defineScope('step')];
    @StepScoped
    class Step {}
    @JobScoped
    class Job {
      @Inject step: Step;
    }
    const container = wire([Step, Job]);
    const work = () => container.runInScope(StepScoped, () => container.getBean(Job));
    const { message } = await problem(() => container.runInScope(JobScoped, work), 'scope-mismatch');
    expect(message).toContain('step has the scope step, which ends before that of the bean that needs it.');
  });

  test('a provider that is used during the start leads back to its holder', async () => {
    class Postbox {}
    @Singleton
    class Audit {
      @Inject(provider(Postbox)) mailer;
      @PostConstruct open() {
        this.mailer.get();
      }
    }
    @Singleton
    class Journal {
      @Inject audit: Audit;
    }
    @Singleton
    class Mailer extends Postbox {
      @Inject journal: Journal;
    }
    const { message } = await problem(() => wire([Audit, Journal, Mailer]), 'cycle');
    expect(message).toMatch(/audit \S+ mailer \S+ journal \S+ audit/);
  });

  test("a variable fits two keys of a function's result", async () => {
    @Factory
    class Maker {
      @Bean(Object) pool() {
        return { maxSize: 1, maxsize: 1 };
      }
    }
    const { message } = await problem(() => wire([Maker], { env: { DINISTIQ__POOL__MAXSIZE: '2' } }), 'duplicate-name');
    expect(message).toContain('it fits the keys maxSize and maxsize');
  });

  test('an extension supplies a promise, whose rejection is not left unhandled', async () => {
    const Secret = annotation('Secret');
    @Singleton
    class Shop {
      @Secret key: string;
    }
    const extensions = [{ name: 'vault', supply: [[Secret, () => Promise.reject(new Error('It is sealed.'))]] }];
    expect((await problem(() => wire([Shop], { extensions }), 'init-failed')).message).toContain('supplied a promise');
    await turn();
  });
});

describe('a @Live field', () => {
  test('refuses to be assigned while the container has a value for it', () => {
    @Singleton
    class Limiter {
      @Live @Named perMinute: number;
    }
    const limiter = wire([Limiter], { externals: { perMinute: 60 } }).getBean(Limiter);
    expect(() => (limiter.perMinute = 1)).toThrow('perMinute is @Live, and has its value from the container.');
    expect(limiter.perMinute).toBe(60);
  });

  test('that is optional can be assigned while there is none', () => {
    @Singleton
    class Limiter {
      @Live @Inject(optional(Number)) @Named perMinute = 5;
    }
    const limiter = wire([Limiter]).getBean(Limiter);
    limiter.perMinute = 1;
    expect(limiter.perMinute).toBe(1);
  });
});

describe('a method that a key names', () => {
  test.each([
    ['begin', 0],
    ['begin()', 0],
    ['begin(callback)', 1],
  ])('as @start=%s gets %i arguments', async (text, count) => {
    const begin = vi.fn((...args) => args[0]?.());
    @Singleton
    class Feed {
      begin(...args) {
        begin(...args);
      }
    }
    await create([Feed], { files: { 'beans/feed.properties': `@start=${text}` } });
    expect(begin.mock.calls.map((args) => args.length)).toEqual([count]);
  });

  test.each([
    ['end', ['doubtful-value']],
    ['end(callback)', []],
  ])('as @destroy=%s is waited for, with advice if its callback is only guessed', async (text, advice) => {
    const log = [];
    @Factory
    class Maker {
      @Bean(Object) pool() {
        return { end: (done) => void setImmediate(() => (log.push('ended'), done())) };
      }
    }
    const container = wire([Maker], { files: { 'beans/pool.properties': `@destroy=${text}` } });
    await container.close();
    expect([log, container.plan.advice.map((it) => it.code)]).toEqual([['ended'], advice]);
  });
});

test('createBean and initBean keep the settings of each name apart, however often they are called', () => {
  class Letter {
    tone = '';
  }
  class Memo {
    tone = 'brief';
  }
  const files = { 'defaults/letter.properties': 'tone=plain', 'defaults/formal.properties': 'tone=formal' };
  const container = wire([], { files, onWarning() {} });
  const tones = () => [
    container.createBean(Letter, 'formal').tone,
    container.createBean(Letter).tone,
    container.createBean(Memo).tone,
    container.initBean(new Letter(), 'formal').tone,
    container.initBean(new Letter()).tone,
    container.initBean(new Memo()).tone,
  ];
  for (let round = 0; round < 40; round++)
    expect(tones()).toEqual(['formal', 'plain', 'brief', 'formal', 'plain', 'brief']);
});

test('an interceptor proceeds to the function that an object has put in place of its method', () => {
  const Loud = annotation('Loud');
  @Singleton
  class Greeter {
    constructor() {
      this.greet = () => 'own';
    }
    @Loud greet() {
      return 'inherited';
    }
  }
  const extensions = [{ name: 'loud', intercept: [[Loud, (call) => `${call.proceed()}!`]] }];
  expect(wire([Greeter], { extensions }).getBean(Greeter).greet()).toBe('own!');
});
