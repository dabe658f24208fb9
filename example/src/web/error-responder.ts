import { Singleton } from 'dinistiq';
import { Middleware } from 'dinistiq/web';
import type { ErrorRequestHandler } from 'express';
import { Log } from '../log.js';

/** Answers a failed request in JSON. The caller learns of its own mistakes, and only the log of ours. */
@Singleton
export class ErrorResponder extends Middleware {
  constructor(log: Log) {
    const handle: ErrorRequestHandler = (error: Error & { status?: number }, _req, res, next) => {
      const status = error.status ?? 500;
      if (status >= 500) log.write(`[${res.getHeader('X-Request-Id')}] ${error.stack}`);
      if (res.headersSent) return next(error);
      res.status(status).json({ error: status < 500 ? error.message : 'The request failed. Try again later.' });
    };
    super(handle);
  }
}
