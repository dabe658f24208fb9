import { MAX_NESTING } from './limits.js';

/**
 * A value that cannot be read. Whoever knows the line turns it into a problem. The reason never quotes the value, which
 * may be a secret; `subject` carries it, and the reason then continues a sentence that starts with it.
 */
export class BadValue extends Error {
  /** The key at fault, when the value was built from several. */
  key?: string;

  constructor(
    reason: string,
    readonly subject?: { value: unknown; words?: string },
    readonly code: 'bad-value' | 'limit' | 'unresolved-reference' = 'bad-value',
  ) {
    super(reason);
  }
}

/** Refuses a value. The reason continues a sentence that starts with it. */
export function refuse(value: unknown, reason: string): never {
  throw new BadValue(reason, { value });
}

/** A refusal in someone else's words, which may quote the value. */
export function refuseInWords(value: unknown, reason: string, words: string, cause?: unknown): never {
  const error = new BadValue(reason, { value, words });
  error.cause = cause;
  throw error;
}

export function tooLong(): BadValue {
  return new BadValue('The value grows past 1 MB. Look for keys that each repeat the one before.', undefined, 'limit');
}

export function tooDeep(): BadValue {
  return new BadValue(`The value nests deeper than ${MAX_NESTING} levels. Flatten it.`, undefined, 'limit');
}
