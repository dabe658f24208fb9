import type { Socket } from 'node:net';
import type { Duplex, Writable } from 'node:stream';
import { hasMethod } from '../describe/live-members.js';
import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import { isObject } from '../model/types.js';

// Ends objects that buffer what is written to them, each kind as its documentation or its source says.

/** A stream of Node or of readable-stream. Version 3 of that has no public members for what these states tell. */
type NodeStream = Writable & {
  _writableState: { ending: boolean; finished: boolean; length: number };
  _readableState?: {
    length: number;
    objectMode: boolean;
    flowing: boolean | null;
    endEmitted: boolean;
    pipes: unknown;
  };
};

/** sonic-boom, thread-stream and `fs.Utf8Stream`, which are no `Writable`, but end like one. */
interface FileWriter extends NodeJS.EventEmitter {
  fd?: number;
  destroyed?: boolean;
  end(): void;
  flushSync(): void;
}

/** A bunyan logger has no way to close, and marks the streams that it has opened itself. */
interface BunyanLogger {
  streams: { closeOnExit?: boolean; stream: { stream?: unknown } }[];
}

type Closer = () => unknown;

/** How long a peer or a reader may keep silent, and how long a peer may go on talking, before we give up on it. */
const LONGEST_SILENCE = 3000;
const PEER_LONGEST = 8000;
/** How long whoever holds a web stream gets to close it. */
const HOLDER_PATIENCE = 1000;

function isNodeStream(object: unknown): object is NodeStream {
  return isObject(object) && '_writableState' in object && Object.hasOwn(object, '_writableState');
}

function isFileWriter(object: object): object is FileWriter {
  return 'flushSync' in object && ['flushSync', 'end', 'once'].every((name) => hasMethod(object, name));
}

function isWebStream(object: object): object is WritableStream {
  return 'getWriter' in object && object instanceof WritableStream;
}

function isBunyanLogger(object: object): object is BunyanLogger {
  return 'reopenFileStreams' in object && hasMethod(object, 'reopenFileStreams') && Object.hasOwn(object, 'streams');
}

/** Whether an object buffers what is written to it, and loses that unless it is ended. */
export function isWritable(object: object): boolean {
  return isNodeStream(object) || isFileWriter(object) || isWebStream(object) || isBunyanLogger(object);
}

/** Whether a disposal method is that of a stream's base class, which destroys it with all that has not been written. */
export function discardsUnwritten(stream: object, name: symbol): boolean {
  let owner: object | null = stream;
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
  const has = (method: string): boolean => owner !== null && Object.hasOwn(owner, method);
  return has('destroy') && (has('pipe') || has('flushSync'));
}

/** Runs a stream's own closers, ends it if they have not, and waits until it has flushed. `warn` takes a doubt about that. */
export function streamClosers(stream: object, own: readonly Closer[], warn: (doubt: string) => void): Closer[] {
  if (isWebStream(stream)) return [...own, () => closeWebStream(stream, own.length > 0, warn)];
  if (isBunyanLogger(stream)) {
    const files = stream.streams.filter((it) => it.closeOnExit).map((it) => it.stream.stream ?? it.stream);
    return [...own, ...files.filter(isNodeStream).flatMap((file) => streamClosers(file, NONE, warn))];
  }
  const { fd } = stream as FileWriter;
  if (stream === process.stdout || stream === process.stderr || fd === 1 || fd === 2)
    return [() => flushOutput(stream as Writable | FileWriter)];
  const ending = isNodeStream(stream) ? new StreamEnding(stream, warn) : new WriterEnding(stream as FileWriter);
  const end = (): Promise<void> =>
    unlessStalled(ending.end(), () => new Error('What was written to it is never flushed.'));
  // It is watched first, since an error that nobody listens for would end the process.
  return [() => ending.watch(), ...own, end];
}

/** Flushes what a pino logger writes to. That is not ended, since other loggers may share it. */
export function pinoClosers(logger: object): readonly Closer[] {
  const key = Object.getOwnPropertySymbols(logger).find(({ description }) => description === 'pino.stream');
  const destination: { streams?: { stream: unknown }[] } | undefined = key && Reflect.get(logger, key);
  const streams = Array.isArray(destination?.streams) ? destination.streams.map(({ stream }) => stream) : [destination];
  // pino itself flushes its own kinds of destination when the process ends.
  const flush = (stream: NodeStream): unknown =>
    stream.writableLength > 0 && !stream._writableState.ending && !stream.writableObjectMode
      ? flushOutput(stream)
      : undefined;
  return streams.filter(isNodeStream).map((stream) => () => flush(stream));
}

/** The process's own output is never ended, since others still write to it. Its reader may be gone. */
export function flushOutput(stream: Writable | FileWriter): Promise<unknown> | void {
  if (!('writableEnded' in stream)) return stream.flushSync();
  return new Promise((resolve) =>
    stream.once('error', resolve).write('', (error) => error || resolve(stream.off('error', resolve))),
  );
}

class WriterEnding {
  #closed: Promise<unknown> | undefined;

  constructor(readonly writer: FileWriter) {}

  watch(): void {
    const { writer } = this;
    this.#closed = new Promise((resolve, reject) => writer.once('close', resolve).once('error', reject));
    this.#closed.catch(() => {});
    if (writer.destroyed) this.#closed = undefined;
  }

