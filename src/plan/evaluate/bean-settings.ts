import type { BeanDefinition } from '../../model/definitions.js';
import type { PlannedValue } from '../../model/steps.js';
import type { Literal, Setting, ValueSource, Written } from '../../model/values.js';
import type { Entry } from '../../problems/places.js';

/** The settings of one bean. Its values see these names first. */
export class BeanSettings {
  /** The settings that have been parsed. */
  readonly parsed = new Map<string, WrittenValue>();
  /** The keys that other values refer to. Such a key needs no target of its own. */
  readonly referredTo = new Set<string>();
  /** The keys that have gone to points. */
  readonly taken = new Set<string>();

  constructor(
    readonly bean: BeanDefinition,
    readonly byKey: ReadonlyMap<string, Setting> = NO_SETTINGS,
  ) {}

  /** A line, as the place that a problem of this bean points at. */
  sourceOf(entry: Entry): ValueSource {
    return { bean: this.bean.name, place: entry };
  }
}

const NO_SETTINGS: ReadonlyMap<string, Setting> = new Map();

/** A setting, or the right side of a declaration, on its way to being evaluated. */
export interface WrittenValue extends Written {
  settings: BeanSettings;
  isDeclaration: boolean;
  value: PlannedValue | undefined;
}

/** The literal of a bean that takes its entries from settings files. */
export function entriesLiteral({ recipe }: BeanDefinition): (Literal & { name: 'Map' | 'Object' }) | undefined {
  if (recipe.kind !== 'expression' || recipe.expression.kind !== 'literal') return undefined;
  const { name } = recipe.expression;
  return name === 'Map' || name === 'Object' ? { ...recipe.expression, name } : undefined;
}
