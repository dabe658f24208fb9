// The time of `dinistiq check src`, against that of the compiler on the same project.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, here, interleaved, printRatios } from './harness.js';
import { graphOf } from './wiring.js';

const SIZE = 1000;

/** A service's class: it has dependencies by their emitted types, settings, and a few methods. */
function moduleOf({ name, needs }) {
  return `import { Singleton } from 'dinistiq';
${needs.map((need) => `import { ${need} } from './${need}.js';`).join('\n')}

export interface ${name}Row { id: number; name: string; tags: string[] }

@Singleton
export class ${name} {
  size = 10;
  readonly #rows = new Map<number, ${name}Row>();

  constructor(${needs.map((need, index) => `readonly need${index}: ${need}`).join(', ')}) {}

  async find(tag: string): Promise<${name}Row[]> {
    return [...this.#rows.values()].filter((row) => row.tags.includes(tag)).slice(0, this.size);
  }

  save(row: Partial<${name}Row> & { id: number }): void {
    this.#rows.set(row.id, { name: '', tags: [], ...this.#rows.get(row.id), ...row });
  }
}`;
}

/** Writes and builds the project, and gives its folder and the path of one settings file. */
export function largeProject(name) {
  const files = {
    'main.ts': "import { Dinistiq } from 'dinistiq';\nawait Dinistiq.create(new URL('.', import.meta.url));",
  };
  graphOf(SIZE).forEach((bean, index) => {
    files[`${bean.name}.ts`] = moduleOf(bean);
    if (index % 10 === 0) files[`../config/beans/${bean.name.toLowerCase()}.properties`] = 'size=7';
  });
  const options = { noCheck: false, strict: true, skipLibCheck: true, types: ['node'] };
  const cwd = dirname(build(name, files, true, undefined, options));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ type: 'module', dinistiq: { scan: ['src'] } }));
  return {
    cwd,
    settingsFile: Object.keys(files)
      .findLast((path) => path.startsWith('../'))
      .slice(3),
  };
}

export async function check(rounds) {
  for (const compiler of ['typescript5', '../../node_modules/typescript']) await checkWith(compiler, rounds);
}

/** `compiler` is the folder of the project's TypeScript, which both tsc and the command use. */
async function checkWith(compiler, rounds) {
  const typescript = join(here, 'node_modules', compiler);
  const { version } = JSON.parse(readFileSync(join(typescript, 'package.json'), 'utf8'));
  const { cwd } = largeProject(`check ${version}`);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(typescript, join(cwd, 'node_modules/typescript'), 'junction');
  const cli = join(here, 'node_modules/dinistiq/dist/cli.js');
  const timed =
    (expected, ...args) =>
    () => {
      const began = performance.now();
      assert.match(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' }), expected);
      return performance.now() - began;
    };
  const measures = {
    tsc: timed(/^$/, join(typescript, 'bin/tsc')),
    'check src': timed(/1000 beans, no problems/, cli, 'check', 'src'),
    'check -- node dist/main.js': timed(
      /1000 beans, no problems/,
      cli,
      'check',
      '--',
      process.execPath,
      'dist/main.js',
    ),
  };
  const title = `Check ${SIZE.toLocaleString('en-US')} modules, with TypeScript ${version}`;
  printRatios(title, 'ms', await interleaved(rounds, measures));
}
