import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Bean, Dinistiq, Factory, Primary, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, setUp } from '../support/containers.ts';
import { folder, project, write } from '../support/project.ts';

const messagesOf = (list) => list.map(({ message }) => message);

/** Plans classes that are said to stand in these files. */
function planned(texts, found, files = {}) {
  const root = write(folder(), texts);
  const classes = found.map((it) => ({ ...it, file: join(root, it.file) }));
  return Dinistiq.plan({ findClasses: () => classes }, {}, setUp([], { files, onWarning() {} })[2]);
}

describe('an abstract class that @singletons fits', () => {
  const SOURCE = 'export abstract class BaseService {}';
  const mapOf = (source, content) => ({
    'dist/base.js': `export class BaseService {}\n//# source${'MappingURL'}=base.js.map`,
    'dist/base.js.map': JSON.stringify({
      version: 3,
      sources: [source],
      sourcesContent: content && [content],
      mappings: '',
    }),
  });
  const fitted = (texts, found = {}) =>
    planned(texts, [{ class: class BaseService {}, file: 'dist/base.js', ...found }], {
      'dinistiq/app.properties': '@singletons=*Service\nport=Integer(1)',
    });
  const namesIn = ({ beans }) => beans.map(({ name }) => name);

  test.each([
    ['in their usual folder', { 'src/base.ts': SOURCE }],
    ['that a source map points to', { ...mapOf('../code/base.ts'), 'code/base.ts': SOURCE }],
  ])('gives advice if only the sources %s say so', async (_, texts) => {
    const result = await fitted(texts);
    expect(namesIn(result)).toEqual(['port']);
    expect(messagesOf(result.advice)).toEqual([
      expect.stringMatching(/^BaseService is no bean only because \S*base\.ts says/),
    ]);
  });

  test('gives no advice if the source map holds its source', async () => {
    const result = await fitted(mapOf('../code/base.ts', SOURCE));
    expect([namesIn(result), result.advice]).toEqual([['port'], []]);
  });

  test('is known by the name that it is written with, when it is exported by another', async () => {
    const result = await fitted({ 'dist/base.d.ts': SOURCE }, { name: 'PublicService' });
    expect(namesIn(result)).toEqual(['port']);
  });
});

test('a start warns of a scope on an abstract class in a TypeScript file that it has scanned', () => {
  const file = join(write(folder(), { 'shape.ts': 'export abstract class Shape {}' }), 'shape.ts');
  const resolver = { findClasses: () => [{ class: Reflect.decorate([Singleton], class Shape {}), file }] };
  const warnings = [];
  void new Dinistiq(resolver, {}, setUp([], { onWarning: (it) => warnings.push(it) })[2]);
  expect(messagesOf(warnings)).toEqual([expect.stringContaining('Shape is abstract, and has a scope')]);
});

test('a problem of a @Bean method has the line of that method', async () => {
  @Factory
  class Parts {
    @Bean pool() {}
  }
  const { problems } = await planned({ 'parts.ts': 'class Parts {\n\n  @Bean pool() {}\n}' }, [
    { class: Parts, file: 'parts.ts', line: 1 },
  ]);
  expect(problems).toMatchObject([{ code: 'unknown-type', line: 3 }]);
});

describe('a base class with parameters that nothing fills', () => {
  class Base {
    constructor(size) {
      this.size = size;
    }
  }
  const texts = { 'job.js': 'class Base { constructor(size) {} }\nclass Job extends Base {}' };
  const newJob = () => Reflect.decorate([Singleton], class Job extends Base {});

  test("is warned of if it stands in the bean's own file", async () => {
    const { warnings } = await planned(texts, [{ class: newJob(), file: 'job.js' }]);
    expect(warnings).toMatchObject([{ line: 1, message: expect.stringContaining('Job has no constructor') }]);
  });

  test('is not warned of if compiled wiring says that the class takes nothing', async () => {
    expect((await planned(texts, [{ class: newJob(), file: 'job.js', source: {} }])).warnings).toEqual([]);
  });

  test('is not warned of if a declaration gives the argument', async () => {
    const found = [{ class: class Job extends Base {}, file: 'job.js' }];
    expect((await planned(texts, found, { 'dinistiq/app.properties': 'job=Job(1)' })).warnings).toEqual([]);
  });

  test("is not warned of if it is a library's", async () => {
    const result = await planned({ 'job.js': 'class Job extends Base {}' }, [{ class: newJob(), file: 'job.js' }]);
    expect(result).toMatchObject({ problems: [], warnings: [] });
  });
});

