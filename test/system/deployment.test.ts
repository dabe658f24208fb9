// docs/deployment.md, from the packed tarball.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { Agent, get as httpGet } from 'node:http';
import { connect } from 'node:http2';
import { tmpdir, type } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { buildImage, preparePod, prepareUnit } from '../support/platforms.ts';
import { cli, folder, link, project, run, start, succeed, write } from '../support/project.ts';
import { filesOf, FIRST_PROGRAM, freePort, replay, sectionsOf, transcriptOf } from '../support/samples.ts';

const [service, ...sections] = sectionsOf('docs/deployment.md');
const filesIn = (title) => filesOf(sections.find((it) => it.title === title).blocks);
const { 'tsconfig.json': tsconfig } = filesOf(FIRST_PROGRAM);
const RECIPES = ['A container image', 'Kubernetes', 'systemd'];

const pack = packed();
let top;
let context;
const newRoot = () => mkdtempSync(join(top, 'root-'));

beforeAll(() => {
  top = realpathSync(mkdtempSync(join(tmpdir(), 'dinistiq-')));

  context = write(join(newRoot(), 'shop'), {
    'package.json': '{ "name": "shop", "type": "module" }',
    'tsconfig.json': tsconfig,
    ...filesOf(service.blocks),
  });
  npm(context, 'install', '--prefer-offline', '--no-audit', pack.tarball, 'express@5');
  npm(context, 'install', '--prefer-offline', '--no-audit', '-D', 'typescript@7', '@types/node@20', '@types/express@5');
  succeed(context, 'npx', ['tsc']);
});
afterAll(() => rmSync(top, { recursive: true }));

test.each(sections.filter(({ title }) => !RECIPES.includes(title)))('$title works as shown', async ({ blocks }) => {
  expect(transcriptOf(blocks), 'Nothing in this section runs its files.').not.toBe('');
  await replay(write(context, filesOf(blocks)), transcriptOf(blocks));
});

