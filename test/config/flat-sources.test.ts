import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { declare, failure, problem } from '../support/containers.ts';
import { folder, link, write } from '../support/project.ts';

/** The values of some names, with a file as the option `properties`. */
function read(name, content, names, options) {
  const properties = join(write(folder(), { [name]: content }), name);
  const container = declare(names.map((it, index) => `v${index}=\${${it}:absent}`).join('\n'), {
    properties,
    onWarning() {},
    ...options,
  });
  return names.map((_, index) => container.getBean(`v${index}`));
}

const SAMPLES = {
  '.env':
    '# note\nexport HOST = db # the main one\nEMPTY=\nQUOTED="a # b\\nc"\nLONG=\'x\ny\'\nREF=${HOST}\nCITY=Köln\n',
  'a.json':
    '{\n  "HOST": "db", "EMPTY": "", "QUOTED": "a # b\\nc",\n  "LONG": "x\\ny", "REF": "${HOST}", "CITY": "Köln"\n}\n',
  'a.yaml':
    '# note\nHOST: db # the main one\nEMPTY: ""\nQUOTED: "a # b\\nc"\nLONG: |-\n  x\n  y\nREF: ${HOST}\nCITY: Köln\n',
};

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  test.each([
    ['UTF-8', text],
    ['UTF-8 with a mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Windows-1252, with no final line end', Buffer.from(text.trimEnd(), 'latin1')],
  ])('is read by its format, and nothing in it is expanded: %s', (_, content) => {
    expect(read(name, content, ['HOST', 'EMPTY', 'QUOTED', 'LONG', 'REF', 'CITY'])).toEqual([
      'db',
      '',
      'a # b\nc',
      'x\ny',
      '${HOST}',
      'Köln',
    ]);
  });
});

test.each([
  [
    'a.json',
    '{ "db": { "port": 5, "tls": true, "hosts": ["a", "b"], "none": null, "version": 1.10, "id": 12345678901234567890, "zip": "01234" } }',
  ],
  [
    'a.YML',
    'base: &base\n  port: 5\ndb:\n  <<: *base\n  tls: true\n  hosts: [a, b]\n  none:\n  version: 1.10\n  id: 12345678901234567890\n  zip: 01234',
  ],
])('%s nests, keeps types, and rounds nothing', (name, text) => {
  const names = ['port', 'tls', 'hosts', 'none', 'version', 'id', 'zip'].map((key) => `db.${key}`);
  expect(read(name, text, names)).toEqual([5, true, ['a', 'b'], 'absent', '1.10', '12345678901234567890', '01234']);
});

test.each([
  ['.env.production', 'A=1\nhunter2\nB=2', 2],
  ['app.env', 'A=1\nB="hunter2\nC=3', 2],
  ['.env', 'A="hunter2" more', 1],
  ['a.json', '{\n  "a": 1,\n  "b": hunter2\n}', 3],
  ['a.json', '{\n  "a": "hunter2"\n  "b": 2\n}', 3],
  ['a.json', '{\n  "a": [1,\n 2]\n', 3],
  ['a.json', '["hunter2"]', 1],
  ['a.yaml', 'a: 1\nb: c: hunter2', 2],
  ['a.yaml', 'a: 1\nb: 2\na: hunter2', 3],
  ['a.yaml', 'a: 1\n---\nb: hunter2', 2],
  ['a.yaml', 'a: 1\nb: *hunter2', 2],
  ['a.yaml', 'a: 1\nb: !hunter2 x', 2],
])('a broken %s is a problem with its line, and shows no value: %j', async (name, text, line) => {
  const error = await failure(() => read(name, text, ['a']));
  expect(error.problems).toMatchObject([{ code: 'bad-file', line }]);
  expect(error.message).not.toContain('hunter2');
});

test.each([
  ['a.json', `{"a":${'['.repeat(5000)}${']'.repeat(5000)}}`],
  ['a.yaml', `a: ${'{a: '.repeat(100)}1${'}'.repeat(100)}`],
  ['a.yaml', `a: ${'['.repeat(5000)}${']'.repeat(5000)}`],
  [
    'a.yaml',
    `a0: &a0 [x]\n${[1, 2, 3, 4, 5, 6, 7, 8].map((n) => `a${n}: &a${n} [${Array(9).fill(`*a${n - 1}`)}]`).join('\n')}`,
  ],
  ['a.yaml', 'a: &a [*a]'],
  ['.env', `A=${'x'.repeat(11 * 1024 * 1024)}`],
])('the limits apply to %s: %#', (name, text) => problem(() => read(name, text, ['a']), 'limit'));

