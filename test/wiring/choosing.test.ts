import {
  all,
  annotation,
  Dinistiq,
  Implements,
  Inject,
  Lazy,
  locator,
  mapOf,
  named,
  Named,
  optional,
  Optional,
  Primary,
  Priority,
  provider,
  qualified,
  qualifier,
  Secondary,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, wire } from '../support/containers.ts';

const Mailer = token('Mailer');
const Fast = qualifier('Fast');
const Genre = qualifier('Genre');

/** A singleton mailer with a name and further decorators. */
function mailer(name, ...decorators) {
  const type = { [name]: class {} }[name];
  for (const decorate of [Singleton, Implements(Mailer), ...decorators]) decorate(type);
  return type;
}

@Singleton
class User {
  @Inject(Mailer) post;
}

const chosen = (classes, options) => wire([User, ...classes], options).getBean(User).post.constructor.name;

describe('choosing by type', () => {
  test('1: the declared or external bean named after the type', () => {
    const files = { 'dinistiq/app.properties': 'mailer=${smtp}' };
    expect(chosen([mailer('Smtp'), mailer('Ses', Primary)], { files })).toBe('Smtp');
    expect(chosen([mailer('Ses', Primary)], { externals: { mailer: new (class Given {})() } })).toBe('Given');
  });
  test('2: @Primary, also against the rules after it', () =>
    expect(chosen([mailer('Post'), mailer('Ses', Primary, Fast)])).toBe('Ses'));
  test('3: no qualifier', () => expect(chosen([mailer('Post', Fast), mailer('Ses', Secondary)])).toBe('Ses'));
  test('4: no @Secondary', () => expect(chosen([mailer('Post', Secondary), mailer('Ses')])).toBe('Ses'));
  test('5: the name of the field', () => expect(chosen([mailer('Ses'), mailer('Post')])).toBe('Post'));
  test('6: exactly that class', () => {
    @Singleton
    class Store {}
    @Singleton
    class BigStore extends Store {}
    expect(wire([BigStore, Store]).getBean(Store).constructor).toBe(Store);
  });
  test('a rule that would leave none is passed over', () =>
    expect(chosen([mailer('Ses', Fast), mailer('Post', Fast)])).toBe('Post'));

  test('several left are an error that lists them', async () => {
    const { message } = await problem(() => chosen([mailer('Smtp'), mailer('Ses')]), 'ambiguous-bean');
    expect(message).toMatchInlineSnapshot(`
      "user -> field post needs a Mailer, and 2 beans are one:
        ses, the class Ses
        smtp, the class Smtp
      Declare mailer=\${ses}, mark one @Primary, or ask with a name or qualifier."
    `);
  });

  test('a bean with an alias is one bean', () => {
    const container = declare('a=${smtp}\nb=$<a>', { classes: [mailer('Smtp')] });
    expect(container.findBeans(Mailer)).toEqual([container.getBean('b')]);
    expect(container.getAllBeanNames()).toEqual(['a', 'b', 'smtp']);
  });

  test('an object named after a class counts as one only if no bean extends it', () => {
    abstract class Clock {}
    @Singleton
    class SystemClock extends Clock {}
    const externals = { clock: { now: 1 } };
    expect(wire([], { externals }).getBean(Clock)).toBe(externals.clock);
    expect(wire([SystemClock], { externals }).getBean(Clock)).toBeInstanceOf(SystemClock);
  });

  test('a literal does not count as a type', async () => {
    const { message } = await problem(() => declare('mailer=String(smtp)', { classes: [User] }), 'missing-bean');
    expect(message).toContain("mailer is a plain value, so ask for it by name: named('mailer')");
  });

  test('a wrapper gets what it wraps, and not itself', () => {
    @Singleton
    @Primary
    @Implements(Mailer)
    class Retrying {
      @Inject(Mailer) inner;
      @Inject(all(Mailer)) others;
    }
    const { inner, others } = wire([Retrying, mailer('Smtp')]).getBean(Mailer);
    expect([inner.constructor.name, others]).toEqual(['Smtp', [inner]]);
  });

  test('a qualifier with a value matches that value, and a bare one any', () => {
    const container = wire([mailer('Jazz', Genre('jazz')), mailer('Rock', Genre('rock'), Fast), mailer('Plain')]);
    expect(container.getBean(Mailer, [Genre('jazz')])).toBe(container.getBean('jazz'));
    expect(container.findQualifiedBeans([Genre])).toHaveLength(2);
    expect(container.findQualifiedBeans([Genre, Fast])).toEqual([container.getBean('rock')]);
    expect(container.findBean(Mailer, [Genre('folk')])).toBeUndefined();
  });

  test('a bean asked for by name must have the type', async () => {
    @Singleton
    class Clock {}
    @Singleton
    class Wrong {
      @Inject(named('clock', Mailer)) mailer;
    }
    expect((await problem(() => wire([Clock, Wrong]), 'bad-value')).message).toContain(
      'the bean clock, the class Clock, is no Mailer',
    );
  });
});

