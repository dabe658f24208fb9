import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { createMessageConnection } from 'vscode-languageserver/node';
import { cli } from './project.ts';

/** Starts the real language server, and talks to it as an editor does. Paths start at `root`. */
export async function editor(root, { env = {}, initializationOptions } = {}) {
  const child = spawn(process.execPath, [cli, 'lsp', '--stdio'], { env: { ...process.env, ...env } });
  const exited = once(child, 'exit').then(([code]) => code);
  onTestFinished(() => (child.kill(), exited));
  const connection = createMessageConnection(child.stdout, child.stdin);
  const uriOf = (path) => pathToFileURL(join(root, path)).href;
  const pathOf = (uri) => relative(root, fileURLToPath(uri));
  const open = new Map();
  const published = new Map();
  const faults = [];
  let version = 0;
  connection.onError(([error]) => faults.push(error));
  connection.onNotification('textDocument/publishDiagnostics', (it) => void published.set(pathOf(it.uri), it));
  connection.listen();
  await connection.sendRequest('initialize', { rootUri: uriOf(''), capabilities: {}, initializationOptions });
  await connection.sendNotification('initialized', {});

  const textOf = (path) =>
    open.get(path) ?? (existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : '');
  const documentOf = (path) => TextDocument.create('', '', 0, textOf(path));
  const self = {
    child,
    exited,
    connection,
    faults,
    /** Gives a file an unsaved text. A `|` in it is the cursor, which is returned. */
    type(path, marked) {
      const text = marked.replace('|', '');
      const textDocument = { uri: uriOf(path), version: ++version };
      if (open.has(path))
        connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
      else
        connection.sendNotification('textDocument/didOpen', {
          textDocument: { ...textDocument, languageId: 'properties', text },
        });
      open.set(path, text);
      return { textDocument, position: documentOf(path).positionAt(marked.indexOf('|')) };
    },
    /** Opens a file as it is, with the cursor at the `|` of a piece of its text. */
    at(path, piece) {
      expect(textOf(path)).toContain(piece.replace('|', ''));
      return self.type(
        path,
        textOf(path).replace(piece.replace('|', ''), () => piece),
      );
    },
    close(path) {
      open.delete(path);
      connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(path) } });
    },
    ask: (method, parameters) => connection.sendRequest(`textDocument/${method}`, parameters),
    labels: async (cursor) => (await self.ask('completion', cursor))?.map(({ label }) => label),
    /** `path:line the text of the range`. */
    show: ({ uri, range }) => `${pathOf(uri)}:${range.start.line + 1} ${documentOf(pathOf(uri)).getText(range)}`,
    diagnostics: () =>
      [...published.values()].flatMap(({ uri, diagnostics }) =>
        diagnostics.map((it) => ({ ...it, uri, path: pathOf(uri) })),
      ),
    problems: () =>
      self
        .diagnostics()
        .map((it) => `${it.code} ${self.show(it)}`)
        .sort(),
    /** Waits until the problems are these. */
    sees: (...problems) => expect.poll(self.problems, { timeout: 60_000 }).toEqual(problems.sort()),
    /** Waits for the diagnostics of an edit. */
    settled: ({ textDocument: { uri, version: wanted } }) =>
      expect.poll(() => published.get(pathOf(uri))?.version, { timeout: 60_000 }).toBe(wanted),
    /** Applies a workspace edit, and saves and closes all files. */
    apply({ changes = {}, documentChanges = [] }) {
      for (const [path, text] of open) writeFileSync(join(root, path), text);
      for (const path of open.keys()) self.close(path);
      const edited = Object.entries(changes).map(([uri, edits]) => ({ textDocument: { uri }, edits }));
      for (const { textDocument, edits, oldUri, newUri } of [...edited, ...documentChanges]) {
        if (oldUri) renameSync(fileURLToPath(oldUri), fileURLToPath(newUri));
        else
          writeFileSync(
            fileURLToPath(textDocument.uri),
            TextDocument.applyEdits(documentOf(pathOf(textDocument.uri)), edits),
          );
      }
    },
  };
  return self;
}
