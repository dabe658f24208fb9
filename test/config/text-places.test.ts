import { join, relative } from 'node:path';
import { Dinistiq, DinistiqError, Inject, named, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { folder, write } from '../support/project.ts';

/** A number as a source map writes it. These are all small. */
const digit = (number) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdef'[number < 0 ? 1 - 2 * number : 2 * number];

/** A file `out.js` with its map. `origins` has the line in the first source for each of its lines, or 0 for none. */
function built(lines, origins, sources) {
  let last = 1;
  const mappings = origins.map((line) => {
    if (line === 0) return '';
    const step = line - last;
    last = line;
    return `AA${digit(step)}A`;
  });
  const map = {
    version: 3,
    names: [],
    sources: Object.keys(sources),
    sourcesContent: Object.values(sources),
    mappings: mappings.join(';'),
  };
  return { 'out.js': `${lines.join('\n')}\n//# sourceMappingURL=out.js.map`, 'out.js.map': JSON.stringify(map) };
}

const shown = (root, { file, line }) => [relative(root, file), line].filter(Boolean).join(':');

describe('a problem in a generated file is told', () => {
  const one = { 'a.ts': '\n\n@Singleton\nclass Mailer {}' };
  const two = { ...one, 'b.ts': '' };
  const long = (length) => 'start();'.padEnd(length, ';');

  test.each([
    ['at the line that the map gives', ['', '  start();'], [1, 7], two, 2, 'a.ts:7'],
    ['at its class, and not the decorator', ['class Mailer {}'], [3], two, 1, 'a.ts:4'],
    ['at its class, by the name of the variable', ['let Mailer = class _Mailer {};'], [3], one, 1, 'a.ts:4'],
    ['at its class in the only source, if the map skips it', ['class Mailer {}', ''], [0, 1], one, 1, 'a.ts:4'],
    ['by the map if the source lacks its class', ['class Other {}'], [2], one, 1, 'a.ts:2'],
    ['in the only source, if it has no line', ['start();'], [2], one, undefined, 'a.ts'],
    ['in the source for a line of 1,000 characters', [long(1000)], [2], one, 1, 'a.ts:2'],
    ['in that file if it has no line, and several sources', ['start();'], [2], two, undefined, 'out.js'],
    ['in that file if the map skips it among several sources', ['class Mailer {}', ''], [0, 1], two, 1, 'out.js:1'],
    ['in that file if the map skips a line with no class', ['start();', ''], [0, 1], one, 1, 'out.js:1'],
    ['in that file if two classes share its line', ['class Mailer {} class B {}'], [3], one, 1, 'out.js:1'],
    ['in that file if its line is minified', [long(1001)], [2], one, 1, 'out.js:1'],
  ])('%s', (_, lines, origins, sources, line, place) => {
    const root = write(folder(), built(lines, origins, sources));
    const { problems } = new DinistiqError([{ code: 'cycle', message: 'round', file: join(root, 'out.js'), line }]);
    expect(shown(root, problems[0])).toBe(place);
  });
});

describe('a problem with a point is told', () => {
  @Singleton
  @Inject(named('first'), named('second'))
  class Mailer {
    constructor(_first, _second) {}
    @Inject(named('host')) set host(_host) {}
    @Inject(named('port')) port;
  }
  const text = [
    'class Other { port; }',
    'class Mailer {',
    '  constructor(',
    '    first,',
    '    second,',
    '  ) {}',
    '  get host() {}',
    '  set host(host) {}',
    '  port;',
    '}',
  ];
  const shifted = text.map((_, index) => index + 3);

  test.each([
    ['at its line in a scanned source', { 'a.ts': text.join('\n') }, 'a.ts', 2, 'a.ts', [4, 5, 8, 9]],
    [
      'at its line in the mapped source',
      built(
        text,
        text.map(() => 1),
        { 'a.ts': `\n${text.join('\n')}` },
      ),
      'out.js',
      2,
      'a.ts',
      [5, 6, 9, 10],
    ],
    [
      "by the map alone, without the source's text",
      built(text, shifted, { 'a.ts': null }),
      'out.js',
      2,
      'a.ts',
      [6, 7, 10, 11],
    ],
    [
      'at its class if neither text has the member',
      built(['', 'class Mailer {}'], [1, 5], { 'a.ts': null }),
      'out.js',
      2,
      'a.ts',
      [5, 5, 5, 5],
    ],
    ['at its class if the source has changed', { 'a.ts': 'start();' }, 'a.ts', 2, 'a.ts', [2, 2, 2, 2]],
    ['at its class if the source is gone', {}, 'a.ts', 2, 'a.ts', [2, 2, 2, 2]],
    ['at its class if there is no map', { 'out.js': text.join('\n') }, 'out.js', 2, 'out.js', [2, 2, 2, 2]],
    [
      'with no line if its class has none',
      { 'a.ts': text.join('\n') },
      'a.ts',
      undefined,
      'a.ts',
      Array(4).fill(undefined),
    ],
  ])('%s', async (_, files, file, line, source, lines) => {
    const root = write(folder(), files);
    const resolver = { findClasses: () => [{ class: Mailer, name: 'Mailer', file: join(root, file), line }] };
    const { problems } = await Dinistiq.plan(resolver, {}, { config: [], env: {} });
    expect(problems.map((it) => shown(root, it))).toEqual(lines.map((it) => (it ? `${source}:${it}` : source)));
  });
});
