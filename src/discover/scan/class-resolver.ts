import { hasMethod } from '../../describe/live-members.js';
import { remembered } from '../../model/maps.js';
import { NONE } from '../../model/marks.js';
import type { OmittedNames } from '../../model/omitted.js';
import { resolvePaths, type PathLike } from '../../model/paths.js';
import type { FoundClass } from '../../model/source-types.js';
import { isObject, type AbstractClass } from '../../model/types.js';
import { lacks } from '../../on-demand/on-demand.js';
import { shortPath } from '../../problems/places.js';
import type { Problem } from '../../problems/problem.js';
import type { LoadingStyle } from '../host/host.js';

/** What a container tells a `ClassResolver`. */
export interface ScanContext {
  /** False under `new Dinistiq`, which cannot take a promise. */
  canWait: boolean;
  /** The globs of the option `exclude`. */
  exclude: readonly string[];
  /** Takes a problem, so that the search can go on past it. */
  report(problem: Problem): void;
}

type Classes = Iterable<AbstractClass | FoundClass>;

/** A way of finding classes. Pass one in place of the directories. */
export interface ClassResolver {
  /** Gives the classes, or a `FoundClass` for each. It may give a promise if `context.canWait` is true. */
  findClasses(context: ScanContext): Classes | Promise<Classes>;
  /** The exports of a path or package that a declaration names, if the resolver holds them itself. */
  findModule?(specifier: string): object | undefined;
  /** @internal */
  readonly omitted?: OmittedNames | undefined;
}

/** What the scan has seen of a file. */
export interface ScannedFile {
  /** The classes that are written in it, with their lines. */
  readonly lines: ReadonlyMap<string, number>;
  /** The names of the functions that it exports. */
  readonly exports: ReadonlySet<string>;
  /** Node was started with it, so the scan has not loaded it. */
  readonly isEntry: boolean;
  /** How the scan has loaded it. */
  readonly style?: LoadingStyle | undefined;
}

/** Kept beside the resolvers, since a resolver of the user's may wrap ours. */
const scannedByContext = new WeakMap<ScanContext, Map<string, ScannedFile>>();

/** The files that were scanned for a container. */
export function filesScannedFor(context: ScanContext): Map<string, ScannedFile> {
  return remembered(scannedByContext, context, () => new Map());
}

/** Whether this stands in place of directories. */
export function isClassResolver(value: unknown): value is ClassResolver {
  return isObject(value) && hasMethod(value, 'findClasses');
}

/** The scanner of directories. The lean container has none. */
export const scanning: {
  Scanner?: new (dirs: PathLike | Iterable<PathLike>) => ClassResolver & { dirs: readonly string[] };
} = {};

/** The resolver that is given, or one that scans the directories. */
export function resolverFor(dirs: PathLike | Iterable<PathLike> | ClassResolver | undefined): ClassResolver {
  if (isClassResolver(dirs)) return dirs;
  if (scanning.Scanner) return new scanning.Scanner(dirs ?? []);
  const [first] = resolvePaths(dirs);
  if (first !== undefined)
    lacks(`scans no folder, and is given ${shortPath(first)}. Give it the wiring that dinistiq compile writes`);
  return { findClasses: () => [] };
}

/** The directories that a resolver scans. */
export function dirsOf(resolver: ClassResolver): readonly string[] {
  return scanning.Scanner && resolver instanceof scanning.Scanner ? resolver.dirs : NONE;
}
