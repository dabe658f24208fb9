import { describeAction } from '../model/actions.js';
import { at, describeOrigin, isLiteral, localName, type BeanDefinition } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { showMark } from '../model/marks.js';
import { isLiveInput } from '../model/slots.js';
import { beansIn, type InputReason, type PlannedBean, type PlannedValue } from '../model/steps.js';
import { classOf, isObject } from '../model/types.js';
import type { Setting } from '../model/values.js';
import type { Planner } from '../plan/planner.js';
import type { Prepared } from '../prepare.js';
import { MASK } from '../problems/masking.js';
import { showPlace, type Entry } from '../problems/places.js';
import { Reporter } from '../problems/reporter.js';

/** A plan, with the inputs that a start would check, and that the sources have checked already. */
export interface CheckedPlan extends Prepared {
  readonly checked: ReadonlySet<InputReason>;
}

/** A line of configuration, with secrets masked. */
export interface Line {
  place: string;
  text: string;
}

/** A point or a setting of a bean. */
export interface InputDescription {
  label: string;
  reason: string;
  beans: { name: string; viaProvider: boolean }[];
  /** The other beans that fitted. */
  passedOver: string[];
  /** As far as it is known before the start. */
  value?: string | undefined;
  /** What its references found. */
  sources: string[];
  line?: Line | undefined;
  beaten: Line[];
  /** True if only a start can check it. */
  checkedAtStart: boolean;
  /** There only if a reload can give it another value. */
  live?: true;
}

/** All that `explain` and `graph` say of a bean, as plain data that holds no secret. */
export interface BeanDescription {
  name: string;
  aliases: string[];
  class?: string | undefined;
  types: string[];
  scope: string;
  /** `value` for a literal or a plain external value. A servlet is known only if its class or object shows it. */
  role: 'servlet' | 'value' | 'other';
  traits: string[];
  origin: { kind: string; text: string; place: string; module?: string | undefined; package?: string | undefined };
  declaration?: Line | undefined;
  beaten: Line[];
  /** The lines that do not count, since an optional reference in them finds nothing. */
  blank: (Line & { name: string })[];
  /** The value of a literal. */
  value?: string | undefined;
  dependencies: InputDescription[];
  settings: InputDescription[];
  dependents: string[];
  /** What is done to it after it is made, apart from injection and settings. */
  steps: string[];
}

export function describeAll(examined: CheckedPlan): BeanDescription[] {
  const { planner } = examined;
  const aliases = new Map<BeanDefinition, string[]>();
  for (const [alias, bean] of planner.catalog.aliases) append(aliases, bean, alias.name);
  const beans = planner.beans.map((bean) => describeBean(bean, aliases.get(bean.definition) ?? [], examined));
  const byName = new Map(beans.map((bean) => [bean.name, bean]));
  for (const bean of beans) for (const name of edgesOf(bean).keys()) byName.get(name)?.dependents.push(bean.name);
  return beans;
}

/** The names of the beans that a bean needs, and whether only through providers. */
export function edgesOf({ dependencies, settings }: BeanDescription): Map<string, boolean> {
  const edges = new Map<string, boolean>();
  for (const { beans } of [...dependencies, ...settings]) {
    for (const { name, viaProvider } of beans) edges.set(name, viaProvider && edges.get(name) !== false);
  }
  return edges;
}

/** The definitions that do not count, with the reasons. */
export function describeLeftOut({ catalog }: Planner) {
  return [...catalog.leftOut].map(([bean, reason]) => ({
    name: localName(bean),
    class: bean.class?.name,
    origin: describeOrigin(bean),
    reason: reason(),
  }));
}

