import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { LayeredEnvironment } from '../discover/flat/environment.js';
import { nearestManifest } from '../discover/host/manifests.js';
import { defaultRoot } from '../discover/roots/default-root.js';
import { resolvePaths } from '../model/paths.js';
import { problemsOf } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { showPlace } from '../problems/places.js';
import { type Problem } from '../problems/problem.js';
import { counted } from '../problems/words.js';
import { folderOfArgument } from './application.js';
import { print, showRemarks, styled, type Remarks, type Severity } from './output.js';
import { LINE_FORMATS } from './problem-lines.js';
import { projectKey } from './project-key.js';
import { survey } from './subject.js';
import type { Survey, Unchecked } from './survey.js';
import { showTiming } from './timing.js';
import { formatFor, UsageError, type Flags } from './usage.js';
import { repeatOnChange } from './watch.js';

/** What `check` has found. */
type Verdict = Pick<Survey, keyof Remarks | 'beanCount' | 'unchecked' | 'isStarted' | 'timing'>;

const NOTHING: Verdict = { problems: [], warnings: [], advice: [], beanCount: 0, unchecked: [], isStarted: false };

const MOST_LISTED = 20;

const FORMATS: Record<string, (verdict: Verdict, flags: Flags) => string> = {
  text: asText,
  line: (verdict) => asLines(verdict, LINE_FORMATS.line),
  github: (verdict) => asLines(verdict, LINE_FORMATS.github),
  json: ({ beanCount: beans, problems, warnings, advice, unchecked, timing }) =>
    JSON.stringify({ ok: problems.length === 0, beans, problems, warnings, advice, unchecked, timing }, undefined, 2),
};

/** Plans the wiring, and prints every problem. */
export async function check(paths: string[], flags: Flags): Promise<number> {
  const format = formatFor(FORMATS, flags);
  if (flags.timing && !flags.start) throw new UsageError('--timing measures a start. Add --start.');
  if (flags.watch) return checkAtEachChange(paths, flags);
  const verdict = await survey(paths, flags, 'verdict').catch((error: unknown): Verdict => {
    if (flags.format === undefined) throw error;
    return { ...NOTHING, problems: problemsOf(error) };
  });
  print(format({ ...verdict, timing: flags.timing ? verdict.timing : undefined }, flags));
  return verdict.problems.length > 0 ? 1 : 0;
}

function asText(verdict: Verdict, flags: Flags): string {
  const { unchecked, isStarted, timing } = verdict;
  const blocks = showRemarks(verdict);

  if (flags.start && !isStarted) blocks.push('The start was not tried, because of these problems.');
  else blocks.push(...showUnchecked(unchecked, isStarted));
  if (timing) blocks.push(showTiming(timing));
  return [...blocks, summary(verdict)].join('\n\n');
}

function asLines(verdict: Verdict, show: (problem: Problem, severity: Severity) => string): string {
  const lines = showRemarks(verdict, show);
  return [...lines, ...showUnchecked(verdict.unchecked, verdict.isStarted), summary(verdict)].join('\n');
}

function summary({ beanCount, problems, warnings }: Verdict): string {
  const outcome =
    problems.length > 0 ? styled('red', counted(problems.length, 'problem')) : styled('green', 'no problems');
  const parts = [
    counted(beanCount, 'bean'),
    outcome,
    ...(warnings.length > 0 ? [counted(warnings.length, 'warning')] : []),
  ];
  return `${parts.join(', ')}.`;
}

function showUnchecked(unchecked: Unchecked[], isStarted: boolean): string[] {
  const keys = unchecked.filter(({ message }) => message === undefined);
  const others = unchecked.filter(({ message }) => message !== undefined);
  const list = (title: string, items: Unchecked[]): string[] => {
    const lines = items
      .slice(0, MOST_LISTED)
      .map((it) => ['', showPlace(it) || [], it.message ?? `${it.bean}: ${it.key}`].flat().join('  '));
    if (items.length > MOST_LISTED) lines.push(`  and ${items.length - MOST_LISTED} more; --json lists all.`);
    return items.length > 0 ? [[title, ...lines].join('\n')] : [];
  };
  const title = isStarted
    ? 'These keys are checked only when their bean is first built:'
    : 'Only a start can check these keys (use --start, or give the field a type with @Property):';
  return [...list(title, keys), ...list('Not checked:', others)];
}

/** Node loads a module only once, so each round is a process of its own. */
async function checkAtEachChange(paths: string[], flags: Flags): Promise<number> {
  const defaults = projectKey();
  const scan = resolvePaths(
    paths.length > 0 ? paths : (defaults.scan ?? ((flags.command ?? defaults.start) ? '.' : [])),
  );
  const dirs = scan.map(folderOfArgument);
  const roots = resolvePaths(flags.config ?? defaults.config ?? ['config', ...defaultRoot(dirs, () => {})]);
  const envFiles = resolvePaths([...(defaults.envFiles ?? []), ...(flags['env-file'] ?? [])]);
  const outside = new LayeredEnvironment(process.env, envFiles, new Findings()).pathsIn('DINISTIQ_CONFIG', () => {});
  const project = nearestManifest(dirs[0] ?? process.cwd())?.folder ?? process.cwd();
  const watched = {
    trees: [...dirs, ...roots, ...outside],
    folders: [project, ...envFiles.map(dirname)],
  };
  const args = [...process.execArgv, ...process.argv.toSpliced(process.argv.indexOf('--watch'), 1).slice(1)];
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
