import type { BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { Setting } from '../model/values.js';
import type { Place } from '../problems/error.js';

/** A node of the plan: something that can be had once its `inputs` are. */
export type Step = PlannedBean | Constant | Computed | Deferred | Argument;

export interface Constant {
  readonly kind: 'constant';
  readonly inputs: readonly Step[];
  readonly value: unknown;
}

/** A list, a text with beans in it, a converted value. */
export interface Computed {
  readonly kind: 'computed';
  readonly inputs: readonly Step[];
  compute(values: unknown[]): unknown;
  /** Other settings refer to it, so one build computes it once. */
  isShared?: boolean;
}

/** A provider. Its target is no input, which is how it breaks a cycle. */
export interface Deferred {
  readonly kind: 'deferred';
  readonly inputs: readonly Step[];
  readonly target: Step;
  readonly holder: PlannedBean;
}

/** What the caller of `createBean`, `initBean` or `invoke` gave. */
export interface Argument {
  readonly kind: 'argument';
  readonly inputs: readonly Step[];
  readonly index: number;
}

/** One thing done to an object after it is made. A promise that it returns is awaited. */
export interface Action {
  /** `replace` may return the object that takes the bean's place. */
  readonly role: 'field' | 'method' | 'settings' | 'hook' | 'replace';
  /** As a failure names it: `@PostConstruct open()`. */
  readonly label: string;
  /** `values` are those of all the bean's inputs. */
  run(bean: object, values: unknown[]): unknown;
}

/** What is known of a value before anything runs. */
export interface Value {
  step: Step;
  /** Its present value, unless that depends on a bean that is yet to be built. */
  known?: { value: unknown } | undefined;
  isSecret: boolean;
  /** Characters or items when expanded, as far as they can be told, and the nesting of its collections. */
  size: number;
  depth: number;
  /** `literal` has its type already; `text` is plain text of the file. */
  form: 'literal' | 'text' | 'other';
  /** What text becomes when the target has no type. With `doubtful` it stays text, and may get a warning. */
  guess?: 'Boolean' | 'Number' | 'String' | 'doubtful' | undefined;
  /** For `explain`: which reference found what. */
  sources?: readonly string[] | undefined;
}

/** Why an input is there. */
export interface Wire {
  readonly label: string;
  readonly reason: string;
  /** All the beans that fitted, if there was a choice. */
  readonly among?: readonly BeanDefinition[] | undefined;
  readonly place?: Place;
  readonly setting?: Setting;
  readonly value?: Value;
  /** The key or its value can be checked only against the finished object. */
  readonly isLate?: boolean;
}

export class PlannedBean {
  readonly kind = 'bean';
  inputs: Step[] = [];
  /** One for each input. */
  wires: Wire[] = [];
  /** The inputs from `first` up to `end` go to the constructor or function. Before them stands the factory, if any. */
  first = 0;
  end = 0;
  actions: readonly Action[] = NONE;
  /** The method that `@destroy` names. */
  destroy: string | undefined;
  /** Set when one of its functions is declared `async`. */
  isAsync = false;
  /** How many arguments the caller has to give. */
  assisted = 0;

  constructor(
    readonly definition: BeanDefinition,
    /** The depth of its container among parents and children. */
    readonly level: number,
  ) {}

  /** Adds an input, and gives its position. */
  add(step: Step, wire: Wire): number {
    this.wires.push(wire);
    return this.inputs.push(step) - 1;
  }

  /** A list that has grown by pushing keeps room for more, which is a fifth of a small bean's memory. */
  seal(): void {
    this.inputs = this.inputs.slice();
    this.wires = this.wires.slice();
  }

  act(action: Action): void {
    this.actions = [...this.actions, action];
  }
}

export function constant(value: unknown): Constant {
  return { kind: 'constant', inputs: NONE, value };
}

export function computed(inputs: readonly Step[], compute: Computed['compute']): Computed {
  return { kind: 'computed', inputs, compute };
}

export function deferred(target: Step, holder: PlannedBean): Deferred {
  return { kind: 'deferred', inputs: NONE, target, holder };
}

export function argument(index: number): Argument {
  return { kind: 'argument', inputs: NONE, index };
}

/** An optional point with nothing to fill it. */
export const ABSENT = constant(undefined);

/** A value that a problem has been reported for. Whatever is built from it is not reported again. */
export const FAILED: Value = { step: constant(undefined), isSecret: false, size: 0, depth: 0, form: 'literal' };

/** Like `inputs`, and through providers too. */
export function allEdges(step: Step): readonly Step[] {
  return step.kind === 'deferred' ? [step.target] : step.inputs;
}

/** The beans that a step is made of, and whether a provider stands before each. */
export function beansIn(start: Step): Map<PlannedBean, boolean> {
  const beans = new Map<PlannedBean, boolean>();
  const steps = new Map([[start, false]]);
  for (const [step, isDeferred] of steps) {
    if (step.kind === 'bean') beans.set(step, isDeferred);
    else
      for (const next of allEdges(step)) if (!steps.has(next)) steps.set(next, isDeferred || step.kind === 'deferred');
  }
  return beans;
}
