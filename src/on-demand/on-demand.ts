import Module from 'node:module';
import * as packages from './packages-on-demand.cjs';

type Packages = typeof packages;

const loaded = new Map<string, unknown>();

/** Loads a package at its first use. */
export function onDemand<Name extends Exclude<keyof Packages, 'default'>>(name: Name): ReturnType<Packages[Name]> {
  if (!loaded.has(name)) loaded.set(name, load(name));
  return loaded.get(name) as ReturnType<Packages[Name]>;
}

function load(name: Exclude<keyof Packages, 'default'>): unknown {
  // In a bundle that is an ES module, these packages ask a global `require` for Node's own modules.
  const lacksRequire = !('require' in globalThis);
  if (lacksRequire) Object.assign(globalThis, { require: Module.createRequire(process.execPath) });
  try {
    return packages[name]();
  } finally {
    if (lacksRequire) Reflect.deleteProperty(globalThis, 'require');
  }
}
