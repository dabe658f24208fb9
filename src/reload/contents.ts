import { isReplaceable } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import type { Slot } from '../model/slots.js';
import { restsOnReplaceable, type PlannedBean, type Step } from '../model/steps.js';
import { isPlainData } from '../model/types.js';
import { operate } from '../properties/operations.js';

/** What a slot holds. */
export interface Content {
  /** Its value, if configuration alone decides that. */
  readonly known?: { readonly value: unknown };
  /**
   * What is compared between two plans. Plain data stands for itself, and a bean is its name. An object from a converter
   * or a schema may hide its state, so what it was made from stands for it.
   */
  readonly likeness: unknown;
}

const ofLiterals = new WeakMap<PlannedBean, Content>();

export function contentOfValue(value: unknown): Content {
  return { known: { value }, likeness: { value } };
}

export function contentOfSlot(bean: PlannedBean, { step, input, setting }: Slot): Content {
  return plainContent(setting?.value.known ?? bean.reasons[input]?.value?.known, step) ?? contentOf(step);
}

export function contentOf(step: Step): Content {
  if (step.kind === 'constant') return contentOfValue(step.value);
  if (step.kind === 'provider') return { likeness: [step.kind, contentOf(step.target).likeness] };
  if (step.kind === 'bean') {
    const { recipe, name } = step.definition;
    if (recipe.kind !== 'expression' || isReplaceable(step.definition)) return { likeness: name };
    const known = step.reasons[0]?.value?.known;
    return remembered(ofLiterals, step, () => plainContent(known, step) ?? contentOf(step.inputs[0]!));
  }
  const inputs = step.inputs.map(contentOf);
  const operation = step.kind === 'computed' ? step.operation : undefined;
  const how = operation?.kind === 'convert' ? operation.kind : (operation ?? step.kind);
  const likeness = [how, inputs.map((input) => input.likeness)];
  if (!operation || !inputs.every(({ known }) => known)) return { likeness };
  const values = inputs.map(({ known }) => known?.value);
  const value = operate(operation, values);
  return isPlainData(value) ? contentOfValue(value) : { known: { value }, likeness };
}

/** What planning has computed already, unless it may have changed since, or cannot be compared. */
function plainContent(known: Content['known'], step: Step): Content | undefined {
  return known && isPlainData(known.value) && !restsOnReplaceable(step) ? contentOfValue(known.value) : undefined;
}
