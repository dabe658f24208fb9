import { dirname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { remembered } from '../../model/maps.js';
import { unlessStalled } from '../../model/stall.js';
import { isObject } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import { TYPESCRIPT } from '../../source/lines.js';
import {
  asHostSpells,
  canonical,
  canOnlyRequire,
  isJest,
  requireFrom,
  runner,
  runnerModules,
  type Exports,
  type LoadingStyle,
} from './host.js';
import { loadError, neverLoads } from './load-errors.js';
import { nearestManifest } from './manifests.js';
import { loads, nestedContainerError, type Load } from './nested-containers.js';

/** A top-level await that lasts this long is taken for one that never ends, even though timers keep the process alive. */
const PATIENCE = 60_000;
/** Node parses the importer's URL for each import, and a batch's URL holds its whole text, so a larger one is slower. */
const BATCH = 50;
const NEEDS_IMPORT = new Set<unknown>(['ERR_REQUIRE_ASYNC_MODULE', 'ERR_REQUIRE_CYCLE_MODULE', 'ERR_REQUIRE_ESM']);
const ONLY_AWAITED_IN_JEST = 'counts as an ES module, which Jest loads only asynchronously';

/** Bun and Deno read TypeScript themselves, and `require` gives the same module there as `import`. */
const isNode = !('Bun' in globalThis || 'Deno' in globalThis);

/** Whether a file is an ES module by its ending or its package. `known` has the answers for folders. */
export function isEsmFile(file: string, known = new Map<string, boolean>()): boolean {
  if (!isAbsolute(file) || /\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  const folder = dirname(file);
  return remembered(known, folder, () => nearestManifest(folder)?.type === 'module');
}

/** Loads modules so that their classes are the ones that the application itself imports. */
export class Loader {
  /** How each module was loaded. */
  readonly styles = new Map<string, LoadingStyle>();
  readonly #isModuleFolder = new Map<string, boolean>();
  readonly #preloaded = new Map<string, Exports>();
  #hasRequiredSources: boolean | undefined;
  #require: NodeJS.Require | undefined;

  /**
   * Imports the ES modules among these files in batches, in their order, which takes half the time of one by one.
   * If that fails, `load` meets the same failure again, and can then name the file.
   */
  async preload(candidates: readonly string[]): Promise<void> {
    if (isJest || runner.import || !isNode) return;
    const files = candidates.filter(
      (file) => this.#isImported(file) && !runnerModules.has(file) && !nestedContainerError(file),
    );
    for (let from = 0; from < files.length; from += BATCH) {
      const batch = files.slice(from, from + BATCH);
      const lines = batch.map((file, index) => `export*as m${index} from${JSON.stringify(urlOf(file))};`);
      const url = `data:text/javascript,${lines.join('').replace(/[%#?]/g, encodeURIComponent)}`;
      const all = await awaited(batch, () => importUrl(url)).catch(() => undefined);
      if (!all) return;
      batch.forEach((file, index) => this.#preloaded.set(file, all[`m${index}`] as Exports));
    }
  }

  /** Takes a canonical path. Throws or rejects with a problem that names the file. */
  load(file: string, canWait: boolean): Exports | Promise<Exports> {
    const caught = nestedContainerError(file);
    if (caught) throw caught;
    this.styles.set(file, 'import');
    const ofRunner = runnerModules.get(file);
    // Asking the runner anew also finds what a test has mocked since.
    const ready = this.#preloaded.get(file) ?? (canWait && ofRunner?.load ? undefined : ofRunner?.exports);
    if (ready) return ready;

    const isSource = TYPESCRIPT.test(file);
    const { import: importByRunner } = runner;
    if (ofRunner?.load) return imported(file, canWait, ofRunner.load, 'has to be awaited');
    if (importByRunner && (isSource || (canWait && this.#isImported(file)))) {
      return imported(
        file,
        canWait,
        () => importByRunner(file),
        'lies outside the folders that the plugin dinistiq/vite is told to scan',
      );
    }
    const importByHost = (why: string): Promise<Exports> => imported(file, canWait, () => importUrl(urlOf(file)), why);
    // Jest's require() may compile an ES module to CommonJS, which gives a second copy of each class.
    if (isJest && !canOnlyRequire && (canWait || isSource || isEsmFile(file, this.#isModuleFolder))) {
      return importByHost(ONLY_AWAITED_IN_JEST);
    }
    // require() passes by loader hooks, such as those of tsx, and would then give a second copy of each class.
    if ((canWait || (isSource && isNode)) && this.#isImported(file)) {
      return importByHost('is TypeScript in an ES module project, which only import() loads as one copy');
    }
    const why = isJest ? ONLY_AWAITED_IN_JEST : 'uses top-level await, or imports a module that is still loading';
    return this.#required(file) ?? importByHost(why);
  }

  /** Like `load`, for what a package specifier has resolved to. A test runner knows its mocks by the specifier. */
  loadPackage(
    specifier: string,
    { file, from }: { file: string; from: string },
    canWait: boolean,
  ): Exports | Promise<Exports> {
    const mock = runnerModules.get(specifier);
    const { import: importByRunner } = runner;
    if (mock?.exports && !canWait) return mock.exports;
    if (importByRunner && canWait) return imported(file, canWait, mock?.load ?? (() => importByRunner(file)), '');
    if (!canOnlyRequire) return this.load(isAbsolute(file) ? canonical(file) : file, canWait);
    try {
      return exportsOf(requireFrom(join(from, 'dinistiq-resolver.cjs'))(specifier));
    } catch (error) {
      throw loadError(file, error);
    }
  }

  /** Gives nothing for a module that only `import` can load. */
  #required(file: string): Exports | undefined {
    const load = { files: [file] };
    loads.add(load);
    try {
      this.#require ??= requireFrom(resolve(file));
      const loaded: unknown = this.#require(asHostSpells(file));
      const caught = nestedContainerError(file);
      if (caught) throw caught;
      if (!isModuleNamespaceObject(loaded)) this.styles.set(file, 'require');
      return exportsOf(loaded);
    } catch (error) {
      if (NEEDS_IMPORT.has((error as NodeJS.ErrnoException | undefined)?.code) && !canOnlyRequire) return undefined;
      throw loadError(file, error);
    } finally {
      loads.delete(load);
    }
  }

  /** Whether the application gets a file by `import`. Jest has rules of its own. */
  #isImported(file: string): boolean {
    if (isJest || !isEsmFile(file, this.#isModuleFolder)) return false;
    if (!TYPESCRIPT.test(file) || !isNode) return true;
    // mocha loads tests by require() where it can, and tsx then compiles them and all that they import to CommonJS.
    this.#hasRequiredSources ??= Object.keys(requireFrom(file).cache).some(
      (other) => TYPESCRIPT.test(other) && isEsmFile(other, this.#isModuleFolder),
    );
    return !this.#hasRequiredSources;
  }
}

function urlOf(file: string): string {
  return isAbsolute(file) ? pathToFileURL(asHostSpells(file)).href : file;
}

function importUrl(url: string): Promise<Exports> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ url);
}

/** `why` says what keeps the module from being loaded synchronously. */
function imported(file: string, canWait: boolean, load: () => Promise<Exports>, why: string): Promise<Exports> {
  if (!canWait)
    fail('async-required', `This module ${why}. Use await Dinistiq.create(...), or wiring from dinistiq compile.`, {
      file,
    });
  return awaited([file], () =>
    load().catch((error: unknown) => {
      throw loadError(file, error);
    }),
  );
}

function exportsOf(loaded: unknown): Exports {
  const isCompiledEsm = isObject(loaded) && Object.hasOwn(loaded, '__esModule');
  if (isCompiledEsm || isModuleNamespaceObject(loaded)) return loaded as Exports;
  return Object.create(null, {
    ...(isObject(loaded) && Object.getOwnPropertyDescriptors(loaded)),
    default: { value: loaded, enumerable: true },
  });
}

/** Waits for an import, unless it can never end or one of its modules makes a container. */
async function awaited(files: readonly string[], start: () => Promise<Exports>): Promise<Exports> {
  const stuck = (): Error => neverLoads(files[0]);
  const load: Load = { files };
  const interrupted = new Promise<never>((_, reject) => {
    load.interrupt = reject;
  });
  const timer = setTimeout(() => load.interrupt?.(stuck()), PATIENCE);
  // A test's fake timers are numbers.
  timer.unref?.();
  loads.add(load);
  try {
    return await unlessStalled(Promise.race([start(), interrupted]), stuck);
  } finally {
    clearTimeout(timer);
    loads.delete(load);
  }
}
