// The same classes and files give the same beans and values in every toolchain.
import { describe, expect, test } from 'vitest';
import { startWith, TOOLCHAINS } from '../support/toolchains.ts';

const CONVERSIONS = {
  'src/level.ts': 'export enum Level { Low, High = 5 }\nexport enum Mode { Fast = "fast", Safe = "safe" }',
  'src/beans.ts': `import { Inject, Property, Singleton } from 'dinistiq';
    import { z } from 'zod';
    import { Level, Mode } from './level.js';
    export abstract class Part { get id() { return this.constructor.name; } }
    @Singleton export class A extends Part {}
    @Singleton export class B extends Part {}
    @Singleton export class Mailer {}
    export class Backup extends Mailer {}
    @Singleton export class Machine {
      one: Part[] = [];
      two: Part[] = [];
      set: Set<Part> = new Set();
      @Property marked: Part[] = [];
      hosts: string[] = [];
      port = 0;
      zip = '';
      tls = false;
      opened = new Date(0);
      @Property closed: Date = new Date(0);
      @Property({ type: [Date] }) holidays: Date[] = [];
      @Property level: Level = Level.Low;
      @Property mode: Mode = Mode.Fast;
      @Property({ schema: z.stringbool() }) flag!: boolean;
      @Property({ schema: z.boolean() }) plainFlag!: boolean;
      @Property({ schema: z.coerce.boolean() }) coerced!: boolean;
      @Property({ schema: z.coerce.date() }) since!: Date;
      @Property({ schema: z.string().transform((it) => it.length) }) length!: number;
      @Property({ schema: z.number().transform((it) => '#' + it) }) label!: string;
      @Property({ schema: z.string().transform((it) => it.split(';')) }) path!: string[];
      @Property({ schema: z.array(z.number()) }) ports!: number[];
      mailers: string[] = [];
      @Inject(Mailer) init(mailer: Mailer) { this.mailers.push('init ' + mailer.constructor.name); }
      setMailer(mailer: Mailer) { this.mailers.push('setter ' + mailer.constructor.name); }
    }`,
  'config/dinistiq/app.properties': 'backup=Backup\nhost=String("x, y")',
  'config/beans/machine.properties': [
    'one=${a}',
    'two=${a}, ${b}',
    'set=${b},${a}',
    'marked=${a},${b}',
    'hosts=${host},z',
    'port=010',
    'zip=12345',
    'tls=on',
    'opened=2024-03-05',
    'closed=2024-03-05T14:30:00+01:00',
    'holidays=2024-12-25, 2024-12-26',
    'level=5',
    'mode=safe',
    'flag=yes',
    'plainFlag=off',
    'coerced=false',
    'since=2024-03-05',
    'length=12345',
    'label=7',
    'path=a;b,c',
    'ports=1, 2',
    'mailer=${backup}',
  ].join('\n'),
};

const DECORATED = {
  'src/wrappers.ts': `export const Logged = (C: any, _?: unknown): any => class extends C {};
    export const Timed = (C: any, _?: unknown): any => class Timing extends C {
      constructor(...args: any[]) { super(...args); }
      use(...args: unknown[]) { return super.use?.(...args); }
    };
    export const Renamed = (C: any, _?: unknown): any => Object.defineProperty(class extends C {}, 'name', { value: C.name });
    export const Traced = (C: any, _?: unknown): any => new Proxy(C, {});
    export const Classic = (C: any, _?: unknown): any => {
      function Wrapper(...args: unknown[]) { return new C(...args); }
      Wrapper.prototype = C.prototype;
      return Wrapper;
    };`,
  'src/anonymous.ts': `import { Singleton } from 'dinistiq';
    import { Timed } from './wrappers.js';
    @Timed @Singleton export default class Fallback {}`,
  'src/beans.ts': `import { annotation, Inject, PostConstruct, Singleton } from 'dinistiq';
    import { Classic, Logged, Renamed, Timed, Traced } from './wrappers.js';
    @Singleton export class Clock {}
    export class User {}
    export const RepoOf = annotation<Function>('RepoOf');
    export const Service = annotation<unknown>('Service');
    @Service @Singleton export class Users { @RepoOf(User) repo: unknown; @RepoOf(() => User) later: unknown; }
    @RepoOf(User) @Singleton export class UserRepo {}
    @Inject(Clock) export class Base { constructor(readonly given: Clock) {} }
    @Singleton export class Forwarding extends Base { constructor(...args: [Clock]) { super(...args); } }
    ${['Logged', 'Timed', 'Renamed', 'Traced', 'Classic', 'Logged @Traced @Timed']
      .flatMap((wrapper, index) => [
        [`Outer${index}`, `@${wrapper} @Singleton @Inject(Clock)`],
        [`Inner${index}`, `@Singleton @Inject(Clock) @${wrapper}`],
        [`OuterAndInner${index}`, `@Classic @Singleton @Inject(Clock) @${wrapper}`],
      ])
      .map(
        ([name, decorators]) => `${decorators} export class ${name} {
          @Inject(Clock) field!: Clock;
          size = 0;
          calls: string[] = [];
          constructor(readonly given: Clock) {}
          @Inject(Clock) use(_clock: Clock) { this.calls.push('use'); }
          @PostConstruct start() { this.calls.push('start'); }
        }`,
      )
      .join('\n')}`,
  'config/beans/outer0.properties': 'size=3',
  'config/beans/inner1.properties': 'size=3',
};

