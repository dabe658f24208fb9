const waiting = new Set<() => void>();

/** Only the newest wait is ended: the older ones may be waiting for it, and it knows the cause best. */
function endNewest(): void {
  [...waiting].at(-1)?.();
  // Keeps the process alive for another round, in case an older wait is stuck as well.
  setImmediate(() => {});
}

/**
 * Waits for `work`. If the process runs out of things to do first, the wait can never end, and Node would exit without
 * a word; then this rejects with the error that `explain` makes.
 */
export async function unlessStalled<T>(work: Promise<T>, explain: () => Error): Promise<T> {
  let stall = (): void => {};
  const stalled = new Promise<never>((_, reject) => {
    stall = () => reject(explain());
  });
  if (waiting.size === 0) process.on('beforeExit', endNewest);
  waiting.add(stall);
  try {
    return await Promise.race([work, stalled]);
  } finally {
    waiting.delete(stall);
    if (waiting.size === 0) process.off('beforeExit', endNewest);
  }
}
