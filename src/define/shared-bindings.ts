import type { Descriptions } from '../describe/descriptions.js';
import type { BeanDefinition } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { Revision } from '../model/revisions.js';
import { withSupertypes, type AbstractClass } from '../model/types.js';
import type { Setting } from '../model/values.js';
import { classBean } from './class-beans.js';

type Settings = Map<string, ReadonlyMap<string, Setting>>;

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
