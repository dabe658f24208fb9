/// <reference lib="esnext.disposable" preserve="true" />
import type { Reader } from 'properties-reader';
import type { Valued } from './decorators/decorators.js';
import { containerTypes } from './define/define.js';
import { activeInspector, PLAN_FORMAT } from './discover/host/inspection.js';
import { refuseNestedContainer } from './discover/host/nested-containers.js';
import { type Dirs, type ExternalBeans, type Options } from './discover/options.js';
import { isClassResolver, type ClassResolver } from './discover/scan/class-resolver.js';
import type { BeanDefinition } from './model/definitions.js';
import type { Provider } from './model/dependencies.js';
import { remembered } from './model/maps.js';
import { NONE, scopeName, type Marked } from './model/marks.js';
import { resolvePaths, type PathLike } from './model/paths.js';
import type { Filter } from './model/plan.js';
import type { PlannedBean } from './model/steps.js';
import { runAwaiting, runNow, type Task } from './model/task.js';
import { classOf, isObject, type AbstractClass, type Class, type Instance, type LookupType } from './model/types.js';
import { Planner } from './plan/planner.js';
import { describeBeans, type Plan } from './plan/report.js';
import { prepare, type Prepared } from './prepare.js';
import { alphabetical } from './problems/places.js';
import type { Problem } from './problems/problem.js';
import type { Reloaded } from './reload/changes.js';
import { Reloader } from './reload/reloader.js';
import { annotatedBean, type Annotated } from './run/annotated.js';
import { Engine, type BuildObserver } from './run/engine.js';
import { Lifecycle } from './run/lifecycle.js';
import { writeAll } from './run/live.js';
import { Lookups } from './run/lookups.js';
import { runAndClose, type OpenScope, type ScopeValues } from './run/scopes.js';
import { Transients } from './run/transients.js';

/** @internal A start that the command has taken over. */
export interface InspectedStart {
  readonly externals: ExternalBeans | null | undefined;
  readonly options: Options | undefined;
  /** False under `new Dinistiq`. */
  readonly canWait: boolean;
  /** With `hidesOutside`, no value from the environment or a flat source is ever printed. */
  prepare(externals: ExternalBeans, options: Options, hidesOutside: boolean): Task<Prepared>;
  start(prepared: Prepared, observer: BuildObserver): Dinistiq | Promise<Dinistiq>;
}

/** @internal What the command needs to check a container that is asked for with these arguments. */
export function inspectedStart(
  dirs: Dirs | undefined,
  externals: InspectedStart['externals'],
  options: Options | undefined,
  canWait: boolean,
): InspectedStart {
  return {
    externals,
    options,
    canWait,
    prepare: (beans, changed, hidesOutside) => prepare(dirs, beans, changed, { isThorough: true, hidesOutside }),
    start: (prepared, observer) => Dinistiq.observed(prepared, observer, canWait),
  };
}

const sharedContainers = new Map<string | ClassResolver, Promise<Dinistiq>>();

/**
 * The container. It finds your classes, reads the configuration, checks the whole wiring, and then builds the beans. A
 * bean can also have it injected.
 *
 * ```ts
 * const container = await Dinistiq.create(new URL('.', import.meta.url));
 * container.getBean(Signup).register('ada@example.org');
 * await container.close();
 * ```
 */
export class Dinistiq {
  /** How `#unstarted` gives the constructor a plan that has been awaited, and keeps the start for itself. */
  static #awaited: { prepared: Prepared; parent: Dinistiq | undefined } | undefined;

  readonly #prepared: Prepared;
  readonly #parent: Dinistiq | undefined;
  readonly #engine: Engine;
  readonly #lifecycle: Lifecycle;
  readonly #lookups: Lookups;
  readonly #singletons: Lookups['singletons'];
  readonly #transients: Transients;
  #sharedAs: string | ClassResolver | undefined;
  #properties: Reader | undefined;
  #plan: Plan | undefined;
  #reloader: Reloader | undefined;

