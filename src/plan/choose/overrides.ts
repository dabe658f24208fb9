import { isPromise } from 'node:util/types';
import { definition, describeOrigin, isLiteral, pointsOf, type BeanDefinition } from '../../model/definitions.js';
import type { Override } from '../../model/doubles.js';
import { NONE } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import { Revision } from '../../model/revisions.js';
import { isClass, token, type Type } from '../../model/types.js';
import { innermost, wrapChain } from '../../model/wrapping.js';
import type { Report } from '../../problems/problem.js';
import { Catalog } from './catalog.js';
import { Chooser } from './chooser.js';
import { explainAmbiguous, showQuery } from './explanations.js';

/** A catalog with a test double in the place of the bean of a name. */
export function overrideByName(name: string, override: Override, catalog: Catalog): Catalog {
  const original = catalog.inspect(name) ?? catalog.named(name);
  if (original) return replaceWithDouble(original, override, catalog);
  return catalog.revised(new Revision(), [double(name, NONE, makingOf(override, undefined))]);
}

/** A catalog with a test double in the place of the bean that a lookup of a type would find. */
export function overrideByType(type: Type, override: Override, catalog: Catalog, report: Report): Catalog {
  const { candidates } = new Chooser(catalog).amongBeans({ type });
  const originals = candidates.length > 0 ? candidates : catalog.everyOfType(type);
  if (originals.length > 1) {
    const message = `The override is for ${showQuery({ type })}, ${explainAmbiguous({ type }, originals)}\nOr override one of them by name.`;
    report({ code: 'ambiguous-bean', message });
  }
  const [original] = originals;
  if (original) return replaceWithDouble(original, override, catalog);
  const name = defaultName(type.name);
  return catalog.revised(new Revision(), [
    double(catalog.inspect(name) ? `${name} override` : name, [type], makingOf(override, undefined)),
  ]);
}

/** A catalog in which every bean is a double, but for the listed ones and the parts that they are made of. */
export function withMocks(
  listed: readonly BeanDefinition[],
  mock: (type: never) => unknown,
  catalog: Catalog,
): Catalog {
  const real = new Set(listed);
  for (const { wraps, factory, recipe } of real) {
    for (const part of [wraps, factory, recipe.kind === 'link' ? recipe.target : undefined]) if (part) real.add(part);
  }
  const asked = [...real].flatMap(pointsOf).flatMap(({ type }) => type ?? []);
  const revision = new Revision();
  for (const bean of catalog.beans) {
    const { kind } = bean.origin;
    const isGiven = kind === 'override' || kind === 'built-in' || kind === 'external' || bean.recipe.kind === 'value';
    // A link gives the double of its target, so that the two stay one.
    if (real.has(bean) || isGiven || isLiteral(bean) || bean.recipe.kind === 'link' || bean.wrappedAs) continue;
    const type =
      innermost(bean).class ??
      bean.types[0] ??
      asked.find(({ name }) => defaultName(name) === bean.name) ??
      token(bean.name);
    const make = (): unknown => {
      const made = mock(type as never);
      if (made == null) throw new Error(`It has given nothing for ${type.name}.`);
      if (isPromise(made)) throw new Error(`It has given a promise for ${type.name}. Make it synchronous.`);
      return made;
    };
    revision.change(bean, inPlaceOf(bean, { recipe: { kind: 'mock', make } }, catalog));
  }
  return catalog.revised(revision);
}

/** How a double comes to be. */
type Making = Pick<BeanDefinition, 'recipe'> & Partial<BeanDefinition>;

/** A class is constructed, unless the bean that it stands for may itself be a class, as a function's result may. */
function makingOf({ key, value, ofClass, isTyped }: Override, original: BeanDefinition | undefined): Making {
  const isInstance =
    isTyped || (isClass(key) && key !== Function) || (original && innermost(original).recipe.kind === 'construct');
  if (!ofClass || !isInstance) return { recipe: { kind: 'value', value } };
  const { recipe, class: type, shape, problems } = ofClass;
  return { recipe, class: type, shape, problems, scope: original?.scope ?? 'singleton' };
}

function replaceWithDouble(bean: BeanDefinition, override: Override, catalog: Catalog): Catalog {
  // The container is always itself.
  if (bean.recipe.kind === 'container') return catalog;
  const making = makingOf(override, bean.replaces[0] ?? bean);
  const revision = new Revision();
  const { name, types, marks, primary } = bean;
  if (!catalog.owns(bean))
    return catalog.revised(revision, [{ ...double(name, types, making), marks, primary, replaces: [bean] }]);
  revision.change(
    bean,
    bean.origin.kind === 'override' ? { shape: undefined, ...making } : inPlaceOf(bean, making, catalog),
  );
  return catalog.revised(revision);
}

/** The double has the name, types and qualifiers of the original. */
function inPlaceOf(bean: BeanDefinition, making: Making, catalog: Catalog): BeanDefinition {
  const original = { ...bean, types: NONE };
  catalog.leftOut.set(original, () => `an override takes the place of ${describeOrigin(original)}`);
  for (const inner of wrapChain(bean).slice(1))
    catalog.leftOut.set(inner, () => 'an override takes the place of its wrapper');
  const { name, types, marks, primary, class: type, lazy, isPrivate, isOutside, wrappedAs } = bean;
  const origin = { kind: 'override', module: bean.origin.module } as const;
  const place = { marks, primary, lazy, isPrivate, isOutside, wrappedAs, origin, replaces: [original] };
  return { ...double(name, types, { class: type, ...making }), ...place };
}

function double(name: string, types: readonly Type[], making: Making): BeanDefinition {
  return { ...definition(name, { kind: 'override' }, making.recipe, { types }), ...making };
}
