import { defineModule, defineScope, Inject, Named, Profile, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, problem, setUp, wire } from '../support/containers.ts';

@Singleton
class Server {
  port = 80;
  extra: unknown;
}
@Singleton
class Clock {}
class Letter {
  sender = '';
}
@Singleton
@Profile('prod')
class Metrics {}

const classes = [Clock, Letter, Metrics, Server];
const prefixed = (variables) =>
  Object.fromEntries(Object.entries(variables).map(([name, value]) => [`DINISTIQ__${name}`, value]));

describe('a variable', () => {
  const APP = 'limit=Integer(1)\nweb=${server}\npool=Object(max=Integer(1), tls=true)\nnames=Map(a=x, n=Integer(1))';
  const given = (variables, files = {}) => declare(APP, { classes, env: prefixed(variables), files });

  test.each([
    [{ LIMIT: '5' }, 'limit', 5],
    [{ WEB__PORT: '81' }, 'server', { port: 81 }],
    [{ POOL__MAX: '5', POOL__TLS: 'no' }, 'pool', { max: 5, tls: false }],
    [{ NAMES__A: '5', NAMES__N: '6' }, 'names', new Map(Object.entries({ a: '5', n: 6 }))],
  ])('%j takes the type of what it replaces', (variables, name, value) => {
    expect(given(variables).getBean(name)).toEqual(value);
  });

  test.each([
    ['extra=1', 5],
    ['extra=text', '5'],
    ['extra=BigInt(1)', 5n],
    ['extra=${limit}', 5],
    ['extra=${other}\nother=BigInt(1)', 5n],
    ['extra=${UNSET:1}', 5],
    ['extra=List(a)', ['5']],
  ])('over the setting %j takes its type', (text, value) => {
    const files = { 'beans/server.properties': `${text}\nport=\${${text.includes('other') ? 'other' : 'limit'}}` };
    expect(given({ SERVER__EXTRA: '5' }, files).getBean(Server).extra).toEqual(value);
  });

  test("over an entry takes the type of a setting before the literal's", () => {
    const files = { 'beans/pool.properties': 'max=BigInt(2)' };
    expect(given({ POOL__MAX: '5' }, files).getBean('pool').max).toBe(5n);
  });

  test('over a secret stays text', () => {
    const options = { env: prefixed({ DB__PASSWORD: '1234' }), files: { 'beans/db.properties': 'password=${X:1}' } };
    expect(declare('db=Object', options).getBean('db')).toEqual({ password: '1234' });
  });

  test('that looks like a number stays text, with a warning, where nothing knows the type', () => {
    const warnings = [];
    const container = wire([Server], { env: prefixed({ SERVER__EXTRA: '5' }), onWarning: (it) => warnings.push(it) });
    expect([container.getBean(Server).extra, warnings]).toMatchObject(['5', [{ code: 'doubtful-value' }]]);
  });

  test('sets a key of a class or a name that only createBean uses', () => {
    const files = { 'defaults/formal.properties': 'sender=file' };
    const container = given({ LETTER__SENDER: 'Ada', FORMAL__SENDER: 'Dr Ada' }, files);
    expect(container.createBean(Letter).sender).toBe('Ada');
    expect(container.createBean(Letter, 'formal').sender).toBe('Dr Ada');
  });

  test.each([
    [{ SERVER: 'x' }, 'bad-value', 'server', /no plain value.*DINISTIQ__SERVER__KEY/],
    [{ POOL: 'x' }, 'bad-value', 'pool', /Write JSON/],
    [{ LETTER: 'x' }, 'bad-value', 'letter', /no plain value/],
    [{ 'SERVER__@lazy': 'true' }, 'unknown-property', 'server', /sets no @ key/],
    [{ LIMIT__MAX: '1' }, 'unknown-property', 'limit', /MAX/],
    [{ POOL: '{}', POOL__MAX: '1' }, 'duplicate-name', 'pool', /DINISTIQ__POOL sets the whole value/],
    [{ LIMIT: '1', limit: 'x' }, 'duplicate-name', 'limit', /DINISTIQ__LIMIT sets the same value/],
    [{ SERVER__PORT: '1', WEB__PORT: 'x' }, 'duplicate-name', 'server', /SERVER__PORT sets the same value/],
  ])('%j is refused', async (variables, code, bean, words) => {
    expect(await problem(() => given(variables), code)).toMatchObject({ bean, message: expect.stringMatching(words) });
  });

  test.each([
    ['${clock}', 'extra is the bean clock'],
    ['Beans(*lock)', 'extra is a list of beans'],
  ])('cannot replace the setting %s', async (text, words) => {
    const files = { 'beans/server.properties': `extra=${text}` };
    expect((await problem(() => given({ SERVER__EXTRA: 'x' }, files), 'bad-value')).message).toContain(words);
  });

  test('that fits two beans or two keys is refused', async () => {
    const beans = () => declare('dbUrl=String(a)\ndb_url=String(b)', { env: prefixed({ DBURL: 'x' }) });
    expect((await problem(beans, 'duplicate-name')).message).toMatch(/fits the beans db\w+ and db\w+/);
    const keys = () => declare('db=Map(maxAge=a, max_age=b)', { env: prefixed({ DB__MAXAGE: 'x' }) });
    expect((await failure(keys)).problems).toMatchObject([{ message: expect.stringMatching(/maxAge.*max_age/) }]);
  });

  test('adds no problem to that of a declaration which names nothing', async () => {
    const { problems } = await failure(() => declare('it=Nothing', { env: prefixed({ IT: 'x' }) }));
    expect(problems).toMatchObject([{ line: 1 }]);
  });

  test.each([
    ['SERVR__PORT', /no bean is named SERVR. Did you mean server, which is DINISTIQ__SERVER\?/],
    ['ZEBRA', /dinistiq settings lists/],
    ['DINISTIQ__PLAN', /no bean is named DINISTIQ/],
    ['METRICS__PORT', /metrics was left out: @Profile/],
    ['STORE__PORT', /no bean is named STORE/],
  ])('%s has no effect, and a warning says why', async (name, words) => {
    class Store {}
    @Singleton
    class Disk extends Store {}
    const files = { 'defaults/metrics.properties': 'port=1' };
    const { problems, warnings } = await plan([...classes, Disk, Store], { env: prefixed({ [name]: '1' }), files });
    expect([problems, warnings]).toMatchObject([
      [],
      [{ code: 'unused-option', message: expect.stringMatching(words) }],
    ]);
  });

  test("for a parent's bean is no concern of a child", async () => {
    const warnings = [];
    const child = await given({ LIMIT: '5', WEB__PORT: '81' }).createChild(
      ...setUp([Clock], { env: undefined, onWarning: (it) => warnings.push(it) }),
    );
    expect([child.getBean('limit'), child.getBean(Server).port, warnings]).toEqual([5, 81, []]);
  });
});

