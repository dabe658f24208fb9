import { Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, wire } from '../support/containers.ts';

const MEGABYTE = 1024 * 1024;
const valueOf = (text, options) => declare(`it=${text}`, options).getBean('it');
const entryOf = (text, options) =>
  declare('it=Map', { ...options, files: { 'beans/it.properties': `key=${text}` } })
    .getBean('it')
    .get('key');

describe('a literal', () => {
  test.each([
    ['Byte(127)', 127],
    ['Short(-32768)', -32_768],
    ['Integer(-0)', 0],
    ['Integer(0o17)', 15],
    ['Integer(0b101)', 5],
    ['Long(-9007199254740991)', -Number.MAX_SAFE_INTEGER],
    [`Integer(${'0'.repeat(999)}7)`, 7],
    ['Number(0x10)', 16],
    ['Number(1e39)', 1e39],
    ['Float(3.4028235e38)', 3.4028235e38],
    ['Double(1200.00)', 1200],
    ['Double(0.1234567890123456789)', Number('0.1234567890123456789')],
    ['Boolean(on)', true],
    ['Boolean(1)', true],
    ['Boolean(No)', false],
    ['Boolean(OFF)', false],
    ['Boolean(0)', false],
    ['Duration(250)', 250],
    ['Duration(1d 2 h 5ms)', 93_600_005],
    ['Duration(0.5ms)', 0.5],
    ['Duration(0.07h)', 252_000],
    ['Duration(9007199254740991ms)', Number.MAX_SAFE_INTEGER],
    ['String(" a " \t)', ' a '],
    ['String("a"b" c")', 'a"b" c'],
    ['String("")', ''],
    ['String(a)  ', 'a'],
    ['List( )', []],
    ['List(a , ,b)', ['a', '', 'b']],
    ['List(Integer(1) , "a" , b)', [1, 'a', 'b']],
    ['List(f(a), g(b, c))', ['f(a)', 'g(b, c)']],
    ['List(Beans(a*) b)', ['Beans(a*) b']],
    ['List(...a)', ['...a']],
    ['Object( a = 1 , b.c.d=2, b.c.e=3)', { a: 1, b: { c: { d: 2, e: 3 } } }],
    ['Object(a=false, b=1.50, c=1e+21, d=9007199254740991)', { a: false, b: '1.50', c: '1e+21', d: 2 ** 53 - 1 }],
    [`List(${'List(),'.repeat(70)}a)`, [...Array.from({ length: 70 }, () => []), 'a']],
  ])('is read (%#)', (text, value) => expect(valueOf(text, { onWarning() {} })).toEqual(value));

  test.each([
    ['Byte(-129)', 'range of Byte, -128 to 127. Use Long'],
    ['Long(-9007199254740992)', 'range of Long, -9007199254740991 to 9007199254740991. Use BigInt'],
    [`Integer(${'0'.repeat(1001)})`, 'is too long for'],
    ['Float(-1e39)', 'too large'],
    ['BigInt(1.5)', 'not a whole number. It has a decimal point'],
    ['Boolean(1.5)', 'not a boolean. Write true or false'],
    ['Integer(5 kg)', 'no unit'],
    ['Integer(1 000)', 'no separators'],
    ['Integer(\u22125)', 'plain hyphen'],
    ['Duration()', 'It is empty'],
    ['Duration(1.5)', 'like 250ms'],
    ['Duration(200000000000d)', 'too long a duration'],
    ['URL(no address)', 'not a URL'],
    ['URL(https://example.org/ # the shop)', 'A comment cannot follow'],
    ['URL(http://a/, b)', 'commas in quotes'],
    ['String(a) b', 'more after the closing parenthesis'],
    ['String(a) ! note', 'A comment cannot follow'],
    ['String(${})', 'no name. For a plain ${, write $${'],
    ['String($<a)', 'not closed with >. For a plain $<, write $$<'],
    ["String('a)", "A ' opens a text"],
    ['Map(a)', 'key=value'],
    ['Map(a=1, a=2)', 'stands twice'],
    ['Object(a.b.c=1, a.b=2)', '.b is set both as a value and as a group'],
    ['Object(a=Object(b=1), a.c=2)', 'is set both as a value and as a group'],
    ['Integer(List(1))', 'of the class Array, is not a'],
    ['Beans(a b)', 'Beans takes names'],
  ])('is refused (%#)', async (text, cause) => {
    expect((await problem(() => valueOf(text), 'bad-value')).message).toContain(cause);
  });

  test('takes the items of a list, a set or text behind three dots, and any other value as one item', () => {
    const externals = { list: [['a'], 'b'], set: new Set(['c']), text: ' d , e', blank: ' ', number: 5 };
    const text = 'List(...${list}, ...${set}, ...${text}, ...${blank}, ...${number}, ${list})';
    expect(valueOf(text, { externals })).toEqual([['a'], 'b', 'c', 'd', 'e', 5, externals.list]);
  });

  test('that is no list keeps three dots as text', () => {
    expect(valueOf('String(...${A})', { env: { A: 'a' } })).toBe('...a');
  });

  test('reads bytes as text only if they are UTF-8', async () => {
    expect(valueOf('String(${bytes})', { externals: { bytes: Buffer.from('é') } })).toBe('é');
    const externals = { bytes: Buffer.from([0xff, 0xfe]) };
    expect((await problem(() => valueOf('String(${bytes})', { externals }), 'bad-value')).message).toContain('UTF-8');
  });

  test('URL takes a URL bean as it is, and String gives its text', () => {
    const externals = { site: new URL('https://example.org/') };
    expect(valueOf('URL(${site})', { externals })).toBe(externals.site);
    expect(valueOf('String(${site})', { externals })).toBe('https://example.org/');
  });
});

