import { isPromise } from 'node:util/types';
import { NONE } from '../model/marks.js';
import { Omitted } from '../model/omitted.js';
import { resolvePath, resolvePaths, type PathLike } from '../model/paths.js';
import type { FoundClass, ScannedClass } from '../model/source-types.js';
import { perform, type Task } from '../model/task.js';
import { isClass, type AbstractClass } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import type { Entry } from '../problems/places.js';
import { type Report } from '../problems/problem.js';
import { messageOf } from '../problems/words.js';
import { LayeredEnvironment } from './flat/environment.js';
import type { PropertySource } from './flat/sources.js';
import { FlatValues } from './flat/values.js';
import { Application } from './host/application.js';
import { applicationFolder, runner, runnerModules } from './host/host.js';
import { withRequired, type Module } from './modules/modules.js';
import { findPackages } from './modules/packages.js';
import type { Dirs, Options } from './options.js';
import { readConfigFiles, type ConfigFiles, type Root } from './roots/config-files.js';
import { defaultRoot } from './roots/default-root.js';
import {
  dirsOf,
  filesScannedFor,
  resolverFor,
  type ClassResolver,
  type ScanContext,
  type ScannedFile,
} from './scan/class-resolver.js';
import { fixedPartOf } from './scan/scan-roots.js';

/** The module or package that brought something; neither for the application's own. */
export type Owner = Omit<Root, 'folder'>;

/** What the first stage found: classes and configuration entries, not yet beans. */
export interface Discovery {
  application: Application;
  classes: Map<AbstractClass, ScannedClass>;
  omitted: Omitted;

  scannedFiles: ReadonlyMap<string, ScannedFile>;
  /** What there was to say of the modules, the packages and the scan. */
  ofClasses: Findings;
  resolvers: ClassResolver[];
  /** The directories that are scanned for a module, a package or the application. */
  dirsOf(owner: Owner): readonly string[];
  modules: Module[];
  configFiles: ConfigFiles;
  flat: FlatValues;
  /** The `DINISTIQ_` variables that are meant to set values. */
  variables: readonly Entry[];
  profiles: readonly string[];
  /** The active profiles that need not be known, since they were written with a `?`. */
  optionalProfiles: ReadonlySet<string>;
  /** What the program itself names, with absolute paths. A reload reads it again. */
  given: GivenSources & { roots: readonly Root[] };
  /** Every configuration root, those that the environment adds too. */
  roots: readonly Root[];
  /** Where it looked, for the warning that it found nothing. */
  places: string[];
}

/** The options that name flat values. */
interface GivenSources {
  properties: readonly PropertySource[];
  envFiles: readonly string[];
}

/** Reads the classes and files of the packages, the modules and the application, in that order. */
export function* discover(
  dirs: Dirs | undefined,
  options: Options,
  findings: Findings,
  parent?: Discovery,
): Task<Discovery> {
  const isPath = (source: PropertySource): source is PathLike => typeof source === 'string' || source instanceof URL;
  const properties = [options.properties ?? []].flat().map((source) => (isPath(source) ? resolvePath(source) : source));
  const sources = { properties, envFiles: resolvePaths(options.envFiles) };
  const values = readValues(sources, options, findings, parent);
  const ofClasses = new Findings();
  const { report, warn } = ofClasses;
  const inherited = new Set(parent?.modules);
  const modules = withRequired(options.modules ?? [], report).filter((module) => !inherited.has(module));
  const own = resolverFor(dirs);
  const ownDirs = dirsOf(own).map(fixedPartOf);
  const config = options.config ?? (parent ? [] : defaultRoot(ownDirs, warn));
  const packages = options.packages
    ? findPackages(options.packages, [applicationFolder(ownDirs) ?? [], process.cwd()].flat(), report)
    : [];
  const parts = [
    ...packages.map((it) => ({
      ...it,
      classes: [],
      owner: { package: it.name },
    })),
    ...modules.map((it) => ({ ...it, owner: { module: it.name } })),
    { scan: own, config, classes: options.classes, owner: {} },
  ];

  const classes = new Map<AbstractClass, ScannedClass>();

  const resolvers: ClassResolver[] = [];
  const context: ScanContext = { canWait: false, exclude: [options.exclude ?? []].flat(), report };
  for (const { scan, classes: given, owner } of parts) {
    const resolver = resolverFor(scan);
    resolvers.push(resolver);
    for (const item of [...(yield* findClasses(resolver, context)), ...(given ?? [])]) {
      const found: FoundClass = typeof item === 'function' ? { class: item } : item;
      if (!isClass(found?.class))
        fail('bad-argument', 'A ClassResolver must give classes, or objects like { class, name, file }.');
      if (classes.has(found.class)) continue;
      const { class: type, name = type.name, file, line, folders, source } = found;
      classes.set(type, Object.assign({ class: type, name, file, line, folders, source }, owner));
    }
  }

  findings.include(ofClasses);
  const roots = parts.flatMap((part) => resolvePaths(part.config).map((folder) => ({ folder, ...part.owner })));
  const files = readRoots(roots, values, findings, parent);
  const places = [...resolvers.flatMap(dirsOf), ...files.roots.map((root) => root.folder)];

  const scannedFiles = filesScannedFor(context);
  const application = new Application(ownDirs, scannedFiles);
  const isCutByRunner = runner.omitted && [...scannedFiles.keys()].some((file) => runnerModules.has(file));
  const omitted = isCutByRunner ? runner.omitted : resolvers.findLast((it) => it.omitted)?.omitted;
  return {
    application,
    classes,
    omitted: new Omitted(omitted),

    scannedFiles,
    ofClasses,
    resolvers,
    dirsOf(wanted) {
      const index = parts.findIndex(
        ({ owner }: { owner: Owner }) => owner.module === wanted.module && owner.package === wanted.package,
      );
      const found = resolvers.slice(index, index + 1).flatMap(dirsOf);
      return found.length > 0 ? found : (parent?.dirsOf(wanted) ?? NONE);
    },
    modules,
    ...values,
    ...files,
    given: { ...sources, roots },
    places,
  };
}

