import { annotation } from 'dinistiq';
import { expect, test } from 'vitest';
import { problem, wire } from '../support/containers.ts';

const Timed = annotation('Timed', { takesClass: false });

test.each([
  ['a decorator alone', [Timed]],
  ['a name in place of its function', [Timed, 'measure']],
  ['an object in place of a pair', { 0: Timed, 1: () => {} }],
])('an extension is refused if it has an entry with %s', async (_, entry) => {
  const extensions = [{ name: 'timing', intercept: [entry] }];
  expect((await problem(() => wire([], { extensions }), 'bad-argument')).message).toContain('extensions');
});
