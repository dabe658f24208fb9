import { existsSync, readFileSync } from 'node:fs';
import { offsetOfMember } from './member-text.js';
import { mappedFile, type Source } from './source-maps.js';
import { codeOnly, lineAt, startOfLine, TYPESCRIPT } from './source-text.js';

/** A place in a file. */
export interface Place {
  /** An absolute path. */
  file?: string | undefined;
  line?: number | undefined;
}

/** A field, a method or a parameter, whose line is looked up only if there is something to report. */
export interface MemberPlace {
  /** Where its class is written. */
  owner: Place | undefined;
  /** `constructor`, or the member's name. */
  memberName: string;
  parameter?: number | undefined;
}

/** A place that may be known more exactly than its line says. */
export interface PlaceInClass extends Place {
  within?: MemberPlace | undefined;
}

const CLASS_NAME = /([\w$]+)\s*=\s*(?:[\w$]+\s*=\s*)?class\b|\bclass\s+(?!extends\b)([\p{ID_Continue}$]+)/gu;

/** The place in the source. That of a generated file is found through its source map, if it has one. */
export function inSource(place: PlaceInClass): Place {
  const { file, line, within } = place;
  return (within && placeOfMember(within)) ?? mappedPlace(place) ?? { file, line };
}

function mappedPlace({ file, line }: Place): (Place & { source: Source }) | undefined {
  const mapped = file === undefined ? undefined : mappedFile(file);
  if (!mapped) return undefined;
  if (line === undefined) {
    const [source, other] = mapped.sources;
    return source && !other ? { file: source.file, line, source } : undefined;
  }
  const start = startOfLine(mapped.text, line);
  const text = mapped.text.slice(start, startOfLine(mapped.text, line + 1)).trimEnd();
  const [named, otherClass] = text.matchAll(CLASS_NAME);
  const first = mapped.originOf(start + (named?.index ?? text.search(/\S|$/)));
  // A minifier puts whole modules on one line, which then says nothing.
  const isCrowded = otherClass !== undefined || text.length > 1000;
  const source = first?.source ?? (mapped.sources.length === 1 ? mapped.sources[0] : undefined);
  if (!source || isCrowded) return undefined;

  // Compilers move a class that has decorators around, and map it to the first of those, or not at all.
  const ofClass = named && lineOfClass(source.text, named[1] ?? named[2] ?? '');
  const found = ofClass ?? first?.line;
  return found === undefined ? undefined : { file: source.file, line: found, source };
}

function lineOfClass(text: string, name: string): number | undefined {
  const classes = [...codeOnly(text).matchAll(/\bclass\s+([\p{ID_Continue}$]+)/gu)].filter(
    ([, other]) => other === name,
  );
  const [only, other] = classes;
  return only && !other ? lineAt(text, only.index) : undefined;
}

function placeOfMember({ owner, memberName, parameter }: MemberPlace): Place | undefined {
  if (owner?.file === undefined || owner.line === undefined) return undefined;
  const search = (text: string, line = 1): number | undefined =>
    offsetOfMember(codeOnly(text), startOfLine(text, line), memberName, parameter);

  const isSource = TYPESCRIPT.test(owner.file) && existsSync(owner.file);
  const written = isSource ? { ...owner, source: { text: readFileSync(owner.file, 'utf8') } } : mappedPlace(owner);
  if (!written) return undefined;
  const offset = search(written.source.text, written.line);
  if (offset !== undefined) return { file: written.file, line: lineAt(written.source.text, offset) };

  // Without the source's text, the map still knows where the generated member comes from.
  const mapped = mappedFile(owner.file);
  const generated = mapped && search(mapped.text, owner.line);
  const origin = generated === undefined ? undefined : mapped?.originOf(generated);
  return origin && { file: origin.source.file, line: origin.line };
}
