import { definition, describeOrigin, type BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import { Revision } from '../../model/revisions.js';
import type { Type } from '../../model/types.js';
import { wrapChain } from '../../model/wrapping.js';
import type { Report } from '../../problems/problem.js';
import { Catalog } from './catalog.js';
import { Chooser } from './chooser.js';
import { explainAmbiguous, showQuery } from './explanations.js';

/** A catalog with a test double in the place of the bean of a name. */
export function overrideByName(name: string, value: unknown, catalog: Catalog): Catalog {
  const original = catalog.inspect(name) ?? catalog.named(name);
  if (original) return replaceWithDouble(original, value, catalog);
  return catalog.revised(new Revision(), [double(name, value, NONE)]);
}

/** A catalog with a test double in the place of the bean that a lookup of a type would find. */
export function overrideByType(type: Type, value: unknown, catalog: Catalog, report: Report): Catalog {
  const { candidates } = new Chooser(catalog).amongBeans({ type });
  const originals = candidates.length > 0 ? candidates : catalog.everyOfType(type);
  if (originals.length > 1) {
    const message = `The override is for ${showQuery({ type })}, ${explainAmbiguous({ type }, originals)}\nOr override one of them by name.`;
    report({ code: 'ambiguous-bean', message });
  }
  const [original] = originals;
  if (original) return replaceWithDouble(original, value, catalog);
  const name = defaultName(type.name);
  return catalog.revised(new Revision(), [double(catalog.inspect(name) ? `${name} override` : name, value, [type])]);
}

/** The double has the name, types and qualifiers of the original. */
function replaceWithDouble(bean: BeanDefinition, value: unknown, catalog: Catalog): Catalog {
  const { name, types, marks, primary } = bean;
  const revision = new Revision();
  const replacement = { ...double(name, value, types), marks, primary, replaces: [bean] };
  // The container is always itself.
  if (bean.recipe.kind === 'container') return catalog;
  if (bean.origin.kind === 'override' && catalog.owns(bean)) {
    revision.change(bean, { recipe: replacement.recipe });
    return catalog.revised(revision);
  }
  if (!catalog.owns(bean)) return catalog.revised(revision, [replacement]);

  const original = { ...bean, types: NONE };
  catalog.leftOut.set(original, () => `an override takes the place of ${describeOrigin(original)}`);
  for (const inner of wrapChain(bean).slice(1))
    catalog.leftOut.set(inner, () => 'an override takes the place of its wrapper');
  const { class: type, lazy, isPrivate, isOutside, wrappedAs } = bean;
  const origin = { kind: 'override', module: bean.origin.module } as const;
  revision.change(bean, {
    ...replacement,
    class: type,
    lazy,
    isPrivate,
    isOutside,
    wrappedAs,
    origin,
    replaces: [original],
  });
  return catalog.revised(revision);
}

function double(name: string, value: unknown, types: readonly Type[]): BeanDefinition {
  return definition(name, { kind: 'override' }, { kind: 'value', value }, { types });
}
