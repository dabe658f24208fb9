import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect, test } from 'vitest';
import { cli, project, run } from '../support/project.ts';

const FILES = {
  'dist/mail.js': `@Singleton export class Clock {}
    @Singleton export class SmtpMailer {
      @Inject(Clock) clock;
      @Inject @Named('SENDER') sender: string;
      @Property({ required: true, type: 'Duration' }) timeout;
      @Property({ secret: true }) pin = 'field-secret';
      maxRetries = 3;
      host = '';
      password = '';
      url = '';
      ports = [25, 587];
      cache = new Map();
      backup = null;
      constructor() { throw new Error('Nothing is constructed.'); }
      setBanner(text) {}
    }`,
  'config/dinistiq/app.properties':
    '# Where it listens.\nport=Integer(${PORT:8080})\noptions=Object(token=${T:literal-secret})',
  'config/defaults/smtpMailer.properties':
    '# The server: <b>a|b</b>.\n# password=commented-secret\nhost=localhost\npassword=default-secret',
  'config/beans/smtpMailer.properties':
    'host=${SMTP_URL.host}\npassword=${PW:fallback-secret}\nurl=pg://app:${P:url-secret}@db\nbackup=${clock}',
  'outside.env':
    'SMTP_URL=smtp://me:env-secret@mail\nDINISTIQ__SMTP_MAILER__MAX_RETRIES=7\nDINISTIQ_PROPERTIES=secrets',
  'secrets/SENDER': 'mounted-secret',
};
const settings = (root, ...args) => run(root, process.execPath, [cli, 'settings', 'dist', ...args]);

test('settings lists what can be set while nothing is, and exits with 0', () => {
  const { stdout, status } = settings(project(FILES), '--json');
  const { settings: list, variables } = JSON.parse(stdout);
  const byKey = Object.fromEntries(list.map((it) => [it.key ?? it.bean, it]));
  expect([status, Object.keys(byKey)]).toEqual([
    0,
    ['token', 'port', 'banner', 'host', 'maxRetries', 'password', 'pin', 'ports', 'SENDER', 'timeout', 'url'],
  ]);
  expect(byKey).toMatchObject({
    port: { type: 'Integer', default: '8080', value: '8080', variable: 'DINISTIQ__PORT', comment: 'Where it listens.' },
    host: { type: 'String', default: 'localhost', required: true, comment: 'The server: <b>a|b</b>.' },
    maxRetries: {
      type: 'Number',
      default: '3',
      value: '3',
      origin: 'the class',
      required: false,
      variable: 'DINISTIQ__SMTP_MAILER__MAX_RETRIES',
    },
    ports: { type: 'List of Number', default: '25, 587' },
    pin: { secret: true, default: '***' },
    timeout: { type: 'Duration', required: true },
  });
  expect(variables.map(({ name, required, secret, fallback }) => [name, required, secret, fallback])).toEqual([
    ['P', false, true, '***'],
    ['PORT', false, false, '8080'],
    ['PW', false, true, '***'],
    ['SENDER', true, false, undefined],
    ['SMTP_URL', true, false, undefined],
    ['T', false, true, '***'],
  ]);
});

test.each(['text', 'markdown', 'env', 'json'])('no secret appears in the format %s, set or not', (format) => {
  const root = project(FILES);
  for (const args of [[], ['--env-file', 'outside.env']]) {
    const { output, status } = settings(root, '--format', format, ...args);
    expect([status, output.match(/\w+-secret/g), output]).toEqual([
      0,
      null,
      expect.stringContaining('DINISTIQ__SMTP_MAILER__HOST'),
    ]);
  }
});

test('the env format sets only what is required, and markdown keeps text as text', () => {
  const root = project(FILES);
  expect(Object.keys(parseEnv(settings(root, '--format', 'env').stdout)).sort()).toEqual([
    'DINISTIQ__SMTP_MAILER__TIMEOUT',
    'SENDER',
    'SMTP_URL',
  ]);
  expect(settings(root, '--format', 'markdown').stdout).toContain(
    String.raw`| DINISTIQ__SMTP_MAILER__HOST | The server: \<b\>a\|b\</b\>. |`,
  );
});

test.each([
  ['String(Shop)', []],
  ['String(${SITE})', ['SITE']],
])('a point that the literal %s fills has that origin, and the env format does not blank it', (literal, active) => {
  const root = project({
    'dist/page.js': "@Singleton export class Page { @Inject @Named('title') title: string; }",
    'config/dinistiq/app.properties': `title=${literal}`,
  });
  const listed = JSON.parse(settings(root, '--json').stdout).settings.find(({ bean }) => bean === 'page');
  expect(listed).toMatchObject({ origin: 'the bean title', required: false });
  expect(Object.keys(parseEnv(settings(root, '--format', 'env').stdout))).toEqual(active);
});

test('explain and graph show a variable, a secret file and a flat file as origins', () => {
  const root = project({ ...FILES, 'flat.yaml': '\nPORT: 81' });
  const env = { DINISTIQ_PROPERTIES: [join(root, 'secrets'), 'flat.yaml'].join(':') };
  const output = (...args) =>
    run(root, process.execPath, [cli, ...args, 'dist', '--env-file', 'outside.env'], { env }).stdout;
  expect(output('explain', 'smtpMailer')).toContain('set in the environment  DINISTIQ__SMTP_MAILER__MAX_RETRIES=7');
  const page = output('graph', '--format', 'html', '--values');
  for (const text of ['SENDER is from the secret file secrets/SENDER', 'PORT is from flat.yaml:2', 'MAX_RETRIES=7'])
    expect(page).toContain(text);
  expect(page).not.toContain('mounted-secret');
});
