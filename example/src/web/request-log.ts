import { randomUUID } from 'node:crypto';
import { Inject, provider, RequestScoped, Singleton, type Provider } from 'dinistiq';
import { RegisterableServlet } from 'dinistiq/web';
import type { NextFunction, Request, Response } from 'express';
import { Log } from '../log.js';

/** The log of one request. Every line starts with the request's id. */
@RequestScoped
export class RequestLog {
  readonly id = randomUUID();

  constructor(private readonly log: Log) {}

  write(text: string): void {
    this.log.write(`[${this.id}] ${text}`);
  }
}

/** Runs before every other servlet, and logs the request when it is over. */
@Singleton
export class LoggingFilter extends RegisterableServlet {
  @Inject(provider(RequestLog)) log!: Provider<RequestLog>;

  getUrlPatterns(): string[] {
    return ['/*'];
  }

  getOrder(): number {
    return -100;
  }

  service(req: Request, res: Response, next: NextFunction): void {
    const log = this.log.get();
    const start = performance.now();
    res.setHeader('X-Request-Id', log.id);
    res.once('close', () => {
      const outcome = res.writableFinished ? res.statusCode : 'aborted';
      log.write(`${req.method} ${req.originalUrl} ${outcome} ${Math.round(performance.now() - start)} ms`);
    });
    next();
  }
}
