import type { Blueprint } from '../../model/blueprint.js';
import { didYouMean } from '../../model/names.js';
import { dependenciesOf, type PlannedBean } from '../../model/steps.js';
import type { Report } from '../../problems/problem.js';
import type { UnfilledPoint } from '../assemble/points.js';
import { Catalog } from '../choose/catalog.js';

const LONGEST_CHAIN = 4;

/** Reports each unfilled point, with the beans that lead to it in front of its message. */
export function reportUnfilled(
  unfilled: readonly UnfilledPoint[],
  beans: readonly PlannedBean[],
  report: Report,
): void {
  if (unfilled.length === 0) return;
  const users = firstUsers(beans);
  for (const { holder, finding } of unfilled) {
    const chain = new Set([holder]);
    for (const link of chain) {
      const user = users.get(link);
      if (user && chain.size < LONGEST_CHAIN) chain.add(user);
    }
    const names = [...chain].reverse().map((link) => link.definition.name);
    report({ ...finding, message: [...names, finding.message].join(' -> ') });
  }
}

/** An override with a misspelt name would leave the real bean at work in a test. */
export function warnOfUnusedOverrides(
  overrides: Blueprint['overrides'],
  beans: readonly PlannedBean[],
  catalog: Catalog,
  warn: Report,
): void {
  const added = overrides
    .flatMap(({ key }) => (typeof key === 'string' && catalog.inspect(key)) || [])
    .filter((bean) => bean.replaces.length === 0);
  if (added.length === 0) return;
  const used = new Set([...[...firstUsers(beans).keys()].map((bean) => bean.definition), ...catalog.aliases.values()]);
  for (const bean of added) {
    if (used.has(bean)) continue;
    const message = `The override ${bean.name} replaces no bean, and no bean uses it.${didYouMean(bean.name, catalog.names())}`;
    warn({ code: 'unused-option', message, bean: bean.name });
  }
}

/** For each bean that is needed, the first that needs it. */
function firstUsers(beans: readonly PlannedBean[]): Map<PlannedBean, PlannedBean> {
  const users = new Map<PlannedBean, PlannedBean>();
  for (const user of beans) {
    for (const bean of dependenciesOf(user)) {
      if (!users.has(bean)) users.set(bean, user);
    }
  }
  return users;
}
