import { didYouMean } from '../model/names.js';
import type { ReadMember } from '../model/steps.js';
import { methodsOf } from '../describe/live-members.js';
import { isClass, isObject } from '../model/types.js';
import { BadValue } from './bad-value.js';
import { parseUrl, URL_PARTS, urlPart } from './urls.js';

/** The member at the end of a path, or `undefined`. A `Map` has its entries as members, and a URL its parts. */
export function findMember(start: unknown, path: readonly string[]): unknown {
  return follow(start, path).value;
}

/** Like `findMember`. It throws `BadValue` if the member is not there. */
export function readMember(start: unknown, { bean, path }: ReadMember): unknown {
  const { value, owner, depth } = follow(start, path);
  if (value !== undefined) return value;
  throw noSuchMember([bean, ...path.slice(0, depth)].join('.'), path[depth] ?? '', namesIn(owner));
}

/** The complaint about a reference to a member that is not there. */
export function noSuchMember(owner: string, name: string, names: Iterable<string>): BadValue {
  const advice = didYouMean(name, names) || ' For a value from outside, set it in the environment, or give a fallback.';
  return new BadValue(
    `nothing has that whole name, and ${owner} has no member ${name}.${advice}`,
    undefined,
    'unresolved-reference',
  );
}

/** `owner` is the last value that was there, and `depth` the position of the name that was asked of it. */
function follow(start: unknown, path: readonly string[]): { value: unknown; owner: unknown; depth: number } {
  let owner = start;
  for (const [depth, name] of path.entries()) {
    // The keys of a Map bean keep their dots.
    const entry = owner instanceof Map ? owner.get(path.slice(depth).join('.')) : undefined;
    const value = entry ?? memberOf(owner, name);
    if (entry !== undefined || value === undefined) return { value, owner, depth };
    owner = value;
  }
  return { value: owner, owner, depth: 0 };
}

function memberOf(owner: unknown, name: string): unknown {
  const text = owner instanceof URL ? owner.href : owner;
  const url = typeof text === 'string' && URL_PARTS.includes(name) ? parseUrl(text) : undefined;
  if (url) return urlPart(url, name);
  if (owner instanceof Map) return owner.get(name);
  if (!isObject(owner) || !(name in owner)) return undefined;

  const isOwn = Object.hasOwn(owner, name);
  const isOfLanguage = !isOwn && name in (typeof owner === 'function' ? Function.prototype : Object.prototype);
  if (isOfLanguage) return undefined;
  const value: unknown = Reflect.get(owner, name);
  const isMethod = !isOwn && typeof value === 'function' && !isClass(value);
  return isMethod ? value.bind(owner) : value;
}

function namesIn(owner: unknown): string[] {
  if (owner instanceof Map) return [...owner.keys()].map(String);
  return isObject(owner) ? [...Object.keys(owner), ...methodsOf(owner)] : [];
}
