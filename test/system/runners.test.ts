import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { link, run, start, succeed, write } from '../support/project.ts';
import { inEachWay, RUNNER_APP, runnerTests } from '../support/runner-app.ts';

const pack = packed();
const COMMON = ['express@5', '@types/express@5', 'pino@10', 'typescript@5', '@types/node@20'];
const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
const env = { NO_COLOR: '1' };

/** Installs once for a group of tests. Each of them makes its project in a folder below. */
function installed(...packages) {
  let top;
  beforeAll(() => {
    top = write(realpathSync(mkdtempSync(join(tmpdir(), 'dinistiq-'))), { 'package.json': '{}' });
    npm(top, 'install', '--prefer-offline', '--no-audit', pack.tarball, ...COMMON, ...packages);
  });
  afterAll(() => rmSync(top, { recursive: true }));
  return {
    bin: (name) => join(top, 'node_modules/.bin', name),
    project: (manifest, files) =>
      write(mkdtempSync(join(top, 'app-')), {
        'package.json': JSON.stringify({ name: 'app', ...manifest }),
        ...RUNNER_APP,
        ...files,
      }),
  };
}

function tsconfig(options, more = {}) {
  const common = { module: 'nodenext', target: 'es2022', strict: true, skipLibCheck: true };
  return { 'tsconfig.json': JSON.stringify({ compilerOptions: { ...common, ...options }, ...more }) };
}

/** Runs Jest or vitest, whose reports have one form, and expects each test file among `files` to pass. */
function expectToPass(root, files, command, args, moreEnv = {}) {
  const options = { env: { ...env, ...moreEnv }, timeout: 120_000 };
  const { status, output } = run(write(root, files), command, [...args, '--outputFile=report.json'], options);
  const { testResults } = JSON.parse(readFileSync(join(root, 'report.json'), 'utf8'));
  const failures = testResults
    .filter((result) => result.status !== 'passed')
    .map(({ name, message, assertionResults }) => `${name}\n${message || assertionResults[0]?.failureMessages}`);
  expect(failures.join('\n')).toBe('');
  const wanted = Object.keys(files).filter((path) => path.endsWith('.test.ts'));
  expect(testResults.map(({ name }) => relative(root, name))).toEqual(expect.arrayContaining(wanted));
  expect(output).not.toMatch(/Warning: (?!VM Modules)|did not exit/);
  expect(status, output).toBe(0);
}

/** Writes and compiles a small application whose own imports end as given. Gives the lines that start it. */
function withCompiledWiring(root, dinistiq, ending) {
  write(root, {
    'wired/mailer.ts': `import { Singleton } from 'dinistiq';
      export interface Mailer { send(): string }
      @Singleton export class Smtp implements Mailer { send() { return 'sent'; } }`,
    'wired/signup.ts': `import { Singleton } from 'dinistiq'; import type { Mailer } from './mailer${ending}';
      @Singleton export class Signup { constructor(readonly mailer: Mailer) {} }`,
    'wired/config/dinistiq/app.properties': '',
  });
  succeed(root, dinistiq, ['compile', 'wired', '--config', 'wired/config']);
  return `import { Dinistiq } from 'dinistiq'; import wiring from './wired/wiring.gen${ending}';
    import { Signup } from './wired/signup${ending}';
    const result = new Dinistiq(wiring, {}, { config: [] }).getBean(Signup).mailer.send();`;
}

