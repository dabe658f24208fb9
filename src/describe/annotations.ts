import type { Valued } from '../decorators/decorators.js';
import { recordOf } from '../decorators/records.js';
import { findMark, NONE, ownMark, type Mark, type Marked } from '../model/marks.js';
import { isClass, lineage, type AbstractClass } from '../model/types.js';
import { misuse } from '../problems/misuse.js';
import { showArgument } from '../problems/words.js';

/** One use of an annotation, as `annotationsOf` gives it. */
export interface AnnotationOnClass<V = unknown> {
  /** The field or method; `undefined` for the class and its constructor. */
  readonly member: string | symbol | undefined;
  /** The annotation's argument. */
  readonly value: V;
  /** There only for a static member. */
  readonly isStatic?: true;
  /** There only for a parameter: its position, from 0. */
  readonly parameter?: number;
}

/** The marks at one place of a class. */
export interface MarkedPlace {
  readonly place: Omit<AnnotationOnClass, 'value'>;
  readonly marks: readonly Mark[];
}

/** Every decorated place of a class and its bases, the base's first. */
export function markedPlaces(type: AbstractClass): MarkedPlace[] {
  const withParameters = (
    place: MarkedPlace['place'],
    marks: readonly Mark[],
    parameters: readonly (readonly Mark[])[],
  ): MarkedPlace[] => [
    { place, marks },
    ...parameters.flatMap((own, parameter) => ({ place: { ...place, parameter }, marks: own })),
  ];
  return lineage(type).flatMap((owner) => {
    const { marks = NONE, parameters = NONE, members = NONE } = recordOf(owner) ?? {};
    const ofMembers = members.flatMap((it) =>
      withParameters({ member: it.name, ...(it.isStatic && { isStatic: true }) }, it.marks, it.parameters),
    );
    return [...withParameters({ member: undefined }, marks, parameters), ...ofMembers];
  });
}

/**
 * Each use of an annotation on a class, its members and their parameters. It needs no container. A subclass inherits the
 * uses of its base, unless it has its own in that place.
 */
export function annotationsOf<V>(
  type: AbstractClass,
  annotation: Valued<V>,
): AnnotationOnClass<[V] extends [never] ? undefined : V>[];
export function annotationsOf(type: AbstractClass, annotation: Marked): AnnotationOnClass[];
export function annotationsOf(type: AbstractClass, annotation: Marked): AnnotationOnClass[] {
  if (!isClass(type)) misuse('bad-argument', `annotationsOf takes a class, and got ${showArgument(type)}.`);
  const wanted = ownMark(annotation);
  const uses: MarkedPlace[] = [];
  for (const use of markedPlaces(type).filter(({ marks }) => marks.some(({ id }) => id === wanted.id))) {
    const { member, isStatic, parameter } = use.place;
    const inherited = uses.findIndex(
      ({ place }) => place.member === member && place.isStatic === isStatic && place.parameter === parameter,
    );
    uses[inherited < 0 ? uses.length : inherited] = use;
  }
  return uses.flatMap(({ place, marks }) =>
    marks.filter((mark) => findMark([mark], wanted)).map(({ value }) => ({ ...place, value })),
  );
}
