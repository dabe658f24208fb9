import { methodsOf } from '../describe/live-members.js';
import type { Action, CheckResult, InjectField, StatefulAction } from '../model/actions.js';
import type { BeanDefinition, Injection } from '../model/definitions.js';
import type { Provider } from '../model/dependencies.js';
import { markOf, NONE } from '../model/marks.js';
import type { LatePlanning } from '../model/plan.js';
import { unlessStalled } from '../model/stall.js';
import type { Step } from '../model/steps.js';
import { classOf, isObject } from '../model/types.js';
import type { ValueSource } from '../model/values.js';
import { Reporter } from '../problems/reporter.js';
import { unknownMethod } from '../properties/complaints.js';
import { callMethod, callWithCallback, inTurn } from './calls.js';
import { convertForMember } from './conversions.js';
import { intercept } from './interception.js';
import { Pending } from './pending.js';
import { doubtAboutResult } from './results.js';
import { SettingsWriter } from './settings.js';

/** Does the actions of a plan to live objects. */
export class Actions {
  readonly settings: SettingsWriter;

  constructor(
    readonly planning: Pick<LatePlanning, 'shapeOf' | 'interceptionsOf'>,
    readonly reporter: Reporter,
    /** Gives the value of a step, or a `Pending`. */
    readonly obtain: (step: Step) => unknown,
  ) {
    this.settings = new SettingsWriter(reporter);
  }

  /** `values` are those of all the bean's inputs. Gives a promise to wait for, or what an extension has returned. */
  perform(
    action: Exclude<Action, StatefulAction>,
    bean: BeanDefinition,
    object: object,
    values: readonly unknown[],
  ): unknown {
    switch (action.kind) {
      case 'inject-field':
        return this.#injectField(action, object, values[action.input]);
      case 'watch-field':
        return watchField(object, action.name, values[action.input] as Provider<unknown>);
      case 'inject-method':
        return callMethod(object, action.member, values.slice(action.start, action.end));
      case 'check-result':
        return this.#checkResult(action, bean, object);
      case 'settings':
        return this.settings.apply(bean, action.settings, object, values);
      case 'check-method':
        return this.#checkMethod(action.name, action.source, Object(object));
      case 'intercept':
        return intercept(action, object, bean.name, values);
      case 'intercept-result':
        return this.#interceptResult(bean, object);
      case 'hook':
        return action.takesCallback ? callWithCallback(object, action.method) : callMethod(object, action.method);
      case 'result-hooks': {
        const hooks = this.planning.shapeOf(classOf(object)).init.filter((hook) => hook.name !== action.except);
        return inTurn(hooks, (hook) => callMethod(object, hook));
      }
      case 'extension':
        return isObject(object) ? action.extension[action.stage]?.(object, action.info) : undefined;
    }
  }

  #injectField({ member, conversion }: InjectField, object: object, value: unknown): void {
    member.set(object, conversion ? convertForMember(conversion, value, member.get(object), this.reporter) : value);
  }

  #interceptResult(bean: BeanDefinition, object: object): Promise<void> | void {
    const type = classOf(object);
    if (!isObject(object) || type === bean.class) return undefined;
    const { actions, dependencies } = this.planning.interceptionsOf(bean, type, methodsOf(object));
    const wrap = (values: unknown): void =>
      actions.forEach((action) => intercept(action, object, bean.name, values as unknown[]));
    const given = dependencies ? this.obtain(dependencies) : NONE;
    if (!(given instanceof Pending)) return wrap(given);
    const stalled = (): Error =>
      new Error(
        'A dependency of its interceptors never starts, and may be waiting for this bean. State the class of the bean, so that the plan can tell.',
      );
    return unlessStalled(given.done, stalled).then(() => wrap(given.value));
  }

  #checkMethod(name: string, source: ValueSource, object: object): void {
    if (typeof Reflect.get(object, name) !== 'function')
      throw this.reporter.error([unknownMethod(name, source, object)]);
  }

  /** A result may be of a class that planning has not seen. What that class asks for must not go unheeded in silence. */
  #checkResult({ planned, keys }: CheckResult, bean: BeanDefinition, object: object): void {
    const doubt = doubtAboutResult(object, bean);
    if (doubt) this.reporter.warn(doubt);
    const type = classOf(object);
    const { injections, properties } = this.planning.shapeOf(type);
    const wanting = injections.filter((injection) => isUnfilled(injection, object)).map(({ member }) => member);
    for (const [key, { member, required }] of properties) {
      if (markOf(member.marks, 'property') && (required || keys.includes(key))) wanting.push(member);
    }
    const missed = wanting.find((member) => !planned.includes(member));
    if (!missed) return;
    throw new Error(
      `The decorators on ${type.name}.${String(missed.name)} have no effect, since the class was not known beforehand. State it: @Bean(${type.name}), or declare the class itself.`,
    );
  }
}

function isUnfilled({ member, points, needsExtension }: Injection, object: object): boolean {
  if (needsExtension) return false;
  if (member.kind !== 'field') return true;
  return !points[0]?.optional && member.get(object) === undefined;
}

function valueOr(value: unknown, own: unknown): unknown {
  return value === undefined ? own : value;
}

function watchField(object: object, name: string | symbol, provider: Provider<unknown>): void {
  // The class's own value holds while an optional point has none.
  let own: unknown = Reflect.get(object, name);
  const set = (value: unknown): void => {
    if (provider.get() !== undefined)
      throw new TypeError(`${String(name)} is @Live, and has its value from the container.`);
    own = value;
  };
  Object.defineProperty(object, name, {
    get: () => valueOr(provider.get(), own),
    set,
    enumerable: true,
    configurable: true,
  });
}
