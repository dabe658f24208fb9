import { basename, resolve } from 'node:path';
import type { FoundClass, SourceClass } from '../model/source-types.js';
import { fail } from '../problems/error.js';
import type { ClassResolver } from './class-resolver.js';
import { isUnderRoots, stemOf } from './rooted-paths.js';

/** What `dinistiq compile` writes. Files of every released format stay readable. */
export interface Wiring {
  format: 1;
  /** Each `file` is relative to the project's folder. Classes are typed loosely, since a constructor may be private. */
  classes: readonly (SourceClass<object> &
    Required<Omit<FoundClass, 'source' | 'class'>> & { class: { name: string } })[];
  /** Further classes that points name, with their names in the source. */
  names?: readonly (readonly [{ name: string }, string])[];
  /** What declarations name by path or package, by the text before the `#`. */
  modules?: Readonly<Record<string, object>>;
}

/** Turns the data in a generated wiring module into a `ClassResolver`. Only generated code calls this. */
export function defineWiring({ format, classes, names = [], modules = {} }: Wiring): ClassResolver {
  if (format !== 1)
    fail('stale-wiring', `This wiring has format ${format}, from a later dinistiq. Upgrade, or compile it again.`);
  // A minifier renames classes, and bean names and messages follow from these names.
  const restore = (type: { name: string }, name: string): void => {
    if (type.name !== name) Object.defineProperty(type, 'name', { value: name, configurable: true });
  };
  for (const [type, name] of names) restore(type, name);
  for (const found of classes) if (!names.some(([type]) => type === found.class)) restore(found.class, found.name);
  return {
    findClasses: () =>
      classes.map(({ class: type, name, file, line, folders, ...source }) => {
        return { class: type, name, file: resolve(file), line, folders, source } as FoundClass;
      }),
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
