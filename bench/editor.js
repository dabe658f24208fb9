// The language server on a project of 1,000 beans: how soon it answers, and whether edits grow its memory.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { largeProject } from './check.js';
import { figure, here, median, printTable } from './harness.js';

const EDITS = 1000;

/** The resident memory of the server and of the process that holds the project. */
function megabytesOf(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' }).trim().split('\n');
  const own = rows
    .map((row) => row.trim().split(/\s+/).map(Number))
    .filter(([id, parent]) => [id, parent].includes(pid));
  return own.reduce((sum, [, , kilobytes]) => sum + kilobytes, 0) / 1000;
}

async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export async function editor() {
  const { cwd, settingsFile } = largeProject('editor');
  const server = spawn(process.execPath, [join(here, 'node_modules/dinistiq/dist/cli.js'), 'lsp', '--stdio']);
  const connection = createMessageConnection(server.stdout, server.stdin);
  const uri = pathToFileURL(join(cwd, settingsFile)).href;
  let version = 0;
  let answer;
  connection.onNotification('textDocument/publishDiagnostics', (it) => {
    if (it.uri === uri && it.version === version) answer(it.diagnostics);
  });
  connection.listen();
  const type = (text) => {
    const textDocument = { uri, version: ++version, languageId: 'properties', text };
    const method = version === 1 ? 'didOpen' : 'didChange';
    void connection.sendNotification(`textDocument/${method}`, { textDocument, contentChanges: [{ text }] });
    return new Promise((resolve) => (answer = resolve));
  };
  const complete = async () => {
    const position = { line: 0, character: 2 };
    const items = await connection.sendRequest('textDocument/completion', { textDocument: { uri }, position });
    assert.ok(items.some(({ label }) => label === 'size'));
  };

  const opening = await timed(async () => {
    await connection.sendRequest('initialize', { rootUri: pathToFileURL(cwd).href, capabilities: {} });
    await connection.sendNotification('initialized', {});
    assert.deepEqual(await type('size=7'), []);
  });
  const times = { 'problems after an edit': [], 'completion, right after an edit': [] };
  const [problems, completions] = Object.values(times);
  const memory = [];
  for (let edit = 1; edit <= EDITS; edit++) {
    const isWrong = edit % 2 === 1;
    const text = `size=${edit}${isWrong ? 'x' : ''}`;
    if (edit % 10 === 0) {
      const checked = type(text);
      completions.push(await timed(complete));
      await checked;
    } else problems.push(await timed(async () => assert.equal((await type(text)).length, Number(isWrong))));
    memory.push(megabytesOf(server.pid));
  }
  server.kill();
  await once(server, 'exit');

  const rows = Object.entries(times).map(([name, all]) => {
    const sorted = all.toSorted((a, b) => a - b);
    return [name, figure(median(all)), figure(sorted[Math.floor(all.length * 0.95)])];
  });
  printTable(
    'The language server, 1,000 beans',
    ['', 'median ms', '95th percentile'],
    [['opening the project', figure(opening), ''], ...rows],
  );
  const fifths = [0, 1, 2, 3, 4].map((part) => memory.slice((part * EDITS) / 5, ((part + 1) * EDITS) / 5));
  printTable(
    'Its resident memory',
    ['edits', 'median MB'],
    fifths.map((part, index) => [`up to ${((index + 1) * EDITS) / 5}`, figure(median(part))]),
  );
}
