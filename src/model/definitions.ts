import { showPlace } from '../problems/places.js';
import type { MemberPlace, Place, PlaceInClass } from '../problems/positions.js';
import type { Finding } from '../problems/problem.js';
import type { Form, Need } from './dependencies.js';
import { markOf, marksOf, NONE, type Mark } from './marks.js';
import type { Fact, FactSource, SourceType } from './source-types.js';
import { isObject, withSupertypes, type AbstractClass, type Class, type Token, type Type } from './types.js';
import type { PropertyOptions, Setting, SettingType, Written } from './values.js';

/** Something that a bean needs: a parameter or a field. */
export interface Point extends Place, MemberPlace {
  /** As messages name it: `constructor parameter 2`, `field store`. */
  readonly label: string;
  /** The member's name, by which a setting reaches the point. */
  readonly key: string | undefined;
  /** Whether `key` names a field or setter, which also helps to choose a bean. */
  readonly isMember: boolean;
  readonly type: Type | undefined;
  readonly typeSource: FactSource;
  /** Its type is given by an arrow function, and so does not depend on the order of loading. */
  readonly isDeferred: boolean;
  /** For a collection: further types whose beans it takes. */
  readonly subtypes: readonly Type[];
  /** What text is converted to, where that is more exact than `type`. */
  readonly valueType: SettingType | undefined;
  readonly name: string | undefined;
  readonly qualifiers: readonly Mark[];
  readonly annotations: readonly Mark[];
  readonly form: Form;
  readonly optional: boolean;
  /** A decorator or a list speaks of this very point, so it is certainly meant for the container. */
  readonly isMarked: boolean;
  readonly provider: Need['provider'];
  /** Why the type is unknown, where there is more to say than that it is. */
  readonly fault: string | undefined;
}

/** A decorated field, setter or method. Its accessors reach `#private` members too. */
export interface Member {
  readonly name: string | symbol;
  readonly kind: 'field' | 'setter' | 'method';
  readonly isStatic: boolean;
  readonly isPrivate: boolean;
  /** A method's function, as it was declared. */
  readonly method?: ((...args: never[]) => unknown) | undefined;
  readonly marks: readonly Mark[];
  /** The marks of a method's parameters, by position. */
  readonly parameters: readonly (readonly Mark[])[];
  get(target: object): unknown;
  set(target: object, value: unknown): void;
}

/** A member to inject. */
export interface Injection {
  readonly member: Member;
  readonly points: readonly Point[];
  /** The field only has annotations, so it is a point only if an extension supplies one of them. */
  readonly needsExtension: boolean;
}

/** A decorated member as the target of a setting. */
export interface StatedProperty extends Omit<PropertyOptions, 'type'> {
  readonly place: MemberPlace;
  readonly member: Member;
  readonly type: Fact<SettingType> | undefined;
}

/** What a class says of its instances, with what it inherits. */
export interface Shape {
  readonly types: readonly Type[];
  readonly injections: readonly Injection[];
  readonly init: readonly Member[];
  readonly start: readonly Member[];
  readonly stop: readonly Member[];
  readonly destroy: readonly Member[];
  /** Every decorated member that no subclass has overridden. */
  readonly members: readonly Member[];
  /** The same with the static and the overridden ones, the base's first. */
  readonly allMembers: readonly Member[];
  readonly properties: ReadonlyMap<string, StatedProperty>;
  /** What compiled wiring says of its members, by name. The class has no others. */
  readonly sourceMembers: Readonly<Record<string, SourceType>> | undefined;
  /** The classes of its lineage that have static points. */
  readonly statics: readonly AbstractClass[];
}

export type Condition =
  | { kind: 'profile'; profiles: readonly string[] }
  | { kind: 'property'; name: string; value: string | undefined }
  | { kind: 'bean' | 'missing-bean'; type: unknown }
  /** Of a bean that is known not to be there. */
  | { kind: 'unmet'; why: string };

/** Where a bean came from. */
export interface Origin extends Place {
  readonly kind: 'scanned' | 'factory' | 'binding' | 'declared' | 'external' | 'override' | 'built-in';
  readonly module?: string | undefined;
  readonly package?: string | undefined;
}

/** How the object comes to be. */
export type Recipe =
  | Construction
  | Call
  | { kind: 'value'; value: unknown }
  | ({ kind: 'expression' } & Written)
  /** What the option `mock` gives, which is taken as it is. */
  | { kind: 'mock'; make(): unknown }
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
  readonly kind: 'construct';
  readonly class: Class;
  readonly points: readonly Point[];
  /** What a declaration gives for the first parameters. */
  readonly args: readonly Written[];
}

/** The call of a function, or of a method. */
export interface Call {
  readonly kind: 'call';
  readonly callee: ((...args: never[]) => unknown) | MethodName;
  /** `this` of the call, such as a static method's class. Without one it is the bean of `factory`, if there is one. */
  readonly receiver?: object | undefined;
  readonly isAsync: boolean;
  readonly points: readonly Point[];
  readonly args: readonly Written[];
}

/** Says which method of an object is meant. A `#private` one can be reached only through its accessor. */
export type MethodName = string | symbol | Member;

/** One bean, as data. Every source of beans ends here. */
export interface BeanDefinition {
  readonly name: string;
  readonly origin: Origin;
  readonly recipe: Recipe;
  /** For a `@Bean` method: where that is written. */
  readonly method: MemberPlace | undefined;
  /** It is declared in a root that the environment has added. */
  readonly isOutside: boolean;
  /** Its class, where that is known before it exists. */
  readonly class: AbstractClass | undefined;
  /** Missing for an object that is taken as it is: neither injected, configured nor initialised. */
  readonly shape: Shape | undefined;
  readonly types: readonly Type[];
  readonly marks: readonly Mark[];
  readonly scope: string;
  readonly lazy: boolean;
  readonly primary: boolean;
  readonly conditions: readonly Condition[];
  /** The bean whose method makes this one. */
  readonly factory: BeanDefinition | undefined;
  /** The line that declares it, and those that the line beat. */
  readonly declaration: Setting | undefined;
  /** The beans whose place an override has given it. */
  readonly replaces: readonly BeanDefinition[];
  /** The bean that had this one's name before a later declaration wrapped it. */
  readonly wraps: BeanDefinition | undefined;
  /** If it is wrapped: the name that it had, which its outermost wrapper has now, with its types. */
  readonly wrappedAs: string | undefined;
  /** Seen only from its own module, and named `module.name`. */
  readonly isPrivate: boolean;
  /** Reported only if the bean turns out to be wanted. */
  readonly problems: readonly Finding[];
}

/** A definition whose scope, laziness and conditions follow from its marks. */
export function definition(
  name: string,
  origin: Origin,
  recipe: Recipe,
  parts: Partial<Pick<BeanDefinition, 'class' | 'shape' | 'types' | 'marks' | 'scope' | 'factory' | 'problems'>> = {},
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
    scope: (markOf(marks, 'scope')?.value as string | undefined) ?? parts.scope ?? 'singleton',
    lazy: markOf(marks, 'lazy') !== undefined,
    primary: markOf(marks, 'primary') !== undefined,
    conditions: conditions.length > 0 ? conditions.map((mark) => mark.value as Condition) : NONE,
    factory: parts.factory,
    declaration: undefined,
    replaces: NONE,
    method: undefined,
    isOutside: false,
    wraps: undefined,
    wrappedAs: undefined,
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

/** True for a `#private` member, which only its accessors reach. */
export function isPrivateMember(member: MethodName): member is Member & { readonly isPrivate: true } {
  return typeof member === 'object' && member.isPrivate;
}
