import { asksAboutBeans, describeOrigin, localName, type BeanDefinition } from '../../model/definitions.js';
import { markOf, marksOfPlace } from '../../model/marks.js';
import { Revision } from '../../model/revisions.js';
import { needsOwnName, wrapChain } from '../../model/wrapping.js';
import type { LeftOut } from './catalog.js';

/**
 * Lets `mailer=Retrying(${mailer})` wrap the bean that it would otherwise replace. `ranked` are the beans of that name,
 * the strongest first. `meansOther` says that the reference finds something else, such as a parent's bean.
 */
export function wrapInTurn(
  ranked: readonly BeanDefinition[],
  meansOther: boolean,
  leftOut: LeftOut,
  revision: Revision,
): void {
  const [top, ...behind] = ranked;
  if (!top) return;
  const name = localName(top);
  const chain = [top];
  const namesakes: BeanDefinition[] = [];
  for (const bean of behind) {
    const last: BeanDefinition = chain.at(-1) ?? top;
    if (!meansOther && last.origin.kind === 'declared' && needsOwnName(last, name)) chain.push(bean);
    else if (bean.origin.kind === 'declared')
      leftOut.set(bean, () => `it is replaced by ${top.name}, ${describeOrigin(top)}`);
    else if (last !== top && bean.origin.kind === last.origin.kind) namesakes.push(bean);
  }
  chain.reverse().forEach((bean, index) => {
    const wrapper = chain[index + 1];
    if (!wrapper) return;
    revision.change(bean, { name: `${top.name} (wrapped${index > 0 ? ` ${index + 1}` : ''})`, wrappedAs: top.name });
    handOver(bean, wrapper, revision);
  });
  // Two classes of one name are still a mistake, which is reported with the other duplicates.
  for (const bean of namesakes) revision.change(bean, { name: `${top.name} (wrapped)`, wrappedAs: top.name });
}

function handOver(bean: BeanDefinition, wrapper: BeanDefinition, revision: Revision): void {
  const { types, marks, conditions } = revision.preview(bean);
  revision.change(wrapper, {
    wraps: bean,
    types: wrapper.recipe.kind === 'expression' ? wrapper.types : [...new Set([...wrapper.types, ...types])],
    marks: [...wrapper.marks, ...marksOfPlace(marks)],
  });
  revision.change(bean, {
    // Whoever wraps a bean wants it, and the wrapper would count as the other bean that it asks about.
    conditions: conditions.filter((condition) => !asksAboutBeans(condition)),
    marks: marks.filter(({ role }) => role !== 'qualifier'),
  });
}

/** A wrapper lives as the bean in it does, unless its class has a scope. This comes after the `@` keys have been read. */
export function followWrappedScopes(beans: readonly BeanDefinition[], revision: Revision): void {
  for (const outermost of beans.filter((bean) => bean.wraps && !bean.wrappedAs)) {
    for (const wrapper of wrapChain(outermost).reverse()) {
      if (!wrapper.wraps) continue;
      const { scope, lazy, primary } = revision.preview(wrapper.wraps);
      revision.change(wrapper, {
        scope: markOf(wrapper.marks, 'scope') ? wrapper.scope : scope,
        lazy: wrapper.lazy || lazy,
        primary: wrapper.primary || primary,
      });
    }
  }
}
