import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineModule, Dinistiq, Inject, override, Profile, Singleton, token } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plan, problem, saying, wire } from '../support/containers.ts';
import { folder, node, project, write } from '../support/project.ts';

@Singleton
class Db {
  port = 0;
}

describe('the options', () => {
  test.each([
    ['config', 1, 'a path or a list of paths'],
    ['config', ['config', null], 'a path or a list of paths'],
    ['classes', Db, 'a list of classes'],
    ['classes', [Db, undefined], 'a list of classes'],
    ['classes', [() => {}], 'a list of classes'],
    ['exclude', /test/, 'a glob'],
    ['exclude', ['a', 1], 'a glob'],
    ['properties', 1, 'an object, a path'],
    ['properties', [{}, null], 'an object, a path'],
    ['env', 'production', 'an object'],
    ['env', null, 'an object'],
    ['profiles', true, 'a list of names'],
    ['profiles', ['dev', null], 'a list of names'],
    ['overrides', { db: 1 }, 'pairs'],
    ['overrides', ['db', 'fake'], 'pairs'],
    ['overrides', [[1, {}]], 'pairs'],
    ['overrides', [[Db]], 'pairs'],
    ['only', 'db', 'types or names'],
    ['only', [Db, undefined], 'types or names'],
    ['modules', [{ name: 'billing' }], 'defineModule'],
    ['modules', [{ name: 'billing', kind: 'plugin' }], 'defineModule'],
    ['modules', [undefined], 'defineModule'],
    ['packages', 'audit', "or 'auto'"],
    ['packages', [1], 'package names'],
    ['extensions', [{}], 'each with a name'],
    ['extensions', [undefined], 'each with a name'],
    ['onWarning', console, 'a function'],
    ['strict', 'true', 'true or false'],
  ])('refuse a wrong %s, and say what it takes (%#)', async (key, value, expected) => {
    const { message } = await problem(() => wire([Db], { [key]: value }), 'bad-argument');
    expect(message).toContain(`option ${key} `);
    expect(message).toContain(expected);
  });

  test.each([
    ['profile', /no option profile\b.*profiles\?/],
    ['toString', /no option toString/],
  ])('refuse the unknown key %s, even without a value', async (key, words) => {
    expect((await problem(() => wire([Db], { [key]: undefined }), 'bad-argument')).message).toMatch(words);
  });

  test('may be undefined', () => {
    const keys = 'exclude properties profiles overrides only modules packages extensions strict'.split(' ');
    expect(wire([Db], Object.fromEntries(keys.map((key) => [key, undefined]))).getAllBeanNames()).toEqual(['db']);
  });

  test('take any iterable of classes or overrides, and are left as they were given', () => {
    const double = { port: 1 };
    const options = Object.freeze({ classes: [Db].values(), overrides: new Map([[Db, double]]), config: [], env: {} });
    expect(new Dinistiq([], null, options).getBean(Db)).toBe(double);
  });

  test('take URLs for configuration roots, of which a later wins', () => {
    const roots = [1, 2].map((port) => pathToFileURL(write(folder(), { 'beans/db.properties': `port=${port}` })));
    expect([roots[0], roots].map((config) => wire([Db], { config }).getBean(Db).port)).toEqual([1, 2]);
  });
});

describe('the external beans', () => {
  test.each([
    ['a text', 'config', 'an object or a Map'],
    ['a list', [new Db()], 'an object or a Map'],
    [
      'a Map with a class as a key',
      new Map([
        ['url', 'a'],
        [Db, new Db()],
      ]),
      'overrides',
    ],
  ])('cannot be %s', async (_, externals, words) => {
    expect((await problem(() => wire([Db], { externals }), 'bad-argument')).message).toContain(words);
  });

  test('may be a Map', () => {
    expect(wire([Db], { externals: new Map([['url', 'pg://db']]) }).getBean('url')).toBe('pg://db');
  });

  test.each([
    [{ config: './config' }, ['config']],
    [{ profiles: ['dev'], only: ['db'] }, ['only', 'profiles']],
    [{ config: { port: 1 } }, []],
    [{ env: {}, properties: {}, strict: true }, []],
    [{ valueOf: 'a' }, []],
  ])('%j are taken for misplaced options: %j', async (externals, names) => {
    const { warnings } = await plan([Db], { externals });
    expect(warnings.map(({ code, bean }) => `${code} ${bean}`).sort()).toEqual(
      names.map((name) => `unused-option ${name}`),
    );
  });
});

