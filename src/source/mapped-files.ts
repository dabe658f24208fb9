/** A source of a generated file. */
export interface Source {
  file: string;
  /** Empty if neither the map nor the disk has it. */
  text: string;
  /** The map itself holds the text. */
  isEmbedded: boolean;
}

/** A generated file and its source map. */
export interface MappedFile {
  text: string;
  sources: readonly Source[];
  /** Where a position of `text` comes from. */
  originOf(offset: number): { source: Source; line: number } | undefined;
}

/** Reads source maps. The lean container has none, and needs none, since compiled wiring has the places in the source. */
export const mapReader: { read?(file: string): MappedFile | undefined } = {};

const known = new Map<string, MappedFile | undefined>();

/** A JavaScript file with its source map, if it has one. It is read at the first call, so call this only to report. */
export function mappedFile(file: string): MappedFile | undefined {
  if (!/\.[cm]?js$/.test(file)) return undefined;
  if (!known.has(file)) known.set(file, mapReader.read?.(file));
  return known.get(file);
}
