import { NONE } from '../model/marks.js';
import { DinistiqError, problemsOf, type Problem } from '../model/problems.js';
import { unlessStalled } from '../model/stall.js';
import type { Engine } from './engine.js';
import { Pending } from './pending.js';

/** Builds every eager bean at once. A failure closes what had started. */
export function startNow(engine: Engine): void {
  try {
    for (const bean of engine.planner.eager) engine.now(bean);
  } catch (error) {
    const problems = [...problemsOf(error)];
    const { singletons, planner } = engine;
    singletons.state = 'closing';
    // A hook that turned out to be asynchronous may still be running. Its bean is closed in the second round.
    const close = (): Promise<void> => singletons.close(problems, planner.secrets);
    const closed = close()
      .then(() => singletons.settle())
      .then(close);
    const thrown = problems.splice(0);
    void closed.then(() => problems.forEach(planner.findings.onWarning));
    throw new DinistiqError(thrown, { cause: (error as Error).cause });
  }
}

/** Builds every eager bean, each as soon as its inputs are there. A failure lets running hooks end, then closes all. */
export async function startAwaiting(engine: Engine): Promise<void> {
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
  singletons.state = 'closing';
  await singletons.close(problems, planner.secrets);
  throw new DinistiqError(problems, { cause: ([...errors][0] as Error).cause });
}

function stalled({ singletons, planner }: Engine): Error {
  const isPending = (step: unknown): boolean => singletons.beans.get(step as never) instanceof Pending;
  const stuck = planner.beans.filter((bean) => isPending(bean) && !bean.inputs.some(isPending));
  return new DinistiqError(
    stuck.map(({ definition: { name, origin } }): Problem => {
      const message = `${name} never finishes starting: it waits for a promise that nothing will settle, such as a lookup of a bean that needs it.`;
      return { code: 'init-failed', message, bean: name, file: origin.file, line: origin.line };
    }),
  );
}

/** Closes open scopes and then the singletons, and adds every failure to `problems`. */
export async function stop(engine: Engine, problems: Problem[]): Promise<void> {
  const { singletons, scopes, planner, parent } = engine;
  if (!parent) await scopes.closeAll(problems);
  singletons.state = 'closing';
  await singletons.settle();
  await singletons.close(problems, planner.secrets);
  if (!parent) scopes.release();
}
