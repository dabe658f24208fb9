import { misuse } from '../problems/misuse.js';
import { shared } from './shared.js';

/** What a mark means to the container. */
// prettier-ignore
export type Role =
  | 'scope' | 'named' | 'inject' | 'params' | 'optional' | 'live' | 'implements' | 'qualifier' | 'annotation'
  | 'primary' | 'secondary' | 'priority' | 'lazy' | 'condition' | 'factory' | 'bean' | 'property' | 'init' | 'destroy'
  | 'start' | 'stop';

/** What one decorator says about a class, a member or a parameter. */
export interface Mark {
  readonly role: Role;
  readonly name: string;
  /** A string for built-in decorators, so that copies of the library agree; a symbol for users' own. */
  readonly id: string | symbol;
  readonly value?: unknown;
  /** For an annotation: whether an extension has to supply or intercept it, or the name of the one that has to be there. */
  readonly needsExtension?: boolean | string | undefined;
}

/** Whether any annotation of this process needs an extension. Until one does, nobody looks for their uses. */
export const annotationNeeds = shared('annotation-needs', () => ({ exist: false }));

/** A decorator made by dinistiq, used as a value. */
export interface Marked {
  readonly marks: readonly Mark[];
}

/** Shared by everything that has no entries, since most lists of most beans are empty. */
export const NONE: readonly never[] = Object.freeze([]);

export function markOf(marks: readonly Mark[], role: Role): Mark | undefined {
  // Until V8 has optimised it, an iterator takes several times as long, and a start is over by then.
  for (let index = 0; index < marks.length; index++) {
    if (marks[index]?.role === role) return marks[index];
  }
  return undefined;
}

export function marksOf(marks: readonly Mark[], role: Role): readonly Mark[] {
  return markOf(marks, role) ? marks.filter((mark) => mark.role === role) : NONE;
}

/** The mark that identifies a decorator. */
export function ownMark(decorator: Marked): Mark {
  return (
    (decorator as Marked | undefined)?.marks?.[0] ??
    misuse('bad-argument', 'Expected a decorator of dinistiq, such as one made by qualifier() or annotation().')
  );
}

/** Whether a value is a decorator of ours. A class may have a static `marks` of its own. */
export function isMarked(value: object): boolean {
  return (value as Partial<Marked>).marks?.[0]?.role !== undefined;
}

/** Finds `wanted`; one without a value, such as a bare `Genre`, matches any value. */
export function findMark(marks: readonly Mark[], wanted: Mark): Mark | undefined {
  return marks.find((mark) => mark.id === wanted.id && (wanted.value === undefined || mark.value === wanted.value));
}

export function showMark(mark: Mark): string {
  return mark.value === undefined ? `@${mark.name}` : `@${mark.name}(${JSON.stringify(mark.value)})`;
}

export function scopeName(scope: Marked): string {
  const mark = ownMark(scope);
  if (mark.role !== 'scope') misuse('bad-argument', `@${mark.name} is not a scope. Make one with defineScope().`);
  return mark.value as string;
}

/** Whether the container calls a method of this role by itself, without arguments. */
export function isHookRole(role: Role): boolean {
  return role === 'init' || role === 'start' || role === 'stop' || role === 'destroy';
}

/** The marks that a bean hands to the one that takes its place, since they say how it is chosen and ordered. */
export function marksOfPlace(marks: readonly Mark[]): Mark[] {
  return marks.filter(({ role }) => role === 'qualifier' || role === 'secondary' || role === 'priority');
}

/** Whether these are the marks of a class that is a bean by itself. */
export function givesScope(marks: readonly Mark[]): boolean {
  return (markOf(marks, 'scope') ?? markOf(marks, 'factory')) !== undefined;
}
