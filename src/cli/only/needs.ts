import type { Descriptions } from '../../describe/descriptions.js';
import type { Blueprint } from '../../model/blueprint.js';
import { asksAboutBeans, pointsOf, type BeanDefinition, type Point } from '../../model/definitions.js';
import { append } from '../../model/maps.js';
import { NONE } from '../../model/marks.js';
import { fitsPattern } from '../../model/name-patterns.js';
import { defaultName } from '../../model/names.js';
import { isBuiltIn, subtokensOf, type AbstractClass, type Type } from '../../model/types.js';
import { partsOf, type Expression } from '../../model/values.js';
import { hasMarks } from '../../plan/choose/catalog.js';
import { mayBeBlank, parseOrNothing } from '../../properties/grammar.js';

/**
 * Finds the beans that some beans can need, given the blueprint of each profile. It decides no condition and chooses no
 * candidate, since the deployment has a say in both. Beans count by their name, as they do when one replaces another.
 */
export class Needs {
  /** The names that have been reached so far. */
  readonly kept = new Set<string>();
  readonly byName = new Map<string, BeanDefinition[]>();
  readonly #byType = new Map<Type, BeanDefinition[]>();

  constructor(
    readonly blueprints: readonly Blueprint[],
    readonly classes: Descriptions,
  ) {
    for (const bean of blueprints.flatMap(({ definitions }) => definitions)) {
      if (bean.origin.kind === 'built-in') continue;
      append(this.byName, bean.name, bean);
      for (const type of bean.types) append(this.#byType, type, bean);
    }
  }

  /** Keeps these beans, and all that they can need. */
  keep(names: Iterable<string>): void {
    const waiting = new Set(names);
    for (const name of waiting) {
      const beans = this.byName.get(name);
      if (!beans || this.kept.has(name)) continue;
      this.kept.add(name);
      for (const needed of beans.flatMap((bean) => this.#neededBy(bean))) waiting.add(needed);
    }
  }

  /** Keeps what a class needs when `createBean` makes it. */
  keepFor(type: AbstractClass): void {
    const { parameters, shape, beanName } = this.classes.of(type);
    const points = [...parameters, ...shape.injections.flatMap((it) => it.points), ...this.#staticPoints(type)];
    this.keep([...this.#ofPoints(points, beanName), ...this.#ofSettings(beanName)]);
  }

  /** Keeps what the static members of a class need. */
  keepForStatics(type: AbstractClass): void {
    this.keep(this.#ofPoints(this.#staticPoints(type), ''));
  }

  #neededBy(bean: BeanDefinition): string[] {
    const { name, recipe, factory, conditions } = bean;
    const args = 'args' in recipe ? recipe.args : NONE;
    const given = new Set('points' in recipe ? recipe.points.slice(0, args.length) : NONE);
    const points = [
      ...pointsOf(bean).filter((point) => !given.has(point)),
      ...(bean.class ? this.#staticPoints(bean.class) : NONE),
    ];
    const written = recipe.kind === 'expression' ? [recipe] : args;
    const askedAbout = conditions.filter(asksAboutBeans).map(({ type }) => type as Type | string);
    return [
      ...(factory ? [factory.name] : NONE),
      ...askedAbout.flatMap((key) => (typeof key === 'string' ? key : this.#ofType(key))),
      ...this.#ofPoints(points, name),
      ...written.flatMap(({ expression }) => this.#ofExpression(expression)),
      ...this.#ofSettings(name),
    ];
  }

  #staticPoints(type: AbstractClass): Point[] {
    const owners = this.classes.of(type).shape.statics.map((owner) => this.classes.of(owner));
    return owners.flatMap(({ staticInjections }) => staticInjections.flatMap(({ points }) => points));
  }

  #ofPoints(points: readonly Point[], holder: string): string[] {
    return points.flatMap((point) => {
      const { type, subtypes, name, key, qualifiers, isMember } = point;
      if (point.form === 'assisted' || (isMember && this.#isAlwaysSet(holder, name ?? key))) return [];
      if (name !== undefined) return withOwners(name);
      if (!type || isBuiltIn(type)) return [];
      const candidates = [type, ...subtypes].flatMap((it) => this.#ofType(it, qualifiers));
      // An alias with the name of a field chooses among them.
      return isMember && key !== undefined && this.#isDeclared(key) ? [...candidates, key] : candidates;
    });
  }

  /** The beans that have a type, and those that are declared under its name. */
  #ofType(type: Type, qualifiers: Point['qualifiers'] = NONE): string[] {
    const typed = (this.#byType.get(type) ?? NONE).filter((bean) => hasMarks(bean, qualifiers));
    const namesakes = [type, ...subtokensOf(type)].map(({ name }) => defaultName(name));
    return [...typed.map(({ name }) => name), ...namesakes.filter((name) => this.#isDeclared(name))];
  }

  #isDeclared(name: string): boolean {
    return this.byName.get(name)?.some(({ origin }) => origin.kind === 'declared') ?? false;
  }

  #isAlwaysSet(bean: string, key = ''): boolean {
    return this.blueprints.every(({ settings }) => {
      const setting = settings.get(bean)?.get(key);
      return setting !== undefined && !mayBeBlank(setting.entry.value);
    });
  }

  #ofSettings(bean: string): string[] {
    const settings = this.blueprints.flatMap((it) => [...(it.settings.get(bean)?.values() ?? NONE)]);
    const entries = settings.flatMap(({ entry, beaten }) => (mayBeBlank(entry.value) ? [entry, ...beaten] : entry));
    return entries.flatMap(({ value }) => this.#ofExpression(parseOrNothing(value)));
  }

  #ofExpression(expression: Expression | undefined): string[] {
    if (!expression) return [];
    if (expression.kind === 'reference')
      return [...withOwners(expression.name), ...this.#ofExpression(expression.fallback)];
    if (expression.kind === 'beans') return expression.patterns.flatMap((pattern) => this.fitting(pattern));
    return partsOf(expression).flatMap((part) => this.#ofExpression(part));
  }

  /** The names of the beans that fit a pattern. */
  fitting(pattern: string): string[] {
    return [...this.byName.keys()].filter((name) => fitsPattern(name, pattern));
  }
}

/** `${pool.size}` may mean the bean `pool.size`, or a member of `pool`. */
function withOwners(name: string): string[] {
  return name.split('.').map((_, index, words) => words.slice(0, index + 1).join('.'));
}
