import { remembered } from '../model/maps.js';
import { beansIn, type PlannedBean, type Step } from '../model/steps.js';
import { printable } from '../problems/masking.js';
import type { BuildObserver } from '../run/engine.js';

/** How long a start has taken, in milliseconds, from the first bean to the last. Loading and planning are not in it. */
export interface Timing {
  total: number;
  /** The beans that have decided the total, the first to start first. Each has waited for the one before it. */
  chain: string[];
  /** `own` is the time of the bean itself, without that of the beans that it needs. The slowest comes first. */
  beans: { name: string; start: number; own: number }[];
}

/** One build of a bean. A prototype has several. */
interface Lap {
  bean: PlannedBean;
  start: number;

  end: number;
  /** The time of the beans that it has looked up meanwhile. */
  inner: number;
}

const MOST_LISTED = 10;

/** Notes when each bean begins and ends. */
export class Stopwatch implements BuildObserver {
  readonly #laps: Lap[] = [];
  readonly #running: Lap[] = [];

  observe(bean: PlannedBean, build: () => Promise<void> | undefined): void {
    const lap = { bean, start: performance.now(), end: 0, inner: 0 };
    this.#laps.push(lap);
    this.#running.push(lap);
    let done: Promise<void> | undefined;
    try {
      done = build();
    } finally {
      this.#running.pop();
      lap.end = performance.now();
      const outer = this.#running.at(-1);
      if (outer) outer.inner += lap.end - lap.start;
    }
    const finish = (): void => {
      lap.end = performance.now();
    };
    done?.then(finish, finish);
  }

  read(): Timing {
    const laps = this.#laps.filter(({ bean }) => bean.definition.origin.kind !== 'built-in');
    const zero = laps[0]?.start ?? 0;
    const byName = new Map<string, Timing['beans'][number]>();
    for (const { bean, start, end, inner } of laps) {
      const { name } = bean.definition;
      remembered(byName, name, () => ({ name, start: start - zero, own: 0 })).own += end - start - inner;
    }
    const beans = [...byName.values()].sort((a, b) => b.own - a.own);
    const chain = slowestChain(laps).map(({ bean }) => bean.definition.name);
    return {
      total: rounded(laps.reduce((last, { end }) => Math.max(last, end), zero) - zero),
      chain,
      beans: beans.map(({ name, start, own }) => ({ name, start: rounded(start), own: rounded(own) })),
    };
  }
}

/** The path of dependencies with the most time on it. The start cannot be quicker, however much runs side by side. */
function slowestChain(laps: readonly Lap[]): Lap[] {
  type Link = { lap: Lap; time: number; before: Link | undefined };
  const longer = (a: Link | undefined, b: Link | undefined): Link | undefined => (b && (!a || b.time > a.time) ? b : a);
  const links = new Map<Step, Link>();
  let longest: Link | undefined;
  // A bean begins only when its inputs have ended, so each comes after them.
  for (const lap of laps) {
    const needs = lap.bean.inputs.flatMap((input) => [...beansIn(input)].filter(([, viaProvider]) => !viaProvider));
    const before = needs.map(([need]) => links.get(need)).reduce(longer, undefined);
    const link = { lap, time: lap.end - lap.start - lap.inner + (before?.time ?? 0), before };
    links.set(lap.bean, link);
    longest = longer(longest, link);
  }
  const chain = [];
  for (let link = longest; link; link = link.before) chain.push(link.lap);
  return chain.reverse();
}

function rounded(milliseconds: number): number {
  return Math.round(milliseconds * 10) / 10;
}

/** The chain, and the slowest of the other beans. */
export function showTiming({ total, chain, beans }: Timing): string {
  const times = new Map(beans.map(({ name, own }) => [name, own]));
  const row = (name: string): string => `  ${(times.get(name) ?? 0).toFixed(1).padStart(9)} ms  ${printable(name)}`;
  const onChain = new Set(chain);
  const others = beans.map(({ name }) => name).filter((name) => !onChain.has(name));
  const lines = [
    `The beans took ${total.toFixed(1)} ms to start. The slowest chain, in which each waits for the one above it:`,
    ...chain.map(row),
  ];
  if (others.length > 0) lines.push('The other beans:', ...others.slice(0, MOST_LISTED).map(row));
  if (others.length > MOST_LISTED) lines.push(`  and ${others.length - MOST_LISTED} quicker ones; --json lists all.`);
  return lines.join('\n');
}
