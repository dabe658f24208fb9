import { Inject, Named, Property, Singleton, token } from 'dinistiq';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { failure, problem, wire } from '../support/containers.ts';

class Money {
  constructor(readonly text = '') {}
}
const externals = {
  five: 5,
  list: ['a', 'b'],
  digits: ['1', 2],
  set: new Set(['a', 'b']),
  map: new Map([['a', 1]]),
  plain: { a: 1 },
  site: new URL('https://example.org/'),
  day: new Date(0),
  run: () => 1,
  fee: new Money(),
  sign: Symbol('sign'),
  broken: {
    toString() {
      throw new Error('no text today');
    },
  },
};

function configured(type, text, options) {
  const files = { 'beans/job.properties': `it=${text}` };
  return wire([type], { files, externals, ...options }).getBean(type).it;
}

/** The value that a line gives a field with these options of `@Property`. */
function stated(property, text, options) {
  @Singleton
  class Job {
    @Property(property) it;
  }
  return configured(Job, text, options);
}

/** The value that a line gives a plain field with this initial value. */
function initially(present, text, options) {
  @Singleton
  class Job {
    it = present;
  }
  return configured(Job, text, options);
}

const refusalOf = async (call) => (await problem(call, 'bad-value')).message;

describe('a stated type', () => {
  enum Level {
    Low,
    High,
  }

  test.each([
    ['Date', '2024-02-29 ', new Date('2024-02-29T00:00:00Z')],
    [Date, '2024-03-05T00:30:00+01:00', new Date('2024-03-04T23:30:00Z')],
    [{ setOf: Number }, '1, 2, 1', new Set([1, 2])],
    [{ setOf: Object }, '${list}', new Set(['a', 'b'])],
    [[Object], '${set}', ['a', 'b']],
    [[Number], '${digits}', [1, 2]],
    [[String], '${five}', ['5']],
    [[Number], '', []],
    [String, '${site}', 'https://example.org/'],
    [{ oneOf: [1, 2] }, '2 ', 2],
    [{ oneOf: Level }, 'High', Level.High],
    [{ oneOf: Level }, '0', Level.Low],
    [{ anyOf: [Number, Object] }, 'many', 'many'],
  ])('converts (%#)', (type, text, value) => expect(stated({ type }, text)).toEqual(value));

  test.each([
    [Array, 'list'],
    [Set, 'set'],
    [Map, 'map'],
    ['Object', 'plain'],
    [URL, 'site'],
    [Date, 'day'],
    [Function, 'run'],
    [Function, 'plain'],
    [Money, 'plain'],
    [token('Amount'), 'five'],
  ])('takes a bean that fits as that very object (%#)', (type, name) => {
    expect(stated({ type }, `\${${name}}`)).toBe(externals[name]);
  });

  test.each([
    [Date, '2023-02-29', 'is not a date'],
    [Date, '2023-13-01', 'is not a date'],
    [Date, '03/05/2024', 'is not a date'],
    [Date, '${five}', 'is not a Date. Refer to a bean'],
    [Date, '${plain}', 'of the class Object, is not a Date'],
    [Money, '${five}', '"5" is not a Money'],
    [Array, '${map}', 'of the class Map, is not a List'],
    [Map, '${list}', 'is not a Map'],
    ['Object', 'text', 'is not an object'],
    [String, '${list}', 'of the class Array, is not a String'],
    [Number, '"5"', 'Quotes are part of a plain value'],
    [Number, '5 ; five', 'A comment cannot follow'],
    [{ oneOf: ['a', 'b'] }, '0', 'is not one of a, b.'],
    [{ anyOf: [Number, { oneOf: ['all'] }, Money] }, 'x', 'is not a Number or all or a Money.'],
    [{ anyOf: [{ oneOf: ['all'] }, Object] }, '${broken}', 'no text today'],
  ])('refuses what does not fit (%#)', async (type, text, cause) => {
    expect(await refusalOf(() => stated({ type }, text))).toContain(cause);
  });

  test.each([
    ['Duraton', 'Duraton is not a type of setting. Did you mean Duration?'],
    [Level, 'write { oneOf: TheEnum }'],
    [['Duraton'], 'Duraton is not a type'],
    [{ setOf: 5 }, '5 is not a type'],
    [{ anyOf: [Number, 'Duraton'] }, 'Duraton is not a type'],
  ])('that is none is refused (%#)', async (type, text) => {
    expect((await problem(() => stated({ type }, '1'), 'bad-decorator')).message).toContain(text);
  });

  test('with a converter passes it text, and no object', async () => {
    const converting = (convert) => ({ extensions: [{ name: 'money', convert: [[Money, convert]] }] });
    const options = converting((text) => new Money(text));
    expect(stated({ type: Money }, '${five}', options).text).toBe('5');
    expect(stated({ type: Money }, '${fee}', options)).toBe(externals.fee);

    const forgetful = converting(() => {});
    const message = await refusalOf(() => stated({ type: Money }, '5', forgetful));
    expect(message).toMatch(/"5" is not a Money: its converter gave nothing/);
    expect(message.match(/not a Money/g)).toHaveLength(1);
  });
});

