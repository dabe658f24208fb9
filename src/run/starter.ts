import { describeAction, type Start } from '../model/actions.js';
import { NONE } from '../model/marks.js';
import type { LatePlanning } from '../model/plan.js';
import type { PlannedBean } from '../model/steps.js';
import { classOf, isObject } from '../model/types.js';
import type { Reporter } from '../problems/reporter.js';
import { callMethod, callWithCallback, inTurn } from './calls.js';
import { startFailure } from './failures.js';
import { dependentsFirst } from './order.js';
import type { Store } from './store.js';

interface Waiting {
  readonly bean: PlannedBean;
  run(): Promise<unknown> | undefined;
}

/** Calls the `@PostStart` hooks of one container's beans. Those that are built during its start wait for the end of that. */
export class Starter {
  /** The bean whose hook has been called last. */
  current: PlannedBean | undefined;
  #waiting: Waiting[] | undefined = [];

  constructor(
    readonly singletons: Store,
    readonly planning: Pick<LatePlanning, 'shapeOf'>,
    readonly reporter: Reporter,
  ) {}

  /** Tells an object now, or notes it for later. A scope may well end before the start does, so its beans never wait. */
  tell(action: Start, bean: PlannedBean, object: object, owner: Store | undefined): Promise<unknown> | undefined {
    const { named } = action;
    const hooks =
      action.hooks ?? this.planning.shapeOf(classOf(object)).start.filter(({ name }) => name !== named?.name);
    // A bean that is built only to help another to close has nothing to begin.
    if ((hooks.length === 0 && !named) || !isObject(object) || (owner ?? this.singletons).state !== 'open')
      return undefined;
    const run = (): Promise<unknown> | undefined =>
      inTurn(named ? [...hooks, named] : hooks, (hook) => {
        if ('kind' in hook) return callMethod(object, hook);
        return hook.takesCallback ? callWithCallback(object, hook.name) : callMethod(object, hook.name);
      });
    if (!this.#waiting || (owner && owner.serial > 0)) return run();
    const fail = (error: unknown): never => {
      throw startFailure(bean.definition, describeAction({ ...action, hooks }), error, this.reporter);
    };
    const runOrFail = (): Promise<unknown> | undefined => {
      try {
        return run()?.catch(fail);
      } catch (error) {
        return fail(error);
      }
    };
    this.#waiting.push({ bean, run: runOrFail });
    return undefined;
  }

  /** Runs the hooks that are waiting. From now on, a bean is told at once. Gives a promise if one has to be waited for. */
  runAll(mayGoOn: () => boolean): Promise<unknown> | undefined {
    const waiting = dependentsFirst(this.#waiting ?? NONE).reverse();
    this.#waiting = undefined;
    return inTurn(waiting, ({ bean, run }) => {
      this.current = bean;
      return mayGoOn() ? run() : undefined;
    });
  }
}
