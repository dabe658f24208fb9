import { defineScope, Dinistiq, Live, PostConstruct, PreDestroy, Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { problem, turn, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

describe('a child', () => {
  test("that closes leaves its parent's open scopes as they are", async () => {
    const JobScoped = defineScope('job');
    const close = vi.fn();
    @JobScoped
    class Job {
      @PreDestroy close() {
        close();
      }
    }
    const parent = wire([Job]);
    await parent.runInScope(JobScoped, async () => {
      const job = parent.getBean(Job);
      await (await parent.createChild()).close();
      expect(parent.getBean(Job)).toBe(job);
      expect(close).not.toHaveBeenCalled();
    });
  });

  test('that is the thousandth open one gives a warning, and closed ones do not count', async () => {
    const warnings = [];
    const parent = wire([], { onWarning: (it) => it.code === 'limit' && warnings.push(it.message) });
    await (await parent.createChild()).close();
    for (let count = 0; count < 999; count++) await parent.createChild();
    expect(warnings).toEqual([]);
    await parent.createChild();
    expect(warnings).toEqual([expect.stringContaining('1000 children of this container are open')]);
  });
});

describe('a reload', () => {
  function limited() {
    const config = write(folder(), { 'defaults/limiter.properties': 'perMinute=1' });
    const parent = wire([], { config });
    const change = () => write(config, { 'defaults/limiter.properties': 'perMinute=2' });
    return { parent, change };
  }

  test('is seen by a child that is made afterwards', async () => {
    @Singleton
    class Limiter {
      @Live perMinute = 0;
    }
    const { parent, change } = limited();
    change();
    await parent.reload();
    expect((await parent.createChild([], {}, { classes: [Limiter] })).getBean(Limiter).perMinute).toBe(2);
  });

  test('waits for a child that is starting, and reaches it', async () => {
    const { parent, change } = limited();
    let reloading;
    @Singleton
    class Limiter {
      @Live perMinute = 0;
      @PostConstruct async open() {
        await turn();
        change();
        reloading = parent.reload();
        await turn();
      }
    }
    const child = await parent.createChild([], {}, { classes: [Limiter] });
    await reloading;
    expect(child.getBean(Limiter).perMinute).toBe(2);
  });

  test('changes what a lookup of a declared value gives, if a live setting uses that', async () => {
    @Singleton
    class Limiter {
      @Live perMinute = 0;
    }
    const config = write(folder(), {
      'dinistiq/app.properties': 'limit=Integer(5)',
      'beans/limiter.properties': 'perMinute=${limit}',
    });
    const container = wire([Limiter], { config });
    expect(container.getBean('limit')).toBe(5);
    write(config, { 'dinistiq/app.properties': 'limit=Integer(6)' });
    await container.reload();
    expect(container.getBean('limit')).toBe(6);
  });

  test('is refused after stop()', async () => {
    const container = wire([]);
    await container.stop();
    await problem(() => container.reload(), 'closed');
  });
});

test.each([
  ['findBean', (container) => container.findBean('absent')],
  ['getBean', (container) => container.getBean('absent')],
  ['reloadOnChange', (container) => container.reloadOnChange()],
])('%s of a closed container says that it is closed', async (_, call) => {
  const container = wire([]);
  await container.close();
  await problem(() => call(container), 'closed');
});

describe('Dinistiq.shared', () => {
  test('gives one container for each resolver, with the arguments of the first call, until it is closed', async () => {
    const resolver = () => ({ findClasses: () => [] });
    const options = { config: [], env: {}, onWarning() {} };
    const [wiring, other] = [resolver(), resolver()];
    const share = async (source, region) => {
      const container = await Dinistiq.shared(source, { region }, options);
      onTestFinished(() => container.close());
      return container;
    };
    const first = await share(wiring, 'eu');
    expect(await share(wiring, 'us')).toBe(first);
    expect([first.getBean('region'), (await share(other, 'us')).getBean('region')]).toEqual(['eu', 'us']);
    await first.close();
    const second = await share(wiring, 'asia');
    await first.close();
    expect(await share(wiring, 'us')).toBe(second);
    expect(second.getBean('region')).toBe('asia');
  });
});
