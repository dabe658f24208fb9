import { ClassReader } from '../decorators/class-reader.js';
import type { BeanDefinition } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { withSupertypes, type AbstractClass } from '../model/types.js';
import type { Setting } from '../model/values.js';
import { beanName, classBean, hasScope } from './class-beans.js';

/**
 * A class that has a scope has one instance in it, however many types it is bound to. So the plain bindings of one class
 * become links to one bean of that class, which this adds. A binding that has its own name, qualifier or scope is not plain.
 */
export function shareBindings(
  plain: readonly BeanDefinition[],
  all: BeanDefinition[],
  settings: Map<string, ReadonlyMap<string, Setting>>,
  reader: ClassReader,
): void {
  const byClass = new Map<AbstractClass, BeanDefinition[]>();
  for (const bean of plain) {
    const type = bean.class;
    const isReplaced = all.some((other) => other.replaces.includes(bean));
    if (!type || !hasScope(type) || bean.scope === 'prototype' || bean.isPrivate || isReplaced) continue;
    if (!all.some((other) => other.factory === bean)) append(byClass, type, bean);
  }
  for (const [type, candidates] of byClass) {
    // Bindings that are configured apart from each other are meant to be apart.
    const configured = candidates.filter((bean) => settings.has(bean.name));
    const bindings = configured.length > 1 ? candidates.filter((bean) => !configured.includes(bean)) : candidates;
    const [first, second] = bindings;
    if (!first || !second) continue;

    let target = bindings.find((bean) => bean.types[0] === type);
    if (!target) {
      const name = beanName(type);
      const isTaken = all.some(
        (bean) => bean.name === name && !(bean.class === type && bean.origin.kind === 'scanned'),
      );
      target = classBean(isTaken ? `${name} (shared)` : name, type, first.origin, reader);
      target.conditions = NONE;
      all.push(target);
    }
    for (const binding of bindings) {
      if (binding !== target) linkTo(target, binding, settings);
    }
  }
}

function linkTo(
  target: BeanDefinition,
  binding: BeanDefinition,
  settings: Map<string, ReadonlyMap<string, Setting>>,
): void {
  const bound = withSupertypes(binding.types.slice(0, 1));
  target.types = target.types.filter((type) => !bound.includes(type));
  binding.recipe = { kind: 'link', target };
  binding.types = bound;
  binding.marks = binding.marks.filter(({ role }) => role !== 'annotation');
  binding.class = undefined;
  binding.shape = undefined;
  const own = settings.get(binding.name);
  if (!own) return;
  settings.set(target.name, new Map([...(settings.get(target.name) ?? []), ...own]));
  settings.delete(binding.name);
}