  async end(): Promise<void> {
    try {
      if (this.#closed && !this.writer.destroyed) this.writer.end();
    } catch (error) {
      // This is the only way in which a Utf8Stream tells that it is closed already.
      if ((error as NodeJS.ErrnoException).code === 'ERR_INVALID_STATE') return;
      throw error;
    }
    await this.#closed;
  }
}

/** The streams that a transform is piped to, and that have not finished. */
function destinationsOf(stream: NodeStream): readonly NodeStream[] {
  return hasMethod(stream, '_transform') ? [stream._readableState?.pipes].flat().filter(isNodeStream) : NONE;
}

class StreamEnding {
  #error: unknown;
  #wasClosed = false;
  #unsent = 0;

  constructor(
    readonly stream: NodeStream,
    readonly warn: (doubt: string) => void,
  ) {}

  watch(): void {
    const { stream } = this;
    this.#wasClosed = stream.destroyed;
    this.#unsent = stream._writableState.length;
    stream.on('error', (error) => (this.#error ??= error));
  }

  async end(): Promise<void> {
    const { stream } = this;
    const readable = stream._readableState;
    if (this.#wasClosed) {
      // A connection that was lost earlier is no failure to close. A file that could not be written is.
      if (stream.errored && !readable) throw stream.errored;
      return;
    }
    const socket = 'remoteAddress' in stream ? (stream as unknown as Socket) : undefined;
    if (socket?.pending && (!socket.connecting || socket.writableLength === 0)) return void socket.destroy();
    const isTransform = readable !== undefined && hasMethod(stream, '_transform');
    const destinations = destinationsOf(stream);
    const downstream = new Set(destinations);
    for (const one of downstream) for (const next of destinationsOf(one)) downstream.add(next);
    // One that nobody reads would never take the rest.
    if ((isTransform && readable.flowing === null) || socket) (stream as unknown as Duplex).resume();
    if (destinations.length > 0 && readable?.objectMode) await this.#passOn(readable);
    if (!stream._writableState.ending && !stream.destroyed) stream.end();
    const hasPassedOn = (): boolean =>
      !isTransform || readable.endEmitted || destinations.some((it) => it._writableState.finished);
    await this.#until(() => stream._writableState.finished && hasPassedOn(), ['finish', 'end']);
    if (socket) await this.#awaitPeer(socket);
    else if (readable && !isTransform) stream.destroy();
    if (this.#error && !(socket && socket.bytesWritten === 0)) throw this.#error;
    // The end of a pipe ends its destinations, which have what was written only when they have flushed.
    for (const destination of downstream) {
      const { ending: isEnding, finished } = destination._writableState;
      if (!isEnding || (finished && destinationsOf(destination).length === 0)) continue;
      const ending = new StreamEnding(destination, this.warn);
      ending.watch();
      await ending.end();
    }
  }

  /** winston ends its transports as soon as it is ended itself, with lines still on their way. No event tells when all are out. */
  async #passOn(readable: { length: number }): Promise<void> {
    const left = (): number => this.stream._writableState.length + readable.length;
    let [least, since] = [left(), Date.now()];
    while (left() > 0 && !this.#error && Date.now() - since < LONGEST_SILENCE) {
      await new Promise((resolve) => setTimeout(resolve, 2));
      if (left() < least) [least, since] = [left(), Date.now()];
    }
    if (left() > 0 && !this.#error) this.warn(`${left()} items had not been taken when it was ended, and may be lost.`);
  }

  /** Waits until a condition holds after one of some events, or the stream has failed or been destroyed. */
  #until(holds: () => boolean, events: readonly string[]): Promise<void> {
    const { stream } = this;
    const all = [...events, 'error', 'close'];
    return new Promise((resolve) => {
      const end = (): void => {
        for (const event of all) stream.off(event, check);
        resolve();
      };
      // The error that has destroyed a stream is emitted a moment later.
      const check = (): void =>
        queueMicrotask(() => (holds() || this.#error ? end() : stream.destroyed && setImmediate(end)));
      for (const event of all) stream.on(event, check);
      check();
    });
  }

  /** Only the peer's own end shows that it has read everything. To close sooner would answer its next byte with a reset. */
  async #awaitPeer(socket: Socket): Promise<void> {
    if (socket.bytesWritten > 0) {
      let isOverdue = false;
      const giveUp = (): void => {
        isOverdue = true;
        socket.destroy();
      };
      const [silence, longest] = [setTimeout(giveUp, LONGEST_SILENCE), setTimeout(giveUp, PEER_LONGEST)];
      socket.on('data', () => silence.refresh());
      await this.#until(() => socket.readableEnded, ['end']);
      clearTimeout(silence);
      clearTimeout(longest);
      if (isOverdue && this.#unsent > 0)
        this.warn(
          `its peer has not closed the connection in turn, so the last of ${this.#unsent} bytes may not have arrived.`,
        );
    }
    socket.destroy();
  }
}

async function closeWebStream(
  stream: WritableStream,
  hasOwnWay: boolean,
  warn: (doubt: string) => void,
): Promise<void> {
  if (!stream.locked) {
    const writer = stream.getWriter();
    // That is refused if it is closed or closing, and `closed` tells the outcome in either case.
    writer.close().catch(() => {});
    return writer.closed.finally(() => writer.releaseLock());
  }
  if (hasOwnWay) return;
  const { finished } = process.getBuiltinModule('node:stream').promises;
  const limit = new AbortController();
  const { signal } = limit;
  const timer = setTimeout(() => limit.abort(), HOLDER_PATIENCE);
  try {
    await finished(stream as never, { signal });
  } catch (error) {
    if (!signal.aborted) throw error;
    warn(
      'a writer or a pipe holds it, so what was written may not have arrived. Close that in a @PreDestroy of the bean that holds it.',
    );
  } finally {
    clearTimeout(timer);
  }
}
