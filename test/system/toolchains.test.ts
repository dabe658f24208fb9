import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { npm, packed } from '../support/installed.ts';
import { checkout, folder, run, succeed, write } from '../support/project.ts';
import { filesOf, replay, sectionsOf, transcriptOf } from '../support/samples.ts';
import { TYPED_APP, TYPED_APP_OUTPUT } from '../support/typed-app.ts';

const pack = packed();
const [application, ...setUps] = sectionsOf('docs/toolchains.md');

/** What else each toolchain has to get right, once its set-up from the page has run. */
const FURTHER = {
  tsx(root) {
    const tsx = (files) => run(write(root, files), 'npx', ['tsx', 'src/other.ts']).output;
    const sync =
      "import { Dinistiq } from 'dinistiq'; import { Shop } from './beans/shop.js'; console.log(new Dinistiq('src/beans').getBean(Shop).title);";
    expect(tsx({ 'src/other.ts': sync })).toMatch(/async-required\n.*Dinistiq\.create.*compile/);
    npm(root, 'pkg', 'set', 'type=commonjs');
    expect(tsx({})).toBe('Acme\n');
    const untyped =
      "import { Inject, Singleton } from 'dinistiq'; import { Card } from './shop.js'; @Singleton export class Till { @Inject card!: Card; }";
    expect(tsx({ 'src/beans/till.ts': untyped })).toMatch(/till\.ts:1 {2}unknown-type\n.*field card/);
  },
  vitest(root) {
    const vitest = (files) => run(write(root, files), 'npx', ['vitest', 'run'], { env: { NO_COLOR: '1' } });
    const starter =
      "import { Dinistiq } from 'dinistiq'; export class Main {} await Dinistiq.create('src'); console.log('serving');";
    const check = `import { Dinistiq } from 'dinistiq'; import { expect, test } from 'vitest';
      test('main', async () => expect((await Dinistiq.plan('src')).problems).toMatchObject([{ message: expect.stringContaining('exclude') }]));`;
    expect(vitest({ 'src/main.ts': starter, 'test/shop.test.ts': check })).toMatchObject({
      status: 0,
      output: expect.not.stringContaining('serving'),
    });
    const plain =
      "import { Dinistiq } from 'dinistiq'; import { test } from 'vitest'; test('scan', () => Dinistiq.create('src/beans'));";
    expect(vitest({ 'vitest.config.ts': 'export default {};', 'test/shop.test.ts': plain }).output).toMatch(
      /shop\.ts[^]*dinistiq\/vite/,
    );
  },
};

test.each(setUps.map(({ title, blocks }) => [title, blocks]))(
  'the set-up for %s works from the tarball',
  async (title, blocks) => {
    const root = write(folder('app'), filesOf([...application.blocks, ...blocks]));
    npm(root, 'init', '-y');
    npm(root, 'install', pack.tarball);
    await replay(root, transcriptOf(blocks));
    FURTHER[title]?.(root);
  },
);

test.each(['5', '6'])('compile writes the same wiring with TypeScript %s', (version) => {
  const root = write(folder(), { 'package.json': '{ "type": "module" }' });
  npm(root, 'install', pack.tarball, `typescript@${version}`, '@types/node@20');
  write(root, TYPED_APP);
  succeed(root, 'npx', ['dinistiq', 'compile', 'src']);
  succeed(root, 'npx', ['tsc']);
  expect(JSON.parse(succeed(root, process.execPath, ['dist/src/main.js']))).toEqual(TYPED_APP_OUTPUT);
  const wiring = () => readFileSync(join(root, 'src/wiring.gen.ts'), 'utf8');
  const written = wiring();
  npm(
    root,
    'install',
    `typescript@${JSON.parse(readFileSync(join(checkout, 'node_modules/typescript/package.json'), 'utf8')).version}`,
  );
  succeed(write(root, TYPED_APP), 'npx', ['dinistiq', 'compile', 'src']);
  expect(wiring()).toBe(written);
});
