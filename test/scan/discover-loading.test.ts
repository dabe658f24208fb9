import { basename, join } from 'node:path';
import { Dinistiq, DinistiqError, SimpleClassResolver, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failure, problem, saying, tick } from '../support/containers.ts';
import { node, project } from '../support/project.ts';

const OPTIONS = { config: [], env: {} };
const MODES = [
  ['new', (dirs) => new Dinistiq(dirs, {}, OPTIONS)],
  ['create', (dirs) => Dinistiq.create(dirs, {}, OPTIONS)],
];

/** A folder to scan, in a project. */
function app(files, options) {
  const inApp = Object.entries(files).map(([path, text]) => [join('app', path), text]);
  return join(project(Object.fromEntries(inApp), options), 'app');
}

describe('the classes of a module', () => {
  test.each([
    ['a default export', { 'a.js': '\nexport default class Job {}' }, ['Job a.js:2']],
    ['the whole of a CommonJS module', { 'a.cjs': '\nmodule.exports = class Job {};' }, ['Job a.cjs:2']],
    [
      'a compiled default export',
      { 'a.cjs': 'exports.__esModule = true;\nexports.default = class Job {};' },
      ['Job a.cjs:2'],
    ],
    [
      'a default export that a decorator has replaced',
      { 'a.js': "\nclass Job {}\nexport default eval('(cla' + 'ss Logged extends Job {})');" },
      ['Job a.js:2'],
    ],
    [
      'a default export that a class without a name has replaced',
      { 'a.js': 'const wrap = (base) => class extends base {};\nclass Job {}\nexport default wrap(Job);' },
      ['Job a.js:2'],
    ],
    [
      'a class under its export name, where a decorator has replaced it',
      {
        'a.js':
          'const wrap = (base) => class extends base {};\nclass Job {}\nconst it = wrap(Job);\nexport { it as Job };',
      },
      ['Job a.js:2'],
    ],
    [
      'a class of two files, as that of the file that defines it',
      {
        'a.js': "export { Job as Early } from './b.js'; class A {}",
        'b.js': '\nexport class Job {}',
        'c.js': "export { Job as Late } from './b.js'; class C {}",
      },
      ['Job b.js:2'],
    ],
    [
      'a class from outside, as that of the first file that passes it on',
      {
        '../lib.js': 'export default class Job {}',
        'a.js': "export { default } from '../lib.js'; class A {}",
        'b.js': "export { default as Other } from '../lib.js'; class B {}",
      },
      ['Job a.js:undefined'],
    ],
    ['a class with two names, once', { 'a.js': 'export class Job {}\nexport { Job as Task };' }, ['Job a.js:1']],
    [
      'the first of two classes with one name',
      { 'a.js': 'export class Job {}\nfunction later() { class Job {} }' },
      ['Job a.js:1'],
    ],
    [
      'a function that extends a class',
      {
        'a.js':
          'class Base {}\nexport function Job() {}\nObject.setPrototypeOf(Job, Base);\nObject.setPrototypeOf(Job.prototype, Base.prototype);',
      },
      ['Job a.js:undefined'],
    ],
    ['a class behind a proxy', { 'a.js': 'class Job {}\nexport default new Proxy(Job, {});' }, ['Job a.js:1']],
    [
      'no function, object or revoked proxy',
      {
        'a.js': `export class Job {}
          export function Plain() {}
          export const arrow = () => {}, object = new Job(), none = null;
          export const { proxy, revoke } = Proxy.revocable(Job, {});
          revoke();`,
      },
      ['Job a.js:1'],
    ],
  ])('take in %s', (_, files, expected) => {
    const found = new SimpleClassResolver(app(files)).findClasses();
    expect(found.map(({ name, file, line }) => `${name} ${basename(file)}:${line}`)).toEqual(expected);
  });

  test('leave out one that a bare @Inject has swallowed, and say so', async () => {
    const dir = app({ 'a.js': '@Inject export class Job {}' });
    expect(await problem(() => new Dinistiq(dir, {}, OPTIONS), 'bad-decorator')).toMatchObject({
      file: join(dir, 'a.js'),
      message: expect.stringMatching(/@Inject.*Job.*parentheses/),
    });
  });

  test('leave out a decorator that is exported for use elsewhere', () => {
    const text = `import { Inject, Named, Singleton } from 'dinistiq';
      export class Db {}
      export const InjectDb = Inject(Db), Main = Named('main'), Any = Inject();
      Singleton(Db);`;
    expect(new Dinistiq(app({ 'a.js': text }), {}, OPTIONS).getAllBeanNames()).toEqual(['db']);
  });

  test('are all found, each in its file, among many modules in a folder with signs in its name', async () => {
    const numbers = Array.from({ length: 102 }, (_, index) => String(100 + index));
    const dir = app(Object.fromEntries(numbers.map((it) => [`${it}.js`, `export class C${it} {}`])), {
      name: '5% #1?',
    });
    const found = await new SimpleClassResolver(dir).findClasses({ canWait: true, exclude: [], report: expect.fail });
    expect(found.map(({ name, file }) => name + basename(file))).toEqual(numbers.map((it) => `C${it}${it}.js`));
  });
});

