import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineModule, defineWiring, Dinistiq } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem, saying } from '../support/containers.ts';
import { folder, link, project, write } from '../support/project.ts';

const from = (place) => `export class Smtp { from = '${place}'; }`;
const declaring = (text) => write(folder(), { 'dinistiq/app.properties': text });

const FILES = {
  'app/clients.js': `export class Clients { static region = 'eu'; static create(name) { return name + this.region; } open() {} }
    export const tools = { deep: { size: 1 }, count: 2, build() {} };
    export default { fallback: 3, tools: 'hidden' };`,
  'app/infra/index.js': "export const name = 'index';",
  'app/infra/queue.mjs': "export const name = 'mjs'; export const echo = (...args) => args;",
  'app/infra/both.js': "export const name = 'file';",
  'app/infra/both.ts': "export const name = 'source';",
  'app/infra/both/index.js': "export const name = 'folder';",
  'app/(shop)/cart.js': 'export const echo = (...args) => args;',
  'app/c#/sharp.js': "export default 'sharp';",
  'app/v#old.js': "export default 'old';",
  'app/empty.js': '',
  'app/many.js': `export const ${[...'abcdefghijklm'].map((it) => `${it} = 1`)};`,
  'app/text.cjs': "module.exports = 'text';",
  'app/compiled.cjs': "exports.__esModule = true; exports.default = 'compiled';",
  'app/inherited.cjs': 'module.exports = new (class { get size() { return 4; } })();',
};

function start(text, { files = FILES, dirs = ['app'] } = {}) {
  const root = project(files);
  const declarations = `it=${text}`.replace('<url>', pathToFileURL(root).href).replace('<root>', root);
  write(root, { 'config/dinistiq/app.properties': declarations });
  const scanned = dirs.map((dir) => join(root, dir));
  return new Dinistiq(scanned, {}, { config: join(root, 'config'), env: {} });
}
const beanOf = (text, options) => start(text, options).getBean('it');
const refusal = async (text, options) => (await problem(() => start(text, options), 'unknown-class')).message;

