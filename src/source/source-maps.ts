import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { lineAt } from './lines.js';
import type { MappedFile, Source } from './mapped-files.js';
import Module from 'node:module';

type Payload = ConstructorParameters<typeof Module.SourceMap>[0];

const MAP_COMMENT = /^\/\/[#@] sourceMappingURL=(\S+)\s*$/gm;
/** A JavaScript file with its source map, if it has one. */
export function readMapped(file: string): MappedFile | undefined {
  try {
    const text = readFileSync(file, 'utf8');
    const reference = [...text.matchAll(MAP_COMMENT)].at(-1)?.[1];
    if (reference === undefined) return undefined;
    const inline = /^data:[^,]*;base64,(.*)/.exec(reference)?.[1];
    const url = inline === undefined ? new URL(reference, pathToFileURL(file)) : pathToFileURL(file);
    const payload: Payload = JSON.parse(
      inline === undefined ? readFileSync(url, 'utf8') : Buffer.from(inline, 'base64').toString(),
    );
    return withMap(text, payload, url);
  } catch {
    // A deployment may leave its maps out. The problem at hand is then told at its place in the generated file.
    return undefined;
  }
}

function withMap(text: string, payload: Payload, url: URL): MappedFile {
  // Decoding the mappings takes long, and the sources alone are often enough.
  let map: InstanceType<typeof Module.SourceMap> | undefined;
  const byName = new Map(sourcesOf(payload, url));
  return {
    text,
    sources: [...byName.values()],
    originOf(offset) {
      const line = lineAt(text, offset) - 1;
      map ??= new Module.SourceMap(payload);
      const entry = map.findEntry(line, offset - text.lastIndexOf('\n', offset - 1) - 1);
      const source = 'originalSource' in entry ? byName.get(entry.originalSource) : undefined;
      return source && 'originalLine' in entry ? { source, line: entry.originalLine + 1 } : undefined;
    },
  };
}

/** An index map is made of other maps. */
function sourcesOf(payload: Payload & { sections?: { map: Payload }[] }, url: URL): [string, Source][] {
  if (payload.sections) return payload.sections.flatMap(({ map }) => sourcesOf(map, url));
  const root = payload.sourceRoot ? payload.sourceRoot.replace(/\/?$/, '/') : '';
  return payload.sources.flatMap((name, index): [string, Source][] => {
    const named = pathOf(root + name, url);
    const file = root && !(named && existsSync(named)) ? (findInProject(name, url) ?? named) : named;
    if (file === undefined) return [];
    let content = payload.sourcesContent?.[index];
    const source = {
      file,
      isEmbedded: typeof content === 'string',
      get text() {
        content ??= existsSync(file) ? readFileSync(file, 'utf8') : '';
        return content;
      },
    };
    return [[name, source]];
  });
}

/** A `sourceRoot` for an error tracker, such as `/` or a URL, leads nowhere here. The name then starts at the sources' folder. */
function findInProject(name: string, map: URL): string | undefined {
  for (let folder = dirname(fileURLToPath(map)); folder !== dirname(folder); folder = dirname(folder)) {
    const found = [join(folder, name), join(folder, 'src', name)].find(existsSync);
    if (found) return found;
  }
  return undefined;
}

/** A source is named by a URL, though many tools write a plain path. Bundlers also name some that are no files. */
function pathOf(name: string, map: URL): string | undefined {
  if (name.startsWith('file:')) return fileURLToPath(name);
  if (/^[a-z][\w+.-]+:/i.test(name)) return undefined;
  const plain = resolve(dirname(fileURLToPath(map)), name);
  return existsSync(plain) || !/%[\da-f]{2}/i.test(name) ? plain : fileURLToPath(new URL(name, map));
}
