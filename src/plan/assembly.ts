import { at, isAsyncFunction, type Injection, type Point } from '../model/definitions.js';
import type { Provider } from '../model/dependencies.js';
import { markOf, NONE } from '../model/marks.js';
import { classOf } from '../model/types.js';
import type { Expression } from '../model/values.js';
import { isFilledBySettings } from './collections.js';
import { isDirective } from './directives.js';
import type { Namespace } from './evaluator.js';
import { callMethod, planHooks } from './hooks.js';
import type { Planner } from './planner.js';
import { PointFiller } from './points.js';
import { checkRequired, planEntries, planSettings } from './settings.js';
import { ABSENT, argument, FAILED, type PlannedBean } from './steps.js';

/** Plans one bean: what it is made from, and what is then done to it, in that order. */
export function assemble(bean: PlannedBean, namespace: Namespace | undefined, planner: Planner): void {
  const { definition } = bean;
  const { recipe, shape, factory } = definition;
  definition.problems.forEach(planner.findings.report);
  if (recipe.kind === 'unknown') return;
  const filler = new PointFiller(planner, bean, namespace);
  if (recipe.kind === 'expression') planLiteral(bean, namespace, planner);
  else if (recipe.kind === 'given' && !recipe.token)
    bean.add(argument(0), { label: 'object', reason: 'the caller gives it' });
  else if ('points' in recipe) {
    if (recipe.kind === 'call' && factory && !recipe.receiver)
      bean.add(planner.beanOf(factory), { label: 'factory', reason: 'its method makes this bean' });
    planParameters(bean, recipe.points, recipe.args, filler);
    bean.isAsync = recipe.kind === 'call' && recipe.isAsync;
  }
  if (!shape) {
    if (namespace && recipe.kind === 'value' && definition.origin.kind !== 'override')
      refuseSettings(namespace, planner);
    return;
  }
  const statics =
    factory && recipe.kind === 'call' && recipe.receiver
      ? [...shape.statics, ...(factory.shape?.statics ?? NONE)]
      : shape.statics;
  for (const type of statics)
    bean.add(planner.staticsOf(type, definition), {
      label: `static members of ${type.name}`,
      reason: 'they are injected first',
    });
  for (const injection of shape.injections) planInjection(bean, injection, filler);
  if (recipe.kind === 'call') planResultCheck(bean, namespace, planner);
  if (shape.properties.size > 0) checkRequired(definition, namespace, planner);
  if (namespace) planSettings(bean, namespace, filler.used, planner);
  if (definition.origin.kind === 'built-in') return;
  const { extensions } = planner;
  extensions.planInterception(bean, planner.findings.report);
  extensions.planStage('beforeInit', bean);
  planHooks(bean, namespace, planner);
  extensions.planStage('afterInit', bean);
}

function planParameters(
  bean: PlannedBean,
  points: readonly Point[],
  args: readonly Expression[],
  filler: PointFiller,
): void {
  const { definition } = bean;
  const { evaluator } = filler.planner;
  bean.first = bean.inputs.length;
  points.forEach((point, index) => {
    const { step, wire } = filler.fill(point, args[index]);
    bean.add(step, wire);
  });
  for (let index = points.length; index < args.length; index++) {
    const { entry } = definition.declaration!;
    const value = evaluator.siteOf(entry, definition).untyped(evaluator.argument(filler.namespace!, args[index]!));
    bean.add(value.step, { label: `argument ${index + 1}`, reason: 'the declaration gives it', value, place: entry });
  }
  bean.end = bean.inputs.length;
}

function planInjection(bean: PlannedBean, { member, points, dormant }: Injection, filler: PointFiller): void {
  const name = String(member.name);
  if (dormant && !filler.supplied(points[0]!)) return;
  const filled = points.map((point) => filler.fill(point, undefined, member.kind !== 'method'));
  const from = bean.inputs.length;
  for (const { step, wire } of filled) bean.add(step, wire);
  if (member.kind === 'method') {
    if (markOf(member.marks, 'optional') && filled.length > 0 && filled.every(({ step }) => step === ABSENT)) return;
    bean.isAsync ||= isAsyncFunction(member.method);
    const run = (object: object, values: unknown[]): unknown =>
      callMethod(object, member.get(object), values.slice(from, from + points.length));
    return bean.act({ role: 'method', label: `${name}()`, run });
  }
  const { step, late } = filled[0]!;
  const { label } = points[0]!;
  if (step === ABSENT || (step.kind === 'deferred' && step.target === ABSENT && markOf(member.marks, 'live'))) return;
  if (!markOf(member.marks, 'live')) {
    const run = (object: object, values: unknown[]): void =>
      member.set(object, late ? late(values[from], member.get(object)) : values[from]);
    return bean.act({ role: 'field', label, run });
  }
  if (member.isPrivate) {
    const message = `@Live cannot watch the private field ${name}. Inject a provider(...) there.`;
    filler.planner.findings.report({ code: 'bad-decorator', message, ...at(bean.definition) });
  }
  const run = (object: object, values: unknown[]): void => {
    const provider = values[from] as Provider<unknown>;
    Object.defineProperty(object, member.name, { get: () => provider.get(), enumerable: true, configurable: true });
  };
  bean.act({ role: 'field', label, run });
}

/** A result may be of a class that planning has not seen. What that class asks for must not go unheeded in silence. */
function planResultCheck(bean: PlannedBean, namespace: Namespace | undefined, { blueprint }: Planner): void {
  const planned = new Set(bean.definition.shape!.members);
  const run = (object: object): void => {
    const { name } = classOf(object);
    const { injections, properties } = blueprint.classes.shapeOf(classOf(object));
    const isUnfilled = ({ member, points, dormant }: Injection): boolean =>
      !dormant && (member.kind !== 'field' || (!points[0]!.optional && member.get(object) === undefined));
    const stated = [...properties].filter(
      ([key, it]) => markOf(it.member.marks, 'property') && (it.required || namespace?.settings.has(key)),
    );
    const missed = [...injections.filter(isUnfilled), ...stated.map(([, it]) => it)].find(
      ({ member }) => !planned.has(member),
    );
    if (!missed) return;
    throw new Error(
      `The decorators on ${name}.${String(missed.member.name)} have no effect, since the class was not known beforehand. State it: @Bean(${name}), or declare the class itself.`,
    );
  };
  bean.act({ role: 'method', label: 'the check of its class', run });
}

function planLiteral(bean: PlannedBean, namespace: Namespace | undefined, planner: Planner): void {
  const { definition } = bean;
  const { entry } = definition.declaration!;
  const declared = planner.evaluator.declared(definition);
  const collection = isFilledBySettings(definition);
  if (namespace && collection && declared !== FAILED)
    return planEntries(bean, declared, collection, namespace, planner);
  // Outside text with no fallback stays text here without a warning; the points that take it know better.
  const value = declared.guess ? planner.evaluator.siteOf(entry, definition).untyped(declared) : declared;
  bean.add(value.step, { label: 'value', reason: 'the declaration gives it', value, place: entry });
  if (namespace && !collection) refuseSettings(namespace, planner);
}

function refuseSettings({ bean, settings }: Namespace, { evaluator }: Planner): void {
  const setting = [...settings.values()].find(({ entry }) => !isDirective(entry.key));
  if (!setting) return;
  const message = `the bean ${bean.name} is taken as it is, and has no settings. Among literals, only a Map or an Object has them.`;
  evaluator.siteOf(setting.entry, bean).report('unknown-property', message);
}
