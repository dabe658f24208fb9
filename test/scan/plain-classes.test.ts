import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Dinistiq, SimpleClassResolver } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem } from '../support/containers.ts';
import { project } from '../support/project.ts';

const FILES = {
  'dist/handlers.js': `export class MailHandler {}\nexport class JobHandler {}\nclass HiddenHandler {}`,
  'dist/own.js': '@Prototype export class OwnHandler {}',
  'dist/billing/invoices.js': 'export class Invoices {}',
  'dist/billing/tax/rates.js': 'export class Rates {}',
  'dist/shop/cart.js': 'export class Cart {}',
};

async function planned(text, files = {}) {
  const root = project({ ...FILES, 'config/dinistiq/app.properties': text, ...files });
  const { beans, problems, warnings } = await Dinistiq.plan(join(root, 'dist'), {}, { config: join(root, 'config') });
  const names = beans.map(({ name, scope }) => (scope === 'singleton' ? name : `${name}*`));
  return {
    names: names.filter((name) => name !== 'ownHandler*').join(' '),
    said: [...problems, ...warnings].map((it) => it.message),
  };
}

describe('@singletons and @prototypes', () => {
  test.each([
    ['@singletons=*Handler', 'jobHandler mailHandler'],
    ['@singletons=billing.*, Cart', 'cart invoices rates'],
    ['@singletons=com.example.billing.I*, tax.*', 'invoices rates'],
    ['@singletons=*Handler, !Job*\n@prototypes=shop.*', 'cart* mailHandler'],
    ['@prototypes=JobHandler\n@singletons=*Handler', 'jobHandler* mailHandler'],
    ['@prototypes=*Handler\nmail=MailHandler', 'jobHandler* mail'],
  ])('%s', async (text, names) => {
    expect(await planned(text)).toEqual({ names, said: [] });
  });

  test('the lines of several files add up, and a later file decides a class', async () => {
    const later = { 'config/dinistiq/b.properties': '@singletons=Cart\n@prototypes=Job*' };
    expect(await planned('@singletons=*Handler', later)).toEqual({ names: 'cart jobHandler* mailHandler', said: [] });
  });

  test.each([
    ['@singletons=*Handlr', 'Did you mean *Handler?'],
    ['@singletons=biling.*', 'Did you mean billing.*?'],
    ['@singletons=Cart, !Crat', 'fits Crat'],
    ['@singletons=billing/*', 'folders end in a dot'],
    ['@singleton=Cart', 'Did you mean @singletons?'],
    ['@singletons=*Handler\n@prototypes=Job*', 'also fits *Handler'],
  ])('%s is reported', async (text, words) => {
    expect((await planned(text)).said).toEqual([expect.stringContaining(words)]);
  });

  const base = { 'dist/base.js': 'export class BaseService {}\nexport class RealService extends BaseService {}' };
  const source = 'export abstract class BaseService {}';
  const map = Buffer.from(
    JSON.stringify({ version: 3, sources: ['x.ts'], sourcesContent: [source], mappings: '' }),
  ).toString('base64');

  test.each([
    ['its declarations', { 'dist/base.d.ts': 'export declare abstract class BaseService {}' }],
    ['its source', { 'src/base.ts': source }],
    [
      'its source map',
      { 'dist/base.js': `${base['dist/base.js']}\n//# source${'MappingURL'}=data:application/json;base64,${map}` },
    ],
  ])('an abstract class is known by %s', async (_, files) => {
    expect(await planned('@singletons=*Service', { ...base, ...files })).toEqual({ names: 'realService', said: [] });
  });

  test('an abstract class is left out even if nothing extends it', async () => {
    const files = { 'dist/a.js': 'export class OldService {}', 'src/a.ts': 'export abstract class OldService {}' };
    expect(await planned('@singletons=*Service', files)).toEqual({ names: '', said: [] });
  });

  test('a base class of which nothing tells gets a warning, until it is named', async () => {
    expect((await planned('@singletons=*Service', base)).said).toEqual([expect.stringContaining('Add !BaseService')]);
    expect(await planned('@singletons=BaseService, *Service', base)).toEqual({
      names: 'baseService realService',
      said: [],
    });
  });
});

describe('globs among the directories', () => {
  const root = () =>
    project(
      {
        'packages/a/dist/x.service.js': 'export class X {}',
        'packages/a/dist/deep/y.service.js': 'export class Y {}',
        'packages/b/dist/z.js': 'export class Z {}',
        'packages/b/src/never.js': 'export class Never {}',
        '[id]/w.js': 'export class W {}',
        'i/other.js': 'export class Other {}',
      },
      { name: 'app (copy)' },
    );
  const found = (top, ...dirs) =>
    new SimpleClassResolver(dirs.map((dir) => join(top, dir)))
      .findClasses()
      .map(({ folders, name }) => [...folders, name].join('.'));

  test.each([
    [['packages/*/dist'], ['deep.Y', 'X', 'Z']],
    [['packages/*/dist/**/*.service.js'], ['deep.Y', 'X']],
    [
      ['packages/a/dist/**/x.*', 'packages/a/dist/**/y.*'],
      ['X', 'deep.Y'],
    ],
    [['packages/{a,b}/dist/*.js'], ['X', 'Z']],
    [['[id]'], ['W']],
  ])('%j', (dirs, names) => {
    expect(found(root(), ...dirs)).toEqual(names);
  });

  test('one that matches nothing is a problem', async () => {
    expect((await problem(() => found(root(), 'packages/*/lib'), 'load-failed')).message).toContain(
      'glob matches nothing',
    );
  });
});

test("SimpleClassResolver has the Java library's queries", async () => {
  const root = project({
    'dist/all.js': `import { annotation, Implements, token } from 'dinistiq';
      export const Job = annotation('Job'); export const Task = token('Task');
      @Job export class Base {} @Job @Implements(Task) export class A extends Base {} export class B extends A {} @Job export class C {}`,
    'dist/all.d.ts': 'export declare abstract class Base {}',
  });
  const { Job, Task, Base, A, B, C } = await import(pathToFileURL(join(root, 'dist/all.js')).href);
  const resolver = new SimpleClassResolver(join(root, 'dist'));
  expect([resolver.getSubclasses(Base), resolver.getSubclasses(Task)]).toEqual([
    [A, B],
    [A, B],
  ]);
  expect([resolver.getAnnotated(Job), resolver.getAnnotatedSubclasses(Base, Job)]).toEqual([[A, C], [A]]);
});
