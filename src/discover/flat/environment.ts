import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { didYouMean } from '../../model/names.js';
import { isObject } from '../../model/types.js';
import { SETTING_PREFIX } from '../../model/variables.js';
import { alphabetical } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';

/** Variables by name, as in `process.env`. */
export type Environment = Readonly<Record<string, string | undefined>>;

const KNOWN = ['DINISTIQ_CONFIG', 'DINISTIQ_PROFILES', 'DINISTIQ_PROPERTIES'];

/** One variable. An object that checks variables may throw if it is asked for one that it lacks. */
export function variableOf(env: Environment, name: string): string | undefined {
  const value: unknown = name in env ? env[name] : undefined;
  return value == null || isObject(value) ? undefined : String(value);
}

/** The paths in a variable that is written like `PATH`. One that leads nowhere is reported. */
export function pathsIn(name: string, env: Environment, report: Report): string[] {
  const paths = (variableOf(env, name) ?? '')
    .split(delimiter)
    .map((path) => path.trim())
    .filter(Boolean);
  return paths
    .map((path) => resolve(path))
    .filter((path) => {
      if (existsSync(path)) return true;
      const message = `${name} names this, and it is not there. Its paths are separated by "${delimiter}", and a relative one starts at the working directory.`;
      report({ code: 'bad-file', message, file: path });
      return false;
    });
}

/** The variables that set values. Any other of ours that means nothing gives a warning. */
export function settingVariables(env: Environment, warn: Report): Map<string, string> {
  const variables = new Map<string, string>();
  for (const name of Object.keys(env)
    .filter((it) => /^dinistiq_/i.test(it))
    .sort(alphabetical)) {
    const value = variableOf(env, name);
    if (value === undefined || KNOWN.includes(name)) continue;
    if (name.toUpperCase().startsWith(SETTING_PREFIX)) {
      variables.set(name, value);
    } else if (!isServiceLink(name, value)) {
      const setting = SETTING_PREFIX + name.slice('DINISTIQ_'.length);
      const advice = didYouMean(name, KNOWN) || ` To set a value, write two underscores: ${setting}.`;
      warn({ code: 'unused-option', message: `The variable ${name} means nothing.${advice}` });
    }
  }
  return variables;
}

/** Kubernetes tells each pod of every service, by variables that start with the service's name. */
function isServiceLink(name: string, value: string): boolean {
  return (
    /_SERVICE_(?:HOST|PORT)|_PORT_\d+_(?:TCP|UDP)/.test(name) ||
    (name.endsWith('_PORT') && /^(?:tcp|udp):\/\//.test(value))
  );
}
