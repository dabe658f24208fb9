import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { editor } from '../support/editor.ts';
import { dinistiq, node } from '../support/project.ts';
import { sourceProject, TSC } from '../support/sources.ts';

const SMTP = 'config/beans/smtpMailer.properties';
const APP = 'config/dinistiq/app.properties';
const SHARED = 'config/beans.properties';
const PROD = 'config/profiles/prod/beans/smtpMailer.properties';
const FILES = {
  'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['dist'], emitsTypes: true } }),
  'src/mail.ts': `import { Singleton } from 'dinistiq';
export enum Level { Low = 'low', High = 'high' }
export interface HasHost { host: string }
/** Sends mail, é 😀. */
@Singleton export class SmtpMailer implements HasHost {
  /** The server's name. */
  /* é 😀 */ host = 'localhost';
  security: 'none' | 'tls' = 'none';
  level = Level.Low;
  pooled = false;
  password = 'built-in-secret';
  private cache = 0;
  #port = 25;
  setPort(port: number) { this.#port = port; }
  flush() { const { host } = this; return [{ host }, this['host'], this.#port, this.cache]; }
}
export class BackupMailer extends SmtpMailer { override host = 'backup'; }
export const partial: Partial<SmtpMailer> = { host: 'x' };
export class Unrelated { host = ''; }
/** Makes a clock. */
export function makeClock() { return { zone: 'UTC' }; }
`,
  'src/signup.ts': `import { Inject, Named, Singleton } from 'dinistiq';
import { SmtpMailer } from './mail.js';
@Singleton export class Signup {
  @Inject @Named('smtpMailer') mailer!: SmtpMailer;
  @Inject @Named retries!: number;
  subject = '';
}
`,
  'src/main.ts': `import { Dinistiq } from 'dinistiq';
const container = new Dinistiq('dist', {}, { strict: true });
console.log(JSON.stringify(container.getBean<any>('smtpMailer')), 'smtpMailer');
`,
  [APP]:
    'retries=Integer(3)\nbackup=BackupMailer\nother=Unrelated\nclock=~/mail#makeClock\nall=Beans(smtpMailer, backup)\n',
  [SMTP]: 'host=mail.example.org\npassword=hunter2-secret\nport=${SMTP_PORT:26}\n',
  [SHARED]:
    'signup.subject=From ${smtpMailer.host}, not $${smtpMailer}\nbackup.host=b\nother.host=c\nsmtpMailer.host=beaten\n',
  [PROD]: 'host=prod.example.org\nsecurity=tls\n',
};
const COMPILED = {
  'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['dist'], wiring: 'src/wiring.gen.ts' } }),
  'src/main.ts': FILES['src/main.ts']
    .replace("'dist'", 'wiring')
    .replace('\n', "\nimport wiring from './wiring.gen.js';\n"),
};

