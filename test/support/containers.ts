import { join } from 'node:path';
import { Bean, Dinistiq, DinistiqError, Factory, PreDestroy, PreStop } from 'dinistiq';
import { expect, onTestFinished, vi } from 'vitest';
import { folder, write } from './project.ts';

function unexpected(problem) {
  throw new Error(`Unexpected warning: ${problem.message}`);
}

/** The arguments of a container that sees only what the test gives it. `files` become its configuration root. */
export function setUp(classes, { files, externals, ...options } = {}) {
  const config = files ? write(folder(), files) : [];
  return [
    [],
    externals,
    { classes, config, env: {}, onWarning: classes.length > 0 || files ? unexpected : () => {}, ...options },
  ];
}

export const wire = (classes, options) => new Dinistiq(...setUp(classes, options));
export const create = (classes, options) => Dinistiq.create(...setUp(classes, options));
export const plan = (classes, options) => Dinistiq.plan(...setUp(classes, { onWarning() {}, ...options }));

/** The error that a call throws or rejects with. */
export async function failure(call) {
  const error = await (async () => void (await call()))().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(DinistiqError);
  return error;
}

/** The one problem of a call, which must have this code. */
export async function problem(call, code) {
  const { problems } = await failure(call);
  expect(
    problems.map((it) => it.code),
    problems.map((it) => it.message).join('\n'),
  ).toEqual([code]);
  return problems[0];
}

/** A container of declarations alone. */
export const declare = (text, options = {}) =>
  wire(options.classes ?? [], { ...options, files: { 'dinistiq/app.properties': text, ...options.files } });

export const tick = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));

export const saying = (words) => expect.stringContaining(words);

export const turn = () => new Promise((resolve) => setImmediate(resolve));

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

export function fakeClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  onTestFinished(() => vi.useRealTimers());
}

/** A container whose bean `sink` is this object. `keys` are that bean's settings. */
export function holding(object, keys = '') {
  @Factory
  class Maker {
    @Bean(Object) sink() {
      return object;
    }
  }
  const warnings = [];
  const files = keys ? { 'beans/sink.properties': keys } : undefined;
  const container = wire([Maker], { files, onWarning: (it) => warnings.push(it.message) });
  return { close: () => container.close(), warnings };
}

/** A class whose beans note their stopping and closing. */
export const noting = (log, name) => {
  class Noting {
    @PreStop stop() {
      log.push(`stop ${name}`);
    }
    @PreDestroy close() {
      log.push(`close ${name}`);
    }
  }
  return Noting;
};

/** A container whose files the test can edit. `flat.env` among them is one of its `envFiles`. */
export function editable(classes, files, more = {}) {
  const config = write(folder(), files);
  const options = { config, envFiles: join(config, 'flat.env'), ...more };
  const container = wire(classes, options);
  const edit = (changed) => (write(config, changed), container.reload());
  return { container, config, edit, fresh: () => wire(classes, options) };
}
