import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { annotation, Dinistiq, Inject, named, Named, Property, qualifier, RequiresProperty, Singleton } from 'dinistiq';
import { buildSync, transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { create, plan, problem, tick, wire } from '../support/containers.ts';
import { dinistiq, node, project, write } from '../support/project.ts';

function planned(files, options) {
  const root = project({ 'config/dinistiq/app.properties': '', ...files });
  return Dinistiq.plan(join(root, 'dist'), {}, { config: join(root, 'config'), env: {}, ...options });
}
const namesIn = ({ beans }) => beans.map(({ name }) => name);
const messagesOf = (list) => list.map(({ message }) => message);
const BEAN = "import { Singleton } from 'dinistiq';\nexport class Job {}\nSingleton(Job);\n";

describe('the scan', () => {
  test.each([
    "const a = new RegExp('^' + /[^`]+/.source);",
    'const a = 1 + /`/.source;',
    "const a = [1].map((x) => /[/*]/.test(x)) + '`';",
    "if (globalThis) /`/.test('');",
    'const a = `${`${{ b: "}" }.b}`} class Fake {}`;',
    "const a = 4 / 2 + '/`'.length;",
    "const a = 'one\\\n`two';",
    'const a = { class: 1 }.class;',
  ])('finds a class below %s', async (line) => {
    const { beans } = await planned({ 'dist/job.js': `${line}\n${BEAN}` });
    expect(beans).toMatchObject([{ name: 'job', origin: { line: line.split('\n').length + 2 } }]);
  });

  test.each([
    '// class A {}',
    '/*\nclass A {}\n*/',
    'const a = `\nclass A {}`;',
    'const a = /class A/;',
    'globalThis.class\nlet a',
  ])('does not load a file for %j', async (text) => {
    const result = await planned({ 'dist/job.js': BEAN, 'dist/main.js': `${text}\nthrow new Error('loaded');` });
    expect(result.problems).toEqual([]);
  });

  test('gives a class the line of its own name, under whatever name it is exported', async () => {
    const text = `import { Singleton } from 'dinistiq';
      class First {}
      class Second {}
      const Third = class {};
      Singleton(First); Singleton(Third);
      export { First as Second, Third };`;
    const { beans } = await planned({ 'dist/a.js': text });
    expect(beans.map(({ name, origin }) => `${name}:${origin.line}`)).toEqual(['first:2', 'third:4']);
  });

  test.each(['7zip-bin', '@1st/2nd', 'a~b', '-x'])('asks the host for the package %s', async (name) => {
    const result = await planned({
      'dist/job.js': BEAN,
      'config/dinistiq/app.properties': `zip=${name}#path7za`,
      [`node_modules/${name}/package.json`]: JSON.stringify({ name }),
      [`node_modules/${name}/index.js`]: "exports.path7za = '/bin/7za';",
    });
    expect([namesIn(result), result.problems]).toEqual([['job', 'zip'], []]);
  });

  test.each(['8080', 'two words', 'https://example.org/a', '.', '..', 'x'.repeat(5000), '%zz', '#'])(
    'takes %.20s for no package',
    async (value) => {
      const { problems } = await plan([], { files: { 'dinistiq/a.properties': `a=${value}` } });
      expect(problems).toMatchObject([{ code: 'unknown-class' }]);
    },
  );

  test('adds up the patterns of one file, without a word', async () => {
    const result = await planned({
      'dist/a.js': 'export class A {}\nexport class B {}',
      'config/dinistiq/app.properties': '@singletons=A\n@singletons=B',
    });
    expect([namesIn(result), result.warnings]).toEqual([['a', 'b'], []]);
  });
});

describe('an abstract class', () => {
  const handlers = {
    'dist/a.js': 'export class Root {}\nexport class MailHandler {}\nexport class BaseHandler {}',
    'config/dinistiq/app.properties': '@singletons=*Handler',
  };
  const source = 'export class MailHandler {}\nexport abstract class BaseHandler {}';

  test('that only the sources show gives advice, which fails nothing', () => {
    const root = project({ ...handlers, 'src/a.ts': source });
    const { status, stdout } = dinistiq(root, 'check', 'dist', '--strict');
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/app.properties:1 .*\(advice\)[^]*src.a\.ts[^]*!BaseHandler/),
    ]);
    expect(JSON.parse(dinistiq(root, 'check', 'dist', '--json').stdout)).toMatchObject({
      beans: 1,
      advice: [{ line: 1 }],
    });
    expect(dinistiq(root, 'check', 'dist', '--format', 'github').stdout).toMatch(/^::notice /);
    expect(dinistiq(root, 'graph', 'dist').stderr).toContain('(advice)');
    write(root, { 'config/dinistiq/app.properties': '@singletons=*Handler, !BaseHandler' });
    expect(dinistiq(root, 'check', 'dist').stdout).toBe('1 bean, no problems.\n');
  });

  test('that the build shows gives none, whatever its name', async () => {
    const map = btoa(
      JSON.stringify({
        version: 3,
        sources: ['x.ts'],
        sourcesContent: ['abstract class MailHandler {}'],
        mappings: '',
      }),
    );
    const text = `${handlers['dist/a.js']}\n//# source${'MappingURL'}=data:application/json;base64,${map}`;
    const result = await planned({ ...handlers, 'dist/a.js': text });
    expect([namesIn(result), result.advice]).toEqual([['baseHandler'], []]);
  });

  test.each(['dist/job.d.ts', 'src/job.ts'])('that has a scope is reported if %s shows it', async (file) => {
    const { warnings } = await planned({ 'dist/job.js': BEAN, [file]: 'export abstract class Job {}' });
    expect(warnings).toMatchObject([{ code: 'unused-decorator', message: expect.stringContaining('Job is abstract') }]);
  });
});

