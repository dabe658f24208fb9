import type { PlaceInClass } from '../problems/positions.js';
import type { Finding } from '../problems/problem.js';
import type { Action, NamedMethod } from './actions.js';
import { isReplaceable, type BeanDefinition, type Point } from './definitions.js';
import type { SuppliedPoint } from './extensions.js';
import { NONE } from './marks.js';
import type { PlannedSetting, ValueFacts } from './settings.js';
import type { Type } from './types.js';
import type {
  CollectionName,
  Converters,
  ScalarName,
  Schema,
  UntypedReading,
  ValueSource,
  ValueType,
} from './values.js';

/** A node of the plan: something that can be had once its `inputs` are. Steps are records, and hold no code of ours. */
export type Step = PlannedBean | Constant | Argument | Computed | Supplied | ProviderStep | LocatorStep;

/** How one bean is built. */
export interface PlannedBean {
  readonly kind: 'bean';
  readonly definition: BeanDefinition;
  /** The depth of its container among parents and children. */
  readonly level: number;
  readonly inputs: readonly Step[];
  /** One for each input. */
  readonly reasons: readonly InputReason[];
  /** One for each key that a file or a variable sets. */
  readonly settings: readonly PlannedSetting[];
  /** The inputs from here up to `argumentsEnd` go to the constructor or function. Before them stands the factory, if any. */
  readonly argumentsStart: number;
  readonly argumentsEnd: number;
  /** What is done to the object after it is made, in order. */
  readonly actions: readonly Action[];
  /** The method that `@stop` names. */
  readonly stop: NamedMethod | undefined;
  /** The method that `@destroy` names. */
  readonly destroy: NamedMethod | undefined;
  /** Set when one of its functions is declared `async`. */
  readonly isAsync: boolean;
  /** How many arguments the caller has to give. */
  readonly assisted: number;
}

/** A bean's step while it is being assembled. Nothing else can write to a step. */
export type OpenBean = { -readonly [K in keyof PlannedBean]: PlannedBean[K] } & {
  inputs: Step[];
  reasons: InputReason[];
};

/** A setting that has no place among its bean's inputs yet. */
export type OpenSetting = Omit<PlannedSetting, 'input'> & { readonly value: PlannedValue };

/** A value that is no object, and is known at planning. */
export interface Constant {
  readonly kind: 'constant';
  readonly inputs: readonly Step[];
  readonly value: unknown;
}

/** What the caller of `createBean`, `initBean` or `invoke` gave. */
export interface Argument {
  readonly kind: 'argument';
  readonly inputs: readonly Step[];
  readonly index: number;
}

/** A list, a text with beans in it, a converted value. It is computed once for each object of its bean. */
export interface Computed {
  readonly kind: 'computed';
  readonly inputs: readonly Step[];
  readonly operation: Operation;
  readonly source: ValueSource;
  readonly isSecret: boolean;
}

/** What is done with the values of a computed step's inputs. */
export type Operation =
  | { readonly kind: 'join' }
  /** The items of a comma list: those of each list or text among the inputs, and any other input itself. */
  | { readonly kind: 'items' }
  | Collect
  | ReadMember
  | { readonly kind: 'literal'; readonly name: ScalarName }
  /** Text is read as this type, and anything else stays as it is. */
  | { readonly kind: 'read-text'; readonly as: 'Boolean' | 'Number' }
  | Conversion;

/** Makes a collection of the inputs. */
export interface Collect {
  readonly kind: 'collect';
  readonly into: CollectionName;
  readonly keys: readonly string[];
  /** For each input, whether it is a list whose items go in one by one. */
  readonly spreads?: readonly boolean[] | undefined;
}

/** Reads `db.url` of the bean `cfg`, for `${cfg.db.url}`. */
export interface ReadMember {
  readonly kind: 'member';
  readonly bean: string;
  readonly path: readonly string[];
  /** Planning has made sure that the member is there. */
  readonly isChecked: boolean;
}

/** Converts a value to a type, and checks it against a schema. */
export interface Conversion {
  readonly kind: 'convert';
  readonly type: ValueType | undefined;
  readonly converters: Converters;
  readonly schema?: Schema | undefined;
  /** The type is the member's own, and not one that `@Property` states. */
  readonly isInferred?: boolean;
  /** The converters that have dependencies, which are the further inputs in this order. */
  readonly dependent?: readonly { readonly type: Type; readonly count: number }[] | undefined;
  /** A literal has given the value its type. */
  readonly isLiteral?: boolean;
}

/** What an extension gives for a point. */
export interface Supplied {
  readonly kind: 'supplied';
  readonly inputs: readonly Step[];
  readonly holder: BeanDefinition;
  readonly point: Point;
  readonly extension: string;
  /** It gets the inputs after the point. */
  readonly supply: (point: SuppliedPoint, ...dependencies: unknown[]) => unknown;
  /** The annotation's argument. */
  readonly value: unknown;
}

/** A provider. Its target is no input, which is how it breaks a cycle. */
export interface ProviderStep {
  readonly kind: 'provider';
  readonly inputs: readonly Step[];
  readonly target: Step;
  readonly holder: PlannedBean;
}

/** A locator. Its inputs are the providers of all beans of its type. */
export interface LocatorStep {
  readonly kind: 'locator';
  readonly inputs: readonly ProviderStep[];
  /** The position of the bean that `get` gives, or why it gives none. */
  readonly choice: number | Finding;
}

