import { definition, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import { markOf, NONE, type Mark } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import { isToken, type Token, type Type } from '../../model/types.js';
import { Catalog, hasMarks, inListOrder } from './catalog.js';

/** What is wanted, and from where. */
export interface Query {
  type: Type;
  name?: string | undefined;
  qualifiers?: readonly Mark[] | undefined;
  /** The name of the field. */
  member?: string | undefined;
  /** The module that asks, whose private beans are in sight. */
  module?: string | undefined;
  /** The bean that asks. It is a candidate only if no other is, so that a wrapper gets what it wraps. */
  except?: BeanDefinition | undefined;
  isOptional?: boolean;
}

/** The answer to a query. */
export interface Choice {
  /** One, unless the type is missing or ambiguous. */
  candidates: readonly BeanDefinition[];
  reason: string;
  /** All that fitted, if that was several. */
  among?: readonly BeanDefinition[];
}

interface Rule {
  reason: string;
  keeps(bean: BeanDefinition, query: Query, catalog: Catalog): boolean;
}

/** Each rule narrows the candidates, unless it would leave none. These give the same answer for every point of a type. */
const RULES_OF_THE_BEAN: Rule[] = [
  { reason: 'it is private to the same module', keeps: (bean) => bean.isPrivate },
  { reason: 'it belongs to this container, not to the parent', keeps: isChildsOwn },
  {
    reason: 'it or its alias is named after the type',
    keeps: (bean, { type, module }, catalog) => catalog.namedAfter(type, module) === bean,
  },
  { reason: 'it is no literal', keeps: (bean) => bean.recipe.kind !== 'expression' },
  { reason: 'it is @Primary', keeps: (bean) => bean.primary },
  { reason: 'it has no qualifier', keeps: (bean) => !markOf(bean.marks, 'qualifier') },
  { reason: 'it is not @Secondary', keeps: (bean) => !markOf(bean.marks, 'secondary') },
];

/** These follow, and depend on the point. */
const RULES_OF_THE_POINT: Rule[] = [
  {
    reason: 'it is named like the field',
    keeps: (bean, { member, module }, catalog) => member !== undefined && catalog.named(member, module) === bean,
  },
  { reason: 'it has exactly that class', keeps: (bean, { type }) => bean.class === type },
];

/** A double for a parent's bean stands where that bean stood. */
function isChildsOwn(bean: BeanDefinition, _: Query, catalog: Catalog): boolean {
  const standsInForParents = bean.replaces.length > 0 && catalog.parent?.named(bean.name) !== undefined;
  return catalog.owns(bean) && !standsInForParents;
}

const NO_CHOICE: Choice = { candidates: NONE, reason: '' };

/** Decides which bean fits a point or a lookup. */
export class Chooser {
  /** The winners among many, where the point has no say. Finding one for each point would take quadratic time. */
  #winners = new WeakMap<Type, Choice>();
  /** Chooses among the beans that there were before the option `only` left some out. */
  #unrestricted: Chooser | undefined;
  readonly #scopeValues = { required: new Map<Token, BeanDefinition>(), optional: new Map<Token, BeanDefinition>() };

  constructor(readonly catalog: Catalog) {}

  /** To be called when the catalog has been restricted from `whole`. */
  reconsider(whole: Catalog): void {
    this.#winners = new WeakMap();
    this.#unrestricted = new Chooser(whole);
  }

  /** The beans that pass the query's name and qualifiers. */
  matching({ type, name, qualifiers = NONE, module }: Query): readonly BeanDefinition[] {
    const { catalog } = this;
    const beans = name === undefined ? catalog.ofType(type, module) : this.#named(name, type, module);
    return qualifiers.length === 0 ? beans : beans.filter((bean) => hasMarks(bean, qualifiers));
  }

  /** What a collection takes: the beans that match its type, or one of `subtypes`. */
  members(query: Query, subtypes: readonly Type[]): readonly BeanDefinition[] {
    if (subtypes.length === 0) return this.matching(query);
    const beans = [query.type, ...subtypes].flatMap((type) => this.matching({ ...query, type }));
    return [...new Set(beans)].sort(inListOrder);
  }

  /** Like `amongBeans`. A token that has a scope and no bean is given by whoever opens that scope. */
  choose(query: Query): Choice {
    const choice = this.amongBeans(query);
    const { type } = query;
    if (choice.candidates.length > 0 || query.name !== undefined || !isToken(type)) return choice;
    const { scope } = type;
    if (scope === undefined) return choice;

    const isOptional = Boolean(query.isOptional);
    const bean = remembered(this.#scopeValues[isOptional ? 'optional' : 'required'], type, () => {
      const recipe = { kind: 'scope-value', token: type, isOptional } as const;
      return { ...definition(defaultName(type.name), { kind: 'built-in' }, recipe), scope };
    });
    return { candidates: [bean], reason: `the ${scope} scope gives it` };
  }

  /** Applies the rules to the beans that match. */
  amongBeans(query: Query): Choice {
    if (this.#meansLeftOutBean(query)) return NO_CHOICE;
    const { type, except } = query;
    const isPlain = query.name === undefined && !query.qualifiers?.length && !this.catalog.hasPrivate;
    const winner = isPlain ? this.#winners.get(type) : undefined;
    if (winner && !except?.types.includes(type)) return winner;

    const among = this.matching(query);
    if (among.length < 2) {
      const reason = query.qualifiers?.length
        ? 'it is the only one with that qualifier'
        : 'it is the only one of its type';
      return { candidates: among, reason };
    }
    const others = among.filter((bean) => bean !== except);
    const start = { candidates: others, reason: 'it is the only other one of its type', among };
    const choice = this.#narrow(start, RULES_OF_THE_BEAN, query);
    const holdsForEveryPoint = isPlain && choice.candidates.length === 1 && others.length === among.length;
    if (holdsForEveryPoint) this.#winners.set(type, choice);
    return this.#narrow(choice, RULES_OF_THE_POINT, query);
  }

  #named(name: string, type: Type, module: string | undefined): readonly BeanDefinition[] {
    const bean = this.catalog.named(name, module);
    return bean && this.catalog.fits(bean, type, module) ? [bean] : NONE;
  }

  #narrow(start: Choice, rules: readonly Rule[], query: Query): Choice {
    let choice = start;
    for (const { reason, keeps } of rules) {
      if (choice.candidates.length === 1) break;
      const candidates = choice.candidates.filter((bean) => keeps(bean, query, this.catalog));
      if (candidates.length > 0) choice = { ...choice, candidates, reason };
    }
    return choice;
  }

  /** If the bean that would be chosen has been left out, another does not take its place. */
  #meansLeftOutBean(query: Query): boolean {
    const whole = this.#unrestricted;
    if (!whole) return false;
    const [meant, rival] = whole.amongBeans(query).candidates;
    return meant !== undefined && !rival && whole.catalog.owns(meant) && !this.catalog.owns(meant);
  }
}
