// A thin client. It starts one language server for each installed dinistiq, and sends it the files that belong to that one.
const { existsSync } = require('node:fs');
const { basename, dirname, join } = require('node:path');
const { commands, Uri, workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

const CLI = 'node_modules/dinistiq/dist/cli.js';

/** The clients, by the folder in which their dinistiq is installed. */
const clients = new Map();
/** The topmost folder with a dinistiq in each workspace folder, for a configuration that lies outside its project. */
const installations = new Map();

function installationAbove(path) {
  const folder = dirname(path);
  if (existsSync(join(folder, CLI))) return folder;
  return folder === path ? undefined : installationAbove(folder);
}

function ownerOf(uri) {
  const folder = uri.scheme === 'file' && workspace.getWorkspaceFolder(uri);
  if (!folder) return undefined;
  return installationAbove(uri.fsPath) ?? installations.get(folder.uri.fsPath);
}

function serve({ uri }) {
  const owner = /\.properties$/i.test(uri.path) && ownerOf(uri);
  if (!owner || clients.has(owner)) return;
  const settings = workspace.getConfiguration('dinistiq');
  const onlyOwn = (parameters, next) =>
    parameters?.textDocument && ownerOf(Uri.parse(parameters.textDocument.uri)) !== owner ? null : next();
  const client = new LanguageClient(
    'dinistiq',
    'dinistiq',
    { command: settings.get('node'), args: [join(owner, CLI), 'lsp', '--stdio'], options: { cwd: owner } },
    {
      documentSelector: [{ scheme: 'file', pattern: '**/*.{properties,PROPERTIES}' }],
      workspaceFolder: { uri: Uri.file(owner), name: basename(owner), index: 0 },
      initializationOptions: { timeout: settings.get('timeout') },
      middleware: {
        sendRequest: async (type, given, token, next) => onlyOwn(given, () => next(type, given, token)),
        sendNotification: async (type, next, given) => onlyOwn(given, () => next(type, given)),
      },
    },
  );
  clients.set(owner, client);
  // The client itself tells the user of a server that does not start.
  client.start().catch(console.error);
}

async function start() {
  installations.clear();
  const manifests = await workspace.findFiles('**/package.json', '**/node_modules/**');
  for (const uri of manifests.sort((a, b) => b.path.length - a.path.length)) {
    const owner = installationAbove(uri.fsPath);
    if (owner) installations.set(workspace.getWorkspaceFolder(uri).uri.fsPath, owner);
  }
  workspace.textDocuments.forEach(serve);
}

async function stop() {
  const running = [...clients.values()].filter((client) => client.isRunning());
  clients.clear();
  await Promise.all(running.map((client) => client.dispose()));
}

exports.activate = async ({ subscriptions }) => {
  const restart = () => stop().then(start);
  subscriptions.push(
    commands.registerCommand('dinistiq.restart', restart),
    workspace.onDidChangeWorkspaceFolders(restart),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration('dinistiq') && restart()),
    workspace.onDidOpenTextDocument(serve),
  );
  await start();
};

exports.deactivate = stop;
