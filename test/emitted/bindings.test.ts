import { annotation, defineModule, Profile, Prototype, qualifier, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, problem, wire } from '../support/containers.ts';

const Reader = token('Reader');
const Writer = token('Writer');
const Closer = token('Closer');
const Fast = qualifier('Fast');

const binding = (configure, options) =>
  defineModule({ name: 'store', configure: ({ bind }) => configure(bind), ...options });
const wired = (configure, options, classes = []) => wire(classes, { modules: [binding(configure)], ...options });
const namesIn = (container) => container.plan.beans.map(({ name }) => name);

@Singleton
class Disk {
  size = 0;
  speed = 0;
}

describe('a binding', () => {
  test.each([
    ['is named undefined', (it) => it.named(undefined)],
    ['is given no class.', (it) => it.to(undefined)],
    ['is given undefined', (it) => it.toInstance(undefined)],
    ['is given no class or object with a get method', (it) => it.toProvider({})],
    ['is given no class or object with a get method', (it) => it.toProvider(undefined)],
    ['is given no function', (it) => it.toFactory({})],
    ['has no target', () => {}],
    ['has two targets', (it) => it.to(Disk).toInstance(1)],
  ])('that %s is refused at its line', async (words, finish) => {
    const found = await problem(() => wired((bind) => finish(bind(Reader))), 'bad-argument');
    expect(found.message).toContain(`Reader in the module store ${words}`);
    expect(found).toMatchObject({ file: import.meta.filename, line: expect.any(Number) });
  });

  test.each([
    ['bad-argument', 'bind() takes a class or a token', ({ bind }) => bind('reader')],
    ['bad-argument', 'module store cannot be async', async () => {}],
    [
      'load-failed',
      'module store threw: no disk',
      () => {
        throw new Error('no disk');
      },
    ],
  ])('in a configure() that fails gives %s: %s', async (code, words, configure) => {
    const found = await problem(() => wire([], { modules: [defineModule({ name: 'store', configure })] }), code);
    expect(found.message).toContain(words);
  });

  test('is named after its qualifiers, their values and its type', () => {
    const container = wired((bind) => {
      bind(Reader).qualified(Fast).toInstance(1);
      bind(Reader).qualified(qualifier('Region')('eu'), Fast).toInstance(2);
      bind(Reader).named('mine').qualified(Fast).toInstance(3);
    });
    expect(namesIn(container)).toEqual(['fastReader', 'mine', 'regionEuFastReader']);
  });

  test("ignores its class's conditions, and keeps its scope unless it states one", () => {
    @Prototype
    @Profile('never')
    class Tape {}
    const container = wired((bind) => {
      bind(Reader).to(Tape);
      bind(Writer).to(Tape).in(Singleton);
    });
    expect(container.plan.beans.map(({ scope }) => scope)).toEqual(['prototype', 'singleton']);
  });

  test.each([
    [
      'class',
      (it) =>
        it.toProvider(
          class Source {
            async get() {
              return 7;
            }
          },
        ),
    ],
    [
      'object',
      (it) =>
        it.toProvider({
          value: 7,
          async get() {
            return this.value;
          },
        }),
    ],
    ['function', (it) => it.toFactory(async () => 7)],
  ])('to an asynchronous %s needs create()', async (_, finish) => {
    const modules = [binding((bind) => finish(bind(Reader)))];
    expect((await problem(() => wire([], { modules }), 'async-required')).bean).toBe('reader');
    expect((await create([], { modules })).getBean(Reader)).toBe(7);
  });
});

describe('a class with a scope that is bound to several types', () => {
  const both = (type) => (bind) => {
    bind(Reader).to(type);
    bind(Writer).to(type);
  };
  const isShared = (container) => container.getBean(Reader) === container.getBean(Writer);

  test('is one bean under its own name, which each type finds once', () => {
    const container = wired(both(Disk));
    expect(container.getBean('disk')).toBe(container.getBean(Reader));
    expect([isShared(container), container.findNames(Disk), container.findNames(Writer)]).toEqual([
      true,
      ['disk'],
      ['writer'],
    ]);
  });

  test('is the bean that binds the class itself, if there is one', () => {
    const container = wired((bind) => {
      both(Disk)(bind);
      bind(Disk);
    });
    expect([isShared(container), namesIn(container)]).toEqual([true, ['disk', 'reader', 'writer']]);
    expect(container.getBean(Disk)).toBe(container.getBean(Reader));
  });

  test('leaves its name to another bean that has it', () => {
    const container = wired(both(Disk), { externals: { disk: 'C:' } });
    expect([container.getBean('disk'), container.findNames(Disk), isShared(container)]).toEqual([
      'C:',
      ['disk (shared)'],
      true,
    ]);
  });

  test('takes the place of the scanned bean of that class', () => {
    const container = wired(both(Disk), {}, [Disk]);
    expect([container.findNames(Disk), container.findBeans(Disk)[0] === container.getBean(Reader)]).toEqual([
      ['disk'],
      true,
    ]);
  });

  test("gets one binding's settings on top of its own", () => {
    const files = { 'beans/disk.properties': 'size=1\nspeed=2', 'beans/writer.properties': 'size=3' };
    expect({ ...wired(both(Disk), { files }).getBean(Reader) }).toEqual({ size: 3, speed: 2 });
  });

  test('is apart for the bindings that are configured apart', () => {
    const files = { 'beans/reader.properties': 'size=1', 'beans/writer.properties': 'size=2' };
    const container = wired(
      (bind) => {
        both(Disk)(bind);
        bind(Closer).to(Disk);
      },
      { files },
    );
    expect([Reader, Writer, Closer].map((type) => container.getBean(type).size)).toEqual([1, 2, 0]);
    expect(namesIn(container)).toEqual(['closer', 'reader', 'writer']);
  });

  test.each([
    ['a name', (it) => it.named('writer').to(Disk)],
    ['a qualifier', (it) => it.qualified(Fast).to(Disk)],
    ['a scope', (it) => it.to(Disk).in(Singleton)],
    ['a factory', (it) => it.toFactory(() => new Disk())],
  ])('is apart for a binding with %s', (_, finish) => {
    const container = wired((bind) => {
      bind(Reader).to(Disk);
      bind(Closer).to(Disk);
      finish(bind(Writer));
    });
    expect([isShared(container), container.getBean(Reader) === container.getBean(Closer)]).toEqual([false, true]);
  });

  test.each([
    ['has no scope', class Tape {}],
    ['is a prototype', Reflect.decorate([Prototype], class Tape {})],
  ])('does not include one that %s', (_, type) => {
    const container = wired(both(type));
    expect([isShared(container), namesIn(container)]).toEqual([false, ['reader', 'writer']]);
  });

  test('is apart for a binding that its module keeps to itself', () => {
    const container = wire([], { modules: [binding(both(Disk), { exports: [Reader] })] });
    expect(namesIn(container)).toEqual(['reader', 'store.writer']);
  });

  test('is found once by its annotation', () => {
    const Job = annotation('Job');
    @Singleton
    @Job
    class Tape {}
    expect(
      wired(both(Tape))
        .findAnnotated(Job)
        .map(({ name }) => name),
    ).toEqual(['tape']);
  });
});
