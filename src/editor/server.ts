// The language server. It holds the editor's texts, and leaves all that is known of a project to that project's process.
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createConnection,
  LSPErrorCodes,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
  type Diagnostic,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver/node';
import { self } from '../compile/package-files.js';
import { canonical } from '../discover/host/host.js';
import { remembered } from '../model/maps.js';
import { Refusal, type Question, type Questions, type Request } from './messages.js';
import type { Host } from './project.js';
import { Projects } from './projects.js';
import { uriOf } from './properties-text.js';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['=', '{', '<', '@', '.', '('] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  codeActionProvider: { codeActionKinds: ['quickfix'] },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

const DEFAULT_TIMEOUT = 30;

class Server implements Host {
  timeout = DEFAULT_TIMEOUT;
  readonly #connection = createConnection(process.stdin, process.stdout);
  readonly #documents = new TextDocuments(TextDocument);
  readonly #projects = new Projects(this);
  /** What the editor shows, by file. */
  #published = new Map<string, string>();
  /** The files that have been opened or edited since, whose problems are sent even if they are the same. */
  readonly #touched = new Set<string>();

  listen(): void {
    const connection = this.#connection;
    const spot = ({ textDocument, position }: TextDocumentPositionParams) => ({
      file: pathOf(textDocument.uri),
      position,
    });
    let folders: string[] = [];
    connection.onInitialize(({ workspaceFolders, rootUri, initializationOptions, capabilities }) => {
      folders = (workspaceFolders?.map(({ uri }) => uri) ?? [rootUri ?? '']).map(pathOf).filter(Boolean);
      if (initializationOptions?.timeout > 0) this.timeout = Number(initializationOptions.timeout);
      connection.onInitialized(() => this.#begin(folders, Boolean(capabilities.workspace?.workspaceFolders)));
      return { capabilities: CAPABILITIES, serverInfo: { name: 'dinistiq', version: self.version } };
    });
    connection.onCompletion((given) => this.#ask('complete', spot(given)));
    connection.onHover((given) => this.#ask('hover', spot(given)));
    connection.onDefinition((given) => this.#ask('definition', spot(given)));
    connection.onReferences((given) =>
      this.#ask('references', { ...spot(given), includeDeclaration: given.context?.includeDeclaration ?? true }),
    );
    connection.onPrepareRename((given) => this.#ask('prepareRename', spot(given)));
    connection.onRenameRequest((given) => this.#ask('rename', { ...spot(given), newName: given.newName }));
    connection.onCodeAction(({ textDocument, range }) => {
      const file = pathOf(textDocument.uri);
      // Editors ask at each move of the cursor, in source files too.
      return this.#published.has(file) || isProperties(file) ? this.#ask('fixes', { file, range }) : null;
    });
    connection.onDidChangeWatchedFiles(({ changes }) => changes.forEach(({ uri }) => this.#changed(pathOf(uri))));
    this.#documents.onDidChangeContent(({ document }) => this.#edited(pathOf(document.uri)));
    this.#documents.onDidClose(({ document }) => this.#edited(pathOf(document.uri)));
    process.on('exit', () => this.#projects.started.forEach((project) => project.close()));
    process.on('SIGTERM', () => process.exit(0)).on('SIGINT', () => process.exit(0));
    this.#documents.listen(connection);
    connection.listen();
  }

  texts(): [string, string][] {
    return this.#documents
      .all()
      .flatMap((it): [string, string][] => (isProperties(it.uri) ? [[pathOf(it.uri), it.getText()]] : []));
  }

  readonly log = (text: string): void => this.#connection.console.log(text);

  /** Sends the diagnostics that have changed. Two projects that share a file may say the same of it. */
  publish(): void {
    const byFile = new Map<string, Map<string, Diagnostic>>();
    for (const [file, diagnostics] of [...this.#projects.started.values()].flatMap((project) => project.diagnostics)) {
      const known = remembered(byFile, realPath(file), () => new Map());
      for (const diagnostic of diagnostics) known.set(JSON.stringify(diagnostic), diagnostic);
    }
    const earlier = this.#published;
    this.#published = new Map([...byFile].map(([file, known]) => [file, [...known.keys()].join()]));
    for (const file of new Set([...earlier.keys(), ...byFile.keys(), ...this.#touched])) {
      const isNews =
        this.#touched.has(file) && this.#projects.of(file).some((it) => it.isCurrent && it.hasInRoots(file));
      if (!isNews && earlier.get(file) === this.#published.get(file)) continue;
      this.#touched.delete(file);
      const document = this.#documentOf(file);
      const diagnostics = [...(byFile.get(file)?.values() ?? [])];
      void this.#connection.sendDiagnostics({
        uri: document?.uri ?? uriOf(file),
        version: document?.version,
        diagnostics,
      });
    }
  }

  #begin(folders: readonly string[], hasFolderEvents: boolean): void {
    for (const folder of folders) this.#projects.addFolder(folder);
    if (!hasFolderEvents) return;
    this.#connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      for (const folder of removed.map(({ uri }) => pathOf(uri)).filter(Boolean)) this.#projects.removeFolder(folder);
      for (const folder of added.map(({ uri }) => pathOf(uri)).filter(Boolean)) this.#projects.addFolder(folder);
    });
  }

  /** The text of a source file counts when it is saved. Opening one only loads its project. */
  #edited(file: string): void {
    if (!isProperties(file)) return void (file && this.#projects.of(file));
    this.#touched.add(file);
    this.#changed(file);
  }

  #changed(file: string): void {
    for (const project of file ? this.#projects.of(file) : []) project.changed(file);
  }

  async #ask<Q extends Question>(
    question: Q,
    of: Request<Q>['of'] & { file: string },
  ): Promise<ReturnType<Questions[Q]> | null> {
    const [project] = of.file && (isProperties(of.file) || question === 'fixes') ? this.#projects.of(of.file) : [];
    try {
      return project ? this.#asEditorSpells(await project.ask(question, of)) : null;
    } catch (error) {
      throw error instanceof Refusal ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
    }
  }

  /** An editor takes another spelling of an open file for another file. */
  #asEditorSpells<T>(result: T): T {
    const respelt = (_: string, uri: string): string => JSON.stringify(this.#documentOf(pathOf(uri))?.uri ?? uri);
    return JSON.parse(JSON.stringify(result ?? null).replace(/"(file:\/\/[^"\\\s]*)"/g, respelt));
  }

  #documentOf(file: string): TextDocument | undefined {
    return this.#documents.all().find(({ uri }) => pathOf(uri) === file);
  }
}

function isProperties(path: string): boolean {
  return /\.properties$/i.test(path);
}

/** The real path of a file, which need not exist. It is empty for a document that is no file. */
function pathOf(uri: string): string {
  return uri.startsWith('file:') ? realPath(fileURLToPath(uri)) : '';
}

/** A link to a file stays one, since its name says which bean it is for. */
function realPath(file: string): string {
  return isProperties(file) ? join(canonical(dirname(file)), basename(file)) : canonical(file);
}

/** Serves the editor on the standard streams, until that ends the process. */
export function serve(): Promise<never> {
  new Server().listen();
  return new Promise(() => {});
}
