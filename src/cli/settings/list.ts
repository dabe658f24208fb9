import { ClassDescription } from '../../describe/description.js';
import { describeKey, knownKeys } from '../../describe/keys.js';
import { isPath, splitDeclaration } from '../../discover/scan/class-references.js';
import { readText } from '../../discover/text-file.js';
import { isLiteral, nameOfMethod, pointsOf, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import { markOf, NONE } from '../../model/marks.js';
import type { KeyDescription } from '../../model/settings.js';
import { isLiveInput } from '../../model/slots.js';
import { beansIn, type PlannedBean, type PlannedValue } from '../../model/steps.js';
import { isBuiltIn, type Type } from '../../model/types.js';
import type { Setting, ValueType } from '../../model/values.js';
import { variableName } from '../../model/variables.js';
import { publicName } from '../../model/wrapping.js';
import { entriesLiteral } from '../../plan/evaluate/bean-settings.js';
import { isDirective } from '../../plan/evaluate/directives.js';
import type { Prepared } from '../../prepare.js';
import { MASK, printable } from '../../problems/masking.js';
import { alphabetical, showPlace, type Entry } from '../../problems/places.js';
import { looksSecret } from '../../problems/secrets.js';
import { typeOfValue, valueType } from '../../properties/conversion.js';
import { parseOrNothing, typeOfExpression } from '../../properties/grammar.js';
import { followedLiterals } from '../../reload/changes.js';
import { plainText, plainTextOf, referencesIn, unlessMasked } from './plain-text.js';
import { isMemberName, isOutsideName } from './referred.js';

/** One thing that an operator can set. No member holds a secret. */
export interface SettingDescription {
  bean: string;
  /** Missing for a declared literal, which is set as a whole. */
  key?: string | undefined;
  type?: string | undefined;
  /** What applies if the application and the deployment say nothing. */
  default?: string | undefined;
  /** As far as it is known before the start. */
  value?: string | undefined;
  origin?: string | undefined;
  required: boolean;
  secret: boolean;
  /** There only if a reload can change it. */
  live?: true;
  variable: string;
  comment?: string | undefined;
  /** For the formats that are made to be shared: whether the value is from outside, and both texts whole and unescaped. */
  exact: { isOutside: boolean; value?: string | undefined; default?: string | undefined };
}

/** What a class says of one of its keys. */
interface KeyOfClass {
  type?: ValueType | undefined;
  /** The plain value that its field starts with. */
  initial?: unknown;
  isRequired?: boolean | undefined;
  isSecret?: boolean | undefined;
  /** The bean that a `@Named` point takes while no setting gives it a value. */
  filledBy?: string | undefined;
}

/** Lists the settings of a planned application. */
export class SettingList {
  readonly #defaults: ReadonlySet<string | undefined>;
  readonly #followed: ReadonlySet<PlannedBean>;
  readonly #lines = new Map<string, string[]>();

  constructor(readonly prepared: Prepared) {
    this.#followed = followedLiterals(prepared.planner.beans);
    this.#defaults = new Set(prepared.discovery.configFiles.defaults.map(({ file }) => file));
  }

  all(): SettingDescription[] {
    return this.prepared.planner.beans.flatMap((bean) => this.ofBean(bean));
  }

  ofBean(bean: PlannedBean): SettingDescription[] {
    const { definition } = bean;
    const { recipe, declaration } = definition;
    const name = publicName(definition);
    const literal = entriesLiteral(definition);
    // A variable sets a literal as a whole, and the keys of the bean inside any wrappers.
    const isWhole = recipe.kind === 'expression' && !literal;
    if (isWhole ? definition.wrappedAs : definition.wraps) return [];
    if (recipe.kind === 'expression' && recipe.expression.kind === 'beans') return [];
    if (isWhole) {
      const whole = declaration && this.#describe(name, undefined, {}, declaration, bean.reasons[0]?.value);
      return whole ? [{ ...whole, ...(this.#followed.has(bean) && { live: true }) }] : [];
    }
    const keys = this.#keysOfClass(definition);
    const liveKeys = bean.actions.flatMap((action) =>
      action.kind === 'live-settings' ? action.keys.map(({ key }) => key) : [],
    );
    literal?.keys.forEach((key, index) => {
      const expression = literal.args[index];
      keys.set(key, { type: typeOfExpression(expression), initial: plainText(expression) });
    });
    const settings = new Map(bean.settings.map((setting) => [setting.key, setting]));
    const blank = this.prepared.planner.blankLines.filter((line) => line.bean === name && !line.isDeclaration);
    const blankKeys = blank.map(({ entry }) => entry.key).filter((key) => !isDirective(key));
    return [...new Set([...keys.keys(), ...settings.keys(), ...blankKeys, ...liveKeys])]
      .sort(alphabetical)
      .flatMap((key) => {
        const setting = settings.get(key);
        const input = setting?.input ?? bean.reasons.findIndex(({ name: asked }) => asked === key);
        const given = bean.inputs[input];
        // The further inputs of a conversion are the dependencies of its converter.
        const step = given?.kind === 'computed' && given.operation.kind === 'convert' ? given.inputs[0] : given;
        const holdsBeans =
          step !== undefined && [...beansIn(step).keys()].some((other) => !isLiteral(other.definition));
        if (setting?.takenBy === 'container' || holdsBeans) return [];
        const isLive = liveKeys.includes(key) || isLiveInput(bean, input) || this.#followed.has(bean);
        return {
          ...this.#describe(name, key, keys.get(key) ?? {}, setting?.lines, bean.reasons[input]?.value),
          ...(isLive && { live: true }),
        };
      });
  }

  /** The keys that take a plain value. A library's fields are its own business, so its keys are only those that files set. */
  #keysOfClass(bean: BeanDefinition): Map<string, KeyOfClass> {
    const { catalog } = this.prepared.planner;
    const { class: type, shape, declaration } = bean;
    const keys = new Map<string, KeyOfClass>();
    if (!type || !shape) return keys;
    const description = this.prepared.classes.of(type);
    const [reference] = splitDeclaration(declaration?.entry.value.trim() ?? '');
    const isOwn =
      description.found !== undefined ||
      bean.origin.kind === 'binding' ||
      isPath(reference) ||
      reference.startsWith('dinistiq/');
    for (const key of new Set([...description.fields.keys(), ...knownKeys(bean)])) {
      const described = describeKey(bean, key);
      const start = description.fields.get(key)?.initial;
      const initial = start?.kind === 'plain' ? start.value : undefined;
      const isStated =
        markOf(shape.properties.get(key)?.member.marks ?? NONE, 'property') !== undefined || described.isLive;
      if (!isStated && !(isOwn && isOffered(described, description))) continue;
      const { isRequired, isSecret } = described;
      keys.set(key, { initial, type: valueType(described.type?.value) ?? typeOfValue(initial), isRequired, isSecret });
    }
    for (const point of pointsOf(bean)) {
      const key = point.name ?? point.key;
      const isPlain = point.type ? isBuiltIn(point.type) : point.name !== undefined || point.valueType !== undefined;
      if (point.name === undefined && describeKey(bean, key ?? '').isLive) continue;
      const ofMember = point.key === undefined ? undefined : keys.get(point.key);
      if (point.isMember && point.key !== undefined) keys.delete(point.key);
      if (key === undefined || !isPlain || point.form !== 'one') continue;
      const namesake = point.name === undefined ? undefined : catalog.named(point.name, bean.origin.module);
      const filledBy = namesake === bean ? undefined : namesake?.name;
      keys.set(key, {
        ...keys.get(key),
        ...ofMember,
        type: ofMember?.type ?? valueType(point.valueType ?? point.type) ?? keys.get(key)?.type,
        isRequired: !point.optional && filledBy === undefined,
        filledBy,
      });
    }
    for (const [key, facts] of keys) {
      const takesJson = facts.type?.kind === 'Object' || facts.type?.kind === 'Map';
      const takesBean = facts.type?.kind === 'bean' && !this.#takesText(facts.type.type);
      if (takesBean || (takesJson && !shape.properties.has(key))) keys.delete(key);
    }
    return keys;
  }

  #takesText(type: Type): boolean {
    return (
      type === Date ||
      this.prepared.planner.blueprint.extensions.some(({ convert = [] }) => convert.some(([other]) => other === type))
    );
  }

  #describe(
    bean: string,
    key: string | undefined,
    facts: KeyOfClass,
    setting: Setting | undefined,
    planned: PlannedValue | undefined,
  ): SettingDescription {
    const { reporter } = this.prepared;
    const lines = setting ? [...setting.beaten, setting.entry].filter(({ variable }) => variable === undefined) : [];
    const shipped = key === undefined ? lines.at(-1) : lines.findLast((line) => this.#defaults.has(line.file));
    const [written, shippedValue] = [lines.at(-1), shipped].map((line) => line && parseOrNothing(line.value.trim()));
    const holdsSecret = (line: Entry): boolean =>
      reporter.secrets.isSecret(line) || referencesIn(parseOrNothing(line.value)).some(({ name }) => looksSecret(name));
    const blank = this.prepared.planner.blankLines.filter(
      (line) => line.bean === bean && (line.isDeclaration ? key === undefined : line.entry.key === key),
    );
    const secret =
      facts.isSecret ?? (Boolean(planned?.isSecret) || looksSecret(key ?? bean) || lines.some(holdsSecret));
    const shown = (text: string | undefined): string | undefined =>
      text !== undefined && secret ? MASK : text && reporter.value(text);

    const initial = facts.initial === undefined ? undefined : plainTextOf(facts.initial);
    const present = setting || planned ? planned?.known && plainTextOf(planned.known.value) : initial;
    const needsVariable = referencesIn(written).some(
      ({ name, fallback, isOptional }) =>
        !fallback &&
        !isOptional &&
        isOutsideName(name, bean, this.prepared.planner) &&
        !isMemberName(name, bean, this.prepared.planner),
    );
    const fallback = shipped ? plainText(shippedValue) : initial;
    const origins = [
      originOfValue(setting, planned, facts) ?? (initial === undefined ? [] : 'the class'),
      ...blank.map(({ entry, name }) => `${showPlace(entry)} does not count, as ${name} is not set or empty`),
    ];
    const exact = (text: string | undefined): string | undefined => (secret ? undefined : unlessMasked(text, reporter));
    return {
      exact: { isOutside: Boolean(planned?.isOutside), value: exact(present), default: exact(fallback) },
      bean,
      key,
      type: showType(typeOfExpression(written) ?? facts.type ?? typeOfValue(planned?.known?.value)),
      default: shown(fallback),
      value: shown(present),
      origin: origins.flat().join('; ') || undefined,
      required: Boolean(facts.isRequired) || needsVariable,
      secret,
      variable: variableName(bean, key),
      comment: (shipped && reporter.text(this.#commentAbove(shipped))) || undefined,
    };
  }

  #commentAbove({ file, line = 1 }: Entry): string {
    if (file === undefined) return '';
    const lines = remembered(this.#lines, file, () => readText(file, () => {}).split('\n'));
    const comment: string[] = [];
    for (let index = line - 2; /^\s*[#!]/.test(lines[index] ?? ''); index--)
      comment.unshift((lines[index] ?? '').replace(/^\s*[#!]+/, '').trim());
    // A line that has been commented out may hold a secret, and is no description.
    return comment
      .filter((text) => !/^[\w.@-]+\s*=/.test(text))
      .map(printable)
      .join(' ')
      .trim();
  }
}

/** Whether a member that no `@Property` speaks of is meant to be set from outside. */
function isOffered({ key, target, type }: KeyDescription, owner: ClassDescription): boolean {
  const name = target ? nameOfMethod(target.member) : key;
  if (key.startsWith('_') || owner.isClosed(String(name))?.value) return false;
  const isPlain = type?.source === 'compiled' && valueType(type.value)?.kind !== 'bean';
  const isCompiled = owner.shape.sourceMembers !== undefined;
  if (target && target.kind !== 'field') return owner.argumentsNeeded(name, 1).value <= 1 && (isPlain || !isCompiled);
  const initial = owner.fields.get(key)?.initial;
  return isPlain || (initial?.kind === 'plain' && (initial.value !== undefined || !isCompiled));
}

function originOfValue(
  setting: Setting | undefined,
  planned: PlannedValue | undefined,
  { filledBy }: KeyOfClass,
): string | undefined {
  const place = setting
    ? [setting.entry.variable, showPlace(setting.entry)].filter(Boolean).join(' in ')
    : filledBy && `the bean ${filledBy}`;
  return [place ?? [], planned?.sources ?? []].flat().join('; ') || undefined;
}

/** A type as the commands name it. */
export function showType(type: ValueType | undefined): string | undefined {
  if (!type) return undefined;
  if (type.kind === 'bean') return type.type.name;
  if (type.kind === 'choice') return [...type.choices.keys()].join(' | ');
  if (type.kind === 'either') return type.types.map((it) => showType(it) ?? 'any').join(' | ');
  return 'item' in type && type.item ? `${type.kind} of ${showType(type.item)}` : type.kind;
}
