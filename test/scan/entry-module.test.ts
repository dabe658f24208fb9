import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Dinistiq } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folder, project } from '../support/project.ts';

const declaring = (text, at = 'config') => ({ [`${at}/dinistiq/app.properties`]: text });

/** Gives the process the command line and the working directory of an application, until the test ends. */
function startedAs(entry, cwd = folder()) {
  const [{ argv }, before] = [process, process.cwd()];
  onTestFinished(() => {
    process.argv = argv;
    process.chdir(before);
  });
  process.argv = entry === undefined ? [argv[0]] : [argv[0], entry];
  process.chdir(cwd);
}

const start = (dirs = []) => new Dinistiq(dirs, {}, { env: {}, onWarning() {} });

describe('the configuration of an application that names none', () => {
  const OWN = declaring('own=Map');

  test.each(['main.js', 'dist/main.js', 'bin/cli.js'])('is that of the package of its entry module %s', (main) => {
    const root = project({ [main]: '', ...OWN });
    startedAs(join(root, main));
    expect(start().getAllBeanNames()).toEqual(['own']);
  });

  test('is found if the command line leaves out the ending', () => {
    startedAs(join(project({ 'main.js': '', ...OWN }), 'main'));
    expect(start().getAllBeanNames()).toEqual(['own']);
  });

  test('is the one beside a bundle, before that of its package', () => {
    startedAs(join(project({ 'dist/main.js': '', ...declaring('beside=Map', 'dist/config'), ...OWN }), 'dist/main.js'));
    expect(start().getAllBeanNames()).toEqual(['beside']);
  });

  test.each([
    ['an installed tool', 'node_modules/runner', 'runner'],
    ['a linked copy of the command', 'tools/dinistiq', 'dinistiq'],
  ])('is not that of %s', (_, at, name) => {
    const root = project({
      [`${at}/package.json`]: JSON.stringify({ name }),
      [`${at}/cli.js`]: '',
      ...declaring('foreign=Map', `${at}/config`),
    });
    startedAs(join(root, at, 'cli.js'));
    expect(start().getAllBeanNames()).toEqual([]);
  });

  test.each([undefined, 'no-module'])('is that of the working directory if the first argument is %s', (entry) => {
    startedAs(entry, project(OWN));
    expect(start().getAllBeanNames()).toEqual(['own']);
  });

  test.each([
    ['own=Map', []],
    ['other=Map', ['unused-file']],
  ])('gives way to %j in the working directory, with the warnings %j', (text, codes) => {
    startedAs(join(project({ 'main.js': '', ...OWN }), 'main.js'), project(declaring(text)));
    const container = start();
    expect(container.getAllBeanNames()).toEqual([text.split('=')[0]]);
    expect(container.plan.warnings.map(({ code }) => code)).toEqual(codes);
  });
});

test('the scan does not load the entry module, and says why its bean is missed', () => {
  const root = project({
    'app/main.js': '@Singleton export class Main {}',
    'app/other.js': '@Singleton export class Other {}',
  });
  const main = join(root, 'app/main.js');
  startedAs(main);
  createRequire(main)(main);
  const container = start(join(root, 'app'));
  expect(container.getAllBeanNames()).toEqual(['other']);
  expect(container.plan.warnings).toMatchObject([{ file: main, message: expect.stringContaining('started with') }]);
});

describe('a package with two halves', () => {
  const DUAL = {
    'node_modules/dual/package.json': JSON.stringify({ exports: { import: './a.mjs', require: './a.cjs' } }),
    'node_modules/dual/a.mjs': "export const half = 'import';",
    'node_modules/dual/a.cjs': "exports.half = 'require';",
    ...declaring('it=dual#half'),
  };

  test('gives an entry module that is an ES module the half for import, in a CommonJS package too', () => {
    startedAs(join(project({ ...DUAL, 'main.mjs': '' }, { type: 'commonjs' }), 'main.mjs'));
    expect(start().getBean('it')).toBe('import');
  });
});