describe.each([
  ['scanned', {}],
  ['with compiled wiring', COMPILED],
])('in a project that is %s', (kind, more) => {
  async function opened(files = {}, options) {
    const root = sourceProject({ ...FILES, ...more, ...files }, { lib: ['es2023', 'dom', 'esnext.disposable'] });
    return Object.assign(await editor(root, options), { root, read: (path) => readFileSync(join(root, path), 'utf8') });
  }
  function started(root) {
    if (kind !== 'scanned') expect(dinistiq(root, 'compile').output).toContain('written');
    expect(node(root, TSC).output).toBe('');
    return node(root, 'dist/main.js').output;
  }

  test('problems, warnings and advice show at the key or value at fault, and go with the unsaved text', async () => {
    const it = await opened();
    it.type(
      SMTP,
      '# é 😀\r\nhots=x\r\nsecurity=ssl\r\nport=😀 \\\r\n   ${SMTP_\\\r\n  PROT}\r\npooled=true\r\npooled=false',
    );
    await it.sees(
      `unknown-property ${SMTP}:2 hots`,
      `bad-value ${SMTP}:3 ssl`,
      `unresolved-reference ${SMTP}:4 😀 \\\r\n   \${SMTP_\\\r\n  PROT}`,
      `doubtful-value ${SMTP}:8 false`,
    );
    expect(
      it
        .diagnostics()
        .map(({ severity }) => severity)
        .sort(),
    ).toEqual([1, 1, 1, 2]);
    it.close(SMTP);
    await it.sees();
    it.type(APP, FILES[APP].replace('retries', 'tries'));
    await it.sees('missing-bean src/signup.ts:5 @Inject @Named retries!: number;');
  });

  test('completion offers keys, values, classes and references, also beside a broken line', async () => {
    const it = await opened({}, { env: { SET_HERE: '1' } });
    const items = await it.ask('completion', it.type(SMTP, 'port=${\nho|'));
    expect(
      items
        .slice(0, 6)
        .map(({ label, detail }) => `${label}: ${detail}`)
        .sort(),
    ).toEqual([
      'host: string',
      'level: Level',
      'password: string',
      'pooled: boolean',
      'port: number',
      'security: "none" | "tls"',
    ]);
    expect(items.slice(6).map(({ label }) => label)).toEqual([
      '@init',
      '@start',
      '@stop',
      '@destroy',
      '@scope',
      '@live',
      '@lazy',
      '@primary',
      '@reset',
    ]);
    expect(items.find(({ label }) => label === 'host')).toMatchObject({
      documentation: { value: "The server's name." },
      textEdit: { range: { start: { line: 1, character: 0 }, end: { line: 1, character: 2 } } },
    });
    const labels = (path, text) => it.labels(it.type(path, text));
    expect(await labels(SMTP, 'security=|')).toEqual(['none', 'tls']);
    expect(await labels(SMTP, 'security = ${MODE:t|')).toEqual(['none', 'tls']);
    expect(await labels(SMTP, 'level=|')).toEqual(expect.arrayContaining(['low', 'high']));
    expect(await labels(PROD, 'pooled=|')).toEqual(['true', 'false']);
    expect(await labels(SMTP, '@destroy=|')).toContain('flush');
    expect(await labels(SMTP, '@scope=|')).toContain('prototype');
    expect(await labels(SMTP, '# ho|')).toEqual([]);
    expect(await labels(SMTP, 'port=1\nhost=a${|')).toEqual(
      expect.arrayContaining(['port', 'retries', 'signup', 'SET_HERE']),
    );
    expect(await labels(SMTP, 'host=${backup.|')).toContain('backup.host');
    expect(await labels(SHARED, 'si|')).toContain('signup');
    expect(await labels(SHARED, 'clock.|')).toContain('zone');
    expect(await labels(SHARED, 'signup.mailer=|')).toContain('${smtpMailer}');
    expect(await labels(APP, 'x=Sm|')).toEqual(expect.arrayContaining(['SmtpMailer', 'Integer', 'Beans']));
    expect(await labels(APP, '@|')).toEqual(['@singletons', '@prototypes']);
    expect(await labels(APP, 'broken=Nope(\nfresh=Unrelated\nx=${|')).toContain('fresh');
    expect(await labels('config/beans/fresh.properties', '|')).toContain('host');
  });

  test('hover has the comment, the type, the default and the winning line, and never a secret', async () => {
    const it = await opened({}, { env: { SMTP_PORT: '2525' } });
    const hover = async (path, piece) => (await it.ask('hover', it.at(path, piece))).contents.value;
    expect(await hover(SHARED, 'smtpMailer.ho|st=')).toBe(
      `\`smtpMailer.host: string\`\n\nThe server's name.\n\nDefault: \`localhost\`\n\nThe line at \`${SMTP}:1\` wins: \`host=mail.example.org\``,
    );
    expect(await hover(PROD, 'ho|st')).toContain('host=prod.example.org');
    const secret = await hover(SMTP, 'pass|word');
    expect(secret).toContain('password=***');
    expect(secret).not.toMatch(/hunter2|built-in/);
    expect((await hover(SMTP, 'SMTP_|PORT')) + (await hover(SMTP, 'po|rt='))).not.toContain('2525');
    expect(await hover(APP, 'Beans(smtp|Mailer')).toContain('Sends mail, é 😀.');
    expect(await hover(APP, 'make|Clock')).toContain('Makes a clock.');
  });

  test('definitions lead to the member, the class and the bean', async () => {
    const it = await opened({ [SMTP]: FILES[SMTP].replace('26', '${retries}') });
    const definition = async (path, piece) => (await it.ask('definition', it.at(path, piece))).map(it.show).join();
    expect(await definition(SMTP, 'h|ost')).toBe('src/mail.ts:7 host');
    expect(await definition(SMTP, 'po|rt=')).toBe('src/mail.ts:14 setPort');
    expect(await definition(PROD, 'secu|rity')).toBe('src/mail.ts:8 security');
    expect(await definition(SMTP, 'retr|ies')).toBe(`${APP}:1 retries`);
    expect(await definition(SHARED, '${smtp|Mailer.')).toBe('src/mail.ts:5 SmtpMailer');
    expect(await definition(SHARED, 'Mailer.ho|st}')).toBe('src/mail.ts:7 host');
    expect(await definition(APP, 'Backup|Mailer')).toBe('src/mail.ts:17 BackupMailer');
    expect(await definition(APP, 'make|Clock')).toBe('src/mail.ts:21 makeClock');
  });

  test('a key is found and renamed in all profiles, with its member', async () => {
    const it = await opened();
    const cursor = it.at(SMTP, 'h|ost');
    const found = (await it.ask('references', { ...cursor, context: { includeDeclaration: false } })).map(it.show);
    expect(found.filter((place) => place.startsWith('config')).sort()).toEqual(
      [1, 2, 4].map((line) => `${SHARED}:${line} host`).concat(`${SMTP}:1 host`, `${PROD}:1 host`),
    );
    await expect(it.ask('rename', { ...cursor, newName: 'pooled' })).rejects.toThrow('has a key pooled already');
    await expect(it.ask('rename', { ...cursor, newName: 'a b' })).rejects.toThrow('no name for a member');
    const port = await it.ask('rename', { ...it.at(SMTP, 'po|rt='), newName: 'gate' });
    expect(
      Object.values(port.changes)
        .flat()
        .map(({ newText }) => newText),
    ).toEqual(['gate', 'setGate']);
    it.apply(await it.ask('rename', { ...cursor, newName: 'server' }));
    expect(it.read('src/mail.ts')).toContain("const { server: host } = this; return [{ host }, this['server']");
    expect(it.read('src/mail.ts').match(/\bhost\b/g)).toHaveLength(3);
    expect(it.read(SHARED)).toContain('backup.server=b\nother.host=c');
    expect(it.read(PROD)).toContain('server=prod');
    expect(started(it.root)).toContain('"server":"mail.example.org"');
  });

  test('a bean is renamed with its files, its references and its name in code', async () => {
    const it = await opened();
    const cursor = it.at(APP, 'smtp|Mailer');
    const found = (await it.ask('references', { ...cursor, context: { includeDeclaration: true } })).map(it.show);
    expect(found).toEqual(
      expect.arrayContaining([
        'src/mail.ts:5 SmtpMailer',
        'src/signup.ts:4 smtpMailer',
        `${PROD}:1 `,
        `${SHARED}:4 smtpMailer`,
      ]),
    );
    await expect(it.ask('rename', { ...cursor, newName: 'backup' })).rejects.toThrow('is taken');
    it.apply(await it.ask('rename', { ...cursor, newName: 'post' }));
    expect([SMTP, PROD, PROD.replace('smtpMailer', 'post')].map((path) => existsSync(join(it.root, path)))).toEqual([
      false,
      false,
      true,
    ]);
    expect(it.read(SHARED)).toContain('From ${post.host}, not $${smtpMailer}');
    it.type(SHARED, `${it.read(SHARED)}post.nothing=1`);
    await it.sees(`unknown-property ${SHARED}:5 post.nothing`);
    it.close(SHARED);
    it.apply(await it.ask('rename', { ...it.at(APP, 'ret|ries'), newName: 'tries' }));
    expect(it.read('src/signup.ts')).toContain("@Named('tries') retries");
    expect(started(it.root)).toMatch(/"host":"mail.example.org".* smtpMailer\n$/);
  });

  test('a rename that would change the wiring is refused', async () => {
    const it = await opened({
      'src/more.ts': `import { Inject, Named, Singleton } from 'dinistiq'; const NAME = 'ot' + 'her'; export abstract class Store {} export class Disk extends Store {}
        @Singleton export class User { @Inject @Named(NAME) other: unknown; constructor(readonly store: Store) {} }`,
      'config/dinistiq/more.properties': 'store=Disk\nclocks=Beans(clo*k)',
    });
    const rename = (path, piece) => it.ask('rename', { ...it.at(path, piece), newName: 'fresh' });
    await expect(rename('config/dinistiq/more.properties', 'sto|re=')).rejects.toThrow('decides which Store');
    await expect(rename(APP, 'clo|ck=')).rejects.toThrow('fits the list');
    await expect(rename(APP, 'oth|er=')).rejects.toThrow('without spelling it out');
  });

  test.each([
    [SMTP, 'ho|ts=x', 'host=x'],
    [SMTP, 'host=retris ${retris|}', 'host=retris ${retries}'],
    [SMTP, '@la|zzy=true', '@lazy=true'],
    [SMTP, '@scope=singelton|', '@scope=singleton'],
    [SHARED, 'sign|pu.subject=x', 'signup.subject=x'],
    [SHARED, 'signup.subj|ekt=x', 'signup.subject=x'],
    ['config/dinistiq/b.properties', 'x=~/mial|#makeClock', 'x=~/mail#makeClock'],
    ['config/dinistiq/b.properties', 'x=Unrelatd|', 'x=Unrelated'],
  ])('a quick fix mends %s: %s', async (path, text, mended) => {
    const it = await opened();
    const { textDocument, position } = it.type(path, text);
    const [fix] = await it.ask('codeAction', {
      textDocument,
      range: { start: position, end: position },
      context: { diagnostics: [] },
    });
    it.apply(fix.edit);
    expect(it.read(path)).toBe(mended);
  });

  test('a quick fix renames a misspelt settings file', async () => {
    const it = await opened({ 'config/beans/signpu.properties': 'subject=x' });
    const { textDocument, position } = it.at('config/beans/signpu.properties', '|subject');
    const [fix] = await it.ask('codeAction', {
      textDocument,
      range: { start: position, end: position },
      context: { diagnostics: [] },
    });
    it.apply(fix.edit);
    expect(it.read('config/beans/signup.properties')).toBe('subject=x');
  });
});
