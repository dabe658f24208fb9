import { join, relative } from 'node:path';
import { Dinistiq, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plan, saying, wire } from '../support/containers.ts';
import { folder, link, write } from '../support/project.ts';

@Singleton
class Db {
  port = 0;
}

describe('a configuration root', () => {
  test.each([
    ['in any case', { 'Beans/db.PROPERTIES': 'port=1' }],
    ['of a profile in any case', { 'PROFILES/dev/Defaults/db.properties': 'port=1' }],
    ['inside dinistiq/', { 'Dinistiq/Beans/db.properties': 'port=1', 'Dinistiq/defaults/db.properties': 'port=2' }],
    ['beside dinistiq/ last', { 'dinistiq/beans/db.properties': 'port=2', 'beans/db.properties': 'port=1' }],
  ])('has its folders read %s', (_, files) => {
    expect(wire([Db], { files, profiles: 'dev?' }).getBean(Db).port).toBe(1);
  });

  test('has its files read in the order of their names', () => {
    const files = Object.fromEntries(['b', 'c', 'a'].map((it) => [`dinistiq/${it}.properties`, `it=String(${it})`]));
    expect(wire([], { files }).getBean('it')).toBe('c');
  });

  test.each(['none', 'file'])('that is no folder is one problem: %s', async (name) => {
    const config = join(write(folder(), { file: '' }), name);
    expect((await plan([Db], { config })).problems).toMatchObject([
      { code: 'bad-file', file: config, message: saying('no such configuration folder') },
    ]);
  });

  test.each(['beans', 'dinistiq', 'profiles'])('with a file in place of %s/ is refused', async (name) => {
    const config = write(folder(), { [name]: '' });
    expect((await plan([Db], { config })).problems).toMatchObject([
      { code: 'bad-file', file: join(config, name), message: expect.stringMatching(/cannot be read.*ENOTDIR/) },
    ]);
  });

  test('has each broken file reported', async () => {
    const config = write(folder(), { 'beans/db.properties': '\0', 'defaults/db.properties': '\0' });
    const { problems } = await plan([Db], { config });
    expect(problems.map(({ code, file }) => `${code} ${relative(config, file)}`).sort()).toEqual([
      'bad-file beans/db.properties',
      'bad-file defaults/db.properties',
    ]);
  });

  test('is not blamed for what is broken in a profile that is off', async () => {
    const files = { 'profiles/dev/beans/db.properties': '\0', 'profiles/dev/defaults': '' };
    expect(await plan([Db], { files })).toMatchObject({ problems: [], warnings: [] });
  });

  test('may lie inside another, and a folder that starts alike is still reported', async () => {
    const files = { 'eu-west/deep/beans/db.properties': 'port=1', 'eu/beans/db.properties': 'port=2' };
    const root = write(folder(), { ...files, 'eu-west/beans/db.properties': 'port=3' });
    const { warnings } = await plan([Db], { config: [root, join(root, 'eu-west/deep')] });
    expect(warnings).toMatchObject([{ code: 'unused-file', file: join(root, 'eu') }]);
  });

  test.each([
    ['dinistiq/app.properties', 'it=Map\nit=Set'],
    ['beans/it.properties', '@singletons=A\n@singletons=B'],
  ])('gets a warning of a key that stands twice in %s', async (path, text) => {
    const { warnings } = await plan([], { files: { 'dinistiq/app.properties': 'it=Map', [path]: text } });
    expect(warnings).toMatchObject([{ code: 'doubtful-value', line: 2, message: saying('also set in line 1') }]);
  });
});

