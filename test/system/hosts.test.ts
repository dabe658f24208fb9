// Package managers, runtimes, bundlers and compilers, each with the packed tarball.
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { installedOnce, tsconfig } from '../support/hosts.ts';
import { npm, packed } from '../support/installed.ts';
import { compiled, folder, link, node, run, start, succeed, write } from '../support/project.ts';
import { sectionsOf } from '../support/samples.ts';

const TYPESCRIPTS = ['5.0', '5.2', '5.6', '5.9', '6', '7'];

const pack = packed();
const tools = installedOnce(() => [
  pack.tarball,
  ...'pnpm@10 @yarnpkg/cli-dist@4 bun@1 deno@2 esbuild@0.28 webpack@5 express@5 pino@9'.split(' '),
  ...'@types/express@5 @types/node@20'.split(' '),
  ...TYPESCRIPTS.map((version) => `typescript-${version}@npm:typescript@${version}`),
]);
const installed = (path) => join(tools.root, 'node_modules', path);

/** Runs a command line that has to succeed, with the tools on the path. It gives all the output, warnings too. */
function shell(cwd, line, more = {}) {
  const env = {
    PATH: installed('.bin') + delimiter + process.env.PATH,
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
    DENO_NO_UPDATE_CHECK: '1',
    DENO_DIR: join(tools.root, 'deno'),
    ...more,
  };
  return succeed(cwd, 'bash', ['-ec', `exec 2>&1; ${line}`], { env });
}

let projects = 0;

/** A project below the shared install, which has one of the compilers as its own. */
function application(files, typescript = '5.9') {
  const root = write(join(tools.root, `app-${++projects}`), { 'package.json': '{ "type": "module" }', ...files });
  link(root, 'node_modules/typescript', installed(`typescript-${typescript}`));
  return root;
}
const TSC = 'node node_modules/typescript/bin/tsc';

