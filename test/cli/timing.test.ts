import { expect, test } from 'vitest';
import { dinistiq, project } from '../support/project.ts';

const FILES = {
  'dist/beans.js': `const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    @Singleton export class Pool { @PostConstruct open() { return sleep(200); } }
    @Singleton export class Cache { @PostConstruct warm() { return sleep(20); } }
    @Singleton export class Schema { constructor(pool: Pool, cache: Cache) {} @PostConstruct migrate() { return sleep(50); } }
    @Singleton @Lazy export class Unused {}`,
};

test('check --start --timing gives each bean its own time, and the chain that has decided the total', () => {
  const root = project(FILES);
  const { timing } = JSON.parse(dinistiq(root, 'check', 'dist', '--start', '--timing', '--json').stdout);
  const byName = Object.fromEntries(timing.beans.map((bean) => [bean.name, bean]));
  expect([timing.chain, Object.keys(byName).sort()]).toEqual([
    ['pool', 'schema'],
    ['cache', 'pool', 'schema'],
  ]);
  // A timer never ends much too early, however busy the machine is.
  expect(byName.pool.own).toBeGreaterThan(190);
  expect(byName.schema.start).toBeGreaterThan(190);
  expect(byName.schema.start + byName.schema.own).toBeCloseTo(timing.total, 0);
  expect(dinistiq(root, 'check', 'dist', '--start', '--timing').stdout).toMatch(
    /ms {2}pool\n.* ms {2}schema\nThe other beans:\n.* ms {2}cache\n/,
  );
});

test('the graph has the times when it is given a start, and --timing needs one', () => {
  const root = project(FILES);
  const timingOf = (...args) => JSON.parse(dinistiq(root, 'graph', 'dist', '--json', ...args).stdout).timing;
  expect([timingOf(), timingOf('--start').chain]).toEqual([undefined, ['pool', 'schema']]);
  expect(dinistiq(root, 'check', 'dist', '--timing').status).toBe(2);
});