describe('what is not read', () => {
  test.each([
    ['profiles/prod.yaml', '', 'profiles/prod/beans/'],
    ['profiles/eu.props', '', 'profiles/eu/beans/'],
    ['profiles/dev/anything.properties', '', 'Declarations belong in dinistiq/'],
    ['profiles/off/anything.properties', '', 'Declarations belong in dinistiq/'],
    ['profiles/dev/profiles/eu/beans/db.properties', 'profiles/dev/profiles', 'no profiles of its own'],
    ['staging.properties', '', 'Declarations belong in dinistiq/'],
    ['settings-eu.properties', '', 'Declarations belong in dinistiq/'],
    ['application-dev.yaml', '', 'Declarations belong in dinistiq/'],
    ['db.properties', '', 'bean db belong in beans/db.properties'],
    ['beans/cache.properties.txt', '', 'must end in .properties'],
    ['beans/cache.prop', '', 'must end in .properties'],
    ['beans/cache.toml', '', 'into beans/cache.properties'],
    ['beans/a.b.conf', '', 'into beans/a.b.properties'],
    ['beans/defaults/db.properties', 'beans/defaults', 'inside beans/'],
    ['dinistiq/old-beans/db.properties', 'dinistiq/old-beans', 'inside dinistiq/'],
    ['defaults/a/b/c/d/e/f/db.properties', 'defaults/a', 'inside defaults/'],
    ['beans/a/b.properties/db.PROPERTIES', 'beans/a', 'inside beans/'],
    ['profile/dev/beans/db.properties', 'profile', 'Did you mean profiles?'],
    ['eu/Defaults/db.properties', 'eu', 'profiles/eu/'],
  ])('is reported for %s', async (path, reported, advice) => {
    const config = write(folder(), { [path]: 'a=1', 'eu/notes.properties': '' });
    expect((await plan([Db], { config, profiles: 'dev?' })).warnings).toMatchObject([
      { code: 'unused-file', file: join(config, reported || path), message: saying(advice) },
    ]);
  });

  test.each([
    'profiles/prod.md',
    'profiles/products.json',
    'apple.properties',
    'my-app.properties',
    'application.json',
    'my-application.yaml',
    'beans/db.properties#',
    'beans/old/notes.txt',
    'beans/old/node_modules/a/b.properties',
    'beans/old/.hidden/b.properties',
    'beans/old/a.properties/notes.txt',
    'bean/notes.txt',
    'i18n/old/beans/en.properties',
  ])('is left alone for %s', async (path) => {
    expect(await plan([Db], { files: { [path]: 'a=1' } })).toMatchObject({ problems: [], warnings: [] });
  });

  test.each([
    ['a=1\nb=Db(1)', 1],
    ['a=Db  ', 1],
    ['a=Integer', 0],
    ['a=now()', 0],
    ['a=db', 0],
    ['a=Kafka', 0],
    ['a.db=1', 0],
    ['a=\\u12', 0],
  ])('is judged by its lines if its name says nothing: %j', async (text, count) => {
    const { problems, warnings } = await plan([Db], { files: { 'storage.properties': text } });
    expect([problems, warnings.map(({ code }) => code)]).toEqual([[], Array(count).fill('unused-file')]);
  });

  test('may hold a loop of links, or a link that leads nowhere', async () => {
    const config = folder();
    link(config, 'beans/old/loop', '.');
    link(config, 'beans/old/a.properties', 'gone');
    expect(await plan([Db], { config })).toMatchObject({ problems: [], warnings: [] });
  });
});

