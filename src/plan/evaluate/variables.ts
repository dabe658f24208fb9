import { Descriptions } from '../../describe/descriptions.js';
import { knownKeys, showsAllMembers, type KeyOwner } from '../../describe/keys.js';
import type { Blueprint } from '../../model/blueprint.js';
import type { BeanDefinition } from '../../model/definitions.js';
import { NONE } from '../../model/marks.js';
import { didYouMean } from '../../model/names.js';
import { Revision } from '../../model/revisions.js';
import type { AbstractClass } from '../../model/types.js';
import type { Setting } from '../../model/values.js';
import {
  bareSpelling,
  CONTROL_VARIABLES,
  keyFromVariable,
  namesSpelt,
  nearestInAnySpelling,
  SETTING_PREFIX,
  variableName,
  withoutShadowed,
} from '../../model/variables.js';
import { innermost } from '../../model/wrapping.js';
import type { ProblemCode } from '../../problems/codes.js';
import { Findings } from '../../problems/findings.js';
import type { Entry } from '../../problems/places.js';
import type { Finding } from '../../problems/problem.js';
import { ambiguousVariableKey, complaint, unknownVariableKey } from '../../properties/complaints.js';
import { Catalog } from '../choose/catalog.js';
import { entriesLiteral } from './bean-settings.js';
import { isDirective } from './directives.js';

/** What a variable can set keys of: a bean, or a class or a name that only `createBean` uses. */
interface Subject {
  name: string;
  bean?: BeanDefinition | undefined;
  class?: AbstractClass | undefined;
}

/** Lays the `DINISTIQ__` variables over the settings and the declared literals. */
export class Variables {
  /** Which variable has set each value. */
  readonly #setters = new Map<string, string>();

  readonly #revision = new Revision();
  readonly #settings: Map<string, ReadonlyMap<string, Setting>>;

  constructor(
    settings: Blueprint['settings'],
    readonly classes: Descriptions,
    readonly catalog: Catalog,
    readonly findings: Findings,
    readonly isPartial: boolean,
  ) {
    this.#settings = new Map(settings);
  }

  /** Gives the settings and the beans as the variables make them. */
  apply(variables: Blueprint['variables']): { settings: Blueprint['settings']; catalog: Catalog } {
    const subjects = this.#subjects();
    for (const given of variables) {
      const [head = '', ...rest] = given.key.slice(SETTING_PREFIX.length).split('__');
      const entry: Entry = { ...given, key: rest.join('__') || head };
      const names = given.key.toUpperCase().startsWith(SETTING_PREFIX) ? namesSpelt(head, subjects.keys()) : NONE;
      const [subject, rival] = new Set(names.flatMap((name) => subjects.get(name) ?? []));
      const [ofFile] = rest.length === 0 ? namesSpelt(head.replace(/_FILE$/, ''), subjects.keys()) : NONE;
      const literal = subject || !given.key.startsWith(SETTING_PREFIX) ? undefined : subjects.get(ofFile ?? '');
      if (literal?.bean?.recipe.kind === 'expression') this.#setLiteral(literal, this.#fromFile(literal, entry));
      else if (!subject) this.#warnOfUnknownBean(given, subjects);
      else if (rival)
        this.#refuse(subject, entry, 'duplicate-name', `it fits the beans ${names.join(' and ')}. Rename one of them.`);
      else if (subject.bean?.origin.kind === 'override') continue;
      else if (rest.length === 0) this.#setLiteral(subject, entry);
      else this.#setKey(subject, entry);
    }
    return { settings: this.#settings, catalog: this.catalog.revised(this.#revision) };
  }

  /** By every name that a variable may use. */
  #subjects(): Map<string, Subject> {
    const { catalog } = this;
    const subjects = new Map<string, Subject>();
    const leftOut = new Set([...catalog.leftOut.keys()].map((bean) => bean.name));
    for (const name of this.#settings.keys()) {
      if (!leftOut.has(name) && !catalog.parent?.named(name)) subjects.set(name, { name });
    }
    for (const { type, beanName: name } of this.classes.scanned) {
      const isUsedByBean = catalog.everyOfType(type).length > 0 || leftOut.has(name);
      if (!isUsedByBean) subjects.set(name, { name, class: type });
    }
    for (const bean of catalog.beans) {
      if (bean.origin.kind !== 'built-in' && !bean.wrappedAs)
        subjects.set(bean.name, { name: bean.name, bean, class: bean.class });
    }
    for (const [alias, bean] of catalog.aliases) {
      const subject = subjects.get(bean.name);
      if (subject) subjects.set(alias.name, subject);
    }
    return subjects;
  }

