import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync as esbuild } from 'esbuild';
import { checkout, cli, compiled, node, project, succeed, write } from './project.ts';

const TSC = join(checkout, 'node_modules/typescript/bin/tsc');
const LEGACY = { experimentalDecorators: true };
const EMITTING = { ...LEGACY, emitDecoratorMetadata: true };

function configure(root, options) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
    skipLibCheck: true,
    strict: true,
    ...options,
  };
  write(root, { 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }) });
}

function tsc(root, options) {
  configure(root, options);
  succeed(root, process.execPath, [TSC]);
}

function eachFile(root, transform) {
  for (const name of readdirSync(join(root, 'src'))) {
    write(root, { [`dist/${name.replace(/ts$/, 'js')}`]: transform(readFileSync(join(root, 'src', name), 'utf8')) });
  }
}

const withEsbuild = (compilerOptions) => (root) =>
  eachFile(
    root,
    (source) => esbuild(source, { loader: 'ts', target: 'es2022', tsconfigRaw: { compilerOptions } }).code,
  );

/** Each builds `src` into `dist`. */
export const TOOLCHAINS = {
  'tsc with emitted types': (root) => tsc(root, EMITTING),
  'tsc without emitted types': (root) => tsc(root, LEGACY),
  'tsc with standard decorators': (root) => tsc(root, {}),
  SWC: (root) => eachFile(root, (source) => compiled(source)),
  esbuild: withEsbuild(LEGACY),
  'esbuild with standard decorators': withEsbuild({}),
  'compiled wiring'(root) {
    configure(root, LEGACY);
    succeed(root, process.execPath, [cli, 'compile', 'src']);
    succeed(root, process.execPath, [TSC]);
  },
};

/**
 * Builds a project whose sources lie directly in `src`, and starts it. `script` sees `container` and `beans`, the exports of
 * `src/beans.ts`, and returns what is to be compared.
 */
export function startWith(toolchain, files, script, options = '{}') {
  const root = project(files, { packages: ['@types', 'typescript', 'zod'] });
  TOOLCHAINS[toolchain](root);
  const dirs = toolchain === 'compiled wiring' ? "(await import('./dist/wiring.gen.js')).default" : "'dist'";
  write(root, {
    'main.js': `import { Dinistiq } from 'dinistiq';
      import * as beans from './dist/beans.js';
      const warnings = [];
      const container = await Dinistiq.create(${dirs}, {}, { onWarning: (it) => warnings.push(it), ...${options} });
      console.log(JSON.stringify({ result: (() => { ${script} })(), warnings }));`,
  });
  const { status, stdout, output } = node(root, 'main.js');
  if (status !== 0) throw new Error(output);
  return JSON.parse(stdout);
}
