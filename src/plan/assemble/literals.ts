import { addInput, addSetting, computedStep, type OpenBean, type PlannedValue } from '../../model/steps.js';
import type { CollectionName, Literal, ValueSource, Written } from '../../model/values.js';
import { BadValue } from '../../properties/bad-value.js';
import { complaint } from '../../properties/complaints.js';
import { nest } from '../../properties/operations.js';
import { BeanSettings, entriesLiteral } from '../evaluate/bean-settings.js';
import { isDirective } from '../evaluate/directives.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { hasFailed, Values } from '../evaluate/values.js';
import { evaluateRest, settingRecord } from './assignments.js';

const DECLARED = 'the declaration gives it';

/** Plans a bean that is declared as a literal or a reference. Its one value is its first input. */
export function planLiteral(
  bean: OpenBean,
  written: Written,
  settings: BeanSettings | undefined,
  evaluator: Evaluator,
): void {
  const { definition } = bean;
  const source = { bean: definition.name, place: written.entry };
  const declared = evaluator.declared(definition, written);
  const literal = entriesLiteral(definition);
  if (settings && literal && !hasFailed(declared)) {
    planEntries(bean, literal, declared, source, settings, evaluator);
    return;
  }
  const value = evaluator.values.untyped(declared, source);
  addInput(bean, value.step, { label: 'value', reason: DECLARED, value, place: written.entry });
  if (settings && !literal) refuseSettings(settings, evaluator.values);
}

/** Plans a `Map` or `Object` bean: the entries of its literal, and over them those of its settings. */
function planEntries(
  bean: OpenBean,
  literal: Literal & { name: CollectionName },
  declared: PlannedValue,
  source: ValueSource,
  settings: BeanSettings,
  evaluator: Evaluator,
): void {
  const { values } = evaluator;
  const entries = new Map(declared.step.inputs.map((step, index) => [literal.keys[index] ?? '', step]));
  const position = addInput(bean, declared.step, { label: 'value', reason: DECLARED });
  for (const [setting, given] of evaluateRest(settings, evaluator)) {
    const { entry } = setting;
    const where = settings.sourceOf(entry);
    const replaced =
      entry.variable !== undefined && setting.beaten.length === 0
        ? literal.args[literal.keys.indexOf(entry.key)]
        : undefined;
    // A variable that replaces an entry of the literal takes that entry's type.
    const typed = replaced
      ? evaluator.argument(settings, { expression: { kind: 'outside', text: entry.value, replaced }, entry })
      : given;
    const value = values.entry(typed, literal.name, where);
    entries.set(entry.key, value.step);
    addSetting(bean, settingRecord('entry', setting, value, settings));
  }

  const keys = [...entries.keys()];
  try {
    if (literal.name === 'Object') nest(keys, []);
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    const setting = settings.byKey.get(error.key ?? '');
    values.findings.report(complaint(setting ? settings.sourceOf(setting.entry) : source, error.code, error.message));
  }

  bean.inputs[position] = computedStep({ kind: 'collect', into: literal.name, keys }, [...entries.values()], source);
}

/** Reports the settings of a bean that is taken as it is. */
export function refuseSettings(settings: BeanSettings, values: Values): void {
  const setting = [...settings.byKey.values()].find(({ entry }) => !isDirective(entry.key));
  if (!setting) return;
  const message = `the bean ${settings.bean.name} is taken as it is, and has no settings. Among literals, only a Map or an Object has them.`;
  values.refuse(settings.sourceOf(setting.entry), 'unknown-property', message);
}
