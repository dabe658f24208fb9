import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { alphabetical } from '../model/names.js';
import { messageOf, withCause, type Report } from '../model/problems.js';

/** A module under a scan root. */
export interface ModuleFile {
  /** Its real path. */
  file: string;
  /** The folders between the root and the file. */
  folders: string[];
}

const MODULES = '**/*.{js,mjs,cjs,jsx,ts,mts,cts,tsx}';
const SKIPPED_FOLDERS = ['**/node_modules/**', '**/__tests__/**', '**/__mocks__/**'];
const SKIPPED_FILES = /\.d\.[cm]?ts$|\.(?:test|spec)\.\w+$/;

/** The modules under some folders, each once, in a fixed order. With `sources`, the TypeScript files, twins too. */
export function moduleFiles(
  roots: readonly string[],
  exclude: readonly string[],
  report: Report,
  sources = false,
): ModuleFile[] {
  const found = new Map<string, ModuleFile>();
  for (const root of roots) {
    if (!existsSync(root) || !statSync(root).isDirectory()) {
      const message =
        'There is no such folder to scan. Build the project first, or check the path: a relative one starts at the working directory.';
      report({ code: 'load-failed', message, file: root });
      continue;
    }
    try {
      const realRoot = realpathSync.native(root) + sep;
      const paths = new Set(glob(root, exclude).sort(alphabetical));
      for (const path of paths) {
        const isTypeScript = /\.[cm]?tsx?$/.test(path);
        const isWanted = sources ? isTypeScript : !isTypeScript || !paths.has(path.replace(/tsx?$/, 'js'));
        if (!isWanted || SKIPPED_FILES.test(path)) continue;
        const file = realpathSync.native(join(root, path));
        const inside = file.startsWith(realRoot) ? file.slice(realRoot.length).split(sep) : path.split('/');
        if (!found.has(file)) found.set(file, { file, folders: inside.slice(0, -1) });
      }
    } catch (error) {
      report(
        withCause(
          { code: 'load-failed', message: `The folder cannot be scanned: ${messageOf(error)}`, file: root },
          error,
        ),
      );
    }
  }
  return [...found.values()];
}

function glob(root: string, exclude: readonly string[]): string[] {
  // Loaded on first use: compiled wiring and `classes` need no scan.
  const fastGlob = createRequire(import.meta.url)('fast-glob') as typeof FastGlob;
  const seen = new Set<string>();
  // Reading each real folder once ends a loop of links.
  const readOnce = (folder: string, options: { withFileTypes: true }): unknown[] => {
    const real = realpathSync.native(folder);
    return seen.size < seen.add(real).size ? readdirSync(folder, options) : [];
  };
  return fastGlob.sync(MODULES, {
    cwd: root,
    ignore: [...SKIPPED_FOLDERS, ...exclude.flatMap((pattern) => belowRoot(pattern, root))],
    fs: { readdirSync: readOnce as unknown as FastGlob.FileSystemAdapter['readdirSync'] },
  });
}

/** A glob may start at the scan root, at the working directory or at the top. */
function belowRoot(pattern: string, root: string): string[] {
  const plain = pattern.replace(/^\.\//, '');
  const prefix = `${isAbsolute(plain) ? root : relative(process.cwd(), root)}/`.replaceAll(sep, '/');
  return plain.startsWith(prefix) ? [plain, plain.slice(prefix.length)] : [plain];
}

/** The module that Node was started with. Loading it again would wait for itself. */
export function entryModule(): string | undefined {
  const path = process.argv[1];
  if (path === undefined) return undefined;
  try {
    return createRequire(join(dirname(path), 'entry')).resolve(path);
  } catch {
    // `node --eval` puts its first argument here, which need not be a module.
    return undefined;
  }
}
