import { localName, type BeanDefinition } from '../model/definitions.js';
import { showMark } from '../model/marks.js';
import { defaultName, didYouMean } from '../model/names.js';
import { isToken, type AbstractClass } from '../model/types.js';
import { showPlace } from '../problems/error.js';
import { isLiteral, type Query } from './catalog.js';
import type { Planner } from './planner.js';
import { describe, DUPLICATE } from './selection.js';

const MOST_HINTS = 5;

/** `a Store`, `an Exporter with @Fast`. */
export function showQuery({ type, name, qualifiers = [] }: Query): string {
  const marks = qualifiers.length > 0 ? ` with ${qualifiers.map(showMark).join(' ')}` : '';
  return `${/^[AEIO]/.test(type.name) ? 'an' : 'a'} ${type.name}${name === undefined ? '' : ` named ${name}`}${marks}`;
}

/** Whether a missing bean follows from a problem that has been reported already. */
export function isEcho({ type }: Query, { leftOut }: Planner): boolean {
  return leftOut.size > 0 && [...leftOut].some(([bean, why]) => why === DUPLICATE && bean.types.includes(type));
}

/** Ends a sentence that says what is needed: that no bean is one, and the likely reasons. */
export function explainMissing(query: Query, planner: Planner): string {
  const { type, name, module } = query;
  const { catalog, blueprint, leftOut } = planner;
  if (name !== undefined) {
    const bean = catalog.named(name, module);
    return bean
      ? `but ${name} is ${describe(bean)}, which is not one.`
      : `and ${explainUnknownName(name, planner, [], 'no bean')}`;
  }
  if (!planner.mayExplain()) return 'and no bean is one.';
  const { classes } = blueprint;
  const hints: string[] = [];
  const inSight = catalog.ofType(type, module);
  if (inSight.length > 0 && query.qualifiers?.length)
    hints.push(`These lack the qualifier: ${inSight.map((bean) => bean.name).join(', ')}.`);
  for (const bean of catalog.everyOfType(type)) if (!inSight.includes(bean)) hints.push(privateHint(bean));
  for (const [bean, why] of leftOut)
    if (bean.types.includes(type)) hints.push(`${bean.name}, ${describe(bean)}, was left out: ${why}.`);
  const namesake = catalog.namedAfter(type, module);
  if (namesake && isLiteral(namesake))
    hints.push(`${namesake.name} is a plain value, so ask for it by name: named('${namesake.name}').`);

  const isOne = (other: AbstractClass): boolean => classes.shapeOf(other).types.includes(type);
  const isDefined = (other: AbstractClass): boolean =>
    catalog.everyOfType(other).length > 0 || [...leftOut.keys()].some((bean) => bean.class === other);
  for (const found of classes.scanned.values()) {
    if (found.class !== type && found.class.name === type.name && !isToken(type)) {
      hints.push(
        `Another class named ${type.name} was scanned (${showPlace(found)}). If it is the same one, its file was loaded twice: scan the very files that the application imports.`,
      );
    } else if (!classes.hasScope(found.class) && isOne(found.class) && !isDefined(found.class)) {
      const place = found.file ? ` (${showPlace(found)})` : '';
      hints.push(
        `${found.name}${place} has no scope: add @Singleton, or declare ${defaultName(type.name)}=${found.name}.`,
      );
    }
  }
  for (const other of classes.scoped()) {
    if (classes.scanned.has(other) || !isOne(other) || isDefined(other)) continue;
    hints.push(
      `${other.name} has a scope, but it is not exported from a scanned module. Export it, and keep it out of the entry module.`,
    );
  }
  if (hints.length === 0) {
    const add = isToken(type)
      ? `Add @Implements(${type.name}) to a bean`
      : 'Give the class a scope in a scanned folder';
    hints.push(
      `${add}, declare ${defaultName(type.name)}=TheClass, or pass ${defaultName(type.name)} as an external bean.`,
    );
  }
  return ['and no bean is one.', ...[...new Set(hints)].slice(0, MOST_HINTS)].join('\n');
}

export function explainAmbiguous({ type }: Query, candidates: readonly BeanDefinition[]): string {
  const list = candidates.slice(0, 20).map((bean) => `  ${bean.name}, ${describe(bean)}`);
  const advice = `Declare ${defaultName(type.name)}=\${${localName(candidates[0]!)}}, mark one @Primary, or ask with a name or qualifier.`;
  return [`and ${candidates.length} beans are one:`, ...list, advice].join('\n');
}

/** `nothing is named x.`, and the likely reason. `keys` are further names in sight. */
export function explainUnknownName(
  name: string,
  planner: Planner,
  keys: Iterable<string>,
  subject = 'nothing',
): string {
  const { catalog, leftOut, blueprint } = planner;
  const head = `${subject} is named ${name}.`;
  if (!planner.mayExplain()) return head;
  const [gone, why] = [...leftOut].find(([bean]) => localName(bean) === name) ?? [];
  if (gone) return `${head}\n${name}, ${describe(gone)}, was left out: ${why}.`;
  const hidden =
    planner.hasPrivate &&
    catalog.beans.find((bean) => bean.isPrivate && (localName(bean) === name || bean.name === name));
  if (hidden) return `${head}\n${privateHint(hidden)}`;
  const unscoped = [...blueprint.classes.scanned.values()].find((found) => defaultName(found.name!) === name);
  if (unscoped)
    return `${head}\nThe class ${unscoped.name} is no bean. Give it a scope, or declare it: ${name}=${unscoped.name}.`;
  const flat = subject === 'nothing' ? didYouMean(name, blueprint.flat.names()) : '';
  return head + (didYouMean(name, keys) || didYouMean(name, catalog.names()) || flat);
}

function privateHint(bean: BeanDefinition): string {
  return `${localName(bean)} is private to the module ${bean.origin.module}. Add it to that module's exports.`;
}
