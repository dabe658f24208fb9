import { localName, type BeanDefinition } from '../model/definitions.js';
import { showMark } from '../model/marks.js';
import { append } from '../model/names.js';
import { classOf, isObject } from '../model/types.js';
import type { Entry, Setting } from '../model/values.js';
import type { Planner } from '../plan/planner.js';
import { describe } from '../plan/selection.js';
import { beansIn, type PlannedBean, type Value, type Wire } from '../plan/steps.js';
import { showPlace } from '../problems/error.js';
import { MASK, type Secrets } from '../problems/secrets.js';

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
}

/** All that `explain` and `graph` say of a bean, as plain data that holds no secret. */
export interface BeanDescription {
  name: string;
  aliases: string[];
  class?: string | undefined;
  types: string[];
  scope: string;
  traits: string[];
  origin: { kind: string; text: string; place: string; module?: string | undefined; package?: string | undefined };
  declaration?: Line | undefined;
  beaten: Line[];
  /** The value of a literal. */
  value?: string | undefined;
  dependencies: InputDescription[];
  settings: InputDescription[];
  dependents: string[];
  /** What is done to it after it is made, apart from injection and settings. */
  steps: string[];
}

export function describeAll(planner: Planner): BeanDescription[] {
  const aliases = new Map<BeanDefinition, string[]>();
  for (const [alias, bean] of planner.catalog.aliases) append(aliases, bean, alias.name);
  const beans = planner.beans.map((bean) => describeBean(bean, aliases.get(bean.definition) ?? [], planner));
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
export function describeLeftOut({ leftOut }: Planner) {
  return [...leftOut].map(([bean, reason]) => ({
    name: localName(bean),
    class: bean.class?.name,
    origin: describe(bean),
    reason,
  }));
}

function describeBean(bean: PlannedBean, aliases: string[], planner: Planner): BeanDescription {
  const { definition } = bean;
  const { secrets } = planner;
  const { name, origin, declaration, marks } = definition;
  const inputs = bean.wires.map((wire, index) => ({ wire, input: describeInput(bean, index, secrets) }));
  const shown = new Set(inputs.map(({ wire }) => wire.setting));
  const directives = [...(planner.blueprint.settings.get(name)?.values() ?? [])].filter(
    (it) => !shown.has(it) && it.entry.key.startsWith('@'),
  );
  const own = definition.recipe.kind === 'expression' ? inputs[0] : undefined;
  const traits = marks.filter(({ role }) => ['qualifier', 'annotation', 'secondary', 'priority'].includes(role));
  return {
    name,
    aliases,
    class: definition.class?.name,
    types: definition.types.map((type) => type.name),
    scope: definition.scope,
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
      text: describe(definition),
      place: showPlace(origin),
      module: origin.module,
      package: origin.package,
    },
    declaration: declaration && lineOf(declaration.entry, secrets),
    beaten: declaration ? beatenBy(declaration, secrets) : [],
    value: own?.input.value,
    dependencies: inputs
      .filter(
        ({ wire, input }) =>
          !wire.setting && (input !== own?.input || (wire.value && input.beans.length + input.sources.length > 0)),
      )
      .map((it) => it.input),
    settings: [
      ...inputs.filter(({ wire }) => wire.setting).map((it) => it.input),
      ...directives.map((setting) =>
        describeWire({ label: setting.entry.key, reason: 'a setting gives it', setting }, [], secrets),
      ),
    ],
    dependents: [],
    steps: bean.actions
      .filter(({ role, label }) => role === 'hook' || role === 'replace' || label.startsWith('the interception'))
      .map((it) => it.label)
      .filter((it) => it !== '@PostConstruct'),
  };
}

function describeInput(bean: PlannedBean, index: number, secrets: Secrets): InputDescription {
  const beans = [...beansIn(bean.inputs[index]!)].map(([{ definition }, viaProvider]) => ({
    name: definition.name,
    viaProvider,
  }));
  return describeWire(bean.wires[index]!, beans, secrets);
}

function describeWire(wire: Wire, beans: InputDescription['beans'], secrets: Secrets): InputDescription {
  const { label, reason, setting, value, isLate, among = [] } = wire;
  return {
    label,
    reason,
    beans,
    passedOver: among.map((it) => it.name).filter((name) => name !== beans[0]?.name),
    value: value && showValue(value, secrets, setting?.entry ?? (wire.place as Entry | undefined)),
    sources: [...(value?.sources ?? [])],
    line: setting && lineOf(setting.entry, secrets),
    beaten: setting ? beatenBy(setting, secrets) : [],
    checkedAtStart: Boolean(isLate),
  };
}

function lineOf(entry: Entry, secrets: Secrets): Line {
  return { place: showPlace(entry), text: secrets.showEntry(entry) };
}

/** The latest first. What a secret line beat is as secret. */
function beatenBy({ entry, beaten }: Setting, secrets: Secrets): Line[] {
  if (secrets.isSecret(entry)) for (const other of beaten) secrets.conceal(other);
  return beaten.toReversed().map((other) => lineOf(other, secrets));
}

function showValue({ known, isSecret }: Value, secrets: Secrets, entry: Entry | undefined): string | undefined {
  if (!known) return undefined;
  if (isSecret || (entry?.key !== undefined && secrets.isSecret(entry))) return MASK;
  const show = (value: unknown): string => {
    if (typeof value === 'string') return `"${secrets.show(value)}"`;
    if (Array.isArray(value) || value instanceof Set)
      return `[${[...value].slice(0, 20).map(show).join(', ')}${[...value].length > 20 ? ', ...' : ''}]`;
    return isObject(value) && !(value instanceof URL) ? `(${classOf(value).name})` : secrets.show(String(value));
  };
  return show(known.value);
}
