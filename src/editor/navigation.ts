import type { Location } from 'vscode-languageserver';
import type { TsNode } from '../compile/compiler.js';
import type { ScannedDescription } from '../describe/descriptions.js';
import { splitReference } from '../discover/scan/class-references.js';
import { fitsClass } from '../discover/scan/scope-patterns.js';
import { at, nameOfMethod, type BeanDefinition } from '../model/definitions.js';
import { NONE } from '../model/marks.js';
import { inSource, type PlaceInClass } from '../problems/positions.js';
import { beanUses, identityOf, memberUses, type CodeUse, type MemberUses } from './code-uses.js';
import type { KnownFile, Mention } from './configuration.js';
import { Keys, type Key } from './keys.js';
import type { Spot } from './messages.js';
import type { Snapshot } from './open-project.js';
import { holds, PropertiesText, uriOf, wholeLine } from './properties-text.js';
import { locationOf } from './source-nodes.js';

export type BeanMention = Mention & { kind: 'bean' };
export type KeyMention = Mention & { kind: 'key' };

/** All places of a bean. */
export interface BeanPlaces {
  mentions: BeanMention[];
  /** The settings files that are named after it. */
  files: KnownFile[];
  uses: CodeUse[];
}

/** All places of a key, in the files of every bean that has the same member. */
export interface KeyPlaces {
  key: Key | undefined;
  mentions: KeyMention[];
  member: MemberUses | undefined;
}

/** The word at a place in one of our files. */
export function mentionAt({ configuration }: Snapshot, { file, position }: Spot): Mention | undefined {
  const known = configuration.files.get(file);
  const line = known && new PropertiesText(file).lineAt(position);
  return line && configuration.mentionsIn(known, line).findLast(({ range }) => holds(range, position));
}

export function locationOfMention({ at: { file }, range }: Mention): Location {
  return { uri: uriOf(file), range };
}

export async function keyOf(snapshot: Snapshot, { bean, key, profile }: KeyMention): Promise<Key | undefined> {
  const found = await snapshot.beanNamed(bean, profile);
  return found && new Keys(found, snapshot).of(key);
}

export async function definition(snapshot: Snapshot, spot: Spot): Promise<Location[] | null> {
  const mention = mentionAt(snapshot, spot);
  if (!mention) return null;
  if (mention.kind === 'class') return classLocations(snapshot, mention);
  if (mention.kind === 'bean') return beanLocations(snapshot, mention);
  if (mention.kind === 'variable') return lineOf(snapshot.prepared.discovery.flat.find(mention.name)?.place);
  const location = (await keyOf(snapshot, mention))?.location;
  if (location) return [location];
  // A key without a member may still be one that other settings refer to.
  const { mentions } = await keyPlaces(snapshot, mention);
  return mentions.filter((it) => isSetting(it) && !isSetting(mention)).map(locationOfMention);
}

export async function references(
  snapshot: Snapshot,
  spot: Spot & { includeDeclaration: boolean },
): Promise<Location[] | null> {
  const mention = mentionAt(snapshot, spot);
  if (!mention || mention.kind === 'class') return null;
  if (mention.kind === 'variable') {
    const same = snapshot.configuration
      .mentionsOf(mention.name)
      .filter((it) => it.kind === 'variable' && it.name === mention.name);
    return same.map(locationOfMention);
  }
  let all: Location[];
  let declared: Location[];
  if (mention.kind === 'bean') {
    const { mentions, files, uses } = beanPlaces(snapshot, mention.name);
    const top = { line: 0, character: 0 };
    declared = [
      ...(await beanLocations(snapshot, mention)),
      ...mentions.filter((it) => it.isDeclaration).map(locationOfMention),
    ];
    all = [
      ...mentions.map(locationOfMention),
      ...files.map(({ file }) => ({ uri: uriOf(file), range: { start: top, end: top } })),
      ...uses,
    ];
  } else {
    const { key, mentions, member } = await keyPlaces(snapshot, mention);
    declared = key?.location ? [key.location] : [];
    all = [...mentions.map(locationOfMention), ...(member?.uses ?? NONE)];
  }
  const places = new Map([...declared, ...all].map(({ uri, range }) => [JSON.stringify([uri, range]), { uri, range }]));
  for (const { uri, range } of spot.includeDeclaration ? NONE : declared) places.delete(JSON.stringify([uri, range]));
  return [...places.values()];
}