describe.each(Object.keys(TOOLCHAINS))('under %s', (toolchain) => {
  test('settings are converted alike', () => {
    const script = `const show = (it) => it instanceof beans.Part ? it.id : it instanceof Set ? { set: [...it].map(show) } : Array.isArray(it) ? it.map(show) : it;
      return Object.fromEntries(Object.entries(container.getBean(beans.Machine)).map(([key, value]) => [key, show(value)]));`;
    expect(startWith(toolchain, CONVERSIONS, script)).toEqual({
      warnings: [],
      result: {
        one: ['A'],
        two: ['A', 'B'],
        set: { set: ['B', 'A'] },
        marked: ['A', 'B'],
        hosts: ['x', 'y', 'z'],
        port: 10,
        zip: '12345',
        tls: true,
        opened: '2024-03-05T00:00:00.000Z',
        closed: '2024-03-05T13:30:00.000Z',
        holidays: ['2024-12-25T00:00:00.000Z', '2024-12-26T00:00:00.000Z'],
        level: 5,
        mode: 'safe',
        flag: true,
        plainFlag: false,
        coerced: false,
        since: '2024-03-05T00:00:00.000Z',
        length: 5,
        label: '#7',
        path: ['a', 'b,c'],
        ports: [1, 2],
        mailers: ['init Mailer', 'setter Backup'],
      },
    });
  });

  test('decorators follow a class that another decorator replaces, and a class can be the value of an annotation', () => {
    const script = `const clock = container.getBean(beans.Clock);
      const wrapped = Object.keys(beans).filter((name) => /^(Inner|Outer)/.test(name)).map((name) => {
        const bean = container.getBean(name[0].toLowerCase() + name.slice(1));
        return [name, bean === container.getBean(beans[name]) && bean.field === clock && bean.given === clock && bean.calls.join()];
      });
      const { repo, later } = container.getBean(beans.Users);
      return {
        wrong: wrapped.filter(([, calls]) => calls !== 'use,start'),
        count: wrapped.length,
        sizes: [container.getBean('outer0').size, container.getBean('inner1').size],
        others: [container.containsBean('fallback'), container.getBean(beans.Forwarding).given === clock],
        values: [repo === beans.User, later() === beans.User, container.getBean(beans.Users).constructor === beans.Users],
        annotated: [beans.Service, beans.RepoOf(beans.User)].map((it) => container.findAnnotatedBeans(it).map((bean) => bean.constructor.name)),
      };`;
    const options = "{ extensions: [{ name: 'repos', supply: [[beans.RepoOf, (point) => point.value]] }] }";
    expect(startWith(toolchain, DECORATED, script, options)).toEqual({
      warnings: [],
      result: {
        wrong: [],
        count: 18,
        sizes: [3, 3],
        others: [true, true],
        values: [true, true, true],
        annotated: [['Users'], ['UserRepo']],
      },
    });
  });
});

test('compiled wiring reports an abstract class that has a scope', () => {
  const files = { 'src/beans.ts': "import { Singleton } from 'dinistiq';\n@Singleton export abstract class Job {}" };
  expect(startWith('compiled wiring', files, '').warnings).toMatchObject([
    { code: 'unused-decorator', line: 2, message: expect.stringContaining('Job is abstract') },
  ]);
});

test('SWC emits an imported enum as its object, which is read as the type of its members', () => {
  const files = {
    'src/level.ts': CONVERSIONS['src/level.ts'],
    'src/beans.ts': `import { Level, Mode } from './level.js';
      @Singleton export class Log { @Property level!: Level; @Property mode!: Mode; }`,
    'config/beans/log.properties': 'level=${LEVEL}\nmode=42',
  };
  const { result } = startWith('SWC', files, "return container.getBean('log');", "{ env: { LEVEL: '5' } }");
  expect(result).toEqual({ level: 5, mode: '42' });
});
