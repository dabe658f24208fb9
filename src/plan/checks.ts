import { at } from '../model/definitions.js';
import { components, cycleIn, shortestPath, showChain } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import { alphabetical } from '../model/names.js';
import { showPlace, type Report } from '../problems/error.js';
import type { PlannedBean, Step } from './steps.js';

const isBean = (step: Step): step is PlannedBean => step.kind === 'bean';
const namesOf = (steps: Step[]): string[] => steps.filter(isBean).map((bean) => bean.definition.name);

/** Checks what shows only in the graph as a whole. `isNew` bounds the walk: singletons planned earlier are sound. */
export function checkGraph(beans: readonly PlannedBean[], isNew: (bean: PlannedBean) => boolean, report: Report): void {
  const edgesOf = (step: Step): readonly Step[] =>
    isBean(step) && step.definition.scope === 'singleton' && !isNew(step) ? NONE : step.inputs;
  /** The steps that are a scoped bean, or hold one through prototypes and lists. */
  const scoped = new Set<Step>();
  for (const group of components<Step>(beans, edgesOf)) {
    const step = group[0]!;
    if (group.length > 1 || step.inputs.includes(step)) reportCycle(group, edgesOf, report);
    const scope = isBean(step) ? step.definition.scope : 'prototype';
    const holdsScoped = scoped.size > 0 && edgesOf(step).some((input) => scoped.has(input));
    if (scope === 'singleton' && holdsScoped) reportCaptive(step as PlannedBean, scoped, report);
    else if (scope !== 'singleton' && (scope !== 'prototype' || holdsScoped)) scoped.add(step);
    if (isBean(step)) checkAssisted(step, report);
  }
}

function reportCycle(group: Step[], edgesOf: (step: Step) => readonly Step[], report: Report): void {
  const [first] = group.filter(isBean).sort((a, b) => alphabetical(a.definition.name, b.definition.name));
  const cycle = cycleIn([first!, ...group.filter((step) => step !== first)], edgesOf);
  const links = cycle.slice(0, -1).flatMap((step, index) => {
    if (!isBean(step)) return [];
    const wire = step.wires[step.inputs.indexOf(cycle[index + 1]!)]!;
    const place = showPlace(at(step.definition, wire.place));
    return `\n  ${step.definition.name}: ${wire.label}${place && ` (${place})`}`;
  });
  const message = `These beans need each other: ${showChain(namesOf(cycle))}${links.slice(0, 24).join('')}\nBreak the cycle: ask for one of them with provider(...).`;
  report({ code: 'cycle', message, ...at(first!.definition) });
}

function reportCaptive(holder: PlannedBean, scoped: Set<Step>, report: Report): void {
  const isScoped = (step: Step): boolean => isBean(step) && step.definition.scope !== 'prototype';
  const path = shortestPath<Step>(holder, isScoped, (step) => step.inputs.filter((input) => scoped.has(input)));
  const { name, scope } = (path.at(-1) as PlannedBean).definition;
  const { label, place } = holder.wires[holder.inputs.indexOf(path[1]!)]!;
  const message = `The singleton ${holder.definition.name} would keep the first ${name} for ever, and that has the scope ${scope}: ${showChain(namesOf(path))}\nIn its ${label}, ask with provider(...), or give it that scope too.`;
  report({ code: 'scope-mismatch', message, ...at(holder.definition, place) });
}

/** Only `createBean` can give assisted parameters, so nothing else may build such a bean. */
function checkAssisted(bean: PlannedBean, report: Report): void {
  const { definition } = bean;
  if (bean.assisted > 0 && definition.scope !== 'prototype') {
    const message = `${definition.name} has assisted() parameters, which only createBean can give. Make it @Prototype, or remove its scope.`;
    report({ code: 'scope-mismatch', message, ...at(definition) });
  }
  for (const input of bean.inputs) {
    for (const step of input.kind === 'deferred'
      ? [input.target]
      : input.kind === 'computed'
        ? input.inputs
        : [input]) {
      if (!isBean(step) || step.assisted === 0 || step.definition.scope !== 'prototype') continue;
      const message = `${definition.name} needs ${step.definition.name}, which has assisted() parameters. Inject the container, and call createBean with them.`;
      report({ code: 'missing-bean', message, ...at(definition) });
    }
  }
}
