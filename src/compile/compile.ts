import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { canonical } from '../discover/host/host.js';
import { fail } from '../problems/error.js';
import { Findings } from '../problems/findings.js';
import { publish } from '../problems/masking.js';
import type { Problem } from '../problems/problem.js';
import { Secrets } from '../problems/secrets.js';
import { ownFiles } from './compiler.js';
import { requestCut } from './cutting.js';
import { SourceProject, type SourceOptions } from './source-project.js';
import { HEADER } from './writer.js';

/** All paths are absolute. */
export interface CompileOptions extends SourceOptions {
  /** Only compare. */
  isCheck: boolean;
  /** The beans of one entry point. Default: all. */
  only: readonly string[] | undefined;
}

export interface Compiled {
  problems: readonly Problem[];
  classes: number;
  isWritten: boolean;
  /** The folders of all that was read, for a watcher. */
  folders: string[];
}

/** Reads the sources with the project's compiler, and writes the wiring module unless there is a problem. */
export async function compileWiring(options: CompileOptions): Promise<Compiled> {
  const out = existsSync(dirname(options.out))
    ? join(canonical(dirname(options.out)), basename(options.out))
    : options.out;
  const present = presentWiring(out);
  if (present?.trim() && !present.startsWith(HEADER)) {
    fail(
      'bad-file',
      'dinistiq compile did not write this file, and will not overwrite it. Choose another with --out.',
      { file: out },
    );
  }

  const findings = new Findings();
  const project = await SourceProject.open({ ...options, out }, findings);
  try {
    const whole = project.wiring(out, findings);
    const { only, dirs, exclude, config } = options;
    const request = only &&
      findings.problemCount === 0 && { only, dirs, exclude, config, out, project: project.config };
    const { classes, text } = request ? whole.cut(await requestCut(request, process.cwd())) : whole;
    if (options.isCheck && withoutSpelling(text) !== withoutSpelling(present) && findings.problemCount === 0) {
      const message = `The wiring is ${present === undefined ? 'missing' : 'stale'}. Run dinistiq compile without --check.`;
      findings.report({ code: 'stale-wiring', message, file: out });
    }
    const isWritten = findings.problemCount === 0 && text !== present && !options.isCheck;
    if (isWritten) replaceFile(out, text);
    const secrets = new Secrets();
    return {
      problems: findings.problems.map((finding) => publish(finding, secrets)),
      classes: classes.length,
      isWritten,
      folders: [...new Set([project.config, ...ownFiles(project.compiler)].map(dirname))],
    };
  } finally {
    project.compiler.close();
  }
}

/** The text of a generated module as it was written, whatever an editor or git has made of its line ends. */
export function presentWiring(file: string): string | undefined {
  if (!existsSync(file)) return undefined;
  return readFileSync(file, 'utf8')
    .replace(/^\ufeff/, '')
    .replaceAll('\r\n', '\n');
}

/** Whether a generated module was written with `--only`. */
export function isCut(text = ''): boolean {
  return /^ {2}omitted: /m.test(text);
}

/** The text of a generated module, without the endings of its imports. An earlier release has always written those. */
export function withoutSpelling(text = ''): string {
  return text.replace(/(?<=^import .* from '\..*)\.js(?=';$)/gm, '');
}

/** A watcher or a compiler never sees half a file. */
function replaceFile(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}.tmp`;
  writeFileSync(draft, text);
  renameSync(draft, file);
}
