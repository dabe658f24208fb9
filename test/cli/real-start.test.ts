import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { cli, dinistiq, project, write } from '../support/project.ts';

const BEANS = `import { annotation, Inject, Named, PostConstruct, PreDestroy, Profile, Singleton } from 'dinistiq';
  export const Now = annotation('Now');
  @Singleton @Profile('prod') export class Pay {}
  @Singleton export class Shop {
    size = 1;
    @Inject(Pay) pay;
    @Named('db') db;
    @Now opened;
    constructor() { console.log('constructed'); }
    @PreDestroy close() { console.log('closed'); }
  }`;
const OPTIONS = "{ profiles: 'prod', exclude: 'old.js', extensions: [{ name: 'clock', supply: [[Now, () => 1]] }] }";
const main = (create) => `import { Dinistiq } from 'dinistiq'; import { Now } from './dist/beans.js';
  setInterval(() => {}, 1000);
  process.on('exit', () => console.log('went on'));
  try { ${create}('dist', { db: {} }, ${OPTIONS}); } catch { process.exit(3); }
  console.log('went on');`;

function app(files = {}, create = 'await Dinistiq.create') {
  const broken = "export class Old {}\nthrow new Error('excluded');";
  return project(
    { 'dist/beans.js': BEANS, 'dist/old.js': broken, 'main.js': main(create), ...files },
    { packages: ['express'] },
  );
}
const START = ['--', 'node', 'main.js'];
const json = (root, command, ...args) => JSON.parse(dinistiq(root, command, '--json', ...args).stdout);
const codesOf = ({ problems }) => problems.map(({ code }) => code);
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

describe.each(['await Dinistiq.create', 'new Dinistiq'])('a start by %s', (create) => {
  test('is planned with its own options, and nothing further runs', () => {
    expect(dinistiq(app({}, create), 'check', '--strict', ...START)).toMatchObject({
      status: 0,
      output: '3 beans, no problems.\n',
    });
  });

  test('is started and closed with --start, which finds a misspelt field', () => {
    const root = app({}, create);
    expect(dinistiq(root, 'check', '--start', ...START)).toMatchObject({ status: 0, stderr: 'constructed\nclosed\n' });
    expect(json(root, 'check', '--start', '--timing', ...START).timing.chain).toContain('shop');
    write(root, { 'config/beans/shop.properties': 'sise=2' });
    expect(json(root, 'check', ...START)).toMatchObject({ ok: true, unchecked: [{ bean: 'shop', key: 'sise' }] });
    expect(codesOf(json(root, 'check', '--start', ...START))).toEqual(['unknown-property']);
  });

  test('has its problems reported, also those of its arguments', () => {
    const root = app({}, create);
    expect(codesOf(json(root, 'check', '--profile', 'dev?', ...START))).toEqual(['missing-bean']);
    write(root, { 'main.js': main(create).replace('profiles:', 'profils:') });
    expect(dinistiq(root, 'check', ...START)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Did you mean profiles?'),
    });
  });

  test('may have an asynchronous hook only if it can wait', () => {
    const root = app({ 'dist/slow.js': '@Singleton export class Slow { @PostConstruct async open() {} }' }, create);
    expect(codesOf(json(root, 'check', ...START))).toEqual(create === 'new Dinistiq' ? ['async-required'] : []);
  });
});

test('explain, graph and settings take a start command, with their options', () => {
  const root = app({ 'other/beans/shop.properties': 'size=${SIZE}', 'values.env': 'SIZE=7' });
  const flags = ['--config', 'other', '--env-file', 'values.env', ...START];
  expect(dinistiq(root, 'explain', 'shop', ...flags).stdout).toMatch(/field pay: pay[^]*other.beans.shop.properties:1/);
  expect(json(root, 'graph', ...flags).edges).toContainEqual({ from: 'shop', to: 'pay', viaProvider: false });
  expect(json(root, 'settings', '-DSIZE=8', ...flags).settings).toMatchObject([{ key: 'size', value: '8' }]);
});

