import type { BeanDefinition } from '../model/definitions.js';
import { findMark, NONE, ownMark, type Marked } from '../model/marks.js';
import { classOf, isBuiltIn, isClass, isInstance, isType, type LookupType, type Type } from '../model/types.js';
import { fail } from '../problems/error.js';
import { inListOrder, type Query } from './catalog.js';
import { explainAmbiguous, explainMissing, explainUnknownName, showQuery } from './explanations.js';
import type { Planner } from './planner.js';
import type { PlannedBean } from './steps.js';

/** Narrows a lookup by type: a bean's name, or qualifiers. */
export type Filter = string | Marked | readonly Marked[];

export function checkType(type: unknown): Type {
  return isType(type)
    ? type
    : fail(
        'bad-argument',
        `A lookup takes a class, a token or a name, and got ${String(type)}. If it is undefined, look for an import cycle.`,
      );
}

/** The bean that a lookup means. With `isRequired` a missing one is an error; an ambiguous one always is. */
export function lookUp(
  planner: Planner,
  key: LookupType | string,
  filter: Filter | undefined,
  isRequired: boolean,
): PlannedBean | undefined {
  const name = typeof key === 'string' ? key : typeof filter === 'string' ? filter : undefined;
  let bean: BeanDefinition | undefined;
  // Whether a value is a string or a list shows only on the value, which the caller checks.
  if (name !== undefined && (typeof key === 'string' || isBuiltIn(key))) {
    bean = planner.catalog.named(name);
    if (!bean && isRequired)
      fail('missing-bean', `N${explainUnknownName(name, planner, NONE, 'no bean').slice(1)}`, { bean: name });
  } else {
    const qualifiers = filter === undefined || typeof filter === 'string' ? NONE : [filter].flat().map(ownMark);
    const query: Query = { type: checkType(key), name, qualifiers };
    const { candidates } = planner.choose(query, !isRequired);
    const head = (): string => `The lookup needs ${showQuery(query)}, `;
    if (candidates.length > 1) fail('ambiguous-bean', head() + explainAmbiguous(query, candidates));
    if (candidates.length === 0 && isRequired) fail('missing-bean', head() + explainMissing(query, planner));
    [bean] = candidates;
  }
  return bean && stepOf(planner, bean);
}

export function stepOf(planner: Planner, bean: BeanDefinition): PlannedBean {
  const step = planner.planLater(() => planner.beanOf(bean));
  if (step.assisted > 0)
    fail('bad-argument', `${bean.name} has assisted() parameters. Use createBean, and pass them.`, { bean: bean.name });
  return step;
}

/** The beans in sight that carry all of these decorators, in the order of lists. */
export function marked({ catalog }: Planner, decorators: readonly Marked[]): BeanDefinition[] {
  const marks = decorators.map(ownMark);
  const beans = new Set([...catalog.names()].map((name) => catalog.named(name)!));
  return [...beans].filter((bean) => marks.every((mark) => findMark(bean.marks, mark))).sort(inListOrder);
}

/** Checks a bean that was found by name where only its value can tell its type: a string, say, or a function's result. */
export function checked(
  { catalog }: Planner,
  value: unknown,
  { definition }: PlannedBean,
  key: unknown,
  isRequired: boolean,
): unknown {
  if (!isClass(key) || definition.types.includes(key) || isInstance(value, key)) return value;
  if (!isBuiltIn(key) && catalog.ofType(key).includes(definition)) return value;
  const message = `The bean ${definition.name} is no ${key.name}: its class is ${classOf(value).name}.`;
  return isRequired ? fail('missing-bean', message, { bean: definition.name }) : undefined;
}
