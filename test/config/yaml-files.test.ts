import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { declare, plan, saying } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const saved = (text) => join(write(folder(), { 'a.yaml': text }), 'a.yaml');
const valueOf = (reference, text) => declare(`it=\${${reference}}`, { properties: saved(text) }).getBean('it');
const planned = (text) => plan([], { files: { 'dinistiq/app.properties': 'it=Map' }, properties: saved(text) });
const SOUND = { problems: [], warnings: [] };

describe('a YAML file', () => {
  test.each(['omap', 'pairs'])('is refused at the line of an alias without an anchor in !!%s', async (tag) => {
    const { problems } = await planned(`a: 1\nb: !!${tag} [k: *nowhere]`);
    expect(problems).toMatchObject([{ code: 'bad-file', line: 2, message: saying('no anchor') }]);
  });
  test.each(['', '# nothing yet\n', '---\n', '---\n---\n', '~'])('may be as empty as %j', async (text) => {
    expect(await planned(text)).toMatchObject(SOUND);
  });

  test.each(['hello', '5', '- a'])('is refused if it is just %j', async (text) => {
    expect((await planned(text)).problems).toMatchObject([{ code: 'bad-file', message: saying('names with values') }]);
  });

  test.each([
    ['a key without a value', 'a: [{ b, c: 1 }]', [{ b: null, c: 1 }]],
    ['a set', 'a: !!set { x, y }', new Set(['x', 'y'])],
    ['an ordered map', 'a: !!omap [x: 1, y: 2]', new Map(Object.entries({ x: 1, y: 2 }))],
    ['an alias inside an ordered map', 'x: &n 1\na: !!omap [k: *n]', new Map([['k', 1]])],
    ['an anchor that stands in an ordered map', 'x: !!omap [k: &n 1]\na: *n', 1],
    ['pairs', 'a: !!pairs [x: 1, x: 2]', [{ x: 1 }, { x: 2 }]],
    ['keys as they are written', 'a: { 007: x, 1.10: y, null: z }', { '007': 'x', '1.10': 'y', null: 'z' }],
    ['a << in quotes as a plain key', "a: { '<<': { b: 1 } }", { '<<': { b: 1 } }],
    ['an alias of a key', '&name host: 1\na: *name', 'host'],
    ['the latest anchor of a name', 'x: &n 1\ny: &n 2\na: *n', 2],
  ])('gives %s', (_, text, value) => {
    expect(valueOf('a', text)).toEqual(value);
  });

  test.each([
    ['a key that stands twice', 'a:\n  port: 1\n  port: 2', 3, 'The key port stands twice'],
    ['a list as a key', 'a: 1\n? [b, c]\n: 2', 2, 'The YAML is broken here'],
    ['a directive and no document', '%YAML 1.2', 1, 'The YAML is broken here'],
    ['an invisible character in a key', 'a: 1\nb:\n  c: 1\n  d\u200b: 2\ne: 3', 4, 'invisible character'],
    ['a merge of a number', 'a: &a 1\nb:\n  <<: *a', 3, 'Only a mapping can be merged'],
  ])('is refused at the line of %s', async (_, text, line, words) => {
    expect((await planned(text)).problems).toMatchObject([
      { code: 'bad-file', file: saying('a.yaml'), line, message: saying(words) },
    ]);
  });
});

describe('a key of a YAML file that has no value', () => {
  test.each([
    ['nothing behind it', 'a:\nb: 1'],
    ['a remark behind it', 'a: # later\nb: 1'],
    ['a heading behind it', 'a: ## later\nb: 1'],
    ['a null that is written out', 'a: null #later'],
    ['an anchor on a null that is written out', 'a: &none ~'],
    ['an empty text', 'a: "" #later'],
    ['an anchor that is used', 'a: &none\nb: *none'],
  ])('gives no warning with %s', async (_, text) => {
    expect(await planned(text)).toMatchObject(SOUND);
  });

  test('gives a warning for each value that was taken for a comment or an anchor', async () => {
    expect((await planned('a: #fff\nb: #000\nc: &x\nd: &y\ne: 1')).warnings).toMatchObject([
      { code: 'doubtful-value', line: 1, message: expect.stringMatching(/^a has no value.*a comment/) },
      { code: 'doubtful-value', line: 2, message: expect.stringMatching(/^b has no value.*a comment/) },
      { code: 'doubtful-value', line: 3, message: expect.stringMatching(/^c has no value.*an anchor/) },
      { code: 'doubtful-value', line: 4, message: expect.stringMatching(/^d has no value.*an anchor/) },
    ]);
  });
});

describe('the limits of a YAML file', () => {
  const lists = (depth, inner = '1') => '['.repeat(depth) + inner + ']'.repeat(depth);
  const mappings = (depth, inner = '1') => '{a: '.repeat(depth) + inner + '}'.repeat(depth);
  const LONG_COMMENT = `# ${'-'.repeat(10_000)}\n`;
  const TOO_DEEP = [{ code: 'limit', file: saying('a.yaml'), message: saying('deeper than 64 levels') }];

  test.each([
    ['lists', (depth) => `a: ${lists(depth - 1)}`],
    ['lists that end in an empty one', (depth) => `a: ${lists(depth - 1, '')}`],
    ['mappings', (depth) => mappings(depth)],
    ['mappings that end in an empty one', (depth) => mappings(depth - 1, '{}')],
    ['mappings in a long file', (depth) => LONG_COMMENT + mappings(depth)],
    ['an alias of lists', (depth) => `a: &a ${lists(30)}\nb: ${lists(depth - 31, '*a')}`],
    ['an alias of mappings', (depth) => `a: &a ${mappings(30)}\nb: ${mappings(depth - 31, '*a')}`],
    ['a merge', (depth) => `a: &a ${mappings(30)}\nb: ${mappings(depth - 31, '{<<: *a}')}`],
    ['an alias of a merge', (depth) => `a: &a ${mappings(30)}\nb: &b {<<: *a}\nc: ${lists(depth - 31, '*b')}`],
  ])('allow 64 levels of %s, and no more', async (_, nested) => {
    expect(await planned(nested(64))).toMatchObject(SOUND);
    expect((await planned(nested(65))).problems).toMatchObject(TOO_DEEP);
  });

  test.each([
    ['lists', '['],
    ['mappings', '{a: '],
  ])('stop %s that open without end, before the file is parsed', async (_, opening) => {
    expect((await planned(`${LONG_COMMENT}a: ${opening.repeat(100)}`)).problems).toMatchObject(TOO_DEEP);
  });

  test('stop lists that nest too deep for the parser', async () => {
    expect((await planned(`a:\n${'- '.repeat(4000)}1`)).problems).toMatchObject(TOO_DEEP);
  });

  test('do not take lists and mappings that follow each other for nested', () => {
    const lines = Array.from({ length: 70 }, (_, n) => `list${n}: [${n}]\nmapping${n}: { a: ${n} }`);
    expect(valueOf('mapping69.a', LONG_COMMENT + lines.join('\n'))).toBe(69);
  });

  test('let aliases repeat 500,000 values, and name the line of the next', async () => {
    const thousand = `one: &one 1\nlist: &list [${Array(999).fill(1)}]\n`;
    const most = `${thousand}copies: [${Array(500).fill('*list')}]\n`;
    expect(await planned(most)).toMatchObject(SOUND);
    expect((await planned(`${most}more: *one`)).problems).toMatchObject([
      { code: 'limit', line: 4, message: saying('aliases') },
    ]);
  });
});
