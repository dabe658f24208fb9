import { isFolder } from '../discover/folders.js';
import { INSPECTOR_VARIABLE } from '../discover/host/inspection.js';
import { loadEnvFiles, surveyApplication } from './application.js';
import { divertOutput } from './output.js';
import { projectKey } from './project-key.js';
import { surveyStart } from './real-start/launch.js';
import type { Survey, Wanted } from './survey.js';
import { UsageError, type Flags } from './usage.js';

/** Surveys what the command line names: a start command, or else folders and modules. With neither, package.json decides. */
export async function survey(paths: string[], flags: Flags, wanted: Wanted): Promise<Survey> {
  loadEnvFiles(flags['env-file']);
  divertOutput();
  if (flags.command) {
    if (paths.length > 0)
      throw new UsageError('Give either folders or a start command. The command knows its own folders.');
    return surveyStart({ words: flags.command, folder: process.cwd() }, flags, wanted);
  }
  const [first = ''] = paths;
  if (/^(?:node|npm|npx|pnpm|yarn|tsx|bun|deno)$/.test(first) && !isFolder(first))
    throw new UsageError(`There is no folder ${first}. A start command comes after two hyphens: -- ${paths.join(' ')}`);
  const { start, folder } = projectKey();
  // The start command may itself run this command, as a first step.
  const isInsideStart = Boolean(process.env[INSPECTOR_VARIABLE]);
  if (start === undefined || paths.length > 0 || isInsideStart) return surveyApplication(paths, flags, wanted);
  return surveyStart({ words: [start], folder }, flags, wanted);
}