describe('the default root', () => {
  const root = (at, port, name = 'db') => ({ [`${at}/beans/${name}.properties`]: `port=${port}` });
  const MANIFEST = { 'app/package.json': '{ "name": "app" }' };

  /** The files of a machine, with `cwd` as the working directory. */
  function machine(files) {
    const top = write(folder(), { 'app/dist/beans/.keep': '', 'cwd/.keep': '', ...files });
    const before = process.cwd();
    process.chdir(join(top, 'cwd'));
    onTestFinished(() => process.chdir(before));
    return top;
  }

  function start(top, dirs = ['app/dist/beans']) {
    const scanned = dirs.map((dir) => join(top, dir));
    const container = new Dinistiq(scanned, {}, { classes: [Db], env: {}, onWarning() {} });
    return { port: container.getBean(Db).port, warnings: container.plan.warnings };
  }

  test.each([
    ['none, if there is none', MANIFEST, 0],
    ['./config, if the package has none', { ...MANIFEST, ...root('cwd/config', 1) }, 1],
    ['none, if ./config is a file', { ...MANIFEST, 'cwd/config': '' }, 0],
    ["the package's, if ./config is a file", { ...MANIFEST, 'cwd/config': '', ...root('app/config', 1) }, 1],
    [
      "./config, if the package's belongs to another library",
      { ...MANIFEST, 'app/config/i18n/en.properties': '', 'app/config/beans/a.json': '', ...root('cwd/config', 1) },
      1,
    ],
    [
      "the package's, if ./config belongs to another library",
      { ...MANIFEST, 'cwd/config/i18n/en.properties': '', 'app/config/notes.txt': '', ...root('app/config', 1) },
      1,
    ],
    [
      "the package's, and not one in the scanned folder",
      { ...MANIFEST, ...root('app/config', 1), ...root('app/dist/beans/config', 2) },
      1,
    ],
    ['beside the scanned folder, without a package', root('app/dist/config', 1), 1],
    [
      'in the scanned folder first, without a package',
      { ...root('app/dist/beans/config', 1), ...root('app/dist/config', 2) },
      1,
    ],
    [
      'beside a package.json that only gives a type, if it has one',
      {
        ...MANIFEST,
        'app/dist/package.json': '{ "type": "module" }',
        ...root('app/dist/config', 1),
        ...root('app/config', 2),
      },
      1,
    ],
    [
      'that of the nearest package.json with one key other than the type',
      { ...MANIFEST, 'app/dist/package.json': '{ "private": true }', ...root('app/config', 2) },
      0,
    ],
    [
      'that of the nearest package.json with more than a type',
      { ...MANIFEST, 'app/dist/package.json': '{ "type": "module", "name": "inner" }', ...root('app/config', 2) },
      0,
    ],
    [
      'found past a package.json with a byte-order mark',
      { 'app/package.json': '\ufeff{ "name": "app" }', ...root('app/config', 1) },
      1,
    ],
  ])('is %s', (_, files, port) => {
    expect(start(machine(files))).toEqual({ port, warnings: [] });
  });

  test('is ./config alone where nothing is scanned', () => {
    expect(start(machine(root('cwd/config', 1)), [])).toEqual({ port: 1, warnings: [] });
  });

  test('goes by the first scanned folder that is not an installed package', () => {
    const top = machine({
      ...MANIFEST,
      ...root('app/config', 1),
      'app/node_modules/lib/package.json': '{ "name": "lib" }',
      ...root('app/node_modules/lib/config', 2),
    });
    expect(start(top, ['app/node_modules/lib', 'app/dist']).port).toBe(1);
    expect(start(top, ['app/node_modules/lib']).port).toBe(2);
  });

  test('goes by the folder that a glob starts with', () => {
    expect(start(machine(root('app/dist/config', 1)), ['app/dist/*']).port).toBe(1);
  });

  test.each([
    ['a value', root('app/config', 2)],
    ['the place of a file', { 'app/config/defaults/db.properties': 'port=1' }],
  ])("is ./config, with a warning at the package's if that differs in %s", (_, files) => {
    const top = machine({ ...MANIFEST, ...root('cwd/config', 1), ...files });
    expect(start(top)).toMatchObject({
      port: 1,
      warnings: [{ code: 'unused-file', file: join(top, 'app/config'), message: saying(join(top, 'cwd/config')) }],
    });
  });

  test('is ./config, with its stray files reported, if neither has files in the right place', () => {
    const top = machine({ ...MANIFEST, 'cwd/config/db.properties': '', 'app/config/db.properties': '' });
    expect(start(top).warnings).toMatchObject([{ file: join(top, 'cwd/config/db.properties') }]);
  });

  test('is not read again by a child', async () => {
    machine({ 'cwd/config/dinistiq/app.properties': 'it=Map' });
    const parent = new Dinistiq([], {}, { env: {} });
    const child = await parent.createChild([], { a: 1 });
    expect(child.getBean('it')).toBe(parent.getBean('it'));
  });

  test('cannot be found with a broken package.json, which is named', () => {
    const top = machine({ 'app/package.json': '{ name' });
    expect(() => start(top)).toThrow(
      expect.objectContaining({
        problems: [
          expect.objectContaining({ code: 'bad-file', file: join(top, 'app/package.json'), message: saying('JSON') }),
        ],
      }),
    );
  });
});
