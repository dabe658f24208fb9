// Node's Windows build, under Wine.
import { spawnSync } from 'node:child_process';
import { closeSync, cpSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installedOnce } from '../support/hosts.ts';
import { packed } from '../support/installed.ts';
import { otherNode } from '../support/nodes.ts';
import { compiled, node, run, succeed, write } from '../support/project.ts';
import { TYPED_APP, TYPED_APP_OUTPUT } from '../support/typed-app.ts';

const pack = packed();
const tools = installedOnce(() => [pack.tarball, 'typescript@5', '@types/node@20']);
const CLI = 'C:\\Work\\node_modules\\dinistiq\\dist\\cli.js';

const wineEnv = () => ({
  WINEPREFIX: join(tools.root, 'wine'),
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
  WINEDEBUG: '-all',
  LC_ALL: 'C.UTF-8',
  NO_COLOR: '1',
});
const work = (...path) => join(tools.root, 'wine/drive_c/Work', ...path);

/** The output goes to a file, since Node cannot write to a Unix pipe there. */
function wine(cwd, args, env = {}) {
  const file = join(tools.root, 'output.txt');
  const output = openSync(file, 'w');
  const { status, error } = spawnSync('wine', args, {
    cwd,
    env: { ...process.env, NODE_ENV: undefined, ...wineEnv(), ...env },
    stdio: ['ignore', output, output],
    timeout: 200_000,
  });
  closeSync(output);
  if (error) throw error;
  return { status, output: readFileSync(file, 'utf8') };
}

let nodeExe;
const windowsNode = (cwd, args, env) => wine(cwd, [nodeExe, ...args], env);

beforeAll(() => {
  nodeExe = otherNode(tools.root, 22, 'win-64');
  mkdirSync(wineEnv().WINEPREFIX);
  // Without this the server would stop after each run, and start again for the next.
  succeed(tools.root, 'wineserver', ['--persistent=120'], { env: wineEnv(), stdio: 'ignore' });
  expect(wine(tools.root, ['winecfg', '-v', 'win10'])).toMatchObject({ status: 0 });
  const filter = (path) => !path.endsWith('.bin');
  cpSync(join(tools.root, 'node_modules'), work('node_modules'), { recursive: true, filter });
});

afterAll(() => {
  for (const flag of ['--kill', '--wait']) run(tools.root, 'wineserver', [flag], { env: wineEnv() });
});

/** An application in a folder of C:\Work. */
function application(name, type = 'module') {
  const build = (source) => compiled(source, type === 'module' ? 'es6' : 'commonjs');
  return write(work(name), {
    'package.json': JSON.stringify({ name: 'shop', type }),
    'src/mail/mailer.js': build("console.log('mailer loads'); export class Mailer { host = ''; }"),
    'src/shop.js': build(`import { Mailer } from './mail/mailer.js'; console.log('shop loads');
      @Singleton export class Shop { title = ''; constructor(readonly mailer: Mailer) {} }`),
    'lib/cache.js': build("console.log('cache loads'); export class Cache {}"),
    'node_modules/client/package.json': JSON.stringify({
      name: 'client',
      exports: { import: './index.mjs', require: './index.cjs' },
    }),
    'node_modules/client/index.mjs': "console.log('client loads'); export class Client {}",
    'node_modules/client/index.cjs': "console.log('client loads'); exports.Client = class Client {};",
    'config/dinistiq/app.properties':
      'mailer=mail.Mailer\r\ncache=../../lib/cache.js#Cache\r\nclient=client#Client\r\n',
    'config/beans/shop.properties': 'title=Acme\r\n',
    'config/beans/mailer.properties': 'host=nowhere\r\n',
    'config/profiles/live/beans/mailer.properties': 'host=${MAIL_HOST:smtp}\r\n',
    'main.js': build(`import { Dinistiq } from 'dinistiq'; import { Shop } from './src/shop.js';
      import { Cache } from './lib/cache.js'; import { Client } from 'client';
      const [how, dir] = process.argv.slice(2);
      const options = { profiles: ['live'] };
      Promise.resolve(how === 'new' ? new Dinistiq(dir, {}, options) : Dinistiq.create(dir, {}, options)).then((container) => {
        const { title, mailer } = container.getBean(Shop);
        console.log(process.platform, title, mailer.host, container.containsBean(Cache), container.containsBean(Client));
      });`),
  });
}

const STARTED = {
  status: 0,
  output: 'mailer loads\nshop loads\ncache loads\nclient loads\nwin32 Acme smtp true true\n',
};

test.each([
  ['module', 'new'],
  ['module', 'create'],
  ['commonjs', 'new'],
])('an application of the type %s starts by %s, and loads each class once however its path is spelt', (type, how) => {
  const name = `My Shöp (${type} ${how})`;
  const root = application(name, type);
  const starts = [
    [root, 'main.js', 'src'],
    [root, `c:\\Work\\${name}\\main.js`, '.\\src'],
    [root, `C:\\WORK\\${name.toLowerCase()}\\main.js`, 'SRC'],
    [work(), `c:/work/${name}/main.js`, `C:\\Work\\${name}\\src\\`],
  ];
  for (const [cwd, main, dir] of starts) expect.soft(windowsNode(cwd, [main, how, dir]), main).toEqual(STARTED);
});

