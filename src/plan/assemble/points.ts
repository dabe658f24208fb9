import { describeKey } from '../../describe/keys.js';
import { at, type BeanDefinition, type Point, type StatedProperty } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import type { MemberConversion } from '../../model/settings.js';
import {
  ABSENT,
  argumentStep,
  computedStep,
  providerStep,
  type InputReason,
  type LocatorStep,
  type OpenBean,
  type OpenSetting,
  type PlannedBean,
  type PlannedValue,
  type Step,
} from '../../model/steps.js';
import { isBuiltIn, type Type } from '../../model/types.js';
import type { CollectionName, ValueSource, ValueType, Written } from '../../model/values.js';
import { settingsFileOf } from '../../model/wrapping.js';
import type { ProblemCode } from '../../problems/codes.js';
import type { Finding } from '../../problems/problem.js';
import { valueType } from '../../properties/conversion.js';
import { Chooser, type Query } from '../choose/chooser.js';
import { showQuery } from '../choose/explanations.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { Fitting } from '../evaluate/fitting.js';
import { revealed, secretIf } from '../evaluate/secrecy.js';
import { FAILED } from '../evaluate/values.js';
import { settingRecord } from './assignments.js';
import { ExtensionRules } from './extension-rules.js';

/** What goes to a point, and why. */
export interface FilledPoint {
  step: Step;
  reason: InputReason;
  setting?: OpenSetting | undefined;
  /** For a field: the conversion that waits for its present value. */
  conversion?: MemberConversion | undefined;
}

/** A point that nothing fits. It is reported once it is known which beans lead to it. */
export interface UnfilledPoint {
  holder: PlannedBean;
  finding: Finding;
}

/** A point, and the bean that has it. */
export interface PointOfBean {
  point: Point;
  holder: OpenBean;
  settings: BeanSettings | undefined;
  /** It is a field or setter that is given the value itself, so its present value can tell the type. */
  isMember: boolean;
  /** It is a parameter of the constructor, or of the function that makes the bean. */
  isConstructor?: boolean;
  /** An extension has listed it, and the holder is a bean that the extension touches. */
  isOfExtension?: boolean;
}

const COLLECTIONS = { array: 'List', set: 'Set', map: 'Map' } as const;

/** Decides what each point gets. */
export class Points {
  readonly unfilled: UnfilledPoint[] = [];

  constructor(
    readonly chooser: Chooser,
    readonly evaluator: Evaluator,
    readonly fitting: Fitting,
    readonly extensions: ExtensionRules,
  ) {}

  /** `argument` is what a declaration gives for a parameter. */
  fill(wanted: PointOfBean, argument?: Written): FilledPoint {
    const { point, holder } = wanted;
    const filled = argument ? this.#fromArgument(wanted, argument) : this.#fromAnySource(wanted);
    const hasNoProvider = !point.provider || (point.provider === 'if-found' && filled.step === ABSENT);
    return hasNoProvider ? filled : { ...filled, step: providerStep(filled.step, holder) };
  }

  /** The dependencies of an extension's entry, for one bean that it touches. */
  ofExtension({ points }: { readonly points: readonly Point[] }, holder: OpenBean): FilledPoint[] {
    return points.map((point) =>
      this.fill({ point, holder, settings: undefined, isMember: false, isOfExtension: true }),
    );
  }

  /** The dependencies of the converters that a type calls for. */
  ofConverters(type: ValueType | undefined, holder: OpenBean): Map<Type, Step[]> {
    const entries = this.extensions.dependentConverters(type);
    return new Map(entries.map((entry) => [entry.key, this.ofExtension(entry, holder).map(({ step }) => step)]));
  }