describe('several beans', () => {
  const classes = [
    mailer('B'),
    mailer('Late', Priority(10)),
    mailer('Early', Priority(-1), Fast),
    mailer('Next', Priority(2)),
    mailer('A'),
  ];

  test('come by priority and then name', () => {
    @Singleton
    class Fanout {
      @Inject(all(Mailer)) list;
      @Inject(mapOf(Mailer)) map;
      @Inject(all(qualified(Mailer, Fast))) fast;
      @Inject(all(token('Nothing'))) none;
    }
    const container = wire([Fanout, ...classes]);
    const { list, map, fast, none } = container.getBean(Fanout);
    expect([...map.keys()]).toEqual(['early', 'a', 'b', 'next', 'late']);
    expect(container.findNames(Mailer)).toEqual([...map.keys()]);
    expect([list, container.findBeans(Mailer), container.findTypedBeans(Mailer)]).toEqual(
      Array(3).fill([...map.values()]),
    );
    expect([fast, none]).toEqual([[map.get('early')], []]);
  });

  test('a locator builds only what is reached', async () => {
    const built = [];
    @Singleton
    @Lazy
    @Implements(Mailer)
    class Zeta {
      constructor() {
        built.push('zeta');
      }
    }
    @Singleton
    class Finder {
      @Inject(locator(Mailer)) mailers;
      @Inject(locator(token('Nothing'))) nothing;
    }
    const { mailers, nothing } = wire([Finder, Zeta, mailer('Alpha')]).getBean(Finder);
    const [first] = mailers;
    expect([first.constructor.name, built, mailers.isAmbiguous(), mailers.isUnsatisfied()]).toEqual([
      'Alpha',
      [],
      true,
      false,
    ]);
    expect([[...mailers].length, built, nothing.isUnsatisfied()]).toEqual([2, ['zeta'], true]);
    await problem(() => mailers.get(), 'ambiguous-bean');
    await problem(() => nothing.getAsync(), 'missing-bean');
    expect(wire([Finder, Zeta]).getBean(Finder).mailers.get()).toBeInstanceOf(Zeta);
  });
});

test('an optional point stays as it is, but may not be ambiguous', async () => {
  @Singleton
  @Inject(optional(Mailer))
  class Quiet {
    @Inject(Mailer) @Optional field = 'initial';
    @Inject(optional(provider(Mailer))) noProvider;
    @Inject(provider(optional(Mailer))) emptyProvider;
    constructor(given, retries = 3) {
      this.given = [given, retries];
    }
  }
  const quiet = wire([Quiet]).getBean(Quiet);
  expect([quiet.given, quiet.field, quiet.noProvider, quiet.emptyProvider.get()]).toEqual([
    [undefined, 3],
    'initial',
    undefined,
    undefined,
  ]);
  @Singleton
  class Torn {
    @Inject(optional(Mailer)) it;
  }
  await problem(() => wire([Torn, mailer('A'), mailer('B')]), 'ambiguous-bean');
});

