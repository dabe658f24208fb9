import { isReplaceable } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { Computed, LocatorStep, PlannedBean, Step, Supplied } from '../../model/steps.js';
import { Activator } from '../activation.js';
import { anyPending, Pending, type Mode } from '../pending.js';
import { Store } from '../store.js';
import { valueOf } from '../values.js';
import { ActionCode, type BeanInCode } from './action-code.js';
import { canGenerate, Code, js, Source, type Builder } from './code.js';
import { InterceptingClass } from './intercepting-class.js';

/** What generated code leaves to the engine. */
export interface EngineServices {
  readonly activator: Activator;
  /** A singleton that has finished; `undefined` for anything else. */
  finishedSingleton(bean: PlannedBean): unknown;
  obtain(step: Step, args: readonly unknown[], owner: Store | undefined, mode: Mode): unknown;
  /** Runs a step once those of its inputs that are pending have finished. */
  runLater(step: Composite, values: readonly unknown[], owner: Store | undefined): Pending;
  /** Follows a build that has to wait. */
  follow(step: Composite, pending: Pending, owner: Store | undefined, mode: Mode): Pending;
  refuseToWait(bean: PlannedBean): never;
}

/** A step that is run on the values of its inputs. */
export type Composite = PlannedBean | Computed | Supplied | LocatorStep;

/** Generating code pays only for what is built often. */
const USES_BEFORE = 16;
/** Bounds the text, and how deep builders and the engine call each other. */
const MOST_STEPS = 200;

/**
 * Turns the step of a bean that is built often into straight-line code, in which each `new`, assignment and call sees one
 * class, and is as fast as one written by hand. It reads the same records as the engine, and does the same.
 */
export class Builders {
  /** For each bean its builder, or the count of its uses so far. */
  readonly #known = new WeakMap<PlannedBean, Builder | number>();

  constructor(readonly engine: EngineServices) {}

  /** Counts a use of a bean, and gives its builder if it has one. */
  use(bean: PlannedBean): Builder | undefined {
    const known = this.#known.get(bean) ?? 0;
    if (typeof known === 'function') return known;
    if (known > USES_BEFORE) return undefined;
    const isDue = known === USES_BEFORE && isWrittenOut(bean) && isSmall(bean) && canGenerate();
    this.#known.set(bean, isDue ? new BuilderCode(this.engine).compile(bean) : known + 1);
    return undefined;
  }

  /** A builder that exists already. Asking does not count as a use. */
  peek(bean: PlannedBean): Builder | undefined {
    const known = this.#known.get(bean);
    return typeof known === 'function' ? known : undefined;
  }
}

/** A function's result may be of any class, so code for it would be no faster than the engine. */
function isWrittenOut({ definition: { recipe } }: PlannedBean): boolean {
  return recipe.kind === 'construct' || recipe.kind === 'argument';
}

function isSmall(root: PlannedBean): boolean {
  const steps: Step[] = [root];
  for (const step of steps) {
    if (step.kind === 'bean' && step.definition.scope === 'singleton') continue;
    if (steps.length + step.inputs.length > MOST_STEPS) return false;
    steps.push(...step.inputs);
  }
  return true;
}

/** Writes what `Engine` does for one bean and the prototypes below it. */
class BuilderCode {
  readonly #code = new Code();
  readonly #engine: Source;

  constructor(readonly engine: EngineServices) {
    this.#engine = this.#code.hold(engine);
  }

  compile(root: PlannedBean): Builder {
    return this.#code.compile(this.#bean(root));
  }

  /** Writes the code for a step, and gives the expression for its value. `shared` are the values that the bean has computed. */
  #step(step: Step, shared: Map<Step, Source>): Source {
    if (step.kind === 'constant') return this.#code.hold(step.value);
    if (step.kind === 'argument') return js`args[${step.index}]`;
    if (step.kind === 'computed') return remembered(shared, step, () => this.#computed(step, shared));
    if (step.kind !== 'bean') return this.#fromEngine(step);
    const { definition } = step;
    if (definition.scope === 'prototype' && isWrittenOut(step)) return this.#bean(step);
    const singleton = isReplaceable(definition) ? undefined : this.engine.finishedSingleton(step);
    return singleton === undefined ? this.#fromEngine(step) : this.#code.hold(singleton);
  }

  #fromEngine(step: Step): Source {
    const code = this.#code;
    const value = code.variable();
    code.add(js`${value} = ${this.#engine}.obtain(${code.hold(step)}, args, owner, mode);`);
    return value;
  }

  #computed(step: Computed, shared: Map<Step, Source>): Source {
    const code = this.#code;
    const inputs = step.inputs.map((input) => this.#step(input, shared));
    return this.#block(
      step,
      inputs,
      () => js`${code.hold(valueOf)}(${code.hold(step)}, [${inputs}], ${code.hold(this.engine.activator.reporter)})`,
    );
  }

  #bean(bean: PlannedBean): Source {
    const code = this.#code;
    const { activator } = this.engine;
    const { recipe, class: type } = bean.definition;
    if (bean.isAsync) code.add(js`if (mode === 'now') ${this.#engine}.refuseToWait(${code.hold(bean)});`);
    const shared = new Map<Step, Source>();
    const inputs = bean.inputs.map((input) => this.#step(input, shared));
    return this.#block(bean, inputs, (leaveWith) => {
      code.blame((error) => activator.failureToMake(bean, error));
      const args = inputs.slice(0, bean.argumentsEnd);
      const subclass = InterceptingClass.of(bean, code);
      code.add(
        js`current = original = ${recipe.kind === 'construct' ? js`new ${subclass?.name ?? code.hold(recipe.class)}(${args})` : js`args[0]`};`,
      );

      new ActionCode(code, activator, { bean, type: type ?? Object, inputs, subclass, leaveWith }).write();
      return js`current`;
    });
  }

  /** Writes a block that runs a step on its inputs. It is left early, with a `Pending`, when something has to be waited for. */
  #block(
    step: Composite,
    inputs: readonly Source[],
    writeBody: (leaveWith: BeanInCode['leaveWith']) => Source,
  ): Source {
    const code = this.#code;
    const [value, label] = [code.variable(), code.name()];
    // The engine has called the builder of a scoped bean, and follows that build itself.
    const isScoped = step.kind === 'bean' && step.definition.scope !== 'prototype';
    const followed = isScoped ? value : js`${this.#engine}.follow(${code.hold(step)}, ${value}, owner, mode)`;
    const leaveWith = (pending: Source): Source =>
      js`{ ${value} = ${pending}; at = 0; ${value} = ${followed}; break ${label}; }`;

    code.add(js`${label}: {`);
    const later = js`${this.#engine}.runLater(${code.hold(step)}, [${inputs}], owner)`;
    code.add(js`if (mode !== 'now' && ${code.hold(anyPending)}([${inputs}])) ${leaveWith(later)}`);
    const result = writeBody(leaveWith);
    code.add(js`${value} = ${result}; }`);
    return value;
  }
}
