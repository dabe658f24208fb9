import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Dinistiq } from 'dinistiq';
import { Greeter } from '../src/greeter.js';

test('the greeter has the configured greeting', async () => {
  const container = await Dinistiq.create(
    new URL('../src', import.meta.url),
    {},
    { only: [Greeter], env: { GREETING: 'Hi' }, strict: true },
  );
  assert.equal(container.getBean(Greeter).greet('Ada'), 'Hi, Ada!');
  await container.close();
});
