import type { Blueprint } from '../../model/blueprint.js';
import { definition, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import { NONE } from '../../model/marks.js';
import { Revision } from '../../model/revisions.js';
import type { Setting } from '../../model/values.js';
import type { Entry } from '../../problems/places.js';
import { argumentsOrNothing, mayBeBlank } from '../../properties/grammar.js';
import { BeanSettings } from './bean-settings.js';
import type { Evaluator } from './evaluator.js';

// A line with a reference like `${SIZE?}` counts as not written while that finds nothing.

/** A line that does not count, since the name in its optional reference is unset or empty. */
export interface BlankLine {
  readonly bean: string;
  readonly entry: Entry;
  readonly name: string;
  readonly isDeclaration: boolean;
}

/** What decides whether a line counts. */
type Lines = Pick<Blueprint, 'definitions' | 'settings'>;

/** Whether any line has an optional reference. */
export function hasOptionalLines({ definitions, settings }: Lines): boolean {
  for (const byKey of settings.values()) {
    for (const setting of byKey.values()) if (isOptional(setting)) return true;
  }
  return definitions.some(({ declaration }) => isOptional(declaration));
}

function isOptional(setting: Setting | undefined): setting is Setting {
  return setting !== undefined && setting.entry.variable === undefined && mayBeBlank(setting.entry.value);
}

/** The winning lines that are blank. A line that depends on one of them is decided only when that is gone. */
export function findBlankLines(settings: Lines['settings'], evaluator: Evaluator): BlankLine[] {
  const { catalog, blankLines } = evaluator;
  const found: BlankLine[] = [];
  const note = (bean: string, entry: Entry, isDeclaration: boolean): void => {
    const name = blankLines.get(entry);
    if (name !== undefined) found.push({ bean, entry, name, isDeclaration });
  };
  for (const bean of catalog.beans.filter(({ declaration }) => isOptional(declaration))) {
    const { entry } = bean.declaration!;
    const inSight = new BeanSettings(bean, settings.get(bean.wrappedAs ?? bean.name));
    if (bean.recipe.kind === 'expression') evaluator.declared(bean, bean.recipe);
    // From the text, since the class of a line that does not count need not be installed.
    else for (const expression of argumentsOrNothing(entry.value)) evaluator.argument(inSight, { expression, entry });
    note(bean.name, entry, true);
  }
  // Whether a bean is there decides what the settings find.
  if (found.length > 0) return found;
  for (const [name, byKey] of settings) {
    const inSight = new BeanSettings(catalog.inspect(name) ?? standIn(name), byKey);
    for (const setting of [...byKey.values()].filter(isOptional)) {
      evaluator.setting(inSight, setting);
      note(name, setting.entry, false);
    }
  }
  return found;
}

/** For settings that only `createBean` uses. */
function standIn(name: string): BeanDefinition {
  return definition(name, { kind: 'scanned' }, { kind: 'argument' });
}

/** The definitions and settings as if these lines had not been written. */
export function withoutLines({ definitions, settings }: Lines, lines: readonly BlankLine[]): Lines {
  const declared = new Map(lines.filter((line) => line.isDeclaration).map((line) => [line.entry, line.name]));
  const revision = new Revision();
  for (const bean of declared.size > 0 ? definitions : NONE) {
    const name = bean.declaration && declared.get(bean.declaration.entry);
    if (name) revision.change(bean, { conditions: [{ kind: 'unmet', why: `${name} is not set or empty` }] });
  }
  const changed = new Map<string, Map<string, Setting>>();
  for (const { bean, entry } of lines.filter((line) => !line.isDeclaration)) {
    const byKey = remembered(changed, bean, () => new Map(settings.get(bean)));
    const { beaten = NONE } = byKey.get(entry.key) ?? {};
    const next = beaten.at(-1);
    if (next) byKey.set(entry.key, { entry: next, beaten: beaten.slice(0, -1) });
    else byKey.delete(entry.key);
  }
  const remaining = [...new Map([...settings, ...changed])].filter(
    ([bean, byKey]) => byKey.size > 0 || !changed.has(bean),
  );
  return { definitions: revision.apply(definitions), settings: new Map(remaining) };
}
