import type { Condition } from '../model/definitions.js';
import type { Dependency, ResolvedAll } from '../model/dependencies.js';
import { annotationNeeds, ownMark, type Mark, type Marked, type Role } from '../model/marks.js';
import { shared } from '../model/shared.js';
import { isClass, type AbstractClass, type LookupType, type Type } from '../model/types.js';
import type { PropertyOptions } from '../model/values.js';
import { misuse } from '../problems/misuse.js';
import { classOrDecorator, isBeingApplied } from './class-values.js';
import { decorate, hasDecoratorArguments } from './records.js';

/** A decorator of members and parameters, in both dialects. */
export interface MemberDecorator extends Marked {
  (target: object, key: string | symbol | undefined, detail?: number | PropertyDescriptor): void;
  (value: unknown, context: ClassMemberDecoratorContext): void;
}

/** A decorator of classes, members and parameters, in both dialects. */
export interface Decorator extends MemberDecorator {
  (target: AbstractClass, context?: ClassDecoratorContext): void;
}

/** A decorator whose empty parentheses are optional. */
export type Flag = Decorator & (() => Decorator);

/** A qualifier or annotation that takes a value: `@Genre('teacher')`. */
export type Valued<V> = (<C extends V & AbstractClass>(value: C) => Decorator & C) & Flag & ((value: V) => Decorator);

type ParametersOf<C> = C extends abstract new (...args: infer P) => unknown ? P : never;

/** `@Inject(...)`, which on a class compiles only if `A` fits the constructor. */
export interface InjectDecorator<A extends unknown[]> extends MemberDecorator {
  <C extends AbstractClass>(
    target: C & (A extends ParametersOf<C> ? unknown : { 'the constructor must take': A }),
    context?: ClassDecoratorContext,
  ): void;
}

const first = (args: unknown[]): unknown => args[0];
const list = (args: unknown[]): unknown => args;

function applying(...marks: Mark[]): Decorator {
  return Object.assign((...args: unknown[]) => decorate(marks, args), { marks });
}

/** A decorator that works bare, and with arguments that `valueOf` turns into the mark's value. */
function flexible<T>(
  marks: Mark[],
  valueOf?: (args: unknown[]) => unknown,
  takesClass: boolean | 'perhaps' = false,
): T {
  const [mark, ...rest] = marks as [Mark, ...Mark[]];
  const decorator = (...args: unknown[]): unknown => {
    const [type] = args;
    const mayBeOnClass =
      args.length === 1 && (mark.role === 'annotation' && valueOf ? isClass(type) : typeof type === 'function');
    if (mayBeOnClass && takesClass === 'perhaps' && !isBeingApplied(decorator)) {
      return classOrDecorator(type as AbstractClass, marks, [{ ...mark, value: type }]);
    }
    if ((mayBeOnClass && takesClass !== true) || hasDecoratorArguments(args)) return decorate(marks, args);
    if (args.length === 0) return applying(...marks);
    if (!valueOf) misuse('bad-decorator', `@${mark.name} takes no arguments.`);
    if (valueOf !== list) refuseUndefined(`@${mark.name}`, args);
    return applying({ ...mark, value: valueOf(args) }, ...rest);
  };
  return Object.assign(decorator, { marks }) as T;
}

/** An explicit `undefined` must not pass for no argument. In a list of types it is refused later, with its point. */
function refuseUndefined(what: string, args: readonly unknown[]): void {
  if (args.includes(undefined))
    misuse(
      'bad-decorator',
      `${what} is given undefined. If that is a constant, an import cycle has left it so: move it to a module of its own.`,
    );
}

function builtIn(role: Role, name: string, value?: unknown): Mark {
  return { role, name, id: name, value };
}

/** A decorator that always has arguments. */
function taking<A extends unknown[]>(role: Role, name: string, valueOf: (...args: A) => unknown) {
  const decorator = (...args: A): Decorator => {
    if (args.length === 0 || (hasDecoratorArguments(args) && role !== 'condition')) {
      misuse('bad-decorator', `@${name} needs an argument.`);
    }
    return applying(builtIn(role, name, valueOf(...args)));
  };
  return Object.assign(decorator, { marks: [builtIn(role, name)] } as Marked);
}

