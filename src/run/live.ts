import { isDeepStrictEqual } from 'node:util';
import type { LiveCall, LiveSettings } from '../model/actions.js';
import { remembered } from '../model/maps.js';
import type { KeyDescription, PlannedSetting, Target } from '../model/settings.js';
import { slotOfKey, slotsOf } from '../model/slots.js';
import { beansIn, constantStep, type PlannedBean, type ProviderStep, type Step } from '../model/steps.js';
import { classOf, isObject, isPlainData } from '../model/types.js';
import { problemsOf } from '../problems/error.js';
import type { Reporter } from '../problems/reporter.js';
import { unknownKey } from '../properties/complaints.js';
import { targetOn } from '../describe/live-members.js';
import { callMethod, inTurn } from './calls.js';
import { convertForMember, presentValue } from './conversions.js';
import { startFailure } from './failures.js';
import { type SettingsWriter } from './settings.js';
import type { Store } from './store.js';

/** What a reload has made of a live slot. Without a value, a setting is not there. */
export interface LiveValue {
  readonly value: unknown;
  /** What the next reload compares. */
  readonly likeness: unknown;
  readonly setting: PlannedSetting | undefined;
}

/** The slots of one bean that differ from its plan, by name. */
export type Overlay = ReadonlyMap<string, LiveValue>;

/** One change to a live object, and the way back. */
export interface LiveWrite {
  apply(): Promise<unknown> | undefined;
  undo(): Promise<unknown> | undefined;
}

/** A live key of one object. */
interface KeptKey {
  readonly key: KeyDescription;
  readonly target: Target;
  /** What the class gave it. Missing if it can only be set. */
  readonly own: { readonly value: unknown } | undefined;
}

/** An object that lasts as long as the container, with what it was given last. */
interface Holder {
  readonly object: object;
  readonly keys: readonly KeptKey[];
  readonly written: Map<string, unknown>;
  readonly calls: Map<LiveCall, readonly unknown[]>;
}

const NO_OVERLAY: Overlay = new Map();

/** The values that reloads have changed in one container, and the objects that follow them. The plan stays as it is. */
export class LiveValues {
  overlays = new Map<PlannedBean, Overlay>();
  /** Gives the overlay of a bean that was planned after the last reload. */
  overlayOfNew: ((bean: PlannedBean) => Overlay) | undefined;
  /** The literals that `getProvider` has been asked for. */
  readonly watched = new Set<PlannedBean>();
  /** The keys of the first object of each bean that has live ones. They show what a value is converted to. */
  readonly samples = new Map<PlannedBean, readonly KeptKey[]>();
  readonly #holders = new Map<PlannedBean, Holder[]>();

  constructor(
    readonly writer: SettingsWriter,
    readonly reporter: Reporter,
    readonly now: (step: Step) => unknown,
  ) {}

  overlayOf(bean: PlannedBean): Overlay {
    return this.overlayOfNew ? remembered(this.overlays, bean, () => this.overlayOfNew!(bean)) : NO_OVERLAY;
  }

  watchLiteral(bean: PlannedBean): void {
    if (bean.definition.recipe.kind === 'expression') this.watched.add(bean);
  }

  /** What a provider gives now. */
  targetOf(provider: ProviderStep): Step {
    const { holder, target } = provider;
    for (const [name, { value }] of this.overlayOf(holder)) {
      if (holder.inputs[slotsOf(holder).get(name)?.input ?? -1] === provider) return constantStep(value);
    }
    return target;
  }

  /** Calls an injected setter or method with the present values. */
  call(
    action: LiveCall,
    bean: PlannedBean,
    object: object,
    values: readonly unknown[],
    owner: Store | undefined,
  ): Promise<unknown> | undefined {
    const args = this.#argumentsOf(action, bean, this.overlayOf(bean), values.slice(action.start, action.end));
    if (!this.samples.has(bean)) this.samples.set(bean, []);
    this.#holderOf(bean, object, owner)?.calls.set(action, args);
    return callWith(action, object, args);
  }

