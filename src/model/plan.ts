import type { Intercept } from './actions.js';
import type { TransientRequest } from './blueprint.js';
import type { BeanDefinition, Shape } from './definitions.js';
import type { Marked } from './marks.js';
import type { PlannedBean } from './steps.js';
import type { AbstractClass, LookupType } from './types.js';

/** All that planning hands to the running container. */
export interface WiringPlan {
  /** The container's own beans, in alphabetical order. */
  readonly beans: readonly PlannedBean[];
  /** What the start builds. */
  readonly eager: readonly PlannedBean[];
  /** The bean that is the container itself. */
  readonly container: PlannedBean;
  readonly late: LatePlanning;
}

/** Narrows a lookup by type: a bean's name, or qualifiers. */
export type Filter = string | Marked | readonly Marked[];

/** What a running container may ask of planning. Each call gives sound steps, or throws the problems. */
export interface LatePlanning {
  /** The bean that a lookup means. */
  get(key: LookupType | string, filter: Filter | undefined): PlannedBean;
  /** The same, or nothing if there is none. An ambiguous lookup is still an error. */
  find(key: LookupType | string, filter: Filter | undefined): PlannedBean | undefined;
  /** Whether a bean counts as a class, although it may be no instance of it. */
  countsAs(bean: PlannedBean, type: AbstractClass): boolean;
  /** The name of the settings that `createBean` or `initBean` uses for a class. */
  settingsName(type: AbstractClass, name: string | null | undefined): string;
  /** The step for something that the container makes for a caller, and does not keep. */
  transient(request: TransientRequest, name: string): PlannedBean;
  /** What the class of a function's result says of its instances. */
  shapeOf(type: AbstractClass): Shape;
  /** How the methods of a function's result are wrapped. `methods` are all that it has. */
  interceptionsOf(bean: BeanDefinition, type: AbstractClass, methods: readonly string[]): LateInterception;
}

/** The wrapping of a class that only a function's result has shown. */
export interface LateInterception {
  readonly actions: readonly Intercept[];
  /** Gives the list of the interceptors' dependencies, if they have any. */
  readonly dependencies: PlannedBean | undefined;
}

/** What `replaceBean` has given the external beans of a running family of containers. Planning only reads it. */
export type ReplacedValues = Pick<WeakMap<BeanDefinition, unknown>, 'get'>;
