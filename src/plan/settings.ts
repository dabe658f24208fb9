import { at, type BeanDefinition, type Shape } from '../model/definitions.js';
import { didYouMean, nearest, setterKey } from '../model/names.js';
import type { SourceType } from '../model/source-types.js';
import { classOf, isObject } from '../model/types.js';
import type { Entry, Setting } from '../model/values.js';
import { DinistiqError, problemsOf, type Problem } from '../problems/error.js';
import { looksSecret, printable } from '../problems/secrets.js';
import type { BadValue } from '../properties/bad-value.js';
import { nest, valueType } from '../properties/conversion.js';
import { asEntry, collect } from './collections.js';
import { isDirective } from './directives.js';
import type { Namespace } from './evaluator.js';
import { fit, type Fitted } from './fitting.js';
import { inTurn } from './hooks.js';
import type { Planner } from './planner.js';
import type { Site } from './sites.js';
import { computed, type PlannedBean, type Value } from './steps.js';
import { currentValue, keysOf, setterName, targetOf } from './targets.js';

/** A setting on its way to a setter or field. */
interface Assignment {
  key: string;
  site: Site;
  /** Its position among the bean's inputs. */
  input: number;
  fitted: Fitted;
  /** Set when the class states the member, which then need not exist on the object yet. */
  write: ((bean: object, value: unknown) => unknown) | undefined;
  /** Another setting refers to it, so it may well have no target. */
  isHelper: boolean;
}

/** Marks the lines of secrets that their keys do not give away. This comes before any of them is evaluated. */
export function concealSecrets({ bean, settings }: Namespace, { secrets }: Planner): void {
  const isVault = bean.recipe.kind === 'expression' && looksSecret(bean.name);
  const points = bean.shape?.injections.flatMap((injection) => injection.points) ?? [];
  const secretKeys = [...(bean.shape?.properties ?? [])].flatMap(([key, { secret }]) => (secret ? key : []));
  for (const [key, { entry, beaten }] of settings) {
    const member = points.find((point) => point.name === key)?.key ?? key;
    const meant = secretKeys.length > 0 && !bean.shape!.properties.has(member) ? nearest(member, secretKeys) : member;
    if (isVault || (meant !== undefined && secretKeys.includes(meant)))
      for (const line of [entry, ...beaten]) secrets.conceal(line);
  }
}

export function checkRequired(bean: BeanDefinition, namespace: Namespace | undefined, { findings }: Planner): void {
  for (const [key, { required }] of bean.shape?.properties ?? []) {
    const isPoint = (): boolean => bean.shape!.injections.some((it) => !it.dormant && it.points[0]?.key === key);
    if (!required || namespace?.settings.has(key) || isPoint()) continue;
    const message = `${bean.name} requires the setting ${key}. Add ${key}=... to beans/${bean.name}.properties.`;
    findings.report({ code: 'missing-setting', message, ...at(bean) });
  }
}

/** Plans the settings that no point took. What the class does not show is checked on the object, before its hooks. */
export function planSettings(bean: PlannedBean, namespace: Namespace, used: readonly string[], planner: Planner): void {
  const { definition } = bean;
  const shape = definition.shape!;
  const { recipe } = definition;
  const existing = recipe.kind === 'value' ? (recipe.value as object) : undefined;
  const prototype: object = existing ?? definition.class?.prototype ?? {};
  const assignments: Assignment[] = [];
  for (const [setting, value] of evaluateAll(namespace, planner, used)) {
    const { key } = setting.entry;
    const site = planner.evaluator.siteOf(setting.entry, definition);
    const isHelper = namespace.referenced.has(key);
    const target = targetOf(prototype, key, existing !== undefined);
    const property = shape.properties.get(key);
    const source = sourceOf(shape, key);
    const member = target === 'method' && property?.member.kind !== 'method' ? undefined : property?.member;
    const isKnown = member !== undefined || source !== undefined || (target !== undefined && target !== 'read-only');
    if (!isKnown && (shape.isComplete || existing)) {
      if (!isHelper) planner.findings.report(unknownKey(key, site, prototype, definition, existing !== undefined));
      bean.add(value.step, { label: key, reason: 'other settings refer to it', setting, value, place: setting.entry });
      continue;
    }
    const inferred = source ? (source.value ?? source.type) : property?.inferred;
    const demand = {
      type: valueType(property?.stated ?? inferred),
      schema: property?.schema,
      isMember: true,
      module: definition.origin.module,
    };
    const fitted = fit(value, demand, site, planner);
    const isLate =
      (!isKnown && !isHelper) || (isKnown && !demand.type && fitted.late !== undefined && value.step.kind !== 'bean');
    const wire = {
      label: key,
      reason: 'a setting gives it',
      setting,
      value: fitted.value,
      place: setting.entry,
      isLate,
    };
    let write: Assignment['write'];
    if (member?.kind === 'method')
      write = (object, it) => (member.get(object) as (value: unknown) => unknown).call(object, it);
    else if (member) write = member.set;
    else if (source && !target && !Object.hasOwn(shape.sourceMembers!, setterName(key))) write = assign(key);
    if (member?.isPrivate && fitted.late) {
      const { late } = fitted;
      const set = write!;
      write = (object, raw) =>
        set(
          object,
          site.guarded(() => late(raw, member.kind === 'field' ? member.get(object) : undefined), value.isSecret),
        );
      delete fitted.late;
    }
    assignments.push({ key, site, input: bean.add(fitted.value.step, wire), fitted, write, isHelper });
  }
  if (assignments.length === 0) return;
  bean.act({
    role: 'settings',
    label: 'its settings',
    run: (object, values) => apply(assignments, object, values, definition, planner),
  });
}

