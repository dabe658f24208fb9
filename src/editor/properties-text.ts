import { pathToFileURL } from 'node:url';
import type { Pair } from 'dot-properties';
import type { Location, Position, Range } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { withoutLoneBackslashes } from '../discover/roots/entries.js';
import { readText } from '../discover/text-file.js';
import { onDemand } from '../on-demand/on-demand.js';
import { problemsOf } from '../problems/error.js';

/** One character of a key or value as it is written: an escape, a continued line's end, or itself. */
const WRITTEN = /\\\n[ \t\f]*|\\u[\da-fA-F]{4}|\\[^]|[^\\]/g;

/** A key or a value. It knows where each of its characters is written, whatever escapes and line ends lie between. */
export class Piece {
  constructor(
    readonly text: string,
    readonly start: number,
    readonly end: number,
    readonly document: TextDocument,
  ) {}

  /** Where a part of the text is written. */
  range(from = 0, to = this.text.length): Range {
    const written = this.#characters();
    const start = written[from]?.start ?? this.end;
    const end = to > from ? (written[to - 1]?.end ?? this.end) : start;
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  /** How many characters stand before a position. */
  indexAt(position: Position): number {
    const offset = this.document.offsetAt(position);
    return this.#characters().filter(({ end }) => end <= offset).length;
  }

  #characters(): { start: number; end: number }[] {
    const matches = [...this.document.getText().slice(this.start, this.end).matchAll(WRITTEN)];
    return matches
      .filter(([text]) => !text.startsWith('\\\n'))
      .map(({ 0: text, index }) => ({ start: this.start + index, end: this.start + index + text.length }));
  }
}

/** One `key=value`, with the lines that continue it. */
export interface Line {
  file: string;
  /** Counted from 1, as in a problem. */
  line: number;
  key: Piece;
  value: Piece;
}

/** The text of a file as a container reads it, or as the editor holds it. */
export class PropertiesText {
  readonly document: TextDocument;
  readonly lines: Line[] = [];
  readonly #comments: [start: number, end: number][] = [];

  constructor(readonly file: string) {
    const document = (this.document = documentOf(file));
    for (const node of onDemand('dotProperties').parseLines(document.getText(), true)) {
      if (node.type === 'COMMENT') this.#comments.push(node.range as [number, number]);
      if (node.type !== 'PAIR') continue;
      const { key, value, range } = node as Required<Pair>;
      this.lines.push({
        file,
        line: document.positionAt(range[0]).line + 1,
        key: new Piece(key, range[0], range[1], document),
        value: new Piece(value, range[2], range[3], document),
      });
    }
  }

  lineAt(position: Position): Line | undefined {
    const offset = this.document.offsetAt(position);
    return this.lines.find(({ key, value }) => key.start <= offset && offset <= value.end);
  }

  isComment(position: Position): boolean {
    const offset = this.document.offsetAt(position);
    return this.#comments.some(([start, end]) => start <= offset && offset <= end);
  }
}

/** Any text file. One that cannot be read is empty here, and the plan says why. */
export function documentOf(file: string): TextDocument {
  let text = '';
  try {
    text = readText(file, () => {});
  } catch (error) {
    problemsOf(error);
  }
  // The parser takes a line of just a backslash for a key. A blank keeps all offsets.
  const blanked = withoutLoneBackslashes(text).split('\n');
  const lines = text.split('\n').map((line, index) => (blanked[index] ?? '').padEnd(line.length));
  return TextDocument.create(uriOf(file), '', 0, lines.join('\n'));
}

export function uriOf(file: string): string {
  return pathToFileURL(file).href;
}

/** A line of a file, counted from 1, without its indentation. */
export function wholeLine(file: string, line = 1, document = documentOf(file)): Location {
  const row = line - 1;
  const text = document.getText({ start: { line: row, character: 0 }, end: { line, character: 0 } }).trimEnd();
  const start = { line: row, character: text.length - text.trimStart().length };
  return { uri: document.uri, range: { start, end: { line: row, character: text.length } } };
}

/** Whether a position is in a range, or at one of its ends. */
export function holds({ start, end }: Range, position: Position): boolean {
  const isInOrder = (a: Position, b: Position): boolean => (a.line - b.line || a.character - b.character) <= 0;
  return isInOrder(start, position) && isInOrder(position, end);
}
