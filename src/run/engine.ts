import { at } from '../model/definitions.js';
import type { Provider } from '../model/dependencies.js';
import { shortestPath, showChain } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import { isObject } from '../model/types.js';
import type { Planner } from '../plan/planner.js';
import type { Deferred, PlannedBean, Step } from '../plan/steps.js';
import { fail, problemsOf } from '../problems/error.js';
import { Activator, type Build } from './activation.js';
import { afterAll, neverStarts, Pending } from './pending.js';
import { Scopes } from './scopes.js';
import { Shortcuts } from './shortcuts.js';
import { Store } from './store.js';

/** A step whose inputs are being gathered. */
interface Frame {
  step: Step;
  values: unknown[];
  /** Where the result is kept, unless it is a prototype or a computed value. */
  store: Store | undefined;
  /** The store that closes it: its own, or that of the bean that it is built for. Without one the caller does. */
  owner: Store | undefined;
  /** The bean that it is, or that it is computed for. */
  holder: PlannedBean | undefined;
  waits: boolean;
}

/** Marks a bean that is being built, and tells that a frame was pushed. */
const BUILDING = Symbol('building');

/** The fourth stage: runs steps. It keeps its own stack, so a chain of beans may be of any length. */
export class Engine {
  readonly singletons = new Store(0);
  readonly scopes: Scopes;
  readonly activator: Activator;
  readonly shortcuts: Shortcuts;
  /** The error that ended the start. From then on no further bean is begun. */
  halted: { error: unknown } | undefined;
  /** This engine and its parents, by level. */
  readonly #engines: Engine[];

  constructor(
    readonly planner: Planner,
    readonly parent?: Engine,
  ) {
    this.#engines = [...(parent ? parent.#engines : NONE), this];
    this.activator = new Activator(planner, parent?.activator);
    this.scopes = parent?.scopes ?? new Scopes();
    this.shortcuts = new Shortcuts(planner, (bean) => this.peek(bean), parent?.shortcuts);
  }

  /** A singleton that has finished; `undefined` for anything else. */
  peek(bean: PlannedBean): unknown {
    const value = this.#engines[bean.level]!.singletons.beans.get(bean);
    return value === BUILDING || value instanceof Pending ? undefined : value;
  }

  now(step: Step, args: readonly unknown[] = NONE): unknown {
    return this.obtain(step, args, false);
  }

  async later(step: Step, args: readonly unknown[] = NONE): Promise<unknown> {
    let value = this.obtain(step, args, true);
    if (value instanceof Pending) {
      const isLazy = step.kind === 'bean' && step.definition.scope === 'singleton' && step.definition.lazy;
      await (isLazy ? unlessStalled(value.done, () => neverStarts([step])) : value.done);
      ({ value } = value);
    }
    if (step.kind === 'bean' && isObject(value) && typeof Reflect.get(value, 'then') === 'function') {
      const message = `${step.definition.name} has a then method, so a promise cannot hand it over. Inject it, or use the synchronous lookup.`;
      fail('bad-argument', message, at(step.definition));
    }
    return value;
  }