export function beanPlaces({ configuration, source }: Snapshot, name: string): BeanPlaces {
  return {
    mentions: configuration.mentionsOf(name).filter((it): it is BeanMention => it.kind === 'bean' && it.name === name),
    files: [...configuration.files.values()].filter((file) => file.kind === 'settings' && file.name === name),
    uses: source ? beanUses(name, source.facts) : [],
  };
}

export async function keyPlaces(snapshot: Snapshot, mention: KeyMention): Promise<KeyPlaces> {
  const key = await keyOf(snapshot, mention);
  const member = key?.node && snapshot.source ? memberUses(key.node, snapshot.source.facts) : undefined;
  const mentions: KeyMention[] = [];
  for (const other of snapshot.configuration.mentionsOf(mention.key)) {
    if (other.kind !== 'key' || other.key !== mention.key) continue;
    const node = member && (await keyOf(snapshot, other))?.node;
    if (node ? member.declarations.has(identityOf(node)) : other.bean === mention.bean) mentions.push(other);
  }
  return { key, mentions, member };
}

/** Whether a key stands before the `=` of its line. */
export function isSetting({ at: { key }, range }: KeyMention): boolean {
  return holds(key.range(), range.start) && holds(key.range(), range.end);
}

/** The scanned classes that a declaration or a pattern may mean. */
export function classesNamed({ prepared }: Snapshot, reference: string): ScannedDescription[] {
  const [specifier, name] = splitReference(reference);
  const { scanned } = prepared.classes;
  const fitting = scanned.filter(({ found }) => fitsClass(name ?? specifier, found));
  return fitting.length > 0 || name !== undefined
    ? fitting
    : scanned.filter(({ found }) => found.name === specifier.split('.').at(-1));
}

/** The declaration in the source that a line names by a path, or as a static method. */
export function declaredNode({ source }: Snapshot, { at: line }: Mention): TsNode | undefined {
  const symbol = source?.symbolAt(line);
  return symbol && source?.facts.exports.compiler.declarations(symbol)[0];
}

export function nodeOfClass({ source }: Snapshot, type: BeanDefinition['class']): TsNode | undefined {
  const read = source?.read(type);
  return read && source?.facts.exports.compiler.declarations(read.symbol)[0];
}

/** The class or the `@Bean` method in the source that makes a scanned bean. */
export function nodeOfBean(
  snapshot: Snapshot,
  { origin, recipe, factory, class: type }: BeanDefinition,
): TsNode | undefined {
  if (origin.kind === 'scanned') return nodeOfClass(snapshot, type);
  if (recipe.kind !== 'call' || !factory || typeof recipe.callee === 'function') return undefined;
  const name = nameOfMethod(recipe.callee);
  return nodeOfClass(snapshot, factory.class)?.members?.find((member) => member.name?.text === name);
}

function classLocations(snapshot: Snapshot, mention: Mention & { kind: 'class' }): Location[] {
  const declared = declaredNode(snapshot, mention);
  if (declared) return [locationOf(declared)];
  return classesNamed(snapshot, mention.reference).flatMap(({ type, found }) => {
    const node = nodeOfClass(snapshot, type);
    return node ? locationOf(node) : lineOf(found);
  });
}

/** Where the bean of a name comes from: the declaration that wins, or else its class or method. */
async function beanLocations(snapshot: Snapshot, { name, profile }: BeanMention): Promise<Location[]> {
  const found = await snapshot.beanNamed(name, profile);
  const bean = found?.prepared.defined.definitions.findLast((it) => it.name === name && it.declaration) ?? found?.bean;
  if (!bean) return [];
  const node = nodeOfBean(snapshot, bean);
  if (node) return [locationOf(node)];
  const { file, line } = bean.origin;
  const written = bean.declaration && file ? new PropertiesText(file).lines.find((it) => it.line === line) : undefined;
  return written ? [{ uri: uriOf(written.file), range: written.key.range() }] : lineOf(at(bean));
}

function lineOf(place: PlaceInClass = {}): Location[] {
  const { file, line } = inSource(place);
  return file === undefined ? [] : [wholeLine(file, line)];
}
