import type { ConfigFile } from '../discover/roots/config-files.js';
import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import type { Setting } from '../model/values.js';
import type { Entry } from '../problems/places.js';
import type { Report } from '../problems/problem.js';
import { MAX_NESTING } from '../properties/limits.js';
import { toBoolean } from '../properties/scalars.js';

/** Lays entries over each other, key by key. A key keeps the place where it first stood. */
export function overlay(settings: Map<string, Setting>, entries: readonly Entry[]): void {
  for (const entry of entries) {
    const earlier = settings.get(entry.key);
    if (!earlier) {
      settings.set(entry.key, { entry, beaten: NONE });
      continue;
    }
    // The list grows in place, since a key may be repeated very often.
    const beaten = earlier.beaten === NONE ? [] : (earlier.beaten as Entry[]);
    beaten.push(earlier.entry);
    settings.set(entry.key, { entry, beaten });
  }
}

/** The same files, with one for each bean in place of one that many share. The longest name that fits a line takes it. */
export function withoutSharedFiles(
  files: readonly ConfigFile[],
  isBean: (file: ConfigFile) => boolean,
  warn: Report,
): ConfigFile[] {
  return files.flatMap((file) => {
    if (!file.isShared) return file;
    const byBean = new Map<string, Entry[]>();
    for (const entry of file.entries) {
      const words = entry.key.split('.', MAX_NESTING);
      const names = words.slice(1).map((_, index) => words.slice(0, index + 1).join('.'));
      const bean = names.findLast((name) => isBean({ ...file, name })) ?? names[0];
      if (bean) append(byBean, bean, { ...entry, key: entry.key.slice(bean.length + 1), prefix: `${bean}.` });
      else {
        const message =
          'This line has no effect, since it names no bean and key. Write bean.key=value, or declare a value in dinistiq/.';
        warn({ code: 'unused-file', message, file: entry.file, line: entry.line, entry });
      }
    }
    return [...byBean].map(([name, entries]) => ({ ...file, name, entries }));
  });
}

/** The winning settings of each bean. `beanOf` says which bean a file is for. */
export function settingsByBean(
  files: readonly ConfigFile[],
  beanOf: (file: ConfigFile) => string,
  report: Report,
  inherited?: ReadonlyMap<string, ReadonlyMap<string, Setting>>,
): Map<string, ReadonlyMap<string, Setting>> {
  const grouped = new Map<string, ConfigFile[]>();
  for (const file of files) append(grouped, beanOf(file), file);
  const result = new Map(inherited);
  for (const [bean, group] of grouped) {
    const settings = new Map<string, Setting>();
    overlay(
      settings,
      [...(inherited?.get(bean)?.values() ?? [])].map(({ entry }) => entry),
    );
    for (const { entries } of group) {
      const reset = entries.findLast((entry) => entry.key === '@reset');
      const isReset = reset && toBoolean(reset.value);
      if (reset && isReset === undefined) {
        report({
          code: 'bad-value',
          message: '@reset takes a plain true or false.',
          bean,
          file: reset.file,
          line: reset.line,
        });
      }
      if (isReset) settings.clear();
      overlay(
        settings,
        entries.filter((entry) => entry.key !== '@reset'),
      );
    }
    result.set(bean, settings);
  }
  return result;
}
