import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import type { Provider } from '../model/dependencies.js';
import { shortestPath, showChain } from '../model/graph.js';
import { NONE } from '../model/marks.js';
import { fail, problemsOf } from '../model/problems.js';
import { isObject } from '../model/types.js';
import { closersOf } from '../plan/hooks.js';
import type { Planner } from '../plan/planner.js';
import type { Deferred, PlannedBean, Step } from '../plan/steps.js';
import { afterAll, Pending } from './pending.js';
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
  waits: boolean;
}

/** Marks a bean that is being built, and tells that a frame was pushed. */
const BUILDING = Symbol('building');

/** The fourth stage: runs steps. It keeps its own stack, so a chain of beans may be of any length. */
export class Engine {
  readonly singletons = new Store(0);
  readonly scopes: Scopes;
  readonly shortcuts: Shortcuts;
  /** The error that ended the start. From then on no further bean is begun. */
  halted: { error: unknown } | undefined;
  /** This engine and its parents, by level. */
  readonly #engines: Engine[];
  /** Objects that are some bean's already. If a factory hands one on, it is not initialised or closed again. */
  readonly #claimed: WeakSet<object>;

  constructor(
    readonly planner: Planner,
    readonly parent?: Engine,
  ) {
    this.#engines = [...(parent ? parent.#engines : NONE), this];
    this.#claimed = parent ? parent.#claimed : new WeakSet();
    this.scopes = parent?.scopes ?? new Scopes(planner.secrets);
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
    if (value instanceof Pending) value = (await value.done, value.value);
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
    stack.push({ step, values: [], store, owner: store ?? owner, waits: false });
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
    if (owner) {
      const underWay = (owner.underWay ??= new Set()).add(settled);
      void settled.then(() => underWay.delete(settled));
      this.scopes.watch(owner);
    }
    return canWait ? result : this.#needsWaiting(step as PlannedBean);
  }

  #run(frame: Frame): unknown {
    const { step, values } = frame;
    if (step.kind === 'computed') return step.compute(values);
    if (this.halted) throw this.halted.error;
    const bean = step as PlannedBean;
    const { definition } = bean;
    const { recipe } = definition;
    const label = recipe.kind === 'construct' ? 'its constructor' : 'the function that makes it';
    let made;
    try {
      made = this.#make(bean, frame);
    } catch (error) {
      throw this.#failed(frame, label, error);
    }
    if (recipe.kind !== 'call') return this.#start(frame, made as object);
    const start = (result: unknown): unknown => {
      if (result == null)
        throw this.#failed(frame, label, new Error(`It returned ${result}. To leave a bean out, use a condition.`));
      return this.#start(frame, result as object);
    };
    return isPromise(made) ? this.#await(frame, label, made, start) : start(made);
  }

  #make({ definition, first, end }: PlannedBean, { values, store }: Frame): unknown {
    const { recipe } = definition;
    switch (recipe.kind) {
      case 'construct':
        return new recipe.class(...((end === values.length ? values : values.slice(0, end)) as never[]));
      case 'call': {
        const receiver = first > 0 ? values[0] : recipe.receiver;
        return Reflect.apply(recipe.find(receiver as object) as () => unknown, receiver, values.slice(first, end));
      }
      case 'value':
        return recipe.value;
      case 'given': {
        if (!recipe.token) return values[0];
        const value = store!.given?.get(recipe.token);
        if (value !== undefined || recipe.optional) return value;
        return fail(
          'missing-bean',
          `This ${definition.scope} scope was opened without ${recipe.token.name}. Pass it to runInScope, or ask with optional(...).`,
        );
      }
      case 'expression':
        return values[0];
      default:
        return fail(
          'missing-bean',
          `${definition.name} is an external bean that only the application itself can give, so it cannot be started from here.`,
          at(definition),
        );
    }
  }

  #start(frame: Frame, object: object): unknown {
    const { definition, actions } = frame.step as PlannedBean;
    if (!definition.shape) return object;
    const { kind } = definition.recipe;
    const isClaimed =
      (kind === 'call' || kind === 'value') && definition.origin.kind !== 'built-in' && this.#claimed.has(object);
    if (!isClaimed) return this.#act(frame, object, object, 0);
    for (const action of actions) if (action.role === 'settings') action.run(object, frame.values);
    return object;
  }

  /** Runs the actions from a position on. `original` is what gets closed, even if an extension replaces it. */
  #act(frame: Frame, original: object, current: object, from: number): unknown {
    const bean = frame.step as PlannedBean;
    const { actions } = bean;
    let object = current;
    for (let index = from; index < actions.length; index++) {
      const { role, label, run } = actions[index]!;
      let result;
      try {
        result = run(object, frame.values);
      } catch (error) {
        throw this.#failed(frame, label, error);
      }
      const replaced = (value: unknown): object =>
        role === 'replace' && value !== undefined ? (value as object) : object;
      if (isPromise(result))
        return this.#await(frame, label, result, (value) => this.#act(frame, original, replaced(value), index + 1));
      object = replaced(result);
    }
    if (isObject(original)) this.#keep(bean, original, frame.owner);
    return object;
  }

  #keep(bean: PlannedBean, object: object, owner: Store | undefined): void {
    if (!owner) return;
    const closers = closersOf(bean, object, this.planner);
    if (closers.length > 0 || (bean.actions.length > 0 && owner.serial === 0)) this.#claimed.add(object);
    if (closers.length === 0 || bean.definition.recipe.kind === 'value') return;
    owner.keep(bean, [() => this.#claimed.delete(object), ...closers]);
    this.scopes.watch(owner);
  }

  #await(frame: Frame, label: string, promise: Promise<unknown>, next: (value: unknown) => unknown): Pending {
    return new Pending(
      promise.catch((error) => Promise.reject(this.#failed(frame, label, error))),
      next,
    );
  }

  #failed({ step }: Frame, label: string, cause: unknown): Error {
    return this.planner.failure((step as PlannedBean).definition, label, cause);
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
