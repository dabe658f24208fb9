import { homedir } from 'node:os';
import { Inject, Named, Singleton } from 'dinistiq';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';

const valueOf = (text, options) => declare(`it=${text}`, options).getBean('it');

describe('literals', () => {
  test.each([
    ['String(plain text)', 'plain text'],
    ['java.lang.String("a, (b) ")', 'a, (b) '],
    [`String('say "hi", twice')`, 'say "hi", twice'],
    ['String(f(x, y))', 'f(x, y)'],
    ['String()', ''],
    ['String($5 $$ $${a} $$<b>)', '$5 $$ ${a} $<b>'],
    ['Boolean( YES )', true],
    ['Byte(-128)', -128],
    ['Short(+7)', 7],
    ['Integer(0x1F)', 31],
    ['Long(9007199254740991)', Number.MAX_SAFE_INTEGER],
    ['Float(2.5)', 2.5],
    ['Double(1e30)', 1e30],
    ['Number(.5)', 0.5],
    ['BigInt(9007199254740993)', 9007199254740993n],
    ['URL(https://example.org/a#b)', new URL('https://example.org/a#b')],
    ['Duration(1h30m)', 5_400_000],
    ['Duration(1.1s)', 1100],
    ['List', []],
    ['java.util.ArrayList(1, "a, b", Integer(2), List(x))', ['1', 'a, b', 2, ['x']]],
    ['HashSet(a, a)', new Set(['a'])],
    ['java.util.HashMap', new Map()],
    [
      'Map(a=1, b.c=Boolean(true))',
      new Map([
        ['a', '1'],
        ['b.c', true],
      ]),
    ],
    ['Object(a.b=1, a.c="2")', { a: { b: 1, c: '2' } }],
  ])('%s', (text, value) => expect(valueOf(text)).toEqual(value));

  test.each([
    ['Byte(128)', 'outside the range of Byte'],
    ['Integer(2147483648)', 'Use Long(...)'],
    ['Long(9007199254740993)', 'Use BigInt(...)'],
    ['Number(9007199254740993)', 'Use BigInt(...)'],
    ['Double(9007199254740993.0)', 'would be rounded'],
    ['Double(1e-400)', 'would be rounded'],
    ['Float(1e39)', 'too large'],
    ['Integer(1.000)', 'decimal point'],
    ['Integer()', 'It is empty'],
    ['Double(2,7)', 'A decimal mark is a point'],
    ['String(a, b)', 'in quotes'],
    ['String(“a”)', 'typographic'],
    ['String("a)', 'not closed'],
    ['List(a', 'not closed'],
    ['Integer(1) # port', 'A comment cannot follow'],
    ['Duration(30 parsecs)', 'like 250ms'],
    ['URL(localhost:8080)', 'with its scheme'],
    ['String', 'needs its value'],
    ['String(${a)', 'reference is not closed'],
    ['${a:1} and more', 'declared as String'],
  ])('%s is refused: %s', async (text, cause) => {
    expect(await problem(() => valueOf(text), 'bad-value')).toMatchObject({
      line: 1,
      message: expect.stringContaining(cause),
    });
  });
});

