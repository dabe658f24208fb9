import { relative, sep } from 'node:path';
import { printable } from '../problems/masking.js';
import { shortPath } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import type { Severity } from './output.js';

const LINE_WORDS = { problem: 'error', warning: 'warning', advice: 'info' };
const GITHUB_WORDS = { problem: 'error', warning: 'warning', advice: 'notice' };

/** The ways to print a problem on one line, for editors and CI. */
export const LINE_FORMATS = { line: asLine, github: asAnnotation };

/** `file:line:column: error: message [code]`, as compilers write it. Editors need a file, and so get package.json if there is none. */
function asLine({ file, line = 1, code, message }: Problem, severity: Severity): string {
  const place = `${file === undefined ? 'package.json' : shortPath(file)}:${line}:1`;
  return printable(`${place}: ${LINE_WORDS[severity]}: ${message.replace(/\s*\n\s*/g, ' ')} [${code}]`);
}

/** A workflow command of GitHub Actions, whose paths start at the repository. */
function asAnnotation({ file, line, code, message }: Problem, severity: Severity): string {
  const path = file && relative(process.env['GITHUB_WORKSPACE'] ?? process.cwd(), file).replaceAll(sep, '/');
  const properties = Object.entries({ file: path, line, title: code })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  return `::${GITHUB_WORDS[severity]} ${properties.join(',')}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}
