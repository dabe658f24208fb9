import {
  Bean,
  defineModule,
  Factory,
  Inject,
  Named,
  override,
  Primary,
  Profile,
  qualifier,
  RequiresBean,
  RequiresMissingBean,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

abstract class Store {}
@Singleton
class Disk extends Store {}
@Singleton
class Tape extends Store {}
class Absent {}
class Link {
  constructor(readonly next: unknown) {}
}

const codes = ({ problems }) => problems.map(({ code }) => code);

describe('each point has its own choice', () => {
  test('when two fields are named like two beans', () => {
    @Singleton
    class Backup {
      @Inject disk!: Store;
      @Inject tape!: Store;
    }
    const { disk, tape } = wire([Backup, Disk, Tape]).getBean(Backup);
    expect([disk.constructor, tape.constructor]).toEqual([Disk, Tape]);
  });

  test('when each of two qualifiers has a primary bean', () => {
    const Region = qualifier('Region');
    @Singleton
    @Region('eu')
    @Primary
    class Paris extends Store {}
    @Singleton
    @Region('eu')
    class Rome extends Store {}
    @Singleton
    @Region('us')
    @Primary
    class Ohio extends Store {}
    @Singleton
    @Region('us')
    class Utah extends Store {}
    const container = wire([Paris, Rome, Ohio, Utah]);
    expect(['eu', 'us'].map((it) => container.getBean(Store, Region(it)).constructor)).toEqual([Paris, Ohio]);
  });

  test('when the primary bean asks for its own type after another bean has', () => {
    @Singleton
    class Archive {
      @Inject store!: Store;
    }
    @Singleton
    @Primary
    class Cache extends Store {
      @Inject behind!: Store;
    }
    const { store } = wire([Archive, Cache, Disk]).getBean(Archive);
    expect([store.constructor, store.behind.constructor]).toEqual([Cache, Disk]);
  });
});

describe('in a child', () => {
  test("a bean with the name of a parent's goes before the parent's primary one", async () => {
    @Singleton
    @Primary
    class Cloud extends Store {}
    @Singleton
    @Named('disk')
    class Scratch extends Store {}
    const child = await wire([Cloud, Disk]).createChild(...setUp([Scratch]));
    expect(child.getBean(Store)).toBeInstanceOf(Scratch);
  });

  test('an object that is only named after a class is not listed with the beans of that class', async () => {
    const child = await wire([Disk], { externals: { store: {} } }).createChild(...setUp([Tape]));
    expect(child.findNames(Store)).toEqual(['disk', 'tape']);
  });

  test('a declaration from DINISTIQ_CONFIG counts as the class that it is named after', async () => {
    const outside = write(folder(), { 'dinistiq/site.properties': 'store=Link(1)' });
    const child = await wire([Disk, Link], { env: { DINISTIQ_CONFIG: outside } }).createChild(...setUp([Tape]));
    expect(child.findNames(Store)).toEqual(['disk', 'store', 'tape']);
  });
});

describe('a scanned bean', () => {
  test.each([
    ['gives way to a public binding of its class', (it) => it.bind(Disk).named('spare'), undefined, ['spare']],
    ['stays beside a private binding of its class', (it) => it.bind(Disk).named('spare'), [], ['disk']],
    [
      'stays beside a factory of its class',
      (it) =>
        it
          .bind(Disk)
          .named('spare')
          .toFactory(() => new Disk()),
      undefined,
      ['disk', 'spare'],
    ],
    [
      'stays beside an instance of its class',
      (it) => it.bind(Disk).named('spare').toInstance(new Disk()),
      undefined,
      ['disk', 'spare'],
    ],
  ])('%s', (_, configure, exports, names) => {
    expect(wire([Disk], { modules: [defineModule({ name: 'm', configure, exports })] }).findNames(Disk)).toEqual(names);
  });

  test('stays in its wrapper when its class is also declared under another name', async () => {
    const container = declare('disk=Link(${disk})\nspare=Disk', { classes: [Disk, Link] });
    expect(container.getBean('disk').next).toBeInstanceOf(Disk);
    expect(container.getBean('disk').next).not.toBe(container.getBean('spare'));
    expect(container.plan.beans.filter(({ wrappedBy }) => wrappedBy)).toMatchObject([{ class: Disk }]);
  });

  test('whose name is taken is one problem, however many beans need it', async () => {
    @Singleton
    @Named('disk')
    class Floppy {}
    @Singleton
    class Reader {
      @Inject floppy!: Floppy;
    }
    @Singleton
    class Writer {
      @Inject disk!: Disk;
    }
    const found = await plan([Disk, Floppy, Reader, Writer]);
    expect(codes(found)).toEqual(['duplicate-name']);
    expect(found.beans.map(({ name }) => name)).toEqual(['disk', 'reader', 'writer']);
  });

  test('that its profile leaves out needs nothing for its static members', () => {
    @Singleton
    @Profile('prod')
    class Audit {
      @Inject static absent: Absent;
    }
    expect(wire([Audit, Disk]).getAllBeanNames()).toEqual(['disk']);
  });
});

describe('a wrapper', () => {
  test('gets the last declaration before it, and the earlier ones do not count', () => {
    const files = {
      'dinistiq/a.properties': 'it=Link(first)',
      'dinistiq/b.properties': 'it=Link(${SECOND?})',
      'dinistiq/c.properties': 'it=Link(${it})',
    };
    expect(wire([Link], { files, env: { SECOND: 'second' } }).getBean('it').next.next).toBe('second');
    expect(wire([Link], { files }).getBean('it').next.next).toBe('first');
  });

  test.each([false, true])(
    'gets the binding that overrides another, in either order of the modules (%#)',
    (isFirst) => {
      const real = defineModule({ name: 'real', configure: (it) => it.bind(Store).to(Disk) });
      const fake = defineModule({ name: 'fake', configure: (it) => it.bind(Store).to(Tape) });
      const modules = [...(isFirst ? [fake] : []), override(real).with(fake)];
      expect(wire([], { modules }).getBean(Store)).toBeInstanceOf(Tape);
      expect(declare('store=Link(${store})', { classes: [Link], modules }).getBean('store').next).toBeInstanceOf(Tape);
    },
  );

  test('that is the factory of what it wraps is a cycle', async () => {
    @Factory
    class Parts {
      @Bean(Link) link() {
        return new Link(1);
      }
    }
    expect(codes(await plan([Parts], { files: { 'dinistiq/app.properties': 'link=Parts(${link})' } }))).toEqual([
      'cycle',
    ]);
  });

  test('in a circle with another bean is told to use a provider', async () => {
    const text = 'disk=Link(${disk}, ${user})\nuser=Link(${disk})';
    const { message } = await problem(() => declare(text, { classes: [Disk, Link] }), 'cycle');
    expect(message).toMatch(/disk -> user -> disk\n {2}disk: argument 2 .*\n.*\nBreak the cycle/);
  });
});

describe('a condition on beans', () => {
  test.each([
    [RequiresBean, RequiresMissingBean],
    [RequiresMissingBean, RequiresBean],
  ])('holds for a name if either of two beans with that name counts (%#)', (First, Second) => {
    @Singleton
    @Named('cache')
    @First(Absent)
    class Local {}
    @Singleton
    @Named('cache')
    @Second(Absent)
    class Remote {}
    @Singleton
    @RequiresBean('cache')
    class Warmer {}
    expect(wire([Local, Remote, Warmer]).getAllBeanNames()).toEqual(['cache', 'warmer']);
  });

  test('that only a choice could settle is the one problem, whatever else its beans require or lack', async () => {
    @Singleton
    @RequiresBean(Disk)
    @RequiresMissingBean('right')
    class Left {
      @Inject absent!: Absent;
    }
    @Singleton
    @RequiresMissingBean('left')
    class Right {}
    expect((await problem(() => wire([Disk, Left, Right]), 'cycle')).message).toContain('conditions of left, right');
  });
});

describe('a reference that is a whole declaration', () => {
  test.each([
    ['${STORE?:${disk}}', {}, 'the bean'],
    ['${STORE?:${disk}}', { STORE: ' ' }, 'the bean'],
    ['${STORE?:${disk}}', { STORE: 'given' }, 'given'],
    ['${STORE?:${disk}}', { STORE_FILE: 'file' }, 'filed'],
    ['${STORE:${disk}}', { STORE: '' }, ''],
    ['${STORE:${disk}}', { STORE_FILE: 'file' }, 'the bean'],
  ])('is an alias only if its fallback applies: %s with %j', (text, given, expected) => {
    const env = given.STORE_FILE ? { STORE_FILE: `${write(folder(), { file: 'filed' })}/file` } : given;
    const container = declare(`main=${text}`, { classes: [Disk], env, onWarning() {} });
    const isAlias = expected === 'the bean';
    expect(container.getBean('main')).toBe(isAlias ? container.getBean(Disk) : expected);
    expect(container.plan.beans[0].aliases).toEqual(isAlias ? ['main'] : []);
  });

  test.each([
    ['main=${tape}', { disk: [], 'm.tape': ['m.main'] }],
    ['disk=${disk}', { disk: ['m.disk'], 'm.tape': [] }],
  ])('is an alias in a module that exports nothing: %s', (text, expected) => {
    const config = write(folder(), { 'dinistiq/m.properties': text });
    const { beans } = wire([Disk], {
      modules: [defineModule({ name: 'm', classes: [Tape], config, exports: [] })],
    }).plan;
    expect(Object.fromEntries(beans.map(({ name, aliases }) => [name, aliases]))).toEqual(expected);
  });
});

describe('a lookup by type and name', () => {
  test.each(['String(/data)', '${UNSET:/data}'])('says that the value %s is no such bean', async (text) => {
    const container = declare(`path=${text}`, { classes: [Disk] });
    const { message } = await problem(() => container.getBean(Store, 'path'), 'missing-bean');
    expect(message).toMatch(/path is a declaration .*, which is not one/);
  });

  test("judges a function's result by its class", () => {
    const container = declare('made=node:url#pathToFileURL(/data)', { classes: [Disk] });
    expect(container.findBean(Store, 'made')).toBeUndefined();
    expect(container.findBean(URL, 'made')).toBeInstanceOf(URL);
  });
});

test('a pattern with a star at each end fits a name that starts with its middle', () => {
  const text = 'mailer=Link(a)\nemail=Link(b)\nfax=Link(c)\nall=Link(Beans(*mail*))';
  expect(
    declare(text, { classes: [Link] })
      .getBean('all')
      .next.map(({ next }) => next),
  ).toEqual(['b', 'a']);
});

test('a cycle is shown by its shortest way round', async () => {
  const text = 'a=Link(${b}, ${c})\nb=Link(${c})\nc=Link(${d})\nd=Link(${a})';
  expect((await problem(() => declare(text, { classes: [Link] }), 'cycle')).message).toContain(': a -> c -> d -> a\n');
});

test('a factory of a token names the dependency that it lacks', async () => {
  const module = defineModule({ name: 'm', configure: (it) => it.bind(token('Port')).toFactory(() => ({}), [Absent]) });
  expect((await problem(() => wire([], { modules: [module] }), 'missing-bean')).message).toMatch(
    /^port -> .* needs an Absent/,
  );
});
