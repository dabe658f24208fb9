// How time and memory grow with the number of beans, and with the number of keys.
import { figure, here, interleaved, median, node, printTable } from './harness.js';

const SIZES = [1000, 10_000, 100_000];

async function growth(kind, title, rounds) {
  const samples = await interleaved(
    rounds,
    Object.fromEntries(SIZES.map((size) => [size, () => node(here, '--expose-gc', 'scale-worker.js', kind, size)])),
  );
  const medians = SIZES.map((size) =>
    ['time', 'bytes'].map((what) => median(samples[size].map((sample) => sample[what]))),
  );
  const rows = medians.map(([time, bytes], index) => {
    const step = (value, column) => (index === 0 ? '' : `${(value / medians[index - 1][column]).toFixed(1)}x`);
    return [figure(SIZES[index]), figure(time), step(time, 0), figure(bytes / SIZES[index]), step(bytes, 1)];
  });
  printTable(title, [kind, 'ms', 'time step', 'bytes kept for each', 'memory step'], rows);
}

export const beans = (rounds) => growth('beans', 'Plan and start, without loading', rounds);
export const conditions = (rounds) => growth('conditions', 'Plan and start a chain of @RequiresBean', rounds);
export const keys = (rounds) => growth('keys', 'Read and evaluate the settings of one bean', rounds);
