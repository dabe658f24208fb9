import { NONE } from '../model/marks.js';
import { unlessStalled } from '../model/stall.js';
import { DinistiqError, problemsOf, type Problem } from '../problems/error.js';
import type { Engine } from './engine.js';
import { neverStarts, Pending } from './pending.js';

/** Builds every eager bean at once. A failure closes what had started. */
export function startNow(engine: Engine): void {
  try {
    for (const bean of engine.planner.eager) engine.now(bean);
  } catch (error) {
    const problems = [...problemsOf(error)];
    const { singletons, planner } = engine;
    singletons.state = 'closing';
    // A hook that turned out to be asynchronous may still be running. Its bean is closed in the second round.
    const close = (): Promise<void> => singletons.close({ problems, secrets: planner.secrets });
    const closed = close()
      .then(() => singletons.settle())
      .then(close);
    const thrown = problems.splice(0);
    void closed.then(() => problems.forEach(planner.findings.onWarning));
    throw new DinistiqError(thrown, { cause: (error as Error).cause });
  }
}

/** Builds every eager bean, each as soon as its inputs are there. A failure lets running hooks end, then closes all. */
export async function startAwaiting(
  engine: Engine,
  closeChildren: (problems: Problem[]) => Promise<void>,
): Promise<void> {
  const { singletons, planner } = engine;
  const errors = new Set<unknown>();
  const halt = (error: unknown): void => {
    errors.add(error);
    engine.halted ??= { error };
  };
  const waits: Promise<void>[] = [];
  try {
    for (const bean of planner.eager) {
      const result = engine.obtain(bean, NONE, true);
      if (result instanceof Pending) waits.push(result.done.catch(halt));
    }
  } catch (error) {
    halt(error);
  }
  if (waits.length > 0 || errors.size > 0) {
    const settled = Promise.all(waits).then(() => (errors.size > 0 ? singletons.settle() : undefined));
    await unlessStalled(settled, () => stalled(engine)).catch(halt);
  }
  if (errors.size === 0) return;
  const problems = [...errors].flatMap(problemsOf);
  await closeChildren(problems);
  await closeSingletons(engine, problems);
  throw new DinistiqError(problems, { cause: ([...errors][0] as Error).cause });
}

function stalled({ singletons, planner }: Engine): Error {
  const isPending = (step: unknown): boolean => singletons.beans.get(step as never) instanceof Pending;
  return neverStarts(planner.beans.filter((bean) => isPending(bean) && !bean.inputs.some(isPending)));
}

/** Lets builds that are under way end, closes all beans, and adds every failure to `problems`. */
export async function stop(engine: Engine, problems: Problem[]): Promise<void> {
  engine.singletons.state = 'closing';
  await engine.singletons.settle();
  await closeSingletons(engine, problems);
}

async function closeSingletons({ singletons, scopes, planner, parent }: Engine, problems: Problem[]): Promise<void> {
  const closing = { problems, secrets: planner.secrets };
  singletons.state = 'closing';
  await singletons.close({ ...closing, before: (bean) => scopes.closeUsersOf(bean, closing) });
  if (!parent) await scopes.end(closing);
}
