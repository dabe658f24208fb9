import { join } from 'node:path';
import { Dinistiq } from 'dinistiq';
import dinistiq from 'dinistiq/vite';
import { describe, expect, test, vi } from 'vitest';
import { problem } from '../support/containers.ts';
import { project, write } from '../support/project.ts';

const IMPORTS = "import { Implements, Inject, named, Named, Prototype, Singleton, token } from 'dinistiq';";
const MODES = [
  ['new', (...args) => new Dinistiq(...args)],
  ['create', (...args) => Dinistiq.create(...args)],
];

/** A project whose sources are loaded by the vitest that runs this file. */
function app(sources, files = {}) {
  const inSrc = Object.entries(sources).map(([path, text]) => [`src/${path}`, `${IMPORTS}\n${text}`]);
  const root = project({ 'src/.keep': '', 'config/.keep': '', ...Object.fromEntries(inSrc), ...files });
  return {
    root,
    args: (dir = 'src') => [join(root, dir), {}, { config: join(root, 'config'), env: {}, strict: true }],
    import: (path) => import(join(root, path)),
    mock: (path, factory) => vi.doMock(join(root, path), factory),
    /** Imports what the plugin adds to a test with this text. */
    async plugIn(text = 'new Dinistiq()') {
      const plugin = dinistiq({ scan: 'src' });
      plugin.configResolved({ root });
      const added = plugin.transform(text, join(root, 'a.test.ts')).code.matchAll(/^import "(.*)";$/gm);
      for (const [index, [, id]] of [...added].entries()) {
        write(root, { [`added-${index}.js`]: await plugin.load(plugin.resolveId(id)) });
        await import(join(root, `added-${index}.js`));
      }
    },
  };
}

const beansOf = (container) => container.plan.beans.map(({ name, scope }) => `${name} ${scope}`);

describe.each(MODES)('under %s', (_, start) => {
  test('an automatic mock is found by the name and the tokens of the real bean, and needs nothing', async () => {
    const it = app({
      'sender.ts': "export const Sender = token('Sender');",
      'a/mailer.ts': "@Singleton @Named('pigeon') export class Mailer {}",
      'mailer.ts': `import { Sender } from './sender.js';
        export const Other = token('Other'), Channel = token('Channel');
        @Singleton @Named('post') @Implements(Channel, Sender) @Inject(named('host'))
        export class Mailer { constructor(host: string) {} send() { return 'real'; } }
        @Prototype @Named('note') export class Letter {}`,
      'z/mailer.ts': "@Singleton @Named('owl') export class Mailer {}",
    });
    it.mock('src/mailer.ts');
    await it.plugIn();
    const container = await start(...it.args());
    const { Mailer, Channel, Other } = await it.import('src/mailer.ts');
    const { Sender } = await it.import('src/sender.ts');

    expect(beansOf(container)).toEqual(['note prototype', 'owl singleton', 'pigeon singleton', 'post singleton']);
    const mailer = container.getBean('post');
    expect([mailer.send(), container.containsBean(Other)]).toEqual([undefined, false]);
    for (const type of [Mailer, Channel, Sender]) expect(container.getBean(type)).toBe(mailer);
  });

  test('a package that a declaration names gives its mock', async () => {
    const it = app(
      {},
      {
        'config/dinistiq/app.properties': 'level=logger#level',
        'node_modules/logger/package.json': '{ "type": "module", "exports": "./index.js" }',
        'node_modules/logger/index.js': "export const level = 'real';",
      },
    );
    it.mock('node_modules/logger/index.js', () => ({ level: 'mocked' }));
    await it.plugIn(`vi.${'mock'}('logger'); new Dinistiq()`);
    expect((await start(...it.args())).getBean('level')).toBe('mocked');
  });
});

