import { define, type Defined } from './define/define.js';
import { discover, type Discovery } from './discover/discover.js';
import { checkOptions, type Dirs, type ExternalBeans, type Options } from './discover/options.js';
import { definition } from './model/definitions.js';
import { alphabetical } from './model/names.js';
import { shared } from './model/shared.js';
import type { Task } from './model/task.js';
import type { Type } from './model/types.js';
import { Planner } from './plan/planner.js';
import { Findings, formatProblem, type Problem, type ProblemCode, type Report } from './problems/error.js';
import { Secrets } from './problems/secrets.js';

/** The outcome of the first three stages, none of which runs a bean's code. */
export interface Prepared {
  discovery: Discovery;
  defined: Defined;
  planner: Planner;
  problems: Problem[];
  warnings: Problem[];
  onWarning: Report;
}

/** The `Dinistiq` class of every installed copy, so that a package's bean gets the container by its own copy's class. */
export const containerTypes = shared<Type[]>('container-types', () => []);

/** What follows from a module or file that could not be read, and would bury that problem. */
const ECHOES = new Set<ProblemCode>(['missing-bean', 'unknown-class', 'unresolved-reference', 'missing-setting']);

export function emitWarning(problem: Problem): void {
  process.emitWarning(formatProblem(problem), 'DinistiqWarning');
}

/** Discovers, defines and plans. The container itself is a bean, whose value is given when it runs. */
export function* prepare(
  dirs: Dirs | undefined,
  externals: ExternalBeans | null | undefined,
  given: Options | undefined,
  parent?: Prepared,
): Task<Prepared> {
  const options = checkOptions(given);
  const onWarning = options.onWarning ?? parent?.onWarning ?? emitWarning;
  const warnings: Problem[] = [];
  const findings = new Findings((warning) => (warnings.push(warning), onWarning(warning)));
  const secrets = new Secrets(parent?.planner.secrets);

  const discovery = yield* discover(dirs, options, findings, parent?.discovery);
  const unread = [...findings.problems].filter(({ code }) => code !== 'bad-value');
  const defined = yield* define(discovery, externals, options, { findings, secrets, parent: parent?.defined });
  defined.definitions.push(
    definition(
      'dinistiq',
      { kind: 'built-in' },
      { kind: 'given', token: containerTypes[0]! },
      { types: containerTypes },
    ),
  );
  const planner = new Planner(defined, findings, secrets, parent?.planner);

  const problems = findings
    .take()
    .filter((problem) => unread.length === 0 || unread.includes(problem) || !ECHOES.has(problem.code));
  problems.sort((a, b) => alphabetical(a.file ?? '', b.file ?? '') || (a.line ?? 0) - (b.line ?? 0));
  return { discovery, defined, planner, problems, warnings, onWarning };
}
