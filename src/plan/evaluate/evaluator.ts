import { originOf, type FlatValue } from '../../model/blueprint.js';
import { isLiteral, type BeanDefinition, type Point } from '../../model/definitions.js';
import { components, cycleIn, showChain } from '../../model/graph.js';
import { NONE } from '../../model/marks.js';
import type { PlannedValue } from '../../model/steps.js';
import { isObject } from '../../model/types.js';
import {
  partsOf,
  type Expression,
  type Literal,
  type OutsideText,
  type Reference,
  type Setting,
  type ValueSource,
  type Written,
} from '../../model/values.js';
import { showPlace, type Entry } from '../../problems/places.js';
import { QUOTE } from '../../problems/problem.js';
import { looksSecret, namesSecret, Secrets } from '../../problems/secrets.js';
import { complaint } from '../../properties/complaints.js';
import { isCollection, typeOfExpression } from '../../properties/grammar.js';
import { BeanSteps } from '../choose/bean-steps.js';
import { Catalog } from '../choose/catalog.js';
import { Explanations } from '../choose/explanations.js';
import { BeanSettings, entriesLiteral, type WrittenValue } from './bean-settings.js';
import { beanListValue, collectionValue } from './collections.js';
import { isBlank, References, writtenIn, type Found } from './references.js';
import { revealed, secretIf } from './secrecy.js';
import { isShellFallback, untypedReading, whyMistakenForCode } from './untyped-text.js';
import { FAILED, hasFailed, knownValue, plannedValue, Values } from './values.js';

const MOST_LINES = 24;

/** Turns written values into steps. References are followed on a stack of its own, so a chain may be of any length. */
export class Evaluator {
  /** The lines with an optional reference that has found nothing, each with that name. */
  readonly blankLines = new Map<Entry, string>();
  constructor(
    readonly catalog: Catalog,
    readonly steps: BeanSteps,
    readonly explanations: Explanations,
    readonly values: Values,
    readonly secrets: Secrets,
    readonly references: References,
  ) {}

  /** The value of one of a bean's settings. */
  setting(settings: BeanSettings, setting: Setting): PlannedValue {
    return this.#evaluate(this.references.ofSetting(settings, setting));
  }

  /** The value of a bean that is declared as a literal or a reference. */
  declared(bean: BeanDefinition, written: Written): PlannedValue {
    return this.#evaluate(this.references.ofDeclaration(bean, written));
  }

  /** An argument of a declared class or function. */
  argument(settings: BeanSettings, { expression, entry }: Written): PlannedValue {
    return this.#evaluate({ expression, entry, settings, isDeclaration: true, value: undefined });
  }

  /** What a `@Named` point finds behind its bean's settings. */
  named(name: string, { optional }: Point, holder: BeanDefinition, source: ValueSource): PlannedValue | undefined {
    const found = this.references.meaningOfPoint(name, holder, optional);
    if (!found) return undefined;
    const written = writtenIn(found);
    if (written) this.#evaluate(written);
    return this.#valueOf(name, found, source);
  }

