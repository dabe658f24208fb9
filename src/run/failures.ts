import { at, type BeanDefinition } from '../model/definitions.js';
import type { PlannedBean } from '../model/steps.js';
import { DinistiqError } from '../problems/error.js';
import type { Place } from '../problems/positions.js';
import { type Finding } from '../problems/problem.js';
import { Reporter } from '../problems/reporter.js';
import { messageOf } from '../problems/words.js';

/** Words what a bean's or an extension's code threw. One of our own errors says all already. */
export function startFailure(
  bean: BeanDefinition,
  what: string,
  error: unknown,
  reporter: Reporter,
  place?: Place,
): Error {
  if (error instanceof DinistiqError) return error;
  const message = `${bean.name} failed in ${what}: ${messageOf(error)}`;
  return reporter.error([{ code: 'init-failed', message, ...at(bean, place), cause: error }]);
}

/** The error for beans that wait for something that can no longer happen. */
export function neverStarts(beans: readonly PlannedBean[], reporter: Reporter): Error {
  const why =
    'never finishes starting: it waits for a promise that nothing will settle, such as a lookup of a bean that needs it.';
  return reporter.error(
    beans.map(({ definition }) => ({ code: 'init-failed', message: `${definition.name} ${why}`, ...at(definition) })),
  );
}

/** The problem with a bean that has to be waited for, where nobody can. */
export function startsAsynchronously({ definition }: PlannedBean): Finding {
  const message = `${definition.name} starts asynchronously. Use await Dinistiq.create(...) for the container, and getBeanAsync, createBeanAsync or getAsync() for a bean that is built later.`;
  return { code: 'async-required', message, ...at(definition) };
}

/** The problem with a lookup that comes while the container is still starting that bean. */
export function isStillStarting({ definition }: PlannedBean): Finding {
  const message = `${definition.name} was asked for while it is still starting. If a hook has begun to take events or messages, make that a @PostStart, which runs when all beans are ready. Else inject the bean, or wait for it with getBeanAsync or getAsync().`;
  return { code: 'async-required', message, ...at(definition) };
}
