import { showPlace } from '../problems/places.js';
import type { MemberPlace, Place, PlaceInClass } from '../problems/positions.js';
import type { Finding } from '../problems/problem.js';
import type { Form, Need } from './dependencies.js';
import { markOf, marksOf, NONE, type Mark } from './marks.js';
import type { SourceType } from './source-types.js';
import { isObject, withSupertypes, type AbstractClass, type Class, type Token, type Type } from './types.js';
import type { PropertyOptions, Setting, SettingType, Written } from './values.js';

/** Something that a bean needs: a parameter or a field. */
export interface Point extends Place, MemberPlace {
  /** As messages name it: `constructor parameter 2`, `field store`. */
  label: string;
  /** The member's name, by which a setting reaches the point. */
  key: string | undefined;
  /** Whether `key` names a field or setter, which also helps to choose a bean. */
  isMember: boolean;
  type: Type | undefined;
  /** For a collection: further types whose beans it takes. */
  subtypes: readonly Type[];
  /** What text is converted to, where that is more exact than `type`. */
  valueType: SettingType | undefined;
  name: string | undefined;
  qualifiers: readonly Mark[];
  annotations: readonly Mark[];
  form: Form;
  optional: boolean;
  /** A decorator or a list speaks of this very point, so it is certainly meant for the container. */
  isMarked: boolean;
  provider: Need['provider'];
  /** Why the type is unknown, where there is more to say than that it is. */
  fault: string | undefined;
}

/** A decorated field, setter or method. Its accessors reach `#private` members too. */
export interface Member {
  name: string | symbol;
  kind: 'field' | 'setter' | 'method';
  isStatic: boolean;
  isPrivate: boolean;
  /** A method's function, as it was declared. */
  method?: ((...args: never[]) => unknown) | undefined;
  marks: Mark[];
  /** The marks of a method's parameters, by position. */
  parameters: Mark[][];
  get(target: object): unknown;
  set(target: object, value: unknown): void;
}

/** A member to inject. */
export interface Injection {
  member: Member;
  points: readonly Point[];
  /** The field only has annotations, so it is a point only if an extension supplies one of them. */
  needsExtension: boolean;
}

/** A decorated member as the target of a setting. */
export interface StatedProperty extends Omit<PropertyOptions, 'type'> {
  place: MemberPlace;
  member: Member;
  /** The type in `@Property`. */
  stated: SettingType | undefined;
  /** The compiled or emitted type. */
  inferred: SettingType | undefined;
}

/** What a class says of its instances, with what it inherits. */
export interface Shape {
  types: readonly Type[];
  injections: readonly Injection[];
  init: readonly Member[];
  stop: readonly Member[];
  destroy: readonly Member[];
  /** Every decorated member that no subclass has overridden. */
  members: readonly Member[];
  /** The same with the static and the overridden ones, the base's first. */
  allMembers: readonly Member[];
  properties: ReadonlyMap<string, StatedProperty>;
  /** True if the object has no members but `sourceMembers`, so that planning can refuse any other key. */
  isComplete: boolean;
  /** What compiled wiring says of its members, by name. */
  sourceMembers: Readonly<Record<string, SourceType>> | undefined;
  /** The classes of its lineage that have static points. */
  statics: readonly AbstractClass[];
}

export type Condition =
  | { kind: 'profile'; profiles: readonly string[] }
  | { kind: 'property'; name: string; value: string | undefined }
  | { kind: 'bean' | 'missing-bean'; type: unknown };

/** Where a bean came from. */
export interface Origin extends Place {
  kind: 'scanned' | 'factory' | 'binding' | 'declared' | 'external' | 'override' | 'built-in';
  module?: string | undefined;
  package?: string | undefined;
}

/** How the object comes to be. */
export type Recipe =
  | Construction
  | Call
  | { kind: 'value'; value: unknown }
  | ({ kind: 'expression' } & Written)
  /** The object that the caller of `initBean` gives. */
  | { kind: 'argument' }
  /** The value that the opener of a scope gives for a token. */
  | { kind: 'scope-value'; token: Token; isOptional: boolean }
  /** Another bean's object, under a further name and type. */
  | { kind: 'link'; target: BeanDefinition }
  /** The container itself. */
  | { kind: 'container' }
  /** Stands in for a bean that could not be defined, so that its users are not reported as well. */
  | { kind: 'unknown' };

/** `new` on a class. */
export interface Construction {
  kind: 'construct';
  class: Class;
  points: readonly Point[];
  /** What a declaration gives for the first parameters. */
  args: readonly Written[];
}

/** The call of a function, or of a method. */
export interface Call {
  kind: 'call';
  callee: ((...args: never[]) => unknown) | MethodName;
  /** `this` of the call, such as a static method's class. Without one it is the bean of `factory`, if there is one. */
  receiver?: object | undefined;
  isAsync: boolean;
  points: readonly Point[];
  args: readonly Written[];
}

/** Says which method of an object is meant. A `#private` one can be reached only through its accessor. */
export type MethodName = string | symbol | Member;

