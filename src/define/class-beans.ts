import { EMPTY_SHAPE, implemented, type ClassReader, type Declared } from '../decorators/class-reader.js';
import { emittedType } from '../decorators/emitted.js';
import { typeFrom } from '../decorators/points.js';
import { classMarks, givesScope } from '../decorators/records.js';
import { sourceName } from '../decorators/replacements.js';
import { isMock } from '../discover/scan/mocked-classes.js';
import { definition, isAsyncFunction, type BeanDefinition, type Origin } from '../model/definitions.js';
import { markOf, marksOf, NONE, type Mark } from '../model/marks.js';
import { defaultName } from '../model/names.js';
import {
  classOf,
  isBuiltIn,
  isClass,
  isObject,
  isType,
  type AbstractClass,
  type Class,
  type Type,
} from '../model/types.js';
import type { Finding, Problem } from '../problems/problem.js';

/** Whether a scanned class is a bean by itself. */
export function hasScope(type: AbstractClass): boolean {
  return givesScope(classMarks(type));
}

/** The name that a class gives its bean. */
export function beanName(type: AbstractClass): string {
  return (markOf(classMarks(type), 'named')?.value as string | undefined) ?? defaultName(sourceName(type));
}

/** A bean made by constructing a class. */
export function classBean(name: string, type: AbstractClass, origin: Origin, reader: ClassReader): BeanDefinition {
  const marks = classMarks(type);
  const recipe = {
    kind: 'construct',
    class: type as Class,
    points: reader.constructorPoints(type),
    args: NONE,
  } as const;
  // A mock takes no arguments, and none of the real bean's settings.
  if (isMock(type))
    return definition(
      name,
      origin,
      { ...recipe, points: NONE },
      { class: type, types: reader.shapeOf(type).types, marks },
    );
  const problems = checkMarks(marks, type, name, origin);
  return definition(name, origin, recipe, { class: type, shape: reader.shapeOf(type), marks, problems });
}

/** A bean that exists already. It is injected, configured and initialised like any other. */
export function objectBean(name: string, value: unknown, origin: Origin, reader: ClassReader): BeanDefinition {
  const facts = instanceFacts(classOf(value), reader);
  return definition(name, origin, { kind: 'value', value }, isObject(value) ? facts : { ...facts, shape: undefined });
}

/** What a class says of an instance that someone else has made. Whether and when there is one is not for it to say. */
export function instanceFacts(
  type: AbstractClass,
  reader: ClassReader,
): Pick<BeanDefinition, 'class' | 'shape' | 'types' | 'marks'> {
  const shape = reader.shapeOf(type);
  const marks = classMarks(type).filter(({ role }) => role !== 'scope' && role !== 'condition' && role !== 'lazy');
  const saysNothing = type === Object || type === Function;
  return { class: saysNothing ? undefined : type, shape, types: shape.types, marks };
}

/** The beans that a factory's `@Bean` methods make; none for any other bean. */
export function factoryBeans(factory: BeanDefinition, reader: ClassReader): readonly BeanDefinition[] {
  const type = factory.class;
  if (!type || !markOf(factory.marks, 'factory')) return NONE;
  return reader
    .membersOf(type)
    .filter(({ member }) => markOf(member.marks, 'bean'))
    .map((declared) => methodBean(factory, type, declared, reader));
}

function methodBean(
  factory: BeanDefinition,
  type: AbstractClass,
  declared: Declared,
  reader: ClassReader,
): BeanDefinition {
  const { owner, member } = declared;
  const { marks } = member;
  const name = (markOf(marks, 'named')?.value as string | undefined) ?? String(member.name).replace(/^#/, '');
  const source = reader.sourceOf(declared, type);
  const found = reader.found(owner);
  const place = found ? { file: found.file, line: source?.line ?? found.line } : {};
  const origin: Origin = { ...factory.origin, ...place, kind: 'factory' };
  const method = source?.line === undefined ? { owner: found, memberName: String(member.name) } : undefined;
  const stated = markOf(marks, 'bean')?.value as unknown[] | undefined;
  const result = typeFrom(stated ? stated[0] : (source?.type ?? emittedType('returntype', owner, member)));
  const label = `${owner.name}.${String(member.name)}()`;
  const problems: Finding[] = [...checkMarks(marks, { name: label }, name, origin)];
  if (!isType(result) || (!stated && (result === Object || result === Promise))) {
    const why = stated ? `${result as string}\n` : '';
    const message = `The type of what ${label} makes is unknown. ${why}Write @Bean(TheType), or @Bean(Object) to find it by name only.`;
    problems.push({ code: 'unknown-type', message, bean: name, file: origin.file, line: origin.line, within: method });
  }
  // A subclass does not have its base's private static methods.
  const staticReceiver = member.isPrivate ? owner : type;
  const recipe = {
    kind: 'call',
    callee: member,
    receiver: member.isStatic ? staticReceiver : undefined,
    isAsync: isAsyncFunction(member.method),
    points: reader.methodPoints(declared, type),
    args: NONE,
  } as const;
  const facts = resultFacts(isType(result) ? result : Object, reader);
  const types = [
    ...new Set([...facts.types, ...implemented(marks), ...(result === Object ? NONE : (source?.implements ?? NONE))]),
  ];
  if (problems.length > 0) return definition(name, origin, { kind: 'unknown' }, { types, marks, factory, problems });
  return { ...definition(name, origin, recipe, { ...facts, types, marks, factory }), method };
}

/** What is known of a function's result from its stated type. */
export function resultFacts(type: Type, reader: ClassReader): Pick<BeanDefinition, 'class' | 'shape' | 'types'> {
  if (type === Object) return { class: undefined, shape: EMPTY_SHAPE, types: NONE };
  if (!isClass(type)) return { class: undefined, shape: EMPTY_SHAPE, types: [type] };
  const shape = reader.shapeOf(type);
  // The result may be of a subclass, with more members than the source of this class shows.
  return {
    class: isBuiltIn(type) ? undefined : type,
    shape: { ...shape, isComplete: false },
    types: shape.types,
  };
}

/** Decorators that contradict each other, or whose argument is no type. */
function checkMarks(
  marks: readonly Mark[],
  owner: { name: string },
  bean: string,
  { file, line }: Origin,
): readonly Problem[] {
  // What @Inject lists is checked with its points.
  const hasOneToCheck = marks.length < 2 || (marks.length === 2 && markOf(marks, 'inject') && markOf(marks, 'scope'));
  if (hasOneToCheck) return NONE;
  const label = owner.name;
  const messages: string[] = [];
  const scopes = new Set(marksOf(marks, 'scope').map((mark) => `@${mark.name}`));
  if (scopes.size > 1) messages.push(`${label} has the scopes ${[...scopes].join(' and ')}. Keep one.`);
  if (markOf(marks, 'primary') && markOf(marks, 'secondary'))
    messages.push(`${label} is both @Primary and @Secondary. Keep one.`);
  for (const mark of marksOf(marks, 'implements')) {
    for (const type of (mark.value as unknown[]).map(typeFrom)) {
      if (!isType(type)) messages.push(`@Implements on ${label} names no type. ${type}`);
    }
  }
  return messages.length === 0
    ? NONE
    : messages.map((message) => ({ code: 'bad-decorator', message, bean, file, line }));
}
