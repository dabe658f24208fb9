import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Dinistiq } from 'dinistiq';
import { Greeter } from './greeter.js';

test('the greeter has the configured greeting', async () => {
  const options = { only: [Greeter], env: { GREETING: 'Hi' }, strict: true };
  const container = await Dinistiq.create(new URL('.', import.meta.url), {}, options);
  assert.equal(container.getBean(Greeter).greet('Ada'), 'Hi, Ada!');
  await container.close();
});
