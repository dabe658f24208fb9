import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, saying } from '../support/containers.ts';
import { folder, link, write } from '../support/project.ts';

const bytes = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const TEN_MB = 10 * 1024 * 1024;

/** The problems and then the warnings of a file in the option `properties`. */
async function findings(name, content) {
  const file = join(write(folder(), { [name]: content }), name);
  const { problems, warnings } = await plan([], { properties: file, externals: { a: 1 } });
  for (const found of [...problems, ...warnings]) expect(found.file).toBe(file);
  return { problems, warnings };
}

function values(name, content, options) {
  const properties = join(write(folder(), { [name]: content }), name);
  return Object.fromEntries(declare('it=Map', { properties, ...options }).properties.entries());
}

describe('the encoding of a file', () => {
  test.each([
    ['UTF-16 LE that is cut short', utf16('a=1').subarray(0, -1), undefined, 'cut short'],
    ['UTF-16 BE that is cut short', utf16('a=1').swap16().subarray(0, -1), undefined, 'cut short'],
    ['a zero byte in a later line', 'a=1\r\nb=2\rc=\0', 3, 'zero bytes'],
    ['a zero byte at the start', '\0a=1', 1, 'zero bytes'],
    ['a UTF-8 mark before Windows-1252', bytes('\xef\xbb\xbfa=1\rb=K\xf6ln'), 2, 'not UTF-8'],
    ['a UTF-8 mark before Cyrillic', bytes('\xef\xbb\xbfa=\xcc\xee\xf1\xea\xe2\xe0'), 1, 'not UTF-8'],
    ['a UTF-8 line among Cyrillic', bytes('a=\xc3\xb6\nb=\xcc\xee\xf1\xea\xe2\xe0'), 2, 'not UTF-8'],
    ['a UTF-8 euro sign beside Windows-1252', bytes('a=\xe2\x82\xac \xf6'), 1, 'not UTF-8'],
    ['UTF-8 in a comment of Western text', bytes('# \xc3\xb6 \xf6\na=\xf6 \xe4 \xfc \xdf'), 1, 'not UTF-8'],
    ['as much UTF-8 as foreign text', bytes('a=\xc3\xb6 a\xb3a \xf6'), 1, 'not UTF-8'],
  ])('is refused with %s', async (_, content, line, words) => {
    const { problems, warnings } = await findings('a.properties', content);
    expect(problems).toMatchObject([{ code: 'bad-file', message: saying(words) }]);
    expect([problems[0].line, warnings]).toEqual([line, []]);
  });

  test.each([
    ['Cyrillic with one pair that UTF-8 has too', 'a=1\rb=\xcf\xb8\xf2\xf0\xe0', 2],
    ['Cyrillic below comments in it', '# \xe4\xee\xec\xe0\n  ! \xe4\xee\xec\xe0\nb=\xe4\xee\xec\xe0 #1', 3],
    ['signs and letters in a heap', 'a=\xb1\xb1\xbe\xa9', 1],
    ['a sign before a letter in a heap', 'a=\xab\xbb\xbf\xe9', 1],
    ['a byte that Windows-1252 lacks', 'a=\x81', 1],
    ['a capital inside a word', 'a=m\xc4ller', 1],
    ['letters of two languages in a word', 'a=ma\xf1\xe5na', 1],
    ['a word of four accents', 'a=the \xe0\xe2\xe7\xe8', 1],
  ])('is doubted with %s', async (_, content, line) => {
    expect(await findings('a.properties', bytes(content))).toMatchObject({
      problems: [],
      warnings: [{ code: 'doubtful-value', line, message: saying('Windows-1252') }],
    });
  });

  test.each([
    ['\x84Gru\xdf\x93', '„Gruß“'],
    ['c\x9cur \x96 5 \x80 \x9f', 'cœur – 5 € Ÿ'],
    ['\xe7\xe0\xe9', 'çàé'],
    ['M\xdcLLER', 'MÜLLER'],
    ['ping\xfcin\xf3 espa\xf1\xf3l', 'pingüinó españól'],
    ['\x9a\xf5na s\xf8\xf4t \xe5\x9ea', 'šõna søôt åža'],
  ])('is Windows-1252 for Western text (%#)', (written, text) => {
    expect(values('a.properties', bytes(`a=${written}`))).toEqual({ a: text });
  });
});

