import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
import { Property, Singleton } from 'dinistiq';
import { cleanEnv, num, str } from 'envalid';
import toml from 'toml';
import * as valibot from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { declare, plan, problem, wire } from '../support/containers.ts';
import { dinistiq, node, project } from '../support/project.ts';

const partsOf = (DB, ...parts) =>
  declare(`it=List(${parts.map((part) => `String(\${DB.${part}:none})`)})`, { env: { DB } }).getBean('it');

describe('the parts of a URL', () => {
  test.each([
    ['jdbc:postgresql://db:6543/shop', ['db', '6543', 'shop', 'none']],
    ['jdbc:mysql://db/shop?user=app&password=a%26b', ['db', 'none', 'shop', 'a&b']],
    ['r2dbc:pool:postgresql://app:pw@db/shop', ['db', 'none', 'shop', 'pw']],
    ['postgres://app:p@ss@db/shop?user=a@b', ['db', 'none', 'shop', 'p@ss']],
    ['https://db:8443/users/ada@example.org', ['db', '8443', 'users/ada@example.org', 'none']],
    ['https://db/@scope/name?to=a@b.org', ['db', '443', '@scope/name', 'none']],
  ])('%s are right', (url, parts) => expect(partsOf(url, 'host', 'port', 'uri', 'password')).toEqual(parts));

  test.each([
    'postgres://app:4711#x@db:6543/shop',
    'postgres://app:4711/x@db/shop',
    'postgres://app:4711?x@db',
    'postgres://app:4711?x=y@db:6543/shop',
    'postgres://app:a@b#x@db/shop',
    'redis://:#x@db',
    'https://app:4711#x@db/',
    'postgres://db/shop # the main one',
    'jdbc:oracle:thin:@//db:1521/shop',
  ])('%s are refused', async (url) => {
    expect((await problem(() => partsOf(url, 'host'), 'bad-value')).message).toContain('DB is set, but is no URL');
  });

  test('a URL literal that half parses is refused, and does not show its password', async () => {
    const refused = await problem(() => declare('db=URL(postgres://app:4711#x@db/shop)'), 'bad-value');
    expect(JSON.stringify(refused)).not.toContain('4711');
  });
});

describe('the option properties', () => {
  const read = (properties) => declare('it=String(${db.host:none}:${db.port:0})', { properties }).getBean('it');
  class Settings {
    host = 'db';
    port = 5;
  }

  test.each([
    ['what toml.parse gives', () => toml.parse('[db]\nhost = "db"\nport = 5')],
    [
      'a Reader of version 2',
      () => createRequire(import.meta.url)('properties-reader2')().read('[db]\nhost=db\nport=5'),
    ],
    ['an object of another realm', () => runInNewContext("({ db: { host: 'db', port: 5 } })")],
    ['an instance of a class', () => ({ db: new Settings() })],
    [
      'an instance with getters',
      () =>
        new (class {
          get db() {
            return new Settings();
          }
        })(),
    ],
    ['an envalid object', () => cleanEnv({ 'db.host': 'db', 'db.port': '5' }, { 'db.host': str(), 'db.port': num() })],
  ])('takes %s', (_, source) => expect(read(source())).toBe('db:5'));

  test("takes node-config's object", () => {
    const files = {
      'config/default.json': '{ "db": { "host": "db", "port": 5 } }',
      'config/dinistiq/app.properties': 'it=String(${db.host:none}:${db.port:0})',
      'main.js': `import config from 'config';
        import { Dinistiq } from 'dinistiq';
        config.get('db');
        console.log(new Dinistiq([], {}, { properties: config, strict: true }).getBean('it'));`,
    };
    expect(node(project(files, { packages: ['config'] }), 'main.js').output).toBe('db:5\n');
  });

  test('refuses a promise', async () => {
    expect((await problem(() => wire([], { properties: Promise.resolve({}) }), 'bad-argument')).message).toContain(
      'Await it',
    );
  });

  test('warns of an object whose values only its get() gives', async () => {
    const { warnings } = await plan([], { properties: { get: () => 1 }, externals: { a: 1 } });
    expect(warnings).toMatchObject([{ code: 'unused-option' }]);
  });
});

