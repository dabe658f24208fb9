import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { rolldown } from 'rolldown';
import { describe, expect, test } from 'vitest';
import { dinistiq, node, project, write } from '../support/project.ts';
import { sourceProject } from '../support/sources.ts';

function bundled(root, contents, options) {
  const common = { bundle: true, minify: true, platform: 'node', format: 'esm', write: false, logLevel: 'silent' };
  return buildSync({ ...common, stdin: { contents, resolveDir: root, loader: 'ts' }, ...options }).outputFiles[0].text;
}

describe('decorators alone', () => {
  const SHARED = `import { all, annotation, annotationsOf, Bean, compose, defineScope, Factory, Inject, named, optional, PostConstruct, Property, provider, qualifier, Singleton, token } from 'dinistiq';
    const Column = annotation('Column');
    @Singleton @Inject(named('id'), all(token('Rule'))) class User { @Column('mail') email = ''; @PostConstruct check() {} }
    globalThis.others = [Bean, compose, defineScope, Factory, optional, Property, provider, qualifier];
    try { Singleton('x'); } catch (error) { console.log(annotationsOf(User, Column)[0].value, error.name, error.problems[0].code); }`;

  test.each(['node', 'browser'])('have at most 25 KB for %s, and run without Node', (platform) => {
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
    const code = bundled(project({}), SHARED, { platform, format: 'iife', tsconfigRaw });
    expect(code.length).toBeLessThan(25_000);
    const printed = [];
    runInNewContext(code, { URL, console: { log: (...words) => printed.push(...words) } });
    expect(printed).toEqual(['mail', 'DinistiqError', 'bad-decorator']);
  });

  test.each(['node', 'browser'])('are as small with Rolldown, for %s', async (platform) => {
    const root = project({
      'main.js': "import { Inject, Singleton } from 'dinistiq'; console.log(Inject, Singleton);",
    });
    const { output } = await (await rolldown({ input: 'main.js', cwd: root, platform })).generate({ minify: true });
    expect(output[0].code.length).toBeLessThan(25_000);
    expect(output[0].code).toContain('getOwnMetadata');
  });

  test('a container does not build for a browser', () => {
    const build = () =>
      bundled(project({}), "import { Dinistiq } from 'dinistiq'; new Dinistiq();", { platform: 'browser' });
    expect(build).toThrow('No matching export');
  });
});

describe('the lean container', () => {
  function compiled() {
    const root = sourceProject({
      'src/a.ts': "import { Singleton } from 'dinistiq'; @Singleton export class A { size = 0; }",
      'config/beans/a.properties': 'size=${size:1}',
      'app.yaml': 'size: 2',
      'app.ini': 'size=3',
      'app.json': '{ "size": 4 }',
    });
    expect(dinistiq(root, 'compile', 'src').status).toBe(0);
    const build = (head, expression) =>
      bundled(
        root,
        `${head}\nimport wiring from './src/wiring.gen.ts';
        try { console.log(${expression}); } catch ({ problems: [{ code, message }] }) { console.log(code, message); }`,
      );
    return { build, start: (...parts) => node(write(root, { 'bundle.mjs': build(...parts) }), 'bundle.mjs').output };
  }
  const LEAN = "import { Dinistiq } from 'dinistiq/lean';";
  const sizeFrom = (file) => `new Dinistiq(wiring, {}, { properties: '${file}' }).getBean('a').size`;

  test('keeps within its size', () => {
    const code = compiled().build(LEAN, 'new Dinistiq(wiring)');
    expect(code.length).toBeLessThan(335_000);
    expect(code).not.toMatch(/picomatch|YAMLParseError|sourceMappingURL/);
  });

  test('reads the formats that it is given, and names what it lacks', () => {
    const { start } = compiled();
    expect(start(LEAN, sizeFrom('app.json'))).toBe('4\n');
    expect(start(`${LEAN} import 'dinistiq/lean/yaml';`, sizeFrom('app.yaml'))).toBe('2\n');
    expect(start(`${LEAN} import 'dinistiq/lean/ini';`, sizeFrom('app.ini'))).toBe('3\n');
    expect(start(LEAN, sizeFrom('app.yaml'))).toMatch(/^left-out .*Add import 'dinistiq\/lean\/yaml'/);
    expect(start(LEAN, sizeFrom('app.ini'))).toMatch(/^left-out .*Add import 'dinistiq\/lean\/ini'/);
    expect(start(LEAN, 'new Dinistiq(wiring).properties')).toMatch(/^left-out .*container.properties/);
    expect(start(LEAN, "new Dinistiq('src')")).toMatch(/^left-out .*scans no folder, and is given src/);
  });

  test('is chosen: a bundle that imports from dinistiq has everything', () => {
    expect(compiled().start("import { Dinistiq } from 'dinistiq';", sizeFrom('app.yaml'))).toBe('2\n');
  });
});
