import { NONE } from '../model/marks.js';
import type { ScannedClass } from '../model/source-types.js';
import { ancestry, wrappedBy, type AbstractClass } from '../model/types.js';
import { givesScope, layersOf, noteReplacement, recordOf } from './records.js';
import { writtenClass } from './signatures.js';

/** What compilers call a class that has no name. */
const ANONYMOUS = /^(?:_[a-z]|_class\d*)?$/;

/** The name that a class has in the source, which a decorator's subclass or proxy does not. */
export function sourceName(type: AbstractClass): string {
  const layers = layersOf(type);
  const written = layers[layers.length - 1] ?? type;
  const { name: own } = written;
  if (!ANONYMOUS.test(own)) return own;
  return ancestry(written).find(({ name }) => !ANONYMOUS.test(name))?.name ?? written.name;
}

/**
 * A class decorator may return a subclass, and only that is exported. What our decorators said of the class that is
 * written there counts for the subclass then. This finds such classes among those of a scan, and notes them.
 */
export function followReplacements(
  candidates: Iterable<ScannedClass>,
  classes: ReadonlyMap<AbstractClass, ScannedClass>,
): void {
  for (const found of candidates) {
    const { class: type } = found;
    const ancestors = ancestry(type).slice(1);
    const original = ancestors.find((ancestor) => isWrittenAs(found, ancestor)) ?? originalInBundle(found, ancestors);
    if (!original || classes.has(original)) continue;
    noteReplacement(type, original);
    // Messages, and the rule for beans that are named after a type, go by the name of the class.
    if (ANONYMOUS.test(type.name)) Object.defineProperty(type, 'name', { value: original.name, configurable: true });
    if (ANONYMOUS.test(found.name)) found.name = original.name;
    // A minifier has renamed the original, and compiled wiring has the true name.
    if (found.source) Object.defineProperty(original, 'name', { value: type.name, configurable: true });
  }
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
  if (ANONYMOUS.test(name)) return !ANONYMOUS.test(ancestor.name);
  if (ancestor.name !== name) return false;
  if (type.name !== name) return true;
  // Either a decorator has copied the name, or this is a subclass that somebody has named like its base.
  const isSubclass = writtenClass(type)?.name === name || Boolean(recordOf(type)?.members.length);
  return !isSubclass && !(hasOwnScope(type) && hasOwnScope(ancestor) && !wrappedBy(type));
}