describe('the initial value of a field', () => {
  test.each([
    [1n, '2', 2n],
    [new Set([1]), '2, 3', new Set([2, 3])],
    [[true], 'no, on', [false, true]],
    [[new Date()], '2024, 2025', ['2024', '2025']],
    [new Date(), '2024-03-05', new Date('2024-03-05')],
    [new URL('a:b'), 'https://example.org', externals.site],
    [[1], '${digits}', [1, 2]],
    [[], '${set}', ['a', 'b']],
    [new Set(), '${list}', new Set(['a', 'b'])],
    [[], '${plain}', [externals.plain]],
    [[], '${map}', externals.map],
    [false, '${plain}', externals.plain],
    [Symbol('other'), '${sign}', externals.sign],
    [[], '${site}, ${day}', [externals.site, externals.day]],
    [new Set(), '${site}, ${day}', new Set([externals.site, externals.day])],
    [[''], '${site}, ${site}', ['https://example.org/', 'https://example.org/']],
    ['', '${site}, ${list}', 'https://example.org/, a, b'],
    [undefined, '${site}, ${site}', 'https://example.org/, https://example.org/'],
    [undefined, '${site}, ${plain}', [externals.site, externals.plain]],
  ])('gives the type (%#)', (present, text, value) => expect(initially(present, text)).toEqual(value));

  test.each([
    [1, '${plain}', 'is not a Number'],
    [{}, 'text', 'is not an object'],
    [new Map(), 'text', 'is not a Map'],
    [Symbol('other'), 'text', 'is not a Symbol'],
  ])('refuses what does not fit it (%#)', async (present, text, cause) => {
    expect(await refusalOf(() => initially(present, text))).toContain(cause);
  });

  test('gives the type of the items of an emitted array, and does not beat another emitted type', () => {
    @Singleton
    class Job {
      @Property numbers: number[] = [1];
      @Property words: string[] = 0 as never;
    }
    const files = { 'beans/job.properties': 'numbers=2, 3\nwords=4, 5' };
    expect({ ...wire([Job], { files }).getBean(Job) }).toEqual({ numbers: [2, 3], words: ['4', '5'] });
  });
});

describe('a setter method', () => {
  const refuse = () => {
    throw new Error('not set yet');
  };

  test.each([
    ['getIt()', { getIt: () => 1 }, 7],
    ['a field', { it: 1, getIt: () => '' }, 7],
    ['getIt(), and not a method of its name', { it: () => '', getIt: () => 1 }, 7],
    ['no getter with parameters', { getIt: (_unit) => 1 }, '007'],
    ['no async getter', { getIt: async () => 1 }, '007'],
    ['no getter that throws', { getIt: refuse }, '007'],
  ])('takes its type from %s', (_, members, value) => {
    let given;
    @Singleton
    class Job {
      constructor() {
        Object.assign(this, members);
      }
      setIt(it) {
        given = it;
      }
    }
    configured(Job, '007');
    expect(given).toBe(value);
  });
});

