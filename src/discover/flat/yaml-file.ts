import type { Alias, Document, LineCounter, Pair, ParsedNode, Scalar, YAMLMap } from 'yaml';
import { onDemand } from '../../on-demand/on-demand.js';
import { fail } from '../../problems/error.js';
import { printable } from '../../problems/masking.js';
import type { Place } from '../../problems/positions.js';
import type { Finding, Report } from '../../problems/problem.js';
import { isExact } from '../../properties/json.js';
import { HEAP_FOR_YAML_TOKEN, MAX_NESTING, MAX_REPEATED } from '../../properties/limits.js';
import { readText } from '../text-file.js';
import { isMapping, leavesOf, refuseDepth, type NamedValue } from './trees.js';

/** The values of a `.yaml` file, with dotted names. */
export function readYaml(file: string, warn: Report): NamedValue[] {
  const text = readText(file, warn);
  const lines = new (onDemand('yaml').LineCounter)();
  checkSize(text, file);
  const document = onlyDocument(text, lines, file);
  if (!document) return [];
  const reader = new YamlReader(lines, file);
  const { value } = reader.read(document.contents, 0);
  for (const warning of reader.doubts.values()) warn(warning);
  return leavesOf(value, file, (mapping, key) => reader.lineOf(mapping, key));
}

/** The parser keeps several objects for each token, so tokens are counted first. That needs no memory. */
function checkSize(text: string, file: string): void {
  if (text.length < 10_000) return;
  const { Lexer } = onDemand('yaml');
  const most = Math.floor(
    process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit / HEAP_FOR_YAML_TOKEN,
  );
  let [count, depth] = [0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
    if (depth > MAX_NESTING) refuseDepth({ file });
    if (++count <= most) continue;
    const message = `The YAML has more than ${most} tokens, which is all that this process has memory for. Split the file, or write it as JSON.`;
    fail('limit', message, { file });
  }
}

/** A document that is empty, as after a final `---`, does not count. */
function onlyDocument(text: string, lines: LineCounter, file: string): Document.Parsed | undefined {
  const { Composer, Parser, isScalar } = onDemand('yaml');
  // The parser's search for keys that stand twice takes quadratic time, so that is done below.
  const composer = new Composer({ merge: true, uniqueKeys: false, stringKeys: true });
  let only: Document.Parsed | undefined;
  for (const document of composer.compose(new Parser(lines.addNewLine).parse(text), true, text.length)) {
    const { errors, warnings, contents, range } = document;
    const error = errors[0] ?? warnings[0];
    const place = { file, line: lines.linePos(error?.pos[0] ?? range[0]).line };
    if (error?.code === 'RESOURCE_EXHAUSTION') refuseDepth({ file });
    // Some of its messages go on to quote the text.
    if (error) fail('bad-file', `The YAML is broken here. ${error.message.split(/[:"]/)[0]}.`, place);
    if (!contents || (isScalar(contents) && contents.value === null)) continue;
    const message = 'The file holds several documents, and only one can be read. Put each in a file of its own.';
    if (only) fail('bad-file', message, place);
    only = document;
  }
  return only;
}

/** A value, how many values it holds once its aliases are written out, and how deep they nest. */
interface Read {
  value: unknown;
  size: number;
  depth: number;
}

/** Turns nodes into values in one pass. The library's own way searches the whole document for each alias. */
class YamlReader {
  /** The warnings of keys that have no value, by their anchor or else their node. */
  readonly doubts = new Map<unknown, Finding>();
  readonly #yaml = onDemand('yaml');
  readonly #anchors = new Map<string, Read | undefined>();
  readonly #offsets = new Map<object, Map<string, number>>();
  #repeated = 0;

  constructor(
    readonly lines: LineCounter,
    readonly file: string,
  ) {}

