import { parseArgs, type ParseArgsConfig } from 'node:util';
import { isFile, isFolder } from '../discover/folders.js';
import { didYouMean } from '../model/names.js';

/** A wrong use of the command, which exits with 2. */
export class UsageError extends Error {}

// prettier-ignore
const FLAGS = {
  config: { type: 'string', multiple: true, value: '<dir>', help: 'a configuration root; repeat it, and a later one wins' },
  profile: { type: 'string', multiple: true, value: '<name>', help: 'an active profile; default: DINISTIQ_PROFILES' },
  external: { type: 'string', multiple: true, value: '<name>', help: 'a bean that the application itself passes in' },
  exclude: { type: 'string', multiple: true, value: '<glob>', help: 'files not to scan' },
  define: { type: 'string', multiple: true, short: 'D', value: '<name=value>', help: 'a flat value' },
  'env-file': { type: 'string', multiple: true, value: '<file>', help: "variables that the environment lacks, as with Node's own option" },
  strict: { type: 'boolean', help: 'make every warning a problem' },
  json: { type: 'boolean', help: 'print JSON' },
  start: { type: 'boolean', help: 'also start and close the container, which checks the rest and times each bean' },
  timing: { type: 'boolean', help: 'with --start: show how long each bean took, and which chain decided the total' },
  timeout: { type: 'string', value: '<seconds>', help: 'how long a start command may take to hand over its plan; default: 120' },
  format: { type: 'string', value: '<format>', help: 'for check: text (default), line, github or json; for graph: mermaid (default), dot, json or html; for settings: text (default), markdown, env or json' },
  values: { type: 'boolean', help: 'also show values from the environment and flat sources, but no secrets' },
  out: { type: 'string', value: '<file>', help: 'the module to write; default: wiring.gen.ts in the first folder' },
  only: { type: 'string', multiple: true, value: '<bean>', help: 'keep just this bean and what it can need; repeat it for more. It takes * and the name of a class too' },
  project: { type: 'string', value: '<file>', help: 'the tsconfig.json; default: the nearest one' },
  reload: { type: 'boolean', help: 'reload what is live on SIGHUP, and when a file of the configuration changes' },
  check: { type: 'boolean', help: 'write nothing, and fail if the module is stale' },
  watch: { type: 'boolean', help: 'do it again at each change' },
  stdio: { type: 'boolean', help: 'talk to the editor on the standard streams, which is the default' },
  clientProcessId: { type: 'string', value: '<id>', help: 'end when that process has ended; editors add this' },
  help: { type: 'boolean', short: 'h', help: 'show this text' },
} as const;

type Flag = keyof typeof FLAGS;

export type Flags = {
  [K in Flag]?: (typeof FLAGS)[K] extends { multiple: true }
    ? string[]
    : (typeof FLAGS)[K]['type'] extends 'string'
      ? string
      : boolean;
} & { command?: string[] | undefined };

const WIRING: Flag[] = ['config', 'profile', 'external', 'exclude', 'define', 'env-file', 'project', 'strict', 'json'];

const SURVEY: Flag[] = [...WIRING, 'timeout'];
const SUBJECT = '[dirs... | -- <start command>]';

// prettier-ignore
const COMMANDS = {
  check: { args: SUBJECT, flags: [...SURVEY, 'start', 'timing', 'format', 'watch'], help: 'Plan the wiring and print every problem. No bean is constructed.' },
  explain: { args: `<bean> ${SUBJECT}`, flags: SURVEY, help: 'Show where a bean comes from, why it gets what it gets, or why it was left out.' },
  graph: { args: SUBJECT, flags: [...SURVEY, 'format', 'start', 'values'], help: 'Print the beans and their dependencies.' },
  settings: { args: SUBJECT, flags: [...SURVEY, 'format', 'values'], help: 'List everything that can be set from outside, and the variables that the files refer to.' },
  run: { args: '[dirs...]', flags: [...WIRING, 'reload'], help: 'Start the container, and close it on SIGTERM or SIGINT.' },
  init: { args: '[dir]', flags: ['json'], help: 'Write a small working project. No file is overwritten.' },
  compile: { args: '[folders...]', flags: ['out', 'only', 'project', 'config', 'exclude', 'check', 'watch', 'json'], help: 'Write wiring from the types in TypeScript sources.' },
lsp: { args: '', flags: ['stdio', 'clientProcessId'], help: 'Serve an editor: problems, completion, navigation and rename in .properties files.' },
} satisfies Record<string, { args: string; flags: Flag[]; help: string }>;