const inFolder = (at, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${at}/${path}`, text]));

/** A package that ships a bean, and has a class to declare for each way of loading it. */
const AUDIT = {
  'package.json': JSON.stringify({
    name: 'audit',
    version: '1.0.0',
    type: 'module',
    exports: {
      '.': { types: './audit.d.ts', default: './dist/audit.js' },
      './client': { types: './client.d.ts', import: './client.js', require: './client.cjs' },
    },
    peerDependencies: { dinistiq: '*' },
    dinistiq: { scan: 'dist' },
  }),
  'dist/audit.js': compiled("@Singleton export class Audit { level = ''; }"),
  'audit.d.ts': 'export declare class Audit { level: string }',
  'client.js': 'export class Client {}',
  'client.cjs': 'exports.Client = class Client {};',
  'client.d.ts': 'export declare class Client {}',
  'config/defaults/audit.properties': 'level=full',
};

/** A program that fails if the container has a second copy of any class. */
const mainWith = (imports, container) => `import { Dinistiq } from 'dinistiq'; import { Audit } from 'audit';
  import { Client } from 'audit/client'; import { Shop } from './beans/shop.js'; ${imports}
  const options = { packages: ['audit'], properties: 'shop.ini', exclude: ['**/*.old.*'] };
  const container = ${container};
  const { title, audit, log } = container.getBean(Shop);
  console.log(title, audit === container.getBean(Audit), audit.level, log.level, container.containsBean(Client));`;

const SHOP = {
  'tsconfig.json': tsconfig(),
  'src/beans/shop.ts': `import { Inject, named, Singleton } from 'dinistiq'; import { Audit } from 'audit';
    @Singleton @Inject(Audit, named('log'))
    export class Shop { title = ''; constructor(readonly audit: Audit, readonly log: { level: string }) {} }`,
  'src/beans/shop.old.ts': "export class Old {} throw new Error('This is excluded.');",
  'src/sync.ts': mainWith('', 'new Dinistiq(process.argv[2], {}, options)'),
  'src/async.ts': mainWith('', 'await Dinistiq.create(process.argv[2], {}, options)'),
  'config/dinistiq/app.properties': 'log=pino#pino\nclient=audit/client#Client',
  'config/beans/shop.properties': 'title=${shop.title}',
  'shop.ini': '[shop]\ntitle=Acme',
};
const WIRED = {
  'src/wired.ts': mainWith("import wiring from './wiring.gen.js';", 'new Dinistiq(wiring, {}, options)'),
};
const SHOP_OUTPUT = 'Acme true full info true\n';

describe('in a workspace', () => {
  function workspace(files) {
    const dependencies = {
      dinistiq: `file:${pack.tarball}`,
      audit: 'workspace:*',
      pino: '9',
      typescript: '5',
      '@types/node': '20',
    };
    return write(folder(), {
      'package.json': JSON.stringify({ private: true, workspaces: ['packages/*'] }),
      ...inFolder('packages/audit', AUDIT),
      ...inFolder('packages/shop', SHOP),
      'packages/shop/package.json': JSON.stringify({ name: 'shop', type: 'module', dependencies }),
      ...files,
    });
  }

  /** `prefix` goes before each command. */
  function expectShopToWork(root, prefix, env) {
    const shop = join(root, 'packages/shop');
    const inShop = (line) => shell(shop, `${prefix} ${line}`, env);
    expect(inShop("dinistiq compile src/beans --out src/wiring.gen.ts --exclude '*.old.ts'")).toContain('1 class.');
    write(shop, WIRED);
    inShop('tsc');
    for (const main of ['sync', 'async', 'wired']) {
      expect.soft(inShop(`node dist/${main}.js dist/beans`), main).toBe(SHOP_OUTPUT);
    }
    // The root has none of the application's dependencies.
    for (const name of ['config', 'shop.ini']) renameSync(join(shop, name), join(root, name));
    const fromRoot = `${prefix} node packages/shop/dist/async.js packages/shop/dist/beans`;
    expect(shell(root, fromRoot, env)).toBe(SHOP_OUTPUT);
  }

  /** The sibling has its own dinistiq to be developed with. */
  const sibling = () => ({
    'packages/audit/package.json': JSON.stringify({
      ...JSON.parse(AUDIT['package.json']),
      devDependencies: { dinistiq: `file:${pack.tarball}` },
    }),
  });

  test('pnpm: declarations, packages and compile work', () => {
    const root = workspace({ 'pnpm-workspace.yaml': "packages: ['packages/*']", ...sibling() });
    shell(root, `pnpm install --no-frozen-lockfile --store-dir ${join(root, '.store')}`);
    expectShopToWork(root, 'pnpm exec');
  });

  test("Yarn Plug'n'Play: declarations, packages and compile work", () => {
    const root = workspace({ 'yarn.lock': '', ...sibling() });
    const env = {
      YARN_NPM_REGISTRY_SERVER: npm(tools.root, 'config', 'get', 'registry').trim(),
      YARN_GLOBAL_FOLDER: folder(),
      YARN_ENABLE_TELEMETRY: '0',
      YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
    };
    // A package from a tarball stays in a zip file, as one from a registry does.
    const zipped = write(folder(), {
      'package.json': JSON.stringify({ ...JSON.parse(AUDIT['package.json']), name: 'zipped' }),
      'dist/audit.js': AUDIT['dist/audit.js'],
      'config/defaults/audit.properties': 'level=zipped',
    });
    const shop = join(root, 'packages/shop');
    shell(shop, `yarn add zipped@file:${join(zipped, npm(zipped, 'pack', '--silent').trim())}`, env);
    expect(existsSync(join(root, 'node_modules'))).toBe(false);
    write(shop, {
      'zipped.js': `import { Dinistiq } from 'dinistiq'; import { Audit } from 'zipped';
        const options = { packages: ['zipped'], config: [] };
        console.log(new Dinistiq([], {}, options).getBean(Audit).level, (await Dinistiq.create([], {}, options)).getBean(Audit).level);`,
    });
    expect.soft(shell(shop, 'yarn node zipped.js', env)).toBe('zipped zipped\n');
    expectShopToWork(root, 'yarn', env);
  });
});

describe.each([
  ['Bun', 'bun --no-install'],
  // pino asks for the host's name, and fast-glob for the number of processors.
  ['Deno', 'deno run --quiet --allow-read --allow-env --allow-sys=cpus,hostname --sloppy-imports'],
])('%s', (_, runtime) => {
  const shop = () =>
    application({
      'package.json': JSON.stringify({ type: 'module', dependencies: { dinistiq: '*', audit: '*' } }),
      ...SHOP,
      ...inFolder('node_modules/audit', AUDIT),
    });

  test('scans the sources', () => {
    const root = shop();
    for (const main of ['sync', 'async']) {
      expect.soft(shell(root, `${runtime} src/${main}.ts src/beans`), main).toBe(SHOP_OUTPUT);
    }
  });

  test("scans tsc's output", () => {
    const root = shop();
    shell(root, TSC);
    for (const main of ['sync', 'async']) {
      expect.soft(shell(root, `${runtime} dist/${main}.js dist/beans`), main).toBe(SHOP_OUTPUT);
    }
  });
});

describe('a bundle, in a folder with no node_modules', () => {
  const CONFIGURATION = {
    'config/dinistiq/app.properties': 'ids=node:events#EventEmitter',
    'config/beans/page.properties': 'text=${page.text}',
    'app.ini': '[page]\ntext=served',
  };
  const bean = `import { Singleton } from 'dinistiq'; import type { Response } from 'express';
    @Singleton export class Page {
      text = '';
      getUrlPatterns() { return ['/']; }
      doGet(_: unknown, res: Response) { res.send(this.text); }
    }`;
  const SERVICE = `import { listen, mount } from 'dinistiq/web'; import express from 'express'; import wiring from './wiring.gen.js';
    const app = express();
    mount(app, wiring, {}, { properties: 'app.ini' }).then(async (container) => {
      const server = await listen(app, container, { port: 0, host: '127.0.0.1' });
      const response = await fetch('http://127.0.0.1:' + (server.address() as { port: number }).port);
      console.log(await response.text(), container.properties.get('page.text'));
      server.close();
    });`;
  const SCRIPT = `import { Dinistiq } from 'dinistiq'; import { Page } from './page.js'; import wiring from './wiring.gen.js';
    const container = new Dinistiq(wiring, {}, { properties: 'app.ini' });
    console.log(container.getBean(Page).text, container.properties.get('page.text'));`;

  let root;
  function sources() {
    if (root) return root;
    root = application({ ...CONFIGURATION, 'tsconfig.json': tsconfig(), 'src/page.ts': bean });
    shell(root, 'dinistiq compile src');
    return write(root, { 'src/service.ts': SERVICE, 'src/script.ts': SCRIPT });
  }

  function banner() {
    const { blocks } = sectionsOf('docs/toolchains.md').find(({ title }) => title === 'An esbuild bundle');
    return /--banner:js=".*"/.exec(blocks.map(({ text }) => text).join(''))[0];
  }

  test.each([
    ['esm', '--minify'],
    ['esm', '--minify=false'],
    ['cjs', '--minify'],
    ['cjs', '--minify=false'],
  ])('runs from esbuild --format=%s %s', (format, minify) => {
    const deploy = write(folder(), CONFIGURATION);
    const file = join(deploy, format === 'esm' ? 'main.mjs' : 'main.cjs');
    const flags = `--bundle --platform=node --target=node20 --log-level=warning --format=${format} ${minify}`;
    // Only Express needs the banner.
    for (const entry of ['src/script.ts', `src/service.ts ${format === 'esm' ? banner() : ''}`]) {
      expect.soft(shell(sources(), `esbuild ${entry} ${flags} --outfile=${file}`), entry).toBe('');
      expect.soft(node(deploy, file).output, entry).toBe('served served\n');
    }
  });

  test.each([
    ['development', 'main.cjs'],
    ['production', 'main.mjs'],
  ])('runs from webpack in %s mode as %s, with no warning', (mode, filename) => {
    const deploy = write(folder(), CONFIGURATION);
    const module = filename.endsWith('.mjs');
    const output = { path: deploy, filename, module };
    // Minifying takes long, and the recipe in the docs does it.
    const tuning = { experiments: { outputModule: module }, optimization: { minimize: false } };
    const config = { mode, target: 'node20', entry: './dist/script.js', output, ...tuning };
    write(sources(), {
      'pack.cjs': `require('webpack')(${JSON.stringify(config)}, (error, stats) => console.log(error ?? stats.toString('errors-warnings')));`,
    });
    expect.soft(shell(root, `${TSC} && node pack.cjs`)).toBe('webpack compiled successfully\n');
    expect(node(deploy, filename).output).toBe('served served\n');
  });
});

describe('the declarations compile for es2021', () => {
  const source = `import { Dinistiq, DinistiqError, Inject, Singleton, token } from 'dinistiq';
    import { RegisterableServlet } from 'dinistiq/web';
    const Clock = token<{ now(): number }>('Clock');
    @Singleton export class Shop { @Inject(Clock) clock!: { now(): number }; }
    export function use(container: Dinistiq, error: DinistiqError, servlet: RegisterableServlet) {
      container.getBean<any>('x').run();
      container.findBean<any>('x').run();
      container.getBeanAsync<any>('x').then((bean) => bean.run());
      // @ts-expect-error
      container.getBean(Shop).run();
      return [container.getBean(Clock).now(), error.problems.length, servlet.getUrlPatterns()];
    }`;

  test.each([
    ['5.2', 'module', { module: 'node16', skipLibCheck: true, experimentalDecorators: false }],
    ['5.0', 'commonjs', { module: 'commonjs', skipLibCheck: true }],
    ['5.6', 'module', { module: 'node16' }],
    ['5.6', 'commonjs', { module: 'node16', experimentalDecorators: false }],
    ['5.6', 'commonjs', { module: 'commonjs' }],
    ['5.9', 'commonjs', { module: 'node16' }],
    ['7', 'module', { module: 'node16' }],
  ])('with TypeScript %s, in a package of the type %s, with %j', (version, type, chosen) => {
    const options = { target: 'es2021', skipLibCheck: false, ...chosen };
    const files = {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': tsconfig(options),
      'src/main.ts': source,
    };
    expect(shell(application(files, version), `${TSC} && node dist/main.js`)).toBe('');
  });
});

test.each(['5.0', '5.9', '6', '7'])(
  'compile follows a tsconfig.json that only refers to others, with TypeScript %s',
  (version) => {
    const root = application(
      {
        'tsconfig.json': JSON.stringify({
          files: [],
          references: [{ path: './tsconfig.app.json' }, { path: './lib' }],
        }),
        'tsconfig.app.json': tsconfig({ composite: true }, { references: [{ path: './lib' }] }),
        'lib/tsconfig.json': tsconfig({ composite: true }),
        'lib/src/mail.ts': `import { Singleton } from 'dinistiq';
        export interface Mailer { send(): string }
        @Singleton export class Smtp implements Mailer { send() { return 'sent'; } }`,
        'src/signup.ts': `import { Singleton } from 'dinistiq'; import type { Mailer } from '../lib/src/mail.js';
        export interface Clock { now(): number }
        @Singleton export class Fixed implements Clock { now() { return 7; } }
        @Singleton export class Signup { constructor(readonly clock: Clock, readonly mailer?: Mailer) {} }`,
        'empty/types.ts': 'export interface Nothing {}',
      },
      version,
    );
    const expectClasses = (state) => {
      expect(shell(root, 'dinistiq compile src')).toBe(`src/wiring.gen.ts ${state}: 2 classes.\n`);
      expect(shell(root, 'dinistiq compile src lib/src --out all.gen.ts')).toBe(`all.gen.ts ${state}: 3 classes.\n`);
    };
    expectClasses('written');
    write(root, {
      'src/main.ts': `import { Dinistiq } from 'dinistiq'; import { Signup } from './signup.js'; import wiring from './wiring.gen.js';
      console.log(new Dinistiq(wiring).getBean(Signup).clock.now());`,
    });
    expect(shell(root, `${TSC} -b && node dist/main.js`)).toBe('7\n');
    expectClasses('is up to date');

    for (const dir of ['empty', 'dist']) {
      const result = run(root, installed('.bin/dinistiq'), ['compile', dir]);
      expect(result).toMatchObject({ status: 1, output: expect.stringContaining('the wiring would be empty') });
      expect(existsSync(join(root, dir, 'wiring.gen.ts'))).toBe(false);
    }
  },
);

test('an old Express stays as it is', () => {
  const root = write(folder(), { 'package.json': '{}' });
  npm(root, 'install', '--no-audit', 'express@4.17.1');
  expect(run(root, 'npm', ['install', '--no-audit', pack.tarball])).toMatchObject({
    status: 0,
    output: expect.not.stringMatching(/ERESOLVE|peer/),
  });
  expect(JSON.parse(readFileSync(join(root, 'node_modules/express/package.json'), 'utf8')).version).toBe('4.17.1');
  expect(node(root, '-p', "new (require('dinistiq').Dinistiq)([], { a: 1 }).getBean('a')").output).toBe('1\n');
});

test("in a project from init, a servlet's route goes with its source", async () => {
  const root = join(tools.root, 'starter');
  shell(tools.root, 'dinistiq init starter');
  link(root, 'node_modules/.bin/tsc', installed('typescript-7/bin/tsc'));
  async function statusOfHello() {
    const { match } = await start(root, ['start'], /Listening on (\S+)\n/, { PORT: '0' }, 'npm');
    return (await fetch(`${match[1]}/hello/Ada`)).status;
  }
  expect(await statusOfHello()).toBe(200);
  rmSync(join(root, 'src/hello.ts'));
  expect(await statusOfHello()).toBe(404);
});

describe.each(['5.2', '5.6', '6', '7'])('check src under TypeScript %s loads what tsc would emit', (version) => {
  const files = (level) => ({
    'tsconfig.json': tsconfig({ emitDecoratorMetadata: true, types: [] }),
    'src/shapes.ts': "export interface Row { id: number } throw new Error('Only types are imported from here.');",
    'src/limits.ts': "export { Row } from './shapes.js'; export const limits = { most: 3 };",
    'src/clock.ts': "import { Singleton } from 'dinistiq'; @Singleton export class Clock {}",
    'src/shop.ts': `import { Singleton } from 'dinistiq'; import { Clock } from './clock.js';
      import { Row } from './limits.js'; import * as all from './limits.js'; ${level.imports}
      if (all.limits.most + ${level.value} !== 5) throw new Error('The sum is wrong.');
      @Singleton export class Shop { rows: Row[] = []; constructor(readonly clock: Clock) {} }`,
    ...level.files,
  });
  const AMBIENT = {
    files: { 'src/levels.d.ts': 'export const enum Level { High = 2 }' },
    imports: "import { Level } from './levels.js';",
    value: 'Level.High',
  };

  test.each([
    ['without a const enum', { imports: '', value: '2' }],
    ['with a const enum that only a declaration has', AMBIENT],
  ])('%s', (_, level) => {
    const root = application(files(level), version);
    expect(shell(root, "dinistiq check src --exclude '**/shapes.ts'")).toContain('2 beans, no problems');
  });
});
