import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkout, dinistiq, node, run, write } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

const IMPORTS = `import { all, Bean, Factory, Inject, Named, Profile, RequiresMissingBean, Singleton, qualifier, type Provider } from 'dinistiq';`;
const module = (name, text) => ({ [`src/${name}.ts`]: `${IMPORTS}\n${text}\nconsole.log('loaded ${name}');` });

const SERVICE = {
  'src/mailer.ts': 'export interface Mailer { kind: string }',
  ...module(
    'smtp',
    `import type { Mailer } from './mailer.js'; @Singleton @Profile('prod') export class Smtp implements Mailer { kind = 'smtp' }`,
  ),
  ...module(
    'fake',
    `import type { Mailer } from './mailer.js'; @Singleton @Profile('!prod') export class Fake implements Mailer { kind = 'fake' }`,
  ),
  ...module('clock', 'export class Clock { constructor(readonly zone: string) {} }'),
  ...module('later', '@Singleton export class Later {}'),
  ...module('spare', 'export class Spare {}'),
  ...module('reports', `@Singleton @Profile('!nightly') export class Reports { pages = 0 }`),
  ...module('billing/invoice-repo', 'export class InvoiceRepo {}'),
  ...module(
    'parts',
    `import type { Reports } from './reports.js';
    export class Pool {} export class Printer {}
    @Factory export class Parts { @Bean(Pool) pool() { return new Pool(); } @Bean(Printer) printer(reports: Reports) { return new Printer(); } }
    @Singleton export class Neighbour { constructor(reports: Reports) {} }`,
  ),
  ...module(
    'handler',
    `import type { Mailer } from './mailer.js'; import type { Later } from './later.js'; import type { Pool } from './parts.js';
    import type { Reports } from './reports.js';
    @Singleton export class Handler {
      clock: unknown; lastReports?: Reports;
      constructor(readonly mailer: Mailer, readonly later: Provider<Later>, readonly pool: Pool) {}
    }`,
  ),
  'src/main.ts': `import { Dinistiq } from 'dinistiq/lean'; import wiring from './handler.gen.js';
    const container = await Dinistiq.shared(wiring, {}, { strict: true });
    const handler = container.getBean<any>('handler');
    console.log(container.getAllBeanNames().join(), handler.mailer.kind, handler.clock.zone);`,
  'config/dinistiq/app.properties':
    '@singletons=billing.*Repo\nzone=String(UTC)\nclock=Clock(${zone})\nlog=winston#createLogger\nurl=String(${NOT_SET})',
  'config/profiles/prod/dinistiq/app.properties': 'zone=${prodZone}\nprodZone=String(CET)',
  'config/beans/handler.properties': 'clock=${clock}',
  'config/beans/reports.properties': 'pages=3',
  'config/beans/spare.properties': 'size=3',
  'config/beans.properties': 'log.level=debug\ninvoiceRepo.size=1',
};

function compiledService(files = {}) {
  const root = sourceProject({ ...SERVICE, ...files }, { emitDecoratorMetadata: false, packages: ['winston'] });
  const { output } = dinistiq(root, 'compile', 'src', '--only', 'handler', '--out', 'src/handler.gen.ts');
  expect(output).toMatch(/^src\/handler.gen.ts written: \d+ classes.\n$/);
  const options = { absWorkingDir: root, bundle: true, minify: true, platform: 'node', format: 'esm' };
  buildSync({ ...options, entryPoints: ['src/main.ts'], outfile: 'bundle.mjs', logLevel: 'error' });
  return { root, start: (env) => run(root, process.execPath, ['bundle.mjs'], { env }) };
}

