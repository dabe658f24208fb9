import { Descriptions } from '../../describe/descriptions.js';
import { knownKeys } from '../../describe/keys.js';
import {
  at,
  isAsyncFunction,
  type BeanDefinition,
  type Call,
  type Construction,
  type Injection,
  type Shape,
} from '../../model/definitions.js';
import { markOf, NONE } from '../../model/marks.js';
import { nearest, suggest } from '../../model/names.js';
import {
  ABSENT,
  addAction,
  addInput,
  addSetting,
  argumentStep,
  constantStep,
  type OpenBean,
} from '../../model/steps.js';
import type { Written } from '../../model/values.js';
import { publicName } from '../../model/wrapping.js';
import type { Report } from '../../problems/problem.js';
import { complaint } from '../../properties/complaints.js';
import { BeanSettings } from '../evaluate/bean-settings.js';
import type { BlankLine } from '../evaluate/blank-lines.js';
import { isDirective } from '../evaluate/directives.js';
import { checkRequired, planAssignments, settingRecord } from './assignments.js';
import { planHooks, planNamedMethod, planStart } from './hooks.js';
import { planLiteral, refuseSettings } from './literals.js';
import { isLiveSetting, liveKeysOf } from './live-keys.js';
import { Points, type FilledPoint } from './points.js';
import { StaticMembers } from './static-members.js';

/** Fills in the step of one bean: what it is made from, and what is then done to it, in that order. */
export class Assembler {
  constructor(
    readonly points: Points,
    readonly statics: StaticMembers,
    readonly classes: Descriptions,
    readonly blankLines: readonly BlankLine[],
    readonly report: Report,
  ) {}

  assemble(bean: OpenBean, settings: BeanSettings | undefined): void {
    const { definition } = bean;
    const { recipe, shape } = definition;
    if (definition.problems.length > 0) definition.problems.forEach((problem) => this.report(problem));
    if (recipe.kind === 'unknown') return;
    if (this.blankLines.length > 0) this.#checkBlankKeys(definition);

    this.#planMaking(bean, settings);
    if (shape) {
      this.#planActions(bean, shape, settings);
    } else if (recipe.kind === 'value' && definition.origin.kind !== 'override') {
      if (settings) refuseSettings(settings, this.points.evaluator.values);
      this.points.extensions.warnOfUnwrapped(definition);
    }
    if (settings) this.#recordDirectives(bean, settings);
    // A list that has grown by pushing keeps room for more, which is a fifth of a small bean's memory.
    bean.inputs = bean.inputs.slice();
    bean.reasons = bean.reasons.slice();
  }

