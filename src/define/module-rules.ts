import { withRequired, type Module } from '../discover/modules/modules.js';
import { localName, type BeanDefinition } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { marksOfPlace } from '../model/marks.js';
import { defaultName, didYouMean } from '../model/names.js';
import { Revision } from '../model/revisions.js';
import type { Type } from '../model/types.js';
import type { Report } from '../problems/problem.js';

/** Applies what modules say about each other's beans: `exports`, and then overrides. */
export function applyModuleRules(
  modules: readonly Module[],
  beans: readonly BeanDefinition[],
  report: Report,
): readonly BeanDefinition[] {
  if (modules.length === 0) return beans;
  const revision = new Revision();
  const byModule = new Map<string | undefined, BeanDefinition[]>();
  for (const bean of beans) append(byModule, bean.origin.module, bean);
  for (const module of modules) hide(module, byModule.get(module.name) ?? [], revision, report);
  for (const { override } of modules) {
    if (!override) continue;
    const beansOf = (list: readonly Module[]): BeanDefinition[] =>
      withRequired(list, report).flatMap((it) => byModule.get(it.name) ?? []);
    const originals = new Set(beansOf(override.base));
    for (const bean of beansOf(override.by)) if (!originals.has(bean)) replace(bean, [...originals], revision, report);
  }
  return revision.apply(beans);
}

function hide({ name, exports, place }: Module, beans: BeanDefinition[], revision: Revision, report: Report): void {
  if (!exports) return;
  const byKey = new Map<Type | string, BeanDefinition[]>();
  for (const bean of beans) for (const key of [bean.name, ...bean.types]) append(byKey, key, bean);
  const exported = new Set<BeanDefinition>();
  for (const key of exports) {
    const wanted = typeof key === 'string' ? key : String(key?.name);
    const found = [...(byKey.get(key) ?? []), ...((typeof key !== 'string' && byKey.get(defaultName(wanted))) || [])];
    for (const bean of found) exported.add(bean);
    if (found.length > 0) continue;
    const message = `The module ${name} exports ${wanted}, and has no such bean.${didYouMean(
      wanted,
      beans.map((it) => it.name),
    )}`;
    report({ code: 'missing-bean', message, ...place });
  }
  for (const bean of beans.filter((it) => !exported.has(it))) {
    revision.change(bean, { name: `${name}.${bean.name}`, isPrivate: true });
  }
}

/** Gives a bean of an overriding module the place of the one with its name, or else of the only one of its type. */
function replace(bean: BeanDefinition, originals: BeanDefinition[], revision: Revision, report: Report): void {
  const replacement = revision.preview(bean);
  const name = localName(replacement);
  const key = replacement.origin.kind === 'binding' ? replacement.types[0] : undefined;
  const typed = key ? originals.filter((it) => revision.preview(it).types.includes(key)) : [];
  let replaces = (typed.length > 0 ? typed : originals).filter((it) => localName(revision.preview(it)) === name);
  if (replaces.length === 0 && typed.length === 1 && name === defaultName(key!.name)) replaces = typed;
  const matches = replaces.map((it) => revision.preview(it));
  const [original] = matches;
  if (!original) return;
  if (matches.some((it) => it.name !== original.name)) {
    const message = `The override of ${name} fits ${matches.map((it) => it.name).join(' and ')}. Override one module only, or use the option overrides.`;
    report({ code: 'ambiguous-bean', message, bean: name, file: bean.origin.file, line: bean.origin.line });
  }
  // An instance is a test double like any other, which the settings of the real bean do not concern.
  const isDouble = !replacement.shape && replacement.recipe.kind === 'value';
  revision.change(bean, {
    replaces,
    // It is found wherever the original was.
    types: [...new Set([...replacement.types, ...(original.origin.kind === 'binding' ? [] : original.types)])],
    marks: [...replacement.marks, ...marksOfPlace(original.marks)],
    primary: replacement.primary || original.primary,
    name: original.name,
    isPrivate: original.isPrivate,
    origin: {
      ...replacement.origin,
      ...(original.isPrivate && { module: original.origin.module }),
      ...(isDouble && { kind: 'override' }),
    },
  });
}
