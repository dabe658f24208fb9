import { existsSync } from 'node:fs';
import { resolvePath, resolvePaths } from '../model/paths.js';
import type { FoundClass, ScannedClass } from '../model/source-types.js';
import { perform, type Task } from '../model/task.js';
import { isClass, type AbstractClass } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import type { Findings } from '../problems/findings.js';
import { messageOf } from '../problems/problem.js';
import { isClassResolver, SimpleClassResolver, type ClassResolver } from './class-resolver.js';
import { FlatValues } from './flat-values.js';
import { readLayers, type Layers, type Root } from './layers.js';
import { withRequired, type Module } from './modules.js';
import type { Dirs, Options } from './options.js';
import { findPackages } from './packages.js';

/** The module or package that brought something; neither for the application's own. */
export type Owner = Omit<Root, 'folder'>;

/** What the first stage found: classes and configuration entries, not yet beans. */
export interface Discovery {
  classes: Map<AbstractClass, ScannedClass>;
  /** Looks among these classes, and those of the parents. */
  found(type: AbstractClass): ScannedClass | undefined;
  owners: Map<AbstractClass, Owner>;
  resolvers: ClassResolver[];
  modules: Module[];
  layers: Layers;
  flat: FlatValues;
  profiles: readonly string[];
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
  const env = options.env ?? parent?.flat.env ?? process.env;
  const flat = new FlatValues([options.properties ?? []].flat(), env, findings, parent?.flat);
  const listed = [options.profiles ?? parent?.profiles ?? env['DINISTIQ_PROFILES'] ?? []].flat();
  const profiles = [...new Set(listed.flatMap((list) => list.split(',')).map((name) => name.trim()))].filter(Boolean);
  const inherited = new Set(parent?.modules);
  const modules = withRequired(options.modules ?? [], findings.report).filter((module) => !inherited.has(module));
  const config = options.config ?? (!parent && existsSync('config') ? resolvePath('config') : []);
  const parts = [
    ...findPackages(options.packages, findings.report).map((it) => ({
      ...it,
      classes: [],
      owner: { package: it.name },
    })),
    ...modules.map((it) => ({ ...it, owner: { module: it.name } })),
    { scan: dirs, config, classes: options.classes, owner: {} },
  ];

  const classes = new Map<AbstractClass, ScannedClass>();
  const owners = new Map<AbstractClass, Owner>();
  const resolvers: ClassResolver[] = [];
  for (const { scan, classes: given, owner } of parts) {
    const resolver = isClassResolver(scan) ? scan : new SimpleClassResolver(scan ?? []);
    resolvers.push(resolver);
    for (const item of [...(yield* findClasses(resolver, options, findings)), ...(given ?? [])]) {
      const found = isClass(item) ? { class: item } : (item as FoundClass);
      if (!isClass(found?.class))
        fail('bad-argument', 'A ClassResolver must give classes, or objects like { class, name, file }.');
      if (classes.has(found.class)) continue;
      classes.set(found.class, { ...found, name: found.name ?? found.class.name });
      if (parts.length > 1) owners.set(found.class, owner);
    }
  }

  const roots = parts.flatMap((part) => resolvePaths(part.config).map((folder) => ({ folder, ...part.owner })));
  const scanned = resolvers.flatMap((resolver) => (resolver instanceof SimpleClassResolver ? resolver.dirs : []));
  const places = [...scanned, ...roots.map((root) => root.folder)];
  const layers = readLayers(roots, profiles, findings);
  const found = (type: AbstractClass): ScannedClass | undefined => classes.get(type) ?? parent?.found(type);
  return { classes, found, owners, resolvers, modules, layers, flat, profiles, places };
}

function* findClasses(
  resolver: ClassResolver,
  options: Options,
  { report }: Findings,
): Task<(AbstractClass | FoundClass)[]> {
  const exclude = [options.exclude ?? []].flat();
  try {
    return [
      ...(yield* perform((canWait) => {
        const result = resolver.findClasses({ canWait, exclude, report });
        if (canWait || !(result instanceof Promise)) return result;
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
