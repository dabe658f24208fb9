import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { isPath, locateFile, locatePackage, splitDeclaration, splitReference } from '../discover/class-references.js';
import { readLayers } from '../discover/layers.js';
import { resolveModule } from '../discover/resolution.js';
import { problemsOf } from '../problems/error.js';
import type { Findings } from '../problems/findings.js';
import { showPlace, type Entry } from '../problems/places.js';
import { literalName } from '../properties/grammar.js';
import type { Compiler } from './compiler.js';
import type { Importable } from './exports.js';

/** Every declaration, of every profile, that names a class or function. A deployment may turn any of them on. */
export function readReferences(
  roots: readonly string[],
  findings: Findings,
): { entry: Entry; specifier: string; name: string | undefined }[] {
  const folders = roots.map((root) => join(root, 'profiles')).filter(existsSync);
  const profiles = [...new Set(folders.flatMap((folder) => readdirSync(folder)))].sort();
  return readLayers(
    roots.map((folder) => ({ folder })),
    profiles,
    findings,
  )
    .declarations.flatMap((file) => file.entries)
    .flatMap((entry) => {
      const [reference] = splitDeclaration(entry.value.trim());
      const [specifier, name] = splitReference(reference);
      return literalName(reference) || reference.startsWith('$') ? [] : { entry, specifier, name };
    });
}

/** The files and packages that declarations name, so that a bundle holds them. */
export function declaredModules(
  references: ReturnType<typeof readReferences>,
  classNames: ReadonlySet<string>,
  { options, folder: project }: Compiler,
  { report }: Findings,
): Map<string, Importable['from']> {
  const modules = new Map<string, Importable['from']>();
  const firstUse = new Map<string, Entry>();
  for (const { entry, specifier, name } of references) {
    if (name === undefined && !isPath(specifier) && classNames.has(specifier.split('.').at(-1)!)) continue;
    const { file, line, key: bean } = entry;
    try {
      const from = isPath(specifier)
        ? { file: sourceOf(resolve(dirname(file!), specifier), options) ?? locateFile(specifier, dirname(file!)) }
        : { specifier };
      const resolveFromAny = (): string | undefined =>
        [project, dirname(file!), process.cwd()]
          .map((folder) => resolveModule(specifier, folder, 'import'))
          .find(Boolean);
      // What the project's own "imports" name may not have been built yet.
      if ('specifier' in from && !specifier.startsWith('#') && locatePackage(specifier, resolveFromAny) === undefined) {
        report({
          code: 'unknown-class',
          message: `${bean} names no class in the sources, and no installed package.`,
          bean,
          file,
          line,
        });
      } else if (modules.has(specifier) && JSON.stringify(modules.get(specifier)) !== JSON.stringify(from)) {
        const message = `The same path means another file at ${showPlace(firstUse.get(specifier)!)}. Spell one of them differently.`;
        report({ code: 'unknown-class', message, bean, file, line });
      } else modules.set(specifier, from);
      firstUse.set(specifier, entry);
    } catch (error) {
      for (const problem of problemsOf(error)) report({ ...problem, bean, file, line });
    }
  }
  return modules;
}

/** The TypeScript file that a path into the build's output comes from. */
function sourceOf(file: string, { outDir, rootDir }: Compiler['options']): string | undefined {
  const inside = outDir === undefined ? '..' : relative(outDir, file);
  const roots = inside.startsWith('..') ? [] : rootDir ? [rootDir] : [join(outDir!, '../src'), join(outDir!, '..')];
  return [...roots.map((root) => join(root, inside)), file].map((path) => path.replace(/js$/, 'ts')).find(existsSync);
}