describe('the project from init', () => {
  let starter;
  let image;
  let installing;
  beforeAll(() => {
    starter = newRoot();
    // The project must not depend on where the tarball was.
    const tarball = join(newRoot(), basename(pack.tarball));
    cpSync(pack.tarball, tarball);
    succeed(starter, 'npx', ['--yes', '--package', tarball, 'dinistiq', 'init']);
    rmSync(tarball);
    installing = run(starter, 'npm', ['install', '--prefer-offline', '--no-audit'], { timeout: 300_000 });
    image = buildImage(starter, newRoot);
  });

  /** It listens on a free port of the loopback address, whatever the recipe says. */
  async function serve({ cwd, command: [program, ...args], env }) {
    const port = await freePort();
    const local = { DINISTIQ__HOST: '127.0.0.1', DINISTIQ__PORT: String(port) };
    const command = basename(program) === 'node' ? process.execPath : program;
    const running = await start(cwd, args, /Listening.*\n/, { ...env, ...local }, command);
    const ask = (path) => fetch(`http://127.0.0.1:${port}${path}`);
    const stop = async () => [await running.stop(), running.output.split(running.match[0])[1]];
    return { port, stop, status: async (path) => (await ask(path)).status, greeting: await (await ask('/')).text() };
  }

  test('installs without a warning, and has the Dockerfile of the manual', () => {
    expect([installing.status, installing.stderr]).toEqual([0, '']);
    expect(readFileSync(join(starter, 'Dockerfile'), 'utf8')).toBe(filesIn('A container image')['Dockerfile']);
  });

  test('serves from its image without the compiler, and stops on SIGTERM', async () => {
    expect(existsSync(join(image.cwd, 'node_modules/typescript'))).toBe(false);
    expect(image.env.DINISTIQ__HOST).toBe('0.0.0.0');
    const { stop, greeting } = await serve(image);
    expect([greeting, await stop()]).toEqual(['Hello, world!', [0, '']]);
  });

  test('stops cleanly on a signal to npm start', async () => {
    const { stop, status } = await serve({ cwd: starter, command: ['npm', 'start'] });
    expect(await stop()).toEqual([0, '']);
    await expect(status('/')).rejects.toThrow();
  });

  test('reads its mounts under Kubernetes, answers its probes, and stops within the grace period', async () => {
    const { pod, container, env } = preparePod(filesIn('Kubernetes')['shop.yaml'], folder());
    const { stop, status, greeting } = await serve({ ...image, env: { ...image.env, ...env } });
    expect(greeting).toBe('Welcome, world!');
    const [live, ready] = [container.livenessProbe.httpGet, container.readinessProbe.httpGet];
    for (const { port, path } of [live, ready]) {
      expect(readFileSync(join(starter, 'config/dinistiq/app.properties'), 'utf8')).toContain(`:${port}})`);
      expect(await status(path)).toBe(200);
    }

    const signalled = Date.now();
    const stopped = stop();
    await expect.poll(() => status(ready.path)).toBe(503);
    expect([await status(live.path), await status('/')]).toEqual([200, 200]);
    expect(await stopped).toEqual([0, '']);
    expect(Date.now() - signalled).toBeLessThan(pod.terminationGracePeriodSeconds * 1000);
  });

  /** Express cannot serve HTTP/2, so there the starter's container is served by a plain handler. */
  const HTTP2_MAIN = `import { createServer } from 'node:http2'; import { Dinistiq } from 'dinistiq'; import { listen } from 'dinistiq/web';
    const container = await Dinistiq.create('dist', {}, { exclude: '**/main.js', strict: true });
    const server = createServer((_, res) => setTimeout(() => res.end(container.getBean('greeter').greet('world')), 5));
    await listen(server, container, { host: container.getBean('host'), port: container.getBean('port') });
    console.log('Listening');`;

  test.each(['HTTP/1.1', 'HTTP/2'])('loses no request when it is stopped under load over %s', async (protocol) => {
    const port = await freePort();
    const env = { ...image.env, DINISTIQ__HOST: '127.0.0.1', DINISTIQ__PORT: String(port) };
    const main = protocol === 'HTTP/2' ? 'http2.js' : 'dist/main.js';
    const running = await start(write(image.cwd, { 'http2.js': HTTP2_MAIN }), [main], /Listening/, env);
    const answers = [];
    // Each client goes on until it is told that its connection ends.
    const overHttp1 = async (agent = new Agent({ keepAlive: true })) => {
      for (let isOpen = true; isOpen;) {
        const [res] = await once(httpGet({ host: '127.0.0.1', port, agent }), 'response');
        answers.push((await res.toArray()).join(''));
        isOpen = res.headers.connection !== 'close';
      }
    };
    const overHttp2 = async (session) => {
      while (!session.closed) answers.push((await session.request().toArray()).join(''));
    };
    const sessions = protocol === 'HTTP/2' ? [1, 2, 3, 4].map(() => connect(`http://127.0.0.1:${port}`)) : [];
    const clients = Promise.all(
      Array.from({ length: 32 }, (_, n) => (sessions.length > 0 ? overHttp2(sessions[n % 4]) : overHttp1())),
    );
    await expect.poll(() => answers.length).toBeGreaterThan(1000);
    expect((await Promise.all([running.stop(), clients]))[0]).toBe(0);
    expect(new Set(answers)).toEqual(new Set(['Hello, world!']));
  });

  const UNIT = '/etc/systemd/system/shop.service';

  test('reads its root and its credential under systemd, and stops on SIGTERM', async () => {
    const files = filesIn('systemd');
    const root = write(folder(), { ...files, '/etc/shop/shop.greeting': 'Welcome\n' });
    cpSync(image.cwd, join(root, 'opt/shop'), { recursive: true });
    const { stop, greeting } = await serve(prepareUnit(files[UNIT], root));
    expect([greeting, await stop()]).toEqual(['Welcome, world!', [0, '']]);
  });

  test.skipIf(spawnSync('systemd-analyze', ['--version']).error)(
    'has a unit that passes systemd-analyze verify',
    () => {
      // It checks that the program is there.
      const unit = filesIn('systemd')[UNIT].replace('/usr/bin/node', process.execPath);
      const root = write(folder(), { 'shop.service': unit });
      expect(run(root, 'systemd-analyze', ['verify', './shop.service'])).toMatchObject({ status: 0, output: '' });
    },
  );
});

