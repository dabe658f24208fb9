import { match } from 'path-to-regexp';
import type { UrlPattern } from './servlet.js';

/** The app's `case sensitive routing` and `strict routing`. */
export interface Routing {
  sensitive: boolean;
  strict: boolean;
}

/** Still percent-encoded. */
export type RawParams = Record<string, string | string[] | undefined>;

export interface Matcher {
  kind: 'exact' | 'prefix' | 'wildcard' | 'extension' | 'parameters' | 'regexp';
  /** The `headOf` every path that matches, if that is fixed. */
  head?: string | undefined;
  match(path: string): RawParams | undefined;
  /** For a regular expression: whether it would match if it followed the app's settings, as strings do. */
  matchLoosely?(path: string): boolean;
}

/** Throws an error that says what is wrong with the pattern. */
export function compilePattern(pattern: UrlPattern, { sensitive, strict }: Routing): Matcher {
  if (pattern instanceof RegExp) {
    // With these flags a pattern would remember where the last request matched.
    const regexp = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
    const loose = sensitive || regexp.ignoreCase ? regexp : new RegExp(regexp, `${regexp.flags}i`);
    const names = groupNames(regexp);
    return {
      kind: 'regexp',
      matchLoosely: (path) => loose.test(path) || (!strict && loose.test(path.replace(/\/$/, ''))),
      match(path) {
        const found = regexp.exec(path);
        if (!found) return undefined;
        const pairs = names.map((name, index) => [name, found[index + 1]]);
        return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
      },
    };
  }
  if (typeof pattern !== 'string') throw new Error('It is neither a string nor a RegExp.');
  if (/^\*\.[^/*]+$/.test(pattern)) {
    const ending = new RegExp(
      `${encode(pattern.slice(1)).replace(/\W/g, '\\$&')}${strict ? '' : '/?'}$`,
      sensitive ? '' : 'i',
    );
    return { kind: 'extension', match: (path) => (ending.test(path) ? {} : undefined) };
  }
  if (!/^\{?\//.test(pattern))
    throw new Error('A pattern starts with a slash, or is like *.json. For every path, write /*.');
  if (pattern === '/*') return { kind: 'prefix', match: (path) => ({ 0: path.slice(1) }) };
  const isPrefix = pattern.endsWith('/*');
  const base = isPrefix ? pattern.slice(0, -2) : strict || pattern === '/' ? pattern : pattern.replace(/\/$/, '');
  let test: ReturnType<typeof match>;
  try {
    test = match(base, {
      sensitive,
      end: !isPrefix,
      trailing: !isPrefix && !strict,
      encodePath: encode,
      decode: (text) => text,
    });
  } catch (error) {
    const advice = 'A * stands only in /prefix/*, *.ending or /*name. An optional part is written {/:name}.';
    throw new Error(`${(error as Error).message.replace(/[:;] .*/s, '')}. ${advice}`, { cause: error });
  }
  return {
    kind: isPrefix ? 'prefix' : base.includes('*') ? 'wildcard' : base.includes(':') ? 'parameters' : 'exact',
    head: /^\/[\w.-]+(?:\/|$)/.test(base) ? headOf(base) : undefined,
    match(path) {
      const found = test(path);
      if (!found) return undefined;
      return isPrefix ? { ...found.params, 0: path.slice(found.path.length + 1) } : found.params;
    },
  };
}

/** An escape, a class of characters, or the start of a group that captures. */
const REGEXP_TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?<(?![=!])([^>]+)>|(?!\?))/gs;

/** The parameter of each group, as in Express 5: its name, or else its number among those that have none. */
function groupNames({ source }: RegExp): (string | number)[] {
  let unnamed = 0;
  return [...source.matchAll(REGEXP_TOKEN)]
    .filter(([token]) => token.startsWith('('))
    .map(([, name]) => name ?? unnamed++);
}

/** A path's first segment, in small letters. */
export function headOf(path: string): string {
  const end = path.indexOf('/', 1);
  return (end < 0 ? path : path.slice(0, end)).toLowerCase();
}

/** Spells text as a client sends it. */
function encode(text: string): string {
  return text.replace(/[^!-~]+/g, encodeURI);
}

/** Decodes parameters in place. Throws an error with the status 400 for malformed percent-encoding. */
export function decodeParams(params: RawParams, kind: Matcher['kind']): RawParams {
  for (const name in params) {
    const value = params[name];
    try {
      params[name] = Array.isArray(value)
        ? value.map(decodeURIComponent)
        : value?.includes('%')
          ? decodeURIComponent(value)
          : value;
    } catch {
      const refuse = (): never => {
        throw badRequest(`The parameter ${name} has malformed percent-encoding.`);
      };
      // A filter on a prefix has to see such a request too, so the rest of the path fails only for one who reads it.
      if (kind !== 'prefix' || name !== '0') refuse();
      Object.defineProperty(params, name, { get: refuse, enumerable: false });
    }
  }
  return params;
}

export function badRequest(message: string): Error {
  return Object.assign(new URIError(message), { status: 400, statusCode: 400, expose: true });
}

/** Whether a path has another reading than its letters: by percent-encoding, doubled slashes, dots or backslashes. */
export function isOddlySpelt(path: string): boolean {
  return /%|\\|\/[./]/.test(path);
}

/** The path as something that decodes and tidies it, such as a file server, would understand it. */
export function plainSpelling(path: string): string {
  const decoded = path.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  const parts = decoded.split(/[/\\]/);
  const segments = parts.filter((part) => part !== '' && part !== '.');
  const tail = segments.length > 0 && /^\.{0,2}$/.test(parts.at(-1)!) ? '/' : '';
  return encode(`/${segments.join('/')}${tail}`.replaceAll('%', '%25'));
}
