import { isPromise } from 'node:util/types';
import { NONE } from '../model/marks.js';
import { resolvePaths } from '../model/paths.js';
import type { FoundClass, ScannedClass } from '../model/source-types.js';
import { perform, type Task } from '../model/task.js';
import { isClass, type AbstractClass } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import type { Findings } from '../problems/findings.js';
import type { Entry } from '../problems/places.js';
import { messageOf, type Report } from '../problems/problem.js';
import { LayeredEnvironment } from './flat/environment.js';
import { FlatValues } from './flat/values.js';
import { Application } from './host/application.js';
import { applicationFolder } from './host/host.js';
import { withRequired, type Module } from './modules/modules.js';
import { findPackages } from './modules/packages.js';
import type { Dirs, Options } from './options.js';
import { readConfigFiles, type ConfigFiles, type Root } from './roots/config-files.js';
import { defaultRoot } from './roots/default-root.js';
import {
  filesScannedFor,
  isClassResolver,
  SimpleClassResolver,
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

  scannedFiles: ReadonlyMap<string, ScannedFile>;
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
  /** Where it looked, for the warning that it found nothing. */
  places: string[];
}

/** Reads the classes and files of the packages, the modules and the application, in that order. */
export function* discover(
  dirs: Dirs | undefined,
  options: Options,
  findings: Findings,
  parent?: Discovery,
): Task<Discovery> {
  const real = options.env ?? parent?.flat.env.real ?? process.env;
  const env = new LayeredEnvironment(real, resolvePaths(options.envFiles), findings, parent?.flat.env);
  // A child has what the environment adds from its parent.
  const fromEnvironment = (name: string): string[] => (parent ? [] : env.pathsIn(name, findings.report));
  const sources = [...[options.properties ?? []].flat(), ...fromEnvironment('DINISTIQ_PROPERTIES')];
  const flat = new FlatValues(sources, env, findings, parent?.flat);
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
  const inherited = new Set(parent?.modules);
  const modules = withRequired(options.modules ?? [], findings.report).filter((module) => !inherited.has(module));
  const own = resolverFor(dirs);
  const ownDirs = dirsOf(own).map(fixedPartOf);
  const config = options.config ?? (parent ? [] : defaultRoot(ownDirs, findings.warn));
  const packages = options.packages
    ? findPackages(options.packages, [applicationFolder(ownDirs) ?? [], process.cwd()].flat(), findings.report)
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
  const context: ScanContext = { canWait: false, exclude: [options.exclude ?? []].flat(), report: findings.report };
  for (const { scan, classes: given, owner } of parts) {
    const resolver = resolverFor(scan);
    resolvers.push(resolver);
    for (const item of [...(yield* findClasses(resolver, context)), ...(given ?? [])]) {
      const found: FoundClass = typeof item === 'function' ? { class: item } : item;
      if (!isClass(found?.class))
        fail('bad-argument', 'A ClassResolver must give classes, or objects like { class, name, file }.');
      if (classes.has(found.class)) continue;
      const { class: type, name = type.name, file, line, folders, source } = found;
      classes.set(type, { class: type, name, file, line, folders, source, ...owner });
    }
  }

  const roots = parts.flatMap((part) => resolvePaths(part.config).map((folder) => ({ folder, ...part.owner })));
  roots.push(...fromEnvironment('DINISTIQ_CONFIG').map((folder) => ({ folder, isOutside: true })));
  const scanned = resolvers.flatMap(dirsOf);
  const places = [...scanned, ...roots.map((root) => root.folder)];
  const configFiles = readConfigFiles(roots, profiles, findings, (file) => flat.reads(file));

  const scannedFiles = filesScannedFor(context);
  const application = new Application(ownDirs, scannedFiles);
  return {
    application,
    classes,

    scannedFiles,
    resolvers,
    dirsOf(wanted) {
      const index = parts.findIndex(
        ({ owner }: { owner: Owner }) => owner.module === wanted.module && owner.package === wanted.package,
      );
      const found = resolvers.slice(index, index + 1).flatMap(dirsOf);
      return found.length > 0 ? found : (parent?.dirsOf(wanted) ?? NONE);
    },
    modules,
    configFiles,
    flat,
    variables,
    profiles,
    optionalProfiles,
    places,
  };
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

function dirsOf(resolver: ClassResolver): readonly string[] {
  return resolver instanceof SimpleClassResolver ? resolver.dirs : NONE;
}

function resolverFor(dirs: Dirs | undefined): ClassResolver {
  return isClassResolver(dirs) ? dirs : new SimpleClassResolver(dirs ?? []);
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
