import { isPromise, isProxy } from 'node:util/types';
import { describeAction, isDoneOnce, isHook, isStateful, type Action, type StatefulAction } from '../model/actions.js';
import { at, type BeanDefinition } from '../model/definitions.js';
import type { PlannedBean } from '../model/steps.js';
import { classOf, isObject } from '../model/types.js';
import { Reporter } from '../problems/reporter.js';
import { Actions } from './actions.js';
import { methodOf } from './calls.js';
import { closersOf, stoppersOf, type Closer } from './closers.js';
import { startFailure } from './failures.js';
import { KnownObjects } from './known-objects.js';
import { LiveValues } from './live.js';
import { Pending } from './pending.js';
import { promiseIn } from './results.js';
import { Starter } from './starter.js';
import { Store } from './store.js';

/** A bean whose inputs are all there. */
export interface Build {
  readonly bean: PlannedBean;
  readonly values: readonly unknown[];
  /** The store that closes it: its own, or that of the bean that it is built for. Without one the caller does. */
  readonly owner: Store | undefined;
  /** Those of the bean, or fewer for an object that has been initialised before. */
  readonly actions: readonly Action[];
  readonly wasInitialised?: boolean;
}

/** How far a build has come. */
export interface Progress {
  /** The object that was made. It is what gets closed, even if an extension replaces it. */
  readonly original: object;
  readonly current: object;
  /** The position of the action that is running. */
  readonly position: number;
}

/** Makes one bean from its inputs, runs its actions, and hands it to the store that will close it. */
export class Activator {
  constructor(
    readonly actions: Actions,
    readonly known: KnownObjects,
    readonly reporter: Reporter,
    /** The running state of the container that a bean belongs to. */
    readonly stateOf: (bean: PlannedBean) => { readonly starter: Starter; readonly live: LiveValues },
    /** Told of each bean that has something to do when stopping begins. */
    readonly onStoppable: () => void,
  ) {}

  /** The finished bean, or a `Pending`. */
  activate(bean: PlannedBean, values: readonly unknown[], owner: Store | undefined): unknown {
    const build: Build = { bean, values, owner, actions: bean.actions };
    const { recipe, shape } = bean.definition;
    let made: unknown;
    try {
      made = this.#make(build);
    } catch (error) {
      throw this.failureToMake(bean, error);
    }
    if (recipe.kind === 'mock') this.known.leaveAlone(made);
    if (recipe.kind !== 'call') return shape ? this.#act(build, made as object, made as object, 0) : made;
    const promise = promiseIn(made, bean.definition.class);
    if (!promise) return this.#adopt(build, made);
    const watched = promise.catch((error: unknown) => {
      throw this.failureToMake(bean, error);
    });
    return new Pending(watched, (result) => this.#adopt(build, result));
  }

  /** Does an action that depends on whether the container has started, or has been reloaded. */
  performStateful(
    action: StatefulAction,
    bean: PlannedBean,
    object: object,
    values: readonly unknown[],
    owner: Store | undefined,
  ): unknown {
    const { starter, live } = this.stateOf(bean);
    if (action.kind === 'start') return starter.tell(action, bean, object, owner);
    return action.kind === 'live-call'
      ? live.call(action, bean, object, values, owner)
      : live.set(action, bean, object, values, owner);
  }

  /** Waits for the promise of an action, and goes on with the next. */
  continueAfter(promise: Promise<unknown>, build: Build, { original, current, position }: Progress): Pending {
    const watched = promise.catch((error: unknown) => {
      throw this.abandon(build, original, position, error);
    });
    return new Pending(watched, (result) => {
      const next = replacement(build.actions[position], result) ?? current;
      return this.#act(build, original, next, position + 1);
    });
  }

  /** Ends a build whose actions have all run. */
  finish(build: Build, original: object, current: object): void {
    if (current !== original) this.known.leaveAlone(current);
    if (isObject(original) && build.actions.some(isDoneOnce)) this.known.noteInitialised(original);
    this.#handToOwner(build, original);
  }

  /** Words the failure of a constructor or function. */
  failureToMake({ definition }: PlannedBean, error: unknown): Error {
    const { kind } = definition.recipe;
    const maker = kind === 'mock' ? 'the option mock' : 'the function that makes it';
    const what = kind === 'construct' ? 'its constructor' : maker;
    return startFailure(definition, what, error, this.reporter);
  }

  /** Words the failure of an action. The object is still closed if it had started. */
  abandon(build: Build, original: object, position: number, error: unknown): Error {
    const { bean, actions } = build;
    const { definition } = bean;
    const action = actions[position]!;
    const wasNewResult = definition.recipe.kind === 'call' && !build.wasInitialised;
    if (wasNewResult && isObject(original)) this.known.forget(original);
    if (hasStarted(definition, action, actions.slice(position))) this.#handToOwner(build, original);
    return startFailure(definition, describeAction(action), error, this.reporter);
  }

  #make({ bean, values, owner }: Build): unknown {
    const { definition, argumentsStart, argumentsEnd } = bean;
    const { recipe } = definition;
    switch (recipe.kind) {
      case 'construct':
        return new recipe.class(...(values.slice(0, argumentsEnd) as never[]));
      case 'call': {
        const receiver = (argumentsStart > 0 ? values[0] : recipe.receiver) as object;
        const callee = typeof recipe.callee === 'function' ? recipe.callee : methodOf(receiver, recipe.callee);
        return Reflect.apply(callee as () => unknown, receiver, values.slice(argumentsStart, argumentsEnd));
      }
      case 'value':
        return recipe.value;
      case 'mock':
        return recipe.make();
      case 'argument':
      case 'expression':
      case 'link':
        return values[0];
      case 'scope-value': {
        const value = owner?.given?.get(recipe.token);
        if (value !== undefined || recipe.isOptional) return value;
        const message = `This ${definition.scope} scope was opened without ${recipe.token.name}. Pass it to runInScope, or ask with optional(...).`;
        return this.reporter.fail('missing-bean', message);
      }
      case 'container':
      case 'unknown': {
        const message = `${definition.name} is an external bean that only the application itself can give, so it cannot be started from here.`;
        return this.reporter.fail('missing-bean', message, at(definition));
      }
    }
  }

