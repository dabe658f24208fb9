import type { Injection, Member, Point, Shape, StatedProperty } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { markOf, marksOf, NONE, type Mark, type Role } from '../model/marks.js';
import { setterKey } from '../model/names.js';
import type { FoundClass, SourceType } from '../model/source-types.js';
import { ancestry, isType, lineage, standsAlone, wrappedBy, type AbstractClass, type Type } from '../model/types.js';
import type { PropertyOptions, SettingType } from '../model/values.js';
import { emittedParameters, emittedType } from './emitted.js';
import { parameterPoints, pointFrom, typeFrom } from './points.js';
import { classMarks, layersOf, recordOf, type ClassRecord } from './records.js';
import { hasOwnParameters } from './signatures.js';

/** A member, with the class that declares it. */
export interface Declared {
  owner: AbstractClass;
  member: Member;
}

const NO_PROPERTIES: ReadonlyMap<string, StatedProperty> = new Map();

/** Any of these makes a field or setter a point, since they mean nothing else there. */
const POINT_ROLES = new Set<Role>(['inject', 'named', 'optional', 'qualifier', 'live']);

/** Reads what classes say of themselves: decorators first, then compiled types, then emitted ones. */
export class ClassReader {
  readonly #shapes = new WeakMap<AbstractClass, Shape>();

  constructor(readonly found: (type: AbstractClass) => FoundClass | undefined) {}

  shapeOf(type: AbstractClass): Shape {
    return remembered(this.#shapes, type, () => this.#read(type));
  }

  /** The parameters of the nearest constructor. Those of a base class from elsewhere are left alone. */
  constructorPoints(type: AbstractClass): readonly Point[] {
    const found = this.found(type);
    const compiled = found?.source?.parameters;
    if (standsAlone(type)) {
      const record = recordOf(type);
      return constructorOf(type, found, record, listedBy(record), compiled);
    }
    const chain = ancestry(type);
    const layers = layersOf(type);
    let listed: unknown[] | undefined;
    for (const owner of chain) {
      const record = recordOf(owner);
      const isOurs = layers.includes(owner) || record !== undefined || this.found(owner) !== undefined;
      if (!isOurs && !compiled?.length) continue;
      listed ??= listedBy(record);
      const parameters = record?.parameters ?? NONE;
      const isLast = owner === chain[chain.length - 1];
      // A list on a decorator's subclass is meant for the constructor that is written below it.
      const hasList = listed !== undefined && layersOf(owner).length === 1;
      const hasConstructor = isLast || hasList || parameters.length > 0 || owner.length > 0 || hasOwnParameters(owner);
      if (!hasConstructor || wrappedBy(owner)) continue;
      const source = compiled?.length || layers.includes(owner) ? compiled : this.found(owner)?.source?.parameters;
      return constructorOf(owner, this.found(owner), record, listed, source);
    }
    return NONE;
  }

  /** A class and those of its bases that have static points, the base first. */
  staticOwners(type: AbstractClass): AbstractClass[] {
    return lineage(type).filter((owner) => recordOf(owner) && this.staticInjections(owner).length > 0);
  }

  /** The static points that a class itself declares. */
  staticInjections(type: AbstractClass): readonly Injection[] {
    const members = recordOf(type)?.members.filter((member) => member.isStatic) ?? NONE;
    return this.#injections(
      members.map((member) => ({ owner: type, member })),
      type,
    );
  }

  /** The decorated members of a class and its bases that no subclass has replaced, the base's first. */
  membersOf(type: AbstractClass): Declared[] {
    const chain = lineage(type);
    const result: Declared[] = [];
    chain.forEach((owner, depth) => {
      // What a decorator has put around a class overrides nothing of it.
      const sameClass = chain.map(layersOf).findLast((layers) => layers.includes(owner)) ?? NONE;
      const subclasses = chain.slice(depth + 1).filter((subclass) => !sameClass.includes(subclass));
      for (const member of recordOf(owner)?.members ?? NONE) {
        const isReplaced = subclasses.some((subclass) => replaces(subclass, member));
        if (!isReplaced) result.push({ owner, member });
      }
    });
    return result;
  }

  /** What the source says about a member; `type` is the class in use, whose type arguments apply. */
  sourceOf({ owner, member }: Declared, type: AbstractClass): SourceType | undefined {
    for (const candidate of member.isStatic || member.isPrivate ? [owner] : [type, owner]) {
      const members = this.found(candidate)?.source?.[member.isStatic ? 'statics' : 'members'];
      if (members && Object.hasOwn(members, member.name)) return members[member.name as string];
    }
    return undefined;
  }

