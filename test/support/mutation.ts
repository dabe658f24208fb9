// Under scripts/mutation.js: tells the core which test is running, or runs only the tests that reach the mutant.
import { appendFileSync, readFileSync } from 'node:fs';
import { beforeEach } from 'vitest';

const { MUTANT_LOG: log, MUTANT_TESTS: list } = process.env;
const wanted = list && new Set(readFileSync(list, 'utf8').split('\n'));
const now = performance.now.bind(performance);

beforeEach(({ task, skip }) => {
  const test = `${task.file.name}#${task.id}`;
  if (wanted) return skip(!wanted.has(test));
  globalThis.mutantTest = process.env.MUTANT_TEST = test;
  const start = now();
  return () => appendFileSync(log, `${((now() - start) / 1000).toFixed(4)}s ${test}\n`);
});
