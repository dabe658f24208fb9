import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { checkout, compiled, folder, link, node, run, start, succeed, write } from '../support/project.ts';
import { filesOf, FIRST_PROGRAM, replay, sectionsOf, transcriptOf } from '../support/samples.ts';

const pack = packed();
const bash = (root, script) => succeed(root, 'bash', ['-ec', script]);

test('publint and arethetypeswrong accept the package', () => {
  expect(run(checkout, 'npx', ['publint', 'run', '--strict', pack.tarball])).toMatchObject({ status: 0 });

  expect(run(checkout, 'npx', ['attw', pack.tarball, '--no-definitely-typed'])).toMatchObject({ status: 0 });
});

test.each(['a tarball', 'a git URL'])('from %s, it serves an ES module and a CommonJS application', (source) => {
  const main = `const app = express();
    mount(app, process.argv[2]).then(async (container) => {
      const server = await listen(app, container, { port: 0, host: '127.0.0.1' });
      console.log(await (await fetch('http://127.0.0.1:' + server.address().port)).text());
      server.close();
    });`;
  const bean =
    "@Singleton export class Page { text = ''; getUrlPatterns() { return ['/']; } doGet(req, res) { res.send(this.text); } }";
  const root = write(folder(), {
    'package.json': '{}',
    'config/beans/page.properties': 'text=served',
    'esm/page.mjs': compiled(bean),
    'cjs/page.cjs': compiled(bean, 'commonjs'),
    'main.mjs': `import express from 'express'; import { listen, mount } from 'dinistiq/web'; ${main}`,
    'main.cjs': `const express = require('express'); const { listen, mount } = require('dinistiq/web'); ${main}`,
  });
  npm(root, 'install', 'express', source === 'a tarball' ? pack.tarball : `git+${pathToFileURL(checkout)}`);
  expect([node(root, 'main.mjs', 'esm').output, node(root, 'main.cjs', 'cjs').output]).toEqual([
    'served\n',
    'served\n',
  ]);
  expect(succeed(root, 'npx', ['dinistiq', 'check', 'esm'])).toContain('1 bean, no problems');
});

test("import 'dinistiq' loads nothing of the command, and no package that it can do without", () => {
  const root = write(folder(), {
    'package.json': '{}',
    'main.cjs': `const session = new (require('node:inspector').Session)(); session.connect();
      const urls = []; session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url)); session.post('Debugger.enable');
      require('dinistiq'); console.log(urls.filter((url) => url.includes('node_modules')).join('\\n'));`,
  });
  npm(root, 'install', pack.tarball);
  const { stdout } = node(root, 'main.cjs');
  expect([...new Set(stdout.match(/(?<=node_modules\/)[^/]+/g))].sort()).toEqual(['dinistiq', 'reflect-metadata']);
  expect(stdout).not.toMatch(/cli\.js|web\.js|vite\.js/);
});

test("the README's first lines give a tested service from a fresh clone", async () => {
  const clone = folder('clone');
  succeed(clone, 'git', ['clone', '--quiet', checkout, '.']);
  const [{ blocks }] = sectionsOf('README.md');
  const lines = blocks[0].text.trim().split('\n');
  expect(lines.pop()).toMatch(/^npm start/);
  expect(bash(clone, lines.join('\n'))).toMatch(/pass 1\b/);
  const { match } = await start(join(clone, '../my-service'), ['start'], /Listening on (\S+)\n/, { PORT: '0' }, 'npm');
  expect(await (await fetch(match[1])).text()).toBe('Hello, world!');
});

test("the README's first program works in an empty folder, and then as CommonJS with Jest", async () => {
  const root = folder('first');
  bash(root, FIRST_PROGRAM[0].text.replace(/path\/to\/\S+/, pack.tarball));
  write(root, filesOf(FIRST_PROGRAM));
  await replay(root, transcriptOf(FIRST_PROGRAM));
  const { blocks } = sectionsOf('README.md').find(({ title }) => title === 'With CommonJS and Jest');
  await replay(write(root, filesOf(blocks)), transcriptOf(blocks));
  await replay(root, FIRST_PROGRAM.find(({ language }) => language === 'console').text);
});

test("the manual's container runs inside a NestJS application", async () => {
  const root = folder('nest');
  bash(root, FIRST_PROGRAM[0].text.replace(/path\/to\/\S+/, pack.tarball));
  const { blocks } = sectionsOf('docs/migrating.md').find(({ title }) => title === 'Inside a NestJS application');
  write(root, { 'tsconfig.json': filesOf(FIRST_PROGRAM)['tsconfig.json'], ...filesOf(blocks) });
  await replay(root, transcriptOf(blocks));
});

