import type { FlatValue } from '../../model/blueprint.js';
import { localName, type BeanDefinition } from '../../model/definitions.js';
import { remembered } from '../../model/maps.js';
import type { Expression, Reference, Setting, Written } from '../../model/values.js';
import { Findings } from '../../problems/findings.js';
import { Secrets } from '../../problems/secrets.js';
import { refusal } from '../../properties/complaints.js';
import { isCollection, parseOrNothing, parseValue } from '../../properties/grammar.js';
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

  /** One of the bean's other settings, a bean, a flat value, or else what only a reference without a fallback finds. */
  meaningOf(reference: Reference, written: WrittenValue): Found | undefined {
    const { name, fallback, isOptional } = reference;
    const { flat } = this.catalog;
    if (!isOptional) return this.#named(name, written) ?? this.#further(name, fallback, written.settings.bean);
    // A name may itself end in a question mark.
    const found = this.#named(`${name}?`, written) ?? this.#named(name, written);
    if (found && !(found.kind === 'flat' && isBlank(found.flat.value))) return found;
    return ofFlat(flat.inFile(name) ?? (isPlain(fallback) ? undefined : flat.branch(name))) ?? found;
  }

  /** What a `@Named` point finds behind its bean's settings. Being optional is like having a fallback. */
  meaningOfPoint(name: string, holder: BeanDefinition, isOptional: boolean): Found | undefined {
    const found = this.#find(name, this.#beanBehind(name, holder));
    return found ?? (isOptional ? undefined : this.#further(name, undefined, holder));
  }

  #named(name: string, { settings, entry, isDeclaration }: WrittenValue): Found | undefined {
    const setting = settings.byKey.get(name);
    const namesItself = !isDeclaration && name === entry.key;
    if (setting && !namesItself) {
      settings.referredTo.add(name);
      return { kind: 'setting', written: this.ofSetting(settings, setting) };
    }
    const { bean } = settings;
    return this.#find(
      name,
      isDeclaration ? this.#beanBehind(name, bean) : this.catalog.named(name, bean.origin.module),
    );
  }

  /** `${log:info}` means neither the branch `log` of a YAML file, nor the file that `log_FILE` names. */
  #further(name: string, fallback: Expression | undefined, asker: BeanDefinition): Found | undefined {
    const { flat } = this.catalog;
    if (fallback) return isPlain(fallback) ? undefined : ofFlat(flat.branch(name));
    return this.#member(name, asker) ?? ofFlat(flat.branch(name) ?? flat.inFile(name));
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
    const meansFlatValue =
      asker.recipe.kind === 'expression' || (catalog.flat.find(name) ?? catalog.flat.branch(name)) !== undefined;
    return meansFlatValue ? undefined : bean;
  }

  #find(name: string, bean: BeanDefinition | undefined): Found | undefined {
    if (bean) return this.#ofBean(bean);
    return ofFlat(this.catalog.flat.find(name));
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

function ofFlat(flat: FlatValue | undefined): Found | undefined {
  return flat && { kind: 'flat', flat };
}

/** Whether a fallback is one text, number or the like. */
function isPlain(fallback: Expression | undefined): boolean {
  if (fallback?.kind === 'reference') return isPlain(fallback.fallback);
  return fallback !== undefined && !(fallback.kind === 'literal' && isCollection(fallback.name));
}

/** Whether a value is text with nothing but blanks. */
export function isBlank(value: unknown): boolean {
  return typeof value === 'string' && value.trim() === '';
}

/** A variable's text is not parsed. The line that it has beaten is, for its type. */
function parseSetting({ entry, beaten }: Setting): Expression {
  if (entry.variable === undefined) return parseValue(entry.value);
  const line = beaten.findLast(({ variable }) => variable === undefined);
  return { kind: 'outside', text: entry.value, replaced: line && parseOrNothing(line.value) };
}
