// How long the start took. Without `timing` in the data, no bean has a time and the chain is empty.
import { timing } from './data.js';

/** `start` and `own` of each bean that was built, by name. */
export const times = new Map(timing?.beans.map((bean) => [bean.name, bean]));

/** The place of each bean in the chain that decided the total, by name. */
export const chain = new Map(timing?.chain.map((name, index) => [name, index]));

/** The name of the chain's bean that took longest itself. */
export function slowestInChain() {
  const built = [...times.values()].filter(({ name }) => chain.has(name));
  return built.sort((a, b) => b.own - a.own)[0]?.name;
}

/** Whether an edge joins two beans that follow each other in the chain. */
export function isChainEdge({ from, to, viaProvider }) {
  if (!chain.has(from) || !chain.has(to)) return false;
  const distance = chain.get(from) - chain.get(to);
  // A provider of the next bean only closes a cycle.
  return distance === 1 || (distance === -1 && !viaProvider);
}

/** Milliseconds as text, with no more digits than matter. */
export function showTime(milliseconds) {
  if (milliseconds === 0) return '0 ms';
  if (milliseconds < 0.1) return '<0.1 ms';
  if (milliseconds < 9.95) return `${milliseconds.toFixed(1)} ms`;
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  return `${(milliseconds / 1000).toFixed(2)} s`;
}
