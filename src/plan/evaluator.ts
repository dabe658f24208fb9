import type { FlatValue } from '../model/blueprint.js';
import { localName, type BeanDefinition } from '../model/definitions.js';
import { components, cycleIn, showChain } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import type { Entry, Expression, Setting } from '../model/values.js';
import { showPlace } from '../problems/error.js';
import { looksSecret, namesSecret } from '../problems/secrets.js';
import { convert, textOf } from '../properties/conversion.js';
import { isCollection, parseValue, tooLong } from '../properties/grammar.js';
import { MAX_VALUE } from '../properties/limits.js';
import { apparentType, evidentType } from '../properties/scalars.js';
import { asEntry, collect, isFilledBySettings } from './collections.js';
import { explainUnknownName } from './explanations.js';
import type { Planner } from './planner.js';
import { knownValue, Site } from './sites.js';
import { FAILED, type Value } from './steps.js';

/** The names that one bean's values see first: its own settings. */
export class Namespace {
  readonly slots = new Map<string, Slot>();
  /** The keys that other values refer to. Such a key needs no target of its own. */
  readonly referenced = new Set<string>();

  constructor(
    readonly bean: BeanDefinition,
    readonly settings: ReadonlyMap<string, Setting>,
  ) {}
}

/** A written value: a setting, or the right side of a declaration. */
interface Slot {
  entry: Entry;
  namespace: Namespace;
  isDeclaration: boolean;
  site: Site;
  expression: Expression | undefined;
  value: Value | undefined;
}

type Found = { slot: Slot; bean?: BeanDefinition } | { bean: BeanDefinition } | { flat: FlatValue };

const NO_SETTINGS: ReadonlyMap<string, Setting> = new Map();

/** Turns written values into steps. References are followed on a stack of its own, so a chain may be of any length. */
export class Evaluator {
  readonly #declarations = new Map<BeanDefinition, Slot>();

  constructor(readonly planner: Planner) {}

  setting(namespace: Namespace, key: string): Value {
    return this.#evaluate(this.#settingSlot(namespace, key));
  }

  /** The value of a bean that is declared as a literal or a reference. */
  declared(bean: BeanDefinition): Value {
    return this.#evaluate(this.#declarationSlot(bean));
  }

  /** An argument of a declared class or function. */
  argument(namespace: Namespace, expression: Expression): Value {
    return this.#evaluate(this.#slot(namespace.bean.declaration!.entry, namespace, true, expression));
  }

  /** What a `@Named` point finds behind its bean's settings. */
  named(name: string, bean: BeanDefinition): Value | undefined {
    const found = this.#beyondSettings(name, bean, true);
    if (found && 'slot' in found) this.#evaluate(found.slot);
    return found && this.#valueOf(name, found);
  }

  siteOf(entry: Entry, bean: BeanDefinition): Site {
    return new Site(this.planner, bean.name, entry);
  }

