import type { IncomingMessage, ServerResponse } from 'node:http';
import { Dinistiq, DinistiqError, Inject, PostConstruct, PreStop, Property, type BeanInfo } from 'dinistiq';
import { beansThatMayHave, hasMethod } from './members.js';
import { compilePattern } from './patterns.js';
import { isShuttingDown } from './shutdown.js';

/** A bean that readiness asks. Extending this class is optional: any bean with this method is one. */
export abstract class HealthCheck {
  /** Fails by throwing, by rejecting, by giving `false`, or by taking too long. `signal` aborts when the time is up. */
  abstract checkHealth(signal: AbortSignal): unknown;
}

/** Whether a service should be sent requests. It holds no value of a bean's, and no text of an error. */
export interface Readiness {
  /** `up` if every check has passed, `down` if one has failed, and `stopping` from the signal on. */
  status: 'up' | 'down' | 'stopping';
  /** The names of the checks that have failed, when it is down. */
  failing?: string[];
}

/** Answers the probes of a load balancer or of Kubernetes: `health=dinistiq/web#Health`. */
export class Health {
  /** Answers 200 as long as the process does. It may be several paths. */
  livePath = ['/health/live'];
  /** Answers 200 if every `HealthCheck` passes and the service is not stopping, and else 503. It may be several paths. */
  readyPath = ['/health/ready'];
  /** How long each check may take, in milliseconds. */
  timeout = 900;
  /** Before the filters, since a probe has no login. */
  order = -1000;

  readonly #container: Dinistiq;
  readonly #failing = new Set<string>();
  #candidates: BeanInfo[] = [];
  #isReadyPath: ((path: string) => unknown)[] = [];
  #isStopping = false;

  constructor(container: Dinistiq) {
    this.#container = container;
  }

  /** Asks every check, all at once. */
  async readiness(): Promise<Readiness> {
    const isStopping = (): boolean => this.#isStopping || isShuttingDown();
    if (isStopping()) return { status: 'stopping' };
    const passed = await Promise.all(this.#candidates.map((bean) => this.#passes(bean)));
    if (isStopping()) return { status: 'stopping' };
    const failing = this.#candidates.filter((_, index) => !passed[index]).map(({ name }) => name);
    return failing.length > 0 ? { status: 'down', failing } : { status: 'up' };
  }

  /** Gives the paths of both probes. */
  getUrlPatterns(): string[] {
    return [...this.livePath, ...this.readyPath];
  }

  /** Gives the setting `order`. */
  getOrder(): number {
    return this.order;
  }

  /** Answers a probe. */
  async doGet(req: IncomingMessage & { path: string }, res: ServerResponse): Promise<void> {
    const asksForReadiness = this.#isReadyPath.some((matches) => matches(req.path));
    const answer: Readiness = asksForReadiness ? await this.readiness() : { status: 'up' };
    res.writeHead(answer.status === 'up' ? 200 : 503, {
      'Content-Type': 'application/json',
      'Cache-Control': 'no-store',
    });
    res.end(JSON.stringify(answer));
  }

  /** @internal */
  start(): void {
    this.#candidates = beansThatMayHave('checkHealth', this.#container);
    this.#isReadyPath = this.readyPath.map((path) => compilePattern(path, { sensitive: false, strict: false }).match);
    const problems = this.#candidates
      .filter((bean) => bean.private)
      .map(({ name, origin: { file, line, module } }) => {
        const message = `The health check ${name} is private to the module ${module}. Add it to that module's exports.`;
        return { code: 'bad-servlet', message, bean: name, file, line } as const;
      });
    if (problems.length > 0) throw new DinistiqError(problems);
  }

  /** @internal */
  stop(): void {
    this.#isStopping = true;
  }

  /** The answer has no room for the reason, so that goes to `onWarning`, once until the check passes again. */
  async #passes(bean: BeanInfo): Promise<boolean> {
    const { name, origin } = bean;
    try {
      await this.#ask(bean);
      this.#failing.delete(name);
      return true;
    } catch (error) {
      const message = `The health check ${name} fails: ${wordsOf(error)}`;
      if (!this.#failing.has(name))
        this.#container.warn({ code: 'unhealthy', message, bean: name, file: origin.file, line: origin.line });
      this.#failing.add(name);
      return false;
    }
  }

  async #ask(bean: BeanInfo): Promise<void> {
    const container = this.#container;
    const isBuilt = bean.scope === 'singleton' && !bean.lazy;
    if (isBuilt && !hasMethod(container.getBean(bean.name), bean, 'checkHealth')) return;

    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(new Error(`It gave no answer in ${this.timeout} ms.`)), this.timeout);
    const tooLate = new Promise((_, reject) =>
      limit.signal.addEventListener('abort', () => reject(limit.signal.reason)),
    );
    const answer = container
      .getBeanAsync<HealthCheck>(bean.name)
      .then((check) => (hasMethod(check, bean, 'checkHealth') ? check.checkHealth(limit.signal) : undefined));
    try {
      if ((await Promise.race([answer, tooLate])) === false) throw new Error('It gave false.');
    } finally {
      clearTimeout(timer);
    }
  }
}

/** A failure to connect to a name with several addresses has its words only in the errors inside. */
function wordsOf(error: unknown): string {
  const { message, errors } = (error ?? {}) as Partial<AggregateError>;
  return message || (Array.isArray(errors) && errors.map(wordsOf).join('; ')) || String(error);
}

// As plain calls, since this file is built without decorators.
Inject(Dinistiq)(Health);
Property({ type: [String] })(Health.prototype, 'livePath');
Property({ type: [String] })(Health.prototype, 'readyPath');
Property({ type: 'Duration' })(Health.prototype, 'timeout');
PostConstruct(Health.prototype, 'start', Object.getOwnPropertyDescriptor(Health.prototype, 'start'));
PreStop(Health.prototype, 'stop', Object.getOwnPropertyDescriptor(Health.prototype, 'stop'));
