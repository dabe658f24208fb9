import { join } from 'node:path';
import { defineModule, defineWiring, Dinistiq, Implements, Inject, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, saying } from '../support/containers.ts';
import { project } from '../support/project.ts';

const OPTIONS = { config: [], env: {} };

describe('a declaration', () => {
  function declared(text, files) {
    const root = project({ 'app/.keep': '', 'config/dinistiq/app.properties': text, ...files });
    return () => new Dinistiq(join(root, 'app'), {}, { config: join(root, 'config'), env: {} });
  }

  test('may name a file that has parentheses in its own name', () => {
    const start = declared('it=../../job (old).js#Job', { 'job (old).js': 'export class Job { old = true; }' });
    expect(start().getBean('it')).toEqual({ old: true });
  });

  test("may name an import of package.json that leads to one of Node's own modules", () => {
    const manifest = JSON.stringify({ type: 'module', imports: { '#paths': 'path/posix' } });
    expect(declared('it=#paths#sep', { 'package.json': manifest })().getBean('it')).toBe('/');
  });

  test('may name an import of package.json that differs for import and require', () => {
    const imports = { '#half': { import: './a.mjs', require: './a.cjs' } };
    const start = declared('it=#half#half', {
      'package.json': JSON.stringify({ type: 'module', imports }),
      'a.mjs': "export const half = 'import';",
      'a.cjs': "exports.half = 'require';",
    });
    expect(start().getBean('it')).toBe('import');
  });

  test('may name a package that only import can find', () => {
    const start = declared('it=lib#half', {
      'node_modules/lib/package.json': JSON.stringify({ exports: { import: './a.mjs' } }),
      'node_modules/lib/a.mjs': "export const half = 'import';",
    });
    expect(start().getBean('it')).toBe('import');
  });

  test('blames a bundler for a missing class only if the renamed class was listed, and not scanned', async () => {
    class Mailer2 {}
    const { problems } = await plan([Mailer2], { files: { 'dinistiq/app.properties': 'it=Mailer' } });
    expect(problems).toMatchObject([{ code: 'unknown-class', message: saying('how a bundler renames') }]);
    const start = declared('it=Mailer', { 'app/a.js': 'export class Mailer2 {}' });
    expect((await problem(start, 'unknown-class')).message).not.toContain('bundler');
  });

  test("means a module's own class in that module, and the application's in the application", () => {
    const root = project({
      'app/store.js': "export class Store { of = 'app'; }",
      'config/dinistiq/app.properties': 'ours=Store',
      'lib/classes/store.js': "export class Store { of = 'lib'; }",
      'lib/config/dinistiq/lib.properties': 'theirs=Store',
    });
    const modules = [defineModule({ name: 'lib', scan: join(root, 'lib/classes'), config: join(root, 'lib/config') })];
    const container = new Dinistiq(join(root, 'app'), {}, { config: join(root, 'config'), env: {}, modules });
    expect([container.getBean('ours'), container.getBean('theirs')]).toEqual([{ of: 'app' }, { of: 'lib' }]);
  });

  test('means the file, and no scanned class, where a path ends in the name of one', () => {
    const start = declared('it=../../lib.js#Clients.Pool', {
      'app/pool.js': "export class Pool { of = 'app'; }",
      'lib.js': "export const Clients = { Pool: class { of = 'lib'; } };",
    });
    expect(start().getBean('it')).toEqual({ of: 'lib' });
  });
});

test('a scanned file need not export a class that it lists in a module, even if that module is not in use', () => {
  const root = project({
    'app/a.js': `import { defineModule, Singleton } from 'dinistiq';
        @Singleton class Fake {}
        @Singleton export class Real {}
        export const fakes = defineModule({ name: 'fakes', classes: [Fake] });`,
  });
  expect(new Dinistiq(join(root, 'app'), {}, { ...OPTIONS, strict: true }).getAllBeanNames()).toEqual(['real']);
});

test('compiled wiring tells two interfaces of one name apart by their files', async () => {
  const [Mail, Print] = [token('Sender'), token('Sender')];
  @Singleton
  @Implements(Mail)
  class Smtp {}
  @Singleton
  @Inject(Print)
  class Report {}
  const wiring = defineWiring({
    format: 1,
    classes: [Smtp, Report].map((type) => ({ class: type, name: type.name, file: 'src/a.ts', line: 1, folders: [] })),
    files: [
      [Mail, 'src/mail.ts'],
      [Print, 'src/print.ts'],
    ],
  });
  const { message } = await problem(() => new Dinistiq(wiring, {}, OPTIONS), 'missing-bean');
  expect(message).toContain('mail.ts');
});
