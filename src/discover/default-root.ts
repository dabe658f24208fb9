import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Report } from '../problems/problem.js';
import { isFolder, propertiesBelow } from './folders.js';
import { isLayerFolder } from './layers.js';
import { nearestManifest } from './manifests.js';
import { entryModule } from './module-files.js';

/**
 * The configuration root of an application that names none: `./config`, or else `config` in the application's package,
 * so that it does not matter where the process was started.
 */
export function defaultRoot(scanned: readonly string[], warn: Report): string[] {
  const here = resolve('config');
  const own = applicationRoot(scanned);
  if (own === undefined) return isFolder(here) ? [here] : [];
  if (!isFolder(here)) return [own];
  if (realpathSync.native(here) === realpathSync.native(own) || !hasLayers(own)) return [here];
  // Many tools have a folder of that name.
  if (!hasLayers(here)) return [own];
  if (contentsOf(here) !== contentsOf(own)) {
    const message = `This is not read, since the working directory has a config folder of its own, which differs: ${here}. Name the one that you mean with the option config.`;
    warn({ code: 'unused-file', message, file: own });
  }
  return [here];
}

/** The application is what is scanned, or else the module that Node was started with, unless that is an installed tool. */
function applicationRoot(scanned: readonly string[]): string | undefined {
  const isInstalled = (path: string): boolean => path.split(sep).includes('node_modules');
  const folder = scanned.find((dir) => !isInstalled(dir)) ?? scanned[0];
  if (folder !== undefined) return packageRoot(folder);
  const entry = entryModule();
  if (entry === undefined || isInstalled(entry) || isOwnCommand(entry)) return undefined;
  // A bundle is deployed with its configuration beside it.
  const beside = join(dirname(entry), 'config');
  return hasLayers(beside) ? beside : packageRoot(dirname(entry));
}

/** A linked copy of dinistiq is not under node_modules. */
function isOwnCommand(entry: string): boolean {
  return basename(entry) === 'cli.js' && nearestManifest(dirname(entry))?.name === 'dinistiq';
}

function packageRoot(folder: string): string | undefined {
  const manifest = nearestManifest(folder);
  // A deployment may hold just the build and its configuration.
  if (!manifest) return [join(folder, 'config'), join(folder, '../config')].find(hasLayers);
  const root = join(manifest.folder, 'config');
  if (isFolder(root)) return root;
  // A package.json in the build's output only says which kind of modules are there.
  const isMarker = Object.keys(manifest).every((key) => key === 'type' || key === 'folder');
  const above = dirname(manifest.folder);
  return isMarker && above !== manifest.folder ? packageRoot(above) : undefined;
}

function hasLayers(root: string): boolean {
  return (
    isFolder(root) &&
    readdirSync(root).some((name) => isLayerFolder(name) && propertiesBelow(join(root, name)).length > 0)
  );
}

function contentsOf(root: string): string {
  const files = propertiesBelow(root).sort();
  return JSON.stringify(files.map((file) => [relative(root, file), readFileSync(file, 'latin1')]));
}
