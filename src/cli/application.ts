import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PLACEHOLDER } from '../define/define.js';
import { prepare, type Prepared } from '../dinistiq.js';
import { readEnvFile } from '../discover/flat/env-file.js';
import { isFile } from '../discover/folders.js';
import { canonical } from '../discover/host/host.js';
import { Loader } from '../discover/host/loader.js';
import { nearestManifest, upwards } from '../discover/host/manifests.js';
import { installedManifest, resolveModule } from '../discover/host/resolution.js';
import { isModule } from '../discover/modules/modules.js';
import { checkOptions, type Dirs, type ExternalBeans, type Options } from '../discover/options.js';
import { defaultRoot } from '../discover/roots/default-root.js';
import { isClassResolver, type ClassResolver } from '../discover/scan/class-resolver.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { didYouMean } from '../model/names.js';
import { resolvePaths } from '../model/paths.js';
import type { InputReason } from '../model/steps.js';
import { runAwaiting } from '../model/task.js';
import { isObject } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { byPlace } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import { complain } from './output.js';
import { needsCompiler, openSources, type SourcePaths, type Sources } from './sources/open.js';
import { SourceCheck } from './sources/source-check.js';
import { UsageError, type Flags } from './usage.js';

/** The arguments of a container, as the command line and package.json give them. */
export type Application = [dirs: Dirs, externalBeans: ExternalBeans, options: Options, sources?: Sources];

const KEYS = ['scan', 'config', 'exclude', 'external', 'packages', 'strict'];

/** The `dinistiq` key of the nearest package.json, with its paths made absolute. */
export function projectDefaults() {
  const manifest = nearestManifest(process.cwd());
  const given = manifest?.dinistiq ?? {};
  for (const key of Object.keys(given).filter((it) => !KEYS.includes(it))) {
    const file = join(manifest!.folder, 'package.json');
    fail('bad-file', `The "dinistiq" key has no member ${key}.${didYouMean(key, KEYS)}`, { file });
  }
  const list = (value: unknown): string[] | undefined => (value === undefined ? undefined : [value].flat().map(String));
  const paths = (value: unknown): string[] | undefined => list(value)?.map((path) => resolve(manifest!.folder, path));
  return {
    scan: paths(given.scan),
    config: paths(given.config),
    exclude: list(given['exclude']),
    external: list(given['external']),
    packages: given.packages,
    strict: given['strict'] as boolean | undefined,
  };
}

export async function application(paths: string[], flags: Flags): Promise<Application> {
  loadEnvFiles(flags['env-file'] ?? []);
  const defaults = projectDefaults();
  const scan = paths.length > 0 ? paths : (defaults.scan ?? []);
  if (
    scan.length === 0 &&
    !(flags.config ?? defaults.config ?? defaults.packages ?? process.env['DINISTIQ_CONFIG'] ?? existsSync('config'))
  ) {
    throw new UsageError('Name the folders to scan, or add "dinistiq": { "scan": ["dist"] } to package.json.');
  }

  const dirs = scan.filter((path) => !isFile(path));
  let wiring: ClassResolver | undefined;
  const { config, exclude, packages, strict } = defaults;
  let options: Options = { config, exclude, packages, strict };
  const modules = scan.filter(isFile).map(canonical);
  const folders = dirs.map((dir) => resolve(dir));
  const sources = await sourcesIn({
    dirs: folders,
    modules,
    project: flags.project && resolve(flags.project),
    config: resolvePaths(flags.config ?? config ?? defaultRoot(folders.map(fixedPartOf), () => {})),
    exclude: [...(exclude ?? []), ...(flags.exclude ?? [])],
  });
  for (const file of modules) {
    const value = await defaultExport(file);
    if (isModule(value)) options.modules = [...(options.modules ?? []), value];
    else if (!isClassResolver(value)) options = { ...options, ...checkOptions(value) };
    else if (wiring || dirs.length > 0)
      throw new UsageError('A wiring module stands in place of the folders. Give just the one.');
    else wiring = value;
  }

  const defined = (flags.define ?? []).map((pair) => {
    const at = pair.indexOf('=');
    if (at < 1) throw new UsageError('-D takes name=value.');
    return [pair.slice(0, at), pair.slice(at + 1)];
  });
  options = {
    ...options,
    config: flags.config ?? options.config ?? (dirs.length > 0 && !sources?.wiring ? undefined : rootOfFiles(scan)),
    strict: flags.strict ?? options.strict,
    profiles: flags.profile ?? options.profiles,
    exclude: [options.exclude ?? [], flags.exclude ?? [], sources?.unscanned ?? []].flat(),
    properties: [options.properties ?? [], Object.fromEntries(defined)].flat(),
  };
  const externals = [...(defaults.external ?? []), ...(flags.external ?? [])].map(
    (name) => [name, PLACEHOLDER] as const,
  );
  return [wiring ?? sources?.wiring ?? dirs, new Map(externals), options, sources];
}

/** Lets Node load TypeScript: with the project's compiler, or else with tsx if the project has that. */
async function sourcesIn(paths: SourcePaths): Promise<Sources | undefined> {
  if (!needsCompiler(paths)) return undefined;
  const [start = process.cwd()] = [...paths.dirs.map(fixedPartOf), ...paths.modules.map(dirname)];
  const hasConfig =
    paths.project !== undefined || [...upwards(start)].some((folder) => isFile(join(folder, 'tsconfig.json')));
  if (hasConfig && installedManifest('typescript', start)) return openSources(paths);
  const tsx = resolveModule('tsx', process.cwd(), 'import');
  if (tsx) await import(pathToFileURL(tsx).href);
  return undefined;
}

/** The environment wins over the files, and a later file over an earlier. The application's modules see them too. */
function loadEnvFiles(files: string[]): void {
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

/** A plan, with the inputs that a start would check and that the sources have checked already. */
export interface Examined extends Prepared {
  readonly checked: ReadonlySet<InputReason>;
}

/** Runs the stages that construct nothing, and then the checks that only the sources allow. */
export async function planned([dirs, externals, options, sources]: Application): Promise<Examined> {
  const prepared = await runAwaiting(prepare(dirs, externals, { ...options, onWarning() {} }, { isThorough: true }));
  if (!sources) return { ...prepared, checked: new Set() };
  const stale = sources.stale ? [prepared.reporter.problem(sources.stale)] : [];
  const isNew = (problem: Problem): boolean =>
    !prepared.problems.some((other) => other.code === problem.code && byPlace(other, problem) === 0);
  const check = new SourceCheck(prepared, sources.facts);
  const further = check.run().filter(isNew);
  return { ...prepared, checked: check.checked, problems: [...stale, ...prepared.problems, ...further].sort(byPlace) };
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
