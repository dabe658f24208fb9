// The rules of JSR-330 that JavaScript can express. This folder runs in both decorator dialects.
import { Inject, named, PostConstruct, Prototype, provider, qualified, qualifier, Named, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem, wire } from '../support/containers.ts';

@Singleton
class Ink {}

@Prototype
class Sheet {}

describe('order of injection', () => {
  test('is the constructor, then fields and methods of each class from the base down, then settings and hooks', () => {
    const log = [];
    class Device {
      @Inject(Ink) first(ink) {
        log.push([
          'base method',
          ink instanceof Ink,
          'base field',
          Boolean(this.baseInk),
          'own field',
          Boolean(this.ownInk),
        ]);
      }
      @Inject(Ink) baseInk;
      @PostConstruct baseHook() {
        log.push('base hook');
      }
    }
    @Singleton
    @Inject(Ink)
    class Printer extends Device {
      constructor(ink) {
        super();
        log.push(['constructor', ink instanceof Ink, Boolean(this.baseInk)]);
      }
      @PostConstruct ownHook() {
        log.push('own hook');
      }
      @Inject(Ink) second() {
        log.push(['own method', Boolean(this.ownInk)]);
      }
      @Inject(Ink) ownInk;
      setSpeed(speed) {
        log.push(['setting', speed]);
      }
    }
    wire([Ink, Printer], { files: { 'beans/printer.properties': 'speed=3' } });
    expect(log).toEqual([
      ['constructor', true, false],
      ['base method', true, 'base field', true, 'own field', false],
      ['own method', true],
      ['setting', 3],
      'base hook',
      'own hook',
    ]);
  });

  test('a method takes no, one or several parameters, and its result is ignored', () => {
    const calls = [];
    @Singleton
    class Printer {
      @Inject none() {
        calls.push([]);
        return 'ignored';
      }
      @Inject(Ink, Sheet) several(ink, sheet) {
        calls.push([ink, sheet]);
      }
      @Inject(Ink) set ink(ink) {
        calls.push([ink]);
      }
    }
    expect(wire([Ink, Sheet, Printer]).getBean(Printer)).toBeInstanceOf(Printer);
    expect(calls).toEqual([[], [expect.any(Ink), expect.any(Sheet)], [expect.any(Ink)]]);
  });
});

describe('overridden methods', () => {
  const family = (log) => {
    class Base {
      @Inject both() {
        log.push('base both');
      }
      @Inject dropped() {
        log.push('base dropped');
      }
      @Inject kept() {
        log.push('base kept');
      }
      added() {
        log.push('base added');
      }
      @PostConstruct hook() {
        log.push('base hook');
      }
    }
    class Middle extends Base {
      dropped() {
        log.push('middle dropped');
      }
    }
    @Singleton
    class Leaf extends Middle {
      @Inject both() {
        log.push('leaf both');
      }
      @Inject added() {
        log.push('leaf added');
      }
      @PostConstruct hook() {
        log.push('leaf hook');
      }
    }
    return Leaf;
  };

  test('are injected once, and not at all when the override has no @Inject', () => {
    const log = [];
    wire([family(log)]);
    expect(log).toEqual(['base kept', 'leaf both', 'leaf added', 'leaf hook']);
  });
});

describe('inheritance', () => {
  @Inject(Ink)
  class Base {
    @Inject(Sheet) sheet;
    constructor(ink) {
      this.ink = ink;
    }
  }

  test("two subclasses have the base's points and not each other's", () => {
    @Singleton
    class Left extends Base {
      @Inject(Ink) left;
    }
    @Singleton
    class Right extends Base {
      @Inject(Ink) right;
    }
    const container = wire([Ink, Sheet, Left, Right]);
    const common = { ink: expect.any(Ink), sheet: expect.any(Sheet) };
    expect({ ...container.getBean(Left) }).toEqual({ ...common, left: expect.any(Ink) });
    expect({ ...container.getBean(Right) }).toEqual({ ...common, right: expect.any(Ink) });
  });

  test("a subclass's own constructor is the one that counts", () => {
    @Singleton
    class Own extends Base {
      constructor() {
        super('my own ink');
      }
    }
    expect(wire([Sheet, Own]).getBean(Own).ink).toBe('my own ink');
  });

  test('scope and name are not inherited', () => {
    @Singleton
    @Named('special')
    class Parent {}
    class Child extends Parent {}
    expect(wire([Parent, Child]).getAllBeanNames()).toEqual(['special']);
  });

  test('two scopes are an error', async () => {
    @Singleton
    @Prototype
    class Torn {}
    expect((await problem(() => wire([Torn]), 'bad-decorator')).message).toBe(
      'Torn has the scopes @Singleton and @Prototype. Keep one.',
    );
  });
});

