import { join } from 'node:path';
import { Named, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Mailer {
  host = 'localhost';
  url = '';
  untyped;
  @Property({ type: Number }) port = 25;
}
@Singleton
class Clock {}

const declarations = (text, files = {}) => ({ 'dinistiq/app.properties': text, ...files });
const messages = (problems) => problems.map(({ message }) => message);
const fileWith = (content) => join(write(folder(), { value: content }), 'value');

describe('a variable for a key', () => {
  test('may name the bean by an alias', () => {
    const container = declare('post=${mailer}', { classes: [Mailer], env: { DINISTIQ__POST__HOST: 'mx' } });
    expect(container.getBean(Mailer).host).toBe('mx');
  });

  test('sets a key that only other settings refer to', () => {
    const files = { 'beans/mailer.properties': 'baseName=a\nurl=smtp://${baseName}' };
    expect(wire([Mailer], { files, env: { DINISTIQ__MAILER__BASE_NAME: 'b' } }).getBean(Mailer).url).toBe('smtp://b');
  });

  test('replaces a line that cannot be parsed', () => {
    const files = { 'beans/mailer.properties': 'port=Integer(25' };
    expect(wire([Mailer], { files, env: { DINISTIQ__MAILER__PORT: '587' } }).getBean(Mailer).port).toBe(587);
  });

  test.each(['Integer(1)', '1'])(
    'takes the type of %s through a reference to a value that a variable sets too',
    (line) => {
      const files = { 'beans/mailer.properties': `port=${line}\nuntyped=\${port}` };
      const env = { DINISTIQ__MAILER__PORT: '2', DINISTIQ__MAILER__UNTYPED: '3' };
      expect(wire([Mailer], { files, env }).getBean(Mailer)).toMatchObject({ port: 2, untyped: 3 });
    },
  );

  test('is refused if another one sets the same key', async () => {
    const env = { DINISTIQ__MAILER__PORT: '1', DINISTIQ__mailer__port: '2' };
    expect((await problem(() => wire([Mailer], { env }), 'duplicate-name')).message).toContain('sets the same value');
  });

  test('is checked against the keys of the bean that a wrapper wraps', async () => {
    class Audited {
      constructor(readonly inner: unknown) {}
    }
    const env = { DINISTIQ__MAILER__HOST_FILE: fileWith('mx') };
    const container = declare('mailer=Audited(${mailer})', { classes: [Mailer, Audited], env });
    expect(container.getBean<Audited>('mailer').inner).toMatchObject({ host: 'mx' });
  });

  test('that is blank is refused with the way to make it optional', async () => {
    const { message } = await problem(() => wire([Mailer], { env: { DINISTIQ__MAILER__PORT: '' } }), 'bad-value');
    expect(message).toContain('write ${NAME?} in a settings file');
  });

  test('that stays text for lack of a type advises @Property', async () => {
    @Singleton
    class Pool {
      constructor(@Named('size') readonly size: unknown) {}
    }
    const { warnings } = await plan([Pool], { env: { DINISTIQ__POOL__SIZE: '5' } });
    expect(messages(warnings)).toEqual([expect.stringContaining('@Property({ type: Number })')]);
  });
});

describe('a variable that names a file', () => {
  test.each([
    ['is missing', () => join(folder(), 'missing'), 'missing'],
    ['holds no text', () => fileWith(Buffer.from([0xc3, 0x28, 0x00, 0x80])), 'no text in UTF-8'],
  ])('is refused if that %s', async (_, file, words) => {
    const { message } = await problem(
      () => wire([Mailer], { env: { DINISTIQ__MAILER__HOST_FILE: file() } }),
      'bad-file',
    );
    expect(message).toContain(words);
  });

  test('gives a secret, whatever its key is called', async () => {
    const env = { DINISTIQ__MAILER__PORT_FILE: fileWith('beta-two') };
    expect(JSON.stringify(await problem(() => wire([Mailer], { env }), 'bad-value'))).not.toContain('beta-two');
  });
});

describe('a variable for a declared Map or Object', () => {
  const pool = (literal, env) =>
    declare(`pool=${literal}`, { files: { 'beans/pool.properties': 'maxSize=a\nhost1=b\nuser=c' }, env }).getBean(
      'pool',
    );

  test('replaces the entries of its settings file too', () => {
    expect(pool('Object(min=1)', { DINISTIQ__POOL: '{"idle": 2}' })).toEqual({ idle: 2 });
  });

  test('finds a key of the settings file in any spelling', () => {
    expect(pool('Object', { DINISTIQ__POOL__MAXSIZE: 'z' })).toEqual({ maxSize: 'z', host1: 'b', user: 'c' });
  });

  test.each([
    ['HOST', 'host'],
    ['HOST12', 'host12'],
    ['USR', 'usr'],
    ['USRE', 'usre'],
    ['MAX_SIZES', 'maxSizes'],
    ['MAX_SIDE', 'maxSide'],
  ])('adds the key %s, which is only somewhat like another', (name, key) => {
    expect(pool('Object', { [`DINISTIQ__POOL__${name}`]: 'z' })).toHaveProperty(key, 'z');
  });

  test.each(['MAX_SZIE', 'MAX_SIZ'])('refuses the key %s as a slip', async (name) => {
    const { message } = await problem(() => pool('Object', { [`DINISTIQ__POOL__${name}`]: 'z' }), 'unknown-property');
    expect(message).toContain('Did you mean maxSize');
  });

  test('gives text to a Map, without a warning', () => {
    expect(pool('Map', { DINISTIQ__POOL__MIN: '5' })).toEqual(
      new Map(Object.entries({ maxSize: 'a', host1: 'b', user: 'c', min: '5' })),
    );
  });

  test('advises to give a type in a file to a new key of an Object that looks like a number', async () => {
    const { warnings } = await plan([], { files: declarations('pool=Object'), env: { DINISTIQ__POOL__MIN: '5' } });
    expect(messages(warnings)).toEqual([expect.stringContaining('Give the key a value like Integer(...) in a file')]);
  });
});

describe('a variable that has no effect', () => {
  test.each([
    ['DINISTIQ_XPORT', 'means nothing'],
    ['DINISTIQ_MAILER', 'two underscores: DINISTIQ__MAILER.'],
    ['DINISTIQ_MAILER_HOST', 'two underscores: DINISTIQ__MAILER__HOST.'],
    ['DINISTIQ__PORT_FILE__NAME', 'no bean is named PORT_FILE'],
    ['DINISTIQ__DINISTIQ__NAME', 'no bean is named DINISTIQ'],
  ])('gives a warning and changes nothing: %s', (name, words) => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const container = declare('port=Integer(1)', { classes: [Mailer], env: { [name]: '2' }, onWarning });
    expect(container.getBean('port')).toBe(1);
    expect(messages(warnings)).toEqual([expect.stringContaining(words)]);
  });

  test('is shown at its line in a .env file', async () => {
    const file = join(write(folder(), { '.env': 'A=1\nDINISTIQ__NOBODY__HOST=mx' }), '.env');
    expect((await plan([Mailer], { envFiles: [file] })).warnings).toMatchObject([{ file, line: 2 }]);
  });
});

