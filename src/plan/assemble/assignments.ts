import { ClassDescription } from '../../describe/description.js';
import { Descriptions } from '../../describe/descriptions.js';
import { describeKey, modelOf, showsAllMembers } from '../../describe/keys.js';
import { at, nameOfMethod, type BeanDefinition, type Member, type Shape } from '../../model/definitions.js';
import type { KeyDescription, PlannedSetting, Target } from '../../model/settings.js';
import { addAction, addSetting, type OpenBean, type OpenSetting, type PlannedValue } from '../../model/steps.js';
import type { Setting, ValueSource, ValueType } from '../../model/values.js';
import { publicName, settingsFileOf } from '../../model/wrapping.js';
import { Findings } from '../../problems/findings.js';
import { showPlace } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { complaint, unknownKey } from '../../properties/complaints.js';
import { valueType } from '../../properties/conversion.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import type { BlankLine } from '../evaluate/blank-lines.js';
import { isDirective } from '../evaluate/directives.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { Fitting, type Demand } from '../evaluate/fitting.js';

/** An entry of a `Map` or `Object` goes to no member, and nothing is stated of it. */
const ENTRY: Omit<KeyDescription, 'key'> = {
  setter: undefined,
  target: undefined,
  type: undefined,
  schema: undefined,
  isRequired: false,
  isSecret: undefined,
  isLive: false,
};

/** What assigning needs of `Points`. */
interface Planning {
  readonly evaluator: Evaluator;
  readonly fitting: Fitting;
  ofConverters(type: ValueType | undefined, holder: OpenBean): ReturnType<Demand['needsOf']>;
}

/** Reports the required settings that no file has. */
export function checkRequired(
  bean: BeanDefinition,
  shape: Shape,
  settings: BeanSettings | undefined,
  blankLines: readonly BlankLine[],
  report: Report,
): void {
  for (const [key, { required, place }] of shape.properties) {
    if (!required || settings?.byKey.has(key)) continue;
    const isPoint = shape.injections.some(
      ({ member, needsExtension, points }) => !needsExtension && points[0]?.key === key && asks(member),
    );
    if (isPoint) continue;
    const blank = blankLines.find((line) => line.bean === publicName(bean) && line.entry.key === key);
    const advice = blank
      ? `Set ${blank.name}, without which ${showPlace(blank.entry)} does not count.`
      : `Add ${key}=... to ${settingsFileOf(bean)}.`;
    const message = `${bean.name} requires the setting ${key}. ${advice}`;
    report({ code: 'missing-setting', message, ...at(bean, { within: place }) });
  }
}

/** `@Live` beside `@Property` makes no point of a member. */
function asks({ marks }: Member): boolean {
  return marks.some(({ role }) => role !== 'live' && role !== 'property' && role !== 'annotation');
}

/** The settings that no point took. All are evaluated before any is placed, since only then is it known which keys others refer to. */
export function evaluateRest(settings: BeanSettings, evaluator: Evaluator): [Setting, PlannedValue][] {
  const rest: [Setting, PlannedValue][] = [];
  for (const [key, setting] of settings.byKey) {
    if (!isDirective(key) && !settings.taken.has(key)) rest.push([setting, evaluator.setting(settings, setting)]);
  }
  return rest;
}

/** The record of a setting, before it is known how its value is converted. */
export function settingRecord(
  takenBy: PlannedSetting['takenBy'],
  lines: Setting,
  value: PlannedValue,
  settings: BeanSettings,
): OpenSetting {
  const { key } = lines.entry;
  const described = takenBy === 'entry' ? ENTRY : describeKey(settings.bean, key);
  // A spread that is followed by further members takes V8 many times as long.
  return {
    key,
    setter: described.setter,
    target: described.target,
    type: described.type,
    schema: described.schema,
    isRequired: described.isRequired,
    isSecret: described.isSecret,
    isLive: described.isLive,
    takenBy,
    lines,
    source: settings.sourceOf(lines.entry),
    value,
    conversion: undefined,
    isReferredTo: settings.referredTo.has(key),
  };
}

/** Plans the settings that go to setters and fields. What the class does not show is checked on the object, before its hooks. */
export function planAssignments(
  bean: OpenBean,
  settings: BeanSettings,
  points: Planning,
  classes: Descriptions,
  live: readonly KeyDescription[],
): void {
  const { evaluator, fitting } = points;
  const { definition } = bean;
  const { findings } = evaluator.values;
  const planned: PlannedSetting[] = [];
  for (const [lines, given] of evaluateRest(settings, evaluator)) {
    const setting = settingRecord('member', lines, given, settings);
    const { key, target, schema, source, isReferredTo } = setting;
    if (!target && showsAllMembers(definition)) {
      if (!isReferredTo) findings.report(unknownKey(key, source, modelOf(definition), definition));
      addSetting(bean, { ...setting, takenBy: 'settings' }, { reason: 'other settings refer to it' });
      continue;
    }
    if (target?.kind === 'method' && definition.class)
      checkSetter(target, source, classes.of(definition.class), findings);

    const type = valueType(setting.type?.value);
    const isInferred = setting.type?.source !== 'stated';
    const isObject = !isInferred && setting.type?.value === Object;
    const demand = {
      type,
      isInferred,
      isObject,
      schema,
      isMember: true,
      needsOf: (wanted: ValueType | undefined) => points.ofConverters(wanted, bean),
      module: definition.origin.module,
      source,
    };
    const { value, conversion } = fitting.fit(given, demand);
    const lacksType = !type && conversion !== undefined && value.step.kind !== 'bean';
    const isLive = live.some((it) => it.key === key);
    const record = addSetting(
      bean,
      { ...setting, value, conversion, isLive },
      { needsObject: target ? lacksType : !isReferredTo },
    );
    if (!isLive) planned.push(record);
  }
  if (planned.length > 0) addAction(bean, { kind: 'settings', settings: planned });
}

/** A setting gives one argument. The further parameters of a library's method are mostly optional, as in `setTimeout` of a server. */
function checkSetter({ member }: Target, source: ValueSource, owner: ClassDescription, findings: Findings): void {
  const name = nameOfMethod(member);
  const needed = owner.argumentsNeeded(name, 1);
  if (needed.value <= 1) return;
  const text = `${String(name)}() takes ${needed.value} arguments, and a setting gives one. Remove the key, or give the other parameters default values.`;
  const warnOrAdvise = owner.ownerOf(name)?.isOwn ? findings.warn : findings.advise;
  (needed.source === 'live' ? warnOrAdvise : findings.report)(complaint(source, 'unknown-property', text));
}
