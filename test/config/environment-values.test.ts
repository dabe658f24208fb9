import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { declare, plan, saying } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const saved = (text) => join(write(folder(), { '.env': text }), '.env');
const planned = (text, options) => plan([], { files: { 'dinistiq/app.properties': text }, ...options });

describe('a value in a file of the option envFiles', () => {
  test.each([
    ['X=pg://${USER}@${HOST}/shop', 'pg://app@db/shop'],
    ['X=a \\${USER} b', 'a ${USER} b'],
    ['X=<${PORT:-[${HOST}]}>', '<[db]>'],
  ])('keeps the text around its references: %s', (text, value) => {
    const options = { envFiles: saved(text), env: { USER: 'app', HOST: 'db' } };
    expect(declare('it=String(${X})', options).getBean('it')).toBe(value);
  });

  test('is warned of if a value that it is built from lacks a variable', async () => {
    const { warnings } = await planned('it=${URL}', { envFiles: saved('URL=pg://${HOST}\nHOST=${STAGE}.db') });
    expect(warnings).toMatchObject([{ code: 'doubtful-value', message: saying('HOST refers to STAGE') }]);
  });

  test('is warned of at its line if it is a setting and lacks a variable', async () => {
    const envFiles = saved('A=1\nDINISTIQ__IT__HOST=${STAGE}.db');
    class Db {
      host = '';
    }
    const { warnings } = await plan([Db], { files: { 'dinistiq/app.properties': 'it=Db' }, envFiles });
    expect(warnings).toMatchObject([{ code: 'doubtful-value', file: envFiles, line: 2, message: saying('STAGE') }]);
  });

  test('may nest 64 fallbacks, and no more', async () => {
    const nested = (depth) => ({ envFiles: saved(`X=${'${NO:-'.repeat(depth)}end${'}'.repeat(depth)}`) });
    expect(declare('it=${X}', nested(64)).getBean('it')).toBe('end');
    expect((await planned('it=Map', nested(65))).problems).toMatchObject([
      { code: 'limit', line: 1, message: saying('X nests deeper than 64') },
    ]);
  });

  test('may grow to 1 MB, and no further', async () => {
    const env = { HALF: 'x'.repeat(512 * 1024), ONE: 'x' };
    const problemsWith = async (text) => (await planned('it=Map', { envFiles: saved(text), env })).problems;
    const tooLarge = [{ code: 'limit', line: 1, message: saying('X grows past 1 MB') }];
    expect(await problemsWith('X=${HALF}${HALF}')).toEqual([]);
    expect(await problemsWith('X=${HALF}${HALF}${ONE}')).toMatchObject(tooLarge);
    expect(await problemsWith(`X=${'${HALF}'.repeat(2000)}`)).toMatchObject(tooLarge);
  });
});

test('a part of a URL in a secret file that is missing is blamed on that file', async () => {
  const { problems } = await planned('it=${DB.host}', { env: { DB_FILE: join(folder(), 'absent') } });
  expect(problems).toMatchObject([{ code: 'bad-file', message: saying('DB_FILE names a file') }]);
});

test('a child does not repeat the warning of a setting that lacks a variable', async () => {
  class Db {
    host = '';
  }
  const warnings = [];
  const options = { classes: [Db], envFiles: saved('DINISTIQ__DB__HOST=${STAGE}.db') };
  const parent = declare('db=Db', { ...options, onWarning: ({ code }) => warnings.push(code) });
  await parent.createChild([], {}, { config: write(folder(), { 'dinistiq/app.properties': 'it=Map' }) });
  expect(warnings).toEqual(['doubtful-value']);
});

test('a setting is not taken for a variable of Kubernetes because its name is like one', () => {
  class Client {
    serviceHost = '';
    port = '';
  }
  const env = { DINISTIQ__API__SERVICE_HOST: 'a', DINISTIQ__API__PORT: 'tcp://b:1' };
  expect(declare('api=Client', { classes: [Client], env }).getBean('api')).toEqual({
    serviceHost: 'a',
    port: 'tcp://b:1',
  });
});

describe('an environment that finds a name in any case', () => {
  const upper = (name) => String(name).toUpperCase();
  const variables = { Temp: 'a', USERNAME: 'b', Path: 'c' };
  const spelt = (name) => Object.keys(variables).find((other) => upper(other) === upper(name));
  const env = new Proxy(variables, { has: (_, name) => Boolean(spelt(name)), get: (all, name) => all[spelt(name)] });

  async function warningsOn(platform, name) {
    const real = Object.getOwnPropertyDescriptor(process, 'platform');
    onTestFinished(() => void Object.defineProperty(process, 'platform', real));
    Object.defineProperty(process, 'platform', { value: platform });
    return (await planned(`it=\${${name}}`, { env })).warnings;
  }

  test('gives a warning on Windows for a name that other systems would not find', async () => {
    expect(await warningsOn('win32', 'username')).toMatchObject([
      { code: 'doubtful-value', message: saying('finds the variable USERNAME only because Windows ignores case') },
    ]);
  });

  test.each([
    ['win32', 'USERNAME'],
    ['win32', 'PATH'],
    ['linux', 'username'],
  ])('gives none on %s for %s', async (platform, name) => {
    expect(await warningsOn(platform, name)).toEqual([]);
  });
});