describe('one minified bundle, with no node_modules, takes from outside', () => {
  let deploy;
  beforeAll(() => {
    const root = write(newRoot(), {
      'package.json': '{ "type": "module" }',
      'tsconfig.json': tsconfig,
      ...filesOf(service.blocks),
      'src/main.ts': '',
      'src/beans/signup.ts': `import { Singleton } from 'dinistiq'; import { Mailer } from './mail.js';
        export interface Audit { place?: string }
        @Singleton export class NoAudit implements Audit {}
        @Singleton export class Signup { constructor(readonly mailer: Mailer, readonly audit: Audit) {} }`,
      'config/dinistiq/app.properties': '',
    });
    link(root, 'node_modules', join(context, 'node_modules'));
    succeed(root, 'npx', ['dinistiq', 'compile', 'src']);
    write(root, {
      'src/main.ts': `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js';
        import { LogMailer } from './beans/mail.js'; import { Signup } from './beans/signup.js';
        const { mailer, audit } = new Dinistiq(wiring).getBean(Signup);
        console.log(JSON.stringify({ ...mailer, ...audit, logs: mailer instanceof LogMailer }));`,
    });
    deploy = newRoot();
    const options = { bundle: true, minify: true, format: 'esm', platform: 'node', target: 'node20' };
    buildSync({ ...options, entryPoints: [join(root, 'src/main.ts')], outfile: join(deploy, 'main.mjs') });
    cpSync(join(root, 'config'), join(deploy, 'config'), { recursive: true });
  });

  function mailerWith(env) {
    const { stdout, stderr } = run(deploy, process.execPath, ['main.mjs'], { env });
    expect([stderr, readdirSync(deploy)]).toEqual(['', ['config', 'main.mjs']]);
    return JSON.parse(stdout);
  }

  test('nothing, unless it is told to', () => {
    expect(mailerWith({})).toEqual({ host: 'localhost', maxRetries: 3, password: '', logs: false });
  });

  test('a setting and a secret', () => {
    const secrets = write(folder(), { 'smtp.password': 'correct horse\n' });
    const env = { DINISTIQ__SMTP_MAILER__MAX_RETRIES: '7', DINISTIQ_PROPERTIES: secrets };
    expect(mailerWith(env)).toMatchObject({ maxRetries: 7, password: 'correct horse' });
  });

  test.each([
    ['a.yaml', 'smtp:\n  password: flat'],
    ['a.json', '{ "smtp": { "password": "flat" } }'],
    ['.env', 'smtp.password="flat"'],
  ])('a value in %s', (name, text) => {
    const file = join(write(folder(), { [name]: text }), name);
    expect(mailerWith({ DINISTIQ_PROPERTIES: file }).password).toBe('flat');
  });

  test('another of its own classes', () => {
    const root = write(folder(), { 'dinistiq/mail.properties': 'mailer=LogMailer' });
    expect(mailerWith({ DINISTIQ_CONFIG: root })).toEqual({ logs: true });
  });

  test('a class in a file beside the root, for an interface', () => {
    const outside = write(folder(), {
      'audit.mjs': "export class DiskAudit { place = 'disk'; }",
      'config/dinistiq/audit.properties': 'audit=../../audit.mjs#DiskAudit',
    });
    expect(mailerWith({ DINISTIQ_CONFIG: join(outside, 'config') }).place).toBe('disk');
  });

  test('a class in a file beside the root, for a base class, with a setting and a secret', () => {
    const outside = write(folder(), {
      'queue-mailer.mjs': "export class QueueMailer { size = 1; login = ''; }",
      'config/dinistiq/mail.properties': 'mailer=../../queue-mailer.mjs#QueueMailer',
      'config/beans/mailer.properties': 'login=${queue.login}',
      'secrets/queue.login': 'correct horse\n',
    });
    const env = {
      DINISTIQ_CONFIG: join(outside, 'config'),
      DINISTIQ_PROPERTIES: join(outside, 'secrets'),
      DINISTIQ__MAILER__SIZE: '9',
    };
    expect(mailerWith(env)).toEqual({ size: 9, login: 'correct horse', logs: false });
  });
});