/** Plans a `Map` or `Object` bean: the entries of its literal, and over them those of its settings. */
export function planEntries(
  bean: PlannedBean,
  literal: Value,
  name: 'Map' | 'Object',
  namespace: Namespace,
  planner: Planner,
): void {
  const { definition } = bean;
  const { recipe } = definition;
  const written = recipe.kind === 'expression' && recipe.expression.kind === 'literal' ? recipe.expression.keys : [];
  const inputs = new Map(written.map((key, index) => [key, literal.step.inputs[index]!]));
  const siteOf = (key: string): Site =>
    planner.evaluator.siteOf(namespace.settings.get(key)?.entry ?? definition.declaration!.entry, definition);
  const index = bean.add(literal.step, { label: 'value', reason: 'the declaration gives it' });
  for (const [setting, raw] of evaluateAll(namespace, planner, [])) {
    const { key } = setting.entry;
    const value = asEntry(raw, name, siteOf(key));
    inputs.set(key, value.step);
    bean.add(value.step, { label: key, reason: 'a setting gives it', setting, value, place: setting.entry });
  }
  const keys = [...inputs.keys()];
  try {
    if (name === 'Object') nest(keys, []);
  } catch (error) {
    planner.findings.report(siteOf((error as BadValue).key ?? '').refusal(error, false));
  }
  // Each entry is an input twice, here and above for `explain`; sharing keeps it to one evaluation.
  for (const step of inputs.values()) if (step.kind === 'computed') step.isShared = true;
  bean.inputs[index] = computed([...inputs.values()], (values) => collect(name, keys, values));
}

/** All are evaluated before any is placed, since only then is it known which keys others refer to. */
function evaluateAll(namespace: Namespace, { evaluator }: Planner, used: readonly string[]): [Setting, Value][] {
  const result: [Setting, Value][] = [];
  for (const [key, setting] of namespace.settings) {
    if (!isDirective(key) && !used.includes(key)) result.push([setting, evaluator.setting(namespace, key)]);
  }
  return result;
}

/** What compiled wiring says about the target of a key. */
function sourceOf({ sourceMembers }: Shape, key: string): SourceType | undefined {
  const own = (name: string): SourceType | undefined =>
    sourceMembers && Object.hasOwn(sourceMembers, name) ? sourceMembers[name] : undefined;
  const method =
    setterKey(setterName(key)) === key || /^\p{Ll}/u.test(key) ? own(setterName(key))?.parameters : undefined;
  return method ? (method[0] ?? {}) : own(key)?.parameters ? undefined : own(key);
}

function assign(key: string): (object: object, value: unknown) => void {
  return (object, value) => void ((object as Record<string, unknown>)[key] = value);
}

/** Checks every key and value first, so that all mistakes show at once, and then sets them in the files' order. */
function apply(
  assignments: Assignment[],
  object: object,
  values: unknown[],
  bean: BeanDefinition,
  planner: Planner,
): unknown {
  const problems: Problem[] = [];
  const writes: (() => unknown)[] = [];
  for (const { key, site, input, fitted, write, isHelper } of assignments) {
    const target = write ? 'field' : isObject(object) ? targetOf(object, key, true) : undefined;
    if (target === undefined || target === 'read-only') {
      if (!isHelper) problems.push(unknownKey(key, site, object, bean, true));
      continue;
    }
    try {
      const { late } = fitted;
      const value = late
        ? site.guarded(() => late(values[input], currentValue(object, key)), fitted.value.isSecret)
        : values[input];
      const viaMethod = (): unknown =>
        (Reflect.get(object, setterName(key)) as (value: unknown) => unknown).call(object, value);
      const run = target === 'method' ? viaMethod : () => (write ?? assign(key))(object, value);
      writes.push(() => planner.attempt(bean, `the setter of ${key}`, run, site.place));
    } catch (error) {
      problems.push(...problemsOf(error));
    }
  }
  if (problems.length > 0) throw new DinistiqError(problems);
  return inTurn(writes);
}

function unknownKey(
  key: string,
  site: Site,
  object: object,
  { shape, recipe }: BeanDefinition,
  isInstance: boolean,
): Problem {
  const owner = `the class ${isInstance ? classOf(object).name : object.constructor.name}`;
  const shown = printable(key.slice(0, 100));
  if (isObject(object) && targetOf(object, key, isInstance) === 'read-only') {
    return site.problem('unknown-property', `${owner} lets ${shown} be read only. Add a setter, or remove the line.`);
  }
  const points = [...('points' in recipe ? recipe.points : []), ...shape!.injections.flatMap((it) => it.points)];
  const compiled = Object.keys(shape!.sourceMembers ?? {})
    .map((name) => setterKey(name) ?? name)
    .filter((it) => sourceOf(shape!, it));
  const keys = [
    ...keysOf(object, isInstance),
    ...shape!.properties.keys(),
    ...compiled,
    ...points.flatMap((it) => it.name ?? it.key ?? []),
  ];
  if (looksSecret(nearest(key, keys) ?? '')) site.context.secrets.conceal(site.place as Entry);
  const advice = /^(?:[;[]|\/\/)/.test(key)
    ? ' Comments start with #, and there are no sections.'
    : didYouMean(key, keys) ||
      (shape!.isComplete ? ' Remove the line.' : ' A field with no initial value needs @Property to be seen.');
  return site.problem('unknown-property', `${owner} has no setter, field or point named ${shown}.${advice}`);
}
