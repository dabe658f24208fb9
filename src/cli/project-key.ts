import { join, resolve } from 'node:path';
import { nearestManifest } from '../discover/host/manifests.js';
import { didYouMean } from '../model/names.js';
import { fail } from '../problems/error.js';

/** The `dinistiq` key of package.json, with its paths made absolute. */
export interface ProjectKey {
  /** The folder of that package.json. */
  folder: string;
  scan: string[] | undefined;
  config: string[] | undefined;
  envFiles: string[] | undefined;
  exclude: string[] | undefined;
  external: string[] | undefined;
  profiles: string[] | undefined;
  packages: string[] | 'auto' | undefined;
  strict: boolean | undefined;
  /** The command that starts the application, for a shell. */
  start: string | undefined;
  /** Whether what runs has emitted types. */
  emitsTypes: boolean | undefined;
  /** Whether what runs follows path aliases and imports without endings. */
  resolvesAliases: boolean | undefined;
  /** The wiring module that the build compiles anew. */
  wiring: string | undefined;
}

// prettier-ignore
const KINDS: Record<string, 'string' | 'boolean' | 'any'> = {
  scan: 'any', config: 'any', envFiles: 'any', exclude: 'any', external: 'any', profiles: 'any', packages: 'any', strict: 'any',
  start: 'string', emitsTypes: 'boolean', resolvesAliases: 'boolean', wiring: 'string',
};

/** The key of the nearest package.json. */
export function projectKey(): ProjectKey {
  const { folder = process.cwd(), dinistiq: given = {} } = nearestManifest(process.cwd()) ?? {};
  const file = join(folder, 'package.json');
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(KINDS, key))
      fail('bad-file', `The "dinistiq" key has no member ${key}.${didYouMean(key, Object.keys(KINDS))}`, { file });
    if (KINDS[key] !== 'any' && typeof value !== KINDS[key])
      fail('bad-file', `The member ${key} of the "dinistiq" key takes a ${KINDS[key]}.`, { file });
  }
  const list = (value: unknown): string[] | undefined => (value === undefined ? undefined : [value].flat().map(String));
  const paths = (value: unknown): string[] | undefined => list(value)?.map((path) => resolve(folder, path));
  return {
    ...(given as unknown as ProjectKey),
    folder,
    scan: paths(given.scan),
    config: paths(given.config),
    envFiles: paths(given['envFiles']),
    exclude: list(given['exclude']),
    external: list(given['external']),
    profiles: list(given['profiles']),
    wiring: paths(given['wiring'])?.[0],
  };
}
