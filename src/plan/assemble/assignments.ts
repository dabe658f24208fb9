import type { Assignment } from '../../model/actions.js';
import { at, type BeanDefinition, type Shape } from '../../model/definitions.js';
import { addAction, addInput, type PlannedBean, type PlannedValue } from '../../model/steps.js';
import { compiledTarget, membersFor, targetOf, type KeyMembers } from '../../model/targets.js';
import type { Schema, Setting, SettingType } from '../../model/values.js';
import { settingsFileOf } from '../../model/wrapping.js';
import type { Report } from '../../problems/problem.js';
import { unknownKey } from '../../properties/complaints.js';
import { valueType } from '../../properties/conversion.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import { isDirective } from '../evaluate/directives.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { Fitting } from '../evaluate/fitting.js';

/** Reports the required settings that no file has. */
export function checkRequired(
  bean: BeanDefinition,
  shape: Shape,
  settings: BeanSettings | undefined,
  report: Report,
): void {
  for (const [key, { required, place }] of shape.properties) {
    if (!required || settings?.byKey.has(key)) continue;
    const isPoint = shape.injections.some(({ needsExtension, points }) => !needsExtension && points[0]?.key === key);
    if (isPoint) continue;
    const message = `${bean.name} requires the setting ${key}. Add ${key}=... to ${settingsFileOf(bean)}.`;
    report({ code: 'missing-setting', message, ...at(bean, { within: place }) });
  }
}

/** The settings that no point took. All are evaluated before any is placed, since only then is it known which keys others refer to. */
export function evaluateRest(settings: BeanSettings, evaluator: Evaluator): [Setting, PlannedValue][] {
  const rest: [Setting, PlannedValue][] = [];
  for (const [key, setting] of settings.byKey) {
    if (!isDirective(key) && !settings.taken.has(key)) rest.push([setting, evaluator.setting(settings, setting)]);
  }
  return rest;
}

/** What the class shows of the target of a key. */
interface KnownTarget {
  stated: Assignment['stated'];
  type: SettingType | undefined;
  isInferred: boolean;
  schema: Schema | undefined;
  /** Whether the key is certain to have a target. */
  exists: boolean;
}

/** Plans the settings that go to setters and fields. What the class does not show is checked on the object, before its hooks. */
export function planAssignments(
  bean: PlannedBean,
  shape: Shape,
  settings: BeanSettings,
  evaluator: Evaluator,
  fitting: Fitting,
): void {
  const { definition } = bean;
  const { recipe } = definition;
  const model: object = recipe.kind === 'value' ? recipe.value : (definition.class?.prototype ?? {});
  const showsAllMembers = shape.isComplete || recipe.kind === 'value';
  const assignments: Assignment[] = [];
  for (const [setting, given] of evaluateRest(settings, evaluator)) {
    const { entry } = setting;
    const { key } = entry;
    const source = settings.sourceOf(entry);
    const members = membersFor(key);
    const isReferredTo = settings.referredTo.has(key);
    const { stated, type: statedType, isInferred, schema, exists } = findTarget(members, model, shape);
    if (!exists && showsAllMembers) {
      if (!isReferredTo) evaluator.values.findings.report(unknownKey(key, source, model, definition));
      addInput(bean, given.step, {
        label: key,
        reason: 'other settings refer to it',
        setting,
        value: given,
        place: entry,
      });
      continue;
    }

    const type = valueType(statedType);
    const demand = { type, isInferred, schema, isMember: true, module: definition.origin.module, source };
    const { value, conversion } = fitting.fit(given, demand);
    const lacksType = !type && conversion !== undefined && value.step.kind !== 'bean';
    const needsObject = exists ? lacksType : !isReferredTo;
    const input = addInput(bean, value.step, {
      label: key,
      reason: 'a setting gives it',
      setting,
      value,
      place: entry,
      needsObject,
    });
    assignments.push({
      ...members,
      input,
      source,
      stated,
      conversion,
      isReferredTo,
      isLoose: Boolean(setting.isLoose),
    });
  }
  if (assignments.length > 0) addAction(bean, { kind: 'settings', assignments });
}

/** `model` is the object if it exists already, and else its class's prototype. */
function findTarget(members: KeyMembers, model: object, shape: Shape): KnownTarget {
  const target = targetOf(model, members);
  const property = shape.properties.get(members.key);
  const compiled = compiledTarget(shape, members);
  // `setPort()` goes before a decorated field `port`.
  const member = target === 'method' && property?.member.kind !== 'method' ? undefined : property?.member;
  const hasCompiledSetter = Object.hasOwn(shape.sourceMembers ?? {}, members.setter ?? '');
  const isCompiledField = compiled !== undefined && target === undefined && !hasCompiledSetter;
  return {
    stated: member ?? (isCompiledField ? 'field' : undefined),
    type: property?.stated ?? (compiled ? (compiled.value ?? compiled.type) : property?.inferred),
    isInferred: property?.stated === undefined,
    schema: property?.schema,
    exists: member !== undefined || compiled !== undefined || (target !== undefined && target !== 'read-only'),
  };
}
