import { localName, type BeanDefinition } from '../model/definitions.js';
import { append, defaultName, didYouMean } from '../model/names.js';
import type { Report } from '../model/problems.js';
import type { Type } from '../model/types.js';
import { withRequired, type Module } from './modules.js';

/** Applies what modules say about each other's beans: `exports`, and then overrides. */
export function applyModuleRules(modules: readonly Module[], all: BeanDefinition[], report: Report): BeanDefinition[] {
  if (modules.length === 0) return all;
  const byModule = new Map<string | undefined, BeanDefinition[]>();
  for (const bean of all) append(byModule, bean.origin.module, bean);
  for (const module of modules) hide(module, byModule.get(module.name) ?? [], report);
  let beans = all;
  for (const { override } of modules) {
    if (!override) continue;
    const namesOf = (list: readonly Module[]): Set<unknown> => new Set(withRequired(list, report).map((it) => it.name));
    const base = namesOf(override.base);
    const by = namesOf(override.by);
    const replacements = beans.filter(({ origin }) => by.has(origin.module) && !base.has(origin.module));
    const originals = beans.filter(({ origin }) => base.has(origin.module));
    const replaced = new Set(replacements.flatMap((replacement) => replace(replacement, originals, report)));
    beans = beans.filter((bean) => !replaced.has(bean));
  }
  return beans;
}

function hide({ name, exports, place }: Module, beans: BeanDefinition[], report: Report): void {
  if (!exports) return;
  const matches = (bean: BeanDefinition, key: Type | string): boolean =>
    typeof key === 'string'
      ? bean.name === key
      : bean.types.includes(key) || bean.name === defaultName(key?.name ?? '');
  for (const key of exports.filter((it) => !beans.some((bean) => matches(bean, it)))) {
    const wanted = typeof key === 'string' ? key : String(key?.name);
    const message = `The module ${name} exports ${wanted}, and has no such bean.${didYouMean(
      wanted,
      beans.map((it) => it.name),
    )}`;
    report({ code: 'missing-bean', message, ...place });
  }
  for (const bean of beans.filter((it) => !exports.some((key) => matches(it, key)))) {
    bean.name = `${name}.${bean.name}`;
    bean.isPrivate = true;
  }
}

/** Gives a bean of an overriding module the place of the one with its name, or else of the only one of its type. */
function replace(replacement: BeanDefinition, originals: BeanDefinition[], report: Report): BeanDefinition[] {
  const name = localName(replacement);
  const key = replacement.origin.kind === 'binding' ? replacement.types[0] : undefined;
  const typed = key ? originals.filter((bean) => bean.types.includes(key)) : [];
  let matches = (typed.length > 0 ? typed : originals).filter((bean) => localName(bean) === name);
  if (matches.length === 0 && typed.length === 1 && name === defaultName(key!.name)) matches = typed;
  const [original] = matches;
  if (!original) return [];
  if (matches.some((bean) => bean.name !== original.name)) {
    const message = `The override of ${name} fits ${matches.map((bean) => bean.name).join(' and ')}. Override one module only, or use the option overrides.`;
    report({
      code: 'ambiguous-bean',
      message,
      bean: name,
      file: replacement.origin.file,
      line: replacement.origin.line,
    });
  }
  replacement.name = original.name;
  replacement.isPrivate = original.isPrivate;
  if (original.isPrivate) replacement.origin = { ...replacement.origin, module: original.origin.module };
  // An instance is a test double like any other, which the settings of the real bean do not concern.
  if (!replacement.shape && replacement.recipe.kind === 'value')
    replacement.origin = { ...replacement.origin, kind: 'override' };
  return matches;
}