function describeBean(bean: PlannedBean, aliases: string[], examined: CheckedPlan): BeanDescription {
  const { definition } = bean;
  const { reporter } = examined;
  const { name, origin, declaration, marks } = definition;
  const inputs = bean.reasons.map((why, index) => ({ why, input: describeInput(bean, index, examined) }));
  const own = definition.recipe.kind === 'expression' ? inputs[0] : undefined;
  const traits = marks.filter(({ role }) => ['qualifier', 'annotation', 'secondary', 'priority'].includes(role));
  return {
    name,
    aliases,
    class: definition.class?.name,
    types: definition.types.map((type) => type.name),
    scope: definition.scope,
    role: roleOf(definition),
    traits: [
      ...Object.entries({ lazy: definition.lazy, primary: definition.primary, private: definition.isPrivate }).flatMap(
        ([trait, holds]) => (holds ? trait : []),
      ),
      ...traits.map((mark) =>
        isObject(mark.value) || typeof mark.value === 'bigint' ? `@${mark.name}` : showMark(mark),
      ),
    ],
    origin: {
      kind: origin.kind,
      text: describeOrigin(definition),
      place: showPlace(at(definition)),
      module: origin.module,
      package: origin.package,
    },
    declaration: declaration && lineOf(declaration.entry, reporter),
    beaten: declaration ? beatenBy(declaration, reporter) : [],
    blank: examined.planner.blankLines
      .filter((line) => line.bean === name)
      .map((line) => ({ ...lineOf(line.entry, reporter), name: line.name })),
    value: own?.input.value,
    dependencies: inputs
      .filter(
        ({ why, input }) =>
          !input.line && (input !== own?.input || (why.value && input.beans.length + input.sources.length > 0)),
      )
      .map((it) => it.input),
    settings: bean.settings.map(({ input }) => inputs[input]!.input),
    dependents: [],
    steps: bean.actions
      .filter((action) =>
        action.kind === 'start'
          ? (action.hooks ?? action.named)
          : ['hook', 'extension', 'intercept'].includes(action.kind),
      )
      .map(describeAction),
  };
}

function roleOf(definition: BeanDefinition): BeanDescription['role'] {
  if (isLiteral(definition)) return 'value';
  const { recipe, types } = definition;
  const classes = [definition.class, ...types].filter((type) => typeof type === 'function');
  const samples: unknown[] = classes.map((type) => type.prototype);
  if (recipe.kind === 'value') samples.push(recipe.value);
  return samples.some(hasUrlPatterns) ? 'servlet' : 'other';
}

/** Looks for the method without reading it, since a proxy may throw or answer to any name. */
function hasUrlPatterns(value: unknown): boolean {
  for (let holder = value; isObject(holder); holder = Object.getPrototypeOf(holder)) {
    if (Object.hasOwn(holder, 'getUrlPatterns')) return true;
  }
  return false;
}

function describeInput(bean: PlannedBean, index: number, { reporter, checked }: CheckedPlan): InputDescription {
  const why = bean.reasons[index]!;
  const { label, reason, value, needsObject, place, among = [] } = why;
  const lines = bean.settings.find(({ input }) => input === index)?.lines;
  const beans = [...beansIn(bean.inputs[index]!)].map(([{ definition }, viaProvider]) => ({
    name: definition.name,
    viaProvider,
  }));
  return {
    label,
    reason,
    beans,
    passedOver: among.map((it) => it.name).filter((name) => name !== beans[0]?.name),
    value: value && showValue(value, reporter, place as Entry | undefined),
    sources: [...(value?.sources ?? [])],
    line: lines && lineOf(lines.entry, reporter),
    beaten: lines ? beatenBy(lines, reporter) : [],
    ...(isLiveInput(bean, index) && { live: true }),
    checkedAtStart: Boolean(needsObject) && !checked.has(why),
  };
}

function lineOf(entry: Entry, reporter: Reporter): Line {
  return { place: showPlace(entry) || 'the environment', text: reporter.line(entry) };
}

/** The latest first. What a secret line beat is as secret. */
function beatenBy({ entry, beaten }: Setting, reporter: Reporter): Line[] {
  if (reporter.secrets.isSecret(entry)) for (const other of beaten) reporter.secrets.conceal(other);
  return beaten.toReversed().map((other) => lineOf(other, reporter));
}

/** A value as far as planning knows it, on one line and with secrets masked. */
export function showValue(
  { known, isSecret }: PlannedValue,
  reporter: Reporter,
  entry: Entry | undefined,
): string | undefined {
  if (!known) return undefined;
  if (isSecret || (entry?.key !== undefined && reporter.secrets.isSecret(entry))) return MASK;
  const show = (value: unknown): string => {
    if (typeof value === 'string') return `"${reporter.value(value)}"`;
    if (Array.isArray(value) || value instanceof Set)
      return `[${[...value].slice(0, 20).map(show).join(', ')}${[...value].length > 20 ? ', ...' : ''}]`;
    return isObject(value) && !(value instanceof URL) ? `(${classOf(value).name})` : reporter.value(String(value));
  };
  return show(known.value);
}
