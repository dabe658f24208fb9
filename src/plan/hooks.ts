import { isPromise } from 'node:util/types';
import { isAsyncFunction, type Member } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { didYouMean } from '../model/names.js';
import { classOf, isObject } from '../model/types.js';
import { DinistiqError } from '../problems/error.js';
import { directive } from './directives.js';
import type { Namespace } from './evaluator.js';
import type { Planner } from './planner.js';
import type { PlannedBean } from './steps.js';
import { methodsOf } from './targets.js';

/** Calls functions one after another, and becomes asynchronous only when one of them does. */
export function inTurn(calls: readonly (() => unknown)[], from = 0): unknown {
  for (let index = from; index < calls.length; index++) {
    const result = calls[index]!();
    if (isPromise(result)) return result.then(() => inTurn(calls, index + 1));
  }
  return undefined;
}

/** Calls a method. A library's own kind of promise becomes a real one, unless it is the bean returning itself. */
export function callMethod(object: object, method: unknown, args: readonly unknown[] = NONE): unknown {
  const result: unknown = Reflect.apply(method as () => unknown, object, args);
  return result !== object && isObject(result) && 'then' in result ? Promise.resolve(result) : undefined;
}

/** Plans `@PostConstruct` and `@init`, and checks `@destroy`. */
export function planHooks(bean: PlannedBean, namespace: Namespace | undefined, planner: Planner): void {
  const { definition } = bean;
  const { shape, recipe } = definition;
  const init = namedMethod('@init', bean, namespace, planner);
  bean.destroy = namedMethod('@destroy', bean, namespace, planner);
  const unlessNamed = (hooks: readonly Member[]): readonly Member[] => hooks.filter((hook) => hook.name !== init);
  if (recipe.kind === 'call') {
    // Only the result itself can tell its class, and so its hooks.
    const run = (object: object): unknown => {
      const actual = planner.blueprint.classes.shapeOf(classOf(object));
      return inTurn(unlessNamed(actual.init).map((hook) => () => callMethod(object, hook.get(object))));
    };
    bean.act({ role: 'hook', label: '@PostConstruct', run });
  } else if (shape!.init.length > 0) {
    for (const hook of unlessNamed(shape!.init)) {
      bean.isAsync ||= isAsyncFunction(hook.isPrivate ? hook.method : definition.class?.prototype[hook.name]);
      bean.act({
        role: 'hook',
        label: `@PostConstruct ${String(hook.name)}()`,
        run: (object) => callMethod(object, hook.get(object)),
      });
    }
  }
  if (init === undefined) return;
  bean.isAsync ||= isAsyncFunction(Object.getOwnPropertyDescriptor(definition.class?.prototype ?? {}, init)?.value);
  bean.act({ role: 'hook', label: `@init ${init}()`, run: (object) => callMethod(object, Reflect.get(object, init)) });
}

/** The method that `@init` or `@destroy` names. An empty value turns an earlier file's off. */
function namedMethod(
  key: string,
  bean: PlannedBean,
  namespace: Namespace | undefined,
  planner: Planner,
): string | undefined {
  const name = directive(namespace, key, 'String', planner) as string | undefined;
  if (!name) return undefined;
  const { definition } = bean;
  const setting = namespace!.settings.get(key)!;
  const site = planner.evaluator.siteOf(setting.entry, definition);
  const prototype: object = definition.class?.prototype ?? {};
  const complaint = (object: object) =>
    site.problem(
      'unknown-property',
      `the bean ${definition.name} has no method ${name}.${didYouMean(name, methodsOf(object))}`,
    );
  const { sourceMembers: members, isComplete } = definition.shape!;
  const isKnown = methodsOf(prototype).includes(name) || (members !== undefined && Object.hasOwn(members, name));
  const value = planner.evaluator.setting(namespace!, key);
  bean.add(value.step, { label: key, reason: 'a setting gives it', setting, value, isLate: !isKnown && !isComplete });
  if (!isKnown && isComplete) planner.findings.report(complaint(prototype));
  else if (!isKnown) {
    const run = (object: object): void => {
      if (typeof Object(object)[name] !== 'function') throw new DinistiqError([complaint(Object(object))]);
    };
    bean.act({ role: 'settings', label: key, run });
  }
  return name;
}

/** What closes an object: its `@PreDestroy` hooks and `@destroy`, or else its disposal method. */
export function closersOf(bean: PlannedBean, object: object, planner: Planner): readonly (() => unknown)[] {
  const { recipe, shape } = bean.definition;
  const hooks = (recipe.kind === 'call' ? planner.blueprint.classes.shapeOf(classOf(object)) : shape!).destroy;
  const { destroy } = bean;
  if (hooks.length === 0 && destroy === undefined) {
    const disposable = object as Partial<AsyncDisposable & Disposable>;
    const dispose = disposable[Symbol.asyncDispose] ?? disposable[Symbol.dispose];
    return typeof dispose === 'function' ? [() => callMethod(object, dispose)] : NONE;
  }
  const methods = hooks.filter((hook) => hook.name !== destroy).map((hook) => hook.get(object));
  if (destroy !== undefined) methods.push(Reflect.get(object, destroy));
  return methods.filter((method) => typeof method === 'function').map((method) => () => callMethod(object, method));
}
