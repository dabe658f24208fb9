import type { FlatLookup } from '../../model/blueprint.js';
import { isLiteral, localName, type BeanDefinition } from '../../model/definitions.js';
import { append, remembered } from '../../model/maps.js';
import { findMark, markOf, NONE, type Mark } from '../../model/marks.js';
import { defaultName } from '../../model/names.js';
import { Revision } from '../../model/revisions.js';
import { isBuiltIn, isToken, subtokensOf, type Type } from '../../model/types.js';
import type { Expression } from '../../model/values.js';
import { alphabetical } from '../../problems/places.js';

/** The definitions that do not count, each with the reason. That is worded only if someone asks. */
export type LeftOut = Map<BeanDefinition, () => string>;

/** Finds the definitions that count by name and by type, and knows why the others were left out. */
export class Catalog {
  /** Without aliases. */
  beans: BeanDefinition[] = [];
  /** Each declaration that is a mere second name, and the bean behind it. */
  readonly aliases = new Map<BeanDefinition, BeanDefinition>();
  /** Whether this container or a parent has a bean that is private to a module. */
  readonly hasPrivate: boolean;
  readonly #hasOutsiders: boolean;
  readonly #byName = new Map<string, BeanDefinition>();
  readonly #byType = new Map<Type, BeanDefinition[]>();
  #sorted = new WeakMap<Type, readonly BeanDefinition[]>();

  constructor(
    definitions: readonly BeanDefinition[],
    readonly leftOut: LeftOut,
    readonly flat: FlatLookup,
    readonly parent: Catalog | undefined,
  ) {
    this.hasPrivate = Boolean(parent?.hasPrivate) || definitions.some((bean) => bean.isPrivate);
    this.#hasOutsiders = parent !== undefined || definitions.some((bean) => bean.isOutside);
    for (const bean of definitions) this.#byName.set(bean.name, bean);
    this.#findAliases(definitions);
    for (const bean of definitions) {
      if (!this.aliases.has(bean)) this.#index(bean);
    }
  }