test.each([
  ['.env', 'A=abc#def', 'ends at its #'],
  ['.env', 'A=1\nA=2', 'also set in line 1'],
  ['.env', 'A=#abc', 'ends at its #'],
  ['.env', 'A=“abc”', 'typographic quotes'],
  ['.env', 'DINISTIQ__PORT=80', 'DINISTIQ__PORT has no effect here'],
  ['a.toml', 'a = "b"', 'not understood'],
])('%s with %j gives a warning', (name, text, warning) => {
  const warnings = [];
  read(name, text, ['a'], { onWarning: (it) => warnings.push(it.message) });
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

test('a file may repeat a variable of ours that the environment has', () => {
  const options = { env: { DINISTIQ_PROFILES: '' }, strict: true };
  expect(read('.env', 'DINISTIQ_PROFILES=\nA= # none', ['A'], options)).toEqual(['']);
});

test.each(['.env-prod', '.env_local', 'env'])('%s is read as a .env file', (name) => {
  expect(read(name, 'export A="b"', ['A'])).toEqual(['b']);
});

test.each([
  ['a.json', '\n', 'is empty'],
  ['a.json', '{ "a\u00a0": 1 }', 'invisible character'],
  ['a.yaml', 'a\u200b: 1', 'invisible character'],
])('%s with %j is refused for its cause', async (name, text, cause) => {
  expect((await problem(() => read(name, text, ['a']), 'bad-file')).message).toContain(cause);
});

describe('a folder', () => {
  function mounted() {
    const root = write(folder(), {
      '..2024/signing': '0012345\n',
      '..2024/pem': 'a\r\nb\r\n\r\n',
      'db/url': Buffer.from('\ufeffpg://app:pw@db/shop\r\n', 'utf16le'),
      'store.p12': Buffer.from([0, 255]),
      '.hidden': 'x',
    });
    link(root, '..data', '..2024');
    for (const name of ['signing', 'pem']) link(root, name, `..data/${name}`);
    link(root, 'db/loop', '..');
    return root;
  }

  test('gives one value for each file, as Kubernetes mounts them', () => {
    const text = 'it=List(${signing}, ${pem}, ${db.url.host}, ${.hidden:absent})';
    expect(declare(text, { properties: mounted() }).getBean('it')).toEqual(['0012345', 'a\r\nb\r\n', 'db', 'absent']);
  });

  test('holds only secrets, whatever their names', async () => {
    expect((await failure(() => declare('it=Boolean(${signing})', { properties: mounted() }))).message).not.toContain(
      '0012345',
    );
  });

  test.each(['\n', '\r\n', '\r'])('drops the final line end %j', (end) => {
    expect(declare('it=${pin}', { properties: write(folder(), { pin: `a${end}` }) }).getBean('it')).toBe('a');
  });

  test('warns of text that is not UTF-8, and not of a key in bytes', () => {
    const files = { password: Buffer.from('pässwort\n', 'latin1'), key: Buffer.from('9fe241c8b377d0fa', 'hex') };
    const warnings = [];
    declare('a=Integer(1)', { properties: write(folder(), files), onWarning: (it) => warnings.push(it) });
    expect(warnings).toMatchObject([
      { file: expect.stringMatching(/password$/), message: expect.stringContaining('not UTF-8') },
    ]);
  });

  test('with a link that leads nowhere is a problem', async () => {
    const root = folder();
    link(root, 'password', 'gone');
    await problem(() => declare('a=Integer(1)', { properties: root }), 'bad-file');
  });
});

test('DINISTIQ_PROPERTIES lists sources that win over the option and the environment', async () => {
  const root = write(folder(), { 'a.yaml': 'a: yaml\nb: yaml', 'secrets/b': 'secret' });
  const env = { a: 'variable', DINISTIQ_PROPERTIES: [join(root, 'a.yaml'), join(root, 'secrets')].join(delimiter) };
  expect(declare('it=List(${a}, ${b}, ${c})', { env, properties: { a: 'option', c: 'option' } }).getBean('it')).toEqual(
    ['yaml', 'secret', 'option'],
  );
  await problem(() => declare('a=Integer(1)', { env: { DINISTIQ_PROPERTIES: join(root, 'none') } }), 'bad-file');
});

test('a key that stands twice in one JSON object is refused with its line', async () => {
  const file = join(write(folder(), { 'a.json': '{ "a": { "k": "}" }, "k": 1,\n"k": 2 }' }), 'a.json');
  expect(await problem(() => declare('', { properties: file }), 'bad-file')).toMatchObject({ line: 2 });
});
