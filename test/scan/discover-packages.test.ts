import { createRequire } from 'node:module';
import { join } from 'node:path';
import { defineModule, Dinistiq } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { problem, saying } from '../support/containers.ts';
import { folder, link, node, project, write } from '../support/project.ts';

const declaring = (text, at = 'config') => ({ [`${at}/dinistiq/app.properties`]: text });
const installed = (at, manifest, files = {}) => ({
  [`${at}/package.json`]: JSON.stringify(manifest),
  ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`${at}/${path}`, text])),
});
const DUAL = installed(
  'node_modules/dual',
  { exports: { import: './a.mjs', require: './a.cjs' } },
  { 'a.mjs': "export const half = 'import';", 'a.cjs': "exports.half = 'require';" },
);

const start = (root, options, dirs = join(root, 'app')) =>
  new Dinistiq(dirs, {}, { config: join(root, 'config'), env: {}, ...options });

function workIn(dir) {
  const before = process.cwd();
  process.chdir(dir);
  onTestFinished(() => process.chdir(before));
}

describe('a package with two halves', () => {
  const ESM = { 'app/a.mjs': 'export class A {}' };
  const CJS = { 'app/b.cjs': 'exports.B = class B {};' };

  test.each([
    ['ES modules', 'commonjs', ESM, 'import'],
    ['CommonJS', 'module', CJS, 'require'],
    ['both kinds', 'commonjs', { ...ESM, ...CJS }, 'import'],
    [
      'both kinds, of which one requires it',
      'module',
      { ...ESM, 'app/b.cjs': "require('dual'); class B {}" },
      'require',
    ],
    ['no class, among ES modules', 'module', { 'app/.keep': '' }, 'import'],
    ['no class, among CommonJS', 'commonjs', { 'app/.keep': '' }, 'require'],
  ])('gives the half that fits a scan of %s', async (_, type, files, half) => {
    const fresh = () => project({ ...DUAL, ...files, ...declaring('it=dual#half') }, { type });
    const root = fresh();
    const awaited = await Dinistiq.create(join(root, 'app'), {}, { config: join(root, 'config'), env: {} });
    expect([start(fresh()).getBean('it'), awaited.getBean('it')]).toEqual([half, half]);
  });

  test('follows the scanned ES modules, even if other code has required it', () => {
    const root = project({ ...DUAL, ...ESM, ...declaring('it=dual#half') });
    createRequire(join(root, 'other.js'))('dual');
    expect(start(root).getBean('it')).toBe('import');
  });

  test("does not follow the files of a module that lie outside the application's folders", () => {
    const root = project({ ...DUAL, ...CJS, 'lib/a.js': 'export class A {}', ...declaring('it=dual#half') });
    const modules = [defineModule({ name: 'lib', scan: join(root, 'lib') })];
    expect(start(root, { modules }).getBean('it')).toBe('require');
  });

  test('follows the type of a package that declares it', () => {
    const audit = installed('node_modules/audit', { name: 'audit', dinistiq: {} }, declaring('it=dual#half'));
    expect(start(project({ ...DUAL, ...ESM, ...audit }), { config: [], packages: ['audit'] }).getBean('it')).toBe(
      'require',
    );
  });

  test('gives the other half if the file of one is missing', () => {
    const { 'node_modules/dual/a.mjs': _, ...rest } = DUAL;
    expect(start(project({ ...rest, ...ESM, ...declaring('it=dual#half') })).getBean('it')).toBe('require');
  });

  test("is resolved by its exports on a host that cannot require an ES module, and so is the application's own name", () => {
    const root = project({
      ...installed('.', { name: 'app', type: 'module', exports: { './own': { import: './own.js' } } }),
      'own.js': "export default 'own';",
      ...installed('node_modules/plain', {}, { 'index.js': "module.exports = 'plain';" }),
      ...DUAL,
      ...declaring('it=List(${a}, ${b}, ${c})\na=app/own\nb=plain\nc=dual#half'),
      'main.js': "import { Dinistiq } from 'dinistiq'; console.log(...(await Dinistiq.create([])).getBean('it'));",
    });
    expect(node(root, '--no-experimental-require-module', 'main.js').output).toBe('own plain import\n');
  });
});

