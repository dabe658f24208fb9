import { all, Inject, Named, named, PostConstruct, Property, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const configured = (type, text, options = {}) =>
  wire([type, ...(options.classes ?? [])], {
    env: options.env ?? {},
    ...(options.onWarning && { onWarning: options.onWarning }),
    files: { [`beans/${type.name.toLowerCase()}.properties`]: text },
  }).getBean(type);

@Singleton
class Smtp {}

@Singleton
class Server {
  enabled = false;
  port = 1;
  rate = 1.5;
  name = '';
  hosts = [];
  ports = new Set([1]);
  big = 1n;
  mailer;
  free;
  apiKey;
}

describe('a key', () => {
  test('goes to a point, else to a setter method, else to a setter or field', () => {
    @Singleton
    @Inject(named('title'))
    class Report {
      @Inject(Smtp) mailer;
      @Inject @Named('prefix') somePrefix;
      calls = [];
      size = 0;
      constructor(title) {
        this.heading = title;
      }
      setTitle() {
        this.calls.push('not the setter');
      }
      setSize(size) {
        this.calls.push(size);
      }
      set colour(colour) {
        this.calls.push(colour);
      }
    }
    const report = configured(Report, 'title=T\nprefix=> \nmailer=${smtp}\nsize=010\ncolour=red', { classes: [Smtp] });
    expect({ ...report }).toEqual({
      heading: 'T',
      somePrefix: '> ',
      mailer: expect.any(Smtp),
      size: 0,
      calls: [10, 'red'],
    });
  });

  test('that is misspelt is reported with all others, before the hooks', async () => {
    @Singleton
    class Mailer {
      host = '';
      setActivateCaching() {}
      get state() {
        return 1;
      }
      @PostConstruct open() {
        throw new Error('The hook ran.');
      }
    }
    const { problems } = await failure(() =>
      configured(Mailer, 'hots=a\nactivateCashing=true\nconstructor=x\n__proto__=x\nstate=2'),
    );
    expect(problems.map(({ code, line }) => `${line} ${code}`)).toEqual(
      [1, 2, 3, 4, 5].map((line) => `${line} unknown-property`),
    );
    expect(problems.map((it) => it.message).join()).toMatch(
      /Did you mean host\?.*Did you mean activateCaching\?.*read only/,
    );
  });

  test('needs no target if another setting refers to it', () => {
    expect(configured(Server, 'base=80\nport=${base}80').port).toBe(8080);
  });

  test('whose setter throws fails the start at its line', async () => {
    @Singleton
    class Picky {
      setPort() {
        throw new Error('too low');
      }
    }
    expect(await problem(() => configured(Picky, '\nport=1'), 'init-failed')).toMatchObject({
      line: 2,
      message: 'picky failed in the setter of port: too low',
    });
  });

  test('for an alias names the real bean', async () => {
    const { message } = await problem(
      () => declare('mailer=${smtp}', { classes: [Smtp], files: { 'beans/mailer.properties': 'a=1' } }),
      'unknown-property',
    );
    expect(message).toContain('Move them to smtp.properties');
  });
});

describe('conversion', () => {
  test.each([
    ['enabled=TRUE ', true],
    ['enabled=yes', true],
    ['port= 8080 ', 8080],
    ['name=007 ', '007 '],
    ['name=List', 'List'],
    ['name=Integer(5)', 5],
    ['hosts=a, b', ['a', 'b']],
    ['hosts=', []],
    ['ports=1,2', new Set([1, 2])],
    ['big=9007199254740993', 9007199254740993n],
    ['mailer=${smtp} ', new Smtp()],
    ['free=true', true],
    ['free=2.7', 2.7],
    ['free=007', '007'],
    ['free=1.10', '1.10'],
    ['free=9007199254740993', '9007199254740993'],
    ['apiKey=1234', '1234'],
    ['free=${FLAG:false}', true],
    ['free=${NUMBER:text}', '42'],
    ['free=${UNSET:${NUMBER:0}}', 42],
  ])('%s', (line, value) => {
    expect(
      configured(Server, line, { classes: [Smtp], env: { FLAG: 'yes', NUMBER: '42' } })[line.split('=')[0]],
    ).toEqual(value);
  });

  test.each([
    ['enabled=ture', 'is not a boolean'],
    ['port=', 'It is empty'],
    ['port=80x', 'is not a number'],
    ['port=8080 # web', 'A comment cannot follow'],
    ['port="8080"', 'Quotes are part of'],
    ['port=1 000', 'no separators'],
    ['port=NaN', 'is not a number'],
    ['rate=2,7', 'a point as the decimal mark'],
    ['ports=1,x', '"x" is not a number'],
    ['free=${WORD:0}', '"many" is not a number'],
  ])('%s is refused: %s', async (line, cause) => {
    expect(await problem(() => configured(Server, line, { env: { WORD: 'many' } }), 'bad-value')).toMatchObject({
      line: 1,
      source: line,
      message: expect.stringContaining(cause),
    });
  });

  test('takes the type of a setter from its getter', () => {
    @Singleton
    class Zip {
      #code = '';
      getCode() {
        return this.#code;
      }
      setCode(code) {
        this.#code = code;
      }
    }
    expect(configured(Zip, 'code=12345').getCode()).toBe('12345');
  });

  test.each([
    ['free=False', 'False', 'Boolean(...) around the value'],
    ['free=off ', 'off ', 'Boolean(...) around the value'],
    ['free=${UNSET:NO}', 'NO', 'Boolean(...) around the reference'],
    ['free=${ON:FALSE}', 'true', 'Boolean(...) around the reference'],
    ['free=${other}\nother=False', 'False', 'Boolean(...) around the reference'],
    ['free=80 # web', '80 # web', 'comment on a line of its own'],
  ])('warns that %j stays text where no type is known', (line, value, advice) => {
    const warnings = [];
    expect(configured(Server, line, { env: { ON: 'true' }, onWarning: (it) => warnings.push(it) }).free).toBe(value);
    expect(warnings).toMatchObject([{ code: 'doubtful-value', line: 1, message: expect.stringContaining(advice) }]);
  });

  test.each([
    ['name=no', 'no'],
    ['apiKey=no', 'no'],
    ['free=String(no)', 'no'],
    ['free=no way', 'no way'],
    ['free=007', '007'],
    ['free=List(yes, no)', ['yes', 'no']],
    ['free=Object(country="no")', { country: 'no' }],
  ])('takes %j as text with no warning', (line, value) => {
    expect(configured(Server, line)[line.split('=')[0]]).toEqual(value);
  });

  test('leaves outside text with no fallback as it is, and warns only if no type is known', () => {
    const warnings = [];
    const server = configured(Server, 'port=${N}\nfree=${N}\napiKey=${N}', {
      env: { N: '42' },
      onWarning: (it) => warnings.push(it),
    });
    expect([server.port, server.free, server.apiKey]).toEqual([42, '42', '42']);
    expect(warnings).toMatchObject([
      { code: 'doubtful-value', line: 2, message: expect.stringMatching(/Integer\(\.\.\.\).*String\(\.\.\.\)/) },
    ]);
  });
});

describe('@Property', () => {
  @Singleton
  class Pool {
    @Property({ required: true, type: 'Duration' }) timeout;
    @Property({ type: [Number] }) ports;
    @Property({ type: { oneOf: ['fifo', 'lifo'] } }) order;
    @Property({ schema: z.number().min(1) }) size;
    @Property({ schema: z.string().transform((it) => `#${it}`) }) label;
    @Property({ schema: z.array(z.email()) }) admins;
    @Property({ type: Smtp }) mailer;
  }

  test('states types and schemas', () => {
    const pool = configured(
      Pool,
      'timeout=2s\nports=List(1, 2)\norder=lifo\nsize=${SIZE}\nlabel=42\nadmins=a@example.org, b@example.org',
      { env: { SIZE: '3' } },
    );
    expect(pool).toMatchObject({
      timeout: 2000,
      ports: [1, 2],
      order: 'lifo',
      size: 3,
      label: '#42',
      admins: ['a@example.org', 'b@example.org'],
    });
  });

  test('lets planning find every mistake', async () => {
    const { problems } = await plan([Pool], {
      files: { 'beans/pool.properties': 'ports=a\norder=random\nsize=0\nmailer=smtp' },
    });
    expect(problems.map(({ code, message }) => `${code}: ${message}`)).toMatchInlineSnapshot(`
      [
        "missing-setting: pool requires the setting timeout. Add timeout=... to beans/pool.properties.",
        "bad-value: The value "a" is not a number. Write digits only, with no unit.",
        "bad-value: The value "random" is not one of fifo, lifo.",
        "bad-value: The value "0" does not fit its schema: Too small: expected number to be >=1",
        "bad-value: The value "smtp" is not a Smtp. Refer to a bean with \${name}, or add a converter for Smtp.",
      ]
    `);
  });
});

describe('layers', () => {
  const root = (files) => write(folder(), files);

  test('declarations are read alphabetically, ignoring case, and only the winner is evaluated', () => {
    const files = {
      'dinistiq/a.properties': 'x=NoSuchClass\ny=String(a)',
      'dinistiq/B.PROPERTIES': 'x=${UNSET}\ny=String(B)',
      'dinistiq/c.properties': 'x=String(c)',
    };
    const container = wire([], { files });
    expect([container.getBean('x'), container.getBean('y')]).toEqual(['c', 'B']);
  });

  test("beans/ wins over every default, a later root over an earlier one, and Java's layout is read", () => {
    const first = root({
      'dinistiq/a.properties': 'it=Map',
      'dinistiq/defaults/it.properties': 'a=1\nb=1\nc=1\nd=${UNSET}',
      'dinistiq/beans/it.properties': 'c=first\nd=first',
    });
    const second = root({ 'defaults/it.properties': 'b=2\nc=2', 'beans/it.properties': 'd=second' });
    expect(Object.fromEntries(wire([], { config: [first, second] }).getBean('it'))).toEqual({
      a: '1',
      b: '2',
      c: 'first',
      d: 'second',
    });
  });

  test('profiles are further roots, in their order, and @reset drops what came before', async () => {
    const files = {
      'dinistiq/a.properties': 'it=Map',
      'beans/it.properties': 'a=base\nb=base',
      'profiles/prod/beans/it.properties': 'b=prod',
      'profiles/eu/beans/it.properties': 'b=eu\n@reset=true',
    };
    const entries = (list) => Object.fromEntries(wire([], { files, env: { DINISTIQ_PROFILES: list } }).getBean('it'));
    expect(['', 'prod', 'prod,eu', 'eu,prod'].map(entries)).toEqual([
      { a: 'base', b: 'base' },
      { a: 'base', b: 'prod' },
      { b: 'eu' },
      { b: 'prod' },
    ]);
    expect((await plan([], { files, profiles: ['prdo'] })).warnings).toMatchObject([
      { message: expect.stringContaining('Did you mean prod?') },
    ]);
  });

  test('files that have no effect give a warning, and a root that is missing an error', async () => {
    const files = {
      'beans/Server.properties': 'a=1',
      'beans/server.properties.txt': 'a=1',
      'defaults/other.properties': 'a=1',
    };
    const { warnings } = await plan([Server], { files });
    expect(warnings.map((it) => it.message)).toEqual([
      expect.stringContaining('must end in .properties'),
      expect.stringContaining('Did you mean server?'),
    ]);
    await problem(() => wire([Server], { config: `${folder()}/nope` }), 'bad-file');
  });
});

describe('the @ keys', () => {
  class Client {
    log = [];
    connect() {
      this.log.push('connect');
    }
    end() {
      this.log.push('end');
    }
  }
  const declared = (text, other = '') =>
    declare('a=Client\nb=Client', {
      classes: [Client],
      files: { 'beans/a.properties': text, 'beans/b.properties': other },
    });

  test('give an undecorated class hooks, a scope, laziness and precedence', async () => {
    const container = declared('@init=connect\n@destroy=end\n@primary=${P:yes}\n@lazy=true', '@scope=Prototype');
    const { log } = container.getBean(Client);
    expect(container.plan.beans).toMatchObject([{ lazy: true }, { scope: 'prototype' }]);
    expect(container.getBean('b')).not.toBe(container.getBean('b'));
    await container.close();
    expect(log).toEqual(['connect', 'end']);
  });

  test.each([
    ['@inti=connect', 'unknown-property', 'Did you mean @init?'],
    ['@destroy=edn', 'unknown-property', 'Did you mean end?'],
    ['@scope=session', 'bad-value', 'The scopes are singleton, prototype, request'],
    ['@lazy=maybe', 'bad-value', 'not a boolean'],
    ['@reset=maybe', 'bad-value', 'true or false'],
  ])('%s is a problem', async (line, code, text) => {
    expect(await problem(() => declared(line), code)).toMatchObject({
      line: 1,
      message: expect.stringContaining(text),
    });
  });
});

test.each([
  ['mailer=smtp', 'is plain text'],
  ['all=List(${smtp}, ${server})', 'The bean server'],
  ['port=${smtp}', 'is not a Number'],
])('%s does not reach a point or field of another type', async (line, text) => {
  const Mailer = token('Mailer');
  @Singleton
  class User {
    @Inject(Mailer) mailer;
    @Inject(all(Smtp)) all;
    port = 1;
  }
  const files = { 'dinistiq/a.properties': 'mailer=${smtp}', 'beans/user.properties': line };
  expect((await problem(() => wire([User, Smtp, Server], { files }), 'bad-value')).message).toContain(text);
});

test.each([
  ['bean/server.properties', 'port=2', 'unused-file'],
  ['server.properties', 'port=2', 'unused-file'],
  ['beans/server.properties', 'port=${PORT:-25}', 'doubtful-value'],
  ['beans/server.properties', 'name=bob\\\nport=2', 'doubtful-value'],
])('%s with %j gives a warning', async (path, text, code) => {
  expect((await plan([Server], { files: { [path]: text } })).warnings).toMatchObject([{ code }]);
});

test.each([
  ['host', 'smtp://u:hun#ter@mail:587'],
  ['host', 'mail.example.org:587'],
  ['hostname', 'smtp://mail'],
])('the %s of %s is a problem, and not the fallback', async (part, URL) => {
  await problem(() => configured(Server, `name=\${URL.${part}:localhost}`, { env: { URL } }), 'bad-value');
});