  #fromExtension({ point, holder, isOfExtension }: PointOfBean): FilledPoint | undefined {
    const found = isOfExtension ? undefined : this.extensions.supplierOf(point, 'or-by-type');
    if (!found) return undefined;
    const { entry, mark } = found;
    const hasDouble =
      !mark &&
      this.chooser.catalog
        .ofType(entry.key as Type)
        .some(({ origin, recipe }) => origin.kind === 'override' && recipe.kind !== 'mock');
    if (hasDouble && !entry.points.some(({ type }) => type === entry.key)) return undefined;
    const { extension, work: supply } = entry;
    const inputs = this.ofExtension(entry, holder).map(({ step }) => step);
    const what = mark ? `@${mark.name}` : `every ${point.type?.name}`;
    return {
      step: { kind: 'supplied', inputs, holder: holder.definition, point, extension, supply, value: mark?.value },
      reason: { label: point.label, reason: `the extension ${extension} supplies ${what}`, place: point },
    };
  }

  /** Tries the sources in the order of their precedence. */
  #fromAnySource(wanted: PointOfBean): FilledPoint {
    const { point, holder } = wanted;
    if (point.form === 'assisted') {
      const step = argumentStep(holder.assisted);
      holder.assisted++;
      return { step, reason: { label: point.label, reason: 'the caller gives it' } };
    }
    const given = this.#fromSetting(wanted) ?? this.#fromExtension(wanted);
    if (given) return given;
    if (point.fault) return this.#leaveUnfilled(wanted, 'unknown-type', `has no usable type.\n${point.fault}`);
    if (point.name !== undefined && point.form === 'one' && point.qualifiers.length === 0) {
      return this.#byName(wanted, point.name);
    }
    if (point.type && !isBuiltIn(point.type)) return this.#byType(wanted, point.type);
    if (keepsItsDefault(point)) return absent(point, 'it keeps its default');
    return this.#leaveUnfilled(wanted, 'unknown-type', explainUnknownType(point, holder.definition));
  }

  #fromArgument(wanted: PointOfBean, argument: Written): FilledPoint {
    const settings = wanted.settings ?? new BeanSettings(wanted.holder.definition);
    const value = this.evaluator.argument(settings, argument);
    return this.#fitted(wanted, value, settings.sourceOf(argument.entry), 'the declaration gives it');
  }

  #fromSetting(wanted: PointOfBean): FilledPoint | undefined {
    const { point, settings } = wanted;
    if (!settings) return undefined;
    for (const key of [point.name, point.key]) {
      const setting = key === undefined ? undefined : settings.byKey.get(key);
      if (!setting || (key !== point.name && this.#leavesKeyToMember(wanted, setting.entry.key))) continue;
      settings.taken.add(setting.entry.key);
      const value = this.evaluator.setting(settings, setting);
      const filled = this.#fitted(wanted, value, settings.sourceOf(setting.entry), 'a setting gives it');
      const record = settingRecord('point', setting, filled.reason.value ?? value, settings);
      return { ...filled, setting: { ...record, target: undefined, conversion: filled.conversion } };
    }
    return undefined;
  }

  /**
   * Only compiled wiring knows the name of a parameter. A key that has a target without it keeps that target, unless the
   * parameter could not be filled otherwise. A constructor usually keeps its parameter in the field of that name.
   */
  #leavesKeyToMember({ point, holder, isConstructor }: PointOfBean, key: string): boolean {
    const { class: type, shape, origin } = holder.definition;
    if (point.isMember || !type || !shape) return false;

    const isPointOfMember = shape.injections.some(({ points }) =>
      points.some((other) => other.isMember && other.key === key),
    );
    const { target } = describeKey(holder.definition, key);
    const hasMember = target !== undefined && (target.kind !== 'field' || !isConstructor);
    if (!isPointOfMember && !hasMember) return false;

    if (point.optional || point.name !== undefined || point.form !== 'one') return true;
    if (!point.type || isBuiltIn(point.type)) return false;
    const query = { type: point.type, qualifiers: point.qualifiers, module: origin.module, except: holder.definition };
    return this.chooser.choose(query).candidates.length === 1;
  }

  #byName(wanted: PointOfBean, name: string): FilledPoint {
    const { point, settings } = wanted;
    const { evaluator } = this;
    const bean = wanted.holder.definition;
    const source = { bean: bean.name, place: at(bean, point), label: `${bean.name} -> ${point.label}, from ${name}` };
    const found = evaluator.named(name, point, bean, source);
    if (found) {
      const { secret } = propertyOf(wanted) ?? {};
      const value =
        secret === false ? revealed(found, evaluator.secrets) : secretIf(Boolean(secret), found, evaluator.secrets);
      const filled = this.#fitted(wanted, value, source, `it is named ${name}`);
      return { ...filled, reason: { ...filled.reason, name } };
    }
    if (point.optional) return absent(point, `it is optional, and nothing is named ${name}`);
    const why = evaluator.explanations.unknownName(name, settings?.byKey.keys() ?? NONE);
    const hasReason = why.includes('\n');
    const advice = hasReason ? '' : `\nSet ${name} in ${settingsFileOf(bean)} or the environment, or declare it.`;
    return this.#leaveUnfilled(wanted, 'missing-bean', `needs ${name}, and ${why}${advice}`);
  }

  #byType(wanted: PointOfBean, type: Type): FilledPoint {
    const { point } = wanted;
    const bean = wanted.holder.definition;
    const { form, label } = point;
    const isLookedUpLater = point.provider !== undefined || form === 'locator';
    const query: Query = {
      type,
      name: point.name,
      qualifiers: point.qualifiers,
      member: point.isMember ? point.key : undefined,
      module: bean.origin.module,
      except:
        isLookedUpLater || (wanted.isOfExtension && form === 'one') ? undefined : this.chooser.catalog.outermost(bean),
      isOptional: point.optional,
    };
    if (form !== 'one')
      this.evaluator.explanations.idleImplementations(type).forEach(this.evaluator.values.findings.advise);
    if (form === 'locator')
      return { step: this.#locator(wanted, query), reason: { label, reason: 'it takes a locator' } };
    if (form === 'array' || form === 'set' || form === 'map') {
      const step = this.#collection(COLLECTIONS[form], query, wanted);
      return { step, reason: { label, reason: `it takes every ${type.name}`, place: point } };
    }
    return this.#one(wanted, query);
  }

  #one(wanted: PointOfBean, query: Query): FilledPoint {
    const { point } = wanted;
    const { steps, explanations } = this.evaluator;
    const { candidates, reason, among } = this.chooser.choose(query);
    const chosen = candidates[0];
    if (chosen && candidates.length === 1)
      return { step: steps.of(chosen), reason: { label: point.label, reason, among, place: point } };
    if (!chosen && point.optional) return absent(point, `it is optional, and no bean is ${showQuery(query)}`);
    const isReported = candidates.some(({ recipe }) => recipe.kind === 'unknown') || explanations.isEcho(query);
    if (isReported) return failed(point);
    const parameter = point.isMember ? undefined : (point.key ?? this.#nameOf(wanted, 'or-running'));
    const { code, message } = explanations.unmet(query, candidates, {
      parameter,
      isCompiled: point.typeSource === 'compiled',
    });
    return this.#leaveUnfilled(wanted, code, message);
  }

  #collection(into: CollectionName, query: Query, { point, holder: { definition: holder } }: PointOfBean): Step {
    const members = this.chooser.members(query, point.subtypes).filter((member) => member !== query.except);
    const keys = members.map((member) => member.name);
    const inputs = members.map((member) => this.evaluator.steps.of(member));
    return computedStep({ kind: 'collect', into, keys }, inputs, { bean: holder.name, place: holder.origin });
  }

  #locator({ point, holder }: PointOfBean, query: Query): LocatorStep {
    const { steps, explanations } = this.evaluator;
    const members = this.chooser.members(query, point.subtypes);
    const inputs = members.map((member) => providerStep(steps.of(member), holder));
    const { candidates } = this.chooser.amongBeans(query);
    const [chosen, rival] = candidates;
    if (chosen && !rival) return { kind: 'locator', inputs, choice: members.indexOf(chosen) };
    const { code, message } = explanations.unmet(query, candidates);
    const bean = holder.definition;
    const choice = { code, message: `${bean.name} -> ${point.label} ${message}`, ...at(bean, point) };
    return { kind: 'locator', inputs, choice };
  }

  #fitted(wanted: PointOfBean, given: PlannedValue, source: ValueSource, reason: string): FilledPoint {
    const { point, holder, isMember } = wanted;
    const property = propertyOf(wanted);
    const type = typeOfPoint(point, property);
    const module = holder.definition.origin.module;
    const isInferred = property?.type?.source !== 'stated';
    const { value, conversion } = this.fitting.fit(given, {
      type,
      isInferred,
      isObject: isInferred ? point.typeSource === 'stated' && !point.type : property?.type?.value === Object,
      schema: property?.schema,
      isMember,
      needsOf: (needed) => (wanted.isOfExtension ? new Map() : this.ofConverters(needed, holder)),
      module,
      source,
    });
    const needsObject = !type && conversion !== undefined && value.step.kind !== 'bean';
    return {
      step: value.step,
      reason: { label: point.label, reason, value, place: source.place, needsObject },
      conversion,
    };
  }

  /** The name of a parameter of a bean's class. It only serves to word a problem. */
  #nameOf({ point, holder: { definition } }: PointOfBean, where: 'in-source' | 'or-running'): string | undefined {
    const type = definition.origin.kind === 'factory' ? definition.factory?.class : definition.class;
    if (!type || point.parameter === undefined) return undefined;
    return this.evaluator.explanations.classes.of(type).parameterName(point.memberName, point.parameter, where);
  }

  #leaveUnfilled(wanted: PointOfBean, code: ProblemCode, text: string): FilledPoint {
    const { point, holder } = wanted;
    const name = this.#nameOf(wanted, 'in-source');
    const label = name === undefined ? point.label : point.label.replace(/ \d+$/, () => ` ${name}`);
    this.unfilled.push({
      holder,
      finding: { code, message: `${label} ${text}`, ...at(holder.definition, point) },
    });
    return failed(point);
  }
}

