import { Descriptions } from '../describe/descriptions.js';
import type { Discovery } from '../discover/discover.js';
import type { ConfigFile } from '../discover/roots/config-files.js';
import { whereItBelongs } from '../discover/roots/unread-files.js';
import type { BeanDefinition } from '../model/definitions.js';
import { didYouMean, didYouRename, nearest, suggest, whyRenamed } from '../model/names.js';
import type { Details } from '../problems/error.js';
import { shortPath } from '../problems/places.js';
import type { Report } from '../problems/problem.js';

/** The names that settings can be for: those of beans, and of classes that `createBean` may be given. */
export function settableNames(definitions: readonly BeanDefinition[], { scanned, omitted }: Descriptions): Set<string> {
  return new Set([
    ...omitted.settable,
    ...definitions.map((bean) => bean.name),
    ...definitions.flatMap((bean) => bean.factory?.name ?? []),
    ...scanned.map(({ beanName }) => beanName),
  ]);
}

function placeOf({ file, isShared, entries: [entry] }: ConfigFile): Details {
  return isShared ? { file, line: entry?.line, entry } : { file };
}

/** Warns of settings for no bean, and of files that lie beside the folders that are read. */
export function warnOfUnusedFiles(
  { configFiles, flat }: Discovery,
  classes: Descriptions,
  definitions: readonly BeanDefinition[],
  beanOf: (file: ConfigFile) => string,
  warn: Report,
): void {
  if (configFiles.beans.length + configFiles.defaults.length + configFiles.unread.length === 0) return;
  const names = settableNames(definitions, classes);
  // Only classes that no scan has found can come from a bundle.
  const listedNames = classes.scanned.flatMap(({ found }) => (found.file === undefined ? found.name : []));
  const unconfigured = (): string[] =>
    [...names].filter((name) => !configFiles.beans.some((file) => beanOf(file) === name));
  for (const unread of configFiles.unread) {
    const advice = flat.reads(unread.path) ? undefined : whereItBelongs(unread, (name) => names.has(name));
    if (advice) warn({ code: 'unused-file', message: `This is not read. ${advice}`, file: unread.path });
  }
  for (const file of configFiles.beans) {
    if (names.has(beanOf(file))) continue;
    const advice =
      whyRenamed(file.name, listedNames) || didYouMean(file.name, names) || didYouRename(file.name, unconfigured());
    const message = `No bean or scanned class is named ${file.name}, so these settings are not used.${advice}`;
    warn({ code: 'unused-file', message, ...placeOf(file) });
  }
  // Defaults may be for a name that is given to createBean, so only a slip is worth a word.
  for (const file of configFiles.defaults) {
    const isOwn = file.root.module === undefined && file.root.package === undefined;
    if (!isOwn || names.has(beanOf(file))) continue;
    const meant = nearest(file.name, names);
    const isSlip = meant !== undefined && file.name.replace(/\d/g, '') !== meant.replace(/\d/g, '');
    const advice = whyRenamed(file.name, listedNames) || (isSlip ? suggest(file.name, meant) : '');
    if (!advice) continue;
    const message = `No bean or scanned class is named ${file.name}, so these settings are not used.${advice}`;
    warn({ code: 'unused-file', message, ...placeOf(file) });
  }
}

/** The profiles that have a folder, or that a condition names. */
export function knownProfiles(
  { configFiles, omitted }: Discovery,
  definitions: readonly BeanDefinition[],
): Set<string> {
  const conditions = definitions.flatMap((bean) => bean.conditions);
  const named = conditions.flatMap((condition) => (condition.kind === 'profile' ? condition.profiles : []));
  return new Set([...configFiles.profiles, ...omitted.names.profiles, ...named.map((name) => name.replace(/^!/, ''))]);
}

/** Warns of an active profile that nothing knows. */
export function warnOfUnusedProfiles(discovery: Discovery, definitions: readonly BeanDefinition[], warn: Report): void {
  const { profiles, optionalProfiles } = discovery;
  if (profiles.length === 0) return;
  const known = knownProfiles(discovery, definitions);
  for (const profile of profiles) {
    if (known.has(profile) || optionalProfiles.has(profile)) continue;
    const advice = didYouMean(profile, known) || ` If that is as meant, write it as ${profile}?.`;
    const message = `The profile ${profile} is active, but no folder in profiles/ and no @Profile has that name.${advice}`;
    warn({ code: 'unused-option', message });
  }
}

/** Warns of a search that has found no bean. */
export function warnOfNoBeans({ places }: Discovery, definitions: readonly BeanDefinition[], warn: Report): void {
  const hasOnlyExternals = definitions.every((bean) => bean.origin.kind === 'external');
  const isMeantToBeEmpty = places.length === 0 && definitions.length > 0;
  if (!hasOnlyExternals || isMeantToBeEmpty) return;
  const where = places.length > 0 ? `in ${places.map(shortPath).join(', ')}` : 'because no folder was given';
  const message = `No bean was found ${where}. A class needs to be exported and to have a scope such as @Singleton, or to be declared in config/dinistiq.`;
  warn({ code: 'no-beans', message });
}
