import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { classOf, isObject, type AbstractClass } from '../model/types.js';

/** A mark that generated code puts on the objects of one class, as a private field. Adding one to a `WeakSet` takes far longer. */
export interface Stamp {
  isOn(object: object): boolean;
  remove(object: object): void;
}

/**
 * The objects that a family of containers has dealt with. A factory may hand one of them on, and it is then not
 * initialised again, or closed twice.
 */
export class KnownObjects {
  readonly #initialised = new WeakSet<object>();
  readonly #owned = new WeakSet<object>();
  /** By the class of the objects that may carry them. */
  readonly #stamps = new WeakMap<AbstractClass, Stamp[]>();

  isInitialised(object: object): boolean {
    return this.#initialised.has(object) || this.#stampsFor(object).some((stamp) => stamp.isOn(object));
  }

  /** Whether somebody has undertaken to close it. */
  isOwned(object: object): boolean {
    return this.#owned.has(object);
  }

  noteInitialised(object: object): void {
    this.#initialised.add(object);
  }

  noteOwned(object: object): void {
    this.#owned.add(object);
  }

  /** Notes a value that is someone else's to initialise and to close. */
  leaveAlone(value: unknown): void {
    if (!isObject(value)) return;
    this.#initialised.add(value);
    this.#owned.add(value);
  }

  /** Makes an object new again, as a pool does that gives it to a later scope. */
  forget(object: object): void {
    this.#initialised.delete(object);
    this.#owned.delete(object);
    for (const stamp of this.#stampsFor(object)) stamp.remove(object);
  }

  /** From now on, an object of this class with this stamp counts as initialised. */
  addStamp(type: AbstractClass, stamp: Stamp): void {
    append(this.#stamps, type, stamp);
  }

  #stampsFor(object: object): readonly Stamp[] {
    return this.#stamps.get(classOf(object)) ?? NONE;
  }
}
