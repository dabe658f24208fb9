/// <reference lib="esnext.disposable" preserve="true" />
import type { Reader } from 'properties-reader';
import type { Dirs, ExternalBeans, Options } from './discover/options.js';
import { starterInScan } from './discover/starters.js';
import type { BeanDefinition } from './model/definitions.js';
import { NONE, scopeName, type Marked } from './model/marks.js';
import { alphabetical } from './model/names.js';
import { resolvePaths, type PathLike } from './model/paths.js';
import { runAwaiting, runNow } from './model/task.js';
import { isObject, type Class, type Instance, type LookupType, type Type } from './model/types.js';
import { checked, checkType, lookUp, marked, stepOf, type Filter } from './plan/lookups.js';
import type { Planner } from './plan/planner.js';
import { describeBeans, type Plan } from './plan/report.js';
import type { PlannedBean } from './plan/steps.js';
import { DinistiqError, fail, problemsOf, type Problem } from './problems/error.js';
import { Engine } from './run/engine.js';
import { startAwaiting, startNow, stop } from './run/lifecycle.js';
import type { OpenScope } from './run/scopes.js';
import type { Shortcut } from './run/shortcuts.js';
import { containerTypes, prepare, type Prepared } from './stages.js';
import { Transients } from './transients.js';

/** The values that a scope is opened with, each for a token that has that scope. */
export type ScopeValues = Iterable<readonly [Type, unknown]>;

/** Hands a finished plan to the constructor, which then leaves the start to its caller. */
class Handover {
  constructor(
    readonly prepared: Prepared,
    readonly parent: Dinistiq | undefined,
  ) {}
}

const sharedContainers = new Map<string, Promise<Dinistiq>>();

/** A dependency-injection container. It discovers classes and files, defines beans, plans their wiring, and runs the plan. */
export class Dinistiq {
  readonly #prepared: Prepared;
  readonly #planner: Planner;
  readonly #engine: Engine;
  readonly #transients: Transients;
  readonly #parent: Dinistiq | undefined;
  readonly #children = new Set<Dinistiq>();
  readonly #startingChildren = new Set<Promise<Dinistiq>>();
  /** Finished singletons by the type or name that found them. */
  readonly #singletons = new Map<unknown, unknown>();
  /** The steps that plain lookups have found. */
  readonly #steps = new Map<unknown, PlannedBean>();
  /** The generated code for classes that `createBean` is often asked for. */
  #creations = new WeakMap<Class, Shortcut>();
  #closing: Promise<void> | undefined;
  #sharedAs: string | undefined;
  #properties: Reader | undefined;
  #plan: Plan | undefined;

