import type { Blueprint, FlatLookup } from '../../model/blueprint.js';
import type { Condition } from '../../model/definitions.js';
import { toBoolean } from '../../properties/scalars.js';

/** Why a condition that depends on no other bean does not hold; nothing if it does. */
export function whyUnmet(
  condition: Condition,
  { profiles, flat }: Pick<Blueprint, 'profiles' | 'flat'>,
): string | undefined {
  switch (condition.kind) {
    case 'profile':
      return whyNoProfile(condition.profiles, profiles);
    case 'property':
      return whyNoProperty(condition.name, condition.value, flat);
    case 'unmet':
      return condition.why;
    case 'bean':
    case 'missing-bean':
      // These wait for `BeanConditions`.
      return undefined;
  }
}

function whyNoProfile(wanted: readonly string[], active: readonly string[]): string | undefined {
  const holds = (name: string): boolean =>
    name.startsWith('!') ? !active.includes(name.slice(1)) : active.includes(name);
  const unmet = wanted.find((name) => !holds(name));
  if (unmet === undefined) return undefined;
  const why = active.length > 0 ? `the active profiles are ${active.join(', ')}` : 'no profile is active';
  return `@Profile('${unmet}') does not hold, as ${why}`;
}

function whyNoProperty(name: string, wanted: string | undefined, flat: FlatLookup): string | undefined {
  const found = flat.find(name);
  if (found && (wanted === undefined || isSameValue(String(found.value).trim(), wanted))) return undefined;
  const args = wanted === undefined ? `'${name}'` : `'${name}', '${wanted}'`;
  const why = found ? 'has another value' : 'is in neither the properties option nor the environment';
  return `@RequiresProperty(${args}) does not hold, as ${name} ${why}`;
}

function isSameValue(text: string, wanted: string): boolean {
  const wantsBoolean = wanted === 'true' || wanted === 'false';
  return wantsBoolean ? toBoolean(text) === toBoolean(wanted) : text === wanted;
}
