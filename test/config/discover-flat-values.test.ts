import { homedir, type } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, problem, saying } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const valueOf = (name, properties, options) =>
  declare(`it=\${${name}:absent}`, { properties, ...options }).getBean('it');
const planned = (text, options) => plan([], { files: { 'dinistiq/app.properties': text }, ...options });

class Pool {
  size = 5;
  limits = { idle: 2, none: null };
  get hidden() {
    return 1;
  }
}

describe('an object in the option properties', () => {
  const bare = Object.assign(Object.create(null), { b: 1 });

  test.each([
    ['a Map', new Map([['a.b', 1]]), 'a.b', 1],
    ['a Reader of version 2', { getRaw() {}, getAllProperties: () => ({ 'a.b': 'x' }) }, 'a.b', 'x'],
    ['groups of another realm', runInNewContext('({ a: { b: { c: 1 } } })'), 'a.b.c', 1],
    ['a list', { a: [1, 2] }, 'a', [1, 2]],
    ['a null beside the value', { a: null, b: 1 }, 'b', 1],
    ['a member of a group without a prototype', { a: bare }, 'a.b', 1],
    ['a whole group without a prototype', { a: bare }, 'a', bare],
    ['a field of an instance', { db: { pool: new Pool() } }, 'db.pool.size', 5],
    ['a field inside a field', { pool: new Pool() }, 'pool.limits.idle', 2],
    ['nothing for a field that an instance lacks', { pool: new Pool() }, 'pool.colour', 'absent'],
    ['nothing for a member of null', { pool: new Pool() }, 'pool.limits.none.size', 'absent'],
    ['nothing of the class of an instance', { pool: new Pool() }, 'pool.constructor', 'absent'],
    ['nothing for a character of a text', { a: 'text' }, 'a.0', 'absent'],
    ['an earlier value where a later is undefined', [{ a: 1 }, { a: undefined }], 'a', 1],
    [
      'the field of the longest name',
      { a: Object.assign(new Pool(), { b: { size: 1 } }), 'a.b': new Pool() },
      'a.b.size',
      5,
    ],
    ['the field of a shorter name', { a: Object.assign(new Pool(), { b: { c: 1 } }), 'a.b': new Pool() }, 'a.b.c', 1],
  ])('gives %s', (_, properties, name, value) => {
    expect(valueOf(name, properties)).toEqual(value);
  });

  test('gives what the getters of its class and its base compute, but no method', () => {
    class Settings extends Pool {
      get double() {
        return 2 * this.size;
      }
      get required() {
        throw new Error('not set');
      }
      reload() {}
    }
    const names = ['size', 'double', 'hidden', 'required', 'reload'];
    expect(names.map((name) => valueOf(name, new Settings()))).toEqual([5, 10, 1, 'absent', 'absent']);
  });

  test('is refused if it is a promise', async () => {
    const { message } = await problem(() => valueOf('a', Promise.resolve({ a: 1 })), 'bad-argument');
    expect(message).toContain('Await it');
  });

  test('is refused if it holds itself, and the next source is still read', async () => {
    const loop = {};
    loop.self = loop;
    expect((await planned('it=${a}', { properties: [loop, { a: 1 }] })).problems).toMatchObject([
      { code: 'limit', message: saying('hold itself') },
    ]);
  });

  test('may nest 64 deep, and no deeper', async () => {
    const nested = (depth) => Array.from({ length: depth }).reduce((a) => ({ a }), 1);
    expect(valueOf(Array(64).fill('a').join('.'), nested(64))).toBe(1);
    await problem(() => valueOf('a', nested(65)), 'limit');
  });

  test.each([
    ['only methods and private fields', { get() {}, _values: { a: 1 } }, 1],
    ['get, set and a field', { get() {}, set() {}, store: 1 }, 1],
    ['get beside its values', { get() {}, a: 1 }, 0],
    ['set and no get', { set() {} }, 0],
    ['nothing', {}, 0],
  ])('with %s is warned of only if it hides its values', async (_, properties, count) => {
    expect((await planned('it=Integer(1)', { properties })).warnings).toMatchObject(
      Array(count).fill({ code: 'unused-option', message: saying('get()') }),
    );
  });

  test('is copied into one Reader, without its groups', () => {
    const container = declare('it=Integer(1)', { properties: { a: bare, list: [1, 2] }, env: { OTHER: 'x' } });
    expect([...container.properties.entries()]).toEqual([
      ['a.b', '1'],
      ['list', '1,2'],
    ]);
    expect(container.properties).toBe(container.properties);
  });
});

