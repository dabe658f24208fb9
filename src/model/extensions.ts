import type { Marked } from './marks.js';
import type { AbstractClass, Type } from './types.js';

/** A point that an extension is asked to fill. */
export interface SuppliedPoint {
  /** The name of the bean that holds the point. */
  readonly bean: string;
  /** The field's name, if it is one. */
  readonly name: string | undefined;
  /** The stated or emitted type, if there is one. */
  readonly type: Type | undefined;
  /** The annotation's argument. */
  readonly value: unknown;
}

/** One call of an intercepted method. */
export interface Invocation {
  readonly bean: string;
  readonly target: object;
  readonly method: string | symbol;
  /** May be changed before `proceed`. */
  args: unknown[];
  /** The annotation's argument. */
  readonly value: unknown;
  /** Runs the next interceptor, or the method. It may be called again, to retry. */
  proceed(): unknown;
}

/** The bean that `beforeInit` or `afterInit` is looking at. */
export interface InitInfo {
  readonly name: string;
  readonly class: AbstractClass | undefined;
  readonly scope: string;
}

/** Gives meaning to your own annotations and value types. */
export interface Extension {
  name: string;
  /** Low first, and so outermost; default 0, then by name. */
  order?: number;
  /** A value for each point that carries the annotation. */
  supply?: readonly (readonly [Marked, (point: SuppliedPoint) => unknown])[];
  /** Runs around each method that carries the annotation, or whose class does. */
  intercept?: readonly (readonly [Marked, (call: Invocation) => unknown])[];
  /** Turns a setting's text into a value of the type. */
  convert?: readonly (readonly [Type, (text: string) => unknown])[];
  /** Runs after the settings and before `@PostConstruct`; may return a replacement. */
  beforeInit?(bean: object, info: InitInfo): unknown;
  /** Runs after `@PostConstruct`; may return a replacement. */
  afterInit?(bean: object, info: InitInfo): unknown;
}
