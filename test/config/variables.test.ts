import { delimiter } from 'node:path';
import { Bean, Factory, Inject, Named, Profile, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, failure, plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Clock {}

@Singleton
class SmtpMailer {
  maxRetries = 3;
  host = 'localhost';
  url = '';
  timeout = 0;
  untyped;
  clock;
  @Property({ type: [Number] }) ports;
  @Property({ secret: true, type: Number }) pin;
  _tls = false;
  set tls(value) {
    this._tls = value;
  }
  get tls() {
    return this._tls;
  }
}

const FILES = {
  'beans/smtpMailer.properties':
    'maxRetries=5\nurl=smtp://${host}\nhost=file\ntimeout=Duration(1s)\nuntyped=1\nclock=${clock}\n@lazy=false',
};
const mailerWith = (env, files = FILES) => wire([Clock, SmtpMailer], { env, files }).getBean(SmtpMailer);

describe('DINISTIQ__BEAN__KEY', () => {
  test('wins over every file, in any spelling, and takes the type of its target or of the line that it replaces', () => {
    const env = {
      DINISTIQ__SMTP_MAILER__MAX_RETRIES: '7',
      dinistiq__smtpmailer__host: 'outside',
      DINISTIQ__SMTP_MAILER__TIMEOUT: '1m',
      DINISTIQ__SMTP_MAILER__UNTYPED: '2',
      DINISTIQ__SMTP_MAILER__PORTS: '25, 587',
      DINISTIQ__SMTP_MAILER__TLS: 'yes',
    };
    expect(mailerWith(env)).toMatchObject({
      maxRetries: 7,
      url: 'smtp://outside',
      timeout: 60_000,
      untyped: 2,
      ports: [25, 587],
      tls: true,
    });
  });

  test.each(['${HOME}', 'Integer(1)', 'node:fs#rmSync', ' a\\n ', ''])('stays text: %j', (text) => {
    expect(mailerWith({ DINISTIQ__SMTP_MAILER__HOST: text }).host).toBe(text);
  });

  test('reaches points, results of functions, aliases, entries, children and createBean', async () => {
    @Singleton
    class Server {
      @Inject @Named('HTTP_PORT') port = 0;
    }
    @Factory
    class Parts {
      @Bean(Object) pool() {
        return { maxSize: 1 };
      }
    }
    class Letter {
      copies = 1;
    }
    const env = {
      DINISTIQ__WEB__HTTP_PORT: '81',
      DINISTIQ__POOL__MAX_SIZE: '9',
      DINISTIQ__OPTIONS__SSL__ENABLED: 'off',
      DINISTIQ__OPTIONS__WAIT: '2s',
      DINISTIQ__LETTER__COPIES: '4',
    };
    const files = { 'beans/options.properties': 'ssl.enabled=true' };
    const container = declare('web=${server}\noptions=Object(wait=Duration(1s))', {
      classes: [Server, Parts, Letter],
      env,
      files,
    });
    expect(['server', 'pool', 'options'].map((name) => ({ ...container.getBean(name) }))).toEqual([
      { port: 81 },
      { maxSize: 9 },
      { wait: 2000, ssl: { enabled: false } },
    ]);
    const child = await container.createChild(
      [],
      {},
      { config: write(folder(), { 'defaults/letter.properties': 'copies=2' }) },
    );
    for (let use = 0; use < 20; use++)
      expect([container, child].map((it) => it.createBean(Letter).copies)).toEqual([4, 4]);
  });

  test.each([
    [
      'DINISTIQ__SMTP_MAILER__MAX_RETRYS',
      '7',
      'unknown-property',
      'Did you mean maxRetries, which is DINISTIQ__SMTP_MAILER__MAX_RETRIES?',
    ],
    ['DINISTIQ__SMTP_MAILER__MAX_RETRIES', 'many', 'bad-value', 'is not a number'],
    ['DINISTIQ__SMTP_MAILER__LAZY', 'true', 'unknown-property', 'has no key LAZY'],
    ['DINISTIQ__SMTP_MAILER__@LAZY', 'true', 'unknown-property', 'sets no @ key'],
    ['DINISTIQ__SMTP_MAILER__CLOCK', 'other', 'bad-value', 'never names one'],
    ['DINISTIQ__SMTP_MAILER', 'LogMailer', 'bad-value', 'never names a class'],
  ])('%s=%s is a problem that names it', async (name, value, code, text) => {
    const { message } = await problem(() => mailerWith({ [name]: value }), code);
    expect([message.startsWith(`${name}: `), message]).toEqual([true, expect.stringContaining(text)]);
  });

  test.each(['PIN', 'PINN', 'PASSWORD'])('does not show a secret under %s', async (key) => {
    expect((await failure(() => mailerWith({ [`DINISTIQ__SMTP_MAILER__${key}`]: 'hunter2' }))).message).not.toContain(
      'hunter2',
    );
  });

  test('is a problem where two variables, two keys or two beans collide', async () => {
    await problem(
      () => mailerWith({ DINISTIQ__SMTP_MAILER__HOST: 'a', DINISTIQ__SMTPMAILER__HOST: 'b' }),
      'duplicate-name',
    );
    await problem(() => declare('it=Map(a.b=1, aB=2)', { env: { DINISTIQ__IT__AB: '3' } }), 'duplicate-name');
    await problem(() => declare('a.b=Integer(1)\naB=Integer(2)', { env: { DINISTIQ__AB: '3' } }), 'duplicate-name');
  });

  test('for no bean is a warning, and so is any other variable of ours that means nothing', async () => {
    @Singleton
    @Profile('dev')
    class Debug {}
    const env = {
      DINISTIQ__SMTP_MALER__HOST: 'a',
      DINISTIQ__DEBUG__LEVEL: '1',
      DINISTIQ_PROFILE: 'dev',
      DINISTIQ_PORT: '80',
      DINISTIQ_APP_SERVICE_HOST: 'set by Kubernetes',
    };
    expect((await plan([SmtpMailer, Debug], { env })).warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('two underscores: DINISTIQ__PORT'),
      expect.stringContaining('Did you mean DINISTIQ_PROFILES?'),
      expect.stringContaining('debug was left out'),
      expect.stringContaining('Did you mean smtpMailer'),
    ]);
  });
});

