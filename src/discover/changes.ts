import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Discovery } from './discover.js';
import { isFolder, propertiesBelow, visibleNames } from './folders.js';

const DEEPEST = 8;

/**
 * A text that changes whenever a file changes that was read, or that would be. Links are followed, so it also shows
 * Kubernetes' swap of `..data` and an editor's rename. `newest` is the time of the latest change.
 */
export function stateOfFiles({ roots, flat }: Discovery): { text: string; newest: number } {
  try {
    const files = [
      ...roots.flatMap(({ folder }) => propertiesBelow(folder)),
      ...flat.paths.flatMap((path) => filesAt(path, 0)),
    ];
    const stats = files.map((file) => ({ file, ...statSync(file) }));
    const text = stats.map(({ file, ino, size, ctimeMs }) => `${file} ${ino} ${size} ${ctimeMs}`).join('\n');
    return { text, newest: stats.reduce((newest, { ctimeMs }) => Math.max(newest, ctimeMs), 0) };
  } catch (error) {
    // A file that goes or cannot be read is a change too, and the reload says what is wrong.
    return { text: String(error), newest: Date.now() };
  }
}

function filesAt(path: string, depth: number): string[] {
  if (!isFolder(path)) return existsSync(path) ? [path] : [];
  return depth < DEEPEST ? visibleNames(path).flatMap((name) => filesAt(join(path, name), depth + 1)) : [];
}
