import { nearest } from './names.js';

/** What the name of a variable starts with that sets a value. */
export const SETTING_PREFIX = 'DINISTIQ__';

/** Our variables that set no value. */
export const CONTROL_VARIABLES = ['DINISTIQ_CONFIG', 'DINISTIQ_PROFILES', 'DINISTIQ_PROPERTIES'];

/** A name without its case and its separators. Names that agree in this are the same to a variable. */
export function bareSpelling(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Those of some names that a part of a variable's name may mean. */
export function namesSpelt(wanted: string, names: Iterable<string>): string[] {
  const bare = bareSpelling(wanted);
  return [...new Set(names)].filter((name) => bareSpelling(name) === bare);
}

/** Like `nearest`, ignoring case and separators. */
export function nearestInAnySpelling(wanted: string, names: Iterable<string>): string | undefined {
  const byBare = new Map([...names].map((name) => [bareSpelling(name), name]));
  return byBare.get(nearest(bareSpelling(wanted), byBare.keys()) ?? '');
}

/** `DINISTIQ__SMTP_MAILER__MAX_RETRIES` for a key of a bean, or `DINISTIQ__PORT` for a literal. */
export function variableName(bean: string, key?: string): string {
  const words = (name: string): string =>
    name
      .replace(/([\p{Ll}\d])(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3_$2$4')
      .replace(/[^\p{L}\p{N}]+/gu, '_')
      .replace(/^_|_$/g, '')
      .toUpperCase();
  return SETTING_PREFIX + (key === undefined ? words(bean) : `${words(bean)}__${words(key)}`);
}

/** The key that a part of a variable's name adds to a `Map` or `Object`: `ssl.keyFile` for `SSL__KEY_FILE`. */
export function keyFromVariable(part: string): string {
  const camelCase = (word: string): string =>
    word.toLowerCase().replace(/(?<=.)_(.)/gu, (_, sign) => sign.toUpperCase());
  return part
    .split('__')
    .map((word) => (word === word.toUpperCase() ? camelCase(word) : word))
    .join('.');
}

/** Drops `_port` where there is a `port`, since that is only where a setter keeps its value. */
export function withoutShadowed(keys: readonly string[]): string[] {
  return keys.filter((key) => !key.startsWith('_') || !keys.includes(key.replace(/^_+/, '')));
}
