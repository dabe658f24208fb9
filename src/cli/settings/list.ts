import type { Prepared } from '../../dinistiq.js';
import { readText } from '../../discover/text-file.js';
import { isLiteral, pointsOf, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import { markOf, NONE } from '../../model/marks.js';
import { beansIn, type PlannedBean, type PlannedValue } from '../../model/steps.js';
import { compiledTarget, keysOf, membersFor, targetOf } from '../../model/targets.js';
import { isBuiltIn, type Type } from '../../model/types.js';
import type { Setting, ValueType } from '../../model/values.js';
import { variableName } from '../../model/variables.js';
import { outermost } from '../../model/wrapping.js';
import { entriesLiteral } from '../../plan/evaluate/bean-settings.js';
import { isDirective } from '../../plan/evaluate/directives.js';
import { MASK, printable } from '../../problems/masking.js';
import { alphabetical, showPlace, type Entry } from '../../problems/places.js';
import { looksSecret } from '../../problems/secrets.js';
import { statedKeys } from '../../properties/complaints.js';
import { typeOfValue, valueType } from '../../properties/conversion.js';
import { parseOrNothing, typeOfExpression } from '../../properties/grammar.js';
import { plainText, plainTextOf, plainValueOf, referencesIn } from './plain-text.js';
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
  variable: string;
  comment?: string | undefined;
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
  readonly #defaults: ReadonlySet<Entry>;
  readonly #lines = new Map<string, string[]>();

  constructor(readonly prepared: Prepared) {
    this.#defaults = new Set(prepared.discovery.configFiles.defaults.flatMap((file) => file.entries));
  }

  all(): SettingDescription[] {
    return this.prepared.planner.beans.flatMap((bean) => this.#ofBean(bean));
  }

  #ofBean(bean: PlannedBean): SettingDescription[] {
    const { definition } = bean;
    const { recipe, declaration } = definition;
    const { name } = outermost(definition);
    const literal = entriesLiteral(definition);
    // A variable sets a literal as a whole, and the keys of the bean inside any wrappers.
    const isWhole = recipe.kind === 'expression' && !literal;
    if (isWhole ? definition.wrapper : definition.wraps) return [];
    if (recipe.kind === 'expression' && recipe.expression.kind === 'beans') return [];
    if (isWhole) {
      return declaration ? [this.#describe(name, undefined, {}, declaration, bean.reasons[0]?.value)] : [];
    }
    const keys = this.#keysOfClass(definition);
    literal?.keys.forEach((key, index) => {
      const expression = literal.args[index];
      keys.set(key, { type: typeOfExpression(expression), initial: plainText(expression) });
    });
    const settings = this.prepared.planner.blueprint.settings.get(name) ?? new Map<string, Setting>();
    return [...new Set([...keys.keys(), ...settings.keys()])].sort(alphabetical).flatMap((key) => {
      const setting = settings.get(key);
      const input = bean.reasons.findIndex((reason) =>
        setting ? reason.setting === setting : reason.reason === `it is named ${key}`,
      );
      const step = bean.inputs[input];
      const holdsBeans = step !== undefined && [...beansIn(step).keys()].some((other) => !isLiteral(other.definition));
      if (isDirective(key) || holdsBeans) return [];
      return this.#describe(name, key, keys.get(key) ?? {}, setting, bean.reasons[input]?.value);
    });
  }

  /** The keys that take a plain value. A library's fields are its own business, so its keys are only those that files set. */
  #keysOfClass(bean: BeanDefinition): Map<string, KeyOfClass> {
    const { catalog, blueprint } = this.prepared.planner;
    const { classes } = blueprint;
    const { class: type, shape, declaration } = bean;
    const keys = new Map<string, KeyOfClass>();
    if (!type || !shape) return keys;
    const add = (key: string, facts: KeyOfClass): void => {
      const known = keys.get(key);
      keys.set(key, { ...known, ...facts, type: facts.type ?? known?.type });
    };
    const isOwn =
      classes.scanned.has(type) ||
      bean.origin.kind === 'binding' ||
      /^\s*(?:dinistiq\/|[.~/])/.test(declaration?.entry.value ?? '');
    for (const [key, text] of isOwn ? classes.writtenFields(type) : NONE) {
      const initial = plainValueOf(text);
      const mayBeSetting = initial !== undefined || (text === undefined && !shape.sourceMembers);
      if (mayBeSetting && !key.startsWith('_')) add(key, { initial, type: typeOfValue(initial) });
    }
    for (const key of isOwn ? [...keysOf(type.prototype), ...statedKeys(bean)] : NONE) {
      const compiled = compiledTarget(shape, membersFor(key));
      const target = targetOf(type.prototype, membersFor(key));
      if (compiled ? compiled.value : target === 'method' || target === 'setter')
        add(key, { type: valueType(compiled?.value) });
    }
    for (const [key, { member, stated, inferred, required, secret }] of shape.properties) {
      if (markOf(member.marks, 'property'))
        add(key, { type: valueType(stated ?? inferred), isRequired: required, isSecret: secret });
    }
    for (const point of pointsOf(bean)) {
      const key = point.name ?? point.key;
      const isPlain = point.type ? isBuiltIn(point.type) : point.name !== undefined || point.valueType !== undefined;
      const ofMember = point.key === undefined ? undefined : keys.get(point.key);
      if (point.isMember && point.key !== undefined) keys.delete(point.key);
      if (key === undefined || !isPlain || point.form !== 'one') continue;
      const namesake = point.name === undefined ? undefined : catalog.named(point.name, bean.origin.module);
      const filledBy = namesake === bean ? undefined : namesake?.name;
      add(key, {
        ...ofMember,
        type: ofMember?.type ?? valueType(point.valueType ?? point.type),
        isRequired: !point.optional && filledBy === undefined,
        filledBy,
      });
    }
    for (const [key, facts] of keys) {
      const takesObject =
        facts.type?.kind === 'Object' ||
        facts.type?.kind === 'Map' ||
        (facts.type?.kind === 'bean' && !this.#takesText(facts.type.type));
      if (takesObject) keys.delete(key);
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
    const shipped = key === undefined ? lines.at(-1) : lines.findLast((line) => this.#defaults.has(line));
    const [written, shippedValue] = [lines.at(-1), shipped].map((line) => line && parseOrNothing(line.value.trim()));
    const secret =
      Boolean(facts.isSecret || planned?.isSecret) ||
      looksSecret(key ?? bean) ||
      lines.some(
        (line) =>
          reporter.secrets.isSecret(line) ||
          referencesIn(parseOrNothing(line.value)).some(({ name }) => looksSecret(name)),
      );
    const shown = (text: string | undefined): string | undefined =>
      text !== undefined && secret ? MASK : text && reporter.value(text);

    const initial = facts.initial === undefined ? undefined : plainTextOf(facts.initial);
    const present = setting || planned ? planned?.known && plainTextOf(planned.known.value) : initial;
    const needsVariable = referencesIn(written).some(
      ({ name, fallback }) =>
        !fallback &&
        isOutsideName(name, bean, this.prepared.planner) &&
        !isMemberName(name, bean, this.prepared.planner),
    );
    return {
      bean,
      key,
      type: showType(typeOfExpression(written) ?? facts.type ?? typeOfValue(planned?.known?.value)),
      default: shown(shipped ? plainText(shippedValue) : initial),
      value: shown(present),
      origin: originOfValue(setting, planned, facts) ?? (initial === undefined ? undefined : 'the class'),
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

function originOfValue(
  setting: Setting | undefined,
  planned: PlannedValue | undefined,
  { filledBy }: KeyOfClass,
): string | undefined {
  const place = setting ? (setting.entry.variable ?? showPlace(setting.entry)) : filledBy && `the bean ${filledBy}`;
  return [place ?? [], planned?.sources ?? []].flat().join('; ') || undefined;
}

function showType(type: ValueType | undefined): string | undefined {
  if (!type) return undefined;
  if (type.kind === 'bean') return type.type.name;
  if (type.kind === 'choice') return [...type.choices.keys()].join(' | ');
  if (type.kind === 'either') return type.types.map((it) => showType(it) ?? 'any').join(' | ');
  return 'item' in type && type.item ? `${type.kind} of ${showType(type.item)}` : type.kind;
}
