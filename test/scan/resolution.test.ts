import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { folder, node, project, run, write } from '../support/project.ts';

const STARTS = {
  'new Dinistiq': (args) => `Promise.resolve(new Dinistiq(${args}))`,
  create: (args) => `Dinistiq.create(${args})`,
};

const esm = (half) => `export class Client { half = '${half}'; }`;
const cjs = (half) => `exports.Client = class Client { half = '${half}'; };`;

/** A package with a class of its own for each way of loading it. */
const dualPackage = (at = 'node_modules') => ({
  [`${at}/dual/package.json`]: JSON.stringify({
    name: 'dual',
    exports: {
      development: { import: './development.mjs', require: './development.cjs' },
      import: './index.mjs',
      require: './index.cjs',
    },
  }),
  [`${at}/dual/index.mjs`]: esm('import'),
  [`${at}/dual/index.cjs`]: cjs('require'),
  [`${at}/dual/development.mjs`]: esm('development import'),
  [`${at}/dual/development.cjs`]: cjs('development require'),
});

describe.each(Object.entries(STARTS))('with %s', (_, start) => {
  /** Programs that look the declared bean up by the class that they have loaded themselves. */
  function mains(specifier, { args = '[]', at = '.' } = {}) {
    const lookUp = `${start(args)}.then((container) => console.log(container.getBean(Client).half));`;
    return {
      [`${at}/main.mjs`]: `import { Dinistiq } from 'dinistiq'; import { Client } from '${specifier}'; ${lookUp}`,
      [`${at}/main.cjs`]: `const { Dinistiq } = require('dinistiq'); const { Client } = require('${specifier}'); ${lookUp}`,
      'config/dinistiq/app.properties': `x=${specifier}#Client`,
    };
  }

  test("a declaration can name an entry of the package's imports", () => {
    const root = project({
      'package.json': JSON.stringify({ imports: { '#lib': { import: './lib.mjs', require: './lib.cjs' } } }),
      'lib.mjs': esm('import'),
      'lib.cjs': cjs('require'),
      ...mains('#lib'),
    });
    expect(node(root, 'main.mjs').output).toBe('import\n');
    expect(node(root, 'main.cjs').output).toBe('require\n');
    write(root, { 'config/dinistiq/app.properties': 'x=#other#Client' });
    expect(node(root, 'main.mjs').output).toContain('package.json have no #other');
  });

  test('CommonJS finds a package, and a loose file, by NODE_PATH', () => {
    const env = { NODE_PATH: write(folder(), { ...dualPackage('.'), 'loose.js': cjs('loose') }) };
    const outputFor = (specifier) =>
      run(project(mains(specifier), { type: 'commonjs' }), process.execPath, ['main.cjs'], { env }).output;
    expect(outputFor('dual')).toBe('require\n');
    expect(outputFor('loose')).toBe('loose\n');
  });

  test.each([undefined, 'module', 'commonjs'])('a dual package follows the entry module, with the type %s', (type) => {
    const root = project({ 'package.json': JSON.stringify({ type }), ...dualPackage(), ...mains('dual') });
    expect(node(root, 'main.mjs').output).toBe('import\n');
    expect(node(root, 'main.cjs').output).toBe('require\n');
  });

  test('a dual package follows --conditions', () => {
    const root = project({ ...dualPackage(), ...mains('dual') });
    expect(node(root, '--conditions=development', 'main.mjs').output).toBe('development import\n');
    expect(node(root, '--conditions=development', 'main.cjs').output).toBe('development require\n');
  });

  test.each(['[]', "'apps/api/beans'"])("config/ in a monorepo's root gets the application's copy, for %s", (args) => {
    const root = project({
      'package.json': JSON.stringify({ private: true, workspaces: ['apps/*'] }),
      'node_modules/dual/index.js': cjs("the root's"),
      'apps/api/package.json': JSON.stringify({ name: 'api', type: 'module' }),
      'apps/api/beans/shop.js': '@Singleton export class Shop {}',
      ...dualPackage('apps/api/node_modules'),
      ...mains('dual', { args, at: 'apps/api' }),
    });
    expect(node(root, 'apps/api/main.mjs').output).toBe('import\n');
    expect(node(root, 'apps/api/main.cjs').output).toBe('require\n');
  });

  test.each(["['audit']", "'auto'"])('packages: %s does not depend on the working directory', (packages) => {
    const root = project({
      'package.json': JSON.stringify({ type: 'module', dependencies: { audit: '*' } }),
      'node_modules/audit/package.json': JSON.stringify({ name: 'audit', type: 'module', dinistiq: { scan: 'dist' } }),
      'node_modules/audit/dist/audit.js': '@Singleton export class Audit {}',
      'main.js': `import { Dinistiq } from 'dinistiq';
        console.log((await ${start(`[], {}, { packages: ${packages} }`)}).containsBean('audit'));`,
    });
    expect(node(folder(), join(root, 'main.js')).output).toBe('true\n');
  });
});

describe('a bundle that renames a class in `classes`', () => {
  async function outputOf(options, configuration) {
    const root = project({
      'other.js': 'export class Store {}',
      'store.ts': "import { Singleton } from 'dinistiq'; @Singleton export class Store { size = 1; }",
      'tsconfig.json': JSON.stringify({ compilerOptions: { experimentalDecorators: true } }),
      'main.js': `import { Dinistiq } from 'dinistiq'; import { Store as Other } from './other.js'; import { Store } from './store.ts';
        console.log(new Dinistiq([], { other: new Other() }, { classes: [Store] }).getBean(Store).size);`,
      ...configuration,
    });
    const bundle = { entryPoints: ['main.js'], outfile: 'out.js', bundle: true, format: 'esm', packages: 'external' };
    await build({ absWorkingDir: root, ...bundle, ...options });
    return node(root, 'out.js').output;
  }
  const SETTINGS = { 'config/beans/store.properties': 'size=2' };
  const DECLARATION = { 'config/dinistiq/app.properties': 'main=Store' };

  test.each([
    ['settings', SETTINGS],
    ['a declaration', DECLARATION],
  ])('is named as the cause for %s', async (_, files) => {
    expect(await outputOf({}, files)).toMatch(/There is Store2, which is how a bundler renames.*--keep-names/);
    expect(await outputOf({ minify: true }, files)).toMatch(/as a minifier leaves them.*--keep-names/);
  });

  test('works once the advice is taken', async () => {
    expect(await outputOf({ minify: true, keepNames: true }, SETTINGS)).toBe('2\n');
  });
});
