import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { npm } from './installed.ts';
import { write } from './project.ts';

/** One install for all the tests of a file or block. The path is there when they run. */
export function installedOnce(argumentsOf) {
  const result = { root: '' };
  beforeAll(() => {
    result.root = write(realpathSync(mkdtempSync(join(tmpdir(), 'dinistiq-shared-'))), { 'package.json': '{}' });
    npm(result.root, 'install', '--no-audit', '--no-fund', ...argumentsOf());
  });
  afterAll(() => rmSync(result.root, { recursive: true, force: true }));
  return result;
}

export function tsconfig(options = {}, rest = {}) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    rootDir: 'src',
    outDir: 'dist',
    ...options,
  };
  return JSON.stringify({ compilerOptions, include: ['src'], ...rest });
}
