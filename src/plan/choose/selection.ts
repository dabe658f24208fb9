import type { Blueprint } from '../../model/blueprint.js';
import { at, describeOrigin, localName, type BeanDefinition, type Origin } from '../../model/definitions.js';
import { append } from '../../model/maps.js';
import { NONE } from '../../model/marks.js';
import { Revision } from '../../model/revisions.js';
import { needsOwnName } from '../../model/wrapping.js';
import { alphabetical } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { BeanConditions, dependsOnBeans } from './bean-conditions.js';
import { Catalog, type LeftOut } from './catalog.js';
import { whyUnmet } from './conditions.js';
import { wrapInTurn } from './wrappers.js';

/** The reason for a bean whose name is taken. That has been reported, so its absence is not. */
export const DUPLICATE = (): string => 'its name is taken';

/** Of two beans of one name, the one with the higher number wins. */
// prettier-ignore
const RANK: Record<Origin['kind'], number> = {
  'built-in': 0, scanned: 1, factory: 1, binding: 2, declared: 3, external: 4, override: 5,
};

/** Applies conditions and precedence, so that each name has one bean. The catalog has them in alphabetical order. */
export function selectBeans(blueprint: Blueprint, parent: Catalog | undefined, report: Report): Catalog {
  const { definitions, flat, overrides } = blueprint;
  const leftOut: LeftOut = new Map();
  for (const bean of definitions) {
    if (bean.conditions.length === 0) continue;
    const unmet = bean.conditions.map((condition) => whyUnmet(condition, blueprint)).find(Boolean);
    // A test double for this very class stands in for it, whatever the conditions of the real one say.
    const hasDouble = overrides.some(({ key }) => key === bean.class);
    if (unmet && (!hasDouble || bean.origin.kind === 'declared')) leftOut.set(bean, () => unmet);
  }
  const wrapped = withWrappers(remaining(definitions, leftOut), blueprint, parent, leftOut);
  leaveOutReplaced(wrapped, leftOut);

  const candidates = remaining(wrapped, leftOut);
  const standIns = new Revision();
  if (candidates.some(dependsOnBeans)) {
    const catalog = new Catalog(candidates, leftOut, flat, parent);
    // They stay, so that their users are not reported as missing or ambiguous too.
    for (const bean of new BeanConditions(candidates, catalog, overrides).decide(report))
      standIns.change(bean, { recipe: { kind: 'unknown' } });
  }

  const beans = standIns
    .apply(remaining(candidates, leftOut))
    .toSorted((a, b) => alphabetical(a.name, b.name) || alphabetical(describeOrigin(a), describeOrigin(b)));
  return new Catalog(withoutDuplicates(beans, leftOut, report), leftOut, flat, parent);
}

/** The beans that still count. A `@Bean` method goes with its factory. */
function remaining(definitions: readonly BeanDefinition[], leftOut: LeftOut): readonly BeanDefinition[] {
  if (leftOut.size === 0) return definitions;
  for (const bean of definitions) {
    const { factory } = bean;
    if (!factory || !leftOut.has(factory) || leftOut.has(bean)) continue;
    leftOut.set(bean, () => `its factory ${factory.name} was left out: ${leftOut.get(factory)?.()}`);
  }
  return definitions.filter((bean) => !leftOut.has(bean));
}

function withWrappers(
  beans: readonly BeanDefinition[],
  { flat }: Blueprint,
  parent: Catalog | undefined,
  leftOut: LeftOut,
): readonly BeanDefinition[] {
  const wrappers = beans.filter((bean) => bean.origin.kind === 'declared' && needsOwnName(bean, localName(bean)));
  if (wrappers.length === 0) return beans;
  const revision = new Revision();
  const replaced = new Set(beans.flatMap((bean) => bean.replaces));
  const byName = new Map<string, BeanDefinition[]>();
  for (const bean of beans.toReversed()) {
    if (bean.origin.kind !== 'built-in' && !replaced.has(bean)) append(byName, bean.name, bean);
  }
  for (const wrapper of new Map(wrappers.map((bean) => [bean.name, bean])).values()) {
    const name = localName(wrapper);
    const isPublicToo = wrapper.isPrivate && byName.has(name);
    const meansOther = isPublicToo || parent?.named(name) !== undefined || flat.find(name) !== undefined;
    const ranked = byName.get(wrapper.name)?.sort((a, b) => RANK[b.origin.kind] - RANK[a.origin.kind]);
    wrapInTurn(ranked ?? NONE, meansOther, leftOut, revision);
  }
  return revision.apply(remaining(beans, leftOut));
}

/** A name goes to its highest source, and a class that is declared or bound is no longer a scanned bean. */
function leaveOutReplaced(beans: readonly BeanDefinition[], leftOut: LeftOut): void {
  const replace = (bean: BeanDefinition, winner: BeanDefinition): void => {
    leftOut.set(bean, () => `it is replaced by ${winner.name}, ${describeOrigin(winner)}`);
  };
  for (const bean of beans.filter(({ replaces }) => replaces.length > 0)) {
    for (const original of bean.replaces) replace(original, bean);
  }

  const byName = new Map<string, BeanDefinition>();
  const byClass = new Map<unknown, BeanDefinition[]>();
  for (const bean of beans) {
    const rank = RANK[bean.origin.kind];
    if (rank < RANK.binding) continue;
    if (bean.recipe.kind === 'construct') append(byClass, bean.class, bean);
    const rival = byName.get(bean.name);
    if (!leftOut.has(bean) && (!rival || rank >= RANK[rival.origin.kind])) byName.set(bean.name, bean);
  }

  for (const bean of byName.size + byClass.size > 0 ? beans : NONE) {
    const { kind, module } = bean.origin;
    if (bean.wrappedAs) continue;
    let winner = byName.get(bean.name);
    if (kind === 'scanned') {
      winner ??= byClass.get(bean.class)?.find((other) => !other.isPrivate || other.origin.module === module);
    }
    if (!winner || winner === bean || leftOut.has(bean)) continue;
    // Two bindings of a name are a mistake, which is reported with the other duplicates.
    const areBothBindings = kind === 'binding' && winner.origin.kind === 'binding';
    if (!areBothBindings) replace(bean, winner);
  }
}

/** Takes beans that are sorted by name. */
function withoutDuplicates(beans: BeanDefinition[], leftOut: LeftOut, report: Report): BeanDefinition[] {
  return beans.filter((bean, index) => {
    const previous = beans[index - 1];
    if (previous?.name !== bean.name) return true;
    const advice =
      bean.origin.kind === 'binding'
        ? 'Remove one, give one a name, or say which wins with override(...).with(...).'
        : 'Give one of them another name with @Named.';
    const message = `Two beans are named ${bean.name}:\n  ${describeOrigin(previous)}\n  ${describeOrigin(bean)}\n${advice}`;
    report({ code: 'duplicate-name', message, ...at(bean) });
    leftOut.set(bean, DUPLICATE);
    return false;
  });
}
