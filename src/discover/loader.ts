import { createRequire } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { IMPORT_CYCLE_ADVICE } from '../decorators/points.js';
import { shared } from '../model/shared.js';
import { unlessStalled } from '../model/stall.js';
import { isObject } from '../model/types.js';
import { amended, DinistiqError, fail } from '../problems/error.js';
import { messageOf, type Finding } from '../problems/problem.js';
import { nearestManifest } from './manifests.js';
import { TYPESCRIPT } from './module-files.js';
import { loads, starterError, type Load } from './starters.js';

/** A module's exports by name, with `default` for the whole of a CommonJS module. */
export type Exports = Readonly<Record<string, unknown>>;

/** Modules that a test runner loads for us, by file. The Vite plugin fills this. */
const runnerModules = shared(
  'runner-modules',
  () => new Map<string, { exports?: Exports; load?(): Promise<Exports> }>(),
);

/** A top-level await that lasts this long is taken for one that never ends, even though timers keep the process alive. */
const PATIENCE = 60_000;
/** Node parses the importer's URL for each import, and a batch's URL holds its whole text, so a larger one is slower. */
const BATCH = 50;
const NEEDS_IMPORT = new Set<unknown>(['ERR_REQUIRE_ASYNC_MODULE', 'ERR_REQUIRE_CYCLE_MODULE', 'ERR_REQUIRE_ESM']);

/** Loads modules so that their classes are the ones that the application itself imports. */
export class Loader {
  readonly #isModuleFolder = new Map<string, boolean>();
  readonly #preloaded = new Map<string, Exports>();
  #require: NodeJS.Require | undefined;

  /**
   * Imports the ES modules among these files in batches, in their order, which takes half the time of one by one.
   * If that fails, `load` meets the same failure again, and can then name the file.
   */
  async preload(candidates: readonly string[]): Promise<void> {
    const files = candidates.filter((file) => this.#isEsm(file) && !runnerModules.has(file) && !starterError(file));
    for (let from = 0; from < files.length; from += BATCH) {
      const batch = files.slice(from, from + BATCH);
      const lines = batch.map(
        (file, index) => `export * as m${index} from ${JSON.stringify(pathToFileURL(file).href)};`,
      );
      const url = `data:text/javascript,${encodeURIComponent(lines.join(''))}`;
      const all = await awaited(batch, () => import(/* @vite-ignore */ url)).catch(() => undefined);
      if (!all) return;
      batch.forEach((file, index) => this.#preloaded.set(file, all[`m${index}`] as Exports));
    }
  }

  /** Throws or rejects with a problem that names the file. */
  load(file: string, canWait: boolean): Exports | Promise<Exports> {
    const viaRunner = runnerModules.get(file);
    // Asking the runner anew also finds what a test has mocked since.
    const ready =
      starterError(file) ?? this.#preloaded.get(file) ?? (canWait && viaRunner?.load ? undefined : viaRunner?.exports);
    if (ready instanceof DinistiqError) throw ready;
    if (ready) return ready;
    const later = (why: string): Promise<Exports> => {
      const load = viaRunner?.load ?? (() => import(/* @vite-ignore */ pathToFileURL(file).href));
      return canWait
        ? awaited([file], () => load().catch((error: unknown) => Promise.reject(loadError(file, error))))
        : needsCreate(file, why);
    };
    if (viaRunner) return later('has to be awaited');
    // require() passes by loader hooks, such as those of tsx, and would then give a second copy of each class.
    if ((canWait || TYPESCRIPT.test(file)) && this.#isEsm(file)) {
      return later('is TypeScript in an ES module project, which only import() loads as one copy');
    }
    return this.#required(file) ?? later('uses top-level await, or imports a module that is still loading');
  }

  #required(file: string): Exports | undefined {
    const load = { files: [file] };
    loads.add(load);
    try {
      const loaded: unknown = (this.#require ??= createRequire(import.meta.url))(file);
      if (starterError(file)) throw starterError(file);
      return exportsOf(loaded);
    } catch (error) {
      if (NEEDS_IMPORT.has((error as NodeJS.ErrnoException | undefined)?.code)) return undefined;
      throw loadError(file, error);
    } finally {
      loads.delete(load);
    }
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

/** Waits for an import, unless it can never end or one of its modules makes a container. */
async function awaited(files: readonly string[], start: () => Promise<Exports>): Promise<Exports> {
  const stuck = (): Error => neverLoads(files[0]!);
  const load: Load = { files };
  const interrupted = new Promise<never>((_, reject) => (load.interrupt = reject));
  const timer = setTimeout(() => load.interrupt!(stuck()), PATIENCE).unref();
  loads.add(load);
  try {
    return await unlessStalled(Promise.race([start(), interrupted]), stuck);
  } finally {
    clearTimeout(timer);
    loads.delete(load);
  }
}

export function neverLoads(file: string): DinistiqError {
  const message =
    'Loading this module never ends: it imports a module that is waiting for the container. ' +
    'Move what they share into a third module, or leave this one out with the option exclude.';
  return new DinistiqError([{ code: 'load-failed', message, file }]);
}

function needsCreate(file: string, why: string): never {
  const message = `This module ${why}. Use await Dinistiq.create(...), or wiring from dinistiq compile.`;
  return fail('async-required', message, { file });
}

function loadError(file: string, error: unknown): DinistiqError {
  if (error instanceof DinistiqError) {
    return new DinistiqError(
      error.problems.map((problem) => amended(problem, { file: problem.file ?? file })),
      { cause: error },
    );
  }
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
  const finding: Finding = {
    code: 'load-failed',
    message,
    file,
    line: line === undefined ? line : Number(line),
    cause: error,
  };
  return new DinistiqError([finding]);
}
