import { inspect } from 'node:util';
import { Dinistiq, Inject, Named, PostConstruct, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { failure, problem, wire } from '../support/containers.ts';
import { node, project } from '../support/project.ts';

test('planning reports all problems at once, each once, with file and line', () => {
  const bean = (name, needs = '') => `export class ${name} {}\nSingleton(${name}); Inject(${needs})(${name});`;
  const file = (...lines) => ["import { Inject, RequestScoped, Singleton } from 'dinistiq';", ...lines].join('\n');
  const root = project({
    'dist/billing/tax-table.js': 'export class TaxTable {}\nexport class AuditLog {}',
    'dist/billing/invoices.js': file(
      "import { AuditLog, TaxTable } from './tax-table.js';",
      bean('Invoices', 'AuditLog, TaxTable'),
      bean('Checkout', 'Invoices'),
    ),
    'dist/cycle.js': file(
      bean('Rock', '() => Paper'),
      bean('Paper', '() => Scissors'),
      bean('Scissors', 'Rock'),
      bean('Bystander', 'Rock, Paper'),
    ),
    'dist/scopes.js': file('export class Cart {}\nRequestScoped(Cart);', bean('Mailer', 'Cart')),
    'config/dinistiq/app.properties': 'audit=AuditLgo\nport=Integer(80x)\nurl=String(http://localhost:${port})',
    'config/beans/mailer.properties': '# SMTP\n\npassword=${SMTP_PASSWROD}',
    'main.js': `import { Dinistiq } from 'dinistiq';
      await Dinistiq.create('dist', {}, { env: { SMTP_PASSWORD: 'x' } }).catch((error) => console.log(error.message));`,
  });
  expect(node(root, 'main.js').output).toMatchInlineSnapshot(`
    "6 problems in the wiring:

    config/beans/mailer.properties:3  unresolved-reference
      password=\${SMTP_PASSWROD}
      Nothing is named SMTP_PASSWROD. Did you mean SMTP_PASSWORD?
      Set it in the environment, or give a fallback: \${SMTP_PASSWROD:value}.

    config/dinistiq/app.properties:1  unknown-class
      audit=AuditLgo
      No scanned class, literal or package has this name. Did you mean AuditLog?

    config/dinistiq/app.properties:2  bad-value
      port=Integer(80x)
      The value "80x" is not a whole number. Write digits only, with no unit.

    dist/billing/invoices.js:3  missing-bean
      checkout -> invoices -> constructor parameter 2 needs a TaxTable, and no bean is one.
      TaxTable (dist/billing/tax-table.js:1) has no scope: add @Singleton, or declare taxTable=TaxTable.

    dist/cycle.js:4  cycle
      These beans need each other: paper -> scissors -> rock -> paper
        paper: constructor parameter 1 (dist/cycle.js:4)
        scissors: constructor parameter 1 (dist/cycle.js:6)
        rock: constructor parameter 1 (dist/cycle.js:2)
      Break the cycle: ask for one of them with provider(...).

    dist/scopes.js:4  scope-mismatch
      The singleton mailer would keep the first cart for ever, and that has the scope request: mailer -> cart
      In its constructor parameter 1, ask with provider(...), or give it that scope too.
    "
  `);
});

test('wrong arguments say what is expected', async () => {
  expect((await problem(() => new Dinistiq([], {}, { overides: [] }), 'bad-argument')).message).toContain(
    'Did you mean overrides?',
  );
  await problem(() => new Dinistiq([], {}, { classes: [undefined] }), 'bad-argument');
  await problem(() => new Dinistiq([class Bean {}]), 'bad-argument');
  await problem(() => wire([], { externals: { port: undefined } }), 'bad-argument');
  expect((await Dinistiq.plan([], { profiles: ['prod'] }, { config: [] })).warnings).toMatchObject([
    { message: expect.stringContaining('third argument') },
  ]);
});

describe('a secret', () => {
  @Singleton
  class Client {
    @Property({ type: Number }) password;
    @Property({ type: Number, secret: true }) pin;
    @Property({ type: Number }) port;
    @Inject @Named('API_TOKEN') @Property({ type: Number }) code;
    url;
    @PostConstruct connect() {
      throw new Error(`cannot reach ${this.url}`);
    }
  }

  test.each([
    ['beans/client', 'password=hunter2'],
    ['beans/client', 'pin=hunter2'],
    ['beans/client', 'pinn=hunter2'],
    ['beans/client', 'pasword=hunter2'],
    ['beans/client', 'url=\npassword=\nhunter2'],
    ['beans/client', 'port=pg:/me:hunter2@db/x'],
    ['beans/client', 'port={"user":"me","password":"hunter2"}'],
    ['beans/client', 'pin=${other}\nother=hunter2'],
    ['beans/client', 'passwrod=x\ndbPassword=hunter2'],
    ['beans/client', 'password=String(hunter2'],
    ['beans/client', 'password=${UNSET}hunter2'],
    ['beans/client', 'port=x${DB_SECRET}'],
    ['beans/client', 'port=${DB_PASSWORD:hunter2}'],
    ['beans/client', 'port=pg://me:hunter2@db/x'],
    ['beans/client', 'port=${DB}'],
    ['beans/client', 'port=${DB.password}'],
    ['beans/client', 'port=https://db/?token=hunter2&a=1'],
    ['beans/client', 'url=${DB}'],
    ['beans/client', 'url=key ${DB_SECRET}'],
    ['beans/client', 'code=${DB_SECRET}'],
    ['beans/client', 'password=hunter2\\u'],
    ['dinistiq/app', 'apiKey=hunter2'],
    ['dinistiq/app', 'apiKey=hunter2#Export'],
    ['dinistiq/app', 'apiKey=Integer(hunter2)'],
    ['dinistiq/app', 'secret=String(hunter2${secret2})\nsecret2=String(${secret})'],
    ['dinistiq/app', 'options=Object(password=hunter2, port=Integer(x))'],
    ['dinistiq/app', 'db=pg://me:hunter2@db/x'],
  ])('is masked in %s: %s', async (file, text) => {
    const warnings = [];
    const env = { DB_SECRET: 'hunter2', DB: 'pg://me:hunter2@db/x', API_TOKEN: '1' };
    const error = await failure(() =>
      wire([Client], { files: { [`${file}.properties`]: text }, env, onWarning: (it) => warnings.push(it) }),
    );
    expect(inspect([error, error.problems, warnings], { depth: 9 })).not.toContain('hunter2');
  });

  test.each([
    ['message', 'new Error(`refused ${this.password}`)'],
    ['member', "Object.assign(new Error('refused'), { options: { password: this.password } })"],
  ])('in the %s of a cause is not printed when the start fails uncaught', (_, error) => {
    const root = project({
      'dist/db.js': `@Singleton export class Db { password = ''; @PostConstruct open() { throw ${error}; } }`,
      'config/beans/db.properties': 'password=hunter2',
      'main.js': `import { Dinistiq } from 'dinistiq';
        await Dinistiq.create('dist').catch((error) => { console.log(error.cause.name); throw error; });`,
    });
    const { status, stdout, stderr } = node(root, 'main.js');
    expect([status, stdout]).toEqual([1, 'Error\n']);
    expect(stderr).toContain('db failed in @PostConstruct open(): refused');
    expect(stderr).not.toContain('hunter2');
  });

  test('that a cause does not hold leaves that cause in print', async () => {
    const files = { 'beans/client.properties': 'password=12345678\nurl=nowhere' };
    const error = await failure(() => wire([Client], { files, env: { API_TOKEN: '1' } }));
    expect(inspect(error)).toContain('[cause]: Error: cannot reach nowhere');
  });

  test('is masked at a @Named point', async () => {
    expect((await problem(() => wire([Client], { env: { API_TOKEN: 'hunter2' } }), 'bad-value')).message).toBe(
      'client -> field code, from API_TOKEN: the value is not a number. Write digits only, with no unit.',
    );
  });
});