describe.each(MODES)('a module that fails to load under %s', (_, start) => {
  test.each([
    ['an error', 'a.js', "throw new Error('no licence');", 2, /failed to load: no licence$/],
    ['an error in CommonJS', 'a.cjs', "throw new Error('no licence');", 2, /failed to load: no licence$/],
    ['a text', 'a.cjs', "throw 'no licence';", undefined, /failed to load: no licence$/],
    ['nothing', 'a.cjs', 'throw undefined;', undefined, /failed to load: undefined$/],
    ['an object without a prototype', 'a.cjs', 'throw Object.create(null);', undefined, /failed to load: an object$/],
    ['a syntax error in JavaScript', 'a.cjs', "throw new SyntaxError('bad');", 2, /failed to load: bad$/],
    ['an error in TypeScript', 'a.cts', "throw new Error('no licence');", 2, /failed to load: no licence$/],
    ['a syntax error in TypeScript', 'a.cts', "throw new SyntaxError('bad');", 2, /bad\n.*Compile it/],
    ['a class that is not there yet', 'a.js', 'class B extends C {} class C {}', 2, /import cycle/],
    ['a base that is undefined', 'a.cjs', 'class B extends exports.C {}', 2, /import cycle/],
    [
      'only a printed form, as a loader hook gives',
      'a.cjs',
      "throw { __proto__: null, [Symbol.for('nodejs.util.inspect.custom')]: () => 'TS2322' };",
      undefined,
      /failed to load: TS2322$/,
    ],
    [
      'an error that prints itself otherwise',
      'a.cjs',
      "throw Object.assign(new Error('plain'), { [Symbol.for('nodejs.util.inspect.custom')]: () => 'fancy' });",
      2,
      /failed to load: plain$/,
    ],
  ])('is named, with %s', async (_, name, text, line, words) => {
    const dir = app({ [name]: `class A {}\n${text}` }, { name: 'my app' });
    const found = await problem(() => start(dir), 'load-failed');
    expect([found.file, found.line, found.message]).toEqual([join(dir, name), line, expect.stringMatching(words)]);
  });

  test('is reported beside another that fails in its own way, and not again for those that import it', async () => {
    const dir = app({
      'a.js': "export class A {} throw new Error('first');",
      'b.js': "import './a.js'; export class B {}",
      'c.js': "export class C {} throw new Error('second');",
    });
    expect((await failure(() => start(dir))).problems).toMatchObject([
      { file: join(dir, 'a.js'), message: saying('first') },
      { file: join(dir, 'c.js'), message: saying('second') },
    ]);
  });

  test('keeps the place of a mistake that dinistiq finds in a file that it imports', async () => {
    const dir = app({
      '../lib.js': "import { defineModule } from 'dinistiq';\ndefineModule({});",
      'a.js': "import '../lib.js'; export class A {}",
      'b.js': "import '../lib.js'; export class B {}",
    });
    expect(await problem(() => start(dir), 'bad-argument')).toMatchObject({ file: join(dir, '../lib.js'), line: 2 });
  });
});