  /** The value of a step; with `canWait`, possibly a `Pending`. */
  obtain(root: Step, args: readonly unknown[], canWait: boolean): unknown {
    const stack: Frame[] = [];
    let shared: Map<Step, unknown> | undefined;
    try {
      let result = this.#enter(root, undefined, stack, args, canWait);
      for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
        const { step, values } = frame;
        if (result !== BUILDING) values.push(result);
        frame.waits ||= result instanceof Pending;
        const input = step.inputs[values.length];
        if (input) {
          result = shared?.has(input) ? shared.get(input) : this.#enter(input, frame.owner, stack, args, canWait);
          continue;
        }
        result = this.#complete(frame, canWait, stack);
        if (step.kind === 'computed' && step.isShared) (shared ??= new Map()).set(step, result);
      }
      return result;
    } catch (error) {
      for (const { store, step } of stack) store?.beans.delete(step);
      throw error;
    }
  }

  /** Gives a value that is at hand, or else pushes a frame. */
  #enter(step: Step, owner: Store | undefined, stack: Frame[], args: readonly unknown[], canWait: boolean): unknown {
    if (step.kind === 'constant') return step.value;
    if (step.kind === 'argument') return args[step.index];
    if (step.kind === 'deferred') return this.#engines[step.holder.level]!.#provider(step);
    let store: Store | undefined;
    if (step.kind === 'bean') {
      const { definition } = step;
      if (definition.scope !== 'prototype') {
        store = this.#storeOf(step, owner);
        const found = store.beans.get(step);
        if (found === BUILDING) {
          const message = `${definition.name} was asked for while it was being built. Call the provider or the container only after the start of the bean that holds it.`;
          fail('cycle', message, at(definition));
        }
        if (found instanceof Pending && !canWait) this.#needsWaiting(step);
        if (found !== undefined) return found;
        if (store.state !== 'open') {
          fail(
            'closed',
            `${definition.name} cannot be had: its ${store.serial > 0 ? `${definition.scope} scope has ended` : 'container is closed'}.`,
            at(definition),
          );
        }
      } else if (!owner) {
        const shortcut = this.shortcuts.of(step);
        if (shortcut) return shortcut(args);
      }
      if (step.isAsync && !canWait) this.#needsWaiting(step);
      store?.beans.set(step, BUILDING);
    }
    stack.push({
      step,
      values: [],
      store,
      owner: store ?? owner,
      holder: step.kind === 'bean' ? step : stack.at(-1)?.holder,
      waits: false,
    });
    return BUILDING;
  }

  #storeOf({ definition, level }: PlannedBean, owner: Store | undefined): Store {
    const { name, scope } = definition;
    if (scope === 'singleton') return this.#engines[level]!.singletons;
    const store = this.scopes.current(scope);
    if (store && (!owner || store.serial <= owner.serial)) return store;
    const inside =
      scope === 'request'
        ? 'a servlet, after requestScope(container), or in runInScope(RequestScoped, ...)'
        : 'runInScope(...)';
    const message = store
      ? `${name} has the scope ${scope}, which ends before that of the bean that needs it. Ask for it with provider(...).`
      : `${name} has the scope ${scope}, and none is open here. Use it inside ${inside}.`;
    return fail('scope-mismatch', message, at(definition));
  }

  /** Runs the top frame, whose inputs are gathered, and pops it. */
  #complete(frame: Frame, canWait: boolean, stack: Frame[]): unknown {
    const { step, store, owner } = frame;
    const result = frame.waits ? afterAll(frame.values, () => this.#run(frame)) : this.#run(frame);
    stack.pop();
    if (store && result === undefined) store.beans.delete(step);
    else store?.beans.set(step, result);
    if (!(result instanceof Pending)) return result;
    const settled = result.done.then(
      () => void (store?.state === 'closed' || store?.beans.set(step, result.value)),
      (error: unknown) => {
        // A failure is not kept, so the next lookup tries again.
        store?.beans.delete(step);
        if (!canWait) problemsOf(error).forEach(this.planner.findings.onWarning);
      },
    );
    owner?.track(settled);
    return canWait ? result : this.#needsWaiting(step as PlannedBean);
  }

  #run(frame: Frame): unknown {
    const { step, values, holder } = frame;
    if (step.kind !== 'computed') {
      if (this.halted) throw this.halted.error;
      return this.activator.activate(frame as Build);
    }
    try {
      return step.compute(values);
    } catch (error) {
      throw holder ? this.planner.failure(holder.definition, 'one of its values', error) : error;
    }
  }

  #needsWaiting({ definition }: PlannedBean): never {
    const message = `${definition.name} starts asynchronously. Use await Dinistiq.create(...) for the container, and getBeanAsync, createBeanAsync or getAsync() for a bean that is built later.`;
    return fail('async-required', message, at(definition));
  }

  #provider({ target, holder }: Deferred): Provider<unknown> {
    const check = (): void => {
      if (this.singletons.state === 'closed')
        fail(
          'closed',
          `A provider of ${holder.definition.name} was used after its container closed.`,
          at(holder.definition),
        );
      const { scope } = holder.definition;
      const store = scope === 'singleton' ? this.singletons : this.scopes.current(scope);
      const state = store?.beans.get(holder);
      if (state !== BUILDING && !(state instanceof Pending)) return;
      // The holder has not finished, so a target that needs it would wait for ever.
      const path =
        target === holder
          ? [holder]
          : shortestPath<Step>(
              target,
              (step) => step === holder,
              (step) => step.inputs,
            );
      if (path.length === 0) return;
      const chain = showChain([holder, ...path].flatMap((step) => (step.kind === 'bean' ? step.definition.name : [])));
      fail(
        'cycle',
        `${holder.definition.name} used a provider before it had started, and closed a cycle: ${chain}\nCall the provider later.`,
        at(holder.definition),
      );
    };
    return {
      get: () => (check(), this.now(target)),
      getAsync: async () => (check(), this.later(target)),
    };
  }
}
