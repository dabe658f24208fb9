import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { checkout, succeed } from './project.ts';

export const npm = (cwd, ...args) => succeed(cwd, 'npm', args);

/** Packs the package once for a test file. The path is there when the tests run. */
export function packed() {
  const result = { tarball: '' };
  let target;
  beforeAll(() => {
    target = mkdtempSync(join(tmpdir(), 'dinistiq-pack-'));
    result.tarball = join(target, npm(checkout, 'pack', '--pack-destination', target).trim().split('\n').at(-1));
  });
  afterAll(() => rmSync(target, { recursive: true }));
  return result;
}
