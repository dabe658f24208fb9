import { asksAboutBeans, describeOrigin, localName, type BeanDefinition } from '../../model/definitions.js';
import { markOf, marksOfPlace } from '../../model/marks.js';
import { needsOwnName } from '../../model/wrapping.js';
import type { LeftOut } from './catalog.js';

/**
 * Lets `mailer=Retrying(${mailer})` wrap the bean that it would otherwise replace. `ranked` are the beans of that name,
 * the strongest first. `meansOther` says that the reference finds something else, such as a parent's bean.
 */
export function wrapInTurn(ranked: readonly BeanDefinition[], meansOther: boolean, leftOut: LeftOut): void {
  const [top, ...behind] = ranked;
  if (!top) return;
  const name = localName(top);
  const chain = [top];
  let wrapper = top;
  for (const bean of behind) {
    const isWanted = !meansOther && wrapper.origin.kind === 'declared' && needsOwnName(wrapper, name);
    if (isWanted) {
      wrapper.wraps = bean;
      bean.wrapper = wrapper;
      chain.push(bean);
      wrapper = bean;
    } else if (bean.origin.kind === 'declared') {
      leftOut.set(bean, () => `it is replaced by ${top.name}, ${describeOrigin(top)}`);
    } else if (wrapper !== top && bean.origin.kind === wrapper.origin.kind) {
      // Two classes of one name are still a mistake, which is reported with the other duplicates.
      bean.wrapper = wrapper.wrapper;
      chain.push(bean);
    }
  }
  for (const bean of chain.slice(1).reverse()) handOver(bean, top.name);
}

function handOver(bean: BeanDefinition, name: string): void {
  const { wrapper } = bean;
  if (!wrapper) return;
  let depth = 1;
  for (let inner = bean.wraps; inner; inner = inner.wraps) depth++;
  bean.name = depth === 1 ? `${name} (wrapped)` : `${name} (wrapped ${depth})`;
  // Whoever wraps a bean wants it, and the wrapper would count as the other bean that it asks about.
  bean.conditions = bean.conditions.filter((condition) => !asksAboutBeans(condition));
  if (wrapper.recipe.kind !== 'expression') wrapper.types = [...new Set([...wrapper.types, ...bean.types])];
  wrapper.marks = [...wrapper.marks, ...marksOfPlace(bean.marks)];
  bean.marks = bean.marks.filter(({ role }) => role !== 'qualifier');
}

/** A wrapper lives as the bean in it does, unless its class has a scope. This comes after the `@` keys have been read. */
export function followWrappedScopes(beans: readonly BeanDefinition[]): void {
  for (const first of beans) {
    if (first.wraps) continue;
    for (let bean = first; bean.wrapper; bean = bean.wrapper) {
      const { wrapper } = bean;
      if (!markOf(wrapper.marks, 'scope')) wrapper.scope = bean.scope;
      wrapper.lazy ||= bean.lazy;
      wrapper.primary ||= bean.primary;
    }
  }
}
