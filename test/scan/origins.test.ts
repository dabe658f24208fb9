import { join } from 'node:path';
import {
  Bean,
  defineModule,
  Dinistiq,
  Factory,
  Inject,
  Named,
  override,
  PostConstruct,
  provider,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, declare, plan, problem, wire } from '../support/containers.ts';
import { dinistiq, project } from '../support/project.ts';
import { sourceProject } from '../support/sources.ts';

@Singleton
class Clock {}

describe('a clash of names says where each bean comes from', () => {
  @Singleton
  @Named('clock')
  class Watch {}
  @Factory
  class Parts {
    @Bean(Object) clock() {}
  }
  const bound = defineModule({ name: 'time', configure: ({ bind }) => bind(token('Clock')).toInstance(1) });

  test.each([
    [/the class Watch\n/, [Watch], []],
    [/a @Bean method of Parts\n/, [Parts], []],
    [/the class Watch in the module time\n/, [], [defineModule({ name: 'time', classes: [Watch] })]],
  ])('%s', async (pattern, classes, modules) => {
    expect((await problem(() => wire([Clock, ...classes], { modules }), 'duplicate-name')).message).toMatch(pattern);
  });

  test('with the line of a binding', async () => {
    const modules = [bound, defineModule({ configure: bound.configure, name: 'other' })];
    const { message } = await problem(() => wire([], { modules }), 'duplicate-name');
    expect(message).toMatch(/a binding in the module time \(.*origins\.test\.ts:\d+\)/);
  });
});

describe("a package's classes", () => {
  function planned(files) {
    const root = project({
      'node_modules/audit/package.json': JSON.stringify({ name: 'audit', type: 'module', dinistiq: { scan: 'dist' } }),
      ...files,
    });
    return Dinistiq.plan(join(root, 'app'), {}, { packages: ['audit'], config: join(root, 'config'), env: {} });
  }

  test("are taken by its own patterns only, and its defaults are not the application's slips", async () => {
    const result = await planned({
      'node_modules/audit/dist/a.js': 'export class AuditJob {}\nexport class AuditTask {}',
      'node_modules/audit/config/dinistiq/a.properties': '@singletons=*Job',
      'node_modules/audit/config/defaults/ownTsk.properties': '',
      'app/a.js': 'export class OwnJob {}\nexport class OwnTask {}',
      'config/dinistiq/a.properties': '@singletons=*Task',
    });
    expect(result).toMatchObject({ beans: [{ name: 'auditJob' }, { name: 'ownTask' }], warnings: [] });
  });

  test('are said to be in that package', async () => {
    const { problems } = await planned({
      'node_modules/audit/dist/a.js': '@Singleton export class Log {}',
      'app/a.js': "@Singleton export class Own { @Inject(named('log', () => Own)) log }",
      'config/dinistiq/a.properties': '',
    });
    expect(problems).toMatchObject([{ message: expect.stringContaining('the class Log in the package audit') }]);
  });
});

describe('a failure at the start names the step', () => {
  const fail = () => {
    throw new Error('no disk');
  };
  @Singleton
  class BySetter {
    @Inject(Clock) set clock(_clock) {
      fail();
    }
  }
  @Singleton
  class ByMethod {
    @Inject(Clock) use(_clock) {
      fail();
    }
  }
  class ByHook {
    @PostConstruct open() {
      fail();
    }
  }
  @Singleton
  class ByBaseHook extends ByHook {}
  @Factory
  class ByResult {
    @Bean(ByHook) part() {
      return new ByHook();
    }
  }

  test.each([
    ['bySetter failed in setter clock', [BySetter], []],
    ['byMethod failed in use()', [ByMethod], []],
    ['byBaseHook failed in @PostConstruct open()', [ByBaseHook], []],
    ['part failed in @PostConstruct', [ByResult], []],
    ['clock failed in afterInit of the extension audit', [], [{ name: 'audit', afterInit: fail }]],
  ])('%s', async (words, classes, extensions) => {
    const { message } = await problem(() => wire([Clock, ...classes], { extensions }), 'init-failed');
    expect(message).toContain(words);
  });
});

