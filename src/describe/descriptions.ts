import { decoratedClasses } from '../decorators/records.js';
import type { ScannedClass } from '../model/source-types.js';
import type { AbstractClass } from '../model/types.js';
import { ClassDescription, type OtherClasses } from './description.js';
import { followReplacement, layersOf } from './layers.js';
import type { Finder } from './shapes.js';

/** The description of a class that this container has found. */
export type ScannedDescription = ClassDescription & { readonly found: ScannedClass };

/** The second stage: one description for each class. A class that no scan has found is described when it is first met. */
export class Descriptions implements OtherClasses {
  /** The classes of this container's scans and lists, in their order. */
  readonly scanned: readonly ScannedDescription[];
  /** Looks among those classes and their layers, and then among those of the parents. */
  readonly found: Finder;
  readonly #described = new WeakMap<AbstractClass, ClassDescription>();

  constructor(classes: ReadonlyMap<AbstractClass, ScannedClass>, parent?: Descriptions) {
    const isScanned = (type: AbstractClass): boolean => classes.has(type);
    const named = [...classes.values()].map((found) => followReplacement(found, isScanned));
    const byLayer = new Map<AbstractClass, ScannedClass>();
    for (const found of named) {
      layersOf(found.class).forEach((layer) => {
        if (layer === found.class || !isScanned(layer)) byLayer.set(layer, found);
      });
    }
    this.found = (type) => byLayer.get(type) ?? parent?.found(type);
    this.scanned = named.map((found) => this.of(found.class) as ScannedDescription);
  }

  of(type: AbstractClass): ClassDescription {
    let description = this.#described.get(type);
    if (!description) {
      description = new ClassDescription(type, this);
      this.#described.set(type, description);
    }
    return description;
  }

  /** Every loaded class that has a decorator of ours, and that no scan or list has given. */
  unscanned(): ClassDescription[] {
    return decoratedClasses().flatMap((type) => (this.found(type) ? [] : this.of(type)));
  }
}
