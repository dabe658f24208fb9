import { recordOf } from '../decorators/records.js';
import type { Injection, Member, Point, Shape, StatedProperty } from '../model/definitions.js';
import { markOf, marksOf, NONE, type Mark, type Role } from '../model/marks.js';
import { setterKey } from '../model/names.js';
import type { Fact, ScannedClass, SourceType } from '../model/source-types.js';
import { isType, lineage, wrappedBy, type AbstractClass, type Type } from '../model/types.js';
import type { PropertyOptions, SettingType } from '../model/values.js';
import { emittedParameters, emittedType } from './emitted.js';
import { layersOf } from './layers.js';
import { parameterPoints, pointFrom, typeFrom } from './points.js';
import { hasOwnParameters } from './running-text.js';

/** A member, with the class that declares it. */
export interface Declared {
  owner: AbstractClass;
  member: Member;
}

const NO_PROPERTIES: ReadonlyMap<string, StatedProperty> = new Map();

/** Any of these makes a field or setter a point, since they mean nothing else there. */
const POINT_ROLES = new Set<Role>(['inject', 'named', 'optional', 'qualifier', 'live']);

/** Finds what a scan or compiled wiring says of a class. */
export type Finder = (type: AbstractClass) => ScannedClass | undefined;

/** What a class says of its instances: decorators first, then compiled types, then emitted ones. */
export function readShape(ancestors: readonly AbstractClass[], found: Finder): Shape {
  const type = ancestors[0] ?? Object;
  const chain = ancestors.length === 1 ? ancestors : ancestors.toReversed();
  let types: readonly Type[] = chain;
  let allMembers: readonly Member[] = NONE;
  let compiled: readonly Type[] = NONE;
  for (let depth = 0; depth < chain.length; depth++) {
    const record = recordOf(chain[depth]!);
    if (record?.members.length) allMembers = [...allMembers, ...record.members];
    if (record && markOf(record.marks, 'implements')) types = [...types, ...implemented(record.marks)];
    // Compiled wiring lists the inherited interfaces too, with the type arguments of this very class.
    const source = found(chain[depth]!)?.source;
    if (source) compiled = source.implements ?? NONE;
  }
  if (types !== chain || compiled.length > 0) types = [...new Set([...types, ...compiled])];
  const shape = shapeWithoutMembers(types, found(type)?.source?.members);
  if (allMembers.length === 0) return shape;

  const declared = membersOf(type).filter(({ member }) => !member.isStatic);
  const declaredBy = (owner: AbstractClass): Declared[] => declared.filter((it) => it.owner === owner);
  return {
    ...shape,
    injections: chain.flatMap((owner) => injectionsOf(declaredBy(owner), type, found)),
    init: hooks(allMembers, 'init'),
    start: hooks(allMembers, 'start'),
    stop: hooks(allMembers, 'stop').reverse(),
    destroy: hooks(allMembers, 'destroy').reverse(),
    members: declared.map(({ member }) => member),
    allMembers,
    properties: propertiesOf(declared, type, found),
    statics: chain.filter((owner) => staticInjections(owner, found).length > 0),
  };
}

