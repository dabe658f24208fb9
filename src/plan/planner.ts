import type { Blueprint } from '../model/blueprint.js';
import type { BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { WiringPlan } from '../model/plan.js';
import type { PlannedBean } from '../model/steps.js';
import type { Type } from '../model/types.js';
import { needsOwnName, outermost, settingsOf } from '../model/wrapping.js';
import { Reporter } from '../problems/reporter.js';
import { Findings } from '../problems/findings.js';
import { complaint } from '../properties/complaints.js';
import { Assembler } from './assemble/assembler.js';
import { ExtensionRules } from './assemble/extension-rules.js';
import { Points } from './assemble/points.js';
import { StaticMembers } from './assemble/static-members.js';
import { BeanSteps } from './choose/bean-steps.js';
import { Catalog } from './choose/catalog.js';
import { Chooser } from './choose/chooser.js';
import { Explanations, showQuery } from './choose/explanations.js';
import { overrideByName, overrideByType } from './choose/overrides.js';
import { selectBeans } from './choose/selection.js';
import { followWrappedScopes } from './choose/wrappers.js';
import { BeanMembers } from './evaluate/bean-members.js';
import { BeanSettings } from './evaluate/bean-settings.js';
import { applyDirectives } from './evaluate/directives.js';
import { Evaluator } from './evaluate/evaluator.js';
import { Fitting } from './evaluate/fitting.js';
import { References } from './evaluate/references.js';
import { concealSettings, noteSecretsOf } from './evaluate/secrecy.js';
import { Values } from './evaluate/values.js';
import { Variables } from './evaluate/variables.js';
import { LatePlanner } from './late-planner.js';
import { checkGraph } from './verify/graph-checks.js';
import { reportUnfilled, warnOfUnusedOverrides } from './verify/users.js';

/**
 * The third stage: definitions become a graph of steps, and every mistake a problem. It runs no bean's code. This class
 * puts the parts together and calls them in order; none of them knows it.
 */
export class Planner implements WiringPlan {
  readonly beans: readonly PlannedBean[];
  readonly eager: readonly PlannedBean[];
  readonly container: PlannedBean;
  readonly late: LatePlanner;
  readonly catalog: Catalog;
  readonly members: BeanMembers;
  /** The scopes that some bean has. */
  readonly scopes = new Set<string>();

  readonly #chooser: Chooser;
  readonly #explanations: Explanations;
  readonly #steps: BeanSteps;
  readonly #evaluator: Evaluator;
  readonly #points: Points;
  readonly #statics: StaticMembers;
  readonly #assembler: Assembler;
  readonly #parentsSettings: Blueprint['settings'] | undefined;
  /** The settings whose `@` keys have been read, until their beans are assembled. */
  readonly #openSettings = new Map<BeanDefinition, BeanSettings>();

  constructor(
    readonly blueprint: Blueprint,
    readonly findings: Findings,
    readonly reporter: Reporter,
    parent: Planner | undefined,
  ) {
    const { classes } = blueprint;
    const catalog = selectBeans(blueprint, parent?.catalog, findings.report);
    const extensions = new ExtensionRules(blueprint.extensions, classes, findings);
    const values = new Values(findings, extensions.converters);
    this.catalog = catalog;
    this.#parentsSettings = parent?.blueprint.settings;
    this.#chooser = new Chooser(catalog);
    this.#explanations = new Explanations(catalog, classes, () => findings.problemCount + this.#points.unfilled.length);
    this.#steps = new BeanSteps(parent && parent.#steps);
    this.members = new BeanMembers(catalog, blueprint, values);
    const references = new References(
      catalog,
      this.members,
      findings,
      reporter.secrets,
      parent && parent.#evaluator.references,
    );
    this.#evaluator = new Evaluator(catalog, this.#steps, this.#explanations, values, reporter.secrets, references);
    this.#points = new Points(this.#chooser, this.#evaluator, new Fitting(catalog, values), extensions);
    this.#statics = new StaticMembers(classes, this.#steps, parent && parent.#statics);
    this.#assembler = new Assembler(this.#points, this.#statics, findings.report);
    this.late = new LatePlanner(blueprint, this.#chooser, this.#explanations, this.#steps, extensions, reporter, () =>
      this.#completeLate(),
    );

    noteSecretsOf(blueprint.definitions, reporter.secrets);
    const addedOverrides = this.#applyOverridesAndDirectives();
    const roots = blueprint.only?.flatMap((key) => this.#beansOfOnly(key));
    for (const bean of roots ?? catalog.beans) this.#steps.of(bean);
    if (!roots) this.#statics.planThoseOfOtherClasses();
    this.container = this.#steps.of(blueprint.container);
    this.#verify(this.#assembleNew(), (bean) => bean.level === this.#steps.level);
    if (roots) this.#leaveOutUnneeded();

    this.beans = catalog.beans.filter((bean) => bean.origin.kind !== 'built-in').map((bean) => this.#steps.of(bean));
    const isEager = ({ definition: bean }: PlannedBean): boolean =>
      bean.scope === 'singleton' && (!bean.lazy || Boolean(roots?.includes(bean)));
    this.eager = [...this.#statics.own, ...this.beans.filter(isEager)];
    warnOfUnusedOverrides(addedOverrides, this.beans, catalog, findings.warn);
  }

  /**
   * `@primary` decides which bean an override by type replaces, and may itself refer to one that is overridden by name.
   * Gives the overrides by name that replaced nothing.
   */
  #applyOverridesAndDirectives(): BeanDefinition[] {
    const { overrides } = this.blueprint;
    const added: BeanDefinition[] = [];
    for (const [key, value] of overrides) {
      const double = typeof key === 'string' ? overrideByName(key, value, this.#chooser) : undefined;
      if (double) added.push(double);
    }
    new Variables(this.blueprint, this.catalog, this.findings).apply();
    this.#readDirectives();
    followWrappedScopes(this.catalog.beans);
    for (const [key, value] of overrides) {
      if (typeof key !== 'string') overrideByType(key, value, this.#chooser, this.findings.report);
    }
    return added;
  }

  #readDirectives(): void {
    const { blueprint, catalog } = this;
    if (blueprint.settings.size === 0) return;
    for (const bean of catalog.beans) {
      const settings = bean.origin.kind === 'override' ? undefined : this.#settingsOf(bean);
      if (!settings) continue;
      this.#openSettings.set(bean, settings);
      applyDirectives(settings, blueprint.scopes, this.#evaluator);
    }
    for (const [alias, bean] of catalog.aliases) {
      const [setting] = settingsOf(alias, blueprint.settings)?.values() ?? NONE;
      if (!setting) continue;
      const message = `the name ${outermost(alias).name} is an alias of ${bean.name}, and has no settings of its own. Move them to ${bean.name}.properties.`;
      this.findings.report(complaint({ bean: alias.name, place: setting.entry }, 'unknown-property', message));
    }
  }

  #settingsOf(bean: BeanDefinition): BeanSettings | undefined {
    const byKey = settingsOf(bean, this.blueprint.settings);
    if (!byKey || bean.origin.kind === 'built-in') return undefined;
    const settings = new BeanSettings(bean, byKey);
    // What a child inherits is meant for the parent's bean, and its wrapper of that need not take it.
    const inherited = needsOwnName(bean, bean.name) ? this.#parentsSettings?.get(bean.name) : undefined;
    for (const [key, { entry }] of inherited ?? NONE) {
      if (byKey.get(key)?.entry === entry) settings.referredTo.add(key);
    }
    concealSettings(settings, this.reporter.secrets);
    return settings;
  }

  #beansOfOnly(key: Type | string): readonly BeanDefinition[] {
    const { catalog } = this;
    let what: string;
    if (typeof key === 'string') {
      const bean = catalog.inspect(key) ?? catalog.named(key);
      if (bean) return [bean];
      what = `${key}, and ${this.#explanations.unknownBean(key)}`;
    } else {
      const beans = catalog.ofType(key);
      if (beans.length > 0) return beans;
      what = `${showQuery({ type: key })}, ${this.#explanations.missing({ type: key })}`;
    }
    this.findings.report({ code: 'missing-bean', message: `The option only asks for ${what}` });
    return NONE;
  }

  #assembleNew(): PlannedBean[] {
    return this.#steps.drain((step) => {
      const bean = step.definition;
      this.#assembler.assemble(step, this.#openSettings.get(bean) ?? this.#settingsOf(bean));
      this.#openSettings.delete(bean);
      this.scopes.add(bean.scope);
    });
  }

  #verify(beans: readonly PlannedBean[], isNew: (bean: PlannedBean) => boolean): void {
    const { report } = this.findings;
    reportUnfilled(this.#points.unfilled.splice(0), beans, report);
    checkGraph(beans, isNew, report);
  }

  /** Applies the option `only`. */
  #leaveOutUnneeded(): void {
    const { catalog, findings } = this;
    const whole = catalog.restrictTo((bean) => this.#steps.has(bean), 'nothing in the option only needs it');
    this.#chooser.reconsider(whole);
    // The `@` keys of every bean have been read, since they take part in choosing.
    const isLeftOut = (name: string): boolean => whole.inspect(name) !== undefined && !catalog.inspect(name);
    const { problems, warnings } = findings.take();
    warnings.forEach(findings.warn);
    for (const problem of problems) {
      if (problem.bean === undefined || !isLeftOut(problem.bean)) findings.report(problem);
    }
  }

  /** Plans the steps that have been asked for since the start. Throws if they have problems. */
  #completeLate(): void {
    const { findings, reporter } = this;
    if (this.#steps.isIdle && findings.isEmpty) return;
    const beans = this.#assembleNew();
    const fresh = new Set(beans);
    this.#verify(beans, (bean) => fresh.has(bean));
    try {
      const problems = reporter.conclude(findings, NONE);
      if (problems.length > 0) throw reporter.error(problems);
    } catch (error) {
      this.#steps.discard(beans);
      throw error;
    }
  }
}