  /** The written values that must be evaluated first. A fallback that is not used needs nothing. */
  #needsOf(written: WrittenValue): readonly WrittenValue[] {
    if (written.value || written.expression.kind === 'text') return NONE;
    const needs: WrittenValue[] = [];
    const visit = (expression: Expression): void => {
      partsOf(expression).forEach(visit);
      if (expression.kind !== 'reference') return;
      const found = this.references.meaningOf(expression, written);
      const need = found && writtenIn(found);
      if (need) needs.push(need);
      const mayFallBack = !found || (expression.isOptional && (found.kind !== 'flat' || isBlank(found.flat.value)));
      if (mayFallBack && expression.fallback) visit(expression.fallback);
    };
    visit(written.expression);
    return needs;
  }

  #evaluate(root: WrittenValue): PlannedValue {
    if (root.value) return root.value;
    const needs = this.#needsOf(root);
    if (needs.every((need) => need.value)) {
      this.#concealWith(root, needs);
      return (root.value = this.#computeWhole(root));
    }
    const needsOf = (written: WrittenValue): readonly WrittenValue[] => this.#needsOf(written);
    // Each group stands after those that it needs.
    const groups = components([root], needsOf);
    for (const written of groups.flat().reverse()) this.#concealWith(written, needsOf(written));
    for (const group of groups) {
      const cycle = cycleIn(group, needsOf);
      if (cycle.length > 0) this.#reportCycle(cycle);
      for (const written of group) written.value ??= cycle.length > 0 ? FAILED : this.#computeWhole(written);
    }
    return root.value ?? FAILED;
  }

  /** What a secret is built from is secret too. */
  #concealWith({ entry }: WrittenValue, needs: readonly WrittenValue[]): void {
    if (this.secrets.isSecret(entry)) for (const need of needs) this.secrets.conceal(need.entry);
  }

  #reportCycle(cycle: WrittenValue[]): void {
    const entries = cycle.map(({ entry }) => entry);
    const quotes = entries.slice(0, -1).slice(0, MOST_LINES);
    const lines = quotes.map((entry) => `\n  ${showPlace(entry)}  ${QUOTE}`).join('');
    const chain = showChain(entries.map(({ key }) => key));
    const text = `These values refer to each other: ${chain}${lines}\nGive one of them a value of its own.`;
    this.values.findings.report({ ...complaint(sourceOf(cycle[0]!), 'cycle', text), quotes });
  }

  #computeWhole(written: WrittenValue): PlannedValue {
    const { secrets } = this;
    secrets.rememberInUrl(written.entry.value);
    const doubt = whyMistakenForCode(written.expression, written.isDeclaration);
    if (doubt) this.values.findings.warn(complaint(sourceOf(written), 'doubtful-value', doubt));
    const value = this.#compute(written.expression, written);
    if (secrets.isRevealed(written.entry)) return revealed(value, secrets);
    return secretIf(secrets.isSecret(written.entry), value, secrets);
  }

  /** `key` is the one that the value stands under: that of its line, or of an entry of a literal. */
  #compute(expression: Expression, written: WrittenValue, key = written.entry.key): PlannedValue {
    const { entry } = written;
    const isSecret = this.secrets.isSecret(entry);
    const computeAll = (parts: readonly Expression[], keys: readonly string[] = NONE): PlannedValue[] =>
      parts.map((part, index) => this.#compute(part, written, keys[index] ?? key));
    switch (expression.kind) {
      case 'text':
        return knownValue(expression.text, {
          form: 'text',
          isSecret,
          untypedAs: untypedReading(expression, entry.key),
        });
      case 'outside':
        return this.#outside(expression, written, isSecret);
      case 'template':
        return this.values.joined(expression, computeAll(expression.parts), sourceOf(written));
      case 'literal':
        return this.#literal(expression, computeAll(expression.args, expression.keys), sourceOf(written));
      case 'spread':
        return this.values.derive({ kind: 'items' }, computeAll([expression.inner]), sourceOf(written));
      case 'beans': {
        const list = beanListValue(expression, written.settings.bean, sourceOf(written), this);
        return list ?? this.#compute({ kind: 'text', text: expression.text ?? '' }, written);
      }
      case 'reference': {
        const value = this.#reference(expression, written, key);
        return isSecret ? { ...value, isSecret } : value;
      }
    }
  }

  /** A variable's text is converted as the value that it replaces would have been. */
  #outside({ text, replaced }: OutsideText, written: WrittenValue, isSecret: boolean): PlannedValue {
    const { values } = this;
    const { key } = written.entry;
    const source = sourceOf(written);
    const bean = replaced?.kind === 'reference' ? this.references.meaningOf(replaced, written) : undefined;
    if (replaced?.kind === 'beans' && replaced.text === undefined) {
      return values.refuse(
        source,
        'bad-value',
        `${key} is a list of beans, and a variable never names one. Set it in a root that DINISTIQ_CONFIG names.`,
      );
    }
    if (bean?.kind === 'bean' && !isLiteral(bean.bean)) {
      return values.refuse(
        source,
        'bad-value',
        `${key} is the bean ${bean.bean.name}, and a variable never names one. Set it in a root that DINISTIQ_CONFIG names.`,
      );
    }
    const model = bean?.kind === 'literal' || bean?.kind === 'setting' ? bean.written.expression : replaced;
    const untypedAs =
      namesSecret(key) || written.entry.isSecret ? 'String' : (untypedReading(model, key) ?? 'doubtful');
    if (written.entry.file === undefined) this.#checkLineEnd(text, 'the variable', source);
    const value = knownValue(text, { isSecret, isOutside: true, untypedAs });
    const type = typeOfExpression(model);
    return type ? { ...values.converted(value, { type }, source), form: 'literal' } : value;
  }

  #literal(literal: Literal, args: PlannedValue[], source: ValueSource): PlannedValue {
    const { name } = literal;
    if (isCollection(name)) return collectionValue({ ...literal, name }, args, source, this.values);
    return this.values.derive({ kind: 'literal', name }, args, source);
  }

  #reference(reference: Reference, written: WrittenValue, innerKey: string): PlannedValue {
    const { values } = this;
    const { name, fallback, isOptional } = reference;
    const source = sourceOf(written);
    const { key } = written.entry;
    const meaning = this.references.meaningOf(reference, written);
    if (!meaning && (fallback || isOptional)) this.#remarkOnIgnored(reference, written);
    const fault = meaning ? undefined : this.catalog.flat.whyNoPart(name);
    if (fault) return values.refuse(source, 'bad-value', fault);
    if (fallback?.kind === 'text' && isShellFallback(fallback.text)) {
      const message = `the fallback starts with ${fallback.text[0]}, which is part of it here, unlike in a shell. Remove that, or put a literal around the fallback.`;
      values.findings.warn(complaint(source, 'doubtful-value', message));
    }

    const given = meaning && this.#valueOf(name, namesSecret(innerKey) ? asText(meaning) : meaning, source);
    const found = isOptional && isBlank(given?.known?.value) ? undefined : given;
    const value =
      found ?? (fallback ? this.#fallback(reference, fallback, written) : this.#unresolved(reference, written));
    if (hasFailed(value)) return FAILED;

    // A fallback also says what type the value has when it is not used.
    if (found && fallback?.kind === 'literal' && !isCollection(fallback.name))
      return this.#literal(fallback, [value], source);
    if (namesSecret(name) || namesSecret(key) || (!fallback && namesSecret(innerKey)))
      return { ...value, untypedAs: 'String' };
    return { ...value, untypedAs: untypedReading(fallback, key) ?? value.untypedAs };
  }

  /** Says so where a name does stand for something, which a reference of this form passes over. */
  #remarkOnIgnored({ name, isOptional }: Reference, written: WrittenValue): void {
    const { flat } = this.catalog;
    const source = sourceOf(written);
    this.references.members.warnOfIgnoredMember(name, written.settings.bean, source);
    let text: string | undefined;
    if (flat.branch(name))
      text = `the fallback applies, since ${name} is a branch and no plain value. For the branch, write \${${name}}.`;
    else if (!isOptional && flat.find(`${name}_FILE`))
      text = `the fallback applies, although ${name}_FILE is set. To read that file, write \${${name}?:...}.`;
    if (text) this.values.findings.advise(complaint(source, 'doubtful-value', text));
  }

  #fallback({ name, isOptional }: Reference, fallback: Expression, written: WrittenValue): PlannedValue {
    const value = secretIf(looksSecret(name), this.#compute(fallback, written), this.secrets);
    const sources = [
      `${name} is not set${isOptional ? ' or empty' : ''}, so its fallback applies`,
      ...(value.sources ?? NONE),
    ];
    return { ...value, form: value.form === 'text' ? 'other' : value.form, sources };
  }

  #unresolved({ name, isOptional }: Reference, written: WrittenValue): PlannedValue {
    if (isOptional) this.blankLines.set(written.entry, name);
    const why = this.explanations.unknownName(name, otherKeys(written));
    const hasReason = why.includes('\n');
    const advice = hasReason ? '' : `\nSet it in the environment, or give a fallback: \${${name}:value}.`;
    return this.values.refuse(sourceOf(written), 'unresolved-reference', why + advice);
  }

  /** Takes what a name has found. A written value has been evaluated by now. */
  #valueOf(name: string, found: Found, source: ValueSource): PlannedValue {
    if (found.kind === 'flat') return this.#flatValue(name, found.flat, source);
    if (found.kind === 'bean') return this.#beanValue(name, found.bean);
    if (found.kind === 'member') return this.#memberValue(name, found, source);
    const { value = FAILED } = found.written;
    if (hasFailed(value)) return FAILED;
    if (found.kind === 'setting') return { ...value, form: 'other' };
    // The entries of a Map or Object come from its settings, and are not known here.
    const known = entriesLiteral(found.bean) ? undefined : value.known;
    return { ...value, step: this.steps.of(found.bean), known, form: 'other', sources: undefined, asList: undefined };
  }

  #memberValue(name: string, { of, member }: Found & { kind: 'member' }, source: ValueSource): PlannedValue {
    const whole = this.#valueOf(member.bean.name, of, source);
    const isSecret = whole.isSecret || looksSecret(name);
    const value = this.references.members.read(member, { ...whole, isSecret }, source);
    return secretIf(isSecret, value, this.secrets);
  }

  #flatValue(name: string, flat: FlatValue, source: ValueSource): PlannedValue {
    const { value, doubt, fault, isSecret = false } = flat;
    if (fault) return this.values.refuse(source, 'bad-file', fault);
    if (doubt) this.values.findings[doubt.level](complaint(source, 'doubtful-value', doubt.message));
    const sources = [`${name} is from ${originOf(flat)}`];
    const untypedAs = isSecret || namesSecret(name) ? 'String' : 'doubtful';
    if (flat.from === 'environment' && !flat.place) this.#checkLineEnd(value, `the variable ${name}`, source);
    const known = knownValue(value, { isOutside: true, untypedAs, sources });
    return secretIf(isSecret || looksSecret(name) || this.secrets.hidesOutside, known, this.secrets);
  }

  /** `echo secret | base64`, which is how many a Kubernetes secret is made, leaves a line end in the variable. */
  #checkLineEnd(value: unknown, what: string, source: ValueSource): void {
    if (typeof value !== 'string' || !/^[^\r\n]+(?:\r\n?|\n)$/.test(value)) return;
    const text = `${what} ends in a line end, which is part of its value. Remove that where the variable is made, as with printf in place of echo.`;
    this.values.findings.warn(complaint(source, 'doubtful-value', text));
  }

  #beanValue(name: string, bean: BeanDefinition): PlannedValue {
    const present = this.values.present(bean);
    const known = isObject(present?.value) ? undefined : present;
    const value = plannedValue(this.steps.of(bean), { known, size: 1 });
    return secretIf(looksSecret(name), value, this.secrets);
  }
}

/** A number in a JSON or YAML file, as the text that a key like `password` takes. */
function asText(found: Found): Found {
  if (found.kind !== 'flat' || !found.flat.place || typeof found.flat.value !== 'number') return found;
  return { kind: 'flat', flat: { ...found.flat, value: String(found.flat.value) } };
}

function sourceOf({ settings, entry }: WrittenValue): ValueSource {
  return settings.sourceOf(entry);
}

function* otherKeys({ settings, entry }: WrittenValue): Iterable<string> {
  for (const key of settings.byKey.keys()) {
    if (key !== entry.key) yield key;
  }
}