/** The same classes, with all configuration read again. */
export function rediscover(
  earlier: Discovery,
  options: Options,
  findings: Findings,
  parent: Discovery | undefined,
): Discovery {
  const values = readValues(earlier.given, options, findings, parent);
  return { ...earlier, ...values, ...readRoots(earlier.given.roots, values, findings, parent) };
}

type Values = Pick<Discovery, 'flat' | 'variables' | 'profiles' | 'optionalProfiles'>;

/** Reads the environment and the flat sources. A child has what the environment adds from its parent. */
function readValues(given: GivenSources, options: Options, findings: Findings, parent: Discovery | undefined): Values {
  const real = options.env ?? parent?.flat.env.real ?? process.env;
  const env = new LayeredEnvironment(real, given.envFiles, findings, parent?.flat.env);
  const added = parent ? NONE : env.pathsIn('DINISTIQ_PROPERTIES', findings.report);
  const flat = new FlatValues([...given.properties, ...added], env, findings, parent?.flat);
  const variables = env.settingVariables(parent ? () => {} : findings.warn);
  const inheritsProfiles = parent !== undefined && options.profiles === undefined;
  const { profiles, optionalProfiles } = inheritsProfiles
    ? parent
    : readProfiles(options.profiles ?? env.get('DINISTIQ_PROFILES'));
  const passedOver = parent
    ? []
    : readProfiles(env.get('DINISTIQ_PROFILES')).profiles.filter((name) => !profiles.includes(name));
  if (passedOver.length > 0) {
    const message = `DINISTIQ_PROFILES names ${passedOver.join(', ')}, but the option profiles takes its place. Add process.env.DINISTIQ_PROFILES to that list.`;
    findings.warn({ code: 'unused-option', message });
  }
  return { flat, variables, profiles, optionalProfiles };
}

function readRoots(
  given: readonly Root[],
  { flat, profiles }: Values,
  findings: Findings,
  parent: Discovery | undefined,
): Pick<Discovery, 'roots' | 'configFiles'> {
  const added = parent ? NONE : flat.env.pathsIn('DINISTIQ_CONFIG', findings.report);
  const roots = [...given, ...added.map((folder) => ({ folder, isOutside: true }))];
  return { roots, configFiles: readConfigFiles(roots, profiles, findings, (file) => flat.reads(file)) };
}

/** Takes comma lists. An unset variable, as in `[process.env.NODE_ENV]`, names no profile. */
function readProfiles(given: Options['profiles']): Pick<Discovery, 'profiles' | 'optionalProfiles'> {
  const written = [given]
    .flat()
    .flatMap((list) => list?.split(',') ?? [])
    .map((name) => name.trim());
  const nameOf = (text: string): string => text.replace(/\?$/, '');
  return {
    profiles: [...new Set(written.map(nameOf))].filter(Boolean),
    optionalProfiles: new Set(written.filter((text) => text.endsWith('?')).map(nameOf)),
  };
}

function* findClasses(resolver: ClassResolver, context: ScanContext): Task<(AbstractClass | FoundClass)[]> {
  const report: Report = context.report;
  try {
    return [
      ...(yield* perform((canWait) => {
        context.canWait = canWait;
        const result = resolver.findClasses(context);
        if (canWait || !isPromise(result)) return result;
        // The error below stands for whatever becomes of this search.
        result.catch(() => {});
        return fail('async-required', 'The ClassResolver gave a promise. Use await Dinistiq.create(...).');
      })),
    ];
  } catch (error) {
    if (error instanceof DinistiqError) error.problems.forEach(report);
    else report({ code: 'load-failed', message: `The ClassResolver threw: ${messageOf(error)}`, cause: error });
    return [];
  }
}
