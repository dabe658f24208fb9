import { isReplaceable } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { restsOnReplaceable, type PlannedBean, type Step } from '../model/steps.js';
import type { Slot } from '../model/slots.js';
import { operate } from '../properties/operations.js';

/** What a slot holds, in a form that can be compared between two plans. */
export type Content =
  /** Configuration alone decides it. */
  | { readonly value: unknown }
  /** It is made of beans, which stand here by their names. */
  | { readonly parts: unknown };

const ofLiterals = new WeakMap<PlannedBean, Content>();

export function contentOfSlot(bean: PlannedBean, { step, input, setting }: Slot): Content {
  const known = setting?.value.known ?? bean.reasons[input]?.value?.known;
  return known && !restsOnReplaceable(step) ? { value: known.value } : contentOf(step);
}

export function contentOf(step: Step): Content {
  if (step.kind === 'constant') return { value: step.value };
  if (step.kind === 'provider') return { parts: contentOf(step.target) };
  if (step.kind === 'bean') {
    const { recipe, name } = step.definition;
    if (recipe.kind !== 'expression' || isReplaceable(step.definition)) return { parts: name };
    const [input] = step.inputs;
    const known = step.reasons[0]?.value?.known;
    return remembered(ofLiterals, step, () =>
      known && !restsOnReplaceable(step) ? { value: known.value } : contentOf(input!),
    );
  }
  const inputs = step.inputs.map(contentOf);
  if (step.kind !== 'computed') return { parts: [step.kind, inputs] };
  const { operation } = step;
  const values = inputs.flatMap((input) => ('value' in input ? [input.value] : []));
  if (values.length === inputs.length) return { value: operate(operation, values) };
  return { parts: [operation.kind === 'convert' ? operation.kind : operation, inputs] };
}
