import type { BeanDefinition, Recipe } from '../../model/definitions.js';
import { didYouMean } from '../../model/names.js';
import type { ScalarName, Setting } from '../../model/values.js';
import { BeanSettings } from './bean-settings.js';
import { Evaluator } from './evaluator.js';
import { hasFailed } from './values.js';

/** The `@` keys, which tell the container how to treat a bean. */
const DIRECTIVES: Record<string, { notFor?: readonly Recipe['kind'][] }> = {
  '@init': { notFor: ['expression'] },
  '@start': { notFor: ['expression'] },
  '@stop': { notFor: ['expression', 'value'] },
  '@destroy': { notFor: ['expression', 'value'] },
  '@scope': { notFor: ['value'] },
  '@live': { notFor: ['expression'] },
  '@lazy': {},
  '@primary': {},
  '@reset': {},
};

/** The names of the `@` keys. */
export const DIRECTIVE_KEYS = Object.keys(DIRECTIVES);

/** Whether a key is meant for the container, and not for the bean. */
export function isDirective(key: string): boolean {
  return key.startsWith('@');
}

/** The trimmed text of an `@` key. */
export function textDirective(key: string, settings: BeanSettings, evaluator: Evaluator): string | undefined {
  return (readDirective(key, 'String', settings, evaluator) as string | undefined)?.trim();
}

function booleanDirective(key: string, settings: BeanSettings, evaluator: Evaluator): boolean | undefined {
  return readDirective(key, 'Boolean', settings, evaluator) as boolean | undefined;
}

/** The value must be known at planning, since it shapes the plan. */
function readDirective(key: string, kind: ScalarName, settings: BeanSettings, evaluator: Evaluator): unknown {
  const setting = settings.byKey.get(key);
  if (!setting) return undefined;
  const { values } = evaluator;
  const source = settings.sourceOf(setting.entry);
  const value = values.converted(evaluator.setting(settings, setting), { type: { kind } }, source);
  if (!hasFailed(value) && !value.known) {
    values.refuse(source, 'bad-value', `${key} cannot depend on a bean that is yet to be built.`);
  }
  return value.known?.value;
}

/** Whether a bean has one of the `@` keys that other beans' points depend on. */
export function shapesDefinition(byKey: ReadonlyMap<string, Setting>): boolean {
  return byKey.has('@scope') || byKey.has('@lazy') || byKey.has('@primary');
}

/** Checks a bean's `@` keys, and gives what `@scope`, `@lazy` and `@primary` make of its definition. */
export function readDirectives(
  settings: BeanSettings,
  scopes: ReadonlySet<string>,
  evaluator: Evaluator,
): Pick<BeanDefinition, 'scope' | 'lazy' | 'primary'> {
  const { bean } = settings;
  for (const [key, { entry }] of settings.byKey) {
    const fault = isDirective(key) && whyNotApplicable(key, bean);
    if (fault) evaluator.values.refuse(settings.sourceOf(entry), 'unknown-property', fault);
  }
  return {
    lazy: booleanDirective('@lazy', settings, evaluator) ?? bean.lazy,
    primary: booleanDirective('@primary', settings, evaluator) ?? bean.primary,
    scope: scopeDirective(settings, scopes, evaluator) ?? bean.scope,
  };
}

function scopeDirective(settings: BeanSettings, scopes: ReadonlySet<string>, evaluator: Evaluator): string | undefined {
  const setting = settings.byKey.get('@scope');
  const written = textDirective('@scope', settings, evaluator);
  if (!setting || written === undefined || settings.bean.recipe.kind === 'value') return undefined;
  const scope = scopes.has(written) ? written : written.toLowerCase().replace(/scoped$/, '');
  if (scopes.has(scope)) return scope;
  const message = `There is no such scope. The scopes are ${[...scopes].join(', ')}.${didYouMean(written, scopes)}`;
  evaluator.values.refuse(settings.sourceOf(setting.entry), 'bad-value', message);
  return undefined;
}

function whyNotApplicable(key: string, { name, recipe }: BeanDefinition): string | undefined {
  const directive = DIRECTIVES[key];
  if (!directive) {
    return `There is no key ${key}.${didYouMean(key, DIRECTIVE_KEYS) || ` The keys are ${DIRECTIVE_KEYS.join(', ')}.`}`;
  }
  if (!directive.notFor?.includes(recipe.kind)) return undefined;
  const why = recipe.kind === 'expression' ? `${name} is a literal` : `the container neither makes nor closes ${name}`;
  return `${key} does not apply, since ${why}.`;
}
