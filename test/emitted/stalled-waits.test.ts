import { Lazy, PostConstruct, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { wire } from '../support/containers.ts';

@Singleton
@Lazy
class Pool {
  @PostConstruct async open() {
    await new Promise(() => {});
  }
}

test('waits that can never end are given up newest first, and leave no listener on the process', async () => {
  const before = process.listenerCount('beforeExit');
  const log = [];
  for (const name of ['older', 'newer'])
    wire([Pool])
      .getBeanAsync(Pool)
      .catch(() => log.push(name));
  expect(process.listenerCount('beforeExit')).toBe(before + 1);
  for (const expected of [['newer'], ['newer', 'older']]) {
    process.emit('beforeExit', 0);
    await new Promise((resolve) => setImmediate(resolve));
    expect(log).toEqual(expected);
  }
  expect(process.listenerCount('beforeExit')).toBe(before);
});
