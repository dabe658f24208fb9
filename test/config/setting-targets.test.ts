import { defineModule, Dinistiq, Named, Optional, Property, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { plan, problem, wire } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

const declaring = (text) => ({ 'dinistiq/app.properties': text });
const messagesOf = (list) => list.map(({ message }) => message);

describe('a setting', () => {
  test('goes to a setter before a decorated field of the same key', () => {
    @Singleton
    class Job {
      @Property mode = 'own';
      setMode(mode) {
        this.given = mode;
      }
    }
    const job = wire([Job], { files: { 'beans/job.properties': 'mode=fast' } }).getBean(Job);
    expect({ ...job }).toEqual({ mode: 'own', given: 'fast' });
  });

  test('of an external bean that is a number is refused', async () => {
    const { problems } = await plan([], { externals: { port: 80 }, files: { 'beans/port.properties': 'size=1' } });
    expect(problems).toMatchObject([{ bean: 'port', line: 1 }]);
  });

  test('for a setter with two parameters gives a warning, also in a class without decorators', async () => {
    class Job {
      setMode(_mode, _force) {}
    }
    const { warnings } = await plan([Job], { files: { ...declaring('job=Job'), 'beans/job.properties': 'mode=fast' } });
    expect(messagesOf(warnings)).toEqual([expect.stringContaining('setMode() takes 2 arguments')]);
  });

  test.each([
    ['strat', ' Did you mean start?'],
    ['sise', ''],
  ])('@init=%s is led to methods only', async (name, advice) => {
    @Singleton
    class Job {
      size = 1;
      start() {}
    }
    const files = { 'beans/job.properties': `@init=${name}` };
    const { message } = await problem(() => wire([Job], { files }), 'unknown-property');
    expect(message).toBe(`The bean job has no method ${name}.${advice}`);
  });
});

describe('a slip in a key', () => {
  @Singleton
  class Job {
    constructor(@Named('region') @Optional place) {
      this.place = () => place;
    }
    setMode() {}
  }

  test('is led to the name of a point', async () => {
    const files = { 'beans/job.properties': 'regoin=eu' };
    const { message } = await problem(() => wire([Job], { files }), 'unknown-property');
    expect(message).toContain('Did you mean region?');
  });

  test('is none where a variable spells the name of a point', () => {
    expect(
      wire([Job], { env: { DINISTIQ__JOB__REGION: 'eu' } })
        .getBean(Job)
        .place(),
    ).toBe('eu');
  });
});

describe('settings for no bean', () => {
  test('are reported with their file alone', async () => {
    const { warnings } = await plan([Reflect.decorate([Singleton], class Job {})], {
      files: { 'beans/jbo.properties': 'size=1' },
    });
    expect(warnings.map(({ code, line }) => [code, line])).toEqual([['unused-file', undefined]]);
  });

  test('are reported beside defaults', async () => {
    const files = { 'beans/mailer.properties': 'size=1', 'defaults/job.properties': '' };
    const { warnings } = await plan([Reflect.decorate([Singleton], class Job {})], { files });
    expect(messagesOf(warnings)).toEqual([expect.stringContaining('No bean or scanned class is named mailer')]);
  });

  test('do not blame a bundler for the name of a class that a scan has found', async () => {
    const type = Reflect.decorate([Singleton], class Job2 {});
    const config = write(folder(), { 'beans/job.properties': 'size=1' });
    const { warnings } = await Dinistiq.plan(
      { findClasses: () => [{ class: type, file: import.meta.filename }] },
      {},
      { config, env: {} },
    );
    expect(messagesOf(warnings)).toEqual([expect.stringMatching(/are not used\. Did you mean job2\?$/)]);
  });

  test('are reported beside other problems, but not while a module has failed to load', async () => {
    const files = { 'beans/mailer.properties': 'size=1' };
    const codesWith = async (configure) =>
      (await plan([], { files, modules: [defineModule({ name: 'mail', configure })] })).warnings.map(
        ({ code }) => code,
      );
    expect(await codesWith(({ bind }) => bind('mailer'))).toEqual(['unused-file']);
    expect(await codesWith(() => JSON.parse('{'))).toEqual([]);
  });
});
