import { join } from 'node:path';
import { expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { otherNode } from '../support/nodes.ts';
import { folder, run, start, succeed, write } from '../support/project.ts';
import { filesOf, freePort, sectionsOf } from '../support/samples.ts';

const pack = packed();

test.each(['7', '5.9'])(
  "the manual's plain classes run on Node 24 with no build, and check reads them (TypeScript %s)",
  (version) => {
    const { blocks } = sectionsOf('docs/declarations.md').find(({ title }) => title === 'Plain classes');
    const root = write(folder(), { 'package.json': '{ "type": "module" }', ...filesOf(blocks) });
    npm(root, 'install', '--ignore-scripts', pack.tarball, `typescript@${version}`, '@types/node@24');
    const node24 = otherNode(folder(), 24);
    const cli = 'node_modules/dinistiq/dist/cli.js';
    succeed(root, node24, [cli, 'compile', 'src']);
    expect(run(root, node24, ['src/main.ts']).output).toBe('receipt for 12 EUR\n');
    expect(run(root, node24, [cli, 'check', 'src', '--strict']).output).toBe('2 beans, no problems.\n');
    write(root, { 'config/beans/receiptHandler.properties': 'currency=GBP' });
    expect(run(root, node24, [cli, 'check', 'src'])).toMatchObject({
      status: 1,
      output: expect.stringContaining('not one of EUR, USD'),
    });
  },
);

test("the starter's npm run dev follows the sources and the configuration, and its task reads what check prints", async () => {
  const host = write(folder(), { 'package.json': '{}' });
  npm(host, 'install', pack.tarball);
  succeed(host, 'npx', ['dinistiq', 'init', 'app']);
  const root = join(host, 'app');
  npm(root, 'install');
  const port = await freePort();
  const dev = await start(root, ['run', 'dev'], /Listening/, { PORT: String(port) }, 'npm');
  const answer = () => fetch(`http://127.0.0.1:${port}/`).then((response) => response.text(), String);
  write(root, { 'config/beans/greeter.properties': 'greeting=Moin' });
  await expect.poll(answer, { timeout: 60_000 }).toBe('Moin, world!');
  succeed(root, 'sed', ['-i', 's/world/all/', 'src/hello.ts']);
  await expect.poll(answer, { timeout: 60_000 }).toBe('Moin, all!');
  // As Ctrl+C does.
  process.kill(-dev.child.pid, 'SIGINT');
  await dev.exited;
  expect(await answer()).toContain('fetch failed');

  const [{ command, problemMatcher }] = JSON.parse(succeed(root, 'cat', ['.vscode/tasks.json'])).tasks;
  write(root, { 'config/beans/greeter.properties': '\ngreetnig=Hi' });
  const task = await start(root, ['-c', command], new RegExp(problemMatcher.background.endsPattern, 'm'), {}, 'bash');
  expect(task.output).toMatch(new RegExp(problemMatcher.background.beginsPattern));
  const [, file, line] = new RegExp(problemMatcher.pattern.regexp, 'm').exec(task.output);
  expect([file, line]).toEqual(['config/beans/greeter.properties', '2']);
});
