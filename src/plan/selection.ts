import type { Blueprint } from '../model/blueprint.js';
import { at, type BeanDefinition, type Condition, type Origin } from '../model/definitions.js';
import { alphabetical, append } from '../model/names.js';
import type { Type } from '../model/types.js';
import { showPlace, type Report } from '../problems/error.js';
import { toBoolean } from '../properties/scalars.js';
import { Catalog, isLiteral } from './catalog.js';

/** The definitions that count, and for each other one the reason why not. */
export interface Selection {
  beans: BeanDefinition[];
  leftOut: Map<BeanDefinition, string>;
}

// prettier-ignore
const RANK: Record<Origin['kind'], number> = {
  'built-in': 0, scanned: 1, factory: 1, binding: 2, declared: 3, external: 4, override: 5,
};

/** Applies conditions and precedence, so that each name has one bean. The result is in alphabetical order. */
export function select(blueprint: Blueprint, parent: Catalog | undefined, report: Report): Selection {
  const leftOut = new Map<BeanDefinition, string>();
  const remaining = (): BeanDefinition[] =>
    blueprint.definitions.filter((bean) => {
      if (bean.factory && leftOut.has(bean.factory) && !leftOut.has(bean)) {
        leftOut.set(bean, `its factory ${bean.factory.name} was left out: ${leftOut.get(bean.factory)}`);
      }
      return !leftOut.has(bean);
    });

  for (const bean of blueprint.definitions) {
    const unmet = bean.conditions.length > 0 && bean.conditions.map((it) => whyUnmet(it, blueprint)).find(Boolean);
    // A test double for this very class stands in for it, whatever the conditions of the real one say.
    if (unmet && !blueprint.overrides.some(([key]) => key === bean.class)) leftOut.set(bean, unmet);
  }
  leaveOutReplaced(remaining(), leftOut);
  const conditional = remaining().filter((bean) => beanConditions(bean).length > 0);
  if (conditional.length > 0) {
    const catalog = new Catalog(remaining(), (name) => blueprint.flat.find(name) !== undefined, parent);
    decideBeanConditions(conditional, catalog, blueprint, leftOut, report);
  }

  const beans = remaining().sort((a, b) => alphabetical(a.name, b.name) || alphabetical(describe(a), describe(b)));
  return { beans: beans.filter((bean, index) => !isDuplicate(bean, beans[index - 1], leftOut, report)), leftOut };
}

/** `the class Client (dist/a/client.js:3)`, and the like. */
export function describe(bean: BeanDefinition): string {
  const { kind, module, package: from } = bean.origin;
  const what = {
    'built-in': 'the container',
    scanned: `the class ${bean.class?.name}`,
    factory: `a @Bean method of ${bean.factory?.class?.name}`,
    binding: 'a binding',
    declared: 'a declaration',
    external: 'an external bean',
    override: 'an override',
  }[kind];
  const owner = module ? ` in the module ${module}` : from ? ` in the package ${from}` : '';
  return what + owner + (bean.origin.file ? ` (${showPlace(bean.origin)})` : '');
}

function whyUnmet(condition: Condition, { profiles, flat }: Blueprint): string | undefined {
  if (condition.kind === 'profile') {
    const unmet = condition.profiles.find((name) => name.startsWith('!') === profiles.includes(name.replace(/^!/, '')));
    const active = profiles.length > 0 ? `the active profiles are ${profiles.join(', ')}` : 'no profile is active';
    return unmet && `@Profile('${unmet}') does not hold, as ${active}`;
  }
  if (condition.kind !== 'property') return undefined;
  const { name, value } = condition;
  const found = flat.find(name);
  const text = String(found?.value).trim();
  const isSameBoolean = (value === 'true' || value === 'false') && toBoolean(text) === toBoolean(value);
  if (found && (value === undefined || value === text || isSameBoolean)) return undefined;
  const why = found ? 'has another value' : 'is in neither the properties option nor the environment';
  return `@RequiresProperty('${name}'${value === undefined ? '' : `, '${value}'`}) does not hold, as ${name} ${why}`;
}

/** A name goes to its highest source, and a class that is declared or bound is no longer a scanned bean. */
function leaveOutReplaced(beans: BeanDefinition[], leftOut: Selection['leftOut']): void {
  const winners = new Map<string, BeanDefinition>();
  const byClass = new Map<unknown, BeanDefinition[]>();
  const leave = (bean: BeanDefinition, winner: BeanDefinition): unknown =>
    leftOut.set(bean, `it is replaced by ${winner.name}, ${describe(winner)}`);
  for (const bean of beans) for (const original of bean.replaces) leave(original, bean);
  for (const bean of beans) {
    const rank = RANK[bean.origin.kind];
    if (rank < RANK.binding) continue;
    if (bean.recipe.kind === 'construct') append(byClass, bean.class, bean);
    if (!leftOut.has(bean) && rank >= RANK[winners.get(bean.name)?.origin.kind ?? 'scanned'])
      winners.set(bean.name, bean);
  }
  for (const bean of beans) {
    const { kind, module } = bean.origin;
    if (kind === 'built-in' && beans.some((it) => it !== bean && it.name === bean.name))
      bean.name = `${bean.name} container`;
    const isInSight = (other: BeanDefinition): boolean => !other.isPrivate || other.origin.module === module;
    const winner =
      winners.get(bean.name) ?? (kind === 'scanned' ? byClass.get(bean.class)?.find(isInSight) : undefined);
    // Two bindings of a name are a mistake, which is reported with the other duplicates.
    if (winner && winner !== bean && !(kind === 'binding' && winner.origin.kind === kind) && !leftOut.has(bean))
      leave(bean, winner);
  }
}

