import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defineModule } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const declaring = (text) => ({ 'dinistiq/app.properties': text });
/** The path of a module with this text, outside the configuration. */
const moduleOf = (name, text) => join(write(folder(), { [name]: text }), name).replaceAll('\\', '/');
const namesIn = ({ beans }) => beans.map(({ name }) => name);

describe('a declaration', () => {
  const later = (text) => ({ 'dinistiq/later.properties': text });

  test("of a module that keeps nothing to itself is beaten by the application's", () => {
    const config = write(folder(), declaring('mailer=not-installed#Mailer'));
    const container = declare('mailer=String("own")', { modules: [defineModule({ name: 'mail', config })] });
    expect(container.getBean('mailer')).toBe('own');
  });

  test('that is beaten is not looked at, so its package need not be installed', () => {
    const container = declare('port=not-installed#Port', { files: later('port=Integer(2)') });
    expect([namesIn(container.plan), container.getBean('port')]).toEqual([['port'], 2]);
  });

  test('that takes its own name from a flat value wraps nothing', () => {
    const container = declare('port=not-installed#Port', {
      files: later('port=Integer(${port})'),
      properties: { port: '8' },
    });
    expect(container.getBean('port')).toBe(8);
  });

  test.each([
    ['a later file', (config) => ({ config: [config, write(folder(), later('port=Integer(2)'))] })],
    [
      'the application, for a module',
      (config) => ({ modules: [defineModule({ name: 'mail', config })], files: later('port=Integer(2)') }),
    ],
    [
      'a flat value',
      (config) => ({ config: [config, write(folder(), later('port=Integer(${port})'))], properties: { port: '2' } }),
    ],
  ])('does not load its module if it is beaten by %s', (_, optionsOf) => {
    const file = moduleOf(
      'port.cjs',
      "require('node:fs').writeFileSync(__filename + '.loaded', ''); exports.port = 1;",
    );
    const container = wire([], optionsOf(write(folder(), declaring(`port=${file}#port`))));
    expect([container.getBean('port'), existsSync(`${file}.loaded`)]).toEqual([2, false]);
  });

  test("that a module keeps to itself stands beside the application's", () => {
    const config = write(folder(), declaring('port=Integer(1)'));
    const container = declare('port=Integer(2)', { modules: [defineModule({ name: 'mail', config, exports: [] })] });
    expect(namesIn(container.plan)).toEqual(['mail.port', 'port']);
  });

  test('of an arrow function with a capital initial calls it', () => {
    const file = moduleOf('make.cjs', 'exports.Make = () => 7;');
    expect(declare(`size=${file}#Make`).getBean('size')).toBe(7);
  });

  test("of a package's class may leave out arguments", () => {
    const files = {
      'node_modules/pools/package.json': '{ "name": "pools" }',
      'node_modules/pools/index.js': 'exports.Pool = class Pool { constructor(options) { this.options = options; } };',
    };
    const warnings = [];
    const container = declare('pool=pools#Pool', { files, onWarning: (it) => warnings.push(it.code) });
    expect([{ ...container.getBean('pool') }, warnings]).toEqual([{ options: undefined }, []]);
  });

  test('of a class that a bundler has renamed says so', async () => {
    class Mailer2 {}
    const { message } = await problem(() => declare('mailer=Mailer', { classes: [Mailer2] }), 'unknown-class');
    expect(message).toContain('There is Mailer2, which is how a bundler renames a class');
  });

  test('of a file that fails to load names that file as well as its own line', async () => {
    const file = moduleOf('bad.cjs', "throw new Error('no disk');");
    const found = await problem(() => declare(`\nsize=${file}#size`), 'load-failed');
    expect(found).toMatchObject({ line: 2, message: expect.stringMatching(/^\S*bad\.cjs.*no disk/s) });
  });

  test('of a file that is not there is reported at its own line alone', async () => {
    const found = await problem(() => declare('size=./none.cjs#size'), 'unknown-class');
    expect(found.message).toMatch(/^There is no file /);
  });
});
