import { constants } from 'node:os';
import { flushOutput } from './streams.js';

// A signal during a start would end the process at once, with the locks and files of the beans that have started.

/** Closes what a start has built. It does not reject. */
type Interrupt = () => Promise<void>;

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
const LONGEST_CLOSING = 15_000;
/** Ctrl+C under npm arrives twice, from the terminal and from npm. Only a later signal means "now". */
const ECHO = 1000;

const starts = new Set<Interrupt>();
let signalledAt: number | undefined;

/** Lets a signal that would end the process close a start first. Gives the function to call when the start is over. */
export function closeOnSignal(interrupt: Interrupt): () => void {
  if (starts.size === 0) for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  starts.add(interrupt);
  const release = (): void => {
    if (starts.delete(interrupt) && starts.size === 0 && signalledAt === undefined) stopListening();
  };
  // A signal that came during synchronous work is handed over in the next turn, and is lost if nobody listens by then.
  return () => void setImmediate(() => setImmediate(release));
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function onSignal(signal: NodeJS.Signals): void {
  const end = (): never => {
    stopListening();
    process.kill(process.pid, signal);
    // The first process of a container image is not ended by a signal that it does not listen for.
    return process.exit(128 + constants.signals[signal]);
  };
  if (signalledAt !== undefined) {
    if (Date.now() - signalledAt > ECHO) end();
  } else if (process.listenerCount(signal) > 1) {
    // The application deals with signals itself. Some libraries do so only if they are the last to listen.
    starts.clear();
    stopListening();
  } else {
    signalledAt = Date.now();
    setTimeout(() => {
      console.error(`The beans had not closed ${LONGEST_CLOSING} ms after the signal.`);
      end();
    }, LONGEST_CLOSING);
    const flush = (): Promise<unknown> => Promise.all([process.stdout, process.stderr].map(flushOutput));
    void Promise.all([...starts].map((interrupt) => interrupt()))
      .then(flush)
      .then(end, end);
  }
}
