import type { Dinistiq, InspectedStart } from '../dinistiq.js';
import { memberReadsIn } from '../model/steps.js';
import type { Prepared } from '../prepare.js';
import { problemsOf } from '../problems/error.js';
import type { Place } from '../problems/positions.js';
import type { Problem } from '../problems/problem.js';
import { describeAll, describeLeftOut, type BeanDescription, type CheckedPlan } from './descriptions.js';
import type { Remarks } from './output.js';
import type { SettingsPage } from './settings/formats.js';
import { SettingList } from './settings/list.js';
import { referredVariables } from './settings/referred.js';
import { Stopwatch, type Timing } from './timing.js';

/** Something that the command could not check: a key of a bean, or else what its `message` says. */
export interface Unchecked extends Place {
  bean?: string;
  key?: string;
  message?: string;
}

/** A plan, with what the command has found out beside it. */
export interface Examined extends CheckedPlan {
  readonly unchecked: readonly Unchecked[];
}

/** Which parts of a survey a command prints. Shared beans show no value from the environment or a flat source. */
export type Wanted = 'verdict' | 'beans' | 'shared-beans' | 'settings';

/** All that the commands print of an application, as plain data that holds no secret. It may come from another process. */
export interface Survey extends Remarks {
  beanCount: number;
  unchecked: Unchecked[];
  isStarted: boolean;
  /** Missing unless a start has succeeded. */
  timing?: Timing | undefined;
  beans: BeanDescription[];
  leftOut: ReturnType<typeof describeLeftOut>;
  page: SettingsPage;
}

/** What a start has shown. */
export interface TrialStart {
  problems: readonly Problem[];
  timing: Timing | undefined;
}

/** Starts the container with a stopwatch on each bean, and closes it again. `use` gets it in between. */
export async function tryStart(
  subject: InspectedStart,
  prepared: Prepared,
  use?: (container: Dinistiq) => Promise<void>,
): Promise<TrialStart> {
  const stopwatch = new Stopwatch();
  let timing: Timing | undefined;
  try {
    const container = await subject.start(prepared, stopwatch);
    timing = stopwatch.read();
    await use?.(container);
    await container.close();
    return { problems: [], timing };
  } catch (error) {
    return { problems: problemsOf(error), timing };
  }
}

export function surveyOf(examined: Examined, wanted: Wanted, start?: TrialStart): Survey {
  const { planner, reporter } = examined;
  const hasBeans = wanted === 'beans' || wanted === 'shared-beans';
  const hasPage = wanted === 'settings';
  return {
    problems: start?.problems ?? examined.problems,
    warnings: reporter.warnings,
    advice: reporter.advice,
    beanCount: planner.beans.length,
    unchecked: [...uncheckedKeys(examined, start !== undefined), ...examined.unchecked],
    isStarted: start !== undefined,
    timing: start?.timing,
    beans: hasBeans ? describeAll(examined) : [],
    leftOut: hasBeans ? describeLeftOut(planner) : [],
    page: {
      settings: hasPage ? new SettingList(examined).all() : [],
      variables: hasPage ? referredVariables(examined) : [],
    },
  };
}

/** The keys that can be checked only against the finished object. */
function uncheckedKeys({ planner, checked }: Examined, isStarted: boolean): Unchecked[] {
  const built = new Set(isStarted ? planner.eager : []);
  return planner.beans
    .filter((bean) => !built.has(bean))
    .flatMap(({ definition, reasons, settings }) =>
      reasons.flatMap((reason, input) => {
        const { needsObject, value, label, place: { file, line } = {} } = reason;
        const readsMember = value && memberReadsIn(value.step).some(({ operation }) => !operation.isChecked);
        const key = settings.find((setting) => setting.input === input)?.key ?? label;
        return readsMember || (needsObject && !checked.has(reason)) ? { bean: definition.name, key, file, line } : [];
      }),
    );
}
