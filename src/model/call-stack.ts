import { NONE } from './marks.js';

/** A captured call stack. Capturing is cheap, since its frames are looked at only if someone asks. */
export interface CallStack {
  stack?: unknown;
}

/** The frames that have called `callee`, at most `depth` of them. */
export function captureCalls(callee: (...args: never[]) => unknown, depth: number): CallStack {
  const captured: CallStack = {};
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = depth;
  Error.captureStackTrace(captured, callee);
  Error.stackTraceLimit = stackTraceLimit;
  return captured;
}

/** The frames as the engine has them, with the files that really ran, and not those of a source map. */
export function framesOf(captured: CallStack): readonly NodeJS.CallSite[] {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  try {
    return Array.isArray(captured.stack) ? captured.stack : NONE;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}
