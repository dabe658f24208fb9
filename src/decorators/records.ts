// oxlint-disable-next-line import/no-unassigned-import -- defines Reflect.metadata, which compiled classes call
import 'reflect-metadata/lite';
import type { Member } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { markOf, NONE, type Mark, type Marked, type Role } from '../model/marks.js';
import { shared } from '../model/shared.js';
import type { AbstractClass } from '../model/types.js';
import { fail } from '../problems/error.js';

/** What the decorators of one class said, without what it inherits. */
export interface ClassRecord {
  marks: Mark[];
  /** The marks of the constructor's parameters, by position. */
  parameters: Mark[][];
  members: Member[];
}

// Compilers hand standard decorators a metadata object only if this symbol exists. It is the one that they fall back on.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

/** Keyed by the class under `experimentalDecorators`, and by its metadata object under standard decorators. */
const records = shared('records', () => new WeakMap<object, ClassRecord>());
const scoped = shared('scoped', () => new Set<WeakRef<AbstractClass>>());
const forget = new FinalizationRegistry<WeakRef<AbstractClass>>((ref) => scoped.delete(ref));

/** What the decorators of a class said, if it has any. */
export function recordOf(type: AbstractClass): ClassRecord | undefined {
  return records.get(type) ?? (Object.hasOwn(type, METADATA) ? records.get(Reflect.get(type, METADATA)) : undefined);
}

/** The marks on a class itself. */
export function classMarks(type: AbstractClass): readonly Mark[] {
  return recordOf(type)?.marks ?? NONE;
}

/** Every loaded class that has a scope, exported or not. It only serves to explain a missing bean. */
export function scopedClasses(): AbstractClass[] {
  return [...scoped].flatMap((ref) => ref.deref() ?? []);
}

type Site = 'class' | 'parameter' | Member['kind'];

const BEANS: Site[] = ['class', 'method'];
const POINTS: Site[] = ['field', 'setter', 'method', 'parameter'];
const ANYWHERE: Site[] = ['class', ...POINTS];
// prettier-ignore
const ALLOWED: Record<Role, Site[]> = {
  scope: BEANS, primary: BEANS, secondary: BEANS, priority: BEANS, lazy: BEANS, condition: BEANS, implements: BEANS,
  named: ANYWHERE, inject: ANYWHERE, qualifier: ANYWHERE, annotation: ANYWHERE, optional: POINTS,
  factory: ['class'], live: ['field'], property: ['field', 'setter', 'method'],
  bean: ['method'], params: ['method'], init: ['method'], destroy: ['method'],
};

function isContext(value: unknown): value is DecoratorContext {
  return typeof (value as DecoratorContext | undefined)?.addInitializer === 'function';
}

/** Whether these are the arguments that a compiler gives a decorator. A legacy class decorator's one argument does not tell. */
export function hasDecoratorArguments([, key, index]: unknown[]): boolean {
  return isContext(key) || typeof key === 'string' || typeof key === 'symbol' || typeof index === 'number';
}

/** Records marks for whatever a decorator of either dialect was called with. */
export function decorate(marks: readonly Mark[], args: unknown[]): void {
  const [target, key] = args;
  const { site, list, member } = isContext(key) ? standardSite(target, key) : legacySite(args);
  const name = member ? String(member.name) : typeof target === 'function' ? target.name : '';
  if (site === 'class' && (target as Partial<Marked>).marks?.[0]?.role === 'inject') {
    fail('bad-decorator', '@Inject on a class needs parentheses: @Inject(First, Second).');
  }
  for (const mark of marks) {
    const isStaticHook = member?.isStatic && (mark.role === 'init' || mark.role === 'destroy');
    if (isStaticHook || !ALLOWED[mark.role].includes(site)) {
      const what = `${isStaticHook ? 'static ' : ''}${site} ${name}`;
      const allowed = isStaticHook ? 'method of the instance' : ALLOWED[mark.role].join(' or a ');
      fail('bad-decorator', `@${mark.name} cannot decorate the ${what}. It goes on a ${allowed}.`);
    }
  }
  // Decorators run from the bottom up; the list reads from the top down.
  list.unshift(...marks);
  if (site === 'class' && (markOf(marks, 'scope') || markOf(marks, 'factory'))) {
    const ref = new WeakRef(target as AbstractClass);
    scoped.add(ref);
    forget.register(target as object, ref);
  }
}

interface Found {
  site: Site;
  list: Mark[];
  member?: Member;
}

function recordFor(key: object): ClassRecord {
  return remembered(records, key, () => ({ marks: [], parameters: [], members: [] }));
}

function memberOf(record: ClassRecord, found: Pick<Member, 'name' | 'kind' | 'isStatic'> & Partial<Member>): Member {
  const { name, isStatic } = found;
  let member = record.members.find((other) => other.name === name && other.isStatic === isStatic);
  if (!member) {
    member = {
      isPrivate: false,
      marks: [],
      parameters: [],
      get: (target) => Reflect.get(target, name),
      set(target, value) {
        (target as Record<PropertyKey, unknown>)[name] = value;
      },
      ...found,
    };
    record.members.push(member);
  }
  return member;
}

function standardSite(value: unknown, context: DecoratorContext): Found {
  if (!context.metadata) {
    fail('bad-decorator', 'This compiler gives decorators no metadata object. Use TypeScript 5.2 or later.');
  }
  const record = recordFor(context.metadata);
  if (context.kind === 'class') return { site: 'class', list: record.marks };
  if (context.kind === 'getter') {
    fail('bad-decorator', `The getter ${String(context.name)} cannot be decorated. Decorate its setter.`);
  }
  const member = memberOf(record, {
    name: context.name,
    kind: context.kind === 'accessor' ? 'field' : context.kind,
    isStatic: context.static,
    method: context.kind === 'method' ? (value as Member['method']) : undefined,
    ...(context.private && { isPrivate: true, get: () => undefined, ...context.access }),
  });
  return { site: member.kind, list: member.marks, member };
}

function legacySite(args: unknown[]): Found {
  const [target, name, detail] = args as [object, (string | symbol)?, (number | PropertyDescriptor)?];
  const isStatic = typeof target === 'function';
  const record = recordFor(isStatic ? target : target.constructor);
  const method = name === undefined ? undefined : Object.getOwnPropertyDescriptor(target, name)?.value;
  if (typeof detail === 'number') {
    const owner = name === undefined ? record : memberOf(record, { name, kind: 'method', isStatic, method });
    return { site: 'parameter', list: (owner.parameters[detail] ??= []) };
  }
  if (name === undefined) return { site: 'class', list: record.marks };
  const kind = detail?.set || detail?.get ? 'setter' : typeof detail?.value === 'function' ? 'method' : 'field';
  const member = memberOf(record, { name, kind, isStatic, method: kind === 'method' ? method : undefined });
  return { site: kind, list: member.marks, member };
}

/** What the compiler emitted for a member, or for the constructor. A member without metadata counts as erased. */
export function emitted(what: 'type' | 'paramtypes' | 'returntype', owner: AbstractClass, member?: Member): unknown {
  const key = `design:${what}`;
  if (!member) return Reflect.getOwnMetadata(key, owner);
  const target: object = member.isStatic ? owner : owner.prototype;
  return Reflect.hasOwnMetadata(key, target, member.name) ? Reflect.getOwnMetadata(key, target, member.name) : Object;
}
