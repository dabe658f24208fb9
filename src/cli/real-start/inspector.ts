// Loaded into the application's own process, by the first container that it asks for. That start never goes on.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type { Dinistiq, InspectedStart } from '../../dinistiq.js';
import { INSPECTOR_VARIABLE, PLAN_FORMAT } from '../../discover/host/inspection.js';
import { checkOptions, externalPairs } from '../../discover/options.js';
import { components } from '../../model/graph.js';
import { isBeanStep, type PlannedBean, type Step } from '../../model/steps.js';
import { runAwaiting, runNow } from '../../model/task.js';
import { Planner } from '../../plan/planner.js';
import { describeBeans, type BeanInfo } from '../../plan/report.js';
import type { Prepared } from '../../prepare.js';
import { DinistiqError, fail } from '../../problems/error.js';
import { byPlace } from '../../problems/places.js';
import { type Problem } from '../../problems/problem.js';
import { messageOf } from '../../problems/words.js';
import { startsAsynchronously } from '../../run/failures.js';
import { mapReader } from '../../source/mapped-files.js';
import { readMapped } from '../../source/source-maps.js';
import { placeholders, withFlags } from '../given-options.js';
import { surveyOf, tryStart, type Survey, type TrialStart } from '../survey.js';
import {
  ANSWER_FILE,
  FOLDER_VARIABLE,
  REQUEST_FILE,
  type InspectionAnswer,
  type InspectionRequest,
} from './exchange.js';

/** What `mount` would go on to do with the container. It hands this over among the options. */
interface FurtherChecks {
  ofPlan(beans: readonly BeanInfo[]): { problems: Problem[]; unchecked: string | undefined };
  ofStart(container: Dinistiq): Promise<void>;
}

const FURTHER_CHECKS = Symbol.for('dinistiq.checks');
/** The command ends this process as soon as it has the answer. If the command is gone, the process ends itself. */
const LONGEST_WAIT = 10_000;

// This file has a copy of its own of what words a place.
mapReader.read = readMapped;

const exchange = process.env[FOLDER_VARIABLE] ?? '';
const request: InspectionRequest = JSON.parse(readFileSync(join(exchange, REQUEST_FILE), 'utf8'));
const exit = process.exit.bind(process);
let isTaken = false;

/** Under `new Dinistiq` this never returns. */
export function inspect(subject: InspectedStart, format: number): Promise<never> {
  if (isTaken && subject.canWait) return new Promise(() => {});
  isTaken = true;
  let finishing: Promise<never>;
  try {
    if (format !== PLAN_FORMAT)
      fail(
        'bad-argument',
        'The application has another release of dinistiq than this command. Build it again, or run its own: npx dinistiq',
      );
    const externals = new Map([...placeholders(request.flags.external), ...externalPairs(subject.externals ?? {})]);
    const options = { ...withFlags(checkOptions(subject.options), request.flags), onWarning() {} };
    const preparing = subject.prepare(externals, options, request.wanted === 'shared-beans');
    if (subject.canWait)
      return runAwaiting(preparing)
        .then((prepared) => finish(subject, prepared))
        .catch(refuse);
    finishing = finish(subject, runNow(preparing));
  } catch (error) {
    return refuse(error);
  }
  finishing.catch(refuse);
  return leaveCaller();
}

/** Waits for nothing unless the container is to be started. */
function finish(subject: InspectedStart, prepared: Prepared): Promise<never> {
  const { planner, reporter } = prepared;
  const checks: FurtherChecks | undefined = Reflect.get(subject.options ?? {}, FURTHER_CHECKS);
  const further = checks?.ofPlan(describeBeans(planner.beans, planner.catalog));
  const found = [
    ...(further?.problems ?? []),
    ...(subject.canWait ? [] : asynchronousBeans(planner).map(startsAsynchronously)),
  ];
  const problems = [...prepared.problems, ...found.map((finding) => reporter.problem(finding))].sort(byPlace);
  const answer = (start?: TrialStart): never => {
    if (isMainThread) process.chdir(request.folder);
    const unchecked = further?.unchecked && !start ? [{ message: further.unchecked }] : [];
    return handOver({
      survey: surveyOf({ ...prepared, problems, checked: new Set(), unchecked }, request.wanted, start),
    });
  };
  if (!request.flags.start || problems.length > 0) return answer();
  // A container that a bean makes, or a process that it starts, is a part of this start.
  delete process.env[INSPECTOR_VARIABLE];
  return tryStart(subject, prepared, checks?.ofStart).then(answer);
}

/** The beans that the start builds, and that are declared `async`. */
function asynchronousBeans({ eager }: Planner): PlannedBean[] {
  const built = components<Step>(eager, (step) => step.inputs).flat();
  return built.filter(isBeanStep).filter((bean) => bean.isAsync);
}

function refuse(error: unknown): never {
  const message = `The container could not be planned: ${messageOf(error)}`;
  return handOver({
    problems:
      error instanceof DinistiqError ? error.problems : new DinistiqError([{ code: 'load-failed', message }]).problems,
  });
}

/** No further code of the application runs: no timer, no handler of `exit`, and no later part of a shell's line. */
function handOver(answer: { survey: Survey } | { problems: readonly Problem[] }): never {
  const draft = join(exchange, `${process.pid}.json`);
  writeFileSync(draft, JSON.stringify({ ...answer, pid: process.pid } satisfies InspectionAnswer));
  renameSync(draft, join(exchange, ANSWER_FILE));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LONGEST_WAIT);
  return exit(1);
}

/** Closing has to be waited for, and a constructor cannot wait. Its caller must neither go on, nor end the process. */
function leaveCaller(): never {
  const ended = new Error('dinistiq has started this container only to check it.');
  process.exit = () => {
    throw ended;
  };
  process.setUncaughtExceptionCaptureCallback((error) => error === ended || refuse(error));
  throw ended;
}