  lineOf(mapping: object, key: string): number {
    return this.lines.linePos(this.#offsets.get(mapping)?.get(key) ?? 0).line;
  }

  /** `level` is how many collections stand around the node. */
  read(node: ParsedNode | null, level: number): Read {
    if (!node) return { value: null, size: 1, depth: 0 };
    if (level > MAX_NESTING) refuseDepth({ file: this.file });
    const { isAlias, isMap, isScalar } = this.#yaml;
    if (isAlias(node)) return this.#alias(node, level);
    // An alias inside the node itself must not find an earlier anchor of that name.
    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    const kind = /:(set|omap|pairs)$/.exec(node.tag ?? '')?.[1];
    let read: Read;
    if (isScalar(node)) read = { value: scalarValue(node), size: 1, depth: 0 };
    else if (kind) read = this.#pairs(kind, node.items as YAMLMap.Parsed['items'], level);
    else if (isMap(node)) read = this.#mapping(node, level);
    else
      read = holding(
        node.items.map((item) => this.read(item, level + 1)),
        (parts) => parts.map(({ value }) => value),
      );
    if (level + read.depth > MAX_NESTING) refuseDepth({ file: this.file });
    if (node.anchor) this.#anchors.set(node.anchor, read);
    return read;
  }

  #alias(node: Alias.Parsed, level: number): Read {
    const read = this.#anchors.get(node.source);
    if (!read && this.#anchors.has(node.source)) refuseDepth({ file: this.file });
    if (!read) fail('bad-file', 'This alias has no anchor. Put a value that starts with * in quotes.', this.#at(node));
    if (level + read.depth > MAX_NESTING) refuseDepth({ file: this.file });
    this.doubts.delete(node.source);
    this.#repeated += read.size;
    if (this.#repeated <= MAX_REPEATED) return read;
    return fail('limit', 'The aliases of this file repeat too much. Write the values out.', this.#at(node));
  }

  #mapping(node: YAMLMap.Parsed, level: number): Read {
    const entries = new Map<string, unknown>();
    const offsets = new Map<string, number>();
    const own = new Set<string>();
    const parts = node.items.map((pair) => {
      const { value: name, source = String(name), type, anchor } = pair.key as Scalar;
      if (anchor) this.#anchors.set(anchor, { value: source, size: 1, depth: 0 });
      const isMerge = source === '<<' && type === 'PLAIN';
      if (own.has(source)) fail('bad-file', `The key ${printable(source)} stands twice. Keep one.`, this.#at(pair.key));
      own.add(source);
      const read = this.read(pair.value, isMerge ? level : level + 1);
      if (read.value === null) this.#checkEmpty(source, pair);
      for (const [key, value] of isMerge ? this.#merged(read, pair) : [[source, read.value] as const]) {
        if (isMerge && entries.has(key)) continue;
        entries.set(key, value);
        offsets.set(key, pair.key.range[0]);
      }
      return isMerge ? { ...read, depth: read.depth - 1 } : read;
    });
    const value = Object.fromEntries(entries);
    this.#offsets.set(value, offsets);
    return holding(parts, () => value);
  }

  /** What is tagged `!!set`, `!!omap` or `!!pairs`. */
  #pairs(kind: string, items: YAMLMap.Parsed['items'], level: number): Read {
    const pairs = items.map(({ key, value }) => [this.read(key, level + 1), this.read(value, level + 1)] as const);
    const entries = pairs.map(([key, value]) => [key.value, value.value] as const);
    return holding(pairs.flat(), () => {
      if (kind === 'set') return new Set(entries.map(([key]) => key));
      return kind === 'omap' ? new Map(entries) : entries.map((entry) => Object.fromEntries([entry]));
    });
  }

  #merged({ value }: Read, { key }: Pair<ParsedNode>): [string, unknown][] {
    const mappings = [value].flat();
    if (mappings.every(isMapping)) return mappings.flatMap((mapping) => Object.entries(mapping));
    return fail('bad-file', 'Only a mapping can be merged with <<. Look for an anchor that is empty.', this.#at(key));
  }

  /** `password: #abc` is a comment, and `password: &abc` an anchor. */
  #checkEmpty(name: string, { key, value }: Pair<ParsedNode, ParsedNode | null>): void {
    if (!this.#yaml.isScalar(value) || value.source !== '') return;
    const isComment = /^[^\s#]/.test(value.comment ?? '');
    if (!value.anchor && !isComment) return;
    const why = value.anchor ? 'what starts with & is an anchor' : 'what starts with # is a comment';
    const message = `${printable(name)} has no value, since ${why}. If that is the value, put it in quotes.`;
    this.doubts.set(value.anchor ?? value, { code: 'doubtful-value', message, ...this.#at(key) });
  }

  #at({ range }: ParsedNode): Place {
    return { file: this.file, line: this.lines.linePos(range[0]).line };
  }
}

function scalarValue({ value, source }: Scalar.Parsed): unknown {
  return typeof value === 'number' && !isExact(source) ? source : value;
}

function holding(parts: readonly Read[], make: (parts: readonly Read[]) => unknown): Read {
  const size = parts.reduce((sum, part) => sum + part.size, 1);
  return { value: make(parts), size, depth: parts.reduce((most, part) => Math.max(most, part.depth), 0) + 1 };
}
