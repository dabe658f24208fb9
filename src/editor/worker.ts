// The process that holds one project. Its modules run here, far from the protocol's stream.
import { dirname } from 'node:path';
import { UsageError } from '../cli/usage.js';
import { ownFiles } from '../compile/compiler.js';
import { fixedPartOf } from '../discover/scan/scan-roots.js';
import { NONE } from '../model/marks.js';
import { DinistiqError } from '../problems/error.js';
import type { Problem } from '../problems/problem.js';
import { complete } from './completion.js';
import { diagnosticsOf, fixesIn } from './diagnostics.js';
import { hover } from './hover.js';
import { Refusal, type Answer, type Question, type Questions, type Request, type Spot } from './messages.js';
import { definition, mentionAt, references } from './navigation.js';
import { OpenProject, type Snapshot } from './open-project.js';
import { rename, renameable } from './rename.js';

type Handlers = {
  [Q in Question]: (
    snapshot: Snapshot,
    of: Request<Q>['of'],
    project: OpenProject,
  ) => ReturnType<Questions[Q]> | Promise<ReturnType<Questions[Q]>>;
};

const HANDLERS: Handlers = {
  open({ prepared, source }, _, { paths }) {
    const files = source ? ownFiles(source.facts.exports.compiler) : NONE;
    const others = [...new Set(files.map((file) => dirname(file)))];
    return { sources: paths.map(fixedPartOf), others, roots: prepared.discovery.roots.map(({ folder }) => folder) };
  },
  check: (snapshot) => (snapshot.isOutdated ? null : diagnosticsOf(snapshot.remarks, snapshot.slips)),
  complete,
  hover,
  definition,
  references,
  prepareRename: (snapshot, spot) => renameable(mentionAt(snapshot, spot))?.range ?? null,
  rename,
  fixes: fixesIn,
};

let project: OpenProject | undefined;
/** Whether a declaration has been edited since the last plan. */
let hasNewBeans = false;

async function resultOf({ question, of, texts, version }: Request): Promise<unknown> {
  project ??= await OpenProject.open(texts);
  const { latest } = project;
  const changed = project.hold(texts);
  const file = 'file' in of ? project.spelt((of as Spot).file) : '';
  const kindOf = (path: string): string | undefined => latest?.configuration.files.get(path)?.kind;
  hasNewBeans ||= changed.some((path) => kindOf(path) === 'declarations');
  // Completion must not wait for a plan, unless the last one lacks something.
  const isLatestEnough = question === 'complete' && kindOf(file) && (!hasNewBeans || kindOf(file) === 'declarations');
  const snapshot = latest && isLatestEnough ? latest : await project.snapshot(version);
  if (snapshot !== latest) hasNewBeans = false;
  return HANDLERS[question](snapshot, { ...of, file } as never, project);
}

async function answerTo(request: Request): Promise<Answer> {
  try {
    return { dinistiq: true, result: await resultOf(request) };
  } catch (error) {
    if (error instanceof Refusal) return { dinistiq: true, refusal: error.message };
    const unusable: Problem[] = error instanceof UsageError ? [{ code: 'bad-file', message: error.message }] : [];
    const problems = error instanceof DinistiqError ? error.problems : unusable;
    if (problems.length === 0) return { dinistiq: true, refusal: (error as Error).stack ?? String(error) };
    const diagnostics = diagnosticsOf({ problems, warnings: NONE, advice: NONE }, NONE);
    return { dinistiq: true, refusal: problems[0]!.message, diagnostics };
  }
}

/** Answers the server's requests one by one, until it goes. */
export function serveProject(): Promise<never> {
  const exit = process.exit.bind(process);
  process.exit = (code) => {
    throw new Error(`It calls process.exit(${code ?? ''}).`);
  };
  // What a module has left running is no concern of the wiring. The server logs this stream.
  process.on('uncaughtException', console.error).on('unhandledRejection', console.error);
  process.on('disconnect', () => exit(0));
  let queue = Promise.resolve();
  process.on('message', (request: Request) => {
    queue = queue.then(async () => {
      // A module that waits for nothing shows when the event loop runs dry.
      process.channel?.unref();
      const answer = await answerTo(request);
      process.channel?.ref();
      process.send?.(answer);
    });
  });
  return new Promise(() => {});
}
