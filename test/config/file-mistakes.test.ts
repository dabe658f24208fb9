import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plan, saying } from '../support/containers.ts';
import { folder, link, write } from '../support/project.ts';

const APP = { 'dinistiq/app.properties': 'it=Map' };

async function remarksOn(content) {
  const properties = join(write(folder(), { 'a.properties': content }), 'a.properties');
  const { problems, warnings } = await plan([], { files: APP, properties });
  return [...problems, ...warnings];
}

test('a Windows path with single backslashes is warned of in any line', async () => {
  expect(await remarksOn('first=a long enough value\ndir=C:\\temp')).toMatchObject([
    { code: 'doubtful-value', line: 2, message: saying('dir loses a single backslash') },
  ]);
});

test('Cyrillic text in the first line is not taken for broken UTF-8 because two of its bytes look like that', async () => {
  const windows1251 = Buffer.from('title=\xcf\xf0\xe8\xe2\xe5\xf2 \xc2\xb8\xf0\xf1\xf2\xe0', 'latin1');
  expect(await remarksOn(windows1251)).toMatchObject([{ code: 'doubtful-value', line: 1, message: saying('Western') }]);
});

test('a folder in a root that links to itself is passed over', async () => {
  const config = write(folder(), { ...APP, 'notes/readme.txt': '' });
  for (const name of ['one', 'two']) link(config, `notes/${name}`, '.');
  expect(await plan([], { config })).toMatchObject({ problems: [], warnings: [] });
});

test.each([[[]], [['dev']]])(
  'a misplaced file of a profile is warned of once, with the profiles %j',
  async (profiles) => {
    const files = { ...APP, 'profiles/dev/beans/it.yaml': 'a: 1' };
    expect((await plan([], { files, profiles })).warnings).toMatchObject([{ code: 'unused-file' }]);
  },
);

test('a folder is not called unread if it is a source of flat values', async () => {
  const config = write(folder(), { ...APP, 'beans/shared/a.properties': 'a=1' });
  const warningsWith = async (properties) => (await plan([], { config, properties })).warnings;
  expect(await warningsWith([])).toMatchObject([{ code: 'unused-file' }]);
  expect(await warningsWith(join(config, 'beans/shared'))).toEqual([]);
});
