import { nameOfMethod, type Member, type MethodName } from './definitions.js';
import type { Extension, InitInfo, Invocation } from './extensions.js';
import type { KeyDescription, MemberConversion, PlannedSetting } from './settings.js';
import type { ValueSource } from './values.js';

/** One thing that is done to an object after it is made. A number in it is a position among the bean's inputs. */
export type Action =
  | InjectField
  | { readonly kind: 'watch-field'; readonly label: string; readonly name: string | symbol; readonly input: number }
  | { readonly kind: 'inject-method'; readonly member: Member; readonly start: number; readonly end: number }
  | CheckResult
  | ApplySettings
  /** Makes sure that the method which `@init` or `@destroy` names is there. */
  | { readonly kind: 'check-method'; readonly name: string; readonly source: ValueSource }
  | Intercept
  /** Wraps the annotated methods of a function's result, if its class is not the one that was planned for. */
  | { readonly kind: 'intercept-result' }
  | Hook
  /** The `@PostConstruct` hooks of a function's result, whose class shows only on the result itself. */
  | { readonly kind: 'result-hooks'; readonly except: string | undefined }
  | RunExtension
  | Start
  | LiveCall
  | LiveSettings;

/** Calls an injected setter or method that is `@Live`, and again whenever one of its arguments changes. */
export interface LiveCall {
  readonly kind: 'live-call';
  readonly member: Member;
  readonly start: number;
  readonly end: number;
  /** It is not called while it would get nothing at all. */
  readonly isOptional: boolean;
}

/** Sets the keys that a reload may change, to the values that they have at the time. A key may have none. */
export interface LiveSettings {
  readonly kind: 'live-settings';
  readonly keys: readonly KeyDescription[];
  /** The line with `@live`, if there is one. */
  readonly source: ValueSource | undefined;
}

/** The actions that depend on the state of the running container. */
export type StatefulAction = Start | LiveCall | LiveSettings;

export function isStateful(action: Action): action is StatefulAction {
  return action.kind === 'start' || action.kind === 'live-call' || action.kind === 'live-settings';
}

/** Calls the `@PostStart` hooks and the method that `@start` names, once the container has started. */
export interface Start {
  readonly kind: 'start';
  /** Missing for a function's result, whose class shows only on the result itself. */
  readonly hooks: readonly Member[] | undefined;
  readonly named: NamedMethod | undefined;
}

/** The method that a key such as `@destroy` names. `close(callback)` and `close()` say how it ends, and `close` does not. */
export interface NamedMethod {
  readonly name: string;
  readonly takesCallback: boolean | undefined;
  readonly source: ValueSource;
}

/** Calls a method of the start. */
export interface Hook {
  readonly kind: 'hook';
  readonly method: MethodName;
  /** What has asked for it: `@PostConstruct`, or the key `@init`. */
  readonly decorator: string;
  readonly takesCallback?: boolean | undefined;
}

/** Sets a field, or calls a setter. */
export interface InjectField {
  readonly kind: 'inject-field';
  readonly label: string;
  readonly member: Member;
  readonly input: number;
  readonly conversion: MemberConversion | undefined;
}

/** Makes sure that a function's result has no points or settings but those that were planned. */
export interface CheckResult {
  readonly kind: 'check-result';
  readonly planned: readonly Member[];
  /** The keys of the bean's settings. */
  readonly keys: readonly string[];
}

/** Checks the settings that no point took, and then sets them. */
export interface ApplySettings {
  readonly kind: 'settings';
  readonly settings: readonly PlannedSetting[];
}

/** Wraps a method in interceptors, the outermost first. */
export interface Intercept {
  readonly kind: 'intercept';
  readonly method: string | symbol;
  readonly chain: readonly {
    readonly interceptor: (call: Invocation, ...dependencies: unknown[]) => unknown;
    readonly value: unknown;
    /** The inputs from here up to `end` are the interceptor's dependencies. */
    readonly start: number;
    readonly end: number;
  }[];
}

/** Shows the object to an extension, which may give another in its place. */
export interface RunExtension {
  readonly kind: 'extension';
  readonly stage: 'beforeInit' | 'afterInit';
  readonly extension: Extension;
  readonly info: InitInfo;
}

/** An action as failures and `explain` name it: `@PostConstruct open()`. */
export function describeAction(action: Action): string {
  switch (action.kind) {
    case 'inject-field':
    case 'watch-field':
      return action.label;
    case 'inject-method':
    case 'live-call':
      return `${String(action.member.name)}()`;
    case 'check-result':
      return 'the check of its class';
    case 'settings':
    case 'live-settings':
      return 'its settings';
    case 'check-method':
      return `the search for ${action.name}()`;
    case 'intercept':
      return `the interception of ${String(action.method)}()`;
    case 'intercept-result':
      return 'the interception of its methods';
    case 'hook':
      return `${action.decorator} ${String(nameOfMethod(action.method))}()`;
    case 'result-hooks':
      return '@PostConstruct';
    case 'start': {
      const names = [...(action.hooks ?? []), ...(action.named ? [action.named] : [])].map(
        ({ name }) => `${String(name)}()`,
      );
      return [action.named && !action.hooks?.length ? '@start' : '@PostStart', ...names].join(' ');
    }
    case 'extension':
      return `${action.stage} of the extension ${action.extension.name}`;
  }
}

/** Whether an action runs the bean's own initialisation. */
export function isHook({ kind }: Action): boolean {
  return kind === 'hook' || kind === 'result-hooks';
}

/** Whether it does harm to do an action twice to one object. */
export function isDoneOnce({ kind }: Action): boolean {
  return kind !== 'inject-field' && kind !== 'watch-field' && kind !== 'intercept';
}
