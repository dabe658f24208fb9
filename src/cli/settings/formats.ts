import { printable } from '../../problems/masking.js';
import { styled } from '../output.js';
import type { SettingDescription } from './list.js';
import type { VariableDescription } from './referred.js';

/** What the command has found. */
export interface SettingsPage {
  settings: SettingDescription[];
  variables: VariableDescription[];
}

function traitsOf({
  type,
  required,
  secret,
  live,
}: {
  live?: boolean;
  type?: string | undefined;
  required: boolean;
  secret: boolean;
}): string {
  return [type, required && 'required', secret && 'secret', live && 'live'].filter(Boolean).join(', ');
}

function nameOf({ bean, key }: SettingDescription): string {
  return printable(key === undefined ? bean : `${bean}.${key}`);
}

/** For a terminal. */
export function asText({ settings, variables }: SettingsPage): string {
  const block = (title: string, traits: string, facts: Record<string, string | undefined>): string => {
    const lines = Object.entries(facts).flatMap(([label, text]) =>
      text === undefined ? [] : `  ${label.padEnd(9)} ${text || '(empty)'}`,
    );
    return [styled('bold', title) + (traits && `  ${printable(traits)}`), ...lines].join('\n');
  };
  const blocks = settings.map((it) =>
    block(nameOf(it), traitsOf(it), {
      about: it.comment,
      variable: it.variable,
      default: it.default,
      value: it.value,
      origin: it.origin,
    }),
  );
  if (variables.length > 0) blocks.push('Variables that the files and classes refer to:');
  for (const it of variables) {
    blocks.push(
      block(printable(it.name), traitsOf(it), {
        'used by': printable(it.usedBy.join(', ')),
        fallback: it.fallback,
        'set in': it.origin,
      }),
    );
  }
  return blocks.join('\n\n') || 'There is nothing to set.';
}

const SIGNS = /[\\`*[\]<>|&~$!#]|(?<![\p{L}\p{N}]_*)_|_(?!_*[\p{L}\p{N}])/gu;

/** Users' text stays text, whatever signs it has. Inside a link a backslash would show, so a URL is set as code. */
function escaped(text: string | undefined): string {
  const parts = printable(text ?? '').split(/((?:\b(?:https?|ftp):\/\/|\bwww\.)[^\s`|<>\\]+)/i);
  return parts
    .map((part, index) => (index % 2 === 1 && part.match(SIGNS) ? `\`${part}\`` : part.replace(SIGNS, '\\$&')))
    .join('');
}

function markdownTable(head: string[], rows: (string | undefined)[][]): string[] {
  return [head, head.map(() => '---'), ...rows.map((row) => row.map(escaped))].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
}

/** A page for a team's docs. */
export function asMarkdown({ settings, variables }: SettingsPage, hasValues: boolean): string {
  const yes = (holds: boolean): string => (holds ? 'yes' : '');
  const settingRows = settings.map((it) => [
    it.bean,
    it.key,
    [it.type, it.live && 'live'].filter(Boolean).join(', '),
    it.default,
    it.exact.isOutside && !hasValues ? undefined : it.value,
    it.origin,
    yes(it.required),
    yes(it.secret),
    it.variable,
    it.comment,
  ]);
  const variableRows = variables.map((it) => [
    it.name,
    yes(it.required),
    yes(it.secret),
    it.fallback,
    it.usedBy.join(', '),
  ]);
  return [
    '# Settings',
    '',
    ...markdownTable(
      ['bean', 'key', 'type', 'default', 'value', 'origin', 'required', 'secret', 'variable', 'about'],
      settingRows,
    ),
    '',
    '## Variables that the files and classes refer to',
    '',
    ...markdownTable(['variable', 'required', 'secret', 'fallback', 'used by'], variableRows),
  ].join('\n');
}

/** A value on one line, which Node, dotenv and the option `envFiles` all read back as it is. Nothing if there is no such way. */
function quoted(text: string | undefined): string | undefined {
  if (
    text === undefined ||
    printable(text.replace(/[\n\t]/g, '')) !== text.replace(/[\n\t]/g, '') ||
    /\p{Cs}/u.test(text)
  )
    return undefined;
  if (!/[#"'`\s$\\“„‘]/.test(text)) return text;
  if (!/['\n]/.test(text) && !text.endsWith('\\')) return `'${text}'`;
  if (!/["\\]|\$\{/.test(text)) return `"${text.replaceAll('\n', '\\n')}"`;
  return /[`\n]|\$\{|\\$/.test(text) ? undefined : `\`${text}\``;
}

/**
 * A `.env.example`. Only what has to be set is not commented out, since an empty variable counts as set. With values, so is
 * all that has one.
 */
export function asEnvFile({ settings, variables }: SettingsPage, hasValues: boolean): string {
  const assignment = (name: string, exact: VariableDescription['exact'], isRequired: boolean): string => {
    const value = hasValues ? quoted(exact.value) : undefined;
    const isActive = (value !== undefined || isRequired) && /^[\w.-]+$/.test(name);
    return `${isActive ? '' : '# '}${printable(name)}=${value ?? quoted(exact.default) ?? ''}`;
  };
  const referred = variables.map((it) => {
    const about = [`For ${it.usedBy.join(', ')}`, traitsOf(it)].filter(Boolean).join('; ');
    return `# ${printable(about)}\n${assignment(it.name, it.exact, it.required && !(hasValues && it.origin))}`;
  });
  const own = settings.map((it) => {
    const about = [it.comment, printable(traitsOf(it))].filter(Boolean).map((text) => `# ${text}\n`);
    const isRequired = it.required && it.origin === undefined && !variables.some(({ name }) => name === it.key);
    return about.join('') + assignment(it.variable, it.exact, isRequired);
  });
  return [...referred, ...own].join('\n\n');
}
