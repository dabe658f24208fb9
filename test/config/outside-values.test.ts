import { join } from 'node:path';
import { Dinistiq, Inject, named, optional, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { create, declare, failure, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Api {
  size = 10;
  url = 'own';
  password = '';
  origins = ['x'];
  ports = [1];
  tags = new Set(['x']);
  routes = new Map();
  limits = new Map([['a', 1]]);
  options = {};
}

const api = (settings, env = {}, more = {}) =>
  wire([Api], { env, ...more, files: { 'beans/api.properties': settings, ...more.files } }).getBean(Api);
const saved = (name, text) => join(write(folder(), { [name]: text }), name);
const valueOf = (reference, options) => declare(`v=${reference}`, options).getBean('v');
const remarks = (reference, options) => plan([], { ...options, files: { 'dinistiq/a.properties': `v=${reference}` } });
const messages = (...texts) => texts.map((text) => ({ message: expect.stringContaining(text) }));

describe('an optional reference', () => {
  const defaults = { files: { 'defaults/api.properties': 'size=20' } };

  test.each([
    [{}, 10, 20],
    [{ SIZE: '' }, 10, 20],
    [{ SIZE: ' ' }, 10, 20],
    [{ SIZE: '0' }, 0, 0],
  ])('with %j gives way to the field and to a default', (env, own, shipped) => {
    for (const line of ['size=${SIZE?}', 'size=Integer($<SIZE?>)', 'size=${OTHER?:${SIZE?}}'])
      expect([api(line, env).size, api(line, env, defaults).size], line).toEqual([own, shipped]);
  });

  test('gives way line by line, and to what a variable sets', () => {
    const files = { 'defaults/api.properties': 'size=${B?}' };
    const sizeWith = (env) => api('size=${A?}', env, { files }).size;
    expect([{}, { B: '2' }, { A: '1', B: '2' }, { DINISTIQ__API__SIZE: '3' }].map(sizeWith)).toEqual([10, 2, 1, 3]);
  });

  test('takes a whole text or list with it, but not from a fallback that is not used', () => {
    expect(api('url=http://${HOST?}/\norigins=List(a, ${B?})')).toMatchObject({ url: 'own', origins: ['x'] });
    expect(api('url=${URL:${HOST?}}', { URL: '' }).url).toBe('');
  });

  test('takes its fallback when the value is empty, and the released form does not', () => {
    expect([{}, { N: '' }, { N: '5' }].map((env) => api('size=${N?:30}', env).size)).toEqual([30, 30, 5]);
    expect(api('url=${U:30}', { U: '' }).url).toBe('');
  });

  test('sees other settings, literals and beans', () => {
    const files = { 'dinistiq/a.properties': 'none=String()\nfive=Integer(5)', 'defaults/api.properties': 'size=7' };
    expect(api('url=${size?}\nsize=${N?}', {}, { files }).url).toBe('7');
    expect(api('size=${none?:${five}}\nurl=${none?}\noptions=${cache?}', {}, { files })).toMatchObject({
      size: 5,
      url: 'own',
      options: {},
    });
  });

  test('in a declaration leaves the earlier line, or no bean', () => {
    const files = {
      'dinistiq/a.properties': 'port=Integer(1)',
      'dinistiq/b.properties': 'port=Integer(${P?})\nt=absent-package#T(${URL?})',
    };
    const given = (env) => wire([], { files, env });
    expect([given({}), given({ P: '2' }), given({ DINISTIQ__PORT: '3' })].map((it) => it.getBean('port'))).toEqual([
      1, 2, 3,
    ]);
    expect(given({}).getAllBeanNames()).toEqual(['port']);
    expect(() => given({}).getBean('t')).toThrow('URL is not set or empty');
  });

  test('works for createBean, an @ key and a child', async () => {
    const files = { 'defaults/other.properties': 'size=${N?}\nurl=u', 'beans/api.properties': '@lazy=${LAZY?}' };
    const parent = await create([Api], { files });
    expect(parent.createBean(Api, 'other')).toMatchObject({ size: 10, url: 'u' });
    const child = await parent.createChild(...setUp([Api], { files: { 'beans/api.properties': 'size=${N?}' } }));
    expect(child.getBean(Api).size).toBe(10);
  });

  test('yields to a name that ends in a question mark', () => {
    expect(valueOf('${ok?}', { properties: { 'ok?': 'marked', ok: 'plain' } })).toBe('marked');
  });

  test('is suggested for a blank, named for a required key, and has its key checked', async () => {
    expect((await problem(() => api('size=${SIZE}', { SIZE: '' }), 'bad-value')).message).toContain('write ${SIZE?}.');
    expect((await problem(() => api('size=${SIZE:3}', { SIZE: '' }), 'bad-value')).message).toContain('${SIZE?:...}');
    @Singleton
    class Strict {
      @Property({ required: true }) size;
    }
    const { problems } = await plan([Strict], { files: { 'beans/strict.properties': 'size=${SIZE?}' } });
    expect(problems).toMatchObject(messages('Set SIZE, without which'));
    const { warnings } = await plan([Api], { files: { 'beans/api.properties': 'sise=${SIZE?}' } });
    expect(warnings).toMatchObject([{ line: 1, message: expect.stringContaining('Did you mean size?') }]);
  });

  test('an undefined external bean is not there for those who can do without it', async () => {
    @Singleton
    @Inject(optional(named('siteUrl')))
    class Site {
      constructor(readonly url = 'none') {}
    }
    const externals = { siteUrl: undefined };
    expect(wire([Site], { externals }).getBean(Site).url).toBe('none');
    expect(api('url=${siteUrl?}', {}, { externals }).url).toBe('own');
    expect((await failure(() => api('url=${siteUrl}', {}, { externals }))).message).toContain('siteUrl is undefined');
  });
});

describe('JSON from outside', () => {
  test.each([
    ['origins', '["a", "b,c", 1.10]', ['a', 'b,c', '1.10']],
    ['origins', '[]', []],
    ['origins', '[::1]:80, [::2]:80', ['[::1]:80', '[::2]:80']],
    ['ports', ' [80, "443", 1e3]', [80, 443, 1000]],
    ['tags', '["a", "a"]', new Set(['a'])],
    ['routes', '{"a.b": {"c": 1.0}}', new Map([['a.b', { c: 1 }]])],
    ['limits', '{"b": "2"}', new Map([['b', 2]])],
    ['options', '{"id": 12345678901234567890, "on": true}', { id: '12345678901234567890', on: true }],
    ['url', '["a"]', '["a"]'],
  ])('fills %s with %s', (key, text, value) => {
    expect(api('', { [`DINISTIQ__API__${key}`]: text })[key]).toEqual(value);
    expect(api(`${key}=\${X}`, { X: text })[key]).toEqual(value);
  });

  test.each([
    ['origins', '["a", "b"', 'is broken'],
    ['origins', '[a,b]', 'double quotes'],
    ['origins', '{"a": 1, "b": 2}', 'a list is needed'],
    ['ports', '[1, "x"]', 'is not a number'],
    ['routes', 'Map(a=b)', '{"key": "value"}'],
    ['options', '{"a": 1, "a": 2}', 'stands twice'],
  ])('does not fill %s with %s', async (key, text, words) => {
    expect((await problem(() => api('', { [`DINISTIQ__API__${key}`]: text }), 'bad-value')).message).toContain(words);
  });

  test('goes to stated types, schemas, spreads and declared literals', () => {
    @Singleton
    class Stated {
      @Property({ type: Object }) a;
      @Property({ type: { mapOf: 'Duration' } }) b;
      @Property({ schema: z.object({ n: z.string() }) }) c;
    }
    const files = { 'beans/stated.properties': 'a=${J}\nb=${J}\nc=${J}' };
    expect(wire([Stated], { files, env: { J: '{"n":"1s"}' } }).getBean(Stated)).toEqual({
      a: { n: '1s' },
      b: new Map([['n', 1000]]),
      c: { n: '1s' },
    });
    expect(valueOf('List(z, ...${J})', { env: { J: '["a,b"]' } })).toEqual(['z', 'a,b']);
    expect(valueOf('Map(a=Integer(1))', { env: { DINISTIQ__V: '{"b":"2"}' } })).toEqual(new Map([['b', 2]]));
  });

  test('a variable adds a key to a Map or an Object, unless it looks misspelt', async () => {
    const env = { DINISTIQ__V__PASSWORD: '123', DINISTIQ__V__SSL__KEY_FILE: 'k' };
    expect(valueOf('Object(max=1)', { env })).toEqual({ max: 1, password: '123', ssl: { keyFile: 'k' } });
    expect(valueOf('Map', { env: { DINISTIQ__V__euWest: 'a' } })).toEqual(new Map([['euWest', 'a']]));
    await problem(() => valueOf('Object(password=a)', { env: { DINISTIQ__V__PASWORD: 'b' } }), 'unknown-property');
  });

  test.each(['DINISTIQ_API_MAX_SIZE', 'DINISTIQ__API_MAX_SIZE'])('%s gets a spelling that works', async (name) => {
    expect((await plan([Api], { env: { [name]: '1' } })).warnings).toMatchObject(messages('DINISTIQ__API__MAX_SIZE.'));
  });
});

describe('the option envFiles', () => {
  const read = (text, name, env = {}) => valueOf(`String(\${${name}})`, { envFiles: saved('.env', text), env });

  test('lets the environment win over a later file, and that over an earlier', () => {
    const envFiles = [
      saved('a', 'A=1\nB=1\nC=1\nD=${B}${C}'),
      join(folder(), 'absent'),
      saved('b', 'B=2\nC=2\nA=${A}x'),
    ];
    expect(valueOf('String(${A} ${B} ${C} ${D})', { envFiles, env: { C: '3' } })).toBe('1x 2 3 23');
    expect(process.env).not.toHaveProperty('D');
  });

  test.each([
    ['X=${A}/b', 'a/b'],
    ['X="${LATER}\\n"\nLATER=l', 'l\n'],
    ["X='${A}'", '${A}'],
    ['X=\\${A}', '${A}'],
    ['X=pa$A$$', 'pa$A$$'],
    ['X=${NO:-${A}}${EMPTY:-b}${EMPTY-c}', 'ab'],
    ['X=${REAL}', '${A}'],
  ])('reads %j as %j', (text, value) => {
    expect(read(text, 'X', { A: 'a', EMPTY: '', REAL: '${A}' })).toBe(value);
  });

  test('takes our own variables, and tells their file and line', async () => {
    const root = write(folder(), { 'profiles/dev/beans/api.properties': 'url=dev' });
    const envFiles = saved('.env', `DINISTIQ_PROFILES=dev\nDINISTIQ_CONFIG='${root}'\nDINISTIQ__API__SIZE=\${N}`);
    expect(api('', { N: '4' }, { envFiles })).toMatchObject({ size: 4, url: 'dev' });
    expect(await problem(() => api('', { N: 'x' }, { envFiles }), 'bad-value')).toMatchObject({
      file: envFiles,
      line: 3,
    });
  });

  test('reports what cannot be expanded', async () => {
    const envFiles = saved('.env', 'A=${NO}\nB=${A:?}\nUNUSED=${NO}');
    expect((await remarks('String(${A}${B})', { envFiles })).warnings).toMatchObject(
      messages('NO, which is not set', 'single quotes'),
    );
    expect(await problem(() => read('A=${B}\nB=${A}', 'A'), 'cycle')).toMatchObject({ line: 2 });
    const doubling = Array.from({ length: 40 }, (_, n) => `V${n + 1}=\${V${n}}\${V${n}}`).join('\n');
    await problem(() => read(`V0=ab\n${doubling}`, 'V40'), 'limit');
  });

  test('is advised where a flat .env file beats the environment', async () => {
    const options = { properties: saved('.env', 'HOST=local'), env: { HOST: 'prod' }, strict: true };
    expect(valueOf('${HOST}', options)).toBe('local');
    expect((await remarks('${HOST}', options)).advice).toMatchObject(messages('envFiles'));
  });
});

describe('NAME_FILE', () => {
  test('gives NAME as a secret, unless that is set', async () => {
    const env = { PIN_FILE: saved('pin', '4711\n'), DB_FILE: saved('db', 'pg://u:p@host/x') };
    expect(['${PIN}', '${PIN?}', '${PIN?:a}', '${DB.host}'].map((it) => valueOf(it, { env }))).toEqual([
      '4711',
      '4711',
      '4711',
      'host',
    ]);
    expect(valueOf('${PIN}', { env: { ...env, PIN: 'own' } })).toBe('own');
    expect((await failure(() => valueOf('Boolean(${PIN})', { env }))).message).not.toContain('4711');
  });

  test('is not read for a reference with a plain fallback', async () => {
    const env = { LOG_FILE: '/absent/app.log' };
    expect(valueOf('${LOG:info}', { env, strict: true })).toBe('info');
    expect((await remarks('${LOG:info}', { env })).advice).toMatchObject(messages('${LOG?:...}'));
    expect((await problem(() => valueOf('${LOG}', { env }), 'bad-file')).message).toContain('LOG_FILE names a file');
  });

  test('works for our own variables, where the bean has no such key', () => {
    const file = saved('secret', '0123');
    expect(api('', { DINISTIQ__API__PASSWORD_FILE: file }).password).toBe('0123');
    expect(valueOf('String(a)', { env: { DINISTIQ__V_FILE: file } })).toBe('0123');
    expect(valueOf('Object(log=a, logFile=b)', { env: { DINISTIQ__V__LOG_FILE: 'c' } })).toEqual({
      log: 'a',
      logFile: 'c',
    });
  });
});

describe('a tree', () => {
  const yaml = (text) => ({ properties: saved('a.yaml', text) });
  const DB = 'db:\n  pool: {max: 50, a.b: 1, none: {}}\n  pin: 482913\n  hosts: [{host: h, password: 123}]';

  test('gives branches and items', () => {
    const properties = [saved('a.yaml', DB), saved('b.json', '{"db": {"pool": {"min": 2}}}')];
    expect(valueOf('${db.pool}', { properties })).toEqual({ max: 50, min: 2, 'a.b': 1, none: {} });
    expect(
      ['${db.hosts[0].host:x}', '${db.hosts[1].host:x}', '${db.hosts[0]}', '${db.pool.none}'].map((it) =>
        valueOf(it, { properties }),
      ),
    ).toEqual(['h', 'x', { host: 'h', password: '123' }, {}]);
    expect(api('limits=${x}', {}, yaml('x: {b: "3"}')).limits).toEqual(new Map([['b', 3]]));
  });

  test('leaves a plain fallback and the member of a bean as they were', () => {
    expect(valueOf('${db:info}', yaml(DB))).toBe('info');
    expect(valueOf('${db.pool}', { ...yaml(DB), externals: { db: { pool: 'member' } } })).toBe('member');
  });

  test('gives digits as text under a key for a secret', () => {
    expect(valueOf('Object(password=${db.pin}, port=${db.pool.max})', yaml(DB))).toEqual({
      password: '482913',
      port: 50,
    });
  });

  test.each([
    ['a.yaml', 'p: ${DB_PASSWORD}', 'in the .properties file'],
    ['a.json', '{"p": {"list": ["${db.user}"]}}', 'in the .properties file'],
    ['.env', 'p=${DB_PASSWORD}', 'envFiles'],
    ['a.yaml', 'p: #abc\nq: # note', 'is a comment'],
    ['a.yaml', 'p: &abc', 'is an anchor'],
  ])('%s with %j is warned of', async (name, text, words) => {
    const { warnings } = await remarks('${p:Object()}', { properties: saved(name, text) });
    expect(warnings).toMatchObject(messages(words));
  });

  test('a ${ that is quoted or that of a template stops no strict start', async () => {
    expect(valueOf('${p}', { properties: saved('.env', "p='${X}'"), strict: true })).toBe('${X}');
    expect(await remarks('${p}', { ...yaml('p: Hi ${name}'), strict: true })).toMatchObject({
      problems: [],
      advice: messages('stays text'),
    });
  });

  test('has one document, and merges only mappings', async () => {
    expect(valueOf('${a}', yaml('---\na: 1\n---\n'))).toBe(1);
    expect(valueOf('${c}', yaml('a: &a {x: 1, y: 1}\nb: &b {x: 2, z: 2}\nc: {y: 3, <<: [*a, *b]}'))).toEqual({
      x: 1,
      y: 3,
      z: 2,
    });
    expect(await problem(() => valueOf('${a}', yaml('a: 1\n---\nb: 2')), 'bad-file')).toMatchObject({
      line: 2,
      ...messages('several documents')[0],
    });
    expect(await problem(() => valueOf('${a}', yaml('a: &a\nb:\n  <<: *a')), 'bad-file')).toMatchObject({ line: 3 });
  });

  test('may use an anchor often, but not to grow without end', async () => {
    const uses = Array.from({ length: 3000 }, (_, n) => `k${n}: *a`).join('\n');
    expect(valueOf('${k2999.x}', yaml(`a: &a {x: 1}\n${uses}`))).toBe(1);
    const doubling = Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`).join('\n');
    await problem(() => valueOf('${k0}', yaml(`k0: &k0 1\n${doubling}`)), 'limit');
  });
});

test.each([
  ['"Main shop"', 'Main shop'],
  ["'a # b' ; note", 'a # b'],
  ['web  # usual', 'web'],
  ['#fff', '#fff'],
  ['a#b;c', 'a#b;c'],
  ['"a" and "b"', '"a" and "b"'],
])('the .ini value %s is %s', (text, value) => {
  expect(valueOf('${s.k}', { properties: saved('a.ini', `[s]\nk = ${text}`) })).toBe(value);
});

test('a whole number may have an exponent, as Helm writes it', async () => {
  const read = (literal, N) => valueOf(`${literal}(\${N})`, { env: { N } });
  expect([read('Integer', '1.048576e+06'), read('Duration', '3.6e+06'), read('BigInt', '-1E3')]).toEqual([
    1_048_576,
    3_600_000,
    -1000n,
  ]);
  await problem(() => read('Integer', '1.25e1'), 'bad-value');
  await problem(() => new Dinistiq([], {}, { envFiles: 5 }), 'bad-argument');
});
