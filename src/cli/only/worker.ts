import { cutFor } from './cut.js';
import type { CutAnswer, CutRequest } from '../../compile/cutting.js';
import { nearestManifest } from '../../discover/host/manifests.js';
import { problemsOf } from '../../problems/error.js';
import { application } from '../application.js';
import type { Flags } from '../usage.js';

/** The process that `requestCut` starts. */
export async function cutWorker(request: CutRequest): Promise<number> {
  const answer = await answerTo(request).catch((error: unknown): CutAnswer => ({
    dinistiq: 'problems',
    problems: problemsOf(error),
  }));
  await new Promise((sent) => process.send?.(answer, sent));
  return 0;
}

async function answerTo({ only, dirs, out, ...flags }: CutRequest): Promise<CutAnswer> {
  const [classes, , options, sources] = await application(dirs, flags as Flags, { out });
  const compiler = sources?.facts.exports.compiler;
  compiler?.close();
  // The paths in wiring start at the project's folder.
  if (compiler && sources.wiring) process.chdir(nearestManifest(compiler.folder)?.folder ?? compiler.folder);
  const importsOf = sources && ((file: string) => Object.values(sources.scripts.get(file)?.imports ?? {}));
  // A bundle cannot scan packages, and their beans are never left out.
  return { dinistiq: 'cut', cut: await cutFor(only, classes, { ...options, packages: undefined }, importsOf) };
}
