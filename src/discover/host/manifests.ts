import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../../problems/error.js';
import { messageOf } from '../../problems/words.js';
import { isFolder } from '../folders.js';

/** What is read of a package.json. */
export interface Manifest {
  folder: string;
  name: string;
  version?: string;
  type?: string;
  exports?: unknown;
  imports?: unknown;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  dinistiq?: { scan?: string | string[]; config?: string | string[]; packages?: string[] | 'auto' } & Record<
    string,
    unknown
  >;
}

/** The package.json in a folder, if there is one. */
export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    return { ...JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, '')), folder: realpathSync(folder) };
  } catch (error) {
    return fail('bad-file', `The file cannot be read as JSON: ${messageOf(error)}`, { file });
  }
}

/** A folder, and each one above it. */
export function* upwards(folder: string): Iterable<string> {
  let at = folder;
  while (at !== dirname(at)) {
    yield at;
    at = dirname(at);
  }
  yield at;
}

/** The package.json that says what kind of modules a folder has. */
export function nearestManifest(folder: string): Manifest | undefined {
  for (const at of upwards(folder)) {
    const manifest = readManifest(at);
    if (manifest) return manifest;
  }
  return undefined;
}

/** The package that a folder belongs to. A package.json in a build's output that only gives a `type` does not count. */
export function owningManifest(folder: string): Manifest | undefined {
  let outermostMarker: Manifest | undefined;
  for (const at of upwards(folder)) {
    const manifest = readManifest(at);
    if (!manifest) continue;
    const isMarker = 'type' in manifest && Object.keys(manifest).length === 2;
    if (!isMarker || isFolder(join(at, 'config'))) return manifest;
    outermostMarker = manifest;
  }
  return outermostMarker;
}
