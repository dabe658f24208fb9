import { join, relative } from 'node:path';
import { Dinistiq, Inject, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { folder, write } from '../support/project.ts';

const COMMENT = `//# source${'MappingURL'}=job.js.map`;

/** The place of a problem with the class in line 2 of a generated file. By default the map leads to line 5. */
async function placeWith(map, files = {}, generated = '\nclass Job {}') {
  const root = write(folder(), {
    'dist/jobs/job.js': `${generated}\n${COMMENT}`,
    'dist/jobs/job.js.map': JSON.stringify({ version: 3, names: [], mappings: ';AAIA', ...map }),
    ...files,
  });
  @Singleton
  @Inject(token('Missing'))
  class Job {}
  const resolver = { findClasses: () => [{ class: Job, file: join(root, 'dist/jobs/job.js'), line: 2 }] };
  const [{ file, line }] = (await Dinistiq.plan(resolver, {}, { config: [], env: {} })).problems;
  return `${relative(root, file).replaceAll('\\', '/')}:${line}`;
}

describe('a source map whose sourceRoot is meant for an error tracker', () => {
  test.each([
    ['/', 'src/jobs/job.ts'],
    ['/', 'jobs/job.ts'],
    ['https://sources.example/shop', 'src/jobs/job.ts'],
  ])('leads from %s to %s in the project', async (sourceRoot, source) => {
    expect(await placeWith({ sourceRoot, sources: ['jobs/job.ts'] }, { [source]: '\n\nclass Job {}' })).toBe(
      `${source}:3`,
    );
  });

  test('leaves the problem in the generated file if the project lacks the source', async () => {
    const map = { sourceRoot: 'https://sources.example/shop', sources: ['jobs/job.ts'] };
    expect(await placeWith(map)).toBe('dist/jobs/job.js:2');
  });
});

describe('a namesake in the sources is not taken', () => {
  const NAMESAKE = { 'src/job.ts': 'class Job {}' };

  test('if the sourceRoot leads to a file', async () => {
    const files = { ...NAMESAKE, 'lib/job.ts': '\n\nclass Job {}' };
    expect(await placeWith({ sourceRoot: '../../lib', sources: ['job.ts'] }, files)).toBe('lib/job.ts:3');
  });

  test('if the map has no sourceRoot', async () => {
    expect(await placeWith({ sources: ['job.ts'] }, NAMESAKE)).toBe('dist/jobs/job.ts:5');
  });
});

test('an index map leads to the source of the section that holds the class', async () => {
  const section = (line, source, mappings) => ({
    offset: { line, column: 0 },
    map: { version: 3, names: [], sources: [source], mappings },
  });
  const sections = [section(0, '../../src/a.ts', 'AAAA'), section(1, '../../src/b.ts', 'AAIA')];
  expect(await placeWith({ sections })).toBe('src/b.ts:5');
});

test('a class is placed by its own column, where its line has code of other sources', async () => {
  // Columns 0, 4 and 5 of the second line come from the three sources.
  const map = { sources: ['../../src/a.ts', '../../src/b.ts', '../../src/c.ts'], mappings: ';AAAA,ICIA,CCAA' };
  expect(await placeWith(map, {}, '"use strict";\nf();class Job {}')).toBe('src/b.ts:5');
});
