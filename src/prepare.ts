import { define, type BeanSources, type Defined } from './define/define.js';
import { Descriptions } from './describe/descriptions.js';
import { discover, rediscover, type Discovery } from './discover/discover.js';
import { checkOptions, externalPairs, type Dirs, type ExternalBeans, type Options } from './discover/options.js';
import type { BeanDefinition } from './model/definitions.js';
import { runNow, type Task } from './model/task.js';
import { Planner } from './plan/planner.js';
import { Findings } from './problems/findings.js';
import type { Problem } from './problems/problem.js';
import { emitWarning, Reporter } from './problems/reporter.js';
import { Secrets } from './problems/secrets.js';

/** The outcome of the first four stages, none of which runs a bean's code. */
export interface Prepared {
  readonly discovery: Discovery;
  readonly classes: Descriptions;
  readonly defined: Defined;
  readonly planner: Planner;
  readonly reporter: Reporter;
  readonly problems: readonly Problem[];
  readonly externals: ExternalBeans;
  readonly options: Options;
  /** When the configuration began to be read. */
  readonly readAt: number;
  /** What `replaceBean` has given, in this family of containers. */
  readonly replaced: WeakMap<BeanDefinition, unknown>;
}

/** How a plan is made. */
export interface Manner {
  parent?: Prepared;
  /** It also reads files that a start would not, only to find mistakes. */
  isThorough?: boolean;
  /** No value from the environment or a flat source is ever printed. */
  hidesOutside?: boolean;
  /** An earlier plan of the same application. Its classes are not searched for and described again. */
  sameClassesAs?: Prepared | undefined;
}

/**
 * Discovers, describes, defines and plans. The constructor of `Dinistiq` hands the plan to the last stage, which runs it.
 */
export function* prepare(
  dirs: Dirs | undefined,
  beans: ExternalBeans | null | undefined,
  given: Options | undefined,
  { parent, isThorough = false, hidesOutside = false, sameClassesAs }: Manner = {},
): Task<Prepared> {
  const options = checkOptions(given);
  const findings = new Findings();
  const { onWarning = parent?.reporter.onWarning ?? emitWarning, strict = parent?.reporter.isStrict ?? false } =
    options;
  const reporter = new Reporter(new Secrets(parent?.reporter.secrets, hidesOutside), onWarning, strict);
  const replaced = parent?.replaced ?? new WeakMap();
  const readAt = Date.now();

  if (sameClassesAs) findings.include(sameClassesAs.discovery.ofClasses);
  const discovery = sameClassesAs
    ? rediscover(sameClassesAs.discovery, options, findings, parent?.discovery)
    : yield* discover(dirs, options, findings, parent?.discovery);
  const classes = sameClassesAs?.classes ?? new Descriptions(discovery.classes, parent?.classes, discovery.omitted);
  const externals = new Map(externalPairs(beans ?? {}));
  const described = { discovery, classes, reporter, replaced, externals, options, readAt };
  return yield* defineAndPlan(described, { isThorough }, findings, parent);
}

/** The same stages for a reload. They read the configuration again, and keep the classes. `parent` has been reloaded already. */
export function prepareAgain(start: Prepared, parent: Prepared | undefined): Prepared {
  const findings = new Findings();
  const reporter = new Reporter(new Secrets(start.reporter.secrets), () => {}, start.reporter.isStrict);
  const readAt = Date.now();

  const discovery = rediscover(start.discovery, start.options, findings, parent?.discovery);
  const manner = { isThorough: false, earlier: start.defined };
  return runNow(defineAndPlan({ ...start, discovery, reporter, readAt }, manner, findings, parent));
}

function* defineAndPlan(
  described: Omit<Prepared, 'defined' | 'planner' | 'problems'>,
  manner: Pick<BeanSources, 'isThorough' | 'earlier'>,
  findings: Findings,
  parent: Prepared | undefined,
): Task<Prepared> {
  const { discovery, classes, reporter, replaced } = described;
  const unread = findings.problems;
  reporter.secrets.addSource(() => discovery.flat.entries());
  const defined = yield* define({ ...described, ...manner }, findings, parent?.planner.blueprint);
  const planner = new Planner({ blueprint: defined, classes, replaced }, findings, reporter, parent?.planner);
  return { ...described, defined, planner, problems: reporter.conclude(findings, unread) };
}
