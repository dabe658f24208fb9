import { formatProblem, type Problem } from '../problems/problem.js';

const toStdout = process.stdout.write.bind(process.stdout);

/** Prints to standard output, also while the application's own output is diverted. */
export function print(text: string): void {
  toStdout(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2));
}

/** Sends what the application's modules print to standard error, so that it cannot spoil JSON or a graph. */
export function divertOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export function flushed(): Promise<unknown> {
  return Promise.all(
    [toStdout, process.stderr.write.bind(process.stderr)].map((write) => new Promise((resolve) => write('', resolve))),
  );
}

const CODES = { red: 31, green: 32, yellow: 33, bold: 1, dim: 2 };

/** Colour only on a terminal, and never against `NO_COLOR`. */
export function styled(style: keyof typeof CODES, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const hasColour = stream.isTTY && !process.env['NO_COLOR'] && process.env['TERM'] !== 'dumb';
  return hasColour ? `\u001b[${CODES[style]}m${text}\u001b[0m` : text;
}

/** A problem stops a start, a warning only a strict one, and advice none. */
export type Severity = 'problem' | 'warning' | 'advice';

/** What a plan or a start has to say. */
export interface Remarks {
  problems: readonly Problem[];
  warnings: readonly Problem[];
  advice: readonly Problem[];
}

const COLOURS = { problem: 'red', warning: 'yellow', advice: 'dim' } as const;

/** A problem, a warning or advice, with its first line in colour. */
export function showProblem(problem: Problem, severity: Severity = 'problem', stream?: NodeJS.WriteStream): string {
  const suffix = severity === 'problem' ? '' : ` (${severity})`;
  return formatProblem(problem).replace(/.*/, (head) => styled(COLOURS[severity], head + suffix, stream));
}

/** Each remark in some form. The gravest come last, where a terminal leaves them in sight. */
export function showRemarks(
  { problems, warnings, advice }: Remarks,
  show: (problem: Problem, severity: Severity) => string = showProblem,
): string[] {
  return [
    ...advice.map((it) => show(it, 'advice')),
    ...warnings.map((it) => show(it, 'warning')),
    ...problems.map((it) => show(it, 'problem')),
  ];
}

/** For commands whose standard output is something else. */
export function complain(problems: readonly Problem[], severity: Severity = 'problem'): void {
  for (const problem of problems) console.error(`${showProblem(problem, severity, process.stderr)}\n`);
}
