#!/usr/bin/env node
import { includeAllParts } from '../all-parts.js';
import { DinistiqError } from '../problems/error.js';
import { check } from './check.js';
import { compile } from './compile.js';
import { explain } from './explain.js';
import { graph } from './graph.js';
import { init } from './init.js';
import { complain, flushed, print, printJson } from './output.js';
import { self } from '../compile/package-files.js';
import { cutWorker } from './only/worker.js';
import { run } from './run.js';
import { settings } from './settings/command.js';
import { commandNamed, helpText, parseFlags, UsageError, type CommandName, type Flags } from './usage.js';

const COMMANDS: Record<CommandName, (args: string[], flags: Flags) => Promise<number>> = {
  check,
  explain,
  graph,
  settings,
  run,
  init,
  compile,
  lsp: async () => (await import('../editor/server.js')).serve(),
};

async function main([name, ...args]: string[]): Promise<number> {
  let command: CommandName | undefined;
  try {
    if (name === undefined) return refuse(helpText());
    if (name === '--worker' && args[0] === 'cut') return await cutWorker(JSON.parse(args[1] ?? ''));
    if (name === '--worker' && args[0] === 'editor') return await (await import('../editor/worker.js')).serveProject();
    if (name === '--version' || name === '-v') return answer(self.version);
    if (['help', '--help', '-h'].includes(name))
      return answer(helpText(args[0] === undefined ? undefined : commandNamed(args[0])));
    command = commandNamed(name);
    const { flags, positionals } = parseFlags(command, args);
    if (flags.help) return answer(helpText(command));
    return await COMMANDS[command](positionals, flags);
  } catch (error) {
    if (error instanceof UsageError)
      return refuse(`${error.message}\nSee: dinistiq ${command ? `${command} ` : ''}--help`);
    if (!(error instanceof DinistiqError)) throw error;
    if (args.includes('--json')) printJson({ ok: false, problems: error.problems });
    else complain(error.problems);
    return 1;
  }
}

function answer(text: string): number {
  print(text);
  return 0;
}

function refuse(text: string): number {
  console.error(text);
  return 2;
}

includeAllParts();
// The reader of a pipe, such as `head`, may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});
const code = await main(process.argv.slice(2));
await flushed();
// A scanned module may have left a timer or a socket open.
process.exit(code);
