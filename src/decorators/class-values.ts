import { captureCalls, framesOf } from '../model/call-stack.js';
import type { Mark } from '../model/marks.js';
import type { AbstractClass } from '../model/types.js';
import { decorate, undecorate } from './records.js';

/** What compilers call the function that applies decorators. A minifier leaves it a name of a few letters. */
const APPLIER = /decorate|^[\w$]{1,3}$/i;

/**
 * Under `experimentalDecorators`, `@RepoOf(User)` and a bare `@RepoOf` on `User` are the same call. The first has to
 * return a decorator, and what the second returns takes the place of the class. Only the caller tells them apart.
 */
export function isCalledByCompiler(decorator: (...args: never[]) => unknown): boolean {
  const [caller] = framesOf(captureCalls(decorator, 1));
  return !caller || APPLIER.test(caller.getFunctionName() ?? '');
}

/**
 * The result for any other caller, who may mean either. The class is marked at once, and the result passes for the class.
 * When it is used as a decorator instead, the marks are taken back, and the class is the value.
 */
export function classOrDecorator(type: AbstractClass, marks: readonly Mark[], valued: readonly Mark[]): unknown {
  const tentative = marks.map((mark) => ({ ...mark }));
  decorate(tentative, [type]);
  return new Proxy(type, {
    apply(_type, _this, args: unknown[]) {
      undecorate(tentative, type);
      decorate(valued, args);
    },
    get(_type, key) {
      if (key !== 'marks' || key in type) return Reflect.get(type, key);
      undecorate(tentative, type);
      return valued;
    },
  });
}
