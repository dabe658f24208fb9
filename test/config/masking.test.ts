import { inspect } from 'node:util';
import { defineModule, Dinistiq, PostConstruct, PreDestroy, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { create, failure, problem, setUp, wire } from '../support/containers.ts';
import { cli, project, run } from '../support/project.ts';

const printed = (error) => inspect([error, error.problems], { depth: 9 });

const THROWERS = {
  'a ClassResolver': (text, options) => {
    const resolver = {
      findClasses() {
        throw new Error(text);
      },
    };
    return new Dinistiq(resolver, options.externals, setUp([], options)[2]);
  },
  'configure()': (text, options) => {
    const configure = () => {
      throw new Error(text);
    };
    return wire([], { ...options, modules: [defineModule({ name: 'broken', configure })] });
  },
  'a hook': (text, options) => {
    @Singleton
    class Opener {
      @PostConstruct open() {
        throw new Error(text);
      }
    }
    return wire([Opener], options);
  },
  'a closing hook': async (text, options) => {
    @Singleton
    class Closer {
      @PreDestroy close() {
        throw new Error(text);
      }
    }
    await (await create([Closer], options)).close();
  },
};

describe.each(Object.entries(THROWERS))('what %s throws', (_, start) => {
  test.each([
    ["a URL's password", 'no route to pg://me:hunter2@db/x', {}],
    ['a variable that no file refers to', 'refused hunter2', { env: { DB_PASSWORD: 'hunter2' } }],
    ['the password of a URL in the environment', 'refused hunter2', { env: { DB: 'pg://me:hunter%32@db/x' } }],
    ['a flat property', 'refused hunter2', { properties: { db: { secret: 'hunter2' } } }],
    ['an external bean', 'refused hunter2', { externals: { apiKey: 'hunter2' } }],
    ['a declared value', 'refused hunter2', { files: { 'dinistiq/app.properties': 'token=String(hunter2)' } }],
  ])('does not show %s', async (_secret, text, options) => {
    const error = await failure(() => start(text, options));
    expect(error.message).toContain(text.replace('hunter2', '***'));
    expect(printed(error)).not.toContain('hunter2');
    expect(error.cause.message).toBe(text);
  });
});

test('a module that fails to load shows no secret, neither in the command nor in an uncaught error', () => {
  const root = project({
    'dist/db.js': 'export class Db {}\nthrow new Error(`pg://me:hunter2@db/x and ${process.env.API_TOKEN}`);',
    'main.js': "import { Dinistiq } from 'dinistiq';\nawait Dinistiq.create('dist');",
  });
  for (const args of [['main.js'], [cli, 'check', 'dist'], [cli, 'check', 'dist', '--json'], [cli, 'graph', 'dist']]) {
    const { output } = run(root, process.execPath, args, { env: { API_TOKEN: 'opensesame' } });
    expect(output).toContain('pg://me:***@db/x and ***');
    expect(output).not.toMatch(/hunter2|opensesame/);
  }
});

test('a plain word that is a secret of the environment does not garble the names that hold it', async () => {
  const env = { POSTGRES_PASSWORD: 'postgres' };
  const { message } = await problem(() => THROWERS['a hook']('postgresPool refused postgres', { env }), 'init-failed');
  expect(message).toContain('postgresPool refused ***');
});

test('switches, short values under doubtful names and Windows paths are not taken for secrets', async () => {
  const text = 'true for user at file:///C:/app/node_modules/@scope/a.js';
  const env = { USE_TOKEN: 'true', KEY_PREFIX: 'user' };
  expect((await problem(() => THROWERS['a hook'](text, { env }), 'init-failed')).message).toContain(text);
});
