import { methodsOf } from '../describe/live-members.js';
import type { TransientRequest } from '../model/blueprint.js';
import { parametersOf } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { didYouMean } from '../model/names.js';
import type { LatePlanning } from '../model/plan.js';
import type { PlannedBean } from '../model/steps.js';
import { classOf, isClass, isObject, type AbstractClass } from '../model/types.js';
import { showArgument } from '../problems/words.js';
import { Engine } from './engine.js';
import type { Builder } from './generate/code.js';

/** How one kind of object is made or initialised. */
interface Prepared {
  readonly step: PlannedBean;
  /** How many arguments the caller has to give at least. */
  readonly fewest: number;
  builder: Builder | undefined;
}

/** What has been prepared for one class. */
interface PreparedForClass {
  /** For a call that names no settings. */
  unnamed: Prepared | undefined;
  readonly byName: Map<string | symbol, Prepared>;
}

type Name = string | null | undefined;

/** A lookup in a `WeakMap` takes as long as building a small bean, and a loop asks for one class again and again. */
class BuildersByClass {
  readonly #all = new WeakMap<object, Builder>();
  #lastType: object | undefined;
  #lastBuilder: Builder | undefined;

  get(type: object): Builder | undefined {
    if (type !== this.#lastType) {
      this.#lastType = type;
      this.#lastBuilder = this.#all.get(type);
    }
    return this.#lastBuilder;
  }

  set(type: object, builder: Builder): void {
    this.#all.set(type, builder);
    this.#lastType = undefined;
    this.#lastBuilder = undefined;
  }
}

/** Builds what a container makes for a caller and does not keep. Each class is planned once. */
export class Transients {
  readonly #prepared = {
    create: new WeakMap<AbstractClass, PreparedForClass>(),
    init: new WeakMap<AbstractClass, PreparedForClass>(),
    invoke: new WeakMap<AbstractClass, PreparedForClass>(),
    invokeStatic: new WeakMap<AbstractClass, PreparedForClass>(),
  };
  /** For the commonest calls, which name no settings and give no arguments. */
  readonly #creators = new BuildersByClass();
  readonly #initialisers = new BuildersByClass();

  constructor(
    readonly engine: Engine,
    readonly planning: LatePlanning,
  ) {}

  create(type: AbstractClass, name: Name, args: readonly unknown[]): unknown {
    this.engine.checkOpen();
    const isPlain = name == null && args.length === 0;
    const builder = isPlain ? this.#creators.get(type) : undefined;
    if (builder) return builder(NONE, undefined, 'now');
    const prepared = this.#creation(type, name, args.length);
    if (isPlain && prepared.builder) this.#creators.set(type, prepared.builder);
    return this.#run(prepared, args);
  }

  async createAsync(type: AbstractClass, name: Name, args: readonly unknown[]): Promise<unknown> {
    this.engine.checkOpen();
    return this.engine.later(this.#creation(type, name, args.length).step, args);
  }

  init(object: object, name: Name): unknown {
    this.engine.checkOpen();
    const prototype: object | null = name == null && isObject(object) ? Object.getPrototypeOf(object) : null;
    const builder = prototype && this.#initialisers.get(prototype);
    if (builder) return builder([object], undefined, 'now');
    const prepared = this.#initialisation(object, name);
    if (prototype && prepared.builder) this.#initialisers.set(prototype, prepared.builder);
    return this.#run(prepared, [object]);
  }

  async initAsync(object: object, name: Name): Promise<unknown> {
    this.engine.checkOpen();
    return this.engine.later(this.#initialisation(object, name).step, [object]);
  }

  /** The caller's arguments go to the parameters that say nothing, and then behind all parameters. */
  invoke(object: object, method: string | symbol, args: readonly unknown[]): unknown {
    this.engine.checkOpen();
    const callee: unknown = isObject(object) ? Reflect.get(object, method) : undefined;
    if (typeof callee !== 'function') {
      const name = String(method);
      return this.engine.reporter.fail(
        'bad-argument',
        `The object has no method ${name}.${didYouMean(name, methodsOf(Object(object)))}`,
      );
    }
    const isStatic = isClass(object);
    const request = { kind: 'invoke', class: isStatic ? object : classOf(object), method, isStatic } as const;
    const { byName } = this.#forClass({ kind: isStatic ? 'invokeStatic' : 'invoke', class: request.class });
    const { step } = remembered(byName, method, () => this.#prepare(request, request.class.name));
    const filled = this.engine.now(step, args) as unknown[];
    return Reflect.apply(callee, object, [...filled, ...args.slice(step.assisted)]);
  }

  #run(prepared: Prepared, args: readonly unknown[]): unknown {
    if (prepared.builder) return prepared.builder(args, undefined, 'now');
    const made = this.engine.now(prepared.step, args);
    prepared.builder = this.engine.builders.peek(prepared.step);
    return made;
  }

  #creation(type: AbstractClass, name: Name, given: number): Prepared {
    const { reporter } = this.engine;
    if (!isClass(type)) reporter.fail('bad-argument', `createBean takes a class, and got ${showArgument(type)}.`);
    const prepared = this.#withSettings({ kind: 'create', class: type }, name);
    const { assisted } = prepared.step;
    if (given >= prepared.fewest && given <= assisted) return prepared;
    const message = `${type.name} has ${assisted} assisted() parameters, and createBean got ${given} arguments after the name.`;
    return reporter.fail('bad-argument', message);
  }

  #initialisation(object: object, name: Name): Prepared {
    if (!isObject(object))
      this.engine.reporter.fail('bad-argument', `initBean takes an object, and got ${String(object)}.`);
    return this.#withSettings({ kind: 'init', class: classOf(object) }, name);
  }

  #withSettings(request: TransientRequest, name: Name): Prepared {
    const forClass = this.#forClass(request);
    const known = name == null ? forClass.unnamed : forClass.byName.get(name);
    if (known) return known;
    const settings = this.planning.settingsName(request.class, name);
    const prepared = remembered(forClass.byName, settings, () => this.#prepare(request, settings));
    if (name == null) forClass.unnamed = prepared;
    return prepared;
  }

  #forClass({
    kind,
    class: type,
  }: {
    kind: TransientRequest['kind'] | 'invokeStatic';
    class: AbstractClass;
  }): PreparedForClass {
    return remembered(this.#prepared[kind], type, () => ({ unnamed: undefined, byName: new Map() }));
  }

  #prepare(request: TransientRequest, name: string): Prepared {
    const step = this.planning.transient(request, name);
    const optional = parametersOf(step.definition).filter((point) => point.form === 'assisted' && point.optional);
    return { step, fewest: step.assisted - optional.length, builder: undefined };
  }
}
