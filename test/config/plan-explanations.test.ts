import {
  all,
  assisted,
  Bean,
  defineModule,
  Factory,
  Implements,
  Inject,
  locator,
  Named,
  Profile,
  Prototype,
  provider,
  qualifier,
  RequestScoped,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
class Disk extends Store {}
class Tape extends Store {}
class Link {
  constructor(readonly next: unknown) {}
}

const lookup = async (container, ...args) => (await problem(() => container.getBean(...args), 'missing-bean')).message;
const hints = async (...args) => (await lookup(...args)).split('\n').slice(1);
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

describe('a missing bean', () => {
  test.each([
    [token('Exporter'), /needs an Exporter, .*\nAdd @Implements\(Exporter\) to a bean, declare exporter=/],
    [class User {}, /needs a User, .*\nGive the class a scope in a scanned folder, declare user=/],
    [token('Disk'), /needs a Disk, .*\nAdd @Implements\(Disk\)/],
  ])('that nothing explains comes with the ways to add one (%#)', async (type, words) => {
    expect(await lookup(wire([Disk, Tape]), type)).toMatch(words);
  });

  test('names the qualifiers, and the beans that lack them', async () => {
    const [Fast, Region] = [qualifier('Fast'), qualifier('Region')];
    const message = await lookup(declare('tape=Tape', { classes: [Disk, Tape] }), Store, [Fast, Region('eu')]);
    expect(message).toMatch(/a Store with @Fast @Region\(.eu.\), .*\nThese lack the qualifier: disk, tape.$/);
    expect(await lookup(wire([Disk]), Link, Fast)).not.toContain('lack');
  });

  test.each([
    ['disk', /needs a Link named disk, but disk is .*Disk.*, which is not one/],
    ['disc', /needs a Link named disc, and no bean is named disc. Did you mean disk\?/],
    ['tape', /\nThe class Tape is no bean. .* tape=Tape/],
    ['zebra', /no bean is named zebra.$/],
  ])('of a type and the name %s says what has that name', async (name, words) => {
    expect(await lookup(wire([Disk, Tape]), Link, name)).toMatch(words);
  });

  test('names a class that would fit if it had a scope', async () => {
    expect(await hints(wire([Tape, Link], { onWarning() {} }), Tape)).toEqual([
      expect.stringMatching(/^Tape.* has no scope: add @Singleton, or declare tape=Tape/),
    ]);
  });

  test('names a literal that is named after the type', async () => {
    expect(await hints(declare('link=String(x)'), Link)).toEqual([expect.stringContaining("named('link')")]);
  });

  test('names another class of the same name', async () => {
    const namesake = { Disk: class {} }.Disk;
    expect(await hints(wire([Disk]), namesake)).toEqual([expect.stringMatching(/Another class named Disk .*twice/)]);
  });

  test('names a class with a scope that the scan has not seen', async () => {
    const Port = token('Port');
    @Singleton
    @Implements(Port)
    class Unseen {}
    expect(await hints(wire([Disk]), Port)).toEqual([expect.stringContaining(`${Unseen.name} has a scope, but`)]);
  });

  test('names the factory that it has gone with, and no bean of another type or name', async () => {
    @Factory
    @Profile('prod')
    class Parts {
      @Bean(Link) chain() {}
    }
    const container = wire([Parts, Disk]);
    const why = expect.stringMatching(/^chain, .* its factory parts was left out: @Profile\('prod'\)/);
    expect(await hints(container, Link)).toEqual([why]);
    expect(await hints(container, 'chain')).toEqual([why]);
    expect(await hints(container, 'zebra')).toEqual([]);
  });

  test('names the declaration that has taken its name or its class', async () => {
    const byName = declare('disk=Link(x)', { classes: [Disk, Link] });
    expect(await lookup(byName, Store)).toMatch(/left out: it is replaced by disk, .*app.properties:1/);
    const byClass = declare('\nlocal=Disk', { classes: [Disk] });
    expect(await lookup(byClass, 'disk')).toMatch(/left out: it is replaced by local, .*app.properties:2/);
  });

  test('has at most five hints', async () => {
    const classes = [...'ABCDEFG'].map((name) => ({ [name]: class extends Store {} })[name]);
    expect(await hints(wire(classes, { onWarning() {} }), Store)).toHaveLength(5);
  });

  test('is led to by at most four beans, each the first that needs the next', async () => {
    @Singleton
    class End {
      @Inject missing!: Tape;
    }
    const text = 'a=Link(${b})\nb=Link(${c})\nc=Link(${d})\nd=Link(${end})\nz=Link(${end})';
    const { message, bean } = await problem(() => declare(text, { classes: [End, Link] }), 'missing-bean');
    expect([bean, message]).toEqual(['end', expect.stringMatching(/^b -> c -> d -> end -> .*missing needs a Tape/)]);
  });

  test('is explained for the first hundred problems only', async () => {
    class User {
      @Inject store!: Store;
      @Inject @Named tape!: string;
    }
    const files = { 'dinistiq/app.properties': lines(51, (index) => `user${index}=User`) };
    const { problems } = await plan([User, Tape], { files });
    expect(problems).toHaveLength(102);
    expect(problems.filter(({ message }) => /has no scope|is no bean/.test(message))).toHaveLength(100);
  });

  test.each([
    ['hots', /needs hots, and nothing is named hots. Did you mean host\?\nSet hots in beans\/user.properties/],
    ['disc', /Did you mean disk\?\nSet disc/],
    ['REGOIN', /Did you mean REGION\?\nSet REGOIN/],
    ['tape', /\nThe class Tape is no bean.*$/],
  ])('of the name %s is explained alike for a point and a reference', async (name, words) => {
    @Singleton
    class User {
      @Inject @Named(name) value!: string;
      host = '';
    }
    const options = (text) => ({ files: { 'beans/user.properties': text }, env: { REGION: 'eu' } });
    const point = await problem(() => wire([Disk, Tape, User], options('host=a')), 'missing-bean');
    expect(point.message).toMatch(words);
    const reference = await problem(
      () => wire([Disk, Tape, User], options(`host=a\nvalue=\${${name}}`)),
      'unresolved-reference',
    );
    expect(reference.line).toBe(2);
    expect(reference.message).toContain(/Did you mean \w+|The class Tape/.exec(point.message)[0]);
    expect(reference.message.includes(`\${${name}:value}`)).toBe(name !== 'tape');
  });
});

describe('too many beans', () => {
  test('are counted, and twenty are listed', async () => {
    const container = declare(
      lines(21, (index) => `tape${index}=Tape`),
      { classes: [Tape] },
    );
    const { message } = await problem(() => container.findBean(Store), 'ambiguous-bean');
    expect(message).toContain('The lookup needs a Store, and 21 beans are one');
    expect(message.match(/^ {2}tape\d+, /gm)).toHaveLength(20);
  });

  test.each([
    ['a=Tape\nb=Tape', 'ambiguous-bean'],
    ['', 'missing-bean'],
  ])('or none fail a locator only when it is asked for one: %j', async (text, code) => {
    @Singleton
    class User {
      @Inject(locator(Store)) stores;
    }
    const { stores } = declare(text, { classes: [Tape, User] }).getBean(User);
    const { bean, message } = await problem(() => stores.get(), code);
    expect([bean, message]).toEqual(['user', expect.stringMatching(/user -> .*stores needs a Store/)]);
  });

  test('of one name are one problem, which the users of either do not repeat', async () => {
    @Singleton
    @Named('disk')
    class Other {}
    @Singleton
    class User {
      @Inject disk!: Disk;
      @Inject other!: Other;
      @Inject link!: Link;
    }
    const { problems } = await failure(() => wire([Disk, Other, User]));
    expect(problems.map(({ code, bean }) => `${code} ${bean}`).toSorted()).toEqual([
      'duplicate-name disk',
      'missing-bean user',
    ]);
  });

  test('of one name are told to use override when they are bindings', async () => {
    const modules = ['a', 'b'].map((name) => defineModule({ name, configure: (it) => it.bind(Store).to(Tape) }));
    const { message } = await problem(() => wire([], { modules }), 'duplicate-name');
    expect(message).toMatch(/Two beans are named store:[^]*override\(/);
  });
});

describe('a cycle', () => {
  test('starts at the first name, and has a line for each link', async () => {
    const text = 'c=Link(${a})\nb=Link(List(${c}))\na=Link(${b})';
    const { bean, line, message } = await problem(() => declare(text, { classes: [Link] }), 'cycle');
    expect([bean, line]).toEqual(['a', 3]);
    expect(message).toMatch(/a -> b -> c -> a\n {2}a: .*:3\)\n {2}b: .*:2\)\n {2}c: .*:1\)\n.*provider/);
  });

  test.each([
    ['beans', (index) => `b${index}=Link(\${b${(index + 1) % 30}})`],
    ['values', (index) => `b${index}=String(\${b${(index + 1) % 30}})`],
  ])('of many %s shows 24 lines', async (_, line) => {
    const { message } = await problem(() => declare(lines(30, line), { classes: [Link] }), 'cycle');
    expect(message.match(/^ {2}.*app.properties:\d+/gm)).toHaveLength(24);
  });

  test('of aliases is one problem that quotes each line once', async () => {
    const { message } = await problem(() => declare('a=${b}\nb=${a}\nc=${a}'), 'cycle');
    expect(message).toMatch(/refer to each other: (a -> b -> a|b -> a -> b)/);
    expect(message.match(/:\d {2}\w=\S+/g).toSorted()).toEqual([':1  a=${b}', ':2  b=${a}']);
  });

  test('of a declared bean with its own type is not taken for a wrapper', async () => {
    class Node {
      @Inject(() => Node) next;
    }
    const { message } = await problem(() => declare('node=Node', { classes: [Node] }), 'cycle');
    expect(message).toMatch(/node -> node\n.*next.*\n.*provider/);
  });
});

