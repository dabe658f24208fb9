import type { ProblemCode } from './codes.js';

/** What makes an error an instance of `DinistiqError`, for every installed copy. */
export const ERROR_BRAND = Symbol.for('dinistiq.error');

/**
 * Throws a `DinistiqError` whose problem has no place and quotes no value. Decorators use this in place of `fail`, which
 * would bring masking, source maps and Node's own modules into their bundle.
 */
export function misuse(code: ProblemCode, message: string): never {
  throw Object.defineProperties(new Error(`1 problem in the wiring:\n\n${code}\n${message.replace(/^/gm, '  ')}`), {
    name: { value: 'DinistiqError', writable: true, configurable: true },
    problems: { value: [{ code, message }] },
    [ERROR_BRAND]: { value: true },
  });
}
