// The cold start of one handler that needs ten beans of a large service, and the sizes of bundles.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { build, figure, here, interleaved, node, printRatios, printTable } from './harness.js';

const SIZE = 300;
const NEEDED = 10;
const HEAVY = ['express', 'pg', 'pino', 'winston', 'zod'];
const BUNDLE = {
  bundle: true,
  minify: true,
  platform: 'node',
  format: 'esm',
  external: ['pg-native'],
  // The checkout's own tsconfig.json would lead to the sources.
  tsconfigRaw: {},
  logLevel: 'error',
};
const REQUIRE = "import { createRequire as __cr } from 'node:module'; const require = __cr(import.meta.url);";

/** Each bean needs the one before it, so the tenth needs ten. */
function moduleOf(index) {
  const heavy = index < NEEDED ? '' : `import * as heavy from '${HEAVY[index % HEAVY.length]}';`;
  const earlier = index > 0 ? `import { Bean${index - 1} } from './Bean${index - 1}.js';` : '';
  return `${heavy}${earlier}
    export class Bean${index} {
      size = 0; ${heavy && 'heavy = heavy;'}
      constructor(${earlier && `readonly earlier: Bean${index - 1}`}) {}
      total(): number { return this.size + ${earlier ? 'this.earlier.total()' : 0}; }
    }`;
}

function handlerOf(entry, wiring) {
  return `import { Dinistiq } from '${entry}'; import wiring from './${wiring}.gen.js';
    const container = await Dinistiq.shared(wiring, {}, { config: new URL('../config', import.meta.url), strict: true });
    console.log(container.getBean('bean${NEEDED - 1}').total());`;
}

export async function handler(rounds) {
  const needed = Array.from({ length: NEEDED }, (_, index) => `Bean${index}`);
  const programs = {
    'by hand': `${needed.map((name) => `import { ${name} } from './${name}.js';`).join('\n')}
      const last = ${needed.reduce((inner, name) => `new ${name}(${inner})`, '')};
      last.size = Number(process.env.SIZE ?? 7);
      console.log(last.total());`,
    'the whole wiring': handlerOf('dinistiq', 'whole'),
    '`--only`': handlerOf('dinistiq', 'part'),
    '`--only`, and `dinistiq/lean`': handlerOf('dinistiq/lean', 'part'),
  };
  const files = { '../config/dinistiq/app.properties': '@singletons=Bean*' };
  for (let index = 0; index < SIZE; index++) {
    files[`Bean${index}.ts`] = moduleOf(index);
    if (index % NEEDED === NEEDED - 1) files[`../config/beans/bean${index}.properties`] = 'size=${SIZE:7}';
  }
  Object.values(programs).forEach((text, index) => (files[`main${index}.ts`] = text));
  const folder = build('handler', files, false, (cwd) => {
    const compile = (...args) =>
      execFileSync(process.execPath, [join(here, 'node_modules/dinistiq/dist/cli.js'), 'compile', 'src', ...args], {
        cwd,
      });
    compile('--out', 'src/whole.gen.ts');
    compile('--out', 'src/part.gen.ts', '--only', `bean${NEEDED - 1}`);
  });
  const measures = Object.keys(programs).map((name, index) => {
    const outfile = join(folder, `bundle${index}.js`);
    buildSync({ ...BUNDLE, entryPoints: [join(folder, `main${index}.js`)], outfile, banner: { js: REQUIRE } });
    const measure = () => {
      const began = performance.now();
      assert.equal(node(dirname(folder), outfile), 7, name);
      return performance.now() - began;
    };
    return [name, measure];
  });
  printRatios(
    `One handler of ${SIZE} beans, whole process`,
    'ms',
    await interleaved(5 * rounds, Object.fromEntries(measures)),
  );
}

export function sizes() {
  const imports = {
    'dinistiq, decorators alone': "export { Singleton, Inject, Named, Property, named, all, token } from 'dinistiq';",
    'dinistiq/lean': "export { Dinistiq } from 'dinistiq/lean'; export { defineWiring, Singleton } from 'dinistiq';",
    dinistiq: "export { Dinistiq, defineWiring, Singleton } from 'dinistiq';",
    inversify: "export { Container, inject, injectable } from 'inversify';",
    tsyringe: "import 'reflect-metadata'; export { container, inject, singleton } from 'tsyringe';",
    awilix: "export { asClass, createContainer } from 'awilix';",
  };
  const sizeOf = (contents) =>
    buildSync({ ...BUNDLE, stdin: { contents, resolveDir: join(here, '.work') }, write: false }).outputFiles[0].contents
      .length;
  printTable(
    'Minified bundles',
    ['', 'KB'],
    Object.entries(imports).map(([name, text]) => [name, figure(sizeOf(text) / 1000)]),
  );
}