/** The parameters of the nearest constructor. Those of a base class from elsewhere are left alone. */
export function constructorPoints(chain: readonly AbstractClass[], found: Finder): readonly Point[] {
  const type = chain[0] ?? Object;
  const compiled = found(type)?.source?.parameters;

  let listed: unknown[] | undefined;
  for (let depth = 0; depth < chain.length; depth++) {
    const owner = chain[depth]!;
    const record = recordOf(owner);
    const isOwnLayer = depth === 0 || layersOf(type).includes(owner);
    if (!isOwnLayer && !record && !found(owner) && !compiled?.length) continue;
    listed ??= markOf(record?.marks ?? NONE, 'inject')?.value as unknown[] | undefined;
    const parameters = record?.parameters ?? NONE;
    const hasConstructor =
      depth === chain.length - 1 ||
      // A list on a decorator's subclass is meant for the constructor that is written below it.
      (listed !== undefined && layersOf(owner).length === 1) ||
      parameters.length > 0 ||
      owner.length > 0 ||
      hasOwnParameters(owner);
    if (!hasConstructor || (depth < chain.length - 1 && wrappedBy(owner))) continue;
    const source = compiled?.length || isOwnLayer ? compiled : found(owner)?.source?.parameters;
    // Compiled types go before emitted ones, which are slow to ask for.
    const isCompiled = source && source.length >= Math.max(parameters.length, listed?.length ?? 0);
    return parameterPoints({
      name: 'constructor',
      shown: 'constructor',
      code: owner,
      listed,
      parameters,
      shared: NONE,
      source,
      emitted: isCompiled ? undefined : emittedParameters(owner),
      owner: found(owner),
    });
  }
  return NONE;
}

/** The static points that a class itself declares. */
export function staticInjections(type: AbstractClass, found: Finder): readonly Injection[] {
  const members = recordOf(type)?.members.filter((member) => member.isStatic) ?? NONE;
  const declared = members.map((member) => ({ owner: type, member }));
  return injectionsOf(declared, type, found);
}

/** The decorated members of a class and its bases that no subclass has replaced, the base's first. */
export function membersOf(type: AbstractClass): Declared[] {
  const chain = lineage(type);
  return chain.flatMap((owner, depth) => {
    // What a decorator has put around a class overrides nothing of it.
    const sameClass = chain.map(layersOf).findLast((layers) => layers.includes(owner)) ?? NONE;
    const subclasses = chain.slice(depth + 1).filter((subclass) => !sameClass.includes(subclass));
    const members = recordOf(owner)?.members ?? NONE;
    return members.flatMap((member) => (subclasses.some((it) => replaces(it, member)) ? [] : { owner, member }));
  });
}

/** What compiled wiring says about a member; `type` is the class in use, whose type arguments apply. */
export function compiledMember(
  { owner, member }: Declared,
  type: AbstractClass,
  found: Finder,
): SourceType | undefined {
  for (const candidate of member.isStatic || member.isPrivate ? [owner] : [type, owner]) {
    const members = found(candidate)?.source?.[member.isStatic ? 'statics' : 'members'];
    if (members && Object.hasOwn(members, member.name)) return members[member.name as string];
  }
  return undefined;
}

/** The parameters of a method. `shared` are marks on the method that are meant for them. */
export function methodPoints(
  declared: Declared,
  type: AbstractClass,
  found: Finder,
  shared: readonly Mark[] = NONE,
): readonly Point[] {
  const { owner, member } = declared;
  const name = String(member.name);
  return parameterPoints({
    name,
    shown: `${name}()`,
    member: setterKey(name),
    code: member.method,
    listed: (markOf(member.marks, 'params') ?? markOf(member.marks, 'inject'))?.value as unknown[] | undefined,
    parameters: member.parameters,
    shared,
    source: compiledMember(declared, type, found)?.parameters,
    emitted: emittedParameters(owner, member),
    owner: found(owner),
  });
}

/** The injections of one class: fields, then setters and methods. */
function injectionsOf(members: Declared[], type: AbstractClass, found: Finder): Injection[] {
  const fields: Injection[] = [];
  const methods: Injection[] = [];
  for (const declared of members) {
    const { owner, member } = declared;
    const { marks } = member;
    if (member.kind === 'method') {
      if (!(markOf(marks, 'inject') ?? markOf(marks, 'named')) || markOf(marks, 'bean')) continue;
      methods.push({ member, points: methodPoints(declared, type, found, marks), needsExtension: false });
      continue;
    }
    const needsExtension = !isPoint(member);
    if (needsExtension && !markOf(marks, 'annotation')) continue;
    const point = pointFrom({
      label: `${member.isStatic ? 'static ' : ''}${member.kind} ${String(member.name)}`,
      member: keyOf(member),
      isField: member.kind === 'field',
      listed: (markOf(marks, 'inject')?.value as unknown[] | undefined) ?? NONE,
      marks,
      source: compiledMember(declared, type, found),
      emitted: emittedType('type', owner, member),
      owner: found(owner),
      memberName: String(member.name),
    });
    (member.kind === 'field' ? fields : methods).push({ member, points: [point], needsExtension });
  }
  return [...fields, ...methods];
}

