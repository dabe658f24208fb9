import { definition, describeOrigin, type BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import type { Type } from '../../model/types.js';
import { outermost } from '../../model/wrapping.js';
import type { Report } from '../../problems/problem.js';
import { Chooser } from './chooser.js';
import { explainAmbiguous, showQuery } from './explanations.js';

/** Puts a test double in the place of the bean of a name. Gives the new definition if there was nothing to replace. */
export function overrideByName(name: string, value: unknown, chooser: Chooser): BeanDefinition | undefined {
  const { catalog } = chooser;
  const original = catalog.inspect(name) ?? catalog.named(name);
  if (!original) return addDouble(name, value, NONE, chooser);
  replaceWithDouble(original, value, chooser);
  return undefined;
}

/** Puts a test double in the place of the bean that a lookup of a type would find. */
export function overrideByType(type: Type, value: unknown, chooser: Chooser, report: Report): void {
  const { catalog } = chooser;
  const { candidates } = chooser.amongBeans({ type });
  const originals = candidates.length > 0 ? candidates : catalog.everyOfType(type);
  if (originals.length > 1) {
    const message = `The override is for ${showQuery({ type })}, ${explainAmbiguous({ type }, originals)}\nOr override one of them by name.`;
    report({ code: 'ambiguous-bean', message });
  }
  const [original] = originals;
  if (original) {
    replaceWithDouble(original, value, chooser);
    return;
  }
  const name = defaultName(type.name);
  addDouble(catalog.inspect(name) ? `${name} override` : name, value, [type], chooser);
}

/** The double has the name, types and qualifiers of the original. */
function replaceWithDouble(bean: BeanDefinition, value: unknown, chooser: Chooser): void {
  const { catalog } = chooser;
  if (!catalog.owns(bean)) {
    const double = addDouble(bean.name, value, bean.types, chooser);
    double.marks = bean.marks;
    double.primary = bean.primary;
    double.replaces = [bean];
    return;
  }
  // The definition itself becomes the double, since aliases and factories' methods refer to it.
  const original = { ...bean, types: NONE };
  catalog.leftOut.set(original, () => `an override takes the place of ${describeOrigin(original)}`);
  if (bean.wraps) {
    catalog.restrictTo(
      (other) => other === bean || outermost(other) !== bean,
      'an override takes the place of its wrapper',
    );
    chooser.reconsider();
    bean.wraps = undefined;
  }
  bean.origin = { kind: 'override', module: bean.origin.module };
  bean.recipe = { kind: 'value', value };
  bean.replaces = [original];
  bean.shape = undefined;
  bean.factory = undefined;
  bean.declaration = undefined;
  bean.problems = NONE;
  bean.scope = 'singleton';
}

function addDouble(name: string, value: unknown, types: readonly Type[], chooser: Chooser): BeanDefinition {
  const double = definition(name, { kind: 'override' }, { kind: 'value', value }, { types });
  chooser.catalog.add(double);
  chooser.reconsider();
  return double;
}
