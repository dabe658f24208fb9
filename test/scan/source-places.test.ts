import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Dinistiq, Inject, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { folder, project, write } from '../support/project.ts';

const comment = (reference) => `//# source${'MappingURL'}=${reference}`;

describe('a problem in a generated file', () => {
  /** The place of a problem with the class in line 2. By default the map leads from there to line 5. */
  async function placeWith(mapIn, files = {}, tail = comment('job.js.map')) {
    const root = folder();
    const map = { version: 3, sources: ['../src/job.ts'], names: [], mappings: ';AAIA', ...mapIn(root) };
    write(root, { 'dist/job.js': `\nclass Job {}\n${tail}`, 'dist/job.js.map': JSON.stringify(map), ...files });
    @Singleton
    @Inject(token('Missing'))
    class Job {}
    const resolver = { findClasses: () => [{ class: Job, file: join(root, 'dist/job.js'), line: 2 }] };
    const [{ file, line }] = (await Dinistiq.plan(resolver, {}, { config: [], env: {} })).problems;
    return `${relative(root, file).replaceAll('\\', '/')}:${line}`;
  }

  test.each([
    ['a relative source', () => ({}), 'src/job.ts:5'],
    ['a source root', () => ({ sourceRoot: '../lib', sources: ['job.ts'] }), 'lib/job.ts:5'],
    ['a source root with a slash', () => ({ sourceRoot: '../lib/', sources: ['job.ts'] }), 'lib/job.ts:5'],
    ['a file URL', (root) => ({ sources: [pathToFileURL(join(root, 'a b/job.ts')).href] }), 'a b/job.ts:5'],
    ['an escaped name', () => ({ sources: ['../a%20b/job.ts'] }), 'a b/job.ts:5'],
    ['a name with signs of a URL', () => ({ sources: ['../c#/100%.ts'] }), 'c#/100%.ts:5'],
    ['a source that is no file', () => ({ sources: ['webpack://app/job.ts'] }), 'dist/job.js:2'],
    ['two sources', () => ({ sources: ['../src/a.ts', '../src/b.ts'], mappings: 'AAAA;ACIA' }), 'src/b.ts:5'],
    ['no mappings', () => ({ mappings: '' }), 'dist/job.js:2'],
    ['the text of the source', () => ({ sourcesContent: ['\n\nclass Job {}'] }), 'src/job.ts:3'],
    [
      'a text with two classes of that name',
      () => ({ sourcesContent: ['class Job {}\n{ class Job {} }'] }),
      'src/job.ts:5',
    ],
  ])('is placed by a map with %s', async (_, map, place) => {
    expect(await placeWith(map)).toBe(place);
  });

  test('is placed in a folder whose name only looks escaped', async () => {
    const files = { 'a%20b/job.ts': '\n\n\nclass Job {}' };
    expect(await placeWith(() => ({ sources: ['../a%20b/job.ts'] }), files)).toBe('a%20b/job.ts:4');
  });

  test("is placed by the map's own text, and not by a source that has changed since", async () => {
    const files = { 'src/job.ts': 'class Job {}' };
    expect(await placeWith(() => ({ sourcesContent: ['\n\nclass Job {}'] }), files)).toBe('src/job.ts:3');
  });

  const inline = btoa(JSON.stringify({ version: 3, sources: ['../src/inline.ts'], mappings: ';AAEA' }));

  test.each([
    ['no map', '', 'dist/job.js:2'],
    ['a map that is missing', comment('gone.map'), 'dist/job.js:2'],
    ['a map that is no JSON', comment('job.js'), 'dist/job.js:2'],
    ['an inline map', comment(`data:application/json;charset=utf-8;base64,${inline}`), 'src/inline.ts:3'],
    ['several maps', `${comment('gone.map')}\n${comment('job.js.map')}\n`, 'src/job.ts:5'],
  ])('that names %s is still reported', async (_, tail, place) => {
    expect(await placeWith(() => ({}), {}, tail)).toBe(place);
  });
});