describe('the value of a setting', () => {
  const externals = { five: 5, set: new Set(['a', new Set(['b', 1])]) };

  test.each([
    ['${five} \t', 5],
    ['${five} x ', '5 x '],
    [' ${five}${five}', '55'],
    ['${five} ${five}', '5 5'],
    ['x${five} ', 'x5 '],
    ['${ five }', 5],
    ['String(${five} )', '5'],
    ['List(${five} , "${five}")', [5, '5']],
    ['<${set}>', '<a,b,1>'],
    ['a$${five}b${five}c$$<d>', 'a${five}b5c$<d>'],
    ['$<none:a<b>c>', 'a<b>c'],
    ['${none:Integer(7)}', 7],
    ['cost(5$), or more', 'cost(5$), or more'],
    ['Beans(*) are good', 'Beans(*) are good'],
  ])('%j is %j', (text, value) => expect(entryOf(text, { externals })).toEqual(value));

  test('may have one megabyte, as written and when joined, and no more', async () => {
    const env = { HALF: 'x'.repeat(MEGABYTE / 2) };
    expect(entryOf('x'.repeat(MEGABYTE))).toHaveLength(MEGABYTE);
    expect(entryOf('${HALF}${HALF}', { env })).toHaveLength(MEGABYTE);
    await problem(() => entryOf('x'.repeat(MEGABYTE + 1)), 'limit');
    await problem(() => entryOf('${HALF}${HALF}x', { env }), 'limit');
  });

  test('may not grow past a megabyte through a bean that is built at the start', async () => {
    @Singleton
    class Page {
      toString = () => 'x'.repeat(MEGABYTE);
    }
    expect(entryOf('String(${page})', { classes: [Page] })).toHaveLength(MEGABYTE);
    await problem(() => entryOf('${page}x', { classes: [Page] }), 'limit');
  });
});

test('the arguments of a declared class may not pass a megabyte, or have text after them', async () => {
  class Note {
    constructor(readonly text) {}
  }
  await problem(() => valueOf(`Note(${'x'.repeat(MEGABYTE)})`, { classes: [Note] }), 'limit');
  expect((await problem(() => valueOf('Note(a) (b)', { classes: [Note] }), 'bad-value')).message).toContain(
    'more after',
  );
});

test('the key of an Object may have 64 parts, and no more', async () => {
  const filled = (parts) =>
    declare('it=Object', { files: { 'beans/it.properties': `b=1\n${Array(parts).fill('a').join('.')}=1` } });
  expect(JSON.stringify(filled(64).getBean('it').a).match(/a/g)).toHaveLength(63);
  expect(await problem(() => filled(65), 'limit')).toMatchObject({ line: 2 });
});

describe('a variable that replaces a line', () => {
  const replaced = (line, value) => {
    @Singleton
    class Job {
      size;
    }
    const files = { 'beans/job.properties': `size=${line}` };
    return wire([Job], { files, env: { DINISTIQ__JOB__SIZE: value } }).getBean(Job).size;
  };

  test.each([
    ['Duration(1s)', '2s', 2000],
    ['${SIZE:Duration(1s)}', '2s', 2000],
    ['List(Integer(1), a)', '2, 3', [2, 3]],
    ['Set(Integer(1))', '2, 3', new Set([2, 3])],
    ['List(never closed', 'text', 'text'],
  ])('takes the type of %s', (line, text, value) => expect(replaced(line, text)).toEqual(value));
});

