import { percentDecoded } from '../problems/secrets.js';

const DEFAULT_PORTS: Record<string, string> = { 'http:': '80', 'https:': '443', 'ws:': '80', 'wss:': '443' };

/** The parts that a reference can ask for, still percent-encoded. A part that the URL lacks is empty. */
const PARTS: Record<string, (url: URL) => string> = {
  protocol: (url) => url.protocol.slice(0, -1),
  host: (url) => url.hostname.replace(/^\[|\]$/g, ''),
  port: (url) => url.port || (DEFAULT_PORTS[url.protocol] ?? ''),
  username: (url) => url.username,
  password: (url) => url.password,
  uri: (url) => url.pathname.replace(/^\//, ''),
};

/** The names of the parts. */
export const URL_PARTS = Object.keys(PARTS);

/** `jdbc:` and the like, in front of the URL proper. */
const OUTER_SCHEME = /^\s*(?:[a-z][\w+.-]*:)+(?=[a-z][\w+.-]*:\/\/)/i;

/** The URL with a host that a text is, if it is one, and parses as a whole. */
export function parseUrl(text: string): URL | undefined {
  const inner = text.replace(OUTER_SCHEME, '');
  if (!/^\s*[a-z][\w+.-]*:\/\//i.test(inner) || !URL.canParse(inner) || isHalfParsed(inner)) return undefined;
  const url = new URL(inner);
  // JDBC has the login among the parameters.
  if (inner !== text && url.username === '') {
    url.username = encodeURIComponent(url.searchParams.get('user') ?? '');
    url.password = encodeURIComponent(url.searchParams.get('password') ?? '');
  }
  return url;
}

/** One part of a URL, decoded; nothing if the URL lacks it. */
export function urlPart(url: URL, part: string): string | undefined {
  return percentDecoded(PARTS[part]?.(url) ?? '') || undefined;
}

/** A `#`, `?` or `/` in a password ends the host for the parser, which then takes the user for the host. So does a comment. */
export function isHalfParsed(text: string): boolean {
  if (/\s#/.test(text)) return true;
  const [, scheme = '', authority = '', rest = ''] = /^\s*([^/]*):\/\/([^/?#]*)(.*)/s.exec(text) ?? [];
  const sign = rest.lastIndexOf('@');
  if (sign < 0) return false;
  const [before, after] = [rest.slice(0, sign), rest.slice(sign + 1)];
  const mayBeLogin = /[:@]/.test(authority + before);
  if (!mayBeLogin || !/^(?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:[/?]|\s*$)/i.test(after)) return false;
  // An address on the web may well have an @ in its path or its parameters, and a database's in its parameters.
  const isWeb = `${scheme.toLowerCase()}:` in DEFAULT_PORTS;
  const isFollowedByPort = /^[^/?]*:\d/.test(after);
  if (before.includes('=')) return !before.startsWith('/') && (isFollowedByPort || (!isWeb && after.includes('/')));
  return !isWeb || !before.startsWith('/') || isFollowedByPort;
}
