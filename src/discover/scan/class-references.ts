import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Origin } from '../../model/definitions.js';
import { append } from '../../model/maps.js';
import { didYouMean, nearest } from '../../model/names.js';
import { resolvePath } from '../../model/paths.js';
import type { FoundClass, ScannedClass } from '../../model/source-types.js';
import { descriptorOf, hasMethod, methodsOf } from '../../describe/live-members.js';
import { perform, type Job, type Task } from '../../model/task.js';
import { isClass, isObject } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import { shortPath, showPlace } from '../../problems/places.js';
import { messageOf } from '../../problems/words.js';
import { LITERALS } from '../../properties/grammar.js';
import { Application } from '../host/application.js';
import type { ClassResolver } from './class-resolver.js';
import { canonical, runner, type Exports } from '../host/host.js';
import { Loader } from '../host/loader.js';
import { isUnderRoots, locateUnderRoots } from './rooted-paths.js';

const PATH = /^(?:\.{0,2}\/|~\/|file:|[A-Za-z]:[\\/])/;

/** Splits `pg#Pool(a, b)` into the reference and its arguments. A path may hold parentheses itself. */
export function splitDeclaration(text: string): [reference: string, args: string] {
  const path = PATH.test(text) ? pathAtStartOf(text) : undefined;
  const open = text.indexOf('(', path?.length);
  return open < 0 ? [text, ''] : [text.slice(0, open).trimEnd(), text.slice(open)];
}