  #setLiteral(subject: Subject, given: Entry): void {
    const { bean, name } = subject;
    const recipe = bean?.recipe;
    if (recipe?.kind === 'unknown') return;
    if (!bean || recipe?.kind !== 'expression') {
      const advice = `Set one of its keys, like ${variableName(name)}__KEY, or declare it anew in a root that DINISTIQ_CONFIG names.`;
      this.#refuse(
        subject,
        given,
        'bad-value',
        `${name} is no plain value, and a variable never names a class. ${advice}`,
      );
      return;
    }
    const entry = { ...given, key: name };
    if (!this.#claim(subject, '', entry)) return;
    const lines = entriesLiteral(bean) && this.#settings.get(name);
    if (lines) this.#settings.set(name, new Map([...lines].filter(([key]) => isDirective(key))));
    const expression = { kind: 'outside', text: entry.value, replaced: recipe.expression } as const;
    this.#revision.change(bean, {
      recipe: { kind: 'expression', expression, entry },
      declaration: { entry, beaten: [...(bean.declaration?.beaten ?? NONE), recipe.entry] },
    });
  }

  #setKey(subject: Subject, given: Entry): void {
    if (given.key.startsWith('@')) {
      this.#refuse(
        subject,
        given,
        'unknown-property',
        'a variable sets no @ key. Set it in a root that DINISTIQ_CONFIG names.',
      );
      return;
    }
    const whole = this.#setters.get(subject.name);
    if (whole)
      return this.#refuse(subject, given, 'duplicate-name', `${whole} sets the whole value. Remove one of them.`);
    const { keys, areAll } = this.#keysOf(subject);
    const fitting = namesSpelt(given.key, keys);
    const stem = given.key.replace(/_FILE$/, '');
    const mayHaveKey = subject.class && this.classes.of(subject.class).mayAssign(keyFromVariable(given.key));
    if (fitting.length === 0 && namesSpelt(stem, keys).length > 0 && !mayHaveKey)
      return this.#setKey(subject, { ...this.#fromFile(subject, given), key: stem });
    const takesAnyKey = subject.bean !== undefined && entriesLiteral(innermost(subject.bean)) !== undefined;
    const [key = takesAnyKey ? keyFromVariable(given.key) : given.key, rival] = fitting;
    if (rival) {
      this.#report(subject, ambiguousVariableKey(fitting, { bean: subject.name, place: given }));
      return;
    }
    if (fitting.length === 0 && areAll && !(takesAnyKey && !isSlip(key, keys))) {
      this.#report(subject, unknownVariableKey(key, { bean: subject.name, place: given }, keys));
      return;
    }
    const entry = { ...given, key };
    if (!this.#claim(subject, `.${bareSpelling(key)}`, entry)) return;
    const settings = new Map(this.#settings.get(subject.name));
    const earlier = settings.get(key);
    const beaten = earlier ? [...earlier.beaten, earlier.entry].filter((line) => line.variable === undefined) : NONE;
    settings.set(key, { entry, beaten, isLoose: fitting.length === 0 && !takesAnyKey });
    this.#settings.set(subject.name, settings);
  }

  /** `DINISTIQ__DB__PASSWORD_FILE` names the file that holds the value. */
  #fromFile(subject: Subject, entry: Entry): Entry {
    const { value = '', fault } = this.catalog.flat.inFile(entry.variable?.replace(/_FILE$/, '') ?? '') ?? {};
    if (fault || typeof value !== 'string')
      this.#refuse(subject, entry, 'bad-file', fault ?? 'its file holds no text in UTF-8.');
    return { ...entry, value: String(value), isSecret: true };
  }

  /** The keys that are known before an object exists, and whether there can be no others. */
  #keysOf(subject: Subject): { keys: string[]; areAll: boolean } {
    const { name } = subject;
    const bean = subject.bean && innermost(subject.bean);
    const type = bean ? bean.class : subject.class;
    const written = [...(this.#settings.get(name) ?? [])]
      .filter(([key, { isLoose }]) => !isDirective(key) && !isLoose)
      .map(([key]) => key);
    if (bean?.recipe.kind === 'expression')
      return { keys: [...(entriesLiteral(bean)?.keys ?? NONE), ...written], areAll: true };

    const description = type && this.classes.of(type);
    const owner: KeyOwner = bean ?? { class: type, shape: description?.shape, recipe: { kind: 'argument' } };
    const keys = withoutShadowed([...written, ...knownKeys(owner), ...(description?.fields.keys() ?? NONE)]);
    return { keys, areAll: showsAllMembers(owner) };
  }

  /** Tells whether no other variable has set this value. */
  #claim(subject: Subject, part: string, entry: Entry): boolean {
    const other = this.#setters.get(subject.name + part);
    if (other !== undefined)
      this.#refuse(subject, entry, 'duplicate-name', `${other} sets the same value. Remove one of them.`);
    this.#setters.set(subject.name + part, other ?? entry.variable ?? '');
    return other === undefined;
  }

  #refuse(subject: Subject, entry: Entry, code: ProblemCode, text: string): void {
    this.#report(subject, complaint({ bean: subject.name, place: entry }, code, text));
  }

  /** Under the option `only`, a bean's problems count only if the bean is wanted. */
  #report({ bean }: Subject, problem: Finding): void {
    if (!bean || !this.isPartial) return this.findings.report(problem);
    this.#revision.change(bean, { problems: [...this.#revision.preview(bean).problems, problem] });
  }

  /** The variable may be meant for a parent, which has warned if it is not. */
  #warnOfUnknownBean({ key: variable, file, line }: Entry, subjects: ReadonlyMap<string, Subject>): void {
    const { catalog } = this;
    if (catalog.parent) return;
    const warn = (message: string): void =>
      this.findings.warn({ code: 'unused-option', message, ...(file && { file, line }) });
    const [, underscores, path = ''] = /^dinistiq(__?)(.*)$/is.exec(variable) ?? [];
    const working = workingSpelling(path, [...subjects.keys()]);
    if (underscores === '_') {
      const advice = ` To set a value, write two underscores: ${working ?? SETTING_PREFIX + path}.`;
      return warn(`The variable ${variable} means nothing.${didYouMean(variable, CONTROL_VARIABLES) || advice}`);
    }
    const [head = ''] = path.split('__');
    if (namesSpelt(head.replace(/_FILE$/, ''), this.classes.omitted.settable).length > 0) return;
    const [gone, why] = [...catalog.leftOut].find(([bean]) => bareSpelling(bean.name) === bareSpelling(head)) ?? [];
    const meant = nearestInAnySpelling(head, subjects.keys());
    let advice =
      meant === undefined
        ? ' dinistiq settings lists the variables.'
        : ` Did you mean ${meant}, which is ${variableName(meant)}?`;
    if (working) advice = ` Two underscores stand between a bean and its key: ${working}.`;
    if (gone) advice = ` ${gone.name} was left out: ${why?.()}.`;
    warn(`The variable ${variable} has no effect, since no bean is named ${head}.${advice}`);
  }
}

/** `DINISTIQ__SVC__HOST` for `SVC_HOST`, if there is a bean `svc`. */
function workingSpelling(path: string, beans: readonly string[]): string | undefined {
  const words = path.split(/_+/);
  for (let count = words.length; count > 0; count--) {
    const [bean] = namesSpelt(words.slice(0, count).join(''), beans);
    if (bean) return variableName(bean, count < words.length ? words.slice(count).join('_') : undefined);
  }
  return undefined;
}

/** Whether a new key is so like a present one that it is most likely misspelt. `host2` beside `host1` is not. */
function isSlip(key: string, keys: readonly string[]): boolean {
  const meant = key.length > 4 ? nearestInAnySpelling(key, keys) : undefined;
  if (meant === undefined || /\d/.test(key + meant) || key === `${meant}s`) return false;
  return Math.abs(meant.length - key.length) === 1 || [...meant].sort().join() === [...key].sort().join();
}