describe('a scope', () => {
  @RequestScoped
  class Session {}
  @Prototype
  class Helper {
    @Inject(all(Session)) sessions;
  }

  test('that a singleton would hold through a prototype and a list is shown with the path and the member', async () => {
    @Singleton
    class Service {
      @Inject disk!: Disk;
      @Inject helper!: Helper;
    }
    @Singleton
    class Outer {
      @Inject service!: Service;
      @Inject(provider(Helper)) helper;
    }
    const { bean, message } = await problem(() => wire([Disk, Helper, Outer, Service, Session]), 'scope-mismatch');
    expect(bean).toBe('service');
    expect(message).toMatch(/first session .* scope request: service -> helper -> session\nIn its \S* ?helper,/);
  });

  test.each([Singleton, RequestScoped])('other than prototype is one problem with assisted() (%#)', async (Scope) => {
    @Scope
    @Inject(assisted())
    class Letter {}
    @Singleton
    class Post {
      @Inject(provider(Letter)) letters;
    }
    const { bean, message } = await problem(() => wire([Letter, Post]), 'scope-mismatch');
    expect([bean, message]).toEqual(['letter', expect.stringContaining('only createBean can give')]);
  });

  test.each([(it) => it, provider, all])('does not let a bean need a prototype with assisted() (%#)', async (form) => {
    @Prototype
    @Inject(assisted())
    class Letter {}
    @Singleton
    class Post {
      @Inject(provider(Disk)) disk;
      @Inject(form(Letter)) letter;
    }
    const { bean, message } = await problem(() => wire([Disk, Letter, Post]), 'missing-bean');
    expect([bean, message]).toEqual(['post', expect.stringContaining('post needs letter, which has assisted()')]);
  });
});
