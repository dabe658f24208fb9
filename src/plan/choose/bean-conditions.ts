import type { Blueprint } from '../../model/blueprint.js';
import { asksAboutBeans, at, isLiteral, type BeanDefinition } from '../../model/definitions.js';
import { components } from '../../model/graph.js';
import { append } from '../../model/maps.js';
import { NONE } from '../../model/marks.js';
import type { Type } from '../../model/types.js';
import { alphabetical } from '../../problems/places.js';
import type { Report } from '../../problems/problem.js';
import { Catalog } from './catalog.js';

/** One `@RequiresBean` or `@RequiresMissingBean`, and the beans that it asks about. */
interface Question {
  wantsBean: boolean;
  key: Type | string;
  subjects: readonly BeanDefinition[];
  /** An override stands for the bean, so it is there for certain. */
  hasDouble: boolean;
}

/** Whether a bean counts only if some other bean does, or does not. */
export function dependsOnBeans({ conditions, factory }: BeanDefinition): boolean {
  return conditions.some(asksAboutBeans) || (factory !== undefined && dependsOnBeans(factory));
}

/**
 * Decides each `@RequiresBean` and `@RequiresMissingBean` only when the beans that it asks about are decided, so the order
 * of files cannot matter. Beans that only require each other are left out; any other circle is a problem.
 */
export class BeanConditions {
  readonly #undecided = new Map<BeanDefinition, Question[]>();
  readonly #byName = new Map<string, BeanDefinition[]>();

  constructor(
    beans: readonly BeanDefinition[],
    readonly catalog: Catalog,
    readonly overrides: Blueprint['overrides'],
  ) {
    for (const bean of catalog.beans) append(this.#byName, bean.name, bean);
    for (const bean of beans.filter(dependsOnBeans)) this.#undecided.set(bean, this.#questionsOf(bean));
  }

  /** Adds the beans whose conditions fail to those that the catalog has left out. Gives those that cannot be decided. */
  decide(report: Report): BeanDefinition[] {
    const askedAbout = (bean: BeanDefinition): BeanDefinition[] =>
      (this.#undecided.get(bean) ?? NONE).flatMap(({ subjects }) => subjects.filter((it) => this.#undecided.has(it)));
    // Each group comes after those that it asks about, so a chain takes one pass.
    for (const group of components([...this.#undecided.keys()], askedAbout)) {
      let hasProgressed = true;
      while (hasProgressed) hasProgressed = this.#decideCertain(group) || this.#leaveOutUnfounded(group);
    }

    const circle = [...this.#undecided.keys()].sort((a, b) => alphabetical(a.name, b.name));
    const [first] = circle;
    if (!first) return circle;
    const message = `The conditions of ${circle.map((bean) => bean.name).join(', ')} depend on each other, so no choice is the right one.\nDeclare the bean that you want, or remove a @RequiresMissingBean.`;
    report({ code: 'cycle', message, ...at(first) });
    return circle;
  }

  #questionsOf(bean: BeanDefinition): Question[] {
    const own = bean.conditions.flatMap((condition): Question[] => {
      if (!asksAboutBeans(condition)) return [];
      const key = condition.type as Type | string;
      const subjects = this.#beansOf(key, bean.origin.module).filter(
        (other) => other !== bean && other.factory !== bean,
      );
      const hasDouble = this.overrides.some((override) => override.key === key);
      return [{ wantsBean: condition.kind === 'bean', key, subjects, hasDouble }];
    });
    return bean.factory ? [...own, ...this.#questionsOf(bean.factory)] : own;
  }

  #beansOf(key: Type | string, module: string | undefined): readonly BeanDefinition[] {
    const { catalog } = this;
    if (typeof key === 'string') {
      const named = catalog.named(key, module);
      return named ? (this.#byName.get(named.name) ?? [named]) : NONE;
    }
    // A subclass that is still undecided must not hide the object that is named after a class.
    const namesake = catalog.namedAfter(key, module);
    const typed = catalog.ofType(key, module);
    return namesake && !isLiteral(namesake) ? [...typed, namesake] : typed;
  }

  #isThere({ subjects, hasDouble }: Question, counts: (bean: BeanDefinition) => boolean): boolean {
    return hasDouble || subjects.some((bean) => !this.catalog.leftOut.has(bean) && counts(bean));
  }

  /** `undefined` while the answer depends on an undecided bean. */
  #holds(question: Question): boolean | undefined {
    if (this.#isThere(question, (bean) => !this.#undecided.has(bean))) return question.wantsBean;
    if (this.#isThere(question, () => true)) return undefined;
    return !question.wantsBean;
  }

  /** Tells whether any bean was decided. */
  #decideCertain(group: readonly BeanDefinition[]): boolean {
    const before = this.#undecided.size;
    for (const bean of group) {
      const questions = this.#undecided.get(bean) ?? NONE;
      const unmet = questions.find((question) => this.#holds(question) === false);
      if (unmet) this.#leaveOut(bean, unmet);
      else if (questions.every((question) => this.#holds(question))) this.#undecided.delete(bean);
    }
    return this.#undecided.size < before;
  }

  /** Leaves out the beans whose requirements only each other could meet. Tells whether there were any. */
  #leaveOutUnfounded(group: readonly BeanDefinition[]): boolean {
    const unfounded = new Set(group.filter((bean) => this.#undecided.has(bean)));
    const lackOf = (bean: BeanDefinition): Question | undefined =>
      this.#undecided
        .get(bean)
        ?.find((question) => question.wantsBean && !this.#isThere(question, (other) => !unfounded.has(other)));
    let before = Infinity;
    while (unfounded.size < before) {
      before = unfounded.size;
      for (const bean of unfounded) {
        if (!lackOf(bean)) unfounded.delete(bean);
      }
    }
    for (const bean of unfounded) {
      const lack = lackOf(bean);
      if (lack) this.#leaveOut(bean, lack);
    }
    return unfounded.size > 0;
  }

  #leaveOut(bean: BeanDefinition, { wantsBean, key }: Question): void {
    const shown = typeof key === 'string' ? `'${key}'` : key.name;
    const why = wantsBean
      ? `@RequiresBean(${shown}) does not hold, as there is no such bean`
      : `@RequiresMissingBean(${shown}) does not hold, as there is such a bean`;
    this.catalog.leftOut.set(bean, () => why);
    this.#undecided.delete(bean);
  }
}
