import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { editor } from '../support/editor.ts';
import { checkout, cli, link, node, project, write } from '../support/project.ts';
import { filesOf, FIRST_PROGRAM, replay, sectionsOf, transcriptOf } from '../support/samples.ts';

const PAGES = [
  'README.md',
  'example/README.md',
  ...readdirSync(join(checkout, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const REFERENCE = readdirSync(join(checkout, 'docs/reference')).map((name) => `docs/reference/${name}`);
const read = (page) => readFileSync(join(checkout, page), 'utf8');
const TSC = join(checkout, 'node_modules/typescript/bin/tsc');
const { 'tsconfig.json': tsconfig } = filesOf(FIRST_PROGRAM);

// The system tests run these pages and the shell blocks, which install packages.
const RUN_BY_SYSTEM_TESTS = [
  'README.md',
  'docs/deployment.md',
  'docs/editors.md',
  'docs/guide.md',
  'docs/toolchains.md',
];
const SECTIONS_OF_SYSTEM_TESTS = ['Other servers', 'Transactions', 'A rotated secret', 'Inside a NestJS application'];
const samples = PAGES.filter((page) => !RUN_BY_SYSTEM_TESTS.includes(page)).flatMap((page) =>
  sectionsOf(page)
    .map(({ title, blocks }) => [page, title, blocks.filter(({ language }) => language !== 'sh')])
    .filter(([, title, blocks]) => blocks.length > 0 && !SECTIONS_OF_SYSTEM_TESTS.includes(title)),
);

test.each(samples)('%s, %s', async (_page, _title, blocks) => {
  const root = project(
    { 'tsconfig.json': tsconfig },
    { packages: ['@types', 'typescript', 'express', 'helmet', 'inversify', 'pg', 'pino', 'supertest', 'zod'] },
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

const proseOf = (page) => read(page).replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them: a title that comes again gets a number. */
function anchorsOf(page) {
  const anchors = new Set(proseOf(page).match(/(?<=<a id=")[^"]+/g));
  for (const [, title] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const slug = title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

describe('the docs', () => {
  test('have a fix for each problem code', () => {
    const declared = /type ProblemCode =([^;]*)/.exec(read('dist/types/src/problems/codes.d.ts'))[1].match(/[\w-]+/g);
    expect(
      read('docs/problems.md')
        .match(/(?<=^\| `)[\w-]+/gm)
        .sort(),
    ).toEqual(declared.sort());
  });

  test('name every literal and @ key on the page of the language', async () => {
    const root = project({
      'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['dist'] } }),
      'dist/a.js': '@Singleton export class A {}',
      'config/beans/a.properties': '',
      'config/dinistiq/app.properties': '',
    });
    const it = await editor(root);
    const offered = [
      ...(await it.labels(it.type('config/beans/a.properties', '@|'))),
      ...(await it.labels(it.type('config/dinistiq/app.properties', '@|'))),
      ...(await it.labels(it.type('config/dinistiq/app.properties', 'x=|'))),
    ].filter((label) => label !== 'A');
    expect(offered).toEqual(expect.arrayContaining(['@init', '@singletons', 'Duration']));
    expect(offered.filter((label) => !read('docs/language.md').includes(`\`${label}`))).toEqual([]);
  });

  test.each([...PAGES, ...REFERENCE])('%s links to pages and headings that exist', (page) => {
    const broken = [...proseOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(checkout, target)) || (anchor && !anchorsOf(target).has(anchor));
    });
    expect(broken.map(([text]) => text)).toEqual([]);
  });
});
