import { join } from 'node:path';
import { annotation, Dinistiq, Singleton } from 'dinistiq';
import { expect, test } from 'vitest';
import { plan, setUp } from '../support/containers.ts';
import { folder, write } from '../support/project.ts';

/** What is said of the key `mode`, for a class whose source has these members. */
async function remarksWith(members) {
  const root = write(folder(), { 'src/job.ts': `class Job { ${members} }` });
  @Singleton
  class Job {
    setMode(_a, _b, _c) {}
  }
  const resolver = { findClasses: () => [{ class: Job, file: join(root, 'dist/job.js') }] };
  const [, , options] = setUp([], { files: { 'beans/job.properties': 'mode=fast' }, onWarning() {} });
  const { problems, warnings } = await Dinistiq.plan(resolver, {}, options);
  return [...problems, ...warnings].map(({ message }) => message);
}

const SETTER = 'setMode(a: A, b: B, c?: C): void {}';

test.each([
  'size = {} as setMode;',
  'other = { a: 1 } satisfies setMode\n',
  'ratio = a /\nsetMode(1)\n',
  'handler:\nsetMode\n',
  'static { setMode(1); }',
  'run(): { a: 1 }[] {}',
  'run() {} #setMode(a) {}',
  'public static async *setMode(a) {}',
])('the parameters of a setter are read from its source after %j', async (before) => {
  expect(await remarksWith(`${before} ${SETTER}`)).toEqual([expect.stringContaining('takes 2')]);
});

test('a field whose value is a list is not taken for the setter', async () => {
  expect(await remarksWith('setMode: [a, b]')).not.toContainEqual(expect.stringContaining('takes 2'));
});

test.each([
  ['run\n#other = () => {}', []],
  ["run\n['other'] = () => {}", []],
  ['other = 1\nrun = () => {}', ['run']],
])('without semicolons, the functions in the fields of %j that cannot be intercepted are %j', async (body, names) => {
  const Timed = annotation('Timed', { takesClass: false });
  const type = Reflect.decorate([Timed, Singleton], new Function(`return class Job { ${body} }`)());
  const { warnings } = await plan([type], {
    extensions: [{ name: 'timing', intercept: [[Timed, (call) => call.proceed()]] }],
  });
  expect(warnings.map(({ message }) => message.split(' ')[0])).toEqual(names);
});
