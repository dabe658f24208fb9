import { recordOf } from '../decorators/records.js';
import { givesScope, NONE, type Mark } from '../model/marks.js';
import { shared } from '../model/shared.js';
import type { ScannedClass } from '../model/source-types.js';
import { ancestry, wrappedBy, type AbstractClass } from '../model/types.js';
import { seemsAnonymous } from './guesses.js';
import { writtenName } from './running-text.js';

/** For a class that a decorator has made, the classes that it has taken the place of. */
const replaced = shared('replaced', () => new WeakMap<AbstractClass, readonly AbstractClass[]>());

/** A class, and those that it has taken the place of. Together they are one class of the source, which is the last. */
export function layersOf(type: AbstractClass): readonly AbstractClass[] {
  const inner = wrappedBy(type);
  return replaced.get(type) ?? (inner ? [type, ...layersOf(inner)] : [type]);
}

/** The marks on each of some classes. */
export function marksOn(types: readonly AbstractClass[]): readonly Mark[] {
  if (types.length === 1) return recordOf(types[0]!)?.marks ?? NONE;
  return types.flatMap((type) => recordOf(type)?.marks ?? []);
}

/** The name that some layers have in the source, which a decorator's subclass or proxy does not. */
export function sourceName(layers: readonly AbstractClass[]): string {
  const written = layers[layers.length - 1]!;
  const { name: own } = written;
  if (!seemsAnonymous(own)) return own;
  return ancestry(written).find(({ name }) => !seemsAnonymous(name))?.name ?? own;
}

/**
 * A class decorator may return a subclass, and only that is exported. What our decorators said of the class that is
 * written there counts for the subclass then. This notes such a class, and gives it with the name that it has in the source.
 */
export function followReplacement(found: ScannedClass, isScanned: (type: AbstractClass) => boolean): ScannedClass {
  const { class: type } = found;
  const chain = ancestry(type);
  const ancestors = chain.slice(1);
  const original = ancestors.find((ancestor) => isWrittenAs(found, ancestor)) ?? originalInBundle(found, ancestors);
  if (!original || isScanned(original)) return found;
  replaced.set(type, [...chain.slice(0, chain.indexOf(original)), ...layersOf(original)]);
  // Messages, and the rule for beans that are named after a type, go by the name of the class.
  if (seemsAnonymous(type.name)) Object.defineProperty(type, 'name', { value: original.name, configurable: true });
  const name = seemsAnonymous(found.name) ? original.name : found.name;
  // A minifier has renamed the original, and compiled wiring has the true name.
  if (found.source) Object.defineProperty(original, 'name', { value: type.name, configurable: true });
  return { ...found, name };
}

function hasOwnScope(type: AbstractClass): boolean {
  return givesScope(recordOf(wrappedBy(type) ?? type)?.marks ?? NONE);
}

/** A minifier leaves no name to go by, but compiled wiring says what the source had. */
function originalInBundle(
  { class: type, source }: ScannedClass,
  ancestors: AbstractClass[],
): AbstractClass | undefined {
  if (source?.replaceable === 'root') return ancestors.at(-1);
  return source?.replaceable && !hasOwnScope(type) ? ancestors.find(hasOwnScope) : undefined;
}

function isWrittenAs({ class: type, name }: ScannedClass, ancestor: AbstractClass): boolean {
  if (seemsAnonymous(name)) return !seemsAnonymous(ancestor.name);
  if (ancestor.name !== name) return false;
  if (type.name !== name) return true;
  // Either a decorator has copied the name, or this is a subclass that somebody has named like its base.
  const isSubclass = writtenName(type) === name || Boolean(recordOf(type)?.members.length);
  return !isSubclass && !(hasOwnScope(type) && hasOwnScope(ancestor) && !wrappedBy(type));
}