  /** A catalog with some definitions changed or added, and without those that have been left out meanwhile. */
  revised(revision: Revision, added: readonly BeanDefinition[] = NONE): Catalog {
    if (revision.isEmpty && added.length === 0) return this;
    const kept = [...this.#byName.values()].filter((bean) => !this.leftOut.has(bean));
    return new Catalog([...revision.apply(kept), ...added], this.leftOut, this.flat, this.parent);
  }

  /** The bean that has a bean's public name: itself, or the last that wraps it. */
  outermost(bean: BeanDefinition): BeanDefinition {
    if (bean.wrappedAs === undefined) return bean;
    return (this.owns(bean) ? this.#byName.get(bean.wrappedAs) : this.parent?.outermost(bean)) ?? bean;
  }

  /** Leaves out all beans but some, with their aliases. Gives a catalog that still has them all. */
  restrictTo(isKept: (bean: BeanDefinition) => boolean, reason: string): Catalog {
    const whole = new Catalog([...this.#byName.values()], this.leftOut, this.flat, this.parent);
    for (const [alias, bean] of this.aliases) {
      if (isKept(bean) || !this.owns(bean)) continue;
      this.aliases.delete(alias);
      this.#byName.delete(alias.name);
    }
    const { beans } = this;
    this.beans = [];
    this.#byType.clear();
    this.#sorted = new WeakMap();
    for (const bean of beans) {
      if (isKept(bean)) {
        this.#index(bean);
      } else {
        this.#byName.delete(bean.name);
        this.leftOut.set(bean, () => reason);
      }
    }
    return whole;
  }

  /** False for a parent's bean. */
  owns(bean: BeanDefinition): boolean {
    return this.#byName.get(bean.name) === bean;
  }

  /** The names that are in sight from outside any module, aliases too. */
  *names(): Iterable<string> {
    for (const bean of this.#byName.values()) {
      if (!bean.isPrivate && !bean.wrappedAs && bean.origin.kind !== 'built-in') yield bean.name;
    }
    for (const name of this.parent?.names() ?? NONE) {
      if (!this.#byName.has(name)) yield name;
    }
  }

  /** The bean of a name; for an alias, the bean behind it. */
  named(name: string, module?: string): BeanDefinition | undefined {
    const bean = this.#ownInSight(name, module);
    return bean ? this.#behindAlias(bean) : this.#inherited(this.parent?.named(name, module));
  }

  /** This container's bean of a full name, even a private one. */
  inspect(name: string): BeanDefinition | undefined {
    const bean = this.#byName.get(name);
    return bean && this.#behindAlias(bean);
  }

  /** The bean that someone named after a type, on purpose: `mailer=...` for `Mailer`. */
  namedAfter(type: Type, module?: string): BeanDefinition | undefined {
    const bean = this.#ownInSight(defaultName(type.name), module);
    if (!bean) return this.#inherited(this.parent?.namedAfter(type, module));
    return isNamedOnPurpose(bean) ? this.#behindAlias(bean) : undefined;
  }

  /** Every bean of a type in sight, by `@Priority` and then name. */
  ofType(type: Type, module?: string): readonly BeanDefinition[] {
    let beans = this.everyOfType(type);
    if (this.hasPrivate) beans = beans.filter((bean) => !bean.isPrivate || bean.origin.module === module);
    const subtokens = subtokensOf(type);
    if (subtokens.length > 0) {
      const named = subtokens
        .flatMap((subtoken) => this.namedAfter(subtoken, module) ?? [])
        .filter((bean) => !isLiteral(bean));
      beans = [...new Set([...beans, ...named])].sort(inListOrder);
    }
    if (beans.length > 0 && !isToken(type) && !this.#hasOutsiders) return beans;
    const namesake = this.namedAfter(type, module);
    // A class from outside a bundle cannot extend one in it, so there the name is enough.
    if (beans.length > 0 && !isToken(type) && !namesake?.isOutside) return beans;
    if (!namesake || isLiteral(namesake) || isBuiltIn(type)) return beans;
    const statesSuchType = namesake.types.some((other) => other.name === type.name);
    return statesSuchType ? beans : [...beans, namesake].sort(inListOrder);
  }

  /** Like `ofType`, with the private beans of all modules, and only those that state the type. */
  everyOfType(type: Type): readonly BeanDefinition[] {
    const own = this.#byType.get(type) ?? NONE;
    if (own.length < 2 && !this.parent) return own;
    return remembered(this.#sorted, type, () => {
      const inherited = this.parent?.everyOfType(type).filter((bean) => !this.#byName.has(bean.name)) ?? NONE;
      return [...own, ...inherited].sort(inListOrder);
    });
  }

  /** Every bean in sight from outside any module, and those that they wrap, in the order of lists. */
  inSight(): BeanDefinition[] {
    const beans = new Set([...this.names()].flatMap((name) => this.named(name) ?? []));
    for (const { wraps } of beans) {
      if (wraps && !this.aliases.has(wraps)) beans.add(wraps);
    }
    return [...beans].sort(inListOrder);
  }

  /** Whether a bean that was picked by name can serve as a type. One whose type nobody stated is believed. */
  fits(bean: BeanDefinition, type: Type, module?: string): boolean {
    if (bean.types.includes(type) || bean.recipe.kind === 'unknown') return true;
    const hasNoType = bean.types.length === 0;
    if (isToken(type)) return hasNoType || isNamedOnPurpose(bean);
    if (bean.wrappedAs)
      return hasNoType || (isNamedOnPurpose(bean) && this.namedAfter(type, module) === this.outermost(bean));
    return (hasNoType && !isLiteral(bean)) || this.ofType(type, module).includes(bean);
  }

  #behindAlias(bean: BeanDefinition): BeanDefinition {
    return this.aliases.get(bean) ?? bean;
  }

  /** A parent's bean, or the double that this container has for it. */
  #inherited(bean: BeanDefinition | undefined): BeanDefinition | undefined {
    if (!bean) return undefined;
    const own = this.#byName.get(bean.name);
    return own?.replaces.includes(bean) ? own : bean;
  }

  /** A module's private bean goes before a public one. */
  #ownInSight(name: string, module: string | undefined): BeanDefinition | undefined {
    if (module !== undefined && this.hasPrivate) {
      const hidden = this.#byName.get(`${module}.${name}`);
      if (hidden?.isPrivate) return hidden;
    }
    const bean = this.#byName.get(name);
    return bean?.isPrivate && bean.origin.module !== module ? undefined : bean;
  }

  #index(bean: BeanDefinition): void {
    this.beans.push(bean);
    // Its wrapper is found in its place.
    if (bean.wrappedAs) return;
    bean.types.forEach((type) => append(this.#byType, type, bean));
  }

  /** Aliases that go round in a circle are left as they are, for the evaluation of references to report. */
  #findAliases(definitions: readonly BeanDefinition[]): void {
    const visited = new Set<BeanDefinition>();
    for (const start of definitions) {
      if (start.recipe.kind !== 'expression') continue;
      const chain: BeanDefinition[] = [];
      let end = start;
      while (!visited.has(end)) {
        const next = this.#referredToBy(end);
        if (!next) break;
        visited.add(end);
        chain.push(end);
        end = next;
      }
      const target = this.#behindAlias(end);
      if (visited.has(target)) continue;
      for (const alias of chain) this.aliases.set(alias, target);
    }
  }

  /** The bean that a declaration is a mere reference to, also by its fallback. */
  #referredToBy(bean: BeanDefinition): BeanDefinition | undefined {
    if (bean.recipe.kind !== 'expression') return undefined;
    let expression: Expression | undefined = bean.recipe.expression;
    while (expression?.kind === 'reference') {
      const { name, isOptional } = expression;
      const own = this.#ownInSight(name, name === localName(bean) ? undefined : bean.origin.module);
      const target = own && own !== bean ? own : this.parent?.named(name);
      const flat = this.flat.find(name) ?? (isOptional ? this.flat.inFile(name) : undefined);
      if (target || (flat && !(isOptional && String(flat.value).trim() === ''))) return target;
      expression = expression.fallback;
    }
    return undefined;
  }
}

/** Named by a declaration, a binding or the caller, as opposed to found by the scan. */
function isNamedOnPurpose({ origin, replaces: [original] }: BeanDefinition): boolean {
  const isDouble = origin.kind === 'override' && origin.file === undefined;
  if (original && isDouble) return isNamedOnPurpose(original);
  return origin.kind !== 'scanned' && origin.kind !== 'factory' && origin.kind !== 'built-in';
}

/** Whether a bean carries all of these marks. */
export function hasMarks(bean: BeanDefinition, marks: readonly Mark[]): boolean {
  return marks.every((mark) => findMark(bean.marks, mark));
}

function priorityOf(bean: BeanDefinition): number {
  return (markOf(bean.marks, 'priority')?.value as number | undefined) ?? 0;
}

/** By `@Priority`, and then by name. */
export function inListOrder(a: BeanDefinition, b: BeanDefinition): number {
  return priorityOf(a) - priorityOf(b) || alphabetical(a.name, b.name);
}
