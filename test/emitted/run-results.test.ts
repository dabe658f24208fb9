/* oxlint-disable unicorn/no-thenable */
import {
  annotation,
  Bean,
  compose,
  Factory,
  Inject,
  Lazy,
  Optional,
  PostConstruct,
  PreDestroy,
  Property,
  Prototype,
  RequestScoped,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, declare, failure, problem, tick, wire } from '../support/containers.ts';

/** A factory whose bean `made` is what `make` gives. */
function factoryOf(type, make, ...decorators) {
  @Factory
  class Maker {
    @compose(Bean(type), ...decorators) made() {
      return make();
    }
  }
  return Maker;
}

@Singleton
class Clock {}

describe("a function's result with a then method", () => {
  class Query {
    then(resolve) {
      resolve('rows');
    }
  }
  class Connection {
    send() {}
  }
  const connection = new Connection();
  const thenable = (members) => ({ then: (resolve) => resolve(connection), ...members });

  test('is the bean if it is of the stated class, though it has no other method', async () => {
    expect((await create([factoryOf(Query, () => new Query())])).getBean('made')).toBeInstanceOf(Query);
  });

  test.each([
    ['has only the methods of a promise is awaited', class Empty {}, { catch() {}, finally() {} }, true],
    ['lacks a method of the stated class is awaited', Connection, { cancel() {} }, true],
    ['has the methods of the stated class is the bean', Connection, { send() {} }, false],
    ['has no stated class is the bean', Object, {}, false],
  ])('that %s', async (_, type, members, isAwaited) => {
    const result = thenable(members);
    const container = await create([factoryOf(type, () => result)]);
    expect(container.getBean('made')).toBe(isAwaited ? connection : result);
  });

  test.each(['resolve', 'all'])('is no promise because its class has %s alone', async (name) => {
    const result = new (Object.assign(class extends Query {}, { [name]() {} }))();
    expect((await create([factoryOf(Object, () => result)])).getBean('made')).toBe(result);
  });
});

test('a proxy passes for any stated class, and another object only if it has its methods', () => {
  class Client {
    send() {}
  }
  const warningsOf = (result) => {
    const warnings = [];
    wire([factoryOf(Client, () => result)], { onWarning: (it) => warnings.push(it.message) });
    return warnings;
  };
  expect([new Proxy({}, {}), { send() {} }, {}, 5].map(warningsOf)).toEqual([
    [],
    [],
    [expect.stringContaining('its class is Object, and has no method send')],
    [expect.stringContaining('its class is Number. ')],
  ]);
});

describe('the decorators of a result whose class was not stated', () => {
  const Stamp = annotation('Stamp');
  class WithMethod {
    @Inject(Clock) use(_clock) {}
  }
  class WithRequired {
    @Property({ required: true }) size = 1;
  }
  class WithProperty {
    @Property size = 1;
  }
  class Satisfied {
    @Inject(Clock) filled = new Clock();
    @Inject(Clock) @Optional spare;
    @Stamp stamp;
  }
  const start = (type, files) => wire([Clock, factoryOf(Object, () => new type())], { files });

  test.each([
    [WithMethod, undefined, 'WithMethod.use'],
    [WithRequired, undefined, 'WithRequired.size'],
    [WithProperty, { 'beans/made.properties': 'size=2' }, 'WithProperty.size'],
  ])('fail the start if they ask for something (%#)', async (type, files, member) => {
    expect((await problem(() => start(type, files), 'init-failed')).message).toContain(`${member} have no effect`);
  });

  test.each([WithProperty, Satisfied])('pass if nothing is missing (%#)', (type) => {
    expect(start(type).getBean('made')).toBeInstanceOf(type);
  });
});

describe('a result that is no object', () => {
  test('is not shown to extensions', () => {
    const seen = [];
    const extensions = [{ name: 'spy', afterInit: (_bean, { name }) => void seen.push(name) }];
    expect(wire([factoryOf(Object, () => 'text')], { extensions }).getBean('made')).toBe('text');
    expect(seen).toEqual(['maker']);
  });

  test.each([
    [{ files: { 'beans/made.properties': 'length=2' } }, 'String has no setter'],
    [{ files: { 'beans/made.properties': '@init=open' } }, 'has no method open'],
    [{ env: { DINISTIQ__MADE__SIZE: '2' } }, 'made has no key'],
  ])('takes no settings (%#)', async (options, text) => {
    const { message } = await problem(() => wire([factoryOf(Object, () => 'text')], options), 'unknown-property');
    expect(message).toContain(text);
  });
});

