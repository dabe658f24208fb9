import { readFileSync } from 'node:fs';
import { isProxy } from 'node:util/types';
import { ClassDescription } from '../../describe/description.js';
import { Descriptions } from '../../describe/descriptions.js';
import { descriptorOf } from '../../describe/live-members.js';
import { findMark, ownMark, type Mark, type Marked } from '../../model/marks.js';
import { resolvePaths, type PathLike } from '../../model/paths.js';
import type { FoundClass } from '../../model/source-types.js';
import { perform, runAwaiting, runNow, type Task } from '../../model/task.js';
import {
  ancestry,
  isClass,
  isRealClass,
  isType,
  withSupertypes,
  type AbstractClass,
  type Class,
  type Type,
} from '../../model/types.js';
import { DinistiqError, fail } from '../../problems/error.js';
import { type Problem, type Report } from '../../problems/problem.js';
import { messageOf } from '../../problems/words.js';
import { classesIn } from '../../source/class-heads.js';
import { lineAt } from '../../source/lines.js';
import { canonical, entryModule, type Exports } from '../host/host.js';
import { loadError, neverLoads } from '../host/load-errors.js';
import { Loader } from '../host/loader.js';
import { adoptMocks, isMock } from './mocked-classes.js';
import { moduleFiles } from './module-files.js';

import { filesScannedFor, type ClassResolver, type ScanContext, type ScannedFile } from './class-resolver.js';

/** Finds the exported classes of the modules under some directories. A container uses it by default. */
export class SimpleClassResolver implements ClassResolver {
  /** The directories and globs, as absolute paths. */
  readonly dirs: readonly string[];

  constructor(dirs: PathLike | Iterable<PathLike>) {
    this.dirs = resolvePaths(dirs);
  }

  /** Without a context it loads at once, and throws the first problem. */
  findClasses(): FoundClass[];
  findClasses(context: ScanContext): FoundClass[] | Promise<FoundClass[]>;
  findClasses(context?: ScanContext): FoundClass[] | Promise<FoundClass[]> {
    const task = scan(
      this.dirs,
      context?.exclude ?? [],
      context?.report ?? raise,
      context ? filesScannedFor(context) : new Map(),
    );
    return context?.canWait ? runAwaiting(task) : runNow(task);
  }

  /** The concrete classes that are a type: it and its subclasses, or those that implement a token. */
  getSubclasses<T>(type: Type<T>): Class<T>[] {
    if (!isType(type))
      fail('bad-argument', 'getSubclasses takes a class or a token. If it is undefined, look for an import cycle.');
    return this.#concrete(({ shape }) => withSupertypes(shape.types).includes(type)) as Class<T>[];
  }

  /** The concrete classes that carry a decorator of dinistiq themselves. */
  getAnnotated(annotation: Marked): Class[] {
    const wanted = ownMark(annotation);
    return this.#concrete(({ marks }) => findMark(marks, wanted) !== undefined);
  }

  /** The classes that both `getSubclasses` and `getAnnotated` give. */
  getAnnotatedSubclasses<T>(type: Type<T>, annotation: Marked): Class<T>[] {
    const annotated = new Set(this.getAnnotated(annotation));
    return this.getSubclasses(type).filter((subclass) => annotated.has(subclass));
  }

  #concrete(isWanted: (description: ClassDescription) => boolean): Class[] {
    const classes = new Map(this.findClasses().map((found) => [found.class, { name: '', ...found }]));
    const wanted = new Descriptions(classes).scanned.filter((it) => isWanted(it) && !it.isAbstract?.value);
    return wanted.map(({ type }) => type as Class);
  }
}

function raise(problem: Problem): never {
  throw new DinistiqError([problem]);
}

