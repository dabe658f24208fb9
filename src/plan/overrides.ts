import { definition, type BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { defaultName } from '../model/names.js';
import type { Type } from '../model/types.js';
import { explainAmbiguous, showQuery } from './explanations.js';
import type { Planner } from './planner.js';
import { describe } from './selection.js';

/**
 * Puts a test double in the place of the bean that a lookup would find, under the same name, types and qualifiers.
 * Gives the new definition if there was nothing to replace.
 */
export function applyOverride(key: Type | string, value: unknown, planner: Planner): BeanDefinition | undefined {
  const { catalog, findings, leftOut } = planner;
  let found: readonly (BeanDefinition | undefined)[];
  if (typeof key === 'string') found = [catalog.inspect(key) ?? catalog.named(key)];
  else {
    const { candidates } = catalog.choose({ type: key });
    const all = candidates.length > 0 ? candidates : catalog.everyOfType(key);
    if (all.length > 1) {
      const message = `The override is for ${showQuery({ type: key })}, ${explainAmbiguous({ type: key }, all)}\nOr override one of them by name.`;
      findings.report({ code: 'ambiguous-bean', message });
    }
    found = all;
  }
  const [bean] = found;
  const recipe = { kind: 'value', value } as const;
  if (bean && catalog.owns(bean)) {
    const original = { ...bean, types: NONE };
    leftOut.set(original, `an override takes the place of ${describe(bean)}`);
    const origin = { kind: 'override', module: bean.origin.module } as const;
    Object.assign(bean, {
      origin,
      recipe,
      replaces: [original],
      shape: undefined,
      factory: undefined,
      declaration: undefined,
      problems: NONE,
      scope: 'singleton',
    });
    return undefined;
  }
  let name = bean?.name ?? (typeof key === 'string' ? key : defaultName(key.name));
  if (!bean && catalog.inspect(name)) name = `${name} override`;
  const types = bean?.types ?? (typeof key === 'string' ? NONE : [key]);
  const added = definition(name, { kind: 'override' }, recipe, { types });
  if (bean) Object.assign(added, { marks: bean.marks, primary: bean.primary, replaces: [bean] });
  catalog.add(added);
  return bean ? undefined : added;
}
