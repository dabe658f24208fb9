import { join } from 'node:path';
import { Dinistiq, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { declare, plan, problem, wire } from '../support/containers.ts';
import { cli, folder, node, project, write } from '../support/project.ts';

@Singleton
class Db {
  port = 0;
}

describe('under a configuration root', () => {
  test.each([
    ['application.properties', 'beans/<bean>.properties'],
    ['application.yml', 'beans/<bean>.properties'],
    ['db.properties', 'beans/db.properties'],
    ['beans/db.yaml', 'beans/db.properties'],
    ['beans/db.json', 'beans/db.properties'],
    ['defaults/db.ini', 'defaults/db.properties'],
    ['dinistiq/app.yml', 'dinistiq/app.properties'],
    ['beans/db', 'must end in .properties'],
    ['beans/db.porperties', 'must end in .properties'],
    ['beans/storage/db.properties', 'Move its files up'],
    ['bean/db.properties', 'Did you mean beans?'],
    ['dev/beans/db.properties', 'profiles/dev/'],
    ['profiles/dev.properties', 'A profile is a folder'],
    ['profiles/prod/db.properties', 'beans/db.properties'],
    ['defaults/Db.properties', 'Did you mean db?'],
  ])('%s is reported, with where it belongs', async (path, advice) => {
    expect((await plan([Db], { files: { [path]: 'port=1' } })).warnings).toMatchObject([
      { code: 'unused-file', message: expect.stringContaining(advice) },
    ]);
  });

  test.each(['db.port=1', 'store=Db', 'port=Integer(1)'])(
    'a file of any name is reported if it has %s',
    async (line) => {
      expect((await plan([Db], { files: { 'storage.properties': line } })).warnings).toMatchObject([
        { code: 'unused-file' },
      ]);
    },
  );

  test("notes, dot files, backups, other libraries' files and flat sources stay quiet", () => {
    const names =
      'README.md beans/README.md beans/notes.txt beans/.db.yaml beans/db.properties.example beans/db.properties~ default.json default/x.json db.json webpack.js log4j.properties kafka.properties profiles/admin.json i18n/en.properties defaults/eslint.json profiles/README.md defaults/letter.properties flat.properties';
    const config = write(folder(), Object.fromEntries(names.split(' ').map((name) => [name, 'a=1'])));
    expect(wire([Db], { config, properties: join(config, 'flat.properties') }).plan.warnings).toEqual([]);
  });
});

describe('the default root', () => {
  const APP = {
    'dist/beans/server.js': '@Singleton export class Server { tls = false; }',
    'dist/package.json': '{ "type": "module" }',
    'config/beans/server.properties': 'tls=true',
    'dist/main.js': `import { Dinistiq } from 'dinistiq';
      const container = await Dinistiq.create(new URL('./beans', import.meta.url));
      console.log(container.getBean('server').tls);`,
    'dist/listed.js': `import { Dinistiq } from 'dinistiq';
      import { Server } from './beans/server.js';
      console.log(new Dinistiq([], {}, { classes: [Server] }).getBean('server').tls);`,
  };

  test.each([
    ['an empty folder', {}],
    ["a folder with another library's config", { 'config/default.json': '{}' }],
    ['a folder with a copy of it', { 'config/beans/server.properties': 'tls=true' }],
  ])("is that of the application's package, when started in %s", (_, files) => {
    const root = project(APP);
    const elsewhere = write(folder(), files);
    expect(node(elsewhere, join(root, 'dist/main.js')).output).toBe('true\n');
    expect(node(elsewhere, join(root, 'dist/listed.js')).output).toBe('true\n');
    expect(node(elsewhere, cli, 'explain', 'server', join(root, 'dist/beans')).output).toContain('tls=true');
  });

  test('is that of the working directory if both exist, with a warning if they differ', () => {
    const elsewhere = write(folder(), { 'config/beans/server.properties': 'tls=false' });
    const { stdout, stderr } = node(elsewhere, join(project(APP), 'dist/main.js'));
    expect([stdout, stderr]).toEqual(['false\n', expect.stringContaining('unused-file')]);
  });
});

describe('strict', () => {
  const files = { 'beans/bd.properties': 'port=1' };

  test('makes a warning a problem, in a plan, a start and a child', async () => {
    expect(await plan([Db], { files, strict: true })).toMatchObject({
      problems: [{ code: 'unused-file' }],
      warnings: [],
    });
    await problem(() => wire([Db], { files, strict: true }), 'unused-file');
    const parent = wire([Db], { strict: true });
    await problem(() => parent.createChild([], {}, { config: write(folder(), files) }), 'unused-file');
  });

  test('covers what shows only on the object, at each use', async () => {
    class Letter {
      copies;
    }
    const container = wire([Db], {
      files: { 'defaults/letter.properties': 'copies=${N}' },
      env: { N: '2' },
      strict: true,
    });
    for (let use = 0; use < 20; use++) await problem(() => container.createBean(Letter), 'doubtful-value');
  });

  test('leaves a profile alone that ends in a question mark, or is not set', () => {
    const files = { 'profiles/dev/beans/db.properties': 'port=2' };
    const portIn = (name) => wire([Db], { files, strict: true, profiles: [name] }).getBean(Db).port;
    expect(['dev?', 'production?', undefined].map(portIn)).toEqual([2, 0, 0]);
  });

  test('is no common name for an external bean', () => {
    expect(new Dinistiq([], { strict: true }, { config: [] }).plan.warnings).toEqual([]);
  });
});

describe('a file in a code page', () => {
  function read(text, encoding) {
    const decoder = new TextDecoder(encoding);
    const byCharacter = new Map(Array.from({ length: 256 }, (_, byte) => [decoder.decode(Uint8Array.of(byte)), byte]));
    const bytes = Buffer.from([...`# one\ntitle=${text}`].map((character) => byCharacter.get(character)));
    const warnings = [];
    const it = declare('it=Map', { files: { 'beans/it.properties': bytes }, onWarning: (it) => warnings.push(it) });
    return { title: it.getBean('it').get('title'), warnings };
  }

  test.each([
    ['Москва', 'windows-1251'],
    ['нет', 'windows-1251'],
    ['Пётр Иванов', 'windows-1251'],
    ['Москва', 'koi8-r'],
    ['Привет', 'ibm866'],
    ['Αθήνα', 'windows-1253'],
    ['שלום', 'windows-1255'],
    ['Wrocław', 'windows-1250'],
    ['Příliš', 'windows-1250'],
    ['Küçük şey ağaçlı', 'windows-1254'],
    ['Müller', 'macintosh'],
  ])('%s in %s gives a warning with its line', (text, encoding) => {
    expect(read(text, encoding).warnings).toMatchObject([{ line: 2, message: expect.stringContaining('as UTF-8') }]);
  });

  test.each([
    'Größe äöüß ÄÖÜ',
    'créée à Noël, «déjà»',
    'ação São João',
    '¿Añadió 5 m²?',
    'þýðing',
    'hyvää päivää',
    'Ærø £5 ©2024 20°C 1ª',
  ])('%s in Windows-1252 reads without a word', (text) =>
    expect(read(text, 'latin1')).toEqual({ title: text, warnings: [] }),
  );

  test('Shift JIS gives a warning', () => {
    const warnings = [];
    const files = { 'beans/it.properties': Buffer.from('743d938c8b9e9373', 'hex') };
    declare('it=Map', { files, onWarning: (it) => warnings.push(it.code) });
    expect(warnings).toEqual(['doubtful-value']);
  });
});

test.each(['a=1\n\\', 'a=1\n\\\n\n', '  \\\n\\\na=1', '\\\n# b=2\na=1', 'a=\\\n\\\n1'])(
  'a line that holds only a backslash makes no key: %j',
  (text) =>
    expect([...declare('it=Map', { files: { 'beans/it.properties': text } }).getBean('it')]).toEqual([['a', '1']]),
);
