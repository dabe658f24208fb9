import { seemsToApplyDecorators } from '../describe/guesses.js';
import { captureCalls, framesOf } from '../model/call-stack.js';
import { remembered } from '../model/maps.js';
import { NONE, type Mark } from '../model/marks.js';
import type { AbstractClass } from '../model/types.js';
import { decorate, latestOnClass, undecorate } from './records.js';

/** The place from which `Reflect.decorate` calls a class's decorators. tsc, SWC and Oxc apply them through that. */
const sitesOfReflect = new WeakMap<object, string | undefined>();
const proxies = new WeakMap<object, Mark>();

/**
 * Under `experimentalDecorators`, `@RepoOf(User)` and a bare `@RepoOf` on `User` are the same call. The first has to
 * return a decorator, and what the second returns takes the place of the class. This is true if the call comes from the
 * very place that is known to apply decorators to classes.
 */
export function isBeingApplied(decorator: (...args: never[]) => unknown): boolean {
  const [caller] = framesOf(captureCalls(decorator, 1));
  if (!caller) return true;
  const site = siteOf(caller);
  if (site === remembered(sitesOfReflect, Reflect.decorate, siteOfReflect) || seemsToApplyDecorators(caller))
    return true;
  // The first frame is that decorator itself.
  const [, applier] = latestOnClass.calls ? framesOf(latestOnClass.calls) : NONE;
  return applier !== undefined && site === siteOf(applier);
}

function siteOfReflect(): string | undefined {
  let caller: NodeJS.CallSite | undefined;
  const probe = (): void => {
    [caller] = framesOf(captureCalls(probe, 1));
  };
  Reflect.decorate([probe], Object);
  return caller && siteOf(caller);
}

function siteOf(frame: NodeJS.CallSite): string {
  return `${frame.getFileName()}:${frame.getLineNumber()}:${frame.getColumnNumber()}`;
}

/** The annotation that has made a proxy by `classOrDecorator`. */
export function annotationBehind(proxy: AbstractClass): Mark | undefined {
  return proxies.get(proxy);
}

/**
 * The result for any other caller, who may mean either. The class is marked at once, and the result passes for the class.
 * When it is used as a decorator instead, the marks are taken back, and the class is the value.
 */
export function classOrDecorator(type: AbstractClass, marks: readonly Mark[], valued: readonly Mark[]): unknown {
  const tentative = marks.map((mark) => ({ ...mark }));
  const { calls } = latestOnClass;
  decorate(tentative, [type]);
  latestOnClass.calls = calls;
  const proxy = new Proxy(type, {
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
  proxies.set(proxy, marks[0]!);
  return proxy;
}
