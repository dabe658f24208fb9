import { ClassDescription } from '../describe/description.js';
import type { BeanDefinition } from '../model/definitions.js';
import { findMark, markOf, NONE, type Mark } from '../model/marks.js';
import type { PlannedBean } from '../model/steps.js';

/** Where a bean carries an annotation, and with which argument. */
export interface AnnotationUse {
  step: PlannedBean;
  member: string | symbol | undefined;
  value: unknown;
}

/** The uses on a bean's class and members. A subclass inherits those of its base, unless it has its own in that place. */
export function usesOf(
  wanted: Mark,
  bean: BeanDefinition,
  description: ClassDescription | undefined,
): Omit<AnnotationUse, 'step'>[] {
  const byMember = new Map<AnnotationUse['member'], readonly Mark[]>();
  const note = (member: AnnotationUse['member'], marks: readonly Mark[]): void => {
    const own = marks.filter((mark) => mark.id === wanted.id);
    if (own.length > 0) byMember.set(member, own);
  };
  // A test double is taken as it is.
  const decorated = bean.origin.kind === 'override' ? undefined : description;
  for (const owner of decorated ? [decorated, ...decorated.bases].reverse() : NONE) note(undefined, owner.marks);
  note(undefined, bean.marks);
  for (const { name, marks, isStatic } of decorated?.shape.allMembers ?? NONE) {
    // What stands on a @Bean method is about the bean that it makes.
    if (!isStatic && !markOf(marks, 'bean')) note(name, marks);
  }
  return [...byMember].flatMap(([member, marks]) =>
    marks.filter((mark) => findMark([mark], wanted)).map(({ value }) => ({ member, value })),
  );
}
