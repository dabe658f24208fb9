import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { IMPORT_CYCLE_ADVICE } from '../../describe/points.js';
import { isObject } from '../../model/types.js';
import { amended, DinistiqError } from '../../problems/error.js';
import { type Finding } from '../../problems/problem.js';
import { messageOf } from '../../problems/words.js';
import { TYPESCRIPT } from '../../source/lines.js';
import { asHostSpells, isJest } from './host.js';

/** The problem with a module that waits for the container that is loading it. */
export function neverLoads(file: string | undefined): DinistiqError {
  const message =
    'Loading this module never ends: it imports a module that is waiting for the container. ' +
    'Move what they share into a third module, or leave this one out with the option exclude.';
  return new DinistiqError([{ code: 'load-failed', message, file }]);
}

/** What a module has thrown as it loaded, with its line and the likely cause. */
export function loadError(file: string, error: unknown): DinistiqError {
  if (error instanceof DinistiqError) {
    const problems = error.problems.map((problem) => amended(problem, { file: problem.file ?? file }));
    return new DinistiqError(problems, { cause: error });
  }
  const message = `The module failed to load: ${textOf(error)}${adviceFor(file, error)}`;
  const finding: Finding = { code: 'load-failed', message, file, line: lineIn(file, error), cause: error };
  return new DinistiqError([finding]);
}

/** What a loader hook throws comes from another thread. If it is no real error, as with ts-node, only its printed form arrives. */
function textOf(error: unknown): string {
  const isPrintedForm = isObject(error) && Object.getPrototypeOf(error) === null && inspect.custom in error;
  return isPrintedForm ? inspect(error) : messageOf(error);
}

function adviceFor(file: string, error: unknown): string {
  if (/before initialization|Class extends value undefined/.test(messageOf(error)))
    return `\nThat is an import cycle. ${IMPORT_CYCLE_ADVICE}`;
  const { code, name } = (error ?? {}) as NodeJS.ErrnoException;
  const isNotUnderstood = name === 'SyntaxError' || /EXTENSION|TYPESCRIPT/.test(String(code));
  if (!TYPESCRIPT.test(file) || !isNotUnderstood || isJest) return '';
  return (
    '\nNode cannot run TypeScript with decorators by itself. Compile it and scan the output folder, ' +
    'run it under tsx, or use the plugin dinistiq/vite in vitest.'
  );
}

function lineIn(file: string, error: unknown): number | undefined {
  const stack = String((error as Error | undefined)?.stack);
  const spelt = asHostSpells(file);
  const url = pathToFileURL(spelt).href;
  const [, after = ''] = stack.split(stack.includes(url) ? url : spelt);
  const line = /^:(\d+)/.exec(after)?.[1];
  return line === undefined ? undefined : Number(line);
}
