import { ClassDescription, type MethodDescription } from '../describe/description.js';
import { Descriptions } from '../describe/descriptions.js';
import { typeFrom } from '../describe/points.js';
import { EMPTY_SHAPE, implemented } from '../describe/shapes.js';
import { isMock } from '../discover/scan/mocked-classes.js';
import { definition, isAsyncFunction, type BeanDefinition, type Member, type Origin } from '../model/definitions.js';
import { markOf, marksOf, NONE, type Mark } from '../model/marks.js';
import { classOf, isBuiltIn, isClass, isObject, isType, type Class, type Type } from '../model/types.js';
import type { Finding, Problem } from '../problems/problem.js';

type ClassParts = Pick<BeanDefinition, 'class' | 'shape' | 'types' | 'marks'>;

/** A bean made by constructing a class. It has `scope` unless the class states one. */
export function classBean(
  name: string,
  description: ClassDescription,
  origin: Origin,
  scope = 'singleton',
): BeanDefinition {
  const { type, marks, shape } = description;
  // A mock takes no arguments, and none of the real bean's settings.
  const isReal = !isMock(type);
  const points = isReal ? description.parameters : NONE;
  const recipe = { kind: 'construct', class: type as Class, points, args: NONE } as const;
  if (!isReal) return definition(name, origin, recipe, { class: type, types: shape.types, marks, scope });
  return definition(name, origin, recipe, {
    class: type,
    shape,
    marks,
    scope,
    problems: checkMarks(marks, type, name, origin),
  });
}

/** A bean that exists already. It is injected, configured and initialised like any other. */
export function objectBean(name: string, value: unknown, origin: Origin, classes: Descriptions): BeanDefinition {
  const parts = instanceParts(classes.of(classOf(value)));
  return definition(name, origin, { kind: 'value', value }, isObject(value) ? parts : { ...parts, shape: undefined });
}

/** What a class says of an instance that someone else has made. Whether and when there is one is not for it to say. */
export function instanceParts({ type, shape, marks }: ClassDescription): ClassParts {
  return {
    class: type === Object || type === Function ? undefined : type,
    shape,
    types: shape.types,
    marks: marks.filter(({ role }) => role !== 'scope' && role !== 'condition' && role !== 'lazy'),
  };
}

/** The beans that a factory's `@Bean` methods make. */
export function factoryBeans(factory: BeanDefinition, classes: Descriptions): readonly BeanDefinition[] {
  if (!factory.class) return NONE;
  const methods = classes.of(factory.class).methods(isBeanMethod);
  return methods.map((method) => methodBean(factory, method, classes));
}

/** Whether a member has `@Bean`. */
export function isBeanMethod({ marks }: Member): boolean {
  return markOf(marks, 'bean') !== undefined;
}

function methodBean(factory: BeanDefinition, described: MethodDescription, classes: Descriptions): BeanDefinition {
  const { owner, member, compiled, points } = described;
  const { marks } = member;
  const { found } = owner;
  const name = (markOf(marks, 'named')?.value as string | undefined) ?? String(member.name).replace(/^#/, '');
  const place = found ? { file: found.file, line: compiled?.line ?? found.line } : {};
  const origin: Origin = { ...factory.origin, ...place, kind: 'factory' };
  const method = compiled?.line === undefined ? { owner: found, memberName: String(member.name) } : undefined;
  const result = described.result.value;
  const isStated = described.result.source === 'stated';
  const label = `${owner.type.name}.${String(member.name)}()`;
  const problems: Finding[] = [...checkMarks(marks, { name: label }, name, origin)];
  if (!isType(result) || (!isStated && (result === Object || result === Promise))) {
    const why = isStated ? `${result as string}\n` : '';
    const message = `The type of what ${label} makes is unknown. ${why}Write @Bean(TheType), or @Bean(Object) to find it by name only.`;
    problems.push({ code: 'unknown-type', message, bean: name, file: origin.file, line: origin.line, within: method });
  }
  // A subclass does not have its base's private static methods.
  const staticReceiver = member.isPrivate ? owner.type : factory.class;
  const recipe = {
    kind: 'call',
    callee: member,
    receiver: member.isStatic ? staticReceiver : undefined,
    isAsync: isAsyncFunction(member.method),
    points,
    args: NONE,
  } as const;
  const parts = resultParts(isType(result) ? result : Object, classes);
  const interfaces = result === Object ? NONE : (compiled?.implements ?? NONE);
  const types = [...new Set([...parts.types, ...implemented(marks), ...interfaces])];
  if (problems.length > 0) return definition(name, origin, { kind: 'unknown' }, { types, marks, factory, problems });
  return { ...definition(name, origin, recipe, { ...parts, types, marks, factory }), method };
}

/** What is known of a function's result from its stated type. */
export function resultParts(type: Type, classes: Descriptions): Omit<ClassParts, 'marks'> {
  if (type === Object) return { class: undefined, shape: EMPTY_SHAPE, types: NONE };
  if (!isClass(type)) return { class: undefined, shape: EMPTY_SHAPE, types: [type] };
  const { shape } = classes.of(type);
  return { class: isBuiltIn(type) ? undefined : type, shape, types: shape.types };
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
