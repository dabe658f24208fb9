import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const here = import.meta.dirname;
const work = join(here, '.work');

export function resetWork() {
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work);
  // Installed beside the peers, as a copy: Node takes longer to find a package through a link.
  const installed = join(here, 'node_modules/dinistiq');
  rmSync(installed, { recursive: true, force: true });
  for (const path of ['package.json', 'dist', 'assets'])
    cpSync(join(here, '..', path), join(installed, path), { recursive: true });
}

/** Compiles TypeScript files with tsc, as an application would be, and gives the folder of the output. `prepare` comes before that. */
export function build(name, files, emitDecoratorMetadata = false, prepare, options = {}) {
  const root = join(work, name.replace(/\W+/g, '-'));
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    noCheck: true,
    types: [],
    experimentalDecorators: true,
    emitDecoratorMetadata,
    rootDir: 'src',
    outDir: 'dist',
    ...options,
  };
  const all = {
    ...files,
    '../package.json': '{ "type": "module" }',
    '../tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
  };
  for (const [path, text] of Object.entries(all)) {
    mkdirSync(dirname(join(root, 'src', path)), { recursive: true });
    writeFileSync(join(root, 'src', path), text);
  }
  prepare?.(root);
  execFileSync(process.execPath, [join(here, '../node_modules/typescript/bin/tsc'), '--project', root], {
    stdio: 'inherit',
  });
  return join(root, 'dist');
}

/** Runs a program in a process of its own, and gives the JSON that it prints. No variable changes how Node starts. */
export function node(cwd, ...args) {
  return JSON.parse(execFileSync(process.execPath, args, { cwd, env: {}, encoding: 'utf8', timeout: 300_000 }));
}

/**
 * Builds a program that times an expression of `i`, and gives a measure in nanoseconds. Results go into `ring`, so that
 * the optimiser cannot drop the work, and `check` looks at them there. `flags` are Node's.
 */
export function timeExpression(name, { setUp, expression, check, isAsync, needsMetadata, files, flags = [] }) {
  const batch = isAsync ? 'await batch(count)' : 'batch(count)';
  const main = `${setUp}
    import assert from 'node:assert/strict';
    const ring = new Array(64).fill(null);
    ${isAsync ? 'async ' : ''}function batch(count) {
      const began = performance.now();
      for (let i = 0; i < count; i++) ring[i & 63] = ${isAsync ? 'await ' : ''}${expression};
      return performance.now() - began;
    }
    // Cold code would settle the count too early, and then be what is measured.
    for (let warming = 0; warming < 150; ) warming += ${isAsync ? 'await ' : ''}batch(256);
    let count = 1024;
    while (${batch} < 40) count *= 2;
    const times = [];
    while (times.length < 5) times.push(${batch});
    times.sort((a, b) => a - b);
    ${check}
    console.log((times[2] * 1e6) / count);`;
  const folder = build(name, { ...files, 'main.ts': main }, needsMetadata);
  return () => node(folder, ...flags, 'main.js');
}

/** Measures for programs by contender, each with what `common` says unless it says otherwise. */
export function timeEach(work, programs, common) {
  const measures = {};
  for (const [name, program] of Object.entries(programs)) {
    measures[name] = timeExpression(`${work} ${name}`, { ...common, ...program });
  }
  return measures;
}

/** The same program where Node refuses `new Function`, which leaves all the work to dinistiq's general engine. */
export function withoutCodeGeneration(program) {
  return { ...program, flags: ['--disallow-code-generation-from-strings'] };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Takes each measure once a round, starting at another each time, so that a change in the machine's load hits all alike. */
export async function interleaved(rounds, measures) {
  const entries = Object.entries(measures);
  const samples = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let index = 0; index < entries.length; index++) {
      const [name, measure] = entries[(round + index) % entries.length];
      samples[name].push(await measure());
    }
  }
  return samples;
}

export function figure(value) {
  return Number(value.toPrecision(value >= 1000 ? 4 : 3)).toLocaleString('en-US');
}

export function printTable(title, head, rows) {
  console.log(
    `\n## ${title}\n\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
}

/** Medians, and the median of each round's ratio to the first entry. */
export function printRatios(title, unit, samples) {
  const [[baseName, base]] = Object.entries(samples);
  const rows = Object.entries(samples).map(([name, values]) => {
    const ratios = values.map((value, round) => value / base[round]);
    return [
      name,
      figure(median(values)),
      `${median(ratios).toFixed(2)}x`,
      `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
    ];
  });
  printTable(title, ['', unit, `against ${baseName}`, 'range of rounds'], rows);
}
