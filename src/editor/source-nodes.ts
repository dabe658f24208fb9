import { resolve } from 'node:path';
import type { Location, Position } from 'vscode-languageserver';
import { presentWiring } from '../compile/compile.js';
import type { TsNode } from '../compile/compiler.js';
import type { ExportIndex } from '../compile/exports.js';
import { HEADER } from '../compile/writer.js';
import { uriOf } from './properties-text.js';

/** Where a node is written; for a declaration, its name. Quotes are no part of a name. */
export function locationOf(given: TsNode): Location {
  const node = given.name ?? given;
  const inset = /^['"`]/.test(node.getText()) ? 1 : 0;
  const range = { start: positionIn(node, node.getStart() + inset), end: positionIn(node, node.end - inset) };
  return { uri: uriOf(resolve(node.getSourceFile().fileName)), range };
}

export function positionIn(node: TsNode, offset: number): Position {
  const { line, character } = node.getSourceFile().getLineAndCharacterOfPosition(offset);
  return { line, character };
}

/** The text of the doc comment above a declaration, which may stand among its decorators. */
export function docCommentOf(node: TsNode): string {
  const head = node.getSourceFile().text.slice(node.pos, (node.name ?? node).getStart());
  const comment = [...head.matchAll(/\/\*\*([^]*?)\*\//g)].at(-1)?.[1] ?? '';
  return comment.replace(/^[ \t]*\* ?/gm, '').trim();
}

/** Every name and every string in the project's sources that is just this word. Generated wiring does not count. */
export function wordsInSources(word: string, { compiler, files }: ExportIndex): TsNode[] {
  const { Identifier, PrivateIdentifier, StringLiteral, NoSubstitutionTemplateLiteral } = compiler.SyntaxKind;
  const kinds: unknown[] = [Identifier, PrivateIdentifier, StringLiteral, NoSubstitutionTemplateLiteral];
  const found: TsNode[] = [];
  const visit = (node: TsNode): void => {
    if (kinds.includes(node.kind) && node.text === word) found.push(node);
    node.forEachChild(visit);
  };
  for (const file of files) {
    const text = presentWiring(file) ?? '';
    if (text.includes(word) && !text.startsWith(HEADER)) compiler.program.getSourceFile(file)?.forEachChild(visit);
  }
  return found;
}
