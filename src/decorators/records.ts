// oxlint-disable-next-line import/no-unassigned-import -- defines Reflect.metadata, which compiled classes call
import 'reflect-metadata/lite';
import { captureCalls, type CallStack } from '../model/call-stack.js';
import type { Member } from '../model/definitions.js';
import { remembered } from '../model/maps.js';
import { isHookRole, type Mark, type Marked, type Role } from '../model/marks.js';
import { shared } from '../model/shared.js';
import { isClass, wrappedBy, type AbstractClass } from '../model/types.js';
import { misuse } from '../problems/misuse.js';

/** A member while its decorators run. */
type RecordedMember = Member & { marks: Mark[]; parameters: Mark[][] };

/** What the decorators of one class said, without what it inherits. */
export interface ClassRecord {
  marks: Mark[];
  /** The marks of the constructor's parameters, by position. */
  parameters: Mark[][];
  members: RecordedMember[];
  /** Where it was decorated. An earlier release does not record this. */
  calls?: CallStack;
  /** Its class is among `decoratedClasses`. */
  isListed?: boolean;
}

// Compilers hand standard decorators a metadata object only if this symbol exists. It is the one that they fall back on.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

/** Keyed by the class under `experimentalDecorators`, and by its metadata object under standard decorators. */
const records = shared('records', () => new WeakMap<object, ClassRecord>());
const decorated = shared('decorated', () => new Set<WeakRef<AbstractClass>>());

const forget = new FinalizationRegistry<WeakRef<AbstractClass>>((ref) => decorated.delete(ref));

/** Where a decorator was last put on a class. */
export const latestOnClass: { calls?: CallStack | undefined } = {};

/** Enough to get past a compiler's helpers and a decorator that is made of others. */
const FRAMES_TO_CLASS = 7;

/** What the decorators of a class said, if it has any. */
export function recordOf(type: AbstractClass): ClassRecord | undefined {
  const own = records.get(type);
  if (own) return own;
  const metadata = metadataOf(type);
  if (!metadata) return undefined;
  // A proxy shows the metadata of the class behind it, and that class has the record.
  const inner = wrappedBy(type);
  return inner && metadataOf(inner) === metadata ? undefined : records.get(metadata);
}

function metadataOf(type: AbstractClass): object | undefined {
  return Object.hasOwn(type, METADATA) ? Reflect.get(type, METADATA) : undefined;
}

/** Every loaded class that has a decorator of ours, exported or not. */
export function decoratedClasses(): AbstractClass[] {
  return Array.from(decorated, (ref) => ref.deref()).filter((type) => type !== undefined);
}

function addToDecorated(type: AbstractClass, record: ClassRecord): void {
  if (record.isListed) return;
  const ref = new WeakRef(type);
  record.isListed = true;
  decorated.add(ref);
  forget.register(type, ref);
}

/** Takes back the marks that `decorate` has put on a class. */
export function undecorate(marks: readonly Mark[], type: AbstractClass): void {
  const record = records.get(type);
  if (!record) return;
  record.marks = record.marks.filter((mark) => !marks.includes(mark));
  if (record.marks.length + record.parameters.length + record.members.length === 0) records.delete(type);
}

type Site = 'class' | 'parameter' | Member['kind'];

