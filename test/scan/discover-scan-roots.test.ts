import { join, relative } from 'node:path';
import { Dinistiq, SimpleClassResolver } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folder, link, write } from '../support/project.ts';

const saying = (words) => expect.stringContaining(words);

/** A tree in which each file exports a class that is named after it: `mail/smtp.js` has `Smtp`. */
function tree(paths, links = {}) {
  const files = paths.split(' ').map((path) => {
    const [, first, rest] = /(\w)(\w*)[^/]*$/.exec(path);
    const name = first.toUpperCase() + rest;
    return [path, path.endsWith('.mjs') ? `export class ${name} {}` : `exports.${name} = class ${name} {};`];
  });
  const root = write(folder(), { 'package.json': '{ "type": "commonjs" }', ...Object.fromEntries(files) });
  for (const [path, target] of Object.entries(links)) link(root, path, target);
  return root;
}

/** The classes as `folder.Name`, in the order of the scan, and its problems. */
function scan(root, dirs, exclude = []) {
  const problems = [];
  const resolver = new SimpleClassResolver([dirs].flat().map((dir) => join(root, dir)));
  const found = resolver.findClasses({ canWait: false, exclude, report: (it) => problems.push(it) });
  return { classes: found.map(({ folders, name }) => [...folders, name].join('.')).join(' '), problems };
}

function workIn(dir) {
  const before = process.cwd();
  process.chdir(dir);
  onTestFinished(() => process.chdir(before));
}

const APP = 'app/main.js app/mail/smtp.js app/mail/old/fax.js app/shop/cart.js app/shop/till.cjs';

describe('a folder', () => {
  test('gives its modules in the order of their names, with the folders that they are in', () => {
    expect(scan(tree('app/z.js app/b/y.mjs app/b/c/x.cjs app/a.jsx'), 'app')).toEqual({
      classes: 'A b.c.X b.Y Z',
      problems: [],
    });
  });

  test.each([
    '.hidden.js',
    '.cache/b.js',
    'node_modules/b.js',
    '__tests__/b.js',
    '__mocks__/b.js',
    'b.test.js',
    'b.spec.cjs',
    'b.d.ts',
    'b.d.cts',
    'b.js.map',
    'b.json',
    'a.ts',
    'a.tsx',
  ])('is scanned without %s', (path) => {
    const root = write(tree('app/a.js'), { [`app/${path}`]: "class B {} throw new Error('loaded');" });
    expect(scan(root, 'app')).toEqual({ classes: 'A', problems: [] });
  });

  test.each(['my_node_modules', '__tests__2', 'v1.test.d-x', '[id]', '(shop)'])('may be called %s', (name) => {
    const root = tree(`${name}/${name}/a.js`);
    expect(scan(root, name)).toEqual({ classes: `${name}.A`, problems: [] });
  });

  test.each([
    [['app/mail', 'app'], 'old.Fax Smtp Main shop.Cart shop.Till'],
    [['app', 'app/mail'], 'mail.old.Fax mail.Smtp Main shop.Cart shop.Till'],
  ])('that lies in another counts where it comes first: %j', (dirs, classes) => {
    expect(scan(tree(APP), dirs)).toEqual({ classes, problems: [] });
  });

  test.each([
    ['gone', /no such folder to scan.*Build/],
    ['app/main.js', /no such folder to scan/],
    ['(old)/gone', /no such folder to scan/],
    ['app/x*', /glob matches nothing.*Build/],
    ['app/**/*.mjs', /glob matches nothing.*Build/],
    ['app/!mail', /glob matches nothing.*option exclude/],
  ])('that is missing is one problem, and the next is scanned: %s', (dir, words) => {
    const root = tree(`${APP} (old)/a.js`);
    expect(scan(root, [dir, 'app/shop'])).toMatchObject({
      classes: 'Cart Till',
      problems: [{ code: 'load-failed', file: join(root, dir), message: expect.stringMatching(words) }],
    });
  });
});

