import Module from 'node:module';
import { join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Compiler } from '../../compile/compiler.js';
import { sourceOf } from '../../compile/declared-modules.js';
import { spellingsOf, type Script } from '../../compile/scripts.js';
import { requireFrom, runner, runnerModules } from '../../discover/host/host.js';
import { isEsmFile } from '../../discover/host/loader.js';
import { self } from '../../compile/package-files.js';

interface Hooks {
  initialize(data: object): void;
  sourceFor(specifier: string, importer: string): string | undefined;
}

type Compilable = NodeJS.Module & { _compile(text: string, file: string): void };

/** The first release of Node that wants `registerHooks` in place of `register`. */
const SYNCHRONOUS_HOOKS = 25;

/** Lets `import`, `require` and the scan load these sources, also where a path names the file that a build would write. */
export async function loadFromMemory(scripts: ReadonlyMap<string, Script>, compiler: Compiler): Promise<void> {
  const sources = new Map(
    [...scripts.keys()].flatMap((file) => spellingsOf(file, compiler.options).map((path) => [path, file])),
  );
  const data = { scripts, sources };
  const url = pathToFileURL(join(self.folder, 'assets/source-hooks.js'));
  const hooks: Hooks = await import(url.href);
  hooks.initialize(data);
  process.setSourceMapsEnabled(true);

  const { registerHooks } = Module as { registerHooks?(hooks: object): void };
  if (registerHooks && Number.parseInt(process.versions.node) >= SYNCHRONOUS_HOOKS) registerHooks(hooks);
  else {
    // The hooks run in another thread, which takes time to start.
    if ([...scripts.values()].some(({ format, text }) => format === 'module' || text.includes('import(')))
      Module.register(url, { data: { ...data, isRequireExtended: true } });
    extendRequire(scripts, hooks);
  }

  // No start finds a declared file beside its source, unless the build writes it there.
  const { options } = compiler;
  const isBesideSource = (file: string): boolean =>
    options.outDir !== undefined && !file.startsWith(resolve(options.outDir) + sep);
  runner.sourceOf = (file) => (isBesideSource(file) ? undefined : (sources.get(file) ?? sourceOf(file, options)));
  const folders = new Map<string, boolean>();
  for (const [file, { format }] of scripts) {
    // A project for a bundler has ES modules, whatever its package.json says.
    if (format === 'module' && !isEsmFile(file, folders))
      runnerModules.set(file, { load: () => import(pathToFileURL(file).href) });
  }
}

function extendRequire(scripts: ReadonlyMap<string, Script>, hooks: Hooks): void {
  const { extensions } = requireFrom(join(self.folder, 'package.json'));
  for (const ending of ['.ts', '.cts', '.tsx', '.js', '.cjs', '.jsx']) {
    const otherwise = extensions[ending] ?? extensions['.js'];
    extensions[ending] = (module, file) => {
      const script = scripts.get(file);
      if (!script) return otherwise?.(module, file);
      const hostsRequire = module.require.bind(module);
      module.require = (specifier: string) => hostsRequire(hooks.sourceFor(specifier, file) ?? specifier);
      return (module as Compilable)._compile(script.text, file);
    };
  }
}
