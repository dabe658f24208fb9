import { join } from 'node:path';
import { Inject, Live, Named, Primary, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const declaring = (text) => ({ 'dinistiq/app.properties': text });
/** The path of a module with this text, outside the configuration. */
const moduleOf = (name, text) => join(write(folder(), { [name]: text }), name).replaceAll('\\', '/');

describe('a reload', () => {
  test('keeps the type of a bean whose new line names a file that is not loaded', async () => {
    class Store {}
    @Singleton
    class Shop {
      @Inject(Store) store;
    }
    const config = write(folder(), declaring('main=Store\nport=Integer(1)'));
    const container = wire([Store, Shop], { config });
    write(config, declaring(`main=${moduleOf('other.cjs', 'exports.Other = class {};')}#Other\nport=Integer(1)`));
    expect((await container.reload()).needsRestart).toMatchObject([{ bean: 'main' }]);
  });

  test('does not warn again of a decorator without effect', async () => {
    @Singleton
    class Job {
      @Primary run() {}
    }
    const codes = [];
    await wire([Job], { files: {}, onWarning: ({ code }) => codes.push(code) }).reload();
    expect(codes).toEqual(['unused-decorator']);
  });

  test('takes a field that is only a @Property for one that needs a restart', async () => {
    @Singleton
    class Api {
      @Property fixed = 1;
      @Live rate = 1;
    }
    const config = write(folder(), { 'beans/api.properties': 'fixed=2\nrate=2' });
    const container = wire([Api], { config });
    write(config, { 'beans/api.properties': 'fixed=3\nrate=3' });
    expect(await container.reload()).toMatchObject({ changed: [{ key: 'rate' }], needsRestart: [{ key: 'fixed' }] });
  });

  test('needs a restart for a point that a setting fills', async () => {
    @Singleton
    class Api {
      @Property @Named('size') size = 1;
    }
    const config = write(folder(), { 'beans/api.properties': 'size=2' });
    const container = wire([Api], { config });
    write(config, { 'beans/api.properties': 'size=3' });
    expect(await container.reload()).toMatchObject({ changed: [], needsRestart: [{ key: 'size' }] });
  });
});
