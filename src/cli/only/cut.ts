import type { Cut } from '../../compile/cutting.js';
import type { ScannedDescription } from '../../describe/descriptions.js';
import type { Dirs, Options } from '../../discover/options.js';
import { NONE } from '../../model/marks.js';
import { didYouMean } from '../../model/names.js';
import { runAwaiting } from '../../model/task.js';
import { ancestry, isClass, type AbstractClass } from '../../model/types.js';
import { prepare, type Prepared } from '../../prepare.js';
import { DinistiqError, fail } from '../../problems/error.js';
import { alphabetical } from '../../problems/places.js';
import { knownProfiles } from '../../define/unused.js';
import { Needs } from './needs.js';

/** The files that a file imports when it runs. Without it, any file may be loaded. */
export type ImportsOf = ((file: string) => readonly string[]) | undefined;

/** Loads the whole application once for each profile, and keeps what the beans and classes in `only` can need. */
export async function cutFor(
  only: readonly string[],
  dirs: Dirs,
  options: Options,
  importsOf: ImportsOf,
): Promise<Cut> {
  // The result must not depend on this machine's environment.
  const load = (profiles: string[]): Promise<Prepared> =>
    runAwaiting(prepare(dirs, {}, { ...options, profiles, env: {}, envFiles: [], strict: false, onWarning() {} }));
  const plain = await load([]);
  const profiles = [...knownProfiles(plain.discovery, plain.defined.definitions)].sort(alphabetical);
  const all = [plain];
  for (const profile of plain.discovery.configFiles.profiles) all.push(await load([profile]));
  const unloaded = plain.problems.filter(({ code }) => code === 'load-failed');
  if (unloaded.length > 0) throw new DinistiqError(unloaded);

  const { scanned } = plain.classes;
  const needs = new Needs(
    all.map(({ defined }) => defined),
    plain.classes,
  );
  const listed = only.flatMap((name) => keepListed(name, needs, scanned));
  const kept = keptClasses(listed, needs, scanned, importsOf);
  const pathOf = ({ found }: ScannedDescription): string => [...(found.folders ?? NONE), found.name].join('/');
  return {
    classes: [...kept].map(({ found }) => ({ file: found.file ?? '', name: found.name })),
    omitted: {
      beans: [...needs.byName.keys()].filter((name) => !needs.kept.has(name)).sort(alphabetical),
      classes: scanned
        .filter((it) => !kept.has(it))
        .map(pathOf)
        .sort(alphabetical),
      profiles,
    },
  };
}

/** Keeps the beans that a name or pattern means. Gives the class that it names instead. */
function keepListed(name: string, needs: Needs, scanned: readonly ScannedDescription[]): ScannedDescription[] {
  const beans = needs.fitting(name);
  needs.keep(beans);
  if (beans.length > 0) return [];
  const classes = scanned.filter(({ found, beanName }) => name === found.name || name === beanName);
  if (classes.length === 0) {
    const advice = didYouMean(name, needs.byName.keys()) || ' dinistiq graph shows the beans.';
    fail(
      'missing-bean',
      `The option only asks for ${name}, and no bean or class has that name in any profile.${advice}`,
    );
  }
  for (const { type, beanName } of classes) {
    needs.keep([beanName]);
    needs.keepFor(type);
  }
  return classes;
}

/** The classes of the beans that are kept, and those that are no beans and are loaded with them in any case. */
function keptClasses(
  listed: readonly ScannedDescription[],
  needs: Needs,
  scanned: readonly ScannedDescription[],
  importsOf: ImportsOf,
): Set<ScannedDescription> {
  const classesOf = (names: Iterable<string>): AbstractClass[] =>
    [...names]
      .flatMap((name) => needs.byName.get(name) ?? [])
      .flatMap(({ class: type, recipe }) => [
        type,
        'receiver' in recipe && recipe.receiver,
        'value' in recipe && recipe.value,
      ])
      .filter(isClass);
  const ofBeans = new Set(classesOf(needs.byName.keys()));
  let kept = new Set<ScannedDescription>();
  // A class that is loaded gets its static members, and those may need further beans.
  for (let count = -1; count < needs.kept.size;) {
    count = needs.kept.size;
    const used = [...listed.map(({ type }) => type), ...classesOf(needs.kept)];
    // An extension may convert a setting to its member's class.
    const ofSettings = used
      .flatMap((type) => Object.values(needs.classes.of(type).shape.sourceMembers ?? {}))
      .flatMap(({ type, parameters = NONE }) => [type, ...parameters.map((it) => it.type)])
      .filter((type) => isClass(type) && !ofBeans.has(type));
    const types = new Set([...used.flatMap(ancestry), ...ofSettings]);
    const needed = scanned.filter(({ type }) => types.has(type));
    const files = new Set(needed.map(({ found }) => found.file ?? ''));
    for (const file of files) for (const imported of importsOf?.(file) ?? NONE) files.add(imported);
    const loaded = scanned.filter(({ found }) => !importsOf || files.has(found.file ?? ''));
    const withStatics = loaded.filter(({ shape }) => shape.statics.length > 0);
    for (const { type, beanName, hasScope } of withStatics) {
      needs.keepForStatics(type);
      if (hasScope) needs.keep([beanName]);
    }
    const plainOnes = loaded.filter(({ type, found }) => files.has(found.file ?? '') && !ofBeans.has(type));
    kept = new Set([...needed, ...withStatics, ...plainOnes]);
  }
  return kept;
}
