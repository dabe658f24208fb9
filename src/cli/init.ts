import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isFile } from '../discover/folders.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { fail } from '../problems/error.js';
import { messageOf } from '../problems/words.js';
import { print, printJson } from './output.js';
import { self } from '../compile/package-files.js';
import { UsageError, type Flags } from './usage.js';

const START = 'node dist/main.js';
const TEST = 'dinistiq check src --strict && dinistiq check && cd dist && node --test';
const SCRIPTS = {
  build: 'node build.js',
  prestart: 'node build.js --if-possible',
  // npm hands a signal to its shell, which passes none on unless the service takes its place. Windows has neither.
  start: process.platform === 'win32' ? START : `exec ${START}`,
  dev: 'node dev.js',
  test: `node build.js && ${TEST}`,
};
const TOOLS = ['typescript', '@types/node', '@types/express'];

export async function init([dir = '.', ...rest]: string[], flags: Flags): Promise<number> {
  if (rest.length > 0) throw new UsageError('init takes one folder.');
  const starter = join(self.folder, 'assets/starter');
  const paths = (readdirSync(starter, { recursive: true }) as string[]).filter((path) =>
    statSync(join(starter, path)).isFile(),
  );
  // npm leaves some names that start with a dot out of a package.
  const files = new Map<string, string | Buffer>(
    paths
      .sort()
      .map((path) => [
        path.replace(/^(?=(?:git|docker)ignore$|vscode[\\/])/, '.'),
        readFileSync(join(starter, path), 'utf8'),
      ]),
  );
  let source = ownSource();
  // An image is built from the project's folder alone, so a tarball has to be in there.
  if (/^file:.*\.tgz$/.test(source) && isFile(source.slice(5))) {
    files.set(basename(source), readFileSync(source.slice(5)));
    source = `file:${basename(source)}`;
  }
  files.set('package.json', `${JSON.stringify(manifest(dir, source), undefined, 2)}\n`);
  for (const path of ['tsconfig.json', 'src/main.ts']) {
    const file = resolve(dir, path);
    if (!existsSync(file) || readFileSync(file, 'utf8') === files.get(path)) continue;
    fail(
      'bad-file',
      'There is a project here already, which the new files would not fit. Name a new folder: dinistiq init my-service',
      { file },
    );
  }
  const written = [...files].filter(([path, text]) => create(resolve(dir, path), text)).map(([path]) => path);
  const kept = [...files.keys()].filter((path) => !written.includes(path));
  const commands = [
    ...(resolve(dir) === process.cwd()
      ? []
      : [`cd ${/^[\w./][\w./-]*$/.test(dir) ? dir : `'${resolve(dir).replaceAll("'", "'\\''")}'`}`]),
    ...(kept.includes('package.json') ? additions(dir, source) : ['npm install', 'npm test', 'npm start']),
  ];
  if (flags.json) printJson({ written, kept, commands });
  else {
    const lines = [...written.map((path) => `wrote ${path}`), ...kept.map((path) => `kept  ${path}, which was there`)];
    if (kept.includes('package.json'))
      lines.push(
        '',
        'The service is made of ES modules, and type=module below applies to every .js file of this package.',
      );
    print([...lines, '', 'Next:', ...commands.map((command) => `  ${command}`)].join('\n'));
  }
  return 0;
}

function create(file: string, text: string | Buffer): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return false;
    return fail('bad-file', `The file cannot be written: ${messageOf(error)}`, { file });
  }
}

function manifest(dir: string, source: string): object {
  return {
    name:
      basename(resolve(dir))
        .toLowerCase()
        .replace(/[^a-z\d]+/g, '-')
        .replace(/^-|-$/g, '') || 'app',
    private: true,
    type: 'module',
    scripts: SCRIPTS,
    dinistiq: { scan: ['dist'], start: START, emitsTypes: true },
    dependencies: { dinistiq: source, express: self.devDependencies['express'] },
    devDependencies: Object.fromEntries(TOOLS.map((name) => [name, self.devDependencies[name]])),
  };
}

/** Where this very copy came from, so that the project gets the same: a tarball, a repository or a version. */
function ownSource(): string {
  const at = self.folder.indexOf(`${sep}node_modules${sep}`);
  if (at < 0) return `file:${self.folder}`;
  const host = nearestManifest(self.folder.slice(0, at));
  const source = host?.dependencies?.['dinistiq'];
  return source?.startsWith('file:')
    ? `file:${resolve(host!.folder, source.slice(5))}`
    : (source ?? `^${self.version}`);
}

/** The commands that give an existing package.json what it lacks. A script of the user's own stays. */
function additions(dir: string, source: string): string[] {
  const { scripts = {}, dependencies = {} } = nearestManifest(resolve(dir)) as {
    scripts?: Record<string, string>;
    dependencies?: object;
  };
  const isFree = (name: string): boolean => !scripts[name] || scripts[name].includes('no test specified');
  const missing = Object.entries(SCRIPTS).filter(([name]) => isFree(name) && isFree(name.replace(/^pre/, '')));
  const settings = [
    'type=module',
    'dinistiq.scan=dist',
    `dinistiq.start="${START}"`,
    ...missing.map(([name, script]) => `scripts.${name}="${script}"`),
  ];
  const isOurs = (name: keyof typeof SCRIPTS): boolean =>
    scripts[name] === SCRIPTS[name] || missing.some(([it]) => it === name);
  // Beside a script of the user's own, dist may hold more than this build's output.
  const runs = (['test', 'start'] as const).map((name) =>
    isOurs(name) ? `npm ${name}` : `npx -c "tsc && ${name === 'test' ? TEST : START}"`,
  );
  const own = 'dinistiq' in dependencies && !source.startsWith('file:') ? '' : ` "dinistiq@${source}"`;
  return [
    `npm pkg set ${settings.join(' ')}`,
    `npm install express${own}`,
    `npm install --save-dev ${TOOLS.join(' ')}`,
    ...runs,
  ];
}
