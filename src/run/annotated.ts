import type { Unchecked } from '../model/dependencies.js';
import type { PlannedBean } from '../model/steps.js';
import { publicName } from '../model/wrapping.js';
import { Engine } from './engine.js';

/** One use of an annotation, as `findAnnotated` gives it. */
export interface Annotated<V = unknown> {
  /** The bean. One that is lazy or scoped is looked up when this is read. */
  readonly bean: Unchecked;
  /** The name of the bean. */
  readonly name: string;
  /** The method or field; `undefined` where the class is annotated. */
  readonly member: string | symbol | undefined;
  /** The annotation's argument. */
  readonly value: V;
}

/** Builds nothing, so that a bean can list the annotations of all others while the container is starting. */
export function annotatedBean(step: PlannedBean, use: Pick<Annotated, 'member' | 'value'>, engine: Engine): Annotated {
  const facts = { name: publicName(step.definition), member: use.member, value: use.value };
  const finished = engine.finishedSingleton(step);
  if (finished !== undefined) return { bean: finished, ...facts };
  return {
    get bean() {
      engine.checkOpen();
      return engine.now(step);
    },
    ...facts,
  };
}
