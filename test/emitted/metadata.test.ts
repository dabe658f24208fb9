// What only experimentalDecorators can do: emitted types and parameter decorators.
import { Bean, Factory, Inject, Named, Optional, PostConstruct, Property, qualifier, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { problem, wire } from '../support/containers.ts';

@Singleton
class Clock {}
abstract class Store {}
const Fast = qualifier('Fast');
@Singleton
class Disk extends Store {}
@Singleton
@Fast
class Memory extends Store {}
class Absent {}
interface Erased {}

test('emitted types wire constructors, fields, setters and methods', () => {
  @Singleton
  class Report {
    @Inject private store!: Store;
    @Inject static clock: Clock;
    given: unknown[];
    constructor(
      clock: Clock,
      @Named('title') title: string,
      @Fast fast: Store,
      @Optional absent: Absent,
      retries: number = 3,
      other: Clock = null,
    ) {
      this.given = [clock, title, fast, absent, retries, other];
    }
    @Inject use(store: Store, @Named('port') port: number) {
      this.given.push(store === this.store, port);
    }
    @Inject set clock(clock: Clock) {
      this.given.push(clock === Report.clock);
    }
  }
  const { given } = wire([Clock, Disk, Memory, Report], { env: { title: '42', port: '80' } }).getBean(Report);
  expect(given).toEqual([expect.any(Clock), '42', expect.any(Memory), undefined, 3, expect.any(Clock), true, 80, true]);
});

test('a subclass without a constructor has the parameters of its base', () => {
  @Singleton
  class Base {
    constructor(readonly clock: Clock) {}
  }
  @Singleton
  class Derived extends Base {
    field = 1;
  }
  expect(wire([Clock, Derived]).getBean(Derived).clock).toBeInstanceOf(Clock);
});

test('an erased or built-in type is a problem, unless a setting fills the point', async () => {
  @Singleton
  class ByInterface {
    @Inject erased!: Erased;
  }
  @Singleton
  class ByString {
    @Inject title!: string;
  }
  await problem(() => wire([ByInterface]), 'unknown-type');
  expect((await problem(() => wire([ByString], { externals: { title: 'T' } }), 'unknown-type')).message).toContain(
    'is a plain String',
  );
  expect(wire([ByString], { files: { 'beans/byString.properties': 'title=42' } }).getBean(ByString).title).toBe('42');
});

test('emitted types convert settings', () => {
  @Singleton
  class Server {
    @Property port!: number;
    @Property zip!: string;
    @Property ports: number[] = [80];
    @Property setSecure(secure: boolean) {
      Object.assign(this, { isSecure: secure });
    }
  }
  const files = { 'beans/server.properties': 'port=${PORT}\nzip=12345\nports=1, 2\nsecure=yes' };
  expect({ ...wire([Server], { files, env: { PORT: '80' } }).getBean(Server) }).toEqual({
    port: 80,
    zip: '12345',
    ports: [1, 2],
    isSecure: true,
  });
});

test('a @Bean method has its emitted result type', () => {
  @Factory
  class Stores {
    @Bean store(_clock: Clock): Store {
      return new Disk();
    }
  }
  expect(wire([Clock, Stores]).getBean(Store)).toBeInstanceOf(Disk);
});

test('invoke fills the decorated parameters', () => {
  class Handler {
    handle(id: number, @Inject clock: Clock, @Named('title') title: string, last: Clock) {
      return [id, clock, title, last];
    }
  }
  expect(wire([Clock], { externals: { title: 'T' } }).invoke(new Handler(), 'handle', 1, 2)).toEqual([
    1,
    expect.any(Clock),
    'T',
    2,
  ]);
});

test('a decorator in the wrong place says so', async () => {
  const define = () => {
    class Wrong {
      @PostConstruct field = 1;
    }
    return Wrong;
  };
  expect((await problem(define, 'bad-decorator')).message).toBe(
    '@PostConstruct cannot decorate the field field. It goes on a method.',
  );
  const bare = () => {
    @Singleton
    @Inject
    class Bare {}
    return Bare;
  };
  expect((await problem(bare, 'bad-decorator')).message).toContain('needs parentheses');
});