describe('profiles', () => {
  const files = {
    'profiles/a/beans/db.properties': 'port=1',
    'profiles/b/beans/db.properties': 'port=2',
  };

  test.each([
    [' a , b ', 2],
    ['b,a', 1],
    ['b,a,b', 1],
    [['b,', undefined, '', 'a?'], 1],
    ['', 0],
  ])('%j are applied in their order, each once', (profiles, port) => {
    expect(wire([Db], { files, profiles }).getBean(Db).port).toBe(port);
  });

  test('a question mark excuses only the profile that has it', async () => {
    expect((await plan([Db], { profiles: 'cloud?, staging' })).warnings).toMatchObject([
      { code: 'unused-option', message: saying('profile staging ') },
    ]);
  });

  test('a warning names just those of the environment that the option leaves out', async () => {
    const env = { DINISTIQ_PROFILES: 'a,b,c?' };
    expect((await plan([Db], { files, env, profiles: 'a' })).warnings).toMatchObject([
      { code: 'unused-option', message: saying('names b, c,') },
    ]);
  });

  test("a child has its parent's, unless it names its own", async () => {
    @Singleton
    @Profile('a')
    class OfA {}
    @Singleton
    @Profile('b')
    class OfB {}
    const parent = wire([Db], { files, profiles: 'a', env: { DINISTIQ_PROFILES: 'a' } });
    const namesIn = async (options) =>
      (await parent.createChild([], {}, { classes: [OfA, OfB], ...options })).plan.beans.map(({ name }) => name);
    expect(await namesIn({})).toEqual(['ofA']);
    expect(await namesIn({ env: { DINISTIQ_PROFILES: 'b' } })).toEqual(['ofA']);
    expect(await namesIn({ profiles: 'b' })).toEqual(['ofB']);
  });
});

