import { defineModule, Dinistiq, Inject, Named, override, Primary, Prototype, Singleton, token } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, wire } from '../support/containers.ts';

abstract class Store {}
@Singleton
@Primary
class Disk extends Store {}
@Singleton
class Tape extends Store {}
@Singleton
class Cloud extends Store {}
class Fake {}
class Link {
  constructor(readonly next: unknown) {}
}

const bound = (configure) => [defineModule({ name: 'm', configure })];
const mock = (type) => ({ mockOf: type });
const infoOf = (container, name) => container.plan.beans.find((bean) => bean.name === name);

describe('only', () => {
  test('leaves the other beans of a type out of its lists', () => {
    @Singleton
    class Backup {
      @Inject store!: Store;
    }
    expect(wire([Backup, Cloud, Disk, Tape], { only: [Backup, Tape] }).findNames(Store)).toEqual(['disk', 'tape']);
  });

  test('does not mind a mistake about the alias of a bean that it leaves out', () => {
    const files = { 'beans/old.properties': 'size=1' };
    expect(declare('old=${tape}', { classes: [Disk, Tape], files, only: [Disk] }).getAllBeanNames()).toEqual(['disk']);
  });
});

describe('mock', () => {
  test('leaves what the test has given, and the container, as they are', () => {
    @Singleton
    class Backup {
      @Named external;
      @Named instance;
      @Inject disk!: Disk;
      @Inject tape!: Tape;
      @Inject container!: Dinistiq;
    }
    const [external, instance] = [{}, {}];
    const container = wire([Backup, Disk, Tape], {
      externals: { external },
      modules: bound((it) => it.bind(Object).named('instance').toInstance(instance)),
      overrides: [[Disk, Fake]],
      only: [Backup],
      mock,
    });
    const backup = container.getBean(Backup);
    expect(backup.external).toBe(external);
    expect(backup.instance).toBe(instance);
    expect(backup.container).toBe(container);
    expect([backup.disk.constructor, backup.tape]).toEqual([Fake, { mockOf: Tape }]);
  });

  test("gets a bean's class, or else its token, the type that it is named after, or a token of its name", () => {
    const [Queue, Mailer] = [token('Queue'), token('Mailer')];
    @Singleton
    class Backup {
      @Inject store!: Store;
      @Named jobs;
      @Inject(Mailer) mailer;
      @Named other;
    }
    const backup = declare('mailer=node:os#userInfo\nother=node:os#userInfo', {
      classes: [Backup, Disk],
      modules: bound((it) =>
        it
          .bind(Queue)
          .named('jobs')
          .toFactory(() => ({})),
      ),
      only: [Backup],
      mock,
    }).getBean(Backup);
    expect(backup.store.mockOf).toBe(Disk);
    expect(backup.jobs.mockOf).toBe(Queue);
    expect(backup.mailer.mockOf).toBe(Mailer);
    expect(backup.other.mockOf.name).toBe('other');
  });

  test.each(['', '@lazy=true'])('keeps the bean that a listed binding leads to, with the settings %j', (text) => {
    const [Front, Back] = [token('Front'), token('Back')];
    const modules = bound((binder) => {
      binder.bind(Front).to(Back);
      binder.bind(Back).to(Fake);
    });
    const container = wire([], { modules, files: { 'beans/back.properties': text }, only: [Front], mock });
    expect(container.getBean(Front)).toBeInstanceOf(Fake);
  });
});

describe('a double', () => {
  test('for an alias takes the place of the bean behind it', () => {
    const fake = new Fake();
    const container = declare('main=${disk}', { classes: [Disk], overrides: [['main', fake]] });
    expect(container.getBean(Disk)).toBe(fake);
    expect(container.getBean('main')).toBe(fake);
  });

  test('that is a class is constructed in place of the factory of a class', () => {
    const modules = bound((it) => it.bind(Store).toFactory(() => new Disk()));
    expect(wire([], { modules, overrides: [[Store, Fake]] }).getBean(Store)).toBeInstanceOf(Fake);
  });

  test('that is a class has the scope of the real bean, or else is a singleton', () => {
    @Prototype
    class Job {}
    const container = wire([Job], {
      overrides: [
        [Job, Fake],
        [Store, Fake],
      ],
    });
    expect(container.getBean(Job)).not.toBe(container.getBean(Job));
    expect(infoOf(container, 'store').scope).toBe('singleton');
  });

  test.each([
    ['Link', Link],
    ['node:util#inspect', Disk],
  ])('of a bean that %s wraps is listed with the outermost class that is known', (wrapper, expected) => {
    const container = declare(`disk=${wrapper}(\${disk})`, { classes: [Disk, Link], overrides: [['disk', {}]] });
    expect(infoOf(container, 'disk').doubleOf).toBe(expected);
  });

  test('is not what the plan calls a binding that overrides another', () => {
    const [real, other] = [Disk, Tape].map((type) =>
      defineModule({ name: type.name, configure: (it) => it.bind(Store).to(type) }),
    );
    const info = infoOf(wire([], { modules: [override(real).with(other)] }), 'store');
    expect([info.class, info.doubleOf]).toEqual([Tape, undefined]);
  });
});
