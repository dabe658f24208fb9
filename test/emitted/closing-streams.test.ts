import { Duplex, PassThrough, Writable } from 'node:stream';
import { Writable as Writable3 } from 'readable-stream3';
import { describe, expect, test, vi } from 'vitest';
import { fakeClock, holding, problem, turn } from '../support/containers.ts';

/** A stream that takes one chunk in each turn of the event loop. */
function slow(options = {}) {
  const taken = [];
  const write = (chunk, _encoding, done) => setImmediate(() => (taken.push(String(chunk)), done()));
  return Object.assign(new Writable({ write, ...options }), { taken });
}

const accept = (_chunk, _encoding, done) => done();

describe('a writable stream', () => {
  test.each([0, 1, 3])('is flushed to the end of its pipe, through %i further transforms', async (count) => {
    const [first, last] = [new PassThrough(), slow()];
    Array.from({ length: count })
      .reduce((from) => from.pipe(new PassThrough()), first)
      .pipe(last);
    const { close } = holding(first);
    for (const chunk of 'abcdef') first.write(chunk);
    await close();
    expect([last.taken.join(''), last.writableFinished]).toEqual(['abcdef', true]);
  });
  test.each([true, false])('is flushed, and destroyed as its autoDestroy of %s says', async (autoDestroy) => {
    const stream = slow({ autoDestroy });
    const { close, warnings } = holding(stream);
    for (const chunk of 'abc') stream.write(chunk);
    await close();
    expect([stream.taken.join(''), stream.writableFinished, warnings]).toEqual(['abc', true, []]);
    await turn();
    expect(stream.destroyed).toBe(autoDestroy);
    expect(['finish', 'end', 'close'].map((event) => stream.listenerCount(event))).toEqual([0, 0, 0]);
  });

  test('of readable-stream 3 is flushed too', async () => {
    const taken = [];
    const stream = new Writable3({ write: (chunk, _, done) => setImmediate(() => (taken.push(`${chunk}`), done())) });
    const { close } = holding(stream);
    for (const chunk of 'abc') stream.write(chunk);
    await close();
    expect(taken.join('')).toBe('abc');
  });

  test('that has finished earlier is not waited for', async () => {
    const stream = slow({ autoDestroy: false });
    const { close } = holding(stream);
    await new Promise((resolve) => stream.end('a', resolve));
    await turn();
    await expect(close()).resolves.toBeUndefined();
  });

  test.each([
    ['end', 1],
    ['destroy', 0],
  ])('is not ended again after @destroy=%s', async (method, calls) => {
    const stream = slow();
    const end = vi.spyOn(stream, 'end');
    await holding(stream, `@destroy=${method}()`).close();
    expect(end).toHaveBeenCalledTimes(calls);
  });

  test.each([true, false])('that cannot flush fails the closing (autoDestroy: %s)', async (autoDestroy) => {
    const stream = slow({ autoDestroy, final: (done) => setImmediate(done, new Error('The disk is full.')) });
    const { message } = await problem(holding(stream).close, 'close-failed');
    expect(message).toBe('sink failed to close: The disk is full.');
  });

  test('that has failed earlier fails the closing', async () => {
    const stream = slow().on('error', () => {});
    const { close } = holding(stream);
    stream.destroy(new Error('The disk is full.'));
    await turn();
    expect((await problem(close, 'close-failed')).message).toContain('The disk is full.');
  });

  test('that never flushes fails the closing once the process has nothing else to do', async () => {
    const stream = new Writable({ write() {} });
    const { close } = holding(stream);
    stream.write('a');
    const closing = problem(close, 'close-failed');
    await turn();
    process.emit('beforeExit', 0);
    expect((await closing).message).toContain('What was written to it is never flushed.');
  });

  test.each([1, 2])('with the descriptor %i is flushed and stays open', async (fd) => {
    const stream = Object.assign(slow(), { fd });
    const { close } = holding(stream);
    for (const chunk of 'ab') stream.write(chunk);
    await close();
    expect([stream.taken.join(''), stream.writable, stream.listenerCount('error')]).toEqual(['ab', true, 0]);
  });

  test("that is the process's output closes although its reader is gone", async () => {
    const stream = Object.assign(slow({ write: (_chunk, _encoding, done) => done(new Error('EPIPE')) }), { fd: 1 });
    await expect(holding(stream).close()).resolves.toBeUndefined();
  });
});

