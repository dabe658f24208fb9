import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { OmittedNames } from '../model/omitted.js';
import { self } from './package-files.js';
import { DinistiqError, fail } from '../problems/error.js';
import type { Problem } from '../problems/problem.js';

/** The part of an application that one entry point needs. */
export interface Cut {
  /** The classes that stay. */
  classes: { file: string; name: string }[];
  omitted: OmittedNames;
}

/** Which application to cut. All paths are absolute. */
export interface CutRequest {
  only: readonly string[];
  dirs: string[];
  exclude: string[];
  config?: string[] | undefined;
  project?: string | undefined;
  /** The wiring module, if the cut is for one. */
  out?: string | undefined;
}

/** The one message of the process that makes a cut. */
export type CutAnswer = { dinistiq: 'cut'; cut: Cut } | { dinistiq: 'problems'; problems: readonly Problem[] };

const SECONDS = 300;

/** Has a cut made by another process. The application's modules run there, and may print, throw, hang or exit. */
export async function requestCut(request: CutRequest, cwd: string): Promise<Cut> {
  const child = fork(join(self.folder, 'dist/cli.js'), ['--worker', 'cut', JSON.stringify(request)], {
    cwd,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    timeout: SECONDS * 1000,
    killSignal: 'SIGKILL',
  });
  let answer: CutAnswer | undefined;
  let errors = '';
  child.stderr?.on('data', (data) => (errors += data));
  child.on('message', (message: Partial<CutAnswer> | null) => {
    if (message?.dinistiq) answer = message as CutAnswer;
  });
  const [[code]] = await Promise.all([once(child, 'exit'), once(child, 'disconnect')]);
  if (answer?.dinistiq === 'cut') return answer.cut;
  if (answer) throw new DinistiqError(answer.problems);
  const what =
    code === null ? `They have not loaded within ${SECONDS} seconds` : `One has ended the process with ${code}`;
  return fail(
    'load-failed',
    `The option only loads the modules, to learn what each bean needs. ${what}.\n${errors}`.trim(),
  );
}
