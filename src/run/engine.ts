import { at, type BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import type { WiringPlan } from '../model/plan.js';
import { WHOLE } from '../model/slots.js';
import { unlessStalled } from '../model/stall.js';
import { constantStep, type PlannedBean, type Step } from '../model/steps.js';
import { isObject } from '../model/types.js';
import { problemsOf } from '../problems/error.js';
import { Reporter } from '../problems/reporter.js';
import { Actions } from './actions.js';
import { Activator } from './activation.js';
import { isStillStarting, neverStarts, startsAsynchronously } from './failures.js';
import { Builders, type Composite, type EngineServices } from './generate/builders.js';
import type { Builder } from './generate/code.js';
import { KnownObjects } from './known-objects.js';
import { LiveValues } from './live.js';
import { leadsTo } from './order.js';
import { afterAll, anyPending, Pending, type Mode } from './pending.js';
import { providerOf } from './providers.js';
import { Scopes } from './scopes.js';
import { Starter } from './starter.js';
import { BUILDING, Store } from './store.js';
import { valueOf } from './values.js';

/** A step whose inputs are being gathered. */
interface Frame {
  readonly step: Composite;
  readonly values: unknown[];
  /** Where the result is kept, unless it is a prototype or no bean. */
  readonly store: Store | undefined;
  /** The store that closes it: its own, or that of the bean that it is built for. Without one the caller does. */
  readonly owner: Store | undefined;
  /** Generated code, which gathers the inputs itself. */
  readonly builder: Builder | undefined;
  /** The frame of the bean that it is computed for. */
  readonly holder: Frame | undefined;
  /** The values that several of this bean's settings use. */
  shared: Map<Step, unknown> | undefined;
}

/** One call of `obtain`. */
interface Walk {
  readonly stack: Frame[];
  readonly args: readonly unknown[];
  readonly mode: Mode;
}

/** Stands around the build of each bean. `build` gives a promise if the bean has not finished yet. */
export interface BuildObserver {
  observe(bean: PlannedBean, build: () => Promise<void> | undefined): void;
}

/** In place of a value: a frame has been pushed to get it. */
const PUSHED = Symbol('pushed');

/** A promise reads `then` of the value that it is to hold, so here a proxy has to be asked. */
function answersToThen(value: object): boolean {
  try {
    return typeof Reflect.get(value, 'then') === 'function';
  } catch {
    return true;
  }
}

/** The last stage: runs steps. It keeps its own stack, so a chain of beans may be of any length. */
export class Engine implements EngineServices {
  readonly singletons = new Store(0, undefined, () => this.onSomethingToClose?.());
  readonly starter: Starter;
  readonly live: LiveValues;
  readonly scopes: Scopes;
  readonly activator: Activator;
  readonly builders = new Builders(this);
  /** True while `Dinistiq.create` builds the eager beans. */
  isStarting = false;
  /** The error that ended the start. From then on no further bean is begun. */
  halted: { error: unknown } | undefined;
  /** Told of each bean that has something to do when stopping begins. */
  onStoppable: (() => void) | undefined;
  /** Told whenever a singleton has something to close, or to be waited for. */
  onSomethingToClose: (() => void) | undefined;
  /** Set while the command times a start. Generated code would pass it by, and is then not used. */
  observer: BuildObserver | undefined;
  /** This engine and its parents, by level. */
  readonly #engines: Engine[];

  constructor(
    readonly plan: WiringPlan,
    readonly reporter: Reporter,
    parent: Engine | undefined,
  ) {
    const known = parent?.activator.known ?? new KnownObjects();
    this.#engines = parent ? [...parent.#engines, this] : [this];
    this.scopes = parent?.scopes ?? new Scopes();
    this.starter = new Starter(this.singletons, plan.late, reporter);

    this.activator = new Activator(
      new Actions(plan.late, reporter, (step) => this.obtain(step, NONE, undefined, 'may-wait')),
      known,
      reporter,
      (bean) => this.#engineOf(bean),
      () => {
        for (const engine of this.#engines) engine.onStoppable?.();
      },
    );
    this.live = new LiveValues(this.activator.actions.settings, reporter, (step) => this.now(step));
    for (const { definition } of plan.beans) {
      if (definition.recipe.kind === 'value') known.leaveAlone(definition.recipe.value);
    }
  }

  /** Makes a value the finished bean of a step. */
  provide(bean: PlannedBean, value: unknown): void {
    this.activator.known.leaveAlone(value);
    this.singletons.beans.set(bean, value);
  }

  /** What a lookup of a bean gives: for a literal that a reload has changed, its new value. */
  lookedUp(bean: PlannedBean): Step {
    const changed =
      bean.definition.recipe.kind === 'expression'
        ? this.#engineOf(bean).live.overlays.get(bean)?.get(WHOLE)
        : undefined;
    return changed ? constantStep(changed.value) : bean;
  }

  checkOpen(): void {
    if (this.singletons.state === 'closed') this.reporter.fail('closed', 'The container is closed. Create a new one.');
  }

  finishedSingleton(bean: PlannedBean): unknown {
    const { singletons } = this.#engineOf(bean);
    return singletons.isUnderWay(bean) ? undefined : singletons.beans.get(bean);
  }

  /** The value of a step. It is an error if something has to be waited for. */
  now(step: Step, args: readonly unknown[] = NONE): unknown {
    return this.obtain(step, args, undefined, 'now');
  }

  /** The value of a step, when it is there. */
  async later(step: Step, args: readonly unknown[] = NONE): Promise<unknown> {
    let value = this.obtain(step, args, undefined, 'may-wait');
    if (value instanceof Pending) {
      const isLazy = step.kind === 'bean' && step.definition.scope === 'singleton' && step.definition.lazy;
      await (isLazy ? unlessStalled(value.done, () => neverStarts([step], this.reporter)) : value.done);
      value = value.value;
    }
    if (step.kind === 'bean' && isObject(value) && answersToThen(value)) {
      const message = `${step.definition.name} has a then method, or throws when asked for one, so a promise cannot hand it over. Inject it, or use the synchronous lookup.`;
      this.reporter.fail('bad-argument', message, at(step.definition));
    }
    return value;
  }

  /** The value of a step or, if the mode allows it, a `Pending`. `owner` closes the prototypes that are built for it. */
  obtain(root: Step, args: readonly unknown[], owner: Store | undefined, mode: Mode): unknown {
    const stack: Frame[] = [];
    const walk = { stack, args, mode };
    try {
      let result = this.#enter(root, owner, walk);
      while (stack.length > 0) {
        const frame = stack[stack.length - 1]!;
        if (result !== PUSHED) frame.values.push(result);
        const input = frame.builder ? undefined : frame.step.inputs[frame.values.length];
        result = input ? this.#enter(input, frame.owner, walk) : this.#complete(frame, walk);
      }
      return result;
    } catch (error) {
      for (const { store, step } of stack) store?.beans.delete(step);
      throw error;
    }
  }

  runLater(step: Composite, values: readonly unknown[], owner: Store | undefined): Pending {
    return afterAll(values, (results) => this.#run(step, results, owner));
  }

  /** Its owner waits for it before closing. If the caller cannot wait, it goes on by itself, and the caller gets an error. */
  follow(step: Composite, pending: Pending, owner: Store | undefined, mode: Mode): Pending {
    const settled = pending.done.catch((error: unknown) => {
      if (mode === 'now') this.reporter.warnOfFailures(problemsOf(error));
    });
    owner?.track(settled);
    if (mode === 'now' && step.kind === 'bean') this.refuseToWait(step);
    return pending;
  }

  refuseToWait(bean: PlannedBean): never {
    throw this.reporter.error([startsAsynchronously(bean)]);
  }

  #engineOf({ level }: PlannedBean): Engine {
    return this.#engines[level] ?? this;
  }

  /** Gives a value that is at hand, or else pushes a frame. */
  #enter(step: Step, owner: Store | undefined, walk: Walk): unknown {
    switch (step.kind) {
      case 'constant':
        return step.value;
      case 'argument':
        return walk.args[step.index];
      case 'provider':
        return providerOf(step, this.#engineOf(step.holder));
      case 'bean':
        return step.definition.scope === 'prototype'
          ? this.#enterPrototype(step, owner, walk)
          : this.#enterKept(step, owner, walk);
      default: {
        const top = walk.stack.at(-1);
        const holder = top?.holder ?? top;
        if (holder?.shared?.has(step)) return holder.shared.get(step);
        walk.stack.push({ step, values: [], store: undefined, owner, builder: undefined, holder, shared: undefined });
        return PUSHED;
      }
    }
  }

  #enterPrototype(step: PlannedBean, owner: Store | undefined, { stack, args, mode }: Walk): unknown {
    const builder = this.halted || this.observer ? undefined : this.builders.use(step);
    if (builder) return builder(args, owner, mode);
    if (step.isAsync && mode === 'now') this.refuseToWait(step);
    stack.push({ step, values: [], store: undefined, owner, builder, holder: undefined, shared: undefined });
    return PUSHED;
  }

  /** A singleton or a scoped bean. */
  #enterKept(step: PlannedBean, holdersOwner: Store | undefined, { stack, mode }: Walk): unknown {
    const { definition } = step;
    const { name, scope } = definition;
    const store = scope === 'singleton' ? this.#engineOf(step).singletons : this.#scopeOf(definition, holdersOwner);
    const found = store.beans.get(step);
    if (found === BUILDING) {
      const message = `${name} was asked for while it was being built. Call the provider or the container only after the start of the bean that holds it.`;
      this.reporter.fail('cycle', message, at(definition));
    }
    if (found instanceof Pending && mode === 'now') {
      const isEarly = scope === 'singleton' && !definition.lazy && this.#engineOf(step).isStarting;
      throw this.reporter.error([isEarly ? isStillStarting(step) : startsAsynchronously(step)]);
    }
    if (found !== undefined) return found;

    if (store.state === 'closed' || (store.state === 'closing' && !this.#isNeededToEnd(step))) {
      const why = scope === 'singleton' ? 'container is closed' : `${scope} scope has ended`;
      this.reporter.fail('closed', `${name} cannot be had: its ${why}.`, at(definition));
    }
    if (step.isAsync && mode === 'now') this.refuseToWait(step);
    // A timer or a socket that a singleton opens would stay in the request that happened to need it first.
    if (scope === 'singleton' && this.scopes.isInside)
      return this.scopes.outside(() => this.obtain(step, NONE, undefined, mode));
    const builder = scope === 'singleton' || this.halted ? undefined : this.builders.use(step);
    store.beans.set(step, BUILDING);
    stack.push({ step, values: [], store, owner: store, builder, holder: undefined, shared: undefined });
    return PUSHED;
  }

  /** Whether a bean that is stopping or closing was given this one, by a provider that nobody has used so far. */
  #isNeededToEnd(bean: PlannedBean): boolean {
    const ending = [...this.#engines.flatMap(({ singletons }) => singletons.ending), ...this.scopes.ending];
    return ending.some((holder) => leadsTo(holder, bean));
  }

  /** The open scope of a bean. It must last as long as the store of the bean that needs it. */
  #scopeOf(bean: BeanDefinition, holdersOwner: Store | undefined): Store {
    const { name, scope } = bean;
    const store = this.scopes.current(scope);
    if (store && (!holdersOwner || store.serial <= holdersOwner.serial)) return store;
    const inside =
      scope === 'request'
        ? 'a servlet, after requestScope(container), or in runInScope(RequestScoped, ...)'
        : 'runInScope(...)';
    const message = store
      ? `${name} has the scope ${scope}, which ends before that of the bean that needs it. Ask for it with provider(...).`
      : `${name} has the scope ${scope}, and none is open here. Use it inside ${inside}.`;
    return this.reporter.fail('scope-mismatch', message, at(bean));
  }

  /** Runs the top frame, whose inputs are gathered, and pops it. */
  #complete({ step, values, store, owner, builder, holder }: Frame, { stack, args, mode }: Walk): unknown {
    let result: unknown;
    if (builder) result = builder(args, owner, mode);
    else if (mode === 'may-wait' && anyPending(values)) result = this.runLater(step, values, owner);
    else result = this.#run(step, values, owner);
    stack.pop();

    store?.put(step, result);
    if (holder?.step.kind === 'bean' && holder.step.settings.length > 0) {
      holder.shared ??= new Map();
      holder.shared.set(step, result);
    }
    return result instanceof Pending ? this.follow(step, result, owner, mode) : result;
  }

  #run(step: Composite, values: readonly unknown[], owner: Store | undefined): unknown {
    if (step.kind !== 'bean') return valueOf(step, values, this.reporter);
    if (this.halted) throw this.halted.error;
    if (!this.observer) return this.activator.activate(step, values, owner);
    let result: unknown;
    this.observer.observe(step, () => {
      result = this.activator.activate(step, values, owner);
      return result instanceof Pending ? result.done : undefined;
    });
    return result;
  }
}