  /** Scans, wires and starts, all synchronously. For asynchronous modules, factories or hooks use `Dinistiq.create`. */
  constructor(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options) {
    const awaited = Dinistiq.#awaited;
    Dinistiq.#awaited = undefined;
    const intrusion = awaited ? undefined : refuseNestedContainer();
    if (intrusion) throw intrusion;
    if (!awaited) void activeInspector()?.(inspectedStart(dirs, externalBeans, options, false), PLAN_FORMAT);
    this.#prepared = awaited?.prepared ?? runNow(prepare(dirs, externalBeans, options));
    const { planner, problems, reporter } = this.#prepared;
    if (problems.length > 0) throw reporter.error(problems);

    const parent = awaited?.parent;
    this.#parent = parent;
    this.#engine = new Engine(planner, reporter, parent && parent.#engine);

    this.#lookups = new Lookups(this.#engine, planner.late);
    this.#singletons = this.#lookups.singletons;
    this.#transients = new Transients(this.#engine, planner.late);
    this.#lifecycle = new Lifecycle(this.#engine, this.#lookups, parent && parent.#lifecycle);
    if (parent) this.#reloads.catchUp();
    this.#engine.provide(planner.container, this);
    if (!awaited) this.#lifecycle.startNow();
  }

  /** Scans, wires and starts, awaiting modules, factories and hooks. Beans that do not need each other start concurrently. */
  static create(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq> {
    // The scan that is loading the caller reports this. Whatever the caller would do next, such as listening, must not happen.
    if (refuseNestedContainer()) return new Promise(() => {});
    const inspecting = activeInspector()?.(inspectedStart(dirs, externalBeans, options, true), PLAN_FORMAT);
    return inspecting ?? Dinistiq.#start(prepare(dirs, externalBeans, options));
  }

  /** Finds every problem that can be found without constructing a bean. */
  static async plan(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Plan> {
    const preparing = prepare(dirs, externalBeans, { onWarning() {}, ...options }, { isThorough: true });
    const { problems, reporter, planner } = await runAwaiting(preparing);
    const { warnings, advice } = reporter;
    return { problems, warnings, advice, beans: describeBeans(planner.beans, planner.catalog) };
  }

  /** One container for a compiled wiring, until it is closed. The call that starts it gives the other arguments. */
  static shared(wiring: ClassResolver, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq>;
  /** One container for each set of directories, until it is closed. A start that has failed is tried again by the next call. */
  static shared(dirs: PathLike | Iterable<PathLike>): Promise<Dinistiq>;
  static shared(dirs: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq> {
    const source = isClassResolver(dirs) ? dirs : [...new Set(resolvePaths(dirs))].sort(alphabetical);
    const key = Array.isArray(source) ? JSON.stringify(source) : source;
    return remembered(sharedContainers, key, async () => {
      try {
        const container = await (key === source
          ? Dinistiq.create(source, externalBeans, options)
          : Dinistiq.create(source));
        container.#sharedAs = key;
        return container;
      } catch (error) {
        sharedContainers.delete(key);
        throw error;
      }
    });
  }

  /** @internal Starts a container for the command, which times its beans. */
  static observed(prepared: Prepared, observer: BuildObserver, canWait: boolean): Dinistiq | Promise<Dinistiq> {
    const container = Dinistiq.#unstarted(prepared);
    container.#engine.observer = observer;
    if (canWait) return container.#lifecycle.start().then(() => container);
    container.#lifecycle.startNow();
    return container;
  }

  static async #start(preparing: Task<Prepared>, parent?: Dinistiq): Promise<Dinistiq> {
    const container = Dinistiq.#unstarted(await runAwaiting(preparing), parent);
    await container.#lifecycle.start();
    return container;
  }

  static #unstarted(prepared: Prepared, parent?: Dinistiq): Dinistiq {
    Dinistiq.#awaited = { prepared, parent };
    return new Dinistiq();
  }

  /** The beans of this container, and the warnings and advice so far. */
  get plan(): Plan {
    const { planner, reporter } = this.#prepared;
    this.#plan ??= {
      problems: NONE,
      warnings: reporter.warnings,
      get advice() {
        return reporter.advice;
      },
      beans: describeBeans(planner.beans, planner.catalog),
    };
    return this.#plan;
  }

  /** A copy of the values of the option `properties`, as a properties-reader `Reader`. */
  get properties(): Reader {
    this.#properties ??= this.#prepared.discovery.flat.toReader();
    return this.#properties;
  }

  /** The bean of a type, narrowed by a name or qualifiers. It is an error if there is none, or no rule chooses one. */
  getBean<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Instance<K>;
  /** The bean of a name. */
  getBean<T = unknown>(name: string): T;
  getBean(key: LookupType | string, filter?: Filter): unknown {
    const singleton = filter === undefined ? this.#singletons.get(key) : undefined;
    return singleton === undefined ? this.#lookups.get(key, filter) : singleton;
  }

  /** Like `getBean`, and waits for a lazy, scoped or prototype bean that starts asynchronously. */
  getBeanAsync<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Promise<Instance<K>>;
  getBeanAsync<T = unknown>(name: string): Promise<T>;
  getBeanAsync(key: LookupType | string, filter?: Filter): Promise<unknown> {
    return this.#lookups.getAsync(key, filter);
  }

  /** Like `getBean`, but `undefined` when there is none, or the named one has another type. */
  findBean<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Instance<K> | undefined;
  findBean<T = unknown>(name: string): T | undefined;
  findBean(key: LookupType | string, filter?: Filter): unknown {
    return this.#lookups.find(key, filter);
  }

  /** Every bean of a type, by `@Priority` and then name. */
  findBeans<K extends LookupType>(type: K): Instance<K>[] {
    return this.#valuesOf(this.#planner.late.ofType(type)) as Instance<K>[];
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
    return this.#planner.late.ofType(type).map((bean) => bean.name);
  }

  /** Every name that `getBean` knows, aliases too, in alphabetical order. */
  getAllBeanNames(): string[] {
    return [...this.#planner.catalog.names()].sort(alphabetical);
  }

  /** Whether there is a bean of this type or name. It builds nothing. */
  containsBean(typeOrName: LookupType | string): boolean {
    const { catalog, late } = this.#planner;
    return typeof typeOrName === 'string'
      ? catalog.named(typeOrName) !== undefined
      : late.ofType(typeOrName).length > 0;
  }

  /** The beans whose class or `@Bean` method carries a decorator. */
  findAnnotatedBeans(decorator: Marked): unknown[] {
    return this.#valuesOf(this.#planner.late.marked([decorator]));
  }

  /** Each use of an annotation on the class or a member of a bean, inherited ones too, with its argument. */
  findAnnotated<V>(annotation: Valued<V>): Annotated<[V] extends [never] ? undefined : V>[];
  findAnnotated(annotation: Marked): Annotated[];
  findAnnotated(annotation: Marked): Annotated[] {
    const engine = this.#engine;
    const classOfBean = (step: PlannedBean): AbstractClass | undefined => {
      const bean = engine.finishedSingleton(step);
      return isObject(bean) ? classOf(bean) : undefined;
    };
    return this.#planner.late.annotated(annotation, classOfBean).map((use) => annotatedBean(use.step, use, engine));
  }

  /** A provider that looks a bean up at each `get()`. It is an error now if there is none, and nothing is built. */
  getProvider<K extends LookupType>(type: K, nameOrQualifiers?: Filter): Provider<Instance<K>>;
  getProvider<T = unknown>(name: string): Provider<T>;
  getProvider(key: LookupType | string, filter?: Filter): Provider<unknown> {
    this.#engine.live.watchLiteral(this.#planner.late.get(key, filter));
    return { get: () => this.#lookups.get(key, filter), getAsync: () => this.#lookups.getAsync(key, filter) };
  }

  /** The beans that carry all these qualifiers. */
  findQualifiedBeans(qualifiers: Marked | readonly Marked[]): unknown[] {
    return this.#valuesOf(this.#planner.late.marked([qualifiers].flat()));
  }

  /**
   * A fresh, configured, initialised instance, which the container does not keep or close. `name` picks the settings
   * files, by default those of the class's own bean name. `args` fill its `assisted()` parameters.
   */
  createBean<T>(type: Class<T>, name?: string | null, ...args: unknown[]): T {
    return this.#transients.create(type, name, args) as T;
  }

  /** Like `createBean`, and waits for asynchronous hooks and dependencies. */
  createBeanAsync<T>(type: Class<T>, name?: string | null, ...args: unknown[]): Promise<T> {
    return this.#transients.createAsync(type, name, args) as Promise<T>;
  }

  /** Injects, configures and initialises an object made elsewhere. The container does not keep or close it. */
  initBean<T extends object>(object: T, name?: string | null): T {
    return this.#transients.init(object, name) as T;
  }

  /** Like `initBean`, and waits for asynchronous hooks and dependencies. */
  initBeanAsync<T extends object>(object: T, name?: string | null): Promise<T> {
    return this.#transients.initAsync(object, name) as Promise<T>;
  }

  /** Calls a method, filling its decorated parameters or those that `@Params` lists. `args` fill the rest. */
  invoke<T extends object, M extends keyof T>(
    object: T,
    method: M,
    ...args: unknown[]
  ): T[M] extends (...args: never[]) => infer R ? R : never {
    return this.#transients.invoke(object, method as string, args) as never;
  }

  /** Gives an external bean a new value, which is initialised like the first. Providers and what is `@Live` see it. */
  replaceBean(name: string, value: unknown): void {
    const step = this.#planner.late.replaceable(name, value);
    if (this.#parent && step.level < this.#planner.container.level) return this.#parent.replaceBean(name, value);
    const bean = step.definition;
    const next = isObject(value) && bean.shape ? this.initBean(value, bean.name) : value;
    this.#engine.reporter.secrets.addValue(name, next);
    const give = (given: unknown): void => {
      this.#prepared.replaced.set(bean, given);
      this.#engine.provide(step, given);
      this.#lifecycle.forgetLookups();
    };
    const earlier = this.#engine.now(step);
    give(next);
    const writes = this.#lifecycle.family().flatMap(({ engine }) => engine.live.writesAfterReplacing(step));
    writeAll(writes, () => give(earlier), this.#engine.reporter);
  }

  /**
   * Reads the configuration again and plans it. If that has a problem, it rejects, and nothing has changed. Otherwise all
   * that is `@Live` gets its new value in one synchronous step, in the children too.
   */
  reload(): Promise<Reloaded> {
    return this.#reloads.reload();
  }

  /** Reloads on SIGHUP, and when a file of the configuration changes, until the container stops. A failure is a warning. */
  reloadOnChange(onReload?: (result: Reloaded) => void): void {
    this.#engine.checkOpen();
    this.#reloads.watch(onReload);
  }

  /** Runs `work` in a new opening of a scope, and closes that scope's beans when it has settled. */
  async runInScope<T>(scope: Marked, work: () => T, values?: ScopeValues): Promise<Awaited<T>> {
    return runAndClose(this.openScope(scope, values), work);
  }

  /** Opens a scope for work that no single promise covers. The caller has to close it. */
  openScope(scope: Marked, values?: ScopeValues): OpenScope {
    const engine = this.#engine;
    engine.checkOpen();
    return engine.scopes.open(scopeName(scope), values, engine.reporter);
  }

  /** Whether any bean has this scope, or asks for a token of it. If none does, there is no need to open it. */
  usesScope(scope: Marked): boolean {
    return this.#prepared.planner.scopes.has(scopeName(scope)) || (this.#parent?.usesScope(scope) ?? false);
  }

  /** A container that also sees this one's beans, and is closed before it. */
  async createChild(dirs?: Dirs, externalBeans?: ExternalBeans | null, options?: Options): Promise<Dinistiq> {
    if (this.#lifecycle.isEnding)
      this.#engine.reporter.fail('closed', 'The container is closed, and can have no more children.');
    return this.#lifecycle.awaitChild(
      Dinistiq.#start(prepare(dirs, externalBeans, options, { parent: this.#prepared }), this),
    );
  }

  /** Runs the `@PreStop` hooks, once. Every bean stays in use until `close`, which calls this if nobody has. */
  stop(): Promise<void> {
    return this.#lifecycle.stop();
  }

  /** Hands a problem that no caller can take to `onWarning`, with this container's secrets masked. */
  warn(problem: Problem): void {
    this.#engine.reporter.warnOfFailures([problem]);
  }

  /** Stops, and closes the children and then the beans, those of open scopes too, dependents first. It goes on past failures, and then throws them all. */
  close(): Promise<void> {
    if (this.#sharedAs !== undefined) sharedContainers.delete(this.#sharedAs);
    this.#sharedAs = undefined;
    return this.#lifecycle.close();
  }

  /** Calls `close`, so that `await using` closes the container. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #reloads(): Reloader {
    this.#reloader ??= new Reloader(this.#prepared, this.#lifecycle, this.#parent && this.#parent.#reloads);
    return this.#reloader;
  }

  /** The planner of a container that is still open. */
  get #planner(): Planner {
    this.#engine.checkOpen();
    return this.#prepared.planner;
  }

  #valuesOf(beans: readonly BeanDefinition[]): unknown[] {
    return this.#planner.late.stepsOf(beans).map((step) => this.#engine.now(step));
  }
}

containerTypes.push(Dinistiq);
