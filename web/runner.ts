import type { Dinistiq } from 'dinistiq';
import type { NextFunction, Request, Response } from 'express';
import { activityOf } from './activity.js';
import { requestScopesOf, type Outcome } from './open-requests.js';
import type { Handler } from './registry.js';
import { read } from './quick-reads.js';

/** Runs one servlet. `next` takes what the servlet passes on, and what it throws. */
export type Runner = (handler: Handler, req: Request, res: Response, next: NextFunction) => void;

/** A servlet runs inside the request's scope, which stays open until the servlet has ended. */
export function runner(container: Dinistiq): Runner {
  const scopes = requestScopesOf(container);
  const activity = activityOf(container);
  return (handler, req, res, next) => {
    const scope = scopes.hold(req, res);
    let hasPassed = false;
    const pass = (signal?: unknown): void => {
      // A second next() would skip the servlet that the first one has started. An error still has to be heard.
      if (hasPassed && !signal) return;
      hasPassed = true;
      // The caller may be a queue that another request has started.
      if (scope) scope.beans.run(() => next(signal));
      else next(signal);
    };
    const end = (outcome: Outcome): void => {
      activity.running--;
      scope?.release(hasPassed ? 'may-go-on' : outcome);
    };
    const fail = (error: unknown): void => {
      // Express takes a falsy error for none, and these two words for instructions.
      const isTakenForError = error && error !== 'route' && error !== 'router';
      try {
        next(isTakenForError ? error : new Error(`A servlet threw ${String(error)}.`));
      } finally {
        end('may-go-on');
      }
    };
    const call = (): void => {
      let result;
      try {
        result = handler(req, res, pass) as Partial<PromiseLike<unknown>> | undefined;
      } catch (error) {
        return fail(error);
      }
      // One that has returned without answering is still at work, in a callback.
      if (typeof result?.then === 'function') result.then(() => end('dealt-with'), fail);
      else end(scope && read(res, 'writableEnded') ? 'dealt-with' : 'may-go-on');
    };
    activity.running++;
    if (scope) scope.beans.run(call);
    else call();
  };
}