describe('references', () => {
  test('give the bean itself alone, and its string form in text', () => {
    const container = declare(
      'list=List(a, b)\nport=Integer(80)\nsame=List(${list}, $<port>)\ntext=String(${list}:$<port>/${port})',
    );
    expect(container.getBean('same')[0]).toBe(container.getBean('list'));
    expect([container.getBean('same')[1], container.getBean('text')]).toEqual([80, 'a,b:80/80']);
  });

  test('look among settings, beans, flat properties, the environment and built-ins, in that order', () => {
    const map = declare('map=Map\na=String(bean)\nb=String(bean)', {
      files: { 'beans/map.properties': 'a=setting\nall=${a} ${b} ${c} ${d} ${user.home} ${user.dir}\nc=${c}!' },
      properties: { b: 'flat', c: 'flat' },
      env: { c: 'env', d: 'env' },
    }).getBean('map');
    expect(map.get('all')).toBe(`setting bean flat! env ${homedir()} ${process.cwd()}`);
  });

  test('have fallbacks, which may hold references, and are evaluated only when needed', () => {
    const env = { B: 'b', EMPTY: '' };
    const texts = ['${A:x:y}', '${A:${B}-$<C:c>}', '${B:${UNSET}}', '${A:}', '${EMPTY:x}', '${A:{}}'];
    expect(texts.map((text) => valueOf(`String(${text})`, { env }))).toEqual(['x:y', 'b-c', 'b', '', '', '{}']);
    expect(declare('port=Integer(${port})', { env: { port: '81' } }).getBean('port')).toBe(81);
  });

  test('find the decoded parts of a URL', () => {
    const env = { DB: 'postgres://us%40er:p%2Fw%@db.example:5433/my%20shop', WEB: 'https://[::1]' };
    const parts = ['protocol', 'host', 'port', 'username', 'password', 'uri'];
    expect(parts.map((part) => valueOf(`String(\${DB.${part}})`, { env }))).toEqual([
      'postgres',
      'db.example',
      '5433',
      'us@er',
      'p/w%',
      'my shop',
    ]);
    expect(valueOf('String(${WEB.host} ${WEB.port} ${WEB.username:nobody})', { env })).toBe('::1 443 nobody');
  });

  test('never expand text from the environment', () => {
    for (const text of ['${OTHER}', '$${x}', 'Integer(1)', 'a", "b', 'x), List(y']) {
      const env = { TEXT: text, OTHER: 'expanded' };
      expect([
        valueOf('${TEXT}', { env }),
        valueOf('List(${TEXT})', { env }),
        valueOf('String("<${TEXT}>")', { env }),
      ]).toEqual([text, [text], `<${text}>`]);
    }
  });

  test("do not find the members of the environment's prototype", async () => {
    await problem(() => valueOf('String(${toString})'), 'unresolved-reference');
  });

  test('in a circle are one problem with both lines; one key used twice is none', async () => {
    const { message } = await problem(() => declare('a=String(${b})\nb=String(${a})\nc=String(${a})'), 'cycle');
    expect(message).toMatch(/properties:1 {2}a=String[^]*properties:2 {2}b=String/);
    await problem(() => declare('a=${b}\nb=${a}\nc=${a}'), 'cycle');
    expect(declare('a=String(x)\nb=String(${a}${a})').getBean('b')).toBe('xx');
  });

  test('reach beans that are built at the start', async () => {
    @Singleton
    class Name {
      toString() {
        return 'a name';
      }
    }
    @Singleton
    class Mute {}
    expect(valueOf('String(<${name}>)', { classes: [Name] })).toBe('<a name>');
    expect((await problem(() => valueOf('String(<${mute}>)', { classes: [Mute] }), 'bad-value')).message).toContain(
      'has no string form',
    );
  });

  test.each([
    ['aliases', (n) => `\${k${n}}`],
    ['literals', (n) => `String(\${k${n}})`],
  ])('may form a chain of 20,000 %s', (_, link) => {
    const lines = Array.from({ length: 20_000 }, (__, n) => `k${n}=${link(n + 1)}`);
    expect(declare(`${lines.join('\n')}\nk20000=String(end)`).getBean('k0')).toBe('end');
  });

  test('may form a chain of 20,000 settings over a bean', () => {
    const lines = Array.from({ length: 20_000 }, (_, n) => `k${n}=String(\${k${n + 1}})`);
    const map = declare('map=Map', {
      externals: { end: 'end' },
      files: { 'beans/map.properties': `${lines.join('\n')}\nk20000=\${end}` },
    }).getBean('map');
    expect(map.get('k0')).toBe('end');
  });

  test('serve @Named points, which convert as settings do', () => {
    @Singleton
    class Server {
      @Inject @Named('PORT') port = 0;
      @Inject @Named('DB.host') host;
    }
    expect({ ...wire([Server], { env: { PORT: '80', DB: 'pg://db' } }).getBean(Server) }).toEqual({
      port: 80,
      host: 'db',
    });
  });
});

describe('Map and Object beans', () => {
  const filled = (kind, text, env = {}) =>
    declare(`it=${kind}`, { env, files: { 'beans/it.properties': text } }).getBean('it');

  test('take their entries from settings: text in a Map, typed and nested in an Object', () => {
    const text = 'a.b=1\na.c=true\nzip=007\npassword=1234\nn=Integer(2)\nr=${R:5}';
    expect(Object.fromEntries(filled('Map(x=1)', text))).toEqual({
      x: '1',
      'a.b': '1',
      'a.c': 'true',
      zip: '007',
      password: '1234',
      n: 2,
      r: 5,
    });
    expect(filled('Object(x=1, n=1)', text, { R: '6' })).toEqual({
      x: 1,
      a: { b: 1, c: true },
      zip: '007',
      password: '1234',
      n: 2,
      r: 6,
    });
  });

  test('change no prototype', async () => {
    await problem(() => filled('Object', '__proto__.admin=true'), 'bad-value');
    expect(filled('Object', 'constructor.prototype.admin=true')).toEqual({
      constructor: { prototype: { admin: true } },
    });
    expect({}.admin).toBeUndefined();
  });

  test('refuse a key that is both a value and a group', async () => {
    expect(await problem(() => filled('Object', 'a=1\na.b=2'), 'bad-value')).toMatchObject({ line: 2 });
  });

  test('are the only literals with settings', async () => {
    await problem(() => filled('List', 'a=1'), 'unknown-property');
  });
});

