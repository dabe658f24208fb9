// npm run mutation -- [--count 200] [--seed 1] [--budget 40]: tells how many small changes to the core the tests notice.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { drawMutants, withMutants } from './mutants.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const CORE = ['dist/chunk-dinistiq.js', 'dist/chunk-decorators.js'];
/** It weighs bundles and builds one for a browser. The switches make the core larger, and need Node. */
const OF_BUNDLES = 'test/compile/bundles.test.ts';
const option = (value) => ({ type: 'string', default: value });
const { values } = parseArgs({ options: { count: option('200'), seed: option('1'), budget: option('40') } });
const [count, seed, budget] = [values.count, values.seed, values.budget].map(Number);
const work = mkdtempSync(join(tmpdir(), 'dinistiq-mutation-'));

/** Whether the tests pass. One that never ends has failed. */
async function passes(args, env, seconds, stdio = 'ignore') {
  const options = { env: { ...process.env, MUTANT_LOG: join(work, 'log'), ...env }, stdio, detached: true };
  const child = spawn(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...args], options);
  const timer = setTimeout(() => process.kill(-child.pid, 'SIGKILL'), seconds * 1000);
  const [code] = await once(child, 'exit');
  clearTimeout(timer);
  return code === 0;
}

/** For each mutant, the tests outside test/system that reach it. */
async function testsByMutant() {
  const files = readdirSync('test', { recursive: true })
    .map((path) => `test/${path}`)
    .filter((file) => file.endsWith('.test.ts') && !file.startsWith('test/system/') && file !== OF_BUNDLES);
  if (!(await passes(files, {}, 3600, ['ignore', 'ignore', 'inherit'])))
    throw new Error('The tests fail without a mutant.');
  const lines = readFileSync(join(work, 'log'), 'utf8').trim().split('\n');
  const pairs = [...new Set(lines)].map((line) => /(\S+) (.*)/.exec(line).slice(1));
  const seconds = new Map(
    pairs.flatMap(([head, test]) => (head.endsWith('s') ? [[test, Number.parseFloat(head)]] : [])),
  );
  return (id) =>
    pairs.flatMap(([head, test]) =>
      head === String(id) && seconds.has(test) ? { test, seconds: seconds.get(test) } : [],
    );
}

/** Runs the quickest tests first, in growing batches. A mutant that outlasts the budget has survived. */
async function isKilled({ id }, tests) {
  const waiting = tests.toSorted((a, b) => a.seconds - b.seconds);
  const fileOf = ({ test }) => test.split('#')[0];
  // Starting a file takes longer than most tests.
  const firstFiles = new Set([...new Set(waiting.map(fileOf))].slice(0, 3));
  let spent = 0;
  const affordable = waiting.filter(({ seconds }) => (spent += seconds) <= budget);
  const isFirst = (it) => firstFiles.has(fileOf(it)) && it.seconds < 1;
  for (const batch of [affordable.filter(isFirst), affordable.filter((it) => !isFirst(it))]) {
    if (batch.length === 0) continue;
    const list = join(work, `tests-${id}`);
    writeFileSync(list, batch.map(({ test }) => test).join('\n'));
    const args = [...new Set(batch.map(fileOf)), '--bail=1', '--maxWorkers=1'];
    if (!(await passes(args, { MUTANT: String(id), MUTANT_TESTS: list }, 4 * budget + 120))) return true;
  }
  return false;
}

const originals = new Map(CORE.map((file) => [file, readFileSync(file, 'utf8')]));
const { mutants, population } = drawMutants(originals, count, seed);
process
  .on('SIGINT', () => process.exit(1))
  .on('exit', () => {
    for (const [file, text] of originals) writeFileSync(file, text);
    rmSync(work, { recursive: true, force: true });
  });
for (const [file, text] of originals) {
  const own = mutants.filter((mutant) => mutant.file === file);
  writeFileSync(file, withMutants(text, own));
}
const testsOf = await testsByMutant();
const waiting = [...mutants];
let killed = 0;
async function workOff() {
  for (let mutant = waiting.shift(); mutant; mutant = waiting.shift()) {
    const tests = testsOf(mutant.id);
    const change = `${mutant.from}  =>  ${mutant.to}`.replace(/\s+/g, ' ');
    if (await isKilled(mutant, tests)) killed++;
    else console.log(`${mutant.id} ${tests.length > 0 ? 'survived' : 'not reached'}: ${mutant.source}  ${change}`);
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, workOff));
console.log(
  `${killed} of ${count} mutants killed (${Math.round((100 * killed) / count)}%), of ${population}, with seed ${seed}.`,
);
process.exitCode = killed >= 0.9 * count ? 0 : 1;