test('a declaration can name a file by its drive', () => {
  const root = write(application('Drive'), {
    'config/dinistiq/app.properties': 'mailer=Mailer\ncache=c:/work/drive/lib/cache.js#Cache\nclient=client#Client',
  });
  expect(windowsNode(root, ['main.js', 'create', 'src'])).toEqual(STARTED);
});

test('exclude takes what path.join makes', () => {
  const root = write(work('Exclude (1)'), {
    'package.json': '{ "type": "module" }',
    'src/kept.js': compiled('@Singleton export class Kept {}'),
    'src/old/x.js': compiled('@Singleton export class Old {}'),
    'main.js': `import { join, resolve } from 'node:path'; import { Dinistiq } from 'dinistiq';
      const globs = [join('src', 'old', 'x.js'), join('old', 'x.js'), join('src', 'old'), join('src', '**', 'x.js'),
        join('**', 'old', '*.js'), resolve('src', 'old', 'x.js'), resolve('src', 'old', '*.js'), 'src/old/*.js'];
      const isIgnored = (glob) => {
        const container = new Dinistiq('src', {}, { exclude: [glob] });
        return container.containsBean('old') || !container.containsBean('kept');
      };
      console.log(globs.filter(isIgnored), new Dinistiq('src').containsBean('old'));`,
  });
  expect(windowsNode(root, ['main.js']).output).toBe('[] true\n');
});

test('a variable that matches only by letter case gives a warning, except for PATH', () => {
  const root = write(work('Variables'), {
    'package.json': '{ "type": "module" }',
    'config/dinistiq/app.properties': 'user=String(${username:admin})\nsearch=String(${PATH})\nme=String(${USERNAME})',
    'main.js': `import { Dinistiq } from 'dinistiq';
      const warnings = [];
      const container = new Dinistiq([], {}, { onWarning: ({ line, message }) => warnings.push({ line, message }) });
      console.log(JSON.stringify({ warnings, search: container.getBean('search') }));`,
  });
  expect(JSON.parse(windowsNode(root, ['main.js']).output)).toEqual({
    warnings: [{ line: 1, message: expect.stringContaining('username finds the variable USERNAME') }],
    search: expect.stringMatching(/C:\\windows/i),
  });
});

test('check takes Windows paths, and gives the file and line of a problem', () => {
  const root = application('Check');
  expect(windowsNode(root, [CLI, 'check', 'c:\\work\\check\\src', '--start'])).toMatchObject({
    status: 0,
    output: expect.stringContaining('4 beans, no problems.'),
  });
  write(root, { 'config/beans/shop.properties': '\r\ntitle=${missing}\r\n' });
  expect(windowsNode(root, [CLI, 'check', '.\\src', '--config', '.\\config'])).toMatchObject({
    status: 1,
    output: expect.stringMatching(/^config[\\/]beans[\\/]shop\.properties:2 /m),
  });
});

test('check runs a start command, also through a batch file, and ends it although it has a timer', () => {
  const exe = `Z:${nodeExe}`.replaceAll('/', '\\');
  const root = write(application('Real Start'), {
    'timer.js': 'setInterval(() => {}, 1000);',
    'serve.cmd': `@"${exe}" --import ./timer.js main.js new %1\r\n`,
  });
  for (const command of [
    [exe, '--import', './timer.js', 'main.js', 'create', 'src'],
    ['serve.cmd', 'src'],
  ]) {
    const { status, output } = windowsNode(root, [CLI, 'check', '--', ...command]);
    expect(output).toContain('4 beans, no problems.');
    expect([status, output.includes('win32 Acme')]).toEqual([0, false]);
  }
  write(root, { 'config/beans/shop.properties': '\r\ntitle=${missing}\r\n' });
  expect(windowsNode(root, [CLI, 'check', '--', 'serve.cmd', 'src'])).toMatchObject({
    status: 1,
    output: expect.stringMatching(/^config[\\/]beans[\\/]shop\.properties:2 /m),
  });
});

test('compile writes the wiring that it writes on Linux', () => {
  const root = write(work('Typed App'), { 'package.json': '{ "type": "module" }', ...TYPED_APP });
  expect(windowsNode(root, [CLI, 'compile', 'src'])).toMatchObject({
    status: 0,
    output: expect.stringContaining('wiring.gen.ts written'),
  });
  const upToDate = { status: 0, output: expect.stringContaining('is up to date') };
  expect(node(root, work('node_modules/dinistiq/dist/cli.js'), 'compile', 'src', '--check')).toMatchObject(upToDate);
  expect(windowsNode(root, [CLI, 'compile', 'c:\\work\\typed app\\src', '--check'])).toMatchObject(upToDate);
  succeed(root, process.execPath, [work('node_modules/typescript/bin/tsc')]);
  expect(JSON.parse(windowsNode(root, ['dist\\src\\main.js']).output)).toEqual(TYPED_APP_OUTPUT);
});
