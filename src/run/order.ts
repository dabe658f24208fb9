import { components } from '../model/graph.js';
import { append, remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { allEdges, type PlannedBean, type Step } from '../model/steps.js';

/**
 * Beans that are given in the order in which they finished, with each after all that lead to it. The reverse of finishing
 * is right for beans that were injected or looked up in a hook. The target of a provider may finish after its holder, or
 * not be built at all, so the plan has the last word, unless it has a circle there.
 */
export function dependentsFirst<T extends { bean: PlannedBean }>(finished: readonly T[], areScoped = false): T[] {
  const reversed = finished.toReversed();
  if (reversed.length < 2) return reversed;
  const dependents = new Map<Step, Step[]>();
  const steps = new Set<Step>(reversed.map(({ bean }) => bean));
  for (const step of steps) {
    if (areScoped && step.kind === 'bean' && step.definition.scope === 'singleton') continue;
    for (const next of allEdges(step)) {
      steps.add(next);
      append(dependents, next, step);
    }
  }
  const ranks = new Map<Step, number>();
  components<Step>(steps, (step) => dependents.get(step) ?? NONE).forEach((group, rank) => {
    for (const step of group) ranks.set(step, rank);
  });
  const rankOf = ({ bean }: T): number => ranks.get(bean) ?? 0;
  return reversed.sort((a, b) => rankOf(a) - rankOf(b));
}

const needs = new WeakMap<PlannedBean, ReadonlySet<Step>>();

/** Whether a bean is given another, directly or not, and through providers too. */
export function leadsTo(bean: PlannedBean, other: PlannedBean): boolean {
  return remembered(needs, bean, () => new Set(components<Step>([bean], allEdges).flat())).has(other);
}
