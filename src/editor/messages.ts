// What passes between the language server and the process that holds one project. All paths are real paths.
import type {
  CodeAction,
  CompletionItem,
  Diagnostic,
  Hover,
  Location,
  Position,
  Range,
  WorkspaceEdit,
} from 'vscode-languageserver';

/** The `.properties` files that are open in the editor, with their texts. */
export type Texts = readonly (readonly [file: string, text: string])[];

/** Diagnostics by file. */
export type Diagnostics = readonly (readonly [file: string, diagnostics: Diagnostic[]])[];

/** A place in a file. */
export interface Spot {
  file: string;
  position: Position;
}

/** What can be asked of a project, with the answers. */
export interface Questions {
  /** Gives what to watch: the scanned folders, the other folders that have sources, and the configuration roots. */
  open(of: object): { sources: string[]; others: string[]; roots: string[] };
  /** Gives nothing if only a fresh process can tell. */
  check(of: object): Diagnostics | null;
  complete(of: Spot): CompletionItem[] | null;
  hover(of: Spot): Hover | null;
  definition(of: Spot): Location[] | null;
  references(of: Spot & { includeDeclaration: boolean }): Location[] | null;
  prepareRename(of: Spot): Range | null;
  rename(of: Spot & { newName: string }): WorkspaceEdit | null;
  fixes(of: { file: string; range: Range }): CodeAction[] | null;
}

export type Question = keyof Questions;

export interface Request<Q extends Question = Question> {
  question: Q;
  of: Parameters<Questions[Q]>[0];
  texts: Texts;
  /** Grows with each change to a file of the configuration. */
  version: number;
}

/** Answers come in the order of the requests. The first member tells them from what the project's own modules may send. */
export interface Answer {
  dinistiq: true;
  result?: unknown;
  /** Why there is no result, in words for the user. */
  refusal?: string;
  /** The problems that keep the project from being opened. */
  diagnostics?: Diagnostics;
}

/** Thrown for a request that cannot be met. */
export class Refusal extends Error {}
