import type { Entry } from '../problems/places.js';
import { remembered } from './maps.js';
import type { PlannedSetting } from './settings.js';
import { beansIn, type PlannedBean, type Step } from './steps.js';

/** One input of a bean, under a name that is the same in every plan of that bean. */
export interface Slot {
  readonly input: number;
  readonly step: Step;
  /** The key of its setting, or the name that its point asks for. */
  readonly key: string | undefined;
  readonly setting: PlannedSetting | undefined;
  /** The line or variable that gives it. */
  readonly entry: Entry | undefined;
  /** Whether a reload may give it another value. */
  readonly isLive: boolean;
}

/** The name under which a declared literal has its value. */
export const WHOLE = 'value';

/** The name of the slot of a setting that no point takes. */
export function slotOfKey(key: string): string {
  return `key ${key}`;
}

const slots = new WeakMap<PlannedBean, ReadonlyMap<string, Slot>>();

/** A bean's inputs by name. What is behind a provider counts in place of the provider. */
export function slotsOf(bean: PlannedBean): ReadonlyMap<string, Slot> {
  return remembered(slots, bean, () => {
    const settings = new Map(bean.settings.map((setting) => [setting.input, setting]));
    const calls = bean.actions.filter((action) => action.kind === 'live-call');
    const named = bean.inputs.map((given, input): [string, Slot] => {
      const { label, name, place } = bean.reasons[input]!;
      const setting = settings.get(input);
      const isOfPoint = !setting || setting.takenBy === 'point';
      const isCalled = calls.some(({ start, end }) => input >= start && input < end);
      const slot = {
        input,
        step:
          given.kind === 'provider'
            ? given.target
            : isOfPoint
              ? given
              : ((setting.value as { step?: Step }).step ?? given),
        key: setting?.key ?? name,
        setting,
        entry: setting?.lines.entry ?? (place && 'value' in place ? (place as Entry) : undefined),
        isLive: isOfPoint ? isCalled || given.kind === 'provider' : setting.isLive,
      };
      return [isOfPoint ? label : slotOfKey(setting.key), slot];
    });
    return new Map(named);
  });
}

/** Whether an input is a value from the configuration that a reload can change. */
export function isLiveInput(bean: PlannedBean, input: number): boolean {
  if (
    bean.inputs[input]?.kind !== 'provider' &&
    !bean.actions.some(({ kind }) => kind === 'live-call' || kind === 'live-settings')
  )
    return false;
  const slot = [...slotsOf(bean).values()].find((it) => it.input === input);
  return Boolean(
    slot?.isLive && [...beansIn(slot.step).keys()].every(({ definition }) => definition.recipe.kind === 'expression'),
  );
}
