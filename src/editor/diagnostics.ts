import { basename, dirname, extname, join, resolve } from 'node:path';
import type { CodeAction, Diagnostic, DiagnosticSeverity, Range, WorkspaceEdit } from 'vscode-languageserver';
import type { Remarks } from '../cli/output.js';
import { isFile, unsavedTexts } from '../discover/folders.js';
import { append, remembered } from '../model/maps.js';
import type { Slip } from '../model/names.js';
import { DIRECTIVE_KEYS } from '../plan/evaluate/directives.js';
import type { ProblemCode } from '../problems/codes.js';
import { shortPath } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import type { Diagnostics } from './messages.js';
import type { Snapshot } from './open-project.js';
import { holds, PropertiesText, uriOf, wholeLine, type Line } from './properties-text.js';

/** A diagnostic, in its file, and the edit that its message suggests. */
interface Shown {
  file: string;
  diagnostic: Diagnostic;
  fix?: { title: string; edit: WorkspaceEdit } | undefined;
}

const SEVERITIES: Record<keyof Remarks, DiagnosticSeverity> = { problems: 1, warnings: 2, advice: 3 };
/** For these the key is at fault, and for all others the value. */
const OF_KEYS = new Set<ProblemCode>(['unknown-property', 'unused-file', 'duplicate-name', 'bad-file']);

export function diagnosticsOf(remarks: Remarks, slips: readonly Slip[]): Diagnostics {
  const byFile = new Map<string, Diagnostic[]>();
  for (const { file, diagnostic } of showAll(remarks, slips)) append(byFile, file, diagnostic);
  return [...byFile];
}

/** The quick fixes for the lines of a range. */
export function fixesIn({ remarks, slips }: Snapshot, { file, range }: { file: string; range: Range }): CodeAction[] {
  const lines = { start: { ...range.start, character: 0 }, end: { ...range.end, character: Infinity } };
  return showAll(remarks, slips).flatMap(({ file: other, diagnostic, fix }) => {
    const isInRange = holds(lines, diagnostic.range.start) || holds(diagnostic.range, range.start);
    return fix && other === file && isInRange
      ? { ...fix, kind: 'quickfix', diagnostics: [diagnostic], isPreferred: true }
      : [];
  });
}

function showAll(remarks: Remarks, slips: readonly Slip[]): Shown[] {
  const texts = new Map<string, PropertiesText>();
  return (Object.keys(SEVERITIES) as (keyof Remarks)[]).flatMap((level) =>
    remarks[level].map((problem): Shown => {
      const { code, file: named } = problem;
      // A problem of a folder, or of no file at all, shows at the top of package.json.
      const isInFile = named !== undefined && (unsavedTexts.has(named) || isFile(named));
      const file = isInFile ? named : resolve('package.json');
      const message = isInFile || named === undefined ? problem.message : `${shortPath(named)}: ${problem.message}`;
      const text = remembered(texts, file, () => new PropertiesText(file));
      const suggested = slips.filter(({ sentence }) => message.includes(sentence));
      const { range, fix } = locate(isInFile ? problem : { ...problem, line: undefined }, text, suggested);
      return { file, fix, diagnostic: { range, message, code, severity: SEVERITIES[level], source: 'dinistiq' } };
    }),
  );
}

function locate(problem: Problem, text: PropertiesText, slips: readonly Slip[]): Pick<Shown, 'fix'> & { range: Range } {
  const { file, document } = text;
  const whole = wholeLine(file, problem.line, document).range;
  const line = /\.properties$/i.test(file) ? text.lines.find((it) => it.line === problem.line) : undefined;
  const isOfKey =
    line && (line.value.text === '' || (OF_KEYS.has(problem.code) && !DIRECTIVE_KEYS.includes(line.key.text)));
  for (const { written, meant } of slips) {
    const title = `Change ${written} to ${meant}`;
    const path = problem.line === undefined ? problem.file : undefined;
    if (path !== undefined && basename(path, extname(path)) === written) {
      const renamed = {
        kind: 'rename',
        oldUri: uriOf(path),
        newUri: uriOf(join(dirname(path), meant + extname(path))),
      } as const;
      return { range: whole, fix: { title, edit: { documentChanges: [renamed] } } };
    }
    const range = line
      ? wordInLine(written, line, Boolean(isOfKey))
      : wordInSource(written, document.getText(whole), whole);
    if (range) return { range, fix: { title, edit: { changes: { [document.uri]: [{ range, newText: meant }] } } } };
  }
  return { range: line ? line[isOfKey ? 'key' : 'value'].range() : whole };
}

function wordInLine(word: string, { key, value }: Line, isOfKey: boolean): Range | undefined {
  for (const piece of isOfKey ? [key, value] : [value, key]) {
    const index = indexOfWord(word, piece.text);
    if (index >= 0) return piece.range(index, index + word.length);
  }
  return undefined;
}

/** In code, a name that the wiring asks for stands in quotes. */
function wordInSource(word: string, text: string, { start }: Range): Range | undefined {
  const index = Math.max(...["'", '"', '`'].map((quote) => text.indexOf(quote + word + quote)));
  const at = (offset: number) => ({ line: start.line, character: start.character + index + 1 + offset });
  return index < 0 ? undefined : { start: at(0), end: at(word.length) };
}

/** Prefers the name of a reference to the same word in plain text. */
function indexOfWord(word: string, text: string): number {
  const escaped = word.replace(/[$()*+.?[\\\]^{|}/]/g, '\\$&');
  const after = (before: string): number => text.search(new RegExp(`${before}${escaped}(?!\\p{ID_Continue})`, 'u'));
  const inReference = after('(?<=\\$[{<]\\s*)');
  return inReference >= 0 ? inReference : after('(?<!\\p{ID_Continue})');
}