describe('a declared package', () => {
  const copyAt = (at) => installed(`${at}/node_modules/lib`, {}, { 'index.js': `module.exports = '${at}';` });

  test.each([
    [['app', 'config', 'cwd'], 'app'],
    [['config', 'cwd'], 'config'],
    [['cwd'], 'cwd'],
  ])('that is installed for %j is taken from %s', (places, expected) => {
    const files = Object.assign({ 'app/.keep': '', ...declaring('it=lib') }, ...places.map(copyAt));
    const root = project(files);
    workIn(join(root, 'cwd'));
    expect(start(root).getBean('it')).toBe(expected);
  });

  test("is the own copy of a package that declares it, and not the application's", () => {
    const audit = installed('node_modules/audit', { name: 'audit', dinistiq: {} }, declaring('it=lib'));
    const root = project({ ...copyAt('app'), ...audit, ...copyAt('node_modules/audit') });
    expect(start(root, { config: [], packages: ['audit'] }).getBean('it')).toBe('node_modules/audit');
  });

  test.each([
    ['lib/private', /lib\/private cannot be resolved: .*not defined by "exports"/],
    ['lib/gone', /lib\/gone cannot be resolved: [^\n]*$/],
    ['@acme/lib/gone', /@acme\/lib\/gone cannot be resolved: [^\n]*$/],
    ['@acme/other#Pool', /package @acme\/other is not installed/],
    ['#unknown#Pool', /"imports" .* no #unknown/],
    ['#invalid#Pool', /#invalid cannot be resolved: Invalid "imports" target/],
  ])('%s is refused with the cause', async (text, words) => {
    const root = project({
      ...installed('.', { type: 'module', imports: { '#invalid': '../outside.js' } }),
      ...installed('node_modules/lib', { exports: { './gone': './gone.js' } }, { 'private.js': '' }),
      ...installed('node_modules/@acme/lib', {}),
      'app/.keep': '',
      ...declaring(`it=${text}`),
    });
    expect((await problem(() => start(root), 'unknown-class')).message).toMatch(words);
  });

  test('that is built in is loaded under create too', async () => {
    const config = join(write(folder(), declaring('a=path/posix#sep\nb=node:path/win32#sep')), 'config');
    const container = await Dinistiq.create([], {}, { config, env: {} });
    expect([container.getBean('a'), container.getBean('b')]).toEqual(['/', '\\']);
  });

  test('that is CommonJS gives a computed export under create too', async () => {
    const root = project({
      ...installed('node_modules/lib', {}, { 'index.js': "Object.assign(exports, { ['po' + 'ol']: {} });" }),
      'app/.keep': '',
      ...declaring('it=lib#pool'),
    });
    const container = await Dinistiq.create(join(root, 'app'), {}, { config: join(root, 'config'), env: {} });
    expect(container.getBean('it')).toBe(createRequire(join(root, 'main.js'))('lib').pool);
  });
});

describe('the option packages', () => {
  const shipping = (at, name, dinistiq = {}) =>
    installed(at, { name, dinistiq }, declaring(`${name}=String(${at})\nlast=String(${name})`));
  const BOTH = { ...shipping('node_modules/a', 'a'), ...shipping('node_modules/b', 'b'), 'app/.keep': '' };

  test.each([
    [['a', 'b'], 'b'],
    [['b', 'a'], 'a'],
    ['auto', 'b'],
  ])('%j lets the last one win, and auto goes by name', (packages, last) => {
    const root = project({ ...BOTH, ...installed('.', { dependencies: { b: '*', a: '*' } }) });
    workIn(root);
    expect(start(root, { config: [], packages }).getBean('last')).toBe(last);
  });

  test('auto takes the dependencies of a package.json above one that only gives a type', () => {
    const root = project({
      ...BOTH,
      ...installed('.', { dependencies: { a: '*' } }),
      ...installed('app', { type: 'module' }),
    });
    workIn(folder());
    expect(start(root, { config: [], packages: 'auto' }).getAllBeanNames()).toEqual(['a', 'last']);
  });

  test('looks from the application first, and then from the working directory', () => {
    const root = project({
      ...shipping('app/node_modules/a', 'a'),
      ...shipping('cwd/node_modules/a', 'a'),
      ...shipping('cwd/node_modules/b', 'b'),
    });
    workIn(join(root, 'cwd'));
    const container = start(root, { config: [], packages: ['a', 'b'] });
    expect([container.getBean('a'), container.getBean('b')]).toEqual(['app/node_modules/a', 'cwd/node_modules/b']);
    expect(start(root, { config: [], packages: ['a'] }, []).getBean('a')).toBe('cwd/node_modules/a');
  });

  test('reads a package once that is installed under two names', () => {
    const root = project({
      ...installed('packages/a', { name: 'a', dinistiq: {} }, declaring('it=String(a)\nit=String(b)')),
      'app/.keep': '',
    });
    for (const name of ['a', 'alias']) link(root, `node_modules/${name}`, '../packages/a');
    const { warnings } = start(root, { config: [], packages: ['a', 'alias'], onWarning() {} }).plan;
    expect(warnings).toMatchObject([{ file: join(root, 'packages/a/config/dinistiq/app.properties'), line: 2 }]);
  });

  test('takes a package that has no configuration, or wants its config folder left alone', () => {
    const root = project({
      ...installed('node_modules/a', { name: 'a', dinistiq: {} }),
      ...shipping('node_modules/b', 'b', { config: [] }),
      ...declaring('it=Map'),
    });
    workIn(root);
    expect(start(root, { packages: ['a', 'b'] }, []).getAllBeanNames()).toEqual(['it']);
  });

  test('names the package.json of a type alone when a package is missing, and no file if there is none', async () => {
    const root = write(folder(), installed('app', { type: 'module' }));
    workIn(root);
    const missed = (dirs) => problem(() => start(root, { config: [], packages: ['absent'] }, dirs), 'load-failed');
    expect(await missed(join(root, 'app'))).toMatchObject({ file: join(root, 'app/package.json') });
    const { file, message } = await missed([]);
    expect([file, message]).toEqual([undefined, saying('absent is not installed')]);
  });
});

describe('the entry module', () => {
  const MAIN = "import { Dinistiq } from 'dinistiq'; console.log((await Dinistiq.create([])).getBean('it'));";

  test.each([
    ['of a bundle has its configuration beside it', 'dist/main.js', 'dist/config', 'config'],
    ['may be called cli.js', 'bin/cli.js', 'config', 'other'],
  ])('%s', (_, main, used, unused) => {
    const root = project({ [main]: MAIN, ...declaring('it=String(used)', used), ...declaring('it=Map', unused) });
    expect(node(folder(), join(root, main)).output).toBe('used\n');
  });

  test.each([[[]], [['no-module']]])('may be missing, as under node --eval with the arguments %j', (args) => {
    const root = project(declaring('it=String(used)'));
    expect(node(root, '--input-type=module', '--eval', MAIN, ...args).output).toBe('used\n');
  });

  test('that is reached through a link which Node keeps has the same classes as the scan', () => {
    const root = project({
      'release/beans/db.js': '@Singleton export class Db {}',
      'release/main.js': `import { Dinistiq } from 'dinistiq';
        import { Db } from './beans/db.js';
        const dir = new URL('./beans', import.meta.url);
        console.log(new Dinistiq(dir).containsBean(Db), (await Dinistiq.create(dir)).containsBean(Db));`,
    });
    link(root, 'current', 'release');
    expect(node(root, '--preserve-symlinks', '--preserve-symlinks-main', 'current/main.js').output).toBe('true true\n');
  });
});
