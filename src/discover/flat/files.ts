import { basename } from 'node:path';
import { Findings } from '../../problems/findings.js';
import { readEntries } from '../roots/entries.js';
import { isFolder } from '../folders.js';
import { onDemand } from '../../on-demand/on-demand.js';
import type { Entry } from '../../problems/places.js';
import { readText } from '../text-file.js';
import { readEnvFile, type EnvEntry } from './env-file.js';
import { readJson } from './json-file.js';
import { readSecretFolder } from './secret-folder.js';
import type { NamedValue } from './trees.js';
import { readYaml } from './yaml-file.js';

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
  const entries: (Entry & Partial<EnvEntry>)[] = isEnvFile(path)
    ? readEnvFile(path, findings)
    : readEntries(path, findings);
  return entries.map(({ key, value, file, line, isVerbatim = false }) => ({
    name: key,
    value,
    place: { file, line },
    isVerbatim,
  }));
}

/** Whether a file is read as `.env`, unless its ending names another format. */
export function isEnvFile(path: string): boolean {
  return ENV_FILE.test(basename(path)) && !/\.(?:properties|ya?ml|json|ini)$/i.test(path);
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
  return [...reader.entries()].map(([name, value]) => ({ name, value: iniValue(String(value)), place: { file } }));
}

/** Quotes around a value are no part of it, and neither is a comment that follows a blank. */
function iniValue(text: string): string {
  const [, doubled, single] = /^(?:"([^"]*)"|'([^']*)')\s*(?:[#;].*)?$/.exec(text) ?? [];
  const comment = text.search(/\s[#;]/);
  return doubled ?? single ?? (comment < 0 ? text : text.slice(0, comment).trimEnd());
}
