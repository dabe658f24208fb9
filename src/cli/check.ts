import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { pathsIn } from '../discover/flat/environment.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { defaultRoot } from '../discover/roots/default-root.js';
import { resolvePaths } from '../model/paths.js';
import { memberReadsIn, type Step } from '../model/steps.js';
import { problemsOf } from '../problems/error.js';
import { showPlace } from '../problems/places.js';
import type { Place } from '../problems/positions.js';
import { counted, type Problem } from '../problems/problem.js';
import { application, folderOfArgument, planned, projectDefaults, type Examined } from './application.js';
import { divertOutput, print, showRemarks, styled, type Remarks, type Severity } from './output.js';
import { LINE_FORMATS } from './problem-lines.js';
import { showTiming, type Timing } from './timing.js';
import { tryStart } from './trial-start.js';
import { formatFor, UsageError, type Flags } from './usage.js';
import { repeatOnChange } from './watch.js';

/** What `check` has found. */
interface Verdict extends Remarks {
  ok: boolean;
  beans: number;
  unchecked: UncheckedKey[];
  isStarted: boolean;
  timing?: Timing | undefined;
}

/** A key that can be checked only against the finished object. */
interface UncheckedKey extends Place {
  bean: string;
  key: string;
}

const MOST_LISTED = 20;

const FORMATS: Record<string, (verdict: Verdict, flags: Flags) => string> = {
  text: asText,
  line: (verdict) => asLines(verdict, LINE_FORMATS.line),
  github: (verdict) => asLines(verdict, LINE_FORMATS.github),
  json: ({ ok, beans, problems, warnings, advice, unchecked, timing }) =>
    JSON.stringify({ ok, beans, problems, warnings, advice, unchecked, timing }, undefined, 2),
};

/** Plans the wiring, and prints every problem. */
export async function check(paths: string[], flags: Flags): Promise<number> {
  const format = formatFor(FORMATS, flags);
  if (flags.timing && !flags.start) throw new UsageError('--timing measures a start. Add --start.');
  if (flags.watch) return checkAtEachChange(paths, flags);
  divertOutput();
  const verdict = await examine(paths, flags).catch((error: unknown): Verdict => {
    if (flags.format === undefined) throw error;
    return {
      ok: false,
      beans: 0,
      problems: problemsOf(error),
      warnings: [],
      advice: [],
      unchecked: [],
      isStarted: false,
    };
  });
  print(format(verdict, flags));
  return verdict.ok ? 0 : 1;
}

async function examine(paths: string[], flags: Flags): Promise<Verdict> {
  const app = await application(paths, flags);
  const examined = await planned(app);
  const { planner, problems, reporter } = examined;
  const start = flags.start && problems.length === 0 ? await tryStart(app) : undefined;
  const found = start?.problems ?? problems;
  return {
    ok: found.length === 0,
    beans: planner.beans.length,
    problems: found,
    warnings: start?.warnings ?? reporter.warnings,
    advice: reporter.advice,
    unchecked: uncheckedKeys(examined, start !== undefined),
    isStarted: start !== undefined,
    timing: start && flags.timing ? start.timing : undefined,
  };
}

function asText(verdict: Verdict, flags: Flags): string {
  const { unchecked, isStarted, timing } = verdict;
  const blocks = showRemarks(verdict);

  if (flags.start && !isStarted) blocks.push('The start was not tried, because of these problems.');
  else if (unchecked.length > 0) blocks.push(showUnchecked(unchecked, isStarted));
  if (timing) blocks.push(showTiming(timing));
  return [...blocks, summary(verdict)].join('\n\n');
}

function asLines(verdict: Verdict, show: (problem: Problem, severity: Severity) => string): string {
  const lines = showRemarks(verdict, show);
  const { unchecked, isStarted } = verdict;
  const note = unchecked.length > 0 ? [showUnchecked(unchecked, isStarted)] : [];
  return [...lines, ...note, summary(verdict)].join('\n');
}

function summary({ beans, problems, warnings }: Verdict): string {
  const outcome =
    problems.length > 0 ? styled('red', counted(problems.length, 'problem')) : styled('green', 'no problems');
  const parts = [
    counted(beans, 'bean'),
    outcome,
    ...(warnings.length > 0 ? [counted(warnings.length, 'warning')] : []),
  ];
  return `${parts.join(', ')}.`;
}

function showUnchecked(unchecked: UncheckedKey[], isStarted: boolean): string {
  const lines = [
    isStarted
      ? 'These keys are checked only when their bean is first built:'
      : 'Only a start can check these keys (use --start, or give the field a type with @Property):',
    ...unchecked.slice(0, MOST_LISTED).map((it) => `  ${showPlace(it)}  ${it.bean}: ${it.key}`),
  ];
  if (unchecked.length > MOST_LISTED) lines.push(`  and ${unchecked.length - MOST_LISTED} more; --json lists all.`);
  return lines.join('\n');
}

function uncheckedKeys({ planner, checked }: Examined, isStarted: boolean): UncheckedKey[] {
  const built = new Set(isStarted ? planner.eager : []);
  return planner.beans
    .filter((bean) => !built.has(bean))
    .flatMap(({ definition, reasons, settings }) =>
      reasons.flatMap((reason, input) => {
        const { needsObject, value, label, place: { file, line } = {} } = reason;
        const isUnchecked = (needsObject && !checked.has(reason)) || (value && readsUncheckedMember(value.step));
        const key = settings.find((setting) => setting.input === input)?.key ?? label;
        return isUnchecked ? { bean: definition.name, key, file, line } : [];
      }),
    );
}

function readsUncheckedMember(start: Step): boolean {
  return memberReadsIn(start).some(({ operation }) => !operation.isChecked);
}

/** Node loads a module only once, so each round is a process of its own. */
async function checkAtEachChange(paths: string[], flags: Flags): Promise<number> {
  const defaults = projectDefaults();
  const scan = resolvePaths(paths.length > 0 ? paths : defaults.scan);
  const dirs = scan.map(folderOfArgument);
  const roots = resolvePaths(flags.config ?? defaults.config ?? ['config', ...defaultRoot(dirs, () => {})]);
  const outside = pathsIn('DINISTIQ_CONFIG', process.env, () => {});
  const project = nearestManifest(dirs[0] ?? process.cwd())?.folder ?? process.cwd();
  const watched = {
    trees: [...dirs, ...roots, ...outside],
    folders: [project, ...resolvePaths(flags['env-file']).map(dirname)],
  };
  const args = [...process.execArgv, ...process.argv.slice(1).filter((arg) => arg !== '--watch')];
  const tell = flags.json || flags.format === 'json' ? console.error : print;
  await repeatOnChange(
    () => watched,
    async () => {
      tell('Checking the wiring...');
      const child = spawn(process.execPath, args, { stdio: ['ignore', 'inherit', 'inherit'] });
      const stop = (): boolean => child.kill();
      process.on('SIGTERM', stop);
      await once(child, 'exit');
      process.off('SIGTERM', stop);
      tell('Watching for changes.\n');
    },
  );
  return 0;
}
