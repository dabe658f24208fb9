import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { Dinistiq } from 'dinistiq';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cli, project, run, write } from '../support/project.ts';

const command = (root, env, ...args) => run(root, process.execPath, [cli, ...args], { env }).output;
const withSettings = (lines, more) =>
  project({ 'config/dinistiq/a.properties': 'app=Object', 'config/beans/app.properties': lines, ...more });

test.each([
  ['graph', '--json'],
  ['graph', '--format=html'],
  ['settings', '--format=markdown'],
  ['settings', '--format=env'],
])('%s %s has values from outside only with --values, and never a secret', (...args) => {
  const root = withSettings('a=at ${A}\nb=${b}\nc=own-text\nd=Integer(${D})\npassword=${P}', {
    'flat.json': '{"b":"flat-text"}',
  });
  const env = {
    A: 'env-text',
    D: 'bad-text',
    P: 'hunter22',
    DINISTIQ__APP__E: 'set-text',
    DINISTIQ_PROPERTIES: 'flat.json',
  };
  const found = (...more) => new Set(command(root, env, ...args, ...more).match(/(?:env|flat|set|bad)-text|hunter22/g));
  expect(found()).toEqual(new Set());
  expect([...found('--values')].filter((text) => text !== 'bad-text').sort()).toEqual([
    'env-text',
    'flat-text',
    'set-text',
  ]);
});