describe('a declaration', () => {
  test.each([
    ['Clients.region', 'eu'],
    ['Clients.create (a)', 'aeu'],
    ['~/clients#Clients.create(a)', 'aeu'],
    ['~/clients#tools.deep.size', 1],
    ['~/clients#fallback', 3],
    ['~/clients.ts#tools.count', 2],
    ['~/infra#name', 'index'],
    ['~/infra/queue#name', 'mjs'],
    ['~/infra/both#name', 'file'],
    ['~/infra/queue#echo(a.js#b)', ['a.js#b']],
    ['~/(shop)/cart#echo(a)', ['a']],
    ['../../app/(shop)/cart.js#echo(b.js)', ['b.js']],
    ['../../app/c#/sharp.js', 'sharp'],
    ['../../app/v#old.js', 'old'],
    ['<root>/app/infra/index.js#name', 'index'],
    ['<url>/app/infra/index.js#name', 'index'],
    ['~/text', 'text'],
    ['~/compiled', 'compiled'],
    ['~/inherited#size', 4],
    ['Export( ~/clients#tools.count )', 2],
    ['node:path/posix#join(a.js#b, c)', 'a.js#b/c'],
  ])('of %s gives %j', (text, value) => {
    expect(beanOf(text)).toEqual(value);
  });

  test.each([
    ['Clients.open', /Clients has no static member open\..*make that method static/],
    ['Clients.craete', /no static member craete\. Did you mean create\?/],
    ['Clients.prototype', /no static member prototype/],
    ['~/clients#tools.constructor', /tools has no member constructor/],
    ['~/clients#tools.biuld', /tools has no member biuld\. Did you mean build\?/],
    ['~/clients#tools.count.toFixed', /count has no member toFixed/],
    ['~/infra/queue#nothing', /no export nothing\..*offers echo, name\./],
    ['~/empty#a', /no export a\..*offers nothing/],
    ['~/many', /no default export\..*offers a, .*, l\.$/],
    ['~/text#length', /no export length/],
    ['~/../app/clients', /leads out of the scan roots/],
    ['~/infra/qeue#name', /no module infra\/qeue in .*app\. Did you mean ~\/infra\/queue\?/],
    ['~/src/main/infra/queue#name', /Did you mean ~\/infra\/queue\?/],
    ['~/queue#name', /Did you mean ~\/infra\/queue\?/],
    ['~/something/else', /no module something\/else in .*app\.$/],
    ['./clients.js', /no file .*config\/dinistiq\/clients\.js/],
    ['#db#Pool', /"imports" .* no #db/],
  ])('of %s is refused, with the cause', async (text, words) => {
    expect(await refusal(text)).toMatch(words);
  });

  test.each(['Export', 'Export()', 'Export(~/infra/queue#echo(a))', 'Export(~/text) more'])(
    'of %s is told what Export takes',
    async (text) => expect((await problem(() => start(text), 'bad-value')).message).toContain('Export takes one'),
  );

  test.each(['Export', 'Beans'])('means a scanned class that is called %s', (name) => {
    expect(beanOf(name, { files: { 'app/a.js': `export class ${name} {}` } }).constructor.name).toBe(name);
  });

  test('gets the scanned class through a link to its file', () => {
    const root = project({ 'app/a.js': from('a'), 'config/dinistiq/app.properties': 'a=Smtp\nb=./link.js#Smtp' });
    link(root, 'config/dinistiq/link.js', '../../app/a.js');
    const container = new Dinistiq(join(root, 'app'), {}, { config: join(root, 'config'), env: {}, onWarning() {} });
    expect(container.getBean('b').constructor).toBe(container.getBean('a').constructor);
  });
});

describe('a class with namesakes', () => {
  const files = {
    'app/smtp.js': from('top'),
    'app/mail/smtp.js': from('mail'),
    'app/eu/mail/smtp.js': from('eu'),
    'app/us/west/mail/smtp.js': from('west'),
  };

  test.each([
    ['mail.Smtp', 'mail'],
    ['eu.mail.Smtp', 'eu'],
    ['com.example.eu.mail.Smtp', 'eu'],
    ['west.mail.Smtp', 'west'],
    ['asia.mail.Smtp', 'mail'],
  ])('%s is the one whose folders fit best', (text, place) => {
    expect(beanOf(text, { files }).from).toBe(place);
  });

  test('is not taken from the top for folders that fit none', async () => {
    expect(await refusal('post.Smtp', { files })).toContain('Did you mean eu.mail.Smtp?');
  });

  test('without folders is refused, with each candidate and its line', async () => {
    const [head, ...lines] = (await refusal('Smtp', { files })).split('\n');
    expect([head, lines.length, lines[0]]).toEqual([
      saying('Several scanned classes are named Smtp'),
      4,
      expect.stringMatching(/eu\.mail\.Smtp +\S*eu\/mail\/smtp\.js:1/),
    ]);
  });
});

describe('~/', () => {
  const files = { 'a/smtp.js': from('a'), 'b/smtp.js': from('b'), 'b/fax.js': 'export default 1;' };

  test('looks in every scan root, and refuses a module that two have', async () => {
    const options = { files, dirs: ['a', 'b'] };
    expect(beanOf('~/fax', options)).toBe(1);
    expect(await refusal('~/smtp#Smtp', options)).toMatch(/is both \S*a\/smtp\.js and \S*b\/smtp\.js/);
    expect(await refusal('~/other', options)).toMatch(/in \S*\/a or \S*\/b\./);
  });

  test('takes a root once that is also named through a link', () => {
    const root = project(files);
    link(root, 'current', 'a');
    const dirs = [join(root, 'a'), join(root, 'current')];
    expect(new Dinistiq(dirs, {}, { config: declaring('it=~/smtp#Smtp'), env: {} }).getBean('it').from).toBe('a');
  });

  test('is refused where nothing is scanned', async () => {
    expect(await refusal('~/smtp', { files, dirs: [] })).toMatch(/No folder is scanned.*dinistiq compile/);
  });

  test('means the roots of the package, module or application that declares it', () => {
    const owners = ['node_modules/audit', 'one', 'two', 'app'];
    const root = project({
      'node_modules/audit/package.json': '{ "name": "audit", "type": "module", "dinistiq": { "scan": ["lib"] } }',
      ...Object.fromEntries(owners.map((it) => [`${it}/lib/name.js`, `export default '${it}';`])),
      ...Object.fromEntries(owners.map((it, index) => [`${it}/config/dinistiq/a.properties`, `v${index}=~/name`])),
    });
    const partsOf = (name) => ({ scan: join(root, name, 'lib'), config: join(root, name, 'config') });
    const modules = ['one', 'two'].map((name) => defineModule({ name, ...partsOf(name) }));
    const { scan, config } = partsOf('app');
    const container = new Dinistiq(scan, {}, { config, modules, packages: ['audit'], env: {} });
    expect(owners.map((_, index) => container.getBean(`v${index}`))).toEqual(owners);
  });

  test("means the parent's roots in a child that scans nothing", async () => {
    const root = project(files);
    const parent = new Dinistiq(join(root, 'a'), {}, { config: declaring('first=Map'), env: {} });
    const placeIn = async (dirs) =>
      (await parent.createChild(dirs, {}, { config: declaring('it=~/smtp#Smtp') })).getBean('it').from;
    expect([await placeIn([]), await placeIn(join(root, 'b'))]).toEqual(['a', 'b']);
  });
});

describe('compiled wiring', () => {
  class Smtp {}
  const found = (type, name, file = 'src/mail/smtp.ts') => ({ class: type, name, file, line: 3, folders: ['mail'] });
  const wired = (wiring, text, env = {}) =>
    new Dinistiq(defineWiring({ format: 1, classes: [], ...wiring }), {}, { config: declaring(text), env });
  const modules = {
    pg: { name: 'package' },
    '~/a.js': { name: 'a' },
    '~/pg': { name: 'own' },
    '../b.js': { name: 'b' },
  };

  test.each([
    ['pg#name', 'package'],
    ['~/a.js#name', 'a'],
    ['~/a#name', 'a'],
    ['~/pg.ts#name', 'own'],
    ['../b.js#name', 'b'],
    ['~/mail/smtp#Smtp', expect.any(Smtp)],
  ])('answers %s without a file', (text, value) => {
    expect(wired({ classes: [found(Smtp, 'Smtp')], modules }, `it=${text}`).getBean('it')).toEqual(value);
  });

  test.each([
    ['~/smtp#Smtp', 'no compiled wiring holds ~/smtp'],
    ['mail/smtp#Smtp', 'is not installed'],
    ['constructor#name', 'is not installed'],
  ])('does not answer %s', async (text, words) => {
    const call = () => wired({ classes: [found(Smtp, 'Smtp')], modules }, `it=${text}`);
    expect((await problem(call, 'unknown-class')).message).toContain(words);
  });

  test('gives way to a file only in a root that the environment adds', () => {
    const withFile = write(declaring('it=../b.js#name'), { 'b.js': "exports.name = 'file';" });
    const withFolder = write(declaring('it=pg#name'), { 'dinistiq/pg/notes.txt': '' });
    const outside = (root) => wired({ modules }, '', { DINISTIQ_CONFIG: root }).getBean('it');
    expect([withFile, declaring('it=../b.js#name'), withFolder].map(outside)).toEqual(['file', 'b', 'package']);
    const wiring = defineWiring({ format: 1, classes: [], modules });
    expect(new Dinistiq(wiring, {}, { config: withFile, env: {} }).getBean('it')).toBe('b');
  });

  test("of the application goes before a module's", () => {
    const wiring = (name) => defineWiring({ format: 1, classes: [], modules: { pg: { name } } });
    const options = { config: declaring('it=pg#name'), modules: [defineModule({ name: 'a', scan: wiring('module') })] };
    expect(new Dinistiq(wiring('application'), {}, { ...options, env: {} }).getBean('it')).toBe('application');
  });

  test('gives classes the names back that a minifier has taken', () => {
    const [a, b, c] = [class a {}, class b {}, class c {}];
    const frozen = Object.freeze(class Fax {});
    const classes = [found(a, 'Smtp'), found(c, 'Alias'), found(frozen, 'Fax')];
    const names = Object.entries({ Mailer: b, Real: c }).map(([name, type]) => [type, name]);
    defineWiring({ format: 1, classes, names });
    expect([a.name, b.name, c.name]).toEqual(['Smtp', 'Mailer', 'Real']);
  });

  test.each(['src/smtp.ts', '../shared/smtp.ts', '/srv/smtp.ts'])('places %s from the working directory', (file) => {
    const wiring = defineWiring({ format: 1, classes: [found(Smtp, 'Smtp', file)] });
    expect(wiring.findClasses()).toMatchObject([
      { class: Smtp, line: 3, folders: ['mail'], file: file.startsWith('/') ? file : join(process.cwd(), file) },
    ]);
  });

  test('of a later format is refused', async () => {
    const { message } = await problem(() => defineWiring({ format: 2, classes: [] }), 'stale-wiring');
    expect(message).toMatch(/format 2.*Upgrade/);
  });
});