describe('an @ key', () => {
  const withKeys = (name, text, options = {}) =>
    declare('limit=Integer(1)', {
      classes,
      externals: { given: { close() {} } },
      files: { [`beans/${name}.properties`]: `\n${text}` },
      ...options,
    });

  test.each([
    ['@scope=Prototype', { scope: 'prototype', lazy: false }],
    ['@scope=RequestScoped ', { scope: 'request' }],
    ['@scope=${SCOPE:prototype}', { scope: 'prototype' }],
    ['@scope=batchJob', { scope: 'batchJob' }],
    ['@lazy=yes', { scope: 'singleton', lazy: true }],
    ['@lazy=${limit}', { lazy: true }],
  ])('%s shapes the bean', (text, expected) => {
    @defineScope('batchJob')
    class Job {}
    const { beans } = withKeys('server', text, { classes: [Job, Server] }).plan;
    expect(beans.find(({ name }) => name === 'server')).toMatchObject(expected);
  });

  test.each([
    ['server', '@lasy=true', 'unknown-property', /no key @lasy. Did you mean @lazy\?$/],
    ['server', '@timeout=1', 'unknown-property', /The keys are @init, @start, .*@reset/],
    ['server', '@scope=weekly', 'bad-value', /no such scope. The scopes are .*prototype/],
    ['server', '@scope=${UNSET}', 'unresolved-reference', /UNSET/],
    ['server', '@lazy=perhaps', 'bad-value', /perhaps/],
    ['server', '@init=toString(now)', 'bad-value', /gets no arguments. Write toString\(\), or toString\(callback\)/],
    ['limit', '@init=open', 'unknown-property', /@init does not apply, since limit is a literal/],
    ['limit', '@stop=end', 'unknown-property', /limit is a literal/],
    ['limit', '@destroy=close', 'unknown-property', /limit is a literal/],
    ['given', '@stop=close', 'unknown-property', /neither makes nor closes given/],
    ['given', '@destroy=close', 'unknown-property', /neither makes nor closes given/],
    ['given', '@scope=weekly', 'unknown-property', /@scope does not apply/],
  ])('of %s, %s, is refused', async (bean, text, code, words) => {
    const found = await problem(() => withKeys(bean, text), code);
    expect(found).toMatchObject({ bean, line: 2, message: expect.stringMatching(words) });
  });

  test('that is wrong does not matter for a bean that the option only leaves out', () => {
    expect(withKeys('server', '@scope=weekly', { only: [Clock] }).getAllBeanNames()).toEqual(['clock']);
  });

  test('is no setting of a bound instance, which takes none', async () => {
    const module = defineModule({ name: 'm', configure: (binder) => binder.bind(Letter).toInstance(new Letter()) });
    const bound = (text) => wire([], { modules: [module], files: { 'beans/letter.properties': text } });
    expect(bound('@primary=true').getBean(Letter).sender).toBe('');
    const { line, message } = await problem(() => bound('@primary=true\nsender=Ada'), 'unknown-property');
    expect([line, message]).toEqual([2, expect.stringContaining('letter is taken as it is')]);
  });
});

