// oxlint-disable no-unused-private-class-members -- the container calls them
import { Bean, Factory, Inject, Named, PostConstruct, Property, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';

@Singleton
class Clock {}

test.each([
  [
    'getter size cannot be decorated. Decorate its setter',
    () =>
      class {
        @Property get size() {
          return 1;
        }
      },
  ],
  [
    'cannot decorate the static method open',
    () =>
      class {
        @PostConstruct static open() {}
      },
  ],
  [
    'cannot decorate the setter size',
    () =>
      class {
        @PostConstruct set size(_value) {}
      },
  ],
  ['TypeScript 5.2 or later', () => Singleton(class {}, { kind: 'class', name: 'Job', addInitializer() {} })],
])('a standard decorator is refused: %s', async (words, define) => {
  expect((await problem(define, 'bad-decorator')).message).toContain(words);
});

test('a private static @Bean method of a base makes a bean without the # in its name', () => {
  class Base {
    @Bean(String) static #maker() {
      return this.name;
    }
  }
  @Factory
  class Parts extends Base {}
  expect(wire([Parts]).getBean('maker')).toBe('Base');
});

test('private members of one name in a base and its subclass are both used', () => {
  const calls = [];
  class Base {
    @Inject(Clock) #part;
    @PostConstruct #open() {
      calls.push(this.#part);
    }
  }
  @Singleton
  class Job extends Base {
    @Named #part;
    @PostConstruct #open() {
      calls.push(this.#part);
    }
  }
  wire([Job, Clock], { externals: { part: 'mine' } });
  expect(calls).toEqual([expect.any(Clock), 'mine']);
});

test('a private hook with parameters gives a warning', async () => {
  @Singleton
  class Job {
    @PostConstruct #open(_how) {}
  }
  expect((await plan([Job])).warnings).toMatchObject([
    { code: 'unused-decorator', message: expect.stringContaining('Job.#open() gives no arguments') },
  ]);
});

test('a class behind a proxy has each injection and hook once', () => {
  const calls = [];
  const proxied = (type) => new Proxy(type, {});
  @proxied
  @Singleton
  class Job {
    @Inject(Clock) use(clock) {
      calls.push(clock);
    }
    @PostConstruct #open() {
      calls.push('open');
    }
  }
  wire([Job, Clock]);
  expect(calls).toEqual([expect.any(Clock), 'open']);
});
