// What a bean's class says of the keys of its settings.
import { pointsOf, type BeanDefinition, type Shape } from '../model/definitions.js';
import { markOf } from '../model/marks.js';
import { setterKey } from '../model/names.js';
import { keyNames, type KeyDescription, type KeyNames, type Target } from '../model/settings.js';
import type { SourceType } from '../model/source-types.js';
import { isObject } from '../model/types.js';
import { keysOf, targetOn } from './live-members.js';
import { compiledType } from './shapes.js';

/** What keys are asked of. */
export type KeyOwner = Pick<BeanDefinition, 'class' | 'shape' | 'recipe'>;

/** What shows a bean's members before the start: the object if it exists already, and else its class's prototype. */
export function modelOf({ recipe, class: type }: KeyOwner): object {
  return recipe.kind === 'value' && isObject(recipe.value) ? recipe.value : (type?.prototype ?? {});
}

/** Whether a bean can have no members but those that are known now. A function's result may be of a subclass. */
export function showsAllMembers({ recipe, shape }: KeyOwner): boolean {
  return recipe.kind === 'value' || (recipe.kind !== 'call' && shape?.sourceMembers !== undefined);
}

/** Where a key goes, and with which type. Nothing else looks for the target of a key before the object exists. */
export function describeKey(bean: KeyOwner, key: string): KeyDescription {
  const names = keyNames(key);
  const live = targetOn(modelOf(bean), names);
  const property = bean.shape?.properties.get(key);
  const compiled = bean.shape && compiledTarget(bean.shape, names);
  // `setPort()` goes before a decorated field `port`.
  const isStated = property && (live?.kind !== 'method' || property.member.kind === 'method');
  return {
    key,
    setter: names.setter,
    target: isStated
      ? { kind: property.member.kind, member: property.member, source: 'stated' }
      : (live ?? compiled?.target),
    type: compiled && property?.type?.source !== 'stated' ? compiledType(compiled.type) : property?.type,
    schema: property?.schema,
    isRequired: Boolean(property?.required),
    isSecret: property?.secret,
    isLive: property !== undefined && markOf(property.member.marks, 'live') !== undefined,
  };
}

/** The keys that a bean's decorators, compiled types, prototype or object speak of. */
export function knownKeys(bean: KeyOwner): string[] {
  const { shape } = bean;
  const live = keysOf(modelOf(bean));
  if (!shape) return live;
  const compiled = Object.keys(shape.sourceMembers ?? {})
    .map((name) => setterKey(name) ?? name)
    .filter((key) => compiledTarget(shape, keyNames(key)));
  const ofPoints = pointsOf(bean).flatMap((point) => point.name ?? point.key ?? []);
  return [...new Set([...live, ...shape.properties.keys(), ...compiled, ...ofPoints])];
}

function compiledTarget(
  { sourceMembers = {} }: Shape,
  { key, setter = '' }: KeyNames,
): { target: Target; type: SourceType } | undefined {
  const memberNamed = (name: string): SourceType | undefined =>
    Object.hasOwn(sourceMembers, name) ? sourceMembers[name] : undefined;
  const parameters = memberNamed(setter)?.parameters;
  if (parameters) return { target: { kind: 'method', member: setter, source: 'live' }, type: parameters[0] ?? {} };
  const field = memberNamed(key);
  if (!field || field.parameters) return undefined;
  // The source calls a function in a field a field, and only the object shows that it is a setter.
  return { target: { kind: 'field', member: key, source: memberNamed(setter) ? 'live' : 'compiled' }, type: field };
}
