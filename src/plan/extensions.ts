import { at } from '../model/definitions.js';
import type { Extension, Invocation } from '../model/extensions.js';
import { findMark, ownMark, type Mark } from '../model/marks.js';
import { isObject, type Type } from '../model/types.js';
import type { Report } from '../problems/error.js';
import type { PlannedBean } from './steps.js';
import { methodsOf } from './targets.js';

type Interceptor = (call: Invocation) => unknown;
type Method = (...args: unknown[]) => unknown;

/** The planning rules that extensions add. A bean that none of them touches gets no action from here. */
export class ExtensionRules {
  readonly suppliers;
  readonly converters = new Map<Type, (text: string) => unknown>();
  readonly #interceptors;

  constructor(readonly extensions: readonly Extension[]) {
    this.suppliers = extensions.flatMap(({ name, supply = [] }) =>
      supply.map(([marked, run]) => ({ extension: name, wanted: ownMark(marked), supply: run })),
    );
    this.#interceptors = extensions.flatMap(({ intercept = [] }) =>
      intercept.map(([marked, run]) => ({ wanted: ownMark(marked), run })),
    );
    for (const [type, convert] of extensions.flatMap((extension) => extension.convert ?? [])) {
      if (!this.converters.has(type)) this.converters.set(type, convert);
    }
  }

  /** Wraps annotated methods on the instance itself. There is no proxy, so `#private` fields work and the class is untouched. */
  planInterception(bean: PlannedBean, report: Report): void {
    if (this.#interceptors.length === 0) return;
    const { definition } = bean;
    const methods = new Map<string | symbol, readonly Mark[]>();
    const onClass = definition.marks.filter((mark) =>
      this.#interceptors.some(({ wanted }) => findMark([mark], wanted)),
    );
    if (onClass.length > 0 && definition.class)
      for (const name of methodsOf(definition.class.prototype)) methods.set(name, onClass);
    for (const { kind, name, marks, isPrivate } of definition.shape!.members) {
      if (!this.#interceptors.some(({ wanted }) => findMark(marks, wanted))) continue;
      if (!isPrivate && kind === 'method') methods.set(name, [...marks, ...onClass]);
      else
        report({
          code: 'bad-decorator',
          message: `${String(name)} of ${definition.name} cannot be intercepted. Make it an ordinary method.`,
          ...at(definition),
        });
    }
    for (const [name, marks] of methods) {
      const chain = this.#interceptors.flatMap(({ wanted, run }) => {
        const mark = findMark(marks, wanted);
        return mark ? [{ run, value: mark.value }] : [];
      });
      bean.act({
        role: 'field',
        label: `the interception of ${String(name)}()`,
        run: (object) => intercept(object, name, definition.name, chain),
      });
    }
  }

  planStage(stage: 'beforeInit' | 'afterInit', bean: PlannedBean): void {
    const { name, class: type, scope } = bean.definition;
    for (const extension of this.extensions) {
      if (!extension[stage]) continue;
      const info = Object.freeze({ name, class: type, scope });
      const run = (object: object): unknown => (isObject(object) ? extension[stage]!(object, info) : undefined);
      bean.act({ role: 'replace', label: `${stage} of the extension ${extension.name}`, run });
    }
  }
}

/** The methods behind our wrappers, so that an object that is initialised twice is not wrapped twice. */
const originals = new WeakMap<Method, Method>();

function intercept(
  target: object,
  method: string | symbol,
  bean: string,
  chain: { run: Interceptor; value: unknown }[],
): void {
  const present = Reflect.get(target, method) as Method;
  const original = originals.get(present) ?? present;
  const enter = (depth: number, args: unknown[]): unknown => {
    const link = chain[depth];
    if (!link) return original.apply(target, args);
    const call: Invocation = {
      bean,
      target,
      method,
      args,
      value: link.value,
      proceed: () => enter(depth + 1, call.args),
    };
    return link.run(call);
  };
  const wrapper: Method = (...args) => enter(0, args);
  Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
  originals.set(wrapper, original);
  Object.defineProperty(target, method, { value: wrapper, writable: true, configurable: true });
}
