import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isFolder } from '../../discover/folders.js';
import { INSPECTOR_VARIABLE } from '../../discover/host/inspection.js';
import { upwards } from '../../discover/host/manifests.js';
import { DinistiqError, fail } from '../../problems/error.js';
import { withFlags } from '../given-options.js';
import { self } from '../../compile/package-files.js';
import type { Survey, Wanted } from '../survey.js';
import { UsageError, type Flags } from '../usage.js';
import {
  ANSWER_FILE,
  FOLDER_VARIABLE,
  REQUEST_FILE,
  type InspectionAnswer,
  type InspectionRequest,
} from './exchange.js';

/** How an application is started. A single word is a line for the shell. */
export interface StartCommand {
  words: readonly string[];
  folder: string;
}

const DEFAULT_SECONDS = 120;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const isWindows = process.platform === 'win32';

/** Runs the application's own start command, until its first container has handed over a survey. */
export async function surveyStart(command: StartCommand, flags: Flags, wanted: Wanted): Promise<Survey> {
  const seconds = Number(flags.timeout ?? DEFAULT_SECONDS);
  if (!(seconds > 0)) throw new UsageError('--timeout takes a number of seconds.');
  if (command.words.length > 1 && /^\w+=/.test(command.words[0] ?? ''))
    throw new UsageError('A variable cannot stand in front of the start command. Set it in front of dinistiq.');
  if (flags.project)
    throw new UsageError('--project is for a check of the sources. A start command has its own build.');
  // A wrong flag is refused before anything runs.
  withFlags({}, flags);
  if (process.env[INSPECTOR_VARIABLE])
    throw new UsageError('A start command that is being checked cannot check another.');

  const exchange = mkdtempSync(join(tmpdir(), 'dinistiq-'));
  const config = flags.config?.map((path) => resolve(path));
  const request: InspectionRequest = { wanted, flags: { ...flags, config }, folder: process.cwd() };
  writeFileSync(join(exchange, REQUEST_FILE), JSON.stringify(request));
  const child = launch(command, exchange);
  let answer: InspectionAnswer | undefined;
  const cleanUp = (): void => {
    endProcesses(child, answer?.pid);
    rmSync(exchange, { recursive: true, force: true });
  };
  const onSignal = (): never => {
    cleanUp();
    process.exit(1);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    answer = await answerOf(child, join(exchange, ANSWER_FILE), seconds, command);
  } finally {
    cleanUp();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
  if ('problems' in answer) throw new DinistiqError(answer.problems);
  return answer.survey;
}

function launch({ words, folder }: StartCommand, exchange: string): ChildProcess {
  const [program = '', ...args] = words;
  // As npm does for a script. Windows spells the name of the variable in any way.
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  const programs = [...upwards(folder)].map((at) => join(at, 'node_modules/.bin')).filter(isFolder);
  const env = {
    ...process.env,
    [pathName]: [...programs, process.env[pathName]].join(delimiter),
    [INSPECTOR_VARIABLE]: join(self.folder, 'dist/inspector.cjs'),
    [FOLDER_VARIABLE]: exchange,
  };
  // A group of its own can be ended as a whole. What it prints must not spoil JSON or a graph.
  const options: SpawnOptions = { cwd: folder, env, stdio: ['ignore', 2, 2], detached: !isWindows };
  if (args.length === 0) return spawn(program, { ...options, shell: true });
  // On Windows, npm and the programs of packages are batch files, which only the shell runs.
  if (!isWindows || /(?:^node|\.exe)$/i.test(program)) return spawn(program, args, options);
  const quoted = words.map((word) => (/^[\w./\\:=@-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`));
  return spawn(quoted.join(' '), { ...options, shell: true });
}

async function answerOf(
  child: ChildProcess,
  file: string,
  seconds: number,
  { words }: StartCommand,
): Promise<InspectionAnswer> {
  let failure: string | undefined;
  child.on('error', (error) => (failure = `could not be run: ${error.message}. Check its spelling.`));
  child.on('exit', (code, signal) => {
    failure ??=
      code === 0
        ? 'has ended without creating a container. It has to call new Dinistiq, Dinistiq.create or mount, with this release of dinistiq.'
        : `has failed (${signal ?? `exit code ${code}`}) before a container handed over its plan. Its output is above. If it runs a build, make that first.`;
  });
  const deadline = Date.now() + seconds * 1000;
  while (!existsSync(file)) {
    if (Date.now() > deadline)
      failure ??= `has handed over no plan after ${seconds} s, and was ended. It may wait for something first, such as a database, or drop its environment variables. --timeout gives it longer.`;
    if (failure) fail('load-failed', `The command "${words.join(' ')}" ${failure}`);
    await sleep(10);
  }
  return JSON.parse(readFileSync(file, 'utf8'));
}

/** Ends the command and all that it has started. The container's process may have left the group, as under a process manager. */
function endProcesses({ pid, exitCode }: ChildProcess, containersPid: number | undefined): void {
  if (pid === undefined) return;
  if (isWindows && exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
  for (const id of [isWindows ? undefined : -pid, containersPid]) {
    try {
      if (id !== undefined) process.kill(id, 'SIGKILL');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // It has ended already. macOS says that of a group with EPERM.
      if (code !== 'ESRCH' && code !== 'EPERM') throw error;
    }
  }
}