type BeanCondition = Extract<Condition, { type: unknown }>;

function beanConditions(bean: BeanDefinition): BeanCondition[] {
  if (bean.conditions.length === 0 && !bean.factory) return [];
  return [...bean.conditions.filter((it) => 'type' in it), ...(bean.factory ? beanConditions(bean.factory) : [])];
}

/**
 * Decides each `@RequiresBean` and `@RequiresMissingBean` only when the beans that it asks about are decided, so the order
 * of files cannot matter. Beans that only require each other are left out; any other circle is a problem.
 */
function decideBeanConditions(
  conditional: BeanDefinition[],
  catalog: Catalog,
  { overrides }: Blueprint,
  leftOut: Selection['leftOut'],
  report: Report,
): void {
  const open = new Set(conditional);
  const byName = new Map<string, BeanDefinition[]>();
  for (const bean of catalog.beans) append(byName, bean.name, bean);
  const others = (bean: BeanDefinition, key: Type | string): BeanDefinition[] => {
    const { module } = bean.origin;
    const named = typeof key === 'string' ? catalog.named(key, module) : undefined;
    const found =
      typeof key === 'string' ? (named ? (byName.get(named.name) ?? [named]) : []) : catalog.ofType(key, module);
    const isOwn = (other: BeanDefinition): boolean => other === bean || other.factory === bean;
    // A subclass that is still undecided must not hide the object that is named after a class.
    const adopted = typeof key === 'string' ? undefined : catalog.namedAfter(key, module);
    return [...found, ...(adopted && !isLiteral(adopted) ? [adopted] : [])].filter(
      (other) => !isOwn(other) && !leftOut.has(other),
    );
  };
  const isThere = (bean: BeanDefinition, key: unknown, counts: (other: BeanDefinition) => boolean): boolean =>
    overrides.some(([overridden]) => overridden === key) || others(bean, key as Type).some(counts);
  const holder = (bean: BeanDefinition, condition: BeanCondition): BeanDefinition =>
    bean.conditions.includes(condition) ? bean : bean.factory!;
  const leave = (bean: BeanDefinition, { kind, type }: BeanCondition): void => {
    const key = typeof type === 'string' ? `'${type}'` : (type as Type).name;
    const why =
      kind === 'bean'
        ? `@RequiresBean(${key}) does not hold, as there is no such bean`
        : `@RequiresMissingBean(${key}) does not hold, as there is such a bean`;
    leftOut.set(bean, why);
    open.delete(bean);
  };
  const verdict = (bean: BeanDefinition, condition: BeanCondition): boolean | undefined => {
    const asker = holder(bean, condition);
    if (isThere(asker, condition.type, (other) => !open.has(other))) return condition.kind === 'bean';
    return isThere(asker, condition.type, () => true) ? undefined : condition.kind !== 'bean';
  };

  for (let before = Infinity; open.size < before;) {
    before = open.size;
    for (const bean of open) {
      const conditions = beanConditions(bean);
      const unmet = conditions.find((condition) => verdict(bean, condition) === false);
      if (unmet) leave(bean, unmet);
      else if (conditions.every((condition) => verdict(bean, condition))) open.delete(bean);
    }
    if (open.size < before) continue;
    const unfounded = new Set(open);
    const lacking = (bean: BeanDefinition): BeanCondition | undefined =>
      beanConditions(bean).find(
        (it) => it.kind === 'bean' && !isThere(holder(bean, it), it.type, (other) => !unfounded.has(other)),
      );
    for (let size = Infinity; unfounded.size < size;) {
      size = unfounded.size;
      for (const bean of unfounded) if (!lacking(bean)) unfounded.delete(bean);
    }
    for (const bean of unfounded) leave(bean, lacking(bean)!);
  }
  if (open.size === 0) return;
  const undecided = [...open].sort((a, b) => alphabetical(a.name, b.name));
  const message = `The conditions of ${undecided.map((bean) => bean.name).join(', ')} depend on each other, so no choice is the right one.\nDeclare the bean that you want, or remove a @RequiresMissingBean.`;
  report({ code: 'cycle', message, ...at(undecided[0]!) });
  // They stay as stand-ins, so that their users are not reported as missing or ambiguous too.
  for (const bean of undecided) bean.recipe = { kind: 'unknown' };
}

function isDuplicate(
  bean: BeanDefinition,
  previous: BeanDefinition | undefined,
  leftOut: Selection['leftOut'],
  report: Report,
): boolean {
  if (previous?.name !== bean.name) return false;
  const advice =
    bean.origin.kind === 'binding'
      ? 'Remove one, give one a name, or say which wins with override(...).with(...).'
      : 'Give one of them another name with @Named.';
  const message = `Two beans are named ${bean.name}:\n  ${describe(previous)}\n  ${describe(bean)}\n${advice}`;
  report({ code: 'duplicate-name', message, ...at(bean) });
  leftOut.set(bean, DUPLICATE);
  return true;
}

/** The reason for a bean whose name is taken. That has been reported, so its absence is not. */
export const DUPLICATE = 'its name is taken';
