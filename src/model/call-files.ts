import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Place } from '../problems/positions.js';
import { framesOf, type CallStack } from './call-stack.js';
import { tokenOrigins, type Token } from './types.js';

/** The paths of the frames' files, the innermost first. */
export function filesOf(captured: CallStack): string[] {
  const frames = framesOf(captured);
  // Some engines have made text of the frames at once.
  const names =
    typeof captured.stack === 'string'
      ? [...captured.stack.matchAll(/^\s*at (?:[^/\\\n]*? \()?(.+):\d+:\d+\)?$/gm)].map(([, name]) => name)
      : frames.map((frame) => frame.getFileName());
  return names
    .flatMap((name) => (name?.startsWith('file:') ? fileURLToPath(name) : name) ?? [])
    .filter((path) => isAbsolute(path));
}

/** Where a token comes from, which tells it from another of the same name. */
export function placeOfToken(type: Token): Place {
  const origin = tokenOrigins.get(type) ?? {};
  return { file: typeof origin === 'string' ? origin : filesOf(origin)[0] };
}
