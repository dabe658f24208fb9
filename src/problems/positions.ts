import { existsSync, readFileSync } from 'node:fs';
import { classesIn, classNamed } from '../source/class-heads.js';
import { lineAt, startOfLine, TYPESCRIPT } from '../source/lines.js';
import { mappedFile, type Source } from '../source/mapped-files.js';
import { membersAt } from '../source/outline.js';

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

const LONGEST_LINE = 1000;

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
  const [named, otherClass] = text.length > LONGEST_LINE ? [] : classesIn(text);
  const first = mapped.originOf(start + (named?.offset ?? text.search(/\S|$/)));
  // A minifier puts whole modules on one line, which then says nothing.
  const isCrowded = otherClass !== undefined || text.length > LONGEST_LINE;
  const source = first?.source ?? (mapped.sources.length === 1 ? mapped.sources[0] : undefined);
  if (!source || isCrowded) return undefined;

  // Compilers move a class that has decorators around, and map it to the first of those, or not at all.
  const ofClass = named && classNamed(named.variable ?? named.name, source.text);
  const found = ofClass ? lineAt(source.text, ofClass.offset) : first?.line;
  return found === undefined ? undefined : { file: source.file, line: found, source };
}

function placeOfMember({ owner, memberName, parameter }: MemberPlace): Place | undefined {
  if (owner?.file === undefined || owner.line === undefined) return undefined;
  const search = (text: string, line = 1): number | undefined => {
    const start = startOfLine(text, line);
    const head = classesIn(text).find(({ offset }) => offset >= start);
    const member = (head ? membersAt(text, head.offset) : []).find(
      ({ name, modifiers }) => name === memberName && !modifiers.includes('get'),
    );
    return (member?.parameters?.[parameter ?? -1] ?? member)?.offset;
  };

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

/** Where a class of this name is written, in the first of these files that has one. */
export function placeOfClass(name: string, files: readonly string[]): Place | undefined {
  for (const file of files.filter(existsSync)) {
    const text = readFileSync(file, 'utf8');
    const head = classesIn(text).find((it) => it.name === name);
    if (head) return { file, line: lineAt(text, head.offset) };
  }
  return undefined;
}
