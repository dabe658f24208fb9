import type { Binder } from '../../model/bindings.js';
import { components, cycleIn, showChain } from '../../model/graph.js';
import { NONE } from '../../model/marks.js';
import { didYouMean } from '../../model/names.js';
import type { PathLike } from '../../model/paths.js';
import { descriptorOf } from '../../describe/live-members.js';
import { isClass, isObject, type AbstractClass, type Type } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import { alphabetical, showPlace } from '../../problems/places.js';
import type { Place } from '../../problems/positions.js';
import type { Report } from '../../problems/problem.js';
import { callerPlace } from './caller.js';
import type { ClassResolver } from '../scan/class-resolver.js';

/** A part of an application: its classes, its configuration and its bindings. */
export interface ModuleOptions {
  /** A name that no other module has. The names of its private beans begin with it. */
  name: string;
  /** Modules that come along with this one. An arrow function defers one that is not loaded yet. */
  requires?: readonly (Module | (() => Module))[];
  /** Directories to scan, or compiled wiring. */
  scan?: PathLike | readonly PathLike[] | ClassResolver;
  /** Classes to treat as scanned. */
  classes?: readonly AbstractClass[];
  /** Configuration roots, which go before the application's. */
  config?: PathLike | readonly PathLike[];
  /** If given, only beans of these types or names are seen from outside. */
  exports?: readonly (Type | string)[];
  /** Binds types to classes, values and factories. */
  configure?(binder: Binder): void;
}

/** Made by `defineModule` or `override`, for the option `modules`. */
export interface Module extends Readonly<ModuleOptions> {
  /** Tells a module from other values. */
  readonly kind: 'module';
  /** @internal */
  readonly place: Place;
  /** @internal The modules whose beans give way to those of the others. */
  readonly override?: { base: readonly Module[]; by: readonly Module[] };
}

const KEYS = ['name', 'requires', 'scan', 'classes', 'config', 'exports', 'configure'];

const listed = new WeakSet<AbstractClass>();

/** Whether some module has a class among its `classes`, so that it need not be exported. */
export function isListedByModule(type: AbstractClass): boolean {
  return listed.has(type);
}

/** Whether `defineModule` or `override` has made this. */
export function isModule(value: unknown): value is Module {
  return isObject(value) && descriptorOf(value, 'kind')?.value === 'module';
}

/** Describes a module. Nothing is loaded or run until a container names it. */
export function defineModule(options: ModuleOptions): Module {
  const place = callerPlace(defineModule);
  if (!options?.name) fail('bad-argument', 'A module needs a name.', place);
  for (const key of Object.keys(options)) {
    if (!KEYS.includes(key)) fail('bad-argument', `A module has no option ${key}.${didYouMean(key, KEYS)}`, place);
  }
  for (const key of ['requires', 'classes', 'exports'] as const) {
    if (!Array.isArray(options[key] ?? [])) fail('bad-argument', `A module's ${key} must be a list.`, place);
  }
  for (const type of options.classes ?? NONE) {
    if (isClass(type)) listed.add(type);
  }
  return { ...options, kind: 'module', place };
}

/** `override(billing).with(fakes)` is `billing`, and all that it requires, with the beans of `fakes` in place of its own. */
export function override(...base: Module[]): { with(...modules: Module[]): Module } {
  const place = callerPlace(override);
  return {
    with(...by) {
      if (![...base, ...by].every(isModule)) fail('bad-argument', 'override(...).with(...) takes modules.', place);
      const name = `${base.map((it) => it.name).join()} with ${by.map((it) => it.name).join()}`;
      return { kind: 'module', name, requires: [...base, ...by], override: { base, by }, place };
    },
  };
}

/** The modules and all that they require, each once and after its requirements, whatever order they are given in. */
export function withRequired(modules: readonly Module[], report: Report): Module[] {
  const sorted = (list: readonly Module[]): Module[] => list.toSorted((a, b) => alphabetical(a.name, b.name));
  const requiredBy = (module: Module): Module[] => {
    const required = (module.requires ?? []).map((it) => (typeof it === 'function' ? it() : it));
    if (!required.every(isModule)) {
      const message = `The module ${module.name} requires something that is no module. In an import cycle, write () => theModule.`;
      report({ code: 'bad-argument', message, ...module.place });
    }
    return module.override ? required : sorted(required.filter(isModule));
  };
  const groups = components(sorted(modules), requiredBy);
  for (const group of groups) {
    const cycle = cycleIn(group, requiredBy);
    if (cycle.length === 0) continue;
    const message = `These modules require each other: ${showChain(cycle.map((it) => it.name))}.\nMove what they share into a module of its own.`;
    report({ code: 'cycle', message, ...cycle[0]!.place });
  }
  const byName = new Map<string, Module>();
  for (const module of groups.flat()) {
    const other = byName.get(module.name);
    if (!other) byName.set(module.name, module);
    else if (!module.override) {
      const message = `Two modules are named ${module.name}; the other is at ${showPlace(other.place)}. Rename one.`;
      report({ code: 'duplicate-name', message, ...module.place });
    }
  }
  return [...byName.values()];
}