/** What is known of a value before anything runs. */
export interface PlannedValue extends ValueFacts {
  readonly step: Step;
  /** Characters or items when expanded, as far as they can be told. */
  readonly size: number;
  /** How deep its collections nest. */
  readonly depth: number;
  /** `literal` has its type already; `text` is plain text of the file. */
  readonly form: 'literal' | 'text' | 'other';
  readonly untypedAs?: UntypedReading | undefined;
  /** The same as a list, if it is written as beans with commas between them. */
  readonly asList?: { readonly items: PlannedValue; readonly separator: string } | undefined;
}

/** Why an input is there. */
export interface InputReason {
  readonly label: string;
  readonly reason: string;
  /** All the beans that fitted, if there was a choice. */
  readonly among?: readonly BeanDefinition[] | undefined;
  readonly place?: PlaceInClass;
  /** The name that a point has asked for, if no setting has given it a value. */
  readonly name?: string | undefined;
  readonly value?: PlannedValue;
  /** The key or its value can be checked only against the finished object. */
  readonly needsObject?: boolean;
}

/** The step of a bean, with no inputs and no actions yet. */
export function plannedBean(definition: BeanDefinition, level: number): OpenBean {
  return {
    kind: 'bean',
    definition,
    level,
    inputs: [],
    reasons: [],
    settings: NONE,
    argumentsStart: 0,
    argumentsEnd: 0,
    actions: NONE,
    stop: undefined,
    destroy: undefined,
    isAsync: false,
    assisted: 0,
  };
}

/** Adds an input to a bean, and gives its position. */
export function addInput(bean: OpenBean, step: Step, reason: InputReason): number {
  bean.inputs.push(step);
  bean.reasons.push(reason);
  return bean.inputs.length - 1;
}

/** Adds a setting to a bean, and its value as an input. */
export function addSetting(
  bean: OpenBean,
  setting: OpenSetting,
  reason?: Partial<InputReason>,
  step = setting.value.step,
): PlannedSetting {
  const { key: label, value, source } = setting;
  const input = addInput(bean, step, { label, reason: 'a setting gives it', value, place: source.place, ...reason });
  const record = Object.assign(setting, { input });
  if (bean.settings === NONE) bean.settings = [];
  (bean.settings as PlannedSetting[]).push(record);
  return record;
}

/** Adds an action after those that a bean has. */
export function addAction(bean: OpenBean, action: Action): void {
  bean.actions = [...bean.actions, action];
}

/** The step of a value that is known. */
export function constantStep(value: unknown): Constant {
  return { kind: 'constant', inputs: NONE, value };
}

/** The step of one of the caller's arguments. */
export function argumentStep(index: number): Argument {
  return { kind: 'argument', inputs: NONE, index };
}

/** The step of a value that is computed from others. */
export function computedStep(
  operation: Operation,
  inputs: readonly Step[],
  source: ValueSource,
  isSecret = false,
): Computed {
  return { kind: 'computed', inputs, operation, source, isSecret };
}

/** The step of a provider that `holder` is given. */
export function providerStep(target: Step, holder: PlannedBean): ProviderStep {
  return { kind: 'provider', inputs: NONE, target, holder };
}

/** An optional point with nothing to fill it. */
export const ABSENT = constantStep(undefined);

/** Narrows a step to a bean's. */
export function isBeanStep(step: Step): step is PlannedBean {
  return step.kind === 'bean';
}

/** Like `inputs`, and through providers too. */
export function allEdges(step: Step): readonly Step[] {
  return step.kind === 'provider' ? [step.target] : step.inputs;
}

/** The beans that a step is made of, and whether a provider stands before each. */
export function beansIn(start: Step): Map<PlannedBean, boolean> {
  const beans = new Map<PlannedBean, boolean>();
  const steps = new Map([[start, false]]);
  for (const [step, viaProvider] of steps) {
    if (step.kind === 'bean') {
      beans.set(step, viaProvider);
      continue;
    }
    for (const next of allEdges(step)) {
      if (!steps.has(next)) steps.set(next, viaProvider || step.kind === 'provider');
    }
  }
  return beans;
}

/** The beans that a bean is given, directly or through providers. */
export function dependenciesOf(bean: PlannedBean): Set<PlannedBean> {
  return new Set(bean.inputs.flatMap((input) => [...beansIn(input).keys()]));
}

/** Whether a value is made of a bean that `replaceBean` may change. Literals are looked through, and other beans are not. */
export function restsOnReplaceable(start: Step): boolean {
  const steps = new Set([start]);
  for (const step of steps) {
    if (step.kind === 'bean' && isReplaceable(step.definition)) return true;
    if (step.kind !== 'bean' || step.definition.recipe.kind === 'expression')
      for (const next of allEdges(step)) steps.add(next);
  }
  return false;
}

/** The steps within a value that read a member of a bean. */
export function memberReadsIn(start: Step): (Computed & { readonly operation: ReadMember })[] {
  const steps = new Set([start]);
  for (const step of steps) {
    if (step.kind === 'computed') step.inputs.forEach((input) => steps.add(input));
  }
  return [...steps].filter(
    (step): step is Computed & { operation: ReadMember } =>
      step.kind === 'computed' && step.operation.kind === 'member',
  );
}
