import { basename, join, resolve, sep } from 'node:path';
import type { OmittedNames } from '../../model/omitted.js';
import type { SourceClass } from '../../model/source-types.js';
import { tokenOrigins, type AbstractClass } from '../../model/types.js';
import { fail } from '../../problems/error.js';
import type { ClassResolver } from './class-resolver.js';
import { isUnderRoots, stemOf } from './rooted-paths.js';

/** What `dinistiq compile` writes. Files of every released format stay readable. */
export interface Wiring {
  format: 1;
  /** Each `file` is relative to the project's folder. Classes are typed loosely, since a constructor may be private. */
  classes: readonly (SourceClass<object> & {
    class: { name: string };
    name: string;
    file: string;
    line: number;
    folders: readonly string[];
  })[];
  /** Further classes that points name, with their names in the source. */
  names?: readonly (readonly [{ name: string }, string])[];
  /** The files of the interfaces that share their name with another. */
  files?: readonly (readonly [object, string])[];
  /** What declarations name by path or package, by the text before the `#`. */
  modules?: Readonly<Record<string, object>>;
  /** What `--only` has left out. */
  omitted?: OmittedNames;
}

/** Turns the data in a generated wiring module into a `ClassResolver`. Only generated code calls this. */
export function defineWiring({
  format,
  classes,
  names = [],
  files = [],
  modules = {},
  omitted,
}: Wiring): ClassResolver {
  if (format !== 1)
    fail('stale-wiring', `This wiring has format ${format}, from a later dinistiq. Upgrade, or compile it again.`);
  // A minifier renames classes, and bean names and messages follow from these names.
  const restore = (type: { name: string }, name: string): void => {
    if (type.name !== name) Object.defineProperty(type, 'name', { value: name, configurable: true });
  };
  for (const [type, name] of names) restore(type, name);
  for (const [type, file] of files) tokenOrigins.set(type, resolve(file));
  const named = new Set(names.map(([type]) => type));
  for (const found of classes) {
    if (!named.has(found.class)) restore(found.class, found.name);
  }
  return {
    omitted,
    findClasses() {
      const here = join(process.cwd(), sep);
      // Tidying a path takes longer than all the rest that is done here for a class.
      const absolute = (file: string): string => (sep === '/' && /^\w/.test(file) ? here + file : resolve(file));
      return classes.map((source) => {
        const { class: type, name, file, line, folders } = source;
        return {
          class: type as AbstractClass,
          name,
          file: absolute(file),
          line,
          folders,
          source: source as SourceClass,
        };
      });
    },
    findModule(specifier) {
      if (Object.hasOwn(modules, specifier)) return modules[specifier];
      return isUnderRoots(specifier) ? moduleUnderRoots(stemOf(specifier), classes, modules) : undefined;
    },
  };
}

/** A declaration that was written after the wiring may spell the ending otherwise, or name the file of any class in it. */
function moduleUnderRoots(
  stem: string,
  classes: Wiring['classes'],
  modules: Readonly<Record<string, object>>,
): object | undefined {
  const known = Object.keys(modules).find((other) => isUnderRoots(other) && stemOf(other) === stem);
  if (known !== undefined) return modules[known];
  const inFile = classes.filter(({ folders, file }) => stemOf([...folders, basename(file)].join('/')) === stem);
  return inFile.length > 0 ? Object.fromEntries(inFile.map((found) => [found.name, found.class])) : undefined;
}
