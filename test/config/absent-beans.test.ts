import { Inject, Optional, RequiresBean, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, wire } from '../support/containers.ts';
import { folder } from '../support/project.ts';

const namesIn = ({ beans }) => beans.map(({ name }) => name);
const messagesOf = (list) => list.map(({ message }) => message);

describe('an external bean', () => {
  test('that is undefined may be left out by those who ask for a namesake type optionally', () => {
    class Cache {}
    @Singleton
    class Job {
      @Optional @Inject(Cache) part;
    }
    expect(wire([Job], { externals: { cache: undefined } }).getBean(Job).part).toBeUndefined();
  });
});

test('a condition may name its type by a function', () => {
  @Singleton
  @RequiresBean(() => Store)
  class Shop {}
  @Singleton
  class Store {}
  expect(namesIn(wire([Shop, Store]).plan)).toEqual(['shop', 'store']);
});

describe('a container without beans', () => {
  test('says that it was given no folder', async () => {
    expect(messagesOf((await plan([])).warnings)).toEqual([
      expect.stringContaining('No bean was found because no folder was given.'),
    ]);
  });

  test('says where it has looked, though it has external beans', async () => {
    const { warnings } = await plan([], { config: folder('settings'), externals: { port: 80 } });
    expect(messagesOf(warnings)).toEqual([expect.stringMatching(/^No bean was found in .*settings\./)]);
  });
});