describe('a duplex stream', () => {
  test('is flushed and then destroyed, though its other half has not ended', async () => {
    const stream = new Duplex({ read() {}, write: accept });
    const { close } = holding(stream);
    stream.write('a');
    await close();
    expect([stream.writableFinished, stream.destroyed]).toEqual([true, true]);
  });

  test('that was lost earlier is no failure to close', async () => {
    const stream = new Duplex({ read() {}, write: accept }).on('error', () => {});
    const { close } = holding(stream);
    stream.destroy(new Error('The connection is lost.'));
    await turn();
    await expect(close()).resolves.toBeUndefined();
  });
});

describe('a transform', () => {
  test('that nobody reads still closes', async () => {
    const stream = new PassThrough({ highWaterMark: 1 });
    const { close } = holding(stream);
    for (const chunk of 'abcd') stream.write(chunk);
    await close();
    expect(stream.writableFinished).toBe(true);
  });

  test('whose reader has paused keeps its chunks for that reader', async () => {
    const stream = new PassThrough().pause();
    const { close } = holding(stream);
    stream.write('abc');
    const closed = vi.fn();
    const closing = close().then(closed);
    await turn();
    await turn();
    expect(closed).not.toHaveBeenCalled();
    expect((await stream.toArray()).join('')).toBe('abc');
    await closing;
  });

  test.each([false, true])('is flushed with all that it is piped into (objectMode: %s)', async (objectMode) => {
    const first = new PassThrough({ objectMode });
    const ends = [slow({ objectMode }), slow({ objectMode, final: (done) => setImmediate(done) })];
    for (const end of ends) first.pipe(end);
    const { close, warnings } = holding(first);
    for (const chunk of 'abcdef') first.write(chunk);
    await close();
    expect(ends.map((it) => it.writableFinished && it.taken.join(''))).toEqual(['abcdef', 'abcdef']);
    expect(warnings).toEqual([]);
  });

  test('leaves open a destination that its pipe does not end', async () => {
    const [stream, shared] = [new PassThrough(), slow()];
    stream.pipe(shared, { end: false });
    await holding(stream).close();
    expect([stream.writableFinished, shared.writable]).toEqual([true, true]);
  });

  test('fails the closing if its destination cannot flush', async () => {
    const stream = new PassThrough();
    stream.pipe(slow({ final: (done) => setImmediate(done, new Error('The disk is full.')) }));
    expect((await problem(holding(stream).close, 'close-failed')).message).toContain('The disk is full.');
  });
});

describe('a transform of objects with a slow destination', () => {
  /** Begins to close with five items, of which the destination is at work on the first. */
  async function closeWithBacklog(objectMode = true) {
    fakeClock();
    const waiting = [];
    const stream = new PassThrough({ objectMode, highWaterMark: 2 });
    const destination = new Writable({ objectMode, highWaterMark: 1, write: (_, __, done) => waiting.push(done) });
    stream.pipe(destination);
    const { close, warnings } = holding(stream);
    for (const item of 'abcde') stream.write(item);
    await turn();
    const closing = close();
    await turn();
    const pass = (ms) => (vi.advanceTimersByTime(ms), turn());
    const takeOne = () => (waiting.shift()?.(), turn());
    async function takeAll() {
      while (waiting.length > 0) await takeOne();
      await pass(10);
      return closing;
    }
    return { stream, closing, warnings, pass, takeOne, takeAll };
  }

  test('is not ended as long as items are being taken', async () => {
    const { stream, warnings, pass, takeOne, takeAll } = await closeWithBacklog();
    for (let round = 0; round < 3; round++) {
      await pass(2000);
      await takeOne();
    }
    expect(stream.writableEnded).toBe(false);
    await takeAll();
    expect(warnings).toEqual([]);
  });

  test('is ended with a warning when none has been taken for three seconds', async () => {
    const { stream, warnings, pass, takeAll } = await closeWithBacklog();
    await pass(2990);
    expect([stream.writableEnded, warnings]).toEqual([false, []]);
    await pass(10);
    expect(stream.writableEnded).toBe(true);
    expect(warnings).toEqual([
      expect.stringMatching(/^sink may not have flushed: [45] items had not been taken when it was ended/),
    ]);
    await takeAll();
  });

  test('fails the closing without a warning if it breaks meanwhile', async () => {
    const { stream, closing, warnings, pass } = await closeWithBacklog();
    const failed = problem(() => closing, 'close-failed');
    stream.destroy(new Error('It broke.'));
    await turn();
    await pass(10);
    expect([(await failed).message, warnings]).toEqual(['sink failed to close: It broke.', []]);
  });

  test('differs from one of bytes, which is ended at once and waited for without a limit', async () => {
    const { stream, warnings, pass, takeAll } = await closeWithBacklog(false);
    expect(stream.writableEnded).toBe(true);
    await pass(60_000);
    await takeAll();
    expect(warnings).toEqual([]);
  });
});

