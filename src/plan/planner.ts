import { Descriptions } from '../describe/descriptions.js';
import type { Blueprint } from '../model/blueprint.js';
import type { BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { ReplacedValues, WiringPlan } from '../model/plan.js';
import { Revision } from '../model/revisions.js';
import type { PlannedBean } from '../model/steps.js';
import type { Type } from '../model/types.js';
import { needsOwnName, publicName, settingsOf } from '../model/wrapping.js';
import { Findings } from '../problems/findings.js';
import { Reporter } from '../problems/reporter.js';
import { complaint } from '../properties/complaints.js';
import { Assembler } from './assemble/assembler.js';
import { ExtensionRules } from './assemble/extension-rules.js';
import { Points } from './assemble/points.js';
import { StaticMembers } from './assemble/static-members.js';
import { BeanSteps } from './choose/bean-steps.js';
import { Catalog } from './choose/catalog.js';
import { Chooser } from './choose/chooser.js';
import { Explanations, showQuery } from './choose/explanations.js';
import { overrideByName, overrideByType, withMocks } from './choose/overrides.js';
import { selectBeans } from './choose/selection.js';
import { followWrappedScopes } from './choose/wrappers.js';
import { BeanMembers } from './evaluate/bean-members.js';
import { BeanSettings } from './evaluate/bean-settings.js';
import { findBlankLines, hasOptionalLines, withoutLines, type BlankLine } from './evaluate/blank-lines.js';
import { readDirectives, shapesDefinition } from './evaluate/directives.js';
import { Evaluator } from './evaluate/evaluator.js';
import { Fitting } from './evaluate/fitting.js';
import { References } from './evaluate/references.js';
import { concealSettings, noteSecretsOf } from './evaluate/secrecy.js';
import { Values } from './evaluate/values.js';
import { Variables } from './evaluate/variables.js';
import { LatePlanner } from './late-planner.js';
import { checkGraph } from './verify/graph-checks.js';
import { reportUnfilled, warnOfUnusedOverrides } from './verify/users.js';

/** What a plan is made from. Planning changes none of it. */
export interface PlanInput {
  readonly blueprint: Blueprint;
  readonly classes: Descriptions;
  readonly replaced: ReplacedValues;
}

/** The beans that count, and their settings. */
interface Selected {
  readonly catalog: Catalog;
  readonly settings: Blueprint['settings'];
}

/**
 * The fourth stage: definitions become a graph of steps, and every mistake a problem. It runs no bean's code. This class
 * puts the parts together and calls them in order; none of them knows it.
 */
export class Planner implements WiringPlan {
  readonly beans: readonly PlannedBean[];
  readonly eager: readonly PlannedBean[];
  readonly container: PlannedBean;
  readonly late: LatePlanner;
  /** The given one, with the variables among its settings. */
  readonly blueprint: Blueprint;
  readonly catalog: Catalog;
  readonly evaluator: Evaluator;
  readonly blankLines: BlankLine[] = [];
  /** The scopes that some bean has. */
  readonly scopes = new Set<string>();

  readonly #extensions: ExtensionRules;
  readonly #chooser: Chooser;
  readonly #steps: BeanSteps;
  readonly #points: Points;
  readonly #statics: StaticMembers;
  readonly #assembler: Assembler;

  constructor(
    readonly input: PlanInput,
    readonly findings: Findings,
    readonly reporter: Reporter,
    readonly parent: Planner | undefined,
  ) {
    const { classes } = input;
    this.#extensions = new ExtensionRules(input.blueprint.extensions, classes, findings);
    noteSecretsOf(input.blueprint.definitions, reporter.secrets);

    // Each round gives new definitions. `@primary` decides which bean an override by type replaces, and may itself refer
    // to one that is overridden by name.
    const blueprint = this.#withoutBlankLines(input.blueprint);
    const selected = this.#select(blueprint, findings);
    this.blueprint = { ...blueprint, settings: selected.settings };
    let catalog = this.#withDirectives(selected.catalog);
    for (const override of blueprint.overrides) {
      if (typeof override.key !== 'string') catalog = overrideByType(override.key, override, catalog, findings.report);
    }
    const listed = blueprint.mock && blueprint.only?.flatMap((key) => beansListedAs(key, catalog));
    if (blueprint.mock && listed) catalog = withMocks(listed, blueprint.mock, catalog);
    this.catalog = catalog;
    this.evaluator = this.#evaluatorFor(
      { ...selected, catalog },
      findings,
      () => findings.problemCount + this.#points.unfilled.length,
    );
    const { steps, values, explanations } = this.evaluator;
    this.#steps = steps;
    this.#chooser = new Chooser(catalog);
    this.#points = new Points(this.#chooser, this.evaluator, new Fitting(catalog, values), this.#extensions);
    this.#statics = new StaticMembers(classes, steps, parent && parent.#statics);
    this.#assembler = new Assembler(this.#points, this.#statics, classes, this.blankLines, findings.report);
    const complete = (): void => this.#completeLate();
    this.late = new LatePlanner(
      this.blueprint,
      classes,
      this.#chooser,
      explanations,
      steps,
      this.#extensions,
      reporter,
      complete,
    );

    const roots = blueprint.only?.flatMap((key) => this.#beansOfOnly(key));
    for (const bean of roots ?? catalog.beans) steps.of(bean);
    if (!roots) this.#statics.planThoseOfOtherClasses();
    this.container = steps.of(blueprint.container);
    this.#verify(this.#assembleNew(), (bean) => bean.level === steps.level);
    if (roots)
      this.#chooser.reconsider(catalog.restrictTo((bean) => steps.has(bean), 'nothing in the option only needs it'));
    this.#refuseSettingsOfAliases();

    this.beans = catalog.beans.filter((bean) => bean.origin.kind !== 'built-in').map((bean) => steps.of(bean));
    const isEager = ({ definition: bean }: PlannedBean): boolean =>
      bean.scope === 'singleton' && (!bean.lazy || Boolean(roots?.includes(bean)));
    this.eager = [...this.#statics.own, ...this.beans.filter(isEager)];
    warnOfUnusedOverrides(blueprint.overrides, this.beans, catalog, findings.warn);
  }

  /** The beans that count, with the doubles by name and the variables laid over them. */
  #select(blueprint: Blueprint, findings: Findings): Selected {
    const { settings, variables, overrides, only } = blueprint;
    let catalog = selectBeans(blueprint, this.parent?.catalog, findings.report);
    for (const override of overrides) {
      if (typeof override.key === 'string') catalog = overrideByName(override.key, override, catalog);
    }
    if (variables.length === 0) return { catalog, settings };
    return new Variables(settings, this.input.classes, catalog, findings, only !== undefined).apply(variables);
  }

  /** Takes out the lines whose optional references find nothing, until those that then win all count. */
  #withoutBlankLines(given: Blueprint): Blueprint {
    let blueprint = given;
    while (hasOptionalLines(blueprint)) {
      const trial = new Findings();
      const selected = this.#select(blueprint, trial);
      const lines = findBlankLines(
        selected.settings,
        this.#evaluatorFor(selected, trial, () => Infinity),
      );
      if (lines.length === 0) break;
      const entries = new Set(lines.map(({ entry }) => entry));
      for (const warning of trial.take().warnings)
        if (warning.entry && entries.has(warning.entry)) this.findings.warn(warning);
      for (const line of lines) this.blankLines.push(line);
      blueprint = { ...blueprint, ...withoutLines(blueprint, lines) };
    }
    return blueprint;
  }

  #evaluatorFor({ catalog, settings }: Selected, findings: Findings, countProblems: () => number): Evaluator {
    const { classes, replaced } = this.input;
    const { secrets } = this.reporter;
    const above = this.parent?.evaluator;
    const values = new Values(findings, this.#extensions.converters, replaced);
    const members = new BeanMembers(catalog, settings, classes, values);
    const references = new References(catalog, members, findings, secrets, above?.references);
    const explanations = new Explanations(catalog, classes, countProblems);
    return new Evaluator(catalog, new BeanSteps(above?.steps), explanations, values, secrets, references);
  }

  /** Applies `@scope`, `@lazy` and `@primary`. Their mistakes are reported later, for the beans that are wanted. */
  #withDirectives(catalog: Catalog): Catalog {
    const { settings, scopes } = this.blueprint;
    const revision = new Revision();
    let trial: Evaluator | undefined;
    for (const bean of settings.size > 0 ? catalog.beans : NONE) {
      const byKey = settingsOf(bean, settings);
      if (!byKey || !shapesDefinition(byKey) || !takesSettings(bean)) continue;
      trial ??= this.#evaluatorFor({ catalog, settings }, new Findings(), () => Infinity);
      revision.change(bean, readDirectives(new BeanSettings(bean, byKey), scopes, trial));
    }
    followWrappedScopes(catalog.beans, revision);
    return catalog.revised(revision);
  }

  #refuseSettingsOfAliases(): void {
    for (const [alias, bean] of this.catalog.aliases) {
      const [setting] = settingsOf(alias, this.blueprint.settings)?.values() ?? NONE;
      if (!setting) continue;
      const message = `the name ${publicName(alias)} is an alias of ${bean.name}, and has no settings of its own. Move them to ${bean.name}.properties.`;
      this.findings.report(complaint({ bean: alias.name, place: setting.entry }, 'unknown-property', message));
    }
  }

  #settingsOf(bean: BeanDefinition): BeanSettings | undefined {
    const byKey = settingsOf(bean, this.blueprint.settings);
    if (!byKey || !takesSettings(bean)) return undefined;
    const settings = new BeanSettings(bean, byKey);
    // What a child inherits is meant for the parent's bean, and its wrapper of that need not take it.
    const inherited = needsOwnName(bean, bean.name) ? this.parent?.blueprint.settings.get(bean.name) : undefined;
    for (const [key, { entry }] of inherited ?? NONE) {
      if (byKey.get(key)?.entry === entry) settings.referredTo.add(key);
    }
    concealSettings(settings, this.reporter.secrets);
    if (this.catalog.owns(bean)) readDirectives(settings, this.blueprint.scopes, this.evaluator);
    return settings;
  }

  #beansOfOnly(key: Type | string): readonly BeanDefinition[] {
    const beans = beansListedAs(key, this.catalog);
    if (beans.length > 0) return beans;
    const { explanations } = this.evaluator;
    const what =
      typeof key === 'string'
        ? `${key}, and ${explanations.unknownBean(key)}`
        : `${showQuery({ type: key })}, ${explanations.missing({ type: key })}`;
    this.findings.report({ code: 'missing-bean', message: `The option only asks for ${what}` });
    return NONE;
  }

  #assembleNew(): PlannedBean[] {
    return this.#steps.drain((step) => {
      const bean = step.definition;
      this.#assembler.assemble(step, this.#settingsOf(bean));
      this.scopes.add(bean.scope);
    });
  }

  #verify(beans: readonly PlannedBean[], isNew: (bean: PlannedBean) => boolean): void {
    const { report } = this.findings;
    reportUnfilled(this.#points.unfilled.splice(0), beans, report);
    checkGraph(beans, isNew, report);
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

function beansListedAs(key: Type | string, catalog: Catalog): readonly BeanDefinition[] {
  return typeof key === 'string' ? [catalog.inspect(key) ?? catalog.named(key) ?? []].flat() : catalog.ofType(key);
}

/** The settings of a name do not concern a test double, or the container. */
function takesSettings({ origin }: BeanDefinition): boolean {
  return origin.kind !== 'override' && origin.kind !== 'built-in';
}
