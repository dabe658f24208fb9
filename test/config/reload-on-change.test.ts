import { rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Live, Named, Optional, Singleton } from 'dinistiq';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { setUp, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const FILE = 'beans/api.properties';

@Singleton
class Api {
  @Live rate = 10;
  @Live @Optional @Named('MODE') mode = 'own';
  fixed = 1;
}

beforeEach(() => void vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] }));
afterEach(() => void vi.useRealTimers());

/** Lets the container look at its files so many times. A change counts at the second look. */
const look = (times = 2) => vi.advanceTimersByTimeAsync(300 * times);

/** Starts a container a minute after its files were written. The tests' edits change a file's size, as clocks may be coarse. */
function started(files = {}, optionsFor = (_root) => ({})) {
  const root = write(folder(), { [`config/${FILE}`]: 'rate=1', ...files });
  const config = join(root, 'config');
  vi.setSystemTime(statSync(join(config, FILE)).ctimeMs + 60_000);
  const [warnings, results] = [[], []];
  const container = wire([Api], { config, onWarning: (it) => warnings.push(it), ...optionsFor(root) });
  onTestFinished(() => container.close());
  const watch = () => container.reloadOnChange((result) => results.push(result));
  return { container, root, config, warnings, results, watch, api: container.getBean(Api) };
}

describe('reloadOnChange', () => {
  test('does nothing while the files stay as they are, and reloads once for each change', async () => {
    const { config, api, results, watch } = started();
    watch();
    await look(4);
    expect(results).toEqual([]);
    write(config, { [FILE]: 'rate=22' });
    await look(5);
    const changed = [{ bean: 'api', key: 'rate', file: join(config, FILE), line: 1 }];
    expect([api.rate, results]).toEqual([22, [{ changed, needsRestart: [] }]]);
  });

  test('gives one reload for a burst of writes, at its end', async () => {
    const { config, api, results, watch } = started();
    watch();
    for (const rate of [22, 333, 4444]) {
      write(config, { [FILE]: `rate=${rate}` });
      await look(1);
    }
    expect([api.rate, results.length]).toEqual([1, 0]);
    await look(1);
    expect([api.rate, results.length]).toEqual([4444, 1]);
  });

  test('sees a change that was made between the start and the call', async () => {
    const config = write(folder(), { [FILE]: 'rate=1' });
    vi.setSystemTime(statSync(join(config, FILE)).ctimeMs - 60_000);
    const container = wire([Api], { config });
    onTestFinished(() => container.close());
    write(config, { [FILE]: 'rate=22' });
    container.reloadOnChange();
    await look();
    expect(container.getBean(Api).rate).toBe(22);
  });

  test('sees an env file come, change and go', async () => {
    const { root, api, watch } = started({}, (it) => ({ envFiles: join(it, 'local.env') }));
    watch();
    write(root, { 'config/beans/api.properties': 'rate=22' });
    await look();
    expect(api.rate).toBe(22);
    for (const mode of ['a', 'bb']) {
      write(root, { 'local.env': `MODE=${mode}` });
      await look();
      expect(api.mode).toBe(mode);
    }
    rmSync(join(root, 'local.env'));
    await look();
    expect(api.mode).toBe('own');
  });

  test('sees a secret change in its folder', async () => {
    const { root, api, watch } = started({ 'secrets/MODE': 'first' }, (it) => ({
      env: { DINISTIQ_PROPERTIES: join(it, 'secrets') },
    }));
    watch();
    write(root, { 'secrets/MODE': 'the second' });
    await look();
    expect(api.mode).toBe('the second');
  });

  test('sees a link being pointed at another file', async () => {
    const { root, config, api, watch } = started({ first: 'rate=2', second: 'rate=3' });
    watch();
    for (const [name, rate] of [
      ['first', 2],
      ['second', 3],
    ] as const) {
      rmSync(join(config, FILE));
      symlinkSync(join(root, name), join(config, FILE));
      await look();
      expect(api.rate).toBe(rate);
    }
  });

  test("sees a change to a child's files", async () => {
    @Singleton
    class Tenant {
      @Live quota = 0;
    }
    const { container, watch } = started();
    const config = write(folder(), { 'beans/tenant.properties': 'quota=1' });
    const child = await container.createChild(...setUp([Tenant], { config }));
    watch();
    write(config, { 'beans/tenant.properties': 'quota=22' });
    await look();
    expect(child.getBean(Tenant).quota).toBe(22);
  });

  test('goes on to watch a secret file that a reload has brought in', async () => {
    const { root, api, watch } = started({ secret: '5' }, (it) => ({ env: { LIMIT_FILE: join(it, 'secret') } }));
    watch();
    write(root, { [`config/${FILE}`]: 'rate=${LIMIT}' });
    await look(4);
    expect(api.rate).toBe(5);
    write(root, { secret: '66' });
    await look();
    expect(api.rate).toBe(66);
  });

  test('reloads on SIGHUP, once however often it was called', async () => {
    const { config, api, results, watch } = started();
    watch();
    watch();
    write(config, { [FILE]: 'rate=22' });
    process.emit('SIGHUP');
    await look(0);
    expect([api.rate, results.length]).toEqual([22, 1]);
  });

  test.each(['stop', 'close'])('leaves no timer and no listener after %s()', async (end) => {
    const listeners = process.listenerCount('SIGHUP');
    const { container, watch } = started();
    watch();
    await container[end]();
    expect([vi.getTimerCount(), process.listenerCount('SIGHUP')]).toEqual([0, listeners]);
  });

  test('does not begin once the container has stopped', async () => {
    const listeners = process.listenerCount('SIGHUP');
    const { container, watch } = started();
    await container.stop();
    watch();
    expect([vi.getTimerCount(), process.listenerCount('SIGHUP')]).toEqual([0, listeners]);
  });
});