describe('a secret', () => {
  @Singleton
  class Vault {
    @Property({ secret: true }) combination: number = 0;
    @Inject @Named('DIGITS') @Property({ secret: true }) code: number = 0;
    @Property count: number = 0;
  }
  const vault = (text, options = {}) => ({
    env: { DIGITS: '1' },
    files: { 'beans/vault.properties': text },
    ...options,
  });
  const app = (text, options = {}) =>
    vault('', { ...options, files: { 'dinistiq/app.properties': text, ...options.files } });

  test.each([
    ['a secret property', vault('combination=x9z')],
    ['a slip for one', vault('combinatoin=x9z')],
    ['the name of its point', vault('DIGITS=x9z')],
    ['the variable of its point', vault('', { env: { DIGITS: 'x9z' } })],
    ['a setting that it is built from', vault('combination=${count}\ncount=x9z')],
    ['a value that is built from it', vault('count=1${combination}\ncombination=x9z')],
    ['a flat value that it refers to', vault('combination=${X}', { env: { DIGITS: '1', X: 'x9z' } })],
    ['a variable with a secret name', vault('count=${API_TOKEN}', { env: { DIGITS: '1', API_TOKEN: 'x9z' } })],
    ['an external value', vault('count=${apiToken}', { externals: { apiToken: 'x9z' } })],
    ['a member with a secret name', vault('count=${cfg.password}', { externals: { cfg: { password: 'x9z' } } })],
    ['a member of a secret', vault('count=${credentials.a}', { externals: { credentials: { a: 'x9z' } } })],
    ['an entry of a map of secrets', app('tokens=Map', { files: { 'beans/tokens.properties': 'a=Integer(x9z)' } })],
    ['a bare declaration', app('password=x9z')],
  ])('is masked in the problem of %s', async (_, options) => {
    const { message } = await failure(() => wire([Letter, Vault], options));
    expect(message).not.toContain('x9z');
  });

  test.each([
    ['another property of the same bean', vault('count=x9z'), 'count=x9z'],
    ['a key that is no slip for a secret', vault('zebra=x9z'), 'zebra=x9z'],
    ['a slip for a property that is no secret', vault('cuont=x9z'), 'cuont=x9z'],
    ['a member with a plain name', vault('count=${cfg.size}', { externals: { cfg: { size: 'x9z' } } }), '"x9z"'],
    ['an entry of a plain map', app('sizes=Map', { files: { 'beans/sizes.properties': 'a=Integer(x9z)' } }), '(x9z)'],
    [
      'a setting of a class under a secret name',
      app('tokens=Vault', { files: { 'beans/tokens.properties': 'count=x9z' } }),
      'count=x9z',
    ],
    ['a slip in the name of a class', app('passwordStore=Leter'), 'passwordStore=Leter'],
  ])('is not suspected in %s', async (_, options, shown) => {
    expect((await failure(() => wire([Letter, Vault], options))).message).toContain(shown);
  });

  test.each([
    ['the fallback of a secret name', '${DB_PASSWORD:hunter22}'],
    ['the password of a URL', 'pg://ada:hunter22@db'],
  ])("is masked in a bean's own error: %s", async (_, text) => {
    class Client {
      set login(value: string) {
        throw new Error(`refused ${/hunter22/.exec(value)}`);
      }
    }
    const files = { 'beans/client.properties': `login=${text}` };
    const { message } = await failure(() => declare('client=Client', { classes: [Client], files }));
    expect(message).toContain('refused ***');
  });
});
