import { at } from '../../model/definitions.js';
import { components, cycleIn, shortestPath, showChain } from '../../model/graph.js';
import { NONE } from '../../model/marks.js';
import { allEdges, isBeanStep, type InputReason, type PlannedBean, type Step } from '../../model/steps.js';
import { needsOwnName } from '../../model/wrapping.js';
import { alphabetical, showPlace } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';

type EdgesOf = (step: Step) => readonly Step[];

const MOST_LINKS = 24;

/** Checks what shows only in the graph as a whole. `isNew` bounds the walk: singletons planned earlier are sound. */
export function checkGraph(beans: readonly PlannedBean[], isNew: (bean: PlannedBean) => boolean, report: Report): void {
  const edgesOf: EdgesOf = (step) => {
    const isSound = step.kind === 'bean' && step.definition.scope === 'singleton' && !isNew(step);
    return isSound ? NONE : step.inputs;
  };
  /** The steps that are a scoped bean, or hold one through prototypes and lists. */
  const scoped = new Set<Step>();

  for (const group of components<Step>(beans, edgesOf)) {
    const step = group[0]!;
    if (group.length > 1 || edgesOf(step).includes(step)) reportCycle(group, edgesOf, report);
    const holdsScoped = scoped.size > 0 && edgesOf(step).some((input) => scoped.has(input));
    if (step.kind === 'bean' && step.definition.scope === 'singleton') {
      if (holdsScoped) reportCaptive(step, scoped, report);
    } else if (holdsScoped || hasLifetime(step)) {
      scoped.add(step);
    }
    if (step.kind === 'bean') checkAssisted(step, report);
  }
}

/** A prototype or a computed value lives as long as whatever holds it. */
function hasLifetime(step: Step): boolean {
  return step.kind === 'bean' && step.definition.scope !== 'prototype';
}

function chainOf(steps: Step[]): string {
  return showChain(steps.filter(isBeanStep).map((bean) => bean.definition.name));
}

/** The reason for the input of `bean` that follows it on a path. */
function linkOn(path: Step[], bean: PlannedBean): InputReason {
  const next = path[path.indexOf(bean) + 1];
  return bean.reasons[bean.inputs.findIndex((input) => input === next)]!;
}

function reportCycle(group: Step[], edgesOf: EdgesOf, report: Report): void {
  const [first] = group.filter(isBeanStep).sort((a, b) => alphabetical(a.definition.name, b.definition.name));
  if (!first) return;
  const cycle = cycleIn([first, ...group.filter((step) => step !== first)], edgesOf);
  const beans = cycle.slice(0, -1).filter(isBeanStep);
  const links = beans.slice(0, MOST_LINKS).map((bean) => {
    const { label, place } = linkOn(cycle, bean);
    const shown = showPlace(at(bean.definition, place));
    return `\n  ${bean.definition.name}: ${label}${shown && ` (${shown})`}`;
  });
  const { name, origin } = first.definition;
  const advice =
    beans.length === 1 && origin.kind === 'declared' && needsOwnName(first.definition, name)
      ? `There is no earlier bean named ${name} for it to wrap. Refer to the bean that you mean by its own name.`
      : 'Break the cycle: ask for one of them with provider(...).';
  const message = `These beans need each other: ${chainOf(cycle)}${links.join('')}\n${advice}`;
  report({ code: 'cycle', message, ...at(first.definition) });
}

function reportCaptive(holder: PlannedBean, scoped: Set<Step>, report: Report): void {
  const path = shortestPath<Step>(holder, hasLifetime, (step) => step.inputs.filter((input) => scoped.has(input)));
  const { name, scope } = (path.findLast(isBeanStep) ?? holder).definition;
  const { label, place } = linkOn(path, holder);
  const message = `The singleton ${holder.definition.name} would keep the first ${name} for ever, and that has the scope ${scope}: ${chainOf(path)}\nIn its ${label}, ask with provider(...), or give it that scope too.`;
  report({ code: 'scope-mismatch', message, ...at(holder.definition, place) });
}

/** Only `createBean` can give assisted parameters, so nothing else may build such a bean. */
function checkAssisted(bean: PlannedBean, report: Report): void {
  const { definition } = bean;
  if (bean.assisted > 0 && definition.scope !== 'prototype') {
    const message = `${definition.name} has assisted() parameters, which only createBean can give. Make it @Prototype, or remove its scope.`;
    report({ code: 'scope-mismatch', message, ...at(definition) });
  }
  if (!bean.inputs.some(mayBeAssisted)) return;
  for (const input of bean.inputs) {
    for (const step of input.kind === 'bean' ? [input] : allEdges(input)) {
      if (step.kind !== 'bean' || step.assisted === 0 || step.definition.scope !== 'prototype') continue;
      const message = `${definition.name} needs ${step.definition.name}, which has assisted() parameters. Inject the container, and call createBean with them.`;
      report({ code: 'missing-bean', message, ...at(definition) });
    }
  }
}

function mayBeAssisted(step: Step): boolean {
  return step.kind !== 'bean' || step.assisted > 0;
}
