// The time of a whole process that loads an application's modules, wires them and gets every bean.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { CONTENDERS } from './contenders.js';
import { build, here, interleaved, node, printRatios } from './harness.js';
import { graphOf } from './wiring.js';

const SIZES = [100, 1000];
const HAND = CONTENDERS['by hand'];
const OURS = CONTENDERS.dinistiq;
/** NestJS asks for these only if an application uses them. */
const OPTIONAL = [
  'class-transformer',
  'class-validator',
  '@nestjs/microservices',
  '@nestjs/websockets',
  '@nestjs/platform-express',
];

const COMPILED = {
  ...OURS,
  isCompiled: true,
  wire: () => `import wiring from './wiring.gen.js';
    const container = await Dinistiq.create(wiring, {}, { config: new URL('../config', import.meta.url) });
    const get = (key) => container.getBean(key);`,
  // The types say what a class needs.
  declare: (bean) => `@Singleton ${HAND.declare(bean)}`,
};
const PLAIN = { ...COMPILED, declare: HAND.declare, declarations: '@singletons=Bean*' };

const PROGRAMS = {
  ...CONTENDERS,
  'dinistiq, plain classes, compiled wiring': PLAIN,
  'dinistiq, decorated, compiled wiring': COMPILED,
  // What Node alone charges for classes that each import a decorator, before any container does anything.
  'by hand, decorated classes': { ...HAND, imports: OURS.imports, declare: OURS.declare },
  'dinistiq, plain classes, compiled wiring, settings': { ...PLAIN, hasSettings: true },
  'dinistiq, decorated, compiled wiring, settings': { ...COMPILED, hasSettings: true },
};

const importsOf = (names, folder) => names.map((name) => `import { ${name} } from '${folder}/${name}.js';`).join('\n');

/** Builds one program as an application would be built, and gives the folder of its `main.js`. */
function buildProgram(name, beans) {
  const {
    first = '',
    imports,
    declare,
    wire,
    key,
    scans,
    needsMetadata,
    isCompiled,
    declarations = '',
    hasSettings,
  } = PROGRAMS[name];
  const names = beans.map((bean) => bean.name);
  const files = { '../config/dinistiq/app.properties': declarations };
  beans.forEach((bean, index) => {
    let text = `${imports}\n${importsOf(bean.needs, '.')}\n${declare(bean)}`;
    if (hasSettings && index % 10 === 0) {
      text = text.replace('constructor(', "size = 0; host = ''; constructor(");
      files[`../config/beans/${bean.name.toLowerCase()}.properties`] = 'size=7\nhost=${HOST:db}';
    }
    files[`beans/${bean.name}.ts`] = text;
  });
  files['main.ts'] = `${first}${imports}\n${scans ? '' : importsOf(names, './beans')}\n${wire(beans, scans && 'beans')}
    const all = new Set([${names.map((it) => (scans ? `'${it.toLowerCase()}'` : key(it))).join(', ')}].map(get));
    const held = [...all].flatMap(Object.values);
    console.log(JSON.stringify([all.size, held.filter((it) => all.has(it)).length, held.filter((it) => it === 7).length]));`;
  const compile = (root) =>
    execFileSync(process.execPath, [join(here, 'node_modules/dinistiq/dist/cli.js'), 'compile', 'src'], { cwd: root });
  return build(`start ${beans.length} ${name}`, files, needsMetadata, isCompiled ? compile : undefined);
}

function bundle(folder) {
  buildSync({
    entryPoints: [join(folder, 'main.js')],
    outfile: join(folder, 'bundle.js'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: OPTIONAL,
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
    logLevel: 'error',
  });
}

function measure(name, beans, folder, main) {
  const expected = [
    beans.length,
    beans.flatMap((bean) => bean.needs).length,
    PROGRAMS[name].hasSettings ? beans.length / 10 : 0,
  ];
  return () => {
    const began = performance.now();
    const result = node(folder, main);
    const time = performance.now() - began;
    assert.deepEqual(result, expected, name);
    return time;
  };
}

export async function start(rounds) {
  const names = Object.keys(PROGRAMS).filter((name) => name !== 'inversify, JIT');
  for (const size of SIZES) {
    const beans = graphOf(size);
    const folders = new Map(names.map((name) => [name, buildProgram(name, beans)]));
    const table = async (title, main, chosen) => {
      const measures = Object.fromEntries(chosen.map((name) => [name, measure(name, beans, folders.get(name), main)]));
      printRatios(
        `${title}: ${size.toLocaleString('en-US')} modules, whole process`,
        'ms',
        await interleaved(3 * rounds, measures),
      );
    };
    await table(
      'Load and wire',
      'main.js',
      names.filter((name) => !PROGRAMS[name].hasSettings),
    );

    // A bundle has no folder to scan.
    const bundled = names.filter((name) => name !== 'dinistiq');
    for (const name of bundled) bundle(folders.get(name));
    await table('As one bundle', 'bundle.js', bundled);
  }
}
