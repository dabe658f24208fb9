import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { Report } from '../../problems/problem.js';
import { isFolder, propertiesBelow } from '../folders.js';
import { applicationFolder } from '../host/host.js';
import { isConfigFolder, isSharedFile } from './config-files.js';
import { owningManifest } from '../host/manifests.js';

/**
 * The configuration root of an application that names none: `./config`, or else `config` in the application's package,
 * so that it does not matter where the process was started.
 */
export function defaultRoot(scanned: readonly string[], warn: Report): string[] {
  const here = resolve('config');
  const own = applicationRoot(scanned);
  if (own === undefined) return isFolder(here) ? [here] : [];
  if (!isFolder(here)) return [own];
  if (realpathSync.native(here) === realpathSync.native(own) || !hasConfigFiles(own)) return [here];
  // Many tools have a folder of that name.
  if (!hasConfigFiles(here)) return [own];
  if (contentsOf(here) !== contentsOf(own)) {
    const message = `This is not read, since the working directory has a config folder of its own, which differs: ${here}. Name the one that you mean with the option config.`;
    warn({ code: 'unused-file', message, file: own });
  }
  return [here];
}

function applicationRoot(scanned: readonly string[]): string | undefined {
  const folder = applicationFolder(scanned);
  if (folder === undefined) return undefined;
  // A bundle is deployed with its configuration beside it.
  const beside = join(folder, 'config');
  if (scanned.length === 0 && hasConfigFiles(beside)) return beside;
  const manifest = owningManifest(folder);
  // A deployment may hold just the build and its configuration.
  if (!manifest) return [beside, join(folder, '../config')].find(hasConfigFiles);
  return [join(manifest.folder, 'config')].find(isFolder);
}

function hasConfigFiles(root: string): boolean {
  return (
    isFolder(root) &&
    readdirSync(root).some(
      (name) => isSharedFile(name) || (isConfigFolder(name) && propertiesBelow(join(root, name)).length > 0),
    )
  );
}

function contentsOf(root: string): string {
  const files = propertiesBelow(root).sort();
  return JSON.stringify(files.map((file) => [relative(root, file), readFileSync(file, 'latin1')]));
}
