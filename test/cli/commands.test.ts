import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, dinistiq, folder, project, run, start, write } from '../support/project.ts';

const FILES = {
  'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['app'] } }),
  'app/mail.js': `console.log('loading'); setInterval(() => {}, 1000);
    export const Mailer = token('Mailer');
    @Singleton @Primary @Implements(Mailer) export class Smtp {
      host = ''; @Property({ type: Number }) port; @Property({ secret: true }) pin; password; url;
      constructor() { console.error('constructed'); }
      @PreDestroy close() { console.error('closed'); }
    }
    @Singleton @Implements(Mailer) export class Pigeon {}
    @Singleton @Profile('cloud') @Implements(Mailer) export class Ses { @Inject @Named region; }
    @Singleton export class Signup { @Inject(Mailer) mailer; @Inject(provider(Pigeon)) spare; }`,
  'config/defaults/smtp.properties': 'host=localhost\nport=25\npin=0hunter2',
  'config/beans/smtp.properties':
    'port=${PORT:587}\npin=1hunter2\npassword=${P:2hunter2}\nurl=smtp://me:3hunter2@${host}/${password}',
};
const app = (files) => project({ ...FILES, ...files });

describe('check', () => {
  test('constructs nothing, lists what only a start can check, and ends although a module left a timer', () => {
    expect(dinistiq(app(), 'check')).toMatchObject({
      status: 0,
      stderr: 'loading\n',
      stdout: expect.stringMatching(/smtp\.properties:4 {2}smtp: url[^]*3 beans, no problems\.\n$/),
    });
  });

  test('prints all problems with their lines, and exits with 1', () => {
    const root = app({
      'config/beans/smtp.properties': 'port=80x\nhost=${HSOT}',
      'config/beans/singup.properties': 'a=1',
    });
    const { status, stdout } = dinistiq(root, 'check', '-DHOST=a', '--profile', 'cloud');
    expect(status).toBe(1);
    expect(stdout.replace(/mail\.js:\d+/, 'mail.js')).toMatchInlineSnapshot(`
      "config/beans/singup.properties  unused-file (warning)
        No bean or scanned class is named singup, so these settings are not used. Did you mean signup?

      app/mail.js  missing-bean
        ses -> field region needs region, and nothing is named region.
        Set region in beans/ses.properties or the environment, or declare it.

      config/beans/smtp.properties:1  bad-value
        port=80x
        The value "80x" is not a number. Write digits only, with no unit.

      config/beans/smtp.properties:2  unresolved-reference
        host=\${HSOT}
        Nothing is named HSOT. Did you mean HOST?
        Set it in the environment, or give a fallback: \${HSOT:value}.

      Only a start can check these keys (use --start, or give the field a type with @Property):
        config/beans/smtp.properties:2  smtp: host
        config/defaults/smtp.properties:3  smtp: pin

      4 beans, 3 problems, 1 warning.
      "
    `);
  });

  test('--json is JSON alone, and --external stands in for what the application passes', () => {
    const root = app();
    const check = (...args) => JSON.parse(dinistiq(root, 'check', '--json', '--profile=cloud', ...args).stdout);
    expect(check()).toMatchObject({
      ok: false,
      problems: [{ code: 'missing-bean', bean: 'ses', file: join(root, 'app/mail.js') }],
    });
    expect(check('--external', 'region')).toMatchObject({
      ok: true,
      problems: [],
      unchecked: expect.arrayContaining([expect.objectContaining({ key: 'url', line: 4 })]),
    });
  });

  test('--start finds a misspelt plain field, and closes', () => {
    const root = app({ 'config/beans/smtp.properties': 'hots=a' });
    expect(dinistiq(root, 'check').status).toBe(0);
    expect(dinistiq(root, 'check', '--start')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Did you mean host?'),
    });
    expect(dinistiq(app(), 'check', '--start')).toMatchObject({ status: 0, stderr: 'loading\nconstructed\nclosed\n' });
  });

  test('takes folders and --config from the command line, and the defaults from any subfolder', () => {
    const root = app({
      'other/dinistiq/a.properties': 'a=Nope',
      'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: 'app', config: 'other' } }),
    });
    expect([
      dinistiq(join(root, 'app'), 'check').status,
      dinistiq(root, 'check', 'app', '--config', 'config').status,
    ]).toEqual([1, 0]);
  });

  test.each([
    [
      'doubling keys',
      ['k0=String(ab)', ...Array.from({ length: 40 }, (_, n) => `k${n + 1}=String(\${k${n}}\${k${n}})`)].join('\n'),
    ],
    ['deep nesting', `k=${'List('.repeat(200_000)}`],
    ['a large file', 'a=b\n'.repeat(3_000_000)],
  ])('refuses %s within a heap of 128 MB', (_, text) => {
    const { status, stdout } = run(project({ 'config/dinistiq/a.properties': text }), process.execPath, [
      '--max-old-space-size=128',
      cli,
      'check',
      '--json',
    ]);
    expect([status, JSON.parse(stdout).problems.map((it) => it.code)]).toEqual([1, ['limit']]);
  });
});

