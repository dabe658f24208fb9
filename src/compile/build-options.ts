import { nearestManifest } from '../discover/host/manifests.js';

/** The compiler's numbers for a target and for kinds of module. They are the same in all versions. */
export const ES2022 = 9;
const ESNEXT = 99;
export const MODULE_KINDS = { commonjs: 1, module: ESNEXT };

/** Tools that build or run sources by rules of their own, or that rewrite path aliases. */
const OTHER_TOOLS =
  /\b(?:tsx|ts-node|ts-patch|tsc-alias|tsconfig-paths|module-alias|esbuild|swc|babel|webpack|rspack|vite|tsup|tsdown|rollup|rolldown|ncc|bun|deno|nest)\b/;

interface BuildOptions {
  target?: unknown;
  noEmit?: unknown;
  emitDeclarationOnly?: unknown;
}

/** A project's options, changed so that it gives JavaScript that Node can run, whoever else builds it. */
export function forEmitting(options: BuildOptions, folder: string): object {
  // tsx reads the same tsconfig.json, but emits no types.
  const isRunByTsx = /\btsx\b/.test(nearestManifest(folder)?.scripts?.['start'] ?? '');
  return {
    ...options,
    ...(options.target === ESNEXT && { target: ES2022 }),
    ...(isRunByTsx && { emitDecoratorMetadata: false }),
    noEmit: false,
    noEmitOnError: false,
    emitDeclarationOnly: false,
    sourceMap: false,
    inlineSourceMap: true,
  };
}

/** Whether a project runs what tsc writes, as far as its tsconfig.json and package.json tell. */
export function isBuiltByTscAlone({ noEmit, emitDeclarationOnly }: BuildOptions, folder: string): boolean {
  const { scripts = {}, dependencies, devDependencies } = nearestManifest(folder) ?? {};
  const words = [...Object.values(scripts), ...Object.keys({ ...dependencies, ...devDependencies })];
  return !noEmit && !emitDeclarationOnly && !words.some((text) => OTHER_TOOLS.test(text));
}