describe('a schema', () => {
  const schemaOf = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });

  test.each([
    [z.bigint(), '5', 5n],
    [z.date(), '2024-03-05', new Date('2024-03-05')],
    [z.instanceof(URL), 'https://example.org', externals.site],
    [z.set(z.number()), '1, 2', new Set([1, 2])],
    [z.array(z.boolean()), 'yes, no', [true, false]],
    [z.coerce.boolean(), 'off', false],
    [z.coerce.boolean(), 'on', true],
    [z.coerce.string(), 'off', 'off'],
    [z.string().transform((it) => it === 'off'), 'off', true],
    [z.object({ a: z.number() }), '${plain}', { a: 1 }],
  ])('gets the form that it takes (%#)', (schema, text, value) => expect(stated({ schema }, text)).toEqual(value));

  test("gets the member's own type first, and then other forms", () => {
    @Singleton
    class Job {
      @Property({ schema: z.union([z.string(), z.number()]) }) first: number = 0;
      @Property({ schema: z.string().transform((it) => it.length) }) length: number = 0;
      @Property({ schema: z.any() }) fromBean: string = '';
    }
    const files = { 'beans/job.properties': 'first=5\nlength=four\nfromBean=${five}' };
    expect({ ...wire([Job], { files, externals }).getBean(Job) }).toEqual({ first: 5, length: 4, fromBean: '5' });
  });

  test.each([
    [{ type: String, schema: z.number() }, '5', /expected number/],
    [{ schema: z.number() }, 'String(5)', /expected number/],
    [{ schema: z.array(z.number()) }, '${five}', /expected array/],
    [{ schema: z.number() }, 'many', /received string/],
    [{ schema: v.pipe(v.number(), v.maxValue(3, 'three at most')) }, '5', /schema: three at most/],
    [{ schema: z.array(z.number().max(3, 'big')) }, '4, 1, 5', /schema: at \[0\]: big; at \[2\]: big/],
    [{ schema: z.array(z.number()) }, '1, x', /at \[0\]: .*expected number/],
    [{ schema: v.object({ a: v.object({ b: v.string('text') }) }) }, 'Object(a.b=1)', /schema: at a\.b: text/],
  ])('refuses with its most telling complaint (%#)', async (property, text, words) => {
    expect(await refusalOf(() => stated(property, text))).toMatch(words);
  });

  test.each(['domain', 'proto'])("passes over arktype's complaint %s about the form", async (code) => {
    const schema = schemaOf((it) => ({
      issues: [typeof it === 'number' ? { message: 'must be even' } : { code, message: 'must be a number' }],
    }));
    expect(await refusalOf(() => stated({ schema }, '5'))).toContain('must be even');
  });

  test.each([
    z.string().refine(async () => true),
    v.pipeAsync(v.string()),
    schemaOf(() => Promise.reject(new Error('too late'))),
  ])('that is asynchronous is refused (%#)', async (schema) => {
    expect(await refusalOf(() => stated({ schema }, 'a'))).toContain('schema is asynchronous');
  });

  test('that throws has its error told, and kept as the cause', async () => {
    const schema = z.string().transform((it) => JSON.parse(it));
    const error = await failure(() => stated({ schema }, 'no json'));
    expect(error.cause).toBeInstanceOf(SyntaxError);
    expect(error.problems).toMatchObject([{ code: 'bad-value', message: expect.stringContaining('not valid JSON') }]);
  });
});

describe('text that looks like more, where no type is known,', () => {
  const warningsOf = (start) => {
    const warnings = [];
    start({ onWarning: (it) => warnings.push(it) });
    expect(warnings.map((it) => it.code)).toEqual(['doubtful-value']);
    return warnings[0].message;
  };

  test.each([
    ['${A}', { A: '80' }, /a number.*Integer\(\.\.\.\) around the reference/],
    ['${A}', { A: '1.5' }, /Number\(\.\.\.\) around the reference/],
    ['${A}', { A: '12345678901' }, /Number\(\.\.\.\) around the reference/],
    ['OFF', {}, /a boolean.*Boolean\(\.\.\.\) around the value/],
    ['80 # web', {}, /comment on a line of its own/],
    ['${A}', { DINISTIQ__JOB__IT: '80' }, /^DINISTIQ__JOB__IT: .*@Property\(\{ type: Number \}\)/],
  ])('gives a warning with the fix for %s and %j', (text, env, advice) => {
    expect(warningsOf((options) => initially(undefined, text, { env, ...options }))).toMatch(advice);
  });

  test('gives a warning with the fix for a named point', () => {
    @Singleton
    class Job {
      @Inject @Named('PORT') port;
    }
    const message = warningsOf((options) => wire([Job], { env: { PORT: '80' }, ...options }));
    expect(message).toMatch(/field port.*named\(name, Number\)/);
  });
});
