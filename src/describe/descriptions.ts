import { decoratedClasses } from '../decorators/records.js';
import type { Point } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { Omitted } from '../model/omitted.js';
import type { ScannedClass } from '../model/source-types.js';
import { standsAlone, type AbstractClass } from '../model/types.js';
import { ClassDescription, type OtherClasses } from './description.js';
import { followReplacement, layersOf } from './layers.js';
import { pointFrom } from './points.js';
import type { Finder } from './shapes.js';

/** The description of a class that this container has found. */
export type ScannedDescription = ClassDescription & { readonly found: ScannedClass };

/** The second stage: one description for each class. A class that no scan has found is described when it is first met. */
export class Descriptions implements OtherClasses {
  /** The classes of this container's scans and lists, in their order. */
  readonly scanned: readonly ScannedDescription[];
  /** Looks among those classes and their layers, and then among those of the parents. */
  readonly found: Finder;
  /** A `WeakMap` is slow to fill, and these classes are kept in any case. */
  readonly #ofScanned = new Map<AbstractClass, ClassDescription>();
  readonly #ofOthers = new WeakMap<AbstractClass, ClassDescription>();

  constructor(
    classes: ReadonlyMap<AbstractClass, ScannedClass>,
    parent?: Descriptions,
    readonly omitted = new Omitted(),
  ) {
    const isScanned = (type: AbstractClass): boolean => classes.has(type);
    const byLayer = new Map<AbstractClass, ScannedClass>();
    classes.forEach((given, type) => {
      if (standsAlone(type)) return;
      const found = followReplacement(given, isScanned);
      for (const layer of layersOf(type)) if (layer === type || !isScanned(layer)) byLayer.set(layer, found);
    });
    this.found = (type) => byLayer.get(type) ?? classes.get(type) ?? parent?.found(type);
    classes.forEach((_, type) => this.#ofScanned.set(type, new ClassDescription(type, this)));
    this.scanned = [...this.#ofScanned.values()] as ScannedDescription[];
  }

  of(type: AbstractClass): ClassDescription {
    return this.#ofScanned.get(type) ?? remembered(this.#ofOthers, type, () => new ClassDescription(type, this));
  }

  /** The points of a function that lists its dependencies, as an extension's does. `label` says whose they are. */
  listedPoints(listed: readonly unknown[], label: string): Point[] {
    const unknown = { marks: NONE, source: undefined, emitted: Object, owner: undefined, memberName: '' };
    return listed.map((dependency, index) =>
      pointFrom({ ...unknown, label: `dependency ${index + 1} of ${label}`, listed: [dependency] }),
    );
  }

  /** Every loaded class that has a decorator of ours, and that no scan or list has given. */
  unscanned(): ClassDescription[] {
    const others = decoratedClasses().filter((type) => !this.found(type));
    return others.map((type) => this.of(type));
  }
}