function propertiesOf(members: Declared[], type: AbstractClass, found: Finder): Map<string, StatedProperty> {
  const properties = new Map<string, StatedProperty>();
  for (const declared of members) {
    const { member } = declared;
    const mark = markOf(member.marks, 'property');
    const key = keyOf(member);
    if (!mark && (properties.has(key) || (member.kind === 'method' && !setterKey(String(member.name))))) continue;
    const options = mark?.value as PropertyOptions | undefined;
    properties.set(key, {
      ...options,
      member,
      place: { owner: found(declared.owner), memberName: String(member.name) },
      type:
        options?.type === undefined ? inferredType(declared, type, found) : { value: options.type, source: 'stated' },
    });
  }
  return properties;
}

/** The compiled or emitted type of a field, or of a setter's parameter. */
function inferredType(declared: Declared, type: AbstractClass, found: Finder): Fact<SettingType> | undefined {
  const { owner, member } = declared;
  const isMethod = member.kind === 'method';
  const source = compiledMember(declared, type, found);
  const compiled = isMethod ? source?.parameters?.[0] : source;
  if (compiled) return compiledType(compiled);
  const emitted = isMethod ? emittedParameters(owner, member)?.[0] : emittedType('type', owner, member);
  return emitted === undefined ? undefined : { value: emitted as SettingType, source: 'emitted' };
}

/** What compiled wiring says that a setting is converted to. */
export function compiledType({ value, type }: SourceType): Fact<SettingType> | undefined {
  const known = value ?? type;
  return known && { value: known, source: 'compiled' };
}

function shapeWithoutMembers(types: readonly Type[], sourceMembers: Shape['sourceMembers']): Shape {
  return {
    types,
    injections: NONE,
    init: NONE,
    start: NONE,
    stop: NONE,
    destroy: NONE,
    members: NONE,
    allMembers: NONE,
    properties: NO_PROPERTIES,
    sourceMembers,

    statics: NONE,
  };
}

/** The shape of a class that says nothing. */
export const EMPTY_SHAPE = shapeWithoutMembers(NONE, undefined);

/** The types that `@Implements` lists. */
export function implemented(marks: readonly Mark[]): Type[] {
  return marksOf(marks, 'implements').flatMap((mark) => (mark.value as unknown[]).map(typeFrom).filter(isType));
}

/** The key by which settings and bean names know a member. */
function keyOf({ name, kind }: Member): string {
  const key = String(name).replace(/^#/, '');
  return (kind === 'method' && setterKey(key)) || key;
}

function isPoint({ marks }: Member): boolean {
  return marks.some((mark) => POINT_ROLES.has(mark.role));
}

function replaces(subclass: AbstractClass, member: Member): boolean {
  if (member.isPrivate) return false;
  if (member.kind !== 'field') return Object.hasOwn(member.isStatic ? subclass : subclass.prototype, member.name);
  const isSame = (it: Member): boolean => it.name === member.name && it.isStatic === member.isStatic;
  const own = recordOf(subclass)?.members.find(isSame);
  // Adding only an annotation to an injected field leaves the injection as it is.
  return own !== undefined && (isPoint(own) || !isPoint(member));
}

/** Each hook once, where the base has it. The call is by name, so an override runs in its place. */
function hooks(members: readonly Member[], role: Role): Member[] {
  const marked = members.filter((member) => markOf(member.marks, role));
  return marked.filter(
    (member, index) => member.isPrivate || marked.findIndex((it) => it.name === member.name) === index,
  );
}
