import type { Descriptions } from '../describe/descriptions.js';
import { at, type BeanDefinition } from '../model/definitions.js';
import { showChain } from '../model/graph.js';
import { append } from '../model/maps.js';
import { markOf, NONE } from '../model/marks.js';
import { Revision } from '../model/revisions.js';
import { withSupertypes, type AbstractClass, type Type } from '../model/types.js';
import type { Setting } from '../model/values.js';
import type { BoundBean } from './binder.js';
import { classBean } from './class-beans.js';

type Settings = Map<string, ReadonlyMap<string, Setting>>;

/** `bind(A).to(B)` follows the binding of `B`, if there is one. It then becomes a link to that. */
export function chainBindings(
  beans: readonly BeanDefinition[],
  bound: readonly BoundBean[],
  settings: Settings,
): readonly BeanDefinition[] {
  const byRecipe = new Map(bound.map((binding) => [binding.bean.recipe, binding]));
  const replaced = new Set(beans.flatMap((bean) => bean.replaces));
  const bindings = beans.filter((bean) => byRecipe.has(bean.recipe) && !replaced.has(bean));
  const defaults = new Map<Type | undefined, BeanDefinition[]>();
  for (const bean of bindings) if (byRecipe.get(bean.recipe)?.isDefault) append(defaults, bean.types[0], bean);

  const nextOf = (bean: BeanDefinition): BeanDefinition | undefined => {
    const { to, isDefault, scope } = byRecipe.get(bean.recipe)!;
    const inSight =
      (to && defaults.get(to)?.filter((it) => !it.isPrivate || it.origin.module === bean.origin.module)) ?? NONE;
    const next = inSight.find((it) => it.isPrivate) ?? inSight[0];
    // Of a class that is only bound to itself, a binding with something of its own is meant to be a second bean.
    const isApart = !isDefault || scope !== undefined || (settings.has(bean.name) && settings.has(next?.name ?? ''));
    const hasBeans = markOf(bean.marks, 'factory') !== undefined;
    return next?.recipe.kind === 'construct' && !byRecipe.get(next.recipe)?.to && (isApart || hasBeans)
      ? undefined
      : next;
  };

  const links = bindings.flatMap((bean) => {
    const chain = [bean];
    let next = nextOf(bean);
    for (; next && !chain.includes(next); next = nextOf(next)) chain.push(next);
    return chain.length > 1 ? { bean, chain, circle: next } : [];
  });
  const revision = new Revision();
  for (const { bean, chain, circle } of links) {
    const [, next = bean] = chain;
    const scope = chain.map(({ recipe }) => byRecipe.get(recipe)?.scope).find(Boolean) ?? chain.at(-1)!.scope;
    const end = chain.at(-1)!;
    if (!circle) linkTo(end, bean, settings, revision);
    const names = circle && showChain([...chain, circle].map(({ types }) => types[0]?.name ?? ''));
    const message = `These bindings lead in a circle: ${names}\nBind one of them to a class, an instance or a factory.`;
    const problems = circle ? [{ code: 'cycle', message, ...at(bean) } as const] : NONE;
    revision.change(bean, {
      recipe: circle ? { kind: 'unknown' } : { kind: 'link', target: next },
      scope,
      lazy: end.lazy,
      problems,
    });
  }
  return revision.apply(beans);
}

/**
 * A class that has a scope has one instance in it, however many types it is bound to. So the plain bindings of one class
 * become links to one bean of that class, which this adds, and which gets their settings.
 */
export function shareBindings(
  beans: readonly BeanDefinition[],
  isPlain: (bean: BeanDefinition) => boolean,
  settings: Settings,
  classes: Descriptions,
): readonly BeanDefinition[] {
  const byClass = new Map<AbstractClass, BeanDefinition[]>();
  for (const bean of beans.filter(isPlain)) {
    const type = bean.class;
    if (!type || !classes.of(type).hasScope || bean.scope === 'prototype' || bean.isPrivate) continue;
    if (!beans.some((other) => other.factory === bean || other.replaces.includes(bean))) append(byClass, type, bean);
  }
  const all = [...beans];
  const revision = new Revision();
  for (const [type, candidates] of byClass) {
    // Bindings that are configured apart from each other are meant to be apart.
    const configured = candidates.filter((bean) => settings.has(bean.name));
    const bindings = configured.length > 1 ? candidates.filter((bean) => !configured.includes(bean)) : candidates;
    const [first, second] = bindings;
    if (!first || !second) continue;

    let target = bindings.find((bean) => bean.types[0] === type);
    if (!target) {
      const name = classes.of(type).beanName;
      const isTaken = all.some((it) => it.name === name && !(it.class === type && it.origin.kind === 'scanned'));
      target = { ...classBean(isTaken ? `${name} (shared)` : name, classes.of(type), first.origin), conditions: NONE };
      all.push(target);
    }
    for (const binding of bindings) {
      if (binding !== target) linkTo(target, binding, settings, revision);
    }
  }
  return revision.apply(all);
}

function linkTo(target: BeanDefinition, binding: BeanDefinition, settings: Settings, revision: Revision): void {
  const bound = withSupertypes(binding.types.slice(0, 1));
  revision.change(target, { types: revision.preview(target).types.filter((type) => !bound.includes(type)) });
  revision.change(binding, {
    recipe: { kind: 'link', target },
    types: bound,
    marks: binding.marks.filter(({ role }) => role !== 'annotation'),
    class: undefined,
    shape: undefined,
  });
  const own = settings.get(binding.name);
  if (!own) return;
  settings.set(target.name, new Map([...(settings.get(target.name) ?? []), ...own]));
  settings.delete(binding.name);
}
