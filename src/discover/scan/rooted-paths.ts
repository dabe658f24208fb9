import { basename, join } from 'node:path';
import { nearest, suggest } from '../../model/names.js';
import { fail } from '../../problems/error.js';
import { shortPath } from '../../problems/places.js';
import { isFile } from '../folders.js';
import { canonical } from '../host/host.js';
import { moduleFiles } from './module-files.js';
import { rootsOf } from './scan-roots.js';

const SCRIPT_ENDINGS = ['js', 'mjs', 'cjs', 'jsx'];
const SOURCE_ENDINGS = ['ts', 'mts', 'cts', 'tsx'];

/** Whether a declaration names a module under the scan roots, as in `~/infra/clients`. */
export function isUnderRoots(specifier: string): boolean {
  return specifier.startsWith('~/');
}

/** `infra/clients` for `~/infra/clients.js`: the ending does not count. */
export function stemOf(specifier: string): string {
  return specifier.replace(/^~\/|\.[cm]?[jt]sx?$/g, '');
}

/** Each scan root's file for `~/infra/clients`. Of a source and its output in one folder, that is the one that the scan takes. */
export function filesUnderRoots(specifier: string, dirs: readonly string[], wanted: 'modules' | 'sources'): string[] {
  const stem = stemOf(specifier);
  const endings =
    wanted === 'sources' ? [...SOURCE_ENDINGS, ...SCRIPT_ENDINGS] : [...SCRIPT_ENDINGS, ...SOURCE_ENDINGS];
  const candidates = [stem, `${stem}/index`].flatMap((path) => endings.map((ending) => `${path}.${ending}`));
  const files = foldersOf(dirs).flatMap((folder) => candidates.map((path) => join(folder, path)).find(isFile) ?? []);
  return [...new Set(files.map(canonical))];
}

function foldersOf(dirs: readonly string[]): string[] {
  return [...new Set(dirs.flatMap(rootsOf).map(({ folder }) => folder))];
}

/** The one file that `~/infra/clients` means. */
export function locateUnderRoots(
  specifier: string,
  dirs: readonly string[],
  wanted: 'modules' | 'sources' = 'modules',
): string {
  const stem = stemOf(specifier);
  if (stem.split(/[/\\]/).includes('..'))
    fail('unknown-class', `${specifier} leads out of the scan roots. Write a path that starts with ./ or ../.`);
  const folders = foldersOf(dirs);
  const [file, rival] = filesUnderRoots(specifier, dirs, wanted);
  if (file !== undefined && rival === undefined) return file;
  if (file !== undefined) {
    fail(
      'unknown-class',
      `${specifier} is both ${shortPath(file)} and ${shortPath(rival ?? '')}. Rename one, or write a path that starts with ./ or ../.`,
    );
  }
  if (folders.length === 0) {
    fail(
      'unknown-class',
      `No folder is scanned, and no compiled wiring holds ${specifier}. Run dinistiq compile with this declaration in its configuration.`,
    );
  }
  const stems = moduleFiles(dirs, [], () => {}).map((it) => stemOf([...it.folders, basename(it.file)].join('/')));
  const meant =
    nearest(stem, stems) ?? stems.find((other) => `/${stem}`.endsWith(`/${other}`) || other.endsWith(`/${stem}`));
  const advice = suggest(`~/${stem}`, meant && `~/${meant}`);
  return fail('unknown-class', `There is no module ${stem} in ${folders.map(shortPath).join(' or ')}.${advice}`);
}
