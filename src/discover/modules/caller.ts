import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Place } from '../../problems/positions.js';

/** The line that called a function, so that a problem with a module or binding can point at it. */
export function callerPlace(callee: (...args: never[]) => unknown): Place {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  const frame = String(trace.stack).split('\n')[1] ?? '';
  const [, path = '', line] = /^\s*at (?:[^/\\]*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
  const file = path.startsWith('file:') ? fileURLToPath(path) : path;
  return isAbsolute(file) ? { file, line: Number(line) } : {};
}