describe('a name', () => {
  test.each([
    ['os.name', type()],
    ['user.dir', process.cwd()],
    ['user.home', homedir()],
  ])('%s is built in, and gives way to the environment, as that does to the option', (name, value) => {
    const env = { [name]: 'variable' };
    expect([valueOf(name), valueOf(name, [], { env }), valueOf(name, { [name]: 'option' }, { env })]).toEqual([
      value,
      'variable',
      'option',
    ]);
  });

  test.each([
    ['DB_HOTS', 'DB_HOST'],
    ['user.hmoe', 'user.home'],
    ['timeuot', 'timeout'],
  ])('that is misspelt as %s suggests %s', async (name, meant) => {
    const { problems } = await planned(`it=\${${name}}`, { env: { DB_HOST: 'a' }, properties: { timeout: 1 } });
    expect(problems).toMatchObject([{ message: saying(`Did you mean ${meant}?`) }]);
  });
});

describe('a part of a URL', () => {
  test.each([
    ['url.host', { url: new URL('https://shop.example/a') }, 'shop.example'],
    ['url.host', { url: 'pg://db/a', 'url.host': 'other' }, 'other'],
    ['url.port', { url: 'pg://db/a' }, 'absent'],
    ['url.colour', { url: 'pg://db/a' }, 'absent'],
    ['url.username2', { url: 'pg://db/a' }, 'absent'],
    ['url.host', { url: '' }, 'absent'],
    ['url.host', {}, 'absent'],
    ['url.host', { url: new Pool() }, 'absent'],
    ['url.colour', { url: 'no address' }, 'absent'],
    ['host', { hos: 'pg://db/a' }, 'absent'],
    ['host', { hos: 'no address' }, 'absent'],
  ])('%s of %j is %s', (name, properties, value) => {
    expect(valueOf(name, properties)).toBe(value);
  });

  test.each(['hostname', 'user', 'pass', 'path', 'pathname', 'database', 'scheme'])(
    'called %s is refused in spite of a fallback, with the right names',
    async (part) => {
      const { message } = await problem(() => valueOf(`url.${part}`, { url: 'pg://db/a' }), 'bad-value');
      expect(message).toMatch(new RegExp(`no part ${part}\\b.*host, port`));
    },
  );

  test.each(['db:5432', 5432, new URL('mailto:a@shop.example')])(
    'of %s is refused in spite of a fallback',
    async (url) => {
      const { message } = await problem(() => valueOf('DB_URL.host', { DB_URL: url }), 'bad-value');
      expect(message).toContain('DB_URL is set, but is no URL');
    },
  );
});

describe('the environment', () => {
  test.each([
    [8080, '8080'],
    [null, 'absent'],
    [undefined, 'absent'],
    [{ a: 1 }, 'absent'],
  ])('gives %j as %s', (value, text) => {
    expect(declare('it=String(${A:absent})', { env: { A: value } }).getBean('it')).toBe(text);
  });

  test('may throw when it is asked for a variable that it lacks', () => {
    const env = new Proxy({ A: 'a' }, { get: (known, name) => known[name] ?? expect.unreachable(String(name)) });
    expect(declare('it=List(${A}, ${B:absent})', { env }).getBean('it')).toEqual(['a', 'absent']);
  });

  test.each([
    ['DINISTIQ__NOBODY__PORT', undefined],
    ['DINISTIQ_NOTHING', undefined],
    ['MY_DINISTIQ_HOME', 'a'],
    ['DINISTIQUE', 'a'],
    ['DINISTIQ_SERVICE_HOST', '10.0.0.1'],
    ['DINISTIQ_API_SERVICE_PORT_HTTP', '80'],
    ['DINISTIQ_PORT_80_TCP_PROTO', 'tcp'],
    ['DINISTIQ_PORT_53_UDP_PORT', '53'],
    ['DINISTIQ_PORT', 'tcp://10.0.0.1:80'],
    ['DINISTIQ_DNS_PORT', 'udp://10.0.0.1:53'],
  ])('may have %s=%s without a warning', async (name, value) => {
    expect(await planned('it=Integer(1)', { env: { [name]: value } })).toMatchObject({ problems: [], warnings: [] });
  });

  test.each([
    ['DINISTIQ_PORT', '80', 'DINISTIQ__PORT.'],
    ['DINISTIQ_BROKER', 'tcp://broker:1883', 'DINISTIQ__BROKER.'],
    ['DINISTIQ_PROFILE', 'dev', 'Did you mean DINISTIQ_PROFILES?'],
    ['dinistiq_config', 'a', 'Did you mean DINISTIQ_CONFIG?'],
  ])('with %s=%s gets a warning that offers %s', async (name, value, advice) => {
    const { warnings } = await planned('it=Integer(1)', { env: { [name]: value } });
    expect(warnings).toMatchObject([{ code: 'unused-option', message: saying(`${name} means nothing`) }]);
    expect(warnings[0].message).toContain(advice);
  });

  test('may have blanks and empty entries in a list of paths', () => {
    const root = write(folder(), { 'a.env': 'A=a' });
    const env = { DINISTIQ_PROPERTIES: ['', ` ${join(root, 'a.env')} `, ' '].join(delimiter) };
    const container = declare('it=${A}', { env });
    expect([container.getBean('it'), container.properties.length]).toEqual(['a', 1]);
  });

  test.each(['DINISTIQ_PROPERTIES', 'DINISTIQ_CONFIG'])('is blamed for a missing path in %s', async (name) => {
    expect((await planned('it=Integer(1)', { env: { [name]: 'no/such' } })).problems).toMatchObject([
      { code: 'bad-file', file: join(process.cwd(), 'no/such'), message: saying(`${name} names this`) },
    ]);
  });

  test('is missed for a variable of ours in a file, at its line, but not in an object', async () => {
    const file = join(write(folder(), { '.env': 'A=1\nDINISTIQ_PROFILES=dev' }), '.env');
    const { warnings } = await planned('it=Integer(1)', { properties: [file, { DINISTIQ_CONFIG: 'a' }] });
    expect(warnings).toMatchObject([{ code: 'unused-option', file, line: 2 }]);
  });

  test.each(['env', 'properties'])('has its secrets masked in what a bean throws: %s', async (option) => {
    class Db {
      constructor() {
        throw new Error('cannot log in with hunter2hunter2');
      }
    }
    const { message } = await failure(() =>
      declare('db=Db', { classes: [Db], [option]: { DB_PASSWORD: 'hunter2hunter2' } }),
    );
    expect(message).toContain('cannot log in with ***');
  });
});