const BEANS: Site[] = ['class', 'method'];
const POINTS: Site[] = ['field', 'setter', 'method', 'parameter'];
const ANYWHERE: Site[] = ['class', ...POINTS];
// prettier-ignore
const ALLOWED: Record<Role, Site[]> = {
  scope: BEANS, primary: BEANS, secondary: BEANS, priority: BEANS, lazy: BEANS, condition: BEANS, implements: BEANS,
  named: ANYWHERE, inject: ANYWHERE, qualifier: ANYWHERE, annotation: ANYWHERE, optional: POINTS,
  factory: ['class'], live: ['field', 'setter', 'method'], property: ['field', 'setter', 'method'],
  bean: ['method'], params: ['method'], init: ['method'], start: ['method'], stop: ['method'], destroy: ['method'],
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
  const { site, list, member, record, owner } = isContext(key) ? standardSite(target, key) : legacySite(args);
  if (site === 'class' && !isClass(target) && (target as Partial<Marked>).marks?.[0]?.role === 'inject') {
    misuse('bad-decorator', '@Inject on a class needs parentheses: @Inject(First, Second).');
  }
  for (const mark of marks) {
    const isStaticHook = member?.isStatic && isHookRole(mark.role);
    if (isStaticHook || !ALLOWED[mark.role].includes(site)) {
      const name = member ? String(member.name) : (target as { name?: string }).name;
      const what = `${isStaticHook ? 'static ' : ''}${site === 'parameter' ? 'parameter of' : site} ${name ?? ''}`;
      const allowed = isStaticHook ? 'method of the instance' : ALLOWED[mark.role].join(' or a ');
      misuse('bad-decorator', `@${mark.name} cannot decorate the ${what}. It goes on a ${allowed}.`);
    }
  }
  // Decorators run from the bottom up; the list reads from the top down.
  list.unshift(...marks);
  if (!record.calls) {
    record.calls = captureCalls(decorate, FRAMES_TO_CLASS);
    if (site === 'class') latestOnClass.calls = record.calls;
  }
  if (owner) addToDecorated(owner, record);
}

interface Found {
  site: Site;
  list: Mark[];
  member?: Member;
  record: ClassRecord;
  /** A standard decorator of a member is not told its class. */
  owner?: AbstractClass;
}

function recordFor(key: object): ClassRecord {
  return remembered(records, key, () => ({ marks: [], parameters: [], members: [] }));
}

function memberOf(
  record: ClassRecord,
  found: Pick<Member, 'name' | 'kind' | 'isStatic'> & Partial<Omit<Member, 'marks' | 'parameters'>>,
): RecordedMember {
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
    misuse('bad-decorator', 'This compiler gives decorators no metadata object. Use TypeScript 5.2 or later.');
  }
  const record = recordFor(context.metadata);
  if (context.kind === 'class') return { site: 'class', list: record.marks, record, owner: value as AbstractClass };
  if (context.kind === 'getter') {
    misuse('bad-decorator', `The getter ${String(context.name)} cannot be decorated. Decorate its setter.`);
  }
  const member = memberOf(record, {
    name: context.name,
    kind: context.kind === 'accessor' ? 'field' : context.kind,
    isStatic: context.static,
    method: context.kind === 'method' ? (value as Member['method']) : undefined,
    ...(context.private && { isPrivate: true, get: () => undefined, ...context.access }),
  });
  return { site: member.kind, list: member.marks, member, record };
}

function legacySite(args: unknown[]): Found {
  const [target, name, detail] = args as [object, (string | symbol)?, (number | PropertyDescriptor)?];
  const isStatic = typeof target === 'function';
  const given = (isStatic ? target : target.constructor) as AbstractClass;
  // A further decorator may wrap the class behind a proxy, and so leave the proxy out of sight.
  const owner = wrappedBy(given) ?? given;
  const record = recordFor(owner);
  const method = name === undefined ? undefined : Object.getOwnPropertyDescriptor(target, name)?.value;
  if (typeof detail === 'number') {
    const { parameters } = name === undefined ? record : memberOf(record, { name, kind: 'method', isStatic, method });
    parameters[detail] ??= [];
    return { site: 'parameter', list: parameters[detail], record, owner };
  }
  if (name === undefined) return { site: 'class', list: record.marks, record, owner };
  let kind: Member['kind'] = typeof detail?.value === 'function' ? 'method' : 'field';
  // A decorator below ours may have made a getter of a method. The class itself still has the method.
  if (detail?.set || detail?.get) kind = typeof method === 'function' ? 'method' : 'setter';
  const member = memberOf(record, { name, kind, isStatic, method: kind === 'method' ? method : undefined });
  return { site: kind, list: member.marks, member, record, owner };
}
