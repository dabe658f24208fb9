import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { classesIn } from '../discover/class-text.js';
import { moduleFiles } from '../discover/module-files.js';
import { codeOnly } from '../model/source-text.js';
import { DinistiqError } from '../problems/error.js';

export interface PluginOptions {
  /** The folders that the tests' containers scan, from Vite's root. */
  scan: string | readonly string[];
  /** Globs not to load. */
  exclude?: string | readonly string[];
}

/** The part of Vite's `Plugin` that is used, so that these types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'post';
  configResolved(config: { root: string }): void;
  resolveId(id: string): string | undefined;
  load(id: string): string | undefined;
  transform(code: string, id: string): { code: string; map: null } | undefined;
}

const SOURCES = 'virtual:dinistiq-sources';
const RESOLVED = `\0${SOURCES}`;
const CREATES = /\bnew\s+(?:\w+\.)?(?:Dinistiq|SimpleClassResolver)\b|\bDinistiq\s*\.\s*(?:create|plan|shared)\b/;

function makesContainer(code: string): boolean {
  return CREATES.test(code) || (code.includes('dinistiq/web') && /(?<![.\w])mount\s*\(/.test(code));
}

/**
 * Lets an installed dinistiq scan TypeScript sources under vitest, and get the very classes that the tests import.
 * A module that makes a container is given an import of those sources, which the scan then finds loaded.
 */
export default function dinistiq({ scan, exclude = [] }: PluginOptions): VitePlugin {
  let root = process.cwd();
  return {
    name: 'dinistiq',
    enforce: 'post',
    configResolved(config) {
      ({ root } = config);
    },
    resolveId: (id) => (id === SOURCES ? RESOLVED : undefined),
    load: (id) =>
      id === RESOLVED
        ? sourcesModule(
            [scan].flat().map((dir) => resolve(root, dir)),
            [exclude].flat(),
          )
        : undefined,
    transform(code, id) {
      const isWanted = !id.includes('/node_modules/') && id !== RESOLVED && makesContainer(code);
      // At the end, so that no line moves. Imports are hoisted.
      return isWanted ? { code: `${code}\nimport ${JSON.stringify(SOURCES)};`, map: null } : undefined;
    },
  };
}

function sourcesModule(dirs: string[], exclude: string[]): string {
  const files = moduleFiles(dirs, exclude, (problem) => {
    throw new DinistiqError([problem]);
  });
  const lines = files.flatMap(({ file }, index) => {
    const source = readFileSync(file, 'utf8');
    const path = JSON.stringify(file);
    const load = `load: () => import(${path})`;
    // A file that exports nothing has no beans, and is most likely the one that starts the application.
    if (!/\bexports?\b/.test(codeOnly(source))) return `modules.set(${path}, { exports: {} });`;
    // Only a scan may load a file that might start it, since a scan can stop that.
    if (classesIn(source).size === 0 || makesContainer(source)) return `modules.set(${path}, { ${load} });`;
    return [`import * as m${index} from ${path};`, `modules.set(${path}, { exports: m${index}, ${load} });`];
  });
  return ["const modules = (globalThis[Symbol.for('dinistiq.runner-modules')] ??= new Map());", ...lines].join('\n');
}
