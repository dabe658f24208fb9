import { join } from 'node:path';
import { Dinistiq, SimpleClassResolver } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem } from '../support/containers.ts';
import { link, project } from '../support/project.ts';

const OPTIONS = { config: [], env: {} };

describe('a glob among the folders to scan', () => {
  const namesIn = (dirs) => new SimpleClassResolver(dirs).findClasses().map(({ name }) => name);

  test('ends in a loop of links, and finds each class once', () => {
    const root = project({ 'app/jobs/a.js': 'export class A {}' });
    for (const name of ['one', 'two', 'three']) link(root, `app/jobs/${name}`, '..');
    expect(namesIn(join(root, 'app/**/*.js'))).toEqual(['A']);
  });

  test('does not enter a folder that the option exclude names', () => {
    const root = project({
      'app/a.js': '@Singleton export class A {}',
      'app/old/b.js': '@Singleton export class B {}',
    });
    expect(new Dinistiq(join(root, 'app/**/*.js'), {}, { ...OPTIONS, exclude: 'old' }).getAllBeanNames()).toEqual([
      'a',
    ]);
  });

  test('may overlap with another, and a broken module in both is still one problem', async () => {
    const root = project({ 'app/a.cjs': "class A {} throw new Error('no licence');" });
    await problem(
      () => new Dinistiq([join(root, 'app/**/*.cjs'), join(root, 'app/**/a.*')], {}, OPTIONS),
      'load-failed',
    );
  });

  test('may pick other files of the same folders as another', () => {
    const root = project({ 'app/jobs/a.js': 'export class A {}', 'app/jobs/b.js': 'export class B {}' });
    expect(namesIn([join(root, 'app/**/a.js'), join(root, 'app/**/b.js')])).toEqual(['A', 'B']);
  });
});
