import { NONE } from '../../model/marks.js';
import { classOf, isObject } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import { printable } from '../../problems/masking.js';
import type { Place } from '../../problems/positions.js';
import { MAX_NAMES, MAX_NESTING } from '../../properties/limits.js';

/** One flat value, as a source gives it. */
export interface NamedValue {
  name: string;
  value: unknown;
  /** The keys of the mappings that it stands in. They may have dots of their own. */
  within?: readonly string[];
  place?: Place;
  isSecret?: boolean;
  /** It is quoted so that a `${` in it is mere text. */
  isVerbatim?: boolean;
  /** It is a mapping, and so no value unless it is asked for as a branch. */
  isBranch?: boolean;
}

/** A mapping of a JSON or YAML file. */
export function isMapping(value: unknown): value is Record<string, unknown> {
  return isObject(value) && classOf(value).name === 'Object';
}

/** The values of a JSON or YAML file, with dotted names. */
export function leavesOf(
  tree: unknown,
  file: string,
  lineOf?: (mapping: object, key: string) => number | undefined,
): NamedValue[] {
  if (!isMapping(tree))
    fail('bad-file', 'The file has to hold names with values, and not a list or one value.', { file, line: 1 });
  const leaves: NamedValue[] = [];
  const wholeFile = { file };
  let room = MAX_NAMES;
  const collect = (mapping: Record<string, unknown>, prefix: string, within: readonly string[]): void => {
    for (const key of Object.keys(mapping)) {
      const [name, value, line] = [prefix + key, mapping[key], lineOf?.(mapping, key)];
      const place = line === undefined ? wholeFile : { file, line };
      room -= name.length;
      if (room < 0) fail('limit', 'The dotted names of this file add up to more than 50 MB. Split it.', place);
      if (/[\u00a0\u200b\u2060\ufeff]/.test(key))
        fail('bad-file', `The key ${printable(name)} holds an invisible character. Retype it.`, place);
      if (isMapping(value) && Object.keys(value).length > 0) collect(value, `${name}.`, [...within, key]);
      else if (value !== null) leaves.push({ name, value, within, place, isBranch: isMapping(value) });
    }
  };
  collect(tree, '', NONE);
  return leaves;
}

/** The object that holds these values, which all have names that start with `name` and a dot. */
export function branchOf(name: string, leaves: readonly NamedValue[]): object {
  const root = {};
  const groups = new Set<unknown>([root]);
  for (const leaf of leaves) {
    const path = pathBelow(name, leaf);
    let group: Record<string, unknown> = root;
    for (const [depth, key] of path.entries()) {
      const isValue = depth === path.length - 1 && !leaf.isBranch;
      if (isValue || !Object.hasOwn(group, key) || !groups.has(group[key])) {
        // A plain assignment would take `__proto__` for the prototype.
        const value = isValue ? leaf.value : {};
        Object.defineProperty(group, key, { value, enumerable: true, writable: true, configurable: true });
        if (!isValue) groups.add(value);
      }
      group = group[key] as Record<string, unknown>;
    }
  }
  return root;
}

function pathBelow(branch: string, { name, within }: NamedValue): string[] {
  if (!within) return name.split('.').slice(branch.split('.').length);
  const ownKey = name.slice(within.length > 0 ? within.join('.').length + 1 : 0);
  let rest = branch.length + 1;
  return [...within, ownKey].flatMap((key) => {
    const start = Math.max(rest, 0);
    rest -= key.length + 1;
    return start > key.length ? [] : key.slice(start);
  });
}

/** Refuses a file for its depth. */
export function refuseDepth(place: Place): never {
  return fail('limit', `The file nests deeper than ${MAX_NESTING} levels. Flatten it.`, place);
}
