import { localName, type BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { fitsPattern } from '../../model/name-patterns.js';
import { defaultName, suggest } from '../../model/names.js';
import type { PlannedValue } from '../../model/steps.js';
import type { BeanList, CollectionName, Literal, ValueSource } from '../../model/values.js';
import { looksSecret } from '../../problems/secrets.js';
import { complaint } from '../../properties/complaints.js';
import { BeanSteps } from '../choose/bean-steps.js';
import { Catalog, inListOrder } from '../choose/catalog.js';
import { plannedValue, Values } from './values.js';

/** Plans `List(...)`, `Set(...)`, `Map(...)` and `Object(...)`, whose arguments have been evaluated. */
export function collectionValue(
  literal: Literal & { name: CollectionName },
  args: readonly PlannedValue[],
  source: ValueSource,
  values: Values,
): PlannedValue {
  const { name, keys } = literal;
  const spreads = literal.args.map(({ kind }) => kind === 'spread');
  literal.args.forEach((written, index) => {
    if (keys.length > 0 || written.kind !== 'reference' || !hasCommas(args[index])) return;
    const message = `${written.name} has a comma in it, and is still one item. To split it, write ...\${${written.name}}, and to keep it whole, put quotes around the reference.`;
    values.findings.warn(complaint(source, 'doubtful-value', `the value of ${message}`));
  });
  const entries = args.map((arg) => values.entry(arg, name, source));
  const operation = {
    kind: 'collect',
    into: name,
    keys,
    spreads: spreads.includes(true) ? spreads : undefined,
  } as const;
  return values.derive(operation, entries, source);
}

/** A bean is one item on purpose, and so is a literal. */
function hasCommas(value: PlannedValue | undefined): boolean {
  if (!value || value.step.kind === 'bean' || value.form === 'literal') return false;
  const text = value.known?.value;
  if (typeof text !== 'string' || !text.includes(',')) return false;
  // A comma in quotes or brackets, as in JSON, separates no items.
  const outside = text.slice(0, 10_000).replace(/"[^"]*"|\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/g, '');
  return outside.includes(',') && !/[()[\]{}]/.test(outside);
}

/** The beans in sight whose names fit a pattern. The bean that asks is never among them. */
export function beansNamed(pattern: string, asker: BeanDefinition, catalog: Catalog): BeanDefinition[] {
  const { module } = asker.origin;
  const ownModule = catalog.hasPrivate
    ? catalog.beans.filter((bean) => bean.isPrivate && !bean.wrappedAs && bean.origin.module === module)
    : [];
  return [...catalog.names(), ...ownModule.map(localName)]
    .filter((name) => fitsPattern(name, pattern))
    .flatMap((name) => catalog.named(name, module) ?? [])
    .filter((bean) => bean !== catalog.outermost(asker));
}

/** Plans `Beans(*Handler)`. Gives nothing where that is mere text. */
export function beanListValue(
  { patterns, text }: BeanList,
  asker: BeanDefinition,
  source: ValueSource,
  { catalog, steps, values }: { catalog: Catalog; steps: BeanSteps; values: Values },
): PlannedValue | undefined {
  const byPattern = new Map(patterns.map((pattern) => [pattern, beansNamed(pattern, asker, catalog)]));
  const beans = [...new Set([...byPattern.values()].flat())].sort(inListOrder);
  if (beans.length === 0 && text !== undefined) return undefined;
  for (const [pattern, matches] of byPattern) {
    if (matches.length > 0) continue;
    const hasCapital = pattern !== defaultName(pattern) && beansNamed(defaultName(pattern), asker, catalog).length > 0;
    const advice = hasCapital
      ? suggest(pattern, defaultName(pattern)).trim()
      : 'It is matched against the names of beans, not of classes.';
    values.findings.warn(complaint(source, 'unused-option', `no bean's name fits ${pattern}. ${advice}`));
  }
  const items = beans.map((bean) => plannedValue(steps.of(bean), { isSecret: looksSecret(bean.name), size: 1 }));
  return values.derive({ kind: 'collect', into: 'List', keys: NONE }, items, source);
}
