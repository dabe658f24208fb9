import { all, Bean, Factory, Inject, Named, Optional, Property, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { declare, plan, problem, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
class Disk extends Store {
  path = '/data';
}
@Singleton
class Clock {}
class Holder {
  value: unknown;
}
class Args {
  args: unknown[];
  constructor(...args: unknown[]) {
    this.args = args;
  }
}

const classes = [Args, Clock, Disk, Holder];

/** The value of the bean `it`, and the messages of the warnings. */
function evaluate(text, options = {}) {
  const warnings = [];
  const container = declare(text, { classes, onWarning: ({ message }) => warnings.push(message), ...options });
  return { value: container.getBean('it'), warnings };
}
const warned = (words) => (words ? [expect.stringContaining(words)] : []);

describe('a doubtful value', () => {
  test.each([
    ['a,b', 'X has a comma in it'],
    ['(a),b', 'write ...${X}'],
    ['ab', undefined],
    ['"a,b"', undefined],
    ['f(a,b)', undefined],
    ['[1,2]', undefined],
    ['{"a":{"b":1},"c":2}', undefined],
  ])('%s as an item of a list stays one item', (X, words) => {
    expect(evaluate('it=List(${X})', { env: { X } })).toEqual({ value: [X], warnings: warned(words) });
  });

  test.each([
    ['it=Map(k=${X})', new Map([['k', 'a,b']])],
    ['it=List("${X}")', ['a,b']],
    ['it=List(${Y:String("a,b")})', ['a,b']],
    ['x=String(${X})\nit=List(${x})', ['a,b']],
    ['it=List(...${X}, c)', ['a', 'b', 'c']],
  ])('a comma is meant in %j', (text, value) => {
    expect(evaluate(text, { env: { X: 'a,b' } })).toEqual({ value, warnings: [] });
  });

  test.each([
    ['${Y:-a}', '-a', 'starts with -'],
    ['${Y:=a}', '=a', 'starts with ='],
    ['${Y:-1}', -1, undefined],
    ['${Y:-}', '-', undefined],
    ['...${X}', '...x', 'dots stay text'],
    ['...', '...', undefined],
    ['..${X}', '..x', undefined],
    ['off', 'off', 'looks like a boolean'],
    ['"off"', 'off', undefined],
    ['"42"', '42', undefined],
    ['${N}', '42', 'looks like a number'],
    ['${Y:${N}}', '42', 'looks like a number'],
    ['${N:1}', 42, undefined],
    ['${N:${Y:1}}', 42, undefined],
    ['${N:none}', '42', undefined],
    ['${N:Long(1)}', 42, undefined],
    ['${DB_PASSWORD:1}', '1', undefined],
    ['${API_KEY}', '1234', undefined],
  ])('the untyped argument %s is %j', (argument, value, words) => {
    const result = evaluate(`it=Args(${argument})`, { env: { X: 'x', N: '42', API_KEY: '1234' } });
    expect(result).toEqual({ value: { args: [value] }, warnings: warned(words) });
  });

  test.each([
    ['Export(a#b)', 'Export(a#b)', 'works only as a whole declaration'],
    ['Export(all)', 'Export(all)', undefined],
    ['...${X}', '...x', undefined],
  ])('the setting %s is text', (text, value, words) => {
    const options = { files: { 'beans/it.properties': `value=${text}` }, env: { X: 'x' } };
    expect(evaluate('it=Holder', options)).toEqual({ value: { value }, warnings: warned(words) });
  });

  test('a collection as a fallback says nothing of the type of a value that is set', () => {
    expect(evaluate('it=Args(${X:List(a)})', { env: { X: 'x' } }).value.args).toEqual(['x']);
  });

  test.each([
    ['Disk*', 'Did you mean disk*?'],
    ['Tape*', 'names of beans, not of classes'],
    ['tape*', 'names of beans, not of classes'],
    ['it', 'name fits it.'],
  ])('the pattern %s fits no bean, and the others still count', (pattern, words) => {
    expect(evaluate(`it=Beans(${pattern}, clock)`)).toEqual({ value: [expect.any(Clock)], warnings: warned(words) });
  });

  test('a list of beans that nothing fits is empty', () => {
    expect(evaluate('it=Beans(*Handler)')).toEqual({ value: [], warnings: warned('fits *Handler') });
  });
});

describe('a reference to a member', () => {
  const externals = { cfg: { db: { url: 'pg://db' } }, 'cfg.mail': { host: 'smtp' }, port: 25 };
  const files = { 'beans/pool.properties': 'ssl.mode=strict' };

  test.each([
    ['${cfg.db.url}', 'pg://db'],
    ['${cfg.mail.host}', 'smtp'],
    ['${disk.path}', '/data'],
    ['${pool.max}', 5],
    ['${pool.ssl}', { mode: 'strict' }],
    ['${pool.ssl.mode}', 'strict'],
    ['${pool.store.path}', '/data'],
    ['${home.hostname}', 'example.org'],
  ])('%s gives %j', (text, value) => {
    const beans = 'pool=Object(max=5, store=${disk})\nhome=URL(https://example.org)';
    expect(evaluate(`${beans}\nit=Args(${text})`, { externals, files })).toEqual({
      value: { args: [value] },
      warnings: [],
    });
  });

  test.each([
    ['${cfg.db.uri}', 'unresolved-reference', 'uri'],
    ['Integer(${cfg.db.url})', 'bad-value', 'pg://db'],
    ['Byte(${port}0)', 'bad-value', '250'],
    ['${pool.ssl.mod}', 'unresolved-reference', 'ssl.mod'],
    ['${pool.ma}', 'unresolved-reference', 'max'],
    ['${home.hots}', 'unresolved-reference', 'hots'],
    ['${it.args}', 'unresolved-reference', 'is named it.args'],
    ['${dinistiq.plan}', 'unresolved-reference', 'is named dinistiq.plan'],
  ])('%s is refused before anything is built', async (text, code, words) => {
    const app = `it=Args(${text})\npool=Object(max=5)\nhome=URL(https://example.org)`;
    const { problems } = await plan(classes, { externals, files: { ...files, 'dinistiq/app.properties': app } });
    expect(problems).toMatchObject([{ code, line: 1, message: expect.stringContaining(words) }]);
  });

  test('of a broken literal adds no problem of its own', async () => {
    const { line } = await problem(() => evaluate('it=Args(${pool.other})\npool=Object(max=Integer(x))'), 'bad-value');
    expect(line).toBe(2);
  });

  test('of an external bean sees what its settings and its injection have made of it', () => {
    class Wired {
      @Inject @Named value: string = 'before';
    }
    const options = {
      externals: { wired: new Wired(), configured: { value: 'before' }, value: 'injected' },
      files: { 'beans/configured.properties': 'value=set' },
    };
    expect(evaluate('it=String(${wired.value} ${configured.value})', options).value).toBe('injected set');
  });

  test.each([
    ['cfg.db.url', 'although the bean cfg has db.url'],
    ['cfg.db.other', undefined],
    ['port.toFixed', undefined],
    ['disk.path', undefined],
  ])('%s is not looked for when there is a fallback', (name, words) => {
    expect(evaluate(`it=String(\${${name}:none})`, { externals })).toEqual({ value: 'none', warnings: warned(words) });
  });

  test('fills a named point, unless that is optional', () => {
    @Singleton
    class Client {
      @Inject @Named('cfg.db.url') url!: string;
      @Optional @Named('cfg.db.url') other: string = 'kept';
    }
    expect(wire([Client], { externals }).getBean(Client)).toEqual({ url: 'pg://db', other: 'kept' });
  });
});

describe('a value for a typed member', () => {
  const Port = token('Port');
  @Singleton
  class Service {
    @Inject @Optional store: Store;
    @Inject(all(Store)) stores;
    @Inject(Port) @Optional port;
    @Property count: number = 0;
    @Property text: string = '';
    @Property({ type: [Number] }) numbers;
    @Property({ type: { setOf: Number } }) ids;
    @Property({ type: { oneOf: ['a', 'b'] } }) mode;
    @Property({ type: 'Duration', schema: z.number().max(5000) }) wait;
    @Property({ schema: z.string().transform((text) => text.length) }) length: number;
    @Property list: unknown[];
    @Property set: Set<unknown>;
    @Property sizes: number[] = [1];
    @Property codes: Set<number> = new Set([1]);
    plain;
    parts = [];
  }
  @Factory
  class Parts {
    @Bean(Object) five() {
      return 5;
    }
  }
  const service = (text) =>
    declare('word=String(hello)', {
      classes: [Clock, Disk, Parts, Service],
      files: { 'beans/service.properties': text },
    }).getBean(Service);
  const [disk, clock] = [expect.any(Disk), expect.any(Clock)];

  test.each([
    ['store', '${disk}', disk],
    ['stores', 'List(${disk})', [disk]],
    ['stores', '${disk}, ${disk}', [disk, disk]],
    ['port', '${five}', 5],
    ['port', '${word}', 'hello'],
    ['port', '25', 25],
    ['count', '${five}', 5],
    ['count', 'String(7)', '7'],
    ['text', '${five},${five}', '5,5'],
    ['numbers', 'List(1, 2)', [1, 2]],
    ['numbers', '${five}, ${five}', [5, 5]],
    ['ids', 'Set(1, 2)', new Set([1, 2])],
    ['wait', '2s', 2000],
    ['length', 'abc', 3],
    ['list', '${disk}, ${clock}', [disk, clock]],
    ['list', '${five} ${five}, ${five}', ['5 5', '5']],
    ['list', '${five}, x${five}', ['5', 'x5']],
    ['list', '${word}, ${word}', ['hello', 'hello']],
    ['set', '${disk},${clock}', new Set([disk, clock])],
    ['sizes', '2, 3', [2, 3]],
    ['sizes', 'List(2, 3)', ['2', '3']],
    ['codes', '2, 3', new Set([2, 3])],
    ['parts', '${disk}, ${clock}', [disk, clock]],
    ['plain', '${five}, ${five}', '5, 5'],
    ['plain', 'Integer(7)', 7],
  ])('%s=%s', (key, text, value) => {
    expect(service(`${key}=${text}`)[key]).toEqual(value);
  });

  test.each([
    ['store=${clock}', /bean clock, .* is no Store/],
    ['stores=List(${disk}, ${clock})', /bean clock, .* is no Store/],
    ['stores=${disk}, ${clock}', /bean clock, .* is no Store/],
    ['store=disk', /plain text, and a Store is needed/],
    ['store=${word}', /hello/],
    ['store=${five}', /Store/],
    ['port=${clock}', /is no Port/],
    ['count=${clock}', /bean clock, .* is no plain value/],
    ['mode=String(c)', /a.*b/],
    ['wait=6s', /schema/],
  ])('%s is refused', async (text, words) => {
    const { line, bean, message } = await problem(() => service(`\n${text}`), 'bad-value');
    expect([bean, line, message]).toEqual(['service', 2, expect.stringMatching(words)]);
  });

  test('text goes to the first converter of a class or token, even if a bean has that type', () => {
    const extension = (name) => ({ name, convert: [Store, Port].map((type) => [type, (text) => ({ name, text })]) });
    const { store, port } = wire([Disk, Service], {
      extensions: [extension('b'), extension('a')],
      files: { 'beans/service.properties': 'store=tape\nport=25' },
    }).getBean(Service);
    expect([store, port]).toMatchObject([
      { name: 'a', text: 'tape' },
      { name: 'a', text: '25' },
    ]);
  });
});

describe('a literal', () => {
  test('may be nested through references 64 deep, and no deeper', async () => {
    const nested = (depth) =>
      Array.from({ length: depth }, (_, index) => `v${index + 1}=List(${index > 0 ? `\${v${index}}` : 'x'})`).join(
        '\n',
      );
    expect(declare(nested(64)).getBean('v64').flat(64)).toEqual(['x']);
    expect((await problem(() => declare(nested(66)), 'limit')).line).toBe(65);
  });

  test('is not shared by the instances of a prototype', () => {
    const container = declare('it=Holder', {
      classes,
      files: { 'beans/it.properties': '@scope=prototype\nvalue=List(a)' },
    });
    container.getBean('it').value.push('b');
    expect(container.getBean('it').value).toEqual(['a']);
  });

  test.each([
    ['Map', new Map(Object.entries({ a: '1', b: '3', c: 4 }))],
    ['Object', { a: 1, b: 3, c: 4 }],
  ])('%s has its own entries under those of its settings', (name, value) => {
    const files = { 'beans/it.properties': '@lazy=true\nb=3\nc=Integer(4)' };
    expect(evaluate(`it=${name}(a=1, b=2)`, { files })).toEqual({ value, warnings: [] });
  });

  test('may have the keys a and a.b if it is a Map, and not if it is an Object', async () => {
    const files = { 'beans/it.properties': '\nx=1\na.b=2' };
    expect([...evaluate('it=Map(a=1)', { files }).value.keys()]).toEqual(['a', 'x', 'a.b']);
    const { problems } = await plan([], { files: { ...files, 'dinistiq/app.properties': 'it=Object(a=1)' } });
    expect(problems).toMatchObject([{ file: expect.stringContaining('it.properties'), line: 3 }]);
  });

  test('that is broken has one problem, whatever its settings are', async () => {
    const files = { 'beans/it.properties': 'b=1' };
    expect((await problem(() => evaluate('it=Object(a=Integer(x))', { files }), 'bad-value')).line).toBe(1);
  });

  test.each([
    ['it=List(a)', 'it is taken as it is'],
    ['it=${disk}', 'it is an alias of disk'],
  ])('or alias takes no settings: %s', async (text, words) => {
    const files = { 'beans/it.properties': '\npath=1' };
    const { bean, line, message } = await problem(() => evaluate(text, { files }), 'unknown-property');
    expect([bean, line, message]).toEqual(['it', 2, expect.stringContaining(words)]);
  });

  test('or alias is told by the name that is found first', () => {
    const aliases = (env) => declare('it=${X:${disk}}', { classes, env }).plan.beans.flatMap((bean) => bean.aliases);
    expect([aliases({}), aliases({ X: 'x' })]).toEqual([['it'], []]);
  });

  test('needs nothing of a fallback that is not used', () => {
    expect(evaluate('it=String(${X:${other}})\nother=String(${it})', { env: { X: 'x' } }).value).toBe('x');
    expect(evaluate('it=String(${X:${other}})\nother=String(y)').value).toBe('y');
  });
});
