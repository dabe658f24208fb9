import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, dinistiq, link, node, start, write } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

function verdict(root, ...args) {
  const { stdout, output } = dinistiq(root, 'check', '--json', ...args);
  expect(stdout, output).toMatch(/^\{/);
  const { problems, unchecked = [], warnings = [] } = JSON.parse(stdout);
  const show = ({ file = '', line, message, key }) => `${relative(root, file)}:${line} ${message ?? key}`;
  return { problems: problems.map(show), unchecked: unchecked.map(show), warnings: warnings.map(show) };
}
const SOUND = { problems: [], unchecked: [], warnings: [] };
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));
const HEAD = "import { all, Bean, Factory, Inject, Named, provider, Singleton, type Provider } from 'dinistiq';\n";
const manifest = (more) => JSON.stringify({ type: 'module', ...more });

describe('check of the sources uses their types', () => {
  const MODEL = `${HEAD}export class Book { title = '' } export class Shelf { size = 0 }
    export abstract class Repo<T> { items: T[] = [] }
    export abstract class Marker<T> {}
    @Singleton export class ShelfRepo extends Repo<Shelf> {}
    @Singleton export class ShelfMarker extends Marker<Shelf> {}
    type Books = Repo<Book>;`;

  test('and reports a bean with other type arguments, at any kind of point', () => {
    const users = `
      @Singleton export class A { constructor(repo: Repo<Book>) {} }
      @Singleton export class B { @Inject repo!: Books; }
      @Singleton export class C { @Inject(provider(Repo)) repo!: Provider<Repo<Book>>; }
      @Singleton export class D { @Inject(all(Repo)) repos!: Repo<Book>[]; }
      @Singleton export class E { @Inject use(marker: Marker<Book>) {} }
      @Factory export class F { @Bean book(repo: Repo<Book>): Book { return new Book(); } }
      @Singleton export class G { constructor(a: Repo<Shelf>, b: Repo<any>, c: Marker<unknown>, d?: Repo<{ size: number }>) {} }`;
    const { problems } = verdict(sourceProject({ 'src/a.ts': MODEL + users }), 'src');
    expect(problems.map((text) => text.split(' ')[0])).toEqual(
      [8, 9, 10, 11, 12, 13].map((line) => `src/a.ts:${line}`),
    );
    expect(problems[0]).toContain('is a Repo<Shelf>, and no Repo<Book>');
  });

  test('and reports arguments and settings of plain classes, but not a bean that its shape lets pass', () => {
    const root = sourceProject({
      'src/a.ts': `export class Db {} export class Log {}
        export interface Clock { now(): number }
        export class Mailer { send() {} } export class Fake { send() {} } export class Watch { now() { return 1; } }
        export class S { constructor(db: Db, log: Log) {} }
        export class T { clock?: Clock = undefined; constructor(mailer: Mailer, name?: string) {} }
        export const make = (clock: Clock) => ({ clock });`,
      'config/dinistiq/a.properties':
        '@singletons=Db, Log, Fake, Watch\ns=S(${log}, ${db})\nt=T(${fake})\nu=T(${watch})\nv=~/a#make(${db})\nw=~/a#make(${watch})',
      'config/beans/t.properties': 'clock=${watch}',
      'config/beans/u.properties': 'clock=${fake}',
    });
    expect(verdict(root, 'src', '--strict').problems).toEqual(
      containing(
        'u.properties:1 The bean fake',
        'a.properties:2 The bean log',
        'a.properties:4 The bean watch',
        'a.properties:5 The bean db',
      ),
    );
  });
});

