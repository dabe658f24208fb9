import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { checkout, cli, dinistiq, folder, node, project, start, write } from '../support/project.ts';
import { TYPED_APP, TYPED_APP_OUTPUT } from '../support/typed-app.ts';

const packages = ['typescript', '@types', 'tsx'];
const wiringOf = (root) => readFileSync(join(root, 'src/wiring.gen.ts'), 'utf8');
const tsc = (root) => node(root, join(checkout, 'node_modules/typescript/bin/tsc'));

function compiled(name) {
  const root = project(TYPED_APP, { packages, name });
  expect(dinistiq(root, 'compile', 'src', '--out', 'src/wiring.gen.ts')).toMatchObject({ status: 0, stderr: '' });
  return root;
}

function small(source, files) {
  const tsconfig = JSON.stringify({
    compilerOptions: { strict: true, module: 'nodenext', experimentalDecorators: true },
  });
  return project(
    {
      'tsconfig.json': tsconfig,
      'src/a.ts': `import { Bean, Factory, Inject, Named, Singleton } from 'dinistiq';\n${source}`,
      ...files,
    },
    { packages },
  );
}

describe('compiled wiring', () => {
  test('type-checks, and wires interfaces, generics, collections and settings from the source alone', () => {
    const root = compiled();
    expect(tsc(root)).toMatchObject({ status: 0, output: '' });
    const { stdout, stderr } = node(root, 'dist/src/main.js');
    expect([stderr, JSON.parse(stdout || '0')]).toEqual(['', TYPED_APP_OUTPUT]);
  });

  test('is the same in any folder', () => {
    expect(wiringOf(compiled('My App (v2) #1'))).toBe(wiringOf(compiled()));
  });

  test('of format 1 still type-checks and runs', () => {
    // This fixture is what users have committed. It is never regenerated.
    const stored = readFileSync(join(checkout, 'test/fixtures/wiring-format-1.ts'), 'utf8');
    const root = project({ ...TYPED_APP, 'src/wiring.gen.ts': stored }, { packages });
    expect(tsc(root).output).toBe('');
    expect(JSON.parse(node(root, 'dist/src/main.js').output)).toEqual(TYPED_APP_OUTPUT);
  });

  test('runs from a minified bundle with nothing beside it, and can be rewired there', () => {
    const root = compiled();
    const target = folder();
    buildSync({
      entryPoints: [join(root, 'src/main.ts')],
      outfile: join(target, 'main.mjs'),
      bundle: true,
      minify: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
    });
    cpSync(join(root, 'config'), join(target, 'config'), { recursive: true });
    expect(JSON.parse(node(target, 'main.mjs').output)).toEqual(TYPED_APP_OUTPUT);
    write(target, { 'config/dinistiq/site.properties': 'mailer=mail.LogMailer' });
    const { sent, given } = JSON.parse(node(target, 'main.mjs').output);
    expect([sent, given.slice(0, 2)]).toEqual([
      ['log a', 'log b'],
      ['mailer', 'printer'],
    ]);
  });

  test('lets check find every misspelt key and bad value, and point at the source line', () => {
    const root = compiled();
    write(root, {
      'config/beans/smtpMailer.properties': 'zpi=1\nmode=ssl\nports=a\nlevel=3\nprot=1\n@init=opne',
      'config/beans/signup.properties': '',
    });
    const { problems, unchecked } = JSON.parse(
      dinistiq(root, 'check', 'src/wiring.gen.ts', '--json', '-DPORT=1').stdout,
    );
    expect(unchecked.filter((it) => it.bean !== 'extra')).toEqual([]);
    expect(problems.map(({ file, line, message }) => `${file.slice(root.length)}:${line} ${message.split('\n')[0]}`))
      .toMatchInlineSnapshot(`
      [
        "/config/beans/smtpMailer.properties:1 The class SmtpMailer has no setter, field or point named zpi. Did you mean zip?",
        "/config/beans/smtpMailer.properties:2 The value "ssl" is not one of plain, tls.",
        "/config/beans/smtpMailer.properties:3 The value "a" is not a number. Write digits only, with no unit.",
        "/config/beans/smtpMailer.properties:4 The value "3" is not one of Low, High, 0, 5.",
        "/config/beans/smtpMailer.properties:5 The class SmtpMailer has no setter, field or point named prot. Did you mean port?",
        "/config/beans/smtpMailer.properties:6 The bean smtpMailer has no method opne.",
        "/src/signup.ts:19 signup -> constructor parameter title is a plain String, which does not say which bean or value is meant.",
      ]
    `);
    expect(dinistiq(root, 'explain', 'users', 'src/wiring.gen.ts').stdout).toContain(
      'the class Users (src/repos.ts:7)',
    );
    expect(dinistiq(root, 'graph', 'src/wiring.gen.ts').stdout).toContain('["printer"]');
  });
});