test('DINISTIQ__NAME gives a declared literal a new value of its type', async () => {
  const text = 'port=Integer(${UNSET})\nurl=String(http://a:${port})\nwaits=List(Duration(1s))\ndebug=${DEBUG:false}';
  const container = declare(text, { env: { DINISTIQ__PORT: '81', DINISTIQ__WAITS: '2s, 1m', DINISTIQ__DEBUG: 'on' } });
  expect(['port', 'url', 'waits', 'debug'].map((name) => container.getBean(name))).toEqual([
    81,
    'http://a:81',
    [2000, 60_000],
    true,
  ]);
  await problem(() => declare('port=Integer(80)', { env: { DINISTIQ__PORT: '${PORT}' } }), 'bad-value');
});

test("DINISTIQ_CONFIG adds roots after the application's own, and a missing one is a problem", async () => {
  const root = (text) => write(folder(), { 'dinistiq/a.properties': text });
  const DINISTIQ_CONFIG = [root('a=Integer(2)\nb=Integer(2)'), root('b=Integer(3)'), ''].join(delimiter);
  const container = declare('a=Integer(1)\nb=Integer(1)', { env: { DINISTIQ_CONFIG } });
  expect([container.getBean('a'), container.getBean('b')]).toEqual([2, 3]);
  const missing = await problem(
    () => declare('a=Integer(1)', { env: { DINISTIQ_CONFIG: `${folder()}/none` } }),
    'bad-file',
  );
  expect(missing.message).toContain('DINISTIQ_CONFIG');
});