function* scan(
  dirs: readonly string[],
  exclude: readonly string[],
  report: Report,
  seen: Map<string, ScannedFile>,
): Task<FoundClass[]> {
  if (dirs.length === 0) return [];
  const loader = new Loader();
  const entry = canonical(entryModule() ?? '');
  const found = new Map<AbstractClass, FoundClass>();
  const failures = new Set<unknown>();
  const modules = [];
  for (const { file, folders } of moduleFiles(dirs, exclude, report)) {
    const lines = classLines(file, report);
    if (lines.size === 0) continue;
    if (file === entry) seen.set(file, { lines, exports: new Set(), isEntry: true });
    else modules.push({ file, folders, lines });
  }
  const files = modules.map(({ file }) => file);
  yield (canWait) => canWait && loader.preload(files);
  for (const { file, folders, lines } of modules) {
    try {
      const exports = yield* perform((canWait) => loader.load(file, canWait));
      const functions = entriesOf(exports, file).filter(([, value]) => typeof value === 'function');
      seen.set(file, {
        lines,
        exports: new Set(functions.map(([name]) => name)),
        isEntry: false,
        style: loader.styles.get(file),
      });
      adoptMocks(file, exports);
      for (const [name, type] of exportedClasses(functions, lines, file)) {
        const isOwnName = type.name !== '' && lines.has(type.name);
        const line = isOwnName ? lines.get(type.name) : (lines.get(name) ?? lines.get(type.name));
        // A class belongs to the file that defines it, not to one that passes it on.
        if (!found.has(type) || (line !== undefined && found.get(type)!.line === undefined)) {
          found.set(type, { class: type, name, file, line, folders });
        }
      }
    } catch (error) {
      if (!(error instanceof DinistiqError)) throw error;
      // Every module that imports a broken one fails with its error, and one mistake is one problem.
      const kind = error.cause ?? (error.problems[0]!.code === 'async-required' ? 'async' : error);
      if (!failures.has(kind)) error.problems.forEach((problem) => report(problem));
      failures.add(kind);
    }
  }
  return [...found.values()];
}

/** The exports of a CommonJS module may be getters, which may throw. */
function entriesOf(exports: Exports, file: string): [string, unknown][] {
  try {
    return Object.entries(exports);
  } catch (error) {
    // Some Node releases hand over a module that is stuck in a wait, with its exports not yet initialised.
    throw error instanceof ReferenceError ? neverLoads(file) : loadError(file, error);
  }
}

function classLines(file: string, report: Report): Map<string, number> {
  try {
    const text = readFileSync(file, 'utf8');
    return new Map(
      classesIn(text)
        .reverse()
        .map(({ name, offset }) => [name, lineAt(text, offset)]),
    );
  } catch (error) {
    report({ code: 'load-failed', message: `The module cannot be read: ${messageOf(error)}`, file });
    return new Map();
  }
}

function exportedClasses(
  functions: [string, unknown][],
  lines: ReadonlyMap<string, number>,
  file: string,
): [string, AbstractClass][] {
  const classes: [string, AbstractClass][] = [];
  for (const [key, value] of functions) {
    if (isProxy(value) && !showsPrototype(value)) continue;
    if (!isClass(value)) {
      const mark = (descriptorOf(value as object, 'marks')?.value as Mark[] | undefined)?.[0];
      const isBareInject = mark?.role === 'inject' && (mark.value as AbstractClass[] | undefined)?.[0]?.name === key;
      if (isBareInject)
        raise({ code: 'bad-decorator', message: `@Inject on the class ${key} needs parentheses.`, file });
    } else if (isRealClass(value) || isMock(value) || ancestry(value).some(isRealClass)) {
      classes.push([key === 'default' ? defaultExportName(value, lines) : key, value]);
    }
  }
  return classes;
}

/** A proxy that throws when it is asked for its prototype is no class. */
function showsPrototype(proxy: unknown): boolean {
  try {
    return isClass(proxy);
  } catch {
    return false;
  }
}

/** The name of the class that is written in the file, also if a decorator has replaced it. */
function defaultExportName(type: AbstractClass, lines: ReadonlyMap<string, number>): string {
  const written = ancestry(type).find(({ name }) => name !== '' && lines.has(name));
  return written?.name ?? type.name;
}
