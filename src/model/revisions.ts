import type { BeanDefinition } from './definitions.js';
import { remembered } from './maps.js';

/** What is to be different about some definitions. */
export class Revision {
  readonly #changes = new Map<BeanDefinition, Partial<BeanDefinition>>();
  readonly #revised = new Map<BeanDefinition, BeanDefinition>();

  get isEmpty(): boolean {
    return this.#changes.size === 0;
  }

  /** Adds to the changes of a definition. */
  change(bean: BeanDefinition, changes: Partial<BeanDefinition>): void {
    this.#changes.set(bean, { ...this.#changes.get(bean), ...changes });
  }

  /** A definition with the changes so far, to decide on further ones. */
  preview(bean: BeanDefinition): BeanDefinition {
    return { ...bean, ...this.#changes.get(bean) };
  }

  /** The definitions with all changes made. The given ones stay as they are. */
  apply(beans: readonly BeanDefinition[]): readonly BeanDefinition[] {
    return this.isEmpty ? beans : beans.map((bean) => this.of(bean));
  }

  /** A new definition for one that has changed, or that refers to one that has. Any other is given back. */
  of(bean: BeanDefinition): BeanDefinition {
    return remembered(this.#revised, bean, () => {
      const next = this.#changes.has(bean) ? this.preview(bean) : bean;
      // A factory may be declared to wrap what it makes. Planning reports that circle.
      this.#revised.set(bean, next);
      const { factory, wraps, replaces, recipe } = next;
      const others = [factory, wraps, ...replaces, recipe.kind === 'link' ? recipe.target : undefined];
      if (others.every((other) => !other || this.of(other) === other)) return next;
      return {
        ...next,
        factory: factory && this.of(factory),
        wraps: wraps && this.of(wraps),
        replaces: this.apply(replaces),
        recipe: recipe.kind === 'link' ? { kind: 'link', target: this.of(recipe.target) } : recipe,
      };
    });
  }
}