export type CommandName = keyof typeof COMMANDS;

export function commandNamed(name: string): CommandName {
  if (Object.hasOwn(COMMANDS, name)) return name as CommandName;
  throw new UsageError(`There is no command ${name}.${didYouMean(name, Object.keys(COMMANDS))}`);
}

export function parseFlags(command: CommandName, args: string[]): { flags: Flags; positionals: string[] } {
  const names: Flag[] = [...COMMANDS[command].flags, 'help'];
  const options: ParseArgsConfig['options'] = Object.fromEntries(names.map((name) => [name, FLAGS[name]]));
  try {
    const start = names.includes('timeout') ? startCommandIn(args) : undefined;
    const own = start ? args.slice(0, -start.length) : args;
    const { values, positionals } = parseArgs({ args: own, options, allowPositionals: true });
    return { flags: { ...values, command: start } as Flags, positionals };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_PARSE_ARGS_UNKNOWN_OPTION') throw new UsageError(message);
    const flag = /'([^']*)'/.exec(message)![1]!;
    throw new UsageError(
      `${command} has no option ${flag}.${didYouMean(
        flag,
        names.map((name) => `--${name}`),
      )}`,
    );
  }
}

/** What follows `--`, unless that is only folders and modules. */
function startCommandIn(args: string[]): string[] | undefined {
  const words = args.includes('--') ? args.slice(args.indexOf('--') + 1) : [];
  const isPath = (word: string): boolean => isFolder(word) || (/\.[cm]?[jt]s$/.test(word) && isFile(word));
  return words.every(isPath) ? undefined : words;
}

/** The one of a command's formats that the flags ask for. The first is the default. */
export function formatFor<T>(formats: Record<string, T>, flags: Flags): T {
  const names = Object.keys(formats);
  const format = flags.format ?? (flags.json ? 'json' : (names[0] ?? ''));
  if (names.includes(format)) return formats[format] as T;
  throw new UsageError(`There is no format ${format}.${didYouMean(format, names) || ` Use ${names.join(', ')}.`}`);
}

function table(rows: string[][]): string {
  const width = Math.max(...rows.map(([left]) => left!.length));
  return rows.map(([left, right]) => `  ${left!.padEnd(width)}  ${right}`).join('\n');
}

const EXIT = 'Exit code: 0 when sound, 1 on problems, 2 on wrong use.';

export function helpText(name?: CommandName): string {
  if (!name) {
    const rows = Object.entries(COMMANDS).map(([it, { help }]) => [it, help]);
    return `Usage: dinistiq <command> [options]\n\n${table(rows)}\n\ndinistiq <command> --help shows a command's options.\n${EXIT}`;
  }
  const { args, flags, help } = COMMANDS[name];
  const rows = [...flags, 'help' as const].map((it) => {
    const flag: { short?: string; value?: string; help: string } = FLAGS[it];
    return [`${flag.short ? `-${flag.short}, ` : ''}--${it} ${flag.value ?? ''}`, flag.help];
  });
  const start = args.includes(SUBJECT)
    ? 'A start command, such as node dist/main.js, runs until its container has planned.\n'
    : '';
  const defaults = args.includes('[dirs...')
    ? 'A folder may hold JavaScript, or TypeScript sources. In place of a folder, name a module that exports wiring, a module or options as its default.\nDefaults come from the "dinistiq" key of package.json.\n'
    : '';
  return `Usage: dinistiq ${name} [options] ${args}\n\n${help}\n\n${table(rows)}\n\n${start}${defaults}${EXIT}`;
}
