/** The bean name that a class or token name gives: `MailSender` is `mailSender`, and `URLCodec` stays. */
export function defaultName(name: string): string {
  return /^\p{Lu}{2}/u.test(name) ? name : name.charAt(0).toLowerCase() + name.slice(1);
}

/** The name with a capital first letter. */
export function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** The key that a method sets: `port` for `setPort`. */
export function setterKey(method: string): string | undefined {
  return /^set\p{Lu}/u.test(method) ? defaultName(method.slice(3)) : undefined;
}

/** Bounds the search, so that thousands of mistakes among thousands of names are still reported quickly. */
const MOST_COMPARISONS = 2000;

/** The name that `wanted` is most likely a slip for, if any is close. */
export function nearest(wanted: string, names: Iterable<string>): string | undefined {
  if (wanted.length > 100) return undefined;
  const target = wanted.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(3, Math.ceil(wanted.length / 4)) + 1;
  let comparisons = 0;
  for (const name of names) {
    if (++comparisons > MOST_COMPARISONS) break;
    if (name === wanted || Math.abs(name.length - wanted.length) >= bound) continue;
    const distance = editDistance(target, name.toLowerCase());
    if (distance >= bound || distance >= wanted.length) continue;
    best = name;
    bound = distance;
  }
  return best;
}

/** What was written, what may have been meant, and the sentence of a message that says so. */
export interface Slip {
  written: string;
  meant: string;
  sentence: string;
}

/** The editor listens here, and makes a quick fix of each slip. */
export const slips: { note?: ((slip: Slip) => void) | undefined } = {};

/** ` Did you mean x?`, or nothing if nothing is meant. */
export function suggest(written: string, meant: string | undefined): string {
  if (meant === undefined) return '';
  const sentence = `Did you mean ${meant}?`;
  slips.note?.({ written, meant, sentence });
  return ` ${sentence}`;
}

/** Suggests the nearest of some names. */
export function didYouMean(wanted: string, names: Iterable<string>): string {
  return suggest(wanted, nearest(wanted, names));
}

/** Insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let last: number[] = [];
  for (let j = 0; j <= b.length; j++) last.push(j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2]! + 1 : Infinity;
      row.push(Math.min(last[j]! + 1, row[j - 1]! + 1, last[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1), swap));
    }
    older = last;
    last = row;
  }
  return last[b.length]!;
}

/** If one of `names` looks like what a bundler has made of `wanted`, a sentence that says so; or else nothing. */
export function whyRenamed(wanted: string, names: Iterable<string>): string {
  const advice =
    'Keep names in the bundle (esbuild: --keep-names), name the bean with @Named, or use dinistiq compile.';
  const all = [...names];
  const renamed = all.find(
    (name) =>
      name !== wanted &&
      name.replace(/^_+|[$_]?\d+$/g, '').toLowerCase() === wanted.toLowerCase() &&
      /^_|\d$/.test(name),
  );
  if (renamed !== undefined)
    return ` There is ${renamed}, which is how a bundler renames a class whose name is taken. ${advice}`;
  const short = all.filter((name) => /^[\w$]{1,2}$/.test(name) && !/^(?:db|io|s3|ws|fs|os|id)$/i.test(name));
  const isMinified = short.length > 0 && 2 * short.length >= all.length;
  return isMinified ? ` The classes have names like ${short[0]}, as a minifier leaves them. ${advice}` : '';
}

/** Like `didYouMean`, for a bean whose class has got another name: the one name that shares most of its words. */
export function didYouRename(wanted: string, names: Iterable<string>): string {
  const wordsOf = (name: string): string[] =>
    name
      .split(/(?=\p{Lu})|[^\p{L}]+/u)
      .map((word) => word.toLowerCase())
      .filter((word) => word.length > 2);
  const words = wordsOf(wanted);
  const shared = (name: string): number =>
    words.filter((word) => wordsOf(name).some((other) => other.startsWith(word) || word.startsWith(other))).length;
  const [best, next] = [...names]
    .slice(0, MOST_COMPARISONS)
    .map((name) => ({ name, count: shared(name) }))
    .sort((a, b) => b.count - a.count);
  const standsOut = best && best.count > (next?.count ?? 0) && 2 * best.count >= words.length;
  return standsOut ? suggest(wanted, best.name) : '';
}