describe('limits', () => {
  const doubling = (first, twice) =>
    [`k0=${first}`, ...Array.from({ length: 30 }, (_, n) => `k${n + 1}=${twice(`\${k${n}}`)}`)].join('\n');

  test.each([
    ['text', doubling('String(ab)', (it) => `String(${it}${it})`)],
    ['lists', doubling('List', (it) => `List(${it}, ${it})`)],
    ['text over a bean', doubling('String(${bean})', (it) => `String(${it}${it})`)],
    ['nested literals', `it=${'List('.repeat(65)}${')'.repeat(65)}`],
    ['nested fallbacks', `it=${'${a:'.repeat(100_000)}`],
    ['a long value', `it=String(${'x'.repeat(1_100_000)})`],
    ['a large file', '#'.repeat(11 * 1024 * 1024)],
  ])('refuse %s', async (_, text) => {
    await problem(() => declare(text, { externals: { bean: new URL('a:b') } }), 'limit');
  });

  test('allow what is just below them', () => {
    expect(JSON.stringify(valueOf(`${'List('.repeat(64)}${')'.repeat(64)}`))).toHaveLength(128);
  });
});

describe('any text', () => {
  const pieces = [
    '${',
    '$<',
    '$$',
    '}',
    '>',
    '(',
    ')',
    ',',
    ':',
    '"',
    "'",
    ' ',
    '=',
    '.',
    '\\',
    '#',
    '@',
    'a',
    'b',
    'it',
    '1',
    '1e9',
    '-',
    'é',
    '__proto__',
  ];
  const literals = [
    'String(',
    'Integer(',
    'Double(',
    'BigInt(',
    'URL(',
    'Duration(',
    'List(',
    'Set(',
    'Map(',
    'Object(',
    'Boolean(',
  ];
  const leaf = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((list) => list.join(''));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.constantFrom('${a}', '${b}', '${it}', '${bean}', '1', 'a=1'),
      fc
        .tuple(fc.constantFrom(...literals), fc.array(tie('value'), { maxLength: 3 }))
        .map(([head, args]) => `${head}${args.join()})`),
      fc.tuple(fc.constantFrom('a', 'unset'), tie('value')).map(([name, fallback]) => `\${${name}:${fallback}}`),
      fc.tuple(tie('value'), tie('value')).map((parts) => parts.join('')),
    ),
  }));

  test('gives a value or a DinistiqError', async () => {
    @Singleton
    class Target {
      a = 1;
      b = [];
      it;
    }
    const outcomes = { value: 0, error: 0 };
    const property = fc.asyncProperty(
      value,
      value,
      fc.constantFrom('dinistiq/app', 'beans/target', 'beans/object'),
      async (first, second, file) => {
        const files = {
          'dinistiq/a.properties': 'object=Object',
          [`${file}.properties`]: `it=${first}\n${file === 'dinistiq/app' ? 'a' : 'b'}=${second}`,
        };
        try {
          wire([Target], { files, externals: { bean: Object.create(null) }, env: { a: '2', b: 'x' }, onWarning() {} });
          outcomes.value++;
        } catch (error) {
          await failure(() => Promise.reject(error));
          outcomes.error++;
        }
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 2000 });
    expect(Math.min(outcomes.value, outcomes.error)).toBeGreaterThan(200);
  });

  test('in quotes comes back as it is', async () => {
    const text = fc
      .string({ unit: fc.constantFrom('a', ' ', ',', '(', ')', '$', '{', '}', '<', '>', ':', "'", '=', '#', 'ü') })
      .filter((it) => !/\$\$[{<]/.test(it));
    fc.assert(
      fc.property(text, (it) => valueOf(`String("${it.replace(/\$(?=[{<])/g, '$$$$')}")`) === it),
      { seed: 4, numRuns: 300 },
    );
    expect((await plan([], { files: { 'dinistiq/a.properties': '' } })).problems).toEqual([]);
  });
});
