import type { Origin } from '../model/definitions.js';
import { append } from '../model/names.js';
import type { AbstractClass } from '../model/types.js';
import type { Problem } from '../problems/error.js';
import type { Planner } from './planner.js';
import { beansIn } from './steps.js';

/** One bean of a plan. */
export interface BeanInfo {
  readonly name: string;
  readonly aliases: readonly string[];
  /** Its class, if that is known before it is built. */
  readonly class: AbstractClass | undefined;
  /** `singleton`, `prototype`, `request`, or the name given to `defineScope`. */
  readonly scope: string;
  readonly lazy: boolean;
  /** True if only its own module sees it. */
  readonly private: boolean;
  readonly origin: Readonly<Origin>;
  /** The names of the beans that it is given, directly or through providers. */
  readonly dependencies: readonly string[];
}

/** What a container would do, found without constructing anything. */
export interface Plan {
  /** Empty when the wiring is sound. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Problem[];
  /** In alphabetical order, without those of a parent. */
  readonly beans: readonly BeanInfo[];
}

export function describeBeans({ beans, catalog }: Planner): BeanInfo[] {
  const aliases = new Map<unknown, string[]>();
  for (const [alias, bean] of catalog.aliases) append(aliases, bean, alias.name);
  return beans.map(({ definition, inputs }) => {
    const { name, class: type, scope, lazy, isPrivate, origin } = definition;
    const dependencies = new Set(
      inputs.flatMap((input) => [...beansIn(input).keys()].map((bean) => bean.definition.name)),
    );
    return {
      name,
      aliases: aliases.get(definition) ?? [],
      class: type,
      scope,
      lazy,
      private: isPrivate,
      origin: { ...origin },
      dependencies: [...dependencies],
    };
  });
}
