import { basename } from 'node:path';
import { Findings } from '../../problems/findings.js';
import type { Place } from '../../problems/positions.js';
import { readEntries } from '../roots/entries.js';
import { isFolder } from '../folders.js';
import { onDemand } from '../../on-demand/on-demand.js';
import { readText } from '../text-file.js';
import { readEnvFile } from './env-file.js';
import { readSecretFolder } from './secret-folder.js';
import { readJson, readYaml } from './trees.js';

/** One flat value, as a source gives it. */
export interface NamedValue {
  name: string;
  value: unknown;
  place?: Place;
  isSecret?: boolean;
}

/** Such as `.env`, `app.env`, `.env.local`, `.env-prod`, and `env`, which is how a mount often names it. */
const ENV_FILE = /\.env(?:[._-]|$)|^env$/i;
const UNKNOWN_FORMAT = /\.(?:toml|xml|json[5c]|[cm]?[jt]s|hcl|csv)$/i;

/** The values of a file, read by the format that its name says, or of a folder of secrets. */
export function valuesOfPath(path: string, findings: Findings): NamedValue[] {
  if (isFolder(path)) return readSecretFolder(path, findings).map((it) => ({ ...it, isSecret: true }));
  const name = basename(path);
  if (/\.ya?ml$/i.test(name)) return readYaml(path, findings.warn);
  if (/\.json$/i.test(name)) return readJson(path, findings.warn);
  if (/\.ini$/i.test(name)) return readIni(path, findings);
  if (UNKNOWN_FORMAT.test(name)) {
    const message = `Files of this kind are not understood, so it is read as .properties. Parse it yourself and pass the object, or use .json, .yaml, .env or .ini.`;
    findings.warn({ code: 'doubtful-value', message, file: path });
  }
  const isEnv = ENV_FILE.test(name) && !/\.properties$/i.test(name);
  const entries = isEnv ? readEnvFile(path, findings) : readEntries(path, findings);
  return entries.map(({ key, value, file, line }) => ({ name: key, value, place: { file, line } }));
}

/** properties-reader takes any line for a key, so comments are blanked and other lines without `=` refused. */
function readIni(file: string, { report, warn }: Findings): NamedValue[] {
  const lines = readText(file, warn)
    .split('\n')
    .map((line) => (/^\s*[;#]/.test(line) ? '' : line.trim()));
  lines.forEach((text, index) => {
    if (/^$|^\[[^=]+\]$|^[^#=]+=/.test(text)) return;
    report({
      code: 'bad-file',
      message: 'This line is not key=value, a [section] or a comment.',
      file,
      line: index + 1,
    });
  });
  const reader = onDemand('propertiesReader').propertiesReader().read(lines.join('\n'));
  return [...reader.entries()].map(([name, value]) => ({ name, value, place: { file } }));
}