describe('a module', () => {
  const valid = defineModule({ name: 'valid' });

  test.each([
    [undefined, /needs a name/],
    [{}, /needs a name/],
    [{ name: '' }, /needs a name/],
    [{ name: 'a', export: [] }, /no option export\b.*exports\?/],
    [{ name: 'a', requires: valid }, /requires must be a list/],
    [{ name: 'a', classes: Db }, /classes must be a list/],
    [{ name: 'a', exports: 'db' }, /exports must be a list/],
  ])('with faulty options is refused where it is defined (%#)', async (options, words) => {
    expect(await problem(() => defineModule(options), 'bad-argument')).toMatchObject({
      message: expect.stringMatching(words),
      file: import.meta.filename,
    });
  });

  test.each([
    ['overridden', () => override(valid, Db).with(valid)],
    ['put in its place', () => override(valid).with(valid, undefined)],
  ])('is all that can be %s', async (_, call) => {
    expect(await problem(call, 'bad-argument')).toMatchObject({
      message: saying('takes modules'),
      file: import.meta.filename,
    });
  });

  test('that overrides is named after all its parts', () => {
    const [a, b, c, d] = [...'abcd'].map((name) => defineModule({ name }));
    expect(override(a, b).with(c, d).name).toBe('a,b with c,d');
  });

  test('may be overridden alike in two places', () => {
    const real = defineModule({ name: 'real', configure: (it) => it.bind(Db).toInstance({ port: 1 }) });
    const fake = defineModule({ name: 'fake', configure: (it) => it.bind(Db).toInstance({ port: 2 }) });
    const modules = [override(real).with(fake), override(real).with(fake)];
    expect(wire([], { modules, strict: true }).getBean(Db).port).toBe(2);
  });

  test('is configured after those that it requires, which go by name', () => {
    const order = [];
    const named = (name, ...requires) => defineModule({ name, requires, configure: () => void order.push(name) });
    const late = named('y');
    wire([Db], {
      modules: [named('b'), named('a', named('z'), () => late)],
    });
    expect(order).toEqual(['y', 'z', 'a', 'b']);
  });

  test('that lists an undefined class, as an import cycle leaves it, is refused at the start', async () => {
    const module = defineModule({ name: 'a', classes: [undefined] });
    await problem(() => wire([], { modules: [module] }), 'bad-argument');
  });

  test('that requires one module and one mistake still brings the module', async () => {
    @Singleton
    class Shop {
      @Inject(Db) db;
    }
    const requires = [undefined, defineModule({ name: 'store', classes: [Db] })];
    expect((await plan([Shop], { modules: [defineModule({ name: 'shop', requires })] })).problems).toMatchObject([
      { code: 'bad-argument', message: saying('module shop requires') },
    ]);
  });

  test.each([
    ['an ES module', 'modules.mjs', "import { defineModule } from 'dinistiq';", 'export const all ='],
    ['CommonJS', 'modules.cjs', "const { defineModule } = require('dinistiq');", 'exports.all ='],
  ])('in %s is reported at the line that defines it', (_, name, head, assignment) => {
    const root = project(
      {
        [name]: `${head}
          const first = defineModule({ name: 'twin' });
          function make() { return defineModule({ name: 'twin' }); }
          const hen = defineModule({ name: 'hen', requires: [() => egg] });
          const egg = defineModule({ name: 'egg', requires: [hen] });
          ${assignment} [first, make(), hen];`,
        'main.js': `import { Dinistiq } from 'dinistiq';
          import { all } from './${name}';
          console.log(JSON.stringify((await Dinistiq.plan([], {}, { modules: all })).problems));`,
      },
      { name: 'my app (old)' },
    );
    const file = join(root, name);
    const problems = JSON.parse(node(root, 'main.js').stdout);
    expect(problems.toSorted((a, b) => a.line - b.line)).toMatchObject([
      { code: 'duplicate-name', file, line: 3, message: expect.stringMatching(/named twin.*modules\.[mc]js:2/) },
      { code: 'cycle', file, line: expect.toBeOneOf([4, 5]), message: expect.stringMatching(/hen.*egg|egg.*hen/) },
    ]);
  });

  test('that is defined by a built-in function is reported without a place', async () => {
    const found = await problem(() => [{}].map(defineModule), 'bad-argument');
    expect([found.file, found.line]).toEqual([undefined, undefined]);
  });

  test('can be defined where stack traces are turned off', () => {
    const { stackTraceLimit } = Error;
    onTestFinished(() => void (Error.stackTraceLimit = stackTraceLimit));
    Error.stackTraceLimit = 0;
    const module = defineModule({ name: 'a', configure: (it) => it.bind(token('Port')).toInstance(1) });
    expect(wire([], { modules: [module] }).getBean('port')).toBe(1);
  });

  test('that the parent has is not started again in a child', async () => {
    const module = defineModule({ name: 'store', classes: [Db] });
    const parent = wire([], { modules: [module] });
    const child = await parent.createChild([], {}, { modules: [module] });
    expect(child.getBean(Db)).toBe(parent.getBean(Db));
  });

  test('keeps a class that the application lists too', async () => {
    const { beans } = await plan([Db], { modules: [defineModule({ name: 'store', classes: [Db] })] });
    expect(beans).toMatchObject([{ name: 'db', origin: { module: 'store' } }]);
  });
});
