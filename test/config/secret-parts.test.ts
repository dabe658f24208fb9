import { join } from 'node:path';
import { inspect } from 'node:util';
import { Live, PostConstruct, Property, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { create, declare, failure, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

/** A class whose hook fails with this text, as another library would. */
function thrower(text) {
  class Client {
    @PostConstruct open() {
      throw new Error(text);
    }
  }
  return Client;
}

/** What a running container prints of a foreign error. */
async function printedBy(container, text) {
  return (await failure(() => container.createBean(thrower(text)))).message;
}

describe("another library's error", () => {
  test.each([
    ['an item of a comma list', 'alpha-one, beta-two', 'refused beta-two!', 'refused ***!'],
    ['an item of a JSON list', '["alpha-one", "beta,two"]', 'refused beta,two!', 'refused ***!'],
    ['a value of a JSON object, but not its key', '{"tenant": "beta-two"}', 'tenant beta-two!', 'tenant ***!'],
    ['a short item with a number, but not inside a word', 'k1,k2', 'disk2 refused k2!', 'disk2 refused ***!'],
    ['no short item that is a plain word', 'eu,us,beta-two', 'eu refused beta-two!', 'eu refused ***!'],
  ])('has masked %s', async (_, API_TOKEN, text, shown) => {
    expect(await printedBy(wire([], { env: { API_TOKEN } }), text)).toContain(shown);
  });

  test('keeps a word that a secret of under four characters happens to equal', async () => {
    expect(await printedBy(wire([], { env: { API_TOKEN: 's3' } }), 'no s3 bucket')).toContain('no s3 bucket');
  });

  test.each([
    ['a list', ['alpha-one', 'beta-two']],
    ['a list of lists', [['alpha-one'], ['beta-two']]],
  ])('has masked the items of %s that is a secret external bean', async (_, apiKeys) => {
    const container = wire([], { externals: { apiKeys, regions: ['north-one'] } });
    expect(await printedBy(container, 'north-one refused beta-two!')).toContain('north-one refused ***!');
  });

  test('is printed although a secret list holds itself', async () => {
    const apiKeys: unknown[] = ['beta-two'];
    apiKeys.push(apiKeys);
    expect(await printedBy(wire([], { externals: { apiKeys } }), 'refused beta-two!')).toContain('refused ***!');
  });
});

describe('a misspelt key of a secret', () => {
  @Singleton
  class Api {
    token = '';
    host = '';
  }

  test.each([
    ['a file', { files: { 'beans/api.properties': 'tokn=beta-two' } }, 'tokn=***'],
    ['a variable', { env: { DINISTIQ__API__TOKN: 'beta-two' } }, 'DINISTIQ__API__TOKN=***'],
  ])('in %s has its value masked', async (_, options, source) => {
    expect(await problem(() => wire([Api], options), 'unknown-property')).toMatchObject({ source });
  });
});

describe('a declaration under a name that suggests a secret', () => {
  class Vault {}

  test.each([
    ['keyStore=Vault(${MISSING}, beta-two)', 'keyStore=Vault(***)'],
    ['password=Vault(${MISSING}, beta-two)', 'password=Vault(***)'],
    ['keyStore=Vaultt', 'keyStore=Vaultt'],
    ['keyStore=hunter2', 'keyStore=***'],
    ['password=Vaultt', 'password=***'],
  ])('%s is shown as %s', async (line, source) => {
    const { problems } = await failure(() => declare(line, { classes: [Vault] }));
    expect(problems).toMatchObject([{ source }]);
  });
});

describe('@Property({ secret: false })', () => {
  @Singleton
  class Site {
    @Property({ secret: false, type: Number }) apiKey;
    @Property({ secret: false }) publicKey = '';
    @Property({ secret: false, type: Object }) keys;
  }
  const site = (lines, options = {}) => wire([Site], { files: { 'beans/site.properties': lines }, ...options });

  test('shows the line and the value that is refused', async () => {
    const { source, message } = await problem(() => site('apiKey=pk-1234'), 'bad-value');
    expect(source).toBe('apiKey=pk-1234');
    expect(message).toContain('"pk-1234" is not a number');
  });

  test('shows a value from a variable of the process with the name of a secret', async () => {
    vi.stubEnv('SITE_KEY', 'pk-1234');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { message } = await problem(() => site('apiKey=${SITE_KEY}', { env: { SITE_KEY: 'pk-1234' } }), 'bad-value');
    expect(message).toContain('"pk-1234" is not a number');
  });

  test('shows a value from a folder of secrets', async () => {
    const properties = write(folder(), { 'site.id': 'pk-1234' });
    const { message } = await problem(() => site('apiKey=${site.id}', { properties }), 'bad-value');
    expect(message).toContain('"pk-1234" is not a number');
  });

  test.each([
    ['key=pk-1234', 'key=pk-1234'],
    ['pg://me:hunter2@db/x', 'pg://me:***@db/x'],
  ])('shows %s as %s', async (value, shown) => {
    const { source, message } = await problem(() => site(`apiKey=${value}`), 'bad-value');
    expect(source).toBe(`apiKey=${shown}`);
    expect(message).toContain(`"${shown}"`);
  });

  test("shows the value in another library's error, where other secrets stay masked", async () => {
    const container = site('publicKey=${SITE_KEY}', { env: { SITE_KEY: 'pk-1234', API_KEY: 'sk-5678' } });
    expect(await printedBy(container, 'pk-1234 does not match sk-5678')).toContain('pk-1234 does not match ***');
  });

  test('shows a line that looks like a credential', async () => {
    expect((await problem(() => site('apiKey=Bearer a.B.1'), 'bad-value')).source).toBe('apiKey=Bearer a.B.1');
  });

  test('shows the start of a very long value', async () => {
    const { source } = await problem(() => site(`apiKey=key=${'x'.repeat(5000)}`), 'bad-value');
    expect(source).toMatch(/^apiKey=key=x+\.\.\.$/);
  });

  test('takes an object that has no string form', () => {
    const container = site('keys=${given}', { externals: { given: Object.create(null) } });
    expect(container.getBean(Site).keys).toBe(container.getBean('given'));
  });

  test('takes a bean that is yet to be built', () => {
    @Singleton
    class Ring {}
    const container = wire([Site, Ring], { files: { 'beans/site.properties': 'keys=${ring}' } });
    expect(container.getBean(Site).keys).toBeInstanceOf(Ring);
  });

  test('gives one problem for a reference that finds nothing', async () => {
    const { source } = await problem(() => site('apiKey=pk-${MISSING}'), 'unresolved-reference');
    expect(source).toBe('apiKey=pk-${MISSING}');
  });
});

describe('a reload', () => {
  @Singleton
  class Gate {
    @Live @Property({ secret: true }) pin: unknown = 0;
    @Live @Property({ secret: false }) apiKey: unknown = 0;
    @Live @Property({ secret: false }) publicKey = '';
    @Live @Property({ type: Number }) limit = 0;
  }

  async function started(lines = '') {
    const root = write(folder(), { 'config/beans/gate.properties': lines, 'flat.properties': 'max=1' });
    const container = await create([Gate], { config: join(root, 'config'), properties: join(root, 'flat.properties') });
    onTestFinished(() => container.close());
    return { container, change: (files) => (write(root, files), container.reload()) };
  }

  test.each([
    ['pin=1x', 'pin=***'],
    ['apiKey=1x', 'apiKey=1x'],
  ])('that refuses %s shows %s, as @Property states', async (line, source) => {
    const { change } = await started();
    expect(await problem(() => change({ 'config/beans/gate.properties': line }), 'bad-value')).toMatchObject({
      source,
    });
  });

  test('shows a flat value that it refuses', async () => {
    const { change } = await started('limit=${max}');
    const { message } = await problem(() => change({ 'flat.properties': 'max=plenty' }), 'bad-value');
    expect(message).toContain('"plenty" is not a number');
  });

  test.each(['beta-two', 'sesame'])(
    'masks the new secret %s from then on, though nothing refers to it',
    async (secret) => {
      const { container, change } = await started();
      await change({ 'flat.properties': `db.password=${secret}` });
      expect(await printedBy(container, `refused ${secret}!`)).toContain('refused ***!');
    },
  );

  test('shows a new value that is stated to be no secret', async () => {
    const { container, change } = await started();
    await change({ 'flat.properties': 'site.key=pk-1234', 'config/beans/gate.properties': 'publicKey=${site.key}' });
    expect(await printedBy(container, 'refused pk-1234!')).toContain('refused pk-1234!');
  });
});

describe('the cause of an error', () => {
  test.each([
    ['is printed if the value is no secret', false],
    ['is not printed if the value is a secret, in whatever form it has that', true],
  ])('%s', async (_, secret) => {
    const schema = z.string().transform((text) => {
      throw new Error('refused', { cause: text.toUpperCase() });
    });
    @Singleton
    class Api {
      @Property({ secret: secret || undefined, type: String, schema }) code;
    }
    const error = await failure(() => wire([Api], { files: { 'beans/api.properties': 'code=beta-two' } }));
    expect(error.cause).toMatchObject({ cause: 'BETA-TWO' });
    expect(inspect(error).includes('BETA-TWO')).toBe(!secret);
  });

  test('is the first original error, also if an earlier problem has none', async () => {
    const refused = new Error('refused');
    const schema = z.string().transform(() => {
      throw refused;
    });
    @Singleton
    class Api {
      @Property({ type: Number }) port;
      @Property({ type: String, schema }) code;
    }
    const error = await failure(() => wire([Api], { files: { 'beans/api.properties': 'port=many\ncode=a' } }));
    expect(error.problems).toHaveLength(2);
    expect(error.cause).toBe(refused);
  });

  test('is printed if a declared module throws it, and it holds no secret', async () => {
    const files = { 'broken.cjs': "throw Object.assign(new Error('no driver'), { hint: 'install it' });" };
    expect(inspect(await failure(() => declare('it=../broken.cjs', { files })))).toContain('install it');
  });
});