test.each([
  ['authorization', 'Token hidden1'],
  ['header', 'Bearer hidden1'],
  ['header', 'Basic aGlkZGVuhidden1=='],
  ['DB_PW', 'hidden1'],
  ['SMTPPASS', 'hidden1'],
  ['TLS_PEM', '-----BEGIN PRIVATE KEY-----\nhidden1\n-----END PRIVATE KEY-----\n'],
  ['dsn', 'https://hidden1@errors.example/1'],
  ['repo', 'https://hidden1hidden1hidden1:x-oauth-basic@git.example/a'],
  ['session', 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.hidden1'],
])('%s=%j is masked', (name, value) => {
  const root = withSettings(`a=\${${name}}`);
  for (const args of [['explain', 'app'], ['settings'], ['settings', '--format=env', '--values']]) {
    const output = command(root, { [name]: value }, ...args);
    expect([output.includes(name), output.includes('hidden1')], output).toEqual([true, false]);
  }
});

test('a measure is shown, and so is what is stated to be no secret', () => {
  const root = project({
    'dist/a.js': `@Singleton export class Api { age = 0; @Property({ secret: false }) publicKey = '';
      @Property({ secret: false }) @Named('SITE_KEY') site: string; bypass = ''; }`,
    'config/beans/api.properties': 'age=${ACCESS_TOKEN_AGE}\npublicKey=${PUBLIC_KEY}\nbypass=open-door',
  });
  const env = { ACCESS_TOKEN_AGE: '5184000', PUBLIC_KEY: 'pk-12345678', SITE_KEY: 'site-12345678' };
  for (const args of [['explain', 'api'], ['settings']])
    for (const value of [...Object.values(env), 'open-door'])
      expect(command(root, env, ...args, 'dist')).toContain(value);
  expect(command(root, env, 'graph', 'dist', '--json')).not.toContain('12345678');
});

test("an item of a secret list is masked in a hook's error", () => {
  const root = project({
    'dist/a.js':
      "@Singleton export class Api { keys = ['']; @PostConstruct open() { throw new Error('refused ' + this.keys[1]); } }",
    'config/beans/api.properties': 'keys=${API_KEYS}',
  });
  for (const API_KEYS of ['k1,k2', 'first-one, second-one', '["first-one","second-one"]'])
    expect(command(root, { API_KEYS }, 'check', 'dist', '--start')).toContain('refused ***');
});

test('a variable with one line end is warned of, and one with several lines is not', () => {
  const root = withSettings('a=${A}');
  expect(command(root, { A: 'hunter22\n', DINISTIQ__APP__B: 'b\r\n' }, 'check')).toContain('2 warnings');
  expect(command(root, { A: 'a\nb\n' }, 'check')).toBe('1 bean, no problems.\n');
});

test('explain and settings show where each form has its value from', () => {
  const root = withSettings('a=${A?}\nb=${B?:x}\nc=${C}\nd=${D}\ne=${db.pool}', {
    'package.json': '{ "dinistiq": { "envFiles": [".env", ".env.local"] } }',
    '.env': 'C=c\nD_FILE=d.txt\nDINISTIQ__APP__F=f\nDINISTIQ_PROPERTIES=a.yaml',
    'd.txt': 'd',
    'a.yaml': 'db: {pool: {max: 1}}',
    'config/beans.properties': 'app.g=1',
  });
  for (const output of [command(root, {}, 'explain', 'app'), command(root, {}, 'settings')]) {
    for (const origin of [
      'A is not set or empty',
      'B is not set or empty, so',
      'C is from .env:1',
      'd.txt, which D_FILE names',
      'db.pool is from a.yaml',
      '.env:3',
      'config/beans.properties:1',
    ])
      expect(output).toContain(origin);
  }
  expect(JSON.parse(command(root, {}, 'settings', '--json')).variables[0]).toEqual({
    name: 'A',
    required: false,
    secret: false,
    usedBy: ['app.a'],
  });
});

test('a URL in Markdown is the text as it is', () => {
  const url = 'https://a.example/?a=1&b=2#top';
  expect(command(withSettings(`a=${url}`), {}, 'settings', '--format=markdown')).toContain(`| \`${url}\` |`);
});

test('what settings --format env --values writes reads back the same, or is left out', () => {
  const signs = fc.constantFrom(...'ab n"\'`\\$#{}=,[\n\t\ré“😀', '${A}', 'x'.repeat(250));
  const text = fc.array(signs, { maxLength: 5 }).map((parts) => parts.join(''));
  const values = fc.sample(fc.oneof(text, text, fc.array(text, { maxLength: 3 }), fc.integer()), {
    seed: 22,
    numRuns: 600,
  });
  const literalOf = (value) =>
    Array.isArray(value) ? 'List(unset)' : typeof value === 'number' ? 'Double(0.5)' : 'String(unset)';
  const root = project({
    'config/dinistiq/a.properties': values.map((value, n) => `v${n}=${literalOf(value)}`).join('\n'),
  });
  const env = Object.fromEntries(
    values.map((value, n) => [`DINISTIQ__V${n}`, Array.isArray(value) ? JSON.stringify(value) : String(value)]),
  );
  const { stdout } = run(root, process.execPath, [cli, 'settings', '--format=env', '--values'], { env });
  write(root, { '.env': stdout });
  const byNode = parseEnv(stdout);
  const given = [{ envFiles: join(root, '.env'), env: {} }, { env: byNode }];
  const written = values.flatMap((value, n) => (`DINISTIQ__V${n}` in byNode ? [[`v${n}`, value]] : []));
  expect(written.length).toBeGreaterThan(450);
  for (const options of given) {
    const container = new Dinistiq([], {}, { ...options, config: join(root, 'config'), onWarning() {} });
    expect(written.map(([name]) => [name, container.getBean(name)])).toEqual(written);
  }
});

describe('under a heap of 512 MB', () => {
  const MB = 1024 * 1024;
  const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('');

  test.each([
    ['a.yaml', 'a list of 2 MB', 'limit', () => `a: [${'1,'.repeat(MB)}]`],
    ['a.yaml', 'a list just below the limit', 'read', () => `a: [${'1,'.repeat(180_000)}]`],
    ['a.yaml', 'empty lists just below the limit', 'read', () => `a: [${'[],'.repeat(180_000)}]`],
    ['a.yaml', 'mistakes just below the limit', 'bad-file', () => `a: [${','.repeat(540_000)}]`],
    ['a.yaml', 'nested brackets', 'limit', () => `a: ${'['.repeat(2 * MB)}${']'.repeat(2 * MB)}`],
    ['a.yaml', 'nested lists', 'limit', () => `a:\n${'- '.repeat(200_000)}1`],
    ['a.yaml', '50,000 keys', 'read', () => lines(50_000, (n) => `k${n}: value ${n}\n`)],
    ['a.yaml', '30,000 aliases', 'read', () => `a: &a [1]\n${lines(30_000, (n) => `k${n}: *a\n`)}`],
    ['a.yaml', 'a block of 9 MB', 'read', () => `a: |\n${`  ${'x'.repeat(98)}\n`.repeat(90_000)}`],
    ['a.json', 'a string of 9 MB', 'read', () => JSON.stringify({ a: 'x\n'.repeat(3 * MB) })],
    ['a.json', 'nested brackets', 'limit', () => `{"a":${'['.repeat(2 * MB)}${']'.repeat(2 * MB)}}`],
    ['a.json', 'a list of 10 MB', 'read', () => `{"a":[${'1.0,'.repeat(2.4 * MB)}1]}`],
    ['a.json', '10 MB of keys', 'read', () => `{${lines(1_000_000, (n) => `"${n.toString(36)}_":1,`)}"z":1}`],
    ['a.json', 'long names', 'limit', () => `{"${'k'.repeat(MB)}":{${lines(1000, (n) => `"${n}":1,`)}"z":1}}`],
  ])('%s with %s: %s', (name, _what, outcome, text) => {
    const root = write(project({}), { [name]: text() });
    const script = `import { Dinistiq } from 'dinistiq';
      const { problems } = await Dinistiq.plan([], { a: 1 }, { properties: '${name}' });
      console.log(problems[0]?.code ?? 'read');`;
    expect(
      run(root, process.execPath, ['--max-old-space-size=512', '--input-type=module', '-e', script]).output.trim(),
    ).toBe(outcome);
  });
});
