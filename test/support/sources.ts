import { join } from 'node:path';
import { checkout, project } from './project.ts';

export const TSC = join(checkout, 'node_modules/typescript/bin/tsc');

/** A TypeScript project that has not been built. */
export function sourceProject(files, { type = 'module', packages = [], ...options } = {}) {
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    types: [],
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: 'src',
    outDir: 'dist',
    ...options,
  };
  return project(
    { 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }), ...files },
    { type, packages: ['typescript', ...packages] },
  );
}