test('static members are injected once, base first, fields before methods, before any instance', () => {
  const log = [];
  class Base {
    @Inject static baseMethod() {
      log.push(['base', Base.ink instanceof Ink]);
    }
    @Inject(Ink) static ink;
  }
  @Prototype
  class Derived extends Base {
    @Inject static ownMethod() {
      log.push('derived');
    }
    constructor() {
      super();
      log.push('instance');
    }
  }
  const container = wire([Ink, Derived]);
  container.getBean(Derived);
  container.getBean(Derived);
  expect(log).toEqual([['base', true], 'derived', 'instance', 'instance']);
});

test('a scanned class that is no bean gets its static members too', () => {
  class Registry {
    @Inject(Ink) static ink;
  }
  wire([Ink, Registry]);
  expect(Registry.ink).toBeInstanceOf(Ink);
});

describe('qualifiers and providers', () => {
  const Spare = qualifier('Spare');
  class Tray {}
  @Singleton
  class MainTray extends Tray {}
  @Prototype
  @Spare
  class SpareTray extends Tray {}

  test('tell beans apart in constructors, fields and methods alike', () => {
    @Singleton
    @Inject(Tray, qualified(Tray, Spare), named('spareTray', Tray))
    class Printer {
      @Inject(Tray) @Spare field;
      @Inject(provider(Tray)) @Spare viaProvider;
      constructor(plain, spare, byName) {
        this.given = [plain, spare, byName];
      }
      @Inject(Tray) @Spare setTray(tray) {
        this.given.push(tray);
      }
    }
    const printer = wire([MainTray, SpareTray, Printer]).getBean(Printer);
    const classes = [...printer.given, printer.field, printer.viaProvider.get()].map((it) => it.constructor);
    expect(classes).toEqual([MainTray, SpareTray, SpareTray, SpareTray, SpareTray, SpareTray]);
  });

  test('a provider follows the scope of its bean', () => {
    @Singleton
    class Printer {
      @Inject(provider(Ink)) ink;
      @Inject(provider(Sheet)) sheets;
    }
    const { ink, sheets } = wire([Ink, Sheet, Printer]).getBean(Printer);
    expect(ink.get()).toBe(ink.get());
    expect(sheets.get()).not.toBe(sheets.get());
  });

  test('a provider breaks a cycle', () => {
    @Singleton
    class Hen {
      @Inject(provider(() => Egg)) egg;
    }
    @Singleton
    class Egg {
      @Inject(Hen) hen;
    }
    const hen = wire([Hen, Egg]).getBean(Hen);
    expect(hen.egg.get().hen).toBe(hen);
  });
});

test('a comment, a string or a nested class is not taken for a constructor', () => {
  @Inject(Ink)
  class Base {
    constructor(ink) {
      this.ink = ink;
    }
  }
  @Singleton
  class Derived extends Base {
    nested() {
      return [
        'constructor() {}',
        class {
          constructor() {
            this.own = 1;
          }
        },
      ];
    }
  }
  expect(wire([Ink, Derived]).getBean(Derived).ink).toBeInstanceOf(Ink);
});

test('a required parameter after one with a default is never left undefined', async () => {
  @Singleton
  @Inject(Ink)
  class Short {
    constructor(ink, count = 3, sheet) {
      this.given = [ink, count, sheet];
    }
  }
  expect((await problem(() => wire([Ink, Short]), 'unknown-type')).message).toContain('constructor parameter 3');
});