describe('explain', () => {
  test('says which line won, which it beat, and where a reference led', () => {
    expect(dinistiq(app(), 'explain', 'smtp', '-DPORT=2525').stdout.replace(/mail\.js:\d+/, 'mail.js'))
      .toMatchInlineSnapshot(`
      "smtp
        class     Smtp
        types     Mailer
        scope     singleton, primary
        origin    the class Smtp (app/mail.js)
        used by   signup

      Settings
        host: "localhost"
          set in config/defaults/smtp.properties:1  host=localhost
        port: 2525
          set in config/beans/smtp.properties:1  port=\${PORT:587}
          PORT is from the properties
          beat   config/defaults/smtp.properties:2  port=25
        pin: ***
          set in config/beans/smtp.properties:2  pin=***
          beat   config/defaults/smtp.properties:3  pin=***
          checked and converted at the start
        password: ***
          set in config/beans/smtp.properties:3  password=***
          P is not set, so its fallback applies
        url: ***
          set in config/beans/smtp.properties:4  url=smtp://me:***@\${host}/\${password}
          P is not set, so its fallback applies
          checked and converted at the start
      "
    `);
  });

  test('says why a bean was chosen, or left out', () => {
    const root = app();
    expect(dinistiq(root, 'explain', 'signup').stdout).toContain(
      'field mailer: smtp\n    because it is @Primary\n    passed over: pigeon',
    );
    expect(dinistiq(root, 'explain', 'ses').stdout).toContain(
      "was left out: @Profile('cloud') does not hold, as no profile is active",
    );
    expect(JSON.parse(dinistiq(root, 'explain', 'Mailer', '--json').stdout).beans.map((it) => it.name)).toEqual([
      'pigeon',
      'smtp',
    ]);
    expect(dinistiq(root, 'explain', 'smpt')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Did you mean smtp?'),
    });
  });
});

describe('graph', () => {
  test('prints Mermaid, DOT and JSON', () => {
    const root = app();
    expect(dinistiq(root, 'graph').stdout).toBe(
      'flowchart LR\n  b0["pigeon"]\n  b1["signup"]\n  b2["smtp"]\n  b1 --> b2\n  b1 -.-> b0\n',
    );
    expect(dinistiq(root, 'graph', '--format', 'dot').stdout).toContain('b1 -> b0 [style=dashed];');
    expect(JSON.parse(dinistiq(root, 'graph', '--json').stdout).edges).toContainEqual({
      from: 'signup',
      to: 'smtp',
      viaProvider: false,
    });
  });

  test('gives each bean its role', () => {
    const root = project({
      'app/beans.js': `class Base { getUrlPatterns() { return ['/']; } }
        @Singleton export class Home extends Base { doGet() {} }
        @Singleton export class Store {}`,
      'config/dinistiq/a.properties': 'port=Integer(80)\nshop=${store}\nlisten=${port}',
    });
    const { beans } = JSON.parse(dinistiq(root, 'graph', 'app', '--json').stdout);
    expect(Object.fromEntries(beans.map(({ name, role }) => [name, role]))).toEqual({
      home: 'servlet',
      port: 'value',
      store: 'other',
    });
  });

  test('keeps names and values text', () => {
    const root = project({
      'config/dinistiq/a.properties': 'a"]-->x[\\\\"</script>\\n&lt;=String(</script><!-- $& -->)',
    });
    const graph = (format) => dinistiq(root, 'graph', '--format', format).stdout;
    expect(graph('mermaid')).toMatch(/^flowchart LR\n {2}b0\["[\w#;-]+"\]\n$/);
    expect(graph('dot')).toContain(String.raw`b0 [label="a\"]-->x[\\\"</script>\\n&amp;lt;"];`);
    const data = /<script id="data"[^>]*>([^<]*)<\/script>/.exec(graph('html'))[1];
    expect(JSON.parse(data).beans).toMatchObject([
      { name: 'a"]-->x[\\"</script>\n&lt;', value: '"</script><!-- $& -->"' },
    ]);
  });
});

