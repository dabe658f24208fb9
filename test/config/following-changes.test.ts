import { Dinistiq, Inject, Live, Named, named, Optional, Prototype, provider, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { setUp, wire } from '../support/containers.ts';
import { write } from '../support/project.ts';

class Absent {}

/** A container, and a function that writes files over its configuration and reloads. */
function reloadable(found, files) {
  const [, , options] = setUp([], { files });
  const container = new Dinistiq({ findClasses: () => found }, {}, options);
  return { container, reload: (changed) => (write(options.config, changed), container.reload()) };
}

describe('replaceBean', () => {
  test('calls a live setter and a live method again, and no other', () => {
    const calls = [];
    @Singleton
    class Limiter {
      @Live @Named set limit(value) {
        calls.push(`setter ${value}`);
      }
      @Live @Inject(named('limit')) follow(value) {
        calls.push(`live ${value}`);
      }
      @Inject(named('limit')) once(value) {
        calls.push(`once ${value}`);
      }
      @Live @Inject(provider(named('limit'))) ask(limits) {
        calls.push(`provider ${limits.get()}`);
      }
    }
    const container = wire([Limiter], { externals: { limit: 1 } });
    expect(calls.splice(0)).toEqual(['setter 1', 'live 1', 'once 1', 'provider 1']);
    container.replaceBean('limit', 2);
    expect(calls).toEqual(['setter 2', 'live 2']);
  });

  test.each([
    ['${limit}', 2],
    ['Integer(${limit}0)', 20],
  ])('reaches a live field that is set to %s', (text, expected) => {
    @Singleton
    class Limiter {
      @Live max: number = 0;
    }
    const files = { 'beans/limiter.properties': `max=${text}` };
    const container = wire([Limiter], { files, externals: { limit: 1 } });
    const limiter = container.getBean(Limiter);
    container.replaceBean('limit', 2);
    expect(limiter.max).toBe(expected);
  });

  test('does not call a live method again for a bean that merely holds the value', () => {
    const given = [];
    @Prototype
    class Bucket {
      @Named limit;
    }
    @Singleton
    class Limiter {
      @Live @Inject(Bucket) use(bucket) {
        given.push(bucket.limit);
      }
    }
    wire([Bucket, Limiter], { externals: { limit: 1 } }).replaceBean('limit', 2);
    expect(given).toEqual([1]);
  });
});

describe('an optional live point that finds nothing', () => {
  test('is left alone until a reload brings its value', async () => {
    const calls = [];
    @Singleton
    class Limiter {
      @Live @Optional @Named('limit') max: number = 5;
      @Live @Optional @Named set limit(value: number) {
        calls.push(value);
      }
    }
    const { container, reload } = reloadable([{ class: Limiter }], { 'beans/limiter.properties': '' });
    const limiter = container.getBean(Limiter);
    expect([limiter.max, calls]).toEqual([5, []]);
    await reload({ 'beans/limiter.properties': 'limit=7' });
    expect([limiter.max, calls]).toEqual([7, [7]]);
  });

  test('stays an ordinary field if it asks by type', () => {
    @Singleton
    class Limiter {
      @Live @Optional @Inject(Absent) absent = 'own';
    }
    const limiter = wire([Limiter]).getBean(Limiter);
    expect(Object.getOwnPropertyDescriptor(limiter, 'absent')).toMatchObject({ value: 'own', writable: true });
  });
});

describe('a reload says that a restart is needed', () => {
  @Singleton
  @Inject(named('size'))
  class Pool {
    host = '';
    constructor(readonly size) {}
    open() {}
    warm() {}
  }
  const source = { members: { host: { value: String }, open: { parameters: [] }, warm: { parameters: [] } } };

  test.each([
    ['@lazy', 'false', 'true'],
    ['@init', 'open', 'warm'],
    ['size', '1', '2'],
  ])('for the key %s, once', async (key, before, after) => {
    const file = (value) => ({ 'beans/pool.properties': `${key === 'size' ? 'host=a' : 'size=1'}\n${key}=${value}` });
    const { reload } = reloadable([{ class: Pool }], file(before));
    expect((await reload({})).needsRestart).toEqual([]);
    expect(await reload(file(after))).toMatchObject({ changed: [], needsRestart: [{ bean: 'pool', key, line: 2 }] });
  });

  test('for a key that only other settings refer to', async () => {
    const file = (value) => ({ 'beans/pool.properties': `size=1\nzone=${value}\nhost=db.\${zone}` });
    const { needsRestart } = await reloadable([{ class: Pool, source }], file('eu')).reload(file('us'));
    expect(needsRestart.map(({ key }) => key).toSorted()).toEqual(['host', 'zone']);
  });

  test('for the entry of a map', async () => {
    const { reload } = reloadable([], {
      'dinistiq/app.properties': 'limits=Map()',
      'beans/limits.properties': 'a=1\nb=2',
    });
    const { needsRestart } = await reload({ 'beans/limits.properties': 'a=1\nb=3' });
    expect(needsRestart).toContainEqual(expect.objectContaining({ bean: 'limits', key: 'b', line: 2 }));
  });
});

test('a reload needs no restart for an argument that is only written another way', async () => {
  @Singleton
  @Inject(named('size', Number))
  class Pool {}
  const { reload } = reloadable([{ class: Pool }], { 'beans/pool.properties': 'size=1.5' });
  expect(await reload({ 'beans/pool.properties': 'size=1.50' })).toMatchObject({ changed: [], needsRestart: [] });
});
