import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { components } from '../model/graph.js';
import { remembered } from '../model/maps.js';
import { alphabetical } from '../problems/places.js';
import type { Report } from '../problems/problem.js';
import { installedManifest, nearestManifest, type Manifest } from './manifests.js';

/** An npm package that ships beans. */
export interface BeanPackage {
  name: string;
  scan: string[];
  config: string[];
}

/** The wanted packages, each after those that it turns on itself. */
export function findPackages(wanted: readonly string[] | 'auto' | undefined, report: Report): BeanPackage[] {
  if (wanted === undefined) return [];
  // One object for each real folder, however many links lead there.
  const known = new Map<string, Manifest>();
  const find = (names: readonly string[] | 'auto', folder: string): Manifest[] => {
    const owner = nearestManifest(folder);
    const file = owner && join(owner.folder, 'package.json');
    const list = names === 'auto' ? Object.keys(owner?.dependencies ?? {}).sort(alphabetical) : names;
    return list.flatMap((name) => {
      const manifest = installedManifest(name, folder);
      if (!manifest)
        report({ code: 'load-failed', message: `The package ${name} is not installed. Run npm install.`, file });
      else if (manifest.dinistiq) return remembered(known, manifest.folder, () => manifest);
      else if (names !== 'auto') {
        const message = `The package ${name} has no "dinistiq" key, so it ships no beans. Declare its classes as ${name}#TheClass.`;
        report({ code: 'load-failed', message, file: join(manifest.folder, 'package.json') });
      }
      return [];
    });
  };
  return components(find(wanted, process.cwd()), (it) => find(it.dinistiq!.packages ?? [], it.folder))
    .flat()
    .map(({ name, folder, dinistiq }) => {
      const paths = (list: string | string[] = []): string[] => [list].flat().map((path) => resolve(folder, path));
      return {
        name,
        scan: paths(dinistiq!.scan),
        config: paths(dinistiq!.config ?? (existsSync(join(folder, 'config')) ? 'config' : [])),
      };
    });
}
