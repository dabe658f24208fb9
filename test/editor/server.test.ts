import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { editor } from '../support/editor.ts';
import { dinistiq, folder, link, project, write } from '../support/project.ts';
import { sourceProject } from '../support/sources.ts';

const A = 'config/beans/a.properties';
const APP = 'config/dinistiq/app.properties';
const manifest = (key) => JSON.stringify({ type: 'module', dinistiq: { scan: ['src'], emitsTypes: true, ...key } });
const classA = (more = '', members = '') =>
  `import { Singleton } from 'dinistiq'; @Singleton export class A { size = 0; ${members} constructor() { throw new Error('constructed'); } } ${more}`;
const small = (files) => sourceProject({ 'package.json': manifest(), 'src/a.ts': classA(), [A]: 'size=1', ...files });

test('files that are created, changed and deleted on the disk count', async () => {
  const root = small();
  const it = await editor(root);
  it.type(A, 'depth=1');
  await it.sees(`unknown-property ${A}:1 depth`);
  write(root, { 'src/a.ts': classA('', 'depth = 0;') });
  await it.sees();
  write(root, { [APP]: 'b=Nothing' });
  await it.sees(`unknown-class ${APP}:1 Nothing`);
  write(root, { 'src/deep/nothing.ts': 'export class Nothing {}' });
  await it.sees();
  rmSync(join(root, 'src/deep'), { recursive: true });
  await it.sees(`unknown-class ${APP}:1 Nothing`);
  rmSync(join(root, 'config/dinistiq'), { recursive: true });
  await it.sees();
});

test('the first configuration root is found when it comes', async () => {
  const root = small({
    'src/b.ts':
      "import { Named, Singleton } from 'dinistiq';\n@Singleton export class B { constructor(@Named('x') x: number) {} }",
  });
  rmSync(join(root, 'config'), { recursive: true });
  const it = await editor(root);
  await expect.poll(it.problems, { timeout: 30_000 }).toEqual([expect.stringContaining('missing-bean src/b.ts:2')]);
  write(root, { [APP]: 'x=Integer(1)' });
  await it.sees();
});

test.each([
  ['throws', 'throw new Error("no database");', 'no database'],
  ['exits', 'process.exit(3);', 'process.exit(3)'],
  ['is killed', 'process.kill(process.pid, "SIGKILL");', 'has ended the process'],
  ['never ends', 'for (;;);', 'has not loaded within 8 seconds'],
  ['waits for ever', 'await new Promise(() => {});', 'never'],
  ['does not parse', 'const = ;', 'does not parse'],
])('a module that %s is a problem, and completion stays', async (_, code, words) => {
  const root = small();
  const it = await editor(root, { initializationOptions: { timeout: 8 } });
  await it.settled(it.type(A, 'size=2'));
  write(root, { 'src/b.ts': `declare const process: any; export class B {} ${code}` });
  await expect.poll(() => it.diagnostics()[0]?.message, { timeout: 30_000 }).toContain(words);
  expect(await it.labels(it.type(A, 'si|'))).toContain('size');
  write(root, { 'src/b.ts': 'export class B {}' });
  it.type(A, 'size=x');
  await it.sees(`bad-value ${A}:1 x`);
});

test('nothing that a module prints or leaves running reaches the editor', async () => {
  const noise = `declare const process: any; process.stdout.write('Content-Length: 5\\r\\n\\r\\nnoise'); process.send?.({ result: [] });
    (globalThis as any).setInterval(() => { throw new Error('late'); }, 50);`;
  const it = await editor(small({ 'src/a.ts': classA(noise) }));
  it.type(A, 'size=x');
  await it.sees(`bad-value ${A}:1 x`);
  expect(it.faults).toEqual([]);
  await it.connection.sendRequest('shutdown');
  await it.connection.sendNotification('exit');
  expect(await it.exited).toBe(0);
});