/** The names that `@scope` accepts in a settings file. */
export const scopeNames = shared('scopes', () => new Set(['singleton', 'prototype', 'request']));

/** Makes a class a bean with one instance, which is built when the container starts. */
export const Singleton = flexible<Flag>([builtIn('scope', 'Singleton', 'singleton')]);

/** Makes a class a bean of which each holder and each lookup gets a new instance. */
export const Prototype = flexible<Flag>([builtIn('scope', 'Prototype', 'prototype')]);

/** Makes a class a bean with one instance for each request, or for each call of `runInScope(RequestScoped, ...)`. */
export const RequestScoped = flexible<Flag>([builtIn('scope', 'RequestScoped', 'request')]);

/** Makes a scope of your own, to be opened with `runInScope`. Its name identifies it. */
export function defineScope(name: string): Flag {
  refuseUndefined('defineScope', [name]);
  if (['singleton', 'prototype', 'request'].includes(name)) {
    misuse('bad-argument', `The scope name ${name} is taken by a built-in scope. Choose another.`);
  }
  scopeNames.add(name);
  return flexible([{ role: 'scope', name, id: `scope ${name}`, value: name }]);
}

/**
 * On a class, gives the bean a name. On a field or a parameter, asks for the setting, bean, flat value or environment
 * variable of a name. Without an argument, a field asks for its own name.
 */
export const Named = flexible<Valued<string>>([builtIn('named', 'Named')], ([name]) =>
  name === null || typeof name === 'string'
    ? name
    : misuse('bad-decorator', '@Named takes a name as text. To ask by a class or a token, use @Inject(...).'),
);

/**
 * Asks for dependencies. On a field, it asks for the field's type, or for the dependency in its parentheses. On a
 * class or a method, it lists one dependency for each parameter.
 *
 * ```ts
 * class Report {
 *   @Inject clock!: Clock;
 *   @Inject(all(Exporter)) exporters!: Exporter[];
 * }
 * ```
 */
export const Inject = flexible<
  MemberDecorator &
    (() => Decorator) &
    (<const D extends readonly Dependency[]>(...dependencies: D) => InjectDecorator<ResolvedAll<D>>)
>([builtIn('inject', 'Inject')], list, true);

/** Lists a method's dependencies for `invoke`, without having it called at the start. */
export const Params = taking('params', 'Params', (...dependencies: Dependency[]) => dependencies);

/** Lets a field or a parameter stay empty when no bean fits it. */
export const Optional = flexible<Flag>([builtIn('optional', 'Optional')]);

/**
 * Lets a setting or a point follow `reload` and `replaceBean`. A setting is set again, an injected field looks its value up
 * at each read, and an injected setter or method is called again.
 */
export const Live = flexible<Flag>([builtIn('live', 'Live')]);

/** Lets a bean be found by these tokens or classes, as in `@Implements(Mailer)`. Subclasses inherit them. */
export const Implements = taking('implements', 'Implements', (...types: (Type | (() => Type))[]) => types);

/** Runs after injection and settings. Other beans get this one only when it has finished. */
export const PostConstruct = flexible<Flag>([builtIn('init', 'PostConstruct')]);

/** Runs once every eager bean has been initialised, dependencies first. Begin consumers, schedulers and subscriptions here. */
export const PostStart = flexible<Flag>([builtIn('start', 'PostStart')]);

/** Runs once when the container begins to stop, before requests are drained and before any bean is closed. */
export const PreStop = flexible<Flag>([builtIn('stop', 'PreStop')]);

/** Runs when the bean's container or scope closes, before its dependencies are closed. */
export const PreDestroy = flexible<Flag>([builtIn('destroy', 'PreDestroy')]);

/** Makes a class a singleton whose `@Bean` methods make further beans. */
export const Factory = flexible<Flag>([builtIn('factory', 'Factory')]);

/** Makes a method's result a bean, with the method's name. `@Bean(Object)` is found by name only. */
export const Bean = flexible<MemberDecorator & ((type?: LookupType | (() => Type)) => MemberDecorator)>(
  [builtIn('bean', 'Bean')],
  list,
  true,
);