describe('a disposal method', () => {
  test.each([[[]], [['destroy']], [['pipe']]])('of a stream class that overrides %j is called', async (methods) => {
    const dispose = vi.fn();
    class Upload extends Writable {
      async [Symbol.asyncDispose]() {
        dispose();
      }
    }
    for (const method of methods) Upload.prototype[method] = Writable.prototype[method];
    const stream = new Upload();
    await holding(stream).close();
    expect([dispose.mock.calls.length, stream.writableFinished]).toEqual([1, true]);
  });

  test.each([
    { destroy() {}, pipe() {} },
    { flushSync() {} },
    { end() {}, once() {} },
    { reopenFileStreams() {} },
    { reopenFileStreams: true, streams: 2 },
    { streams: 2 },
  ])('is all that closes an object which only resembles a stream (%#)', async (members) => {
    const dispose = vi.fn();
    await holding({ ...members, [Symbol.dispose]: dispose }).close();
    expect(dispose).toHaveBeenCalledOnce();
  });
});

describe('a web stream', () => {
  test('is flushed, closed and left unlocked', async () => {
    const log = [];
    const stream = new WritableStream({
      write: (chunk) => turn().then(() => void log.push(chunk)),
      close: () => turn().then(() => void log.push('closed')),
    });
    const { close, warnings } = holding(stream);
    const writer = stream.getWriter();
    writer.write('a');
    writer.releaseLock();
    await close();
    expect([log, stream.locked, warnings]).toEqual([['a', 'closed'], false, []]);
  });

  test('may have been closed before', async () => {
    const stream = new WritableStream();
    const { close } = holding(stream);
    await stream.close();
    await expect(close()).resolves.toBeUndefined();
  });

  test('that cannot close fails the closing', async () => {
    const stream = new WritableStream({ close: () => Promise.reject(new Error('The disk is full.')) });
    expect((await problem(holding(stream).close, 'close-failed')).message).toContain('The disk is full.');
  });

  test('that a writer holds is waited for, and leaves no timer', async () => {
    fakeClock();
    const stream = new WritableStream();
    const writer = stream.getWriter();
    const { close, warnings } = holding(stream);
    const closed = vi.fn();
    const closing = close().then(closed);
    await turn();
    expect(closed).not.toHaveBeenCalled();
    await writer.close();
    await closing;
    expect([warnings, vi.getTimerCount()]).toEqual([[], 0]);
  });

  test('that its writer aborts meanwhile fails the closing', async () => {
    fakeClock();
    const stream = new WritableStream();
    const writer = stream.getWriter();
    const failed = problem(holding(stream).close, 'close-failed');
    await turn();
    await writer.abort(new Error('The upload is cancelled.'));
    expect((await failed).message).toContain('The upload is cancelled.');
  });

  test('that a writer still holds after a second gives a warning', async () => {
    fakeClock();
    const stream = new WritableStream();
    stream.getWriter();
    const { close, warnings } = holding(stream);
    const closing = close();
    await turn();
    vi.advanceTimersByTime(1000);
    await closing;
    expect(warnings).toEqual([expect.stringContaining('sink may not have flushed: a writer or a pipe holds it')]);
  });

  test('that a writer holds is left to its own way of closing', async () => {
    fakeClock();
    const stream = Object.assign(new WritableStream(), { finish: vi.fn() });
    stream.getWriter();
    const { close, warnings } = holding(stream, '@destroy=finish');
    await close();
    expect([stream.finish.mock.calls.length, warnings]).toEqual([1, []]);
  });
});
