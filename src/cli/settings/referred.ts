import { originOf } from '../../model/blueprint.js';
import { pointsOf, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { Expression } from '../../model/values.js';
import { settingsOf } from '../../model/wrapping.js';
import { Planner } from '../../plan/planner.js';
import type { Prepared } from '../../prepare.js';
import { MASK } from '../../problems/masking.js';
import { alphabetical, type Entry } from '../../problems/places.js';
import { looksSecret } from '../../problems/secrets.js';
import { parseOrNothing } from '../../properties/grammar.js';
import { URL_PARTS } from '../../properties/urls.js';
import { plainText, plainTextOf, referencesIn, unlessMasked } from './plain-text.js';

/** A variable or flat value that the files or the classes refer to. No member holds a secret. */
export interface VariableDescription {
  name: string;
  /** Some reference to it has no fallback. */
  required: boolean;
  fallback?: string | undefined;
  secret: boolean;
  /** Where it is set now, if it is. */
  origin?: string | undefined;
  /** `bean` or `bean.key`. */
  usedBy: string[];
  /** Its present value and its fallback, whole and unescaped. */
  exact: { value?: string | undefined; default?: string | undefined };
}

const BUILT_IN = ['os.name', 'user.dir', 'user.home'];

/** Whether a name in one of a bean's values means no setting and no bean, and so something from outside. */
export function isOutsideName(name: string, bean: string, { catalog, blueprint }: Planner, key?: string): boolean {
  if (BUILT_IN.includes(name) || (name !== key && blueprint.settings.get(bean)?.has(name))) return false;
  const found = catalog.named(name, catalog.inspect(bean)?.origin.module);
  return found === undefined || (found.name === bean && !found.wraps);
}

/** Whether a reference without a fallback goes to a member of a bean. */
export function isMemberName(name: string, bean: string, { catalog, evaluator }: Planner): boolean {
  const { members } = evaluator.references;
  const asker = catalog.inspect(bean);
  return asker !== undefined && !catalog.flat.find(name) && members.find(name, asker) !== undefined;
}

/** Everything from outside that the beans of a plan refer to. */
export function referredVariables({ planner, reporter }: Prepared): VariableDescription[] {
  const variables = new Map<string, VariableDescription>();
  const { flat } = planner.catalog;
  const add = (
    written: string,
    user: string,
    use: { isRequired: boolean; isSecret: boolean; fallback?: string | undefined },
  ): void => {
    const [, head = '', part = ''] = /^(.*)\.(\w+)$/.exec(written) ?? [];
    const isUrlPart = URL_PARTS.includes(part) && (flat.find(head) !== undefined || /^[A-Z][A-Z\d_]*$/.test(head));
    const name = isUrlPart ? head : written;
    const found =
      flat.find(name) ?? (use.fallback === undefined ? (flat.branch(name) ?? flat.inFile(name)) : undefined);
    const variable = remembered(variables, name, () => ({
      name,
      required: false,
      secret: false,
      origin: found && originOf(found),
      usedBy: [],
      exact: { value: plainTextOf(found?.value) },
    }));
    variable.required ||= use.isRequired;
    variable.secret ||= use.isSecret || looksSecret(written) || Boolean(found?.isSecret);
    if (!isUrlPart) variable.fallback ??= use.fallback;
    if (!variable.usedBy.includes(user)) variable.usedBy.push(user);
  };

  const addFrom = (bean: string, { expression, entry, key }: WrittenLine): void => {
    for (const { name, fallback, isOptional, isUnderSecret } of referencesIn(
      expression,
      reporter.secrets.isSecret(entry),
    )) {
      const owner = planner.catalog.inspect(bean)?.wrappedAs ?? bean;
      if (!isOutsideName(name, owner, planner, key)) continue;
      if (!fallback && !isOptional && isMemberName(name, bean, planner)) continue;
      const hasSecretInside = referencesIn(fallback).some((inner) => inner.isUnderSecret || looksSecret(inner.name));
      const use = {
        isRequired: !fallback && !isOptional,
        isSecret: isUnderSecret,
        fallback: hasSecretInside ? undefined : plainText(fallback),
      };
      add(name, key === undefined ? bean : `${bean}.${key}`, use);
    }
  };

  for (const { bean, entry, isDeclaration } of planner.blankLines) {
    const expression = parseOrNothing(entry.value.trim());
    addFrom(bean, { expression, entry, ...(!isDeclaration && { key: entry.key }) });
  }
  for (const bean of [...planner.beans.map(({ definition }) => definition), ...planner.catalog.aliases.keys()]) {
    for (const line of writtenValues(bean, planner)) addFrom(bean.name, line);
    for (const point of pointsOf(bean)) {
      const isSet = point.key !== undefined && planner.blueprint.settings.get(bean.name)?.has(point.key);
      if (point.name === undefined || isSet || !isOutsideName(point.name, bean.name, planner)) continue;
      const isSecret = Boolean(bean.shape?.properties.get(point.key ?? '')?.secret) || looksSecret(point.key ?? '');
      add(point.name, bean.name, { isRequired: !point.optional, isSecret });
    }
  }
  for (const bean of planner.blueprint.definitions) {
    for (const condition of bean.conditions) {
      if (condition.kind === 'property') add(condition.name, bean.name, { isRequired: false, isSecret: false });
    }
  }
  return [...variables.values()]
    .sort((a, b) => alphabetical(a.name, b.name))
    .map(({ fallback, ...variable }) => ({
      ...variable,
      exact: variable.secret
        ? {}
        : { value: unlessMasked(variable.exact.value, reporter), default: unlessMasked(fallback, reporter) },
      fallback: fallback !== undefined && variable.secret ? MASK : fallback && reporter.value(fallback),
    }));
}

interface WrittenLine {
  expression: Expression | undefined;
  entry: Entry;
  key?: string;
}

/** The lines of files that count for a bean, or would if no variable had replaced them. */
function writtenValues(bean: BeanDefinition, { blueprint }: Planner): WrittenLine[] {
  const { recipe } = bean;
  const declared = recipe.kind === 'construct' || recipe.kind === 'call' ? recipe.args : [];
  const own =
    recipe.kind === 'expression'
      ? [
          {
            ...recipe,
            expression: recipe.expression.kind === 'outside' ? recipe.expression.replaced : recipe.expression,
          },
        ]
      : [];
  const settings = [...(settingsOf(bean, blueprint.settings) ?? [])].flatMap(([key, { entry, beaten }]) => {
    const line = [...beaten, entry].findLast(({ variable }) => variable === undefined);
    return line ? { expression: parseOrNothing(line.value), entry, key } : [];
  });
  return [...own, ...declared, ...settings];
}
