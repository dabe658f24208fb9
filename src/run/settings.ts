import { isPromise } from 'node:util/types';
import { keysOf, targetOn } from '../describe/live-members.js';
import type { BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { keyNames, type KeyNames, type PlannedSetting, type Target } from '../model/settings.js';
import { isObject } from '../model/types.js';
import { namesSpelt, withoutShadowed } from '../model/variables.js';
import { problemsOf } from '../problems/error.js';
import type { Finding, Report } from '../problems/problem.js';
import { Reporter } from '../problems/reporter.js';
import { ambiguousVariableKey, unknownKey } from '../properties/complaints.js';
import { inTurn, methodOf } from './calls.js';
import { convertForMember, presentValue } from './conversions.js';
import { startFailure } from './failures.js';

/** A setting whose target on an object has been found, and whose value has been converted. */
export interface Write {
  setting: PlannedSetting;
  target: Target;
  value: unknown;
}

type KeyAndLine = Pick<PlannedSetting, 'key' | 'source'>;

/** Gives objects of one container their settings. */
export class SettingsWriter {
  constructor(readonly reporter: Reporter) {}

  /** Checks every key and value first, so that all mistakes show at once, and then sets them in the files' order. */
  apply(
    bean: BeanDefinition,
    settings: readonly PlannedSetting[],
    object: object,
    values: readonly unknown[],
  ): Promise<unknown> | undefined {
    const writes = this.check(bean, settings, object, values);
    return inTurn(writes, (write) => this.write(bean, write, object));
  }

  /** Finds the targets and converts the values, and sets none. It throws all mistakes. */
  check(
    bean: BeanDefinition,
    settings: readonly PlannedSetting[],
    object: object,
    values: readonly unknown[],
  ): Write[] {
    const problems: Finding[] = [];
    const writes: Write[] = [];
    for (const setting of settings) {
      const found = placeSetting(setting, object, bean, (problem) => problems.push(problem));
      if (!found) continue;
      const { conversion, input } = setting;
      try {
        const present = conversion && presentValue(object, found.names, found.target);
        const value = conversion ? convertForMember(conversion, values[input], present, this.reporter) : values[input];
        writes.push({ setting, target: found.target, value });
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }
    if (problems.length > 0) throw this.reporter.error(problems);
    return writes;
  }

  /** Goes on with the settings after one whose setter has given a promise. */
  continueAfter(
    promise: Promise<unknown>,
    bean: BeanDefinition,
    waiting: PlannedSetting,
    rest: readonly (Write | false)[],
    object: object,
  ): Promise<unknown> {
    const writes = rest.filter((write) => write !== false);
    return this.#watch(promise, bean, waiting).then(() => inTurn(writes, (write) => this.write(bean, write, object)));
  }

  /** Words the failure to set a key. */
  failure(bean: BeanDefinition, { key, source }: KeyAndLine, error: unknown): Error {
    return startFailure(bean, `the setter of ${key}`, error, this.reporter, source.place);
  }

  /** The error for all the keys that an object does not take, if there are any. */
  refuseKeys(bean: BeanDefinition, settings: readonly PlannedSetting[], object: object): Error | undefined {
    const problems: Finding[] = [];
    for (const setting of settings) placeSetting(setting, object, bean, (problem) => problems.push(problem));
    return problems.length > 0 ? this.reporter.error(problems) : undefined;
  }

  /** Sets one value. */
  write(
    bean: BeanDefinition,
    { setting, target: { kind, member }, value }: Omit<Write, 'setting'> & { setting: KeyAndLine },
    object: object,
  ): Promise<unknown> | undefined {
    let result: unknown;
    try {
      if (kind === 'method') result = Reflect.apply(methodOf(object, member) as () => unknown, object, [value]);
      else if (typeof member === 'object') member.set(object, value);
      else (object as Record<PropertyKey, unknown>)[member] = value;
    } catch (error) {
      throw this.failure(bean, setting, error);
    }
    return result !== undefined && isPromise(result) ? this.#watch(result, bean, setting) : undefined;
  }

  #watch(promise: Promise<unknown>, bean: BeanDefinition, setting: KeyAndLine): Promise<unknown> {
    return promise.catch((error: unknown) => {
      throw this.failure(bean, setting, error);
    });
  }
}

/** Where a setting goes on one object: to the target in its record if that is certain, and else to what the object shows. */
export function placeSetting(
  setting: PlannedSetting,
  object: object,
  bean: BeanDefinition,
  report: Report,
): { names: KeyNames; target: Target } | undefined {
  const { source } = setting;
  if (setting.target && setting.target.source !== 'live') return { names: setting, target: setting.target };
  const keys =
    setting.lines.isLoose && isObject(object) ? namesSpelt(setting.key, withoutShadowed(keysOf(object))) : NONE;
  if (keys.length > 1) report(ambiguousVariableKey(keys, source));
  const names = keys[0] === undefined ? setting : keyNames(keys[0]);
  const target = isObject(object) ? targetOn(object, names) : undefined;
  if (!target && !setting.isReferredTo) report(unknownKey(names.key, source, object, bean));
  return target && { names, target };
}
