import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { DinistiqError } from '../../problems/error.js';
import type { Place } from '../../problems/positions.js';
import { messageOf, type Report } from '../../problems/problem.js';
import { visibleNames } from '../folders.js';
import { canonical } from '../host.js';
import { decodeUtf16, readBytes } from '../text-file.js';

interface SecretFile {
  name: string;
  value: string | Buffer;
  place: Place;
}

/** One value for each file, as Docker, Kubernetes and systemd mount secrets. A folder inside gives dotted names. */
export function readSecretFolder(root: string, report: Report): SecretFile[] {
  const secrets: SecretFile[] = [];
  const read = (path: string, names: string[], above: string[]): void => {
    try {
      const stats = statSync(path);
      if (stats.isFile())
        secrets.push({ name: names.join('.'), value: valueIn(readBytes(path)), place: { file: path } });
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
function valueIn(bytes: Buffer): string | Buffer {
  const text = decodeUtf16(bytes) ?? (isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : undefined);
  return text?.replace(/^\ufeff/, '').replace(/\r?\n$/, '') ?? bytes;
}
