import { defineModule, override, qualifier, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, wire } from '../support/containers.ts';

const Reader = token('Reader');
const Writer = token('Writer');
const Fast = qualifier('Fast');

const binding = (configure, options) =>
  defineModule({ name: 'store', configure: ({ bind }) => configure(bind), ...options });
const wired = (configure, options) => wire([], { modules: [binding(configure)], ...options });

class Disk {
  size = 0;
}
class Ssd extends Disk {}

describe('a binding to a class that is bound to itself', () => {
  const isShared = (finish, files) => {
    const container = wired(
      (bind) => {
        bind(Disk).in(Singleton);
        finish(bind(Reader));
      },
      { files },
    );
    return container.findBeans(Reader)[0] === container.getBean('disk');
  };
  const plain = (it) => it.to(Disk);

  test.each([
    ['nothing of its own', true, plain],
    ['a name', false, (it) => it.named('spare').to(Disk)],
    ['a qualifier', false, (it) => it.qualified(Fast).to(Disk)],
    ['a scope', false, (it) => it.to(Disk).in(Singleton)],
  ])('with %s is the same bean: %s', (_, expected, finish) => {
    expect(isShared(finish)).toBe(expected);
  });

  test.each([
    [['reader'], true],
    [['disk'], true],
    [['reader', 'disk'], false],
  ])('with settings for %j is the same bean: %s', (names, expected) => {
    const files = Object.fromEntries(names.map((name) => [`beans/${name}.properties`, 'size=1']));
    expect(isShared(plain, files)).toBe(expected);
  });
});

describe('a binding to a type that is bound elsewhere', () => {
  test('follows that binding, though it has a name of its own', () => {
    const container = wired((bind) => {
      bind(Disk).to(Ssd);
      bind(Reader).named('spare').to(Disk);
    });
    expect(container.getBean('spare')).toBeInstanceOf(Ssd);
  });

  test('follows it to an instance, though it has a name of its own', () => {
    const disk = new Disk();
    const container = wired((bind) => {
      bind(Disk).toInstance(disk);
      bind(Reader).named('spare').to(Disk);
    });
    expect(container.getBean('spare')).toBe(disk);
  });

  test('does not follow a binding that has a name', () => {
    const container = wired((bind) => {
      bind(Disk).named('fast').to(Ssd);
      bind(Reader).to(Disk);
    });
    expect(container.getBean(Reader).constructor).toBe(Disk);
  });

  test('follows a private binding only within its module', () => {
    const store = binding(
      (bind) => {
        bind(Disk).to(Ssd);
        bind(Reader).to(Disk);
      },
      { exports: ['reader'] },
    );
    const other = binding((bind) => bind(Writer).to(Disk), { name: 'other' });
    const container = wire([], { modules: [store, other] });
    expect([container.getBean(Reader).constructor, container.getBean(Writer).constructor]).toEqual([Ssd, Disk]);
  });

  test('is reported once for each binding of a circle, and for nothing else', async () => {
    const module = binding((bind) => {
      bind(Reader).to(Writer);
      bind(Writer).to(Reader);
    });
    const { problems } = await plan([], { modules: [module], files: { 'beans/reader.properties': 'size=1' } });
    expect(problems.map(({ code, message }) => [code, message.includes('lead in a circle')])).toEqual([
      ['cycle', true],
      ['cycle', true],
    ]);
  });
});

test('the shared bean of two bindings leaves its name to a scanned bean of another class', () => {
  @Singleton
  class Tape {}
  const Namesake = Reflect.decorate([Singleton], { Tape: class {} }.Tape);
  const module = binding((bind) => {
    bind(Reader).to(Tape);
    bind(Writer).to(Tape);
  });
  const container = wire([Namesake], { modules: [module] });
  expect([container.getBean('tape').constructor, container.findNames(Tape)]).toEqual([Namesake, ['tape (shared)']]);
});

describe('an overriding module', () => {
  test('does not override a module that both require', () => {
    const common = defineModule({ name: 'common', classes: [Reflect.decorate([Singleton], class Clock {})] });
    const base = binding((bind) => bind(Reader).toInstance('real'), { requires: [common] });
    const fake = binding((bind) => bind(Reader).toInstance('fake'), { name: 'fake', requires: [common] });
    const container = wire([], { modules: [override(base).with(fake)] });
    expect([container.getBean(Reader), container.getBean('clock').constructor.name]).toEqual(['fake', 'Clock']);
  });

  test('leaves alone the private namesakes of two modules that both require', () => {
    const keeping = (name) => binding((bind) => bind(Disk), { name, exports: [] });
    const requires = [keeping('left'), keeping('right')];
    const base = binding((bind) => bind(Reader).toInstance('real'), { requires });
    const fake = binding((bind) => bind(Reader).toInstance('fake'), { name: 'fake', requires });
    const { beans } = wire([], { modules: [override(base).with(fake)] }).plan;
    expect(beans.map(({ name }) => name)).toEqual(['left.disk', 'reader', 'right.disk']);
  });

  test('replaces by a class only the bean of its name, and not another of its type', () => {
    const Real = Reflect.decorate([Singleton], class Spare extends Disk {});
    const Fake = Reflect.decorate([Singleton], { Disk: class extends Disk {} }.Disk);
    const base = defineModule({ name: 'store', classes: [Real] });
    const container = wire([], { modules: [override(base).with(defineModule({ name: 'fake', classes: [Fake] }))] });
    expect(container.findNames(Disk).toSorted()).toEqual(['disk', 'spare']);
  });

  test('replaces the namesake that has the type of its binding', () => {
    const first = binding((bind) => bind(Reader).named('part').toInstance('reader'), { exports: [] });
    const second = binding((bind) => bind(Writer).named('part').toInstance('writer'), { name: 'second' });
    const base = defineModule({ name: 'both', requires: [first, second] });
    const fake = binding((bind) => bind(Writer).named('part').toInstance('fake'), { name: 'fake' });
    expect(wire([], { modules: [override(base).with(fake)] }).getBean('part')).toBe('fake');
  });

  test.each([
    ['a class', (it) => it.to(Ssd), 5],
    ['a factory', (it) => it.toFactory(() => new Ssd()), 5],
    ['an instance', (it) => it.toInstance(new Ssd()), 0],
  ])("passes the original's settings on, except to an instance: %s", (_, finish, size) => {
    const base = binding((bind) => bind(Disk));
    const fake = binding((bind) => finish(bind(Disk)), { name: 'fake' });
    const files = { 'beans/disk.properties': 'size=5' };
    expect(wire([], { modules: [override(base).with(fake)], files }).getBean(Disk).size).toBe(size);
  });
});
