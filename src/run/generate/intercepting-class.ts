import { isProxy } from 'node:util/types';
import { descriptorOf, interceptingPrototypes } from '../../describe/live-members.js';
import type { Intercept } from '../../model/actions.js';
import { isReplaceable } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { PlannedBean, Step } from '../../model/steps.js';
import { isRealClass, type Class } from '../../model/types.js';
import { wrapperOf } from '../interception.js';
import { js, type Code, type Source } from './code.js';

/**
 * Defining a wrapper on an object takes many times as long as making the object. So a bean that is built often is made by a
 * subclass, whose getters make a wrapper when its method is first read.
 */
export class InterceptingClass {
  /** The name of the subclass in the code. */
  readonly name: Source;
  readonly #arm: Source;
  readonly #isOwn: Source;
  readonly #actions: readonly Intercept[];
  /** The values of the inputs, of which the interceptors' dependencies are the same for every object. */
  #values: readonly unknown[] = [];
  /** The wrappers of the proxies and heirs of the objects, which have no private field. */
  readonly #ofViews = new WeakMap<object, unknown[]>();

  /** Nothing where objects may differ in what the wrappers need, or an extension may put a proxy in their place. */
  static of(bean: PlannedBean, code: Code): InterceptingClass | undefined {
    const { recipe } = bean.definition;
    const actions = bean.actions.filter((action) => action.kind === 'intercept');
    if (recipe.kind !== 'construct' || actions.length === 0 || !isRealClass(recipe.class) || isProxy(recipe.class))
      return undefined;
    const isPlain = ({ method, chain }: Intercept): boolean =>
      typeof descriptorOf(recipe.class.prototype, method)?.value === 'function' &&
      chain.every(({ start, end }) => bean.inputs.slice(start, end).every(isAlwaysTheSame));
    const fits = actions.every(isPlain) && !bean.actions.some(({ kind }) => kind === 'extension');
    return fits ? new InterceptingClass(bean, recipe.class, code) : undefined;
  }

  constructor(
    readonly bean: PlannedBean,
    readonly type: Class,
    readonly code: Code,
  ) {
    this.#actions = bean.actions.filter((action) => action.kind === 'intercept');
    [this.name, this.#arm, this.#isOwn] = [code.name(), code.name(), code.name()];
    const self = code.hold(this);
    code.addOnce(js`let ${this.#arm}, ${this.#isOwn}; const ${this.name} = class extends ${code.hold(type)} {
      #wrappers = false;
      static { ${this.#arm} = (object) => { object.#wrappers = true; }; }
      static { ${this.#isOwn} = (object) => #wrappers in object && object instanceof ${this.name}; }`);
    this.#actions.forEach(({ method }, index) => {
      const key = code.hold(method);
      code.addOnce(js`get [${key}]() {
        if (!(#wrappers in this)) return ${self}.ofStranger(this, ${index}, ${this.name}.prototype);
        if (this.#wrappers === false) return super[${key}];
        if (this.#wrappers === true) this.#wrappers = [];
        return this.#wrappers[${index}] ??= ${self}.wrap(this, ${index});
      }
      set [${key}](value) { ${code.hold(assign)}(this, ${key}, value); }`);
    });
    code.addOnce(js`}; ${code.hold(disguise)}(${this.name}, ${code.hold(type)});`);
  }

  /** Writes the code that turns the getters on, unless the object has put methods of its own before them. */
  writeArming(inputs: readonly Source[], isArmed: Source): void {
    const { code } = this;
    const prototype = code.hold(this.type.prototype);
    const tests = this.#actions.map(
      ({ method }) => js`current[${code.hold(method)}] === ${prototype}[${code.hold(method)}]`,
    );
    const test = tests.reduce((all, next) => js`${all} && ${next}`, js`${this.#isOwn}(current)`);
    const hasValues = code.name();
    code.addOnce(js`let ${hasValues} = false;`);
    code.add(js`${isArmed} = ${test};`);
    code.add(js`if (${isArmed}) ${this.#arm}(current);`);
    code.add(js`if (!${hasValues}) ${hasValues} = ${code.hold(this)}.keep([${inputs}]);`);
  }

  keep(values: readonly unknown[]): boolean {
    const isNeeded = (index: number): boolean =>
      this.#actions.some(({ chain }) => chain.some(({ start, end }) => index >= start && index < end));
    this.#values = values.map((value, index) => (isNeeded(index) ? value : undefined));
    return true;
  }

  wrap(target: object, index: number): unknown {
    const action = this.#actions[index]!;
    return wrapperOf(action, target, this.bean.definition.name, this.#values, () => this.type.prototype[action.method]);
  }

  /** An object without the private field is still in its constructor, or is the prototype, or is a view of one of ours. */
  ofStranger(object: object, index: number, prototype: object): unknown {
    const isView = isProxy(object) || (object !== prototype && Object.getPrototypeOf(object) !== prototype);
    if (!isView) return this.type.prototype[this.#actions[index]!.method];
    return (remembered(this.#ofViews, object, () => [])[index] ??= this.wrap(object, index));
  }
}

function isAlwaysTheSame(step: Step): boolean {
  if (step.kind !== 'bean') return step.kind === 'constant' || step.kind === 'provider';
  return step.definition.scope === 'singleton' && !isReplaceable(step.definition);
}

/** What an assignment does to an object whose class has a method of that name. */
function assign(object: object, key: string | symbol, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Its objects have the bean's own class as their `constructor`. */
function disguise(subclass: Class, type: Class): void {
  interceptingPrototypes.add(subclass.prototype);
  Object.defineProperty(subclass, 'name', { value: type.name });
  Object.defineProperty(subclass.prototype, 'constructor', { value: type });
}
