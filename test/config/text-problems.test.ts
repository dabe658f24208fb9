import { join } from 'node:path';
import { inspect } from 'node:util';
import { Dinistiq, DinistiqError, PostConstruct, Property, Prototype, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';
import { project } from '../support/project.ts';

function throwing(thrown) {
  @Singleton
  class Opener {
    @PostConstruct open() {
      throw thrown;
    }
  }
  return Opener;
}

/** What a container makes of a text that it is asked to pass on. */
function masked(message, options, classes = []) {
  const warnings = [];
  wire(classes, { ...options, onWarning: (it) => warnings.push(it) }).warn({ code: 'unhealthy', message });
  return warnings.at(-1).message;
}

describe('a DinistiqError', () => {
  test('prints each problem under its place and code', () => {
    const [inside, outside] = [join(process.cwd(), 'a.properties'), join(process.cwd(), '../b.properties')];
    const { message } = new DinistiqError([
      { code: 'bad-value', message: 'one\ntwo', file: inside, line: 3, source: 'a=b' },
      { code: 'bad-file', message: 'three', file: outside },
      { code: 'no-beans', message: 'four', file: process.cwd() },
      { code: 'closed', message: 'five' },
    ]);
    expect(message.split('\n\n')).toEqual([
      expect.stringMatching(/^4 problems /),
      'a.properties:3  bad-value\n  a=b\n  one\n  two',
      `${outside}  bad-file\n  three`,
      '.  no-beans\n  four',
      'closed\n  five',
    ]);
  });

  test('has no members that it need not have, and prints its problems once', () => {
    const error = new DinistiqError([{ code: 'bad-file', message: 'unreadable', file: '/a' }]);
    expect(error.problems).toStrictEqual([{ code: 'bad-file', message: 'unreadable', file: '/a' }]);
    expect([error.name, 'cause' in error, Object.keys(error)]).toEqual(['DinistiqError', false, []]);
    expect(error.message).toMatch(/^1 problem /);
  });

  test('keeps the cause that it is given', () => {
    const cause = new Error('first');
    expect(new DinistiqError([], { cause }).cause).toBe(cause);
  });

  test.each([[new Error('other')], ['text'], [null], [{ problems: [] }]])('is not %o', (value) => {
    expect(value instanceof DinistiqError).toBe(false);
  });

  test("masks the secrets of the process's environment, with no container", () => {
    process.env.SHOP_TOKEN = 'open-sesame';
    onTestFinished(() => void delete process.env.SHOP_TOKEN);
    expect(new DinistiqError([{ code: 'closed', message: 'sent open-sesame' }]).problems[0].message).toBe('sent ***');
  });
});

test.each([
  ['text', 'plain words', 'plain words'],
  ['null', null, 'null'],
  ['undefined', undefined, 'undefined'],
  ['an error with no message', new RangeError(), 'RangeError'],
  ['an object with a message', { message: 'told' }, 'told'],
  ['an object whose message is no text', { message: 5, toString: () => 'five' }, 'five'],
  ['an object with no prototype', Object.create(null), 'an object'],
  ['an AggregateError', new AggregateError([new Error('v4'), 'v6']), 'v4; v6'],
])('a hook that throws %s fails the start in its words', async (_, thrown, words) => {
  const { message } = await problem(() => wire([throwing(thrown)]), 'init-failed');
  expect(message.split(': ').at(-1)).toBe(words);
});

test('problems are in the order of their files, ignoring case, and then of their lines', async () => {
  const files = {
    'dinistiq/B.properties': 'a=Integer(x)',
    'dinistiq/a.properties': 'z=Integer(x)\nb=Nothing\nc=Integer(x)',
    'dinistiq/c.properties': 'd=Nothing',
  };
  const { problems } = await plan([], { files });
  expect(problems.map(({ file, line }) => `${file.at(-12)}${line}`)).toEqual(['a1', 'a2', 'a3', 'B1', 'c1']);
});

test('names that differ only in case are listed with the capital first', () => {
  const externals = { b: 1, aB: 1, ab: 1, AB: 1, C: 1 };
  expect(wire([], { externals }).getAllBeanNames()).toEqual(['AB', 'aB', 'ab', 'b', 'C']);
});

describe('a warning about an object', () => {
  @Prototype
  class Job {
    a;
    b;
  }
  const files = { 'beans/job.properties': 'a=off\nb=off' };

  test('is given once for each line, and kept in the plan', () => {
    const warnings = [];
    const container = wire([Job], { files, onWarning: (it) => warnings.push(it) });
    for (let round = 0; round < 30; round++) container.getBean(Job);
    expect(warnings.map((it) => it.line)).toEqual([1, 2]);
    expect(container.plan.warnings).toEqual(warnings);
  });

  test('fails a strict container each time', async () => {
    const container = wire([Job], { files, strict: true });
    for (let round = 0; round < 30; round++) {
      const { problems } = await failure(() => container.getBean(Job));
      expect(problems.map((it) => it.code)).toEqual(['doubtful-value', 'doubtful-value']);
    }
  });
});

describe('a key that a bean does not take', () => {
  @Singleton
  class Db {
    password = '';
    port = 1;
    get size() {
      return 1;
    }
  }
  @Singleton
  class Bare {}

  test.each([
    ['size=2', 'size=2', /Db lets size be read only/],
    ['prot=2', 'prot=2', /named prot\. Did you mean port\?/],
    ['colour=red', 'colour=red', /needs @Property to be seen/],
    ['[main]', '[main]=', /there are no sections/],
    ['//note=x', '//note=x', /Comments start with #/],
    ['apssword=abc', 'apssword=***', /Did you mean password\?/],
  ])('is explained: %s', async (line, source, words) => {
    const found = await problem(() => wire([Db], { files: { 'beans/db.properties': line } }), 'unknown-property');
    expect(found).toMatchObject({ bean: 'db', line: 1, source, message: expect.stringMatching(words) });
  });

  test.each([
    ['DINISTIQ__DB__PROT', 'abc', /Did you mean port, which is DINISTIQ__DB__PORT\?/],
    ['DINISTIQ__DB__COLOUR', 'abc', /Its keys are password, port\.$/],
    ['DINISTIQ__DB__APSSWORD', '***', /Did you mean password/],
    ['DINISTIQ__BARE__COLOUR', 'abc', /bare has no key \w+\.$/],
  ])('is explained: %s', async (variable, shown, words) => {
    const found = await problem(() => wire([Db, Bare], { env: { [variable]: 'abc' } }), 'unknown-property');
    expect(found).toMatchObject({ source: `${variable}=${shown}`, message: expect.stringMatching(words) });
  });
});

test('a variable that fits two fields of an object is refused', async () => {
  @Singleton
  class Db {
    userName = '';
    user_name = '';
  }
  const { message } = await problem(() => wire([Db], { env: { DINISTIQ__DB__USER_NAME: 'a' } }), 'duplicate-name');
  expect(message).toContain('userName and user_name');
});

describe('the line of a problem', () => {
  const sourceOf = async (line) => (await failure(() => declare(line))).problems[0].source;

  test.each([
    ['it=Integer(user=a;password=bc;port=1)', 'it=Integer(user=a;password=***'],
    ['it=Integer(${PASSWORD:bc})', 'it=Integer(${PASSWORD:***}'],
    ['it=String(password=${UNSET})', 'it=String(password=${UNSET})'],
    ['password=String(${UNSET})', 'password=String(${UNSET})'],
    ['password=String(${UNSET}bc)', 'password=***'],
    ['it=Integer(a\\tb\\nc\\u001b\\u00a0)', 'it=Integer(a\\tb\\nc\\u001b\\u00a0)'],
    [`it=Integer(${'x'.repeat(191)})`, `it=Integer(${'x'.repeat(191)})`],
    [`it=Integer(${'x'.repeat(300)})`, `it=Integer(${'x'.repeat(192)}...`],
  ])('is masked, escaped and shortened (%#)', async (line, source) => expect(await sourceOf(line)).toBe(source));

  test.each([
    ['tokenStore=Stroe', 'tokenStore=Stroe'],
    ['tokenStore=Store(Integer(x))', 'tokenStore=Store(***)'],
  ])('shows the class of %s, and not its arguments', async (line, source) => {
    class Store {}
    const { problems } = await plan([Store], { files: { 'dinistiq/app.properties': line } });
    expect(problems.map((it) => it.source)).toEqual([source]);
  });

  test('masks a secret variable even if it looks like a reference', async () => {
    @Singleton
    class Db {
      password = 1;
    }
    const { source } = await problem(() => wire([Db], { env: { DINISTIQ__DB__PASSWORD: '${abc}' } }), 'bad-value');
    expect(source).toBe('DINISTIQ__DB__PASSWORD=***');
  });
});

describe('a secret', () => {
  test.each([
    [{ API_KEY: 'a1b2' }, 'a1b2', '***'],
    [{ API_KEY: 'a1b' }, 'a1b', 'a1b'],
    [{ KEY_PREFIX: 'a1b2c3d4' }, 'a1b2c3d4', '***'],
    [{ KEY_PREFIX: 'a1b2c3d' }, 'a1b2c3d', 'a1b2c3d'],
    [{ PWD: '/home/ada', MONKEY: 'chimpanzee' }, '/home/ada chimpanzee', '/home/ada chimpanzee'],
    [{ A_TOKEN: 'a1b2', B_TOKEN: 'xa1b2y' }, 'xa1b2y, za1b2z', '***, z***z'],
    [{ DB_SECRET: 'pg://me:a1b2@db' }, 'a1b2', '***'],
    [{ DB: 'pg://me:a%21b2@db' }, 'a%21b2 a!b2', '*** ***'],
    [{ A_TOKEN: 482_913 }, '482913', '***'],
    [{ A_TOKEN: ['a1b2'], B_TOKEN: {} }, '[object Object]', '[object Object]'],
  ])('among %j turns %j into %j', (externals, text, shown) => {
    expect(masked(text, { externals })).toBe(shown);
  });

  test.each([
    ['token=Integer(482913)', '482913', '***'],
    ['token=String(sesame)', 'opensesame', 'open***'],
    ['token=Boolean(true)', 'true', 'true'],
    ['db=String(pg://me:a1b2@db)', 'a1b2', '***'],
  ])('of the line %s turns %j into %j', (line, text, shown) => {
    expect(masked(text, { files: { 'dinistiq/app.properties': line } })).toBe(shown);
  });

  test("of a parent is masked by its child, and a child's is unknown to the parent", async () => {
    const messages = [];
    const parent = wire([], { externals: { apiKey: 'a1b2' } });
    const options = { onWarning: (it) => messages.push(it.message) };
    const child = await parent.createChild([], { token: 'c3d4' }, options);
    child.warn({ code: 'unhealthy', message: 'a1b2 c3d4' });
    expect(messages.at(-1)).toBe('*** ***');
    expect((await problem(() => parent.getBean('c3d4'), 'missing-bean')).message).toContain('c3d4');
  });

  function secretly(property, text, externals = {}) {
    @Singleton
    class Lock {
      @Property({ secret: true, ...property }) pin;
    }
    return failure(() => wire([Lock], { externals, files: { 'beans/lock.properties': `pin=${text}` } }));
  }

  test("is masked in a schema's words, however short it is", async () => {
    const schema = z.string().refine(() => false, { error: (issue) => `${issue.input} is weak` });
    expect((await secretly({ schema }, 'q7')).problems[0].message).toMatch(/^The value does .*: \*\*\* is weak$/);
    expect((await secretly({ schema }, '')).problems[0].message).toMatch(/schema:\s+is weak$/);
  });

  test('that cannot be read keeps the error out of print, since that may quote it in any form', async () => {
    const thrown = new Error('bad byte 0x71');
    const vault = {
      toString() {
        throw thrown;
      },
    };
    const error = await secretly({}, 'String(${vault})', { vault });
    expect(error.problems).toMatchObject([{ code: 'bad-value', source: expect.stringMatching(/^pin=/) }]);
    expect(inspect(error)).not.toContain('0x71');
    expect(error.cause).toBe(thrown);
  });

  test.each([
    ['a text with escapes', 'a\\1b\n2', (secret) => `refused ${secret}`],
    ['a member', 'a1b2', (secret) => Object.assign(new Error('refused'), { request: { secret } })],
    [
      'a member that the error hides when it is printed',
      'a1b2',
      (secret) => Object.assign(new Error('refused'), { secret, [inspect.custom]: () => 'quiet' }),
    ],
  ])('in %s keeps the cause out of print', async (_, apiKey, make) => {
    const thrown = make(apiKey);
    const error = await failure(() => wire([throwing(thrown)], { externals: { apiKey } }));
    expect(inspect(error)).toContain('[cause]: [Getter]');
    expect(error.cause).toBe(thrown);
  });

  test('in the cause of an error that a scanned module throws stays out of print', async () => {
    const root = project({
      'dist/db.js': `import { DinistiqError } from 'dinistiq';
        export class Db {}
        throw new DinistiqError([{ code: 'closed', message: 'no', cause: new Error('pg://me:' + 'a1b2@db') }]);`,
    });
    const error = await failure(() => Dinistiq.create(join(root, 'dist'), {}, { config: [], env: {} }));
    expect(error.problems).toMatchObject([{ code: 'closed', file: join(root, 'dist/db.js') }]);
    expect(inspect(error)).not.toContain('a1b2');
    expect(error.cause.message).toContain('a1b2');
  });
});
