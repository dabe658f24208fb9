import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Dinistiq, SimpleClassResolver, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { failure, problem } from '../support/containers.ts';
import { link, node, project } from '../support/project.ts';

const bean = (name) => `@Singleton export class ${name} {}`;
const explode = 'throw new Error("This file must not be loaded.");';
const names = (dirs, options) => new Dinistiq(dirs, {}, { config: [], ...options }).getAllBeanNames();

describe('the scan', () => {
  test.each(['module', 'commonjs'])('finds an implementation that no file imports (%s)', async (type) => {
    const root = project(
      { 'app/a.js': bean('A'), 'app/deep/er/b.js': '@Singleton export default class B {}' },
      { type },
    );
    expect(names(join(root, 'app'))).toEqual(['a', 'b']);
    expect((await Dinistiq.create(join(root, 'app'), {}, { config: [] })).getAllBeanNames()).toEqual(['a', 'b']);
  });

  test('takes paths and file URLs, in a folder with any name', async () => {
    const root = project(
      { 'app/a.js': bean('A'), 'app/b.js': `${bean('B')} await null;` },
      { name: 'My App (v2) [beta] #1 100%' },
    );
    const path = join(root, 'app');
    for (const dirs of [path, [path, path], new Set([pathToFileURL(path)]), pathToFileURL(path).href]) {
      expect((await Dinistiq.create(dirs, {}, { config: [] })).getAllBeanNames()).toEqual(['a', 'b']);
    }
  });

  test('ends in a loop of links, and takes each bean once', () => {
    const root = project({
      'app/real/a.js': bean('A'),
      'app/index.js': 'export * from "./real/a.js"; export class Index {}',
      'elsewhere/b.js': bean('B'),
    });
    for (const [path, target] of [
      ['app/real/loop', 'app'],
      ['app/one', 'elsewhere'],
      ['app/two', 'elsewhere'],
      ['app/copy.js', 'app/real/a.js'],
      ['app/broken', 'nowhere'],
    ]) {
      link(root, path, join(root, target));
    }
    const { beans } = new Dinistiq(join(root, 'app'), {}, { config: [] }).plan;
    expect(beans.map(({ name, origin }) => [name, origin.file])).toEqual([
      ['a', join(root, 'app/real/a.js')],
      ['b', join(root, 'elsewhere/b.js')],
    ]);
  });

  test('skips tests, declarations, twins, dependencies, excluded files and files without a class', () => {
    const skipped = [
      'a.test.js',
      'a.spec.mjs',
      'a.d.ts',
      'a.ts',
      'node_modules/x/index.js',
      '__tests__/x.js',
      'old/x.js',
      'tool.js',
    ];
    const root = project({
      'app/a.js': bean('A'),
      ...Object.fromEntries(skipped.map((path) => [`app/${path}`, `class X {} ${explode}`])),
      'app/script.js': `// class A {}\n/* class B {} */ const o = { class: 'class C {}' }; o.class; \`class D {} \${\`class E {}\`}\`; /class F/; ${explode}`,
    });
    expect(names(join(root, 'app'), { exclude: ['old/**', join(root, 'app/tool.js')] })).toEqual(['a']);
  });

  test('is not blinded by quotes in regular expressions and templates', () => {
    const tricks = ['const a = /[`"\'/*]/;', "const b = `${{ x: `/*` }.x} it's`;", 'const c = 4 / 2, d = "/*";'];
    const files = tricks.map((trick, index) => [
      `app/${index}.js`,
      `import { Singleton } from 'dinistiq'; ${trick} export const B${index} = class {}; Singleton(B${index}); /* \` */`,
    ]);
    expect(names(join(project(Object.fromEntries(files)), 'app'))).toEqual(['b0', 'b1', 'b2']);
  });

  test('reports two classes of one name with both files, and nothing that follows from it', async () => {
    const root = project({
      'app/a/client.js': bean('Client'),
      'app/b/client.js': bean('Client'),
      'app/user.js':
        'import { Client } from "./b/client.js"; @Singleton export class User { constructor(client: Client) {} }',
    });
    expect((await problem(() => names(join(root, 'app')), 'duplicate-name')).message).toMatch(
      /a\/client\.js:\d+[^]*b\/client\.js:\d+/,
    );
  });

  test('says that a needed class is not exported', async () => {
    const root = project({
      'app/a.js':
        'const T = token("T"); @Singleton @Implements(T) class Hidden {} @Singleton @Inject(T) export class User {} export const keep = () => Hidden;',
    });
    expect((await problem(() => names(join(root, 'app')), 'missing-bean')).message).toContain(
      'Hidden has a scope, but it is not exported',
    );
  });

  test('fails for a missing folder, and warns where it looked when it finds nothing', async () => {
    const root = project({ 'app/readme.txt': '' });
    expect(await problem(() => names(join(root, 'nope')), 'load-failed')).toMatchObject({ file: join(root, 'nope') });
    const { warnings } = await Dinistiq.plan(join(root, 'app'), {}, { config: [] });
    expect(warnings).toMatchObject([{ code: 'no-beans', message: expect.stringContaining(join(root, 'app')) }]);
  });

  test('reports a broken module once, with its line and cause', async () => {
    const root = project({
      'app/a.js': 'export class A {}\nthrow new RangeError("boom");',
      'app/b.js': 'import { A } from "./a.js"; export class B extends A {}',
      'app/c.js': '@Singleton @Inject(named("a")) export class C {}',
    });
    const error = await failure(() => names(join(root, 'app')));
    expect(error.problems).toMatchObject([{ code: 'load-failed', file: join(root, 'app/a.js'), line: 2 }]);
    expect(error.cause).toBeInstanceOf(RangeError);
  });

  test('under new names a module that needs awaiting', async () => {
    const root = project({ 'app/a.js': `${bean('A')} await null;` });
    expect(await problem(() => names(join(root, 'app')), 'async-required')).toMatchObject({
      file: join(root, 'app/a.js'),
    });
  });

  test('puts the members of a list in one order, wherever they come from', () => {
    const part = (name) => `import { Part } from "../part.js"; @Singleton export class ${name} extends Part {}`;
    const root = project({
      'app/part.js': 'export class Part {}',
      'app/a/z.js': part('Zed'),
      'app/m/whole.js':
        'import { Part } from "../part.js"; @Singleton export class Whole { @Inject(all(Part)) parts; }',
      'app/z/a.js': part('Alpha'),
      'config/dinistiq/app.properties': 'middle=Part',
    });
    const { parts } = new Dinistiq(join(root, 'app'), {}, { config: join(root, 'config') }).getBean('whole');
    expect(parts.map((it) => it.constructor.name)).toEqual(['Alpha', 'Part', 'Zed']);
  });

  test('can be replaced or wrapped by a ClassResolver', async () => {
    @Singleton
    class Extra {}
    const inner = new SimpleClassResolver(join(project({ 'app/a.js': bean('A') }), 'app'));
    expect(names({ findClasses: () => [Extra, ...inner.findClasses()] })).toEqual(['a', 'extra']);
    const slow = { findClasses: async () => [Extra] };
    expect((await Dinistiq.create(slow, {}, { config: [] })).getAllBeanNames()).toEqual(['extra']);
    await problem(() => names(slow), 'async-required');
  });
});

