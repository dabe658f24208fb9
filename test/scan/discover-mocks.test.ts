import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout, project, run } from '../support/project.ts';

const IMPORTS = "import { Implements, Inject, named, Named, Prototype, Singleton, token } from 'dinistiq';";

const SOURCES = {
  'sender.ts': "export const Sender = token('Sender');",
  'mailer.ts': `import { Sender } from './sender.js';
    export const Other = token('Other'), Channel = token('Channel');
    @Singleton @Named('post') @Implements(Channel, Sender) @Inject(named('host'))
    export class Mailer { constructor(host: string) {} send() { return 'real'; } }`,
  'namesake/mailer.ts': "@Singleton @Named('pigeon') export class Mailer {}",
  'clock.ts': 'export class Hand {} @Singleton export default class Clock {} export class Face {}',
  'ticket.ts': '@Prototype class Ticket {} @Singleton class Desk {} export default Ticket; export { Desk };',
  'store.ts': '@Singleton export class Store {} @Singleton export class Gone {} export class Plain {}',
  'real.ts': "@Singleton export class Real { @Named('post') mailer: unknown; }",
};

const TEST = `import { Dinistiq } from 'dinistiq';
  import { expect, test, vi } from 'vitest';
  import Clock from './src/clock.js';
  import { Channel, Mailer, Other } from './src/mailer.js';
  import { Real } from './src/real.js';
  import { Sender } from './src/sender.js';
  import Ticket from './src/ticket.js';

  vi.mock('./src/mailer.js');
  vi.mock('./src/clock.js', () => ({ default: vi.fn(function () {}) }));
  vi.mock('./src/ticket.js', () => ({ default: class {}, Desk: class {} }));
  vi.mock('./src/store.js', async () => {
    const { Prototype } = await import('dinistiq');
    class Store {}
    Prototype(Store);
    return { Store, Gone: undefined, Plain: class {} };
  });
  vi.mock('logger', () => ({ level: 'mocked' }));

  test.each([
    ['new', () => new Dinistiq('src', {}, { strict: true })],
    ['create', () => Dinistiq.create('src', {}, { strict: true })],
  ])('%s', async (_, start) => {
    const container = await start();
    expect(container.plan.beans.map(({ name, scope }) => name + ' ' + scope)).toEqual([
      'clock singleton',
      'desk singleton',
      'level singleton',
      'pigeon singleton',
      'post singleton',
      'real singleton',
      'store prototype',
      'ticket prototype',
    ]);
    const { mailer } = container.getBean(Real);
    expect([mailer.send(), container.getBean('level')]).toEqual([undefined, 'mocked']);
    for (const type of [Mailer, Channel, Sender]) expect(container.getBean(type)).toBe(mailer);
    expect([Other, Clock, Ticket].map((type) => container.containsBean(type))).toEqual([false, true, true]);
  });

  test('sources that the plugin does not scan have to be awaited', async () => {
    expect(() => new Dinistiq('more', {}, { config: [] })).toThrow(/async-required[^]*outside the folders/);
    expect((await Dinistiq.create('more', {}, { config: [] })).getAllBeanNames()).toEqual(['extra']);
  });`;

test('under vitest, a mocked class is found as the real bean would be, and needs nothing', () => {
  const root = project(
    {
      ...Object.fromEntries(Object.entries(SOURCES).map(([path, text]) => [`src/${path}`, `${IMPORTS}\n${text}`])),
      'more/extra.ts': `${IMPORTS}\n@Singleton export class Extra {}`,
      'config/dinistiq/app.properties': 'level=logger#level',
      'node_modules/logger/package.json': '{ "type": "module", "exports": "./index.js" }',
      'node_modules/logger/index.js': "export const level = 'real';",
      'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'vitest.config.js': `import dinistiq from 'dinistiq/vite';
        export default { plugins: [dinistiq({ scan: 'src' })], test: { server: { deps: { external: [/\\/dist\\//] } } } };`,
      'mocks.test.ts': TEST,
    },
    { packages: ['vitest'] },
  );
  const args = [join(checkout, 'node_modules/vitest/vitest.mjs'), 'run'];
  const { status, output } = run(root, process.execPath, args, { env: { NO_COLOR: '1' } });
  expect(status, output).toBe(0);
  expect(output).toContain('3 passed');
});
