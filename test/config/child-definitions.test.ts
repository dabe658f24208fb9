import { Singleton } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { create } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const declaring = (text) => ({ 'dinistiq/app.properties': text });

describe('a child container', () => {
  test("lays its settings over its parent's, key by key", async () => {
    @Singleton
    class Job {
      size = 0;
      speed = 0;
    }
    const parent = await create([Job], { files: { 'beans/job.properties': 'size=1\nspeed=2' } });
    onTestFinished(() => parent.close());
    const config = write(folder(), { 'beans/job.properties': 'speed=3' });
    const child = await parent.createChild([], {}, { classes: [Job], config });
    expect({ ...child.getBean(Job) }).toEqual({ size: 1, speed: 3 });
  });

  test('does not warn of a profile that only its parent uses', async () => {
    const warnings = [];
    const parent = await create([], {
      files: { 'profiles/eu/dinistiq/app.properties': 'port=Integer(1)' },
      profiles: ['eu'],
    });
    onTestFinished(() => parent.close());
    await parent.createChild([], { tenant: 'a' }, { onWarning: (it) => warnings.push(it) });
    expect(warnings).toEqual([]);
  });

  test("makes its own bean of a plain class of its parent's only if that is listed", async () => {
    class Job {}
    const parent = await create([Job], { files: declaring('@singletons=Job') });
    onTestFinished(() => parent.close());
    const listing = await parent.createChild([], {}, { classes: [Job] });
    const scanning = await parent.createChild({ findClasses: () => [{ class: Job, file: import.meta.filename }] });
    expect(listing.getBean(Job)).not.toBe(parent.getBean(Job));
    expect(scanning.getBean(Job)).toBe(parent.getBean(Job));
  });
});