describe('check of the sources takes in what the code gives the container', () => {
  const BEANS = `import { annotation, Inject, Named, Profile, Singleton } from 'dinistiq';
    export class Pool {} export class Absent {}
    export const Now = annotation('Now');
    @Singleton @Profile('prod') export class Pay {}
    @Singleton export class Shop {
      @Inject pay!: Pay;
      @Named('title') title!: string;
      @Inject pool!: Pool;
      @Inject @Now opened!: number;
    }`;
  const app = (profiles, more = '') =>
    sourceProject({
      'src/beans.ts': BEANS + more,
      'src/old.ts': 'export class Old {}\nthrow new Error();',
      'src/main.ts': `import { Dinistiq as Container } from 'dinistiq'; import { Now, Pool } from './beans.js';
        const externals = { title: 'Shop', main: new Pool() };
        await Container.create('dist', externals, { profiles: ${profiles}, exclude: ['old.*'], extensions: [{ name: 'now', supply: [[Now, Date.now]] }] });`,
    });

  test('and lists what only that can settle', () => {
    expect(verdict(app("['prod']"), 'src', '--strict')).toMatchObject({
      problems: [],
      unchecked: containing('field pool', 'field opened'),
    });
    const { problems, unchecked } = verdict(app('[String(1)]'), 'src');
    expect([problems, unchecked[0]]).toEqual([[], expect.stringMatching(/field pay.*src.main.ts:3.*check --/)]);
  });

  test('and still reports what it cannot', () => {
    const broken = '\n@Singleton export class Broken { constructor(absent: Absent) {} }';
    expect(verdict(app('[String(1)]', broken), 'src').problems).toEqual(
      containing('constructor parameter absent needs an Absent'),
    );
  });
});

describe('check of the sources loads what the build loads', () => {
  const A = "import { Singleton } from 'dinistiq';\n@Singleton export class A {}";
  const user = (line) =>
    `import { Singleton } from 'dinistiq';\n${line}\n@Singleton export class User { constructor(a: A) {} }`;

  test.each([
    ['a .cts bean', { 'src/a.cts': A, 'src/user.ts': user("import { A } from './a.cjs';") }, {}],
    ['a .mts bean in CommonJS', { 'src/a.mts': A }, { type: 'commonjs' }],
    [
      'JavaScript among the sources',
      {
        'src/a.ts': A,
        'src/index.js': "export { A } from './a.js';",
        'src/user.ts': user("import { A } from './index.js';"),
      },
      { allowJs: true },
    ],
    [
      'the same in CommonJS',
      {
        'src/a.ts': A,
        'src/index.js': "export { A } from './a';",
        'src/user.ts': user("import { A } from './index';"),
      },
      { allowJs: true, type: 'commonjs' },
    ],
    [
      "an import() of the package's own imports",
      {
        'package.json': manifest({ imports: { '#a': './dist/a.js' } }),
        'src/a.ts': A,
        'src/user.ts': "export class User {}\nif (!(await import('#a')).A) throw new Error();",
      },
      {},
    ],
  ])('%s', (_, files, options) => {
    expect(verdict(sourceProject(files, options), 'src')).toEqual(SOUND);
  });

  test('an import() in CommonJS', () => {
    const root = sourceProject(
      {
        'src/a.ts': A,
        'src/user.ts': `import { PostConstruct, Singleton } from 'dinistiq'; import { A } from './a';
          @Singleton export class User { @PostConstruct async open() { if ((await import('./a.js')).A !== A) throw new Error('two copies'); } }`,
      },
      { type: 'commonjs' },
    );
    expect(verdict(root, 'src', '--start')).toEqual(SOUND);
  });

  test.each(['../lib/dist/a.js', 'lib'])('a referenced project that has not been built, as %s', (specifier) => {
    const root = sourceProject({
      'src/user.ts': `import { A } from '${specifier}';\nexport class User extends A {}`,
      'lib/src/a.ts': "import { size } from './size.js';\nexport class A { size: number = size; }",
      'lib/src/size.ts': 'export const size: number = 1;',
      'lib/package.json': manifest({ name: 'lib', exports: './dist/a.js' }),
      'lib/tsconfig.json': JSON.stringify({
        compilerOptions: { composite: true, module: 'nodenext', rootDir: 'src', outDir: 'dist', types: [] },
      }),
      'config/dinistiq/a.properties': 'user=User',
    });
    link(root, 'node_modules/lib', join(root, 'lib'));
    const config = JSON.parse(readFileSync(join(root, 'tsconfig.json')));
    write(root, { 'tsconfig.json': JSON.stringify({ ...config, references: [{ path: 'lib' }] }) });
    expect(verdict(root, 'src')).toEqual(SOUND);
  });

  test('and refuses a declared path that no start would find, whatever is installed', () => {
    const root = sourceProject({
      'package.json': manifest({ devDependencies: { 'ts-node': '*' }, dinistiq: { emitsTypes: true } }),
      'src/a.ts': A,
      'config/dinistiq/a.properties': 'x=../../src/a#A\ny=../../src/a.js#A\nz=../../dist/a.js#A',
    });
    expect(verdict(root, 'src').problems).toEqual(containing(':1 There is no file', ':2 There is no file'));
  });

  test('and lists an alias, unless package.json states whether the build follows it', () => {
    const root = sourceProject(
      { 'src/a.ts': A, 'src/user.ts': user("import { A } from '@/a.js';") },
      { paths: { '@/*': ['./src/*'] } },
    );
    const stating = (resolvesAliases) =>
      verdict(
        write(root, {
          'package.json': manifest({ scripts: { build: 'make' }, dinistiq: { emitsTypes: true, resolvesAliases } }),
        }),
        'src',
      );
    expect(stating(undefined)).toEqual({ ...SOUND, unchecked: containing('@/a.js') });
    expect([stating(true), stating(false).problems.length]).toEqual([SOUND, 1]);
  });
});