describe('a scanned file', () => {
  const IMPORTS = "import { Bean, Inject, Named, Singleton } from 'dinistiq';";
  function planned(text, files = {}) {
    const root = project({ 'dist/a.js': `${IMPORTS}\n${text}`, 'config/dinistiq/app.properties': '', ...files });
    return Dinistiq.plan(join(root, 'dist'), {}, { config: join(root, 'config'), env: {} });
  }
  const saying = (code, words, line) => ({ code, message: expect.stringContaining(words), line });

  test.each([
    ['a subclass without a name', 'class extends Job {}'],
    ['a subclass with a name of its own', 'class Logged extends Job {}'],
    ['a subclass that copies the name', "Object.defineProperty(class extends Job {}, 'name', { value: 'Job' })"],
    ['a proxy', 'new Proxy(Job, {})'],
    ['a subclass of a proxy', 'class extends new Proxy(Job, {}) {}'],
  ])('keeps the bean of a class that a decorator replaces with %s', async (_, replacement) => {
    const result = await planned(`export class Clock {}\nSingleton(Clock);
      class Job { constructor(clock) {} }
      Singleton(Job); Inject(Clock)(Job);
      const made = (() => ${replacement})();
      export { made as Job };`);
    expect(result).toMatchObject({
      problems: [],
      warnings: [],
      beans: [{ name: 'clock' }, { name: 'job', dependencies: ['clock'] }],
    });
  });

  test('has one bean for a class that is exported beside its proxy', async () => {
    const { beans, problems } = await planned(
      'export class Job {}\nSingleton(Job);\nexport const Spy = new Proxy(Job, {});',
    );
    expect([beans.map(({ name }) => name), problems]).toEqual([['job'], []]);
  });

  test("does not lend a base's scope to a subclass that is written with the same name", async () => {
    const { beans } = await planned('const Base = class Job {};\nSingleton(Base);\nexport class Job extends Base {}');
    expect(beans).toEqual([]);
  });

  test('names a bean after its base if its own class has no name', async () => {
    const { beans } = await planned(
      'export class Job {}\nexport const made = (() => class extends Job {})();\nSingleton(made);',
    );
    expect(beans).toMatchObject([{ name: 'job' }]);
  });

  test("does not lend an exported base's scope to a subclass without a name", async () => {
    const { beans, problems } = await planned(
      'export class Job {}\nSingleton(Job);\nexport default (() => class extends Job {})();',
    );
    expect([beans.map((it) => it.class.name), problems]).toEqual([['Job'], []]);
  });

  test('has no warning for an earlier copy of an exported class, as a watcher leaves it', async () => {
    const result = await planned(
      'export class Job {}\nSingleton(Job);\nexport const old = [class Job {}];\nSingleton(old[0]);',
    );
    expect(result).toMatchObject({ beans: [{ name: 'job' }], warnings: [] });
  });

  test('has a problem for a bean without a name, unless @Named gives one', async () => {
    const text = 'const made = (() => class {})();\nSingleton(made);\nexport default made;';
    expect((await planned(text)).problems).toMatchObject([
      { code: 'bad-decorator', message: expect.stringContaining('has no name') },
    ]);
    expect((await planned(`${text}\nNamed('job')(made);`)).beans).toMatchObject([{ name: 'job' }]);
  });

  test.each([
    ['class Job {}\nSingleton(Job);', [saying('unused-decorator', 'Job has a scope, but is not exported', 4)]],
    ["class Job {}\nNamed('a')(Job);", []],
    [
      'export let Job = class Job {};\nSingleton(Job);\nJob = () => {};',
      [saying('unused-decorator', 'has replaced Job with', 4)],
    ],
    [
      'class Base { constructor(a) {} }\nexport class Job extends Base {}\nSingleton(Job);',
      [saying('doubtful-value', 'the 1 parameter of its base class Base', 4)],
    ],
    ['class Base { constructor(a = 1) {} }\nexport class Job extends Base {}\nSingleton(Job);', []],
    ['class Base { constructor(a) {} }\nexport class Job extends Base {}\nSingleton(Job); Inject(Clock)(Job);', []],
    [
      'class Base { constructor(a) {} }\nexport class Job extends Base { constructor() { super(1); } }\nSingleton(Job);',
      [],
    ],
  ])('with %j has the warnings that are due', async (text, warnings) => {
    expect(await planned(`export class Clock {}\nSingleton(Clock);\n${text}`)).toMatchObject({
      problems: [],
      warnings,
    });
  });

  test('has a problem for a bean with @Bean methods that is no factory', async () => {
    const { problems } = await planned(`export class Parts { part() {} }
      Bean(Object)(Parts.prototype, 'part', Object.getOwnPropertyDescriptor(Parts.prototype, 'part'));
      Singleton(Parts);`);
    expect(problems).toMatchObject([saying('bad-decorator', 'Parts has @Bean methods, and is no @Factory', 2)]);
  });

  test.each([
    ['*Job', {}, ['baseJob', 'mailJob'], ['BaseJob has subclasses']],
    ['*Job, BaseJob', {}, ['baseJob', 'mailJob'], []],
    ['*Job', { 'dist/a.d.ts': 'class BaseJob {}' }, ['baseJob', 'mailJob'], []],
    ['*Job', { 'dist/a.d.ts': 'export declare abstract class BaseJob {}' }, ['mailJob'], []],
  ])('with a base class that %s fits, beside %j, has the beans %j', async (pattern, files, names, warnings) => {
    const result = await planned('export class BaseJob {}\nexport class MailJob extends BaseJob {}', {
      'config/dinistiq/app.properties': `@singletons=${pattern}`,
      ...files,
    });
    expect(result).toMatchObject({
      beans: names.map((name) => ({ name })),
      warnings: warnings.map((words) => saying('doubtful-value', words, 1)),
      advice: [],
    });
  });

  test('that fails to load does not make its settings and patterns look unused', async () => {
    const files = { 'config/beans/job.properties': 'size=1', 'config/dinistiq/app.properties': '@singletons=Job' };
    const result = await planned("export class Job {}\nthrow new Error('no disk');", files);
    expect(result).toMatchObject({ problems: [{ code: 'load-failed' }], warnings: [] });
  });
});