test('the option env takes an envalid object', () => {
  const env = cleanEnv({ PORT: '80' }, { PORT: num() });
  expect(declare('it=List(Integer(${PORT}), ${HOST:none})', { env }).getBean('it')).toEqual([80, 'none']);
});

test("a class's name is no secret, though its arguments may be", () => {
  const root = project({
    'dist/org/example/filter.js': 'export class PasswordFilter {}',
    'config/dinistiq/app.properties': 'passwordFilter=org.example.PasswordFilter\ntokenSigner=PasswordFilter(hunter2)',
  });
  expect(dinistiq(root, 'explain', 'passwordFilter', 'dist').stdout).toContain(
    'passwordFilter=org.example.PasswordFilter',
  );
  const { stdout } = dinistiq(root, 'explain', 'tokenSigner', 'dist');
  expect(stdout).toContain('tokenSigner=PasswordFilter(***)');
  expect(stdout).not.toContain('hunter2');
});

describe('a setting', () => {
  function refusalOf(options, text) {
    @Singleton
    class Target {
      @Property(options) it;
    }
    return problem(() => wire([Target], { files: { 'beans/target.properties': `it=${text}` } }), 'bad-value');
  }
  const explode = () => {
    throw new Error('No such zone');
  };

  test.each([
    [z.string().min(8), '1234', 'Too small: expected string to have >=8 characters'],
    [z.number().max(5), '9', 'Too big: expected number to be <=5'],
    [z.number(), 'many', 'Invalid input: expected number, received string'],
    [z.array(z.email()), 'a@example.org, b', 'at [1]: Invalid email address'],
    [z.array(z.number().max(5)), '1, 9', 'at [1]: Too big: expected number to be <=5'],
    [
      z.object({ db: z.object({ port: z.number() }) }),
      'Object(db.port=x)',
      'at db.port: Invalid input: expected number, received string',
    ],
    [z.string().transform(explode), 'Mars', 'No such zone'],
    [
      valibot.array(valibot.pipe(valibot.string(), valibot.email())),
      'a@example.org, b',
      'at [1]: Invalid email: Received "b"',
    ],
  ])("gets its schema's true complaint: %#", async (schema, text, complaint) => {
    expect((await refusalOf({ schema }, text)).message.split('does not fit its schema: ')[1]).toBe(complaint);
  });

  test.each([z.string().refine(async () => true), z.string().transform(async (it) => it)])(
    'is refused by an asynchronous schema: %#',
    async (schema) => expect((await refusalOf({ schema }, 'a')).message).toContain('is asynchronous'),
  );

  test.each([
    '03/05/2024',
    '5.3.2024',
    'March 5, 2024',
    '2024-3-5',
    '2024-02-30',
    '2024-03-05T25:00',
    '1709596800',
    '',
  ])('is no date when it is spelt %j', async (text) =>
    expect((await refusalOf({ type: Date }, text)).message).toContain('is not a date'),
  );
});

test('several mistakes in one line are each reported', async () => {
  const { problems } = await plan([], { files: { 'dinistiq/app.properties': 'it=List(Integer(x), Integer(y))' } });
  expect(problems).toHaveLength(2);
});

test('a declared class that gets too few arguments is reported', async () => {
  class Pair {
    constructor(_first, _second, _third = 3) {}
  }
  const declared = (text) => plan([Pair], { files: { 'dinistiq/app.properties': text } });
  expect((await declared('pair=Pair(one)')).warnings).toMatchObject([
    { line: 1, message: expect.stringContaining('2 parameters') },
  ]);
  expect((await declared('pair=Pair(one, two)')).warnings).toEqual([]);
});

test('literals are found by their classes, after external beans', () => {
  const given = new Map();
  const container = declare('m=java.util.Map\ns=Set\nn=Duration(1s)', { externals: { given } });
  expect([Map, Set, Number].map((type) => container.findNames(type))).toEqual([['given', 'm'], ['s'], ['n']]);
  expect(container.getBean(Map)).toBe(given);
});
