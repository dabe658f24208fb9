import { dirname } from 'node:path';
import type { Compiler } from '../../compile/compiler.js';
import type { Script } from '../../compile/scripts.js';
import { nearestManifest } from '../../discover/host/manifests.js';
import { installedManifest, packageName } from '../../discover/host/resolution.js';
import type { ProjectKey } from '../project-key.js';

/** The way out of every doubt about the build. */
export const USE_START = 'Or check the start itself: dinistiq check -- <start command>';

/** What is known of how the sources come to run. A member is `undefined` where nobody has stated it. */
export interface Build {
  /** Whether what runs follows path aliases and imports without endings, and loads files that tsconfig.json leaves out. */
  resolvesAliases: boolean | undefined;
  /** Whether it is certain that what runs has the emitted types that the check has. */
  areTypesCertain: boolean;
  /** Whether the wiring module is written anew before a start. */
  compilesWiring: boolean | undefined;
}

/** What package.json states. A project without scripts and without other packages has nothing but tsc. */
export function buildOf({ emitsTypes, resolvesAliases, wiring }: ProjectKey, { options, folder }: Compiler): Build {
  const { scripts, dependencies, devDependencies } = nearestManifest(folder) ?? {};
  const names = Object.keys({ ...scripts, ...dependencies, ...devDependencies });
  const hasOnlyTsc = names.every((name) => /^(?:dinistiq|typescript|@types\/.*)$/.test(name));
  const withOnlyTsc = hasOnlyTsc ? false : undefined;
  return {
    resolvesAliases: resolvesAliases ?? (options.noEmit || options.emitDeclarationOnly || withOnlyTsc),
    areTypesCertain: emitsTypes !== undefined || hasOnlyTsc,
    compilesWiring: wiring !== undefined || withOnlyTsc,
  };
}

/** The imports that Node could not follow in what tsc writes, since that rewrites no path alias and adds no ending. */
export function importsBeyondTsc(scripts: ReadonlyMap<string, Script>): { file: string; specifier: string }[] {
  const isFollowed = (specifier: string, file: string, { format }: Script): boolean => {
    if (specifier.startsWith('.')) return format === 'commonjs' || /\.[cm]?[jt]sx?$/.test(specifier);
    const folder = dirname(file);
    const { name, imports } = nearestManifest(folder) ?? {};
    if (specifier.startsWith('#')) return imports !== undefined;
    return packageName(specifier) === name || installedManifest(packageName(specifier), folder) !== undefined;
  };
  return [...scripts].flatMap(([file, script]) =>
    Object.keys(script.imports).flatMap((specifier) =>
      isFollowed(specifier, file, script) ? [] : { file, specifier },
    ),
  );
}
