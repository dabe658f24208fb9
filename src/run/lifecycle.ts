import { at } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import type { PlannedBean, Step } from '../model/steps.js';
import { problemsOf } from '../problems/error.js';
import type { Finding } from '../problems/problem.js';
import { Engine } from './engine.js';
import { neverStarts } from './failures.js';
import { Lookups } from './lookups.js';
import { Pending } from './pending.js';
import { closeOnSignal } from './signals.js';

/** How long a signal lets the hooks of a start go on, before their dependencies are closed all the same. */
const PATIENCE = 5000;
/** So many open children are most likely never closed. */
const MANY_CHILDREN = 1000;

/** Starts and closes one container, and keeps its children so that they are closed first. */
export class Lifecycle {
  readonly children = new Set<Lifecycle>();

  readonly #startingChildren = new Set<Promise<unknown>>();
  /** Is called when stopping begins. */
  onStop: (() => void) | undefined;
  #stopping: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    readonly engine: Engine,
    readonly lookups: Lookups,
    readonly parent: Lifecycle | undefined,
  ) {}

  /** True from the call of `close`, or from a failure of the start. */
  get isEnding(): boolean {
    return this.#closing !== undefined || this.engine.singletons.state !== 'open';
  }

  /** Builds every eager bean at once. A failure closes what had started. */
  startNow(): void {
    const { engine } = this;
    try {
      for (const bean of engine.plan.eager) engine.now(bean);
      const waiting = engine.starter.runAll(() => !this.isEnding);
      if (waiting) {
        engine.singletons.track(
          waiting.then(
            () => {},
            (error: unknown) => engine.reporter.warnOfFailures(problemsOf(error)),
          ),
        );
        engine.refuseToWait(engine.starter.current!);
      }
    } catch (error) {
      const problems = problemsOf(error);
      const failures: Finding[] = [];
      engine.singletons.state = 'closing';
      const close = (): Promise<void> => engine.singletons.close(failures);
      const closed = this.#runStopHooks(failures)?.then(close) ?? close();
      const thrown = [...problems, ...failures.splice(0)];
      void this.#closeStragglers(closed, failures);
      throw engine.reporter.error(thrown, (error as Error).cause);
    }
  }

  /** Builds and starts every eager bean. A failure or a signal lets running hooks end, and then closes all. */
  async start(): Promise<void> {
    const { engine } = this;
    const errors = new Set<unknown>();
    const halt = (error: unknown): void => {
      errors.add(error);
      engine.halted ??= { error };
    };
    let release: (() => void) | undefined;
    let interrupted: Promise<void> | undefined;
    const interrupt = async (): Promise<void> => {
      halt(engine.reporter.error([{ code: 'closed', message: 'A signal has ended the start.' }]));
      const isPatient = await Promise.race([
        starting.then(() => true),
        new Promise((resolve) => setTimeout(resolve, PATIENCE)),
      ]);
      const failures: Finding[] = [];
      for (const { definition } of isPatient ? NONE : this.#unfinished()) {
        const message = `${definition.name} was still starting ${PATIENCE} ms after the signal, and is not waited for.`;
        engine.reporter.warnOnly({ code: 'close-failed', message, ...at(definition) });
      }
      await this.#undo(failures, Boolean(isPatient));
      engine.reporter.warnOfFailures(failures);
    };
    if (!this.parent) engine.onSomethingToClose = () => (release ??= closeOnSignal(() => (interrupted = interrupt())));
    const starting = this.#startAll(halt);
    await starting;
    engine.onSomethingToClose = undefined;
    // The process is about to end, and whatever the caller would do next must not happen.
    if (interrupted) return new Promise(() => {});
    try {
      if (errors.size === 0) return this.parent && this.parent.#adopt(this);
      const problems = [...errors].flatMap(problemsOf);
      await this.#undo(problems, true);
      const [first] = errors;
      throw engine.reporter.error(problems, (first as Error).cause);
    } finally {
      release?.();
    }
  }

  /** Builds each eager bean as soon as its inputs are there, and then runs the `@PostStart` hooks. It does not reject. */
  async #startAll(halt: (error: unknown) => void): Promise<void> {
    const { engine } = this;
    const waits: Promise<void>[] = [];
    const stalled = (): Error => neverStarts(this.#unfinished(), engine.reporter);
    engine.isStarting = true;
    try {
      for (const bean of engine.plan.eager) {
        const result = engine.obtain(bean, NONE, undefined, 'may-wait');
        if (result instanceof Pending) waits.push(result.done.catch(halt));
      }
    } catch (error) {
      halt(error);
    }
    if (waits.length > 0 || engine.halted) {
      const settled = Promise.all(waits).then(() => (engine.halted ? engine.singletons.settle() : undefined));
      await unlessStalled(settled, stalled).catch(halt);
    }
    engine.isStarting = false;
    try {
      const started = engine.halted ? undefined : engine.starter.runAll(() => !engine.halted && !this.isEnding);
      if (started) await unlessStalled(started, stalled);
    } catch (error) {
      halt(error);
      await engine.singletons.settle();
    }
  }

  /** Stops and closes what a start has built. Once nothing is under way, the hooks may build what they were given. */
  #undo(failures: Finding[], isSettled: boolean): Promise<void> {
    if (isSettled) this.engine.halted = undefined;
    this.#closing ??= this.#stop(failures)
      .then(() => this.#closeChildren(failures))
      .then(() => this.#closeSingletons(failures));
    return this.#closing;
  }

  async #adopt(child: Lifecycle): Promise<void> {
    if (this.children.add(child).size === MANY_CHILDREN) {
      const message = `${MANY_CHILDREN} children of this container are open, and each is kept until it is closed. Close a child when its work is done, or use a scope.`;
      this.engine.reporter.warnOnly({ code: 'limit', message });
    }
    // Like any bean that starts after stopping has begun, it is told at once.
    if (this.#stopping) await child.stop().catch((error) => child.engine.reporter.warnOfFailures(problemsOf(error)));
  }

  /** Notes a child that is starting, which closing has to wait for. */
  awaitChild<T>(starting: Promise<T>): Promise<T> {
    this.#startingChildren.add(starting);
    return starting.finally(() => this.#startingChildren.delete(starting));
  }

  /** True from the call of `stop` or `close`. */
  get isStopping(): boolean {
    return this.#stopping !== undefined || this.isEnding;
  }

  /** This container and all below it, each before its children. */
  family(): Lifecycle[] {
    return [this, ...[...this.children].flatMap((child) => child.family())];
  }

  /** Waits until no child is starting, here or below. Gives nothing if none is. */
  childrenStarted(): Promise<unknown> | undefined {
    const starting = this.family().flatMap((member) => [...member.#startingChildren]);
    return starting.length > 0 ? Promise.allSettled(starting).then(() => this.childrenStarted()) : undefined;
  }

  /** Makes this container and its children look their singletons up anew. */
  forgetLookups(): void {
    this.lookups.singletons.clear();
    for (const child of this.children) child.forgetLookups();
  }

  /** Runs the stop hooks, the children's first. Only the first call is told of the failures. */
  async stop(): Promise<void> {
    if (this.engine.singletons.isInHook) return;
    const failures: Finding[] = [];
    await this.#stop(failures);
    if (failures.length > 0) throw this.engine.reporter.error(failures);
  }

  /** Only the first call is told of the failures. */
  close(): Promise<void> {
    // A hook that waited for the closing would wait for itself.
    if (this.engine.singletons.isInHook) return Promise.resolve();
    if (this.#closing) return this.#closing;
    const failures: Finding[] = [];
    this.#closing = Promise.resolve().then(() => this.#close(failures));
    return this.#closing.then(() => {
      if (failures.length > 0) throw this.engine.reporter.error(failures);
    });
  }

  #stop(failures: Finding[]): Promise<void> {
    this.#stopping ??= Promise.resolve().then(async () => {
      this.onStop?.();
      for (const child of [...this.children].reverse()) await child.#stop(failures);
      // A bean that starts from now on, such as that of a late request, is told at once.
      this.engine.onStoppable = () => setImmediate(() => void this.#stopLatecomers());
      await this.#runStopHooks(failures);
    });
    return this.#stopping;
  }

  async #stopLatecomers(): Promise<void> {
    // From here on, a bean is stopped right before it is closed.
    if (this.engine.singletons.state !== 'open') return;
    const failures: Finding[] = [];
    await this.#runStopHooks(failures);
    this.engine.reporter.warnOfFailures(failures);
  }

  /** Scoped beans depend on singletons, and so go first. A child shares its scopes with its parent, which may go on. */
  #runStopHooks(failures: Finding[]): Promise<unknown> | undefined {
    const { scopes, singletons, plan } = this.engine;
    const isOwn = (bean: PlannedBean): boolean => !this.parent || plan.beans.includes(bean);
    const stopSingletons = (): Promise<unknown> | undefined => singletons.stop(() => true, failures);
    return scopes.stop(isOwn, failures)?.then(stopSingletons) ?? stopSingletons();
  }

  async #close(failures: Finding[]): Promise<void> {
    const { singletons } = this.engine;
    await this.#stop(failures);
    await this.#closeChildren(failures);
    singletons.state = 'closing';
    await singletons.settle();
    await this.#runStopHooks(failures);
    await this.#closeSingletons(failures);
    this.forgetLookups();
    this.parent?.children.delete(this);
  }

  async #closeChildren(failures: Finding[]): Promise<void> {
    await Promise.allSettled(this.#startingChildren);
    for (const child of [...this.children].reverse()) {
      await child.close().catch((error: unknown) => failures.push(...problemsOf(error)));
    }
  }

  async #closeSingletons(failures: Finding[]): Promise<void> {
    const { singletons, scopes } = this.engine;
    singletons.state = 'closing';
    await singletons.closeSome(
      () => true,
      failures,
      (bean) => scopes.closeUsersOf(bean, failures),
    );
    if (!this.parent) await scopes.closeAll(failures);
    // The hooks of those scopes may have built further singletons.
    await singletons.close(failures);
    if (!this.parent) scopes.disable();
  }

  /** After a synchronous start has failed, a hook that turned out to be asynchronous may still be running. */
  async #closeStragglers(firstRound: Promise<void>, failures: Finding[]): Promise<void> {
    const { singletons, reporter } = this.engine;
    await firstRound;
    await singletons.settle();
    await singletons.close(failures);
    reporter.warnOfFailures(failures);
  }

  /** The beans that wait although all that they need is there, or else the one whose `@PostStart` is at work. */
  #unfinished(): PlannedBean[] {
    const { singletons, plan, starter } = this.engine;
    const isPending = (step: Step): boolean => singletons.beans.get(step) instanceof Pending;
    return starter.current
      ? [starter.current]
      : plan.beans.filter((bean) => isPending(bean) && !bean.inputs.some(isPending));
  }
}