describe('a method that takes two arguments', () => {
  const users = {
    'dist/users.js': `@Singleton export class Users {
      MAX = 5; count = 0; size = 3; name = 'a\\tb'; tags = ['x', 'y']; on = !0; limit = -1e3; made = Date.now(); later;
      constructor() { this.hidden = 1; this.port = 80; }
      setPassword(userId, password) {}
      setLevel(level, persist) {}
      setMode(mode, quietly = false) {}
    }`,
  };
  const source = {
    'src/users.ts': `export class Users<A, B> extends Base<{ a: 1 }> {
      private readonly MAX = 5
      @Some.Decorator({ a: 1 }) protected count: Map<string, Set<number>> = 0
      static { run() }
      size = 3
      constructor(private hidden = 1) {}
      setPassword<T>(this: Users, userId: Map<A, B>, password: string): { a: 1 }[] {}
      setLevel(level: string): void;
      setLevel(level: string, persist?: boolean, ...rest: unknown[]) {}
    }`,
  };
  const listed = (files) => JSON.parse(dinistiq(project(files), 'settings', 'dist', '--json').stdout).settings;

  test('is not offered as a setting, and neither is a closed field', () => {
    expect(Object.fromEntries(listed({ ...users, ...source }).map((it) => [it.key, it.default]))).toEqual({
      later: undefined,
      level: undefined,
      limit: '-1000',
      mode: undefined,
      name: 'a\\tb',
      on: 'true',
      port: '80',
      size: '3',
      tags: 'x, y',
    });
    expect(listed(users).map(({ key }) => key)).not.toContain('password');
  });

  test('is refused as a target where TypeScript shows it, and else gives a warning', async () => {
    const env = { DINISTIQ__USERS__PASSWORD: 'x', DINISTIQ__USERS__LEVEL: 'y', DINISTIQ__USERS__MODE: 'z' };
    const known = await planned({ ...users, ...source }, { env });
    expect([messagesOf(known.problems), known.warnings]).toEqual([
      [expect.stringContaining('setPassword() takes 2')],
      [],
    ]);
    const unknown = await planned(users, { env });
    expect([unknown.problems, unknown.warnings.length]).toEqual([[], 2]);
  });

  test("of a library's class gives advice, and is still called", async () => {
    const files = { 'dinistiq/a.properties': 'server=node:http#Server', 'beans/server.properties': 'timeout=5' };
    const container = wire([], { files, strict: true });
    expect(container.getBean('server').timeout).toBe(5);
    expect(container.plan.advice).toMatchObject([{ bean: 'server', line: 1 }]);
  });

  test("is quiet as a hook or a constructor where TypeScript shows a '?'", async () => {
    const files = {
      'dist/a.js':
        '@Singleton export class A { @PostConstruct open(quietly) {} }\nexport class B { constructor(x, y) {} }',
      'config/dinistiq/app.properties': 'b=B(hi)',
    };
    expect((await planned(files)).warnings).toHaveLength(2);
    const types = 'class A { open(quietly?: boolean): void; }\nclass B { constructor(x: string, y?: string); }';
    expect((await planned({ ...files, 'dist/a.d.ts': types })).warnings).toEqual([]);
  });
});

