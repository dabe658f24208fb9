import { Dinistiq } from '../dinistiq.js';
import type { Planner } from '../plan/planner.js';
import { problemsOf } from '../problems/error.js';
import { showPlace } from '../problems/places.js';
import { counted, type Problem } from '../problems/problem.js';
import { application, planned, type Application } from './application.js';
import { divertOutput, print, printJson, showProblem, styled } from './output.js';
import type { Flags } from './usage.js';

const MOST_LISTED = 20;

export async function check(paths: string[], flags: Flags): Promise<number> {
  divertOutput();
  const app = await application(paths, flags);
  const { planner, problems, exit } = await planned(app);
  const { warnings } = exit;
  const isStarted = Boolean(flags.start) && problems.length === 0;
  if (isStarted) problems.push(...(await startAndClose(app, warnings)));
  const unchecked = uncheckedKeys(planner, isStarted);
  const beans = planner.beans.length;
  if (flags.json) printJson({ ok: problems.length === 0, beans, problems, warnings, unchecked });
  else {
    for (const warning of warnings) print(`${showProblem(warning, 'warning')}\n`);
    for (const problem of problems) print(`${showProblem(problem)}\n`);
    if (flags.start && !isStarted) print('The start was not tried, because of these problems.\n');
    else if (unchecked.length > 0) {
      print(
        isStarted
          ? 'These keys are checked only when their bean is first built:'
          : 'Only a start can check these keys (use --start, or give the field a type with @Property):',
      );
      for (const it of unchecked.slice(0, MOST_LISTED)) print(`  ${showPlace(it)}  ${it.bean}: ${it.key}`);
      print(unchecked.length > MOST_LISTED ? `  and ${unchecked.length - MOST_LISTED} more; --json lists all.\n` : '');
    }
    const verdict =
      problems.length > 0 ? styled('red', counted(problems.length, 'problem')) : styled('green', 'no problems');
    print(
      `${counted(beans, 'bean')}, ${verdict}${warnings.length > 0 ? `, ${counted(warnings.length, 'warning')}` : ''}.`,
    );
  }
  return problems.length > 0 ? 1 : 0;
}

/** The start plans again, and so repeats the warnings of the plan; it may also add some. */
async function startAndClose(
  [dirs, externals, options]: Application,
  warnings: Problem[],
): Promise<readonly Problem[]> {
  warnings.length = 0;
  try {
    await (
      await Dinistiq.create(dirs, externals, { ...options, onWarning: (warning) => warnings.push(warning) })
    ).close();
    return [];
  } catch (error) {
    return problemsOf(error);
  }
}

function uncheckedKeys({ beans, eager }: Planner, isStarted: boolean) {
  const built = new Set(isStarted ? eager : []);
  return beans
    .filter((bean) => !built.has(bean))
    .flatMap(({ definition, reasons }) =>
      reasons
        .filter((reason) => reason.needsObject)
        .map(({ label, setting, place }) => {
          const { file, line } = setting?.entry ?? place ?? {};
          return { bean: definition.name, key: setting?.entry.key ?? label, file, line };
        }),
    );
}