test('package.json can make it the default, from any folder and through npm', () => {
  const manifest = {
    type: 'module',
    scripts: { start: 'node main.js; touch after' },
    dinistiq: { start: 'npm start --silent', scan: 'dist' },
  };
  const root = app({ 'package.json': JSON.stringify(manifest) });
  expect(dinistiq(join(root, 'dist'), 'check')).toMatchObject({ status: 0, output: '3 beans, no problems.\n' });
  expect(existsSync(join(root, 'after'))).toBe(false);
  expect(codesOf(json(root, 'check', 'dist'))).toEqual(['load-failed']);
  expect(codesOf(json(root, 'check', '--', 'dist'))).toEqual(['load-failed']);
});

test('a minified bundle is checked', () => {
  const root = app({
    'entry.js': `import { Dinistiq } from 'dinistiq'; import { Pay, Shop } from './dist/beans.js';
      new Dinistiq([], {}, { classes: [Pay, Shop], profiles: 'prod' });`,
  });
  buildSync({
    absWorkingDir: root,
    entryPoints: ['entry.js'],
    outfile: 'out.cjs',
    bundle: true,
    platform: 'node',
    minify: true,
    keepNames: true,
  });
  expect(json(root, 'check', '--', 'node', 'out.cjs').problems).toMatchObject([{ code: 'missing-bean', bean: 'shop' }]);
});

test('what mount refuses is reported, or else listed', () => {
  const files = {
    'main.js': "import { mount } from 'dinistiq/web'; import express from 'express'; await mount(express(), 'web');",
    'web/a.js': "@Singleton export class Home { getUrlPatterns() { return ['no-slash']; } doGet() {} }",
  };
  const root = app(files);
  expect(json(root, 'check', ...START)).toMatchObject({
    ok: true,
    unchecked: [{ message: expect.stringContaining('home') }],
  });
  expect(json(root, 'check', '--start', ...START)).toMatchObject({
    problems: [{ code: 'bad-servlet' }],
    unchecked: [],
  });
  write(root, { 'config/beans/home.properties': '@scope=request' });
  expect(json(root, 'check', ...START).problems).toMatchObject([{ code: 'bad-servlet', bean: 'home' }]);
});

test('of several containers, the first is checked and none starts', () => {
  const both = `import { Dinistiq } from 'dinistiq';
    await Promise.all([Dinistiq.create('dist', {}, { exclude: 'old.js' }), Dinistiq.create([], { a: { constructor: console.log } })]);`;
  expect(codesOf(json(app({ 'main.js': both }), 'check', ...START))).toEqual(['missing-bean', 'missing-bean']);
});

describe('a command that hands over no plan', () => {
  const SPAWNING = `import { spawn } from 'node:child_process'; import { writeFileSync } from 'node:fs';
    const child = spawn(process.execPath, ['-e', 'setTimeout(() => {}, 30_000)'], { stdio: 'ignore' });
    writeFileSync('pid', String(child.pid));`;
  const pidIn = (root) => readFileSync(join(root, 'pid'), 'utf8');

  test.each([
    ['fails', 'process.exit(7)', 'exit code 7'],
    ['ends', 'child.unref()', 'without creating a container'],
    ['hangs', '', 'no plan after 2 s'],
  ])('because it %s gets an error, and leaves no process', async (_, ending, words) => {
    const root = app({ 'main.js': SPAWNING + ending });
    expect(dinistiq(root, 'check', '--timeout', '2', ...START)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
    await expect.poll(() => isRunning(pidIn(root))).toBe(false);
  });

  test('because the check is interrupted leaves no process', async () => {
    const root = app({ 'main.js': SPAWNING });
    const check = spawn(process.execPath, [cli, 'check', ...START], { cwd: root, stdio: 'ignore' });
    await expect.poll(() => pidIn(root)).toMatch(/\d/);
    check.kill();
    await once(check, 'exit');
    await expect.poll(() => isRunning(pidIn(root))).toBe(false);
  });

  test('because it does not exist, or is given wrongly, is named', () => {
    const root = app();
    expect(dinistiq(root, 'check', '--', 'nodde', 'main.js').stderr).toContain('could not be run');
    const wrong = [['dist'], ['--timeout', 'soon'], ['-Dx'], ['--project', 'a.json']];
    expect(wrong.map((args) => dinistiq(root, 'check', ...args, ...START).status)).toEqual([2, 2, 2, 2]);
  });
});

test.each([
  [['node', 'main.js'], 'after two hyphens: -- node main.js'],
  [['--', 'PORT=1', 'node', 'main.js'], 'in front of dinistiq'],
])('check %j says how to write it', (args, words) => {
  expect(dinistiq(project({}), 'check', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
});