function propertyOf({ point, holder }: PointOfBean): StatedProperty | undefined {
  return point.key === undefined ? undefined : holder.definition.shape?.properties.get(point.key);
}

function typeOfPoint(
  { form, type, valueType: compiled }: Point,
  property: StatedProperty | undefined,
): ValueType | undefined {
  const stated = property?.type?.source === 'stated' ? property.type.value : compiled;
  if (stated) return valueType(stated);
  if (form === 'map') return { kind: 'Map' };
  if (form === 'array' || form === 'set') return { kind: COLLECTIONS[form], item: valueType(type) };
  return valueType(type);
}

/** A parameter such as `retries = 3` is not meant for the container. */
function keepsItsDefault(point: Point): boolean {
  if (!point.optional || point.isMember) return false;
  const isPlainValue = point.type !== undefined || point.valueType !== undefined;
  return isPlainValue || !point.isMarked;
}

function absent({ label }: Point, reason: string): FilledPoint {
  return { step: ABSENT, reason: { label, reason } };
}

function failed({ label }: Point): FilledPoint {
  return { step: FAILED.step, reason: { label, reason: 'there is a problem, it gets nothing' } };
}

function explainUnknownType({ type, valueType: stated, key, isMember }: Point, bean: BeanDefinition): string {
  const isPlainValue = type !== undefined || stated !== undefined;
  const lines = [
    isPlainValue
      ? `is a plain ${type?.name ?? 'value'}, which does not say which bean or value is meant.`
      : 'has no type at run time: it is an interface, or the compiler emitted none.',
  ];
  if (isMember) {
    lines.push('  - state it: @Inject(TheClass), @Inject(aToken) or @Inject(all(TheClass))');
    lines.push("  - or ask by name: @Named('theName')");
  } else {
    lines.push('  - list the parameters on the class or method: @Inject(TheClass, aToken, all(TheClass))');
    lines.push("  - or ask by name in that list: named('theName')");
  }
  if (key !== undefined) lines.push(`  - or set ${key} in ${settingsFileOf(bean)}`);
  if (!isPlainValue) lines.push('  - or let dinistiq compile read the types from the source');
  return lines.join('\n');
}
