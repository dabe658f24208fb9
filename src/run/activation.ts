import { isPromise } from 'node:util/types';
import { at } from '../model/definitions.js';
import { isObject } from '../model/types.js';
import { closersOf } from '../plan/hooks.js';
import type { Planner } from '../plan/planner.js';
import type { Action, PlannedBean } from '../plan/steps.js';
import { fail } from '../problems/error.js';
import { Pending } from './pending.js';
import type { Store } from './store.js';

/** A bean whose inputs are all there. */
export interface Build {
  step: PlannedBean;
  values: unknown[];
  /** The store that closes it: its own, or that of the bean that it is built for. Without one the caller does. */
  owner: Store | undefined;
  /** In place of the step's own. */
  actions?: readonly Action[];
}

/** Makes one bean from its inputs, runs its actions, and hands it to the store that will close it. */
export class Activator {
  /** A factory may hand on an object that is known already. It is then not initialised again, or closed twice. */
  readonly #initialised: WeakSet<object>;
  readonly #owned: WeakSet<object>;

  constructor(
    readonly planner: Planner,
    parent: Activator | undefined,
  ) {
    this.#initialised = parent ? parent.#initialised : new WeakSet();
    this.#owned = parent ? parent.#owned : new WeakSet();
    for (const { definition } of planner.beans)
      if (definition.recipe.kind === 'value') this.leaveAlone(definition.recipe.value);
  }

  /** Notes an object that is someone else's to close. */
  leaveAlone(value: unknown): void {
    if (isObject(value)) for (const set of [this.#initialised, this.#owned]) set.add(value);
  }

  /** The finished bean, or a `Pending`. */
  activate(build: Build): unknown {
    const { recipe, shape } = build.step.definition;
    const label = recipe.kind === 'construct' ? 'its constructor' : 'the function that makes it';
    let made;
    try {
      made = make(build);
    } catch (error) {
      throw this.#failure(build, label, error);
    }
    if (recipe.kind !== 'call') return shape ? this.#act(build, made as object, made as object, 0) : made;
    const start = (result: unknown): unknown => {
      if (result == null)
        throw this.#failure(build, label, new Error(`It returned ${result}. To leave a bean out, use a condition.`));
      return shape ? this.#adopt(build, result as object) : result;
    };
    if (!isPromise(made)) return start(made);
    return new Pending(
      made.catch((error) => Promise.reject(this.#failure(build, label, error))),
      start,
    );
  }

  /** Takes a function's result, which may be new or not. */
  #adopt(build: Build, object: object): unknown {
    const { step, owner } = build;
    const own = { ...build, owner: this.#owned.has(object) ? undefined : owner };
    if (this.#initialised.has(object)) {
      const settings = step.actions.filter(({ role }) => role === 'settings');
      return this.#act({ ...own, actions: settings }, object, object, 0);
    }
    // Now, and not when its hooks have ended, since a second factory may give the same object meanwhile.
    if (isObject(object))
      for (const set of own.owner ? [this.#initialised, this.#owned] : [this.#initialised]) set.add(object);
    return this.#act(own, object, object, 0);
  }

  /** Runs the actions from a position on. `original` is what gets closed, even if an extension replaces it. */
  #act(build: Build, original: object, current: object, from: number): unknown {
    const { actions = build.step.actions } = build;
    let object = current;
    for (let index = from; index < actions.length; index++) {
      const { role, run } = actions[index]!;
      let result;
      try {
        result = run(object, build.values);
      } catch (error) {
        throw this.#abandon(build, original, index, error);
      }
      // A one-line arrow function often returns a number or a boolean without meaning to.
      const next = (value: unknown): object => (role === 'replace' && isObject(value) ? value : object);
      if (isPromise(result)) {
        const watched = result.catch((error) => Promise.reject(this.#abandon(build, original, index, error)));
        return new Pending(watched, (value) => this.#act(build, original, next(value), index + 1));
      }
      object = next(result);
    }
    if (object !== original) this.leaveAlone(object);
    if (isObject(original) && actions.some(({ role }) => role !== 'field')) this.#initialised.add(original);
    this.#keep(build, original);
    return object;
  }

  /** Words the failure of an action. The object is still closed if it had started: its hooks have run, or it came ready. */
  #abandon(build: Build, object: object, index: number, error: unknown): Error {
    const { step, actions = step.actions } = build;
    const { definition } = step;
    const { role, label } = actions[index]!;
    const hasHooksLeft = actions.slice(index).some((action) => action.role === 'hook');
    const isReady =
      definition.recipe.kind === 'call'
        ? role !== 'hook'
        : !hasHooksLeft && (role === 'replace' || definition.origin.kind === 'declared');
    if (definition.recipe.kind === 'call' && !build.actions)
      for (const set of [this.#initialised, this.#owned]) set.delete(object);
    if (isReady) this.#keep(build, object);
    return this.#failure(build, label, error);
  }

  #keep(build: Build, object: object): void {
    const { step, owner } = build;
    if (!owner || !isObject(object) || step.definition.recipe.kind === 'value') return;
    let closers;
    try {
      closers = closersOf(step, object, this.planner);
    } catch (error) {
      throw this.#failure(build, 'the search for a way to close it', error);
    }
    if (closers.length === 0) return;
    this.#owned.add(object);
    // A pool may give the same object to a later scope.
    const release = (): void => [this.#initialised, this.#owned].forEach((set) => set.delete(object));
    owner.keep(step, [release, ...closers]);
  }

  #failure({ step }: Build, label: string, cause: unknown): Error {
    return this.planner.failure(step.definition, label, cause);
  }
}

function make({ step: { definition, first, end }, values, owner }: Build): unknown {
  const { recipe, name, scope } = definition;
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
      const value = owner!.given?.get(recipe.token);
      if (value !== undefined || recipe.optional) return value;
      return fail(
        'missing-bean',
        `This ${scope} scope was opened without ${recipe.token.name}. Pass it to runInScope, or ask with optional(...).`,
      );
    }
    case 'expression':
      return values[0];
    default:
      return fail(
        'missing-bean',
        `${name} is an external bean that only the application itself can give, so it cannot be started from here.`,
        at(definition),
      );
  }
}