describe('names', () => {
  test('follow the class, or @Named', () => {
    @Singleton
    class URLCodec {}
    @Singleton()
    class MailSender {}
    @Singleton
    @Named('other')
    class Renamed {}
    @Named('noBean')
    class OnlyNamed {}
    expect(wire([URLCodec, MailSender, Renamed, OnlyNamed]).getAllBeanNames()).toEqual([
      'mailSender',
      'other',
      'URLCodec',
    ]);
  });

  test('a point asks by its own name or a given one', () => {
    @Singleton
    class Report {
      @Inject @Named filename;
      @Inject() @Named('prefix') somePrefix;
      @Inject @Named setTitle(title) {
        this.heading = title;
      }
    }
    const externals = new Map(Object.entries({ filename: 'a.txt', prefix: '> ', title: 'T' }));
    expect({ ...wire([Report], { externals }).getBean(Report) }).toEqual({
      filename: 'a.txt',
      somePrefix: '> ',
      heading: 'T',
    });
  });

  test('overrides beat external beans, which beat declarations, which beat scanned classes', () => {
    const classes = [mailer('Smtp')];
    const files = { 'dinistiq/app.properties': 'smtp=String(declared)' };
    expect(wire(classes, { files }).getBean('smtp')).toBe('declared');
    expect(wire(classes, { files, externals: { smtp: 'external' } }).getBean('smtp')).toBe('external');
    expect(
      wire(classes, { files, externals: { smtp: 'external' }, overrides: [['smtp', 'double']] }).getBean('smtp'),
    ).toBe('double');
  });

  test('declaring a scanned class replaces its scanned bean', () => {
    expect(declare('first=Smtp\nsecond=Smtp', { classes: [mailer('Smtp')] }).findNames(Mailer)).toEqual([
      'first',
      'second',
    ]);
  });
});

describe('lookups', () => {
  const text = 'text=String(a)\nport=Integer(1)\nflag=Boolean(false)\nlist=List(a)\nset=Set\nmap=Map\nobject=Object';

  test('by name check built-in types', async () => {
    const container = declare(text);
    const types = { text: String, port: Number, flag: Boolean, list: Array, set: Set, map: Map, object: Object };
    for (const [name, type] of Object.entries(types))
      expect(container.getBean(type, name)).toBe(container.getBean(name));
    expect([
      container.findBean(Number, 'text'),
      container.findTypedBean(String, 'nope'),
      container.findBean('nope'),
    ]).toEqual([undefined, undefined, undefined]);
    expect((await problem(() => container.getBean(Number, 'text'), 'missing-bean')).message).toBe(
      'The bean text is no Number: its class is String.',
    );
    expect((await problem(() => container.getBean('prot'), 'missing-bean')).message).toBe(
      'No bean is named prot. Did you mean port?',
    );
    await problem(() => container.getBean(undefined), 'bad-argument');
  });

  test('say what exists', () => {
    const Audited = annotation('Audited');
    const Smtp = mailer('Smtp', Audited);
    const container = wire([Smtp, User]);
    expect([Mailer, Smtp, 'smtp', 'ses', token('Mailer')].map((key) => container.containsBean(key))).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
    expect(container.findAnnotatedBeans(Audited)).toEqual([container.getBean(Smtp)]);
    expect(container.findAnnotatedBeans(Singleton)).toHaveLength(2);
    expect(container.findBean(Mailer, 'user')).toBeUndefined();
  });

  test('find the container itself, and two containers share nothing', () => {
    @Singleton
    class Aware {
      @Inject(Dinistiq) container;
    }
    const [a, b] = [wire([Aware]), wire([Aware])];
    expect(a.getBean(Aware).container).toBe(a);
    expect(b.getBean(Aware).container).toBe(b);
  });
});

test('only a parameter that has a default value is optional', async () => {
  @Singleton
  @Inject(Mailer, Mailer)
  class AfterDefault {
    constructor(first = ['(', ','], second) {
      this.given = [first, second];
    }
  }
  @Singleton
  @Inject(Mailer)
  class Rest {
    constructor(...given) {
      this.given = given;
    }
  }
  expect((await problem(() => wire([AfterDefault]), 'missing-bean')).message).toContain('constructor parameter 2');
  await problem(() => wire([Rest]), 'missing-bean');
});
