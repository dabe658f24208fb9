import { annotationBehind } from '../decorators/class-values.js';
import { recordOf } from '../decorators/records.js';
import { filesOf } from '../model/call-files.js';
import type { Injection, Member, Point, Shape } from '../model/definitions.js';
import { givesScope, markOf, NONE, type Mark } from '../model/marks.js';
import { defaultName } from '../model/names.js';
import type { Fact, ScannedClass, SourceType } from '../model/source-types.js';
import { ancestry, lineage, type AbstractClass, type Type } from '../model/types.js';
import { placeOfClass } from '../problems/positions.js';
import { membersAt, type WrittenMember } from '../source/outline.js';
import { tokensOf } from '../source/tokens.js';
import { markedPlaces, type MarkedPlace } from './annotations.js';
import { emittedType } from './emitted.js';
import { layersOf, marksOn, sourceName } from './layers.js';
import { descriptorOf } from './live-members.js';
import { typeFrom } from './points.js';
import {
  hasOwnParameters,
  isWrittenAsClass,
  mayAssign,
  writtenFields,
  writtenParameters,
  type InitialValue,
} from './running-text.js';
import {
  compiledMember,
  constructorPoints,
  membersOf,
  methodPoints,
  readShape,
  staticInjections,
  type Finder,
} from './shapes.js';
import { findInTypeScript, type ClassInTypeScript } from './typescript-text.js';

/** A field that is known before any object exists. The object has the last word. */
export interface FieldDescription {
  readonly initial: InitialValue;
  /** Whether the class that has it is no library's. */
  readonly isOwn: boolean;
}

/** A decorated method, with its parameters as points. */
export interface MethodDescription {
  readonly member: Member;
  /** The class that declares it. */
  readonly owner: ClassDescription;
  readonly points: readonly Point[];
  readonly compiled: SourceType | undefined;
  /** The type of its result, or else why there is none. */
  readonly result: Fact<Type | string>;
}

/** How a description learns of other classes. */
export interface OtherClasses {
  readonly found: Finder;
  of(type: AbstractClass): ClassDescription;
}

/** All that is known of one class, from every source. What takes time to find out is read at its first use. */
export class ClassDescription {
  /** The class, and those that other decorators have put it in the place of. */
  readonly layers: readonly AbstractClass[];
  /** As in the source. */
  readonly name: string;
  /** The marks on the class itself, on any of its layers. */
  readonly marks: readonly Mark[];
  /** What a scan or compiled wiring says of it. */
  readonly found: ScannedClass | undefined;

  readonly #others: OtherClasses;
  /** The class, then what it wraps or extends, and so on. */
  readonly #ancestry: readonly AbstractClass[];
  #shape: Shape | undefined;
  #fields: Map<string, FieldDescription> | undefined;
  #typeScript: ClassInTypeScript | null | undefined;
  #typeScriptMembers: readonly WrittenMember[] | undefined;

  constructor(
    readonly type: AbstractClass,
    others: OtherClasses,
  ) {
    this.#others = others;
    this.#ancestry = ancestry(type);
    this.layers = this.#ancestry.length === 1 ? this.#ancestry : layersOf(type);
    this.name = sourceName(this.layers);
    this.marks = marksOn(this.layers);
    this.found = others.found(type);
  }

  /** The name that it gives its bean. */
  get beanName(): string {
    return (markOf(this.marks, 'named')?.value as string | undefined) ?? defaultName(this.name);
  }

  /** Whether it is a bean by itself. */
  get hasScope(): boolean {
    return givesScope(this.marks);
  }

