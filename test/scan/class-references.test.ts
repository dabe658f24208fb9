import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { Dinistiq, token } from 'dinistiq';
import { expect, test } from 'vitest';
import { problem } from '../support/containers.ts';
import { project } from '../support/project.ts';

const FILES = {
  'app/mail/smtp.js': 'export class Smtp { from = "mail"; }',
  'app/test/smtp.js': 'export class Smtp { from = "test"; }',
  'app/audit.js': 'export class AuditLog { constructor(...args) { this.args = args; } }',
  'lib (old)/cache.js': `export class Cache {} export default class Main {} export const limits = { max: 1 };
    export function Legacy(size) { this.size = size; } export const make = (...args) => args; export async function connect(url) { return { url }; }`,
  'node_modules/modern/package.json':
    '{ "type": "module", "exports": { ".": { "import": "./i.js" }, "./deep": "./deep.js" } }',
  'node_modules/modern/i.js': 'export class Pool { constructor(options) { this.options = options; } }',
  'node_modules/modern/deep.js': 'export default () => "deep";',
  'node_modules/@old/school/package.json': '{ "main": "m.js" }',
  'node_modules/@old/school/m.js':
    'module.exports = function logger() { return "logger"; }; module.exports.Named = class {};',
  'node_modules/dual/package.json': '{ "exports": { "import": "./i.mjs", "require": "./r.cjs" } }',
  'node_modules/dual/i.mjs': 'export default () => "import";',
  'node_modules/dual/r.cjs': 'module.exports = () => "require";',
};

function args(text, type = 'module') {
  const root = project({ ...FILES, 'config/dinistiq/app.properties': text }, { type });
  return [type === 'module' ? join(root, 'app') : [], {}, { config: join(root, 'config'), env: { CLASS: 'AuditLog' } }];
}
const beanOf = (reference, type) => new Dinistiq(...args(`it=${reference}`, type)).getBean('it');

test.each([
  ['AuditLog', 'AuditLog'],
  ['com.example.AuditLog', 'AuditLog'],
  ['../../lib (old)/cache.js#Cache', 'Cache'],
  ['../../lib (old)/cache.js', 'Main'],
  ['../../lib (old)/cache.js#Legacy(3)', 'Legacy'],
  ['../../lib (old)/cache.js#limits', 'Object'],
  ['modern#Pool', 'Pool'],
  ['node:events#EventEmitter', EventEmitter.name],
])('%s gives a %s', (reference, name) => {
  expect(beanOf(reference).constructor.name).toBe(name);
});

test('a dotted path picks among namesakes', async () => {
  expect([beanOf('mail.Smtp').from, beanOf('org.example.test.Smtp').from]).toEqual(['mail', 'test']);
  expect((await problem(() => beanOf('Smtp'), 'unknown-class')).message).toMatch(/mail\.Smtp[^]*test\.Smtp/);
  await problem(() => beanOf('mial.Smtp'), 'unknown-class');
});

test('functions are called, with arguments in the value grammar', () => {
  expect(beanOf('../../lib (old)/cache.js#make(1, "2", a b, List(x), Object(a.b=true), ${NOPE:3})')).toEqual([
    1,
    '2',
    'a b',
    ['x'],
    { a: { b: true } },
    3,
  ]);
  expect([beanOf('modern/deep'), beanOf('@old/school'), typeof beanOf('@old/school#Named')]).toEqual([
    'deep',
    'logger',
    'object',
  ]);
});

test('a dual package gives the half that the application itself would load', () => {
  expect([beanOf('dual'), beanOf('dual', 'commonjs')]).toEqual(['import', 'require']);
  expect(beanOf('modern#Pool', 'commonjs').constructor.name).toBe('Pool');
});

test("a function's awaited result is found by name, and as the token that it is named after", async () => {
  const given = args('database=../../lib (old)/cache.js#connect(pg://db)');
  expect((await Dinistiq.create(...given)).getBean(token('Database'))).toEqual({ url: 'pg://db' });
  expect(await problem(() => new Dinistiq(...given), 'async-required')).toMatchObject({ bean: 'database', line: 1 });
});

test('text from the environment is never taken for a class', () => {
  expect(beanOf('${CLASS}')).toBe('AuditLog');
});

test.each([
  ['AuditLgo', 'Did you mean AuditLog?'],
  ['Intger(1)', 'Did you mean Integer?'],
  ['modern#Pol', 'modern has no export Pol. Did you mean Pool?'],
  ['modern', 'modern has no default export'],
  ['modern/nope', 'modern/nope cannot be resolved'],
  ['absent#Pool', 'The package absent is not installed'],
  ['./nope.js', 'There is no file'],
  ['8080', 'write Integer(8080)'],
  ['hello there', 'write String("hello there")'],
  ['true', 'write Boolean(true)'],
])('%s is an unknown class: %s', async (reference, advice) => {
  expect(await problem(() => beanOf(reference), 'unknown-class')).toMatchObject({
    line: 1,
    message: expect.stringContaining(advice),
  });
});