describe('the warnings of reloadOnChange', () => {
  test('tell of a broken file once, and the mended file is taken', async () => {
    const { config, api, warnings, watch } = started();
    watch();
    write(config, { [FILE]: '\nrate=many' });
    await look(5);
    const message = expect.stringContaining('The reload has changed nothing.');
    expect([api.rate, warnings]).toMatchObject([1, [{ code: 'bad-value', line: 2, message }]]);
    write(config, { [FILE]: 'rate=22' });
    await look();
    expect([api.rate, warnings.length]).toEqual([22, 1]);
  });

  test('name each key and each bean that needs a restart', async () => {
    const { container, config, warnings } = started();
    container.reloadOnChange();
    write(config, { [FILE]: 'rate=1\nfixed=2', 'dinistiq/app.properties': 'size=Integer(1)' });
    await look();
    expect(warnings).toMatchObject([
      { bean: 'api', line: 2, message: 'fixed of api has changed, but is not live, so that takes a restart.' },
      { bean: 'size', line: 1, message: 'size has changed, but is not live, so that takes a restart.' },
    ]);
  });

  test('leave what needs a restart to the function, if there is one', async () => {
    const { config, warnings, results, watch } = started();
    watch();
    write(config, { [FILE]: 'rate=1\nfixed=2' });
    await look();
    expect([warnings, results]).toMatchObject([[], [{ needsRestart: [{ key: 'fixed' }] }]]);
  });

  test('tell of an error that the function throws', async () => {
    const { container, config, warnings } = started();
    container.reloadOnChange(() => {
      throw new Error('The audit log is full.');
    });
    write(config, { [FILE]: 'rate=22' });
    await look();
    expect(warnings).toMatchObject([{ message: expect.stringContaining('The audit log is full.') }]);
  });
});

test('a failure of the function given to reloadOnChange is a warning, which says that the reload holds', async () => {
  const { container, config, api, warnings } = started();
  container.reloadOnChange(() => {
    throw new Error('The log is full.');
  });
  write(config, { [FILE]: 'rate=22' });
  await look(3);
  expect([api.rate, warnings]).toMatchObject([22, [{ message: expect.stringMatching(/log is full.*been applied/s) }]]);
});