/** One bean, as data. Every source of beans ends here. */
export interface BeanDefinition {
  name: string;
  origin: Origin;
  recipe: Recipe;
  /** For a `@Bean` method: where that is written. */
  method: MemberPlace | undefined;
  /** It is declared in a root that the environment has added. */
  isOutside: boolean;
  /** Its class, where that is known before it exists. */
  class: AbstractClass | undefined;
  /** Missing for an object that is taken as it is: neither injected, configured nor initialised. */
  shape: Shape | undefined;
  types: readonly Type[];
  marks: readonly Mark[];
  scope: string;
  lazy: boolean;
  primary: boolean;
  conditions: readonly Condition[];
  /** The bean whose method makes this one. */
  factory: BeanDefinition | undefined;
  /** The line that declares it, and those that the line beat. */
  declaration: Setting | undefined;
  /** The beans whose place an override has given it. */
  replaces: readonly BeanDefinition[];
  /** The bean that had this one's name before a later declaration wrapped it. */
  wraps: BeanDefinition | undefined;
  /** The bean that has taken this one's name and types. */
  wrapper: BeanDefinition | undefined;
  /** Seen only from its own module, and named `module.name`. */
  isPrivate: boolean;
  /** Reported only if the bean turns out to be wanted. */
  problems: readonly Finding[];
}

/** A definition whose scope, laziness and conditions follow from its marks. */
export function definition(
  name: string,
  origin: Origin,
  recipe: Recipe,
  parts: Partial<Pick<BeanDefinition, 'class' | 'shape' | 'types' | 'marks' | 'factory' | 'problems'>> = {},
): BeanDefinition {
  const marks = parts.marks ?? NONE;
  const conditions = marksOf(marks, 'condition');
  return {
    name,
    origin,
    recipe,
    class: parts.class,
    shape: parts.shape,
    types: withSupertypes(parts.types ?? parts.shape?.types ?? NONE),
    marks,
    scope: (markOf(marks, 'scope')?.value as string | undefined) ?? 'singleton',
    lazy: markOf(marks, 'lazy') !== undefined,
    primary: markOf(marks, 'primary') !== undefined,
    conditions: conditions.length > 0 ? conditions.map((mark) => mark.value as Condition) : NONE,
    factory: parts.factory,
    declaration: undefined,
    replaces: NONE,
    method: undefined,
    isOutside: false,
    wraps: undefined,
    wrapper: undefined,
    isPrivate: false,
    problems: parts.problems ?? NONE,
  };
}

/** The name by which a bean's own module knows it. */
export function localName({ name, origin, isPrivate }: BeanDefinition): string {
  return isPrivate ? name.slice(`${origin.module}.`.length) : name;
}

/** The parts of a problem that point at a bean. */
export function at(
  { name, origin, method }: BeanDefinition,
  place: PlaceInClass | Point = origin,
): PlaceInClass & { bean: string } {
  const { file, line } = place.file === undefined ? origin : place;
  if ('memberName' in place) return { bean: name, file, line, within: place.file === undefined ? place : undefined };
  return { bean: name, file, line, within: place === origin ? method : place.within };
}

/** The parameters of a bean's constructor or function. */
export function parametersOf({ recipe }: Pick<BeanDefinition, 'recipe'>): readonly Point[] {
  return recipe.kind === 'construct' || recipe.kind === 'call' ? recipe.points : NONE;
}

/** The parameters, and then the points of the injected members. */
export function pointsOf(bean: Pick<BeanDefinition, 'recipe' | 'shape'>): Point[] {
  return [...parametersOf(bean), ...(bean.shape?.injections.flatMap(({ points }) => points) ?? NONE)];
}

/** A declared literal or reference, or an external value that is no object. */
export function isLiteral({ recipe }: BeanDefinition): boolean {
  return recipe.kind === 'expression' || (recipe.kind === 'value' && !isObject(recipe.value));
}

/** Whether `replaceBean` may give the bean another value. */
export function isReplaceable({ origin }: BeanDefinition): boolean {
  return origin.kind === 'external' || origin.kind === 'override';
}

/** `the class Client (dist/a/client.js:3)`, and the like. */
export function describeOrigin(bean: BeanDefinition): string {
  const { origin } = bean;
  const what = {
    'built-in': 'the container',
    scanned: `the class ${bean.class?.name}`,
    factory: `a @Bean method of ${bean.factory?.class?.name}`,
    binding: 'a binding',
    declared: 'a declaration',
    external: 'an external bean',
    override: 'an override',
  }[origin.kind];
  let owner = '';
  if (origin.module) owner = ` in the module ${origin.module}`;
  else if (origin.package) owner = ` in the package ${origin.package}`;
  return origin.file ? `${what}${owner} (${showPlace(at(bean))})` : what + owner;
}

/** True for a function that is declared `async`. */
export function isAsyncFunction(value: unknown): boolean {
  return typeof value === 'function' && Reflect.get(value, Symbol.toStringTag) === 'AsyncFunction';
}

/** The name alone. */
export function nameOfMethod(method: MethodName): string | symbol {
  return typeof method === 'object' ? method.name : method;
}

/** True for `@RequiresBean` and `@RequiresMissingBean`. */
export function asksAboutBeans(condition: Condition): condition is Condition & { kind: 'bean' | 'missing-bean' } {
  return condition.kind === 'bean' || condition.kind === 'missing-bean';
}
