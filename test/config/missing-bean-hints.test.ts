import { join } from 'node:path';
import {
  all,
  annotation,
  Bean,
  defineModule,
  defineWiring,
  Dinistiq,
  Factory,
  Implements,
  Inject,
  Named,
  Optional,
  Property,
  Singleton,
  token,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

@Singleton
class Disk {}
class Absent {}

const hints = async (container, key) =>
  (await problem(() => container.getBean(key), 'missing-bean')).message.split('\n').slice(1);
const classNamed = (name) => ({ [name]: class {} })[name];

/** The arguments of a container whose classes come from a resolver. */
function resolving(resolver, options) {
  const [, externals, rest] = setUp([], options);
  return [Array.isArray(resolver) ? { findClasses: () => resolver } : resolver, externals, rest];
}

describe('a name that is not there', () => {
  test.each([
    ['mailSender', 'mailerService', true],
    ['mailerService', 'mailSender', true],
    ['dbClient', 'dbServerPool', false],
    ['mailSenderQueue', 'mailer', false],
    ['x'.repeat(100), `${'x'.repeat(99)}y`, true],
  ])('is taken for one that is only if enough of it fits (%#)', async (wanted, name, isMeant) => {
    const container = wire([], { externals: { [name]: {} } });
    const { message } = await problem(() => container.getBean(wanted), 'missing-bean');
    expect(message).toBe(`No bean is named ${wanted}.${isMeant ? ` Did you mean ${name}?` : ''}`);
  });

  test.each([
    ['Mailer2', true],
    ['Route53', false],
  ])('is put down to a bundler only if %s is that name with a number', async (name, isRenamed) => {
    const { warnings } = await plan([classNamed(name)], { files: { 'beans/mailer.properties': 'host=a' } });
    expect(warnings.find(({ code }) => code === 'unused-file').message.includes('bundler')).toBe(isRenamed);
  });

  test('gets a suggestion in the first hundred problems only', async () => {
    class User {
      @Named disc;
    }
    const text = Array.from({ length: 101 }, (_, index) => `user${index}=User`).join('\n');
    const { problems } = await plan([Disk, User], { files: { 'dinistiq/app.properties': text } });
    expect([problems.length, problems.filter(({ message }) => message.includes('Did you mean')).length]).toEqual([
      101, 100,
    ]);
  });
});

describe('a wiring of some beans only', () => {
  const omitted = { beans: ['mailer'], classes: ['billing/Invoice'], profiles: [] };
  const partial = () => new Dinistiq(...resolving(defineWiring({ format: 1, classes: [], omitted })));

  test.each([
    ['mailer', 'mailer'],
    [token('Mailer'), 'mailer'],
    [classNamed('Invoice'), 'Invoice'],
  ])('says how to add what it has left out (%#)', async (key, name) => {
    expect(await hints(partial(), key)).toEqual([expect.stringContaining(`Compile it with --only ${name} as well`)]);
  });

  test('says that a type may be among the rest, and nothing of a name that the application lacks too', async () => {
    expect(await hints(partial(), Absent)).toEqual([expect.stringContaining('has only some of the beans')]);
    expect(await hints(partial(), 'zebra')).toEqual([]);
  });
});

describe('an interface that no bean has', () => {
  test('is to be implemented if compiled wiring has read it from the source', async () => {
    @Singleton
    class Job {
      @Inject port;
    }
    const source = { members: { port: { type: token('Port') } } };
    const { message } = await problem(() => new Dinistiq(...resolving([{ class: Job, source }])), 'missing-bean');
    expect(message).toContain('\nLet the class of a bean implement or extend Port, declare port=');
  });

  test('is to be given with @Implements if it is a token', async () => {
    @Singleton
    class Job {
      @Inject(token('Port')) port;
    }
    expect((await problem(() => wire([Job]), 'missing-bean')).message).toContain('\nAdd @Implements(Port) to a bean');
  });

  test('is not to be declared if its name is no name of a bean', async () => {
    expect(await hints(wire([Disk]), token('Handler<Order>'))).toEqual([
      'Let the class of a bean implement or extend Handler<Order>.',
    ]);
  });
});

describe('two types of one name', () => {
  const binding = (type) => ({
    modules: [defineModule({ name: 'm', configure: (it) => it.bind(type).named('other').toInstance({}) })],
  });

  test('are told apart by the files of their interfaces', async () => {
    const [ours, theirs] = [token('Port'), token('Port')];
    const wiring = defineWiring({
      format: 1,
      classes: [],
      files: [
        [ours, 'ours.ts'],
        [theirs, 'theirs.ts'],
      ],
    });
    expect(await hints(new Dinistiq(...resolving(wiring, binding(theirs))), ours)).toEqual([
      expect.stringMatching(/^other has another type named Port from theirs.ts, and this is the one from ours.ts\. /),
    ]);
  });

  test('are told apart by the point if no file is known', async () => {
    expect(await hints(wire([], binding(classNamed('Port'))), classNamed('Port'))).toEqual([
      expect.stringMatching(/^other has another type named Port, and this is the one of the point\. /),
    ]);
  });

  test('have one hint with both files if they are scanned classes', async () => {
    const [ours, theirs] = [classNamed('Port'), classNamed('Port')];
    Singleton(theirs);
    const found = [
      { class: ours, file: 'ours.js', line: 1 },
      { class: theirs, file: 'theirs.js', line: 2 },
    ];
    expect(await hints(new Dinistiq(...resolving(found)), ours)).toEqual([
      expect.stringMatching(/^Port \(ours.js:1\) has no scope/),
      expect.stringMatching(
        /^Another class named Port was scanned \(theirs.js:2\), and this is the one from ours.js:1\. /,
      ),
    ]);
  });

  test('are not taken for a class that lacks its export', async () => {
    const [ours, theirs] = [classNamed('Twin'), classNamed('Twin')];
    for (const type of [ours, theirs]) Singleton(type);
    expect(await hints(wire([theirs]), ours)).toEqual([expect.stringMatching(/^Another class named Twin was scanned/)]);
  });
});

describe('a class without a scope', () => {
  test('is not told to get one if its declaration was left out', async () => {
    class Tape {}
    expect(await hints(declare('tape=Tape(${DEVICE?})', { classes: [Tape] }), Tape)).toEqual([
      expect.stringContaining('was left out: DEVICE is not set'),
    ]);
  });

  test('is named without a place if it has none', async () => {
    class Tape {}
    expect(await hints(wire([Disk, Tape]), Tape)).toEqual([expect.stringMatching(/^Tape has no scope/)]);
  });

  test('is missed only in a list of a type that it says it implements', async () => {
    const [Listed, Single] = [token('Listed'), token('Single')];
    abstract class Base {}
    @Implements(Listed)
    class Idle {}
    @Implements(Single)
    class Lone {}
    class Helper extends Base {}
    @Singleton
    class Job {
      @Inject(all(Listed)) listed;
      @Inject(all(Base)) bases;
      @Inject(Single) @Optional single;
    }
    const { advice } = await plan([Idle, Lone, Helper, Job]);
    expect(advice.map(({ message }) => message).filter((it) => it.includes('no list'))).toEqual([
      expect.stringMatching(/^Idle implements Listed/),
    ]);
  });
});

describe('a problem in a class whose TypeScript is at hand', () => {
  const Timed = annotation('Timed', { needsExtension: true });

  /** The problems of a class that was compiled from these lines. */
  async function problemsOf(type, ...lines) {
    const file = join(write(folder(), { 'job.ts': lines.join('\n') }), 'job.ts');
    return (await Dinistiq.plan(...resolving([{ class: type, file, line: 1 }]))).problems;
  }

  test('has the line of a required setting', async () => {
    @Singleton
    class Job {
      @Property({ required: true }) host!: string;
    }
    const found = await problemsOf(Job, 'class Job {', '', '  host!: string;', '}');
    expect(found).toMatchObject([{ code: 'missing-setting', line: 3 }]);
  });

  test('has the line of the class or the method whose annotation lacks its extension', async () => {
    @Singleton
    @Timed
    class Job {
      @Timed run() {}
    }
    expect(await problemsOf(Job, 'class Job {', '', '  run() {}', '}')).toMatchObject([
      { line: 1, message: expect.stringMatching(/^@Timed on job needs/) },
      { line: 3, message: expect.stringMatching(/^@Timed on job.run needs/) },
    ]);
  });

  test('has the line and the name of a parameter', async () => {
    @Singleton
    class Job {
      constructor(readonly source: Absent) {}
    }
    const found = await problemsOf(Job, 'class Job {', '  constructor(', '    source: Absent,', '  ) {}', '}');
    expect(found).toMatchObject([{ line: 3, message: expect.stringMatching(/parameter source needs an Absent/) }]);
  });

  test('has the line and the name of the parameter of a @Bean method', async () => {
    @Factory
    class Job {
      @Bean(Disk) disk(source: Absent) {
        return source;
      }
    }
    const found = await problemsOf(Job, 'class Job {', '  disk(', '    source: Absent,', '  ) {}', '}');
    expect(found).toMatchObject([{ line: 3, message: expect.stringMatching(/parameter source needs an Absent/) }]);
  });

  test('has the line of a @Bean method that is at fault as a whole', async () => {
    @Factory
    class Job {
      @Bean(Disk) disk(other: Disk) {
        return other;
      }
    }
    const found = await problemsOf(Job, 'class Job {', '', '  disk(other: Disk) {}', '}');
    expect(found).toMatchObject([{ code: 'cycle', line: 3 }]);
  });
});