describe('a module that has to be awaited', () => {
  const waiting = (name) => `await 0; @Singleton export class ${name} {}`;

  test('is one problem under new, however many there are', async () => {
    const dir = app({ 'a.js': waiting('A'), 'b.js': waiting('B') });
    expect(await problem(() => new Dinistiq(dir, {}, OPTIONS), 'async-required')).toMatchObject({
      file: join(dir, 'a.js'),
      message: expect.stringMatching(/top-level await.*Dinistiq\.create/),
    });
  });

  test('is one that is TypeScript in an ES module project', async () => {
    const dir = app({ 'a.ts': 'export class A {}' });
    expect((await problem(() => new Dinistiq(dir, {}, OPTIONS), 'async-required')).message).toContain('is TypeScript');
  });

  test('is given up if it never ends, but not within a minute', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const dir = app({ 'a.js': 'await new Promise(() => {}); export class A {}' });
    const ended = vi.fn();
    const starting = problem(() => Dinistiq.create(dir, {}, OPTIONS), 'load-failed').finally(ended);
    await vi.advanceTimersByTimeAsync(59_000);
    expect(ended).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(70_000);
    expect(await starting).toMatchObject({ file: join(dir, 'a.js'), message: saying('never ends') });
  });

  test('leaves no timer behind', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const container = await Dinistiq.create(app({ 'a.js': waiting('A') }), {}, OPTIONS);
    expect([container.getAllBeanNames(), vi.getTimerCount()]).toEqual([['a'], 0]);
  });

  test('does not stop other code from making containers meanwhile', async () => {
    @Singleton
    class Other {}
    const dir = app({ 'a.js': `await new Promise((resolve) => (globalThis.goOn = resolve)); ${waiting('A')}` });
    onTestFinished(() => void delete globalThis.goOn);
    const starting = Dinistiq.create(dir, {}, OPTIONS);
    while (!globalThis.goOn) await tick(1);
    const { stackTraceLimit } = Error;
    const other = new Dinistiq([], {}, { ...OPTIONS, classes: [Other] });
    globalThis.goOn();
    expect([other.getAllBeanNames(), (await starting).getAllBeanNames(), Error.stackTraceLimit]).toEqual([
      ['other'],
      ['a'],
      stackTraceLimit,
    ]);
  });
});

describe.each(MODES)('a module that makes a container as it is scanned under %s', (_, start) => {
  const ESM = "import { Dinistiq } from 'dinistiq'; export class Main {}";

  test.each([
    ['with new', 'main.js', `${ESM} new Dinistiq([]); globalThis.wentOn = true;`],
    ['with create', 'main.js', `${ESM} Dinistiq.create([]).finally(() => (globalThis.wentOn = true));`],
    ['and catches the error', 'main.js', `${ESM} try { new Dinistiq([]); } catch {}`],
    ['deep in its calls', 'main.js', `${ESM} const go = (n) => (n ? [go(n - 1)] : new Dinistiq([])); go(50);`],
    ['in CommonJS', 'main.cjs', "class Main {} require('dinistiq').Dinistiq.create([]);"],
  ])('%s is named, at each start, and goes no further', async (_, name, text) => {
    const dir = app({ 'a.js': 'export class A {}', [name]: text, 'z.js': 'export class Z {}' }, { name: 'my app' });
    const expected = { file: join(dir, name), message: expect.stringMatching(/creates a container.*exclude/) };
    expect(await problem(() => start(dir), 'load-failed')).toMatchObject(expected);
    expect(await problem(() => start(dir), 'load-failed')).toMatchObject(expected);
    expect(globalThis.wentOn).toBeUndefined();
  });

  test('is the one that calls for it, and not the one that has the function', async () => {
    const dir = app({
      'a.js': "import { Dinistiq } from 'dinistiq'; export class A {} export const boot = () => Dinistiq.create([]);",
      'main.js': "import { boot } from './a.js'; export class Main {} boot();",
    });
    expect((await problem(() => start(dir), 'load-failed')).file).toBe(join(dir, 'main.js'));
  });
});

