import { once } from 'node:events';
import { renameSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tick } from '../support/containers.ts';
import { cli, dinistiq, link, project, run, start, write } from '../support/project.ts';
import { get } from '../support/web.ts';

const FILES = {
  'app/pair.js': `@Singleton export class Left { @Live n = 0; fixed = 0; }
    @Singleton export class Right { @Live set n(n: number) { this.value = n; console.log('set', n); } }
    @Singleton export class Page {
      constructor(readonly left: Left, readonly right: Right) {}
      getUrlPatterns() { return ['/']; }
      doGet(req, res) { res.send(this.left.n + ' ' + this.right.value); }
    }`,
  'config/beans.properties': 'left.n=${N}\nright.n=${N}',
  'main.js': `import express from 'express'; import { listen, mount } from 'dinistiq/web';
    const app = express();
    const container = await mount(app, 'app', {}, { properties: 'mounted' });
    const server = await listen(app, container, { port: 0, host: '127.0.0.1', reload: true });
    console.log('port', server.address().port + '.');`,
};

/** As the kubelet updates a volume. */
function mountAnew(root, n) {
  write(root, { [`mounted/..${n}/N`]: String(n) });
  link(root, 'mounted/..next', `..${n}`);
  renameSync(join(root, 'mounted/..next'), join(root, 'mounted/..data'));
}

async function service() {
  const root = project(FILES, { packages: ['express'] });
  mountAnew(root, 1);
  link(root, 'mounted/N', '..data/N');
  const running = await start(root, ['main.js'], /port (\d+)\./);
  const port = Number(running.match[1]);
  return { root, running, port, shows: (text) => expect.poll(async () => (await get(port, '/')).text).toBe(text) };
}

test('under load, no request fails and none sees half of a change', async () => {
  const { root, running, port, shows } = await service();
  const agent = new Agent({ keepAlive: true });
  const answers = new Set();
  let isOver = false;
  const client = async () => {
    while (!isOver) answers.add((await get(port, '/', { agent })).text);
  };
  const clients = Promise.all(Array.from({ length: 20 }, client));
  for (let n = 2; n <= 40; n++) {
    mountAnew(root, n);
    running.child.kill('SIGHUP');
    await shows(`${n} ${n}`);
  }
  isOver = true;
  await clients;
  expect([answers.size > 20, [...answers].filter((text) => !/^(\d+) \1$/.test(text))]).toEqual([true, []]);
  expect(await running.stop()).toBe(0);
});

test('a change of a file is seen after a burst, and a broken one is a warning', async () => {
  const { root, running, shows } = await service();
  for (let n = 2; n <= 9; n++) {
    mountAnew(root, n);
    await tick(20);
  }
  await shows('9 9');
  expect(running.output.match(/set \d+/g)).toEqual(['set 1', 'set 9']);
  const save = (text) =>
    renameSync(join(write(root, { 'config/.draft': text }), 'config/.draft'), join(root, 'config/beans.properties'));
  save('left.n=5\nright.n=many');
  await expect.poll(() => running.output).toMatch(/beans.properties:2 {2}bad-value[^]*has changed nothing/);
  await shows('9 9');
  save('left.n=5\nright.n=5\nleft.fixed=1');
  await shows('5 5');
  await expect.poll(() => running.output).toContain('fixed of left has changed, but is not live');
  rmSync(join(root, 'config/beans.properties'));
  await shows('0 5');
  expect(await running.stop()).toBe(0);
});

test('run --reload reloads, and settings and explain say what is live', async () => {
  const root = project({ ...FILES, 'config/beans.properties': 'left.n=1\nright.n=1' });
  const running = await start(root, [cli, 'run', 'app', '--reload'], /Started/);
  write(root, { 'config/beans.properties': 'left.n=1\nright.n=2' });
  await once(running.child.stdout, 'data');
  expect([running.output.endsWith('set 2\n'), await running.stop()]).toEqual([true, 0]);
  const { settings } = JSON.parse(dinistiq(root, 'settings', 'app', '--json').stdout);
  expect(settings.map(({ bean, key, live }) => [bean, key, live])).toEqual([
    ['left', 'fixed', undefined],
    ['left', 'n', true],
    ['right', 'n', true],
  ]);
  expect(dinistiq(root, 'explain', 'left', 'app').stdout).toContain('live: a reload changes it');
});

test('ten thousand reloads do not grow the heap', () => {
  const root = project({
    ...FILES,
    'app/job.js': 'export class Job { @Live n = 0; }',
    'config/beans/job.properties': 'n=${N}',
    'main.js': `import { Dinistiq } from 'dinistiq'; import { Job } from './app/job.js';
      const env = { N: '0' };
      const container = await Dinistiq.create('app', {}, { env });
      console.log = () => {};
      const heapAfter = async (count) => {
        for (let n = 0; n < count; n++) {
          env.N = String(n);
          await container.reload();
          if (container.createBean(Job).n !== n) throw new Error('stale');
        }
        gc();
        return process.memoryUsage().heapUsed;
      };
      const early = await heapAfter(2000);
      console.error((await heapAfter(10_000)) - early);`,
  });
  expect(Number(run(root, process.execPath, ['--expose-gc', 'main.js'], { timeout: 300_000 }).stderr)).toBeLessThan(
    1_000_000,
  );
});
