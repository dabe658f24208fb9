import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { resolveModule } from '../discover/host/resolution.js';
import { readConfigFiles, SCOPE_KEYS } from '../discover/roots/config-files.js';
import {
  exportedIn,
  isPath,
  locateFile,
  locatePackage,
  splitDeclaration,
  splitReference,
} from '../discover/scan/class-references.js';
import { isUnderRoots, locateUnderRoots } from '../discover/scan/rooted-paths.js';
import { scopePatterns, type ScopePattern } from '../discover/scan/scope-patterns.js';
import { didYouMean } from '../model/names.js';
import { problemsOf } from '../problems/error.js';
import type { Findings } from '../problems/findings.js';
import { showPlace, type Entry } from '../problems/places.js';
import { literalName } from '../properties/grammar.js';
import type { Compiler } from './compiler.js';
import type { Importable } from './exports.js';

/** What the declarations of every profile say. A deployment may turn any of them on. */
export interface Declarations {
  /** The lines that name a class or function. */
  references: { entry: Entry; specifier: string; name: string | undefined; args: string }[];
  patterns: ScopePattern[];
}

/** Reads the declarations of all profiles. */
export function readDeclarations(roots: readonly string[], findings: Findings): Declarations {
  const folders = roots.map((root) => join(root, 'profiles')).filter(existsSync);
  const profiles = [...new Set(folders.flatMap((folder) => readdirSync(folder)))].sort();
  const files = readConfigFiles(
    roots.map((folder) => ({ folder })),
    profiles,
    findings,
  ).declarations;
  const references = files
    .flatMap((file) => file.entries)
    .flatMap((entry) => {
      const [reference, args] = splitDeclaration(entry.value.trim());
      const [specifier, name] = splitReference(reference);
      const isValue = literalName(reference) !== undefined || reference.startsWith('$') || SCOPE_KEYS.has(entry.key);
      return isValue ? [] : { entry, specifier, name, args };
    });
  return { references, patterns: scopePatterns(files, findings.report) };
}

/** The files and packages that declarations name, so that a bundle holds them. */
export function declaredModules(
  { references }: Declarations,
  dirs: readonly string[],
  classNames: ReadonlySet<string>,
  { options, folder: project }: Compiler,
  { report }: Findings,
): Map<string, Importable['from']> {
  const modules = new Map<string, Importable['from']>();
  const firstUse = new Map<string, Entry>();
  for (const { entry, args, ...written } of references) {
    const isBuiltInWord =
      written.name === undefined && /^(?:Export|Beans)$/.test(written.specifier) && !classNames.has(written.specifier);
    const exported = isBuiltInWord && written.specifier === 'Export' ? exportedIn(args) : undefined;
    if (isBuiltInWord && exported === undefined) continue;
    const [specifier, name] = exported === undefined ? [written.specifier, written.name] : splitReference(exported);
    // The last part may be a static method.
    const namesClass = specifier
      .split('.')
      .slice(-2)
      .some((part) => classNames.has(part));
    if (name === undefined && !isPath(specifier) && namesClass) continue;
    const fileOf = (folder: string): string =>
      isUnderRoots(specifier)
        ? locateUnderRoots(specifier, dirs, 'sources')
        : (sourceOf(resolve(folder, specifier), options) ?? locateFile(specifier, folder));
    const { file, line, key: bean } = entry;
    try {
      const from = isPath(specifier) ? { file: fileOf(dirname(file!)) } : { specifier };
      const resolveFromAny = (): string | undefined =>
        [project, dirname(file!), process.cwd()]
          .map((folder) => resolveModule(specifier, folder, 'import'))
          .find(Boolean);
      // What the project's own "imports" name may not have been built yet.
      if ('specifier' in from && !specifier.startsWith('#') && locatePackage(specifier, resolveFromAny) === undefined) {
        report({
          code: 'unknown-class',
          message: `${bean} names no class in the sources, and no installed package.${didYouMean(specifier, classNames)}`,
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
export function sourceOf(file: string, { outDir, rootDir }: Compiler['options']): string | undefined {
  const inside = outDir === undefined ? '..' : relative(outDir, file);
  const roots = inside.startsWith('..') ? [] : rootDir ? [rootDir] : [join(outDir!, '../src'), join(outDir!, '..')];
  return [...roots.map((root) => join(root, inside)), file].map((path) => path.replace(/js$/, 'ts')).find(existsSync);
}
