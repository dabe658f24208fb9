import type { BeanDefinition } from '../model/definitions.js';
import { didYouMean } from '../model/names.js';
import { convert } from '../properties/conversion.js';
import type { Namespace } from './evaluator.js';
import type { Planner } from './planner.js';
import { FAILED } from './steps.js';

const KEYS = ['@init', '@destroy', '@scope', '@lazy', '@primary', '@reset'];

export function isDirective(key: string): boolean {
  return key.startsWith('@');
}

/** The value of an `@` key. It must be known at planning, since it shapes the plan. */
export function directive(
  namespace: Namespace | undefined,
  key: string,
  kind: 'String' | 'Boolean',
  planner: Planner,
): unknown {
  const setting = namespace?.settings.get(key);
  if (!setting) return undefined;
  const site = planner.evaluator.siteOf(setting.entry, namespace!.bean);
  const value = site.derive(
    [planner.evaluator.setting(namespace!, key)],
    ([raw]) => convert(raw, { kind }, planner.converters),
    'other',
  );
  if (value !== FAILED && !value.known)
    site.report('bad-value', `${key} cannot depend on a bean that is yet to be built.`);
  return typeof value.known?.value === 'string' ? value.known.value.trim() : value.known?.value;
}

/** Applies `@scope`, `@lazy` and `@primary`, which other beans' points depend on. */
export function applyDirectives(bean: BeanDefinition, namespace: Namespace, planner: Planner): void {
  const siteOf = (key: string) => planner.evaluator.siteOf(namespace.settings.get(key)!.entry, bean);
  const isMade = bean.recipe.kind !== 'value';
  for (const key of namespace.settings.keys()) {
    if (!isDirective(key)) continue;
    if (!KEYS.includes(key)) {
      siteOf(key).report(
        'unknown-property',
        `There is no key ${key}.${didYouMean(key, KEYS) || ` The keys are ${KEYS.join(', ')}.`}`,
      );
    } else if (bean.recipe.kind === 'expression' && (key === '@init' || key === '@destroy')) {
      siteOf(key).report('unknown-property', `${key} does not apply, since ${bean.name} is a literal.`);
    } else if (!isMade && (key === '@scope' || key === '@destroy')) {
      siteOf(key).report(
        'unknown-property',
        `${key} does not apply, since the container neither makes nor closes ${bean.name}.`,
      );
    }
  }
  bean.lazy = (directive(namespace, '@lazy', 'Boolean', planner) as boolean | undefined) ?? bean.lazy;
  bean.primary = (directive(namespace, '@primary', 'Boolean', planner) as boolean | undefined) ?? bean.primary;
  const written = directive(namespace, '@scope', 'String', planner) as string | undefined;
  if (written === undefined || !isMade) return;
  const { scopes } = planner.blueprint;
  const scope = scopes.has(written) ? written : written.toLowerCase().replace(/scoped$/, '');
  if (scopes.has(scope)) bean.scope = scope;
  else siteOf('@scope').report('bad-value', `There is no such scope. The scopes are ${[...scopes].join(', ')}.`);
}