describe('a link', () => {
  test.each([
    ['to a folder outside is followed', { 'app/lib': '../lib' }, 'z.A lib.B'],
    ['to a file outside is followed', { 'app/z/b.js': '../../lib/b.js' }, 'z.A z.B'],
    ['to a folder inside leaves a class its real folders', { 'app/a': 'z' }, 'z.A'],
    ['to a file inside leaves a class its real folders', { 'app/a.js': 'z/a.js' }, 'z.A'],
    ['that leads nowhere is passed over', { 'app/b.js': 'gone.js', 'app/c': 'gone' }, 'z.A'],
    ['that is not named like a module is passed over', { 'app/b.txt': '../lib/b.js' }, 'z.A'],
  ])('%s', (_, links, classes) => {
    expect(scan(tree('app/z/a.js lib/b.js', links), 'app')).toEqual({ classes, problems: [] });
  });

  test('as the root gives the real paths of its files', () => {
    const root = tree('releases/2/a.js', { current: 'releases/2' });
    const found = new SimpleClassResolver(join(root, 'current')).findClasses();
    expect(found).toMatchObject([{ name: 'A', file: join(root, 'releases/2/a.js'), line: 1, folders: [] }]);
  });

  test('that makes a loop ends under a glob too', () => {
    const root = tree('app/z/a.js app/z/b.js', { 'app/z/up': '..', 'app/z/self': '.' });
    expect(scan(root, 'app/**/a.js')).toEqual({ classes: 'z.A', problems: [] });
    expect(scan(root, 'app', ['**/a.js'])).toEqual({ classes: 'z.B', problems: [] });
  });

  test('can be picked by a glob, or be excluded', () => {
    const root = tree('app/a.js lib/b.js', { 'app/lib': '../lib' });
    expect([scan(root, 'app/**/b.js').classes, scan(root, 'app', ['lib']).classes]).toEqual(['lib.B', 'A']);
  });
});

describe('a glob', () => {
  test.each([
    ['app/{shop,mail}', 'old.Fax Smtp Cart Till'],
    ['app/*', 'old.Fax Smtp Main Cart Till'],
    ['app/*.js', 'Main'],
    ['app/*/*.js', 'Smtp Cart'],
    ['app/**', 'mail.old.Fax mail.Smtp Main shop.Cart shop.Till'],
    ['app/**/*.cjs', 'shop.Till'],
    ['app/**/old', 'mail.old.Fax'],
    ['app/*/**/*.js', 'old.Fax Smtp Cart'],
    ['app/*/**/fax.js', 'old.Fax'],
    [['app/**/smtp.js', 'app/**/fax.js'], 'mail.Smtp mail.old.Fax'],
    [['app/**/fax.js', 'app/mail'], 'mail.old.Fax Smtp'],
  ])('%j gives %s', (dirs, classes) => {
    expect(scan(tree(APP), dirs)).toEqual({ classes, problems: [] });
  });

  test('does not look into installed packages', () => {
    const root = tree('app/shop/beans/a.js app/node_modules/beans/b.js');
    expect(scan(root, 'app/*/beans').classes).toBe('A');
  });

  test('may start in a folder that is named like a pattern', () => {
    expect(scan(tree('[eu]/shop/a.js'), '[eu]/*')).toEqual({ classes: 'A', problems: [] });
  });
});

