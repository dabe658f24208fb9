import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, dinistiq, node, run, start, write } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

/** Each problem as `file:line code`. */
function checked(root, ...args) {
  const { stdout, output } = dinistiq(root, 'check', '--json', ...args);
  expect(stdout, output).toMatch(/^\{/);
  const { problems, unchecked = [] } = JSON.parse(stdout);
  return [
    ...problems.map(({ file, line, code }) => `${relative(root, file)}:${line} ${code}`),
    ...unchecked.map(({ key, message }) => `unchecked ${key ?? message}`),
  ];
}

const BROKEN = {
  'src/base.ts': `import { Inject } from 'dinistiq';
export class Absent {}
export class Base {
  /** inherited */
  @Inject(Absent) inherited!: Absent;
}`,
  'src/billing/invoices.ts': `import { Inject, Property, Singleton } from 'dinistiq';
import { Absent, Base } from '../base.js';
interface Rates<A, B> { tax: A | B }
@Singleton export class Clock {}

@Singleton
@Inject(Clock, Absent)
export class Invoices extends Base {
  label: Pick<Invoices, 'field'> | Rates<{ field: 1 }, 2> | undefined = undefined;
  @Inject(Absent)
  field!: Absent;
  @Property({ required: true }) currency!: string;
  constructor(
    readonly clock: Clock | Rates<1, () => void>,
    readonly absent: Absent,
  ) { super(); }
}`,
};
const POSITIONS = [
  'src/base.ts:5 missing-bean',
  'src/billing/invoices.ts:11 missing-bean',
  'src/billing/invoices.ts:12 missing-setting',
  'src/billing/invoices.ts:15 missing-bean',
];

describe('positions are those of the source', () => {
  test.each([
    ['a map', { sourceMap: true }],
    ['an inline map in CommonJS', { inlineSourceMap: true, type: 'commonjs' }],
    ['standard decorators', { sourceMap: true, experimentalDecorators: false, emitDecoratorMetadata: false }],
  ])('with %s', (_, options) => {
    const root = sourceProject(BROKEN, options);
    node(root, TSC);
    expect(checked(root, 'dist')).toEqual(POSITIONS);
    expect(dinistiq(root, 'explain', 'invoices', 'dist').stdout).toContain('(src/billing/invoices.ts:8)');
  });

  test('also where the sources are not deployed; a lost map leaves those of the build', () => {
    const root = sourceProject(BROKEN, { sourceMap: true });
    node(root, TSC);
    rmSync(join(root, 'src'), { recursive: true });
    expect(checked(root, 'dist')).toEqual(POSITIONS);
    write(root, { 'dist/billing/invoices.js.map': '{' });
    expect(checked(root, 'dist').join()).toContain('dist/billing/invoices.js:');
  });

  test('a sound start reads no map', () => {
    const root = sourceProject(
      {
        'src/a.ts': `import { Singleton } from 'dinistiq'; @Singleton export class A {} export class B {}`,
        'config/dinistiq/app.properties': 'a=B',
        'main.js': `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
        const read = fs.readFileSync; fs.readFileSync = (path, ...rest) => (console.log(String(path)), read(path, ...rest));
        syncBuiltinESMExports(); new (await import('dinistiq')).Dinistiq('dist');`,
      },
      { sourceMap: true },
    );
    node(root, TSC);
    // Node itself reads the maps while it records coverage.
    const { output } = run(root, process.execPath, ['main.js'], { env: { NODE_V8_COVERAGE: undefined } });
    expect([output.includes('dist/a.js'), output.includes('.map')]).toEqual([true, false]);
  });
});

const APP = {
  'src/mail/mailer.ts': `import { Singleton } from 'dinistiq';
    import { Clock } from '../clock.js';
    @Singleton export class Mailer {
      host = 'localhost';
      port = 25;
      timeout = 30 * 1000;
      security: 'none' | 'tls' = 'none';
      declare ghost: string;
      constructor(readonly clock: Clock) { throw new Error('Nothing is constructed.'); }
      setRetries(count: number) { this.port = count; }
    }`,
  'src/clock.ts': `import { Singleton } from 'dinistiq';
    @Singleton export class Clock {}
    export class Pair { constructor(readonly a: string, readonly b: number, readonly c = 1) {} }
    export const make = (clock: Clock) => ({ clock });`,
  'config/dinistiq/app.properties': 'pair=Pair(a, 1)\nmade=~/clock#make(${clock})\nold=../../dist/clock.js#Pair(a, 2)',
  'config/beans/mailer.properties': 'host=mail\nport=587\ntimeout=5\nsecurity=tls\nretries=3',
};

describe.each([
  ['ES modules', {}],
  ['CommonJS', { type: 'commonjs' }],
  ["a bundler's project", { type: 'commonjs', module: 'preserve', noEmit: true }],
])('check of the sources of %s', (_, options) => {
  test('passes a sound application, leaves nothing unchecked, and writes nothing', () => {
    const root = sourceProject(APP, options);
    const before = readdirSync(root);
    expect([checked(root, 'src', '--strict'), readdirSync(root)]).toEqual([[], before]);
  });

  test('finds misspelt keys, bad values and missing arguments', () => {
    const root = sourceProject(
      {
        ...APP,
        'config/dinistiq/app.properties': 'one=Pair(a)\ntwo=Pair(a, b)',
        'config/beans/mailer.properties':
          'hots=mail\nport=x\ntimeout=5s\nsecurity=ssl\nretries=many\nghost=1\n@init=opne',
      },
      options,
    );
    const codes = [
      'unknown-property',
      'bad-value',
      'bad-value',
      'bad-value',
      'bad-value',
      'unknown-property',
      'unknown-property',
    ];
    expect(checked(root, 'src')).toEqual([
      ...codes.map((code, index) => `config/beans/mailer.properties:${index + 1} ${code}`),
      'config/dinistiq/app.properties:1 missing-setting',
      'config/dinistiq/app.properties:2 bad-value',
    ]);
  });
});

describe('check of the sources', () => {
  const TYPED = `import { Singleton } from 'dinistiq';
    export interface Mailer { send(): void }
    @Singleton export class Smtp implements Mailer { send() {} }
    @Singleton export class Signup {
      constructor(readonly mailer: Mailer) {}
    }`;
  const MAIN = `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js'; new Dinistiq(wiring);`;

  test('has the positions of the source, also for errors of syntax and of loading', () => {
    expect(checked(sourceProject(BROKEN), 'src')).toEqual(POSITIONS);
    expect(checked(sourceProject({ 'src/a.ts': 'export class A {\n  x = ;\n}' }), 'src')).toEqual([
      'src/a.ts:2 load-failed',
    ]);
    const throwing = 'interface I {\n}\nexport class A {}\nthrow new Error("no");';
    expect(checked(sourceProject({ 'src/a.ts': throwing }), 'src')).toEqual(['src/a.ts:4 load-failed']);
  });

  test('refuses an interface where the start will not know it', () => {
    expect(checked(sourceProject({ 'src/a.ts': TYPED }), 'src')).toEqual(['src/a.ts:5 unknown-type']);
  });

  const BEAN = `import { Singleton } from 'dinistiq'; @Singleton export class A {}`;
  const user = (path) =>
    `import { Singleton } from 'dinistiq'; import { A } from '${path}'; @Singleton export class B { constructor(a: A) {} }`;

  test.each([
    ['an import in a comment', { 'src/a.ts': TYPED, 'src/main.ts': `// ${MAIN}` }, {}, 'unknown-type'],
    [
      'a path alias that nothing rewrites',
      { 'src/a.ts': BEAN, 'src/b.ts': user('@/a.js') },
      { paths: { '@/*': ['./src/*'] } },
      'load-failed',
    ],
    ['an import without its ending', { 'src/a.ts': BEAN, 'src/b.ts': user('./a') }, {}, 'load-failed'],
    [
      'a path into the sources',
      { 'src/a.ts': BEAN, 'config/dinistiq/a.properties': 'x=../../src/a.js#A' },
      {},
      'unknown-class',
    ],
  ])('does not count on %s', (_, files, options, code) => {
    expect(checked(sourceProject(files, options), 'src')).toEqual([expect.stringContaining(code)]);
  });

  test('follows aliases where a bundler builds, and scans neither the main module nor what tsc leaves out', () => {
    const aliased = sourceProject(
      { 'src/a.ts': BEAN, 'src/b.ts': user('@/a.js') },
      { paths: { '@/*': ['./src/*'] }, noEmit: true },
    );
    expect(checked(aliased, 'src')).toEqual([]);
    const root = sourceProject({
      'src/main.ts': `import { Dinistiq } from 'dinistiq'; class StartError extends Error {} new Dinistiq('dist');`,
      'src/b.ts': 'export class B {}',
      'src/old/a.ts': BEAN,
      'config/dinistiq/a.properties': 'x=B(${a})',
    });
    write(root, {
      'tsconfig.json': JSON.stringify({
        ...JSON.parse(readFileSync(join(root, 'tsconfig.json'))),
        exclude: ['src/old'],
      }),
    });
    expect(checked(root, 'src')).toEqual(['config/dinistiq/a.properties:1 unresolved-reference']);
  });

  test('knows what functions take and give, and what will arrive as another type', () => {
    const root = sourceProject({
      'src/a.ts': `import { Bean, Factory, Singleton } from 'dinistiq';
        export class Conn { port = 1; static open(url: string) { return new Conn(); } }
        export const make = async (port: number) => new Conn();
        @Factory export class Makers { @Bean made(): Conn { return new Conn(); } }
        @Singleton export class Shop { zip?: string; size = 1; }`,
      'config/dinistiq/a.properties': 'a=~/a#make(x)\nb=Conn.open()\nc=${shop.sise}',
      'config/beans/a.properties': 'prot=1',
      'config/beans/made.properties': 'prot=1',
      'config/beans/shop.properties': 'zip=12345\nsize=${makers}',
    });
    expect(checked(root, 'src', '--strict').filter((line) => !line.startsWith('unchecked'))).toEqual([
      'config/beans/a.properties:1 unknown-property',
      'config/beans/made.properties:1 unknown-property',
      'config/beans/shop.properties:1 doubtful-value',
      'config/beans/shop.properties:2 bad-value',
      'config/dinistiq/a.properties:1 bad-value',
      'config/dinistiq/a.properties:2 missing-setting',
      'config/dinistiq/a.properties:3 unresolved-reference',
    ]);
  });

  test('says that it counts on emitted types, unless package.json states whether there are any', () => {
    const root = sourceProject(APP);
    const stating = (dinistiq) =>
      write(root, {
        'package.json': JSON.stringify({ type: 'module', scripts: { start: 'npm run serve' }, dinistiq }),
      });
    expect(checked(stating({}), 'src', '--strict')).toEqual([
      expect.stringMatching(/^unchecked .*"emitsTypes".*check --/),
    ]);
    expect(checked(stating({ emitsTypes: true }), 'src')).toEqual([]);
    expect(checked(stating({ emitsTypes: false }), 'src')).toContain('src/mail/mailer.ts:9 unknown-type');
  });

  test.each(['module', 'commonjs'])('uses fresh wiring where the application imports it (%s)', (type) => {
    const root = sourceProject({ 'src/a.ts': TYPED, 'src/main.ts': MAIN }, { type });
    expect(checked(root, 'src')).toEqual(['src/wiring.gen.ts:undefined stale-wiring']);
    write(root, { 'package.json': JSON.stringify({ type, scripts: { build: 'dinistiq compile src && tsc' } }) });
    expect(checked(root, 'src')).toEqual([expect.stringMatching(/^unchecked .*"wiring"/)]);
    write(root, { 'package.json': JSON.stringify({ type, dinistiq: { wiring: 'src/wiring.gen.ts' } }) });
    expect([checked(root, 'src'), existsSync(join(root, 'src/wiring.gen.ts'))]).toEqual([[], false]);
    write(root, { 'package.json': JSON.stringify({ type }) });
    dinistiq(root, 'compile', 'src');
    write(root, { 'src/a.ts': `\n${TYPED}` });
    expect(checked(root, 'src')).toEqual([]);
  });

  test('explain, graph and settings take them too', () => {
    const root = sourceProject(APP);
    expect(dinistiq(root, 'explain', 'mailer', 'src')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('src/mail/mailer.ts:3'),
    });
    expect(dinistiq(root, 'graph', 'src')).toMatchObject({ status: 0, stdout: expect.stringContaining('"clock"') });
    expect(dinistiq(root, 'settings', 'src')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('DINISTIQ__MAILER__PORT'),
    });
  });

  test('prints one line for an editor, or an annotation for CI', () => {
    const root = sourceProject({ ...APP, 'config/beans/mailer.properties': 'hots=a' });
    const message = 'The class Mailer has no setter, field or point named hots. Did you mean host?';
    expect(dinistiq(root, 'check', 'src', '--format', 'line')).toMatchObject({
      status: 1,
      stdout: `config/beans/mailer.properties:1:1: error: ${message} [unknown-property]\n5 beans, 1 problem.\n`,
    });
    expect(dinistiq(root, 'check', 'src', '--format', 'github').stdout).toMatch(
      /^::error file=\S*config\/beans\/mailer.properties,line=1,title=unknown-property::The class/,
    );
  });

  test('--watch reports again at each change, however the editor saves', async () => {
    const root = sourceProject(APP);
    const watcher = await start(root, [cli, 'check', 'src', '--watch', '--format', 'line'], /no problems[^]*Watching/);
    const after = async (path, text, expected) => {
      watcher.output = '';
      write(root, { draft: text });
      renameSync(join(root, 'draft'), join(root, path));
      await expect.poll(() => watcher.output, { timeout: 30_000 }).toMatch(expected);
    };
    await after('config/beans/mailer.properties', 'hots=a', /named hots[^]*Watching/);
    await after('config/beans/mailer.properties', 'extra=a', /named extra[^]*Watching/);
    await after('src/mail/mailer.ts', APP['src/mail/mailer.ts'].replace('host', 'extra'), /no problems[^]*Watching/);
    expect(await watcher.stop()).toBe(0);
  });
});
