import { EventEmitter } from 'node:events';
import {
  Bean,
  Inject,
  Lazy,
  Named,
  Optional,
  PostConstruct,
  PreDestroy,
  Primary,
  Profile,
  Property,
  Singleton,
} from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';
import { dinistiq, node, project } from '../support/project.ts';

function check(files, ...flags) {
  const { stdout, status } = dinistiq(project(files), 'check', 'dist', '--json', ...flags);
  return { ...JSON.parse(stdout), status };
}

const OTHER = { 'dist/other.js': '@Singleton export class Other {}' };

describe('a class of a scanned file', () => {
  test('that has a scope and is not exported is reported with its line, and under --strict is a problem', () => {
    const files = {
      ...OTHER,
      'dist/login.js': "import { Singleton } from 'dinistiq';\n\nclass Login {}\nSingleton(Login);",
    };
    const reported = [{ code: 'unused-decorator', file: expect.stringMatching(/login\.js$/), line: 3 }];
    expect(check(files)).toMatchObject({ status: 0, warnings: reported });
    expect(check(files, '--strict')).toMatchObject({ status: 1, problems: reported, warnings: [] });
  });

  test('that a decorator replaces with something unrelated is reported', () => {
    const source = 'const Swap = () => class {};\n@Swap export class Job { @Inject(Date) day; }';
    expect(check({ ...OTHER, 'dist/job.js': source }).warnings).toMatchObject([
      { message: expect.stringContaining('has replaced Job') },
    ]);
  });

  test('is not mistaken for a namesake outside the scan, a class of a module, or one for createBean', () => {
    const files = {
      'lib/login.js': '@Singleton class Login {}\nexport const version = 1;',
      'dist/app.js': `import '../lib/login.js';
        class Login {}
        @Singleton class Listed {}
        export const part = defineModule({ name: 'part', classes: [Listed] });
        class Letter { @Inject(() => App) app; }
        @Singleton export class App {}`,
    };
    expect(check(files)).toMatchObject({ beans: 1, warnings: [] });
  });

  test('in the module that Node was started with is reported', () => {
    const main =
      "@Singleton export class Login {}\nnew Dinistiq('dist', {}, { onWarning: (it) => console.log(it.message) });";
    expect(node(project({ ...OTHER, 'dist/main.js': main }), 'dist/main.js').output).toContain(
      'Login has a scope, but stands in',
    );
  });

  test("that extends a library's bean of the same name is no bean by that", () => {
    const files = {
      ...OTHER,
      'lib/client.js': '@Singleton export class Client {}',
      'dist/client.js': "import { Client as Base } from '../lib/client.js';\nexport class Client extends Base {}",
    };
    expect(check(files)).toMatchObject({ beans: 1, warnings: [] });
  });

  test('that is also exported behind a proxy is one bean, and a proxy that throws is none', () => {
    const source = `@Singleton export class Real {}
      export const Spy = new Proxy(Real, {});
      export const strict = new Proxy(function () {}, { get() { throw new Error('no such member'); } });`;
    expect(check({ 'dist/real.js': source })).toMatchObject({ beans: 1, problems: [], warnings: [] });
  });

  test('whose unexported base has parameters is reported', () => {
    const source = 'class Base { constructor(store) {} }\n@Singleton export class Job extends Base {}';
    expect(check({ 'dist/job.js': source }).warnings).toMatchObject([
      { code: 'doubtful-value', bean: 'job', message: expect.stringContaining('base class Base') },
    ]);
  });
});

test("a library's base class is constructed without arguments, and without a word", () => {
  @Singleton
  class Bus extends EventEmitter {}
  expect(wire([Bus]).getBean(Bus)).toBeInstanceOf(EventEmitter);
});

test('decorators that have no effect are each reported', async () => {
  @Singleton
  class Clock {}
  @Singleton
  @Named('a')
  @Named('b')
  class Job {
    @Inject(Clock, Clock) clock;
    @Property static size;
    @Property({ requird: true }) limit;
    @PostConstruct start(_count: number) {}
    @PreDestroy stop(_done) {}
    @PostConstruct warm(_count = 1) {}
    @Lazy @Primary pool() {}
    @Optional maybe() {}
  }
  @Profile('dev')
  class Conditional {}
  class Parts {
    @Bean(Object) part() {}
  }
  const { problems, warnings } = await plan([Clock, Job, Conditional, Parts]);
  expect(problems).toEqual([]);
  expect(warnings.map(({ message }) => message.split(/[.,] /)[0]).sort()).toEqual([
    '@Inject on Job.clock lists several dependencies',
    '@Lazy on Job.pool() has no effect without @Bean',
    '@Optional on Job.maybe() has no effect without @Inject',
    '@PostConstruct on Job.start() gives no arguments',
    '@PreDestroy on Job.stop() gives no arguments',
    '@Primary on Job.pool() has no effect without @Bean',
    '@Profile has no effect',
    '@Property on Job.limit has no option requird',
    '@Property on Job.size has no effect',
    'Job has @Named twice',
    'The @Bean methods of Parts have no effect',
  ]);
});

test('a type of setting that does not exist is a problem of its class', async () => {
  @Singleton
  class Pool {
    @Property({ type: ['Durration'] }) timeouts;
  }
  expect((await problem(() => wire([Pool]), 'bad-decorator')).message).toBe(
    '@Property on Pool.timeouts: Durration is not a type of setting. Did you mean Duration?',
  );
});

test('listed classes follow a decorator that replaces them', () => {
  const Logged = (type) => class extends type {};
  @Logged
  @Singleton
  class Login {}
  @Singleton
  @Logged
  class Mailer {}
  expect(wire([Login, Mailer]).getAllBeanNames()).toEqual(['login', 'mailer']);
});