describe('what the source says', () => {
  /** Compiles, type-checks and starts a small project, and gives its bean `app`, or its problems. */
  function appOf(source, files) {
    const main = `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js';
      console.log(JSON.stringify(await Dinistiq.create(wiring).then((it) => it.getBean('app'), (error) => error.problems.map((it: any) => it.code))));`;
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      types: ['node'],
      experimentalDecorators: true,
      skipLibCheck: true,
    };
    const root = small(source, { 'src/main.ts': main, 'tsconfig.json': JSON.stringify({ compilerOptions }), ...files });
    expect([dinistiq(root, 'compile', 'src').stderr, tsc(root).output]).toEqual(['', '']);
    return JSON.parse(node(root, 'src/main.js').output);
  }
  const TYPES = 'export interface Repo<T> { it?: T } export class User { name = 1 } export class Order { total = 1 }';

  test.each([
    [
      'export class Mem<T> implements Repo<T> {} @Factory export class F { @Bean users() { return new Mem<User>(); } }',
      'Repo<Order>',
    ],
    [
      'export class Mem<T> { it?: T } @Factory export class F { @Bean(Mem) users() { return new Mem<User>(); } }',
      'Mem<Order>',
    ],
    ['@Singleton export class Log<T extends User> implements Repo<T> {}', 'Repo<Order>'],
    ['@Singleton export class Classes implements Repo<typeof User> {}', 'Repo<User>'],
  ])('%s is no %s', (source, type) => {
    expect(appOf(`${TYPES} ${source} @Singleton export class App { constructor(readonly it: ${type}) {} }`)).toEqual([
      'missing-bean',
    ]);
  });

  test("converts unions, tuples and setters' values exactly, also on a @Bean result", () => {
    const source = `export class Money { private constructor() {} }
      export class Options {
        ttl: number | false = false; size: number | 'auto' = 'auto'; trust: boolean | string = false; zip?: string;
        range: [number, number] = [0, 0]; mode = 'fast' as 'fast' | 'slow'; seen: unknown;
        get wait(): number { return 1; } set wait(text: string) { this.seen = text; }
      }
      @Factory export class F { @Bean app() { return new Options(); } }`;
    const settings = (text) => appOf(source, { 'config/beans/app.properties': text });
    expect(settings('ttl=1\nsize=10\ntrust=loopback\nzip=123\nrange=1,2\nwait=30')).toEqual({
      ttl: 1,
      size: 10,
      trust: 'loopback',
      zip: '123',
      range: [1, 2],
      mode: 'fast',
      seen: '30',
    });
    expect(settings('size=bogus\nmode=bogus')).toEqual(['bad-value', 'bad-value']);
  });

  test("fills the constructor of a package's base class", () => {
    const files = {
      'node_modules/base/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/base/index.js':
        'export class Db { name = "db" } export class Base { constructor(db) { this.db = db; } }',
      'node_modules/base/index.d.ts':
        'export class Db { name: string } export class Base { constructor(db: Db, retries?: number); }',
    };
    const source =
      "import { Base, Db } from 'base'; @Singleton export class MyDb extends Db {} @Singleton export class App extends Base {}";
    expect(appOf(source, files)).toEqual({ db: { name: 'db' } });
  });
});

