import { Bean, Factory, Inject, Named, Profile, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, problem, wire } from '../support/containers.ts';

class Smtp {}
class Ses {}
class Retrying {
  constructor(readonly inner) {}
}

describe('a missing bean says why it was left out', () => {
  const needing = (point) => {
    @Singleton
    @Inject(point)
    class Shop {}
    return Shop;
  };
  const reason = async (call) => (await problem(call, 'missing-bean')).message;

  test('with its factory', async () => {
    @Factory
    @Profile('live')
    class Parts {
      @Bean(Smtp) mailer() {
        return new Smtp();
      }
    }
    expect(await reason(() => wire([Parts, needing(Smtp)]))).toMatch(/its factory parts was left out: .*live/);
  });

  test('for a declaration of its name', async () => {
    @Singleton
    @Named('mailer')
    class Postfix {}
    expect(await reason(() => declare('mailer=Ses', { classes: [Postfix, Ses, needing(Postfix)] }))).toMatch(
      /it is replaced by mailer, .*app\.properties:1/,
    );
  });

  test('or that the bean of its name has another type', async () => {
    const container = declare('mailer=Ses', { classes: [Ses] });
    expect(await reason(() => container.getBean(Smtp, 'mailer'))).toMatch(/but mailer is .*, which is not one/);
  });
});

test('a wrapper does not hide that two classes have one name', async () => {
  const mailers = [1, 2].map(() => {
    @Singleton
    class Mailer {}
    return Mailer;
  });
  const found = await problem(
    () => declare('mailer=Retrying(${mailer})', { classes: [Retrying, ...mailers] }),
    'duplicate-name',
  );
  expect(found.message).toContain('mailer');
});
