import { isDeepStrictEqual } from 'node:util';
import { slotOfKey, slotsOf, WHOLE, type Slot } from '../model/slots.js';
import { beansIn, type PlannedBean } from '../model/steps.js';
import { publicName } from '../model/wrapping.js';
import type { Entry } from '../problems/places.js';
import { inSource, type Place } from '../problems/positions.js';
import type { LiveValues, LiveValue, Overlay } from '../run/live.js';
import { contentOf, contentOfSlot, contentOfValue, type Content } from './contents.js';

/** A setting, a point or a declaration whose configuration has changed. It never holds a value. */
export interface Change extends Place {
  /** The name of the bean. */
  bean: string;
  /** The key of the setting, or the name that the point asks for. Missing for a declaration or a whole bean. */
  key?: string;
  /** The `DINISTIQ__` variable that sets it. */
  variable?: string;
}

/** What a reload has done, and what it has left. */
export interface Reloaded {
  /** What has got a new value in this reload. */
  changed: Change[];
  /** What differs from the start, and takes effect only with the next. */
  needsRestart: Change[];
}

/** How a running bean differs from its fresh plan. */
export interface Difference extends Reloaded {
  /** The live slots that have a new value. */
  values: Map<string, LiveValue>;
}

/** A bean as a whole, at its declaration. */
export function changeOf(
  { definition }: PlannedBean,
  key?: string,
  entry: Entry | undefined = definition.declaration?.entry,
): Change {
  const { file, line } = entry ?? inSource(definition.origin);
  return {
    bean: publicName(definition),
    ...(key !== undefined && { key }),
    ...(file !== undefined && { file, line }),
    ...(entry?.variable !== undefined && { variable: entry.variable }),
  };
}

/** Compares a bean of the start, and what reloads have made of it since, with the same bean of a fresh plan. */
export function compare(
  running: PlannedBean,
  fresh: PlannedBean,
  overlay: Overlay,
  live: Pick<LiveValues, 'canRestore'>,
): Difference {
  const difference: Difference = { changed: [], needsRestart: [], values: new Map() };
  const [before, after] = [slotsOf(running), slotsOf(fresh)];
  if (!isSameKind(running, fresh)) return { ...difference, needsRestart: [changeOf(fresh)] };
  const liveKeys = running.actions.flatMap((action) => (action.kind === 'live-settings' ? action.keys : []));

  for (const name of new Set([...before.keys(), ...after.keys(), ...overlay.keys()])) {
    const [old, next] = [before.get(name), after.get(name)];
    const content = next ? contentOfSlot(fresh, next) : NOTHING;
    const atStart = old ? contentOfSlot(running, old) : NOTHING;
    const applied = overlay.get(name);
    if (isAlike(applied ?? atStart, content) && isTypedAlike(applied ?? old, next)) continue;
    const key = next?.key ?? old?.key ?? applied?.setting?.key;
    const change = changeOf(fresh, key, next?.entry ?? applied?.setting?.lines.entry ?? old?.entry);
    const isLive = liveKeys.some((it) => slotOfKey(it.key) === name) || (old?.isLive && next !== undefined);
    if (isLive && content.known && (next || live.canRestore(running, key ?? ''))) {
      difference.values.set(name, { value: content.known.value, likeness: content.likeness, setting: next?.setting });
      difference.changed.push(change);
    } else if (!difference.needsRestart.some((other) => isDeepStrictEqual(other, change))) {
      difference.needsRestart.push(change);
    }
  }
  return difference;
}

/** The same for a declared literal, which changes as a whole if a provider or something `@Live` follows it. */
export function compareLiteral(
  running: PlannedBean,
  fresh: PlannedBean,
  overlay: Overlay,
  isFollowed: boolean,
): Difference {
  const content = contentOf(fresh);
  const applied = overlay.get(WHOLE);
  const difference: Difference = { changed: [], needsRestart: [], values: new Map() };
  if (isAlike(applied ?? contentOf(running), content)) return difference;
  const entries = compare(running, fresh, new Map(), { canRestore: () => false }).needsRestart.filter(
    ({ key }) => key !== undefined,
  );
  const changes = entries.length > 0 ? entries : [changeOf(fresh)];
  if (!isFollowed || !content.known) return { ...difference, needsRestart: changes };
  const whole = { value: content.known.value, likeness: content.likeness, setting: undefined };
  return { ...difference, changed: changes, values: new Map([[WHOLE, whole]]) };
}

/** The literals that the live slots of some beans are made of. */
export function followedLiterals(beans: Iterable<PlannedBean>): Set<PlannedBean> {
  const steps = [...beans].flatMap((bean) =>
    [...slotsOf(bean).values()].flatMap(({ isLive, step }) => (isLive ? step : [])),
  );
  const literals = new Set<PlannedBean>();
  for (const step of steps) {
    for (const bean of beansIn(step).keys()) {
      if (bean.definition.recipe.kind !== 'expression' || literals.has(bean)) continue;
      literals.add(bean);
      steps.push(...bean.inputs);
    }
  }
  return literals;
}

const NOTHING = contentOfValue(undefined);

function isAlike(a: Pick<Content, 'likeness'>, b: Content): boolean {
  return isDeepStrictEqual(a.likeness, b.likeness);
}

/** Text may be the same, and be read as another type. */
function isTypedAlike(old: Pick<Slot, 'setting'> | undefined, next: Slot | undefined): boolean {
  const isLeftToMember = (slot: Pick<Slot, 'setting'> | undefined): boolean => slot?.setting?.conversion !== undefined;
  return isLeftToMember(old) === isLeftToMember(next);
}

/** Whether two definitions make their object in the same way. */
function isSameKind({ definition: a }: PlannedBean, { definition: b }: PlannedBean): boolean {
  const makerOf = ({ recipe, declaration }: typeof a): unknown => {
    if (recipe.kind === 'construct') return recipe.class;
    if (recipe.kind === 'call') return declaration ? recipe.callee : undefined;
    return recipe.kind === 'value' && declaration ? recipe.value : undefined;
  };
  return a.recipe.kind === b.recipe.kind && makerOf(a) === makerOf(b);
}