test("each project of a workspace has its own beans, and other libraries' files are left alone", async () => {
  const workspace = folder();
  const shared = write(join(workspace, 'shared'), { 'beans/a.properties': '' });
  link(workspace, 'one', small({ 'i18n/messages.properties': '' }));
  link(
    workspace,
    'two',
    small({ 'src/a.ts': classA('', 'depth = 0;'), 'package.json': manifest({ config: ['config', shared] }) }),
  );
  const it = await editor(workspace);
  const foreign = it.type('one/i18n/messages.properties', 'hel|lo=${nothing');
  it.type(`one/${A}`, 'depth=1');
  await it.settled(it.type(`two/${A}`, 'depth=1'));
  it.type('shared/beans/a.properties', 'depth=deep');
  await it.sees(`unknown-property one/${A}:1 depth`, 'bad-value shared/beans/a.properties:1 deep');
  expect([await it.ask('completion', foreign), await it.ask('hover', foreign)]).toEqual([null, null]);
  expect(await it.labels(it.type('elsewhere.properties', '|'))).toBeUndefined();
});

test('a project of plain JavaScript has problems, completion and definitions', async () => {
  const root = project({
    'package.json': manifest({ scan: ['app'] }),
    'app/a.js': 'export class A {\n  size = 0;\n}',
    [APP]: 'a=A',
    [A]: '',
  });
  const it = await editor(root);
  expect(await it.labels(it.type(A, '|'))).toContain('size');
  const cursor = it.type(A, 'si|ze=${nothing}');
  await it.sees(`unresolved-reference ${A}:1 \${nothing}`);
  expect((await it.ask('definition', cursor)).map(it.show)).toEqual([expect.stringMatching(/^app\/a.js:\d/)]);
  await expect(it.ask('rename', { ...cursor, newName: 'x' })).rejects.toThrow('needs the TypeScript sources');
});

test.each([
  ['scanned', {}],
  [
    'compiled',
    {
      'package.json': manifest({ wiring: 'src/wiring.gen.ts' }),
      'src/main.ts': "import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js'; new Dinistiq(wiring);",
    },
  ],
])('after random edits, the problems are those of check src on the same files saved: %s', async (_, more) => {
  const LINES = {
    [A]: [
      'size=1',
      'size=x',
      'sise=2',
      'size=${n}',
      'size=${',
      'size=\\\n  3',
      'b=${b}',
      'b=${n}',
      '@lazy=perhaps',
      'mode=on',
      'mode=é',
      '\\u12',
      '@destroy=stop',
    ],
    [APP]: [
      'n=Integer(2)',
      'n=String(x)',
      'b=B(${n})',
      'b=B',
      'b=Bb',
      'c=~/b#B(1)',
      'c=~/c#C',
      'n=${n}',
      '@singletons=C*',
      '@singletons=D',
      '=',
      'x=Integer(',
    ],
    'config/beans.properties': ['a.size=3', 'b.depth=deep', 'c.depth=1', 'nobody.x=1', 'a'],
  };
  const root = small({
    'src/a.ts': `import type { B } from './b.js'; ${classA('', "b?: B; mode: 'on' | 'off' = 'off'; stop(cb: () => void) {}")}`,
    'src/b.ts':
      'export class B { depth = 0; constructor(readonly n: number) {} } export class Cart { constructor(b: B) {} }',
    [APP]: '',
    ...more,
  });
  const it = await editor(root);
  const edit = fc.oneof(
    ...Object.entries(LINES).map(([path, lines]) =>
      fc.tuple(fc.constant(path), fc.array(fc.constantFrom(...lines), { maxLength: 3 }), fc.constantFrom('\n', '\r\n')),
    ),
  );
  const seen = new Set();
  for (const [path, lines, end] of fc.sample(edit, { seed: 27, numRuns: 16 })) {
    await it.settled(it.type(path, lines.join(end)));
    const shown = it
      .diagnostics()
      .map(
        ({ path: file, range, code, severity, message }) =>
          `${file}:${range.start.line + 1} ${severity} ${code} ${message}`,
      );
    write(root, { [path]: lines.join(end) });
    const { problems, warnings = [], advice = [] } = JSON.parse(dinistiq(root, 'check', 'src', '--json').stdout);
    const checked = [problems, warnings, advice].flatMap((list, index) =>
      list.map(
        ({ file, line = 1, code, message }) => `${relative(root, file)}:${line} ${index + 1} ${code} ${message}`,
      ),
    );
    expect(shown.sort(), `${path}: ${lines}`).toEqual(checked.sort());
    for (const { code } of problems) seen.add(code);
  }
  expect(seen.size).toBeGreaterThan(2);
});
