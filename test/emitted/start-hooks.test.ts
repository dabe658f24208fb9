import { PostConstruct, PostStart, Singleton } from 'dinistiq';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { create, failure, wire } from '../support/containers.ts';

/** Only standard decorators can stand on a private method. */
const PRIVATE_HOOK = transformSync(
  'export default (Hook, Base) => class Worker extends Base { @Hook async #run() {} };',
  { loader: 'ts', target: 'es2022', keepNames: true },
).code;
const { default: withPrivateHook } = await import(`data:text/javascript,${encodeURIComponent(PRIVATE_HOOK)}`);

describe('a synchronous start does not construct a bean', () => {
  async function expectRefusal(define, text = '') {
    let made = 0;
    class Counted {
      constructor() {
        made++;
      }
    }
    const Worker = define(Counted);
    const options = { files: { 'dinistiq/app.properties': 'worker=Worker', 'beans/worker.properties': text } };
    expect((await failure(() => wire([Worker], options))).message).toContain('Dinistiq.create');
    expect(made).toBe(0);
    expect((await create([Worker], options)).getBean('worker')).toBeInstanceOf(Worker);
  }

  describe.each([
    ['@PostConstruct', PostConstruct],
    ['@PostStart', PostStart],
  ])('whose %s hook', (_, Hook) => {
    test('is asynchronous only in the subclass', () =>
      expectRefusal((Counted) => {
        class Base extends Counted {
          @Hook run() {}
        }
        return class Worker extends Base {
          override async run() {}
        };
      }));

    test('is asynchronous and private', () => expectRefusal((Counted) => withPrivateHook(Hook, Counted)));
  });

  test.each(['@start=run', '@start=listen(callback)'])('that has to be waited for because of %s', (text) =>
    expectRefusal(
      (Counted) =>
        class Worker extends Counted {
          async run() {}
          listen(callback) {
            callback();
          }
        },
      text,
    ),
  );
});

describe('a failure at the end of the start', () => {
  function fail() {
    throw new Error('refused');
  }
  @Singleton
  class Plain {
    listen() {
      fail();
    }
  }
  @Singleton
  class Decorated {
    @PostStart begin() {
      fail();
    }
    listen() {}
  }

  test.each([
    [Plain, '@start=listen', '@start listen()'],
    [Decorated, '', '@PostStart begin()'],
    [Decorated, '@start=listen', '@PostStart begin() listen()'],
  ])('names the methods that were to run (%#)', async (type, text, words) => {
    const files = { [`beans/${type.name.toLowerCase()}.properties`]: text };
    expect((await failure(() => wire([type], { files }))).message).toContain(words);
  });
});
