import { join, resolve } from 'node:path';
import { components } from '../../model/graph.js';
import { remembered } from '../../model/maps.js';
import { alphabetical } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { isFolder } from '../folders.js';
import { owningManifest, type Manifest } from '../host/manifests.js';
import { installedManifest } from '../host/resolution.js';

/** An npm package that ships beans. */
export interface BeanPackage {
  name: string;
  scan: string[];
  config: string[];
}

type Wanted = readonly string[] | 'auto';

/** The wanted packages, each after those that it turns on itself. They are looked for from each of `folders` in turn. */
export function findPackages(wanted: Wanted, folders: readonly string[], report: Report): BeanPackage[] {
  // One object for each real folder, however many links lead there.
  const known = new Map<string, Manifest>();
  const find = (names: Wanted, from: readonly string[]): Manifest[] =>
    shippingBeans(names, from, report).map((manifest) => remembered(known, manifest.folder, () => manifest));
  const turnedOnBy = ({ dinistiq, folder }: Manifest): Manifest[] => find(dinistiq?.packages ?? [], [folder]);
  return components(find(wanted, folders), turnedOnBy).flat().map(beanPackage);
}

/** The folders that a package's `dinistiq` key names. */
export function beanPackage({ name, folder, dinistiq }: Manifest): BeanPackage {
  const paths = (list: string | string[] = []): string[] => [list].flat().map((path) => resolve(folder, path));
  const config = dinistiq?.config ?? (isFolder(join(folder, 'config')) ? 'config' : []);
  return { name, scan: paths(dinistiq?.scan), config: paths(config) };
}

function shippingBeans(wanted: Wanted, folders: readonly string[], report: Report): Manifest[] {
  const owners = folders.flatMap((folder) => owningManifest(folder) ?? []);
  const dependencies = new Set(owners.flatMap((owner) => Object.keys(owner.dependencies ?? {})));
  const names = wanted === 'auto' ? [...dependencies].sort(alphabetical) : wanted;
  return names.flatMap((name) => {
    const manifest = folders.map((folder) => installedManifest(name, folder)).find(Boolean);
    if (!manifest) {
      const file = owners[0] && join(owners[0].folder, 'package.json');
      report({ code: 'load-failed', message: `The package ${name} is not installed. Run npm install.`, file });
    } else if (!manifest.dinistiq && wanted !== 'auto') {
      const message = `The package ${name} has no "dinistiq" key, so it ships no beans. Declare its classes as ${name}#TheClass.`;
      report({ code: 'load-failed', message, file: join(manifest.folder, 'package.json') });
    }
    return manifest?.dinistiq ? [manifest] : [];
  });
}