test('the wiring has what the bean can need in any profile, and imports nothing else', () => {
  const { root, start } = compiledService();
  const lines = start().output.trim().split('\n');
  expect(lines.pop()).toBe('clock,fake,handler,later,parts,pool,zone fake UTC');
  expect(lines.sort()).toEqual(['clock', 'fake', 'handler', 'later', 'parts', 'smtp'].map((name) => `loaded ${name}`));
  expect(start({ DINISTIQ_PROFILES: 'prod' }).output).toContain('pool,prodZone,smtp,zone smtp CET\n');
  expect(readFileSync(join(root, 'src/handler.gen.ts'), 'utf8')).not.toContain('winston');
  expect(node(root, TSC).output).toBe('');

  const again = (...names) =>
    dinistiq(
      root,
      'compile',
      'src',
      '--out',
      'src/handler.gen.ts',
      '--check',
      ...names.flatMap((name) => ['--only', name]),
    );
  expect([again('handler').status, again('hand*').status, again('handler', 'reports').status]).toEqual([0, 0, 1]);
  expect(again('handlr').output).toContain('Did you mean handler?');
  const checked = run(root, process.execPath, [join(checkout, 'dist/cli.js'), 'check', 'src'], {
    env: { NOT_SET: 'x' },
  });
  expect(checked.output).toContain('the whole application was checked in its place');
});

test('what is written for the other beans is quiet under strict, and a slip or a wish for them is reported', () => {
  const { root, start } = compiledService();
  expect(start({ DINISTIQ_PROFILES: 'nightly', DINISTIQ__REPORTS__PAGES: '4', DINISTIQ__URL: 'x' }).status).toBe(0);
  let count = 0;
  const withOutside = (files) => start({ DINISTIQ_CONFIG: write(join(root, `outside${count++}`), files) });
  const declaring = (line) => withOutside({ 'dinistiq/a.properties': line });
  expect(declaring('reports=Spare\n@singletons=*Repo').status).toBe(0);

  expect(withOutside({ 'beans/reprots.properties': 'pages=1' }).stderr).toContain('Did you mean reports?');
  expect(start({ DINISTIQ__REPROTS__PAGES: '4' }).stderr).toContain('no bean is named REPROTS');
  expect(start({ DINISTIQ_PROFILES: 'nightyl' }).stderr).toContain('Did you mean nightly?');
  for (const line of ['clock=Spare', 'other=~/spare#Spare', 'other=Spare.create(1)', '@singletons=Spare'])
    expect(declaring(line).stderr, line).toMatch(
      /a.properties:1 {2}left-out\n.*\n {2}Spare was left out of this wiring/,
    );
  expect(withOutside({ 'beans/handler.properties': 'clock=${reports}' }).stderr).toContain('--only reports');
});

