import { copyFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Lazy, PostConstruct, PostStart, PreDestroy, PreStop, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gate, setUp, turn } from '../support/containers.ts';
import { folder } from '../support/project.ts';

const SIGNALS = ['SIGTERM', 'SIGINT'];
const turns = () => turn().then(turn).then(turn);

/** A signal is the end of the package's work in a process, so a test that sends one loads a copy of its own. */
async function copyOfPackage() {
  const from = fileURLToPath(new URL('../../dist', import.meta.url));
  const to = folder('dist');
  for (const name of readdirSync(from)) {
    const isCopied = name === 'index.js' || name === 'chunk-dinistiq.js';
    (isCopied ? copyFileSync : symlinkSync)(join(from, name), join(to, name));
  }
  writeFileSync(join(to, 'package.json'), '{ "type": "module" }');
  return import(join(to, 'index.js'));
}

const installed = () => import('dinistiq');

/** A process whose clock stands still, and which only notes how it would have ended. */
async function application(load = copyOfPackage) {
  const { Dinistiq } = await load();
  const log = [];
  const ended = gate();
  const before = SIGNALS.map((signal) => process.listeners(signal));
  for (const signal of SIGNALS) process.removeAllListeners(signal);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  vi.spyOn(process, 'kill').mockImplementation((pid, signal) => {
    log.push(pid === process.pid && process.listenerCount(signal) === 0 ? `raised ${signal}` : 'still listening');
  });
  vi.spyOn(process, 'exit').mockImplementation((code) => (log.push(`exit ${code}`), ended.open()));
  vi.spyOn(console, 'error').mockImplementation((text) => log.push(text));
  onTestFinished(async () => {
    await turns();
    vi.useRealTimers();
    vi.restoreAllMocks();
    SIGNALS.forEach((signal, index) => {
      process.removeAllListeners(signal);
      for (const listener of before[index]) process.on(signal, listener);
    });
  });
  const argumentsOf = (classes) => setUp(classes, { onWarning: (it) => log.push(it.message) });

  /** Begins a start, and waits until it is in the hook of `slow`, which lasts until `finish`. */
  async function begin({ hook = PostConstruct, onClose = () => {}, parent = undefined } = {}) {
    const [entered, finished] = [gate(), gate()];
    @Singleton
    class Lock {
      @PreStop stop() {
        log.push('lock stopped');
      }
      @PreDestroy close() {
        log.push('lock closed');
        return onClose();
      }
    }
    @Singleton
    class Slow {
      constructor(readonly lock: Lock) {}
      @hook async open() {
        entered.open();
        await finished.opened;
        log.push('slow ready');
      }
    }
    @Singleton
    class Worker {
      constructor(readonly slow: Slow) {}
      @PostStart begin() {
        log.push('worker begun');
      }
    }
    const args = argumentsOf([Lock, Slow, Worker]);
    const starting = parent ? parent.createChild(...args) : Dinistiq.create(...args);
    starting.then(
      () => log.push('started'),
      () => log.push('failed'),
    );
    await entered.opened;
    return { starting, finish: finished.open };
  }
  return { Dinistiq, argumentsOf, begin, log, ended: ended.opened };
}

const send = (signal) => process.emit(signal, signal);
const listeners = () => SIGNALS.map((signal) => process.listenerCount(signal));

describe('a signal during the start', () => {
  test.each([
    ['SIGTERM', '@PostConstruct', PostConstruct, 143],
    ['SIGINT', '@PostStart', PostStart, 130],
  ])('%s lets a %s end, begins nothing more, closes and ends the process', async (signal, _, hook, code) => {
    const { begin, log, ended } = await application();
    const { finish } = await begin({ hook });
    send(signal);
    await turns();
    expect(log).toEqual([]);
    finish();
    await ended;
    await turns();
    expect(log).toEqual(['slow ready', 'lock stopped', 'lock closed', `raised ${signal}`, `exit ${code}`]);
  });

  test.each([
    ['@PostConstruct', PostConstruct],
    ['@PostStart', PostStart],
  ])('gives a %s five seconds, and warns of that and of what fails to close', async (_, hook) => {
    const { begin, log, ended } = await application();
    await begin({ hook, onClose: () => Promise.reject(new Error('It is stuck.')) });
    send('SIGTERM');
    await vi.advanceTimersByTimeAsync(4999);
    expect(log).toEqual([]);
    await vi.advanceTimersByTimeAsync(1);
    await ended;
    expect(log).toEqual([
      'slow was still starting 5000 ms after the signal, and is not waited for.',
      'lock stopped',
      'lock closed',
      'lock failed to close: It is stuck.',
      'raised SIGTERM',
      'exit 143',
    ]);
  });

  test('ends the process after 15 seconds although a bean does not close', async () => {
    const { begin, log } = await application();
    const { finish } = await begin({ onClose: () => new Promise(() => {}) });
    send('SIGTERM');
    finish();
    await vi.advanceTimersByTimeAsync(14_999);
    expect(log.splice(0)).toEqual(['slow ready', 'lock stopped', 'lock closed']);
    await vi.advanceTimersByTimeAsync(1);
    expect(log).toEqual(['The beans had not closed 15000 ms after the signal.', 'raised SIGTERM', 'exit 143']);
  });

  test('may come twice within a second, and a later one ends the process at once', async () => {
    const { begin, log } = await application();
    await begin();
    send('SIGINT');
    vi.advanceTimersByTime(1000);
    send('SIGINT');
    expect(log).toEqual([]);
    vi.advanceTimersByTime(1);
    send('SIGINT');
    expect(log).toEqual(['raised SIGINT', 'exit 130']);
  });

  test("is left to the application's own listener, which is then the only one", async () => {
    const { begin, log } = await application(installed);
    process.on('SIGTERM', () => log.push(`listeners: ${listeners()}`));
    const { starting, finish } = await begin();
    send('SIGTERM');
    const second = await begin();
    expect(listeners()).toEqual([2, 1]);
    second.finish();
    await second.starting;
    finish();
    await starting;
    const whole = ['slow ready', 'worker begun', 'started'];
    expect(log).toEqual(['listeners: 1,0', ...whole, ...whole]);
  });
});

describe('signals are listened for', () => {
  test('once, and until the last of several starts is over', async () => {
    const { begin } = await application(installed);
    const starts = [await begin(), await begin()];
    for (const { starting, finish } of starts) {
      expect(listeners()).toEqual([1, 1]);
      finish();
      await starting;
      await turns();
    }
    expect(listeners()).toEqual([0, 0]);
  });

  test('neither for a bean nor for a child that starts later', async () => {
    const { Dinistiq, argumentsOf, begin } = await application(installed);
    @Singleton
    @Lazy
    class Pool {
      @PreDestroy close() {}
    }
    const parent = await Dinistiq.create(...argumentsOf([Pool]));
    parent.getBean(Pool);
    const { starting, finish } = await begin({ parent });
    expect(listeners()).toEqual([0, 0]);
    finish();
    await starting;
  });
});
