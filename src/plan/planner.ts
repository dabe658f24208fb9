import { isPromise } from 'node:util/types';
import type { Blueprint } from '../model/blueprint.js';
import { at, definition, type BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { defaultName, didYouMean } from '../model/names.js';
import { isToken, type AbstractClass, type Token, type Type } from '../model/types.js';
import { DinistiqError, messageOf, type Findings, type Place, type Problem } from '../problems/error.js';
import type { Secrets } from '../problems/secrets.js';
import type { Converters } from '../properties/conversion.js';
import { assemble } from './assembly.js';
import { Catalog, type Choice, type Query } from './catalog.js';
import { checkGraph } from './checks.js';
import { applyDirectives } from './directives.js';
import { Evaluator, Namespace } from './evaluator.js';
import { explainMissing, explainUnknownName, showQuery } from './explanations.js';
import { ExtensionRules } from './extensions.js';
import { applyOverride } from './overrides.js';
import { select } from './selection.js';
import { concealSecrets } from './settings.js';
import { beansIn, PlannedBean } from './steps.js';

/**
 * The third stage: definitions become a graph of steps, and every mistake a problem. It runs no bean's code. It stays with
 * the container, to plan what `createBean` and the like ask for later.
 */
export class Planner {
  catalog: Catalog;
  /** The definitions that do not count, each with the reason. */
  readonly leftOut: Map<BeanDefinition, string>;
  readonly evaluator: Evaluator = new Evaluator(this);
  readonly extensions: ExtensionRules;
  readonly converters: Converters;
  readonly hasPrivate: boolean;
  readonly level: number;
  /** The container's own beans, in alphabetical order. */
  readonly beans: readonly PlannedBean[];
  /** What the start builds. */
  readonly eager: readonly PlannedBean[];
  /** The scopes that some bean has. */
  readonly scopes = new Set<string>();

  readonly #planned = new Map<BeanDefinition, PlannedBean>();
  readonly #namespaces = new Map<BeanDefinition, Namespace>();
  readonly #statics = new Map<AbstractClass, PlannedBean>();
  readonly #given = [new Map<Token, BeanDefinition>(), new Map<Token, BeanDefinition>()] as const;
  #queue: PlannedBean[] = [];
  #needs: [PlannedBean, Problem][] = [];

  constructor(
    readonly blueprint: Blueprint,
    readonly findings: Findings,
    readonly secrets: Secrets,
    readonly parent?: Planner,
  ) {
    this.level = parent ? parent.level + 1 : 0;
    this.extensions = new ExtensionRules(blueprint.extensions);
    this.converters = this.extensions.converters;
    const { beans, leftOut } = select(blueprint, parent?.catalog, findings.report);
    this.leftOut = leftOut;
    this.hasPrivate = beans.some((bean) => bean.isPrivate);
    this.catalog = new Catalog(beans, (name) => blueprint.flat.find(name) !== undefined, parent?.catalog);

    // `@primary` decides which bean an override by type replaces, and may itself refer to one overridden by name.
    const override = (byName: boolean): BeanDefinition[] =>
      blueprint.overrides.flatMap(
        ([key, value]) => ((typeof key === 'string') === byName && applyOverride(key, value, this)) || [],
      );
    const added = override(true);
    this.#readSettings();
    override(false);

    const roots = blueprint.only?.flatMap((key) => this.#wanted(key));
    for (const bean of roots ?? this.catalog.beans) this.beanOf(bean);
    if (!roots) this.#planLooseStatics();
    this.#drain();
    if (roots) this.#restrict();
    this.beans = this.catalog.beans.filter((bean) => bean.origin.kind !== 'built-in').map((bean) => this.beanOf(bean));
    const isEager = ({ definition: it }: PlannedBean): boolean =>
      it.scope === 'singleton' && (!it.lazy || roots?.includes(it) === true);
    this.eager = [...this.#statics.values(), ...this.beans.filter(isEager)];
    this.#warnOfUnused(added);
  }

  /** The step of a bean. It is planned in full later, so that nothing recurses over the graph. */
  beanOf(bean: BeanDefinition): PlannedBean {
    const owner = this.ownerOf(bean);
    let planned = owner.#planned.get(bean);
    if (!planned) {
      this.#planned.set(bean, (planned = new PlannedBean(bean, this.level)));
      this.#queue.push(planned);
    }
    return planned;
  }

  /** The planner of the container that a bean belongs to. */
  ownerOf(bean: BeanDefinition): Planner {
    for (let owner = this.parent; owner; owner = owner.parent) if (owner.#planned.has(bean)) return owner;
    return this;
  }

  /** Like `Catalog.choose`; a token with a scope and no bean is given by whoever opens that scope. */
  choose(query: Query, optional = false): Choice {
    const choice = this.catalog.choose(query);
    const { type } = query;
    if (choice.candidates.length > 0 || !isToken(type) || type.scope === undefined || query.name !== undefined)
      return choice;
    const known = this.#given[optional ? 1 : 0];
    if (!known.has(type)) {
      const recipe = { kind: 'given', token: type, optional } as const;
      known.set(type, { ...definition(defaultName(type.name), { kind: 'built-in' }, recipe), scope: type.scope });
    }
    return { candidates: [known.get(type)!], reason: `the ${type.scope} scope gives it` };
  }

  /** The step that injects a class's static members, once for the container. */
  staticsOf(type: AbstractClass, user?: BeanDefinition): PlannedBean {
    let planned = this.#statics.get(type);
    for (let owner = this.parent; owner; owner = owner.parent) planned ??= owner.#statics.get(type);
    if (planned) return planned;
    const { classes } = this.blueprint;
    const { file, line } = classes.scanned.get(type) ?? {};
    const shape = { ...classes.shapeOf(Object), injections: classes.staticInjections(type) };
    const origin = { kind: 'built-in', file, line, module: classes.moduleOf(type) ?? user?.origin.module } as const;
    planned = this.beanOf(definition(`${type.name} (static)`, origin, { kind: 'value', value: type }, { shape }));
    this.#statics.set(type, planned);
    return planned;
  }

  /** Plans something after the start: a bean that is not kept, or a lookup's. Throws if it has problems. */
  planLater<T>(plan: () => T): T {
    const known = this.#planned.size;
    const result = plan();
    this.#drain();
    const problems = this.findings.take();
    if (problems.length === 0) return result;
    // Half-planned steps must not be found by the next attempt, which would run them.
    for (const bean of [...this.#planned.keys()].slice(known)) this.#planned.delete(bean);
    for (const [type, { definition: bean }] of this.#statics) if (!this.#planned.has(bean)) this.#statics.delete(type);
    throw new DinistiqError(problems);
  }

  /** The step of an object that the container builds for a caller, and does not keep. */
  transient(bean: BeanDefinition): PlannedBean {
    const planned = new PlannedBean(Object.assign(bean, { scope: 'prototype' }), this.level);
    this.#queue.push(planned);
    return planned;
  }

  /** Looking for the reason of a problem takes a search of everything, which after the first hundred nobody would read. */
  mayExplain(): boolean {
    return this.#needs.length + this.findings.problems.length < 100;
  }

  /** Reports an unfilled point once it is known which beans lead to it. */
  reportNeed(bean: PlannedBean, problem: Problem): void {
    this.#needs.push([bean, problem]);
  }

  /** Runs a bean's or an extension's code, and words a failure. A promise is watched as well. */
  attempt<T>(bean: BeanDefinition, what: string, run: () => T, place?: Place): T {
    try {
      const result = run();
      return isPromise(result)
        ? (result.catch((error) => Promise.reject(this.failure(bean, what, error, place))) as T)
        : result;
    } catch (error) {
      throw this.failure(bean, what, error, place);
    }
  }

  failure(bean: BeanDefinition, what: string, error: unknown, place?: Place): DinistiqError {
    if (error instanceof DinistiqError) return error;
    const message = `${bean.name} failed in ${what}: ${this.secrets.scrub(messageOf(error))}`;
    const problem: Problem = { code: 'init-failed', message, ...at(bean, place) };
    return new DinistiqError([this.secrets.withCause(problem, error)]);
  }

  #drain(): void {
    const queue = this.#queue;
    if (queue.length === 0) return;
    for (const bean of queue) {
      assemble(bean, this.#namespaces.get(bean.definition) ?? this.#namespaceOf(bean.definition), this);
      bean.seal();
      this.#namespaces.delete(bean.definition);
      this.scopes.add(bean.definition.scope);
    }
    this.#queue = [];
    this.#reportNeeds(queue);
    const fresh = this.beans === undefined ? undefined : new Set(queue);
    checkGraph(queue, (bean) => fresh?.has(bean) ?? bean.level === this.level, this.findings.report);
  }

  #namespaceOf(bean: BeanDefinition): Namespace | undefined {
    const settings = this.blueprint.settings.get(bean.name);
    const hasArguments = 'args' in bean.recipe && bean.recipe.args.length > 0;
    if (bean.origin.kind === 'built-in' || (!settings && !hasArguments)) return undefined;
    const namespace = new Namespace(bean, settings ?? new Map());
    concealSecrets(namespace, this);
    return namespace;
  }

  #readSettings(): void {
    if (this.blueprint.settings.size === 0) return;
    for (const bean of this.catalog.beans) {
      const namespace = bean.origin.kind === 'override' ? undefined : this.#namespaceOf(bean);
      if (!namespace) continue;
      this.#namespaces.set(bean, namespace);
      applyDirectives(bean, namespace, this);
    }
    for (const [alias, bean] of this.catalog.aliases) {
      const [setting] = this.blueprint.settings.get(alias.name)?.values() ?? NONE;
      const message = `the name ${alias.name} is an alias of ${bean.name}, and has no settings of its own. Move them to ${bean.name}.properties.`;
      if (setting) this.evaluator.siteOf(setting.entry, alias).report('unknown-property', message);
    }
  }

  /** A scanned class that is no bean still gets its static members. */
  #planLooseStatics(): void {
    const { classes } = this.blueprint;
    for (const type of classes.scanned.keys())
      if (!classes.hasScope(type) && classes.staticInjections(type).length > 0) this.staticsOf(type);
  }

  #wanted(key: Type | string): readonly BeanDefinition[] {
    const found =
      typeof key === 'string'
        ? [this.catalog.inspect(key) ?? this.catalog.named(key) ?? []].flat()
        : this.catalog.ofType(key);
    if (found.length > 0) return found;
    const what =
      typeof key === 'string'
        ? `${key}, and ${explainUnknownName(key, this, NONE, 'no bean')}`
        : `${showQuery({ type: key })}, ${explainMissing({ type: key }, this)}`;
    this.findings.report({ code: 'missing-bean', message: `The option only asks for ${what}` });
    return NONE;
  }

  #restrict(): void {
    const isKept = (bean: BeanDefinition): boolean => this.#planned.has(bean) || bean.origin.kind === 'built-in';
    for (const bean of this.catalog.beans)
      if (!isKept(bean)) this.leftOut.set(bean, 'nothing in the option only needs it');
    const whole = this.catalog;
    this.catalog = whole.restrictedTo(isKept);
    // The `@` keys of every bean have been read, since they take part in choosing.
    const matters = ({ bean }: Problem): boolean =>
      bean === undefined || !whole.inspect(bean) || this.catalog.inspect(bean) !== undefined;
    this.findings.take().filter(matters).forEach(this.findings.report);
  }

  /** Puts the beans that lead to an unfilled point in front of its message. */
  #reportNeeds(beans: readonly PlannedBean[]): void {
    if (this.#needs.length === 0) return;
    const users = new Map<PlannedBean, PlannedBean>();
    for (const user of beans) {
      for (const input of user.inputs)
        for (const bean of beansIn(input).keys()) if (!users.has(bean)) users.set(bean, user);
    }
    for (const [bean, problem] of this.#needs.splice(0)) {
      const chain = new Set([bean]);
      for (const link of chain) if (chain.size < 4 && users.has(link)) chain.add(users.get(link)!);
      const names = [...chain].reverse().map((link) => link.definition.name);
      this.findings.report({ ...problem, message: [...names, problem.message].join(' -> ') });
    }
  }

  /** An override with a misspelt name would leave the real bean at work in a test. */
  #warnOfUnused(added: readonly BeanDefinition[]): void {
    if (added.length === 0) return;
    const used = new Set(
      this.beans.flatMap((user) =>
        user.inputs.flatMap((input) => [...beansIn(input).keys()].map((it) => it.definition)),
      ),
    );
    for (const { name } of added.filter((bean) => !used.has(bean) && !this.leftOut.has(bean))) {
      const message = `The override ${name} replaces no bean, and no bean uses it.${didYouMean(name, this.catalog.names())}`;
      this.findings.warn({ code: 'unused-option', message, bean: name });
    }
  }
}
