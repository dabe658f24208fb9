// oxlint-disable no-unused-private-class-members -- the container calls them
import { Inject, Live, Named, PostConstruct, PreDestroy, Property, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { problem, wire } from '../support/containers.ts';

@Singleton
class Clock {}

test('#private fields, methods, accessors, statics and hooks work, also under one name in two classes', async () => {
  const log = [];
  class Base {
    @Inject(Clock) #clock;
    @PostConstruct #open() {
      log.push(['base', this.#clock instanceof Clock]);
    }
  }
  @Singleton
  class Report extends Base {
    @Inject(Clock) static #shared;
    @Inject @Named #clock;
    @Inject @Named accessor title;
    @Property #limit = 1;
    @Inject(Clock) #take(clock) {
      log.push(['method', clock === Report.#shared]);
    }
    @PostConstruct #open() {
      log.push(['own', this.#clock instanceof Clock, this.title, this.#limit]);
    }
    @PreDestroy #close() {
      log.push('close');
    }
  }
  await wire([Clock, Report], { externals: { title: 'T' }, files: { 'beans/report.properties': 'limit=007' } }).close();
  expect(log).toEqual([['method', true], ['base', true], ['own', true, 'T', 7], 'close']);
});

test('@Live refuses a #private field', async () => {
  @Singleton
  class Report {
    @Live @Inject(Clock) #clock;
  }
  expect((await problem(() => wire([Clock, Report]), 'bad-decorator')).message).toContain(
    '@Live cannot watch the private field #clock',
  );
});

test('without emitted types nothing is guessed', async () => {
  @Singleton
  class Report {
    @Inject clock!: Clock;
  }
  @Singleton
  class Summary {
    constructor(readonly clock: Clock) {}
  }
  expect((await problem(() => wire([Clock, Report]), 'unknown-type')).message).toMatchInlineSnapshot(`
    "report -> field clock has no type at run time: it is an interface, or the compiler emitted none.
      - state it: @Inject(TheClass), @Inject(aToken) or @Inject(all(TheClass))
      - or ask by name: @Named('theName')
      - or set clock in beans/report.properties
      - or let dinistiq compile read the types from the source"
  `);
  expect((await problem(() => wire([Clock, Summary]), 'unknown-type')).message).toContain(
    'summary -> constructor parameter 1',
  );
});
