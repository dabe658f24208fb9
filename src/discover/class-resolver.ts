import { readFileSync } from 'node:fs';
import type { Marked } from '../model/marks.js';
import { resolvePaths, type PathLike } from '../model/paths.js';
import type { FoundClass } from '../model/source-types.js';
import { perform, runAwaiting, runNow, type Task } from '../model/task.js';
import { isClass, type AbstractClass } from '../model/types.js';
import { DinistiqError } from '../problems/error.js';
import { messageOf, type Problem, type Report } from '../problems/problem.js';
import { classesIn } from './class-text.js';
import { Loader, neverLoads, type Exports } from './loader.js';
import { entryModule, moduleFiles } from './module-files.js';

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
  findClasses(context: ScanContext): Classes | Promise<Classes>;
  /** The exports of a path or package that a declaration names, if the resolver holds them itself. */
  findModule?(specifier: string): object | undefined;
}

export function isClassResolver(value: unknown): value is ClassResolver {
  return typeof (value as ClassResolver | undefined)?.findClasses === 'function';
}

/** Finds the exported classes of the modules under some directories. A container uses it by default. */
export class SimpleClassResolver implements ClassResolver {
  /** The directories, as absolute paths. */
  readonly dirs: readonly string[];

  constructor(dirs: PathLike | Iterable<PathLike>) {
    this.dirs = resolvePaths(dirs);
  }

  /** Without a context it loads at once, and throws the first problem. */
  findClasses(): FoundClass[];
  findClasses(context: ScanContext): FoundClass[] | Promise<FoundClass[]>;
  findClasses(context?: ScanContext): FoundClass[] | Promise<FoundClass[]> {
    const task = scan(this.dirs, context?.exclude ?? [], context?.report ?? raise);
    return context?.canWait ? runAwaiting(task) : runNow(task);
  }
}

function raise(problem: Problem): never {
  throw new DinistiqError([problem]);
}

function* scan(dirs: readonly string[], exclude: readonly string[], report: Report): Task<FoundClass[]> {
  if (dirs.length === 0) return [];
  const loader = new Loader();
  const entry = entryModule();
  const found = new Map<AbstractClass, FoundClass>();
  const failures = new Set<unknown>();
  const modules = moduleFiles(dirs, exclude, report)
    .map(({ file, folders }) => ({
      file,
      folders,
      lines: file === entry ? new Map<string, number>() : classLines(file, report),
    }))
    .filter(({ lines }) => lines.size > 0);
  yield (canWait) => canWait && loader.preload(modules.map(({ file }) => file));
  for (const { file, folders, lines } of modules) {
    try {
      const exports = yield* perform((canWait) => loader.load(file, canWait));
      for (const [name, type] of exportedClasses(exports, file)) {
        const line = lines.get(type.name) ?? lines.get(name);
        // A class belongs to the file that defines it, not to one that passes it on.
        if (!found.has(type) || (line !== undefined && found.get(type)!.line === undefined)) {
          found.set(type, { class: type, name, file, line, folders });
        }
      }
    } catch (thrown) {
      // Some Node releases hand over a module that is stuck in such a wait, with its exports not yet initialised.
      const error = thrown instanceof ReferenceError ? neverLoads(file) : thrown;
      if (!(error instanceof DinistiqError)) throw error;
      // Every module that imports a broken one fails with its error, and one mistake is one problem.
      const kind = error.cause ?? (error.problems[0]!.code === 'async-required' ? 'async' : error);
      if (!failures.has(kind)) error.problems.forEach((problem) => report(problem));
      failures.add(kind);
    }
  }
  return [...found.values()];
}

function classLines(file: string, report: Report): Map<string, number> {
  try {
    return classesIn(readFileSync(file, 'utf8'));
  } catch (error) {
    report({ code: 'load-failed', message: `The module cannot be read: ${messageOf(error)}`, file });
    return new Map();
  }
}

function exportedClasses(exports: Exports, file: string): [string, AbstractClass][] {
  const classes: [string, AbstractClass][] = [];
  for (const key of Object.keys(exports)) {
    const value = exports[key];
    if (isClass(value)) {
      // An ordinary function has a prototype too, but only a class's is read-only.
      const isReal = !Object.getOwnPropertyDescriptor(value, 'prototype')?.writable;
      if (isReal) classes.push([key === 'default' ? value.name : key, value]);
    } else if (typeof value === 'function') {
      const mark = (value as Partial<Marked>).marks?.[0];
      if (mark?.role === 'inject' && (mark.value as AbstractClass[] | undefined)?.[0]?.name === key) {
        raise({ code: 'bad-decorator', message: `@Inject on the class ${key} needs parentheses.`, file });
      }
    }
  }
  return classes;
}