  /** Scans, wires and starts, all synchronously. For asynchronous modules, factories or hooks use `Dinistiq.create`. */
  constructor(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options) {
    const handover = dirs instanceof Handover ? dirs : undefined;
    const intrusion = handover ? undefined : starterInScan();
    if (intrusion) throw intrusion;
    this.#prepared = handover?.prepared ?? runNow(prepare(dirs, externalBeans, options));
    const { planner, problems, defined } = this.#prepared;
    if (problems.length > 0) throw new DinistiqError(problems);
    this.#parent = handover?.parent;
    this.#planner = planner;
    this.#engine = new Engine(planner, this.#parent && this.#parent.#engine);
    this.#transients = new Transients(planner, defined.reader);
    this.#engine.singletons.beans.set(stepOf(planner, defined.definitions.at(-1)!), this);
    this.#engine.activator.leaveAlone(this);
    if (!handover) startNow(this.#engine);
  }

  /** Scans, wires and starts, awaiting modules, factories and hooks. Beans that do not need each other start concurrently. */
  static create(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq> {
    // The scan that is loading the caller reports this. Whatever the caller would do next, such as listening, must not happen.
    if (starterInScan()) return new Promise(() => {});
    return Dinistiq.#start(prepare(dirs, externalBeans, options));
  }

  /** Finds every problem that can be found without constructing a bean. */
  static async plan(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Plan> {
    const { problems, warnings, planner } = await runAwaiting(
      prepare(dirs, externalBeans, { onWarning() {}, ...options }),
    );
    return { problems, warnings, beans: describeBeans(planner) };
  }

  /** One container for each set of directories, until it is closed. */
  static shared(dirs: PathLike | Iterable<PathLike>): Promise<Dinistiq> {
    const paths = [...new Set(resolvePaths(dirs))].sort(alphabetical);
    const key = JSON.stringify(paths);
    if (!sharedContainers.has(key)) {
      const created = Dinistiq.create(paths).then(
        (container) => ((container.#sharedAs = key), container),
        (error: unknown) => (sharedContainers.delete(key), Promise.reject(error)),
      );
      sharedContainers.set(key, created);
    }
    return sharedContainers.get(key)!;
  }

  static async #start(preparing: ReturnType<typeof prepare>, parent?: Dinistiq): Promise<Dinistiq> {
    const container = new Dinistiq(new Handover(await runAwaiting(preparing), parent) as never);
    await startAwaiting(container.#engine, (problems) => container.#closeChildren(problems));
    if (parent) parent.#children.add(container);
    return container;
  }

  /** The beans of this container, and the warnings so far. */
  get plan(): Plan {
    return (this.#plan ??= { problems: NONE, warnings: this.#prepared.warnings, beans: describeBeans(this.#planner) });
  }

  /** A copy of the values of the option `properties`, as a properties-reader `Reader`. */
  get properties(): Reader {
    return (this.#properties ??= this.#prepared.discovery.flat.toReader());
  }

  /** The bean of a type, narrowed by a name or qualifiers. It is an error if there is none, or no rule chooses one. */
  getBean<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Instance<K>;
  /** The bean of a name. */
  getBean<T = unknown>(name: string): T;
  getBean(key: LookupType | string, filter?: Filter): unknown {
    const singleton = filter === undefined ? this.#singletons.get(key) : undefined;
    return singleton === undefined ? this.#get(key, filter, true) : singleton;
  }

  /** Like `getBean`, and waits for a lazy, scoped or prototype bean that starts asynchronously. */
  getBeanAsync<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Promise<Instance<K>>;
  getBeanAsync<T = unknown>(name: string): Promise<T>;
  async getBeanAsync(key: LookupType | string, filter?: Filter): Promise<unknown> {
    const step = this.#step(key, filter, true)!;
    return checked(this.#planner, await this.#engine.later(step), step, key, true);
  }

  /** Like `getBean`, but `undefined` when there is none, or the named one has another type. */
  findBean<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Instance<K> | undefined;
  findBean<T = unknown>(name: string): T | undefined;
  findBean(key: LookupType | string, filter?: Filter): unknown {
    return this.#get(key, filter, false);
  }

  /** Every bean of a type, by `@Priority` and then name. */
  findBeans<K extends LookupType>(type: K): Instance<K>[] {
    return this.#values(this.#ofType(type)) as Instance<K>[];
  }

  /** The Java library's name for `findBean`. */
  findTypedBean<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Instance<K> | undefined {
    return this.findBean(type, nameOrQualifiers);
  }

  /** The Java library's name for `findBeans`. */
  findTypedBeans<K extends LookupType>(type: K): Instance<K>[] {
    return this.findBeans(type);
  }

  /** The names of the beans of a type, in the order of `findBeans`. */
  findNames(type: LookupType): string[] {
    return this.#ofType(type).map((bean) => bean.name);
  }

  /** Every name that `getBean` knows, aliases too, in alphabetical order. */
  getAllBeanNames(): string[] {
    return [...this.#open().catalog.names()].sort(alphabetical);
  }

  /** Whether there is a bean of this type or name. It builds nothing. */
  containsBean(typeOrName: LookupType | string): boolean {
    return typeof typeOrName === 'string'
      ? this.#open().catalog.named(typeOrName) !== undefined
      : this.#ofType(typeOrName).length > 0;
  }

  /** The beans whose class or `@Bean` method carries a decorator. */
  findAnnotatedBeans(decorator: Marked): unknown[] {
    return this.#values(marked(this.#open(), [decorator]));
  }

  /** The beans that carry all these qualifiers. */
  findQualifiedBeans(qualifiers: Marked | readonly Marked[]): unknown[] {
    return this.#values(marked(this.#open(), [qualifiers].flat()));
  }

  /**
   * A fresh, configured, initialised instance, which the container does not keep or close. `name` picks the settings
   * files, by default those of the class's own bean name. `args` fill its `assisted()` parameters.
   */
  createBean<T>(type: Class<T>, name?: string | null, ...args: unknown[]): T {
    const isPlain = name == null && args.length === 0;
    const shortcut = isPlain ? this.#creations.get(type) : undefined;
    if (shortcut) return shortcut(NONE) as T;
    this.#open();
    const step = this.#transients.creation(type, name, args.length);
    const made = this.#engine.now(step, args) as T;
    const generated = isPlain ? this.#engine.shortcuts.peek(step) : undefined;
    if (generated) this.#creations.set(type, generated);
    return made;
  }

  /** Like `createBean`, and waits for asynchronous hooks and dependencies. */
  async createBeanAsync<T>(type: Class<T>, name?: string | null, ...args: unknown[]): Promise<T> {
    this.#open();
    return this.#engine.later(this.#transients.creation(type, name, args.length), args) as Promise<T>;
  }

  /** Injects, configures and initialises an object made elsewhere. The container does not keep or close it. */
  initBean<T extends object>(object: T, name?: string | null): T {
    this.#open();
    return this.#engine.now(this.#transients.initialisation(object, name), [object]) as T;
  }

  /** Like `initBean`, and waits for asynchronous hooks and dependencies. */
  async initBeanAsync<T extends object>(object: T, name?: string | null): Promise<T> {
    this.#open();
    return this.#engine.later(this.#transients.initialisation(object, name), [object]) as Promise<T>;
  }

  /** Calls a method, filling its decorated parameters or those that `@Params` lists. `args` fill the rest. */
  invoke<T extends object, M extends keyof T>(
    object: T,
    method: M,
    ...args: unknown[]
  ): T[M] extends (...args: never[]) => infer R ? R : never {
    this.#open();
    const step = this.#transients.invocation(object, method as string);
    const filled = this.#engine.now(step, args) as unknown[];
    return Reflect.apply(object[method] as () => never, object, [...filled, ...args.slice(step.assisted)]);
  }

  /** Gives an external bean a new value, which is initialised like the first. Providers and `@Live` fields see it. */
  replaceBean(name: string, value: unknown): void {
    if (typeof name !== 'string') fail('bad-argument', 'replaceBean takes the name of an external bean.');
    const bean = this.#open().catalog.named(name);
    if (!bean) lookUp(this.#planner, name, undefined, true);
    if (!this.#planner.catalog.owns(bean!)) return this.#parent!.replaceBean(name, value);
    if (bean!.origin.kind !== 'external' && bean!.origin.kind !== 'override') {
      fail(
        'bad-argument',
        `Only an external bean can be replaced, and ${name} is none. Pass it in the second argument of the container.`,
        { bean: name },
      );
    }
    if (value === undefined) fail('bad-argument', `The new value of ${name} is undefined.`, { bean: name });
    const next = isObject(value) && bean!.shape ? this.initBean(value, bean!.name) : value;
    this.#engine.activator.leaveAlone(next);
    bean!.recipe = { kind: 'value', value: next };
    this.#engine.singletons.beans.set(this.#planner.beanOf(bean!), next);
    this.#forgetSingletons();
  }

  /** Runs `work` in a new opening of a scope, and closes that scope's beans when it has settled. */
  async runInScope<T>(scope: Marked, work: () => T, values?: ScopeValues): Promise<Awaited<T>> {
    const opened = this.openScope(scope, values);
    let result: Awaited<T>;
    try {
      result = await opened.run(work);
    } catch (error) {
      // The failure of the work is the one to throw.
      await opened.closeOrWarn();
      throw error;
    }
    await opened.close();
    return result;
  }

  /** Opens a scope for work that no single promise covers. The caller has to close it. */
  openScope(scope: Marked, values?: ScopeValues): OpenScope {
    this.#open();
    const name = scopeName(scope);
    if (name === 'singleton' || name === 'prototype') fail('bad-argument', `The scope ${name} cannot be opened.`);
    if (values && !(Symbol.iterator in values))
      fail('bad-argument', "A scope's values are a list of [token, value] pairs.");
    return this.#engine.scopes.open(name, values && new Map(values), this.#planner.secrets, this.#prepared.onWarning);
  }

  /** Whether any bean has this scope, or asks for a token of it. If none does, there is no need to open it. */
  usesScope(scope: Marked): boolean {
    return this.#planner.scopes.has(scopeName(scope)) || (this.#parent?.usesScope(scope) ?? false);
  }

  /** A container that also sees this one's beans, and is closed before it. */
  async createChild(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq> {
    if (this.#closing || this.#engine.singletons.state !== 'open')
      fail('closed', 'The container is closed, and can have no more children.');
    const starting = Dinistiq.#start(prepare(dirs, externalBeans, options, this.#prepared), this);
    this.#startingChildren.add(starting);
    return starting.finally(() => this.#startingChildren.delete(starting));
  }

  /** Closes the children and then the beans, those of open scopes too, dependents first. It goes on past failures, and then throws them all. */
  close(): Promise<void> {
    // A hook that waited for the closing would wait for itself.
    if (this.#engine.singletons.isInHook) return Promise.resolve();
    if (this.#closing) return this.#closing;
    const problems: Problem[] = [];
    if (this.#sharedAs !== undefined) sharedContainers.delete(this.#sharedAs);
    this.#closing = Promise.resolve().then(() => this.#close(problems));
    return this.#closing.then(() => {
      if (problems.length > 0) throw new DinistiqError(problems);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #closeChildren(problems: Problem[]): Promise<void> {
    await Promise.allSettled(this.#startingChildren);
    for (const child of [...this.#children].reverse())
      await child.close().catch((error) => problems.push(...problemsOf(error)));
  }

  async #close(problems: Problem[]): Promise<void> {
    await this.#closeChildren(problems);
    await stop(this.#engine, problems);
    this.#forgetSingletons();
    if (this.#parent) this.#parent.#children.delete(this);
  }

  #open(): Planner {
    if (this.#engine.singletons.state === 'closed') fail('closed', 'The container is closed. Create a new one.');
    return this.#planner;
  }

  #forgetSingletons(): void {
    this.#singletons.clear();
    this.#creations = new WeakMap();
    this.#engine.shortcuts.forget();
    for (const child of this.#children) child.#forgetSingletons();
  }

  #step(key: LookupType | string, filter: Filter | undefined, isRequired: boolean): PlannedBean | undefined {
    const planner = this.#open();
    if (filter !== undefined || !isRequired) return lookUp(planner, key, filter, isRequired);
    return this.#steps.get(key) ?? this.#steps.set(key, lookUp(planner, key, filter, true)!).get(key);
  }

  #get(key: LookupType | string, filter: Filter | undefined, isRequired: boolean): unknown {
    const step = this.#step(key, filter, isRequired);
    if (!step) return undefined;
    const value = checked(this.#planner, this.#engine.now(step), step, key, isRequired);
    if (filter === undefined && step.definition.scope === 'singleton') this.#singletons.set(key, value);
    return value;
  }

  #ofType(type: LookupType): readonly BeanDefinition[] {
    return this.#open().catalog.ofType(checkType(type));
  }

  #values(beans: readonly BeanDefinition[]): unknown[] {
    return beans.map((bean) => this.#engine.now(stepOf(this.#planner, bean)));
  }
}

containerTypes.push(Dinistiq);
