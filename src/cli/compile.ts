import { dirname, join, resolve } from 'node:path';
import { compileWiring, type Compiled, type CompileOptions } from '../compile/compile.js';
import { nearestConfig, openCompiler } from '../compile/compiler.js';
import { sourceOf } from '../compile/declared-modules.js';
import { isFile } from '../discover/folders.js';
import { defaultRoot } from '../discover/roots/default-root.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { problemsOf } from '../problems/error.js';
import { shortPath } from '../problems/places.js';
import { counted } from '../problems/words.js';
import { complain, print, printJson } from './output.js';
import { projectKey, type ProjectKey } from './project-key.js';
import { UsageError, type Flags } from './usage.js';
import { repeatOnChange } from './watch.js';

export async function compile(given: string[], flags: Flags): Promise<number> {
  const defaults = projectKey();
  const dirs =
    given.length > 0
      ? given
      : (await sourcePathsOf(defaults, flags)).map((path) => (isFile(path) ? dirname(path) : path));
  if (dirs.length === 0) throw new UsageError('Name the source folders, like: dinistiq compile src');
  const first = fixedPartOf(resolve(dirs[0]!));
  if (flags.check && flags.watch) throw new UsageError('Use either --check or --watch.');
  const out = resolve(flags.out ?? defaults.wiring ?? join(first, 'wiring.gen.ts'));
  if (!/(?<!\.d)\.[cm]?ts$/.test(out)) throw new UsageError('--out takes a TypeScript file.');
  const options: CompileOptions = {
    dirs: dirs.map((dir) => resolve(dir)),
    out,
    project: flags.project && resolve(flags.project),
    config: (flags.config ?? defaults.config ?? defaultRoot([first], (warning) => complain([warning], 'warning'))).map(
      (dir) => resolve(dir),
    ),
    exclude: [...(defaults.exclude ?? []), ...(flags.exclude ?? [])],
    only: flags.only,
    isCheck: Boolean(flags.check),
  };
  const once = async (): Promise<Compiled> => {
    const result = await compileWiring(options).catch((error) => ({
      problems: problemsOf(error),
      classes: 0,
      isWritten: false,
      folders: [],
    }));
    const { problems, classes, isWritten } = result;
    if (flags.json) printJson({ ok: problems.length === 0, out, written: isWritten, classes, problems });
    else if (problems.length > 0) complain(problems);
    else
      print(`${shortPath(out)} ${isWritten ? 'written' : 'is up to date'}: ${counted(classes, 'class', 'classes')}.`);
    return result;
  };
  if (flags.watch) return keepFresh(options, once);
  return (await once()).problems.length > 0 ? 1 : 0;
}

/** The paths of the key `scan`. One in the build's output stands for the sources that it is built from. */
export async function sourcePathsOf({ scan = [], folder }: ProjectKey, flags: Flags): Promise<string[]> {
  if (scan.length === 0) return [];
  const compiler = await openCompiler(flags.project ? resolve(flags.project) : nearestConfig(folder), []);
  compiler.close();
  return scan.map((path) => sourceOf(path, compiler.options) ?? path);
}

/** Compiles after each change to a source or a declaration, until a signal comes. */
async function keepFresh({ dirs, config, out }: CompileOptions, once: () => Promise<Compiled>): Promise<number> {
  let folders: string[] = [];
  const trees = [...dirs.map(fixedPartOf), ...config];
  await repeatOnChange(
    () => ({ trees, folders, own: out }),
    async () => {
      ({ folders } = await once());
    },
  );
  return 0;
}