  /** Gives an object its live settings. */
  set(
    action: LiveSettings,
    bean: PlannedBean,
    object: object,
    values: readonly unknown[],
    owner: Store | undefined,
  ): Promise<unknown> | undefined {
    const keys = action.keys.map((key) => this.#keep(key, action, bean, object));
    if (!this.samples.get(bean)?.length) this.samples.set(bean, keys);
    const holder = this.#holderOf(bean, object, owner, keys);
    const writes = keys.flatMap((kept) => {
      const name = slotOfKey(kept.key.key);
      const setting = slotsOf(bean).get(name)?.setting;
      const changed = this.overlayOf(bean).get(name);
      const given = changed
        ? { ...changed, value: copyOf(changed.value) }
        : { setting, value: setting && values[setting.input] };
      return given.setting ? { setting: given.setting, target: kept.target, value: this.#converted(given, kept) } : [];
    });
    for (const { setting, value } of writes) holder?.written.set(setting.key, value);
    return inTurn(writes, (write) => this.writer.write(bean.definition, write, object));
  }

  /** Whether a key can go back to the class's own value. Of a setter without a getter, that is not known. */
  canRestore(bean: PlannedBean, key: string): boolean {
    return this.#holders.get(bean)?.every(({ keys }) => keys.find((kept) => kept.key.key === key)?.own) ?? true;
  }

  /** What has to be done to the objects of a bean, for some slots that have new values. It throws if one does not fit. */
  writesFor(bean: PlannedBean, changes: Overlay): LiveWrite[] {
    const changeOf = ({ key }: KeptKey): LiveValue | undefined => changes.get(slotOfKey(key.key));
    for (const kept of this.samples.get(bean) ?? [])
      if (changeOf(kept)?.setting) this.#converted(changeOf(kept)!, kept);
    return (this.#holders.get(bean) ?? []).flatMap((holder) => [
      ...[...holder.calls].flatMap(([action, args]) =>
        this.#recall(action, bean, holder, this.#argumentsOf(action, bean, changes, args)),
      ),
      ...holder.keys.flatMap((kept) => {
        const change = changeOf(kept);
        return change ? this.#rewrite(kept, change, bean, holder) : [];
      }),
    ]);
  }

  /** The calls that have to be made again, now that an external bean has another value. */
  writesAfterReplacing(replaced: PlannedBean): LiveWrite[] {
    const follows = (step: Step): boolean => beansIn(step).get(replaced) === false;
    return [...this.#holders].flatMap(([bean, holders]) =>
      holders.flatMap((holder) =>
        [...holder.calls].flatMap(([action, args]) => {
          const steps = bean.inputs.slice(action.start, action.end);
          return this.#recall(
            action,
            bean,
            holder,
            steps.map((step, index) => (follows(step) ? this.now(step) : args[index])),
          );
        }),
      ),
    );
  }

