import { join } from 'node:path';
import { Inject, RequiresMissingBean, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { declare, failure, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Holder {
  value: unknown = undefined;
}
@Singleton
class Clock {}
class Args {
  args: unknown[];
  constructor(...args: unknown[]) {
    this.args = args;
  }
}

const setting = (text) => ({ 'beans/holder.properties': `value=${text}` });
const valueOf = (text, options = {}) => wire([Holder], { files: setting(text), ...options }).getBean(Holder).value;
const fileWith = (content) => join(write(folder(), { value: content }), 'value');
const properties = { db: { host: 'north' } };

describe('a branch of the flat values', () => {
  test.each([
    ['${db?}', { host: 'north' }],
    ['${db?:Object()}', { host: 'north' }],
    ['${db:${other:Object()}}', { host: 'north' }],
    ['${db?:none}', 'none'],
    ['${db:String(none)}', 'none'],
    ['${db:${other:none}}', 'none'],
  ])('is found only if the fallback is no plain value: %s', (text, value) => {
    expect(valueOf(text, { properties })).toEqual(value);
  });

  test('that a plain fallback passes over gives advice', async () => {
    const { advice } = await plan([Holder], { files: setting('${db:none}'), properties });
    expect(advice).toMatchObject([{ message: expect.stringContaining('For the branch, write ${db}.') }]);
  });
});

describe('the file that NAME_FILE names', () => {
  test.each([
    ['is read if the variable is blank', ' ', 'from the file'],
    ['yields to the variable', 'from the variable', 'from the variable'],
  ])('%s', (_, NAME, value) => {
    expect(valueOf('${NAME?}', { env: { NAME, NAME_FILE: fileWith('from the file') } })).toBe(value);
  });

  test.each([
    ['is not set', {}, 0],
    ['is set beside the variable', { NAME: 'a', NAME_FILE: 'name.txt' }, 0],
    ['is passed over', { NAME_FILE: 'name.txt' }, 1],
  ])('gives advice on a fallback only if it is passed over: it %s', async (_, env, count) => {
    const { advice, problems } = await plan([Holder], { files: setting('${NAME:none}'), env });
    expect(problems).toEqual([]);
    expect(advice).toHaveLength(count);
  });

  test('gives digits as text, without a warning', () => {
    expect(valueOf('${PIN}', { env: { PIN_FILE: fileWith('1234') } })).toBe('1234');
  });
});

describe('a name', () => {
  test('that is set is not taken for the part of a URL', () => {
    expect(valueOf('${DB.host}', { env: { DB: 'no url' }, properties: { 'DB.host': 'north' } })).toBe('north');
    expect(valueOf('${DB.host}', { env: { DB: 'no url' }, externals: { 'DB.host': 'north' } })).toBe('north');
  });

  test('in a setting means the bean itself before a flat value', async () => {
    await problem(() => valueOf('${holder}', { properties: { holder: 'flat' } }), 'cycle');
  });

  test('may be a lone question mark', async () => {
    await problem(() => valueOf('${?}'), 'unresolved-reference');
    expect(valueOf('${?}', { env: { '?': 'asked' } })).toBe('asked');
  });

  test('that is unknown is not answered with the key of its own line', async () => {
    const { message } = await problem(() => valueOf('${values}'), 'unresolved-reference');
    expect(message).not.toContain('Did you mean');
  });

  test('in a fallback that is not used makes no cycle', () => {
    const container = declare('a=String(${b:${c}})\nb=String(found)\nc=String(${a})');
    expect(container.getBean('c')).toBe('found');
  });

  test('may start a chain of values that is longer than values may be deep', () => {
    const lines = Array.from({ length: 70 }, (_, index) => `v${index + 1}=String(\${v${index}}.)`);
    expect(declare(['v0=String(a)', ...lines].join('\n')).getBean('v70')).toBe(`a${'.'.repeat(70)}`);
  });

  test("in a parent's declaration means what the parent sees, also when a child refers to that", async () => {
    const parent = declare('port=String(${PORT})', { env: { PORT: '80' } });
    onTestFinished(() => parent.close());
    const files = { 'dinistiq/app.properties': 'PORT=String(none)\nit=Integer(${port})' };
    expect((await parent.createChild(...setUp([], { files }))).getBean('it')).toBe(80);
  });
});

describe('a member of a bean', () => {
  test('may be a getter called name', () => {
    class Shop {
      get name() {
        return 'Acme';
      }
    }
    expect(valueOf('${shop.name}', { externals: { shop: new Shop() } })).toBe('Acme');
  });

  test('may be an entry from the settings file of an Object', () => {
    const files = { 'beans/pool.properties': 'max=5' };
    expect(declare('pool=Object(min=1)\nit=Integer(${pool.max})', { files }).getBean('it')).toBe(5);
  });

  test('is read after an external object has been injected', () => {
    class Legacy {
      @Inject clock!: Clock;
    }
    const container = wire([Holder, Clock], { files: setting('${legacy.clock}'), externals: { legacy: new Legacy() } });
    expect(container.getBean(Holder).value).toBeInstanceOf(Clock);
  });

  test('is read after an external object has got its settings', () => {
    class Legacy {
      port = 'unset';
    }
    const options = { files: { 'beans/legacy.properties': 'port=80' }, externals: { legacy: new Legacy() } };
    expect(declare('it=Integer(${legacy.port})', options).getBean('it')).toBe(80);
  });

  test('may be nested up to a name of 64 parts, and no deeper', async () => {
    const loop = { end: 'found' };
    const externals = { loop: Object.assign(loop, { loop }) };
    expect(valueOf(`\${${'loop.'.repeat(63)}end}`, { externals })).toBe('found');
    await failure(() => valueOf(`\${${'loop.'.repeat(64)}end}`, { externals }));
  });
});

describe('an optional reference', () => {
  test('that is set does not excuse another one in its line', async () => {
    await problem(() => valueOf('${HOST?}:${PORT}', { env: { HOST: 'north' } }), 'unresolved-reference');
  });

  test('that is a whole declaration leaves the earlier line in force', () => {
    const files = { 'dinistiq/later.properties': 'it=${NAME?}' };
    expect(declare('it=String(earlier)', { files }).getBean('it')).toBe('earlier');
  });

  test("in an argument finds the bean's own setting", () => {
    const files = { 'beans/it.properties': 'size=big' };
    expect(declare('it=Args(${size?})', { classes: [Args], files }).getBean<Args>('it').args).toEqual(['big']);
  });

  test('finds a fallback bean that counts because a declaration does not', () => {
    @Singleton
    @RequiresMissingBean('remote')
    class Local {}
    const options = { classes: [Args, Holder, Local], files: setting('${local?}') };
    expect(declare('remote=Args(${URL?})', options).getBean(Holder).value).toBeInstanceOf(Local);
  });

  test('does not hide that its declaration cannot be parsed', async () => {
    await problem(() => declare('it=Args(${SIZE?}', { classes: [Args] }), 'bad-value');
  });

  test('that finds nothing leaves a bean without settings, so that one that takes none is sound', () => {
    const files = { 'beans/port.properties': 'size=${SIZE?}' };
    expect(wire([Clock], { files, externals: { port: 80 } }).getBean('port')).toBe(80);
  });
});
