import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { fail } from '../problems/error.js';
import { type Report } from '../problems/problem.js';
import { messageOf } from '../problems/words.js';
import { lineAt } from '../source/lines.js';
import { MAX_FILE } from '../properties/limits.js';
import { looksForeign } from './code-pages.js';
import { unsavedTexts } from './folders.js';

/** Bytes 0x80 to 0x9F of Windows-1252. Some Node releases decode that name as Latin-1, which has no euro sign. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** Stops short of pairs that Windows-1252 text has too, such as ß before a closing quote. */
const UTF8_SEQUENCE = /[\xc2-\xd1][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g;

/** Reads a file as people save it: UTF-8, UTF-16 with a byte-order mark, or else Windows-1252. Lines end in `\n`. */
export function readText(file: string, warn: Report): string {
  const text = (unsavedTexts.get(file) ?? decode(readBytes(file), file, warn)).replace(/\r\n?/g, '\n');
  const zero = text.indexOf('\0');
  if (zero >= 0) {
    const message = 'The file holds zero bytes, as UTF-16 without a byte-order mark and UTF-32 do. Save it as UTF-8.';
    fail('bad-file', message, { file, line: lineAt(text, zero) });
  }
  return text;
}

/** The whole of a file that is within the limit. */
export function readBytes(file: string): Buffer {
  try {
    if (statSync(file).size <= MAX_FILE) return readFileSync(file);
  } catch (error) {
    const message = `The file cannot be read: ${messageOf(error)}`;
    fail('bad-file', message, { file, cause: error });
  }
  return fail('limit', 'The file is larger than 10 MB. Split it, or keep bulk data out of the configuration.', {
    file,
  });
}

/** The text of whole UTF-16 with a byte-order mark; nothing for other bytes. */
export function decodeUtf16(bytes: Buffer): string | undefined {
  const mark = bytes.subarray(0, 2).toString('hex');
  if ((mark !== 'fffe' && mark !== 'feff') || bytes.length % 2 === 1) return undefined;
  return (mark === 'feff' ? bytes.swap16() : bytes).toString('utf16le', 2);
}

function decode(bytes: Buffer, file: string, warn: Report): string {
  const mark = bytes.subarray(0, 3).toString('hex');
  if (mark.startsWith('fffe') || mark.startsWith('feff')) {
    return decodeUtf16(bytes) ?? fail('bad-file', 'The UTF-16 text is cut short. Save it again, as UTF-8.', { file });
  }
  if (isUtf8(bytes)) return bytes.toString('utf8', mark === 'efbbbf' ? 3 : 0);
  const text = bytes.toString('latin1');
  const lines = text.split(/\r\n?|\n/);
  const isValid = (line: string): boolean => isUtf8(Buffer.from(line, 'latin1'));
  const western = text.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
  const foreign = western.split(/\r\n?|\n/).findIndex((line) => !/^\s*[#!;]/.test(line) && looksForeign(line));
  // Text in another script has a few such sequences by chance.
  const isChance =
    foreign >= 0 && text.replace(/[^\x80-\xff]/g, '').length > 4 * (text.match(UTF8_SEQUENCE)?.length ?? 0);
  const hasUtf8Line = lines.some((line) => /[\x80-\xff]/.test(line) && isValid(line));
  if (mark === 'efbbbf' || (text.match(UTF8_SEQUENCE) && (hasUtf8Line || !isChance))) {
    const message =
      'Something in this line is not UTF-8, but other text in the file is. Retype it, and save the file as UTF-8.';
    fail('bad-file', message, { file, line: lines.findIndex((line) => !isValid(line)) + 1 });
  }
  if (foreign >= 0) {
    const message =
      'The file is not UTF-8, so it is read as Windows-1252, but this line does not look like Western text. Save the file as UTF-8.';
    warn({ code: 'doubtful-value', message, file, line: foreign + 1 });
  }
  return western;
}
