import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import type { Cut } from '../compile/cutting.js';
import { moduleFiles } from '../discover/scan/module-files.js';
import { DinistiqError } from '../problems/error.js';
import { classesIn } from '../source/class-heads.js';
import { tokensOf } from '../source/tokens.js';

const CREATES =
  /\bnew\s+(?:\w+\.)?(?:Dinistiq|SimpleClassResolver)\b|\bDinistiq\s*\.\s*(?:create|plan|shared)\b|\bDinistiq\s+as\s/;

/** Tells `discover/host.ts` of the runner. Every virtual module starts with this. */
const PREAMBLE = [
  "const modules = (globalThis[Symbol.for('dinistiq.runner-modules')] ??= new Map());",
  "(globalThis[Symbol.for('dinistiq.runner')] ??= {}).import = (file) => import(/* @vite-ignore */ file);",
];

/** Whether a module's text shows that it may make a container. */
export function makesContainer(code: string): boolean {
  return CREATES.test(code) || (code.includes('dinistiq/web') && /\bmount(?:\s*\(|\s+as\s)/.test(code));
}

/** A module that imports the classes under some folders, and hands them to the scan. */
export function sourcesModule(dirs: string[], exclude: string[], cut?: Cut): string {
  const files = moduleFiles(dirs, exclude, (problem) => {
    throw new DinistiqError([problem]);
  });
  const kept = cut && new Set(cut.classes.map(({ file }) => file));
  const lines = files.flatMap(({ file }, index) => {
    const source = readFileSync(file, 'utf8');
    const key = JSON.stringify(file);
    const path = JSON.stringify(file.replaceAll(sep, '/'));
    const load = `load: () => import(${path})`;
    if (kept && !kept.has(file)) return `modules.set(${key}, { exports: {} });`;
    // A file that exports nothing has no beans, and is most likely the one that starts the application.
    if (![...tokensOf(source)].some(({ text }) => text === 'export' || text === 'exports'))
      return `modules.set(${key}, { exports: {} });`;
    // Only a scan may load a file that might start it, since a scan can stop that.
    if (classesIn(source).length === 0 || makesContainer(source)) return `modules.set(${key}, { ${load} });`;
    return [`import * as m${index} from ${path};`, `modules.set(${key}, { exports: m${index}, ${load} });`];
  });
  const omitted = cut ? [`globalThis[Symbol.for('dinistiq.runner')].omitted = ${JSON.stringify(cut.omitted)};`] : [];
  return [...PREAMBLE, ...omitted, ...lines].join('\n');
}

/** A module that hands a mocked package to the declarations that name it. */
export function mockModule(specifier: string): string {
  const name = JSON.stringify(specifier);
  return [
    `import * as mock from ${name};`,
    ...PREAMBLE,
    `modules.set(${name}, { exports: mock, load: () => import(${name}) });`,
  ].join('\n');
}