describe('a URL', () => {
  test.each([
    'https://example.org/@ada',
    'https://example.org:8443/users/ada@example.org',
    'HTTPS://example.org:8443/users/ada@example.org',
    'https://example.org:8443/?to=ada@example.org:25',
    'https://example.org:8443?to=ada@example.org/inbox',
    'pg://db:5432/shop?user=ada@example.org',
    'pg://db:5432?user=ada@example.org',
    'pg://db/ada@example.org',
    'pg://db:5432/a@b,c',
    'pg://ada:p%2Fw@db/shop',
    'mailto:ada@example.org',
  ])('may have an @ as in %s', (URL_TEXT) => {
    expect(valueOf('URL(${URL_TEXT})', { env: { URL_TEXT } })).toEqual(new URL(URL_TEXT));
  });

  test.each([
    'pg://ada:12/34@db/shop',
    'pg://ada:12#34@[::1]/shop',
    'pg://ada:12?a=b@db:5432',
    'pg://ada:12?a=b@db/shop',
    'https://ada:12?a=b@example.org:8443',
    'https://ada:12#34@example.org',
    'https://ada:12/34@example.org:8443/',
  ])('is refused if its host would be misread, as in %s', async (URL_TEXT) => {
    const { message } = await problem(() => valueOf('URL(${URL_TEXT})', { env: { URL_TEXT } }), 'bad-value');
    expect(message).toContain('percent-encode');
  });

  test.each([
    ['jdbc:postgresql://db/shop?user=a%2540&password=b%26c', 'a%40 b&c -'],
    ['jdbc:postgresql://ada:pw@db:1/shop?user=other&password=other', 'ada pw 1'],
    ['jdbc:postgresql://db/shop', '- - -'],
    ['postgresql://db/shop?user=ada&password=pw', '- - -'],
    ['ws://db', '- - 80'],
  ])('%s has the login and port %s', (DB, parts) => {
    const text = 'String(${DB.username:${NO}} ${DB.password:${NO}} ${DB.port:${NO}})';
    expect(valueOf(text, { env: { DB, NO: '-' } })).toBe(parts);
  });
});

describe('a reference to a member', () => {
  class Driver {}
  class Base {
    #name = 'ada';
    static make() {
      return new this();
    }
    get driver() {
      return Driver;
    }
    get title() {
      return 'Dr';
    }
    greet() {
      return this.#name;
    }
  }
  class Model extends Base {}
  @Singleton
  class Config extends Base {
    site = new URL('https://example.org:8443/shop');
    db = 'pg://db/shop';
    word = 'plain';
    model = Model;
    format = () => 'own';
    limits = { valueOf: 3, zero: 0 };
    table = new Map<string, unknown>([
      ['a.b', 'dotted'],
      ['a', { b: 'nested', c: 'only nested' }],
      ['timeout', 5],
    ]);
  }
  const classes = [Config];
  const memberOf = (path) => entryOf(`\${config.${path}}`, { classes });

  test.each([
    ['site.host', 'example.org'],
    ['site.uri', 'shop'],
    ['site.pathname', '/shop'],
    ['db.host', 'db'],
    ['table.a.b', 'dotted'],
    ['table.a.c', 'only nested'],
    ['table.timeout', 5],
    ['limits.valueOf', 3],
    ['limits.zero', 0],
    ['title', 'Dr'],
    ['driver', Driver],
    ['model.name', 'Model'],
  ])('finds %s', (path, value) => expect(memberOf(path)).toBe(value));

  test('binds a method, also an inherited static one, and leaves a function in a field as it is', () => {
    const [greet, make] = [memberOf('greet'), memberOf('model.make')];
    expect([greet(), make()]).toEqual(['ada', expect.any(Model)]);
    const container = declare('it=List(${config.format})', { classes });
    expect(container.getBean('it')[0]).toBe(container.getBean(Config).format);
  });

  test.each([
    ['limits.zerro.deep', 'config.limits has no member zerro. Did you mean zero?'],
    ['table.timeuot', 'config.table has no member timeuot. Did you mean timeout?'],
    ['table.size', 'config.table has no member size.'],
    ['model.mkae', 'config.model has no member mkae. Did you mean make?'],
    ['model.call', 'config.model has no member call.'],
    ['limits.toString', 'config.limits has no member toString.'],
    ['word.host', 'config.word has no member host. For a value from outside'],
    ['db.length', 'config.db has no member length.'],
  ])('does not find %s', async (path, text) => {
    expect((await problem(() => memberOf(path), 'unresolved-reference')).message).toContain(text);
  });
});
