import type { BeanDefinition } from './definitions.js';
import { NONE } from './marks.js';
import { partsOf, type Expression } from './values.js';

/** The name by which users know a bean: its own, or that of its outermost wrapper. */
export function publicName({ name, wrappedAs }: BeanDefinition): string {
  return wrappedAs ?? name;
}

/** A bean, and those that it wraps, the outermost first. */
export function wrapChain(bean: BeanDefinition): BeanDefinition[] {
  return bean.wraps ? [bean, ...wrapChain(bean.wraps)] : [bean];
}

/** This bean, or the first that it wraps. */
export function innermost(bean: BeanDefinition): BeanDefinition {
  return bean.wraps ? innermost(bean.wraps) : bean;
}

/** A bean's settings. Those of a name stay with the bean that had the name first, and a wrapper has none. */
export function settingsOf<T>(bean: BeanDefinition, byName: ReadonlyMap<string, T>): T | undefined {
  return bean.wraps ? undefined : byName.get(publicName(bean));
}

/** The file that a message should name for a bean's settings. */
export function settingsFileOf(bean: BeanDefinition): string {
  return `beans/${publicName(bean)}.properties`;
}

/**
 * Whether a declaration needs the bean of its own name, as `mailer=Retrying(${mailer})` does. In a literal, a reference
 * with a fallback asks for a value from outside.
 */
export function needsOwnName({ recipe }: BeanDefinition, name: string): boolean {
  const isLiteral = recipe.kind === 'expression';
  const needsIt = (expression: Expression): boolean => {
    if (expression.kind !== 'reference') return partsOf(expression).some(needsIt);
    return expression.name === name && !(isLiteral && expression.fallback);
  };
  if (isLiteral) return recipe.expression.kind === 'literal' && needsIt(recipe.expression);
  const args = recipe.kind === 'construct' || recipe.kind === 'call' ? recipe.args : NONE;
  return args.some(({ expression }) => needsIt(expression));
}
