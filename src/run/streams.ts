import type { Duplex, Writable } from 'node:stream';
import { unlessStalled } from '../model/stall.js';
import { hasMethod } from '../describe/live-members.js';
import { classOf } from '../model/types.js';

/** The fast file writers of pino and of Node, which are no `Writable` but end like one. */
interface FileWriter extends NodeJS.EventEmitter {
  fd?: number;
  destroyed: boolean;
  end(): void;
  flushSync(): void;
}

type Stream = Writable | FileWriter | WritableStream;

const streams = (): typeof import('node:stream') => process.getBuiltinModule('node:stream');

/** Whether an object buffers what is written to it, and loses that unless it is ended. */
export function isWritable(object: object): object is Stream {
  if ('_writableState' in object && Object.hasOwn(object, '_writableState')) return true;
  if ('flushSync' in object) return ['flushSync', 'end', 'once'].every((name) => hasMethod(object, name));
  return 'getWriter' in object && classOf(object).name === 'WritableStream';
}

/** Node's own disposal of a stream destroys it, with all that has not been written yet. */
export function discardsUnwritten(dispose: unknown): boolean {
  const { Readable, Writable } = streams();
  return [Readable, Writable].some(({ prototype }) => Reflect.get(prototype, Symbol.asyncDispose) === dispose);
}

/** Runs a stream's own closers, ends it if they have not, and waits until it has flushed. */
export function streamClosers(stream: Stream, own: readonly (() => unknown)[]): (() => unknown)[] {
  if ('getWriter' in stream) return [...own, () => (own.length > 0 || stream.locked ? undefined : stream.close())];
  const { fd } = stream as FileWriter;
  if (stream === process.stdout || stream === process.stderr || fd === 1 || fd === 2)
    return [() => flushOutput(stream)];

  let flushed: Promise<void> | undefined;
  // It is watched first, since an error that nobody listens for would end the process.
  const watch = (): void => {
    flushed = 'writableEnded' in stream ? whenFlushed(stream) : whenClosed(stream);
    flushed.catch(() => {});
  };
  const end = (): Promise<void> | undefined => {
    const hasEnded =
      'writableEnded' in stream ? stream.writableEnded : own.length > 0 && Reflect.get(stream, '_ending');
    if (!hasEnded && !stream.destroyed) stream.end();
    return flushed && unlessStalled(flushed, () => new Error('What was written to it is never flushed.'));
  };
  return [watch, ...own, end];
}

/** The process's own output is never ended, since others still write to it. */
function flushOutput(stream: Writable | FileWriter): Promise<unknown> | void {
  return 'writableEnded' in stream ? new Promise((resolve) => stream.write('', resolve)) : stream.flushSync();
}

async function whenFlushed(stream: Writable): Promise<void> {
  const isDuplex = 'readableFlowing' in stream;
  if (stream.destroyed) {
    // A connection that was lost earlier is no failure to close. A file that could not be written is.
    if (stream.errored && !isDuplex) throw stream.errored;
    return;
  }
  const isTransform = stream instanceof streams().Transform;
  // One that nobody reads would never take the rest.
  if (isTransform && stream.readableFlowing === null) stream.resume();
  try {
    await streams().promises.finished(stream, { readable: isTransform });
  } catch (error) {
    // Its own way of closing may be to destroy it.
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  }
  if (isDuplex) (stream as Duplex).destroy();
}

function whenClosed(writer: FileWriter): Promise<void> {
  if (writer.destroyed) return Promise.resolve();
  return new Promise((resolve, reject) => writer.once('close', resolve).once('error', reject));
}
