import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Origin } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { didYouMean, nearest } from '../model/names.js';
import { resolvePath } from '../model/paths.js';
import type { FoundClass, ScannedClass } from '../model/source-types.js';
import { perform, type Task } from '../model/task.js';
import { isObject } from '../model/types.js';
import { fail } from '../problems/error.js';
import { shortPath, showPlace } from '../problems/places.js';
import { messageOf } from '../problems/problem.js';
import { LITERALS } from '../properties/grammar.js';
import { Application } from './application.js';
import type { ClassResolver } from './class-resolver.js';
import { canonical, type Exports } from './host.js';
import { Loader } from './loader.js';

const PATH = /^(?:\.{0,2}\/|file:|[A-Za-z]:[\\/])/;
const PACKAGE = /^(?:node:|#\/?|@[\w.-]+\/)?[A-Za-z_][\w.-]*(?:\/[\w./-]+)?$/;
const LONGEST_PACKAGE = 214;

/** Splits `pg#Pool(a, b)` into the reference and its arguments. A path may hold parentheses itself. */
export function splitDeclaration(text: string): [reference: string, args: string] {
  const path = PATH.test(text) ? /^.*?\.[cm]?[jt]s(?=$|[#(])/.exec(text)?.[0] : undefined;
  const open = text.indexOf('(', path?.length);
  return open < 0 ? [text, ''] : [text.slice(0, open).trimEnd(), text.slice(open)];
}

/** Splits `pg#Pool` into the path or package, and the export. */
export function splitReference(reference: string): [specifier: string, name: string | undefined] {
  const name = /.#([\p{ID_Continue}$]+)$/u.exec(reference)?.[1];
  return [name === undefined ? reference : reference.slice(0, -name.length - 1), name];
}

/** Whether a declaration names a file, and not a package. */
export function isPath(specifier: string): boolean {
  return PATH.test(specifier);
}

/** Finds what a declaration names: a scanned class, or an export of a file or package. */
export class ClassReferences {
  readonly #byName = new Map<string, FoundClass[]>();
  readonly #loader = new Loader();

  constructor(
    scanned: Iterable<ScannedClass>,
    readonly resolvers: readonly ClassResolver[],
    readonly application: Application,
  ) {
    for (const found of scanned) append(this.#byName, found.name, found);
  }

  /** The names of the classes that were listed, and not found in a file. */
  get classNames(): string[] {
    return [...this.#byName].filter(([, [found]]) => found?.file === undefined).map(([name]) => name);
  }

  /** The export and its name; `undefined` if the text names nothing at all. */
  *find(
    reference: string,
    origin: Origin & { file: string },
    ownerOf: (found: FoundClass) => string | undefined,
  ): Task<{ value: unknown; name: string | undefined } | undefined> {
    const [specifier, name] = splitReference(reference);
    const scanned =
      name === undefined ? this.#scanned(reference, (found) => ownerOf(found) === origin.module) : undefined;
    if (scanned) return { value: scanned.class, name: scanned.name };
    const exports = yield* this.#load(specifier, origin);
    if (!exports && name === undefined) return undefined;
    if (!exports) fail('unknown-class', notInstalled(specifier));
    const value = exportOf(exports, name);
    if (value !== undefined) return { value, name };
    const names = Object.keys(exports);
    const advice =
      didYouMean(name ?? '', names) || ` After a # it offers ${names.slice(0, 12).join(', ') || 'nothing'}.`;
    return fail(
      'unknown-class',
      `${specifier} has no ${name === undefined ? 'default export' : `export ${name}`}.${advice}`,
    );
  }

  /** The scanned class or literal that a reference may be a slip for. */
  nearest(reference: string): { text: string; found?: FoundClass | undefined } | undefined {
    const name = reference.slice(reference.lastIndexOf('.') + 1);
    const near = this.#byName.has(name) ? name : nearest(name, [...LITERALS, ...this.#byName.keys()]);
    if (near === undefined) return undefined;
    const found = this.#byName.get(near)?.[0];
    return { text: near === name ? dotted(found!) : near, found };
  }

  *#load(specifier: string, origin: Origin & { file: string }): Task<Exports | undefined> {
    const compiled = this.resolvers.map((resolver) => resolver.findModule?.(specifier)).findLast(Boolean);
    if (compiled) return compiled as Exports;
    const folder = dirname(origin.file);
    if (isPath(specifier)) {
      const file = locateFile(specifier, folder);
      return yield* perform((canWait) => this.#loader.load(file, canWait));
    }
    const found = locatePackage(specifier, () =>
      this.application.resolve(specifier, folder, origin.package === undefined),
    );
    return found && (yield* perform((canWait) => this.#loader.loadPackage(specifier, found, canWait)));
  }

  #scanned(reference: string, isOwn: (found: FoundClass) => boolean): FoundClass | undefined {
    const path = reference.split('.');
    const namesakes = this.#byName.get(path.pop()!) ?? [];
    const fit = ({ folders = [] }: FoundClass): number => {
      const shared = Math.min(path.length, folders.length);
      if (path.length === 0) return 0;
      // Any path ends in no folders, which counts only where there is no other class to mean.
      if (shared === 0) return namesakes.length === 1 ? 0 : -1;
      if (path.slice(-shared).join('/') !== folders.slice(-shared).join('/')) return -1;
      return 2 * shared + Number(path.length === folders.length);
    };
    const best = Math.max(0, ...namesakes.map(fit));
    const fitting = namesakes.filter((found) => fit(found) === best);
    const [match, ...others] = fitting.some(isOwn) ? fitting.filter(isOwn) : fitting;
    if (others.length === 0) return match;
    const list = [match!, ...others].map((found) => `\n  ${dotted(found)}  ${showPlace(found)}`).join('');
    return fail(
      'unknown-class',
      `Several scanned classes are named ${reference}. Name one with its folders or its path:${list}`,
    );
  }
}

function dotted({ folders = [], name }: FoundClass): string {
  return [...folders, name].join('.');
}

/** A CommonJS module has its exports under `default` too. A runner's mock throws when it is asked for one that it lacks. */
function exportOf(exports: Exports, name: string | undefined): unknown {
  const read = (from: unknown, key: string): unknown =>
    isObject(from) && key in from ? Reflect.get(from, key) : undefined;
  const whole = read(exports, 'default');
  return name === undefined ? whole : (read(exports, name) ?? read(whole, name));
}

function notInstalled(specifier: string): string {
  if (specifier.startsWith('#')) return `The "imports" of the application's package.json have no ${specifier}.`;
  return `The package ${specifier} is not installed. Install it, or start a path with ./ or ../.`;
}

/** The file that a path in a declaration leads to. */
export function locateFile(specifier: string, folder: string): string {
  const file = specifier.startsWith('file:') ? resolvePath(specifier) : resolve(folder, specifier);
  if (existsSync(file)) return canonical(file);
  return fail(
    'unknown-class',
    `There is no file ${shortPath(file)}. A path starts at the declaring file, and has its ending.`,
  );
}

/** Resolves what may be the name of a package, and words a failure. */
export function locatePackage<T>(specifier: string, find: () => T | undefined): T | undefined {
  if (specifier.length > LONGEST_PACKAGE || !PACKAGE.test(specifier)) return undefined;
  try {
    return find();
  } catch (error) {
    return fail('unknown-class', `${specifier} cannot be resolved: ${messageOf(error).split('\n')[0]}`);
  }
}