describe('the option exclude', () => {
  test.each([
    ['src/old', 'Cart'],
    ['src/o*', 'Cart'],
    ['**/old', 'Cart'],
    ['old', 'Fax Cart'],
  ])('%s, beside a glob that matches the folder old, leaves %s', (glob, classes) => {
    const root = tree('src/old/fax.js src/shop/cart.js');
    workIn(root);
    expect(scan(root, 'src/*', [glob])).toEqual({ classes, problems: [] });
  });
  test.each([
    ['mail', 'Main shop.Cart shop.Till'],
    ['./mail/', 'Main shop.Cart shop.Till'],
    ['./m*/', 'shop.Cart shop.Till'],
    ['mail/smtp.js', 'mail.old.Fax Main shop.Cart shop.Till'],
    ['**/*.js', 'shop.Till'],
    ['app/mail', 'Main shop.Cart shop.Till'],
    ['app/*/*.js', 'mail.old.Fax Main shop.Till'],
    ['./app/shop/*', 'mail.old.Fax mail.Smtp Main'],
    ['<root>/app/mail', 'Main shop.Cart shop.Till'],
    ['<root>/app/**/*.js', 'shop.Till'],
    ['lib/**/*.js', 'mail.old.Fax mail.Smtp Main shop.Cart shop.Till'],
    ['<root>/lib/**/*.js', 'mail.old.Fax mail.Smtp Main shop.Cart shop.Till'],
    ['gone', 'mail.old.Fax mail.Smtp Main shop.Cart shop.Till'],
  ])('with %s leaves %s', (glob, classes) => {
    const root = tree(APP);
    workIn(root);
    expect(scan(root, 'app', [glob.replace('<root>', root)])).toEqual({ classes, problems: [] });
  });

  test('takes a folder that is named like a pattern, from the root or the working directory', () => {
    const root = tree('app/a.js app/[id]/b.js');
    workIn(root);
    expect(['[id]', 'app/[id]'].map((glob) => scan(root, 'app', [glob]).classes)).toEqual(['A', 'A']);
  });

  test("takes a folder inside the root that has the root's name", () => {
    const root = tree('app/a.js app/app/b.js');
    workIn(root);
    expect(scan(root, 'app', ['app']).classes).toBe('A');
  });

  test('may be one glob, and applies to every scanned folder', async () => {
    const root = tree('a/one.js a/old/two.js b/three.js b/old/four.js');
    const config = write(folder(), { 'dinistiq/app.properties': '@singletons=*' });
    const { beans } = await Dinistiq.plan([join(root, 'a'), join(root, 'b')], {}, { config, env: {}, exclude: 'old' });
    expect(beans.map(({ origin }) => relative(root, origin.file))).toEqual(['a/one.js', 'b/three.js']);
  });
});

describe('a pattern of @singletons', () => {
  function planned(text) {
    const config = write(folder(), { 'dinistiq/app.properties': `it=Map\n@singletons=${text}` });
    return Dinistiq.plan(join(tree(APP), 'app'), {}, { config, env: {} });
  }

  test.each([
    ['mail.*', 'fax smtp'],
    ['old.*', 'fax'],
    ['mail.old.*', 'fax'],
    ['m*.Smtp', 'smtp'],
    ['*.*', 'cart fax smtp till'],
    ['com.example.shop.C*', 'cart'],
    ['shop.old.*', ''],
    ['mail.Cart', ''],
    ['*, !mail.*, !Till', 'cart main'],
    ['Main,,Cart,', 'cart main'],
    ['', ''],
  ])('%j takes %j', async (text, names) => {
    const { beans, problems } = await planned(text);
    const taken = beans.map(({ name }) => name).filter((name) => name !== 'it');
    expect([taken.join(' '), problems.filter(({ code }) => code === 'bad-value')]).toEqual([names, []]);
  });

  test.each(['!Main', 'Main, !mail/*', 'Main, C?rt', 'Main, !'])('%j is refused at its line', async (text) => {
    expect(await planned(text)).toMatchObject({
      beans: [{ name: 'it' }],
      problems: [
        { code: 'bad-value', line: 2, source: saying(text), message: saying('@singletons takes class names') },
      ],
    });
  });
});

test('an export that throws when it is read is a problem of its module, and the scan goes on', () => {
  const root = write(tree('shop/cart.js'), {
    'shop/a.js': `class A {}
      Object.defineProperty(exports, 'client', { enumerable: true, get() { throw new Error('not connected'); } });`,
  });
  expect(scan(root, 'shop')).toMatchObject({
    classes: 'Cart',
    problems: [{ code: 'load-failed', file: join(root, 'shop/a.js'), line: 2, message: saying('not connected') }],
  });
});

test('a search that finds no bean names the folders and the roots that it looked in', async () => {
  const root = write(tree('classes/a.js'), { 'settings/.keep': '' });
  const { warnings } = await Dinistiq.plan(join(root, 'classes'), {}, { config: join(root, 'settings'), env: {} });
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/No bean.*classes, .*settings\./) }]);
});