describe('the order of precedence', () => {
  const ROOTS = ['second/profiles/live', 'second', 'first', 'config/profiles/live', 'config', 'module', 'package'];
  const folderOf = (root) => (root === 'package' ? 'node_modules/shipped/config' : root);
  const inEachRoot = (file, lineOf) =>
    ROOTS.map((root) => [`${root}/${file}`, { files: { [`${folderOf(root)}/${file}`]: lineOf(`${root}/${file}`) } }]);

  /** Gives all the sources, and takes the first away each time. Each has its own name as its value, unless it says otherwise. */
  function expectEachToWin(sources, files, read) {
    for (const [index, [name, { value = name }]] of sources.entries()) {
      const left = sources.slice(index).map(([, source]) => source);
      const merged = (part) => Object.assign({}, ...left.map((source) => source[part]).toReversed());
      const root = project({
        'dist/it.js': "@Singleton export class It { text = 'class'; }",
        'node_modules/shipped/package.json': '{ "name": "shipped", "dinistiq": { "config": "config" } }',
        'options.js': `import { defineModule } from 'dinistiq';
          export default { packages: ['shipped'], modules: [defineModule({ name: 'part', config: 'module' })],
            properties: ${JSON.stringify(merged('properties'))} };`,
        'first.json': '{}',
        'second.json': '{}',
        ...files,
        ...merged('files'),
      });
      for (const it of ROOTS) mkdirSync(join(root, folderOf(it)), { recursive: true });
      const env = {
        DINISTIQ_CONFIG: ['first', 'second'].join(delimiter),
        DINISTIQ_PROPERTIES: ['first.json', 'second.json'].join(delimiter),
        DINISTIQ_PROFILES: 'live',
        ...merged('env'),
      };
      const args = [cli, 'settings', 'dist', 'options.js', '--json', ...left.flatMap((source) => source.args ?? [])];
      const { settings } = JSON.parse(succeed(root, process.execPath, args, { env }));
      expect(settings.find(read).value).toEqual(value);
    }
  }
  const isText = ({ key }) => key === 'text';

  test('holds for a setting', () => {
    const sources = [
      ['variable', { env: { DINISTIQ__IT__TEXT: 'variable' } }],
      ...inEachRoot('beans/it.properties', (name) => `text=${name}`),
      ...inEachRoot('defaults/it.properties', (name) => `text=${name}`),
      ['class', {}],
    ];
    expectEachToWin(sources, {}, isText);
  });

  test('holds for a declaration', () => {
    const sources = [
      ['variable', { env: { DINISTIQ__TITLE: 'variable' } }],
      ...inEachRoot('dinistiq/app.properties', (name) => `title=String(${name})`),
    ];
    expectEachToWin(sources, {}, ({ bean }) => bean === 'title');
  });

  test('holds for a reference', () => {
    const sources = [
      ['setting', { files: { 'config/defaults/it.properties': 'os.name=setting' } }],
      ['bean', { files: { 'config/dinistiq/app.properties': 'os.name=String(bean)' } }],
      ['second', { files: { 'second.json': '{ "os.name": "second" }' } }],
      ['first', { files: { 'first.json': '{ "os.name": "first" }' } }],
      ['defined', { args: ['-Dos.name=defined'] }],
      ['option', { properties: { 'os.name': 'option' } }],
      ['environment', { env: { 'os.name': 'environment' } }],
      ['file', { files: { '.env': 'os.name=file' }, args: ['--env-file', '.env'] }],
      ['built in', { value: type() }],
    ];
    const reference = { 'config/beans/it.properties': 'text=${os.name:fallback}' };
    expectEachToWin(sources, reference, isText);
    expectEachToWin([['fallback', {}]], { 'config/beans/it.properties': 'text=${unset:fallback}' }, isText);
  });
});
