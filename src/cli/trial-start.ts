import { Dinistiq, prepare } from '../dinistiq.js';
import { problemsOf } from '../problems/error.js';
import type { Problem } from '../problems/problem.js';
import type { Application } from './application.js';
import { Stopwatch, type Timing } from './timing.js';

/** What a start has shown. It plans again, and so repeats the warnings of the plan; it may also add some. */
export interface TrialStart {
  problems: readonly Problem[];
  warnings: Problem[];
  /** Missing if the start has failed. */
  timing: Timing | undefined;
}

/** Starts the container with a stopwatch on each bean, and closes it again. */
export async function tryStart([dirs, externals, options]: Application): Promise<TrialStart> {
  const warnings: Problem[] = [];
  const stopwatch = new Stopwatch();
  let timing: Timing | undefined;
  try {
    const onWarning = (warning: Problem): number => warnings.push(warning);
    const container = await Dinistiq.observed(prepare(dirs, externals, { ...options, onWarning }), stopwatch);
    timing = stopwatch.read();
    await container.close();
    return { problems: [], warnings, timing };
  } catch (error) {
    return { problems: problemsOf(error), warnings, timing };
  }
}
