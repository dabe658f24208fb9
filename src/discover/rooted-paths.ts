import { basename, join } from 'node:path';
import { nearest } from '../model/names.js';
import { fail } from '../problems/error.js';
import { shortPath } from '../problems/places.js';
import { isFile } from './folders.js';
import { canonical } from './host.js';
import { moduleFiles } from './module-files.js';
import { rootsOf } from './scan-roots.js';

const ENDINGS = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts', 'jsx', 'tsx'];

/** Whether a declaration names a module under the scan roots, as in `~/infra/clients`. */
export function isUnderRoots(specifier: string): boolean {
  return specifier.startsWith('~/');
}

/** `infra/clients` for `~/infra/clients.js`: the ending does not count. */
export function stemOf(specifier: string): string {
  return specifier.replace(/^~\/|\.[cm]?[jt]sx?$/g, '');
}

/** The file that `~/infra/clients` means. Of a source and its output in one folder, that is the one that the scan takes. */
export function locateUnderRoots(
  specifier: string,
  dirs: readonly string[],
  wanted: 'modules' | 'sources' = 'modules',
): string {
  const stem = stemOf(specifier);
  if (stem.split(/[/\\]/).includes('..'))
    fail('unknown-class', `${specifier} leads out of the scan roots. Write a path that starts with ./ or ../.`);
  const folders = [...new Set(dirs.flatMap(rootsOf).map(({ folder }) => folder))];
  const endings =
    wanted === 'sources' ? ENDINGS.toSorted((a, b) => Number(b.includes('ts')) - Number(a.includes('ts'))) : ENDINGS;
  const candidates = [stem, `${stem}/index`].flatMap((path) => endings.map((ending) => `${path}.${ending}`));
  const files = folders.flatMap((folder) => candidates.map((path) => join(folder, path)).find(isFile) ?? []);
  const [file, rival] = new Set(files.map(canonical));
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
  const advice = meant === undefined ? '' : ` Did you mean ~/${meant}?`;
  return fail('unknown-class', `There is no module ${stem} in ${folders.map(shortPath).join(' or ')}.${advice}`);
}
