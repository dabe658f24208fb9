import { inspect } from 'node:util';
import type { Entry } from './places.js';
import { inSource } from './positions.js';
import { QUOTE, type Finding, type Problem } from './problem.js';
import { CREDENTIALS, looksSecret, Secrets, URL_PASSWORD } from './secrets.js';
import { messageOf } from './words.js';

/** What is printed in place of a secret. */
export const MASK = '***';

const NAMED_VALUE = /(\$[{<])?([\w.-]{1,100})["'?]?\s?[=:]\s?/g;
const LAST_REFERENCE = /^\$\{[\w.-]+\??\}[,)&;\s]*$/;
const ONLY_REFERENCE = /^(?:[\w.]+\()?(?:\$\{[\w.-]+\??\}|\$<[\w.-]+\??>)\)?\s*$/;
const LONGEST_SHOWN = 200;
const LONGEST_READ = 20 * LONGEST_SHOWN;

/** What a published problem came from. It is kept beside the problem, which is printed and serialised. */
export interface Cause {
  error: unknown;
  holdsSecret: boolean;
}

const causes = new WeakMap<Problem, Cause>();
const published = new WeakSet<Problem>();

/** Whether `publish` has made a problem. */
export function isPublished(problem: Problem): boolean {
  return published.has(problem);
}

/** Turns a finding into what users see. Every error and warning passes here, so no message can forget to mask. */
export function publish(finding: Finding, secrets: Secrets): Problem {
  const { entry, quotes = [], cause, secret, within, ...problem } = finding;
  if (problem.file !== undefined && !isPublished(finding)) {
    const { file, line } = inSource({ ...problem, within });
    Object.assign(problem, line === undefined ? { file } : { file, line });
  }
  if (entry && secret === 'line') secrets.conceal(entry);
  const shown = quotes.map((quote) =>
    typeof quote === 'string' ? maskValue(quote, secrets) : maskLine(quote, secrets),
  );
  problem.message = maskText(problem.message, secrets).replaceAll(QUOTE, () => shown.shift() ?? '');
  if (entry) problem.source = maskLine(entry, secrets);

  const earlier = causes.get(finding);
  const error = cause ?? earlier?.error;
  if (error !== undefined) {
    const holdsSecret = secret !== undefined || Boolean(earlier?.holdsSecret) || showsSecret(error, secrets);
    causes.set(problem, { error, holdsSecret });
  }
  published.add(problem);
  return problem;
}

/** The foreign error behind a published problem. */
export function causeOf(problem: Problem): Cause | undefined {
  return causes.get(problem);
}

/** Text with every known secret masked, and all that looks like a credential. */
export function maskText(text: string, secrets: Secrets): string {
  if (secrets.isRevealed(text)) return text.replace(URL_PASSWORD, `$1${MASK}`);
  let masked = text;
  for (const secret of secrets.foundIn(text)) masked = masked.replaceAll(secret, MASK);
  for (const pattern of CREDENTIALS) masked = masked.replace(pattern, `$1${MASK}`);
  return masked.includes('@') ? masked.replace(URL_PASSWORD, `$1${MASK}`) : masked;
}

/** A user's value on one short line. A `password=...` inside it is masked too. */
export function maskValue(text: string, secrets: Secrets): string {
  const start = text.slice(0, LONGEST_READ);
  const shown = maskWhole(secrets.isRevealed(text) ? text : start, secrets);
  return printable(shown.length > LONGEST_SHOWN ? `${shown.slice(0, LONGEST_SHOWN)}...` : shown);
}

/** Like `maskValue`, with the value's own length and line ends. */
export function maskWhole(text: string, secrets: Secrets): string {
  const shown = maskText(text, secrets);
  for (const { 0: head, 1: opener, 2: name = '', index } of secrets.isRevealed(text)
    ? []
    : shown.matchAll(NAMED_VALUE)) {
    const end = index + head.length;
    // Where such a secret ends cannot be told for sure, so the rest goes.
    if (looksSecret(name) && !LAST_REFERENCE.test(shown.slice(end)))
      return shown.slice(0, end) + MASK + (opener ? '}' : '');
  }
  return shown;
}

/** An entry as `key=value`. A secret's value shows only if it is a bare reference. */
export function maskLine(entry: Entry, secrets: Secrets): string {
  const key = printable((entry.variable ?? (entry.prefix ?? '') + entry.key).slice(0, LONGEST_SHOWN));
  const { value } = entry;
  const isOnlyReference = entry.variable === undefined && ONLY_REFERENCE.test(value.slice(0, LONGEST_READ));
  if (!secrets.isSecret(entry) || isOnlyReference) return `${key}=${maskValue(value, secrets)}`;
  if (!secrets.namesClass(entry)) return `${key}=${MASK}`;
  const [name = '', args] = value.split('(', 2);
  return `${key}=${maskValue(name, secrets)}${args === undefined ? '' : `(${MASK})`}`;
}

/** Whether printing a foreign error would show a secret, in its message, its members or its own cause. */
function showsSecret(error: unknown, secrets: Secrets): boolean {
  const printed = inspect(error, { depth: 5, customInspect: false });
  // The message is checked by itself too, since a thrown text is printed with escapes.
  return [printed, messageOf(error)].some((text) => maskText(text, secrets) !== text);
}

const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes what a terminal would hide or obey. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\u00a0]/gu,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.codePointAt(0)!.toString(16).padStart(4, '0')}`,
  );
}
