import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspectedStart } from '../dinistiq.js';
import { readEnvFile } from '../discover/flat/env-file.js';
import { isFile } from '../discover/folders.js';
import { canonical } from '../discover/host/host.js';
import { Loader } from '../discover/host/loader.js';
import { upwards } from '../discover/host/manifests.js';
import { installedManifest, resolveModule } from '../discover/host/resolution.js';
import { isModule } from '../discover/modules/modules.js';
import { checkOptions, type Dirs, type Options } from '../discover/options.js';
import { defaultRoot } from '../discover/roots/default-root.js';
import { isClassResolver, type ClassResolver } from '../discover/scan/class-resolver.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { resolvePaths } from '../model/paths.js';
import { runAwaiting } from '../model/task.js';
import { isObject } from '../model/types.js';
import { prepare, type Manner, type Prepared } from '../prepare.js';
import { DinistiqError, fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { byPlace } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import { placeholders, withFlags } from './given-options.js';
import { complain } from './output.js';
import { projectKey, type ProjectKey } from './project-key.js';
import { needsCompiler, openSources, type Opening, type SourcePaths, type Sources } from './sources/open.js';
import { SourceCheck } from './sources/source-check.js';
import {
  asUnchecked,
  doubtsAboutLoading,
  optionsInCode,
  withArgumentsInCode,
  type Replan,
} from './sources/unchecked.js';
import { surveyOf, tryStart, type Examined, type Survey, type Wanted } from './survey.js';
import { UsageError, type Flags } from './usage.js';

/** The arguments of a container, as the command line and package.json give them. */
export type Application = [dirs: Dirs, externalBeans: Map<string, unknown>, options: Options, sources?: Sources];

/** What the command line and package.json say of an application, with its sources opened if it has some. */
export async function application(paths: string[], flags: Flags, opening: Opening = {}): Promise<Application> {
  const defaults = projectKey();
  const scan = paths.length > 0 ? paths : (defaults.scan ?? []);
  if (
    scan.length === 0 &&
    !(flags.config ?? defaults.config ?? defaults.packages ?? process.env['DINISTIQ_CONFIG'] ?? existsSync('config'))
  ) {
    throw new UsageError(
      'Name the folders to scan, or your start command after --. Or add "dinistiq": { "scan": ["dist"] } to package.json.',
    );
  }

  const dirs = scan.filter((path) => !isFile(path));
  let wiring: ClassResolver | undefined;
  const { config, envFiles, exclude, packages, strict, profiles } = defaults;
  let options: Options = { config, envFiles, exclude, packages, strict, profiles };
  const modules = scan.filter(isFile).map(canonical);
  const folders = dirs.map((dir) => resolve(dir));
  const sources = await sourcesIn(
    {
      dirs: folders,
      modules,
      ...opening,
      project: flags.project && resolve(flags.project),
      config: resolvePaths(flags.config ?? config ?? defaultRoot(folders.map(fixedPartOf), () => {})),
      exclude: [...(exclude ?? []), ...(flags.exclude ?? [])],
    },
    defaults,
  );
  for (const file of modules) {
    const value = await defaultExport(file);
    if (isModule(value)) options.modules = [...(options.modules ?? []), value];
    else if (!isClassResolver(value)) options = { ...options, ...checkOptions(value) };
    else if (wiring || dirs.length > 0)
      throw new UsageError('A wiring module stands in place of the folders. Give just the one.');
    else wiring = value;
  }

  options = {
    ...options,
    config: flags.config ?? options.config ?? (dirs.length > 0 && !sources?.wiring ? undefined : rootOfFiles(scan)),
    exclude: [options.exclude ?? [], sources?.unscanned ?? []].flat(),
  };
  const externals = placeholders([...(defaults.external ?? []), ...(flags.external ?? [])]);
  return [wiring ?? sources?.wiring ?? dirs, new Map(externals), withFlags(options, flags), sources];
}

/** Lets Node load TypeScript: with the project's compiler, or else with tsx if the project has that. */
async function sourcesIn(paths: SourcePaths, key: ProjectKey): Promise<Sources | undefined> {
  if (!needsCompiler(paths)) return undefined;
  const [start = process.cwd()] = [...paths.dirs.map(fixedPartOf), ...paths.modules.map(dirname)];
  const hasConfig =
    paths.project !== undefined || [...upwards(start)].some((folder) => isFile(join(folder, 'tsconfig.json')));
  if (hasConfig && installedManifest('typescript', start)) return openSources(paths, key);
  const tsx = resolveModule('tsx', process.cwd(), 'import');
  if (tsx) await import(pathToFileURL(tsx).href);
  return undefined;
}

/** The environment wins over the files, and a later file over an earlier. The application's modules see them too. */
export function loadEnvFiles(files: string[] = []): void {
  const findings = new Findings();
  const entries = files.flatMap((file) => readEnvFile(resolve(file), findings));
  if (findings.problemCount > 0) throw new DinistiqError(findings.problems);
  complain(findings.take().warnings, 'warning');
  for (const { key, value } of entries.toReversed()) process.env[key] ??= value;
}

/** The folder of what the command line names: a module, a folder or a glob. */
export function folderOfArgument(path: string): string {
  return isFile(path) ? dirname(path) : fixedPartOf(path);
}

/** Where no folder is scanned, the modules that the command is given stand for the application. */
function rootOfFiles(scan: string[]): string[] {
  const folders = scan.length > 0 ? resolvePaths(scan).map(folderOfArgument) : [process.cwd()];
  return defaultRoot(folders, (warning) => complain([warning], 'warning'));
}

/** Surveys an application that the command loads itself. */
export async function surveyApplication(paths: string[], flags: Flags, wanted: Wanted): Promise<Survey> {
  const given = await application(paths, flags);
  const [dirs, externals, stated, sources] = given;
  const planWith = planning(given, { hidesOutside: wanted === 'shared-beans' });
  const first = await planWith([], {});
  let examined: Examined;
  try {
    // A start that is tried here has only what the command was told.
    examined = await examine(first, sources && flags.start ? { ...sources, calls: [] } : sources, stated, planWith);
  } finally {
    sources?.facts.exports.compiler.close();
  }
  if (!flags.start || examined.problems.length > 0) return surveyOf(examined, wanted);
  return surveyOf(examined, wanted, await tryStart(inspectedStart(dirs, externals, first.options, true), first));
}

/** Plans an application as often as is needed, and searches for its classes once. */
export function planning([dirs, externals, stated, sources]: Application, manner: Manner = {}): Replan {
  const options = { ...stated, ...(sources && optionsInCode(sources.calls, stated)), onWarning() {} };
  let sameClassesAs: Prepared | undefined;
  return async (names, changes, values = []) => {
    const beans = new Map([...placeholders(names), ...values, ...externals]);
    const preparing = prepare(dirs, beans, { ...options, ...changes }, { ...manner, isThorough: true, sameClassesAs });
    const prepared = await runAwaiting(preparing);
    sameClassesAs ??= prepared;
    return prepared;
  };
}

/** Adds to a plan what the sources show, and takes back the problems that the application's own arguments may settle. */
export async function examine(
  first: Prepared,
  sources: Sources | undefined,
  stated: Options,
  plan: Replan,
): Promise<Examined> {
  if (!sources) return { ...first, checked: new Set(), unchecked: [] };
  const { prepared, doubtful } = await withArgumentsInCode(first, sources.calls, stated, plan);
  const stale = sources.stale ? [prepared.reporter.problem(sources.stale)] : [];
  const check = new SourceCheck(prepared, sources.facts);
  const further = check.run();
  // Two checks may find one mistake.
  const isNew = (problem: Problem): boolean =>
    !prepared.problems.some((other) => other.code === problem.code && byPlace(other, problem) === 0);
  const problems = [...stale, ...prepared.problems.filter((it) => !doubtful.includes(it)), ...further.filter(isNew)];
  const unchecked = [
    ...doubtful.map((problem) => asUnchecked(problem, sources.calls)),
    ...sources.unchecked,
    ...doubtsAboutLoading(prepared, sources),
  ];
  return { ...prepared, checked: check.checked, unchecked, problems: problems.sort(byPlace) };
}

async function defaultExport(file: string): Promise<object> {
  const { default: value } = await new Loader().load(file, true);
  if (isObject(value) && typeof value !== 'function') return value;
  return fail(
    'load-failed',
    'The default export of this module should be compiled wiring, a module from defineModule, or options.',
    { file },
  );
}
