import { Dinistiq, Inject, Named, Singleton, token, Implements } from 'dinistiq';
import { expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';
import { dinistiq, project } from '../support/project.ts';

test("after a class is renamed, its old settings file and references to it get 'did you mean'", async () => {
  @Singleton
  class SmtpMailSender {}
  @Singleton
  class Shop {
    mailer = null;
  }
  const files = { 'beans/smtpMailer.properties': 'host=a', 'beans/shop.properties': 'mailer=${smtpMailer}' };
  const { problems, warnings } = await plan([SmtpMailSender, Shop], { files });
  expect([...problems, ...warnings]).toMatchObject(
    Array(2).fill({ message: expect.stringContaining('Did you mean smtpMailSender?') }),
  );
});

test('parameters that are named like two beans of one type are told how to keep them apart', async () => {
  class Db {}
  @Singleton
  @Named('primary')
  class Primary extends Db {}
  @Singleton
  @Named('replica')
  class Replica extends Db {}
  @Singleton
  class Reports {
    constructor(primary: Db, replica: Db) {
      Object.assign(this, { primary, replica });
    }
  }
  const { problems } = await plan([Primary, Replica, Reports]);
  expect(problems.map(({ message }) => /@Named\('\w+'\)/.exec(message)[0])).toEqual([
    "@Named('primary')",
    "@Named('replica')",
  ]);
});

test('two tokens of one name are told apart', async () => {
  const [One, Other] = [token('Mailer'), token('Mailer')];
  @Singleton
  @Implements(One)
  class Smtp {}
  @Singleton
  class Shop {
    @Inject(Other) mailer;
  }
  expect((await problem(() => wire([Smtp, Shop]), 'missing-bean')).message).toMatch(
    /smtp has another type named Mailer from \S*hints/,
  );
});

test.each([
  ['createBean', Singleton, 'the decorator @Singleton'],
  ['getBean', Singleton, 'the decorator @Singleton'],
  ['createBean', () => Dinistiq, 'the function without a name'],
])('%s names a wrong argument, and does not print it', async (method, argument, words) => {
  expect((await problem(() => wire([])[method](argument), 'bad-argument')).message).toContain(`and got ${words}.`);
});

test('a module that only imports one that makes a container is not said to make it', () => {
  const root = project(
    {
      'dist/a.js': "require('./main.js');\nexports.A = class A {};",
      'dist/main.js': "new (require('dinistiq').Dinistiq)([]);",
    },
    { type: 'commonjs' },
  );
  expect(dinistiq(root, 'check', 'dist').stdout).toContain(
    'Loading this module runs dist/main.js, which makes a container',
  );
});
