import Module from 'node:module';
import { misuse } from '../problems/misuse.js';
import type * as optional from './optional-packages.cjs';
import { dotProperties, jsTokens } from './packages.cjs';

type Loaders = Omit<typeof optional, 'default'> & { dotProperties: typeof dotProperties; jsTokens: typeof jsTokens };

const loaders: Partial<Loaders> = { dotProperties, jsTokens };
const loaded = new Map<string, unknown>();

/** What the lean container says when it is asked for a package that it has not been given. */
const LACKING: Partial<Record<keyof Loaders, string>> = {
  yaml: "reads no YAML. Add import 'dinistiq/lean/yaml'",
  propertiesReader: "reads no .ini file, and has no container.properties. Add import 'dinistiq/lean/ini'",
  fastGlob: 'matches no globs. Name the folders',
  resolveExports: 'finds no package at the start. Declare it in a configuration root that dinistiq compile reads',
};

/** Makes further packages available. */
export function includePackages(further: Partial<Loaders>): void {
  Object.assign(loaders, further);
}

/** Throws the problem of a container that has been built without something. */
export function lacks(what: string): never {
  return misuse('left-out', `The container of dinistiq/lean ${what}, or import Dinistiq from 'dinistiq'.`);
}

/** Loads a package at its first use. */
export function onDemand<Name extends keyof Loaders>(name: Name): ReturnType<Loaders[Name]> {
  if (!loaded.has(name)) loaded.set(name, load(loaders[name] ?? lacks(LACKING[name]!)));
  return loaded.get(name) as ReturnType<Loaders[Name]>;
}

function load(loader: () => unknown): unknown {
  // In a bundle that is an ES module, these packages ask a global `require` for Node's own modules.
  const lacksRequire = !('require' in globalThis);
  if (lacksRequire) Object.assign(globalThis, { require: Module.createRequire(process.execPath) });
  try {
    return loader();
  } finally {
    if (lacksRequire) Reflect.deleteProperty(globalThis, 'require');
  }
}