test('no output holds a secret', () => {
  const root = app({
    'config/dinistiq/a.properties': 'credentials=Map\nbase=String(4hunter2)\napiKey=String(${base})',
    'config/beans/credentials.properties': 'ada=5hunter2',
  });
  for (const args of [
    ['check', '--json'],
    ['explain', 'smtp'],
    ['explain', 'base'],
    ['graph', '--format=json'],
    ['graph', '--format=html'],
  ]) {
    const { status, output } = dinistiq(root, ...args);
    expect([status, output.match(/\dhunter2/g)]).toEqual([0, null]);
  }
});

test('run starts the container, and closes it on a signal', async () => {
  const running = await start(app(), [cli, 'run'], /Started 3 beans/);
  expect([await running.stop(), running.output]).toEqual([0, expect.stringMatching(/closed\n$/)]);
  expect(dinistiq(app(), 'run', '--profile', 'cloud')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('missing-bean'),
  });
});

test('init overwrites nothing, and keeps out of another project', () => {
  const root = write(folder(), { 'src/greeter.ts': 'mine', 'package.json': '{ "scripts": { "start": "mine" } }' });
  const { kept, written, commands } = JSON.parse(dinistiq(root, 'init', '--json').stdout);
  expect([kept, readFileSync(join(root, 'src/greeter.ts'), 'utf8')]).toEqual([
    ['src/greeter.ts', 'package.json'],
    'mine',
  ]);
  expect(written).toContain('.gitignore');
  expect(commands[0]).toMatch(/^npm pkg set (?!.*scripts\.start).*scripts\.test/);
  expect(commands.slice(-2)).toEqual(['npm test', 'npx -c "tsc && node dist/main.js"']);
  const other = write(folder(), { 'tsconfig.json': '{}' });
  expect([dinistiq(other, 'init').status, readdirSync(other)]).toEqual([1, ['tsconfig.json']]);
});

describe('the command line', () => {
  test.each(['check', 'explain', 'graph', 'run', 'init', 'compile'])('%s has --help', (command) => {
    expect(dinistiq(folder(), command, '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Usage: dinistiq ${command} `),
    });
  });

  test.each([
    [[], 'Usage'],
    [['chekc'], 'Did you mean check?'],
    [['check', '--jsno'], 'Did you mean --json?'],
    [['check'], 'Name the folders'],
    [['check', '.', '-Dx'], 'name=value'],
    [['explain'], 'Name the bean'],
    [['graph', '--format', 'svg'], 'mermaid, dot, json, html'],
  ])('%j is a wrong use', (args, text) => {
    expect(dinistiq(folder(), ...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(text) });
  });

  test('has colour only on a terminal, and not with NO_COLOR', () => {
    const root = app({ 'terminal.cjs': 'process.stdout.isTTY = true;' });
    const hasColour = (args, env) =>
      run(root, process.execPath, [...args, cli, 'check'], {
        env: { NO_COLOR: undefined, TERM: 'xterm', ...env },
      }).stdout.includes('\u001b[');
    const terminal = ['--require', './terminal.cjs'];
    expect([hasColour([]), hasColour(terminal), hasColour(terminal, { NO_COLOR: '1' })]).toEqual([false, true, false]);
  });
});
