import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { NONE } from '../model/marks.js';
import type { ScannedClass } from '../model/source-types.js';
import { mappedFile } from '../problems/source-maps.js';
import { codeOnly, TYPESCRIPT } from '../problems/source-text.js';
import { isFile } from './folders.js';

/**
 * Whether a class is declared `abstract`; `undefined` if nothing tells. JavaScript has no trace of that word, so this
 * looks at compiled wiring, and then for the source or the declarations of the class's file.
 */
export function isAbstract(
  found: ScannedClass,
  effort: 'with-maps' | 'without-maps' = 'with-maps',
): boolean | undefined {
  if (found.source) return found.source.abstract;
  for (const text of found.file === undefined ? NONE : textsBehind(found.file, found.folders ?? NONE, effort)) {
    const code = codeOnly(text);
    for (const [, modifier, name] of code.matchAll(/\b(abstract\s+)?class\s+([\p{ID_Continue}$]+)/gu)) {
      if (name === found.name || name === found.class.name) return modifier !== undefined;
    }
  }
  return undefined;
}

function* textsBehind(
  file: string,
  folders: readonly string[],
  effort: 'with-maps' | 'without-maps',
): Iterable<string> {
  const declarations = file.replace(/\.([cm]?)jsx?$/, '.d.$1ts');
  if (isFile(declarations)) yield readFileSync(declarations, 'utf8');
  if (declarations === file) return;
  for (const source of likelySources(file, folders.length)) {
    if (isFile(source)) yield readFileSync(source, 'utf8');
  }
  const mapped = effort === 'with-maps' ? mappedFile(file)?.sources : undefined;
  yield* (mapped ?? NONE).filter((source) => TYPESCRIPT.test(source.file)).map(({ text }) => text);
}

/** A build's folder stands in the place of `src`, or above it. `depth` folders lie between the scan root and the file. */
function likelySources(file: string, depth: number): string[] {
  const segments = file.replace(/js(x?)$/, 'ts$1').split(sep);
  const root = segments.length - depth - 2;
  const positions = [root, root - 1, root - 2].filter((position) => position > 0);
  const moved = positions.flatMap((position) => [segments.with(position, 'src'), segments.toSpliced(position, 1)]);
  return [segments, ...moved].map((path) => path.join(sep));
}
