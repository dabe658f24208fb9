import { localName, type BeanDefinition } from '../model/definitions.js';
import { findMark, markOf, NONE, type Mark } from '../model/marks.js';
import { alphabetical, append, defaultName } from '../model/names.js';
import { isBuiltIn, isObject, isToken, type Type } from '../model/types.js';
import type { Expression } from '../model/values.js';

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
}

export interface Choice {
  /** One, unless the type is missing or ambiguous. */
  candidates: readonly BeanDefinition[];
  reason: string;
  /** All that fitted, if that was several. */
  among?: readonly BeanDefinition[];
}

type Rule = [reason: string, keeps: (bean: BeanDefinition, query: Query, catalog: Catalog) => boolean];

/** Each narrows the candidates, unless it would leave none. */
const RULES: Rule[] = [
  ['it is private to the same module', (bean) => bean.isPrivate],
  [
    'it belongs to this container, not to the parent',
    (bean, _, catalog) => catalog.owns(bean) && (bean.replaces.length === 0 || !catalog.parent?.named(bean.name)),
  ],
  ['it is named after the type', (bean, { type, module }, catalog) => catalog.namedAfter(type, module) === bean],
  ['it is @Primary', (bean) => bean.primary],
  ['it has no qualifier', (bean) => !markOf(bean.marks, 'qualifier')],
  ['it is not @Secondary', (bean) => !markOf(bean.marks, 'secondary')],
  [
    'it is named like the field',
    (bean, { member, module }, catalog) => member !== undefined && catalog.named(member, module) === bean,
  ],
  ['it has exactly that class', (bean, { type }) => bean.class === type],
];

/** So many of the rules come before the first that looks at the point. */
const RULES_OF_THE_BEAN = RULES.length - 2;

/** Finds definitions by name and by type. */
export class Catalog {
  /** Without aliases. */
  beans: BeanDefinition[] = [];
  /** Each declaration that is a mere second name, and the bean behind it. */
  readonly aliases = new Map<BeanDefinition, BeanDefinition>();
  readonly #byName = new Map<string, BeanDefinition>();
  readonly #byType = new Map<Type, BeanDefinition[]>();
  readonly #sorted = new WeakMap<Type, readonly BeanDefinition[]>();
  /** The winners among many, where the point has no say. Finding one for each point would take quadratic time. */
  #winners = new WeakMap<Type, Choice>();
  /** What this catalog was restricted from. */
  #whole: Catalog | undefined;
  #hasPrivate = false;

  constructor(
    definitions: readonly BeanDefinition[],
    isFlat: (name: string) => boolean,
    readonly parent?: Catalog,
  ) {
    this.#hasPrivate = parent !== undefined && parent.#hasPrivate;
    for (const bean of definitions) this.#byName.set(bean.name, bean);
    this.#findAliases(definitions, isFlat);
    for (const bean of definitions) if (!this.aliases.has(bean)) this.#index(bean);
  }

  add(bean: BeanDefinition): void {
    this.#byName.set(bean.name, bean);
    this.#index(bean);
    for (const type of bean.types) this.#sorted.delete(type);
    this.#winners = new WeakMap();
  }

  /** The same catalog with some beans only. */
  restrictedTo(keep: (bean: BeanDefinition) => boolean): Catalog {
    const catalog = new Catalog(this.beans.filter(keep), () => false, this.parent);
    catalog.#whole = this;
    for (const [alias, bean] of this.aliases) {
      if (!keep(bean) && this.owns(bean)) continue;
      catalog.aliases.set(alias, bean);
      catalog.#byName.set(alias.name, alias);
    }
    return catalog;
  }

  owns(bean: BeanDefinition): boolean {
    return this.#byName.get(bean.name) === bean;
  }

