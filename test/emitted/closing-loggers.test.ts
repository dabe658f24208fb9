import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import bunyan from 'bunyan';
import { Bean, Factory, RequestScoped } from 'dinistiq';
import pino from 'pino';
import { describe, expect, test, vi } from 'vitest';
import winston from 'winston';
import { holding, problem, turn, wire } from '../support/containers.ts';
import { folder } from '../support/project.ts';

/** A stream that takes one chunk in each turn of the event loop. */
function slow(options = {}) {
  const taken = [];
  const write = (chunk, _encoding, done) => setImmediate(() => (taken.push(String(chunk)), done()));
  return Object.assign(new Writable({ write, ...options }), { taken });
}

const messages = (text) => [...text.matchAll(/"msg":"(\w+)"/g)].map(([, message]) => message);

describe('a pino logger', () => {
  test.each([
    ['its stream', 1, ([stream]) => stream],
    ['each of several streams', 2, (streams) => pino.multistream(streams.map((stream) => ({ stream })))],
  ])('has %s flushed and left open', async (_, count, destinationOf) => {
    const streams = Array.from({ length: count }, () => slow());
    const log = pino({}, destinationOf(streams));
    const { close } = holding(log);
    for (const line of ['one', 'two', 'three']) log.info(line);
    await close();
    for (const stream of streams) {
      expect([messages(stream.taken.join('')), stream.writable]).toEqual([['one', 'two', 'three'], true]);
    }
  });

  test.each([
    ['has nothing left to write', {}, () => {}],
    ['takes objects', { objectMode: true }, (log) => log.info('one')],
    ['somebody has ended', {}, (log, stream) => (log.info('one'), stream.end())],
  ])('writes nothing more to a stream that %s', async (_, options, use) => {
    const stream = slow(options);
    const log = pino({}, stream);
    const { close } = holding(log);
    use(log, stream);
    const write = vi.spyOn(stream, 'write');
    await close();
    expect(write).not.toHaveBeenCalled();
  });

  test('of a request does not hold up the end of that request', async () => {
    const stream = new Writable({ write() {} });
    @Factory
    class Maker {
      @Bean(Object) @RequestScoped log() {
        return pino({}, stream).child({ request: 1 });
      }
    }
    const container = wire([Maker]);
    await container.runInScope(RequestScoped, () => container.getBean('log').info('one'));
    expect(stream.writableLength).toBeGreaterThan(0);
  });

  test('is not mistaken for an object that merely has a levelVal', async () => {
    await expect(holding({ levelVal: 30 }).close()).resolves.toBeUndefined();
  });
});

describe("pino's destination", () => {
  test('is written to its file and closed', async () => {
    const dest = join(folder(), 'app.log');
    const destination = pino.destination({ dest, sync: false, minLength: 4096 });
    const closed = vi.fn();
    const { close } = holding(destination.on('close', closed));
    destination.write('one\n');
    await close();
    expect([fs.readFileSync(dest, 'utf8'), closed.mock.calls.length]).toEqual(['one\n', 1]);
  });

  test('may have been closed before', async () => {
    const destination = pino.destination({ dest: join(folder(), 'app.log'), sync: true });
    const { close } = holding(destination);
    destination.end();
    await once(destination, 'close');
    await expect(close()).resolves.toBeUndefined();
  });

  test('may be closed by the method that @destroy names', async () => {
    const destination = pino.destination({ dest: join(folder(), 'app.log'), sync: true });
    const closed = vi.fn();
    await holding(destination.on('close', closed), '@destroy=destroy').close();
    expect(closed).toHaveBeenCalledOnce();
  });

  test.each([1, 2])('for the descriptor %i is flushed and stays open', async (fd) => {
    const destination = pino.destination({ dest: fd, sync: true });
    const flush = vi.spyOn(destination, 'flushSync');
    await holding(destination).close();
    expect([flush.mock.calls.length, destination.destroyed]).toEqual([1, false]);
  });
});

describe('a file writer in the manner of fs.Utf8Stream', () => {
  const refusing = (code) =>
    Object.assign(new EventEmitter(), {
      flushSync() {},
      end() {
        throw Object.assign(new Error('It cannot be ended.'), { code });
      },
    });

  test('may say that it is closed already', async () => {
    await expect(holding(refusing('ERR_INVALID_STATE')).close()).resolves.toBeUndefined();
  });

  test('fails the closing with any other error', async () => {
    expect((await problem(holding(refusing('EIO')).close, 'close-failed')).message).toContain('It cannot be ended.');
  });

  test('fails the closing with an error that it emits while its own hook is at work', async () => {
    const writer = Object.assign(new EventEmitter(), {
      flushSync() {},
      end() {},
      async rotate() {
        this.emit('error', new Error('The disk is full.'));
        await turn();
      },
    });
    const { message } = await problem(holding(writer, '@destroy=rotate').close, 'close-failed');
    expect(message).toContain('The disk is full.');
  });
});

test('a bunyan logger has its own files closed, and a stream that it was given left open', async () => {
  const path = join(folder(), 'app.log');
  const given = slow();
  const log = bunyan.createLogger({ name: 'app', streams: [{ path }, { stream: given }] });
  const { close } = holding(log);
  for (const line of ['one', 'two']) log.info(line);
  await close();
  expect([log.streams[0].stream.writableFinished, given.writable]).toEqual([true, true]);
  expect(messages(fs.readFileSync(path, 'utf8'))).toEqual(['one', 'two']);
});

test('a winston logger hands every line to a slow transport', async () => {
  const taken = [];
  const transport = new winston.Transport({
    log: ({ message }, done) => (taken.push(message), setImmediate(done)),
  });
  const log = winston.createLogger({ transports: [transport] });
  const { close, warnings } = holding(log);
  const lines = Array.from({ length: 100 }, (_, index) => `line ${index}`);
  for (const line of lines) log.info(line);
  await close();
  expect([taken, warnings]).toEqual([lines, []]);
});
