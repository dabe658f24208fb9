import { basename, join } from 'node:path';
import { Dinistiq } from 'dinistiq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failure, problem, saying } from '../support/containers.ts';
import { project } from '../support/project.ts';

const OPTIONS = { config: [], env: {} };

describe('a scanned module', () => {
  test.each([
    ['new', (...args) => new Dinistiq(...args)],
    ['create', (...args) => Dinistiq.create(...args)],
  ])('that calls a function of another is told under %s which module makes the container', async (_, start) => {
    const root = project({
      'boot.js': "import { Dinistiq } from 'dinistiq'; export const boot = () => new Dinistiq([]);",
      'app/a.js': "import { boot } from '../boot.js'; export class A {} boot();",
    });
    expect(await problem(() => start(join(root, 'app'), {}, OPTIONS), 'load-failed')).toMatchObject({
      file: join(root, 'app/a.js'),
      message: expect.stringMatching(/runs .*boot\.js, which makes a container/),
    });
  });

  test('that makes a container is found out with stack traces turned off, and they stay off', async () => {
    const root = project({ 'app/a.js': "import { Dinistiq } from 'dinistiq'; export class A {} new Dinistiq([]);" });
    const { stackTraceLimit } = Error;
    onTestFinished(() => void (Error.stackTraceLimit = stackTraceLimit));
    Error.stackTraceLimit = 0;
    const { message } = await problem(() => Dinistiq.create(join(root, 'app'), {}, OPTIONS), 'load-failed');
    expect([message, Error.stackTraceLimit]).toEqual([saying('creates a container'), 0]);
  });

  test('may make a container in a function that is called after the scan', async () => {
    const root = project({
      'app/a.js': `import { Dinistiq, Singleton } from 'dinistiq';
        @Singleton export class Plugins {
          load() { return new Dinistiq([], {}, { config: [], env: {}, classes: [Plugins] }); }
        }`,
    });
    const container = await Dinistiq.create(join(root, 'app'), {}, OPTIONS);
    expect(container.getBean('plugins').load().getAllBeanNames()).toEqual(['plugins']);
  });

  test('that makes a container is a problem beside another that does', async () => {
    const text = "import { Dinistiq } from 'dinistiq'; export class A {} new Dinistiq([]);";
    const root = project({ 'app/a.js': text, 'app/b.js': text });
    const { problems } = await failure(() => new Dinistiq(join(root, 'app'), {}, OPTIONS));
    expect(problems.map(({ file }) => basename(file))).toEqual(['a.js', 'b.js']);
  });
});
