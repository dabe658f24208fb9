import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PLACEHOLDER } from '../define/define.js';
import { prepare, type Prepared } from '../dinistiq.js';
import { isClassResolver, type ClassResolver } from '../discover/class-resolver.js';
import { defaultRoot } from '../discover/default-root.js';
import { readEnvFile } from '../discover/flat/env-file.js';
import { isFile } from '../discover/folders.js';
import { canonical } from '../discover/host.js';
import { Loader } from '../discover/loader.js';
import { nearestManifest } from '../discover/manifests.js';
import { isModule } from '../discover/modules.js';
import { checkOptions, type Dirs, type ExternalBeans, type Options } from '../discover/options.js';
import { resolveModule } from '../discover/resolution.js';
import { didYouMean } from '../model/names.js';
import { runAwaiting } from '../model/task.js';
import { isObject } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { complain } from './output.js';
import { UsageError, type Flags } from './usage.js';

/** The arguments of a container, as the command line and package.json give them. */
export type Application = [dirs: Dirs, externalBeans: ExternalBeans, options: Options];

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
  for (const file of scan.filter(isFile).map(canonical)) {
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
    config: flags.config ?? options.config ?? rootOfFiles(dirs, scan),
    strict: flags.strict ?? options.strict,
    profiles: flags.profile ?? options.profiles,
    exclude: [options.exclude ?? [], flags.exclude ?? []].flat(),
    properties: [options.properties ?? [], Object.fromEntries(defined)].flat(),
  };
  const externals = [...(defaults.external ?? []), ...(flags.external ?? [])].map(
    (name) => [name, PLACEHOLDER] as const,
  );
  return [wiring ?? dirs, new Map(externals), options];
}

/** The environment wins over the files, and a later file over an earlier. The application's modules see them too. */
function loadEnvFiles(files: string[]): void {
  const findings = new Findings();
  const entries = files.flatMap((file) => readEnvFile(resolve(file), findings));
  if (findings.problemCount > 0) throw new DinistiqError(findings.problems);
  complain(findings.takeWarnings(), 'warning');
  for (const { key, value } of entries.toReversed()) process.env[key] ??= value;
}

/** Where no folder is scanned, the modules that the command is given stand for the application. */
function rootOfFiles(dirs: string[], scan: string[]): string[] | undefined {
  if (dirs.length > 0) return undefined;
  const folders = scan.length > 0 ? scan.map((file) => dirname(resolve(file))) : [process.cwd()];
  return defaultRoot(folders, (warning) => complain([warning], 'warning'));
}

/** Runs the three stages that construct nothing. */
export function planned([dirs, externals, options]: Application): Promise<Prepared> {
  return runAwaiting(prepare(dirs, externals, { ...options, onWarning() {} }));
}

async function defaultExport(file: string): Promise<object> {
  if (/\.[cm]?ts$/.test(file)) await registerTsx();
  const { default: value } = await new Loader().load(file, true);
  if (isObject(value) && typeof value !== 'function') return value;
  return fail(
    'load-failed',
    'The default export of this module should be compiled wiring, a module from defineModule, or options.',
    { file },
  );
}

/** Lets Node load TypeScript, if the project has tsx. */
async function registerTsx(): Promise<void> {
  const tsx = process.execArgv.join().includes('tsx') ? undefined : resolveModule('tsx', process.cwd(), 'import');
  if (tsx) await import(pathToFileURL(tsx).href);
}