describe('a variable that is refused, under the option only', () => {
  const env = { DINISTIQ__MAILER: 'Other' };

  test('does not count if its bean is not wanted', () => {
    expect(wire([Clock, Mailer], { env, only: [Clock] }).getBean(Clock)).toBeInstanceOf(Clock);
  });

  test('stops the start if its bean is wanted', async () => {
    expect(await problem(() => wire([Clock, Mailer], { env, only: [Mailer] }), 'bad-value')).toMatchObject({
      bean: 'mailer',
    });
  });

  test('stops the start if it is for a class that is no bean', async () => {
    class Letter {}
    await problem(() => wire([Clock, Letter], { env: { DINISTIQ__LETTER: 'Other' }, only: [Clock] }), 'bad-value');
  });
});

describe('a line end at the end of a value', () => {
  const files = { 'beans/mailer.properties': 'url=${URL:none}' };

  test.each([
    ['DINISTIQ__MAILER__HOST', 'the variable ends in a line end'],
    ['URL', 'variable URL ends in a line end'],
  ])('of the variable %s gives a warning', async (name, words) => {
    const { warnings } = await plan([Mailer], { files, env: { [name]: 'mx\n' } });
    expect(warnings).toMatchObject([{ code: 'doubtful-value', message: expect.stringContaining(words) }]);
  });

  test.each([
    ['a variable of several lines', () => ({ env: { URL: 'a\nb\n', DINISTIQ__MAILER__HOST: 'a\nb\n' } })],
    ['a flat value', () => ({ properties: { URL: 'mx\n' } })],
    ['a .env file', () => ({ envFiles: [fileWith('URL="mx\\n"\nDINISTIQ__MAILER__HOST="mx\\n"')] })],
  ])('of %s gives none', async (_, options) => {
    expect(await plan([Mailer], { files, ...options() })).toMatchObject({ problems: [], warnings: [] });
  });
});
