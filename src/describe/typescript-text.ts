// What only TypeScript says of a class: `abstract`, `private`, a `?`. A deployment may lack these files.
import { existsSync, readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { NONE } from '../model/marks.js';
import type { FactSource, ScannedClass } from '../model/source-types.js';
import { classesIn, type ClassHead } from '../source/class-heads.js';
import { TYPESCRIPT } from '../source/lines.js';
import { mappedFile } from '../source/mapped-files.js';
import { likelySources } from './guesses.js';

/** A class in a TypeScript text. */
export interface ClassInTypeScript {
  readonly head: ClassHead;
  readonly text: string;
  readonly file: string;
  readonly source: Extract<FactSource, 'build' | 'sources'>;
}

/** Finds a class in the file that was scanned, in its declarations, in its source map, or else among the sources. */
export function findInTypeScript(found: ScannedClass): ClassInTypeScript | undefined {
  for (const behind of found.file === undefined ? NONE : textsBehind(found.file, found.folders?.length ?? 0)) {
    const head = classesIn(behind.text).find(({ name }) => name === found.name || name === found.class.name);
    if (head) return { ...behind, head };
  }
  return undefined;
}

function* textsBehind(script: string, depth: number): Iterable<Omit<ClassInTypeScript, 'head'>> {
  const declarations = script.replace(/\.([cm]?)jsx?$/, '.d.$1ts');
  if (existsSync(declarations)) yield { file: declarations, text: readFileSync(declarations, 'utf8'), source: 'build' };
  if (declarations === script) return;
  for (const { file, text, isEmbedded } of mappedFile(script)?.sources ?? NONE) {
    if (TYPESCRIPT.test(file)) yield { file, text, source: isEmbedded ? 'build' : 'sources' };
  }
  for (const file of likelySources(script, depth, sep)) {
    if (existsSync(file)) yield { file, text: readFileSync(file, 'utf8'), source: 'sources' };
  }
}
