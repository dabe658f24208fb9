import { isPromise } from 'node:util/types';
import type { Locator, Provider } from '../model/dependencies.js';
import type { Computed, LocatorStep, Supplied } from '../model/steps.js';
import { Reporter } from '../problems/reporter.js';
import { refusal } from '../properties/complaints.js';
import { operate } from '../properties/operations.js';
import { startFailure } from './failures.js';

/** The value of a step that is no bean, from the values of its inputs. */
export function valueOf(
  step: Computed | Supplied | LocatorStep,
  values: readonly unknown[],
  reporter: Reporter,
): unknown {
  switch (step.kind) {
    case 'computed':
      return compute(step, values, reporter);
    case 'supplied':
      return supply(step, values, reporter);
    case 'locator':
      return locatorOf(step, values as Provider<unknown>[], reporter);
  }
}

function compute({ operation, source, isSecret }: Computed, values: readonly unknown[], reporter: Reporter): unknown {
  try {
    return operate(operation, values);
  } catch (error) {
    throw reporter.error([refusal(source, error, isSecret)]);
  }
}

function supply(
  { holder, point, extension, supply: ask, value: argument }: Supplied,
  dependencies: readonly unknown[],
  reporter: Reporter,
): unknown {
  try {
    const value = ask({ bean: holder.name, name: point.key, type: point.type, value: argument }, ...dependencies);
    if (value === undefined && !point.optional) throw new Error('It supplied undefined.');
    if (!isPromise(value)) return value;
    // The error below stands for whatever becomes of it.
    value.catch(() => {});
    throw new Error('It supplied a promise. Make a bean of what takes time, with an async @Bean method.');
  } catch (error) {
    throw startFailure(holder, `the extension ${extension} for ${point.label}`, error, reporter);
  }
}

function locatorOf(
  { choice }: LocatorStep,
  providers: readonly Provider<unknown>[],
  reporter: Reporter,
): Locator<unknown> {
  const chosen = (): Provider<unknown> => {
    if (typeof choice === 'number') return providers[choice]!;
    throw reporter.error([choice]);
  };
  return {
    get: () => chosen().get(),
    getAsync: async () => chosen().getAsync(),
    isUnsatisfied: () => providers.length === 0,
    isAmbiguous: () => typeof choice !== 'number' && choice.code === 'ambiguous-bean',
    *[Symbol.iterator]() {
      for (const provider of providers) yield provider.get();
    },
  };
}
