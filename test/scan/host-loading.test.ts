import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Dinistiq } from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { compiled, project } from '../support/project.ts';

const OPTIONS = { config: [], env: {} };

describe('on a host that cannot be asked where an import leads, as Deno cannot', () => {
  const halves = (at) => ({
    [`${at}/a.mjs`]: "export const half = 'import';",
    [`${at}/a.cjs`]: "exports.half = 'require';",
  });
  const BOTH = { import: './a.mjs', require: './a.cjs' };

  test.each([
    ['a package', 'lib', { exports: BOTH }, 'import'],
    ['a path in a package', 'lib/sub', { exports: { './sub': BOTH } }, 'import'],
    ['a package for module-sync', 'lib', { exports: { 'module-sync': './a.mjs', default: './a.cjs' } }, 'import'],
    ['a package without exports', 'lib', { main: './a.cjs' }, 'require'],
    ['a package whose other half is missing', 'lib', { exports: { ...BOTH, import: './gone.mjs' } }, 'require'],
    ["the application's own name", 'app/own', {}, 'import'],
  ])('%s gives the half that fits ES modules', (_, specifier, manifest, half) => {
    const root = project({
      'package.json': JSON.stringify({ name: 'app', type: 'module', exports: { './own': BOTH } }),
      ...halves('.'),
      'node_modules/lib/package.json': JSON.stringify({ name: 'lib', ...manifest }),
      ...halves('node_modules/lib'),
      'app/a.js': 'export class A {}',
      'config/dinistiq/app.properties': `it=${specifier}#half`,
    });
    vi.stubGlobal('Deno', {});
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(new Dinistiq(join(root, 'app'), {}, { config: join(root, 'config'), env: {} }).getBean('it')).toBe(half);
  });
});

describe('where a hook has compiled the TypeScript of an ES module project for require, as under mocha', () => {
  function required(files = {}) {
    const root = project({ 'app/db.ts': '@Singleton export class Db {}', ...files });
    const require = createRequire(join(root, 'main.js'));
    const before = require.extensions['.ts'];
    onTestFinished(() => {
      if (before) require.extensions['.ts'] = before;
      else delete require.extensions['.ts'];
      delete require.cache[join(root, 'app/db.ts')];
    });
    require.extensions['.ts'] = (module, file) =>
      module._compile(compiled(readFileSync(file, 'utf8'), 'commonjs'), file, 'commonjs');
    return { dir: join(root, 'app'), Db: require('./app/db.ts').Db };
  }

  test.each([
    ['new', (...args) => new Dinistiq(...args)],
    ['create', (...args) => Dinistiq.create(...args)],
  ])('%s gets the very class that has been required', async (_, start) => {
    const { dir, Db } = required();
    expect((await start(dir, {}, OPTIONS)).getBean(Db)).toBeInstanceOf(Db);
  });

  test('create still imports JavaScript, and so finds more than it offers to require', async () => {
    const { dir } = required({
      'app/jobs.js': `import { Singleton } from 'dinistiq';
        export class Job {} Singleton(Job);
        const forRequire = {};
        export { forRequire as 'module.exports' };`,
    });
    expect((await Dinistiq.create(dir, {}, OPTIONS)).getAllBeanNames()).toEqual(['db', 'job']);
  });
});
