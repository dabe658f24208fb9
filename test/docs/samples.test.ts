import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkout, cli, link, node, project, write } from '../support/project.ts';
import { filesOf, FIRST_PROGRAM, replay, sectionsOf, transcriptOf } from '../support/samples.ts';

const PAGES = [
  'README.md',
  'example/README.md',
  ...readdirSync(join(checkout, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(checkout, page), 'utf8');
const TSC = join(checkout, 'node_modules/typescript/bin/tsc');
const { 'tsconfig.json': tsconfig } = filesOf(FIRST_PROGRAM);

// The system tests run these pages and the shell blocks, which install packages.
const RUN_BY_SYSTEM_TESTS = ['README.md', 'docs/deployment.md', 'docs/guide.md', 'docs/toolchains.md'];
const samples = PAGES.filter((page) => !RUN_BY_SYSTEM_TESTS.includes(page)).flatMap((page) =>
  sectionsOf(page)
    .map(({ title, blocks }) => [page, title, blocks.filter(({ language }) => language !== 'sh')])
    // test/system/other-servers.test.ts and postgres.test.ts run those sections.
    .filter(
      ([, title, blocks]) =>
        blocks.length > 0 && !['Other servers', 'Transactions', 'A rotated password'].includes(title),
    ),
);

test.each(samples)('%s, %s', async (_page, _title, blocks) => {
  const root = project(
    { 'tsconfig.json': tsconfig },
    { packages: ['@types', 'typescript', 'express', 'helmet', 'pino', 'supertest', 'zod'] },
  );
  link(root, 'node_modules/.bin/dinistiq', cli);
  link(root, 'node_modules/.bin/tsc', TSC);
  link(root, 'node_modules/.bin/esbuild', join(checkout, 'node_modules/esbuild/bin/esbuild'));
  const transcript = transcriptOf(blocks);
  const programs = blocks.filter((it) => it.language !== 'console' && !it.path);
  expect(programs.length > 0 || transcript !== '', 'Nothing in this section runs its files.').toBe(true);
  write(root, {
    ...filesOf(blocks),
    ...Object.fromEntries(programs.map(({ text }, index) => [`src/sample${index}.ts`, text])),
  });
  if (!transcript.includes('npx tsc')) expect(node(root, TSC).output).toBe('');
  programs.forEach(({ text }, index) => {
    const printed = [...text.matchAll(/\/\/ prints (.*\n)/g)].map(([, line]) => line).join('');
    expect(node(root, `dist/sample${index}.js`)).toMatchObject({ status: 0, output: printed });
  });
  await replay(root, transcript);
});

describe('the docs', () => {
  test('have a fix for each problem code', () => {
    const declared = /type ProblemCode =([^;]*)/.exec(read('dist/types/src/problems/codes.d.ts'))[1].match(/[\w-]+/g);
    expect(
      read('docs/problems.md')
        .match(/(?<=^\| `)[\w-]+/gm)
        .sort(),
    ).toEqual(declared.sort());
  });

  test.each(PAGES)('%s links to pages and headings that exist', (page) => {
    const anchors = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = [
      ...read(page)
        .replace(/^```[^]*?^```/gm, '')
        .matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g),
    ].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(checkout, target)) || (anchor && !anchors(read(target)).includes(anchor));
    });
    expect(broken.map(([text]) => text)).toEqual([]);
  });
});