describe('a .properties file', () => {
  test('may have 10 MB, and no more', async () => {
    const problems = async (size) => (await findings('a.properties', Buffer.alloc(size, '#'))).problems;
    expect(await problems(TEN_MB)).toEqual([]);
    expect(await problems(TEN_MB + 1)).toMatchObject([{ code: 'limit', message: saying('10 MB') }]);
  });

  test('that is missing is named, with the reason', async () => {
    const file = join(folder(), 'none.properties');
    expect((await plan([], { properties: file })).problems).toMatchObject([
      { code: 'bad-file', file, message: expect.stringMatching(/cannot be read.*ENOENT/) },
    ]);
  });

  test.each([
    ['\n\n# note\na=1\nb=\\\n 2\n\na=3', 8, 'a is also set in line 4'],
    ['@singletons=A\n@singletons=B', 2, 'also set in line 1'],
    ['x=1\na=one\\\nb=2', 2, 'a ends in a backslash'],
    ['a=one\\\nb.c = 2', 1, 'takes in the next line'],
    ['a=C:\\\nb=2', 1, 'a loses a single backslash'],
    ['a=List(x, C:\\temp)', 1, 'loses a single backslash'],
    ['a=.\\temp', 1, 'loses a single backslash'],
    ['a=\\$5', 1, 'loses a single backslash'],
    ['a\\.b=1', 1, 'a.b loses a single backslash'],
  ])('with %j is doubted in line %i', async (text, line, words) => {
    expect(await findings('a.properties', text)).toMatchObject({
      problems: [],
      warnings: [{ code: 'doubtful-value', line, message: saying(words) }],
    });
  });

  test.each([
    ['a=C:\\\\users\\\\me', { a: 'C:\\users\\me' }],
    ['a=Name:\\tx\\u00e4', { a: 'Name:\txä' }],
    ['c:\\tx', { c: '\tx' }],
    ['a=x,\\\n  b=2', { a: 'x,b=2' }],
    ['a=x\\\\\n\\\nb=2', { a: 'x\\', b: '2' }],
    ['# note\\\n\\\n\na=1', { a: '1' }],
    ['a=\\\n#1\\\n\\\n2', { a: '#12' }],
    ['a=1\\\n\\\n\nb=2', { a: '1', b: '2' }],
    ['password=\nverbose', { password: '', verbose: '' }],
    ['password=\nhost2=a', { password: '', host2: 'a' }],
    ['password=\nhost2=', { password: '', host2: '' }],
    ['password=a\nhost2', { password: 'a', host2: '' }],
    ['title=\nhost2', { title: '', host2: '' }],
  ])('with %j is read without a word', (text, expected) => {
    expect(values('a.properties', text)).toEqual(expected);
  });

  test.each([
    ['a=1\npassword=\nhunter2\nhunter2', 'bad-value', [3, 4], 'the value of password'],
    ['a\u2060=1\na\u2060=2', 'bad-file', [1, 2], 'invisible'],
    ['a=1\nb=\\u12g4', 'bad-value', [2], 'b has a \\u'],
  ])('with %j is refused once for each line, and shows no value', async (text, code, lines, words) => {
    const found = await findings('a.properties', text);
    expect(found).toMatchObject({
      problems: lines.map((line) => ({ code, line, message: saying(words) })),
      warnings: [],
    });
    expect(JSON.stringify(found)).not.toContain('hunter2');
  });

  test('has a long key shortened in a message', async () => {
    const { warnings } = await findings('a.properties', `${'k'.repeat(5000)}=\\d`);
    expect(warnings[0].message.length).toBeLessThan(300);
  });
});

describe('a .env file', () => {
  test.each([
    ['  # note\n \n  export  a.b-c = 1', { 'a.b-c': '1' }],
    ['A=`x\n# y\nB=2` # note\nC=3', { A: 'x\n# y\nB=2', C: '3' }],
    ['A="x"\nB="y"', { A: 'x', B: 'y' }],
    ['A=""\nB=\'#\'', { A: '', B: '#' }],
    ['A="\n"', { A: '\n' }],
    ['A=x # see a#b', { A: 'x' }],
    ['A=say “hi”', { A: 'say “hi”' }],
    ['A=“hi” there', { A: '“hi” there' }],
    ["A=it's", { A: "it's" }],
  ])('with %j is read without a word', (text, expected) => {
    const properties = join(write(folder(), { '.env': text }), '.env');
    const references = Object.keys(expected).map((name) => `String(\${${name}})`);
    expect(declare(`it=List(${references})`, { properties }).getBean('it')).toEqual(Object.values(expected));
  });

  test.each([
    ['A=1\nword\nword', [2, 3], 'not NAME=value'],
    ['two words=1', [1], 'not NAME=value'],
    ['A=1\nB="\nB=2', [2], 'value of B is not closed'],
    ["A='x'y'\nA=2", [1], 'value of A is not closed'],
    ['A="x\nB="y"', [1], 'value of A is not closed'],
  ])('with %j is refused in the lines %j', async (text, lines, words) => {
    expect(await findings('.env', text)).toMatchObject({
      problems: lines.map((line) => ({ code: 'bad-file', line, message: saying(words) })),
      warnings: [],
    });
  });

  test.each([
    ['B=1\nA="x\ny"\nA=2', 4, 'A is also set in line 2'],
    ['B=1\nA=x#y # note', 2, 'A ends at its #'],
    ['B=1\nA=„x“ ', 2, 'A is in typographic quotes'],
  ])('with %j is doubted in line %i', async (text, line, words) => {
    expect(await findings('.env', text)).toMatchObject({
      problems: [],
      warnings: [{ code: 'doubtful-value', line, message: saying(words) }],
    });
  });
});