describe('a mock from a factory', () => {
  test.each([
    [
      'a default export that is written behind its decorator',
      'export class Hand {} @Singleton export default class Clock {} export class Face {}',
      () => ({ default: class {} }),
      ['clock singleton'],
    ],
    [
      'a default export that is written before its decorator',
      'export class Hand {} export default @Prototype class Clock {}',
      () => ({ default: class {} }),
      ['clock prototype'],
    ],
    [
      'a default export that is only named',
      '@Prototype class Ticket {} @Singleton class Desk {} export default Ticket; export { Desk };',
      () => ({ default: class {}, Desk: class {} }),
      ['desk singleton', 'ticket prototype'],
    ],
    [
      'a default export behind other uses of those words',
      'export const a = { default: 1 }; @Singleton class Desk {} export default Desk;',
      () => ({ default: class {} }),
      ['desk singleton'],
    ],
    [
      'a class that a mock function stands for',
      '@Singleton export class Desk {}',
      () => ({ Desk: vi.fn(function () {}) }),
      ['desk singleton'],
    ],
    [
      'a plain function that stands for a class',
      '@Singleton export class Desk {}',
      () => ({ Desk: function Fake() {} }),
      ['desk singleton'],
    ],
    [
      'only the classes that have a scope themselves',
      '@Singleton export class Desk {} export class Plain {} const scope = Singleton\nexport class Other {}',
      () => ({ Desk: class {}, Plain: class {}, Other: class {} }),
      ['desk singleton'],
    ],
    [
      'only the classes that it gives',
      '@Singleton export class Desk {} @Singleton export class Gone {} @Singleton export class Unset {}',
      () => ({ Desk: class {}, Unset: undefined }),
      ['desk singleton'],
    ],
  ])('has the name and the scope of %s', async (_, source, factory, beans) => {
    const it = app({ 'a.ts': source });
    it.mock('src/a.ts', factory);
    await it.plugIn();
    expect(beansOf(new Dinistiq(...it.args()))).toEqual(beans);
  });

  test('keeps a scope of its own', async () => {
    const { Prototype } = await import('dinistiq');
    @Prototype
    class Store {}
    const it = app({ 'a.ts': '@Singleton export class Store {}' });
    it.mock('src/a.ts', () => ({ Store }));
    await it.plugIn();
    expect(beansOf(new Dinistiq(...it.args()))).toEqual(['store prototype']);
  });

  test('is found by create if the test has made it after its imports', async () => {
    const it = app({ 'a.ts': "@Singleton export class Store { kind = 'real'; }" });
    await it.plugIn();
    class Store {
      kind = 'mocked';
    }
    it.mock('src/a.ts', () => ({ Store }));
    const [dir, externals, options] = it.args();
    const container = await Dinistiq.create(dir, externals, options);
    expect(container.getBean('store').kind).toBe('mocked');
  });
});

describe('a module outside the folders of the plugin', () => {
  test('has to be awaited if it is TypeScript', async () => {
    const it = app({}, { 'more/extra.ts': `${IMPORTS}\n@Singleton export class Extra {}` });
    await it.plugIn();
    const { message } = await problem(() => new Dinistiq(...it.args('more')), 'async-required');
    expect(message).toContain('outside the folders');
  });

  test.each(['extra.ts', 'extra.js'])('%s gives create the very class that the test imports', async (name) => {
    const it = app({}, { [`more/${name}`]: `${IMPORTS}\nexport class Extra {} Singleton(Extra);` });
    await it.plugIn();
    const container = await Dinistiq.create(...it.args('more'));
    expect(container.containsBean((await it.import(`more/${name}`)).Extra)).toBe(true);
  });

  test('needs no waiting if it is JavaScript', async () => {
    const it = app({}, { 'more/extra.js': `${IMPORTS}\nexport class Extra {} Singleton(Extra);` });
    await it.plugIn();
    expect(new Dinistiq(...it.args('more')).getAllBeanNames()).toEqual(['extra']);
  });
});

test('a source that may make a container has to be awaited', async () => {
  const it = app({
    'a.ts': "import { Dinistiq } from 'dinistiq'; @Singleton export class App { go() { return new Dinistiq([]); } }",
  });
  await it.plugIn();
  expect((await problem(() => new Dinistiq(...it.args()), 'async-required')).message).toContain('has to be awaited');
  expect((await Dinistiq.create(...it.args())).getAllBeanNames()).toEqual(['app']);
});

test('a package with two halves gives the one for import, as it does to the test, in a CommonJS package too', async () => {
  const it = app(
    {},
    {
      'package.json': '{ "type": "commonjs" }',
      'config/dinistiq/app.properties': 'it=dual#half',
      'node_modules/dual/package.json': JSON.stringify({ exports: { import: './a.mjs', require: './a.cjs' } }),
      'node_modules/dual/a.mjs': "export const half = 'import';",
      'node_modules/dual/a.cjs': "exports.half = 'require';",
    },
  );
  await it.plugIn();
  expect((await Dinistiq.create(...it.args())).getBean('it')).toBe('import');
});
