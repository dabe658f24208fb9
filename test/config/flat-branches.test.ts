import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { declare, plan, saying } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const saved = (name, text) => join(write(folder(), { [name]: text }), name);
const json = (tree) => saved('a.json', JSON.stringify(tree));
const valueOf = (reference, properties) => declare(`it=\${${reference}}`, { properties }).getBean('it');
const planned = (text, properties, options) =>
  plan([], { files: { 'dinistiq/app.properties': text }, properties, ...options });

describe('a branch', () => {
  test.each([
    [
      'mappings inside it',
      'db',
      { db: { pool: { min: 1, max: 2 }, host: 'a' } },
      { pool: { min: 1, max: 2 }, host: 'a' },
    ],
    ['an empty mapping', 'db', { db: { pool: {}, host: 'a' } }, { pool: {}, host: 'a' }],
    ['a key with dots as one key', 'hosts', { hosts: { 'a.example': 1 } }, { 'a.example': 1 }],
    ['the rest of a dotted key at the top', 'db', { 'db.host': 'a', 'db.port': 1 }, { host: 'a', port: 1 }],
    ['the rest of a dotted key further down', 'app.db', { app: { 'db.host': 'a' } }, { host: 'a' }],
    ['an empty key', 'routes', { routes: { '': 'home', about: 'us' } }, { '': 'home', about: 'us' }],
    ['keys that every object inherits', 'a', { a: { constructor: { b: 1 } } }, { constructor: { b: 1 } }],
  ])('has %s', (_, name, tree, value) => {
    expect(valueOf(name, json(tree))).toEqual(value);
  });

  test('has what every source says under its name, and the later one wins', () => {
    const sources = [
      json({ app: { db: { pool: { min: 1, max: 2 }, tls: false, replica: { host: 'a' } } } }),
      saved('b.properties', 'app.db.pool.max=9\napp.db.tls.ca=root'),
      { app: { db: { replica: 'none' } }, 'app.dbx': 1 },
    ];
    expect(valueOf('app.db', sources)).toEqual({ pool: { min: 1, max: '9' }, tls: { ca: 'root' }, replica: 'none' });
  });

  test("does not write into an object of the program's", () => {
    const hosts = ['a'];
    expect(valueOf('db', [{ db: { hosts } }, { 'db.hosts.main': 'b' }])).toEqual({ hosts: { main: 'b' } });
    expect(Object.keys(hosts)).toEqual(['0']);
  });

  test('is an ordinary object, which its bean may change', () => {
    const db = valueOf('db', json({ db: { host: 'a', port: 1 } }));
    db.host = 'b';
    delete db.port;
    expect(db).toEqual({ host: 'b' });
  });
});

describe('an item of a list', () => {
  test.each([
    ['db.hosts[1]', 'b'],
    ['db.hosts[2].ports[0]', 80],
    ['db.hosts[3]:absent', 'absent'],
  ])('%s is %j', (reference, value) => {
    expect(valueOf(reference, json({ db: { hosts: ['a', 'b', { ports: [80] }] } }))).toBe(value);
  });

  test('is found as deep as a file may nest', () => {
    const file = saved('a.yaml', `a: ${'['.repeat(63)}7${']'.repeat(63)}`);
    expect(valueOf(`a${'[0]'.repeat(63)}`, file)).toBe(7);
  });
});

describe('digits under a name like password', () => {
  test('are text in the lists of a file too', () => {
    const file = json({ db: { password: [1234, 5678], users: [{ password: 1234, id: 7 }] } });
    expect(valueOf('db', file)).toEqual({ password: ['1234', '5678'], users: [{ password: '1234', id: 7 }] });
  });

  test("stay a number in an object of the program's", () => {
    const users = [{ password: 1234 }];
    expect(valueOf('users', { users })).toEqual([{ password: 1234 }]);
  });
});

describe('a ${...} in a flat value', () => {
  test('is found behind other items of a list', async () => {
    const { warnings } = await planned('it=${a}', json({ a: ['plain', { b: 1, c: '${DB_HOST}' }] }));
    expect(warnings).toMatchObject([{ code: 'doubtful-value', message: saying('stays text') }]);
  });

  test('gives a warning in a .properties file, whatever its quotes', async () => {
    const { warnings } = await planned('it=${a}', saved('a.properties', "a='${DB_HOST}'"));
    expect(warnings).toMatchObject([{ code: 'doubtful-value', message: saying('stays text') }]);
  });

  test("gives only advice in an object of the program's", async () => {
    expect(await planned('it=${a}', { a: '${DB_HOST}' })).toMatchObject({
      warnings: [],
      advice: [{ message: saying('stays text') }],
    });
  });

  test('is not looked for without end in a list that holds itself', () => {
    const list = [];
    list.push(list);
    expect(valueOf('list', { list })).toBeInstanceOf(Array);
  });
});

describe('a flat file that hides a variable', () => {
  test.each([
    ['.env', 'HOST=prod', { HOST: 'prod' }],
    ['.env', 'HOST=local', {}],
    ['a.yaml', 'HOST: local', { HOST: 'prod' }],
  ])('gets no advice on envFiles as %s with %j, where the environment is %j', async (name, text, env) => {
    expect(await planned('it=${HOST}', saved(name, text), { env })).toMatchObject({ warnings: [], advice: [] });
  });
});

describe('a JSON file', () => {
  test('is refused at the line of a key that stands twice', async () => {
    const { problems } = await planned('it=Map', saved('a.json', '{\n"port": 1,\n"port": 2,\n"host": "a"\n}'));
    expect(problems).toMatchObject([
      { code: 'bad-file', line: 3, message: expect.stringMatching(/port.* stands twice/) },
    ]);
  });

  test('is refused if its dotted names add up to more than 50 MB', async () => {
    const keys = Array.from({ length: 600 }, (_, n) => [`k${n}`, 1]);
    const file = json({ ['a'.repeat(100_000)]: Object.fromEntries(keys) });
    expect((await planned('it=Map', file)).problems).toMatchObject([{ code: 'limit', file, message: saying('50 MB') }]);
  });
});

test('a group in an object is no entry of the Reader, and one with a getter gives its value', () => {
  const properties = {
    db: {
      host: 'a',
      get port() {
        return 1;
      },
    },
  };
  const container = declare('it=${db:absent}', { properties });
  expect([container.getBean('it'), container.properties.get('db.port')]).toEqual(['absent', 1]);
});

test('a file that is given as a relative path is the same file at a reload, wherever the process works by then', async ({
  onTestFinished,
}) => {
  const before = process.cwd();
  const [first, second] = [write(folder(), { 'a.yaml': 'a: 1' }), write(folder(), { 'a.yaml': 'a: 2' })];
  onTestFinished(() => process.chdir(before));
  process.chdir(first);
  const container = declare('it=${a}', { properties: 'a.yaml' });
  process.chdir(second);
  expect(await container.reload()).toMatchObject({ changed: [], needsRestart: [] });
});

test('a list of objects that hold each other is given as it is', () => {
  const hub = { peers: [] };
  hub.peers.push({ hub }, { hub });
  expect(valueOf('nodes', { nodes: [hub] })[0]).toBe(hub);
});
