import {
  all,
  Bean,
  defineModule,
  Factory,
  Inject,
  Named,
  override,
  Primary,
  Priority,
  Prototype,
  qualifier,
  Secondary,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';

const Reader = token('Reader');
const Fast = qualifier('Fast');

const binding = (configure, options) =>
  defineModule({ name: 'store', configure: ({ bind }) => configure(bind), ...options });
const namesIn = (container) => container.plan.beans.map(({ name }) => name);

@Singleton
class Disk {
  size = 0;
}

describe("a module's exports", () => {
  @Singleton
  class Cache {}
  const exporting = (exports) =>
    plan([], { modules: [defineModule({ name: 'store', classes: [Disk, Cache], exports })] });

  test.each([[Disk], ['disk'], [token('Disk')]])(
    'may be a class, a name, or a token of that name (%#)',
    async (key) => {
      const { beans, problems } = await exporting([key]);
      expect([beans.map((it) => [it.name, it.private]), problems]).toEqual([
        [
          ['disk', false],
          ['store.cache', true],
        ],
        [],
      ]);
    },
  );

  test.each([
    ['Disk', 'exports Disk, and has no such bean. Did you mean disk?'],
    [Reader, 'exports Reader, and has no such bean'],
    [undefined, 'exports undefined, and has no such bean'],
  ])('have to be there (%#)', async (key, words) => {
    expect((await exporting([key])).problems).toMatchObject([
      { code: 'missing-bean', message: expect.stringContaining(words), file: import.meta.filename },
    ]);
  });

  test('keep the factory of an exported bean at work', () => {
    @Factory
    class Parts {
      @Bean(Reader) reader() {
        return 7;
      }
    }
    const container = wire([], { modules: [defineModule({ name: 'store', classes: [Parts], exports: [Reader] })] });
    expect([container.getBean(Reader), namesIn(container)]).toEqual([7, ['reader', 'store.parts']]);
  });
});

describe('an overriding module', () => {
  const fakes = (configure, options) => binding(configure, { name: 'fakes', ...options });
  const overridden = (base, by, options) => wire([], { modules: [override(base).with(by)], ...options });

  test('replaces the only bean of a type, whatever its name, if the binding has no name of its own', () => {
    const base = binding((bind) => bind(Reader).named('main').toInstance('real'));
    expect(
      overridden(
        base,
        fakes((bind) => bind(Reader).toInstance('fake')),
      ).getBean('main'),
    ).toBe('fake');
    const added = overridden(
      base,
      fakes((bind) => bind(Reader).named('extra').toInstance('fake')),
    );
    expect(added.findBeans(Reader)).toEqual(['fake', 'real']);
  });

  test('adds its bean where several have the type, and none the name', () => {
    const base = binding((bind) => ['a', 'b'].forEach((name) => bind(Reader).named(name).toInstance(name)));
    expect(
      overridden(
        base,
        fakes((bind) => bind(Reader).toInstance('c')),
      ).findBeans(Reader),
    ).toEqual(['a', 'b', 'c']);
  });

  test('replaces a bean of another type by its name', () => {
    const base = defineModule({ name: 'store', classes: [Disk] });
    const container = overridden(
      base,
      fakes((bind) => bind(Reader).named('disk').toInstance('fake')),
    );
    expect([container.getBean('disk'), container.findNames(Reader), container.findNames(Disk)]).toEqual([
      'fake',
      ['disk'],
      ['disk'],
    ]);
  });

  test('replaces with a class by its name alone, and the class is found where the original was', () => {
    @Singleton
    @Named('disk')
    class Memory {}
    @Singleton
    class Bigger extends Disk {}
    const base = defineModule({ name: 'store', classes: [Disk] });
    const container = overridden(base, defineModule({ name: 'fakes', classes: [Memory, Bigger] }));
    expect(container.findBeans(Disk).map((it) => it.constructor)).toEqual([Bigger, Memory]);
  });

  test('leaves a module alone that both require, and may require one without beans', () => {
    const common = defineModule({ name: 'common', classes: [Disk], requires: [defineModule({ name: 'empty' })] });
    const base = binding((bind) => bind(Reader).toInstance('real'), { requires: [common] });
    const container = overridden(
      base,
      fakes((bind) => bind(Reader).toInstance('fake'), { requires: [common] }),
    );
    expect([container.getBean(Disk), container.getBean(Reader)]).toEqual([expect.any(Disk), 'fake']);
  });

  test.each([
    ['original', Primary, Singleton, 'a'],
    ['replacement', Singleton, Primary, 'a'],
    ['original', Secondary, Singleton, 'b'],
  ])("keeps the %s's rank among the beans of its type (%#)", (_, ofOriginal, ofReplacement, winner) => {
    class Store {}
    @Singleton
    @ofOriginal
    class A extends Store {}
    @Singleton
    class B extends Store {}
    @Singleton
    @ofReplacement
    @Named('a')
    class Fake extends Store {}
    const container = overridden(
      defineModule({ name: 'store', classes: [A, B] }),
      defineModule({ name: 'fakes', classes: [Fake] }),
    );
    expect(container.getBean(Store)).toBe(container.getBean(winner));
  });

  test("keeps the original's qualifier and place in lists, but not its scope", () => {
    class Store {}
    @Singleton
    class A extends Store {}
    @Prototype
    @Fast
    @Priority(-1)
    class B extends Store {}
    @Singleton
    @Named('b')
    class Fake extends Store {}
    @Singleton
    class Shop {
      @Inject(all(Store)) stores;
    }
    const container = overridden(
      defineModule({ name: 'store', classes: [A, B, Shop] }),
      defineModule({ name: 'fakes', classes: [Fake] }),
    );
    expect(container.getBean(Shop).stores[0]).toBe(container.getBean(Store, Fast));
  });

  test('replaces a private bean, which stays private, and an instance does not take its settings', () => {
    @Singleton
    class Shop {
      @Inject(Disk) disk;
    }
    const fake = new Disk();
    const base = defineModule({ name: 'store', classes: [Disk, Shop], exports: [Shop] });
    const files = { 'beans/store.disk.properties': 'size=5' };
    const container = overridden(
      base,
      fakes((bind) => bind(Disk).toInstance(fake)),
      { files },
    );
    expect([container.getBean(Shop).disk === fake, fake.size]).toEqual([true, 0]);
    expect(container.plan.beans[1]).toMatchObject({
      name: 'store.disk',
      private: true,
      origin: { kind: 'override', module: 'store' },
    });
  });

  test("gives a class the original's settings, and stays the origin of a public bean", () => {
    class Memory extends Disk {}
    const base = defineModule({ name: 'store', classes: [Disk] });
    const container = overridden(
      base,
      fakes((bind) => bind(Disk).to(Memory)),
      { files: { 'beans/disk.properties': 'size=5' } },
    );
    expect(container.getBean(Disk).size).toBe(5);
    expect(container.plan.beans).toMatchObject([{ class: Memory, origin: { kind: 'binding', module: 'fakes' } }]);
  });

  test('is refused where it fits the private beans of two modules', async () => {
    const [a, b] = ['a', 'b'].map((name) => binding((bind) => bind(Reader).toInstance(name), { name, exports: [] }));
    const modules = [override(a, b).with(fakes((bind) => bind(Reader).toInstance('fake')))];
    expect((await problem(() => wire([], { modules }), 'ambiguous-bean')).message).toContain('a.reader and b.reader');
  });
});