  #argumentsOf({ start }: LiveCall, bean: PlannedBean, overlay: Overlay, args: readonly unknown[]): unknown[] {
    const next = [...args];
    for (const [name, { value }] of overlay) {
      const { input = -1 } = slotsOf(bean).get(name) ?? {};
      if (input >= start && input < start + args.length && bean.inputs[input]?.kind !== 'provider')
        next[input - start] = copyOf(value);
    }
    return next;
  }

  #recall(
    action: LiveCall,
    { definition }: PlannedBean,
    { object, calls }: Holder,
    args: readonly unknown[],
  ): LiveWrite[] {
    const earlier = calls.get(action) ?? [];
    if (args.every((arg, index) => Object.is(arg, earlier[index]))) return [];
    const give = (given: readonly unknown[]): Promise<unknown> | undefined => {
      const fail = (error: unknown): never => {
        throw startFailure(definition, `${String(action.member.name)}()`, error, this.reporter);
      };
      try {
        const result = callWith(action, object, given);
        calls.set(action, given);
        return result?.catch(fail);
      } catch (error) {
        return fail(error);
      }
    };
    return [{ apply: () => give(args), undo: () => give(earlier) }];
  }

  #rewrite(kept: KeptKey, change: LiveValue, bean: PlannedBean, { object, written }: Holder): LiveWrite[] {
    const { key, target, own } = kept;
    const value = change.setting ? this.#converted({ ...change, value: copyOf(change.value) }, kept) : own?.value;
    const earlier = written.has(key.key) ? { value: written.get(key.key) } : own;
    if (earlier && (isPlainData(value) ? isDeepStrictEqual(earlier.value, value) : earlier.value === value)) return [];
    const setting = change.setting ?? {
      key: key.key,
      source: { bean: bean.definition.name, place: bean.definition.origin },
    };
    const give = (given: unknown): Promise<unknown> | undefined => {
      const result = this.writer.write(bean.definition, { setting, target, value: given }, object);
      written.set(key.key, given);
      return result;
    };
    return [{ apply: () => give(value), undo: () => earlier && give(earlier.value) }];
  }

  #converted({ value, setting }: Omit<LiveValue, 'likeness'>, { own }: KeptKey): unknown {
    return setting?.conversion ? convertForMember(setting.conversion, value, own?.value, this.reporter) : value;
  }

  #keep(key: KeyDescription, { source }: LiveSettings, { definition }: PlannedBean, object: object): KeptKey {
    const target = key.target?.source === 'stated' ? key.target : targetOn(object, key);
    const place = source ?? { bean: definition.name, place: definition.origin };
    if (!target) throw this.reporter.error([unknownKey(key.key, place, object, definition)]);
    const value = presentValue(object, key, target);
    return { key, target, own: value !== undefined || target.kind === 'field' ? { value } : undefined };
  }

  /** Only what the container keeps for good is written to later. */
  #holderOf(
    bean: PlannedBean,
    object: object,
    owner: Store | undefined,
    keys?: readonly KeptKey[],
  ): Holder | undefined {
    if (owner?.serial !== 0) return undefined;
    const holders = remembered(this.#holders, bean, () => []);
    const at = holders.findIndex((holder) => holder.object === object);
    const holder = {
      object,
      written: new Map(),
      calls: new Map(),
      ...holders[at],
      keys: keys ?? holders[at]?.keys ?? [],
    };
    holders[at < 0 ? holders.length : at] = holder;
    return holder;
  }
}

function callWith(
  { member, isOptional }: LiveCall,
  object: object,
  args: readonly unknown[],
): Promise<unknown> | undefined {
  if (isOptional && args.length > 0 && args.every((arg) => arg === undefined)) return undefined;
  if (member.kind === 'method') return callMethod(object, member, args);
  member.set(object, args[0]);
  return undefined;
}

/** Each object gets lists of its own, as from the plan. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (value instanceof Set) return new Set([...value].map(copyOf));
  if (value instanceof Map) return new Map([...value].map(([key, entry]) => [key, copyOf(entry)]));
  if (!isObject(value) || classOf(value) !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copyOf(entry)]));
}

/** Makes the changes in one synchronous step. If one throws, those before it are taken back, after `restore` has run. */
export function writeAll(writes: readonly LiveWrite[], restore: () => void, reporter: Reporter): void {
  const watch = (result: Promise<unknown> | undefined): void =>
    void result?.catch((error: unknown) => reporter.warnOfFailures(problemsOf(error)));
  const done: LiveWrite[] = [];
  try {
    for (const write of writes) {
      watch(write.apply());
      done.push(write);
    }
  } catch (error) {
    const problems = [...problemsOf(error)];
    restore();
    for (const write of done.reverse()) {
      try {
        watch(write.undo());
      } catch (failure) {
        problems.push(...problemsOf(failure));
      }
    }
    throw reporter.error(problems, (error as Error).cause);
  }
}