describe('an object that a function gives more than once', () => {
  function pooled(log) {
    class Connection {
      size = 1;
      @PostConstruct open() {
        log.push('open');
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    return new Connection();
  }

  test('is opened and closed anew for each scope, as a pool needs', async () => {
    const log = [];
    const connection = pooled(log);
    const container = wire([factoryOf(Object, () => connection, RequestScoped)]);
    for (const _ of [1, 2]) await container.runInScope(RequestScoped, () => container.getBean('made'));
    expect(log).toEqual(['open', 'close', 'open', 'close']);
  });

  test('is opened and closed once, though the second function ran while the first hook was waiting', async () => {
    const log = [];
    class Slow {
      @PostConstruct async open() {
        log.push('open');
        await tick();
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    const slow = new Slow();
    @Factory
    class Maker {
      @Bean(Object) first() {
        return slow;
      }
      @Bean(Object) second() {
        return slow;
      }
    }
    await (await create([Maker])).close();
    expect(log).toEqual(['open', 'close']);
  });

  test('is initialised again after its hook has failed, and closed only then', async () => {
    const log = [];
    class Flaky {
      @PostConstruct open() {
        if (log.push('open') === 1) throw new Error('not yet');
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    const flaky = new Flaky();
    const container = wire([factoryOf(Object, () => flaky, Lazy)]);
    await problem(() => container.getBean('made'), 'init-failed');
    container.getBean('made');
    await container.close();
    expect(log).toEqual(['open', 'open', 'close']);
  });

  test('still gets the settings of its second name, and stays initialised if those are wrong', async () => {
    const log = [];
    const connection = pooled(log);
    const handingOn = (settings) =>
      wire([factoryOf(Object, () => connection, Prototype)], {
        externals: { connection },
        files: { 'beans/made.properties': settings },
      });
    expect(handingOn('size=5').getBean('made').size).toBe(5);
    for (const settings of ['colour=red', '@destroy=shut']) {
      const container = handingOn(settings);
      log.length = 0;
      for (const _ of [1, 2]) await problem(() => container.getBean('made'), 'unknown-property');
      await container.close();
      expect(log).toEqual([]);
    }
  });

  test('is left alone if an extension has put it in the place of a bean', async () => {
    const log = [];
    const stand = pooled(log);
    const extensions = [{ name: 'swap', afterInit: (_bean, { name }) => (name === 'clock' ? stand : undefined) }];
    const container = wire([Clock, factoryOf(Object, () => stand, Lazy)], { extensions });
    expect(container.getBean('made')).toBe(container.getBean('clock'));
    await container.close();
    expect(log).toEqual([]);
  });

  test('is left alone if it is the new value of an external bean, or a bean of the parent', async () => {
    const log = [];
    const [next, own] = [pooled(log), pooled(log)];
    const parent = wire([factoryOf(Object, () => own)], { externals: { connection: {} } });
    parent.replaceBean('connection', next);
    for (const object of [next, own]) {
      await (await parent.createChild([], {}, { classes: [factoryOf(Object, () => object)] })).close();
    }
    expect(log).toEqual(['open', 'open']);
  });
});

describe('a function that wraps a bean', () => {
  test.each([
    ['a proxy of it', 'new Proxy(inner, {})', 1],
    ['an heir of it', 'Object.create(inner)', 1],
    ['another of its class', 'new inner.constructor()', 2],
    ['a proxy of an object of a subclass', 'new Proxy(new (class extends inner.constructor {})(), {})', 2],
  ])('with %s has the hooks run for each true object', async (_, result, count) => {
    const log = [];
    @Singleton
    class Broker {
      @PostConstruct open() {
        log.push('open');
      }
      @PreDestroy close() {
        log.push('close');
      }
    }
    const files = { 'wrap.cjs': `exports.wrap = (label, inner) => ${result};` };
    await declare('broker=../wrap.cjs#wrap(${NONE:1}, ${broker})', { classes: [Broker], files }).close();
    expect(log).toEqual([...Array(count).fill('open'), ...Array(count).fill('close')]);
  });
});

test('a function that wraps nothing has the hooks of its result run, though that inherits from an argument', () => {
  let opened = 0;
  @Singleton
  class Broker {
    @PostConstruct open() {
      opened++;
    }
  }
  const files = { 'copy.cjs': 'exports.copy = (inner) => Object.create(inner);' };
  declare('other=../copy.cjs#copy(${broker})', { classes: [Broker], files });
  expect(opened).toBe(2);
});

test("a result's hooks run one after another, and the one that @init names runs once, last", async () => {
  const log = [];
  class Client {
    @PostConstruct named() {
      log.push('named');
    }
    @PostConstruct async slow() {
      await tick();
      log.push('slow');
    }
    @PostConstruct quick() {
      log.push('quick');
    }
  }
  await create([factoryOf(Object, () => new Client())], { files: { 'beans/made.properties': '@init=named' } });
  expect(log).toEqual(['slow', 'quick', 'named']);
});

test.each([
  ['throws', () => JSON.parse('{'), SyntaxError],
  ['rejects', () => Promise.reject(new RangeError('far')), RangeError],
  ['resolves to null', async () => null, Error],
])('a function that %s is named in the failure', async (_, make, type) => {
  const error = await failure(() => create([factoryOf(Object, make)]));
  expect(error.problems).toMatchObject([
    { code: 'init-failed', bean: 'made', message: expect.stringContaining('in the function that makes it') },
  ]);
  expect(error.cause).toBeInstanceOf(type);
});