describe('the name of a file', () => {
  test.each([
    ['APP.ENV', 'b'],
    ['.env.properties', '"b"'],
    ['app.environment', '"b"'],
    ['env.txt', '"b"'],
    ['a.json.txt', '"b"'],
    ['a.yaml.txt', '"b"'],
    ['a.xml.txt', '"b"'],
  ])('%s decides whether quotes are taken off', (name, a) => {
    expect(values(name, 'a="b"')).toEqual({ a });
  });

  test.each(['xml', 'json5', 'jsonc', 'js', 'mts', 'hcl', 'CSV'])('ending in .%s gives a warning', async (ending) => {
    expect((await findings(`a.${ending}`, 'a=1')).warnings).toMatchObject([
      { code: 'doubtful-value', message: saying('read as .properties') },
    ]);
  });
});

describe('a folder of secrets', () => {
  function read(content) {
    const warnings = [];
    const properties = write(folder(), { key: content });
    const value = declare('it=${key}', { properties, onWarning: (it) => warnings.push(it.code) }).getBean('it');
    return { value, warnings };
  }

  test.each([
    ['a UTF-8 mark', '\ufeffa\ufeff', 'a\ufeff'],
    ['UTF-16 BE', utf16('aö\n').swap16(), 'aö'],
    ['blanks', ' a \n', ' a '],
    ['no content', '', ''],
  ])('gives text for a file with %s', (_, content, value) => {
    expect(read(content)).toEqual({ value, warnings: [] });
  });

  test.each([
    ['a zero byte', 'abc\0def\n', []],
    ['a UTF-16 mark and an odd length', '\xff\xfe\x01', []],
    ['a control character', 'abcdefg\x1f\xe4', []],
    ['less than three quarters of ASCII', 'abcde\xe4\xe4', []],
    ['three quarters of ASCII', 'abc\xe4', ['doubtful-value']],
    ['Western text with a blank and a line end', 'p\xe4ss wort\r\n', ['doubtful-value']],
  ])('gives the bytes of a file with %s', (_, content, warnings) => {
    expect(read(bytes(content))).toEqual({ value: bytes(content), warnings });
  });

  test('refuses a file that is too large as it does any other', async () => {
    const root = write(folder(), { key: Buffer.alloc(TEN_MB + 1) });
    expect((await plan([], { properties: root })).problems).toMatchObject([{ code: 'limit', file: join(root, 'key') }]);
  });

  test('names each file that cannot be read, and reads the others', async () => {
    const root = write(folder(), { z: '1' });
    for (const name of ['a', 'db/b']) link(root, name, 'gone');
    const { problems } = await plan([], { properties: root, files: { 'dinistiq/app.properties': 'it=${z}' } });
    expect(problems).toMatchObject(
      ['a', 'db/b'].map((name) => ({ code: 'bad-file', file: join(root, name), message: saying('ENOENT') })),
    );
  });

  test('gives a folder under each of its names, but not through a link to itself', () => {
    const root = write(folder(), { 'db/user': 'app' });
    link(root, 'db/self', '.');
    link(root, 'replica', 'db');
    const { properties } = declare('it=Map', { properties: root });
    expect(Object.fromEntries(properties.entries())).toEqual({ 'db.user': 'app', 'replica.user': 'app' });
  });

  test('has its values masked in what a bean throws, even if nothing refers to them', async () => {
    class Db {
      constructor() {
        throw new Error('cannot log in with hunter2hunter2');
      }
    }
    const properties = write(folder(), { greeting: 'hunter2hunter2' });
    expect((await failure(() => declare('db=Db', { classes: [Db], properties }))).message).toContain('with ***');
  });
});