describe('a method that an @ key names', () => {
  const minified = (text) =>
    new Function(transformSync(`globalThis.made = ${text}`, { minify: true }).code + ';return made')();
  const SINK = 'class { close(done) { setTimeout(() => { this.isFlushed = true; done?.(this.error); }, 5); } }';

  async function closed(type, line, options) {
    const warnings = [];
    Object.defineProperty(type, 'name', { value: 'Sink' });
    const files = { 'dinistiq/a.properties': 'sink=Sink()', 'beans/sink.properties': line };
    const container = await create([type], { files, onWarning: (it) => warnings.push(it), ...options });
    const sink = container.getBean('sink');
    const advice = container.plan.advice.length;
    await container.close();
    return { isFlushed: Boolean(sink.isFlushed), warnings: warnings.length, advice };
  }

  test.each([
    ['@destroy=close(callback)', { isFlushed: true, warnings: 0, advice: 0 }],
    ['@stop=close( callback )', { isFlushed: true, warnings: 0, advice: 0 }],
    ['@init=close(callback)', { isFlushed: true, warnings: 0, advice: 0 }],
    ['@destroy=close()', { isFlushed: false, warnings: 0, advice: 0 }],
    ['@destroy=close', { isFlushed: false, warnings: 1, advice: 0 }],
  ])('%s, after minifying and under strict', async (line, expected) => {
    expect(await closed(minified(SINK), line, { strict: true })).toEqual(expected);
  });

  test('is still waited for if its parameter is called done, with advice', async () => {
    const type = new Function(`return ${SINK}`)();
    expect(await closed(type, '@destroy=close')).toEqual({ isFlushed: true, warnings: 0, advice: 1 });
    expect(await closed(type, '@destroy=close()')).toEqual({ isFlushed: false, warnings: 0, advice: 0 });
  });

  test('that has parameters and gives a promise is quiet', async () => {
    const type = minified('class { async close(force) { this.isFlushed = !force; } }');
    expect(await closed(type, '@destroy=close')).toEqual({ isFlushed: true, warnings: 0, advice: 0 });
  });

  test('fails with the error of its callback, and takes no other argument', async () => {
    const type = minified(SINK);
    type.prototype.error = new Error('disk full');
    expect((await problem(() => closed(type, '@destroy=close(callback)'), 'close-failed')).message).toContain(
      'disk full',
    );
    await problem(() => closed(type, '@destroy=close(done)'), 'bad-value');
    await tick(10);
  });
});

describe('an annotation with a class as its argument', () => {
  const program = (helper, options = '') => `import { annotation, Dinistiq, Singleton } from 'dinistiq';
    const RepoOf = annotation('RepoOf'${options});
    const Job = annotation('Job');
    class User {}
    function ${helper}(type) { const made = RepoOf(type); return made; }
    @${helper}(User) @Singleton class Users {}
    @${helper}(User) @Singleton class Admins {}
    @Singleton @Job class Nightly {}
    const container = new Dinistiq([], {}, { classes: [Users, Admins, Nightly], config: [] });
    console.log(container.findAnnotated(RepoOf).map((it) => it.name + (it.value === User)).join(),
      container.getBean(Nightly).constructor === Nightly, container.plan.advice.length);`;
  const EXPECTED = 'adminstrue,userstrue true 0\n';

  test.each(['rep', 'r', 'repo', 'decorateWith'])('works through a helper called %s', (helper) => {
    expect(node(project({ 'main.js': program(helper) }), 'main.js').output).toBe(EXPECTED);
  });

  test.each([
    [false, ''],
    [true, ''],
    [true, ', { takesClass: true }'],
  ])('works after esbuild (minified: %s%s)', (minify, options) => {
    const text = program('rep', options).replace(
      /@Singleton (@Job )?class (\w+)/g,
      (_, job = '', name) => `@Singleton @Named('${name.toLowerCase()}') ${job}class ${name}`,
    );
    const root = project({ 'main.ts': text.replace('annotation,', 'annotation, Named,') });
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
    buildSync({ absWorkingDir: root, entryPoints: ['main.ts'], outfile: 'out.js', format: 'esm', minify, tsconfigRaw });
    rmSync(join(root, 'main.ts'));
    expect(node(root, 'out.js').output).toBe(EXPECTED);
  });

  test('that is applied by hand gives advice, until it says that it takes none', async () => {
    const adviceFor = async (Job) => {
      class Nightly {}
      Singleton(Nightly);
      return (await plan([Job(Nightly) ?? Nightly])).advice;
    };
    expect(messagesOf(await adviceFor(annotation('Job')))).toEqual([expect.stringContaining('takesClass: false')]);
    expect(await adviceFor(annotation('Job', { takesClass: false }))).toEqual([]);
  });
});

test.each([
  ['@Named', () => Named(undefined)],
  ['@Property', () => Property(undefined)],
  ['a qualifier', () => qualifier('Region')(undefined)],
  ['an annotation', () => annotation('Retry')(undefined)],
  ["@RequiresProperty's name", () => RequiresProperty(undefined)],
  ["@RequiresProperty's value", () => RequiresProperty('MODE', undefined)],
  ['named()', () => Inject(named(undefined))],
])('an explicit undefined is refused in %s', async (_, use) => {
  expect((await problem(use, 'bad-decorator')).message).toContain('import cycle');
});