test('a bean in the entry module is missed, and that module is not loaded again', () => {
  const root = project({
    'app/main.js': `@Singleton export class Main {}
      const onWarning = ({ message }) => console.log(message);
      console.log(...(await Dinistiq.create('app', {}, { onWarning })).getAllBeanNames());`,
    'app/other.js': '@Singleton export class Other {}',
  });
  expect(node(root, 'app/main').output).toMatch(/^Main has a scope.*Node was started with.*\nother\n$/);
});

describe('a ClassResolver', () => {
  @Singleton
  class Db {}
  const startWith = (findClasses) => new Dinistiq({ findClasses }, {}, OPTIONS);

  test('is told whether it may wait, and what to leave out', async () => {
    const told = [];
    const resolver = { findClasses: ({ canWait, exclude }) => (told.push([canWait, exclude]), new Set([Db])) };
    new Dinistiq(resolver, {}, { ...OPTIONS, exclude: 'old' }).getBean(Db);
    await Dinistiq.create(resolver, {}, OPTIONS);
    expect(told).toEqual([
      [false, ['old']],
      [true, []],
    ]);
  });

  test('gives a class its place, and the first word on a class counts', () => {
    const { plan } = startWith(() => [{ class: Db, file: '/app/db.js', line: 7 }, Db]);
    expect(plan.beans).toMatchObject([{ name: 'db', origin: { file: '/app/db.js', line: 7 } }]);
  });

  test.each([[undefined], ['Db'], [{ name: 'Db' }], [() => Db]])('cannot give %s for a class', async (item) => {
    expect((await problem(() => startWith(() => [item]), 'bad-argument')).message).toContain('must give classes');
  });

  test('that throws is reported with its words', async () => {
    const { message } = await problem(() => startWith(() => JSON.parse('{')), 'load-failed');
    expect(message).toMatch(/ClassResolver threw: .*JSON/);
  });

  test('that throws problems has each reported as it is', async () => {
    const problems = [
      { code: 'bad-file', message: 'one' },
      { code: 'stale-wiring', message: 'two' },
    ];
    const resolver = { findClasses: () => Promise.reject(new DinistiqError(problems)) };
    expect((await Dinistiq.plan(resolver, {}, OPTIONS)).problems).toMatchObject(problems);
  });

  test('that gives a promise under new is refused, and its rejection is not left unhandled', async () => {
    const unhandled = vi.fn();
    process.once('unhandledRejection', unhandled);
    onTestFinished(() => void process.off('unhandledRejection', unhandled));
    const { message } = await problem(() => startWith(() => Promise.reject(new Error('late'))), 'async-required');
    await tick();
    expect([message, unhandled.mock.calls]).toEqual([saying('Dinistiq.create'), []]);
  });

  test('of ours throws the first problem when it is used by itself', async () => {
    const dir = app({ 'a.cjs': "class A {} throw new Error('first');", 'b.cjs': "class B {} throw new Error('b');" });
    const { message } = await problem(() => new SimpleClassResolver(dir).findClasses(), 'load-failed');
    expect(message).toContain('first');
  });

  test('of ours refuses to look for the subclasses of undefined', async () => {
    const { message } = await problem(() => new SimpleClassResolver([]).getSubclasses(undefined), 'bad-argument');
    expect(message).toContain('import cycle');
  });
});