const SWC = {
  parser: { syntax: 'typescript', decorators: true },
  transform: { legacyDecorator: true, decoratorMetadata: true },
  target: 'es2022',
};
const BABEL = {
  presets: [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'],
  plugins: [['@babel/plugin-proposal-decorators', { version: '2023-11' }]],
};
const TRANSFORMERS = { 'ts-jest': {}, '@swc/jest': { jsc: SWC }, 'babel-jest': BABEL };

describe.each(['29', '30'])('Jest %s', (version) => {
  const { bin, project } = installed(
    `jest@${version}`,
    `@types/jest@${version}`,
    'ts-jest@29',
    'jest-mock-extended@4',
    `@jest/globals@${version}`,
    '@swc/jest@0.2',
    '@swc/core@1',
    ...['core', 'preset-env', 'preset-typescript', 'plugin-proposal-decorators'].map((name) => `@babel/${name}@7`),
  );
  const ARGS = ['--runInBand', '--json', '--cacheDirectory=../.cache'];

  function jestProject(transformer, { type = 'commonjs', ...more } = {}) {
    const jest = {
      transform: { '\\.ts$': [transformer, TRANSFORMERS[transformer]] },
      // The application's own imports end in .js, which Jest does not take for .ts.
      moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': '$1' },
      ...more,
    };
    const options = { ...LEGACY, module: 'commonjs', esModuleInterop: true, types: ['jest', 'node'] };
    return project({ type, jest }, tsconfig(options));
  }

  test.each(Object.keys(TRANSFORMERS))('with %s, the sources are scanned and mocks apply', (transformer) => {
    expectToPass(jestProject(transformer), runnerTests('jest'), bin('jest'), ARGS);
  });

  test.each(['ts-jest', '@swc/jest'])('with %s, compiled wiring loads without a mapping of endings', (transformer) => {
    const root = jestProject(transformer, { moduleNameMapper: {} });
    const start = withCompiledWiring(root, bin('dinistiq'), '');
    const files = { 'wired.test.ts': `${start} test('wired', () => expect(result).toBe('sent'));` };
    expectToPass(root, files, bin('jest'), ARGS);
  });

  test('the scan and the configuration use the real file system while a test mocks it', () => {
    const check = "expect(signup.register('ada')).toBe('ada by smtp, signed');";
    const files = {
      'config/dinistiq/app.properties': 'log=Object\n',
      ...inEachWay('node-fs', "jest.mock('node:fs');", check),
      ...inEachWay('fs', "jest.mock('fs');", check),
    };
    expectToPass(jestProject('@swc/jest'), files, bin('jest'), ARGS);
  });

  test('the option mock takes the doubles of jest-mock-extended', () => {
    const source = `import { Dinistiq } from 'dinistiq'; import { mock } from 'jest-mock-extended';
      import { Mailer } from '../src/mailer.js'; import { Signup } from '../src/signup.js';
      test('mock', async () => {
        const container = await Dinistiq.create('src', {}, { only: [Signup], mock: () => mock(), strict: true });
        container.getBean(Signup).register('ada');
        expect(container.getBean(Mailer).send).toHaveBeenCalledWith('ada');
        await container.close();
      });`;
    expectToPass(jestProject('ts-jest'), { 'test/mock.test.ts': source }, bin('jest'), ARGS);
  });

  test('a package in __mocks__ is what a declaration gets, also in an ES module project', () => {
    const files = {
      '__mocks__/pino.ts': "export const pino = () => ({ level: 'from the folder' });",
      'src/__mocks__/mailer.ts': "export class Mailer { send() { return 'from the folder'; } }",
      ...inEachWay(
        'folder',
        "jest.mock('../src/mailer.js');",
        "expect([signup.log.level, signup.register('ada')]).toEqual(['from the folder', 'from the folder']);",
      ),
    };
    expectToPass(jestProject('@swc/jest', { type: 'module' }), files, bin('jest'), ARGS);
  });

  test('a wiring mistake is printed with its file and line', () => {
    const root = write(jestProject('@swc/jest'), {
      'src/broken.ts': "export class Broken {}\n\nthrow new Error('No licence.');",
      'test/start.test.ts': "import { Dinistiq } from 'dinistiq'; test('start', () => void new Dinistiq('src'));",
    });
    expect(run(root, bin('jest'), [], { env }).output).toMatch(
      /DinistiqError: 1 problem in the wiring:\s+src\/broken\.ts:3 {2}load-failed\s+.*No licence\./,
    );
  });

  test('in ES module mode, create works and new Dinistiq names the cause', () => {
    const root = jestProject('@swc/jest', { type: 'module', extensionsToTreatAsEsm: ['.ts'] });
    const tests = runnerTests('jest');
    const files = {
      'test/scan.test.ts': tests['test/scan-async.test.ts'],
      'test/web.test.ts': tests['test/web.test.ts'],
      ...inEachWay(
        'package',
        "import { jest } from '@jest/globals'; jest.mock('pino', () => ({ pino: () => ({ level: 'mocked' }) }));",
        "expect(signup.log.level).toBe('mocked');",
        ['async'],
      ),
      'test/mock-module.test.ts': `import { jest } from '@jest/globals'; import { Dinistiq } from 'dinistiq';
        jest.unstable_mockModule('pino', () => ({ pino: () => ({ level: 'mocked' }) }));
        test('mock', async () => expect((await Dinistiq.create('src')).getBean('log').level).toBe('mocked'));`,
      'test/sync.test.ts': `import { Dinistiq } from 'dinistiq';
        test('sync', () => {
          expect(() => new Dinistiq('src')).toThrow(/^1 problem[^]*Jest loads only asynchronously.*Dinistiq\\.create/);
        });`,
    };
    expectToPass(root, files, bin('jest'), ARGS, { NODE_OPTIONS: '--experimental-vm-modules' });
  });
});

describe('vitest', () => {
  const { bin, project } = installed('vitest@4');
  const ARGS = ['run', '--reporter=json', '--maxWorkers=2'];

  function vitestProject(manifest = {}) {
    const config = `import dinistiq from 'dinistiq/vite';
      export default { plugins: [dinistiq({ scan: 'src' })], test: { globals: true } };`;
    return project({ type: 'module', ...manifest }, { 'vitest.config.ts': config, ...tsconfig(LEGACY) });
  }

  test('the sources are scanned and mocks apply', () => {
    expectToPass(vitestProject(), runnerTests('vi'), bin('vitest'), ARGS);
  });

  test.each([
    ['module', '.js'],
    ['commonjs', ''],
  ])('compiled wiring loads in a %s project', (type, ending) => {
    const root = project({ type }, tsconfig(LEGACY));
    const start = withCompiledWiring(root, bin('dinistiq'), ending);
    const files = { 'wired.test.ts': `${start} test('wired', () => expect(result).toBe('sent'));` };
    expectToPass(root, files, bin('vitest'), [...ARGS, '--globals']);
  });

  test("a package's default export is mocked, also where another module makes the container", () => {
    const mock = "vi.mock('pino', () => ({ default: () => ({ level: 'mocked' }) }));";
    const files = {
      'config/dinistiq/app.properties': 'log=pino\n',
      ...inEachWay('default', mock, "expect(signup.log.level).toBe('mocked');"),
      'test/start.ts': "import { Dinistiq } from 'dinistiq'; export const start = () => new Dinistiq('src');",
      'test/elsewhere.test.ts': `import { start } from './start.js'; ${mock}
        test('elsewhere', () => expect(start().getBean('log').level).toBe('mocked'));`,
    };
    expectToPass(vitestProject(), files, bin('vitest'), ARGS);
  });

  test.each([
    ['sources', 'src/audit.ts', "import { Singleton } from 'dinistiq'; @Singleton export class Audit {}"],
    ['output', 'dist/audit.js', "import { Singleton } from 'dinistiq'; export class Audit {} Singleton(Audit);"],
  ])("a workspace sibling's %s load once", (_, path, source) => {
    const root = vitestProject({ dependencies: { audit: '*' } });
    link(root, 'node_modules/audit', join(root, 'packages/audit'));
    const manifest = { name: 'audit', type: 'module', exports: `./${path}`, dinistiq: { scan: path.split('/')[0] } };
    const testOf = (container) => `import { Audit } from 'audit'; import { Dinistiq } from 'dinistiq';
      test('once', async () => {
        const container = ${container}('src', {}, { packages: ['audit'], strict: true });
        expect(container.getBean('audit')).toBeInstanceOf(Audit);
        expect(globalThis.loads).toBe(1);
      });`;
    const files = {
      'packages/audit/package.json': JSON.stringify(manifest),
      [`packages/audit/${path}`]: `${source} globalThis.loads = (globalThis.loads ?? 0) + 1;`,
      'test/sync.test.ts': testOf('new Dinistiq'),
      'test/async.test.ts': testOf('await Dinistiq.create'),
    };
    expectToPass(root, files, bin('vitest'), ARGS);
  });

  test('a bean file that is added in watch mode is found', async () => {
    const testOf = (bean) => `import { Dinistiq } from 'dinistiq';
      test('found', async () => {
        new Dinistiq('src').getBean('${bean}');
        (await Dinistiq.create('src')).getBean('${bean}');
        console.log('found', '${bean}');
      });`;
    const root = write(vitestProject(), { 'test/watch.test.ts': testOf('signup') });
    const watching = await start(root, [bin('vitest'), '--watch'], /Waiting for|Watching for/, env);
    expect(watching.output).toContain('found signup');
    write(root, {
      'src/late.ts': "import { Singleton } from 'dinistiq'; @Singleton export class Late {}",
      'test/watch.test.ts': testOf('late'),
    });
    await expect.poll(() => watching.output, { timeout: 60_000 }).toMatch(/found late|FAIL/);
    expect(watching.output).not.toContain('FAIL');
  });
});

describe('under Node', () => {
  const { bin, project } = installed('mocha@11', 'tsx@4', 'ts-node@10');
  const COUNTED = {
    'src/counted.ts': `import { Singleton } from 'dinistiq';
      @Singleton export class Counted {}
      console.log('loaded');`,
  };
  const checkOf = (container) => `import assert from 'node:assert';
    import { Dinistiq } from 'dinistiq';
    import { Counted } from './src/counted.js';
    import { Signup } from './src/signup.js';
    async function check() {
      const container = ${container}('src', {}, { strict: true });
      assert(container.getBean('counted') instanceof Counted);
      console.log(container.getBean(Signup).register('ada'));
    }`;
  const ONCE = 'loaded\nada by smtp, signed\n';

  test('require and import give one copy', () => {
    const script = `for (const name of ['dinistiq', 'dinistiq/web', 'dinistiq/vite']) {
      const required = require(name);
      import(name).then((imported) => console.log(Object.keys(imported).every((key) => imported[key] === required[key])));
    }`;
    expect(run(project({}, {}), process.execPath, ['-e', script]).output).toBe('true\ntrue\ntrue\n');
  });

  test.each([
    ['module', '--import=tsx', 'await Dinistiq.create'],
    ['module', '--require=tsx', 'await Dinistiq.create'],
    ['module', '--import=tsx/esm', 'await Dinistiq.create'],
    ['commonjs', '--import=tsx', 'await Dinistiq.create'],
    ['commonjs', '--require=tsx/cjs', 'new Dinistiq'],
    ['commonjs', '--require=ts-node/register/transpile-only', 'new Dinistiq'],
  ])('mocha loads each class once in a %s project, with %s and %s', (type, flag, container) => {
    const files = { ...COUNTED, 'app.test.ts': `${checkOf(container)} it('checks', check);` };
    const root = project({ type }, { ...files, ...tsNodeConfig({}) });
    const output = succeed(root, bin('mocha'), [flag, '--reporter=tap', 'app.test.ts'], { env });
    expect(output).toContain('# pass 1');
    expect(output.match(/^(?:loaded|ada).*\n/gm).join('')).toBe(ONCE);
  });

  /** `experimentalResolver` lets ts-node take the application's own imports of .js for .ts. */
  function tsNodeConfig(options) {
    return tsconfig(options, { 'ts-node': { experimentalResolver: true } });
  }

  test.each([
    ['commonjs', '--require=ts-node/register', 'new Dinistiq'],
    ['commonjs', '--require=ts-node/register', 'await Dinistiq.create'],
    ['module', '--loader=ts-node/esm', 'await Dinistiq.create'],
  ])('ts-node loads each class once in a %s project, with %s and %s', (type, flag, container) => {
    const root = project(
      { type },
      { ...COUNTED, ...tsNodeConfig(LEGACY), 'main.ts': `${checkOf(container)} check();` },
    );
    expect(succeed(root, process.execPath, [flag, 'main.ts'])).toBe(ONCE);
  });

  test.each([
    ['commonjs', '--require=ts-node/register', ''],
    ['commonjs', '--import=tsx', ''],
    ['module', '--loader=ts-node/esm', '.js'],
    ['module', '--import=tsx', '.js'],
  ])('compiled wiring loads in a %s project, with %s', (type, flag, ending) => {
    const root = project({ type }, tsconfig(LEGACY));
    write(root, { 'main.ts': `${withCompiledWiring(root, bin('dinistiq'), ending)} console.log(result);` });
    expect(succeed(root, process.execPath, [flag, 'main.ts'])).toBe('sent\n');
  });

  test("with ts-node's ES module loader, a type error in a scanned file is shown", () => {
    const root = project(
      { type: 'module' },
      {
        ...tsNodeConfig(LEGACY),
        'src/broken.ts': "export class Broken { size: number = 'large'; }",
        'main.ts': "import { Dinistiq } from 'dinistiq'; await Dinistiq.create('src');",
      },
    );
    const { stderr } = run(root, process.execPath, ['--loader=ts-node/esm', 'main.ts']);
    expect(stderr).toMatch(/broken\.ts {2}load-failed\n.*TS2322.*not assignable/);
  });

  test("with ts-node's ES module loader, new Dinistiq names the cause", () => {
    const files = { ...COUNTED, ...tsNodeConfig(LEGACY), 'main.ts': `${checkOf('new Dinistiq')} check();` };
    const { stderr } = run(project({ type: 'module' }, files), process.execPath, ['--loader=ts-node/esm', 'main.ts']);
    expect(stderr).toMatch(/async-required\n.*only import\(\) loads.*Dinistiq\.create/);
  });
});
