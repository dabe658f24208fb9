import { resolve } from 'node:path';
import { isFile, isFolder } from '../discover/folders.js';
import { canonical } from '../discover/host/host.js';

/** A tsconfig.json, as a compiler has read it. */
export interface Project<Options = unknown> {
  options: Options;
  fileNames: readonly string[];
  projectReferences?: readonly { path: string }[] | undefined;
}

/**
 * The project to read some sources with. A tsconfig.json may have no files of its own, and only refer to those that have.
 * A compiler takes the files of a project that is referred to from its build, so references to the sources are dropped.
 */
export function projectFor<P extends Project>(
  config: string,
  sources: readonly string[],
  read: (config: string) => P,
): P {
  const top = read(config);
  const projects = new Map([[config, top]]);
  for (const { projectReferences = [] } of projects.values()) {
    for (const { path } of projectReferences) {
      const file = isFolder(path) ? resolve(path, 'tsconfig.json') : resolve(path);
      if (!projects.has(file) && isFile(file)) projects.set(file, read(file));
    }
  }
  const wanted = new Set(sources);
  const [owner = top, ...others] = [...projects.values()].filter(({ fileNames }) =>
    fileNames.some((file) => wanted.has(canonical(file))),
  );
  return others.length > 0 ? { ...owner, projectReferences: undefined } : owner;
}
