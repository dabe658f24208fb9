import type { Origin } from '../model/definitions.js';
import { append } from '../model/maps.js';
import { NONE } from '../model/marks.js';
import { dependenciesOf, type PlannedBean } from '../model/steps.js';
import type { AbstractClass } from '../model/types.js';
import { innermost } from '../model/wrapping.js';
import type { Problem } from '../problems/problem.js';
import { Catalog } from './choose/catalog.js';

/** One bean of a plan. */
export interface BeanInfo {
  /** The name by which lookups, references and settings files know it. */
  readonly name: string;
  /** Its further names, from declarations such as `mailer=${smtpMailer}`. */
  readonly aliases: readonly string[];
  /** Its class, if that is known before it is built. */
  readonly class: AbstractClass | undefined;
  /** `singleton`, `prototype`, `request`, or the name given to `defineScope`. */
  readonly scope: string;
  /** True if it is built at its first use, and not at the start. */
  readonly lazy: boolean;
  /** True if only its own module sees it. */
  readonly private: boolean;
  /** If a later declaration wraps it: the bean that is found in its place. */
  readonly wrappedBy?: string;
  /** For a test double: the class of the bean whose place it has. */
  readonly doubleOf?: AbstractClass;
  /** What made it a bean, such as the scan or a declaration, with the file and the line. */
  readonly origin: Readonly<Origin>;
  /** The names of the beans that it is given, directly or through providers. */
  readonly dependencies: readonly string[];
}

/** What a container would do, found without constructing anything. */
export interface Plan {
  /** Empty when the wiring is sound. */
  readonly problems: readonly Problem[];
  /** What is very likely wrong, but stops the start only under `strict`. */
  readonly warnings: readonly Problem[];
  /** What works, but is fragile. It fails nothing, not even under `strict`. */
  readonly advice: readonly Problem[];
  /** In alphabetical order, without those of a parent. */
  readonly beans: readonly BeanInfo[];
}

/** The beans of a plan, as users see them. */
export function describeBeans(beans: readonly PlannedBean[], catalog: Catalog): BeanInfo[] {
  const aliases = new Map<unknown, string[]>();
  for (const [alias, bean] of catalog.aliases) append(aliases, bean, alias.name);
  return beans.map((bean) => {
    const { definition } = bean;
    const { name, class: type, scope, lazy, isPrivate, origin } = definition;
    const [original] = origin.kind === 'override' ? definition.replaces : NONE;
    const real = original && (original.class ?? innermost(original).class);
    const dependencies = new Set([...dependenciesOf(bean)].map((dependency) => dependency.definition.name));
    return {
      name,
      aliases: aliases.get(definition) ?? [],
      class: type,
      scope,
      lazy,
      private: isPrivate,
      ...(definition.wrappedAs && { wrappedBy: definition.wrappedAs }),
      ...(real && { doubleOf: real }),
      origin: { ...origin },
      dependencies: [...dependencies],
    };
  });
}
