import type { Problem } from '../../problems/problem.js';
import type { Survey, Wanted } from '../survey.js';
import type { Flags } from '../usage.js';

// What passes between the command and the process that it has started. Each is a file, in a folder made for one run.

/** The variable that names that folder. */
export const FOLDER_VARIABLE = 'NODE_DINISTIQ_EXCHANGE';

export const REQUEST_FILE = 'request.json';
export const ANSWER_FILE = 'answer.json';

export interface InspectionRequest {
  wanted: Wanted;
  /** With absolute paths. */
  flags: Flags;
  /** The working directory of the command, at which the paths in its output start. */
  folder: string;
}

/** The survey, or the problems that kept the container from planning. */
export type InspectionAnswer = { pid: number } & ({ survey: Survey } | { problems: readonly Problem[] });