describe('a child', () => {
  const configWith = (files) => write(folder(), files);

  test("sees its parent's values and variables, and its own win only in itself", async () => {
    const parent = declare('first=${b}', { properties: { a: 'parent', b: 'parent' }, env: { C: 'variable' } });
    const config = configWith({ 'dinistiq/app.properties': 'it=List(${a}, ${b}, ${C})' });
    const child = await parent.createChild([], {}, { config, properties: { b: 'child' } });
    expect([child.getBean('it'), parent.properties.get('b')]).toEqual([['parent', 'child', 'variable'], 'parent']);
  });

  test('does not read again what the environment has added, nor repeat its warnings', async () => {
    const root = configWith({ 'a.env': 'A=outside', 'extra/dinistiq/app.properties': 'extra=Map' });
    const env = { DINISTIQ_PROPERTIES: join(root, 'a.env'), DINISTIQ_CONFIG: join(root, 'extra'), DINISTIQ_X: '' };
    const warnings = [];
    const parent = declare('', { env, onWarning: (it) => warnings.push(it.code) });
    const config = configWith({ 'dinistiq/app.properties': 'it=${A}' });
    const child = await parent.createChild([], {}, { config, properties: { A: 'child' } });
    expect([child.getBean('it'), child.plan.beans.length, warnings]).toEqual(['child', 1, ['unused-option']]);
  });

  test("does not call a file unread that is among its parent's sources", async () => {
    const config = configWith({ 'application.properties': 'a=x', 'dinistiq/app.properties': 'it=${a}' });
    const parent = declare('first=${a}', { properties: join(config, 'application.properties') });
    expect((await parent.createChild([], {}, { config })).plan.warnings).toEqual([]);
  });
});

test.each([
  [
    'the file, as a URL',
    'beans/shared/a.properties',
    (root) => pathToFileURL(join(root, 'beans/shared/a.properties')),
    0,
  ],
  ['the folder of the file', 'beans/a.yaml', (root) => join(root, 'beans'), 0],
  ['a name that starts alike', 'beans/shared/a.properties', (root) => join(root, 'beans/shared.txt'), 1],
  ['a name that it starts with', 'beans/shared.txt.d/a.properties', (root) => join(root, 'beans/shared.txt'), 1],
])('a path in a root is not called unread if the option properties reads it: %s', async (_, path, source, count) => {
  const config = write(folder(), { [path]: 'a=1', 'beans/shared.txt': 'b=1', 'dinistiq/app.properties': 'it=Map' });
  const { problems, warnings } = await plan([], { config, properties: [{}, source(config), write(folder(), {})] });
  expect([problems, warnings.map(({ code }) => code)]).toEqual([[], Array(count).fill('unused-file')]);
});
