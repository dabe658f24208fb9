import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { DinistiqError } from '../../problems/error.js';
import { Findings } from '../../problems/findings.js';
import type { Place } from '../../problems/positions.js';
import { messageOf } from '../../problems/words.js';
import { visibleNames } from '../folders.js';
import { canonical } from '../host/host.js';
import { decodeUtf16, readBytes } from '../text-file.js';

interface SecretFile {
  name: string;
  value: string | Buffer;
  place: Place;
}

/** One value for each file, as Docker, Kubernetes and systemd mount secrets. A folder inside gives dotted names. */
export function readSecretFolder(root: string, { report, warn }: Findings): SecretFile[] {
  const secrets: SecretFile[] = [];
  const read = (path: string, names: string[], above: string[]): void => {
    try {
      const stats = statSync(path);
      if (stats.isFile()) {
        const value = valueIn(readBytes(path));
        secrets.push({ name: names.join('.'), value, place: { file: path } });
        if (typeof value !== 'string' && looksLikeText(value)) {
          const message = 'The secret looks like text, but is not UTF-8, so it is taken as bytes. Save it as UTF-8.';
          warn({ code: 'doubtful-value', message, file: path });
        }
      }
      // A link to a folder above would never end.
      if (!stats.isDirectory() || above.includes(canonical(path))) return;
      for (const name of visibleNames(path)) read(join(path, name), [...names, name], [...above, canonical(path)]);
    } catch (error) {
      if (error instanceof DinistiqError) error.problems.forEach(report);
      else
        report({
          code: 'bad-file',
          message: `The secret cannot be read: ${messageOf(error)}`,
          file: path,
          cause: error,
        });
    }
  };
  read(root, [], []);
  return secrets;
}

/** Text stays exactly as it is, but for a byte-order mark and one final line end. Anything else, such as a key store, stays bytes. */
export function valueIn(bytes: Buffer): string | Buffer {
  const text = decodeUtf16(bytes) ?? (isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : undefined);
  return text?.replace(/^\ufeff/, '').replace(/(?:\r\n?|\n)$/, '') ?? bytes;
}

/** Mostly ASCII and with no control character, as Western text in a code page is, and a random key hardly ever. */
function looksLikeText(bytes: Buffer): boolean {
  const hasControls = bytes.some((byte) => byte < 0x20 && byte !== 0x0a && byte !== 0x0d);
  const asciiCount = bytes.filter((byte) => byte < 0x7f).length;
  return !hasControls && asciiCount >= 0.75 * bytes.length;
}
