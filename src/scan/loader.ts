import { createRequire } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { IMPORT_CYCLE_ADVICE } from '../decorators/points.js';
import { DinistiqError, fail, messageOf, withCause, type Problem } from '../model/problems.js';
import { shared } from '../model/shared.js';
import { unlessStalled } from '../model/stall.js';
import { isObject } from '../model/types.js';
import { nearestManifest } from './manifests.js';

/** A module's exports by name, with `default` for the whole of a CommonJS module. */
export type Exports = Readonly<Record<string, unknown>>;

/** Modules that a test runner loads for us, by file. The Vite plugin fills this. */
const runnerModules = shared(
  'runner-modules',
  () => new Map<string, { exports?: Exports; load(): Promise<Exports> }>(),
);

/** The modules being loaded now. `interrupt` ends the wait for one. */
const loading = shared('loading', () => new Map<string, { isSync: boolean; interrupt?: () => void }>());

/** Modules that were caught making a container. They stay half loaded, and are never tried again. */
const starters = shared('starters', () => new Set<string>());

/** A top-level await that lasts this long is taken for one that never ends, even though timers keep the process alive. */
const PATIENCE = 60_000;
const NEEDS_IMPORT = new Set<unknown>(['ERR_REQUIRE_ASYNC_MODULE', 'ERR_REQUIRE_CYCLE_MODULE', 'ERR_REQUIRE_ESM']);
const TYPESCRIPT = /\.[cm]?tsx?$/;

/** Loads modules so that their classes are the ones that the application itself imports. */
export class Loader {
  readonly #isModuleFolder = new Map<string, boolean>();
  #require: NodeJS.Require | undefined;
  /** `require` is faster than `import`, but passes by loader hooks. */
  readonly #hasHooks = /(?:^|\s)(?:-r|--require|--import|--(?:experimental-)?loader)\b/.test(
    [...process.execArgv, process.env['NODE_OPTIONS']].join(' '),
  );

  /** Throws or rejects with a problem that names the file. */
  load(file: string, canWait: boolean): Exports | Promise<Exports> {
    if (starters.has(file)) throw starterError(file);
    const viaRunner = runnerModules.get(file);
    if (viaRunner?.exports) return viaRunner.exports;
    if (viaRunner) return canWait ? loadAwaiting(file, viaRunner.load) : needsCreate(file, 'has to be awaited');
    const viaImport = (): Promise<Exports> =>
      loadAwaiting(file, () => import(/* @vite-ignore */ pathToFileURL(file).href));
    const isTypeScript = TYPESCRIPT.test(file);
    if ((isTypeScript || (canWait && this.#hasHooks)) && this.#isEsm(file)) {
      return canWait
        ? viaImport()
        : needsCreate(file, 'is TypeScript in an ES module project, which only import() loads as one copy');
    }
    loading.set(file, { isSync: true });
    let result;
    try {
      result = exportsOf((this.#require ??= createRequire(import.meta.url))(file));
    } catch (error) {
      if (!NEEDS_IMPORT.has((error as NodeJS.ErrnoException | undefined)?.code)) throw loadError(file, error);
    } finally {
      loading.delete(file);
    }
    if (starters.has(file)) throw starterError(file);
    return (
      result ??
      (canWait ? viaImport() : needsCreate(file, 'uses top-level await, or imports a module that is still loading'))
    );
  }

  #isEsm(file: string): boolean {
    if (!isAbsolute(file) || /\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
    const folder = dirname(file);
    if (!this.#isModuleFolder.has(folder)) this.#isModuleFolder.set(folder, nearestManifest(folder)?.type === 'module');
    return this.#isModuleFolder.get(folder)!;
  }
}

function exportsOf(loaded: unknown): Exports {
  if (isModuleNamespaceObject(loaded) || (loaded as Exports | undefined)?.['__esModule']) return loaded as Exports;
  return Object.create(null, {
    ...(isObject(loaded) && Object.getOwnPropertyDescriptors(loaded)),
    default: { value: loaded, enumerable: true },
  });
}

async function loadAwaiting(file: string, load: () => Promise<Exports>): Promise<Exports> {
  const stuck = (): Error => {
    const message =
      'Loading this module never ends: it imports a module that is waiting for the container. ' +
      'Move what they share into a third module, or leave this one out with the option exclude.';
    return new DinistiqError([{ code: 'load-failed', message, file }]);
  };
  let timer;
  const given = new Promise<never>((_, reject) => {
    loading.set(file, { isSync: false, interrupt: () => reject(starterError(file)) });
    timer = setTimeout(() => reject(stuck()), PATIENCE).unref();
  });
  const loaded = load().catch((error: unknown) => Promise.reject(loadError(file, error)));
  try {
    return await unlessStalled(Promise.race([loaded, given]), stuck);
  } finally {
    clearTimeout(timer);
    loading.delete(file);
  }
}

/**
 * To be asked before a container is made. If the caller is a module that a scan is loading, such as an application's
 * main module under `check`, that scan is told, and the error for the caller is returned.
 */
export function starterInScan(): DinistiqError | undefined {
  if (loading.size === 0) return undefined;
  // Under import() other code runs meanwhile, and may make containers of its own.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 100;
  const stack = new Error().stack ?? '';
  Error.stackTraceLimit = stackTraceLimit;
  for (const [file, { isSync, interrupt }] of [...loading].reverse()) {
    if (!isSync && !stack.includes(`${file}:`) && !stack.includes(`${pathToFileURL(file).href}:`)) continue;
    starters.add(file);
    interrupt?.();
    return starterError(file);
  }
  return undefined;
}

function starterError(file: string): DinistiqError {
  const message =
    'This module creates a container when it is loaded, and the scan loads it because it defines a class. ' +
    'Leave it out with the option exclude (--exclude for the command), or move the class to a file of its own.';
  return new DinistiqError([{ code: 'load-failed', message, file }]);
}

function needsCreate(file: string, why: string): never {
  const message = `This module ${why}. Use await Dinistiq.create(...), or wiring from dinistiq compile.`;
  return fail('async-required', message, { file });
}

function loadError(file: string, error: unknown): DinistiqError {
  if (starters.has(file)) return starterError(file);
  if (error instanceof DinistiqError)
    return new DinistiqError(
      error.problems.map((it) => ({ file, ...it })),
      { cause: error },
    );
  const text = messageOf(error);
  const { code, stack } = (error ?? {}) as NodeJS.ErrnoException;
  let advice = '';
  if (/before initialization|Class extends value undefined/.test(text)) {
    advice = `\nThat is an import cycle. ${IMPORT_CYCLE_ADVICE}`;
  } else if (TYPESCRIPT.test(file) && (error instanceof SyntaxError || /EXTENSION|TYPESCRIPT/.test(String(code)))) {
    advice =
      '\nNode cannot run TypeScript with decorators by itself. Compile it and scan the output folder, ' +
      'run it under tsx, or use the plugin dinistiq/vite in vitest.';
  }
  const url = pathToFileURL(file).href;
  const line = /^:(\d+)/.exec(String(stack).split(String(stack).includes(url) ? url : file)[1] ?? '')?.[1];
  const message = `The module failed to load: ${text}${advice}`;
  const problem: Problem = { code: 'load-failed', message, file, line: line === undefined ? line : Number(line) };
  return new DinistiqError([withCause(problem, error)]);
}
