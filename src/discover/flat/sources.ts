import { isMap, isPromise } from 'node:util/types';
import type { Reader } from 'properties-reader';
import { resolvePath, type PathLike } from '../../model/paths.js';
import { hasMethod } from '../../describe/live-members.js';
import { classOf, lineage } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import { MAX_NESTING } from '../../properties/limits.js';
import { onDemand } from '../../on-demand/on-demand.js';
import { valuesOfPath } from './files.js';
import type { NamedValue } from './trees.js';

/** Flat values: an object, a `.properties`, `.env`, `.json`, `.yaml` or `.ini` file, a folder of secrets, or a properties-reader `Reader`. */
export type PropertySource = PathLike | Reader | Readonly<Record<string, unknown>>;

type Pair = [name: string, value: unknown];

/** The values of a source, with dotted names for what it nests. */
export function valuesOf(source: PropertySource, findings: Findings): NamedValue[] {
  if (typeof source === 'string' || source instanceof URL) return valuesOfPath(resolvePath(source), findings);
  return [...pairsOf(source, findings)].map(([name, value]) => ({ name, value }));
}

function pairsOf(source: object, findings: Findings): Iterable<Pair> {
  if (isMap(source)) return source as Map<string, unknown>;
  if (hasMethod(source, 'getRaw')) return pairsOfReader(source as Reader);
  if (isPromise(source)) fail('bad-argument', 'The option properties has got a promise. Await it first.');
  const pairs = flatten(source, '');
  const hasOnlyMethods = pairs.every(([key, value]) => typeof value === 'function' || key.startsWith('_'));
  if (hasMethod(source, 'get') && (hasOnlyMethods || hasMethod(source, 'set'))) {
    const message =
      'An object in the option properties keeps its values behind a get() method, so none is read. Pass a plain object of them.';
    findings.warn({ code: 'unused-option', message });
  }
  return pairs;
}

/** Version 2 of properties-reader has no `entries`. */
function pairsOfReader(reader: Reader): Iterable<Pair> {
  if (hasMethod(reader, 'entries')) return reader.entries();
  return Object.entries((reader as unknown as { getAllProperties(): object }).getAllProperties());
}

/** An object that only groups values: a literal of any realm, or what a parser or a configuration library makes. */
export function isGroup(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return classOf(value).name === 'Object';
}

function flatten(object: object, prefix: string): Pair[] {
  if (prefix.split('.').length > MAX_NESTING)
    fail('limit', 'The option properties nests too deep. Does it hold itself?');
  return [...Object.entries(object), ...gettersOf(object)].flatMap(([key, value]): Pair[] => {
    if (!isGroup(value)) return [[prefix + key, value]];
    // An object without a prototype is also a value as a whole.
    const whole: Pair[] = Object.getPrototypeOf(value) === null ? [[prefix + key, value]] : [];
    return [...whole, ...flatten(value, `${prefix}${key}.`)];
  });
}

/** A class of settings may compute some. */
function gettersOf(object: object): Pair[] {
  if (isGroup(object)) return [];
  const prototypes = lineage(classOf(object)).map((type) => type.prototype);
  const descriptors = prototypes.flatMap((prototype) => Object.entries(Object.getOwnPropertyDescriptors(prototype)));
  return descriptors
    .filter(([, { get }]) => get)
    .flatMap(([key]): Pair[] => {
      try {
        return [[key, Reflect.get(object, key)]];
      } catch {
        // A getter that refuses has no value to give. A reference to it is reported as any other.
        return [];
      }
    });
}

/** An empty `Reader`. The package is loaded on first use, since most applications never need it. */
export function newReader(): Reader {
  return onDemand('propertiesReader').propertiesReader();
}