  /** The names that are in sight from outside any module, aliases too. */
  *names(): Iterable<string> {
    for (const bean of this.#byName.values()) if (!bean.isPrivate && bean.origin.kind !== 'built-in') yield bean.name;
    for (const name of this.parent?.names() ?? NONE) if (!this.#byName.has(name)) yield name;
  }

  /** The bean of a name; for an alias, the bean behind it. */
  named(name: string, module?: string): BeanDefinition | undefined {
    const bean = this.#entry(name, module);
    return bean ? (this.aliases.get(bean) ?? bean) : this.#inherited(this.parent?.named(name, module));
  }

  /** The bean of a full name, even a private one. */
  inspect(name: string): BeanDefinition | undefined {
    const bean = this.#byName.get(name);
    return bean && (this.aliases.get(bean) ?? bean);
  }

  /** The bean that someone named after a type, on purpose: `mailer=...` for `Mailer`. */
  namedAfter(type: Type, module?: string): BeanDefinition | undefined {
    const bean = this.#entry(defaultName(type.name), module);
    if (!bean) return this.#inherited(this.parent?.namedAfter(type, module));
    return isFound(bean) ? undefined : (this.aliases.get(bean) ?? bean);
  }

  /** Every bean of a type in sight, by `@Priority` and then name. */
  ofType(type: Type, module?: string): readonly BeanDefinition[] {
    let beans = this.everyOfType(type);
    if (this.#hasPrivate) beans = beans.filter((bean) => !bean.isPrivate || bean.origin.module === module);
    if (beans.length > 0 && !isToken(type)) return beans;
    const adopted = this.namedAfter(type, module);
    const counts =
      adopted && !isLiteral(adopted) && !isBuiltIn(type) && !adopted.types.some((it) => it.name === type.name);
    return counts ? [...beans, adopted].sort(inListOrder) : beans;
  }

  /** Like `ofType`, with the private beans of all modules, and only those that state the type. */
  everyOfType(type: Type): readonly BeanDefinition[] {
    const own = this.#byType.get(type) ?? NONE;
    if (own.length < 2 && !this.parent) return own;
    let sorted = this.#sorted.get(type);
    if (!sorted) {
      const inherited = this.parent?.everyOfType(type).filter((bean) => !this.#byName.has(bean.name)) ?? NONE;
      this.#sorted.set(type, (sorted = [...own, ...inherited].sort(inListOrder)));
    }
    return sorted;
  }

  /** Whether a bean that was picked by name can serve as a type. One whose type nobody stated is believed. */
  fits(bean: BeanDefinition, type: Type, module?: string): boolean {
    if (bean.types.includes(type) || bean.recipe.kind === 'unknown') return true;
    if (isToken(type)) return !isFound(bean) || bean.types.length === 0;
    return (bean.types.length === 0 && !isLiteral(bean)) || this.ofType(type, module).includes(bean);
  }

  /** The beans that pass the query's name and qualifiers. */
  matching({ type, name, qualifiers = NONE, module }: Query): readonly BeanDefinition[] {
    const named = name === undefined ? undefined : this.named(name, module);
    const beans =
      name === undefined ? this.ofType(type, module) : named && this.fits(named, type, module) ? [named] : NONE;
    return qualifiers.length === 0 ? beans : beans.filter((bean) => qualifiers.every((it) => findMark(bean.marks, it)));
  }

  choose(query: Query): Choice {
    // If the bean that would be chosen has been left out, another does not take its place.
    const [meant, rival] = this.#whole?.choose(query).candidates ?? NONE;
    if (meant && !rival && this.#whole!.owns(meant) && !this.owns(meant)) return { candidates: NONE, reason: '' };
    const isPlain = query.name === undefined && !query.qualifiers?.length && !this.#hasPrivate;
    const known = isPlain ? this.#winners.get(query.type) : undefined;
    if (known && !(query.except && query.except.types.includes(query.type))) return known;
    const among = this.matching(query);
    let candidates = among;
    let reason = query.qualifiers?.length ? 'it is the only one with that qualifier' : 'it is the only one of its type';
    if (candidates.length < 2) return { candidates, reason };
    if (query.except && candidates.includes(query.except)) {
      candidates = candidates.filter((bean) => bean !== query.except);
      reason = 'it is the only other one of its type';
    }
    let applied = 0;
    for (const [why, keeps] of RULES) {
      if (candidates.length === 1) break;
      applied++;
      const kept = candidates.filter((bean) => keeps(bean, query, this));
      if (kept.length > 0) [candidates, reason] = [kept, why];
    }
    const choice = { candidates, reason, among };
    if (isPlain && applied <= RULES_OF_THE_BEAN && !among.includes(query.except!))
      this.#winners.set(query.type, choice);
    return choice;
  }

  /** A parent's bean, or the double that this container has for it. */
  #inherited(bean: BeanDefinition | undefined): BeanDefinition | undefined {
    const own = bean && this.#byName.get(bean.name);
    return own?.replaces.includes(bean!) ? own : bean;
  }

  #entry(name: string, module: string | undefined): BeanDefinition | undefined {
    const own = module === undefined || !this.#hasPrivate ? undefined : this.#byName.get(`${module}.${name}`);
    const bean = own?.isPrivate ? own : this.#byName.get(name);
    return bean?.isPrivate && bean.origin.module !== module ? undefined : bean;
  }

  #index(bean: BeanDefinition): void {
    this.beans.push(bean);
    for (const type of bean.types) append(this.#byType, type, bean);
  }

  /** Aliases that go round in a circle are left as they are, for the evaluation of references to report. */
  #findAliases(definitions: readonly BeanDefinition[], isFlat: (name: string) => boolean): void {
    this.#hasPrivate ||= definitions.some((bean) => bean.isPrivate);
    const targetOf = (bean: BeanDefinition): BeanDefinition | undefined => {
      let expression: Expression | undefined = bean.recipe.kind === 'expression' ? bean.recipe.expression : undefined;
      for (; expression?.kind === 'reference'; expression = expression.fallback) {
        const { name } = expression;
        const own = this.#entry(name, name === localName(bean) ? undefined : bean.origin.module);
        const target = own && own !== bean ? own : this.parent?.named(name);
        if (target || isFlat(name)) return target;
      }
      return undefined;
    };
    const visited = new Set<BeanDefinition>();
    for (const start of definitions) {
      if (start.recipe.kind !== 'expression') continue;
      const chain: BeanDefinition[] = [];
      let end = start;
      for (let next; !visited.has(end) && (next = targetOf(end)); end = next) chain.push((visited.add(end), end));
      const target = this.aliases.get(end) ?? end;
      if (!visited.has(target)) for (const alias of chain) this.aliases.set(alias, target);
    }
  }
}

/** Found by the scan, as opposed to named by someone on purpose. */
function isFound({ origin, replaces: [original] }: BeanDefinition): boolean {
  if (original && origin.kind === 'override' && origin.file === undefined) return isFound(original);
  return origin.kind === 'scanned' || origin.kind === 'factory' || origin.kind === 'built-in';
}

export function isLiteral({ recipe }: BeanDefinition): boolean {
  return recipe.kind === 'expression' || (recipe.kind === 'value' && !isObject(recipe.value));
}

export function inListOrder(a: BeanDefinition, b: BeanDefinition): number {
  const priority = (bean: BeanDefinition): number => (markOf(bean.marks, 'priority')?.value as number | undefined) ?? 0;
  return priority(a) - priority(b) || alphabetical(a.name, b.name);
}