  /** Takes a function's result, which may be new or not. */
  #adopt(build: Build, result: unknown): unknown {
    const { known } = this;
    if (result == null) {
      throw this.failureToMake(build.bean, new Error(`It returned ${result}. To leave a bean out, use a condition.`));
    }
    const object = result as object;
    if (!isObject(result)) return this.#act(build, object, object, 0);

    if (build.bean.definition.wraps && isViewOf(object, build.values)) known.leaveAlone(object);
    const owner = known.isOwned(object) ? undefined : build.owner;
    if (known.isInitialised(object)) {
      const actions = build.actions.filter(
        ({ kind }) => kind === 'settings' || kind === 'live-settings' || kind === 'check-method',
      );
      return this.#act({ ...build, owner, actions, wasInitialised: true }, object, object, 0);
    }
    // Now, and not when its hooks have ended, since a second factory may give the same object meanwhile.
    known.noteInitialised(object);
    if (owner) known.noteOwned(object);
    return this.#act({ ...build, owner }, object, object, 0);
  }

  /** Runs the actions from a position on. */
  #act(build: Build, original: object, start: object, from: number): unknown {
    const { bean, actions, values } = build;
    let current = start;
    for (let position = from; position < actions.length; position++) {
      const action = actions[position]!;
      let result: unknown;
      try {
        result = isStateful(action)
          ? this.performStateful(action, bean, original, values, build.owner)
          : this.actions.perform(action, bean.definition, current, values);
      } catch (error) {
        throw this.abandon(build, original, position, error);
      }
      if (result === undefined) continue;
      if (isPromise(result)) return this.continueAfter(result, build, { original, current, position });
      current = replacement(action, result) ?? current;
    }
    this.finish(build, original, current);
    return current;
  }

  #handToOwner({ bean, owner }: Build, object: object): void {
    const { definition } = bean;
    const { recipe } = definition;
    if (!owner || !isObject(object) || recipe.kind === 'value') return;
    const shape = recipe.kind === 'call' ? this.actions.planning.shapeOf(classOf(object)) : definition.shape;
    if (!shape) return;
    let stoppers: readonly Closer[];
    let closers: readonly Closer[];
    try {
      stoppers = stoppersOf(bean, shape, object, this.reporter);
      closers = closersOf(bean, shape, object, this.reporter);
    } catch (error) {
      throw startFailure(definition, 'the search for a way to close it', error, this.reporter);
    }
    if (stoppers.length + closers.length === 0) return;
    this.known.noteOwned(object);
    owner.keep({ bean, stoppers, closers: [() => this.known.forget(object), ...closers] });
    if (stoppers.length > 0) this.onStoppable();
  }
}

/** A proxy of a wrapped bean, or an object that inherits from it, shows that bean's hooks. They are not run again. */
function isViewOf(object: object, inputs: readonly unknown[]): boolean {
  const prototype: unknown = Object.getPrototypeOf(object);
  return inputs.some(
    (input) =>
      isObject(input) && (prototype === input || (isProxy(object) && prototype === Object.getPrototypeOf(input))),
  );
}

/** The object that an extension has put in the bean's place. A one-line arrow often returns a number without meaning to. */
function replacement(action: Action | undefined, result: unknown): object | undefined {
  return action?.kind === 'extension' && isObject(result) ? result : undefined;
}

/** Whether an object whose action failed may hold something open: its hooks have run, or it came ready. */
function hasStarted({ recipe, origin }: BeanDefinition, failed: Action, unfinished: readonly Action[]): boolean {
  if (recipe.kind === 'call') return !isHook(failed);
  if (unfinished.some(isHook)) return false;
  return failed.kind === 'extension' || failed.kind === 'start' || origin.kind === 'declared';
}
