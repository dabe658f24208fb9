import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { propertiesReader } from 'properties-reader';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, wire } from '../support/containers.ts';
import { checkout, folder, write } from '../support/project.ts';

const asMap = (content, onWarning) => [
  ...declare('it=Map', { files: { 'beans/it.properties': content }, ...(onWarning && { onWarning }) }).getBean('it'),
];

describe('the syntax is that of java.util.Properties', () => {
  const samples = join(checkout, 'test/fixtures/properties-syntax');
  test.each(Object.entries(JSON.parse(readFileSync(join(samples, 'expected.json'), 'utf8'))))('%s', (name, pairs) => {
    const warnings = [];
    expect(Object.fromEntries(asMap(readFileSync(join(samples, name)), (it) => warnings.push(it)))).toEqual(
      Object.fromEntries(pairs),
    );
    expect(warnings).toHaveLength(name === 'duplicate-key.properties' ? 1 : 0);
  });
});

describe('a file as people save it', () => {
  const text = 'city=Köln\nprice=5 €\nhosts=a,\\\n  b\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each([
    ['UTF-8 with a mark', `\ufeff${text}`],
    ['UTF-16 LE', utf16],
    ['UTF-16 BE', Buffer.from(utf16).swap16()],
    ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['blanks', `\n \t\n${text.replaceAll('=', ' \t= ').replace(/^/gm, '  ')}`],
  ])('in %s reads as the clean one', (_, content) => {
    expect(asMap(content)).toEqual([
      ['city', 'Köln'],
      ['price', '5 €'],
      ['hosts', 'a,b'],
    ]);
  });

  test.each([
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le'), 'bad-file', 1, 'UTF-16'],
    [
      'two encodings',
      Buffer.concat([Buffer.from('a=ö\r\n'), Buffer.from('b=ö', 'latin1')]),
      'bad-file',
      2,
      'not UTF-8',
    ],
    ['one stray byte', Buffer.concat([Buffer.from('a=ö'), Buffer.from([0xe4])]), 'bad-file', 1, 'not UTF-8'],
    ['a mark in the middle', 'a=1\n\ufeffb=2', 'bad-file', 2, 'invisible'],
    ['a no-break space', 'a\u00a0=1', 'bad-file', 1, 'invisible'],
    ['a broken \\u', 'a=1\\\n 2\r\n#\rdir=C:\\users\\new', 'bad-value', 4, 'double it'],
  ])('with %s is refused, with the line and the cause', async (_, content, code, line, cause) => {
    expect(await problem(() => asMap(content), code)).toMatchObject({ line, message: expect.stringContaining(cause) });
  });

  test.each(['C:\\temp', '\\\\server\\temp', '..\\new', '\\d+', 'D:\\\nnext=1'])(
    'with the single backslashes of %j gives a warning',
    (value) => {
      const warnings = [];
      asMap(`dir=${value}`, (it) => warnings.push(it));
      expect(warnings).toMatchObject([
        { code: 'doubtful-value', line: 1, message: expect.stringContaining('double it') },
      ]);
    },
  );
});

describe('flat properties', () => {
  test('come from objects, files and Readers, and a later source wins', () => {
    const root = write(folder(), {
      'a.properties': 'b:file\nc=file\nd=file',
      'b.INI': '\ufeff; note=1\r\nc=ini\r\n[db]\r\nurl=pg://db:1/x\r\nzip=007',
    });
    const properties = [
      { a: 1, b: 'object', nested: { key: true } },
      join(root, 'a.properties'),
      join(root, 'b.INI'),
      propertiesReader().set('d', '${a}'),
    ];
    const container = declare('it=List(${a}, ${b}, ${c}, ${d}, ${db.url.host}, String(${db.zip}), ${nested.key})', {
      properties,
    });
    expect(container.getBean('it')).toEqual([1, 'file', 'ini', '${a}', 'db', '007', true]);
    expect([container.properties.get('a'), container.properties.getRaw('db.zip'), container.properties.length]).toEqual(
      [1, '007', 7],
    );
  });

  test('from a file that is missing or no .ini are a problem', async () => {
    const root = write(folder(), { 'a.ini': 'a=1\nb: 2' });
    expect((await plan([], { properties: join(root, 'a.ini') })).problems).toMatchObject([
      { code: 'bad-file', line: 2 },
    ]);
    await problem(() => wire([], { properties: join(root, 'nope.properties') }), 'bad-file');
  });
});