test('conditions, qualifiers, names, lists, static members and classes for createBean are followed', () => {
  const root = sourceProject({
    'src/types.ts': `${IMPORTS} export const Fast = qualifier('Fast'); export abstract class Step {} export abstract class Cache {}`,
    ...module('quick', `import { Fast, Step } from './types.js'; @Singleton @Fast export class Quick extends Step {}`),
    ...module('slow', `import { Step } from './types.js'; @Singleton export class Slow extends Step {}`),
    ...module('redis', `@Singleton export class Redis {}`),
    ...module(
      'memory',
      `import { Cache } from './types.js'; @Singleton @RequiresMissingBean('redis') export class Memory extends Cache {}`,
    ),
    ...module(
      'others',
      '@Singleton export class Sink {} @Singleton export class Queue {} @Singleton export class APlugin {} @Singleton export class Idle {}',
    ),
    ...module('log', `export class Log { @Inject @Named('sink') static sink: unknown; }`),
    ...module(
      'job',
      `import type { Queue } from './others.js'; export class Job { constructor(readonly queue: Queue) {} }`,
    ),
    ...module(
      'app',
      `import { Cache, Fast, Step } from './types.js'; import { Log } from './log.js';
      @Singleton export class App { plugins: unknown; log = Log; constructor(@Fast readonly steps: Step[], readonly cache?: Cache) {} }`,
    ),
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js'; import { Job } from './job.js';
      const container = new Dinistiq(wiring, {}, { strict: true });
      console.log(container.getAllBeanNames().join(), container.getBean<any>('app').log.sink, container.createBean(Job).queue);`,
    'config/beans/app.properties': 'plugins=Beans(*Plugin)',
  });
  expect(dinistiq(root, 'compile', 'src', '--only', 'app', '--only', 'Job').output).toContain('written');
  expect(node(root, TSC).output).toBe('');
  const { output } = node(root, 'dist/main.js');
  expect(output).toContain('APlugin,app,queue,quick,redis,sink Sink {} Queue {}\n');
  expect(output).not.toContain('slow');
});

test.each([
  ['throws', "throw new Error('no database');", 'no database'],
  ['exits', 'globalThis.eval("process").exit(3);', 'One has ended the process with 3'],
])('a module that %s is reported, and nothing is written', (_, code, words) => {
  const root = sourceProject(module('a', `@Singleton export class A {} ${code}`));
  const { status, output } = dinistiq(root, 'compile', 'src', '--only', 'a');
  expect([status, output]).toEqual([1, expect.stringContaining(words)]);
  expect(existsSync(join(root, 'src/wiring.gen.ts'))).toBe(false);
});

test('in random graphs, the bean gets what the whole wiring gives it, and no other bean is made', () => {
  const WAYS = ['type', 'name', 'provider', 'setting', 'alias'];
  const edges = fc.array(fc.tuple(fc.nat(11), fc.nat(11), fc.constantFrom(...WAYS)), { minLength: 10, maxLength: 16 });
  for (const drawn of fc.sample(edges, { seed: 26, numRuns: 3 })) {
    const files = { 'config/beans.properties': '', 'config/dinistiq/app.properties': '' };
    const needs = Array.from({ length: 12 }, () => []);
    for (const [a, b, way] of drawn) if (a !== b) needs[Math.min(a, b)].push([Math.max(a, b), way]);
    needs.forEach((list, at) => {
      const members = list.map(([other, way], index) => {
        if (way === 'alias') files['config/dinistiq/app.properties'] += `x${at}x${index}=\${b${other}}\n`;
        if (way === 'setting') files['config/beans.properties'] += `b${at}.m${index}=\${b${other}}\n`;
        const type = `import('./b${other}.js').B${other}`;
        const decorators = {
          type: '@Inject',
          provider: '@Inject',
          setting: '',
          name: `@Inject @Named('b${other}')`,
          alias: `@Inject @Named('x${at}x${index}')`,
        };
        return `${decorators[way]} m${index}!: ${way === 'provider' ? `Provider<${type}>` : type};`;
      });
      files[`src/b${at}.ts`] =
        `${IMPORTS} @Singleton export class B${at} { made = console.log('b${at}'); ${members.join(' ')} }`;
    });
    const first = needs.findIndex((list) => list.length > 0);
    const reached = new Set([first]);
    for (const at of reached) for (const [other] of needs[at]) reached.add(other);
    files['src/main.ts'] =
      `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js'; new Dinistiq(wiring, {}, { strict: true });`;
    const root = sourceProject(files, { emitDecoratorMetadata: false });
    expect(dinistiq(root, 'compile', 'src', '--only', `b${first}`).output).toContain(`${reached.size} classes`);
    expect(node(root, TSC).output).toBe('');
    expect(node(root, 'dist/main.js').output.trim().split('\n').sort()).toEqual(
      [...reached].map((at) => `b${at}`).sort(),
    );
  }
});

test('the Vite plugin gives the tests the same beans, and loads no other module', () => {
  const root = sourceProject(
    {
      ...module(
        'a',
        `import { B } from './b.js'; @Singleton @Inject(B) export class A { constructor(readonly b: B) {} }`,
      ),
      ...module('b', '@Singleton export class B {}'),
      ...module('c', '@Singleton export class C { size = 0 }'),
      'config/beans/c.properties': 'size=1',
      'config/dinistiq/app.properties': 'other=C',
      'vitest.config.js': `import dinistiq from 'dinistiq/vite'; export default { plugins: [dinistiq({ scan: 'src', only: 'a' })],
        test: { server: { deps: { external: [/dist/] } } } };`,
      'a.test.js': `import { Dinistiq } from 'dinistiq'; import { expect, test } from 'vitest';
        test('a', () => expect(new Dinistiq('src', {}, { strict: true }).getAllBeanNames()).toEqual(['a', 'b']));`,
    },
    { packages: ['vitest'] },
  );
  const { status, output } = node(root, 'node_modules/vitest/vitest.mjs', 'run', '--disableConsoleIntercept');
  expect([status, output.match(/loaded \w/g)], output).toEqual([0, ['loaded b', 'loaded a']]);
});
