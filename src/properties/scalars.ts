import type { ScalarName } from '../model/values.js';
import { refuse } from './bad-value.js';
import { isHalfParsed } from './urls.js';

// prettier-ignore
const BOOLEANS = new Map([
  ['true', true], ['yes', true], ['on', true], ['1', true], ['false', false], ['no', false], ['off', false], ['0', false],
]);
const WHOLE = /^[+-]?\d+$|^0x[\da-f]+$|^0o[0-7]+$|^0b[01]+$/i;
const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
export const COMMENT = /\s(?:[#!;]|\/\/)/;
const LARGEST = { Byte: 127, Short: 32_767, Integer: 2_147_483_647, Long: Number.MAX_SAFE_INTEGER };
const LARGEST_FLOAT = 3.4028235e38;
const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
/** No number needs more, and some of the patterns here are slow on a megabyte of digits. */
const LONGEST_NUMBER = 1000;

export function toBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.trim().toLowerCase());
}

/** Reads text as a scalar, or says why it is none. */
export function readScalar(raw: string, name: ScalarName): unknown {
  if (name === 'String') return raw;
  const text = raw.trim();
  if (name === 'URL') return readUrl(text);

  if (text.length > LONGEST_NUMBER) return refuse(raw, `is too long for a ${name}.`);

  switch (name) {
    case 'Boolean':
      return toBoolean(text) ?? notA('boolean', text, 'Write true or false; yes, no, on, off, 1 and 0 work too.');
    case 'Duration':
      return readDuration(withoutExponent(text));
    case 'BigInt':
      return BigInt(wholeNumber(text));
    case 'Float':
    case 'Double':
    case 'Number':
      return readNumber(text, name === 'Float' ? LARGEST_FLOAT : Number.MAX_VALUE);
    case 'Byte':
    case 'Short':
    case 'Integer':
    case 'Long':
      return readWhole(wholeNumber(text), name);
  }
}

function wholeNumber(text: string): string {
  const digits = WHOLE.test(text) ? text : withoutExponent(text);
  return WHOLE.test(digits) ? digits : notA('whole number', text);
}

/** `1048576` for `1.048576e+06`, which is how Helm writes a large number. Other text stays as it is. */
function withoutExponent(text: string): string {
  const [, whole, fraction = '', exponent] = /^([+-]?\d+)(?:\.(\d+))?e\+?(\d\d?)$/i.exec(text) ?? [];
  const places = fraction.replace(/0+$/, '');
  return whole && places.length <= Number(exponent) ? whole + places.padEnd(Number(exponent), '0') : text;
}

/** The type that a file's plain text has by itself: only what prints back the same is a boolean or a number. */
export function evidentType(raw: string): 'Boolean' | 'Number' | 'String' {
  const text = raw.length > 40 ? '' : raw.trimEnd();
  if (text === 'true' || text === 'false') return 'Boolean';
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? 'Number' : 'String';
}

/** The type that text seems to mean, also where it would not print back the same: `False`, `off`, `80 # web`. */
export function apparentType(raw: string): 'Boolean' | 'Number' | 'String' {
  const text = raw.slice(0, 200).split(COMMENT)[0]!.trim().toLowerCase();
  return /^(?:yes|no|on|off)$/.test(text) ? 'Boolean' : evidentType(text);
}

function readWhole(text: string, name: keyof typeof LARGEST): number {
  const largest = LARGEST[name];
  const smallest = name === 'Long' ? -largest : -largest - 1;
  // Adding 0 turns -0 into 0. A number that is rounded here lies outside every range.
  const value = Number(text) + 0;
  if (value >= smallest && value <= largest) return value;
  return refuse(
    text,
    `is outside the range of ${name}, ${smallest} to ${largest}. Use ${name === 'Long' ? 'BigInt' : 'Long'}(...).`,
  );
}

function readNumber(text: string, largest: number): number {
  if (WHOLE.test(text)) return readWhole(text, 'Long');
  const mantissa = DECIMAL.exec(text)?.[1] ?? notA('number', text);
  const value = Number(text);
  if (Math.abs(value) > largest) refuse(text, 'is too large for this kind of number.');
  const digits = (number: string): string => number.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  if (Number.isInteger(value) && digits(mantissa) !== digits(value.toExponential())) {
    refuse(text, 'has more digits than a number holds, and would be rounded. Use BigInt(...) or String(...).');
  }
  return value;
}

function readDuration(text: string): number {
  if (/^\d+$/.test(text)) return readWhole(text, 'Long');
  let total = 0;
  const rest = text.replace(/(\d+(?:\.\d+)?) ?(ms|[smhd]) ?/gy, (_, amount: string, unit: string) => {
    total += Number(amount) * MILLISECONDS[unit]!;
    return '';
  });
  if (rest !== '' || text === '') notA('duration', text, 'Write it like 250ms, 30s, 5m, 1h30m or 7d.');
  if (total > Number.MAX_SAFE_INTEGER) refuse(text, 'is too long a duration.');
  // 1.1s is 1100, not 1100.0000000000002.
  return Number.isInteger(total) ? total : Number(total.toPrecision(15));
}

function readUrl(text: string): URL {
  // The parser takes `localhost:8080` for the scheme `localhost:`.
  if (URL.canParse(text) && !/^[\w.-]+:\d+(?:\/|$)/.test(text) && !isHalfParsed(text)) return new URL(text);
  return notA(
    'URL',
    text,
    'Write it with its scheme, like https://example.org/, and percent-encode #, / and ? in a password.',
  );
}

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** Reads ISO 8601. `Date` would take other spellings too, and guess which number is the month. */
export function readDate(raw: string): Date {
  const text = raw.trim();
  const day = ISO_DATE.exec(text)?.[1];
  const date = new Date(day === undefined ? Number.NaN : text);
  // `Date` makes the first of March of a 30th of February.
  if (!Number.isNaN(date.getTime()) && new Date(day ?? '').toISOString().startsWith(day ?? '')) return date;
  return refuse(text, 'is not a date. Write it like 2024-03-05, or 2024-03-05T14:30:00Z.');
}

/** Refuses text, naming the likely cause. */
function notA(what: string, text: string, advice = 'Write digits only, with no unit.'): never {
  const causes: [RegExp, string][] = [
    [/^$/, 'It is empty: give a value, or remove the line.'],
    [COMMENT, 'A comment cannot follow a value: put it on a line of its own.'],
    [/^["'“„‘]/, 'Quotes are part of a plain value: remove them.'],
    [/^[+-]?\d[\d.]*[,_'’\s]\d/, 'Write a point as the decimal mark, and no separators between thousands.'],
    [/^[+-]?\d*\.\d+$/, what === 'whole number' ? 'It has a decimal point.' : advice],
    [/^[−–]/, 'Write the minus sign as a plain hyphen.'],
  ];
  return refuse(text, `is not a ${what}. ${causes.find(([pattern]) => pattern.test(text))?.[1] ?? advice}`);
}
