import { Descriptions } from '../describe/descriptions.js';
import { parameterPoints } from '../describe/points.js';
import { callerPlace } from '../discover/modules/caller.js';
import type { Module } from '../discover/modules/modules.js';
import type { Binder, Binding } from '../model/bindings.js';
import { definition, isAsyncFunction, parametersOf, type BeanDefinition, type Origin } from '../model/definitions.js';
import type { Dependency } from '../model/dependencies.js';
import { NONE, ownMark, scopeName, type Mark, type Marked } from '../model/marks.js';
import { capitalised, defaultName } from '../model/names.js';
import { isClass, isType, withSupertypes, type Class, type LookupType, type Type } from '../model/types.js';
import { DinistiqError, fail } from '../problems/error.js';
import { type Report } from '../problems/problem.js';
import { messageOf } from '../problems/words.js';
import { classBean, objectBean, resultParts } from './class-beans.js';

type Target = (name: string) => BeanDefinition;

/** Records one binding, and then turns it into a definition. */
class Recorder implements Binding<unknown> {
  #name: string | undefined;
  #scope: string | undefined;
  #target: Target | undefined;
  #to: Type | undefined;
  readonly #qualifiers: Mark[] = [];

  constructor(
    readonly type: Type,
    readonly origin: Origin,
    readonly classes: Descriptions,
  ) {}

  named(name: string): this {
    if (name === undefined) this.#fail('is named undefined. If that is a constant, look for an import cycle');
    this.#name = name;
    return this;
  }

  qualified(...qualifiers: Marked[]): this {
    this.#qualifiers.push(...qualifiers.map(ownMark));
    return this;
  }

  in(scope: Marked): void {
    this.#scope = scopeName(scope);
  }

  to(type: Type): this {
    if (!isType(type)) this.#fail('is given no class. If it is undefined, look for an import cycle');
    if (type !== this.type) this.#to = type;
    return this.#aim((name) => {
      if (!isClass(type))
        return this.#unusable(name, `leads to the token ${type.name}, which has no binding. Bind that too`);
      const description = this.classes.of(type);
      const bean = classBean(name, description, this.origin);
      if (description.isOwn || parametersOf(bean).length === 0 || description.constructorOwner) return bean;
      return this.#unusable(
        name,
        `cannot know what the constructor of ${type.name} takes. Use toFactory(() => new ${type.name}(...))`,
      );
    });
  }

  toInstance(value: unknown): void {
    if (value === undefined) this.#fail('is given undefined');
    this.#aim((name) => ({ ...objectBean(name, value, this.origin, this.classes), shape: undefined }));
  }

  toProvider(provider: Class<{ get(): unknown }> | { get(): unknown }): this {
    const get: unknown = isClass(provider) ? provider.prototype.get : provider?.get;
    const mayBeField = isClass(provider) && this.classes.of(provider).mayAssign('get');
    if (typeof get !== 'function' && !mayBeField && !(isClass(provider) && this.classes.of(provider).fields.has('get')))
      this.#fail('is given no class or object with a get method');
    return this.#aim((name) => {
      const factory = isClass(provider)
        ? classBean(`${name}Provider`, this.classes.of(provider), this.origin)
        : undefined;
      const recipe = {
        kind: 'call',
        callee: 'get',
        receiver: factory ? undefined : provider,
        isAsync: isAsyncFunction(get),
        points: NONE,
        args: NONE,
      } as const;
      // Nothing but this bean leads to the provider, so it is built only if this one is.
      return definition(name, this.origin, recipe, { ...resultParts(this.type, this.classes), factory });
    });
  }

  toFactory(factory: (...args: never) => unknown, listed: readonly Dependency[] = NONE): this {
    if (typeof factory !== 'function') this.#fail('is given no function');
    const points = parameterPoints({
      name: 'factory',
      shown: 'factory',
      code: factory,
      listed,
      parameters: NONE,
      shared: NONE,
    });
    const recipe = {
      kind: 'call',
      callee: factory as () => unknown,
      isAsync: isAsyncFunction(factory),
      points,
      args: NONE,
    } as const;
    return this.#aim((name) => definition(name, this.origin, recipe, resultParts(this.type, this.classes)));
  }

  definition(): BeanDefinition {
    const { type } = this;
    if (!this.#target && isClass(type)) this.to(type);
    if (!this.#target) this.#fail('has no target. Add to, toInstance, toProvider or toFactory');
    const words = [...this.#qualifiers.flatMap((mark) => [mark.name, String(mark.value ?? '')]), type.name];
    const bean = this.#target(this.#name ?? defaultName(words.map(capitalised).join('')));
    return {
      ...bean,
      // The bound type comes first: an override goes by it.
      types: withSupertypes([...new Set([type, ...bean.types])]),
      marks: [...this.#qualifiers, ...bean.marks],
      scope: this.#scope ?? bean.scope,
      conditions: NONE,
    };
  }

  bound(): BoundBean {
    const bean = this.definition();
    const isDefault = this.#name === undefined && this.#qualifiers.length === 0;
    const isPlain = isDefault && this.#scope === undefined && bean.recipe.kind === 'construct';
    return { bean, isPlain, isDefault, to: this.#to, scope: this.#scope };
  }

  /** Stands in until it is known whether the binding leads on to another. */
  #unusable(name: string, what: string): BeanDefinition {
    const { file, line, module } = this.origin;
    const message = `The binding of ${this.type.name} in the module ${module} ${what}.`;
    return definition(
      name,
      this.origin,
      { kind: 'unknown' },
      { problems: [{ code: 'unknown-type', message, bean: name, file, line }] },
    );
  }

  #aim(target: Target): this {
    if (this.#target) this.#fail('has two targets');
    this.#target = target;
    return this;
  }

  #fail(what: string): never {
    const { file, line, module } = this.origin;
    return fail('bad-argument', `The binding of ${this.type.name} in the module ${module} ${what}.`, { file, line });
  }
}

/** The bean of a binding. */
export interface BoundBean {
  bean: BeanDefinition;
  /** It constructs a class, and has no name, qualifier or scope of its own. */
  isPlain: boolean;
  /** It has no name or qualifier, so it is the binding of its type that others follow. */
  isDefault: boolean;
  /** The other type that `to` names. */
  to: Type | undefined;
  /** The scope that `in` gives. */
  scope: string | undefined;
}

/** Runs a module's `configure`, and gives the definitions of its bindings. */
export function boundBeans(module: Module, classes: Descriptions, report: Report): BoundBean[] {
  const recorders: Recorder[] = [];
  const bind = (type: LookupType): Recorder => {
    const place = callerPlace(bind);
    if (!isType(type))
      fail('bad-argument', 'bind() takes a class or a token. If it is undefined, look for an import cycle.', place);
    const recorder = new Recorder(type, { kind: 'binding', module: module.name, ...place }, classes);
    recorders.push(recorder);
    return recorder;
  };
  try {
    if (isAsyncFunction(module.configure)) {
      fail(
        'bad-argument',
        `configure() of the module ${module.name} cannot be async. Use toFactory with an async function.`,
        module.place,
      );
    }
    module.configure?.({ bind } as Binder);
    return recorders.map((recorder) => recorder.bound());
  } catch (error) {
    const message = `configure() of the module ${module.name} threw: ${messageOf(error)}`;
    if (error instanceof DinistiqError) error.problems.forEach(report);
    else report({ code: 'load-failed', message, ...module.place, cause: error });
    return [];
  }
}
