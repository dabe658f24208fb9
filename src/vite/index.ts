import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { requestCut } from '../compile/cutting.js';
import { isFolder, propertiesBelow } from '../discover/folders.js';
import { isInstalled } from '../discover/host/host.js';
import { owningManifest } from '../discover/host/manifests.js';
import { beanPackage } from '../discover/modules/packages.js';
import { installedManifest } from '../discover/host/resolution.js';
import { includePackages } from '../on-demand/on-demand.js';
import { fastGlob, resolveExports } from '../on-demand/optional-packages.cjs';
import { makesContainer, mockModule, sourcesModule } from './virtual-modules.js';

/** The options of the plugin. Paths start at Vite's root. */
export interface PluginOptions {
  /** The folders that the tests' containers scan, from Vite's root. */
  scan: string | readonly string[];
  /** Globs not to load. */
  exclude?: string | readonly string[];
  /** Gives those containers just these beans and what they can need, as `dinistiq compile --only` does. Other modules are not loaded. */
  only?: string | readonly string[];
}

/** The part of Vite's `Plugin` that is used, so that these types need no Vite. */
export interface VitePlugin {
  /** The plugin's name. */
  name: string;
  /** Makes the plugin run after TypeScript has been compiled. */
  enforce: 'post';
  /** Learns the project's root. */
  configResolved(config: { root: string }): void;
  /** Claims the name of that module. */
  resolveId(id: string): string | undefined;
  /** Gives the module that imports the scanned classes. */
  load(id: string): string | Promise<string> | undefined;
  /** Adds its import to each module that makes a container. */
  transform(code: string, id: string): { code: string; map: null } | undefined;
}

interface ModuleGraph {
  getModuleById(id: string): unknown;
  invalidateModule(module: unknown): void;
}

interface DevServer {
  watcher: { on(event: 'add' | 'unlink' | 'change', listener: (file: string) => void): unknown };
  moduleGraph: ModuleGraph;
  environments?: Record<string, { moduleGraph: ModuleGraph }>;
}

includePackages({ fastGlob, resolveExports });

const SOURCES = 'virtual:dinistiq-sources';
const PACKAGES = 'virtual:dinistiq-packages';
const MOCK = 'virtual:dinistiq-mock/';
const MOCKED_PACKAGE = /\bvi(?:test)?\.mock\(\s*(?:import\(\s*)?["']([^"'./][^"']*)["']/g;

/**
 * Lets an installed dinistiq scan TypeScript sources under vitest, and get the very classes that the tests import.
 * A module that makes a container is given an import of those sources, which the scan then finds loaded.
 */
export default function dinistiq(options: PluginOptions): VitePlugin {
  const { scan, exclude = [], only } = options;
  let root = process.cwd();
  const plugin: VitePlugin & { configureServer(server: DevServer): void } = {
    name: 'dinistiq',
    enforce: 'post',
    configResolved(config) {
      ({ root } = config);
    },
    configureServer(server) {
      for (const event of ['add', 'unlink', 'change'] as const) server.watcher.on(event, () => forgetSources(server));
    },
    resolveId: (id) => (id.startsWith('virtual:dinistiq-') ? `\0${id}` : undefined),
    load(id) {
      if (id === `\0${SOURCES}`) {
        const sources = { dirs: [scan].flat().map((dir) => resolve(root, dir)), exclude: [exclude].flat() };
        if (only === undefined) return sourcesModule(sources.dirs, sources.exclude);
        const cutting = requestCut({ ...sources, only: [only].flat() }, root);
        return cutting.then((cut) => sourcesModule(sources.dirs, sources.exclude, cut));
      }
      if (id === `\0${PACKAGES}`) return sourcesModule(linkedPackageFolders(root), []);
      return id.startsWith(`\0${MOCK}`) ? mockModule(decodeURIComponent(id.slice(MOCK.length + 1))) : undefined;
    },
    transform(code, id) {
      if (id.includes('/node_modules/') || id.startsWith('\0')) return undefined;
      const hasContainer = makesContainer(code);
      const mocked = [...code.matchAll(MOCKED_PACKAGE)].map(([, name = '']) => name);
      const imports = mocked
        .filter((name) => hasContainer || isDeclared(name, root))
        .map((name) => MOCK + encodeURIComponent(name));
      if (hasContainer) imports.push(SOURCES);
      if (hasContainer && /\bpackages\b/.test(code)) imports.push(PACKAGES);
      if (imports.length === 0) return undefined;
      // At the end, so that no line moves. Imports are hoisted.
      return { code: [code, ...imports.map((name) => `import ${JSON.stringify(name)};`)].join('\n'), map: null };
    },
  };
  return plugin;
}

/** In watch mode, the list of sources has to be made anew when a file comes or goes. */
function forgetSources({ moduleGraph, environments = {} }: DevServer): void {
  for (const graph of [moduleGraph, ...Object.values(environments).map((environment) => environment.moduleGraph)]) {
    for (const module of [SOURCES, PACKAGES].map((id) => graph.getModuleById(`\0${id}`))) {
      if (module) graph.invalidateModule(module);
    }
  }
}

/** vitest loads a workspace's packages itself, and leaves installed ones to Node. */
function linkedPackageFolders(root: string): string[] {
  const { dependencies, devDependencies } = owningManifest(root) ?? {};
  return Object.keys({ ...dependencies, ...devDependencies })
    .flatMap((name) => installedManifest(name, root) ?? [])
    .filter((manifest) => manifest.dinistiq && !isInstalled(manifest.folder))
    .flatMap((manifest) => beanPackage(manifest).scan.filter(isFolder));
}

function isDeclared(name: string, root: string): boolean {
  return propertiesBelow(join(root, 'config')).some((file) => readFileSync(file, 'utf8').includes(name));
}