/** Makes a bean the one that is chosen when several have the type that is asked for. */
export const Primary = flexible<Flag>([builtIn('primary', 'Primary')]);

/** Makes a bean a fallback, which is chosen only when no other bean has the type. */
export const Secondary = flexible<Flag>([builtIn('secondary', 'Secondary')]);

/** Gives a bean its place in lists such as `all(Type)`. Low numbers come first, and the default is 0. */
export const Priority = taking('priority', 'Priority', (priority: number) =>
  Number.isFinite(priority) ? priority : misuse('bad-decorator', '@Priority needs a number.'),
);

/** Has a singleton built at its first use. Its wiring is still checked at the start. */
export const Lazy = flexible<Flag>([builtIn('lazy', 'Lazy')]);

/**
 * Makes a class a bean only under some profiles. `@Profile('prod', '!test')` needs `prod` to be active, and `test` not
 * to be.
 */
export const Profile = taking('condition', 'Profile', (...profiles: string[]): Condition => {
  if (profiles.some((name) => typeof name !== 'string')) misuse('bad-decorator', '@Profile needs names of profiles.');
  return { kind: 'profile', profiles };
});

/** Makes a class a bean only if a flat value or an environment variable is set, and has `value` if you give one. */
export const RequiresProperty = taking(
  'condition',
  'RequiresProperty',
  (...args: [name: string, value?: string | number | boolean]): Condition => {
    refuseUndefined('@RequiresProperty', args);
    if (typeof args[0] !== 'string') misuse('bad-decorator', '@RequiresProperty needs the name of a value, as text.');
    return { kind: 'property', name: args[0], value: args[1]?.toString() };
  },
);

const requiring = (name: string, kind: 'bean' | 'missing-bean') =>
  taking('condition', name, (type: Type | (() => Type) | string): Condition => ({ kind, type }));

/** Makes a class a bean only if another bean has this type or name. */
export const RequiresBean = requiring('RequiresBean', 'bean');

/** Makes a class a bean only if no other bean has this type or name. */
export const RequiresMissingBean = requiring('RequiresMissingBean', 'missing-bean');

/**
 * Says more about a setting: its type, whether it is required or secret, and its schema. A field takes settings
 * without it too.
 *
 * ```ts
 * class Pool {
 *   @Property({ required: true, type: 'Duration' }) timeout!: number;
 * }
 * ```
 */
export const Property = flexible<MemberDecorator & ((options?: PropertyOptions) => MemberDecorator)>(
  [builtIn('property', 'Property')],
  first,
);

/** Makes a decorator that tells beans of one type apart: `@Fast`, or with a value `@Genre('teacher')`. */
export function qualifier<V extends string | number | boolean = never>(name: string): Valued<V> {
  return flexible([{ role: 'qualifier', name, id: Symbol(name) }], first);
}

/** How an annotation is used. */
export interface AnnotationOptions {
  /**
   * Whether its argument is a class, as in `@RepoOf(User)`. If so, it always has parentheses. Under
   * `experimentalDecorators` that call looks just like a bare annotation on the class, so state it.
   */
  takesClass?: boolean;
  /**
   * With `true`, its use on a bean is a problem unless an extension supplies or intercepts it. A text names the extension
   * that has to be there, for one that works by `beforeInit` or `afterInit`.
   */
  needsExtension?: boolean | string;
}

/** Makes a decorator that means nothing until an extension or `findAnnotatedBeans` looks for it. */
export function annotation<V = never>(name: string, options?: AnnotationOptions): Valued<V> {
  const { takesClass = 'perhaps', needsExtension } = options ?? {};
  annotationNeeds.exist ||= Boolean(needsExtension);
  return flexible(
    [{ role: 'annotation', name, id: Symbol(name), ...(needsExtension && { needsExtension }) }],
    first,
    takesClass,
  );
}

/** Makes one decorator of several: `const Service = compose(Singleton, annotation('Service'))`. */
export function compose(...decorators: Marked[]): Flag {
  const name = decorators.map((decorator) => ownMark(decorator).name).join('+');
  return flexible([{ role: 'annotation', name, id: Symbol(name) }, ...decorators.flatMap(({ marks }) => marks)]);
}