describe('settings in several files', () => {
  @Singleton
  class Pool {
    size = 0;
    name = 'none';
  }
  const filesWith = (text) => ({ 'defaults/pool.properties': 'size=1\nname=main', 'beans/pool.properties': text });

  test.each([
    ['size=2', { size: 2, name: 'main' }],
    ['size=2\n@reset=true', { size: 2, name: 'none' }],
    ['@reset=false\nsize=2', { size: 2, name: 'main' }],
  ])('with %j give %j', (text, expected) => {
    expect({ ...wire([Pool], { files: filesWith(text) }).getBean(Pool) }).toEqual(expected);
  });

  test('are refused if @reset is no boolean', async () => {
    const { problems } = await plan([Pool], { files: filesWith('\n@reset=all') });
    expect(problems).toMatchObject([{ code: 'bad-value', bean: 'pool', line: 2 }]);
  });
});

test('a declaration wraps each earlier one that it names, and replaces one that it does not', () => {
  class Wrap {
    constructor(label, inner = undefined) {
      this.text = label + (inner?.text ?? '');
    }
  }
  const lines = ['a=Wrap(x)', 'a=Wrap(c)', 'a=Wrap(b, ${a})', 'a=Wrap(a, ${a})'];
  const container = declare(lines.join('\n'), { classes: [Wrap], onWarning() {} });
  expect([container.getBean('a').text, container.plan.beans.map((it) => it.wrappedBy)]).toEqual([
    'abc',
    [undefined, 'a', 'a'],
  ]);
});

test('an overridden binding does not come back as the shared bean of its class', () => {
  const [Reader, Writer] = [token('Reader'), token('Writer')];
  const base = defineModule({
    name: 'base',
    configure: ({ bind }) => [Reader, Writer].forEach((it) => bind(it).to(Clock)),
  });
  const fakes = defineModule({ name: 'fakes', configure: ({ bind }) => bind(Reader).toInstance('fake') });
  const container = wire([], { modules: [override(base).with(fakes)] });
  expect([container.getBean(Reader), container.findNames(Clock)]).toEqual(['fake', ['writer']]);
});

test('the plan lists a dependency once, and also one behind a provider', async () => {
  @Singleton
  class Job {
    @Inject(provider(Clock)) first;
    @Inject(provider(Clock)) second;
  }
  expect((await plan([Job, Clock])).beans[1].dependencies).toEqual(['clock']);
});

test('a start that has waited leaves no listener on the process', async () => {
  const before = process.listenerCount('beforeExit');
  @Singleton
  class Job {
    @PostConstruct async open() {}
  }
  await Promise.all([create([Job]), create([Job])]);
  expect(process.listenerCount('beforeExit')).toBe(before);
});

test('check of sources accepts a key for a declared member only if some code may assign it', () => {
  const bodies = {
    byName: 'open() { this.size = 1; }',
    byIndex: "open(key: 'size') { this[key] = 1; }",
    byAssign: 'open() { Object.assign(this, { size: 1 }); }',
    byOther: 'open(other: object) { Object.assign(other, this); return [other, this.size]; }',
  };
  const root = sourceProject({
    'src/beans.ts': Object.entries(bodies).reduce(
      (text, [name, body]) =>
        `${text}\n@Singleton @Named('${name}') export class C${name} { declare size: number; ${body} }`,
      "import { Named, Singleton } from 'dinistiq';",
    ),
    ...Object.fromEntries(Object.keys(bodies).map((name) => [`config/beans/${name}.properties`, 'size=2'])),
  });
  const { problems } = JSON.parse(dinistiq(root, 'check', 'src', '--json').stdout);
  expect(problems).toMatchObject([{ code: 'unknown-property', bean: 'byOther' }]);
});