  #slot(entry: Entry, namespace: Namespace, isDeclaration: boolean, expression?: Expression): Slot {
    return { entry, namespace, isDeclaration, site: this.siteOf(entry, namespace.bean), expression, value: undefined };
  }

  #settingSlot(namespace: Namespace, key: string): Slot {
    let slot = namespace.slots.get(key);
    if (slot) return slot;
    namespace.slots.set(key, (slot = this.#slot(namespace.settings.get(key)!.entry, namespace, false)));
    try {
      slot.expression = parseValue(slot.entry.value);
    } catch (error) {
      this.planner.findings.report(slot.site.refusal(error, true));
      slot.value = FAILED;
    }
    return slot;
  }

  #declarationSlot(bean: BeanDefinition): Slot {
    let slot = this.#declarations.get(bean);
    if (!slot && bean.recipe.kind === 'expression') {
      slot = this.#slot(bean.declaration!.entry, new Namespace(bean, NO_SETTINGS), true, bean.recipe.expression);
      this.#declarations.set(bean, slot);
    }
    return slot!;
  }

  #lookup(name: string, { namespace, entry, isDeclaration }: Slot): Found | undefined {
    if (!namespace.settings.has(name) || (!isDeclaration && name === entry.key)) {
      return this.#beyondSettings(name, namespace.bean, isDeclaration);
    }
    namespace.referenced.add(name);
    return { slot: this.#settingSlot(namespace, name) };
  }

  /** With `skipsSelf`, a bean that names itself reads the value behind it. */
  #beyondSettings(name: string, from: BeanDefinition, skipsSelf: boolean): Found | undefined {
    const { catalog, blueprint } = this.planner;
    let bean = catalog.named(name, from.origin.module);
    if (bean === from && skipsSelf && name === localName(from)) {
      const behind = from.isPrivate ? catalog.named(name) : catalog.parent?.named(name);
      if (behind || from.recipe.kind === 'expression' || blueprint.flat.find(name)) bean = behind;
    }
    if (bean?.recipe.kind === 'expression')
      return { bean, slot: this.planner.ownerOf(bean).evaluator.#declarationSlot(bean) };
    if (bean) return { bean };
    const flat = blueprint.flat.find(name);
    return flat && { flat };
  }

  /** The slots that must have their values first. A fallback that is not used needs nothing. */
  #needs(slot: Slot): Slot[] {
    if (slot.value || slot.expression!.kind === 'text') return NONE as never;
    const needs: Slot[] = [];
    const visit = (expression: Expression): void => {
      if (expression.kind === 'template') expression.parts.forEach(visit);
      else if (expression.kind === 'literal') expression.args.forEach(visit);
      else if (expression.kind === 'reference') {
        const found = this.#lookup(expression.name, slot);
        if (!found && expression.fallback) visit(expression.fallback);
        else if (found && 'slot' in found) needs.push(found.slot);
      }
    };
    visit(slot.expression!);
    return needs;
  }

  #evaluate(root: Slot): Value {
    if (root.value) return root.value;
    const { secrets } = this.planner;
    const needsOf = (slot: Slot): Slot[] => this.#needs(slot);
    const groups = needsOf(root).every((slot) => slot.value) ? [[root]] : components([root], needsOf);
    // From the users down, so that what a secret is built from is masked before anything about it is reported.
    for (const slot of groups.flat().reverse()) {
      if (secrets.isSecret(slot.entry)) for (const need of needsOf(slot)) secrets.conceal(need.entry);
    }
    for (const group of groups) {
      const slot = group[0]!;
      const cycle = cycleIn(group, needsOf);
      if (cycle.length > 0) this.#reportCycle(cycle);
      if (cycle.length > 0) for (const member of group) member.value = FAILED;
      else if (!slot.value) {
        slot.value = this.#compute(slot.expression!, slot);
        if (secrets.isSecret(slot.entry)) secrets.remember(slot.value.known?.value);
        secrets.rememberInUrl(slot.entry.value);
      }
    }
    return root.value!;
  }

  #reportCycle(cycle: Slot[]): void {
    const lines = cycle
      .slice(0, -1)
      .slice(0, 24)
      .map(({ entry }) => `\n  ${showPlace(entry)}  ${this.planner.secrets.showEntry(entry)}`);
    const chain = showChain(cycle.map(({ entry }) => entry.key));
    cycle[0]!.site.report(
      'cycle',
      `These values refer to each other: ${chain}${lines.join('')}\nGive one of them a value of its own.`,
    );
  }

  #compute(expression: Expression, slot: Slot): Value {
    const { site, entry } = slot;
    const isSecret = this.planner.secrets.isSecret(entry);
    switch (expression.kind) {
      case 'text':
        return { ...knownValue(expression.text, 'text', isSecret), guess: guessOf(expression, entry.key) };
      case 'template':
        return site.derive(
          expression.parts.map((part) => this.#compute(part, slot)),
          concatenate,
          'other',
        );
      case 'literal':
        return this.#literal(
          expression,
          expression.args.map((arg) => this.#compute(arg, slot)),
          site,
        );
      case 'reference': {
        const value = this.#reference(expression, slot);
        return isSecret && value !== FAILED ? { ...value, isSecret } : value;
      }
    }
  }

  #reference({ name, fallback }: Expression & { kind: 'reference' }, slot: Slot): Value {
    const { site, namespace, entry } = slot;
    const found = this.#lookup(name, slot);
    const fault = found ? undefined : this.planner.blueprint.flat.whyNoPart(name);
    if (fault) return site.report('bad-value', fault);
    // In a shell, `${PORT:-25}` falls back to 25. A fallback of -1 is too common to be doubted.
    if (fallback?.kind === 'text' && /^[-=?]./.test(fallback.text) && fallback.text !== '-1') {
      const message = `the fallback starts with ${fallback.text[0]}, which is part of it here, unlike in a shell. Remove that, or put a literal around the fallback.`;
      this.planner.findings.warn(site.problem('doubtful-value', message));
    }
    if (!found && !fallback) {
      const why = explainUnknownName(name, this.planner, keysBut(namespace, entry.key));
      const advice = why.includes('\n') ? '' : `\nSet it in the environment, or give a fallback: \${${name}:value}.`;
      return site.report('unresolved-reference', why + advice);
    }
    const value = found ? this.#valueOf(name, found) : this.#compute(fallback!, slot);
    if (value.step === FAILED.step) return FAILED;
    if (found && fallback?.kind === 'literal' && !isCollection(fallback.name))
      return this.#literal(fallback, [value], site);
    const isText = namesSecret(name) || namesSecret(entry.key);
    const guess = isText ? 'String' : ((fallback && guessOf(fallback, entry.key)) ?? value.guess);
    if (found) return { ...value, guess };
    if (looksSecret(name)) this.planner.secrets.remember(value.known?.value);
    const form = value.form === 'text' ? 'other' : value.form;
    return {
      ...value,
      guess,
      form,
      isSecret: value.isSecret || looksSecret(name),
      sources: [`${name} is not set, so its fallback applies`, ...(value.sources ?? NONE)],
    };
  }

  #valueOf(name: string, found: Found): Value {
    const { secrets } = this.planner;
    if ('flat' in found) {
      const { value, from } = found.flat;
      if (looksSecret(name)) secrets.remember(value);
      if (typeof value === 'string') secrets.rememberInUrl(value);
      const sources = [`${name} is from the ${from === 'built-in' ? 'system' : from}`];
      return {
        ...knownValue(value, 'other', looksSecret(name)),
        sources,
        guess: namesSecret(name) ? 'String' : 'doubtful',
      };
    }
    const written = 'slot' in found ? found.slot.value! : undefined;
    if (written?.step === FAILED.step) return FAILED;
    const { bean } = found;
    if (!bean) {
      if (written!.step.kind === 'computed') written!.step.isShared = true;
      return { ...written!, form: 'other' };
    }
    const step = this.planner.beanOf(bean);
    if (written) {
      // The entries of a Map or Object come from its settings, and are not known here.
      const known = isFilledBySettings(bean) ? undefined : written.known;
      return { ...written, step, known, form: 'other', sources: undefined };
    }
    const known =
      bean.recipe.kind === 'value' && Object(bean.recipe.value) !== bean.recipe.value
        ? { value: bean.recipe.value }
        : undefined;
    const isSecret = looksSecret(name);
    if (isSecret) secrets.remember(known?.value);
    return { step, known, isSecret, size: 1, depth: 0, form: 'other' };
  }

  #literal({ name, keys }: Expression & { kind: 'literal' }, args: Value[], site: Site): Value {
    if (isCollection(name))
      return site.derive(
        args.map((arg) => asEntry(arg, name, site)),
        (values) => collect(name, keys, values),
        'literal',
        1,
      );
    const read = ([value = '']: unknown[]): unknown =>
      convert(name === 'String' ? textOf(value) : value, { kind: name }, this.planner.converters);
    return site.derive(args, read, 'literal');
  }
}

function guessOf(expression: Expression, key: string): Value['guess'] {
  if (expression.kind === 'reference') return expression.fallback && guessOf(expression.fallback, key);
  if (expression.kind !== 'text' || expression.quoted) return 'String';
  const kind = evidentType(expression.text);
  if ((kind === 'String' && apparentType(expression.text) === 'String') || namesSecret(key)) return 'String';
  return kind === 'String' ? 'doubtful' : kind;
}

/** Adds with `+`, which shares the parts' memory, where `join` would copy them. */
function concatenate(values: unknown[]): string {
  let text = '';
  for (const value of values) if ((text += textOf(value)).length > MAX_VALUE) throw tooLong();
  return text;
}

function* keysBut({ settings }: Namespace, own: string): Iterable<string> {
  for (const key of settings.keys()) if (key !== own) yield key;
}
