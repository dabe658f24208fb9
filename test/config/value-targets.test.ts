import { setImmediate } from 'node:timers/promises';
import { Bean, Factory, Named, Property, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
class Disk extends Store {
  override toString() {
    return 'the disk';
  }
}
class Money {}

/** What a member with these options of `@Property` gets for a line. */
function converted(property, text, { files = {}, ...options } = {}) {
  @Singleton
  class Holder {
    @Property(property) value: unknown;
  }
  const all = { 'beans/holder.properties': `value=${text.replaceAll('\\', '\\\\')}`, ...files };
  return wire([Holder, Disk], { files: all, ...options }).getBean(Holder).value;
}
const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;

describe('JSON', () => {
  test.each([
    [Object, '{"a": "a", "b": "a"}', { a: 'a', b: 'a' }],
    [Array, '["5\\" disk", 12345678901234567890]', ['5" disk', '12345678901234567890']],
    [Array, '[1.10]', [1.1]],
    [[String], '[1.10]', ['1.10']],
    [Map, '{"version": 1.10}', new Map([['version', 1.1]])],
    [{ mapOf: String }, '{"version": 1.10}', new Map([['version', '1.10']])],
  ])('for %o reads %s', (type, text, value) => {
    expect(converted({ type }, text)).toEqual(value);
  });

  test('that is spread into a list gives its numbers', () => {
    expect(declare('it=List(...${RATES})', { env: { RATES: '[1.10, 2]' } }).getBean('it')).toEqual([1.1, 2]);
  });

  test.each(['{1.10: "a"}', '{"a": "b", 1.10: "c"}'])('with a bare number as a key is broken: %s', async (text) => {
    const { message } = await problem(() => converted({ type: { mapOf: String } }, text), 'bad-value');
    expect(message).toContain('starts like JSON, but is broken');
  });

  test('may be 64 levels deep, and no deeper', async () => {
    expect(JSON.stringify(converted({ type: Object }, nested(64)))).toBe(nested(64));
    await problem(() => converted({ type: Object }, nested(65)), 'limit');
  });
});

describe('a value', () => {
  test('in a literal keeps the type of that', () => {
    expect(converted({ type: Number }, 'String(5)')).toBe('5');
  });

  test('for a list keeps its quotes, and is split inside them', () => {
    expect(converted({ type: Array }, '"a,b"')).toEqual(['"a', 'b"']);
  });

  test('in quotes stays text', () => {
    expect(declare('it=Object(zip="42", size=42)').getBean('it')).toEqual({ zip: '42', size: 42 });
  });

  test('from a variable stays text under the key password of a literal, without a warning', () => {
    expect(declare('it=Object(password=${PIN})', { env: { PIN: '1234' } }).getBean('it')).toEqual({ password: '1234' });
  });

  test('for a parameter of no known type has the type of its text', () => {
    @Singleton
    class Pool {
      constructor(@Named('size') readonly size: unknown) {}
    }
    expect(wire([Pool], { files: { 'beans/pool.properties': 'size=42' } }).getBean(Pool).size).toBe(42);
  });

  test('of the literal Object is not among the numbers', () => {
    expect(declare('pool=Object\nport=Integer(80)').getBean(Number)).toBe(80);
  });

  test('is not chosen from oneOf by its position', async () => {
    const { message } = await problem(() => converted({ type: { oneOf: ['a', 'b'] } }, '0'), 'bad-value');
    expect(message).toContain('is not one of a, b.');
  });

  test.each([
    ['texts', 'List(${BIG}, ${BIG})'],
    ['texts and a number', 'List(${count}, ${BIG}, ${BIG})'],
  ])('that is a list of %s of over 1 MB is refused', async (_, text) => {
    await problem(
      () => declare(`it=${text}`, { env: { BIG: 'x'.repeat(600_000) }, properties: { count: 1 } }),
      'limit',
    );
  });
});

describe('values with commas between them', () => {
  test('are text, which is split into the items of a list', () => {
    const files = { 'dinistiq/app.properties': 'a=Integer(1)\nb=Integer(2)' };
    expect(converted({ type: Array }, '${a}, ${b}', { files })).toEqual(['1', '2']);
  });
});

describe('beans', () => {
  test.each([
    [String, 'the disk, the disk'],
    [[String], ['the disk', 'the disk']],
    [[Store], [new Disk(), new Disk()]],
  ])('with commas between them fit %o', (type, value) => {
    expect(converted({ type }, '${disk}, ${disk}')).toEqual(value);
  });

  test('may be one alone where a list is needed', () => {
    expect(converted({ type: [Store] }, '${disk}')).toEqual([expect.any(Disk)]);
  });

  test.each(['money', 'price'])('need no converter, nor what that needs: %s', (name) => {
    class Rates {}
    @Factory
    class Prices {
      @Bean(Money) price() {
        return new Money();
      }
    }
    @Singleton
    class Shop {
      @Property({ type: Money }) fee;
    }
    const container = declare('money=Money', {
      classes: [Money, Prices, Shop],
      files: { 'beans/shop.properties': `fee=\${${name}}` },
      extensions: [{ name: 'money', convert: [[Money, () => new Money(), [Rates]]] }],
    });
    expect(container.getBean(Shop).fee).toBe(container.getBean(name));
  });

  test('that a function makes are refused if they are text and an object is needed', async () => {
    const files = { 'dinistiq/app.properties': 'store=../make.cjs#make()', 'make.cjs': "exports.make = () => 'text';" };
    const { message } = await problem(() => converted({ type: Store }, '${store}', { files }), 'bad-value');
    expect(message).toContain('is not a Store');
  });
});

describe('a schema', () => {
  test.each(['false', 'off', '0'])('that coerces to a boolean gets false for %s', (text) => {
    expect(converted({ schema: z.coerce.boolean() }, text)).toBe(false);
  });

  test('checks a list whose items have no stated type', async () => {
    await problem(() => converted({ type: Array, schema: z.array(z.string()).min(2) }, 'a'), 'bad-value');
  });
});

describe('a refusal', () => {
  test('names the class of an object that has no prototype', async () => {
    const externals = { bare: Object.create(null) };
    const { message } = await problem(() => declare('it=Integer(${bare})', { externals }), 'bad-value');
    expect(message).toContain('The value, of the class');
  });

  test('of a value that is not blank says nothing of blanks', async () => {
    const { message } = await problem(() => declare('it=Integer(${PORT})', { env: { PORT: 'many' } }), 'bad-value');
    expect(message).not.toContain('blank');
  });

  test('of a blank variable for a parameter says that it is empty', async () => {
    @Singleton
    class Server {
      constructor(@Named('PORT') readonly port: number) {}
    }
    expect((await problem(() => wire([Server], { env: { PORT: '' } }), 'bad-value')).message).toContain('It is empty');
  });

  test('of a key for an external object advises @Property', async () => {
    class Legacy {}
    const options = { externals: { legacy: new Legacy() }, files: { 'beans/legacy.properties': 'port=80' } };
    expect((await problem(() => wire([Disk], options), 'unknown-property')).message).toContain('needs @Property');
  });

  test('keeps the spelling of a name that starts its sentence', async () => {
    @Singleton
    class Slider {
      setRange(from: number, to: number) {
        return [from, to];
      }
    }
    const { problems, warnings } = await plan([Slider], { files: { 'beans/slider.properties': 'range=1' } });
    expect([...problems, ...warnings]).toMatchObject([{ message: expect.stringMatching(/^setRange\(\)/) }]);
  });

  test.each([
    ['a warning', { env: { PAGES: 'many\n' } }],
    ['advice', { properties: { PAGES: 'Hello ${name}' } }],
  ])('stops createBean also if it comes with %s', async (_, options) => {
    class Letter {
      @Named('PAGES') pages!: number;
    }
    const container = wire([Disk], { ...options, onWarning() {} });
    await problem(() => container.createBean(Letter), 'bad-value');
  });

  test('in one createBean does not stop the next', async () => {
    class Letter {
      @Property({ type: Number }) pages;
    }
    class Card {}
    const container = wire([Disk, Letter], { files: { 'beans/letter.properties': 'pages=many' } });
    await failure(() => container.createBean(Letter));
    expect(container.createBean(Card)).toBeInstanceOf(Card);
  });

  test('by a converter that needs a bean shows the value', async () => {
    const parse = () => {
      throw new Error('no currency');
    };
    const extensions = [{ name: 'money', convert: [[Money, parse, [Disk]]] }];
    const { message } = await problem(() => converted({ type: Money }, '2.50', { extensions }), 'bad-value');
    expect(message).toContain('"2.50" is not a Money: no currency');
  });

  const reject = () => Promise.reject(new Error('later'));

  test.each([
    ['a converter', { type: Money }, { extensions: [{ name: 'money', convert: [[Money, reject]] }] }],
    ['a schema', { schema: { '~standard': { version: 1, vendor: 'test', validate: reject } } }, {}],
  ])('of %s that gives a promise leaves no rejection unhandled', async (_, property, options) => {
    const unhandled = [];
    const note = (reason) => unhandled.push(reason);
    process.on('unhandledRejection', note);
    onTestFinished(() => void process.off('unhandledRejection', note));
    expect((await problem(() => converted(property, '5', options), 'bad-value')).message).toContain('synchronous');
    await setImmediate();
    expect(unhandled).toEqual([]);
  });
});

test('a schema also checks a bean of the stated type', async () => {
  const schema = z.custom(() => false, 'is read-only');
  const { message } = await problem(() => converted({ type: Store, schema }, '${disk}'), 'bad-value');
  expect(message).toContain('is read-only');
});

test('a list of empty lists that nests too deeply is refused, and not taken for text', async () => {
  await problem(() => converted({ type: Array }, '['.repeat(65) + ']'.repeat(65)), 'limit');
});
