import type { ProblemCode } from '../../problems/codes.js';
import { complain, print } from '../output.js';
import { survey } from '../subject.js';
import { formatFor, type Flags } from '../usage.js';
import { asEnvFile, asMarkdown, asText, type SettingsPage } from './formats.js';

const FORMATS: Record<string, (page: SettingsPage, hasValues: boolean) => string> = {
  text: asText,
  markdown: asMarkdown,
  env: asEnvFile,
  json: (page) => JSON.stringify(page, (key, value: unknown) => (key === 'exact' ? undefined : value), 2),
};

/** After one of these, the list would lack something. What is not set yet is no reason to fail: the list tells what to set. */
const SPOILING = new Set<ProblemCode>(['load-failed', 'bad-file', 'limit', 'unknown-class', 'bad-argument']);

/** Lists everything that an operator can set. */
export async function settings(paths: string[], flags: Flags): Promise<number> {
  const format = formatFor(FORMATS, flags);
  const { page, problems } = await survey(paths, flags, 'settings');
  print(format(page, Boolean(flags.values)));
  const spoiling = problems.filter(({ code }) => SPOILING.has(code));
  complain(spoiling);
  return spoiling.length > 0 ? 1 : 0;
}