test('an import cycle through an index file is named by both forms', () => {
  const root = sourceProject(
    {
      'src/index.ts': "export * from './a';\nexport * from './b';",
      'src/a.ts':
        "import { Singleton } from 'dinistiq'; import { B } from './index';\n@Singleton export class A { constructor(b: B) {} }",
      'src/b.ts': "import { Singleton } from 'dinistiq';\n@Singleton export class B {}",
      'src/main.ts': "import './index'; import { Dinistiq } from 'dinistiq'; new Dinistiq('dist');",
    },
    { type: 'commonjs' },
  );
  node(root, TSC);
  expect(verdict(root, '--', 'node', 'dist/main.js').problems).toEqual(
    containing('dist/a.js -> dist/index.js -> dist/a.js'),
  );
  expect(verdict(root, 'src').unchecked).toEqual(containing('src/a.ts -> src/index.ts -> src/a.ts'));
});

describe('compiled wiring', () => {
  const files = (specifier) => ({
    'src/a.ts': `${HEAD}export interface Mailer { send(): void }
      @Singleton export class Smtp implements Mailer { send() {} }
      @Singleton export class Signup { constructor(mailer: Mailer) {} }`,
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; import wiring from '${specifier}'; new Dinistiq(wiring);`,
  });

  test.each([
    ['@/wiring.gen', 'src/wiring.gen.ts'],
    ['./made/beans.js', 'src/made/beans.ts'],
  ])('is found as %s, also before it is written', (specifier, out) => {
    const root = sourceProject(files(specifier), { paths: { '@/*': ['./src/*'] }, module: 'preserve', noEmit: true });
    expect(verdict(root, 'src').problems).toEqual(
      containing(`${out}:undefined The application starts from this wiring`),
    );
    dinistiq(root, 'compile', 'src', '--out', out);
    expect(verdict(root, 'src')).toEqual(SOUND);
  });

  test.each(['src', 'dist'])('is written for the key scan=%s', (scan) => {
    const root = sourceProject({ ...files('./wiring.gen.js'), 'package.json': manifest({ dinistiq: { scan } }) });
    expect(dinistiq(root, 'compile').output).toBe('src/wiring.gen.ts written: 2 classes.\n');
  });

  test('imports without endings in CommonJS, and one with endings is still up to date', () => {
    const root = sourceProject(files('./wiring.gen'), { type: 'commonjs' });
    dinistiq(root, 'compile', 'src');
    const text = readFileSync(join(root, 'src/wiring.gen.ts'), 'utf8');
    expect(text).toContain("from './a';");
    write(root, { 'src/wiring.gen.ts': text.replace("'./a'", "'./a.js'") });
    expect([dinistiq(root, 'compile', 'src', '--check').status, verdict(root, 'src')]).toEqual([0, SOUND]);
  });

  test('gives advice that works for interfaces', () => {
    const root = sourceProject({
      ...files('./wiring.gen.js'),
      'package.json': manifest({ dinistiq: { wiring: 'src/wiring.gen.ts' } }),
      'src/b.ts': `${HEAD}export interface Mailer { post(): void } export interface Projector<T> { of(it: T): void }
        @Singleton export class B { constructor(mailer: Mailer, roles: Projector<Date>) {} }`,
    });
    expect(verdict(root, 'src').problems).toEqual([
      expect.stringMatching(
        /parameter mailer[^]*another type named Mailer from src.a\.ts, and this is the one from src.b\.ts/,
      ),
      expect.stringMatching(/parameter roles[^@]*implement or extend Projector<Date>\.$/),
    ]);
  });
});

describe('positions', () => {
  const BROKEN = {
    'src/deep/b.ts': `${HEAD}class Absent {}\n@Singleton export class B {\n  @Inject absent!: Absent;\n}`,
  };

  test.each(['/', 'https://example.org/app/'])('are those of the source with the sourceRoot %s', (sourceRoot) => {
    const root = sourceProject(BROKEN, { sourceMap: true, sourceRoot });
    node(root, TSC);
    expect(verdict(root, 'dist').problems).toEqual(containing('src/deep/b.ts:4 '));
  });

  test('are those of the source with an index map', () => {
    const root = sourceProject(BROKEN, { sourceMap: true });
    node(root, TSC);
    const map = JSON.parse(readFileSync(join(root, 'dist/deep/b.js.map')));
    write(root, {
      'dist/deep/b.js.map': JSON.stringify({ version: 3, sections: [{ offset: { line: 0, column: 0 }, map }] }),
    });
    expect(verdict(root, 'dist').problems).toEqual(containing('src/deep/b.ts:4 '));
  });
});

test('check --watch goes on while folders come and go, and sees a linked folder', async () => {
  const root = sourceProject({
    'src/a.ts': `${HEAD}@Singleton export class A { size = 1; }`,
    'shared/a.properties': 'size=2',
  });
  link(root, 'config/beans', join(root, 'shared'));
  const watcher = await start(root, [cli, 'check', 'src', '--watch', '--format', 'line'], /no problems[^]*Watching/);
  for (let round = 0; round < 300; round++) {
    mkdirSync(join(root, `src/x${round % 7}/y/z`), { recursive: true });
    rmSync(join(root, `src/x${(round + 3) % 7}`), { recursive: true, force: true });
    await new Promise((resolve) => setTimeout(resolve, round % 50 === 0 ? 110 : 1));
  }
  await expect.poll(() => watcher.output, { timeout: 30_000 }).toMatch(/Watching[^]*Watching for changes.\n\n$/);
  write(root, { 'shared/a.properties': 'sise=2' });
  await expect.poll(() => watcher.output, { timeout: 30_000 }).toContain('named sise');
  expect(await watcher.stop()).toBe(0);
});

test.each([
  ['a type that one supplies', "const Log = token('Log');", '@Inject(Log) log: unknown;'],
  ['an annotation that needs one', "const Tx = annotation('Tx', { needsExtension: true });", '@Tx save() {}'],
  ['an annotation that names one', "const Tx = annotation('Tx', { needsExtension: 'tx' });", '@Tx save() {}'],
])('%s is unchecked where the code gives extensions, and else a problem', (_, declaration, member) => {
  const verdictWith = (options) =>
    verdict(
      sourceProject({
        'package.json': manifest({ dinistiq: { emitsTypes: true } }),
        'src/a.ts': `${HEAD}import { annotation, token } from 'dinistiq'; ${declaration} @Singleton export class A { ${member} }`,
        'src/main.ts': `import { Dinistiq, type Extension } from 'dinistiq'; declare const extensions: Extension[]; await Dinistiq.create('dist', {}, ${options});`,
      }),
      'src',
    );
  expect(verdictWith('{ extensions }')).toEqual({ ...SOUND, unchecked: containing('may settle that') });
  expect(verdictWith('{}')).toEqual({ ...SOUND, problems: containing('src/a.ts:2') });
});

test.each([
  ['0.2', containing('tax is a plain value')],
  ["'a' + Date.now()", containing('tax is a plain value')],
  ['Date.now() > 0', containing('tax is a plain value')],
  ['{ rate: 0.2 }', []],
])('the external bean %s is judged for a token of its name as the start judges it', (value, problems) => {
  const root = sourceProject({
    'package.json': manifest({ dinistiq: { emitsTypes: true } }),
    'src/a.ts': `${HEAD}import { token } from 'dinistiq'; @Singleton export class A { @Inject(token('Tax')) tax: unknown; }`,
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; await Dinistiq.create('dist', { tax: ${value} });`,
  });
  expect(verdict(root, 'src')).toEqual({ ...SOUND, problems });
});
