import type { ClassReader } from './decorators/class-reader.js';
import { beanName, classBean, objectBean } from './define/class-beans.js';
import { definition, localName, type Origin } from './model/definitions.js';
import { markOf, NONE } from './model/marks.js';
import { didYouMean } from './model/names.js';
import { classOf, isClass, isObject, type AbstractClass } from './model/types.js';
import type { Planner } from './plan/planner.js';
import type { PlannedBean } from './plan/steps.js';
import { methodsOf } from './plan/targets.js';
import { fail } from './problems/error.js';

type Plans = WeakMap<AbstractClass, Map<string | symbol, PlannedBean>>;

/** Plans what a container builds for its caller and does not keep. Each class is planned once. */
export class Transients {
  readonly #created: Plans = new WeakMap();
  readonly #initialised: Plans = new WeakMap();
  readonly #invoked: Plans = new WeakMap();

  constructor(
    readonly planner: Planner,
    readonly reader: ClassReader,
  ) {}

  /** The step for `createBean`. */
  creation(type: AbstractClass, name: string | null | undefined, given: number): PlannedBean {
    if (!isClass(type)) fail('bad-argument', `createBean takes a class, and got ${String(type)}.`);
    const key = this.#settingsName(type, name);
    const step = this.#once(this.#created, type, key, () => classBean(key, type, this.#origin(type), this.reader));
    const { recipe } = step.definition;
    const points = 'points' in recipe ? recipe.points : NONE;
    const optional = points.filter((point) => point.form === 'assisted' && point.optional).length;
    if (given > step.assisted || given < step.assisted - optional) {
      fail(
        'bad-argument',
        `${type.name} has ${step.assisted} assisted() parameters, and createBean got ${given} arguments after the name.`,
      );
    }
    return step;
  }

  /** The step for `initBean`, which takes the object as its argument. */
  initialisation(object: object, name: string | null | undefined): PlannedBean {
    if (!isObject(object)) fail('bad-argument', `initBean takes an object, and got ${String(object)}.`);
    const type = classOf(object);
    const key = this.#settingsName(type, name);
    return this.#once(this.#initialised, type, key, () => {
      const bean = objectBean(key, object, this.#origin(type), this.reader);
      return { ...bean, recipe: { kind: 'given' } };
    });
  }

  /** The step that gives the arguments for `invoke`. A parameter that says nothing is the caller's to give. */
  invocation(object: object, method: string | symbol): PlannedBean {
    if (!isObject(object) || typeof Reflect.get(object, method) !== 'function') {
      fail(
        'bad-argument',
        `The object has no method ${String(method)}.${didYouMean(String(method), methodsOf(Object(object)))}`,
      );
    }
    const isStatic = isClass(object);
    const type = isStatic ? object : classOf(object);
    return this.#once(this.#invoked, type, isStatic ? `static ${String(method)}` : method, () => {
      const declared = this.reader
        .membersOf(type)
        .find(({ member }) => member.name === method && member.isStatic === isStatic);
      const isInjected = declared && markOf(declared.member.marks, 'inject');
      const points = (declared ? this.reader.methodPoints(declared, type) : NONE).map((point) =>
        point.isMarked || isInjected ? point : { ...point, form: 'assisted' as const },
      );
      const recipe = { kind: 'call', find: () => Array.of, isAsync: false, points, args: NONE } as const;
      return definition(type.name, { ...this.#origin(type), kind: 'built-in' }, recipe);
    });
  }

  /** The name that picks the settings. Names without any share one plan, so that they cannot fill the memory. */
  #settingsName(type: AbstractClass, name: string | null | undefined): string {
    if (name != null && typeof name !== 'string')
      fail('bad-argument', 'The second argument names the settings to use, or is null.');
    const { settings } = this.planner.blueprint;
    if (name != null && settings.has(name)) return name;
    const own = this.#ownName(type);
    return name != null && settings.has(own) ? `${own} (no settings)` : own;
  }

  /** A class that is declared under another name keeps its own here; one that is private to a module has the module's prefix. */
  #ownName(type: AbstractClass): string {
    const name = beanName(type);
    const { catalog, hasPrivate } = this.planner;
    const hidden = hasPrivate
      ? catalog.everyOfType(type).find((bean) => bean.isPrivate && localName(bean) === name)
      : undefined;
    return hidden?.name ?? name;
  }

  #origin(type: AbstractClass): Origin {
    const { file, line } = this.reader.found(type) ?? {};
    const module = this.planner.catalog.everyOfType(type).find((bean) => bean.class === type)?.origin.module;
    return { kind: 'scanned', file, line, module };
  }

  #once(plans: Plans, type: AbstractClass, key: string | symbol, define: () => PlannedBean['definition']): PlannedBean {
    const known = plans.get(type) ?? plans.set(type, new Map()).get(type)!;
    let step = known.get(key);
    if (!step) known.set(key, (step = this.planner.planLater(() => this.planner.transient(define()))));
    return step;
  }
}