describe('a decorator without effect', () => {
  test('on a base class is reported once, in the file of that class', async () => {
    class Base {
      @Primary run() {}
    }
    @Singleton
    class Job extends Base {}
    const found = [
      { class: Base, file: 'base.js' },
      { class: Job, file: 'job.js' },
    ];
    expect((await planned({}, found)).warnings).toMatchObject([{ file: expect.stringMatching(/base\.js$/) }]);
  });

  test('is reported on a base class that no scan has found', async () => {
    class Base {
      @Primary run() {}
    }
    @Singleton
    class Job extends Base {}
    expect(messagesOf((await plan([Job])).warnings)).toEqual([expect.stringContaining('@Primary on Base.run()')]);
  });

  test('is reported on the class of an external bean', async () => {
    class Job {
      @Primary run() {}
    }
    const { warnings } = await plan([], { externals: { job: new Job() } });
    expect(messagesOf(warnings)).toEqual([expect.stringContaining('@Primary on Job.run()')]);
  });
});

describe('a class with a scope that its scanned file does not export', () => {
  const HEAD = "const { defineModule, Inject, Singleton } = require('dinistiq');\n";
  const APP = 'class App {}\nSingleton(App);\nexports.App = App;\n';
  const LOGIN = 'class Login {}\nSingleton(Login);\n';

  async function warningsOf(files, optionsOf = () => ({})) {
    const root = project(files, { type: 'commonjs' });
    const options = optionsOf(createRequire(join(root, 'dist/app.js'))('./app.js'));
    const { problems, warnings } = await Dinistiq.plan(join(root, 'dist'), options.externals, {
      config: [],
      env: {},
      modules: options.modules,
    });
    expect(problems).toEqual([]);
    return messagesOf(warnings);
  }
  const NOT_EXPORTED = 'Login has a scope, but is not exported, so it is no bean. Export it, or remove the scope.';

  test('is reported', async () => {
    expect(await warningsOf({ 'dist/app.js': HEAD + APP + LOGIN })).toEqual([NOT_EXPORTED]);
  });

  test('is reported though an exported bean extends it', async () => {
    const text = `${HEAD}${LOGIN}class App extends Login {}\nSingleton(App);\nexports.App = App;`;
    expect(await warningsOf({ 'dist/app.js': text })).toEqual([NOT_EXPORTED]);
  });

  test('is reported though another file exports a namesake', async () => {
    const files = { 'dist/app.js': HEAD + APP + LOGIN, 'dist/other.js': `${HEAD}${LOGIN}exports.Login = Login;` };
    expect(await warningsOf(files)).toEqual([NOT_EXPORTED]);
  });

  test.each([
    ['a module lists it', "defineModule({ name: 'login', classes: [Login] });", () => ({})],
    [
      'a module binds it',
      "exports.login = defineModule({ name: 'login', configure: ({ bind }) => bind(Login) });",
      ({ login }) => ({ modules: [login] }),
    ],
    [
      'a module binds a proxy of it',
      "exports.login = defineModule({ name: 'login', configure: ({ bind }) => bind(new Proxy(Login, {})) });",
      ({ login }) => ({ modules: [login] }),
    ],
    ['an external bean is one', 'exports.make = () => new Login();', ({ make }) => ({ externals: { login: make() } })],
  ])('is not reported if %s', async (_, code, optionsOf) => {
    expect(await warningsOf({ 'dist/app.js': HEAD + APP + LOGIN + code }, optionsOf)).toEqual([]);
  });

  test('is not reported if it is left over from an earlier load of the file', async () => {
    const root = project({ 'dist/app.js': HEAD + APP }, { type: 'commonjs' });
    const require = createRequire(join(root, 'main.js'));
    const earlier = require('./dist/app.js');
    delete require.cache[require.resolve('./dist/app.js')];
    const later = require('./dist/app.js');
    const { warnings } = await Dinistiq.plan(join(root, 'dist'), {}, { config: [], env: {} });
    expect([warnings, earlier.App === later.App]).toEqual([[], false]);
  });
});

describe('a type that is undefined', () => {
  const needing = (own, other) => `const { Inject, Singleton } = require('dinistiq');
    const { ${other} } = require('./${other.toLowerCase()}.js');
    class ${own} {}
    Reflect.decorate([Singleton, Inject(${other})], ${own});
    module.exports = { ${own} };`;

  async function messageOf(files) {
    const root = project(files, { type: 'commonjs' });
    const require = createRequire(join(root, 'main.js'));
    const classes = Object.keys(files).flatMap((file) =>
      Object.values(require(`./${file}`)).map((type) => ({ class: type, file: join(root, file) })),
    );
    const { problems } = await Dinistiq.plan({ findClasses: () => classes }, {}, { config: [], env: {} });
    return problems[0].message;
  }

  test('is reported with the circle of CommonJS modules that has left it so', async () => {
    const withExports = (text) => `module.exports = Object.create(null);\n${text}`;
    const message = await messageOf({
      'egg.js': withExports(needing('Egg', 'Hen')),
      'hen.js': withExports(needing('Hen', 'Egg')),
    });
    expect(message).toMatch(/\nThe cycle: \S*hen\.js -> \S*egg\.js -> \S*hen\.js/);
  });

  test('is reported without a circle if there is none', async () => {
    const message = await messageOf({ 'egg.js': needing('Egg', 'Hen'), 'hen.js': '' });
    expect(message).toContain('Its type is undefined');
    expect(message).not.toContain('The cycle:');
  });
});
