import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import type { PlannedBean, Step } from '../model/steps.js';
import { problemsOf } from '../problems/error.js';
import type { Finding } from '../problems/problem.js';
import { Engine } from './engine.js';
import { neverStarts } from './failures.js';
import { Lookups } from './lookups.js';
import { Pending } from './pending.js';

/** Starts and closes one container, and keeps its children so that they are closed first. */
export class Lifecycle {
  readonly children = new Set<Lifecycle>();

  readonly #startingChildren = new Set<Promise<unknown>>();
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

  /** Builds every eager bean, each as soon as its inputs are there. A failure lets running hooks end, and then closes all. */
  async start(): Promise<void> {
    const { engine } = this;
    const errors = new Set<unknown>();
    const halt = (error: unknown): void => {
      errors.add(error);
      engine.halted ??= { error };
    };
    const waits: Promise<void>[] = [];
    try {
      for (const bean of engine.plan.eager) {
        const result = engine.obtain(bean, NONE, undefined, 'may-wait');
        if (result instanceof Pending) waits.push(result.done.catch(halt));
      }
    } catch (error) {
      halt(error);
    }
    if (waits.length > 0 || errors.size > 0) {
      const settled = Promise.all(waits).then(() => (errors.size > 0 ? engine.singletons.settle() : undefined));
      await unlessStalled(settled, () => this.#stalled()).catch(halt);
    }
    if (errors.size === 0) {
      this.parent?.children.add(this);
      return;
    }
    const problems = [...errors].flatMap(problemsOf);
    await this.#stop(problems);
    await this.#closeChildren(problems);
    await this.#closeSingletons(problems);
    const [first] = errors;
    throw engine.reporter.error(problems, (first as Error).cause);
  }

  /** Notes a child that is starting, which closing has to wait for. */
  awaitChild<T>(starting: Promise<T>): Promise<T> {
    this.#startingChildren.add(starting);
    return starting.finally(() => this.#startingChildren.delete(starting));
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
      for (const child of [...this.children].reverse()) await child.#stop(failures);
      // A bean that starts from now on, such as that of a late request, is told at once.
      this.engine.onStoppable = () => setImmediate(() => void this.#stopLatecomers());
      await this.#runStopHooks(failures);
    });
    return this.#stopping;
  }

  async #stopLatecomers(): Promise<void> {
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
    await singletons.close(failures, (bean) => scopes.closeUsersOf(bean, failures));
    if (!this.parent) await scopes.end(failures);
  }

  /** After a synchronous start has failed, a hook that turned out to be asynchronous may still be running. */
  async #closeStragglers(firstRound: Promise<void>, failures: Finding[]): Promise<void> {
    const { singletons, reporter } = this.engine;
    await firstRound;
    await singletons.settle();
    await singletons.close(failures);
    reporter.warnOfFailures(failures);
  }

  /** Blames the beans that wait although all that they need is there. */
  #stalled(): Error {
    const { singletons, plan, reporter } = this.engine;
    const isPending = (step: Step): boolean => singletons.beans.get(step) instanceof Pending;
    const stuck = plan.beans.filter((bean) => isPending(bean) && !bean.inputs.some(isPending));
    return neverStarts(stuck, reporter);
  }
}
