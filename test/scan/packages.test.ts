import { join } from 'node:path';
import { Dinistiq } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem } from '../support/containers.ts';
import { link, node, project } from '../support/project.ts';

/** A package that declares a bean of its own name, and sets `last` to that name. */
const shipping = (at, name, dinistiq = {}, config = 'config') => ({
  [`${at}/package.json`]: JSON.stringify({ name, type: 'module', dinistiq }),
  [`${at}/${config}/dinistiq/beans.properties`]: `${name}=String(${at})\nlast=String(${name})`,
});

function application(files, dependencies = []) {
  const manifest = { type: 'module', dependencies: Object.fromEntries(dependencies.map((name) => [name, '*'])) };
  return project({
    'package.json': JSON.stringify(manifest),
    'app/own.js': '@Singleton export class Own {}',
    ...files,
  });
}

const start = (root, packages) => Dinistiq.create(join(root, 'app'), {}, { packages, config: [], env: {} });

describe('a package that ships beans', () => {
  test('is loaded only when it is asked for, and its beans name it', async () => {
    const root = application({
      'node_modules/audit/package.json': JSON.stringify({ name: 'audit', type: 'module', dinistiq: { scan: 'dist' } }),
      'node_modules/audit/dist/log.js': '@Singleton export class AuditLog { days = 0; }',
      'node_modules/audit/config/defaults/auditLog.properties': 'days=30',
    });
    expect((await start(root, [])).getAllBeanNames()).toEqual(['own']);
    const container = await start(root, ['audit']);
    expect(container.getBean('auditLog').days).toBe(30);
    expect(container.plan.beans.find(({ name }) => name === 'auditLog').origin.package).toBe('audit');
  });

  test("is found by 'auto' if it is a dependency", async () => {
    const root = application(
      {
        ...shipping('node_modules/audit', 'audit', { config: 'settings' }, 'settings'),
        ...shipping('node_modules/stray', 'stray'),
        'node_modules/plain/package.json': '{ "name": "plain" }',
      },
      ['plain', 'audit'],
    );
    expect((await start(root, 'auto')).getAllBeanNames().sort()).toEqual(['audit', 'last', 'own']);
  });

  test('turns on others, which are looked for from its folder and give way to it', async () => {
    const root = application({
      ...shipping('node_modules/audit', 'audit', { packages: ['store'] }),
      ...shipping('node_modules/audit/node_modules/store', 'store'),
      ...shipping('node_modules/store', 'store'),
    });
    const container = await start(root, ['audit']);
    expect([container.getBean('store'), container.getBean('last')]).toEqual([
      'node_modules/audit/node_modules/store',
      'audit',
    ]);
  });

  test('may be linked, and turn on one that turns it on', async () => {
    const root = application({
      ...shipping('packages/audit', 'audit', { packages: ['store'] }),
      ...shipping('packages/store', 'store', { packages: ['audit'] }),
    });
    for (const name of ['audit', 'store']) link(root, `node_modules/${name}`, join(root, 'packages', name));
    expect((await start(root, ['audit'])).getAllBeanNames().sort()).toEqual(['audit', 'last', 'own', 'store']);
  });

  test.each([
    ['absent', 'is not installed', 'package.json'],
    ['plain', 'has no "dinistiq" key', 'node_modules/plain/package.json'],
  ])('is missed at the file to mend: %s', async (name, text, file) => {
    const root = application({ 'node_modules/plain/package.json': '{ "name": "plain" }' });
    expect(await problem(() => start(root, [name]), 'load-failed')).toMatchObject({
      message: expect.stringContaining(`The package ${name} ${text}`),
      file: join(root, file),
    });
  });
});

test('Dinistiq.shared does not keep a start that has failed', () => {
  const root = application({
    'config/dinistiq/app.properties': 'port=Number(eighty)',
    'main.js': `import { writeFileSync } from 'node:fs';
      import { Dinistiq } from 'dinistiq';
      console.log(await Dinistiq.shared('app').catch((error) => error.problems[0].code));
      writeFileSync('config/dinistiq/app.properties', 'port=Number(80)');
      console.log((await Dinistiq.shared('app')).getBean('port'));`,
  });
  expect(node(root, 'main.js').output).toBe('bad-value\n80\n');
});

test("a mistake that dinistiq finds while a package's module loads keeps its code, and names that file", async () => {
  const root = application({
    'node_modules/audit/package.json': JSON.stringify({ name: 'audit', type: 'module', dinistiq: { scan: 'dist' } }),
    'node_modules/audit/dist/log.js':
      "import { Singleton } from 'dinistiq'; export class Log {} Singleton('eager')(Log);",
  });
  expect(await problem(() => start(root, ['audit']), 'bad-decorator')).toMatchObject({
    message: expect.stringContaining('@Singleton takes no arguments'),
    file: join(root, 'node_modules/audit/dist/log.js'),
  });
});

test('on a host that cannot require an ES module, a declaration gets what a package exports to import', () => {
  const root = project({
    'node_modules/dual/package.json': JSON.stringify({
      name: 'dual',
      exports: { './client': { import: './a.mjs', require: './a.cjs' } },
    }),
    'node_modules/dual/a.mjs': "export class Client { half = 'import'; }",
    'node_modules/dual/a.cjs': "exports.Client = class Client { half = 'require'; };",
    'config/dinistiq/app.properties': 'client=dual/client#Client',
    'main.js': "import { Dinistiq } from 'dinistiq'; console.log((await Dinistiq.create([])).getBean('client').half);",
  });
  expect(node(root, '--no-experimental-require-module', 'main.js').output).toBe('import\n');
});