  /** It is a proxy or a spy that is exported beside its class, and so no second bean. */
  get isSecondExport(): boolean {
    return this.layers.length > 1 && this.layers.slice(1).some((layer) => this.#others.found(layer)?.class === layer);
  }

  /** The annotation that has put a proxy in its place, for want of knowing how it was used. */
  get proxyingAnnotation(): Mark | undefined {
    return this.layers.length > 1 ? annotationBehind(this.type) : undefined;
  }

  /** Whether it is decorated or scanned, and so no library's. */
  get isOwn(): boolean {
    return this.found !== undefined || this.layers.some(recordOf);
  }

  /** Whether it or a base has a decorator of ours. */
  get isDecorated(): boolean {
    return this.#ancestry.some(recordOf);
  }

  /** The files that were running when it was decorated, the innermost first. */
  get decoratedIn(): string[] {
    const calls = recordOf(this.type)?.calls;
    return calls ? filesOf(calls) : [];
  }

  /** The file that it is written in, if it was scanned or decorated. Finding that of a decorated one reads files. */
  get writtenIn(): string | undefined {
    return this.found?.file ?? placeOfClass(this.name, this.decoratedIn)?.file;
  }

  /** The classes that it extends, the nearest first, without its own layers. */
  get bases(): readonly ClassDescription[] {
    if (this.#ancestry === this.layers) return NONE;
    return this.#ancestry.slice(this.layers.length).map((type) => this.#others.of(type));
  }

  /** The marks on it and on its bases, its own first. */
  get inheritedMarks(): readonly Mark[] {
    return marksOn(this.#ancestry);
  }

  /** Its decorated places, with those of its bases. */
  get markedPlaces(): readonly MarkedPlace[] {
    return markedPlaces(this.type);
  }

  /** The decorated members that are written in the class itself. */
  get ownMembers(): readonly Member[] {
    const { layers } = this;
    return layers.length > 1 ? layers.flatMap(membersIn) : membersIn(this.type);
  }

  /** What it says of its instances: their types, injected members, settings and hooks. */
  get shape(): Shape {
    this.#shape ??= readShape(this.#ancestry, this.#others.found);
    return this.#shape;
  }

  /** What its constructor asks the container for. */
  get parameters(): readonly Point[] {
    return constructorPoints(this.#ancestry, this.#others.found);
  }

  /** The static points that it declares itself. */
  get staticInjections(): readonly Injection[] {
    return staticInjections(this.type, this.#others.found);
  }

  /** Whether it is declared `abstract`. JavaScript has no trace of that word. */
  get isAbstract(): Fact<boolean> | undefined {
    const compiled = this.found?.source;
    if (compiled) return compiled.abstract === undefined ? undefined : { value: compiled.abstract, source: 'compiled' };
    const written = this.inTypeScript;
    return written && { value: written.head.isAbstract, source: written.source };
  }

  /** Whether it has type parameters. */
  get isGeneric(): Fact<boolean> | undefined {
    const written = this.inTypeScript;
    if (!written) return undefined;
    const [, second, third] = tokensOf(written.text, written.head.offset);
    return { value: second?.text === '<' || third?.text === '<', source: written.source };
  }

  /** The name of a parameter. That in running JavaScript may be a minifier's. */
  parameterName(method: string, position: number, where: 'in-source' | 'or-running'): string | undefined {
    const owner = method === 'constructor' ? this.constructorOwner : this.ownerOf(method);
    if (!owner) return undefined;
    const inSource = owner.#declared(method).at(-1)?.parameters?.[position]?.name;
    const code = where === 'or-running' && descriptorOf(owner.type.prototype, method)?.value;
    return inSource ?? (code ? writtenParameters(code)[position]?.name : undefined);
  }

  /** Where its TypeScript text is. Looking for that reads files. */
  get inTypeScript(): ClassInTypeScript | undefined {
    if (this.#typeScript === undefined) this.#typeScript = (this.found && findInTypeScript(this.found)) ?? null;
    return this.#typeScript ?? undefined;
  }

  /** The fields that it and its bases declare, or set in their constructors. */
  get fields(): ReadonlyMap<string, FieldDescription> {
    this.#fields ??= new Map(
      lineage(this.type).flatMap((owner) => {
        const { isOwn } = this.#others.of(owner);
        return [...writtenFields(owner)].map(([name, initial]) => [name, { initial, isOwn }] as const);
      }),
    );
    return this.#fields;
  }

  /** It or the base whose constructor takes the arguments of `new`. Nothing if that is no class of JavaScript. */
  get constructorOwner(): ClassDescription | undefined {
    const owner = this.#ancestry.find((type) => type.length > 0 || hasOwnParameters(type));
    return owner && isWrittenAsClass(owner) ? this.#others.of(owner) : undefined;
  }

  /** The decorated methods that are wanted and that no subclass has replaced, the base's first. */
  methods(isWanted: (member: Member) => boolean): MethodDescription[] {
    const { type } = this;
    const { found } = this.#others;
    const wanted = membersOf(type).filter(({ member }) => isWanted(member));
    return wanted.map((declared) => {
      const { owner, member } = declared;
      const compiled = compiledMember(declared, type, found);
      const stated = markOf(member.marks, 'bean')?.value as unknown[] | undefined;
      let result: Fact<Type | string>;
      if (stated) result = { value: typeFrom(stated[0]), source: 'stated' };
      else if (compiled?.type) result = { value: compiled.type, source: 'compiled' };
      else result = { value: typeFrom(emittedType('returntype', owner, member)), source: 'emitted' };
      return { member, owner: this.#others.of(owner), points: methodPoints(declared, type, found), compiled, result };
    });
  }

  /** It or the nearest base that has a method. */
  ownerOf(name: string | symbol): ClassDescription | undefined {
    return [this, ...this.bases].find(({ layers }) => layers.some((layer) => Object.hasOwn(layer.prototype, name)));
  }

  /**
   * How many arguments a method or the `constructor` needs. The live function cannot show a `?`, so its count may be too
   * high. TypeScript is asked only if that count is more than `enough`.
   */
  argumentsNeeded(name: string | symbol, enough: number): Fact<number> {
    const { length = 0 } = descriptorOf(this.type.prototype, name)?.value ?? {};
    if (length <= enough) return { value: length, source: 'live' };
    const { parameters, members = {} } = this.found?.source ?? {};
    const compiled = name === 'constructor' ? parameters : members[name as string]?.parameters;
    if (compiled && compiled.length >= length)
      return { value: compiled.findLastIndex(({ optional }) => !optional) + 1, source: 'compiled' };

    const owner = this.ownerOf(name);
    const overloads = (owner ? owner.#declared(name) : NONE).flatMap(({ parameters: written }) =>
      written ? written.findLastIndex(({ isOptional, isRest }) => !isOptional && !isRest) + 1 : [],
    );
    const source = overloads.length > 0 ? owner?.inTypeScript?.source : undefined;
    return source ? { value: Math.min(...overloads), source } : { value: length, source: 'live' };
  }

  /** Whether TypeScript closes a member to others, by `private`, `protected` or `readonly`. */
  isClosed(name: string): Fact<boolean> | undefined {
    for (const owner of [this, ...this.bases]) {
      const parameters = owner.#declared('constructor').flatMap((it) => it.parameters ?? NONE);
      const [member] = [...owner.#declared(name), ...parameters.filter((it) => it.name === name)];
      const source = member && owner.inTypeScript?.source;
      if (source) return { value: member.modifiers.some((word) => CLOSING_WORDS.has(word)), source };
    }
    return undefined;
  }

  /** Whether its code may give an object a member that is not among the `fields`. */
  mayAssign(name: string): boolean {
    return this.#ancestry.some((owner) => mayAssign(owner, name));
  }

  /** The declarations of an instance member in the TypeScript text of this very class. */
  #declared(name: string | symbol): WrittenMember[] {
    const written = this.inTypeScript;
    this.#typeScriptMembers ??= written ? membersAt(written.text, written.head.offset) : NONE;
    return this.#typeScriptMembers.filter((member) => member.name === name && !member.modifiers.includes('static'));
  }
}

function membersIn(type: AbstractClass): readonly Member[] {
  return recordOf(type)?.members ?? NONE;
}

const CLOSING_WORDS = new Set(['private', 'protected', 'readonly']);