describe('in a real process', () => {
  const script = (body) => `import { Dinistiq } from 'dinistiq'; ${body}`;

  test.each(['await Dinistiq.create', 'new Dinistiq'])(
    'the folder of the entry module can be scanned by %s',
    (call) => {
      const root = project({
        'app/a.js': bean('A'),
        'app/main.js': script(`class Main {} console.log((${call}('app')).getAllBeanNames().join());`),
      });
      expect(node(root, 'app/main.js')).toMatchObject({ status: 0, output: 'a\n' });
    },
  );

  test('a module that waits for the entry module is named', () => {
    const root = project({
      'app/a.js': 'import "./main.js"; export class A {}',
      'app/main.js': script("await Dinistiq.create('app');"),
    });
    expect(node(root, 'app/main.js')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/app\/a\.js {2}load-failed\n.*never ends/),
    });
  });

  test.each([
    "await Dinistiq.create('app');",
    "new Dinistiq('app');",
    "await new Promise((go) => Dinistiq.create('app').then(go));",
  ])('scanning a main module that defines a class starts no server: %s', (call) => {
    const root = project({
      'app/main.js': script(`class Main {} ${call} console.log('serving');`),
      'check.js': script("for (const _ of [1, 2]) console.log(JSON.stringify((await Dinistiq.plan('app')).problems));"),
    });
    const { status, output } = node(root, 'check.js');
    const expected = [
      { code: 'load-failed', file: join(root, 'app/main.js'), message: expect.stringContaining('exclude') },
    ];
    expect([
      status,
      output
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ]).toEqual([0, [expected, expected]]);
  });

  test('a failed start lets the process end by itself', () => {
    const root = project({
      'app/a.js':
        '@Singleton export class A { timer = setInterval(() => {}, 100); @PreDestroy stop() { clearInterval(this.timer); } }',
      'app/b.js': '@Singleton export class B { @PostConstruct start() { throw new Error("boom"); } }',
      'main.js': script("await Dinistiq.create('app').catch((error) => console.log(error.problems[0].code));"),
    });
    expect(node(root, 'main.js')).toMatchObject({ status: 0, output: 'init-failed\n' });
  });

  test('a hook that can never end is named', () => {
    const root = project({
      'app/a.js': '@Singleton export class A { @PostConstruct start() { return new Promise(() => {}); } }',
      'main.js': script("await Dinistiq.create('app');"),
    });
    expect(node(root, 'main.js')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('a never finishes starting'),
    });
  });

  test.each(['module', 'commonjs'])(
    'an import cycle suggests an arrow function and Ref, which mends it (%s)',
    (type) => {
      const cycle = (member) => {
        const root = project(
          {
            'app/a.js': 'import { B } from "./b.js"; @Singleton export class A { @Inject(provider(B)) b; }',
            'app/b.js': `import { A } from "./a.js"; @Singleton export class B { ${member} }`,
            'main.mjs': script("console.log(new Dinistiq('app').getBean('b').a.constructor.name);"),
          },
          { type },
        );
        return node(root, 'main.mjs').output;
      };
      expect(cycle('@Inject(A) a;')).toMatch(/app\/[ab]\.js[^]*import cycle.*\(\) => TheClass.*Ref<TheClass>/);
      expect(cycle('@Inject(() => A) a;')).toBe('A\n');
    },
  );

  test('TypeScript that Node cannot run advises compiling', () => {
    const root = project({
      'src/a.ts': `import { Singleton } from 'dinistiq'; ${bean('A')}`,
      'main.js': script("await Dinistiq.create('src');"),
    });
    expect(node(root, 'main.js').stderr).toMatch(/src\/a\.ts(:1)? {2}load-failed[^]*Compile it/);
  });

  test('warnings go to process.emitWarning, and ./config is read by default', () => {
    const root = project({
      'config/dinistiq/a.properties': 'mailer=Map',
      'config/beans/Mailer.properties': 'a=1',
      'main.js': script('new Dinistiq([]);'),
    });
    expect(node(root, 'main.js').stderr).toMatch(
      /DinistiqWarning: config\/beans\/Mailer\.properties {2}unused-file\n.*Did you mean mailer\?/,
    );
  });

  test('a million objects, 100,000 scopes and 3,000 children fit a small heap', () => {
    const root = project({
      'app/beans.js': `@Singleton export class Clock {}
        @RequestScoped export class Session { data = Array(200).fill(0); @PreDestroy async end() {} }
        export class Job { data = Array(20).fill(0); @Inject clock: Clock; @PostConstruct start() {} @PreDestroy end() {} }`,
      'main.js': `import { Dinistiq, RequestScoped } from 'dinistiq'; import { Job, Session } from './app/beans.js';
        const container = new Dinistiq('app');
        for (let i = 0; i < 1e6; i++) container.createBean(Job, 'job' + i);
        for (let i = 0; i < 1e5; i++) await container.runInScope(RequestScoped, () => container.getBean(Session));
        for (let i = 0; i < 3e3; i++) await (await container.createChild([], { big: Array(1e4).fill(i) })).close();
        console.log(container.getAllBeanNames().join());`,
    });
    expect(node(root, '--max-old-space-size=32', 'main.js')).toMatchObject({ status: 0, output: 'clock,session\n' });
  });

  test('everything works where code may not be generated', () => {
    const root = project({
      'app/beans.js':
        '@Prototype export class Leaf {} @Prototype export class Tree { constructor(public leaf: Leaf) {} }',
      'main.js': script(
        "const c = new Dinistiq('app'); console.log(new Set(Array.from({ length: 100 }, () => c.getBean('tree').leaf)).size);",
      ),
    });
    expect(node(root, '--disallow-code-generation-from-strings', 'main.js')).toMatchObject({
      status: 0,
      output: '100\n',
    });
  });
});