describe('the command', () => {
  test.each([
    [
      'interface A {} interface B { b: 1 }\n@Singleton export class C { constructor(it: A | B) {} }',
      'unknown-type',
      3,
      'A | B, is not one class or interface',
    ],
    ['@Singleton export class C {\n@Inject it: any; }', 'unknown-type', 3, 'the member it, any'],
    [
      "import type { Gone } from './gone.js';\n@Singleton export class C { constructor(it: Gone[]) {} }",
      'unknown-type',
      3,
      'cannot resolve',
    ],
    ['class Hidden {}\n@Singleton export class C { constructor(it: Hidden) {} }', 'unknown-type', 3, 'Export it'],
    ['@Factory export class F {\n@Bean it() { return { a: 1 }; } }', 'unknown-type', 3, '@Bean(Object)'],
    [
      '@Singleton export class C { constructor(a: string); constructor(a: number); constructor(a: unknown) {} }',
      'unknown-type',
      2,
      'several constructor signatures',
    ],
    ['export namespace N { @Singleton export class A {} }', 'unknown-class', 2, 'namespace'],
    ['@Singleton class Hidden {}', 'unknown-class', 2, 'not exported'],
    ["import wiring from './wiring.gen.js';\nexport class C {}", 'cycle', 2, 'cannot import the wiring'],
    ['export class C {\nit: = 1 }', 'load-failed', 3, 'does not parse'],
  ])('does not guess: %s', (source, code, line, text) => {
    const root = small(source);
    const { status, stdout } = dinistiq(root, 'compile', 'src', '--json');
    expect([status, existsSync(join(root, 'src/wiring.gen.ts'))]).toEqual([1, false]);
    expect(JSON.parse(stdout).problems).toMatchObject([
      { code, line, file: join(root, 'src/a.ts'), message: expect.stringContaining(text) },
    ]);
  });

  test('leaves alone what decorators state, and keeps odd names text', () => {
    const root = small(`export enum E { "'); throw 1; //" = "\\u2028'\\\\" }
      @Singleton export class C { "__proto__"?: E; "a'b"?: "\${x}\`" | '\\n'; constructor(@Named('x') x: any, @Inject(Object) y: unknown) {} }`);
    expect(dinistiq(root, 'compile', 'src')).toMatchObject({ status: 0 });
    const script =
      "import w from './src/wiring.gen.ts'; console.log(JSON.stringify(Object.entries(w.findClasses()[0].source.members)));";
    expect(JSON.parse(node(write(root, { 'show.js': script }), '--import', 'tsx', 'show.js').output)).toEqual([
      ['__proto__', { value: { oneOf: { "'); throw 1; //": "\u2028'\\" } } }],
      ["a'b", { value: { oneOf: ['\n', '${x}`'] } }],
    ]);
  });

  test('--check fails when the file is missing or stale, and writes nothing', () => {
    const root = small('@Singleton export class A {}');
    const check = () => dinistiq(root, 'compile', 'src', '--check').status;
    expect([check(), dinistiq(root, 'compile', 'src').status, check()]).toEqual([1, 0, 0]);
    write(root, { 'src/b.ts': 'export class B {}' });
    expect([check(), wiringOf(root).includes('b.js')]).toEqual([1, false]);
  });

  test('overwrites only a file that it wrote', () => {
    const root = small('', { 'src/wiring.gen.ts': 'mine' });
    expect([dinistiq(root, 'compile', 'src').status, wiringOf(root)]).toEqual([1, 'mine']);
  });

  test('--watch keeps the file fresh, past a mistake', async () => {
    const root = small('@Singleton export class A {}');
    const running = await start(root, [cli, 'compile', 'src', '--watch'], /written/);
    write(root, { 'src/new/b.ts': 'export class {' });
    await expect.poll(() => running.output, { timeout: 20_000 }).toContain('does not parse');
    write(root, { 'src/new/b.ts': 'export class B {}' });
    await expect.poll(() => wiringOf(root), { timeout: 20_000 }).toContain('./new/b.js');
    expect(await running.stop()).toBe(0);
  });
});