/** A path ends with its ending. One under the scan roots need have none, and its arguments may well hold one. */
function pathAtStartOf(text: string): string | undefined {
  const pattern = isUnderRoots(text) ? /^(?:[^()]*\([^()/]*\)\/)*/ : /^.*?\.[cm]?[jt]s(?=$|[#(])/;
  return pattern.exec(text)?.[0];
}

/** Splits `pg#Pool` into the path or package, and the export. That may go on with members, as in `Clients.create`. */
export function splitReference(reference: string): [specifier: string, name: string | undefined] {
  const written = /.#([\p{ID_Continue}$]+(?:\.[\p{ID_Continue}$]+)*)$/u.exec(reference)?.[1];
  const name = /\.[cm]?[jt]s$/.test(written ?? '') ? undefined : written;
  return [name === undefined ? reference : reference.slice(0, -name.length - 1), name];
}

/** The reference in `(~/routes#router)`, which follows the word `Export`. */
export function exportedIn(args: string): string | undefined {
  const [reference, rest] = splitDeclaration(/^\((.*)\)$/s.exec(args)?.[1]?.trim() ?? '');
  return reference === '' || rest !== '' ? undefined : reference;
}

/** Where a declaration stands. */
export interface DeclaringFile {
  origin: Origin & { file: string };
  /** It lies in a root that the environment has added. */
  isOutside: boolean;
}

/** Whether a declaration names a file, and not a package. */
export function isPath(specifier: string): boolean {
  return PATH.test(specifier);
}

/** What a declaration names. */
export interface Referent {
  value: unknown;
  name: string | undefined;
  /** The class or object that it is a member of. */
  receiver?: object | undefined;
}

/** The modules that declarations have loaded at the start. A reload finds them here, and loads no other. */
export interface LoadedModules {
  readonly exports: Map<string, Exports>;
  readonly isClosed: boolean;
}

/** Thrown for a module that is there, and that a reload does not load. */
export class NotLoaded extends Error {}

/** Finds what a declaration names: a scanned class, or an export of a file or package. */
export class ClassReferences {
  readonly #byName = new Map<string, ScannedClass[]>();
  readonly #loader = new Loader();

  constructor(
    scanned: Iterable<ScannedClass>,
    readonly resolvers: readonly ClassResolver[],
    readonly application: Application,
    /** The directories that `~/` stands for in the files of a module, a package or the application. */
    readonly dirsOf: (owner: Origin) => readonly string[],
    readonly loaded: LoadedModules,
  ) {
    for (const found of scanned) append(this.#byName, found.name, found);
  }

  /** The names of the classes that were listed, and not found in a file. */
  get classNames(): string[] {
    return [...this.#byName].filter(([, [found]]) => found?.file === undefined).map(([name]) => name);
  }

  /** Whether a scanned class has this name. */
  hasClass(name: string): boolean {
    return this.#byName.has(name);
  }

  /** Gives `undefined` if the text names nothing at all. */
  *find(reference: string, from: DeclaringFile): Task<Referent | undefined> {
    const [specifier, name] = splitReference(reference);
    const isOwn = (found: ScannedClass): boolean => found.module === from.origin.module;
    const mayBeClass = name === undefined && !isPath(reference);
    const scanned = mayBeClass ? this.#scanned(reference, isOwn) : undefined;
    if (scanned) return { value: scanned.class, name: scanned.name };

    const exports = yield* this.#load(specifier, from);
    if (exports) return referentIn(exports, specifier, name);
    if (name !== undefined) fail('unknown-class', notInstalled(specifier));
    const dot = reference.lastIndexOf('.');
    const owner = dot > 0 ? this.#scanned(reference.slice(0, dot), isOwn) : undefined;
    return owner && memberOf({ value: owner.class, name: owner.name }, reference.slice(dot + 1));
  }

  /** The scanned class or literal that a reference may be a slip for. */
  nearest(reference: string): { text: string; found?: FoundClass | undefined } | undefined {
    const name = reference.slice(reference.lastIndexOf('.') + 1);
    const near = this.#byName.has(name) ? name : nearest(name, [...LITERALS, ...this.#byName.keys()]);
    if (near === undefined) return undefined;
    const found = this.#byName.get(near)?.[0];
    return { text: near === name ? dotted(found!) : near, found };
  }

  *#load(specifier: string, { origin, isOutside }: DeclaringFile): Task<Exports | undefined> {
    const folder = dirname(origin.file);
    // Compiled wiring knows a path only by its text. A root that it has not seen may have a file of its own there.
    const isOwnFile = isOutside && specifier.startsWith('.') && existsSync(resolve(folder, specifier));
    const compiled = isOwnFile
      ? undefined
      : this.resolvers.map((resolver) => resolver.findModule?.(specifier)).findLast(Boolean);
    if (compiled) return compiled as Exports;
    if (isPath(specifier)) {
      const file = isUnderRoots(specifier)
        ? locateUnderRoots(specifier, this.dirsOf(origin))
        : locateFile(specifier, folder);
      return yield* this.#once(file, (canWait) => this.#loader.load(file, canWait));
    }
    const found = locatePackage(specifier, () =>
      this.application.resolve(specifier, folder, origin.package === undefined),
    );
    return found && (yield* this.#once(found.file, (canWait) => this.#loader.loadPackage(specifier, found, canWait)));
  }

  *#once(file: string, load: Job<Exports>): Task<Exports> {
    const { exports, isClosed } = this.loaded;
    if (isClosed && !exports.has(file)) throw new NotLoaded(file);
    if (!isClosed) exports.set(file, yield* perform(load));
    return exports.get(file)!;
  }

  #scanned(reference: string, isOwn: (found: ScannedClass) => boolean): FoundClass | undefined {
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

function referentIn(exports: Exports, specifier: string, path: string | undefined): Referent {
  const [name, ...members] = path?.split('.') ?? [undefined];
  const value = exportOf(exports, name);
  if (value !== undefined) return members.reduce<Referent>(memberOf, { value, name });
  const names = Object.keys(exports);
  const advice = didYouMean(name ?? '', names) || ` After a # it offers ${names.slice(0, 12).join(', ') || 'nothing'}.`;
  return fail(
    'unknown-class',
    `${specifier} has no ${name === undefined ? 'default export' : `export ${name}`}.${advice}`,
  );
}

function memberOf({ value: owner, name: ownerName }: Referent, name = ''): Referent {
  const isThere =
    isObject(owner) && name !== 'prototype' && descriptorOf(owner, name) !== undefined && name !== 'constructor';
  if (isThere) return { value: Reflect.get(owner, name), name, receiver: owner };
  const isOfInstances = isClass(owner) && hasMethod(owner.prototype, name);
  const advice = isOfInstances
    ? ' Its instances have, so make that method static.'
    : didYouMean(name, methodsOf(Object(owner)));
  return fail('unknown-class', `${ownerName} has no ${isClass(owner) ? 'static ' : ''}member ${name}.${advice}`);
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
  const source = runner.sourceOf?.(file) ?? file;
  if (existsSync(source)) return canonical(source);
  return fail(
    'unknown-class',
    `There is no file ${shortPath(file)}. A path starts at the declaring file, and has its ending.`,
  );
}

/** Asks the host for what may be the name of a package, and words a failure. */
export function locatePackage<T>(specifier: string, find: () => T | undefined): T | undefined {
  try {
    return find();
  } catch (error) {
    return fail('unknown-class', `${specifier} cannot be resolved: ${messageOf(error).split('\n')[0]}`);
  }
}
