import type { FlatValue } from '../../model/blueprint.js';
import { localName, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { Expression, Reference, Setting, Written } from '../../model/values.js';
import { Findings } from '../../problems/findings.js';
import { Secrets } from '../../problems/secrets.js';
import { refusal } from '../../properties/complaints.js';
import { parseOrNothing, parseValue } from '../../properties/grammar.js';
import { Catalog } from '../choose/catalog.js';
import { BeanMembers, type MemberPath } from './bean-members.js';
import { BeanSettings, type WrittenValue } from './bean-settings.js';
import { FAILED } from './values.js';

/** What a name stands for. A bean that is declared as a literal is both a bean and a written value. */
export type Found =
  | { kind: 'setting'; written: WrittenValue }
  | { kind: 'literal'; written: WrittenValue; bean: BeanDefinition }
  | { kind: 'bean'; bean: BeanDefinition }
  | { kind: 'flat'; flat: FlatValue }
  | { kind: 'member'; of: Found; member: MemberPath };

/** The written value that has to be evaluated before what a name has found can be used. */
export function writtenIn(found: Found): WrittenValue | undefined {
  if (found.kind === 'member') return writtenIn(found.of);
  return 'written' in found ? found.written : undefined;
}

/** Finds what the names in written values mean, and parses each of those values once. */
export class References {
  readonly #declarations = new Map<BeanDefinition, WrittenValue>();

  constructor(
    readonly catalog: Catalog,
    readonly members: BeanMembers,
    readonly findings: Findings,
    readonly secrets: Secrets,
    readonly parent: References | undefined,
  ) {}

  /** One of the bean's other settings, a bean, a flat value, or else a member of a bean. */
  meaningOf({ name, fallback }: Reference, { settings, entry, isDeclaration }: WrittenValue): Found | undefined {
    const setting = settings.byKey.get(name);
    const namesItself = !isDeclaration && name === entry.key;
    if (setting && !namesItself) {
      settings.referredTo.add(name);
      return { kind: 'setting', written: this.ofSetting(settings, setting) };
    }
    const { bean } = settings;
    const named = isDeclaration ? this.#beanBehind(name, bean) : this.catalog.named(name, bean.origin.module);
    return this.#find(name, named) ?? (fallback ? undefined : this.#member(name, bean));
  }

  /** What a `@Named` point finds behind its bean's settings. Being optional is like having a fallback. */
  meaningOfPoint(name: string, holder: BeanDefinition, isOptional: boolean): Found | undefined {
    return this.#find(name, this.#beanBehind(name, holder)) ?? (isOptional ? undefined : this.#member(name, holder));
  }

  /** A setting, parsed. */
  ofSetting(settings: BeanSettings, setting: Setting): WrittenValue {
    const { entry } = setting;
    return remembered(settings.parsed, entry.key, () => {
      try {
        return { expression: parseSetting(setting), entry, settings, isDeclaration: false, value: undefined };
      } catch (error) {
        this.findings.report(refusal(settings.sourceOf(entry), error, this.secrets.isSecret(entry)));
        return { expression: { kind: 'text', text: '' }, entry, settings, isDeclaration: false, value: FAILED };
      }
    });
  }

  /** A declared literal. A parent's has been evaluated by the parent, which sees other beans. */
  ofDeclaration(bean: BeanDefinition, written: Written): WrittenValue {
    if (this.parent && !this.catalog.owns(bean)) return this.parent.ofDeclaration(bean, written);
    return remembered(this.#declarations, bean, () => {
      const { expression, entry } = written;
      return { expression, entry, settings: new BeanSettings(bean), isDeclaration: true, value: undefined };
    });
  }

  /** The bean of a name. A bean that names itself reads what is behind it, if anything is. */
  #beanBehind(name: string, asker: BeanDefinition): BeanDefinition | undefined {
    const { catalog } = this;
    const bean = catalog.named(name, asker.origin.module);
    if (bean !== catalog.outermost(asker) || name !== localName(bean)) return bean;
    const wrapped = asker.wraps && catalog.inspect(asker.wraps.name);
    const behind = wrapped ?? (asker.isPrivate ? catalog.named(name) : catalog.parent?.named(name));
    if (behind) return behind;
    const meansFlatValue = asker.recipe.kind === 'expression' || catalog.flat.find(name) !== undefined;
    return meansFlatValue ? undefined : bean;
  }

  #find(name: string, bean: BeanDefinition | undefined): Found | undefined {
    if (bean) return this.#ofBean(bean);
    const flat = this.catalog.flat.find(name);
    return flat && { kind: 'flat', flat };
  }

  #ofBean(bean: BeanDefinition): Found {
    if (bean.recipe.kind !== 'expression') return { kind: 'bean', bean };
    return { kind: 'literal', bean, written: this.ofDeclaration(bean, bean.recipe) };
  }

  #member(name: string, asker: BeanDefinition): Found | undefined {
    const member = this.members.find(name, asker);
    return member && { kind: 'member', of: this.#ofBean(member.bean), member };
  }
}

/** A variable's text is not parsed. The line that it has beaten is, for its type. */
function parseSetting({ entry, beaten }: Setting): Expression {
  if (entry.variable === undefined) return parseValue(entry.value);
  const line = beaten.findLast(({ variable }) => variable === undefined);
  return { kind: 'outside', text: entry.value, replaced: line && parseOrNothing(line.value) };
}
