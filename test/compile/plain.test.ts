import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { dinistiq, node, run } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

test('plain classes, lists of subtypes and declarations mean the same in a build and in a bundle', () => {
  const root = sourceProject({
    'src/bus.ts': `export interface Msg { id?: string }
      export interface Created extends Msg { kind?: 'created' }
      export class Paid implements Created {}
      export interface Alike { id?: string }
      export interface Handler<T> { handle(message: T): void }
      export abstract class BaseHandler<T> implements Handler<T> { handle(_: T) {} }
      export class AnyHandler implements Handler<Msg> { handle() {} }
      export class CreatedHandler implements Handler<Created> { handle() {} }
      export class PaidHandler extends BaseHandler<Paid> {}
      export class EitherHandler implements Handler<Paid | Created> { handle() {} }
      export class AlikeHandler implements Handler<Alike> { handle() {} }
      export class Bus {
        constructor(readonly all: Handler<Msg>[], readonly one: Handler<Msg>, readonly bases: Set<BaseHandler<Msg>>) {}
        static create(size: number) { return size; }
      }`,
    'src/routes.ts': `export const router = () => 'routed';`,
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js';
      const container = new Dinistiq(wiring, {}, { strict: true });
      const { all, one, bases } = container.getBean<any>('bus');
      const names = (list: object[]) => [...list].map((it) => it.constructor.name).join();
      console.log(names(all), names([one]), names(bases), container.getBean('size'), container.getBean<any>('router')());`,
    'config/dinistiq/app.properties':
      '@singletons=*Handler, Bus\nsize=~/bus#Bus.create(7)\nrouter=Export(~/routes#router)\nlist=Beans(*Handler)',
  });
  expect(dinistiq(root, 'compile', 'src').output).toContain('written');
  expect(node(root, TSC).output).toBe('');
  buildSync({
    absWorkingDir: root,
    entryPoints: ['src/main.ts'],
    bundle: true,
    minify: true,
    platform: 'node',
    outfile: 'bundle.cjs',
    logLevel: 'error',
  });
  const expected = 'AnyHandler,CreatedHandler,EitherHandler,PaidHandler AnyHandler PaidHandler 7 routed\n';
  expect([node(root, 'dist/main.js').output, node(root, 'bundle.cjs').output]).toEqual([expected, expected]);
});

test("a file of an outside root is not taken for the application's of the same relative path", () => {
  const declaration = 'cache=../../lib/cache.js#Cache';
  const root = sourceProject({
    'src/main.ts': `import { Dinistiq } from 'dinistiq'; import wiring from './wiring.gen.js';
      console.log(new Dinistiq(wiring).getBean<any>('cache').from);`,
    'lib/cache.js': "export class Cache { from = 'inside'; }",
    'config/dinistiq/app.properties': declaration,
    'outside/lib/cache.js': "export class Cache { from = 'outside'; }",
    'outside/config/dinistiq/app.properties': declaration,
  });
  dinistiq(root, 'compile', 'src');
  node(root, TSC);
  const cacheWith = (env) => run(root, process.execPath, ['dist/main.js'], { env }).output;
  expect([cacheWith({}), cacheWith({ DINISTIQ_CONFIG: 'outside/config' })]).toEqual(['inside\n', 'outside\n']);
});