  /** A misspelt key would otherwise show only in the deployment that sets its variable. */
  #checkBlankKeys(bean: BeanDefinition): void {
    for (const { entry } of this.blankLines.filter((line) => line.bean === publicName(bean) && !line.isDeclaration)) {
      const keys = [...knownKeys(bean), ...(bean.class ? this.classes.of(bean.class).fields.keys() : NONE)];
      const meant = keys.includes(entry.key) || bean.wraps ? undefined : nearest(entry.key, keys);
      const text = `the bean ${bean.name} shows no key ${entry.key}, which matters once this line counts.${suggest(entry.key, meant)}`;
      if (meant)
        this.points.evaluator.values.findings.warn(
          complaint({ bean: bean.name, place: entry }, 'unknown-property', text),
        );
    }
  }

  /** The `@` keys that name no method have shaped the definition already. */
  #recordDirectives(bean: OpenBean, settings: BeanSettings): void {
    for (const [key, lines] of settings.byKey) {
      if (!isDirective(key) || bean.settings.some((setting) => setting.key === key)) continue;
      const value = this.points.evaluator.setting(settings, lines);
      addSetting(bean, settingRecord('container', lines, value, settings), {}, constantStep(undefined));
    }
  }

  #planMaking(bean: OpenBean, settings: BeanSettings | undefined): void {
    const { evaluator } = this.points;
    const { recipe, factory } = bean.definition;
    switch (recipe.kind) {
      case 'expression':
        planLiteral(bean, recipe, settings, evaluator);
        break;
      case 'link': {
        // A declaration may have taken the target's name since.
        const { catalog } = evaluator;
        const target = catalog.inspect(publicName(recipe.target)) ?? recipe.target;
        addInput(bean, evaluator.steps.of(target), { label: 'instance', reason: 'several bindings share it' });
        break;
      }
      case 'argument':
        addInput(bean, argumentStep(0), { label: 'object', reason: 'the caller gives it' });
        break;
      case 'call':
        if (factory && !recipe.receiver) {
          addInput(bean, evaluator.steps.of(factory), { label: 'factory', reason: 'its method makes this bean' });
        }
        bean.isAsync = recipe.isAsync;
        this.#planParameters(bean, recipe, settings);
        break;
      case 'construct':
        this.#planParameters(bean, recipe, settings);
        break;
    }
  }

  #planParameters(bean: OpenBean, { points, args }: Construction | Call, settings: BeanSettings | undefined): void {
    bean.argumentsStart = bean.inputs.length;
    points.forEach((point, index) => {
      addFilled(
        bean,
        this.points.fill({ point, holder: bean, settings, isMember: false, isConstructor: true }, args[index]),
      );
    });
    if (args.length > points.length) this.#planFurtherArguments(bean, args, points.length, settings);
    bean.argumentsEnd = bean.inputs.length;
  }

  /** The arguments that a declaration gives beyond the points. */
  #planFurtherArguments(
    bean: OpenBean,
    args: readonly Written[],
    from: number,
    settings: BeanSettings | undefined,
  ): void {
    const { evaluator } = this.points;
    args.forEach((argument, index) => {
      if (index < from) return;
      const inSight = settings ?? new BeanSettings(bean.definition);
      const place = argument.entry;
      const value = evaluator.values.untyped(evaluator.argument(inSight, argument), inSight.sourceOf(place));
      addInput(bean, value.step, { label: `argument ${index + 1}`, reason: 'the declaration gives it', value, place });
    });
  }

  #planActions(bean: OpenBean, shape: Shape, settings: BeanSettings | undefined): void {
    const { evaluator, extensions } = this.points;
    const { definition } = bean;
    if (definition.class) extensions.checkNeeds(definition, definition.class);
    const hasNothingToDo =
      shape.allMembers.length === 0 &&
      shape.injections.length === 0 &&
      shape.statics.length === 0 &&
      !settings &&
      extensions.isEmpty;
    if (hasNothingToDo && definition.recipe.kind === 'construct') return;
    this.#planStatics(bean, shape);
    for (const injection of shape.injections) {
      if (injection.member.kind === 'method') this.#planMethod(bean, injection, settings);
      else this.#planField(bean, injection, settings);
    }
    if (definition.recipe.kind === 'call') {
      addAction(bean, { kind: 'check-result', planned: shape.members, keys: [...(settings?.byKey.keys() ?? NONE)] });
    }
    checkRequired(definition, shape, settings, this.blankLines, this.report);
    const live = liveKeysOf(bean, shape, settings, evaluator);
    if (settings) planAssignments(bean, settings, this.points, this.classes, live?.keys ?? NONE);
    if (live) addAction(bean, live);
    if (definition.origin.kind === 'built-in') return;

    extensions.planInterception(bean, (entry) => {
      const start = bean.inputs.length;
      for (const filled of this.points.ofExtension(entry, bean)) addFilled(bean, filled);
      return start;
    });
    extensions.planStage('beforeInit', bean);
    const start = settings && planNamedMethod('@start', bean, settings, evaluator);
    planHooks(bean, shape, settings, evaluator);
    extensions.planStage('afterInit', bean);
    planStart(bean, shape, start);
  }

  #planStatics(bean: OpenBean, shape: Shape): void {
    const { definition } = bean;
    const { recipe, factory } = definition;
    const isStaticMethod = recipe.kind === 'call' && recipe.receiver !== undefined;
    const classes = isStaticMethod && factory?.shape ? [...shape.statics, ...factory.shape.statics] : shape.statics;
    for (const type of classes) {
      const reason = { label: `static members of ${type.name}`, reason: 'they are injected first' };
      addInput(bean, this.statics.stepFor(type, definition), reason);
    }
  }

  #planMethod(bean: OpenBean, { member, points }: Injection, settings: BeanSettings | undefined): void {
    const filled = points.map((point) => this.points.fill({ point, holder: bean, settings, isMember: false }));
    const start = bean.inputs.length;
    for (const point of filled) addFilled(bean, point);
    const getsNothing = filled.length > 0 && filled.every(({ step }) => step === ABSENT);
    const [isOptional, isLive] = [markOf(member.marks, 'optional') !== undefined, markOf(member.marks, 'live')];
    if (getsNothing && isOptional && !isLive) return;
    bean.isAsync ||= isAsyncFunction(member.method);
    const call = { member, start, end: bean.inputs.length };
    addAction(bean, isLive ? { kind: 'live-call', ...call, isOptional } : { kind: 'inject-method', ...call });
  }

  #planField(bean: OpenBean, injection: Injection, settings: BeanSettings | undefined): void {
    const {
      member,
      points: [point],
      needsExtension,
    } = injection;
    if (!point || (needsExtension && !this.points.extensions.supplierOf(point, 'by-annotation'))) return;
    const isLive = markOf(member.marks, 'live') !== undefined;
    if (isLive && isLiveSetting(member, point, settings, this.points.evaluator)) return;
    const { label } = point;
    const filled = this.points.fill({ point, holder: bean, settings, isMember: !point.provider && !isLive });
    const { step, conversion } = filled;
    const input = addFilled(bean, filled);
    if (isLive && member.kind !== 'field')
      return addAction(bean, { kind: 'live-call', member, start: input, end: input + 1, isOptional: true });
    if (step === ABSENT) return;
    if (!isLive) {
      addAction(bean, { kind: 'inject-field', label, member, input, conversion });
      return;
    }
    if (step.kind === 'provider' && step.target === ABSENT && (point.name === undefined || member.isPrivate)) return;
    if (member.isPrivate) {
      const message = `@Live cannot watch the private field ${String(member.name)}. Inject a provider(...) there.`;
      this.report({ code: 'bad-decorator', message, ...at(bean.definition) });
    }
    addAction(bean, { kind: 'watch-field', label, name: member.name, input });
  }
}

function addFilled(bean: OpenBean, { step, reason, setting }: FilledPoint): number {
  return setting ? addSetting(bean, setting, reason, step).input : addInput(bean, step, reason);
}