  /** The parameters of a method. `shared` are marks on the method that are meant for them. */
  methodPoints(declared: Declared, type: AbstractClass, shared: readonly Mark[] = NONE): readonly Point[] {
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
      source: this.sourceOf(declared, type)?.parameters,
      emitted: emittedParameters(owner, member),
      owner: this.found(owner),
    });
  }

  #read(type: AbstractClass): Shape {
    const record = recordOf(type);
    if (standsAlone(type) && !record?.members.length && !markOf(record?.marks ?? NONE, 'implements')) {
      const source = this.found(type)?.source;
      return shapeWithoutMembers(
        source?.implements ? [...new Set([type, ...source.implements])] : lineage(type),
        source?.members,
      );
    }
    const chain = lineage(type);
    const types: Type[] = chain.slice();
    // Compiled wiring lists the inherited interfaces too, with the type arguments of this very class.
    const compiled = chain.map((owner) => this.found(owner)?.source).findLast(Boolean)?.implements ?? NONE;
    for (const other of [...chain.flatMap((owner) => implemented(classMarks(owner))), ...compiled]) {
      if (!types.includes(other)) types.push(other);
    }
    const hasMembers = chain.some((owner) => recordOf(owner)?.members.length);
    const sourceMembers = this.found(type)?.source?.members;
    const isComplete = sourceMembers !== undefined;
    if (!hasMembers) return shapeWithoutMembers(types, sourceMembers);
    const declared = this.membersOf(type).filter(({ member }) => !member.isStatic);
    const members = chain.flatMap((owner) => recordOf(owner)?.members ?? []);
    return {
      types,
      injections: chain.flatMap((owner) =>
        this.#injections(
          declared.filter((it) => it.owner === owner),
          type,
        ),
      ),
      init: hooks(members, 'init'),
      stop: hooks(members, 'stop').reverse(),
      destroy: hooks(members, 'destroy').reverse(),
      members: declared.map(({ member }) => member),
      allMembers: members,
      properties: this.#properties(declared, type),
      sourceMembers,
      isComplete,
      statics: this.staticOwners(type),
    };
  }

  /** The injections of one class: fields, then setters and methods. */
  #injections(members: Declared[], type: AbstractClass): Injection[] {
    const fields: Injection[] = [];
    const methods: Injection[] = [];
    for (const declared of members) {
      const { owner, member } = declared;
      const { marks } = member;
      if (member.kind === 'method') {
        if (!(markOf(marks, 'inject') ?? markOf(marks, 'named')) || markOf(marks, 'bean')) continue;
        methods.push({ member, points: this.methodPoints(declared, type, marks), needsExtension: false });
        continue;
      }
      const needsExtension = !isPoint(member);
      if (needsExtension && !markOf(marks, 'annotation')) continue;
      const point = pointFrom({
        label: `${member.isStatic ? 'static ' : ''}${member.kind} ${String(member.name)}`,
        member: keyOf(member),
        listed: (markOf(marks, 'inject')?.value as unknown[] | undefined) ?? NONE,
        marks,
        source: this.sourceOf(declared, type),
        emitted: emittedType('type', owner, member),
        owner: this.found(owner),
        memberName: String(member.name),
      });
      (member.kind === 'field' ? fields : methods).push({ member, points: [point], needsExtension });
    }
    return [...fields, ...methods];
  }

  #properties(members: Declared[], type: AbstractClass): Map<string, StatedProperty> {
    const properties = new Map<string, StatedProperty>();
    for (const declared of members) {
      const { member } = declared;
      const mark = markOf(member.marks, 'property');
      const isMethod = member.kind === 'method';
      if (!mark && isMethod && !setterKey(String(member.name))) continue;
      const options = mark?.value as PropertyOptions | undefined;
      const key = keyOf(member);
      if (!mark && properties.has(key)) continue;
      const place = { owner: this.found(declared.owner), memberName: String(member.name) };
      properties.set(key, {
        ...options,
        member,
        place,
        stated: options?.type,
        inferred: this.#inferredType(declared, type),
      });
    }
    return properties;
  }

  /** The compiled or emitted type of a field, or of a setter's parameter. */
  #inferredType(declared: Declared, type: AbstractClass): SettingType | undefined {
    const { owner, member } = declared;
    const isMethod = member.kind === 'method';
    const source = this.sourceOf(declared, type);
    const compiled = isMethod ? source?.parameters?.[0] : source;
    if (compiled) return compiled.value ?? compiled.type;
    const emitted = isMethod ? emittedParameters(owner, member)?.[0] : emittedType('type', owner, member);
    return emitted as SettingType | undefined;
  }
}

function listedBy(record: ClassRecord | undefined): unknown[] | undefined {
  return markOf(record?.marks ?? NONE, 'inject')?.value as unknown[] | undefined;
}

/** The points of the constructor that a class itself has. */
function constructorOf(
  type: AbstractClass,
  found: FoundClass | undefined,
  record: ClassRecord | undefined,
  listed: unknown[] | undefined,
  source: readonly SourceType[] | undefined,
): readonly Point[] {
  const parameters = record?.parameters ?? NONE;
  // Compiled types go before emitted ones, which are slow to ask for.
  const emitted =
    source && source.length >= Math.max(parameters.length, listed?.length ?? 0) ? undefined : emittedParameters(type);
  return parameterPoints({
    name: 'constructor',
    shown: 'constructor',
    code: type,
    listed,
    parameters,
    shared: NONE,
    source,
    emitted,
    owner: found,
  });
}

function shapeWithoutMembers(types: readonly Type[], sourceMembers: Shape['sourceMembers']): Shape {
  return {
    types,
    injections: NONE,
    init: NONE,
    stop: NONE,
    destroy: NONE,
    members: NONE,
    allMembers: NONE,
    properties: NO_PROPERTIES,
    sourceMembers,
    isComplete: sourceMembers !== undefined,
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
function hooks(members: Member[], role: Role): Member[] {
  const marked = members.filter((member) => markOf(member.marks, role));
  return marked.filter(
    (member, index) => member.isPrivate || marked.findIndex((it) => it.name === member.name) === index,
  );
}
