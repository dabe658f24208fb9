import type { ConfigFile } from '../discover/layers.js';
import { NONE } from '../model/marks.js';
import { append } from '../model/names.js';
import type { Entry, Setting } from '../model/values.js';
import { Findings } from '../problems/error.js';
import { toBoolean } from '../properties/scalars.js';

/** Lays entries over each other, key by key. A key keeps the place where it first stood. */
export function overlay(settings: Map<string, Setting>, entries: readonly Entry[]): void {
  for (const entry of entries) {
    const earlier = settings.get(entry.key);
    if (!earlier) settings.set(entry.key, { entry, beaten: NONE });
    else {
      if (earlier.beaten === NONE) earlier.beaten = [];
      (earlier.beaten as Entry[]).push(earlier.entry);
      earlier.entry = entry;
    }
  }
}

/** The winning settings of each bean. `beanOf` says which bean a file is for. */
export function settingsByBean(
  files: readonly ConfigFile[],
  beanOf: (file: ConfigFile) => string,
  { report }: Findings,
  inherited?: ReadonlyMap<string, ReadonlyMap<string, Setting>>,
): Map<string, ReadonlyMap<string, Setting>> {
  const grouped = new Map<string, ConfigFile[]>();
  for (const file of files) append(grouped, beanOf(file), file);
  const result = new Map(inherited);
  for (const [bean, group] of grouped) {
    const settings = new Map<string, Setting>();
    overlay(
      settings,
      [...(inherited?.get(bean)?.values() ?? [])].map((setting) => setting.entry),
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