test.each([
  ['an empty folder', () => `npx --yes --package ${pack.tarball} dinistiq init`],
  ['a project that has dinistiq', () => `npm init -y && npm install ${pack.tarball} && npx dinistiq init`],
])('init in %s, and the commands that it prints, give a service with a passing test', async (_, script) => {
  const root = folder('my service');
  const commands = bash(root, script()).split('Next:\n')[1].trim().split(/\n\s*/);
  expect(commands.pop()).toBe('npm start');
  expect(bash(root, commands.join('\n'))).toMatch(/pass 1\b/);
  const { match } = await start(root, ['start'], /Listening on (\S+)\n/, { PORT: '0' }, 'npm');
  expect(await (await fetch(`${match[1]}/hello/Ada`)).text()).toBe('Hello, Ada!');
});

test('npm start works alone in a fresh clone', async () => {
  const root = folder('clone');
  succeed(root, 'git', ['clone', '--quiet', checkout, '.']);
  const { match } = await start(root, ['start'], /Listening on (\S+)\n/, { PORT: '0' }, 'npm');
  expect(await (await fetch(match[1])).text()).toContain('Short links');
  expect(succeed(root, 'git', ['status', '--porcelain'])).toBe('');
});

describe('packages that ship beans', () => {
  const manifest = (name, more) => JSON.stringify({ name, version: '1.0.0', type: 'module', ...more });
  const plugin = (name) => ({
    [`${name}/package.json`]: manifest(name, {
      exports: {},
      peerDependencies: { dinistiq: '*', contract: '*' },
      dinistiq: { scan: 'dist', config: 'config' },
    }),
    [`${name}/dist/plugin.js`]:
      compiled(`import { Dinistiq, Implements, Inject, Named, PostConstruct, Singleton } from 'dinistiq'; import { Plugin } from 'contract';
      console.error('${name}');
      @Singleton @Named('${name}') @Implements(Plugin) export class ThePlugin {
        size = 0; colour = ''; @Inject(Dinistiq) container; @Inject @Named('${name}Label') label;
        @PostConstruct open() { this.summary = [this.label, this.size, this.colour, this.container.containsBean('host')].join(); }
      }`),
    [`${name}/config/dinistiq/a.properties`]: `${name}Label=String(${name})`,
    [`${name}/config/defaults/${name}.properties`]: 'size=1\ncolour=red',
  });
  const FILES = {
    ...plugin('alpha'),
    ...plugin('beta'),
    'contract/package.json': manifest('contract', { main: 'index.js', peerDependencies: { dinistiq: '*' } }),
    'contract/index.js': "import { token } from 'dinistiq'; export const Plugin = token('Plugin');",
    'app/package.json': manifest('app', { dinistiq: { scan: 'beans', packages: 'auto' } }),
    'app/beans/host.js': compiled(
      "import { Plugin } from 'contract'; @Singleton export class Host { @Inject(all(Plugin)) plugins; }",
    ),
    'app/config/beans/alpha.properties': 'size=2',
    'app/main.js': `import { Dinistiq } from 'dinistiq';
      const container = await Dinistiq.create('beans', {}, { packages: JSON.parse(process.argv[2]), onWarning() {} });
      console.log(container.getBean('host').plugins.map((it) => it.summary).join(' '));`,
  };

  function installed() {
    const root = write(folder(), FILES);
    npm(root, 'pack', './alpha', './beta', './contract');
    const app = join(root, 'app');
    npm(app, 'install', pack.tarball, ...['alpha', 'beta', 'contract'].map((name) => `../${name}-1.0.0.tgz`));
    return app;
  }
  const BOTH = { stdout: 'alpha,2,red,true beta,1,red,true\n', stderr: 'alpha\nbeta\n' };

  test('are loaded only when asked for, and the command shows where their beans came from', () => {
    const app = installed();
    expect(node(app, 'main.js', '[]')).toMatchObject({ stdout: '\n', stderr: '' });
    expect(node(app, 'main.js', '["beta"]')).toMatchObject({ stdout: 'beta,1,red,true\n', stderr: 'beta\n' });
    expect(node(app, 'main.js', '"auto"')).toMatchObject(BOTH);
    expect(node(app, 'main.js', '["contract"]').stderr).toContain('ships no beans');
    expect(succeed(app, 'npx', ['dinistiq', 'explain', 'alpha'])).toMatch(
      /in the package alpha[^]*beat +node_modules\/alpha\/config\/defaults/,
    );
  });

  test('work through links, and with a copy of dinistiq of their own', () => {
    const app = installed();
    rmSync(join(app, 'node_modules/alpha'), { recursive: true });
    link(app, 'node_modules/alpha', join(app, '../alpha'));
    const store = write(folder(), { 'package.json': '{}' });
    npm(store, 'install', pack.tarball);
    link(app, '../alpha/node_modules/dinistiq', join(store, 'node_modules/dinistiq'));
    link(app, '../alpha/node_modules/contract', join(app, 'node_modules/contract'));
    expect(node(app, 'main.js', '"auto"')).toMatchObject(BOTH);
  });
});
